# A look-up on two axes, with the uncertainty of both arguments. The data and the table are invented.
columns:
  T: {quantity: temperature, uncertainty: {absolute: 0.5 K}}
  kappa: {unit: W/(m*K), uncertainty: {relative: 1 %}}
sources:
  - {name: samples, path: samples.parquet}
lookups:
  table: {path: surface.parquet, axes: [T, kappa], columns: {rho: {uncertainty: exact}}}
derive:
  rho: table.rho(T, kappa)
