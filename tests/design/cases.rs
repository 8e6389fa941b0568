//! Small whole designs in `cases/`, which only their circuit or a trial shows how to connect.

use crate::common::{RunOutput, TestDir, repo};

fn run_case(name: &str, simulator: &str) -> RunOutput {
    let folder = repo("tests/design/cases").join(name);
    TestDir::new().run(&["run", folder.to_str().unwrap(), "--sim", simulator])
}

#[test]
fn a_lamp_port_with_a_likelier_name_does_not_hide_a_fault() {
    let ran = run_case("bus_of_another_unit_hides_fault", "ghdl").exits(1);
    assert_eq!(
        (ran.rules("error"), ran.screen()[0]),
        (vec!["data-hold"], "Lima")
    );
}

#[test]
fn a_reset_on_weak_evidence_is_confirmed() {
    for (name, simulator, reset, text) in [
        ("button_filter_polarity", "icarus", "rst, active low", "Ok"),
        ("reset_on_wrong_edge", "icarus", "rst, active high", "Ok"),
        ("reset_of_one_register", "ghdl", "k, active low", "Li"),
        ("input_taken_for_reset", "verilator", "none", "SAFE"),
    ] {
        let ran = run_case(name, simulator).exits(0);
        assert_eq!(
            (ran.inferred("reset"), ran.screen()[0]),
            (reset, text),
            "{name}"
        );
    }
}

#[test]
fn inputs_rest_where_the_board_holds_them() {
    for (name, simulator, text, held) in [
        ("matrix_keypad", "verilator", "Key is -", "col held at 1"),
        (
            "input_with_default",
            "ghdl",
            "Lima",
            "caption held at the default",
        ),
    ] {
        let ran = run_case(name, simulator).exits(0);
        assert_eq!(ran.screen()[0], text);
        assert!(ran.caveats().contains(held), "{}", ran.stdout);
    }
}
