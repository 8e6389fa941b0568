//! When the edges come. The figures are those of the datasheets.

use crate::common::TestDir;
use crate::{falls, reference, rows};

/// The times between falls of E in ns, the first from time 0.
#[track_caller]
fn gaps(script: &str, flags: &[&str]) -> Vec<u64> {
    let test_dir = TestDir::new();
    reference(&test_dir, script, flags).exits(0);
    let times: Vec<u64> = [0]
        .into_iter()
        .chain(falls(&test_dir).iter().map(|fall| fall.ps / 1000))
        .collect();
    times.windows(2).map(|pair| pair[1] - pair[0]).collect()
}

/// The times of the changes around a lone data write in ns, from its first.
fn edges(flags: &[&str]) -> Vec<u64> {
    let test_dir = TestDir::new();
    reference(
        &test_dir,
        "data 0x48",
        &[flags, &["--allow", "init-sequence"]].concat(),
    )
    .exits(0);
    let rows = rows(&test_dir);
    rows[1..]
        .iter()
        .map(|row| (row.ps - rows[1].ps) / 1000)
        .collect()
}

#[test]
fn init_has_the_least_waits_also_when_it_is_spelled_out() {
    let waits = [
        15_000_000, 4_100_000, 100_000, 37_000, 37_000, 37_000, 1_520_000, 37_000,
    ];
    assert_eq!(gaps("init", &[]), waits);
    assert_eq!(
        gaps("cmd 0x30 0x30 0x30 0x38 0x08 0x01 0x06 0x0C", &[]),
        waits
    );
    assert_eq!(
        gaps("cmd 0x38 0x38 0x0C", &[]),
        [15_000_000, 37_000, 37_000]
    );
}

#[test]
fn the_first_write_waits_for_power_on_with_no_init() {
    assert_eq!(gaps("clear", &["--profile", "hd44780-3v"]), [40_000_000]);
    assert_eq!(gaps("clear", &["--powered-for", "14ms"]), [1_000_000]);
}

#[test]
fn nibbles_are_one_cycle_apart() {
    assert_eq!(
        gaps("bus 4\ncmd 0x28 0x0C", &["--profile", "st7066u"]),
        [40_000_000, 37_000, 1_200, 37_000, 1_200]
    );
}

#[test]
fn waits_add_to_the_least_time() {
    assert_eq!(
        gaps("wait 1ms\nclear\nwait 5ms\nwait 1us\nhome", &[]),
        [16_000_000, 6_521_000]
    );
    let ran = reference(&TestDir::new(), "clear\nwait 1s", &[]).exits(0);
    assert_eq!(ran.report["simulated_ns"], 1_016_520_000);
}

#[test]
fn execution_times_follow_the_oscillator() {
    assert_eq!(
        gaps("cmd 0x0C 0x01 0x06", &["--osc", "190kHz"]),
        [15_000_000, 52_579, 2_160_000]
    );
}

#[test]
fn a_margin_stretches_every_limit_and_a_clock_rounds_each_up() {
    assert_eq!(edges(&[]), [0, 40, 190, 270, 280, 37_270]);
    assert_eq!(edges(&["--margin", "50%"]), [0, 60, 285, 405, 420, 55_905]);
    assert_eq!(edges(&["--clock", "50MHz"]), [0, 40, 200, 280, 300, 37_280]);
    assert_eq!(
        edges(&["--clock", "1 mhz", "--margin", "10"]),
        [0, 1_000, 2_000, 3_000, 43_000]
    );
}

#[test]
fn the_guides_lcd_is_held_for_the_execution_time() {
    assert_eq!(edges(&["--profile", "ldc2x16"]), [0, 400, 37_400]);
    assert_eq!(
        edges(&["--profile", "ldc2x16", "--clock", "50MHz"]),
        [0, 20, 420, 37_420]
    );
}

#[test]
fn slow_module_is_reported_only_if_denied() {
    let test_dir = TestDir::new();
    assert_eq!(
        reference(&test_dir, "init", &["--deny", "slow-module"])
            .exits(1)
            .rules("error"),
        ["slow-module"]
    );
    reference(
        &test_dir,
        "init",
        &["--deny", "slow-module", "--margin", "43%"],
    )
    .exits(0);
}
