use serde_json::json;

use super::*;

fn in_unit(top: &str, unit: &str) -> String {
    pipeline(top, &format!("columns: {{v: {{unit: {unit}}}}}"))
}

#[test]
fn a_change_reaches_the_inputs_that_can_be_found_and_names_the_others_every_night() {
    let here = Scratch::new();
    here.write("p.yaml", in_unit("", "m"))
        .write("inbox/a.csv", "id,v\n1,10\n")
        .write("inbox/b.csv", "id,v\n2,20\n")
        .ok(&RUN);
    here.rename("inbox/a.csv", "archive/2026/x.txt").with(RUN, &["--compression", "zstd"]).is_calm();
    let foreseen = here.write("p.yaml", in_unit("", "cm")).with(RUN, &["--dry-run", "--json"]).json();
    assert_eq!(
        (&foreseen["outcome"], &foreseen["replaced"][0]["source"]),
        (&json!("dry_run"), &json!("inbox/b.csv"))
    );
    assert_eq!(here.parts("store/audit").len(), 2);
    for _ in 0..2 {
        here.ok(&RUN).says("still as they were read under earlier settings: \"inbox/a.csv\"");
        assert_eq!(here.exported(&[]), "1,10 2,0.2");
    }
    here.with(RUN, &["--archive", "archive"]).is_calm();
    here.ok(&RUN).is_calm();
    assert_eq!(here.exported(&[]), "1,0.1 2,0.2");
}

#[test]
fn a_dry_run_makes_no_store() {
    let here = Scratch::new();
    assert!(
        here.arrive("a.csv", "1,1")
            .with(NORMALIZE, &["--dry-run"])
            .stdout
            .contains("read  inbox/a.csv  it is new")
    );
    assert!(!here.path("store").exists());
}

#[test]
fn an_earlier_table_is_exported_from_its_files_or_else_from_its_inputs() {
    let here = Scratch::new();
    let top = "keep_inputs: true\nkey: id\naggregate: {all: {values: [v]}}";
    here.write("p.yaml", in_unit(top, "m"))
        .write("inbox/a.csv", "id,v\n1,10\n2,20\n")
        .write("inbox/b.csv", "id,v\n2,30\n")
        .ok(&RUN);
    here.remove("inbox/a.csv").remove("inbox/b.csv").write("p.yaml", in_unit(top, "cm")).ok(&RUN);
    here.has("1,0.1 2,0.3");
    let then = || [here.exported(&["--run", "1"]), here.exported(&["--run", "1", "--aggregate", "all"])];
    let before = then();
    assert!(before[0] == "1,10 2,30" && before[1].starts_with("20,"), "{before:?}");

    here.ok(&["prune", "store", "--older-than", "1 day"]);
    assert_eq!(here.parts("store/superseded").len(), 4);
    here.ok(&["prune", "store", "--older-than", "0 s"]);
    assert!(here.parts("store/superseded").is_empty());
    assert!(here.ok(&["verify", "store"]).stdout.contains("not checked: 4 pruned files"));
    assert_eq!(then(), before);
    here.ok(&["export", "store", "-o", "b.zip", "--license", "MIT"]);
    here.ok(&["verify", "b.zip", "--replay"]);
}

#[test]
fn a_pruned_table_without_its_inputs_is_refused() {
    let here = Scratch::new();
    here.arrive("a.csv", "1,1").ok(&NORMALIZE);
    here.arrive("a.csv", "1,2").ok(&NORMALIZE);
    here.ok(&["prune", "store", "--older-than", "0s"]);
    here.exits(1, &["export", "store", "--run", "1", "-o", "t.csv"])
        .says("the rows of inbox/a.csv were pruned");
    here.exits(2, &["prune", "store", "--older-than", "30"]).says("no length of time");
}

#[test]
fn a_source_that_leaves_the_pipeline_leaves_the_table_and_may_come_back() {
    let here = Scratch::new();
    let both = "columns: {id: {type: integer}, v: {unit: m}}\nsources: [{name: s, path: inbox}, {name: t, path: t.csv}]";
    here.write("p.yaml", both).arrive("a.csv", "1,1").write("t.csv", "id,v [m]\n2,2\n").ok(&RUN);
    here.write("p.yaml", pipeline("", ""))
        .ok(&RUN)
        .says("no longer has the source `t`, so the rows of \"t.csv\" leave");
    here.has("1,1");
    here.write("p.yaml", both).ok(&RUN);
    here.has("1,1 2,2");
}
