# yaml-language-server: $schema=pipeline.schema.json
# A calibration line for a pressure transducer, and the pressure that a reading of 12 mA stands for.
# Its uncertainty takes the correlation of the two coefficients into account. The data is invented.
name: calibration

columns:
  sensor: {type: text}
  bath: {quantity: temperature}
  p: {quantity: pressure}
  current: {unit: mA}

sources:
  - name: bench
    path: ../fixtures/calibration/transducer.csv
    columns:
      sensor: {preamble: Transducer}
      bath: {preamble: Bath temperature}
      p: Applied
      current: Output

tables:
  line:
    steps:
      - fit: {by: [sensor], y: current, x: p, degree: 1}
      - derive:
          p_at_12_mA: {formula: "(12 [mA] - c0) / c1", quantity: pressure, coverage: 95 %}

plots:
  line: {x: p, y: current, fit: 1, unit: {p: bar, current: mA}}
