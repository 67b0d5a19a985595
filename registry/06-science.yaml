title: CGS, atomic, chemical and astronomical units
source: NIST SP 811, appendix B

units:
  # CGS
  - {name: dyne, symbols: [dyn], is: gram cm/s^2, joins: true, prefixes: [m, k]}
  - {name: erg, symbols: [erg], is: dyn cm, joins: true}
  - {name: barye, is: dyn/cm^2}
  - {name: poise, symbols: [P], is: 0.1 Pa s, prefixes: [µ, m, c]}
  - {name: stokes, symbols: [St], names: [stoke], is: cm^2/s, prefixes: [m, c]}
  - {name: rhe, symbols: [rhe], is: poise^-1}
  - {name: galileo, symbols: [Gal], is: cm/s^2, prefixes: [µ, m]}
  - {name: eötvös, names: [eotvos], is: 1e-9 s^-2}
  - {name: kayser, names: [wavenumber], is: cm^-1}
  - {name: gauss, symbols: [G, Gs, Гс], is: 1e-4 T, prefixes: [µ, m, k, M]}
  - {name: gamma, symbols: [γ], is: nT}
  - {name: maxwell, symbols: [Mx], is: 1e-8 Wb}
  - {name: oersted, symbols: [Oe], is: 250 A/(pi m), joins: true, prefixes: [m, k, M]}
  - {name: gilbert, symbols: [Gi], is: Oe cm}
  - {name: gauss-oersted, symbols: [GOe], is: gauss Oe, prefixes: [k, M], quantity: energy density}
  - {name: unit pole, is: 4e-8 pi Wb}
  - {name: EMU of magnetic moment, symbols: [emu], is: 0.001 A m^2, joins: true, prefixes: [µ, m], source: "NIST, Units for Magnetic Properties"}
  - {name: stilb, symbols: [sb], is: cd/cm^2}
  - {name: phot, is: lm/cm^2}
  - {name: lambert, is: cd/(pi cm^2), prefixes: [m]}
  - {name: nit, symbols: [nit], is: cd/m^2}
  - {name: dioptre, symbols: [dpt], names: [diopter], is: m^-1}
  - {name: abampere, symbols: [abA], names: [biot, EMU of current], is: 10 A}
  - {name: abcoulomb, symbols: [abC], is: abA s}
  - {name: abvolt, symbols: [abV], names: [EMU of electric potential], is: 1e-8 V}
  - {name: abohm, symbols: [abΩ], names: [EMU of resistance], is: abV/abA}
  - {name: abmho, symbols: [abS], is: abA/abV}
  - {name: abfarad, symbols: [abF], names: [EMU of capacitance], is: abC/abV}
  - {name: abhenry, symbols: [abH], names: [EMU of inductance], is: abV s/abA}
  - {name: statampere, symbols: [statA], names: [ESU of current], is: 1/2997924580 A}
  - {name: statcoulomb, symbols: [statC], names: [franklin], is: statA s}
  - {name: statvolt, symbols: [statV], names: [ESU of electric potential], is: 299.792458 V}
  - {name: statohm, symbols: [statΩ], names: [ESU of resistance], is: statV/statA}
  - {name: statmho, symbols: [statS], is: statA/statV}
  - {name: statfarad, symbols: [statF], names: [ESU of capacitance], is: statC/statV}
  - {name: stathenry, symbols: [statH], names: [ESU of inductance], is: statV s/statA}
  - {name: debye, is: 1e-18 statC cm}
  - {name: mho, symbols: [mho, ℧], is: S, prefixes: [µ, m]}
  - {name: ohm per square, symbols: [Ω/sq, Ω/□], names: [ohm/sq, ohms/sq, ohm/square, ohms/square, ohm per sq], is: ohm, prefixes: [m, k, M], quantity: sheet resistance, source: ASTM F390}

  # Atoms and nuclei
  - {name: ångström, symbols: [Å], names: [angstrom, angstroem, ang], is: 1e-10 m, joins: true, prefixes: [m, k]}
  - {name: micron, symbols: [µ], is: µm}
  - {name: fermi, names: [fermi (femtometre), fermi (femtometer)], is: fm}
  - {name: barn, symbols: [b], is: 1e-28 m^2, prefixes: [f, p, n, µ, m]}
  - {name: speed of light, symbols: [c_0], is: 299792458 m/s, source: "SI Brochure, 9th edition"}
  - {name: elementary charge, symbols: [q_e], is: 1.602176634e-19 coulomb, source: "SI Brochure, 9th edition"}
  - {name: Boltzmann constant, symbols: [k_B], is: 1.380649e-23 J/K, source: "SI Brochure, 9th edition"}
  - {name: electronvolt per c, symbols: [eV/c], is: eV/(c_0), prefixes: [k, M, G, T], source: "SI Brochure, 9th edition"}
  - {name: electronvolt per c squared, symbols: [eV/c², eV/c2, eV/c**2], is: eV/(c_0^2), prefixes: [k, M, G, T], source: "SI Brochure, 9th edition"}
  - {name: hartree, symbols: [E_h, Eh], is: 4.3597447222060e-18 J, prefixes: [m], source: CODATA 2022, uncertainty: "1.1e-12"}
  - {name: rydberg, symbols: [Ry], is: 1/2 E_h, prefixes: [m], source: CODATA 2022, uncertainty: "1.1e-12"}
  - {name: bohr, symbols: [a_0, a0], names: [Bohr radius], is: 5.29177210544e-11 m, source: CODATA 2022, uncertainty: "1.6e-10"}
  - {name: electron mass, symbols: [m_e], is: 9.1093837139e-31 kg, source: CODATA 2022, uncertainty: "3.1e-10"}
  - {name: Bohr magneton, symbols: [µ_B, µB, muB, mu_B], is: 9.2740100657e-24 J/T, source: CODATA 2022, uncertainty: "3.1e-10"}
  - {name: faraday (based on carbon-12), names: [faraday], is: 6.02214076e23 q_e, source: "SI Brochure, 9th edition"}
  - {name: faraday (chemical), is: 96495.7 coulomb, source: ICAO Annex 5, uncertainty: last digit}
  - {name: faraday (physical), is: 96521.9 coulomb, source: ICAO Annex 5, uncertainty: last digit}

  # Radiation
  - {name: curie, symbols: [Ci], is: 3.7e10 Bq, prefixes: [f, p, n, µ, m, k]}
  - {name: disintegration per minute, symbols: [dpm], is: 1/60 Bq}
  - {name: rad (absorbed dose), symbols: [rd], is: 0.01 Gy, prefixes: [m, k, M]}
  - {name: rem, symbols: [rem], is: 0.01 Sv, prefixes: [µ, m]}
  - {name: roentgen, symbols: [R], names: [röntgen], is: 2.58e-4 coulomb/kg, prefixes: [µ, m]}

  # Chemistry, biology and the environment
  - {name: molar, symbols: [M], is: mol/L, prefixes: [f, p, n, µ, m], source: IUPAC Green Book}
  - {name: molal, is: mol/kg, prefixes: [m], source: IUPAC Green Book}
  - {name: equivalent, symbols: [eq, Eq], names: [equiv], is: mol, prefixes: [µ, m, c], note: a mole of charge, source: UCUM 2.2}
  - {name: osmole, symbols: [Osm, osm], names: [osmol], is: mol, prefixes: [m], source: UCUM 2.2}
  - {name: enzyme unit, symbols: [U], is: µmol/min, prefixes: [µ, m, k], source: IUPAC Green Book}
  - {name: einstein, is: mol, prefixes: [µ, m], note: a mole of photons, source: IUPAC Gold Book}
  - {name: svedberg, is: 1e-13 s, source: UCUM 2.2}
  - {name: sverdrup, is: 1e6 m^3/s, source: AMS Glossary of Meteorology}
  - {name: Dobson unit, symbols: [DU], names: [dobson], is: 4.462e-4 mol/m^2, source: AMS Glossary of Meteorology, uncertainty: last digit}
  - {name: geopotential metre, names: [geopotential meter], is: m, source: WMO-No. 8}
  - {name: potential vorticity unit, symbols: [PVU], is: 1e-6 K m^2/(kg s), source: AMS Glossary of Meteorology}
  - {name: total electron content unit, symbols: [TECU], is: 1e16 m^-2, source: ITU-R P.531}

  # Astronomy
  - {name: light year, symbols: [ly], names: [lightyear, lyr], is: c_0 a_j, prefixes: [k, M, G], source: IAU style manual}
  - {name: parsec, symbols: [pc], is: 648000 au/pi, prefixes: [k, M, G], source: IAU 2015 Resolution B2}
  - {name: hour angle, names: [hourangle], is: 15 deg, source: IAU style manual}
  - {name: jansky, symbols: [Jy], is: 1e-26 W/(m^2 Hz), prefixes: [n, µ, m, k, M], source: IAU style manual}
  - {name: solar flux unit, symbols: [sfu], is: 10000 Jy, source: ITU-R P.371}
  - {name: solar mass, symbols: [M_sun, M☉, M⊙, M_⊙, M_☉], names: [Msun, Msol, solMass, M sun], is: 1.98841e30 kg, source: IAU 2015 Resolution B3 and CODATA 2022, uncertainty: "2.2e-5"}
  - {name: Earth mass, symbols: [M_earth, M⊕, M_⊕], names: [Mearth, earthMass, M earth], is: 5.97217e24 kg, source: IAU 2015 Resolution B3 and CODATA 2022, uncertainty: "2.2e-5"}
  - {name: Jupiter mass, symbols: [M_jup], names: [Mjup, jupiterMass, M jup], is: 1.898125e27 kg, source: IAU 2015 Resolution B3 and CODATA 2022, uncertainty: "2.2e-5"}
  - {name: solar radius, symbols: [R_sun, R☉, R⊙, R_⊙, R_☉], names: [Rsun, Rsol, solRad, solar radii, R sun], is: 6.957e8 m, source: IAU 2015 Resolution B3}
  - {name: Earth radius, symbols: [R_earth, R⊕, R_⊕], names: [Rearth, earthRad, Earth radii, R earth], is: 6.3781e6 m, source: IAU 2015 Resolution B3}
  - {name: Jupiter radius, symbols: [R_jup], names: [Rjup, jupiterRad, Jupiter radii, R jup], is: 7.1492e7 m, source: IAU 2015 Resolution B3}
  - {name: solar luminosity, symbols: [L_sun, L☉, L⊙, L_⊙, L_☉], names: [Lsun, Lsol, solLum, L sun], is: 3.828e26 W, source: IAU 2015 Resolution B3}
