//! A finding names the right transfers and the right cause, where a near one would mislead.

use super::{judged, only, rules, words};
use crate::check::{Options, Rule};
use crate::testing::{Wave, us};

fn first(wave: &Wave) -> String {
    words(&judged(wave, Options::default()).findings()[0])
}

#[track_caller]
fn assert_says(wave: &Wave, part: &str) {
    assert!(first(wave).contains(part), "{}", first(wave));
}

#[test]
fn dropped_transfers_are_named_by_their_kind_and_text_is_joined() {
    let mixed = Wave::ready()
        .cmd(0x01)
        .gap(us(100))
        .data("ab")
        .cmd(0xC0)
        .data("cd")
        .read(true);
    assert_says(
        &mixed,
        "6 transfers: \"ab\", Set DDRAM Address (0xC0), \"cd\", a data read\n",
    );
    let apart = Wave::ready()
        .data("a")
        .gap(us(5))
        .data("bc")
        .gap(us(5))
        .data("d");
    assert_says(&apart, "2 transfers: 'b', 'd'\n");
    assert_says(
        &Wave::ready().cmd(0x40).gap(us(5)).data([0x1F]),
        "the glyph row 0x1F was written 5 µs after",
    );
    assert_says(
        &Wave::ready().cmd(0x80).gap(us(5)).read(true),
        "data was read 5 µs after",
    );
}

#[test]
fn only_a_single_nibble_is_called_one() {
    let in_eight_bit_mode = Wave::new().nibble(false, 3).gap(us(5)).nibble(false, 3);
    assert_says(
        &in_eight_bit_mode,
        "the single nibble 3 is a whole instruction",
    );
    assert_says(
        &Wave::new().cmd(0x38).gap(us(5)).cmd(0x0C),
        "wait 32 µs more after 0x38",
    );
    assert_says(
        &Wave::ready_in_nibbles().cmd(0x28).gap(us(5)).cmd(0x0C),
        "wait 32 µs more after 0x28",
    );
}

#[test]
fn a_poll_before_an_earlier_write_is_not_blamed() {
    assert_says(
        &Wave::ready().read(false).data("a").gap(us(5)).data("b"),
        "wait 32 µs more after each byte of data",
    );
}

#[test]
fn a_nibble_stands_alone_if_the_pause_after_it_is_over_twice_the_next() {
    // Initialisation and "Ho" take 18 pulses.
    let start = Wave::ready_in_nibbles().data("Ho").nibble(true, 6);
    let pausing = |pause| {
        start
            .clone()
            .gap(us(pause))
            .nibble(true, 1)
            .gap(us(100))
            .nibble(true, 6)
            .cmd(0xC0)
    };
    assert_says(&pausing(201), "slipped at pulse 19 ");
    assert_says(&pausing(200), "slipped at pulse 21 ");
}

#[test]
fn a_display_that_was_on_is_told_from_one_that_never_was() {
    assert_says(
        &Wave::ready().data("a").cmd(0x08),
        "turned off and left off",
    );
}

#[test]
fn hidden_text_is_quoted_once_and_a_shift_before_it_was_written_does_not_show_it() {
    assert_says(
        &Wave::ready().cmd(0x90).data("x").cmd(0x90).data("y"),
        ": \"x\" was written from address 0x10",
    );
    let shifted_first = Wave::ready().cmds(&[0x18, 0x1C, 0x90]).data("x");
    assert_eq!(
        only(&judged(&shifted_first, Options::default())).rule,
        Rule::TextOffScreen
    );
}

#[test]
fn text_in_cgram_is_quoted_in_part_and_a_spare_bit_in_a_glyphs_first_row_is_no_text() {
    assert_says(
        &Wave::ready().cmd(0x40).data([b'x'; 30]),
        &format!("\"{}\" was written", "x".repeat(24)),
    );
    let glyph = Wave::ready()
        .cmd(0x40)
        .data([0x4A])
        .data([0x0A; 7])
        .cmd(0x80)
        .data([0]);
    assert_eq!(rules(&judged(&glyph, Options::default())), []);
}
