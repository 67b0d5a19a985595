use super::{assert_tables, read, read_with, refusal};

#[test]
fn titles_and_preambles_are_passed_over() {
    assert_tables(&[
        ("Tank test, bay 4\n\nt (s),p (bar)\n1,2\n", "t (s)|p (bar) / 1|2"),
        ("Tank test, bay 4\nt (s),p (bar)\n1,2\n", "t (s)|p (bar) / 1|2"),
        ("Tank test,,\n,,\na,b,c\n1,2,3\n", "a|b|c / 1|2|3"),
        ("Tank test\nT (K)\n1\n", "T (K) / 1"),
        ("Tank test\n\nT\n1\n", "T / 1"),
        ("2025\na,b\n1,2\n", "a|b / 1|2"),
        ("# by \"hand\n# a,b,c\n\na,b\n1,2\n", "a|b / 1|2"),
        ("% logger 4\n% 10 Hz\na b\n1 2\n", "a|b / 1|2"),
        ("Rig,B\nRate,100\nGain,2\n\nt,x\n0,1\n", "t|x / 0|1"),
        ("Rig,B\nRate,100\nt,x\n0,1\n1,2\n", "t|x / 0|1 / 1|2"),
        ("Rig,B\nRate,100\n\nid,d (m)\na,1\n", "id|d (m) / a|1"),
        ("Rig,North\nid,x,y\na,1,2\n", "id|x|y / a|1|2"),
        ("Rig:;B\nt;x\n0;1\n", "t|x / 0|1"),
        ("Lat:;-15,7\nAlt:;1160,9\nday;x;y;\n2025-01-01;1,5;2;\n", "day|x|y / 2025-01-01|1,5|2"),
        ("Elevation (m),72\nRig,North\nt,x,y\n0,1,2\n", "t|x|y / 0|1|2"),
        ("day,rig,run\n2025-01-01,B,3\n\nt,a,b,c\n0,1,2,3\n1,2,3,4\n", "t|a|b|c / 0|1|2|3 / 1|2|3|4"),
        ("No errors\n12 ms\n2 results\nid,x\na,1\nb,2\n", "id|x / a|1 / b|2"),
        (",,\n,a,b\n,1,2\n", "a|b / 1|2"),
    ]);
}

#[test]
fn rows_without_numbers_are_still_rows() {
    assert_tables(&[
        ("T (K)\n20\noops\n21\n22\n23\n", "T (K) / 20 / oops / 21 / 22 / 23"),
        ("T\noops\n21\n", "T / oops / 21"),
        ("T,u\noops,0.1\n21,0.1\n", "T|u / oops|0.1 / 21|0.1"),
        ("T (K),p (Pa)\nerror,fault\n1,2\n", "T (K)|p (Pa) / error|fault / 1|2"),
        ("a,b\nNA,NA\n1,2\n", "a|b / NA|NA / 1|2"),
        ("id,x\na,\nb,oops\nc,1\n", "id|x / a| / b|oops / c|1"),
        ("id,x\na,1\n\nb,oops\nc,2\nd,3\n", "id|x / a|1 / b|oops / c|2 / d|3"),
        ("site,rain\nA,T\nB,2\n", "site|rain / A|T / B|2"),
        ("rain (mm)\nT\n2\n", "rain (mm) / T / 2"),
        ("load,n\n2 kg,1\n3 kg,2\n", "load|n / 2 kg|1 / 3 kg|2"),
        ("load\n10 kg\n3 kg\n", "load / 10 kg / 3 kg"),
        ("what,value,unit\nlead,1,kg\nzinc,2,kg\n", "what|value|unit / lead|1|kg / zinc|2|kg"),
        ("what,value,unit\nlead,,kg\nzinc,2,kg\n", "what|value|unit / lead||kg / zinc|2|kg"),
        ("value,unit\n1,kg\n2,kg\n", "value|unit / 1|kg / 2|kg"),
        ("load,n\n1000 kg,1\n3 kg,2\n", "load|n / 1000 kg|1 / 3 kg|2"),
        ("d,n\n10–12 cm,1\n7,2\n", "d|n / 10–12 cm|1 / 7|2"),
        ("x,y\n1,1\n2,3\n", "x|y / 1|1 / 2|3"),
        ("name,town\nAda,Quay\nBo,Mill\n", "name|town / Ada|Quay / Bo|Mill"),
        ("d [km]\n", "d [km]"),
        ("a,b\n", "a|b"),
    ]);
}

#[test]
fn a_units_row_may_be_below_or_above_the_names() {
    assert_tables(&[
        ("depth,speed\nft,knot\n1,2\n", "depth{ft}|speed{knot} / 1|2"),
        ("ft,knot\ndepth,speed\n1,2\n", "depth{ft}|speed{knot} / 1|2"),
        ("t,T,m\ns,K,kg\n1,2,3\n", "t{s}|T{K}|m{kg} / 1|2|3"),
        ("id,x,n\n,[zaps],[-]\na,1,2\n", "id|x{zaps}|n / a|1|2"),
        (",(m),(s)\nid,x,t\na,1,2\n", "id|x{m}|t{s} / a|1|2"),
        ("depth,speed\nft,blorps\n1,2\n", "depth{ft}|speed{blorps} / 1|2"),
        ("x,ratio\nm,1\n2,3\n", "x{m}|ratio{1} / 2|3"),
        ("f,m\n1/s,10^3 kg\n2,3\n", "f{1/s}|m{10^3 kg} / 2|3"),
        ("id,a,b,c\n,,kg,\nx,1,2,3\n", "id|a|b{kg}|c / x|1|2|3"),
        ("depth,speed\n# ft,knot\n1,2\n", "depth{ft}|speed{knot} / 1|2"),
        ("depth,speed\nft,knot\n", "depth{ft}|speed{knot}"),
        ("T,T\n°C,°F\n1,2\n", "T{°C}|T{°F} / 1|2"),
        ("id,a (m),b (s)\n,-,-\nx,1,2\n", "id|a (m)|b (s) / x|1|2"),
        ("a,b\n-,-\n1,-\n", "a|b / -|- / 1|-"),
        ("t,V,A\n1,2,3\n", "t|V|A / 1|2|3"),
    ]);
}

/// As `DataFrame.pint.dequantify().to_csv()` writes it.
#[test]
fn the_header_of_pint_pandas_is_read() {
    assert_tables(&[
        (",mass,id\nunit,kilogram,No Unit\n0,1.5,a\n", "|mass{kilogram}|id / 0|1.5|a"),
        (",speed\nunit,meter / second\nrun,\n7,1.5\n", "run|speed{meter / second} / 7|1.5"),
    ]);
}

#[test]
fn a_units_row_can_give_the_order_of_day_and_month() {
    let layout = read("day,at,x\ndd/mm/yyyy,UTC,m\n03/04/2025,2025-04-03 12:00,1\n").layout;
    assert_eq!(layout.columns[0].date_format.as_deref(), Some("%d/%m/%Y"));
    assert_eq!(layout.columns[1].timezone.as_deref(), Some("UTC"));
}

#[test]
fn a_units_row_out_of_line_is_pointed_out_and_not_applied() {
    for units in ["ft,knot", "ft,knot,", ",,ft,knot"] {
        let file = format!("site,depth,speed\n{units}\nquay,1,2\n");
        let found = read(&file);
        assert_eq!(found.table(), "site|depth|speed / quay|1|2", "{units}");
        assert!(
            found.doubts().contains("does not line up") && found.doubts().contains("--units-line 2"),
            "{units}"
        );
    }
    assert_eq!(read_with("a,b,n\nft,knot\n1,2,3\n", "units_line: 2").header(), "a{ft}|b{knot}|n");
}

#[test]
fn names_over_several_lines_are_joined() {
    assert_tables(&[
        ("Air,Wind\ntemp,speed\ndegC,m/s\n1,2\n", "Air temp{degC}|Wind speed{m/s} / 1|2"),
        ("Air,Wind\ntemp (°C),speed (m/s)\n1,2\n", "Air temp (°C)|Wind speed (m/s) / 1|2"),
        (
            ",Air,,Soil,\nday,min,max,min,max\n1,2,3,4,5\n",
            "day|Air min|Air max|Soil min|Soil max / 1|2|3|4|5",
        ),
        ("Temp,Temp\nmin,max\n1,2\n", "Temp min|Temp max / 1|2"),
        ("Air,Soil\nT1,T2\n1,2\n", "Air T1|Soil T2 / 1|2"),
        ("Probe,Probe\nA,B\n1,2\n", "Probe A|Probe B / 1|2"),
    ]);
}

#[test]
fn a_header_may_be_a_comment_or_hold_numbers() {
    assert_tables(&[
        ("# run 4\n# t (s), x (m)\n0, 1\n", "t (s)|x (m) / 0|1"),
        ("# t x\n# s m\n0 1\n2 3\n", "t{s}|x{m} / 0|1 / 2|3"),
        ("#id,x\na,1\nb,2\n", "id|x / a|1 / b|2"),
        ("site,2019,2020\na,1,2\n", "site|2019|2020 / a|1|2"),
        ("Scan 3\nangle,400,410\n5,1,2\n", "angle|400|410 / 5|1|2"),
        ("2 m temperature (K),10 m wind (m/s)\n1,2\n", "2 m temperature (K)|10 m wind (m/s) / 1|2"),
        ("\"a\",\"b\"\n\"r1\",1,2\n\"r2\",3,4\n", "|a|b / r1|1|2 / r2|3|4"),
    ]);
}

#[test]
fn what_cannot_be_known_is_a_doubt_that_names_the_flag() {
    let unnamed = read("1,2\n3,4\n");
    assert_eq!(unnamed.table(), "| / 1|2 / 3|4");
    assert!(unnamed.doubts().contains("--header-rows 0"));
    assert_eq!(read_with("1,2\n3,4\n", "header_rows: 0").doubts(), "");
    assert!(read("a (m),b (m)\n1,5,2,5\n").doubts().contains("most rows have more cells"));
}

#[test]
fn a_repeated_header_is_counted_unless_its_units_differ() {
    let part = "Log\nt,x\ns,m\n1,2\n";
    let found = read(format!("{part}\u{feff}{part}"));
    assert_eq!((found.table().as_str(), found.batches[0].repeated_headers), ("t{s}|x{m} / 1|2 / 1|2", 3));
    assert_eq!(read(format!("{part}M,NA\nnan,nan\n")).rows(), ["1|2", "M|NA", "nan|nan"]);
    let names = "t (s),x (m)\n1,2\n";
    for later in [
        format!("{part}t,x\ns,ft"),
        format!("{part}s,ft"),
        format!("{names}t (s),x (ft)"),
        format!("{names}T s,x ft"),
        format!("# {names}# t (s),x (ft)"),
    ] {
        let found = read(format!("{later}\n3,4\n"));
        assert!(found.rows() == ["1|2"] && found.doubts().contains("another table"), "{later}");
    }
}

#[test]
fn a_second_table_is_never_read_in_the_units_of_the_first() {
    let file = "t (s),x (m)\n1,2\n3,4\n\np (bar),y (ft)\n5,6\n";
    assert_eq!(read(file).rows(), ["1|2", "3|4"]);
    assert!(read(file).doubts().contains("lines 5 to 6 are another table"));
    assert_eq!(read_with(file, "last_line: 3").table(), "t (s)|x (m) / 1|2 / 3|4");
    assert_eq!(read_with(file, "header_line: 5").table(), "p (bar)|y (ft) / 5|6");
    assert_eq!(read("t (s),x (m)\n1,2\n\nMean (m),2\n").rows(), ["1|2"]);
    assert!(
        read("a,b\n1,2\n1,2\n1,2\n\nc,d,e\n1,2,3\n1,2,3\n1,2,3\n1,2,3\n").doubts().contains("--header-line")
    );
}

#[test]
fn a_row_of_totals_is_left_out_unless_it_is_asked_for() {
    let file = "id,x\na,1\nb,2\nTotal,3\n";
    assert_eq!((read(file).rows().len(), read_with(file, "last_line: 4").rows().len()), (2, 3));
}

#[test]
fn every_guess_has_an_override() {
    let file = "a,b\nm,s\n1,2\n3,4\n";
    for (options, table) in [
        ("units_line: 0", "a|b / m|s / 1|2 / 3|4"),
        ("header_line: 2", "m|s / 1|2 / 3|4"),
        ("header_line: 3", "1|2 / 3|4"),
        ("header_rows: 2", "a m|b s / 1|2 / 3|4"),
        ("header_rows: 0", "| / a|b / m|s / 1|2 / 3|4"),
        ("{header_line: 2, units_line: 1}", "m{a}|s{b} / 1|2 / 3|4"),
        ("last_line: 3", "a{m}|b{s} / 1|2"),
        ("data_line: 4", "a{m}|b{s} / 3|4"),
        ("{delimiter: none, header_line: 1, units_line: 0}", "a,b / m,s / 1,2 / 3,4"),
    ] {
        assert_eq!(read_with(file, options).table(), table, "{options}");
    }
    assert_eq!(read_with("a~b\n\"1~2\"\n", "{delimiter: '~', quote: none}").table(), "a|b / \"1|2\"");
    assert!(refusal(file, "header_line: 9").contains("--header-line is 9"));
    assert!(refusal(file, "delimiter: ab").contains("cannot separate cells"));
}

#[test]
fn a_separator_inside_brackets_cuts_no_name() {
    assert_tables(&[(
        "Mach (input), Altitude (ft, input), F (lbf, output)\n0.2,0,11\n0.3,10,12\n",
        "Mach (input)|Altitude (ft, input)|F (lbf, output) / 0.2|0|11 / 0.3|10|12",
    )]);
}
