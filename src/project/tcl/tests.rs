//! The expected values follow Tcl 8.6, and the FPGA tools where they are more lenient.

use std::path::Path;

use proptest::prelude::*;

use super::{TclCommand, TclInterpreter};
use crate::text::fuzz;

fn run(script: &str) -> Vec<TclCommand> {
    TclInterpreter::default().run_file(Path::new("a.sdc"), script)
}

/// The first word of each `show`, or `?` for one that is in doubt.
fn shown(script: &str) -> String {
    let mut words = Vec::new();
    for command in run(script).iter().filter(|command| command.is("show")) {
        let word = &command.arguments[0];
        let is_known = command.doubt.is_none() && word.doubt.is_none();
        words.push(if is_known { &word.text } else { "?" }.to_owned());
    }
    words.join(" ")
}

#[test]
fn arithmetic_is_tcls() {
    for (expression, value) in [
        ("1000 / 27", "37"),
        ("-7 / 2", "-4"),
        ("1000.0 / 50", "20.0"),
        ("1e9 / 125e6", "8.0"),
        ("2.5e-1*4", "1.0"),
        ("1000 / double(80)", "12.5"),
        ("2 + 3 * (4 - 1) ** 2", "29"),
        ("2 ** 3 ** 2", "512"),
        ("round(83.6) + int(1.9)", "85"),
        ("min(10, 8.5, 20)", "8.5"),
        ("1 << 4 > 0x0F && !0 ? 10 : 20", "10"),
        ("\"a b\" eq {a b}", "1"),
        ("1 / 0", "?"),
        ("10 ns", "?"),
        ("9223372036854775807 + 1", "?"),
    ] {
        assert_eq!(
            shown(&format!("show [expr {{{expression}}}]")),
            value,
            "{expression}"
        );
    }
}

#[test]
fn variables_branches_loops_and_procedures_are_followed() {
    for (script, words) in [
        (
            "set t 20; show $t; set t 10; show ${t}ns; show {$t}",
            "20 10ns $t",
        ),
        (
            "set f 50\nset t [expr 1000.0/$f]\nshow [expr {$t / 2}]",
            "10.0",
        ),
        (
            "array set t {a 5}; set k a; set t(b) 6; show $t($k)$::t(b)",
            "56",
        ),
        ("show [format %.3f [expr 1000.0 / 12]]", "83.333"),
        (
            "show KEY[0]; set i 2; show KEY[$i]; show KEY\\[*\\]",
            "KEY[0] KEY[2] KEY[*]",
        ),
        (
            "set b two; if {$b eq \"one\"} {show 1} elseif {$b == {two}} {show 2} else {show 3}",
            "2",
        ),
        ("if {![info exists t]} {set t 8}; show $t", "8"),
        ("switch b {a {show 1} b - c {show 2} default {show 3}}", "2"),
        ("foreach {a b} {1 2 3 4} {show $b}", "2 4"),
        (
            "for {set i 0} {$i < 9} {incr i} {if {$i == 2} break; show $i}",
            "0 1",
        ),
        (
            "set g 2; proc t {f {n 1000.0}} {global g; return [expr $n / $f * $g]}; show [t 50]",
            "40.0",
        ),
        (
            "proc unused {} {show 1}\n# show 2 \\\nshow 3\nshow \\\r\n  4 ;# show 5",
            "4",
        ),
        ("show ..\\..\\rtl\\new.v", "..\\..\\rtl\\new.v"),
    ] {
        assert_eq!(shown(script), words, "{script}");
    }
}

#[test]
fn what_only_the_tool_knows_is_in_doubt() {
    for (script, words) in [
        ("show $unset; show [expr $::env(T) * 2]", "? ?"),
        (
            "set t [get_property PERIOD x]; show [expr $t]; show 1",
            "? 1",
        ),
        (
            "set t 1; if {[board]} {set t 2; show 3}; show $t; show 4",
            "? ? 4",
        ),
        ("if {[board]} {return}; show 1", "?"),
    ] {
        assert_eq!(shown(script), words, "{script}");
    }
}

#[test]
fn a_command_has_the_line_that_it_starts_on() {
    let script = "a \\\n b\nif {1} {\n\n  c\n}\nd {\ne";
    let places: Vec<String> = run(script).into_iter().map(|each| each.place).collect();
    assert_eq!(places, ["a.sdc:1", "a.sdc:5", "a.sdc:7", "a.sdc:8"]);
}

#[test]
fn nothing_is_run() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("made");
    let name = file.display();
    let commands = run(&format!(
        "exec touch {name}; open {name} w; file mkdir {name}"
    ));
    assert_eq!(commands.len(), 3);
    assert!(!file.exists());
}

#[test]
fn a_script_that_does_not_end_is_cut_short() {
    for script in [
        "while 1 {}",
        "proc f {} {f}; f",
        "set s x; while 1 {set s $s$s}",
    ] {
        let last = run(script).pop().unwrap();
        assert!(last.is(TclCommand::UNREAD_SCRIPT), "{script}");
    }
    assert_eq!(shown(&format!("show [expr {}1]", "(".repeat(9_000))), "?");
    assert!(run(&"[".repeat(9_000))[0].doubt.is_some());
}

const WORDS: &str = "set~expr~if~else~switch~foreach~proc~format~%.~f~$a~$a(~a~1~.5~-~/~**~(~)~[~]~\
    {~}~{*}~\"~;~#~\\~\n~é";

proptest! {
    #![proptest_config(fuzz::config())]

    #[test]
    fn no_script_panics(text in fuzz::text_from(WORDS)) {
        for script in [format!("show [expr {{{text}}}]"), text] {
            prop_assert!(run(&script).iter().all(|command| command.place.starts_with("a.sdc:")));
        }
    }
}
