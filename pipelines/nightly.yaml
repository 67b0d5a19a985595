# yaml-language-server: $schema=pipeline.schema.json
# For cron: an inbox that grows every night. Files that the store already has are skipped, a bad cell
# goes to rejects/, and a bad file does not hold up the others. The logger changed its units between
# the second night and the third, and each file is converted by its own header. The data is invented.
name: nightly
strict: false
keep_going: true
missing: [-999]
timezone: UTC

columns:
  time: {type: timestamp}
  station: {type: text}
  temperature:
    quantity: temperature
    range: [-60 degC, 60 degC]
    uncertainty:
      - {absolute: 0.05 K, distribution: rectangular}  # the last digit
      - {absolute: 0.2 K, shared: true}                # the probe's calibration
  pressure: {quantity: absolute pressure, range: [800 hPa, 1100 hPa], uncertainty: {absolute: 0.3 hPa}}

sources:
  - name: roof
    path: ../fixtures/nightly/inbox/*.csv

aggregate:
  daily:
    by: [station, {column: time, bin: 1 day, round: down}]
    values: [temperature, pressure]
    method: mean
