# The mean of each sample in every ten thousand records. The data is invented.
columns:
  record: {type: integer}
  sample: {type: text}
  T: {quantity: temperature}
  S: {unit: V/K, uncertainty: [{relative: 5 %}, {relative: 1 %, shared: true}]}
sources:
  - {name: samples, path: samples.parquet}
tables:
  means: {steps: [{resample: {by: sample, along: record, every: '10000'}}]}
