# zT with its first-order uncertainty, from four uncertain inputs. The data is invented.
columns:
  T: {quantity: temperature, uncertainty: {absolute: 0.5 K}}
  S: {unit: V/K, uncertainty: {relative: 5 %}}
  sigma: {unit: S/m, uncertainty: {relative: 4 %}}
  kappa: {unit: W/(m*K), uncertainty: {relative: 7 %}}
sources:
  - {name: samples, path: samples.parquet}
derive:
  zT: S^2 * sigma * T / kappa
