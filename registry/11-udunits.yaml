# The spellings of UDUNITS-2, each with the meaning that UDUNITS gives it. That is not
# always the everyday one: here `year` is tropical, `gal` an acceleration and `oz` a volume.
# A name of four letters or more may also be plural, prefixed and in any letter case. `dB` is the CF conventions' addition.
udunits:
  prefixes: [Y, Z, E, P, T, G, M, k, h, da, d, c, m, u, µ, n, p, f, a, z, y, yotta, zetta, exa, peta, tera, giga, mega, kilo,
    hecto, deka, deci, centi, milli, micro, nano, pico, femto, atto, zepto, yocto]
  metric:
    m: m
    s: s
    K: K
    cd: cd
    mol: mol
    sr: sr
    Hz: Hz
    N: N
    Pa: Pa
    J: J
    W: W
    V: V
    S: S
    Wb: Wb
    T: T
    H: H
    lm: lm
    lx: lx
    Bq: Bq
    Gy: Gy
    L: L
    t: t
    bar: bar
    eV: eV
    atm: atm
    kat: kat
    "Ω": Ω
    ohm: ohm
    Ci: Ci
    rem: rem
    erg: erg
    dyne: dyne
    St: St
    Oe: Oe
    meter: meter
    metre: metre
    second: second
    ampere: ampere
    kelvin: kelvin
    mole: mole
    candela: candela
    radian: radian
    steradian: steradian
    hertz: hertz
    gram: gram
    newton: newton
    pascal: pascal
    joule: joule
    watt: watt
    coulomb: coulomb
    volt: volt
    farad: farad
    siemens: siemens
    weber: weber
    tesla: tesla
    henry: henry
    lumen: lumen
    lux: lux
    becquerel: becquerel
    gray: gray
    sievert: sievert
    katal: katal
    liter: liter
    litre: litre
    tonne: tonne
    electronvolt: electronvolt
    curie: curie
    gauss: gauss
    poise: poise
    stokes: stokes
    oersted: oersted
    maxwell: maxwell
    parsec: parsec
    barn: barn
    torr: torr
    micron: micron
    sverdrup: sverdrup
    langley: langley
    einstein: einstein
    g: gram
    rad: radian
    C: coulomb
    A: ampere
    F: farad
    Sv: sievert
    l: L
    sec: s
    amp: ampere
    Torr: torr
    b: barn
    Gal: galileo
    gal: galileo
    u: Da
    cal: cal_IT
    calorie: cal_IT
    degC: degC
    degree_C: degC
    degrees_C: degC
    deg_C: degC
    degreeC: degC
    degreesC: degC
    degree_Celsius: degC
    degrees_Celsius: degC
    celsius: degC
    Celsius: degC
    "°C": degC
    year: 3.15569259747e7 s
    yr: 3.15569259747e7 s
  other:
    kg: kg
    kilogram: kilogram
    min: min
    minute: minute
    h: h
    hr: hr
    hour: hour
    d: d
    day: day
    week: week
    fortnight: fortnight
    percent: percent
    ppm: ppm
    ppmv: ppmv
    ppb: ppb
    ppbv: ppbv
    pptv: pptv
    ft: ft
    foot: foot
    feet: feet
    yd: yd
    yard: yard
    fathom: 6 ft_US
    furlong: 660 ft_US
    nmile: nmile
    nautical_mile: nautical_mile
    knot: knot
    kts: kts
    lbf: lbf
    psi: psi
    ksi: ksi
    kgf: kgf
    slug: slug
    grain: grain
    hectare: hectare
    mmHg: mmHg
    mm_Hg: mm_Hg
    degF: degF
    degree_F: degree_F
    degrees_F: degrees_F
    deg_F: deg_F
    fahrenheit: fahrenheit
    Fahrenheit: Fahrenheit
    "°F": °F
    degR: degR
    degK: degK
    degree_K: degree_K
    degrees_K: degrees_K
    deg_K: deg_K
    angstrom: angstrom
    "Å": Å
    arcdeg: arcdeg
    arcminute: arcminute
    arcmin: arcmin
    arcsecond: arcsecond
    arcsec: arcsec
    degree: degree
    degrees: degrees
    "°": °
    degree_north: degree_north
    degrees_north: degrees_north
    degree_N: degree_N
    degrees_N: degrees_N
    degreeN: degreeN
    degreesN: degreesN
    degree_east: degree_east
    degrees_east: degrees_east
    degree_E: degree_E
    degrees_E: degrees_E
    degreeE: degreeE
    degreesE: degreesE
    degree_true: degree_true
    degrees_true: degrees_true
    rpm: rpm
    rps: rps
    pi: pi
    "π": π
    count: count
    cc: cc
    clo: clo
    tex: tex
    denier: denier
    darcy: darcy
    DU: DU
    Dobson: Dobson
    PVU: PVU
    dBm: dBm
    dBW: dBW
    dBV: dBV
    dBZ: dBZ
    astronomical_unit: astronomical_unit
    light_year: light_year
    byte: byte
    bit: bit
    common_year: common_year
    Julian_year: Julian_year
    Gregorian_year: Gregorian_year
    short_ton: short_ton
    long_ton: long_ton
    metric_ton: metric_ton
    "%": percent
    ppt: pptr
    kt: knot
    in: in
    inch: in
    inches: in
    mi: mi_intl
    mile: mi_intl
    lb: lbm
    pound: lbm
    oz: floz_US
    ton: ton_US
    gallon: gal_US
    bbl: bbl_oil
    barrel: bbl_oil
    Btu: Btu_IT
    hp: hp_mech
    horsepower: hp_mech
    inHg: inHg_conv
    in_Hg: inHg_conv
    inch_Hg: inHg_conv
    a: are
    are: are
    acre: ac_US
    month: 3.15569259747e7/12 s
    "'": arcmin
    "\"": arcsec
    at: at_tech
    mil: thou
    R: roentgen
    roentgen: roentgen
    au: astronomical unit
    dB: dB
    degree_west: degree west
    degrees_west: degree west
    degree_W: degree west
    degrees_W: degree west
    US_survey_feet: foot (U.S. survey)
    US_survey_foot: foot (U.S. survey)
    US_survey_mile: mile (U.S. survey)
    VA: volt-ampere
    abampere: abampere
    abfarad: abfarad
    abhenry: abhenry
    abmho: abmho
    abohm: abohm
    abvolt: abvolt
    amu: dalton
    angular_degree: degree (angle)
    arc_degree: degree (angle)
    arc_minute: arcminute
    arc_second: arcsecond
    assay_ton: ton (assay)
    atmosphere: atmosphere (standard)
    atomic_mass_unit: dalton
    barye: barye
    biot: abampere
    board_feet: board foot
    board_foot: board foot
    boiler_horsepower: horsepower (boiler)
    bu: bushel (U.S.)
    bushel: bushel (U.S.)
    carat: carat (metric)
    circular_mil: circular mil
    cmH2O: centimetre of water (conventional)
    cmHg: centimetre of mercury
    cm_H2O: centimetre of water (conventional)
    cm_Hg: centimetre of mercury
    cup: cup (U.S.)
    deg_R: degree Rankine
    degreeF: degree Fahrenheit
    degreeK: kelvin
    degree_R: degree Rankine
    degree_kelvin: kelvin
    degreesF: degree Fahrenheit
    dobson: Dobson unit
    dram: dram (avoirdupois)
    dry_pint: pint (U.S. dry)
    dry_quart: quart (U.S. dry)
    electric_horsepower: horsepower (electric)
    electron_volt: electronvolt
    faraday: faraday (based on carbon-12)
    fermi: fermi
    floz: fluid ounce (U.S.)
    fluid_ounce: fluid ounce (U.S.)
    footlambert: footlambert
    ftH2O: foot of water (conventional)
    gamma: gamma
    gf: gram-force
    gilbert: gilbert
    gram_force: gram-force
    international_feet: foot
    international_foot: foot
    international_mile: mile (international)
    kayser: kayser
    kip: kip
    lambert: lambert
    long_hundredweight: hundredweight (long)
    metric_horsepower: horsepower (metric)
    millimeter_Hg: millimetre of mercury
    nit: nit
    ounce_force: ounce-force
    ozf: ounce-force
    peck: peck (U.S.)
    pennyweight: pennyweight
    perm_0C: perm (0°C)
    perm_23C: perm (23°C)
    phot: phot
    pint: pint (U.S. liquid)
    potential_vorticity_unit: potential vorticity unit
    pound_force: pound-force
    poundal: poundal
    ppq: part per quadrillion
    quart: quart (U.S. liquid)
    refrigeration_ton: ton (refrigeration)
    register_ton: ton (register)
    revolution: revolution
    rhe: rhe
    rotation: revolution
    sb: stilb
    short_hundredweight: hundredweight (short)
    sidereal_day: day (sidereal)
    sidereal_hour: hour (sidereal)
    sidereal_minute: minute (sidereal)
    sidereal_second: second (sidereal)
    sidereal_year: year (sidereal)
    standard_atmosphere: atmosphere (standard)
    standard_free_fall: standard gravity
    statampere: statampere
    statcoulomb: statcoulomb
    statfarad: statfarad
    stathenry: stathenry
    statmho: statmho
    statohm: statohm
    statvolt: statvolt
    stere: stere
    stilb: stilb
    tablespoon: tablespoon (U.S.)
    tbsp: tablespoon (U.S.)
    teaspoon: teaspoon (U.S.)
    technical_atmosphere: atmosphere (technical)
    thermochemical_calorie: calorie (thermochemical)
    ton_TNT: ton (nuclear equivalent of TNT)
    ton_force: ton-force (short)
    ton_of_refrigeration: ton (refrigeration)
    tropical_year: year (tropical)
    troy_ounce: ounce (troy or apothecary)
    troy_pound: pound (troy or apothecary)
    tsp: teaspoon (U.S.)
    turn: revolution
    unified_atomic_mass_unit: dalton
    unit_pole: unit pole
    watthour: watt-hour
    degreeT: deg
    degree_T: deg
    degrees_T: deg
    degreesT: deg
    degreesK: K
    degrees_kelvin: K
    degree_fahrenheit: degF
    degrees_fahrenheit: degF
    degree_rankine: degR
    degreeW: degree west
    degreesW: degree west
    molecule: 1/6.02214076e23 mol
    molec: 1/6.02214076e23 mol
    gravity: g_n
    kilogram_force: kgf
    acre_foot: 43560 ft_US^3
    acre_feet: 43560 ft_US^3
    US_liquid_gallon: gal_US
    UK_liquid_gallon: gal_UK
    IT_calorie: cal_IT
    IT_Btu: Btu_IT
    therm: thm_US
    cycle: rev
    leap_year: 366 d
    inches_Hg: inHg_conv
    baud: s^-1
    angular_minute: arcminute
    angular_second: arcsecond
    atomicmassunit: dalton
    ua: 149597900000 m
    international_knot: knot
    knot_international: knot
    ångström: angstrom
    degs_K: kelvin
    degsK: kelvin
    °K: kelvin
    candle: cd
    Bd: s^-1
    bps: s^-1
    degs_C: degC
    degsC: degC
    avogadro_constant: 6.02214076e23 mol^-1
    ppqv: ppq
    grade: gon
    circle: rev
    avoirdupois_ounce: oz_av
    avoirdupois_pound: lbm
    gr: grain
    apothecary_ounce: ozt
    apounce: ozt
    apothecary_pound: lbt
    appound: lbt
    scruple: 20 grain
    apdram: 60 grain
    dr: dr_av
    bag: 94 lbm
    printers_point: 0.013837 inch (international)
    printers_pica: 0.166044 inch (international)
    pica: 0.166044 inch (international)
    big_point: 1/72 inch (international)
    chain: 66 ft_US
    US_survey_yard: 3 ft_US
    US_statute_mile: mi_US
    rod: 16.5 ft_US
    pole: 16.5 ft_US
    perch: 16.5 ft_US
    international_inch: inch (international)
    international_inches: inch (international)
    international_yard: yd
    barleycorn: 1/3 inch (international)
    arpentlin: 191.835 ft
    rotation_per_second: rps
    rotations_per_second: rps
    cps: rps
    perms_0C: perm_0C
    perms_23C: perm_23C
    pk: pk_US
    Canadian_liquid_gallon: gal_UK
    US_dry_gallon: gal_dry
    US_dry_quart: qt_dry
    US_dry_pint: pt_dry
    liquid_gallon: gal_US
    firkin: 1/4 bbl_oil
    US_liquid_quart: qt_US
    liquid_quart: qt_US
    US_liquid_pint: pt_US
    liquid_pint: pt_US
    pt: pt_US
    US_liquid_cup: cup_US
    liquid_cup: cup_US
    US_liquid_gill: 4 floz_US
    liquid_gill: 4 floz_US
    gill: 4 floz_US
    US_fluid_ounce: floz_US
    US_liquid_ounce: floz_US
    liquid_ounce: floz_US
    Tbl: tbsp_US
    Tbsp: tbsp_US
    Tblsp: tbsp_US
    tblsp: tbsp_US
    fluid_dram: 1/8 floz_US
    fldr: 1/8 floz_US
    UK_liquid_quart: qt_UK
    UK_liquid_pint: pt_UK
    UK_liquid_cup: 10 floz_UK
    UK_liquid_gill: 5 floz_UK
    UK_fluid_ounce: floz_UK
    UK_liquid_ounce: floz_UK
    shake: 10 ns
    lunar_month: 29.530589 d
    sidereal_month: 27.321661 d
    tropical_month: 27.321582 d
    jiffy: 0.01 s
    jiffies: 0.01 s
    eon: 3.15569259747e16 s
    conventional_water: mH2O/m
    water: mH2O/m
    H2O: mH2O/m
    h2o: mH2O/m
    water_4C: 0.999972 mH2O/m
    water_39F: 0.999972 mH2O/m
    waters_4C: 0.999972 mH2O/m
    waters_39F: 0.999972 mH2O/m
    water_60F: 0.999001 mH2O/m
    waters_60F: 0.999001 mH2O/m
    mercury_0C: mmHg/mm
    mercury_32F: mmHg/mm
    conventional_mercury: mmHg/mm
    mercuries_0C: mmHg/mm
    mercuries_32F: mmHg/mm
    conventional_mercuries: mmHg/mm
    Hg: mmHg/mm
    mercury_60F: 13.5568 mH2O/m
    mercuries_60F: 13.5568 mH2O/m
    force: g_n
    geopotential: g_n
    dynamic: g_n
    gp: g_n
    pond: gf
    force_gram: gf
    grams_force: gf
    force_kilogram: kgf
    kilograms_force: kgf
    force_ounce: ozf
    ounces_force: ozf
    force_pound: lbf
    pounds_force: lbf
    force_ton: tonf_US
    tons_force: tonf_US
    inch_H2O_39F: 0.999972 inH2O_conv
    inches_H2O_39F: 0.999972 inH2O_conv
    inch_H2O_60F: 0.999001 inH2O_conv
    inches_H2O_60F: 0.999001 inH2O_conv
    foot_water: ftH2O_conv
    foot_H2O: ftH2O_conv
    footH2O: ftH2O_conv
    feet_water: ftH2O_conv
    feet_H2O: ftH2O_conv
    feetH2O: ftH2O_conv
    fth2o: ftH2O_conv
    millimeter_Hg_0C: mmHg
    millimeters_Hg_0C: mmHg
    millimeters_Hg: mmHg
    mm_hg: mmHg
    mmhg: mmHg
    inch_Hg_32F: inHg_conv
    inches_Hg_32F: inHg_conv
    inch_Hg_60F: 13.5568 inH2O_conv
    inches_Hg_60F: 13.5568 inH2O_conv
    barie: barye
    Btus: Btu_IT
    EC_therm: 1.05506e8 J
    TNT: 4184000 J/kilogram
    tons_TNT: tTNT
    US_therm: thm_US
    thm: thm_US
    bev: GeV
    voltampere: VA
    shaft_horsepower: hp_mech
    UK_horsepower: hp_mech
    water_horsepower: hp_water
    tons_of_refrigeration: ton_ref
    e: q_e
    chemical_faraday: faraday (chemical)
    physical_faraday: faraday (physical)
    C12_faraday: faraday (based on carbon-12)
    degreeR: degR
    degreesR: degR
    degrees_R: degR
    degsR: degR
    degs_R: degR
    degrees_rankine: degR
    °R: degR
    degsF: degF
    degs_F: degF
    footcandle: footcandle
    ph: phot
    nt: nit
    blondel: cd/(pi m^2)
    apostilb: cd/(pi m^2)
    work_year: 2056 h
    work_month: 2056/12 h
    octet: byte
    nucleon: 1/6.02214076e23 mol
    nuc: 1/6.02214076e23 mol
    ha: hectare
    kft: kft
    dB_SPL: dB SPL
    dBµV: dBµV
