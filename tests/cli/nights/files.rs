use serde_json::json;

use super::*;

#[test]
fn a_moved_file_is_explained_and_bundled_under_its_new_name() {
    let here = Scratch::new();
    here.arrive("a.csv", "1,1 2,x").ok(&NORMALIZE);
    here.rename("inbox/a.csv", "inbox/2026/b.csv")
        .ok(&NORMALIZE)
        .says("it has moved from inbox/a.csv")
        .is_calm();
    here.has("1,1 2,");
    let cell =
        here.ok(&["explain", "store", "--column", "v", "--row", "2", "--source", "b.csv", "--json"]).json();
    assert!(cell["rejected"].is_string() && cell["origin"]["text"] == "x", "{cell}");
    here.ok(&["export", "store", "-o", "b.zip", "--license", "MIT"]);
    here.remove("inbox/2026/b.csv").ok(&["verify", "b.zip", "--replay"]);
}

#[test]
fn rotated_logs_keep_their_rows_once() {
    let here = Scratch::new();
    here.write("p.yaml", pipeline("", "grows: true")).arrive("log.csv", "1,1").ok(&RUN);
    here.arrive("log.1.csv", "1,1 2,2").arrive("log.csv", "3,3").ok(&RUN).is_calm();
    here.rename("inbox/log.1.csv", "inbox/log.2.csv").rename("inbox/log.csv", "inbox/log.1.csv");
    here.arrive("log.csv", "4,4").ok(&RUN).is_calm();
    here.has("1,1 2,2 3,3 4,4");
}

#[test]
fn a_copy_is_taken_only_on_request() {
    let here = Scratch::new();
    here.arrive("a.csv", "1,1")
        .arrive("b.csv", "1,1")
        .ok(&NORMALIZE)
        .says("inbox/b.csv: it is a copy of inbox/a.csv")
        .says("--keep-copies");
    here.has("1,1");
    here.with(NORMALIZE, &["--keep-copies"]).is_calm();
    here.ok(&NORMALIZE).is_calm();
    here.has("1,1 1,1");
}

#[test]
fn a_file_that_grows_adds_a_part_and_replays_from_its_start() {
    let here = Scratch::new();
    here.write("inbox/a.csv", "id,v [m]\n1,1\n2,2")
        .with(NORMALIZE, &["--grows"])
        .says("its last line is unfinished");
    here.has("1,1");
    here.arrive("a.csv", "1,1 2,25").with(NORMALIZE, &["--grows"]);
    assert_eq!((here.parts("store/data").len(), here.parts("store/superseded").len()), (2, 0));
    here.arrive("a.csv", "1,1 2,25 3,3").has("1,1 2,25");
}

#[test]
fn a_growing_file_that_was_edited_is_pointed_out() {
    let here = Scratch::new();
    here.write("p.yaml", pipeline("keep_inputs: true", "grows: true")).arrive("a.csv", "1,1 2,2").ok(&RUN);
    here.write("inbox/a.csv", "id,v [m]\r\n1,1\r\n2,2\r\n3,3\r\n").ok(&RUN).is_calm();
    here.has("1,1 2,2 3,3");
    let cell = here.ok(&["explain", "store", "--row", "1", "--column", "v", "--json"]).json();
    assert_eq!(cell["origin"]["line"], 2);
    here.arrive("a.csv", "1,1 2,7 3,3")
        .ok(&RUN)
        .says("it repeats 2 of them")
        .says("withdraw STORE inbox/a.csv@2");
    here.ok(&["withdraw", "store", "inbox/a.csv@2", "--reason", "edited"]);
    here.has("1,1 2,7 3,3");
}

#[test]
fn a_cut_line_of_a_logger_is_no_row() {
    let here = Scratch::new();
    let header = "\"TOA5\",\"S\"\r\n\"RECORD\",\"p\"\r\n\"RN\",\"hPa\"\r\n\"\",\"Avg\"\r\n";
    here.write("inbox/a.dat", format!("{header}1,1007.7\r\n2,10")).ok(&NORMALIZE).says("line 6 has no end");
    here.has("1,100770");
    here.with(NORMALIZE, &["--last-line", "6"]);
    here.has("1,100770 2,1000");
}

#[test]
fn a_shrinking_file_and_a_renamed_column_are_pointed_out() {
    let here = Scratch::new();
    here.arrive("a.csv", "1,1 2,2").ok(&NORMALIZE);
    here.arrive("a.csv", "3,3").ok(&NORMALIZE).says("it has shrunk from 2 rows to 1").says("--grows");
    here.write("inbox/b.csv", "id,level [m]\n4,4\n")
        .ok(&NORMALIZE)
        .says("it lacks \"v\", which inbox/a.csv had, and has \"level\"");
}

#[test]
fn values_come_from_names_and_from_the_first_header_that_is_there() {
    let here = Scratch::new();
    let columns = "{sample: {type: text}, T: {unit: K}, day: {type: date}, v: {unit: m}}";
    let mapping = "{sample: {file_name: '{}/*'}, T: {file_name: '{}C_*', unit: degC}, day: {file_name: '*_{}.csv'}, v: {from: [v, L]}}";
    here.write(
        "p.yaml",
        format!("columns: {columns}\nsources: [{{name: s, path: inbox, columns: {mapping}}}]"),
    );
    here.write("inbox/A/20C_20260131.csv", "v [cm]\n5\n").write("inbox/B/20C_20260131.csv", "v [cm]\n5\n");
    here.write("inbox/B/30C_20260201.csv", "L [m]\n0.06\n").ok(&RUN).is_calm();
    here.has("A,293.15,2026-01-31,0.05 B,293.15,2026-01-31,0.05 B,303.15,2026-02-01,0.06");
    here.write("inbox/B/notes.csv", "v [m]\n1\n").exits(1, &RUN).says("its name does not fit `{}C_*`");
}

#[test]
fn a_new_file_converts_no_other_again() {
    let here = Scratch::new();
    let sources = "[{name: l, path: inbox}, {name: r, path: right}]";
    let join = "[{left: l, right: r, by: [id]}]";
    here.write("p.yaml", format!("columns: {{id: {{type: integer}}, v: {{unit: m}}, w: {{unit: m}}}}\nsources: {sources}\njoin: {join}"));
    let read = || {
        let sources = here.with(RUN, &["--json"]).json()["sources"].as_array().unwrap().clone();
        json!(Vec::from_iter(
            sources.iter().filter(|source| source["status"] == "read").map(|source| &source["name"])
        ))
    };
    here.arrive("a.csv", "1,1").arrive("b.csv", "2,2").write("right/a.csv", "id,w [m]\n1,10\n").ok(&RUN);
    here.arrive("c.csv", "3,<0.05");
    assert_eq!(read(), json!(["inbox/c.csv"]));
    here.write("right/b.csv", "id,w [m]\n2,20\n");
    assert_eq!(read(), json!(["inbox/b.csv", "right/b.csv"]));
    here.write("right/b.csv", "id,w [m]\n2,21\n").ok(&RUN);
    let columns = ["--column", "id", "--column", "w"];
    assert_eq!(here.exported(&columns), "1,10 2,21 3,");
    here.ok(&["verify", "store", "--replay"]);

    here.rename("right/a.csv", "away/a.csv")
        .arrive("d.csv", "1,4")
        .ok(&RUN)
        .says("the joins did not see the rows of \"right/a.csv\"");
    assert_eq!(here.exported(&columns), "1,10 2,21 3, 1,");
    here.with(RUN, &["--archive", "away"]).is_calm();
    here.ok(&["withdraw", "store", "right/b.csv", "--reason", "drifted", "--archive", "away"]);
    assert_eq!(here.exported(&columns), "1,10 2, 3, 1,10");
    here.ok(&["verify", "store", "--replay", "--root", "."]);
}
