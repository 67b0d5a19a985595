//! Masses and amounts of a chemical species, and the bases that its mass is given on.

use std::collections::BTreeMap;

use unicode_normalization::UnicodeNormalization;

use super::target::Target;
use crate::units::Dimension;
use crate::{Error, Result};

/// The standard atomic weights of 2021 (IUPAC), with the conventional value where they are an interval.
const ATOMIC_WEIGHTS: &str = "H=1.008 He=4.002602 Li=6.94 Be=9.0121831 B=10.81 C=12.011 N=14.007 O=15.999 F=18.998403162 \
    Ne=20.1797 Na=22.98976928 Mg=24.305 Al=26.9815384 Si=28.085 P=30.973761998 S=32.06 Cl=35.45 Ar=39.95 \
    K=39.0983 Ca=40.078 Sc=44.955907 Ti=47.867 V=50.9415 Cr=51.9961 Mn=54.938043 Fe=55.845 Co=58.933194 \
    Ni=58.6934 Cu=63.546 Zn=65.38 Ga=69.723 Ge=72.63 As=74.921595 Se=78.971 Br=79.904 Kr=83.798 \
    Rb=85.4678 Sr=87.62 Y=88.905838 Zr=91.224 Nb=92.90637 Mo=95.95 Ru=101.07 Rh=102.90549 Pd=106.42 \
    Ag=107.8682 Cd=112.414 In=114.818 Sn=118.71 Sb=121.76 Te=127.6 I=126.90447 Xe=131.293 \
    Cs=132.90545196 Ba=137.327 La=138.90547 Ce=140.116 Pr=140.90766 Nd=144.242 Sm=150.36 Eu=151.964 \
    Gd=157.25 Tb=158.925354 Dy=162.5 Ho=164.930329 Er=167.259 Tm=168.934219 Yb=173.045 Lu=174.9668 \
    Hf=178.486 Ta=180.94788 W=183.84 Re=186.207 Os=190.23 Ir=192.217 Pt=195.084 Au=196.96657 Hg=200.592 \
    Tl=204.38 Pb=207.2 Bi=208.9804 Th=232.0377 Pa=231.03588 U=238.02891";

type Atoms = BTreeMap<String, f64>;

/// Converts numbers of one species to its column's unit and basis.
#[derive(Debug, Clone)]
pub(crate) struct Species {
    pub formula: String,
    atoms: Atoms,
    /// The column's own, and the same as an amount if that is a mass, or as a mass.
    pub targets: [Target; 2],
    /// How many of the column's unit a mole of the species makes.
    per_mole: f64,
    /// A mass without a basis may be of the species, or of the column's basis.
    needs_basis: bool,
}

impl Species {
    pub(super) fn new(formula: &str, target: &Target, basis: Option<&str>) -> Result<Self> {
        let molar = Dimension::MASS.div(Dimension::AMOUNT).unwrap_or(Dimension::NONE);
        let other = if is_amount(target) { target.dimension.mul(molar) } else { target.dimension.div(molar) };
        let other = other.filter(|_| !target.is_scale).map(Target::of);
        let other = other
            .ok_or_else(|| Error::pipeline(format!("{} is no mass and no amount", target.describe())))?;
        let (targets, atoms) = ([target.clone(), other], atoms(formula)?);
        let mut species =
            Self { formula: formula.to_owned(), atoms, targets, per_mole: 1.0, needs_basis: false };
        species.per_mole = species.of_a_mole(is_amount(target), basis)?;
        species.needs_basis = !is_amount(target) && species.per_mole != species.of_a_mole(false, None)?;
        Ok(species)
    }

    /// For numbers in an SI `unit`. `None` if that is neither of its two.
    pub(crate) fn factor(&self, unit: &str, basis: Option<&str>) -> Option<Result<f64>> {
        let is_amount = is_amount(self.targets.iter().find(|target| target.unit == unit)?);
        Some(match basis {
            None if !is_amount && self.needs_basis => {
                Err(Error::unit(format!("it does not say whether it is the mass of all `{}`", self.formula))
                    .with_help("state its basis, as in `unit: mg/L as N`, or name a `basis_column`"))
            }
            _ => self.of_a_mole(is_amount, basis).map(|theirs| self.per_mole / theirs),
        })
    }

    /// The moles or the kilograms, on some basis, of a mole of the species.
    fn of_a_mole(&self, is_amount: bool, basis: Option<&str>) -> Result<f64> {
        let counted = basis.map_or(Ok(self.atoms.clone()), |basis| atoms(formula_of(basis)))?;
        // A basis counts the species by its one element besides hydrogen and oxygen.
        let keys = |atoms: &Atoms| {
            Vec::from_iter(atoms.clone().into_iter().filter(|(it, _)| it != "H" && it != "O"))
        };
        let moles = match (&keys(&self.atoms)[..], &keys(&counted)[..]) {
            _ if counted == self.atoms => 1.0,
            (own, [(element, count)]) if counted.len() == 1 || own.len() == 1 => {
                self.atoms.get(element).map_or(f64::NAN, |own| own / count)
            }
            _ => f64::NAN,
        };
        if moles.is_nan() {
            let (basis, formula) = (basis.unwrap_or_default(), &self.formula);
            return Err(Error::unit(format!(
                "`{basis}` is no basis that the atoms of `{formula}` convert to"
            ))
            .with_help("map it to a column of its own, and give the factor in a formula"));
        }
        let grams: f64 =
            counted.iter().map(|(element, count)| count * weight(element).unwrap_or(f64::NAN)).sum();
        Ok(if is_amount { moles } else { moles * grams / 1000.0 })
    }
}

fn is_amount(target: &Target) -> bool {
    target.unit.contains("mol")
}

/// The `N` of `as N` and of `NO3-N`.
fn formula_of(basis: &str) -> &str {
    let basis = basis.trim();
    let basis = basis
        .split_once(' ')
        .filter(|(word, _)| word.eq_ignore_ascii_case("as"))
        .map_or(basis, |(_, rest)| rest);
    basis.rsplit('-').find(|part| part.starts_with(char::is_alphabetic)).unwrap_or(basis).trim()
}

pub(crate) fn is_same_basis(one: &str, other: &str) -> bool {
    formula_of(one).eq_ignore_ascii_case(formula_of(other))
}

fn weight(element: &str) -> Option<f64> {
    ATOMIC_WEIGHTS.split(' ').find_map(|entry| entry.strip_prefix(element)?.strip_prefix('=')?.parse().ok())
}

/// Of a formula such as `Ca(NO3)2`. A sign of charge at its end is left out.
fn atoms(formula: &str) -> Result<Atoms> {
    let refused = || {
        Error::unit(format!("`{formula}` is no chemical formula of elements with a standard atomic weight"))
            .with_help("write it as in `NO3` or `Ca(OH)2`, without a charge")
    };
    let text: String = formula.trim().nfkc().collect();
    let (mut rest, mut open) = (text.strip_suffix(['+', '-', '−']).unwrap_or(&text), vec![Atoms::new()]);
    while let Some(first) = rest.chars().next() {
        let length =
            first.len_utf8() + rest[first.len_utf8()..].bytes().take_while(u8::is_ascii_lowercase).count();
        let (symbol, after) = rest.split_at(length);
        let (digits, after) = after.split_at(after.bytes().take_while(u8::is_ascii_digit).count());
        let count = if digits.is_empty() { 1.0 } else { digits.parse().map_err(|_| refused())? };
        let group = match symbol {
            "(" if digits.is_empty() => {
                open.push(Atoms::new());
                Atoms::new()
            }
            ")" => open.pop().ok_or_else(refused)?,
            _ => [(weight(symbol).map(|_| symbol.to_owned()).ok_or_else(refused)?, 1.0)].into(),
        };
        let atoms = open.last_mut().filter(|_| (1.0..1e6).contains(&count)).ok_or_else(refused)?;
        group.into_iter().for_each(|(element, number)| *atoms.entry(element).or_default() += count * number);
        rest = after;
    }
    open.pop().filter(|atoms| open.is_empty() && !atoms.is_empty()).ok_or_else(refused)
}
