//! `--against`: a design's writes beside a script's.

use crate::common::{RunOutput, TestDir};
use crate::reference;

/// Checks the waveform of `driver` against `script`.
fn compare(driver: &str, script: &str) -> RunOutput {
    let test_dir = TestDir::new();
    reference(&test_dir, driver, &["--out", "driver", "--margin", "50%"]).exits(0);
    test_dir.write("wanted.lcd", script).run(&[
        "check",
        "driver/waves.vcd",
        "--against",
        "wanted.lcd",
    ])
}

#[track_caller]
fn departure(driver: &str, script: &str) -> String {
    compare(driver, script)
        .exits(1)
        .finding("reference-mismatch")["message"]
        .as_str()
        .unwrap()
        .into()
}

#[test]
fn waits_reads_and_dont_care_bits_make_no_departure() {
    compare(
        "cmd 0x38 0x38 0x38 0x3B 8 1 6 0x0C\nwait 1ms\ndata 0x48\npoll\ncmd 3",
        "init\ntext \"H\"\nhome",
    )
    .exits(0);
    compare(
        "bus 4\ncmd 0x33 0x32 0x28 8 1 6 0x0C\ndata 0x48",
        "bus 4\ninit\ntext \"H\"",
    )
    .exits(0);
}

#[test]
fn the_first_departure_is_shown_with_both_writes() {
    let script = "init\ntext \"Hola\"";
    let wrong = departure("init\ntext \"Hula\"", script);
    assert!(
        ["write 10 ", "'u'", "'o'"]
            .iter()
            .all(|part| wrong.contains(part)),
        "{wrong}"
    );
    assert!(departure("init\ntext \"Hol\"", script).contains("write 12 never came"));
    assert!(departure("init\ntext \"Hola!\"", script).contains("has ended"));
}

#[test]
fn a_mistake_in_the_script_stops_the_check() {
    assert!(
        compare("init", "init\ntext \"é\"")
            .exits(2)
            .stderr
            .contains("wanted.lcd:2:7")
    );
}

#[cfg(unix)]
#[test]
fn a_simulated_driver_is_compared_too() {
    let (test_dir, driver) = (
        TestDir::new(),
        crate::common::repo("examples/03-hola-mundo"),
    );
    let run = |text: &str| {
        test_dir.write("wanted.lcd", format!("init\ntext \"{text}\""));
        test_dir.run(&[
            "run",
            driver.to_str().unwrap(),
            "--sim",
            "icarus",
            "--against",
            "wanted.lcd",
        ])
    };
    run("Hola Mundo").exits(0);
    assert_eq!(
        run("Hola mundo").exits(1).rules("error"),
        ["reference-mismatch"]
    );
}
