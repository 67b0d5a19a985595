//! One spelling for all the ways to write a chemical formula. Amounts are exact, and never scaled: `Bi4Te6` is not `Bi2Te3`.

use std::collections::BTreeMap;

/// The order of the elements in an inorganic formula: from the most electropositive group, and in each from the
/// heaviest. Hydrogen stands between nitrogen and the chalcogens.
const ELEMENTS: &str = "Rn Xe Kr Ar Ne He Fr Cs Rb K Na Li Ra Ba Sr Ca Mg Be Lr No Md Fm Es Cf Bk Cm Am Pu Np U Pa Th Ac \
    Lu Yb Tm Er Ho Dy Tb Gd Eu Sm Pm Nd Pr Ce La Y Sc Hf Zr Ti Ta Nb V W Mo Cr Re Tc Mn Os Ru Fe Ir Rh Co Pt Pd Ni \
    Au Ag Cu Hg Cd Zn Tl In Ga Al B Pb Sn Ge Si C Bi Sb As P N H Po Te Se S O At I Br Cl F";
const LONGEST: usize = 500;
/// Amounts are counted in parts of this size.
const DECIMALS: u32 = 15;
const ONE: u128 = 10u128.pow(DECIMALS);

/// By the element's place in [`ELEMENTS`].
type Amounts = BTreeMap<(usize, &'static str), u128>;

/// `None` if the text is no formula.
pub(super) fn spelled(text: &str) -> Option<String> {
    let (text, mut all) = (without_markup(Some(text).filter(|it| it.len() <= LONGEST)?), Amounts::new());
    for (place, adduct) in text.split(['·', '⋅', '•']).enumerate() {
        let mut rest = adduct.trim();
        let times = if place > 0 { amount(&mut rest)? } else { ONE };
        add(&mut all, amounts(rest)?, times)?;
    }
    let term = |((_, element), amount): (&(usize, &str), &u128)| {
        let digits = format!("{}.{:0width$}", amount / ONE, amount % ONE, width = DECIMALS as usize);
        format!(
            "{element}{}",
            if *amount == ONE { "" } else { digits.trim_end_matches('0').trim_end_matches('.') }
        )
    };
    Some(all.iter().filter(|(_, amount)| **amount > 0).map(term).collect::<String>())
        .filter(|it| !it.is_empty())
}

/// Subscripts may be Unicode's, HTML's or TeX's.
fn without_markup(text: &str) -> String {
    let text = text.replace("<sub>", "").replace("</sub>", "").replace('$', "");
    let mut parts = text.split("_{");
    let first = parts.next().unwrap_or_default().to_owned();
    let text: String = [first].into_iter().chain(parts.map(|part| part.replacen('}', "", 1))).collect();
    let plain = |c: char| match c {
        '₀'..='₉' => char::from(b'0' + (c as u32 - '₀' as u32) as u8),
        '_' => ' ',
        other => other,
    };
    text.chars().map(plain).collect()
}

fn amounts(mut rest: &str) -> Option<Amounts> {
    let mut open = vec![(' ', Amounts::new())];
    while let Some(first) = rest.chars().next() {
        let length =
            first.len_utf8() + rest[first.len_utf8()..].bytes().take_while(u8::is_ascii_lowercase).count();
        let (symbol, after) = rest.split_at(length);
        rest = after.trim_start();
        let group = match symbol {
            "(" | "[" | "{" => {
                open.push((first, Amounts::new()));
                continue;
            }
            ")" | "]" | "}" => {
                open.pop().filter(|(start, _)| ["()", "[]", "{}"].contains(&&*format!("{start}{first}")))?.1
            }
            _ => [(ELEMENTS.split(' ').enumerate().find(|(_, element)| *element == symbol)?, ONE)].into(),
        };
        add(&mut open.last_mut()?.1, group, amount(&mut rest)?)?;
    }
    open.pop().map(|(_, all)| all).filter(|all| open.is_empty() && !all.is_empty())
}

/// Takes the number that a text starts with, or else one. `Ti02` is a slip for `TiO2`, and no amount.
fn amount(rest: &mut &str) -> Option<u128> {
    let (digits, after) =
        rest.split_at(rest.bytes().take_while(|it| it.is_ascii_digit() || *it == b'.').count());
    *rest = after.trim_start();
    if digits.is_empty() {
        return Some(ONE);
    }
    let (whole, fraction) = digits.split_once('.').unwrap_or((digits, "0"));
    let scale = 10u128.pow(DECIMALS.checked_sub(fraction.len() as u32)?);
    let whole: u32 =
        if whole.len() > 1 && whole.starts_with('0') { None } else { format!("0{whole}").parse().ok() }?;
    Some(u128::from(whole) * ONE + fraction.parse::<u128>().ok()? * scale)
}

fn add(all: &mut Amounts, group: Amounts, times: u128) -> Option<()> {
    for (element, amount) in group {
        let (sum, product) = (all.entry(element).or_default(), amount.checked_mul(times)?);
        *sum = sum.checked_add(Some(product / ONE).filter(|_| product % ONE == 0)?)?;
    }
    Some(())
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::spelled;

    #[test]
    fn formulas_of_the_same_atoms_are_spelled_alike() {
        for (wanted, texts) in [
            (
                "Bi2Te3",
                &["Bi₂Te₃", "Te3 Bi2", "Bi$_{2}$Te$_3$", "Bi<sub>2</sub>Te<sub>3</sub>", "Bi2.00Te3Se0"][..],
            ),
            ("Bi0.5Sb1.5Te3", &["(Bi0.25Sb0.75)2Te3", "Sb1.5 Bi.5 Te3", "(Bi2Te3)0.25(Sb2Te3)0.75"]),
            ("PbTe", &["Te1Pb1"]),
            ("Mg2Sn0.3Si0.7", &["Mg2[Si0.7(Sn0.1)3]"]),
            ("CuH10SO9", &["CuSO4·5H2O"]),
            ("Co", &["Co"]),
            ("CO", &["OC"]),
        ] {
            texts.iter().for_each(|text| assert_eq!(spelled(text).as_deref(), Some(wanted), "{text}"));
        }
        for text in [
            "",
            "Bi2Te3 1",
            "Bi2-xSbxTe3",
            "Ti02",
            "(Bi2]Te3",
            "PbTe:Na",
            "n-type",
            "2PbTe",
            "Fe³⁺",
            "Bi2.Te",
            "Pb1.2.3",
        ] {
            assert_eq!(spelled(text), None, "{text}");
        }
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: prop::test_runner::RngSeed::Fixed(1), ..Default::default() })]

        #[test]
        fn a_spelling_is_its_own(text in r"(Bi|Te|O|C|o|\(|\)|[0-9]|\.| |·|₂|é){0,12}") {
            let once = spelled(&text);
            prop_assert_eq!(once.as_deref().and_then(spelled), once);
        }
    }
}
