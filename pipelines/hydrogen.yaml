# yaml-language-server: $schema=pipeline.schema.json
# A boil-off test of a liquid-hydrogen tank, with two clocks: the tank's logger writes local time, and
# the flow meter counts minutes from its own start. Does the vented gas account for the mass that is lost?
# The data is invented.
name: hydrogen
precision: full
ambient: 101325 Pa

columns:
  time: {type: timestamp}
  T: {quantity: temperature, range: [13.8 K, 33 K]}  # from the triple point to the critical point
  p: {quantity: absolute pressure, uncertainty: {absolute: 0.1 kPa}}
  inventory:
    quantity: mass
    uncertainty: [{absolute: 0.05 lb, distribution: rectangular}, {absolute: 25 lb, shared: true}]
  flow: {quantity: mass flow rate, uncertainty: {relative: 2 %, shared: true}}

sources:
  - name: tank
    path: ../fixtures/hydrogen/tank.csv
    columns:
      time: {parts: [Date, Time, Offset]}
      T:
        from: Liquid temperature
        uncertainty: {absolute: 0.02 K}
        calibration:
          polynomial: [-0.7, 1.01]
          in: K
          uncertainty: {absolute: 0.06 K, k: 2}
          certificate: ../fixtures/hydrogen/certificate.txt
      p: Ullage
      inventory: Fuel mass
  - name: vent
    path: ../fixtures/hydrogen/vent.csv
    columns:
      time: {from: Elapsed, since: "2025-03-03T13:45:12Z", shift: -12 s}  # its clock is ahead
      flow: Vent flow

join:
  - {left: tank, right: vent, interpolate: {column: time, within: 1 h}, keep: left}

lookups:
  h2:
    path: ../fixtures/hydrogen/properties.csv
    axes: [T, p]
    columns: {rho: {uncertainty: {relative: 0.1 %}}}
    never_across: phase

derive:
  density: h2.rho(T, p)
  energy: {formula: "inventory * 120 [MJ/kg]", quantity: energy}  # by the lower heating value

tables:
  balance:
    steps:
      - series:
          along: time
          derive:
            lost: first(inventory) - inventory  # the scale's offset cancels
            vented: cumulative(flow)
            unaccounted: {formula: lost - vented, coverage: 95 %}
      - select: [time, lost, vented, unaccounted, unaccounted_low, unaccounted_high]
