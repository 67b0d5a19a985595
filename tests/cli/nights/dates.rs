use super::*;

/// In the European Union, clocks change at 01:00 UTC on the last Sundays of March and October.
#[test]
fn the_hour_that_comes_twice_goes_by_the_order_and_a_lone_one_is_rejected() {
    let here = Scratch::new();
    let times = [
        "2025-03-30 02:30",
        "2025-10-26 01:30",
        "2025-10-26 02:30",
        "2025-10-26 02:00",
        "2025-10-26 03:00",
        "2026-10-25 02:15",
    ];
    here.write("inbox/a.csv", format!("time,n\n{}", times.map(|time| format!("{time},1\n")).concat()));
    here.with(NORMALIZE, &["--timezone", "Europe/Berlin"])
        .says("2 cells rejected")
        .says("does not exist in Europe/Berlin");
    let utc = ["2025-10-25T23:30", "2025-10-26T00:30", "2025-10-26T01:00", "2025-10-26T02:00"]
        .map(|time| format!("{time}:00Z"));
    let stored = here.table("store/data").texts("time");
    assert_eq!((&*stored[0], &stored[1..5], &*stored[5]), ("null", &utc[..], "null"));
    assert!(here.table("store/rejects").texts("reason")[1].contains("happened twice"));
    here.ok(&["verify", "store", "--replay"]);
}

#[test]
fn other_files_prove_the_order_of_day_and_month() {
    for command in [NORMALIZE, RUN] {
        let here = Scratch::new();
        here.write(
            "p.yaml",
            "columns: {date: {type: date}, n: {type: integer}}\nsources: [{name: s, path: inbox}]",
        );
        here.write("inbox/a.csv", "date,n\n01/02/2026,1\n")
            .write("inbox/b.csv", "date,n\n13/02/2026,2\n")
            .ok(&command)
            .is_calm();
        let said = here.write("inbox/c.csv", "date,n\n01/03/2026,3\n").ok(&command);
        said.says("its dates are read with the day first, as those of inbox/b.csv prove").is_calm();
        here.has("2026-02-01,1 2026-02-13,2 2026-03-01,3");
        here.write("inbox/d.csv", "date,n\n03/14/2026,4\n")
            .ok(&command)
            .says("written with the month first, but those of inbox/b.csv");
        here.write("inbox/e.csv", "date,n\n04/05/2026,5\n").exits(1, &command);
    }
}

#[test]
fn one_doubtful_date_leaves_a_stored_column_its_type() {
    let here = Scratch::new();
    here.write("inbox/a.csv", "when,n\n2026-01-01,1\n").ok(&NORMALIZE);
    here.write("inbox/b.csv", "when,n\n2026-01-02,2\n2026-02-30,3\n1/2/26,4\n")
        .ok(&NORMALIZE)
        .says("2 cells rejected");
    here.has("2026-01-01,1 2026-01-02,2 ,3 ,4");
    here.write("inbox/c.csv", "when,n\n03/04/2026,5\n").exits(1, &NORMALIZE).says("--date-format");
    assert!(here.table("store/data").column("when").data_type().is_temporal());
}
