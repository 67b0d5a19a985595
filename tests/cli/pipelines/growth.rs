//! The quick ways against the general ones, and what must not grow faster than the work.

use super::*;

/// The join of the main table hashes, and that of a table sorts.
#[test]
fn a_hashed_join_has_the_rows_of_a_sorted_one_in_any_memory() {
    let side = |rows: u64, step: u64, value: &str| {
        let key = |row: u64| {
            if row.is_multiple_of(17) {
                ",1".to_owned()
            } else {
                format!("k{},{}", row * step % 211, row * step % 3)
            }
        };
        format!(
            "a,b,{value} (m)\n{}",
            String::from_iter((0..rows).map(|row| format!("{},{row}.1\n", key(row))))
        )
    };
    let (left, right) = (side(500, 7, "x"), side(900, 5, "y"));
    let columns = "columns: {a: {type: text}, b: {type: integer}, x: {unit: m}, y: {unit: m, uncertainty: {relative: 1 %}}}\n\
        sources: [{name: l, path: l.csv}, {name: r, path: r.csv}]";
    for duplicates in ["first", "last", "all"] {
        let (files, how) =
            ([("l.csv", &*left), ("r.csv", &*right)], format!("by: [a, b], duplicates: {duplicates}"));
        let (sorted, _) = replayed(
            &format!("{columns}\ntables: {{t: {{from: l, steps: [{{join: {{with: r, {how}}}}}]}}}}"),
            &files,
        );
        let (hashed, said) = replayed(&format!("{columns}\njoin: [{{left: l, right: r, {how}}}]"), &files);
        assert_eq!(hashed.ok(&["run", "p.yaml", "-o", "small", "--memory", "10kB"]).stderr, said);
        assert_says(&said, &["with no match in `r`"]);
        for (store, column) in ["store/data", "small/data"]
            .into_iter()
            .flat_map(|it| ["x", "y", "y_u"].map(|column| (it, column)))
        {
            assert_eq!(
                hashed.table(store).numbers(column),
                made(&sorted, "t").numbers(column),
                "{duplicates} {store} {column}"
            );
        }
    }
}

#[test]
fn among_many_sources_a_file_names_its_own_shared_error_alone() {
    let sources = Vec::from_iter((0..20).map(|it| format!("{{name: s{it}, path: {it}.csv}}"))).join(", ");
    let pipeline = format!(
        "columns: {{x: {{unit: m, uncertainty: {{absolute: 1 m, shared: true}}}}}}\nsources: [{sources}]\n\
        aggregate: {{m: {{values: [x]}}, n: {{values: {{x: mean(x) + 0 * max(x)}}}}}}"
    );
    let scratch = folder(&pipeline, &[]);
    (0..20).for_each(|it| _ = scratch.write(&format!("{it}.csv"), format!("x (m)\n{it}\n{it}\n")));
    run(&scratch);
    assert_eq!(
        Table::read(&scratch.parts("store/data")[0]).meta("x_u_shared", "shared_errors"),
        r#"{"s0":"s0/x"}"#
    );
    ["m", "n"]
        .iter()
        .for_each(|name| assert_near(made(&scratch, name).numbers("x_u"), &[20f64.sqrt().recip()]));
}

#[test]
fn an_unknown_unit_is_not_given_the_count_of_those_that_are_not_listed() {
    let rows = String::from_iter((0..3000).map(|it| {
        format!(
            "1.5,m\n1.5,zq{}\n",
            String::from_iter([1, 26, 676].map(|step| (b'a' + (it / step % 26) as u8) as char))
        )
    }));
    let said = Scratch::new()
        .write("a.csv", format!("value,unit\n{rows}"))
        .ok(&["normalize", "a.csv", "-o", "s"])
        .stderr;
    assert!(said.contains("rows: further texts") && !said.contains("rows: `zq"), "{said}");
}
