# Every column as it is stored: in SI units, with all its digits.
name: si
quantities: {}
