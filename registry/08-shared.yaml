# Spellings with more than one reading. The rule says what holds when no evidence picks one:
#   customary  the first reading
#   assumed    the first reading, with a note
#   evidence   the first reading, but nothing in a table
#   never      nothing, whatever the evidence
# A reading under `only_for` needs one of its quantities as evidence.
shared:
  - {symbols: [C], rule: evidence, readings: [coulomb, degree Celsius], only_for: {C-rate: [charge rate]}}
  - {symbols: [F], rule: evidence, readings: [farad, degree Fahrenheit]}
  - {symbols: [c], rule: evidence, readings: [degree Celsius, speed of light]}
  - {symbols: [f], rule: evidence, readings: [degree Fahrenheit, farad]}
  - {symbols: [R], rule: evidence, readings: [roentgen, degree Rankine]}
  - {symbols: [M], rule: evidence, readings: [molar, metre]}
  - {symbols: [kt], rule: evidence, readings: [knot, kilotonne]}
  - {symbols: [mb], rule: evidence, readings: [millibar, millibarn]}
  - {symbols: [mB], rule: evidence, readings: [millibar, 0.01 decibel]}
  - {symbols: [mt], rule: evidence, readings: [tonne, metre]}
  - {symbols: [MT], rule: never, readings: [tonne, megatonne, megatesla]}
  - {symbols: [a], rule: evidence, readings: [year (Julian), ampere, are]}
  - {symbols: [B], rule: evidence, readings: [byte, bel]}
  - {symbols: [b], rule: evidence, readings: [barn, bar]}
  - {symbols: [P], rule: evidence, readings: [poise, pascal]}
  - {symbols: [gr], rule: evidence, readings: [grain, gram, degree]}
  - {symbols: [mn], rule: evidence, readings: [minute, millinewton]}
  - {symbols: [fps], rule: evidence, readings: [foot/second, hertz]}
  - {symbols: [cms], rule: evidence, readings: [metre^3/second, centimetre], alone: true}
  - {symbols: [AU], rule: evidence, readings: [astronomical unit, absorbance unit, arbitrary unit]}
  - {symbols: [au], rule: evidence, readings: [astronomical unit, arbitrary unit, atomic unit]}
  - {symbols: ["'"], rule: evidence, readings: [arcminute, foot]}
  - {symbols: ['"'], rule: evidence, readings: [arcsecond, inch]}
  - {symbols: [Ma], rule: evidence, readings: [megaannum, Mach number]}
  - {symbols: [Ha], rule: evidence, readings: [hectare, hartree]}
  - {symbols: [ct], rule: evidence, readings: [count, carat (metric)]}
  - {symbols: [kc], rule: evidence, readings: [kilohertz, kilocoulomb]}
  - {symbols: [A^3, A3], rule: evidence, readings: [ampere^3, ångström^3], alone: true}
  - {symbols: [ppg], rule: assumed, readings: [lbm/gal_US]}
  - {names: [grad], rule: evidence, readings: [gon, degree]}

  - {symbols: [g], rule: customary, readings: [gram], only_for: {standard gravity: [acceleration], gram-force: [pressure]}}
  - {symbols: [mg], rule: customary, readings: [milligram], only_for: {0.001 g_n: [acceleration]}}
  - {symbols: [kg], rule: customary, readings: [kilogram], only_for: {kgf: [pressure, torque]}}
  - {symbols: [G], rule: customary, readings: [gauss], only_for: {standard gravity: [acceleration]}}
  - {symbols: [lb], names: [lb, pound], rule: customary, readings: [pound (avoirdupois), pound-force]}
  - {symbols: [nm], rule: customary, readings: [nanometre], only_for: {nautical mile: [distance (long), visibility]}}
  - {symbols: [rad], names: [rad], rule: customary, readings: [radian, rad (absorbed dose)]}
  - {symbols: [mrad], rule: customary, readings: [milliradian, 0.001 rd]}
  - {symbols: [krad], rule: customary, readings: [1000 rd, kiloradian]}
  - {symbols: [Mrad], rule: customary, readings: [1000000 rd]}
  - {symbols: [A], rule: customary, readings: [ampere], only_for: {ångström: [wavelength, lattice parameter, cell volume]}}
  - {symbols: [D], rule: evidence, readings: [debye, darcy, dioptre, day]}
  - {symbols: [Sv], rule: customary, readings: [sievert], only_for: {sverdrup: [volume flow rate]}}
  - {symbols: [Gal], rule: evidence, readings: [galileo, gallon (U.S. liquid)]}
  - {symbols: [in], names: [inch], rule: customary, readings: [inch (international)], only_for: {inHg_conv: [atmospheric pressure, manifold pressure]}}
  - {symbols: [cP, cp, cPs], rule: customary, readings: [centipoise]}
  - {symbols: [cps], rule: customary, readings: [count per second], only_for: {centipoise: [dynamic viscosity]}}
  - {symbols: [ph, PH], rule: customary, readings: [pH scale, phot]}
  - {symbols: [Kph, kmh, KMH], rule: customary, readings: [km/h], alone: true}
  - {symbols: [M/S, M/s, M/SEC], rule: assumed, readings: [m/s, molar/s], alone: true}
  - {symbols: [kg/ms], rule: assumed, readings: [kilogram/(m s), kilogram/ms], alone: true}
  - {symbols: [Mg/L, Mg/l, MG/L], rule: assumed, readings: [milligram/L], alone: true}
  - {symbols: [MG/KG, Mg/Kg, Mg/kg], rule: assumed, readings: [milligram/kilogram], alone: true}
  - {symbols: [MM], rule: assumed, readings: [millimetre, millimolar]}
  - {symbols: [ML], rule: assumed, readings: [megalitre]}
  - {symbols: [Mpa, MPA], rule: assumed, readings: [megapascal]}
  - {symbols: [MHZ], rule: assumed, readings: [megahertz]}
  - {symbols: [MWH], rule: assumed, readings: [MWh]}
  - {symbols: [MAH, mah], rule: assumed, readings: [mAh]}
  - {symbols: [MBAR], rule: assumed, readings: [millibar]}
  - names: [ft-lb, lb-ft, ftlb, lbft, foot-pound, pound-foot, pound-feet, ft*lb, lb*ft]
    rule: customary
    readings: [ft lbf]
    alone: true
  - {names: [in-lb, lb-in, inlb, inch-pound, pound-inch, in*lb, lb*in], rule: customary, readings: [lbf inch (international)], alone: true}
  - {names: [oz-in, in-oz, ounce-inch, oz*in], rule: customary, readings: [ozf inch (international)], alone: true}

  - {symbols: [gal], names: [gal, gallon], rule: assumed, readings: [gallon (U.S. liquid), galileo]}
  - {symbols: [gpm], names: [gpm], rule: assumed, readings: [gal_US/min], only_for: {geopotential metre: [height]}}
  - {symbols: [gph], names: [gph], rule: assumed, readings: [gal_US/h]}
  - {symbols: [gpd], names: [gpd], rule: assumed, readings: [gal_US/d]}
  - {symbols: [mpg], names: [mpg], rule: assumed, readings: [mi_intl/gal_US]}
  - {symbols: [qt], names: [quart], rule: assumed, readings: [quart (U.S. liquid)]}
  - {names: [pint], rule: assumed, readings: [pint (U.S. liquid)]}
  - {names: [cup], rule: assumed, readings: [cup (U.S.)]}
  - {names: [fluid ounce, fl oz, floz], rule: assumed, readings: [fluid ounce (U.S.)]}
  - {names: [tablespoon, tbsp], rule: assumed, readings: [tablespoon (U.S.)]}
  - {names: [teaspoon, tsp], rule: assumed, readings: [teaspoon (U.S.)]}
  - {symbols: [bu], names: [bushel], rule: assumed, readings: [bushel (U.S.)]}
  - {symbols: [bbl], names: [bbl, barrel], rule: assumed, readings: [barrel (petroleum)]}
  - {names: [bpd, bopd, bwpd], rule: assumed, readings: [bbl_oil/d]}
  - {symbols: [mi], names: [mile], rule: assumed, readings: [mile (international)]}
  - {names: [mil], rule: assumed, readings: [thou]}
  - {symbols: [ac], names: [acre], rule: assumed, readings: [acre (international)]}
  - {symbols: [oz], names: [oz, ounce], rule: assumed, readings: [ounce (avoirdupois), ounce-force, fluid ounce (U.S.)]}
  - {symbols: [Btu], names: [btu, British thermal unit], rule: assumed, readings: [British thermal unit (International Table)]}
  - {symbols: [cal], names: [calorie], rule: assumed, readings: [calorie (thermochemical)]}
  - {names: [therm], rule: assumed, readings: [therm (EC)]}
  - {symbols: [hp], names: [hp, horsepower], rule: assumed, readings: [horsepower (mechanical)]}
  - {names: [ton-force, tonf], rule: assumed, readings: [ton-force (short)]}
  - {symbols: [yr], names: [yr, year, jahr, jahre, año, année], rule: assumed, readings: [year (Julian)]}
  - {symbols: [y], rule: evidence, readings: [year (Julian), yard]}
  - {symbols: [ka], rule: evidence, readings: [kiloannum, kiloampere]}
  - {symbols: [Ga], rule: evidence, readings: [gigaannum, gigaampere]}
  - {names: [perm], rule: assumed, readings: [perm (0°C)]}
  - {symbols: [inHg, '"Hg'], names: [inHg, in Hg, inch Hg, inch of mercury, in of Hg, inch of Hg, inch mercury], rule: assumed, readings: [inch of mercury (conventional)]}
  - {symbols: [inH2O, '"H2O', '"WC'], names: [inH2O, in H2O, inch H2O, inch of water, inWC, in WC, in w c, inWG, in WG, in w g, iwc], rule: assumed, readings: [inch of water (conventional)]}
  - {names: [ftH2O, ft H2O, foot of water, feet of water, ft WC], rule: assumed, readings: [foot of water (conventional)]}

  - {names: [ton], rule: never, readings: [ton (short), ton (long), tonne]}
  - {names: [cwt, hundredweight], rule: never, readings: [hundredweight (short), hundredweight (long)]}
  - {names: [ppt], rule: never, readings: [part per thousand, part per trillion]}
  - {names: [mbtu], rule: never, readings: [thousand Btu_IT, million Btu]}
  - {symbols: [Mbbl], rule: never, readings: [thousand bbl_oil, million barrels]}
  - {symbols: [a.u., a.u, A.U., A.U, a. u.], rule: never, readings: [arbitrary unit, atomic unit, astronomical unit]}
  - {symbols: [mo], names: [month], rule: never, readings: [month (30 days), month (mean calendar), month (Julian)]}
  - {names: [billion], rule: never, readings: [thousand million, million million]}

words:
  # Words after a unit that describe the quantity, and leave the unit as it is.
  remarks: [msl, amsl, asl, a s l, agl, a g l, bgs, bgl, baro, wgs, above sea level, above ground, above ground level,
    NAVD88, NGVD29, MLLW, rms, dc, peak, pk, p-p, pk-pk, dry, wet, dry wt, wet wt, dry weight, wet weight, dw, ww, fw, dry basis,
    vol, wt, w/w, v/v, by volume, by weight, by mass, sat, saturation, soil, air, water equivalent, w e, "true",
    CO2, CO2e, CO2eq, CO2-eq, CO2-C, CH4, N2O, O2, N2, H2, CaCO3, NO3, NO3-N, NH3, NH3-N, NH4, NH4-N, PO4, PO4-P, SO4, SiO2, NaCl, Chl, Chl-a]
  # Elements that follow a mass or an amount, as in `mg N/L`.
  substances: [C, N, P, S]
  # Short symbols that mean the same in any letter case. Others of two letters need evidence then.
  any case: [kg, km, cm, hz, ft, kw, kv, kj, kn, db, ev, ml, ug, µg, um]
