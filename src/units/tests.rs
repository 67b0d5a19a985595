use super::*;

#[test]
fn the_built_in_registry_is_sound() {
    let registry = Registry::built_in();
    registry.check(0).unwrap();
    registry.lexicon().check_prefixed_clashes(registry.lexicon().units.len()).unwrap();
}
