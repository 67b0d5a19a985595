//! Holds the modules to the floors that `src/lib.rs` lists, and the files of each to an order without circles.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::Path;

/// The names from the crate's root down to a module or an item.
type Place = Vec<String>;

/// They start their work through `api`, so that each does it in the same way.
const FRONT_ENDS: [&str; 2] = ["cli", "binding"];
const BEHIND_THE_API: [&str; 5] = ["run", "plan", "convert", "pipeline", "cluster"];

/// Modules whose files call on each other by their nature: a registry keeps what it has worked out, a text
/// file may turn out to be another table, and a planner and its binding ask each other. The list only shrinks.
const KNOTS: [&str; 3] = ["plan", "read", "units"];

/// The code of each module, without comments and tests.
struct Modules(BTreeMap<Place, String>);

impl Modules {
    fn of_this_crate() -> Self {
        let mut modules = Self(BTreeMap::new());
        modules.add(&Path::new(env!("CARGO_MANIFEST_DIR")).join("src"), &[]);
        modules
    }

    fn add(&mut self, path: &Path, place: &[String]) {
        for entry in fs::read_dir(path).unwrap() {
            let path = entry.unwrap().path();
            let name = path.file_stem().unwrap().to_str().unwrap();
            let below = [place, &[name.to_owned()]].concat();
            if name == "tests" || name == "bin" {
                continue;
            } else if path.is_dir() {
                self.add(&path, &below);
            } else if path.extension().is_some_and(|extension| extension == "rs") {
                let text = fs::read_to_string(&path).unwrap().replace("\r\n", "\n");
                let code = text.split("\nmod tests {").next().unwrap().lines();
                let code: Vec<&str> = code.filter(|line| !line.trim_start().starts_with("//")).collect();
                self.0.insert(
                    if matches!(name, "mod" | "lib") { place.to_vec() } else { below },
                    code.join("\n"),
                );
            }
        }
    }

    /// The paths in a module's code that start at `crate`, `super`, `self` or a child of its own.
    fn paths(&self, module: &[String]) -> Vec<Place> {
        let code =
            self.0[module].replace("::", " :: ").replace('{', " { ").replace('}', " } ").replace(',', " , ");
        let is_part = |sign: char| sign.is_alphanumeric() || "_:{},".contains(sign);
        let words: Vec<&str> = code.split(|sign| !is_part(sign)).filter(|word| !word.is_empty()).collect();
        let mut found = Vec::new();
        for at in (1..words.len() - 1).filter(|&at| words[at + 1] == "::" && words[at - 1] != "::") {
            let is_child = self.0.contains_key(&[module, &[words[at].to_owned()]].concat());
            if is_child || matches!(words[at], "crate" | "super" | "self") {
                branches(&mut words[at..].iter().copied().peekable(), module.to_vec(), &mut found);
            }
        }
        found
    }

    /// For each module, those that define what it names. A re-export counts as what it leads to.
    fn uses(&self) -> BTreeMap<&Place, BTreeSet<Place>> {
        let paths: BTreeMap<&Place, Vec<Place>> =
            self.0.keys().map(|module| (module, self.paths(module))).collect();
        let definer = |path: &Place| {
            let mut path = path;
            loop {
                let depth = (0..=path.len()).rfind(|&depth| self.0.contains_key(&path[..depth])).unwrap();
                let leads_on = |other: &&Place| other.len() > depth + 1 && other.last() == path.get(depth);
                let module = path[..depth].to_vec();
                match paths[&module].iter().filter(|other| other.starts_with(&module)).find(leads_on) {
                    Some(deeper) if self.0.contains_key(&deeper[..=depth]) => path = deeper,
                    _ => return module,
                }
            }
        };
        paths.iter().map(|(&module, paths)| (module, paths.iter().map(definer).collect())).collect()
    }

    fn upward_uses(&self) -> Vec<String> {
        let mut floors = BTreeMap::new();
        for (floor, paragraph) in self.0[&vec![]].split("\n\n").enumerate() {
            let declared = paragraph.lines().filter_map(|line| line.split_once("mod ")?.1.strip_suffix(';'));
            floors.extend(declared.map(|name| (name, floor)));
        }
        let mut faults = Vec::new();
        for (user, used) in self.uses().into_iter().filter(|(user, _)| !user.is_empty()) {
            for used in used.iter().filter(|used| used.first().is_some_and(|top| *top != user[0])) {
                if floors[&*used[0]] >= floors[&*user[0]] {
                    faults.push(format!("{} uses {}", user.join("::"), used.join("::")));
                }
            }
        }
        faults
    }

    /// The modules that lie on a circle of siblings, or lead to one.
    fn circles(&self) -> Vec<String> {
        let mut needs: BTreeMap<Place, BTreeSet<Place>> = BTreeMap::new();
        for (user, used) in self.uses() {
            for used in used {
                if let Some(fork) = user.iter().zip(&used).position(|(one, other)| one != other) {
                    needs.entry(user[..=fork].to_vec()).or_default().insert(used[..=fork].to_vec());
                }
            }
        }
        while let Some(free) =
            needs.keys().find(|module| needs[*module].iter().all(|used| !needs.contains_key(used))).cloned()
        {
            needs.remove(&free);
        }
        let stuck = |used: &BTreeSet<Place>| {
            Vec::from_iter(used.iter().filter(|used| needs.contains_key(*used)).map(|used| used.join("::")))
        };
        needs
            .iter()
            .map(|(user, used)| format!("{} uses {}", user.join("::"), stuck(used).join(", ")))
            .collect()
    }
}

/// Follows a path such as `crate::a::{b, c::d}` to each of its ends.
fn branches<'a>(
    words: &mut std::iter::Peekable<impl Iterator<Item = &'a str>>,
    mut place: Place,
    ends: &mut Vec<Place>,
) {
    while let Some(word) = words.next_if(|word| !matches!(*word, "}" | ",")) {
        match word {
            "{" => loop {
                branches(words, place.clone(), ends);
                if words.find(|word| matches!(*word, "}" | ",")) != Some(",")
                    || words.next_if_eq(&"}").is_some()
                {
                    return;
                }
            },
            "crate" => place.clear(),
            "super" => drop(place.pop()),
            "self" => (),
            name => place.push(name.to_owned()),
        }
        if words.next_if_eq(&"::").is_none() {
            break;
        }
    }
    ends.push(place);
}

#[test]
fn no_module_reaches_upward() {
    assert_eq!(Modules::of_this_crate().upward_uses(), [""; 0]);
}

#[test]
fn no_files_use_each_other_in_a_circle() {
    let circles = Modules::of_this_crate().circles();
    let user =
        |line: &str| line.split(' ').next().unwrap().rsplit_once("::").unwrap_or_default().0.to_owned();
    let tangled: BTreeSet<String> = circles.iter().map(|line| user(line)).collect();
    assert_eq!(Vec::from_iter(tangled), KNOTS, "{circles:#?}");
}

#[test]
fn front_ends_start_no_work_of_their_own() {
    let modules = Modules::of_this_crate();
    let fronts =
        modules.0.keys().filter(|module| module.first().is_some_and(|top| FRONT_ENDS.contains(&&**top)));
    let paths = fronts.flat_map(|module| modules.paths(module).into_iter().map(move |path| (module, path)));
    let behind: Vec<_> =
        paths.filter(|(_, path)| path.len() > 1 && BEHIND_THE_API.contains(&&*path[0])).collect();
    assert!(behind.is_empty(), "{behind:?}");
}

#[test]
fn faults_are_found_behind_groups_and_re_exports() {
    let modules = [
        ("", "mod low;\n\nmod high;\npub use high::Top;"),
        ("low", "mod a; mod b; pub(crate) use self::b::B;"),
        ("low a", "use super::B; use crate::{low::b, Top};"),
        ("low b", "fn f() { super::a::g() }"),
        ("high", "use crate::low::B;"),
    ];
    let modules = Modules(
        modules.map(|(place, code)| (place.split_whitespace().map(Into::into).collect(), code.into())).into(),
    );
    assert_eq!(modules.upward_uses(), ["low::a uses high"]);
    assert_eq!(
        modules.circles(),
        ["high uses low", "low uses high", "low::a uses low::b", "low::b uses low::a"]
    );
}
