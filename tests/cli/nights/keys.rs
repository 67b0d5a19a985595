use serde_json::json;

use super::*;

#[test]
fn an_equal_overlap_is_silent_and_rewrites_nothing_even_in_other_units() {
    let here = Scratch::new();
    here.write("inbox/a.csv", "depth [cm],T [degC]\n100,1\n200,2\n").with(NORMALIZE, &["--key", "depth"]);
    here.write("inbox/b.csv", "T [K],depth [m]\n275.15,2\n276.15,3\n").ok(&NORMALIZE).is_calm();
    here.has("1,274.15 2,275.15 3,276.15");
    let run = &here.ok(&["log", "store", "--run", "2", "--json"]).json()[0];
    assert_eq!((&run["retired"], &run["left_out"]), (&json!([]), &json!({"inbox/b.csv": {"equal": 1}})));
}

#[test]
fn the_first_or_the_last_to_arrive_stands_and_both_are_named() {
    for (conflicts, table) in [("last", "1,1 2,9 3,3"), ("first", "1,1 2,2 3,3")] {
        let here = Scratch::new();
        here.write("p.yaml", pipeline(&format!("key: id\nconflicts: {conflicts}"), ""));
        here.arrive("z.csv", "1,1 2,2").ok(&RUN);
        let said = here.arrive("a.csv", "2,9 3,3").ok(&RUN);
        said.says("inbox/a.csv: it has other values than inbox/z.csv for 1 key; at id = 2");
        said.says("v is 9.0 m here and 2.0 m there");
        here.has(table);
        here.ok(&RUN).is_calm();
    }
}

#[test]
fn a_conflict_that_is_an_error_spares_other_files_under_keep_going() {
    let here = Scratch::new();
    here.write("p.yaml", pipeline("key: id\nconflicts: error", "")).arrive("a.csv", "1,1").ok(&RUN);
    here.arrive("b.csv", "1,2 2,2")
        .arrive("c.csv", "1,1 3,3")
        .exits(1, &RUN)
        .says("other values than inbox/a.csv");
    here.has("1,1");
    here.exits(1, &[&RUN[..], &["--keep-going"]].concat());
    here.has("1,1 3,3");
}

#[test]
fn null_and_repeated_keys_are_counted_and_named() {
    let here = Scratch::new();
    let said = here.write("p.yaml", pipeline("key: id", "")).arrive("a.csv", "1,1 ,2 3,3 1,1 ,4").ok(&RUN);
    said.says("2 rows left out for a null in the key; the first is row 2");
    said.says("1 row left out for a key that the file repeats; the first is row 4, at id = 1");
    here.has("1,1 3,3");
    assert_eq!(here.table("store/shadowed").texts("shadowed_reason"), ["no_key", "repeated", "no_key"]);
    let origin = &here.ok(&["explain", "store", "--column", "v", "--row", "2", "--json"]).json()["origin"];
    assert_eq!((&origin["row"], &origin["line"]), (&json!(3), &json!(4)));
}

#[test]
fn a_key_can_be_given_changed_and_taken_away() {
    let here = Scratch::new();
    here.write("p.yaml", pipeline("", "")).arrive("a.csv", "1,1 2,1").arrive("b.csv", "2,1 3,5").ok(&RUN);
    for (top, table) in [("key: id", "1,1 2,1 3,5"), ("key: v", "2,1 3,5"), ("", "1,1 2,1 2,1 3,5")] {
        let run = here.write("p.yaml", pipeline(top, "")).with(RUN, &["--json"]).json();
        assert_eq!((&run["outcome"], &run["sources"][0]["status"]), (&json!("committed"), &json!("skipped")));
        here.has(table);
    }
}

#[test]
fn keys_still_meet_after_their_column_is_widened() {
    let here = Scratch::new();
    here.arrive("a.csv", "1,1 2,2").arrive("b.csv", "2,2").with(NORMALIZE, &["--key", "id"]);
    here.arrive("c.csv", "1,7 2.5,3").ok(&NORMALIZE);
    here.has("2,2 1,7 2.5,3");
}

#[test]
fn a_key_that_names_no_column_is_refused() {
    let here = Scratch::new();
    here.write("p.yaml", pipeline("key: idd", ""))
        .arrive("a.csv", "1,1")
        .exits(1, &RUN)
        .says("no column `idd`");
    here.exits(1, &[&NORMALIZE[..], &["--key", "time"]].concat())
        .says("no column \"time\", which is part of the key");
}

#[test]
fn a_withdrawn_file_stays_out_until_its_name_brings_new_bytes_and_aggregates_follow() {
    let here = Scratch::new();
    here.write("p.yaml", pipeline("key: id\naggregate: {all: {values: [v]}}", ""));
    here.arrive("a.csv", "1,1 2,3").arrive("b.csv", "2,9").ok(&RUN);
    here.rename("inbox/a.csv", "away/a.csv").ok(&["withdraw", "store", "b.csv", "--reason", "on the bench"]);
    assert_eq!(here.table("store/aggregates").numbers("v"), [Some(2.0)]);
    assert!(here.ok(&["log", "store", "--run", "2"]).stdout.contains("inbox/b.csv: on the bench"));
    here.exits(2, &["withdraw", "store", "inbox/b.csv", "--reason", "again"])
        .says("withdrawn already, in run 2");
    here.rename("away/a.csv", "inbox/a.csv").rename("inbox/b.csv", "inbox/old/b.csv").ok(&RUN).is_calm();
    here.has("1,1 2,3");
    here.arrive("b.csv", "2,4").ok(&RUN);
    here.has("1,1 2,4");
}
