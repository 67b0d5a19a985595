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

/// Row i of 40,000 has t = i s and x = (7919 i mod 40,000) m, with 2 m of its own and 3 m that all share.
fn one_large_group(rest: &str) -> Scratch {
    let rows = String::from_iter((0..40_000u64).map(|row| format!("k,{row},{}\n", row * 7919 % 40_000)));
    let columns = "columns: {k: {type: text}, t: {unit: s}, x: {unit: m, uncertainty: [{absolute: 2 m}, {absolute: 3 m, shared: true}]}}";
    let scratch = folder(
        &format!("{columns}\nsources: [{{name: a, path: a.csv}}]\n{rest}"),
        &[("a.csv", &format!("k,t (s),x (m)\n{rows}"))],
    );
    scratch.ok(&["run", "p.yaml", "-o", "store", "--memory", "1MB"]);
    scratch
}

#[test]
fn a_large_group_is_aggregated_in_pieces_with_its_correlations() {
    let scratch = one_large_group(
        "aggregate:\n  plain: {values: [x], method: weighted}\n  scattered: {by: [k], values: [x], scatter: true}\n  \
         weighted: {values: {x: mean(x)}, method: birge}\n  \
         all: {values: {s: sum(x), mid: median(x), at: 'at_max(t, x)', area: 'integral(x, t)', sd: std(x), \
         d: max(x) - min(x), none: sum(x) - 40000 * mean(x)}}",
    );
    let (n, cell) =
        (40_000f64, |table: &str, column: &str| made(&scratch, table).numbers(column)[0].unwrap());
    let (deviation, last) = ((n * (n + 1.0) / 12.0).sqrt(), 39_999.0 * 7919.0 % n);
    let (of_mean, at) =
        ((4.0 / n + 9.0).sqrt(), (0..40_000u64).position(|row| row * 7919 % 40_000 == 39_999).unwrap());
    for (table, column, wanted) in [
        ("plain", "x", 19_999.5),
        ("plain", "x_u", of_mean),
        ("scattered", "x_u", (deviation * deviation / n + 9.0).sqrt()),
        ("weighted", "x_u", of_mean * deviation / 2.0),
        ("all", "s", n * 19_999.5),
        ("all", "s_u", n * of_mean),
        ("all", "mid", 19_999.5),
        ("all", "mid_u", 11f64.sqrt()),
        ("all", "at", at as f64),
        ("all", "area", n * 19_999.5 - last / 2.0),
        ("all", "area_u", (4.0 * (n - 1.5) + 9.0 * (n - 1.0) * (n - 1.0)).sqrt()),
        ("all", "sd", deviation),
        ("all", "sd_u", 2.0 / (n - 1.0).sqrt()),
        ("all", "d_u", 8f64.sqrt()),
    ] {
        assert!(
            (cell(table, column) / wanted - 1.0).abs() < 1e-10,
            "{table} {column}: {} for {wanted}",
            cell(table, column)
        );
    }
    assert!(cell("all", "none_u") < 1e-6);
}

#[test]
fn a_large_group_keeps_its_order_from_piece_to_piece() {
    let scratch = one_large_group(
        "tables:\n  s: {steps: [{series: {along: t, derive: {c: cumulative(x), p: previous(t), f: x - first(x)}}}]}\n  \
         r: {steps: [{resample: {along: t, every: 8191.5 s}}]}\n  u: {steps: [{unique: {by: k, keep: last}}]}",
    );
    let (x, series) = (|row: u64| (row * 7919 % 40_000) as f64, made(&scratch, "s"));
    assert!(series.numbers("p").into_iter().eq((0..40_000u32).map(|row| row.checked_sub(1).map(f64::from))));
    assert_near(series.numbers("f_u").split_off(39_999), &[8f64.sqrt()]);
    assert_near(series.numbers("c").split_off(39_999), &[40_000.0 * 19_999.5 - x(39_999) / 2.0]);
    assert_near(
        series.numbers("c_u").split_off(39_999),
        &[(4.0 * 39_998.5 + 9.0 * 39_999f64.powi(2)).sqrt()],
    );
    let between = |row: u64| x(row).midpoint(x(row + 1));
    assert_near(
        made(&scratch, "r").numbers("x"),
        &[0.0, between(8191), x(16_383), between(24_574), x(32_766)],
    );
    assert_eq!(made(&scratch, "u").numbers("t"), [Some(39_999.0)]);
}

/// A limit on the size of files stands in for a full disk.
#[cfg(unix)]
#[test]
fn a_full_spill_disk_is_an_error_that_leaves_nothing() {
    let rows = String::from_iter((0..20_000).map(|row| format!("{}\n", row % 7)));
    let pipeline = "columns: {x: {unit: m, uncertainty: {relative: 1 %}}}\nsources: [{name: a, path: '*.csv'}]\ntables: {t: {steps: [{sort: [x]}]}}";
    let scratch = folder(pipeline, &[("a.csv", "x (m)\n1\n")]);
    run(&scratch);
    scratch.write("b.csv", format!("x (m)\n{rows}"));
    std::fs::create_dir(scratch.path("spill")).unwrap();
    let script = "trap '' XFSZ; ulimit -f 400; TMPDIR=spill exec \"$0\" run p.yaml -o store --memory 1MB";
    let mut shell = std::process::Command::new("sh");
    let done = shell
        .args(["-c", script, env!("CARGO_BIN_EXE_sicanon")])
        .current_dir(scratch.path(""))
        .output()
        .unwrap();
    assert_eq!(done.status.code(), Some(2));
    assert_says(&String::from_utf8_lossy(&done.stderr), &["past the memory limit in spill", "TMPDIR"]);
    assert_eq!(std::fs::read_dir(scratch.path("spill")).unwrap().count(), 0);
    scratch.ok(&["verify", "store"]);
    assert_eq!(made(&scratch, "t").numbers("x"), [Some(1.0)]);
}

#[test]
fn among_many_sources_an_export_keeps_the_keys_and_the_number_of_each_source_s_errors() {
    let source = |it| {
        let more = if it == 0 { ", {absolute: 1 m, shared: rule}" } else { "" };
        let errors = format!("[{{absolute: 1 m, shared: {{by: [paper]}}}}{more}]");
        format!("{{name: s{it}, path: {it}.csv, columns: {{x: {{from: x, uncertainty: {errors}}}}}}}")
    };
    let (sources, means) =
        (Vec::from_iter((0..17).map(source)).join(", "), "aggregate: {m: {by: [g], values: [x]}}");
    let columns = "columns: {paper: {type: text}, g: {type: integer}, x: {unit: m}}";
    let scratch = folder(&format!("{columns}\nsources: [{sources}]\n{means}"), &[]);
    for it in 0..17 {
        let rows = String::from_iter(["a", "b", "c", "d"].map(|paper| format!("{paper},{it},1\n")));
        scratch.write(&format!("{it}.csv"), format!("paper,g,x (m)\n{rows}"));
    }
    run(&scratch);
    // Four papers average their errors down by two, and the first source has one more that does not.
    let expected = [vec![1.25f64.sqrt()], vec![0.5; 16]].concat();
    assert_near(made(&scratch, "m").numbers("x_u"), &expected);

    scratch.ok(&["export", "store", "-o", "all.parquet"]);
    scratch.write("again.yaml", format!("{columns}\nsources: [{{name: e, path: all.parquet}}]\n{means}"));
    scratch.ok(&["run", "again.yaml", "-o", "again"]);
    let again = Table::read(&scratch.path("again/aggregates/m.parquet"));
    assert_near(again.numbers("x_u")[1..].to_vec(), &expected[1..]);
}

#[test]
fn a_large_group_keeps_the_uncertainty_of_a_sum_above_its_baseline() {
    let rows = 33_000;
    let scratch = folder(
        "columns: {t: {unit: s}, x: {unit: m, uncertainty: {absolute: 1 m}}}\nsources: [{name: a, path: a.csv}]\n\
         tables: {s: {steps: [{series: {along: t, derive: {b: x - first(x)}}}, {aggregate: {values: {total: sum(b)}}}]}}",
        &[("a.csv", &format!("t (s),x (m)\n{}", String::from_iter((0..rows).map(|t| format!("{t},5\n")))))],
    );
    run(&scratch);
    // Each of the other rows counts once, and the first as often as there are others.
    let others = f64::from(rows - 1);
    assert_near(made(&scratch, "s").numbers("total_u"), &[(others + others * others).sqrt()]);
}
