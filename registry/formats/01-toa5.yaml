# Campbell Scientific loggers: a line about the station, names, units, and how each value was processed.
format: toa5
headers:
  - {mark: {starts: [[TOA5]]}, names: 1, units: 2, last: 3}
  - {mark: {starts: [[TIMESTAMP, RECORD], [TS, RN]]}, names: 0, units: 1, last: 2}
  - {mark: {starts: [[TIMESTAMP, RECORD], [TS, RN]]}, names: 0, units: 1, last: 1}
ends_lines: true
missing: ["NAN", "-7999", "-2147483648"]
meanings: [[TS|RN, ""], [C|Deg C|DegC, degC], [F|Deg F|DegF, degF]]
spread_marks: Std|Cov
