//! Cores as other people write them. They differ from the model wherever the datasheet lets them.

use super::common::TestDir;
use super::{Edit, conform, features, row, test_dir_with};

const GUIDE_PROBES: &str = "--profile ldc2x16 --probe ac=address --probe ddram=memory --probe line1=upper --probe line2=lower";
const NO_WRAP: Edit = (
    "if (forward) next = place == 7'd79 ? 7'd0 : place + 7'd1;",
    "if (forward) next = place == 7'd79 ? place : place + 7'd1;",
);

fn guide(edits: &[Edit]) -> TestDir {
    test_dir_with("tests/conform/cores/guide_lcd.v", edits)
}

fn clocked(edits: &[Edit]) -> TestDir {
    test_dir_with("tests/conform/cores/clocked_lcd.v", edits)
}

fn plain(edits: &[Edit]) -> TestDir {
    test_dir_with("tests/conform/cores/plain_lcd.vhd", edits)
}

#[test]
fn a_write_only_core_passes_through_its_output_ports() {
    let ran = conform(&guide(&[]), GUIDE_PROBES).exits(0);
    assert_eq!(features(&ran, "differs"), ["other-wraps", "gap-addresses"]);
    assert_eq!(features(&ran, "not-observable"), [""; 0]);
    assert_eq!(row(&ran, "cgram")["note"], "ldc2x16 lacks CGRAM");
    assert_eq!(ran.screen()[0], "Hola Mundo");
}

#[test]
fn the_verdict_says_what_could_not_be_seen() {
    let ran = conform(
        &guide(&[]),
        "--profile ldc2x16 --probe ac=address --transfers 0",
    )
    .exits(0);
    assert_eq!(
        features(&ran, "not-observable"),
        ["write", "cells", "codes", "display-control", "clear"]
    );
    assert!(
        ran.stdout
            .contains("observed: AC; not observable: DDRAM, the displayed text"),
        "{}",
        ran.stdout
    );
}

#[test]
fn a_failure_is_shrunk_saved_and_replayed() {
    let test_dir = guide(&[NO_WRAP]);
    let ran = conform(&test_dir, GUIDE_PROBES).exits(1);
    assert_eq!(features(&ran, "fail"), ["line-wrap"]);
    let failure = &ran.report["failures"][0];
    assert_eq!(
        failure["steps"],
        serde_json::json!(["init", "ddram 0x67", "data 0x66"])
    );
    for words in [
        "AC is 0x67 in the core, and the model has 0x00",
        "core:  AC 67",
        "model: AC 00",
    ] {
        assert!(ran.stdout.contains(words), "{}", ran.stdout);
    }
    assert!(
        test_dir
            .read("lcdsim-out/failure-line-wrap.vcd")
            .contains("$enddefinitions")
    );
    assert!(
        test_dir
            .read("lcdsim-out/report.html")
            .contains("cursor-shift")
    );

    let replay = format!("{GUIDE_PROBES} --replay lcdsim-out/failure-line-wrap.lcd");
    assert_eq!(
        conform(&test_dir, &replay).exits(1).report["failures"][0]["message"],
        failure["message"]
    );
    test_dir
        .run(&[
            "reference",
            "lcdsim-out/failure-line-wrap.lcd",
            "--profile",
            "ldc2x16",
            "--out",
            "other",
        ])
        .exits(0);

    test_dir.write("guide_lcd.v", guide(&[]).read("guide_lcd.v"));
    conform(&test_dir, &replay).exits(0);
    conform(&test_dir, &format!("{GUIDE_PROBES} --only line-wrap")).exits(0);
    assert!(!test_dir.path("lcdsim-out/failure-line-wrap.lcd").exists());
}

#[test]
fn a_broken_clear_does_not_fail_every_feature_that_starts_with_one() {
    let ran = conform(
        &guide(&[("i < 80; i = i + 1) ram", "i < 16; i = i + 1) ram")]),
        GUIDE_PROBES,
    )
    .exits(1);
    assert_eq!(features(&ran, "fail"), ["clear"]);
    assert_eq!(row(&ran, "random")["result"], "pass");
}

#[test]
fn a_slow_core_fails_on_its_busy_time_alone() {
    let test_dir = guide(&[("#30_000;", "#40_000;")]);
    assert_eq!(
        features(&conform(&test_dir, GUIDE_PROBES).exits(1), "fail"),
        ["busy-time"]
    );
    conform(
        &test_dir,
        &format!("{GUIDE_PROBES} --osc 250kHz --only busy-time"),
    )
    .exits(0);
}

#[test]
fn a_partial_core_is_graded_by_feature() {
    // An HD44780's driver does not hold the bus, so this core takes it as E falls.
    let ran = conform(
        &guide(&[("#30_000;", "")]),
        "--probe ac=address --probe ddram=ram --probe line1=upper --transfers 0",
    )
    .exits(1);
    for (feature, result) in [
        ("read-status", "fail"),
        ("display-shift", "fail"),
        ("one-line", "fail"),
        ("cells", "pass"),
        ("cursor-shift", "pass"),
    ] {
        assert_eq!(
            row(&ran, feature)["result"],
            result,
            "{feature}\n{}",
            ran.stdout
        );
    }
}

#[test]
fn a_clocked_core_passes_by_being_read_back() {
    let ran = conform(&clocked(&[]), "--transfers 500").exits(0);
    assert_eq!(
        features(&ran, "not-observable"),
        ["display-control", "display-shift", "shift-on-write"]
    );
    assert_eq!(features(&ran, "not-exercised"), [""; 0]);
    assert!(features(&ran, "differs").contains(&"stale-reads"));
    assert!(
        ran.stdout
            .contains("answers on lcd_db_o while lcd_db_oe is high"),
        "{}",
        ran.stdout
    );
}

#[test]
fn a_busy_flag_that_lies_is_caught() {
    let slow = "--param CLK_HZ=4000000 --sim icarus --only write,busy-flag,bus-timing";
    let ran = conform(&clocked(&[("{busy, ac}", "{1'b0, ac}")]), slow).exits(1);
    assert_eq!(features(&ran, "fail"), ["busy-flag"]);
    assert_eq!(
        row(&ran, "bus-timing")["note"],
        "the core's clock is too slow"
    );
}

#[test]
fn a_vhdl_core_passes_by_being_read_back() {
    let ran = conform(&plain(&[]), "--transfers 500").exits(0);
    assert_eq!(
        ran.report["observed"],
        serde_json::json!(["AC", "DDRAM", "CGRAM", "the busy flag"])
    );
}

#[test]
fn a_vhdl_core_passes_through_probes_of_any_type() {
    let probes = "--probe ac=counter --probe line1=top_row --probe ddram=ddram --probe cgram=cgram --only cells,cgram,display-shift,home";
    assert_eq!(
        features(&conform(&plain(&[]), probes).exits(0), "not-observable"),
        [""; 0]
    );
}

#[test]
fn a_fault_that_only_a_read_shows_is_shrunk() {
    let stray = (
        "          ddram(ac) <= value;",
        "          ddram(ac) <= value;\n if ac = 16#55# then ddram(16#15#) <= value; end if;",
    );
    let ran = conform(&plain(&[stray]), "--only cells").exits(1);
    assert!(features(&ran, "fail").contains(&"cells"), "{}", ran.stdout);
    let failure = &ran.report["failures"][0];
    assert!(failure["transfers"].as_u64() <= Some(6), "{failure}");
    assert!(
        failure["message"]
            .as_str()
            .unwrap()
            .starts_with("a read of DDRAM at 0x15"),
        "{failure}"
    );
}

#[test]
fn a_late_answer_fails_on_bus_timing_alone() {
    let ran = conform(
        &plain(&[("160 ns", "200 ns")]),
        "--only write,four-bit,busy-time,bus-timing",
    )
    .exits(1);
    assert_eq!(features(&ran, "fail"), ["bus-timing"]);
}
