//! The bundled models against the Rust model. `docs/conform.md` has the command for the full
//! 100,000 transfers.

use super::{conform, features, row, test_dir_with};

const VERILOG: &str = "hdl/lcdsim_hd44780.v";
const VHDL: &str = "hdl/lcdsim_hd44780.vhd";
const BRIEFLY: &str = "--transfers 250 --only timing-faults,random,random-faults";

#[track_caller]
fn agrees(model: &str, flags: &str) {
    let ran = conform(&test_dir_with(model, &[]), flags).exits(0);
    assert_eq!(features(&ran, "not-observable"), [""; 0]);
    for feature in ["random", "random-faults"] {
        let row = row(&ran, feature);
        assert!(
            row["result"] == "pass" && row["comparisons"].as_u64() >= Some(200),
            "{row}"
        );
    }
    if !flags.contains("--profile") {
        assert!(
            row(&ran, "timing-faults")["note"]
                .as_str()
                .unwrap()
                .ends_with("of 9 rules")
        );
        assert_eq!(features(&ran, "not-exercised"), ["lacking-features"]);
    }
}

#[test]
fn verilog_agrees_under_icarus() {
    agrees(VERILOG, "--sim icarus --seed 2 --transfers 500");
}

#[test]
fn verilog_agrees_under_verilator() {
    agrees(VERILOG, "--sim verilator --seed 3 --transfers 500");
}

#[test]
fn vhdl_agrees() {
    agrees(VHDL, "--seed 4 --transfers 500");
}

#[test]
fn both_agree_as_the_guides_lcd() {
    agrees(
        VERILOG,
        &format!("--profile ldc2x16 {BRIEFLY},lacking-features"),
    );
    agrees(
        VHDL,
        &format!("--profile ldc2x16 {BRIEFLY},lacking-features"),
    );
}

#[test]
fn both_agree_with_a_slow_oscillator_under_other_profiles() {
    agrees(VERILOG, &format!("--profile ks0066 --osc 190kHz {BRIEFLY}"));
    agrees(
        VHDL,
        &format!("--profile m1632 --osc 190kHz --powered-for 3ms {BRIEFLY}"),
    );
}

#[test]
fn a_parameter_chooses_the_profile() {
    let test_dir = test_dir_with(VERILOG, &[]);
    test_dir.write("hola.lcd", "init\ntext \"Hola\"");
    let ran = conform(&test_dir, "--param PROFILE=module-42us --replay hola.lcd").exits(0);
    assert_eq!(
        (&ran.report["profile"], ran.screen()),
        (&"module-42us".into(), vec!["Hola", ""])
    );
}
