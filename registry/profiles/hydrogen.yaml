# Units and digits for hydrogen aircraft. Ties go to the even digit unless a quantity says otherwise.
name: hydrogen
quantities:
  length: {unit: m, decimals: 3}
  mass: {unit: kg, decimals: 3}
  temperature: {unit: K, decimals: 2}
  pressure: {unit: bar, decimals: 2}
  energy: {unit: MJ, digits: 3}
  power: {unit: kW, decimals: 3}
  specific energy: {unit: MJ/kg, decimals: 2}
  energy density: {unit: MJ/L, decimals: 2}
  mass flow rate: {unit: kg/s, decimals: 3}
  boil-off rate: {unit: "%/day", decimals: 2, ties: half-down}
