# The units that a source which stands off from the others is suspected of being in, likeliest first.
# Powers of ten are tried whether or not a unit here has them.
words:
  customary unit: [
    K, degC, degF,
    m, mm, cm, km, um, nm, ft, in, mi, nmi,
    m^2, cm^2, mm^2, km^2, ha, ft^2, in^2, acre,
    m^3, L, mL, gal, ft^3, bbl,
    kg, g, mg, t, lb, oz,
    s, ms, us, min, h, d, Hz, kHz, MHz, rpm,
    rad, deg, "1", "%", ppm, ppb,
    m/s, km/h, knot, mph, ft/s, ft/min, cm/s, m/s^2, ft/s^2,
    N, kN, lbf, kgf, N*m, lbf*ft,
    Pa, kPa, MPa, GPa, hPa, bar, psi, mmHg, inHg,
    J, kJ, MJ, Wh, kWh, cal, kcal, Btu, eV,
    W, mW, kW, MW, hp, Btu/h,
    J/kg, kJ/kg, MJ/kg, Wh/kg, kWh/kg, Btu/lb, J/m^3, MJ/L, MJ/m^3, kWh/L, J/mol, kJ/mol, kcal/mol,
    kg/m^3, g/cm^3, mg/L, ug/L, lb/ft^3, lb/gal, mol/m^3, mol/L, umol/L, 1/m^3, 1/cm^3,
    kg/s, g/s, kg/h, lb/h, lb/s, m^3/s, L/s, L/min, m^3/h, gal/min, gal/h, ft^3/s, ft^3/min,
    1/s, "%/day", "%/h",
    V, mV, uV, kV, A, mA, uA, ohm, kohm, A*h, mA*h, T, mT,
    S/m, S/cm, mS/cm, uS/cm, ohm*m, ohm*cm, mohm*cm, uohm*m, uohm*cm,
    V/K, mV/K, uV/K, W/(m*K), W/(cm*K), mW/(cm*K), mW/(m*K), Btu/(h*ft*degF),
    W/(m*K^2), mW/(m*K^2), uW/(cm*K^2), uW/(m*K^2),
    J/(kg*K), J/(g*K), cal/(g*K), m^2/s, cm^2/s, mm^2/s, Pa*s, cP,
  ]
