# Each row finds one partner in a shuffled table of the same length. The data is invented.
columns:
  record: {type: integer}
  T: {quantity: temperature}
  density: {unit: kg/m^3}
sources:
  - {name: samples, path: samples.parquet}
  - {name: densities, path: densities.parquet}
join:
  - {left: samples, right: densities, by: [record]}
