# A running sum for each of a thousand samples, with its correlated errors. The data is invented.
columns:
  record: {type: integer}
  sample: {type: text}
  T: {quantity: temperature}
  S: {unit: V/K, uncertainty: [{relative: 5 %}, {relative: 1 %, shared: true}]}
sources:
  - {name: samples, path: samples.parquet}
tables:
  sums: {steps: [{series: {by: sample, along: record, derive: {total: cumulative(S)}}}]}
