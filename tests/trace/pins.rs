//! Finding the pins among a file's signals.

use crate::check;
use crate::wave::{Step, VCD_HEADER, Wave};

#[test]
fn two_lcds_are_listed_with_flags_that_work() {
    let other = "$scope module spare $end\n$var wire 1 a lcd_e $end\n$var wire 1 b lcd_rs $end\n$var wire 8 c lcd_db $end\n$upscope $end\n";
    let vcd = Wave::hola()
        .vcd()
        .replace("$enddefinitions", &format!("{other}$enddefinitions"));
    let ran = check("a.vcd", &vcd, &[]).exits(2);
    let offers: Vec<&str> = ran
        .stderr
        .lines()
        .filter(|line| line.trim_start().starts_with("--pin"))
        .collect();
    assert_eq!(offers.len(), 2, "{}", ran.stderr);
    let flags: Vec<&str> = offers
        .iter()
        .find(|offer| offer.contains("tb."))
        .unwrap()
        .split_whitespace()
        .collect();
    check("a.vcd", &vcd, &flags).shows_hola();
}

#[test]
fn bits_of_a_connector_are_named_with_flags() {
    let header = "$timescale 1ns $end $var wire 8 ! JA [7:0] $end $var wire 3 \" JB [6:4] $end $enddefinitions $end\n";
    let vcd = header.to_owned()
        + &Wave::hola()
            .lines(|Step { ns, e, rs, rw, db }| format!("#{ns} b{db:b} ! b{e}{rw}{rs} \""));
    check("a.vcd", &vcd, &[]).refuses(&["a.vcd", "--pin e=NAME", "JB[6:4]"]);
    check(
        "a.vcd",
        &vcd,
        &[
            "--pin", "e=jb[6]", "--pin", "rs=JB[4]", "--pin", "rw=0", "--pin", "db=JA",
        ],
    )
    .shows_hola();
    check("a.vcd", &vcd, &["--pin", "e=JC[6]"]).refuses(&["`JC` is not a signal in the file"]);
}

#[test]
fn one_name_for_two_signals_is_not_guessed_at() {
    let header = VCD_HEADER.replace("$upscope", "$var wire 1 % lcd_e $end\n$upscope");
    check(
        "a.vcd",
        Wave::hola().vcd().replace(VCD_HEADER, &header),
        &[],
    )
    .refuses(&["two of its signals"]);
    let repeated = VCD_HEADER.replace("$enddefinitions $end", VCD_HEADER);
    check(
        "a.vcd",
        Wave::hola().vcd().replace(VCD_HEADER, &repeated),
        &[],
    )
    .shows_hola();
}
