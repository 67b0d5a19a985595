//! Finding and reading each column's unit.

use super::{normalize, refusal};

#[test]
fn units_come_from_headers_a_units_row_or_a_flag() {
    let run = normalize("id,length [in],T / degC,alt\na,12,-252.87,1000\n", &["--unit", "alt=ft"]);
    assert_eq!(run.table.names(), ["id", "length", "T", "alt"]);
    run.has("length", "m", &[0.3048]);
    run.has("T", "K", &[20.28]);
    run.has("alt", "m", &[304.8]);
    assert_eq!(run.table.meta("length", "source_column"), "length [in]");
    assert_eq!(run.table.meta("length", "source_unit"), "in");
    normalize("depth,speed\nft,knot\n100,3600\n", &[]).has("speed", "m/s", &[1852.0]);
}

#[test]
fn the_name_settles_a_symbol_and_nothing_else_does() {
    let run = normalize("air temp (C),charge (C),k (W/mK),x7 (C)\n25,25,2,25\n", &[]);
    run.has("air temp", "K", &[298.15]);
    run.has("charge", "C", &[25.0]);
    run.has("k", "W/(m*K)", &[2.0]);
    assert!(run.table.meta("x7 (C)", "unconverted").contains("coulomb"));
    run.says("--unit 'x7 (C)=");
    normalize("x7 (C)\n25\n", &["--quantity", "x7=temperature"]).has("x7", "K", &[298.15]);
}

#[test]
fn an_unknown_unit_passes_through_or_fails_a_strict_run() {
    let run = normalize("d [metrs]\n2\n", &[]);
    assert_eq!(run.table.texts("d [metrs]"), ["2"]);
    assert_eq!(run.table.meta("d [metrs]", "unit"), "");
    run.says("metre");
    assert!(
        refusal(1, "d [metrs]\n2\n", &["--strict"])
            .starts_with("error: in.csv, column \"d [metrs]\": not converted")
    );
}

#[test]
fn a_flag_in_a_message_is_safe_to_paste() {
    normalize("it's $(x) [zork]\n2\n", &[]).says(r"--unit 'it'\''s $(x) [zork]=");
}

#[test]
fn a_wrong_declaration_is_an_error() {
    assert!(refusal(2, "depth\n1\n", &["--unit", "dpeth=ft"]).contains("the nearest is \"depth\""));
    assert!(refusal(1, "depth\n1\n", &["--unit", "depth=zork"]).contains("zork"));
    assert!(refusal(1, "depth [kg]\n1\n", &["--quantity", "depth=length"]).contains("column \"depth [kg]\""));
}

#[test]
fn a_header_and_a_units_row_that_disagree_are_not_converted() {
    let run = normalize("depth [ft],speed\nm,knot\n100,1\n", &[]);
    assert_eq!(
        run.table.meta("depth [ft]", "unconverted"),
        "its header says `ft`, but its units row says `m`"
    );
}

#[test]
fn differences_take_no_offset_and_gauge_pressure_is_marked() {
    let csv = "ΔT (°F),T (°F),p (barg)\n9,32,2\n";
    let run = normalize(csv, &[]);
    run.has("ΔT", "K", &[5.0]);
    run.has("T", "K", &[273.15]);
    run.has("p", "Pa", &[200_000.0]);
    assert_eq!(run.table.meta("ΔT", "quantity"), "temperature difference");
    assert_eq!(run.table.meta("p", "quantity"), "gauge pressure");
    normalize(csv, &["--ambient", "101325 Pa"]).has("p", "Pa", &[301_325.0]);
}

#[test]
fn kelvins_say_whether_they_are_readings() {
    let run = normalize("Tair_std (°C),q7 (°C)\n0.5,20\n", &[]);
    assert_eq!(run.table.meta("Tair_std", "quantity"), "temperature difference");
    assert_eq!(run.table.meta("q7", "quantity"), "temperature");
}

#[test]
fn scales_logarithms_and_date_parts_stay_as_they_are() {
    let run = normalize("year,day,hour (h),turbidity (NTU),log10 p (bar)\n2020,3,14,4,2\n", &[]);
    assert_eq!(run.table.names(), ["year", "day", "hour (h)", "turbidity (NTU)", "log10 p (bar)"]);
    assert_eq!(run.table.meta("turbidity (NTU)", "scale"), "NTU");
    assert_eq!(run.table.texts("log10 p (bar)"), ["2"]);
}

#[test]
fn a_symbol_does_not_speak_against_a_unit_but_a_word_does() {
    let run = normalize("E vs. Ag/AgCl (V),voltage (A),pH\n1,2,7\n", &[]);
    run.has("E vs. Ag/AgCl", "V", &[1.0]);
    assert!(run.table.meta("voltage (A)", "unconverted").contains("speaks of voltage"));
    assert_eq!(run.table.meta("pH", "scale"), "pH");
}

#[test]
fn a_unit_that_is_often_short_for_the_names_own_is_a_doubt() {
    let run = normalize("mean (s.d.),duration (m),concentration (um),pressure head (m)\n1,2,3,4\n", &[]);
    assert!(run.table.meta("duration (m)", "unconverted").contains("may stand for `min`"));
    assert!(run.table.meta("concentration (um)", "unconverted").contains("µmol/L"));
    run.has("pressure head", "m", &[4.0]);
    assert_eq!(run.table.meta("mean (s.d.)", "unit"), "");
}

#[test]
fn a_factor_in_a_name_is_a_doubt_and_a_condition_is_no_unit() {
    let csv = "Temp*10 (°C),zT (300K),capacity (0.1C)\n215,1,150\n";
    let run = normalize(csv, &[]);
    assert!(run.table.meta("Temp*10 (°C)", "unconverted").contains("`*10` in its name"));
    assert_eq!([run.table.texts("zT (300K)"), run.table.texts("capacity (0.1C)")], [["1"], ["150"]]);
    normalize(csv, &["--unit", "Temp*10=0.1 degC"]).has("Temp*10", "K", &[294.65]);
}

#[test]
fn a_remark_beside_a_unit_is_heeded() {
    let csv =
        "\"fuel (gal, imperial)\",imperial flow (gal/h),\"T (°C, ±0.5)\",T above ambient (°C)\n1,1,20,20\n";
    let run = normalize(csv, &[]);
    run.has("fuel", "m^3", &[0.004_546_09]);
    assert!(run.table.meta("imperial flow (gal/h)", "unconverted").contains("U.K."));
    run.has("T (±0.5)", "K", &[293.15]);
    run.has("T above ambient", "K", &[20.0]);
}

#[test]
fn a_newton_is_no_count_where_it_is_marked_as_a_unit() {
    let run = normalize("a,b,c\nN,pm,kg\n1,2,3\n", &[]);
    run.has("a", "N", &[1.0]);
    run.has("b", "m", &[2e-12]);
    let run = normalize("channel [N],patients (N)\n1,2\n", &[]);
    run.has("channel", "N", &[1.0]);
    assert_eq!(run.table.meta("patients (N)", "unit"), "");
}

#[test]
fn a_gauge_mark_is_no_gram() {
    let run = normalize("inlet,outlet\nkPa(g),bar(g)\n1,2\n", &[]);
    run.has("inlet", "Pa", &[1e3]);
    run.has("outlet", "Pa", &[2e5]);
    assert_eq!(run.table.meta("outlet", "quantity"), "gauge pressure");
}

#[test]
fn a_header_that_offers_two_units_is_not_converted() {
    for header in ["Steel bar (g)", "Weight, lb (kg)", "Temp °C (°F)", "Plants per (m2)"] {
        let run = normalize(&format!("id;{header}\na;2\n"), &[]);
        assert_eq!(run.table.meta(header, "unit"), "", "{header}");
    }
}

#[test]
fn a_divisor_or_the_terms_of_a_ratio_are_not_taken_for_the_unit() {
    let divisors = ["Count Per (km2)", "count_per (km2)", "Anzahl pro (km2)", "Casos por [km2]"];
    let ratios = ["Ratio (L/D)", "Ratio (Mg/K)", "Air-fuel ratio [A/F]", "Brine (Na/K)", "Ratio, Na/K"];
    for header in divisors.into_iter().chain(ratios) {
        let run = normalize(&format!("id;{header}\na;2\n"), &[]);
        assert_eq!(run.table.meta(header, "unit"), "", "{header}");
    }
    let run = normalize("Per (days),Mixing ratio (g/kg),Gain (V/K),Flow (L/S)\n1,2,3,4\n", &[]);
    run.has("Per", "s", &[86400.0]);
    run.has("Mixing ratio", "1", &[0.002]);
    run.has("Gain", "V/K", &[3.0]);
    run.has("Flow", "m^3/s", &[0.004]);
}

#[test]
fn a_units_row_may_end_its_units_in_brackets() {
    for (unit, si, value) in [("ppm", "1", 2e-6), ("g/L", "kg/m^3", 2.0), ("MG/L", "kg/m^3", 0.002)] {
        normalize(&format!("id,x\n,{unit} (as N)\na,2\n"), &[]).has("x (as N)", si, &[value]);
    }
    assert_eq!(normalize("L/D (max),Na/K (molar)\n1,2\n", &[]).table.names(), ["L/D (max)", "Na/K (molar)"]);
    let run = normalize("fuel,nitrate\ngal(US),mg/L (as N)\n1,2\n", &[]);
    run.has("fuel", "m^3", &[0.003785411784]);
    run.has("nitrate (as N)", "kg/m^3", &[0.002]);
}

#[test]
fn grams_of_water_in_a_kilogram_are_no_relative_humidity() {
    let run = normalize("Humidity (g/kg)\n8\n", &[]);
    run.has("Humidity", "1", &[0.008]);
    assert_eq!(run.table.meta("Humidity", "quantity"), "");
    for (unit, quantity) in
        [("ppm", ""), ("g/g", ""), ("%", "relative humidity"), ("%RH", "relative humidity")]
    {
        let run = normalize(&format!("Humidity ({unit})\n8\n"), &[]);
        assert_eq!(run.table.meta("Humidity", "quantity"), quantity, "{unit}");
    }
}

#[test]
fn a_unit_column_is_no_placeholder_and_no_fraction() {
    assert_eq!(
        normalize("current,unit\n1,nA\n2,nA\n", &[]).table.numbers("current"),
        [Some(1e-9), Some(2e-9)]
    );
    assert_eq!(normalize("rate,unit\n60,1/min\n", &[]).table.numbers("rate"), [Some(1.0)]);
}

#[test]
fn names_that_clash_or_are_missing_get_their_own() {
    let run = normalize("T (°C),T (°F),,T\n10,212,1,x\n", &[]);
    assert_eq!(run.table.names(), ["T_2", "T_3", "column_3", "T"]);
}

#[test]
fn each_row_may_have_its_own_unit() {
    let csv = "parameter,value,error,unit\nnitrate,2,0.5,mg/L as N\nwater temperature,20,0.2,C\n\
               line pressure,2,0.1,barg\nother,5,1,blorps\n";
    let run = normalize(csv, &[]);
    run.has("value", "", &[0.002, 293.15, 200_000.0, 5.0]);
    run.has("error", "", &[0.0005, 0.2, 10_000.0, 1.0]);
    assert_eq!(run.table.texts("unit"), ["kg/m^3", "K", "Pa", "blorps"]);
    assert_eq!(run.table.texts("unit_basis"), ["as N", "null", "gauge", "null"]);
    run.says("1 row kept as written");
    assert!(refusal(1, csv, &["--strict"]).contains("blorps"));
}

#[test]
fn a_column_called_unit_may_hold_labels() {
    let run = normalize("output,unit\n5,A\n6,B\n7,C\n", &[]);
    assert_eq!(run.table.texts("unit"), ["A", "B", "C"]);
    assert_eq!(run.table.texts("output"), ["5", "6", "7"]);
    normalize("a,b\n2,km\n", &["--unit-column", "a=b"]).has("a", "", &[2000.0]);
}

#[test]
fn a_coverage_or_an_impossible_cell_is_pointed_out() {
    let scratch = crate::scratch::Scratch::new();
    scratch.write("a.csv", "Age (s),Age error (2σ),Latitude (deg)\n100,2,4530\n");
    let said = scratch.ok(&["normalize", "a.csv", "-o", "store"]).stderr;
    assert!(
        said.contains("its header says `2σ`") && said.contains("4530 deg is impossible for a latitude"),
        "{said}"
    );
    for (uncertainty, warns) in [("", true), (", uncertainty: {column: Age error (2σ), k: 2}", false)] {
        scratch.write(
            "p.yaml",
            format!("columns: {{Age: {{unit: s{uncertainty}}}}}\nsources: [{{name: a, path: a.csv}}]"),
        );
        assert_eq!(scratch.ok(&["run", "p.yaml", "-o", &format!("{warns}")]).stderr.contains("2σ"), warns);
    }
}

/// 0.1 in single precision is 0.100000001490116119384765625.
#[test]
fn the_noise_of_single_precision_is_no_lost_digit() {
    let scratch = crate::scratch::Scratch::new();
    for (cell, warns) in [("0.100000001490116", false), ("0.100000001290116", true)] {
        scratch.write("a.csv", format!("x (ft)\n{cell}\n"));
        assert_eq!(scratch.ok(&["inspect", "a.csv"]).stderr.contains("12 digits"), warns);
    }
}

#[test]
fn own_units_words_and_dialects_hold_in_a_units_row_too() {
    let scratch = crate::scratch::Scratch::new();
    // `sf` is also a built-in spelling that gives way.
    scratch.write(
        "own.yaml",
        "units: [{name: smoot, symbols: [sf, smt], is: 67 in}]\nwords: {difference: [muutos]}",
    );
    scratch.write("a.csv", "span,gap (sf),muutos (°C)\nsmt,,\n1,1,1\n2,2,2\n");
    scratch.ok(&["normalize", "a.csv", "-o", "own", "--registry", "own.yaml"]);
    let table = scratch.table("own/data");
    assert_eq!(["span", "gap", "muutos"].map(|name| table.numbers(name)[0]), [1.7018, 1.7018, 1.0].map(Some));
    scratch.write("b.csv", "span,p\n[in_i],mm[Hg]\n1,1\n2,2\n");
    scratch.ok(&["normalize", "b.csv", "-o", "ucum", "--dialect", "ucum"]);
    assert_eq!(scratch.table("ucum/data").numbers("span"), [0.0254, 0.0508].map(Some));
}

#[test]
fn a_line_above_the_rows_that_may_be_theirs_is_not_passed_over_in_silence() {
    let rows: String = (1..40).map(|row| format!("{row}0000\t16{row:02}\t35\n")).collect();
    let spaced = format!("# Depth (m)\tTemperature (K)\tUncertainty (K)\n0       1619    35\n{rows}");
    let settings = "Time,Li,B,Mg\n,dwell=0.05;k=1,dwell=0.04;k=2,dwell=0.07;k=3\n1,2,3,4\n2,2,3,4\n3,2,3,4\n";
    for (text, phrase, name) in [
        (&*spaced, "could be a row", "Depth"),
        (settings, "", "Time"),
        ("#Wave,F1,F2\n#micron,el/phot,el/phot\n1,0,0\n2,0,1\n", "", "Wave"),
    ] {
        let seen = crate::scratch::Scratch::new().write("a.txt", text).ok(&["inspect", "a.txt"]);
        assert!(seen.stderr.contains(phrase) && seen.stdout.contains(&format!("\"{name}")), "{seen:?}");
    }
}
