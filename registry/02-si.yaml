title: The SI, and units accepted for use with it
source: SI Brochure, 9th edition

units:
  - {name: kilogram, symbols: [kg, kgs, кг, 千克, 公斤], names: [kilo], si: kg, joins: true}
  - {name: metre, symbols: [m, м, 米], names: [meter, mètre, metro, mtr], si: m, joins: true, prefixes: [f, p, n, µ, m, c, d, da, h, k, M], any_prefix: true}
  - {name: second, symbols: [s, с, 秒], names: [sec, seconde, segundo, seg, sekunde, sekunden, sek, secondi, сек], si: s, joins: true, prefixes: [f, p, n, µ, m, k], any_prefix: true}
  - {name: ampere, symbols: [A, А], described: [Adc, Aac, A AC, Arms], names: [amp, ampère], si: A, joins: true, prefixes: [f, p, n, µ, m, k], any_prefix: true}
  - {name: kelvin, symbols: [K, К], names: [°K, degK, deg K, degree K, degreeK, degree kelvin, deg kelvin], si: K, joins: true, prefixes: [n, µ, m], any_prefix: true}
  - {name: mole, symbols: [mol, моль], described: [mol_a, mol_d, mol_w], names: [mol, gmol, gmole, gram-mole], si: mol, joins: true, prefixes: [f, p, n, µ, m, c, k], any_prefix: true}
  - {name: candela, symbols: [cd, кд], si: cd, prefixes: [m, k], any_prefix: true}
  - {name: radian, symbols: [rad, рад], si: rad, prefixes: [n, µ, m], any_prefix: true}
  - {name: steradian, symbols: [sr], names: [ster, sterad], is: rad^2, si: sr, joins: true, prefixes: [µ, m], any_prefix: true}
  - {name: hertz, symbols: [Hz, Гц], names: [cycle per second], is: s^-1, si: Hz, own_kind: true, prefixes: [µ, m, k, M, G, T], any_prefix: true}
  - {name: newton, symbols: [N, Н], is: kg m/s^2, si: N, joins: true, prefixes: [p, n, µ, m, c, da, k, M], any_prefix: true}
  - {name: pascal, symbols: [Pa, Па, 帕], is: N/m^2, si: Pa, joins: true, prefixes: [n, µ, m, da, h, k, M, G], any_prefix: true}
  - {name: joule, symbols: [J, Дж], is: N m, si: J, joins: true, prefixes: [f, p, n, µ, m, k, M, G, T, P, E], any_prefix: true}
  - {name: watt, symbols: [W, Вт, 瓦], described: [We, Wth, Wp, Wel, W_e, W_th], is: J/s, si: W, joins: true, prefixes: [f, p, n, µ, m, k, M, G, T], any_prefix: true}
  - {name: volt, symbols: [V, В], described: [Vdc, Vac, VDC, VAC, V AC, V ac, Vrms, Vpp, Vpk], is: W/A, si: V, joins: true, prefixes: [p, n, µ, m, k, M], any_prefix: true}
  - {name: ohm, symbols: [Ω, ohm, Ohm, Ом], is: V/A, si: ohm, joins: true, prefixes: [n, µ, m, k, M, G, T], any_prefix: true}
  - {name: siemens, symbols: [S, См], names: [siemen], is: A/V, si: S, joins: true, prefixes: [p, n, µ, m, d, k, M], any_prefix: true}
  - {name: weber, symbols: [Wb, Вб], is: V s, si: Wb, prefixes: [n, µ, m], any_prefix: true}
  - {name: tesla, symbols: [T, Тл], is: Wb/m^2, si: T, joins: true, prefixes: [f, p, n, µ, m], any_prefix: true}
  - {name: henry, symbols: [H, Гн], names: [henries], is: Wb/A, si: H, prefixes: [n, µ, m], any_prefix: true}
  - {name: lumen, symbols: [lm, лм], is: cd sr, si: lm, prefixes: [m, k], any_prefix: true}
  - {name: lux, symbols: [lx, лк], is: lm/m^2, si: lx, prefixes: [m, k], any_prefix: true}
  - {name: becquerel, symbols: [Bq, Бк], is: s^-1, si: Bq, own_kind: true, prefixes: [µ, m, k, M, G, T], any_prefix: true}
  - {name: gray, symbols: [Gy, Гр], is: J/kg, si: Gy, own_kind: true, prefixes: [n, µ, m, c, k, M], any_prefix: true}
  - {name: sievert, symbols: [Sv, Зв], is: J/kg, si: Sv, own_kind: true, prefixes: [n, µ, m], any_prefix: true}
  # These three have no `si`: inside a compound, C and F could be read as degrees, and few programs know kat.
  - {name: coulomb, symbols: [C, Кл], is: A s, joins: true, prefixes: [f, p, n, µ, m, k], any_prefix: true}
  - {name: farad, symbols: [F, Ф], is: A s/V, joins: true, prefixes: [f, p, n, µ, m], any_prefix: true}
  - {name: katal, symbols: [kat], is: mol/s, prefixes: [p, n, µ, m], any_prefix: true}
  - name: degree Celsius
    symbols: [°C, oC, Cel, 摄氏度, 度C]
    names: [°C, degC, deg C, degreeC, degreesC, degree C, celsius, celcius, centigrade, degree centigrade, deg celsius,
      °celsius, degreeCelsius, degreesCelsius, degree celcius, grad C, grad celsius, degré celsius, degré C, grado celsius,
      grados C, grados celsius, graus C, graus celsius, gradi C, C°]
    is: K
    zero: "273.15"
    joins: true
    prefixes: [m, c, d]
    any_prefix: true
  - {name: degree Celsius of difference, symbols: [Δ°C, ΔC], names: [delta degC, delta °C, delta C, delta celsius, delta degree celsius], is: K, quantity: temperature difference}
  - {name: kelvin of difference, symbols: [ΔK], names: [delta K, delta kelvin], is: K, quantity: temperature difference}
  - {name: gram, symbols: [g, г, 克], names: [gramme, gramm, grama, gramo], is: 0.001 kg, joins: true, prefixes: [f, p, n, µ, m, c, d, M, G, T, P], any_prefix: true}
  - {name: minute, symbols: [min, мин, 分, 分钟], names: [min, minuten, minuto, minuti, minute (mean solar)], is: 60 s, joins: true}
  - {name: hour, symbols: [h, hr, ч, 小时, 時間], names: [hr, heure, hora, stunde, stunden, hour (mean solar)], is: 60 min, joins: true}
  - {name: day, symbols: [d, сут, 天], names: [jour, día, dia, tage, giorni, day (mean solar)], is: 24 h, joins: true}
  - {name: astronomical unit, symbols: [au, AU], is: 149597870700 m}
  - name: degree (angle)
    symbols: [°, deg, degT, degM, °T, °M, deg T, deg M, град, 度]
    names: [arcdeg, arc degree, angular degree, decimal degree, dec deg, degré, grado, grau, gradi,
      degree true, deg true, °true, degree magnetic, deg mag, deg from north, degree from north, deg from N, ° (gr)]
    is: 1/180 pi rad
    prefixes: [µ, m]
  - {name: arcminute, symbols: ["′", arcmin], names: [arcmin, arc minute, arc min, minute of arc, minute (angle)], is: 1/60 deg}
  - {name: arcsecond, symbols: ["″", "''", arcsec], names: [arcsec, arc second, arc sec, second of arc, second (angle)], is: 1/60 arcmin, prefixes: [µ, m]}
  - {name: hectare, symbols: [ha, га, 公顷], is: 10000 m^2, joins: true, prefixes: [k, M]}
  - {name: litre, symbols: [L, l, л, 升], names: [liter, litro, ltr], is: dm^3, joins: true, prefixes: [f, p, n, µ, m, c, d, h, k, M, G], any_prefix: true}
  - {name: tonne, symbols: [t, т, 吨], names: [metric ton, metric tonne, ton (metric), tonelada, tonnen], is: 1000 kg, prefixes: [k, M, G]}
  - name: dalton
    symbols: [Da, u, amu]
    names: [atomic mass unit, unified atomic mass unit]
    is: 1.66053906892e-27 kg
    prefixes: [k, M]
    source: CODATA 2022
    uncertainty: "3.1e-10"
  - {name: electronvolt, symbols: [eV, эВ], names: [electron volt], is: 1.602176634e-19 J, joins: true, prefixes: [n, µ, m, k, M, G, T, P], any_prefix: true}
  - {name: decibel, symbols: [dB, дБ], si: dB}
  - {name: bel, is: 10 dB}
  - {name: neper, symbols: [Np], is: 8.68588963806503655302257837833210165 dB, note: "20/ln 10, to 36 digits"}
  - {name: number pi, symbols: [π, pi], is: "3.14159265358979323846264338327950288", note: to 36 digits}

  - {name: degree north, symbols: [°N, deg N, degN, degree_N, degrees_N, degrees N, degreeN, degreesN], names: [deg north, °north], is: deg, quantity: latitude, source: CF conventions}
  - {name: degree east, symbols: [°E, deg E, degE, degree_E, degrees_E, degrees E, degreeE, degreesE], names: [deg east, °east], is: deg, quantity: longitude, source: CF conventions}
  - {name: ten degrees, names: [10s deg, "10's deg", tens of degrees, tens deg], is: 10 deg, source: wind reports}
  - {name: watt-hour, symbols: [Wh, Whr, Втч], names: [watthour], is: W h, prefixes: [µ, m, k, M, G, T]}
  - {name: ampere-hour, symbols: [Ah, Ahr, Ач], names: [amphour], is: A h, prefixes: [n, µ, m, k]}
  - {name: volt-ampere, symbols: [VA], is: V A, prefixes: [m, k, M, G], quantity: apparent power, source: IEC 80000-6}
  - {name: volt-ampere reactive, symbols: [var, VAr, VAR], is: V A, prefixes: [k, M], quantity: reactive power, source: IEC 80000-6}
  - {name: var-hour, symbols: [varh, VArh, VARh], is: V A h, prefixes: [k, M], source: IEC 80000-6}
