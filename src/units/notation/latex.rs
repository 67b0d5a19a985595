//! Rewrites LaTeX and siunitx as everyday notation. A macro that is not known stays as a word,
//! so that it is reported and never skipped.

/// Macros that only choose a font or open a unit.
const STYLES: [&str; 16] = [
    "si",
    "unit",
    "mathrm",
    "text",
    "textrm",
    "rm",
    "mathit",
    "mathsf",
    "mbox",
    "operatorname",
    "left",
    "right",
    "ensuremath",
    "mathregular",
    "mathdefault",
    "textnormal",
];

const SIGNS: [(&str, &str); 19] = [
    ("cdot", "*"),
    ("times", "×"),
    ("mu", "µ"),
    ("upmu", "µ"),
    ("textmu", "µ"),
    ("Omega", "Ω"),
    ("textohm", "Ω"),
    ("circ", "°"),
    ("textdegree", "°"),
    ("deg", "°"),
    ("AA", "Å"),
    ("Delta", "Δ"),
    ("odot", "sun"),
    ("oplus", "earth"),
    ("textcelsius", "°C"),
    ("permil", "‰"),
    ("textperthousand", "‰"),
    ("textsuperscript", "^"),
    ("quad", " "),
];

const PREFIXES: [&str; 24] = [
    "quecto", "ronto", "yocto", "zepto", "atto", "femto", "pico", "nano", "micro", "milli", "centi", "deci",
    "deca", "hecto", "kilo", "mega", "giga", "tera", "peta", "exa", "zetta", "yotta", "ronna", "quetta",
];

/// What siunitx macros have said about the next unit.
struct Pending {
    prefix: String,
    power: i32,
}

pub(super) fn to_plain(text: &str) -> String {
    let mut plain = String::new();
    let mut pending = Pending { prefix: String::new(), power: 1 };
    // What each open brace turns into when it closes.
    let mut closers: Vec<&str> = Vec::new();
    let mut rest = text;
    while let Some(c) = rest.chars().next() {
        rest = &rest[c.len_utf8()..];
        match c {
            '\\' => {
                let length = rest.find(|c: char| !c.is_ascii_alphabetic()).unwrap_or(rest.len());
                let (name, after) = rest.split_at(length);
                rest = after;
                match name {
                    "" if rest.starts_with([',', ';', ':', '!', ' ']) => {
                        plain.push(' ');
                        rest = &rest[1..];
                    }
                    "" if rest.starts_with(['(', ')']) => rest = &rest[1..],
                    "" => {}
                    "frac" if rest.starts_with('{') => {
                        plain.push_str("((");
                        closers.extend(["))", ")/("]);
                        rest = &rest[1..];
                    }
                    _ => rest = write_macro(name, rest.trim_start(), &mut plain, &mut pending),
                }
            }
            '{' if plain.ends_with('^') => {
                plain.push('(');
                closers.push(")");
            }
            '{' => closers.push(""),
            '}' => {
                let closer = closers.pop().unwrap_or("}");
                plain.push_str(closer);
                if closer == ")/(" {
                    rest = rest.strip_prefix('{').unwrap_or(rest);
                }
            }
            '~' => plain.push(' '),
            '$' => {}
            _ => {
                plain.push_str(&std::mem::take(&mut pending.prefix));
                plain.push(c);
            }
        }
    }
    if pending.power != 1 || !pending.prefix.is_empty() {
        // `\per` or a prefix was left without its unit: let the grammar refuse it.
        plain.push('\\');
    }
    plain.replace("^(°)", "°").replace("^°", "°").replace("µ ", "µ")
}

/// Writes one macro, and gives the text that is left after its argument.
fn write_macro<'a>(name: &str, rest: &'a str, plain: &mut String, pending: &mut Pending) -> &'a str {
    match name {
        "per" => pending.power = pending.power.saturating_neg(),
        "square" => pending.power = pending.power.saturating_mul(2),
        "cubic" => pending.power = pending.power.saturating_mul(3),
        "squared" => plain.push_str("^2"),
        "cubed" => plain.push_str("^3"),
        "tothe" => plain.push('^'),
        _ if STYLES.contains(&name) => {}
        _ if PREFIXES.contains(&name) => pending.prefix.push_str(name),
        _ => match SIGNS.iter().find(|(known, _)| *known == name) {
            Some((_, sign)) => plain.push_str(sign),
            None => {
                let unit = std::mem::take(&mut pending.prefix) + name;
                plain.push_str(&match std::mem::replace(&mut pending.power, 1) {
                    1 => format!(" ({unit})"),
                    power => format!(" ({unit}^{power})"),
                });
            }
        },
    }
    rest
}
