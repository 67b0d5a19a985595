# The units of ICAO Annex 5, Table 3-4, for air and ground operations. Each line ends with its numbers there.
# An `alternative` is used under --alternative-units. Nothing is rounded.
name: icao
quantities:
  # Direction, space and time
  altitude: {unit: m, alternative: ft}  # 1.1
  area: {unit: m^2}  # 1.2
  distance (long): {unit: km, alternative: NM}  # 1.3
  distance (short): {unit: m}  # 1.4
  elevation: {unit: m, alternative: ft}  # 1.5
  endurance: {unit: h, notation: hours-minutes}  # 1.6
  height: {unit: m, alternative: ft}  # 1.7
  latitude: {unit: degree, notation: degrees-minutes-seconds}  # 1.8
  length: {unit: m}  # 1.9
  longitude: {unit: degree, notation: degrees-minutes-seconds}  # 1.10
  angle: {unit: degree}  # 1.11, plane angle
  runway length: {unit: m}  # 1.12
  runway visual range: {unit: m}  # 1.13
  tank capacities (aircraft): {unit: L}  # 1.14
  time: {unit: s}  # 1.15
  visibility: {unit: km}  # 1.16
  volume: {unit: m^3}  # 1.17
  wind direction: {unit: degree}  # 1.18

  # Mass
  air density: {unit: kg/m^3}  # 2.1
  area density: {unit: kg/m^2}  # 2.2
  cargo capacity: {unit: kg}  # 2.3
  cargo density: {unit: kg/m^3}  # 2.4
  density (mass density): {unit: kg/m^3}  # 2.5
  fuel capacity (gravimetric): {unit: kg}  # 2.6
  gas density: {unit: kg/m^3}  # 2.7
  gross mass or payload: {unit: kg}  # 2.8
  hoisting provisions: {unit: kg}  # 2.9
  linear density: {unit: kg/m}  # 2.10
  liquid density: {unit: kg/m^3}  # 2.11
  mass: {unit: kg}  # 2.12
  moment of inertia: {unit: kg*m^2}  # 2.13
  moment of momentum: {unit: kg*m^2/s}  # 2.14
  momentum: {unit: kg*m/s}  # 2.15

  # Force
  air pressure (general): {unit: kPa}  # 3.1
  altimeter setting: {unit: hPa}  # 3.2
  atmospheric pressure: {unit: hPa}  # 3.3
  bending moment: {unit: kN*m}  # 3.4
  force: {unit: "N"}  # 3.5
  fuel supply pressure: {unit: kPa}  # 3.6
  hydraulic pressure: {unit: kPa}  # 3.7
  modulus of elasticity: {unit: MPa}  # 3.8
  pressure: {unit: kPa}  # 3.9
  stress: {unit: MPa}  # 3.10
  surface tension: {unit: mN/m}  # 3.11
  thrust: {unit: kN}  # 3.12
  torque: {unit: N*m}  # 3.13
  vacuum: {unit: Pa}  # 3.14

  # Mechanics
  airspeed: {unit: km/h, alternative: kt}  # 4.1
  angular acceleration: {unit: rad/s^2}  # 4.2
  angular velocity: {unit: rad/s}  # 4.3
  energy or work: {unit: J}  # 4.4
  equivalent shaft power: {unit: kW}  # 4.5
  frequency: {unit: Hz}  # 4.6, 9.1
  ground speed: {unit: km/h, alternative: kt}  # 4.7
  impact: {unit: J/m^2}  # 4.8
  kinetic energy absorbed by brakes: {unit: MJ}  # 4.9
  linear acceleration: {unit: m/s^2}  # 4.10
  power: {unit: kW}  # 4.11
  rate of trim: {unit: degree/s}  # 4.12
  shaft power: {unit: kW}  # 4.13
  velocity: {unit: m/s}  # 4.14
  vertical speed: {unit: m/s, alternative: ft/min}  # 4.15
  wind speed: {unit: m/s, alternative: kt}  # 4.16

  # Flow
  engine airflow: {unit: kg/s}  # 5.1
  engine waterflow: {unit: kg/h}  # 5.2
  "fuel consumption (specific), piston engines": {unit: kg/(kW*h)}  # 5.3
  "fuel consumption (specific), turbo-shaft engines": {unit: kg/(kW*h)}  # 5.3
  "fuel consumption (specific), jet engines": {unit: kg/(kN*h)}  # 5.3
  fuel flow: {unit: kg/h}  # 5.4
  fuel tank filling rate (gravimetric): {unit: kg/min}  # 5.5
  gas flow: {unit: kg/s}  # 5.6
  liquid flow (gravimetric): {unit: g/s}  # 5.7
  liquid flow (volumetric): {unit: L/s}  # 5.8
  mass flow: {unit: kg/s}  # 5.9
  "oil consumption, gas turbine": {unit: kg/h}  # 5.10
  "oil consumption, piston engines (specific)": {unit: g/(kW*h)}  # 5.10
  oil flow: {unit: g/s}  # 5.11
  pump capacity: {unit: L/min}  # 5.12
  ventilation airflow: {unit: m^3/min}  # 5.13
  viscosity (dynamic): {unit: Pa*s}  # 5.14
  viscosity (kinematic): {unit: m^2/s}  # 5.15

  # Heat
  coefficient of heat transfer: {unit: W/(m^2*K)}  # 6.1
  heat flow per unit area: {unit: J/m^2}  # 6.2
  heat flow rate: {unit: W}  # 6.3
  humidity (absolute): {unit: g/kg}  # 6.4
  coefficient of linear expansion: {unit: 1/°C}  # 6.5
  quantity of heat: {unit: J}  # 6.6
  temperature: {unit: °C}  # 6.7

  # Electricity and magnetism
  capacitance: {unit: F}  # 7.1
  conductance: {unit: S}  # 7.2
  conductivity: {unit: S/m}  # 7.3
  current density: {unit: A/m^2}  # 7.4
  electric current: {unit: A}  # 7.5
  electric field strength: {unit: V/m}  # 7.6; printed there as C/m², the unit of electric displacement
  electric potential: {unit: V}  # 7.7
  electromotive force: {unit: V}  # 7.8
  magnetic field strength: {unit: A/m}  # 7.9
  magnetic flux: {unit: Wb}  # 7.10
  magnetic flux density: {unit: T}  # 7.11
  electric power: {unit: W}  # 7.12
  quantity of electricity: {unit: C}  # 7.13
  resistance: {unit: ohm}  # 7.14

  # Light
  illuminance: {unit: lx}  # 8.1
  luminance: {unit: cd/m^2}  # 8.2
  luminous exitance: {unit: lm/m^2}  # 8.3
  luminous flux: {unit: lm}  # 8.4
  luminous intensity: {unit: cd}  # 8.5
  quantity of light: {unit: lm*s}  # 8.6
  radiant energy: {unit: J}  # 8.7
  wavelength: {unit: m}  # 8.8, 9.12

  # Sound
  mass density: {unit: kg/m^3}  # 9.2
  noise level: {unit: dB}  # 9.3
  "period, periodic time": {unit: s}  # 9.4
  sound intensity: {unit: W/m^2}  # 9.5
  sound power: {unit: W}  # 9.6
  sound pressure: {unit: Pa}  # 9.7
  sound level: {unit: dB}  # 9.8
  static pressure (instantaneous): {unit: Pa}  # 9.9
  velocity of sound: {unit: m/s}  # 9.10
  volume velocity (instantaneous): {unit: m^3/s}  # 9.11

  # Ionizing radiation
  absorbed dose: {unit: Gy}  # 10.1
  absorbed dose rate: {unit: Gy/s}  # 10.2
  activity of radionuclides: {unit: Bq}  # 10.3
  dose equivalent: {unit: Sv}  # 10.4
  radiation exposure: {unit: C/kg}  # 10.5
  exposure rate: {unit: C/(kg*s)}  # 10.6
