//! What cannot be judged is status 2, with the cause.

use super::common::Desk;
use super::{conform, desk_with, features, row};

const GUIDE: &str = "tests/conform/cores/guide_lcd.v";
const PROBED: &str = "--profile ldc2x16 --probe ac=address --probe ddram=memory";

#[track_caller]
fn refuses(desk: &Desk, flags: &str, words: &str) {
    let ran = conform(desk, flags).exits(2);
    assert!(ran.stderr.contains(words), "{}", ran.stderr);
    assert_eq!(ran.report["verdict"], "error");
}

#[test]
fn a_core_that_cannot_be_observed_is_never_a_pass() {
    let desk = desk_with(GUIDE, &[]);
    refuses(
        &desk,
        "--profile ldc2x16",
        "cannot be observed: profile ldc2x16 has no reads",
    );
    refuses(&desk, "", "cannot be observed: it answers no read");
    refuses(
        &desk,
        "--profile ldc2x16 --probe ac=address --only cells,cgram",
        "no feature could be judged",
    );
    desk.write("hola.lcd", "init\ntext \"Hola\"");
    refuses(
        &desk,
        "--profile ldc2x16 --replay hola.lcd",
        "nothing specified was observed",
    );
}

#[test]
fn a_probe_must_exist_and_have_its_shape() {
    let desk = desk_with(GUIDE, &[]);
    refuses(&desk, "--probe ac=adress", "did you mean `address`?");
    refuses(&desk, "--probe ddram=upper", "80, 104 or 128 bytes");
    refuses(&desk, "--probe ac=lit", "7 bits or more");
    refuses(
        &desk_with("tests/conform/cores/plain_lcd.vhd", &[]),
        "--probe ddram=cgram",
        "80, 104 or 128 bytes",
    );
}

#[test]
fn a_driver_is_no_core() {
    refuses(
        &desk_with("tests/cases/clean8/lcd.v", &[]),
        "",
        "lcdsim run",
    );
}

#[test]
fn a_script_is_refused_with_its_line() {
    let desk = desk_with(GUIDE, &[]);
    desk.write("read.lcd", "init\nread data");
    refuses(&desk, &format!("{PROBED} --replay read.lcd"), "read.lcd:2");
}

#[test]
fn a_core_that_stops_the_simulation_is_still_graded_on_the_rest() {
    let desk = desk_with(
        GUIDE,
        &[("8'b0000_001?: place = 7'd0;", "8'b0000_001?: $finish;")],
    );
    let ran = conform(&desk, &format!("{PROBED} --transfers 0")).exits(2);
    assert_eq!(features(&ran, "error"), ["home"]);
    assert_eq!(row(&ran, "clear")["result"], "pass");
}

#[test]
fn a_timeout_is_no_pass() {
    refuses(
        &desk_with(GUIDE, &[]),
        &format!("{PROBED} --transfers 100000000 --timeout 1s"),
        "--timeout",
    );
}
