# Each row lies between two of a shuffled table of the same length. The data is invented.
columns:
  record: {unit: "1"}
  T: {quantity: temperature}
  density: {unit: kg/m^3}
sources:
  - {name: samples, path: samples.parquet, columns: {record: {from: record, unit: "1"}}}
  - {name: between, path: between.parquet, columns: {record: {from: record, unit: "1"}}}
join:
  - {left: samples, right: between, interpolate: {column: record}, keep: left}
