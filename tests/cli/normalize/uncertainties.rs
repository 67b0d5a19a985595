//! Pairing uncertainty columns with their values.

use super::{NULL, normalize, refusal};

#[test]
fn an_uncertainty_takes_its_values_scale_and_never_its_offset() {
    for name in
        ["T_u", "u_T", "u(T)", "T_err", "T_unc", "T_std", "T std. dev.", "±", "dT", "T_u (F)", "T_u [degF]"]
    {
        let run = normalize(&format!("T [degF],{name}\n68,0.9\n"), &[]);
        let found = &run.table.names()[1];
        run.has(found, "K", &[0.5]);
        assert_eq!(run.table.meta(found, "uncertainty_of"), "T", "{name}");
    }
}

#[test]
fn a_percentage_of_a_value_in_another_unit_becomes_absolute() {
    let run = normalize("S [uV/K],S_err [%],RH [%],RH_u [%],T [degC],T_u [%]\n-200,5,50,2,20,1\n", &[]);
    run.has("S_err", "V/K", &[1e-5]);
    run.has("RH_u", "1", &[0.02]);
    run.has("T_u", "K", &[0.2]);
    run.says("percentage of the reading as typed");
}

#[test]
fn a_relative_uncertainty_without_a_unit_is_not_guessed() {
    let run = normalize("m [g],m_rel_err\n5,0.1\n", &[]);
    assert!(run.table.meta("m_rel_err", "unconverted").contains("fraction or a percentage"));
    normalize("m [g],m_rel_err\n5,0.1\n", &["--unit", "m_rel_err=1"]).has("m_rel_err", "kg", &[0.0005]);
}

#[test]
fn a_velocity_or_a_component_is_no_uncertainty() {
    let run = normalize("x [km],u_x [km/h],wind [m/s],wind_u [m/s],wind_v [m/s]\n1,36,5,3,4\n", &[]);
    assert_eq!(run.table.meta("u_x", "uncertainty_of"), "");
    assert_eq!(run.table.meta("wind_u", "uncertainty_of"), "");
    normalize("p [bar],p_err [bar]\n1,-0.5\n1,0.5\n", &[]).has("p_err", "Pa", &[-50_000.0, 50_000.0]);
    assert!(refusal(1, "x [km],v [km/h]\n1,36\n", &["--uncertainty-of", "v=x"]).contains("does not fit"));
}

#[test]
fn a_negative_uncertainty_is_rejected_unless_it_is_the_lower_of_a_pair() {
    let run = normalize("d [cm],d_u\n1,1\n1,1\n1,1\n1,-1\n", &[]);
    run.has("d_u", "m", &[0.01, 0.01, 0.01, NULL]);
    assert_eq!(run.rejects().texts("reason"), ["an uncertainty cannot be negative"]);

    let run = normalize("d [cm],d_err_plus,d_err_minus\n10,2,-1\n", &[]);
    run.has("d_err_minus", "m", &[0.01]);
    assert_eq!(run.table.meta("d_err_plus", "uncertainty_side"), "upper");
}

#[test]
fn the_uncertainty_of_a_level_follows_its_value() {
    // 30 dBm is 1 W, and dP/dL = P ln(10) / 10.
    normalize("P [dBm],P_u [dB]\n30,0.1\n", &[]).has("P_u", "W", &[0.0230258509299]);
}

#[test]
fn what_may_belong_to_a_converted_column_is_pointed_out() {
    let run = normalize("d [mm],d_upper,d_unc (k=2),d_flag,U [mV],error\n10,11,2,1,5,0\n", &[]);
    assert_eq!(run.table.texts("d_upper"), ["11"]);
    run.says("--unit d_upper=mm");
    run.says("its header says `k=2`");
    run.says("taken for the uncertainty of \"U\"");
    assert!(!run.said.stderr.contains("d_flag"));
}

#[test]
fn a_volt_is_no_second_component_of_a_vector() {
    let scratch = crate::scratch::Scratch::new();
    scratch.write("a.csv", "E [V],E_u [V],w [m/s],w_u [m/s],w_v [m/s]\n5,0.1,5,3,4\n");
    scratch.ok(&["normalize", "a.csv", "-o", "store"]);
    let table = scratch.table("store/data");
    assert_eq!([table.meta("E_u", "uncertainty_of"), table.meta("w_u", "uncertainty_of")], ["E", ""]);
}
