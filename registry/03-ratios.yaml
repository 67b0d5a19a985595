title: Numbers and ratios
source: ISO 80000-1

units:
  - name: one
    symbols: ["1", "-", "--"]
    names: [unitless, dimensionless, no unit, fraction, frac, ratio, nondimensional, non-dimensional]
    is: "1"
  - {name: count, symbols: ["#", cts], names: [cell, particle, individual, ind, photon, copies, event, molecule, molec, atom, pulse, beat, breath], is: "1"}
  - name: percent
    symbols: ["%"]
    names: [per cent, pct, percentage, prozent, pourcent, porcentaje, "vol%", "wt%", "at%", "mol%", "mass%", "weight%", "volume%",
      "atom%", "%RH", "%rF", "%HR", "RH%", "%vol", "%wt", "%mol", "%mass", "%sat", "%saturation", "%FS", "%T", "%VWC", "Gew%", "%m/m", "%MAC", "%LEL",
      "%w/w", "%v/v", "w/w%", "v/v%", "wt/wt %", "vol/vol %", "%RPM", "% MCR", "% grade", "% slope"]
    is: "0.01"
    joins: true
  - {name: part per thousand, symbols: ["‰", ppth, o/oo, 0/00], names: [permille, permil, per mil, promille, per mille], is: "0.001"}
  - {name: basis point, symbols: ["‱"], is: "0.0001"}
  - {name: part per million, symbols: [ppm], names: [ppm, ppmv, ppmw, ppmm, ppma, ppmvd], is: "1e-6"}
  - {name: part per billion, symbols: [ppb], names: [ppb, ppbv, ppbw], is: "1e-9"}
  - {name: part per trillion, symbols: [pptr], names: [pptv], is: "1e-12"}
  - {name: part per quadrillion, symbols: [ppq], is: "1e-15"}
  - {name: per cent mille, symbols: [pcm], is: "1e-5"}
  - {name: microstrain, symbols: [µε, uε, µstrain], names: [ustrain, micro strain], is: "1e-6", quantity: strain}
  - {name: okta, names: [octa], is: 1/8, source: WMO-No. 8}
  - {name: thousand, is: "1e3"}
  - {name: million, is: "1e6"}
  - {name: gram per decilitre, symbols: ["g%", "%w/v", "% w/v", "% (w/v)", "%(w/v)", "w/v %", "w/v%"], is: gram/dL, prefixes: [µ, m], source: UCUM 2.2}
  - {name: gon, symbols: [gon], names: [gradian], is: 0.9 deg, prefixes: [m], source: ISO 80000-3}
  - {name: revolution, symbols: [rev], names: [rev, turn, rotation], is: 2 pi radian, source: ISO 80000-3}
  - name: revolution per minute
    symbols: [rpm, r/min, U/min, tr/min, об/мин]
    names: [rpm, rev/min, revs/min, rev per min, rev per minute, rotation per minute, revolution/minute, revolutions/min]
    is: 1/60 Hz
    prefixes: [k]
    quantity: rotational frequency
    source: ISO 80000-3
  - {name: revolution per second, symbols: [rps, r/s], names: [rev/s, rev/sec], is: Hz, quantity: rotational frequency, source: ISO 80000-3}
  - {name: beat per minute, symbols: [bpm], names: [bpm], is: 1/60 Hz}
  - {name: count per second, symbols: [cps], is: s^-1, prefixes: [k, M]}
