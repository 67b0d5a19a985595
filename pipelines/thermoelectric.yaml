# yaml-language-server: $schema=pipeline.schema.json
# Three laboratories measure two samples, each in its own units and file format. This gives one table,
# the figure of merit zT with its uncertainty, and a consensus for each sample and temperature, and the
# average zT of each laboratory. The data is invented.
name: thermoelectric
dataset: {title: An invented round robin of thermoelectric samples, authors: [The sicanon project], version: "1.0"}

columns:
  sample: {type: text}
  T: {quantity: temperature, range: [1 K, 2000 K], uncertainty: {absolute: 0.5 K, shared: true}}
  S: {quantity: Seebeck coefficient}
  sigma: {quantity: electrical conductivity}
  kappa: {quantity: thermal conductivity, range: [0.05 W/(m*K), 50 W/(m*K)]}
  reported: {unit: 1, description: zT as the laboratory gives it}

sources:
  - name: lab-a
    path: ../fixtures/thermoelectric/lab-a/*.csv
    columns:
      sample: Specimen
      T: Temp
      S: {from: Seebeck, uncertainty: {column: U95, k: 2}}
      sigma: {from: rho, reciprocal: true, uncertainty: {relative: 4 %}}
      reported: {absent: true}

  # Lab A's thermal conductivity comes from another instrument, on a grid of its own.
  - name: flash
    path: ../fixtures/thermoelectric/flash.csv
    columns:
      kappa:
        uncertainty:
          - {absolute: 0.05 W/(m*K), distribution: rectangular}
          - {relative: 5 %, shared: true}  # its calibration: the same error in every row

  # Semicolons, decimal commas and German headers.
  - name: lab-b
    path: ../fixtures/thermoelectric/lab-b.csv
    columns:
      sample: Probe
      T: Temperatur
      S: {from: Thermokraft, uncertainty: {relative: 5 %}}
      sigma: {from: Leitfähigkeit, uncertainty: {relative: 4 %}}
      kappa: {from: Wärmeleitfähigkeit, uncertainty: {relative: 7 %}}
      reported: zT

  # One sample, with each uncertainty in its value's cell.
  - name: lab-c
    path: ../fixtures/thermoelectric/lab-c.tsv
    columns:
      sample: {constant: PbTe-1}
      reported: {absent: true}

corrections: ../fixtures/thermoelectric/corrections.csv

join:
  - {left: lab-a, right: flash, by: [sample], interpolate: {column: T, within: 100 K}, keep: left}

derive:
  zT: {formula: S^2 * sigma * T / kappa}

checks:
  agrees: {that: abs(reported / zT - 1) < 0.1, else: flag}

aggregate:
  consensus:
    by: [sample, {column: T, bin: 25 K}]
    values: [S, zT]
    method: dersimonian-laird

tables:
  curves:
    steps:
      - aggregate:
          by: [sample, source]
          values:
            peak: max(zT)
            T_peak: at_max(T, zT)
            average: integral(zT, T) / (max(T) - min(T))

plots:
  zT: {x: T, y: zT, by: sample, fit: 2, x_label: Temperature, y_label: Figure of merit zT}
  seebeck: {x: T, y: S, by: source, where: 'sample == "PbTe-1"', line: true, unit: {S: uV/K}, title: PbTe-1 in three laboratories}
