# yaml-language-server: $schema=pipeline.schema.json
# Two liquid-hydrogen tanks, one logged in metric units and one in US units with a gauge pressure.
# Nothing is rounded. The data is invented.
name: hydrogen
precision: full

columns:
  time: {type: timestamp}
  inventory: {quantity: mass, range: [0 kg, 10 t]}
  T: {quantity: temperature, range: [13.8 K, 33 K]}  # from the triple point to the critical point
  p: {quantity: absolute pressure}
  rate: {quantity: boil-off rate, uncertainty: {relative: 10 %}}

sources:
  - name: forward
    path: ../fixtures/hydrogen/forward.csv
    columns:
      inventory: {from: LH2 mass, uncertainty: {relative: 0.5 %, shared: true}}
      T: Liquid temperature
      p: Tank pressure
      rate: Boil-off

  - name: aft
    path: ../fixtures/hydrogen/aft.csv
    ambient: 101325 Pa
    timezone: America/Los_Angeles
    columns:
      inventory: {from: Fuel mass, uncertainty: {absolute: 25 lb, distribution: rectangular}}
      T: Temp
      p: Ullage
      rate: Boil-off

derive:
  loss: {formula: inventory * rate, quantity: mass flow rate}
  energy: {formula: "inventory * 120 [MJ/kg]", quantity: energy}  # by the lower heating value
  volume: {formula: "inventory / 70.8 [kg/m^3]", quantity: volume}

aggregate:
  tanks: {by: [source], values: [loss, energy], method: mean}
