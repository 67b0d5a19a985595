//! Sources that are long or wide, values above a table, times in parts, and species.

use super::*;

fn of_source(columns: &str, source: &str) -> String {
    format!("columns: {{{columns}}}\nsources: [{{name: a, path: a.csv, {source}}}]")
}

const LONG: &str = "long: {name: what, value: value, unit: unit}";

#[test]
fn a_long_file_gets_a_column_for_each_name() {
    let file = "site,depth (m),what,value,value_u,unit\nA,1,Temp,50,0.9,degF\nB,1,Temp,8,0.2,degC\nA,1.0,DO,80,2,%\n\
        B,1,DO,0.5,0.01,1\nB,1,Zinc,3,1,ug/L\nC,2,DO,<10,,%\n";
    let columns =
        "site: {type: text}, depth: {unit: m}, T: {quantity: temperature}, DO: {unit: 1}, Cu: {unit: ug/L}";
    let source = format!("{LONG}, columns: {{T: Temp, Cu: Copper}}");
    let (scratch, said) = replayed(&of_source(columns, &source), &[("a.csv", file)]);
    let table = scratch.table("store/data");
    assert_eq!(table.texts("site"), ["A", "B", "C"]);
    assert_near(table.numbers("T"), &[283.15, 281.15, NULL]);
    assert_near(table.numbers("T_u"), &[0.5, 0.2, NULL]);
    assert_near(table.numbers("DO"), &[0.8, 0.5, 0.1]);
    assert_near(table.numbers("DO_u"), &[0.02, 0.01, NULL]);
    assert_near(table.numbers("Cu"), &[NULL; 3]);
    assert_says(&said, &["no column takes 1 row, of \"Zinc\""]);
    let cell = scratch.ok(&["explain", "store", "--column", "DO", "--row", "1", "--json"]).json();
    assert_eq!((&cell["origin"]["line"], &cell["origin"]["text"]), (&4.into(), &"80".into()));
}

#[test]
fn two_values_for_one_cell_name_both_lines() {
    let file = "site,what,value,unit\nA,T,1,K\nB,T,2,K\nA,T,3,K\n";
    let said = refusal(&of_source("site: {type: text}, T: {unit: K}", LONG), &[("a.csv", file)]);
    assert_says(&said, &["line 2 and line 4 both give `T`"]);
}

#[test]
fn a_wide_file_gets_a_row_for_each_header() {
    let file = "sample,S at 300 K (uV/K),mass (g),S at 50 degC (mV/K)\nA,100,1,0.12\nB,,2,-0.06\n";
    let columns = "sample: {type: text}, mass: {unit: kg}, T: {quantity: temperature}, S: {unit: V/K}";
    let source = "wide: {headers: 'S at {}', name: T, value: S}";
    let table = replayed(&of_source(columns, source), &[("a.csv", file)]).0.table("store/data");
    assert_near(table.numbers("mass"), &[1e-3, 1e-3, 2e-3, 2e-3]);
    assert_near(table.numbers("T"), &[300.0, 323.15, 300.0, 323.15]);
    assert_near(table.numbers("S"), &[100e-6, 120e-6, NULL, -60e-6]);

    let source = "header_line: 1, wide: {headers: '{}', name: band, value: R}, columns: {band: {unit: nm}}";
    let pipeline = of_source("id: {type: text}, band: {unit: m}, R: {unit: 1}", source);
    let table = replayed(&pipeline, &[("a.csv", "id,400,410.5\nleaf,0.1,0.2\n")]).0.table("store/data");
    assert_near(table.numbers("band"), &[400e-9, 410.5e-9]);
}

#[test]
fn a_value_above_the_table_is_found_however_it_is_written() {
    let pipeline = of_source("m: {unit: kg}, x: {unit: m}", "columns: {m: {preamble: Sample mass}}");
    for (line, separator) in [
        ("# Sample mass: 12.5 mg", ','),
        ("Sample mass (mg),12.5", ','),
        ("Sample mass,12.5,mg", ','),
        ("#SAMPLE MASS /mg:,12.5", ','),
        ("sample mass = 0.0125 g", '\t'),
        ("Operator:\tX\tSample mass [mg]:\t12.5", '\t'),
        ("Sample mass (mg);12,5", ';'),
    ] {
        let file = format!(
            "{line}\n\n{}",
            "x (m),y,z,v,w\n1,2,3,4,5\n2,2,3,4,5\n3,2,3,4,5\n".replace(',', &separator.to_string())
        );
        let table = replayed(&pipeline, &[("a.csv", &file)]).0.table("store/data");
        assert_eq!(table.numbers("m"), [Some(12.5e-6); 3], "{line}");
    }
    let said = refusal(&pipeline, &[("a.csv", "# Sample mas: 1 g\nx (m),y\n1,2\n")]);
    assert_says(&said, &["no line above the table has the key `Sample mass`", "did you mean `Sample mas`"]);
}

#[test]
fn one_time_is_made_from_its_parts() {
    for (header, row, more, time) in [
        ("Date,Time,Offset", "2026-03-01,07:00:10,-05:00", "", "2026-03-01T12:00:10Z"),
        ("Date,Time,TZ", "2026-03-01,07:00,5.5", "", "2026-03-01T01:30:00Z"),
        ("Date,Time", "25/03/2026,7:00 PM", "", "2026-03-25T19:00:00"),
        (
            "Date,Time",
            "01.03.2026,07:00",
            "date_format: '%d.%m.%Y', timezone: Europe/Berlin,",
            "2026-03-01T06:00:00Z",
        ),
        ("Year,DOY,HHMM", "2024,60,2400", "", "2024-03-01T00:00:00"),
        ("Year,Day", "2024,2.75", "", "2024-01-02T18:00:00"),
        ("YY,MM,DD,hh,mm,ss", "2024,Feb,3,4,5,6.5", "", "2024-02-03T04:05:06.500"),
    ] {
        let source = format!("{more} columns: {{t: {{parts: [{header}]}}}}");
        let file = format!("{header},x (m)\n{row},1\n{row},2\n");
        let (scratch, _) = replayed(&of_source("t: {type: timestamp}", &source), &[("a.csv", &file)]);
        assert_eq!(scratch.table("store/data").texts("t")[0], time, "{header}");
    }
    let file = "Date,Time,x (m)\n2026-03-01,07:00,1\n2026-03-01,,1\n2026-03-01,08:00,1\n";
    let pipeline = of_source("t: {type: timestamp}", "columns: {t: {parts: [Date, Time]}}");
    assert_says(&refusal(&pipeline, &[("a.csv", file)]), &["row 2", "2026-03-01 |"]);
}

#[test]
fn elapsed_time_goes_onto_the_clock() {
    let source =
        "timezone: Europe/Berlin, columns: {t: {from: Run, since: '2026-03-29 01:30', shift: -12 s}}";
    let (scratch, _) =
        replayed(&of_source("t: {type: timestamp}", source), &[("a.csv", "Run (min),x\n0,1\n60.5,2\n")]);
    assert_eq!(scratch.table("store/data").texts("t"), ["2026-03-29T00:29:48Z", "2026-03-29T01:30:18Z"]);
}

#[test]
fn a_species_converts_masses_amounts_and_bases() {
    let (nitrogen, nitrate, phosphorus) = (14.007, 14.007 + 3.0 * 15.999, 30.973_761_998);
    for (column, header, expected) in [
        ("unit: mg/L as N, species: NO3", "c (mg/L as NO3)", 2e-3 * nitrogen / nitrate),
        ("unit: mg/L as N, species: NO3", "c (mmol/L)", 2e-3 * nitrogen),
        ("unit: mg/L, species: NO3", "c (mg/L as N)", 2e-3 * nitrate / nitrogen),
        ("unit: mmol/L, species: NO3", "c (mg/L)", 2.0 / nitrate),
        (
            "unit: mg/kg as P, species: PO4",
            "c (mg/kg as P2O5)",
            2e-6 * 2.0 * phosphorus / (2.0 * phosphorus + 5.0 * 15.999),
        ),
    ] {
        let (scratch, _) = on_one_file(&format!("c: {{{column}}}"), "", &format!("{header}\n2 ± 0.2\n"));
        assert_near(scratch.table("store/data").numbers("c"), &[expected]);
        assert_near(scratch.table("store/data").numbers("c_u"), &[expected / 10.0]);
    }
    for (column, header, phrase) in [
        ("unit: mg/L as N", "c (mg/L as PO4)", "is given `as PO4`"),
        ("unit: mg/L as N, species: NO3", "c (mg/L)", "state its basis"),
        ("unit: mg/L, species: HCO3", "c (mg/L as CaCO3)", "no basis that the atoms"),
        ("unit: mg/L, species: Xy2", "c (mg/L)", "no chemical formula"),
    ] {
        let pipeline = of_one_file(&format!("c: {{{column}}}"), "");
        assert_says(&refusal(&pipeline, &[("a.csv", &format!("{header}\n2\n"))]), &[phrase]);
    }
}

#[test]
fn a_basis_in_each_row_is_converted_or_rejected() {
    let source = "columns: {c: {from: value, unit_column: unit, basis_column: basis}}";
    let pipeline = of_source("c: {unit: mg/L as N, species: NH4}", source) + "\nstrict: false";
    let file = "value,unit,basis\n1,mg/L,as N\n1,mg/L as NH3,\n1,umol/L,\n1,mg/L,as P\n1,mg/L,\n1,m,as N\n";
    let (scratch, _) = replayed(&pipeline, &[("a.csv", file)]);
    assert_near(
        scratch.table("store/data").numbers("c"),
        &[1e-3, 1e-3 * 14.007 / 17.031, 14.007e-6, NULL, NULL, NULL],
    );
    assert_eq!(scratch.table("store/rejects").texts("row"), ["4", "5", "6"]);
}
