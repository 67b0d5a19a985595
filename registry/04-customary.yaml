title: U.S. customary and imperial units
source: NIST SP 811, appendix B

units:
  # Length
  - {name: inch (international), symbols: [in, ins], names: [ calibre (inch), caliber (inch), zoll, pouce, pulgada], is: 0.0254 m, joins: true, prefixes: [µ]}
  - {name: foot, symbols: [ft], names: [feet, international foot, international feet, pied, pies], is: 12 in, joins: true, prefixes: [k]}
  - {name: yard, symbols: [yd], names: [yd], is: 3 ft}
  - {name: mile (international), symbols: [mi_intl, SM], names: [statute mile, statute mi, mile (statute), international mile, mi (international)], is: 5280 ft}
  - {name: thou, names: [mil (length)], is: 0.001 in}
  - {name: hand (length), is: 4 in}
  - {name: fathom, symbols: [ftm], is: 6 ft}
  - {name: rod (length), is: 16.5 ft}
  - {name: chain (length), is: 66 ft}
  - {name: furlong, symbols: [fur], is: 660 ft}
  - {name: foot (U.S. survey), symbols: [ft_US, ftUS], names: [ft (U.S. survey), survey foot, survey feet, US survey foot, US survey feet], is: 1200/3937 m}
  - {name: mile (U.S. survey), symbols: [mi_US], names: [mi (U.S. survey), survey mile, US survey mile], is: 5280 ft_US}
  - name: nautical mile
    symbols: [NM, nmi]
    names: [nmi, nmile, naut mi, mile (international nautical), mile (U.S. nautical), mile (nautical)]
    is: 1852 m
    source: ICAO Annex 5
  - {name: mile (U.K. nautical), symbols: [nmi_UK], names: [admiralty mile], is: 6080 ft}
  - {name: flight level, is: 100 ft, source: ICAO Annex 2}

  # Area
  - {name: acre (international), symbols: [ac_intl], is: 43560 ft^2}
  - {name: acre (U.S. survey), symbols: [ac_US], is: 43560 ft_US^2}
  - {name: are, is: 100 m^2}
  - {name: circular mil, symbols: [cmil], is: 1/4 pi thou^2, prefixes: [k]}

  # Volume
  - {name: gallon (U.S. liquid), symbols: [gal_US], names: [gal (U.S. liquid), gallon (U.S.), gal (U.S.), US gallon, US gal, USgal, USG], is: 231 in^3, prefixes: [k, M]}
  - name: gallon (U.K. liquid)
    symbols: [gal_UK]
    names: [gal (U.K. liquid), gallon (U.K.), gal (U.K.), gallon (imperial), gal (imp), imperial gallon, imp gal, UK gal, UK gallon,
      gallon (Canadian liquid), gal (Canadian liquid)]
    is: 4.54609 L
  - {name: bushel (U.S.), symbols: [bu_US], is: 2150.42 in^3}
  - {name: peck (U.S.), symbols: [pk_US], names: [peck], is: 1/4 bu_US}
  - {name: gallon (U.S. dry), symbols: [gal_dry], names: [gal (U.S. dry)], is: 1/8 bu_US}
  - {name: quart (U.S. dry), symbols: [qt_dry], names: [dry quart], is: 1/4 gal_dry}
  - {name: pint (U.S. dry), symbols: [pt_dry], names: [dry pint], is: 1/8 gal_dry}
  - {name: quart (U.S. liquid), symbols: [qt_US], names: [US quart], is: 1/4 gal_US}
  - {name: pint (U.S. liquid), symbols: [pt_US], names: [US pint], is: 1/8 gal_US}
  - {name: cup (U.S.), symbols: [cup_US], is: 1/16 gal_US}
  - {name: fluid ounce (U.S.), symbols: [floz_US], names: [ounce (U.S. fluid), fl oz (U.S.), US fl oz], is: 1/128 gal_US}
  - {name: tablespoon (U.S.), symbols: [tbsp_US], is: 1/2 floz_US}
  - {name: teaspoon (U.S.), symbols: [tsp_US], is: 1/6 floz_US}
  - {name: quart (U.K.), symbols: [qt_UK], names: [imperial quart], is: 1/4 gal_UK}
  - {name: pint (U.K.), symbols: [pt_UK], names: [imperial pint, UK pint], is: 1/8 gal_UK}
  - {name: fluid ounce (U.K.), symbols: [floz_UK], names: [ounce (U.K. fluid), fl oz (U.K.), imperial fluid ounce], is: 1/160 gal_UK}
  - {name: barrel (petroleum), symbols: [bbl_oil], names: [oil barrel, stb], is: 42 gal_US, prefixes: [k]}
  - {name: million barrels, symbols: [MMbbl], is: 1e6 bbl_oil}
  - {name: acre-foot, symbols: [acre_ft, AF], names: [acre-feet, acre-ft, ac-ft, acft], is: 43560 ft^3}
  - {name: board foot, symbols: [fbm], names: [board feet], is: 144 in^3}
  - {name: cord, is: 128 ft^3}
  - {name: ton (register), symbols: [ton_reg], names: [register ton], is: 100 ft^3}
  - {name: stere, is: m^3}
  - {name: hundred cubic feet, symbols: [ccf, CCF], is: 100 ft^3}

  # Mass
  - {name: pound (avoirdupois), symbols: [lb, lbm, lb_m], names: [lb (avoirdupois), pound-mass, lbm], is: 0.45359237 kg, joins: true, prefixes: [k]}
  - {name: ounce (avoirdupois), symbols: [oz_av], names: [oz (avoirdupois)], is: 1/16 lbm}
  - {name: grain, symbols: [grain], is: 1/7000 lbm}
  - {name: dram (avoirdupois), symbols: [dr_av], names: [dram], is: 1/16 oz_av}
  - {name: stone, symbols: [st], is: 14 lbm}
  - {name: pennyweight, symbols: [dwt], is: 24 grain}
  - {name: ounce (troy or apothecary), symbols: [ozt], names: [troy ounce, troy oz, oz (troy), ounce (troy)], is: 480 grain}
  - {name: pound (troy or apothecary), symbols: [lbt], names: [troy pound, pound (troy)], is: 12 ozt}
  - {name: hundredweight (short), symbols: [cwt_US], names: [short hundredweight], is: 100 lbm}
  - {name: hundredweight (long), symbols: [cwt_UK], names: [long hundredweight], is: 112 lbm}
  - {name: ton (short), symbols: [ton_US], names: [short ton, US ton], is: 2000 lbm}
  - {name: ton (long), symbols: [ton_UK], names: [long ton, imperial ton, UK ton], is: 2240 lbm}
  - {name: ton (assay), symbols: [ton_assay], names: [assay ton], is: 175/6 gram}
  - {name: slug, symbols: [slug], is: lbf s^2/ft}
  - {name: carat (metric), names: [metric carat, carat], is: 0.2 gram}
  - {name: pound-mole, symbols: [lbmol], names: [lb-mol, lb-mole, lbmole], is: 453.59237 mol}

  # Speed and flow
  - {name: knot, symbols: [kn, kts, KT, KIAS, KTAS, KCAS], names: [knot (international), kts, knoten, nudo, noeud, nœud], is: NM/h, source: ICAO Annex 5}

  # Force and pressure
  - {name: pound-force, symbols: [lbf, lb_f, lbsf], names: [lb-force, poundforce], is: lbm g_n, joins: true, prefixes: [k]}
  - {name: ounce-force, symbols: [ozf], is: 1/16 lbf}
  - {name: kip, symbols: [kip], is: 1000 lbf}
  - {name: ton-force (short), symbols: [tonf_US], names: [short ton-force], is: 2000 lbf}
  - {name: ton-force (long), symbols: [tonf_UK], names: [long ton-force], is: 2240 lbf}
  - {name: poundal, symbols: [pdl], is: lbm ft/s^2}
  - {name: pound-force per square inch, symbols: [psi], names: [psi, pound per square inch, lb per sq in], is: lbf/in^2, prefixes: [k, M]}
  - {name: pound-force per square inch gauge, symbols: [psig], names: [psig], is: psi, quantity: gauge pressure}
  - {name: pound-force per square inch absolute, symbols: [psia], names: [psia], is: psi, quantity: absolute pressure}
  - {name: pound-force per square inch differential, symbols: [psid], names: [psid], is: psi, quantity: pressure difference}
  - {name: kip per square inch, symbols: [ksi], is: kip/in^2}
  - {name: million pounds-force per square inch, symbols: [Msi], is: 1e6 psi}
  - {name: pound-force per square foot, symbols: [psf], is: lbf/ft^2}
  - {name: kip per square foot, symbols: [ksf], is: kip/ft^2}

  # Temperature
  - {name: degree Rankine, symbols: [°R], names: [°R, degR, deg R, degree R, rankine, °Ra], is: 5/9 K}
  - name: degree Fahrenheit
    symbols: [°F, oF, 华氏度]
    names: [°F, degF, deg F, degreeF, degreesF, degree F, fahrenheit, farenheit, deg fahrenheit, °fahrenheit, degreeFahrenheit, F°]
    is: degR
    zero: 45967/180
    joins: true
  - {name: degree Fahrenheit of difference, symbols: [Δ°F, ΔF], names: [delta degF, delta °F, delta F, delta fahrenheit, delta degree fahrenheit], is: degR, quantity: temperature difference}
  - {name: degree Réaumur, symbols: [°Ré], names: [degRe, °Re, reaumur, réaumur], is: 5/4 K, zero: "273.15"}

  # Light
  - {name: footcandle, symbols: [fc], names: [foot-candle, ft-candle, ftc], is: lm/ft^2}
  - {name: footlambert, symbols: [ftL], names: [foot-lambert], is: cd/(pi ft^2)}
