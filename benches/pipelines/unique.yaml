# One row for each sample and temperature. The data is invented.
columns:
  record: {type: integer}
  sample: {type: text}
  T: {quantity: temperature}
  S: {unit: V/K, uncertainty: [{relative: 5 %}, {relative: 1 %, shared: true}]}
sources:
  - {name: samples, path: samples.parquet}
tables:
  firsts: {steps: [{unique: {by: [sample, T]}}]}
