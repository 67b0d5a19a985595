use super::{read, read_with, refusal};
use crate::read::ColumnFacts;

/// Each fixture, its format, its header and its number of rows.
pub(super) const FIXTURES: [(&str, &str, &str, usize); 9] = [
    (
        include_str!("../../../fixtures/formats/toa5.dat"),
        "toa5",
        "TIMESTAMP|RECORD|AirT_Avg{degC}|AirT_Dev{degC}|BP{mbar}|Rain_Tot{mm}",
        2,
    ),
    (
        include_str!("../../../fixtures/formats/ndbc.txt"),
        "ndbc",
        "YY|MM|DD|hh|mm|WDIR{deg}|WSPD{m/s}|GST{m/s}|WVHT{m}|PRES{hPa}|ATMP{degC}|VIS{nmi}",
        3,
    ),
    (
        include_str!("../../../fixtures/formats/garmin.csv"),
        "garmin",
        "Lcl Date|Lcl Time|UTCOfst|AtvWpt|Latitude{degrees}|AltMSL{ft}|BaroA{inHg}|OAT{degC}|IAS{knot}|\
         LatAc{g_n}|WptDst{nmi}|HAL{m}",
        2,
    ),
    (
        include_str!("../../../fixtures/formats/eddypro.csv"),
        "eddypro",
        "filename|date|time|DOY|co2_flux{µmol s^-1 m^-2}|qc_co2_flux|rand_err_co2_flux{µmol s^-1 m^-2}|\
         co2_mixing_ratio{µmol mol^-1}|T*{K}|wind_dir{deg}",
        2,
    ),
    (
        include_str!("../../../fixtures/formats/quantum-design.dat"),
        "quantum-design",
        "Comment|Time Stamp (sec)|Status (code)|Temperature (K)|Bridge 1 Resistivity (Ohm-cm)|\
         Bridge 1 Excitation (uA)|Bridge 1 Std. Dev. (Ohm-cm)|Map 20 ()",
        2,
    ),
    (
        include_str!("../../../fixtures/formats/biologic.mpt"),
        "biologic",
        "mode|ox/red|time/s|Ewe/V|<I>/mA|(Q-Qo)/C|control/V/mA",
        2,
    ),
    (
        include_str!("../../../fixtures/formats/erddap.csv"),
        "erddap",
        "station|time|latitude{degrees_north}|depth{m}|sea_water_temperature{degree_C}|chlorophyll{mg m-3}",
        2,
    ),
    (
        include_str!("../../../fixtures/formats/usgs.rdb"),
        "usgs-rdb",
        "agency_cd|site_no|datetime|flow|flow_cd",
        2,
    ),
    (
        include_str!("../../../fixtures/formats/spectrum.ecsv"),
        "ecsv",
        "source|wavelength{Angstrom}|flux{erg / (s cm2)}",
        2,
    ),
];

fn fixture(format: &str) -> &'static str {
    FIXTURES.iter().find(|fixture| fixture.1 == format).unwrap().0
}

fn facts(format: &str, header: &str) -> ColumnFacts {
    read(fixture(format)).layout.columns.into_iter().find(|facts| facts.header.starts_with(header)).unwrap()
}

#[test]
fn each_format_is_known_by_its_content_however_it_was_saved_again() {
    for (file, format, header, rows) in FIXTURES {
        let mut forms =
            vec![file.to_owned(), format!("\u{feff}{}", file.replace("\r\n", "\n").replace('\n', "\r"))];
        if format != "ecsv" {
            forms.push(format!("Copy for the archive\n\n{file}"));
        }
        if ["toa5", "garmin", "eddypro", "erddap", "quantum-design"].contains(&format) {
            forms.extend([file.replace(',', ";"), file.replace(',', "\t").replace('"', "")]);
        }
        for form in forms {
            let found = read(&form);
            let summary = (found.layout.format.as_str(), found.header(), found.rows().len(), found.doubts());
            assert_eq!(summary, (format, header.to_owned(), rows, String::new()), "{form}");
        }
    }
}

#[test]
fn conventions_reach_the_columns_they_are_about() {
    assert!(facts("toa5", "AirT_Dev").spread && !facts("toa5", "AirT_Avg").spread);
    assert_eq!(facts("ndbc", "WDIR").missing, ["MM", "999", "999.0"]);
    assert!(facts("ndbc", "mm").unitless && facts("biologic", "control").unitless);
    assert_eq!(facts("eddypro", "rand_err").uncertainty_of.as_deref(), Some("co2_flux"));
    assert_eq!(
        facts("quantum-design", "Bridge 1 Std").uncertainty_of.as_deref(),
        Some("Bridge 1 Resistivity (Ohm-cm)")
    );
    assert_eq!(facts("ecsv", "wavelength").metadata["description"], "in vacuum, at rest");
}

#[test]
fn old_buoy_files_get_the_units_that_they_leave_out() {
    let found = read("YYYY MM DD hh  WD WSPD    BAR\n2001 01 01 00 120  5.0 1010.0\n");
    assert_eq!(found.header(), "YYYY|MM|DD|hh|WD{deg}|WSPD{m/s}|BAR{hPa}");
}

#[test]
fn a_format_can_be_demanded_or_ignored() {
    assert_eq!(read_with(fixture("erddap"), "input_format: table").layout.format, "csv");
    assert!(refusal("a,b\n1,2\n", "input_format: toa5").contains("toa5 format was not found"));
}

#[test]
fn an_ecsv_header_must_describe_the_table_under_it() {
    assert_eq!(read(fixture("ecsv")).rows(), ["knot A|5000.0|2e-12", "knot B|6500.0|"]);
    assert_eq!(read(fixture("ecsv").replace("\"knot B\"", "#2")).rows()[1], "#2|6500.0|");
    let swapped = fixture("ecsv").replace("source wavelength flux", "source flux wavelength");
    assert!(refusal(swapped, "{}").contains("line 14: the ECSV header describes"));
}
