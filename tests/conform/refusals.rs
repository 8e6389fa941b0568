//! What cannot be judged is status 2, with the cause.

use super::common::TestDir;
use super::{conform, features, row, test_dir_with};

const GUIDE: &str = "tests/conform/cores/guide_lcd.v";
const PROBED: &str = "--profile ldc2x16 --probe ac=address --probe ddram=memory";

#[track_caller]
fn refuses(test_dir: &TestDir, flags: &str, words: &str) {
    let ran = conform(test_dir, flags).exits(2);
    assert!(ran.stderr.contains(words), "{}", ran.stderr);
    assert_eq!(ran.report["verdict"], "error");
}

#[test]
fn a_core_that_cannot_be_observed_is_never_a_pass() {
    let test_dir = test_dir_with(GUIDE, &[]);
    refuses(
        &test_dir,
        "--profile ldc2x16",
        "cannot be observed: profile ldc2x16 has no reads",
    );
    refuses(&test_dir, "", "cannot be observed: it answers no read");
    refuses(
        &test_dir,
        "--profile ldc2x16 --probe ac=address --only cells,cgram",
        "no feature could be judged",
    );
    test_dir.write("hola.lcd", "init\ntext \"Hola\"");
    refuses(
        &test_dir,
        "--profile ldc2x16 --replay hola.lcd",
        "nothing specified was observed",
    );
}

#[test]
fn a_probe_must_exist_and_have_its_shape() {
    let test_dir = test_dir_with(GUIDE, &[]);
    refuses(&test_dir, "--probe ac=adress", "did you mean `address`?");
    refuses(&test_dir, "--probe ddram=upper", "80, 104 or 128 bytes");
    refuses(&test_dir, "--probe ac=lit", "7 bits or more");
    refuses(
        &test_dir_with("tests/conform/cores/plain_lcd.vhd", &[]),
        "--probe ddram=cgram",
        "80, 104 or 128 bytes",
    );
}

#[test]
fn a_driver_is_no_core() {
    refuses(
        &test_dir_with("tests/cases/clean8/lcd.v", &[]),
        "",
        "lcdsim run",
    );
}

#[test]
fn a_script_is_refused_with_its_line() {
    let test_dir = test_dir_with(GUIDE, &[]);
    test_dir.write("read.lcd", "init\nread data");
    refuses(
        &test_dir,
        &format!("{PROBED} --replay read.lcd"),
        "read.lcd:2",
    );
}

#[test]
fn a_core_that_stops_the_simulation_is_still_graded_on_the_rest() {
    let test_dir = test_dir_with(
        GUIDE,
        &[("8'b0000_001?: place = 7'd0;", "8'b0000_001?: $finish;")],
    );
    let ran = conform(&test_dir, &format!("{PROBED} --transfers 0")).exits(2);
    assert_eq!(features(&ran, "error"), ["home"]);
    assert_eq!(row(&ran, "clear")["result"], "pass");
}

#[test]
fn a_timeout_is_no_pass() {
    refuses(
        &test_dir_with(GUIDE, &[]),
        &format!("{PROBED} --transfers 100000000 --timeout 1s"),
        "--timeout",
    );
}
