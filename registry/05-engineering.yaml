title: Time, pressure, energy and other engineering units
source: NIST SP 811, appendix B

units:
  # Time
  - {name: week, symbols: [wk], names: [wk], is: 7 d}
  - {name: fortnight, is: 14 d}
  - {name: year (Julian), symbols: [a_j], names: [Julian year, annum, cal yr, cal year], is: 365.25 d, prefixes: [k, M, G], source: IAU style manual}
  - {name: year (calendar), symbols: [a_365], names: [common year], is: 365 d}
  - {name: year (Gregorian), symbols: [a_g], names: [Gregorian year], is: 365.2425 d}
  - {name: year (tropical), symbols: [a_t], names: [tropical year], is: 365.24219 d, source: Astronomical Almanac, uncertainty: "2e-8, and drifting"}
  - {name: year (sidereal), symbols: [a_sid], names: [sidereal year], is: 365.256363 d, source: Astronomical Almanac, uncertainty: "2e-9, and drifting"}
  - {name: month (mean calendar), symbols: [mo_365], is: 1/12 a_365}
  - {name: month (Julian), symbols: [mo_j], names: [Julian month], is: 1/12 a_j}
  - {name: month (30 days), symbols: [mo_30], is: 30 d}
  - {name: decade, is: 10 a_j}
  - {name: century, names: [centuries], is: 100 a_j}
  - {name: day (sidereal), symbols: [d_sid], names: [sidereal day], is: 86164.0905 s, source: IERS conventions, uncertainty: "1e-8, and drifting"}
  - {name: hour (sidereal), symbols: [h_sid], names: [sidereal hour], is: 1/24 d_sid}
  - {name: minute (sidereal), symbols: [min_sid], names: [sidereal minute], is: 1/60 h_sid}
  - {name: second (sidereal), symbols: [s_sid], names: [sidereal second], is: 1/60 min_sid}

  # Acceleration and force
  - name: standard gravity
    symbols: [g_n, gn, g0, g_0, "g's", "G's"]
    names: ["free fall, standard", standard free fall, g-force, gee]
    is: 9.80665 m/s^2
    prefixes: [µ, m]
    source: 3rd CGPM (1901)
  - {name: gram-force, symbols: [gf, гс], is: gram g_n, joins: true, prefixes: [m, k]}
  - {name: kilopond, symbols: [kp], names: [kg-force, kg-f], is: kgf}
  - {name: tonne-force, symbols: [tf], names: [metric ton-force], is: 1000 kgf}

  # Pressure
  - {name: bar, symbols: [bar, бар], is: 100000 Pa, joins: true, prefixes: [n, µ, m, c, d, k, M], any_prefix: true}
  - {name: bar gauge, symbols: [barg], is: bar, prefixes: [m], quantity: gauge pressure}
  - {name: bar absolute, symbols: [bara], is: bar, prefixes: [m], quantity: absolute pressure}
  - {name: atmosphere (standard), symbols: [atm, атм], names: [atmosphere, standard atmosphere, atm], is: 101325 Pa, prefixes: [µ, m]}
  - {name: atmosphere (technical), symbols: [at_tech], names: [technical atmosphere], is: kgf/cm^2}
  - {name: torr, symbols: [Torr], is: 1/760 atm, prefixes: [n, µ, m]}
  - name: millimetre of mercury
    symbols: [mmHg, mm/Hg]
    names: [millimeter of mercury, mm Hg, mmHg, mm of Hg, mm of mercury, millimetre Hg, millimeter Hg, millimetre of mercury (0°C),
      millimeter of mercury (0°C), mmHg (0°C), мм рт ст]
    is: 13595.1 kg m^-3 g_n mm
  - {name: centimetre of mercury, symbols: [cmHg], names: [centimeter of mercury, cm Hg, centimetre of mercury (0°C), centimeter of mercury (0°C)], is: 10 mmHg}
  - {name: micron of mercury, symbols: [µmHg, umHg], names: [micron Hg], is: 0.001 mmHg}
  - {name: inch of mercury (conventional), symbols: [inHg_conv], is: 25.4 mmHg}
  - {name: inch of mercury (32°F), symbols: [inHg_32F], names: [inHg (32°F)], is: 3386.38 Pa, uncertainty: last digit}
  - {name: inch of mercury (60°F), symbols: [inHg_60F], names: [inHg (60°F)], is: 3376.85 Pa, uncertainty: last digit}
  - {name: metre of water, symbols: [mH2O, mWC, mWS, mCE, mca], names: [meter of water, m H2O, m WC], is: 1000 kg m^-3 g_n m}
  - {name: centimetre of water (conventional), symbols: [cmH2O], names: [cm H2O, cmH2O, cm of water, cm WC, cmWC], is: 0.01 mH2O}
  - {name: millimetre of water (conventional), symbols: [mmH2O], names: [mmH2O, mm H2O, mm of water, mmWC, mm WC, mmWS, mmWG, mmAq, mmCE], is: 0.001 mH2O}
  - {name: centimetre of water (4°C), symbols: [cmH2O_4C], names: [centimeter of water (4°C)], is: 98.0638 Pa, uncertainty: last digit}
  - {name: inch of water (conventional), symbols: [inH2O_conv], is: 25.4 mmH2O}
  - {name: inch of water (39.2°F), symbols: [inH2O_39F], names: [inH2O (39.2°F), inH2O (4°C)], is: 249.082 Pa, uncertainty: last digit}
  - {name: inch of water (60°F), symbols: [inH2O_60F], names: [inH2O (60°F)], is: 248.84 Pa, uncertainty: last digit}
  - {name: foot of water (conventional), symbols: [ftH2O_conv], is: 12 inH2O_conv}
  - {name: foot of water (39.2°F), symbols: [ftH2O_39F], is: 2988.98 Pa, uncertainty: last digit}

  # Energy
  - {name: calorie (thermochemical), symbols: [cal_th], names: [cal (thermochemical), cal (th), thermochemical calorie], is: 4.184 J, prefixes: [µ, m, k, M, G]}
  - {name: calorie (International Table), symbols: [cal_IT], names: [cal (International Table), cal (IT)], is: 4.1868 J, prefixes: [k, M, G]}
  - {name: calorie (mean), symbols: [cal_mean], names: [cal (mean)], is: 4.19002 J, prefixes: [k], uncertainty: last digit}
  - {name: calorie (15°C), symbols: [cal_15], names: [cal (15°C)], is: 4.1858 J, prefixes: [k], uncertainty: last digit}
  - {name: calorie (20°C), symbols: [cal_20], names: [cal (20°C)], is: 4.1819 J, prefixes: [k], uncertainty: last digit}
  - {name: "calorie (kilogram, thermochemical)", symbols: [Cal], names: [food calorie], is: kcal_th}
  - {name: "calorie (kilogram, International Table)", symbols: [Cal_IT], is: kcal_IT}
  - {name: "calorie (kilogram, mean)", symbols: [Cal_mean], is: kcal_mean}
  - {name: British thermal unit (International Table), symbols: [Btu_IT], names: [Btu (International Table), Btu (IT)], is: cal_IT lbm degR/(gram K), prefixes: [k]}
  - {name: British thermal unit (thermochemical), symbols: [Btu_th], names: [Btu (thermochemical), Btu (th)], is: cal_th lbm degR/(gram K)}
  - {name: British thermal unit (mean), symbols: [Btu_mean], names: [Btu (mean)], is: 1055.87 J, uncertainty: last digit}
  - {name: British thermal unit (39°F), symbols: [Btu_39], names: [Btu (39°F)], is: 1059.67 J, uncertainty: last digit}
  - {name: British thermal unit (59°F), symbols: [Btu_59], names: [Btu (59°F)], is: 1054.8 J, uncertainty: last digit}
  - {name: British thermal unit (60°F), symbols: [Btu_60], names: [Btu (60°F)], is: 1054.68 J, uncertainty: last digit}
  - {name: million Btu, symbols: [MMBtu], names: [mmbtu, dekatherm, decatherm], is: 1e6 Btu_IT}
  - {name: therm (EC), symbols: [thm_EC], is: 100000 Btu_IT}
  - {name: therm (U.S.), symbols: [thm_US], is: 105480400 J}
  - {name: quad (energy), is: 1e15 Btu_IT}
  - {name: ton (nuclear equivalent of TNT), symbols: [tTNT], names: [ton of TNT, ton TNT], is: 1e9 cal_th, prefixes: [k, M]}
  - {name: tonne of oil equivalent, symbols: [toe], is: 1e10 cal_IT, prefixes: [k, M, G], source: IEA}
  - {name: tonne of coal equivalent, symbols: [tce], is: 7e9 cal_IT, prefixes: [k, M], source: IEA}
  - {name: langley, symbols: [Ly], is: cal_th/cm^2}

  # Power
  - {name: horsepower (mechanical), symbols: [hp_mech], names: [mechanical horsepower, horsepower (U.K.), hp (mechanical), bhp, shp, eshp], is: 550 ft lbf/s}
  - {name: horsepower (metric), symbols: [PS], names: [metric horsepower, hp (metric), л с], is: 75 kgf m/s}
  - {name: horsepower (electric), symbols: [hp_el], names: [electric horsepower, hp (electric)], is: 746 W}
  - {name: horsepower (water), symbols: [hp_water], is: 746.043 W, uncertainty: last digit}
  - {name: horsepower (boiler), symbols: [hp_boiler], names: [boiler horsepower], is: 9809.5 W, uncertainty: last digit}
  - {name: ton (refrigeration), symbols: [ton_ref], names: [ton of refrigeration, refrigeration ton], is: 12000 Btu_IT/h}

  # Buildings, textiles and rock
  - {name: clo, symbols: [clo], is: 0.155 K m^2/W, source: ISO 9920}
  - {name: tog, symbols: [tog], is: 0.1 K m^2/W, source: BS 4745}
  - {name: perm (0°C), symbols: [perm_0C], is: grain/(h ft^2 inHg_conv)}
  - {name: perm (23°C), symbols: [perm_23C], is: 5.74525e-11 kg/(Pa s m^2), uncertainty: last digit}
  - {name: perm inch (0°C), symbols: [perm_in_0C], names: [perm · in (0°C)], is: perm_0C in}
  - {name: perm inch (23°C), symbols: [perm_in_23C], names: [perm · in (23°C)], is: perm_23C in}
  - {name: tex, symbols: [tex], is: gram/km, prefixes: [m, d, k]}
  - {name: denier, symbols: [den], is: 1/9 tex}
  - {name: darcy, names: [darcies], is: cP cm^2/(s atm), prefixes: [n, µ, m]}

  # Gas at reference conditions. The conditions differ between trades, and are not changed here.
  - {name: normal cubic metre, symbols: [Nm³, Nm3, Sm³, Sm3], names: [standard cubic metre, standard cubic meter, normal cubic meter], is: m^3, quantity: standard volume, source: trade usage}
  - {name: standard cubic foot, symbols: [scf], names: [scf, standard cubic feet], is: ft^3, quantity: standard volume, source: trade usage}
  - {name: thousand standard cubic feet, symbols: [Mscf, Mcf, MCF], is: 1000 scf, source: SPE symbols standard}
  - {name: million standard cubic feet, symbols: [MMscf, MMcf, MMCF], is: 1e6 scf, source: SPE symbols standard}
  - {name: billion standard cubic feet, symbols: [Bcf, Bscf], is: 1e9 scf, source: SPE symbols standard}
  - {name: standard cubic centimetre per minute, symbols: [sccm], names: [sccm], is: cm^3/min, quantity: standard volume flow rate, source: SEMI E12}
  - {name: standard litre per minute, symbols: [slm], names: [slm, slpm, nlpm, Nl/min], is: L/min, quantity: standard volume flow rate, source: SEMI E12}
  - {name: standard cubic foot per minute, symbols: [scfm], names: [scfm], is: ft^3/min, quantity: standard volume flow rate, source: trade usage}
  - {name: standard cubic foot per hour, symbols: [scfh], names: [scfh], is: ft^3/h, quantity: standard volume flow rate, source: trade usage}
  - {name: million standard cubic feet per day, symbols: [MMscfd], names: [mmscfd], is: 1e6 ft^3/d, quantity: standard volume flow rate, source: SPE symbols standard}
  - {name: normal cubic metre per hour, symbols: [Nm³/h, Nm3/h, Nm3/hr, Sm³/h, Sm3/h], is: m^3/h, quantity: standard volume flow rate, source: trade usage}
