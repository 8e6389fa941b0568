//! `check` on a simulator's own dump, and on a run's waveform, says what `run` says.

use crate::common::{RunOutput, TestDir};
use crate::wave::{Wave, gzip};
use crate::{check, dumps};

/// The design writes "H" 1 ms after Clear Display, which takes 1.52 ms.
#[track_caller]
fn assert_loses_the_h(ran: RunOutput) -> RunOutput {
    let ran = ran.exits(1);
    assert_eq!(
        (ran.screen(), ran.rules("error")),
        (vec!["ola", ""], vec!["write-while-busy"]),
        "{}",
        ran.stdout
    );
    let finding = ran.finding("write-while-busy");
    assert_eq!(
        [
            &finding["measured_ns"],
            &finding["required_ns"],
            &finding["count"]
        ],
        [1_000_000, 1_520_000, 1]
    );
    ran
}

#[track_caller]
fn assert_whole_dump(name: &str, dump: Vec<u8>) {
    let ran = assert_loses_the_h(check(name, dump, &[]));
    // The 1,951st rise of the clock lowers E for the fourth time.
    assert_eq!(
        ran.finding("write-while-busy")["first_ns"],
        19_505_000,
        "{name}"
    );
    assert!(
        !ran.rules("warning").contains(&"trace-cut-off"),
        "{}",
        ran.stdout
    );
}

#[test]
fn icarus_dumps() {
    assert_whole_dump("a.vcd", dumps::icarus("a.vcd", &[]));
    for packing in [&[][..], &["-fst-speed"], &["-fst-space"]] {
        assert_whole_dump("no_extension", dumps::icarus("a.fst", packing));
    }
}

#[test]
fn icarus_dumps_with_a_gap() {
    for name in ["a.vcd", "a.fst"] {
        let ran = assert_loses_the_h(check(name, dumps::icarus(name, &["+pause"]), &[]));
        assert!(
            ran.cut_off_message().contains("from 20.7 ms to 21.2 ms"),
            "{}",
            ran.cut_off_message()
        );
    }
}

#[test]
fn an_fst_that_was_never_closed_is_read_with_the_names_beside_it() {
    let test_dir = TestDir::new();
    dumps::icarus_killed(&test_dir, "a.fst");
    assert!(
        assert_loses_the_h(test_dir.run(&["check", "a.fst"]))
            .cut_off_message()
            .contains("cut off")
    );
    std::fs::remove_file(test_dir.path("a.fst.hier")).unwrap();
    test_dir.run(&["check", "a.fst"]).refuses(&["cut off"]);
}

#[test]
fn an_fst_may_mark_arrays_and_structs_as_newer_verilators_do() {
    let test_dir = TestDir::new();
    dumps::icarus_killed(&test_dir, "a.fst");
    // Two attributes, each as its start mark, type, subtype, name, argument and end mark.
    let attributes = b"\xFC\x01\x01bounds\0\x03\xFD\xFC\x03\x02members\0\x02\xFD";
    let names = [
        &attributes[..],
        &std::fs::read(test_dir.path("a.fst.hier")).unwrap(),
    ]
    .concat();
    assert_loses_the_h(test_dir.write("a.fst.hier", names).run(&["check", "a.fst"]));
}

#[test]
fn verilator_dumps() {
    for name in ["a.vcd", "a.fst"] {
        assert_whole_dump(name, dumps::verilator(name));
    }
}

#[test]
fn ghdl_dumps() {
    for name in ["a.vcd", "a.fst", "a.ghw"] {
        assert_whole_dump(name, dumps::ghdl(name));
    }
}

#[test]
fn a_ghw_is_read_through_records_gzip_and_an_early_end() {
    let ghw = dumps::ghdl("a.ghw");
    let flags = [
        "--pin",
        "e=board.e",
        "--pin",
        "rs=board.rs",
        "--pin",
        "db=board.db[0:7]",
    ];
    assert_loses_the_h(check("a.ghw.gz", gzip(&ghw), &flags));
    // The last 2% are the clock alone.
    assert!(
        assert_loses_the_h(check("a.ghw", &ghw[..ghw.len() * 98 / 100], &[]))
            .cut_off_message()
            .contains("at byte")
    );
    check("a.ghw", &ghw[..200], &[]).refuses(&["a.ghw, byte 200", "ends too early"]);
}

#[cfg(unix)]
#[test]
fn a_run_and_its_waveform_say_the_same_as_the_dumps() {
    for (simulator, design) in [
        ("icarus", "hasty.v"),
        ("verilator", "hasty.v"),
        ("ghdl", "hasty.vhd"),
    ] {
        let test_dir = TestDir::new();
        let run = test_dir.run(&[
            "run",
            dumps::design(design).to_str().unwrap(),
            "--sim",
            simulator,
            "--powered-for",
            "3ms",
        ]);
        assert_own_waveform_repeats(&test_dir, &assert_loses_the_h(run), &["--clock", "100kHz"]);
    }
}

#[test]
fn the_waveform_of_a_checked_capture_is_still_a_capture() {
    let test_dir = TestDir::new();
    let first = test_dir
        .write("a.csv", Wave::with_pulses_of(200).csv())
        .run(&["check", "a.csv"])
        .shows_hola();
    assert_own_waveform_repeats(&test_dir, &first, &[]);
}

#[track_caller]
fn assert_own_waveform_repeats(test_dir: &TestDir, first: &RunOutput, flags: &[&str]) {
    let waveform = test_dir.read("lcdsim-out/waves.vcd");
    let again = test_dir.run(&[&["check", "lcdsim-out/waves.vcd"], flags].concat());
    for member in ["verdict", "screen", "findings", "transfers", "simulated_ns"] {
        assert_eq!(again.report[member], first.report[member], "{member}");
    }
    assert_eq!(
        again.report["outlook"]["margins"],
        first.report["outlook"]["margins"]
    );
    assert_eq!(
        test_dir.read("lcdsim-out/waves.vcd"),
        waveform,
        "the input is left as it was"
    );
}
