//! The fundamental constants, with the values of CODATA 2022.
//!
//! Most of the uncertainty of the measured ones is that of the fine-structure constant. They share that error, so
//! that `const.mu_0 * const.epsilon_0` is as good as exact, and a ratio of two masses nearly so.

use crate::Result;
use crate::yaml::unknown;

#[derive(Debug, PartialEq)]
pub(crate) struct Codata {
    pub name: &'static str,
    pub value: f64,
    pub unit: &'static str,
    /// The standard uncertainty.
    u: f64,
    /// The sign of its power of the fine-structure constant, or zero.
    alpha: f64,
    /// The part of the relative uncertainty that is its own.
    own: f64,
}

const fn exact(name: &'static str, value: f64, unit: &'static str) -> Codata {
    Codata { name, value, unit, u: 0.0, alpha: 0.0, own: 0.0 }
}

const fn of_alpha(
    name: &'static str,
    value: f64,
    unit: &'static str,
    u: f64,
    alpha: f64,
    own: f64,
) -> Codata {
    Codata { name, value, unit, u, alpha, own }
}

const fn apart(name: &'static str, value: f64, unit: &'static str, u: f64) -> Codata {
    Codata { name, value, unit, u, alpha: 0.0, own: u / value }
}

/// The own part of a mass is the uncertainty of its ratio to the atomic mass constant.
static CONSTANTS: [Codata; 28] = [
    exact("c", 299_792_458.0, "m/s"),
    exact("h", 6.626_070_15e-34, "J*s"),
    exact("hbar", 1.054_571_817_646_156_5e-34, "J*s"),
    exact("e", 1.602_176_634e-19, "A*s"),
    exact("k_B", 1.380_649e-23, "J/K"),
    exact("N_A", 6.022_140_76e23, "1/mol"),
    exact("R", 8.314_462_618_153_24, "J/(mol*K)"),
    exact("F", 96_485.332_123_310_01, "A*s/mol"),
    exact("sigma", 5.670_374_419_184_431e-8, "W/(m^2*K^4)"),
    exact("b_Wien", 2.897_771_955_185_172_7e-3, "m*K"),
    exact("Phi_0", 2.067_833_848_461_929_5e-15, "Wb"),
    exact("G_0", 7.748_091_729_863_649e-5, "A/V"),
    exact("R_K", 25_812.807_459_304_513, "ohm"),
    exact("K_J", 483_597_848_416_983.6, "Hz/V"),
    exact("g_n", 9.806_65, "m/s^2"),
    exact("atm", 101_325.0, "Pa"),
    apart("G", 6.674_30e-11, "m^3/(kg*s^2)", 1.5e-15),
    apart("R_inf", 10_973_731.568_157, "1/m", 1.2e-5),
    of_alpha("alpha", 7.297_352_564_3e-3, "1", 1.1e-12, 1.0, 0.0),
    of_alpha("mu_0", 1.256_637_061_27e-6, "N/A^2", 2.0e-16, 1.0, 0.0),
    of_alpha("epsilon_0", 8.854_187_818_8e-12, "A*s/(V*m)", 1.4e-21, -1.0, 0.0),
    of_alpha("Z_0", 376.730_313_412, "ohm", 5.9e-8, 1.0, 0.0),
    of_alpha("a_0", 5.291_772_105_44e-11, "m", 8.2e-21, 1.0, 0.0),
    of_alpha("mu_B", 9.274_010_065_7e-24, "A*m^2", 2.9e-33, 1.0, 0.0),
    of_alpha("m_u", 1.660_539_068_92e-27, "kg", 5.2e-37, -1.0, 0.0),
    of_alpha("m_e", 9.109_383_713_9e-31, "kg", 2.8e-40, -1.0, 1.8e-11),
    of_alpha("m_p", 1.672_621_925_95e-27, "kg", 5.2e-37, -1.0, 8.2e-12),
    of_alpha("m_n", 1.674_927_500_56e-27, "kg", 8.5e-37, -1.0, 4.0e-10),
];

impl Codata {
    pub(super) fn named(name: &str) -> Result<&'static Self> {
        let names = CONSTANTS.iter().map(|constant| constant.name);
        let found = CONSTANTS.iter().find(|constant| constant.name == name);
        found.ok_or_else(|| unknown(format!("there is no constant `{name}`"), name, names))
    }

    /// The name of each of its errors, and how far that moves it. An exact one has none.
    pub(crate) fn errors(&self) -> Vec<(String, f64)> {
        let own = self.own * self.value;
        let of_alpha = self.alpha * ((self.u - own) * (self.u + own)).max(0.0).sqrt();
        let errors = [("alpha", of_alpha), (self.name, own)].into_iter().filter(|(_, shift)| *shift != 0.0);
        errors.map(|(name, shift)| (format!("const.{name}"), shift)).collect()
    }
}
