# yaml-language-server: $schema=pipeline.schema.json
# An air-data logger and an engine monitor, whose clocks tick at different moments. This joins them by
# time, and gives the air's density, the true airspeed and the distance flown on a kilogram of fuel.
# The data is invented.
name: flight

columns:
  time: {type: timestamp}
  altitude: {quantity: length}
  airspeed: {quantity: speed, uncertainty: {absolute: 2 knot}}
  T: {quantity: temperature, range: [-90 degC, 60 degC], uncertainty: {absolute: 1 K}}
  p: {quantity: absolute pressure, uncertainty: {absolute: 1.5 hPa, k: 2}}
  fuel_flow: {quantity: mass flow rate, uncertainty: {relative: 2 %, shared: true}}

sources:
  - name: air
    path: ../fixtures/flight/air-data.csv
    columns:
      altitude: Alt
      airspeed: EAS
      T: OAT
      p: Static pressure
  - name: engine
    path: ../fixtures/flight/engine.csv
    columns:
      fuel_flow: Fuel flow

join:
  - {left: air, right: engine, nearest: {column: time, within: 2 s}}

derive:
  density: {formula: "p / (287.05 [J/(kg*K)] * T)", quantity: density}
  true_airspeed: {formula: "airspeed * sqrt(1.225 [kg/m^3] / density)", quantity: speed}
  specific_range: {formula: true_airspeed / fuel_flow, propagation: second-order}

aggregate:
  levels:
    by: [{column: altitude, bin: 2000 ft}]
    values: [true_airspeed, specific_range]
    method: birge
