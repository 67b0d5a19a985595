# yaml-language-server: $schema=pipeline.schema.json
# Monthly water quality from a laboratory's long table, which has a row for each result. Nitrate comes
# as N, as NO3 and in moles, and once below the detection limit. The data is invented.
name: water

columns:
  site: {type: text}
  date: {type: date}
  T: {quantity: temperature}
  nitrate: {unit: mg/L as N, species: NO3}

sources:
  - name: lab
    path: ../fixtures/water/samples.csv
    long: {name: parameter, value: value, unit: unit}
    columns:
      T: Temperature
      nitrate: {from: Nitrate, basis_column: basis}

aggregate:
  monthly:
    by: [site, {column: date, bin: calendar month}]
    values: [nitrate, T]
    limits: half
    scatter: true
