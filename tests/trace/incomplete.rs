//! Traces that are cut off or have gaps.

use crate::check;
use crate::wave::{VCD_HEADER, Wave, gzip};

/// The dump with nothing between two times, as `$dumpoff` and `$dumpon` leave it.
fn with_gap(off: u64, on: u64) -> String {
    let Wave(steps) = Wave::hola();
    let part = |steps| Wave(steps).vcd().replace(VCD_HEADER, "");
    let (stop, resume) = (
        steps.partition_point(|step| step.ns < off),
        steps.partition_point(|step| step.ns <= on),
    );
    let values = part(vec![steps[resume - 1]])
        .split_once(' ')
        .unwrap()
        .1
        .to_owned();
    let (before, after) = (part(steps[..stop].to_vec()), part(steps[resume..].to_vec()));
    format!(
        "{VCD_HEADER}{before}#{off} $dumpoff x! x\" x# bx $ $end\n#{on} $dumpon {values} $end\n{after}"
    )
}

#[test]
fn a_dump_that_is_cut_off_is_judged_as_far_as_it_goes() {
    let vcd = Wave::hola().vcd();
    // Line 25 sets up "l".
    let line = vcd.find("#26000000").unwrap();
    let crashed = [&vcd.as_bytes()[..line], &[0; 5000]].concat();
    for bytes in [
        &vcd.as_bytes()[..line + 4],
        &vcd.as_bytes()[..line + 11],
        &vcd.as_bytes()[..line + 24],
        &crashed,
    ] {
        let ran = check("a.vcd", bytes, &[]).exits(0);
        assert_eq!(ran.screen(), ["Ho", ""]);
        assert!(
            ran.cut_off_message().contains("cut off in line 25"),
            "{}",
            ran.cut_off_message()
        );
    }
}

#[test]
fn the_start_of_a_longer_code_is_not_taken_for_a_pin() {
    let vcd = Wave::hola()
        .vcd()
        .replace("$upscope", "$var wire 1 !a clk $end $upscope")
        + "#30000010 1! #30000020 0!";
    let ran = check("a.vcd", vcd, &[]).exits(0);
    assert!(ran.report["transfers"] == 7 && ran.cut_off_message().contains("cut off"));
}

#[test]
fn a_gzip_stream_that_stops_short_is_cut_off() {
    let packed = gzip(Wave::hola().vcd());
    let ran = check("a.vcd.gz", &packed[..packed.len() - 4], &[]).exits(0);
    assert!(ran.screen() == ["Hola", ""] && ran.cut_off_message().contains("cut off"));
}

#[test]
fn a_header_alone_does_not_pass() {
    let ran = check("a.vcd", VCD_HEADER, &[]).exits(1);
    assert!(
        ran.rules("error") == ["no-transfers"]
            && ran.cut_off_message().contains("before the first value")
    );
}

#[test]
fn a_gap_invents_no_fault_and_no_transfer() {
    // Idle; over the change of RS and DB; ending 1 ns before E rises; over E's rise; over all of
    // "o".
    for (off, on, text) in [
        (17_000_000, 17_500_000, "Hola"),
        (21_000_000, 22_000_500, "Hola"),
        (21_000_000, 22_000_999, "Hola"),
        (21_000_000, 22_001_999, "Hola"),
        (23_000_000, 25_000_000, "Hla"),
    ] {
        let ran = check("a.vcd", with_gap(off, on), &[]).exits(0);
        assert_eq!(ran.screen(), [text, ""], "{off} to {on}");
        assert!(
            ran.cut_off_message().contains("dumping was off from"),
            "{}",
            ran.cut_off_message()
        );
    }
    check(
        "a.vcd",
        with_gap(17_000_000, 17_500_000),
        &["--deny", "trace-cut-off"],
    )
    .exits(1);
}

#[test]
fn judging_stops_at_a_gap_that_hides_the_fall_of_e() {
    let ran = check("a.vcd", with_gap(24_001_500, 25_000_000), &[]).exits(0);
    assert_eq!(
        (ran.screen(), &ran.report["simulated_ns"]),
        (vec!["H", ""], &24_001_500.into())
    );
    assert!(ran.cut_off_message().contains("the rest is not judged"));
}

#[test]
fn a_dump_that_starts_late_or_stays_off_says_so() {
    let late = check("a.vcd", Wave(Wave::hola().0[1..].to_vec()).vcd(), &[]).exits(0);
    assert!(
        late.cut_off_message().contains("starts at 16 ms"),
        "{}",
        late.cut_off_message()
    );
    let off = check(
        "a.vcd",
        Wave::hola().vcd() + "$dumpoff x! x\" x# bx $ $end\n#90000000\n",
        &[],
    )
    .exits(0);
    assert!(
        off.cut_off_message().contains("off from 30 ms on"),
        "{}",
        off.cut_off_message()
    );
}
