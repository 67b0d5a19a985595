# A consensus for each of a thousand samples in each bin of temperature. The data is invented.
columns:
  sample: {type: text}
  T: {quantity: temperature}
  S: {unit: V/K, uncertainty: {relative: 5 %}}
sources:
  - {name: samples, path: samples.parquet}
aggregate:
  consensus: {by: [sample, {column: T, bin: 25 K}], values: [S], method: dersimonian-laird}
