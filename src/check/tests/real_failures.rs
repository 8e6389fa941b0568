//! Failures seen on real boards. The first finding must name the cause.

use super::{expecting, judged, words};
use crate::check::{Options, Rule};
use crate::model::Pins;
use crate::testing::{Wave, ms, us};

#[track_caller]
fn assert_cause(wave: &Wave, options: Options, rule: Rule, hints: &[&str]) {
    let outcome = judged(wave, options);
    let text = words(&outcome.findings()[0]);
    assert_eq!(outcome.findings()[0].rule, rule, "{text}");
    assert!(hints.iter().all(|hint| text.contains(hint)), "{text}");
}

fn hola() -> Options {
    expecting(&["Hola Mundo"])
}

#[test]
fn no_long_wait_after_clear() {
    let mut wave = Wave::ready().cmd(0x01);
    for byte in "Hola Mundo".bytes() {
        wave = wave.gap(us(400)).data([byte]);
    }
    assert_cause(
        &wave,
        hola(),
        Rule::WriteWhileBusy,
        &["after Clear Display", "ignores 3 transfers: \"Hol\""],
    );
    let outcome = judged(&wave, hola());
    assert_eq!(outcome.screen().rows()[0].trim_end(), "a Mundo");
    assert_eq!(outcome.meant.unwrap().rows()[0].trim_end(), "Hola Mundo");
}

#[test]
fn waits_just_enough_at_270_khz() {
    // 37 µs at 270 kHz is 40 µs at 249.75 kHz.
    assert_cause(
        &Wave::ready().data("a").gap(us(40)).data("b"),
        Options::default(),
        Rule::SlowModule,
        &["249.8 kHz"],
    );
}

#[test]
fn no_wait_after_the_single_nibble_2() {
    let wave = Wave::new()
        .switch_to_nibbles()
        .gap(us(3))
        .cmds(&[0x28, 0x0C])
        .data("Hola Mundo");
    assert_cause(
        &wave,
        hola(),
        Rule::WriteWhileBusy,
        &["the single nibble 2 is a whole instruction"],
    );
}

#[test]
fn initialisation_assumes_8_bit_mode() {
    let rest = |wave: Wave| {
        wave.in_nibbles()
            .cmds(&[0x28, 0x0C, 0x01])
            .data("Hola Mundo")
    };
    assert_cause(
        &rest(Wave::new().nibble(false, 2)),
        hola(),
        Rule::RestartUnsafe,
        &["left in 4-bit mode"],
    );
    let two_threes = Wave::new()
        .nibble(false, 3)
        .gap(ms(5))
        .nibble(false, 3)
        .nibble(false, 2);
    assert_cause(
        &rest(two_threes),
        hola(),
        Rule::RestartUnsafe,
        &["left between two nibbles"],
    );
}

#[test]
fn mode_switch_sent_as_two_nibbles() {
    let wave = Wave::new()
        .in_nibbles()
        .cmds(&[0x28, 0x0C, 0x01, 0x06])
        .data("Hola Mundo");
    assert_cause(
        &wave,
        hola(),
        Rule::NibbleOutOfStep,
        &["slipped at pulse 2 ", "send the nibble 2 alone"],
    );
    assert_eq!(judged(&wave, Options::default()).findings().len(), 1);
    let mut unhurried = Wave::new();
    for nibble in [2, 8, 0, 0xC, 0, 6] {
        unhurried = unhurried.gap(ms(20)).nibble(false, nibble);
    }
    assert_cause(
        &unhurried.in_nibbles().data("Hola"),
        hola(),
        Rule::NibbleOutOfStep,
        &["slipped at pulse 2 ", "alone"],
    );
}

#[test]
fn a_nibble_missing_later_on() {
    // Initialisation takes 14 pulses.
    let wave = Wave::ready_in_nibbles()
        .data("Ho")
        .nibble(true, 6)
        .data("a Mundo")
        .cmd(0xC0);
    assert_cause(
        &wave,
        hola(),
        Rule::NibbleOutOfStep,
        &["slipped at pulse 19 ", "exactly two pulses"],
    );
}

#[test]
fn one_pulse_for_each_status_read() {
    let poll = |wave: Wave| wave.gap(us(5)).pulse(Pins::read(false, false));
    // The second pulse gives AC's low half, which the driver takes for a clear busy flag.
    let hasty = poll(poll(Wave::ready_in_nibbles().data("H")))
        .gap(us(5))
        .data("o");
    assert_cause(
        &hasty,
        hola(),
        Rule::WriteWhileBusy,
        &["a read takes two pulses"],
    );
    let slipped = hasty.pulse(Pins::read(false, false)).data("la");
    assert_cause(
        &slipped,
        hola(),
        Rule::NibbleOutOfStep,
        &["slipped at pulse 17 ", "a read takes two pulses"],
    );
}

#[test]
fn busy_flag_read_and_not_heeded() {
    let wave = Wave::ready()
        .data("H")
        .gap(us(5))
        .read(false)
        .gap(us(5))
        .data("o");
    assert_cause(
        &wave,
        hola(),
        Rule::WriteWhileBusy,
        &["at least 160 ns after it rises"],
    );
}

#[test]
fn low_nibble_first() {
    let swapped = |bytes: &[u8]| {
        bytes
            .iter()
            .map(|byte| byte.rotate_left(4))
            .collect::<Vec<u8>>()
    };
    let wave = Wave::new()
        .switch_to_nibbles()
        .cmds(&swapped(&[0x28, 0x0C, 0x06, 0x01]))
        .data(swapped(b"Hola Mundo"));
    assert_cause(&wave, hola(), Rule::ScreenMismatch, &["halves swapped"]);
}

#[test]
fn rw_left_high_after_polling() {
    let wave = Wave::ready().read(false).pulse(Pins {
        db: b'H'.into(),
        ..Pins::read(false, true)
    });
    assert_cause(&wave, hola(), Rule::BusContention, &["set R/W back to 0"]);
}

#[test]
fn e_never_falls() {
    let options = Options {
        undriven_inputs: vec!["go".into()],
        ..hola()
    };
    assert_cause(
        &Wave::new().e(ms(20), true),
        options,
        Rule::NoTransfers,
        &["never fell", "--set go=1"],
    );
}

#[test]
fn address_set_before_every_character() {
    let mut wave = Wave::ready();
    for byte in "Hola Mundo".bytes() {
        wave = wave.cmd(0x80).data([byte]);
    }
    assert_cause(
        &wave,
        hola(),
        Rule::ScreenMismatch,
        &["the cell at 0x00 was written with each of \"Hola Mundo\""],
    );
}

#[test]
fn a_data_bit_is_stuck() {
    let through = |start: Wave, wire: fn(u8) -> u8| {
        start.data("Hola Mundo".bytes().map(wire).collect::<Vec<u8>>())
    };
    assert_cause(
        &through(Wave::ready(), |byte| byte & !0x04),
        hola(),
        Rule::ScreenMismatch,
        &["DB2, which was 0"],
    );
    assert_cause(
        &through(Wave::ready(), |byte| byte | 0x01),
        hola(),
        Rule::ScreenMismatch,
        &["DB0, which was 1"],
    );
    assert_cause(
        &through(Wave::ready_in_nibbles(), |byte| byte & !0x22),
        hola(),
        Rule::ScreenMismatch,
        &["DB5, which was 0"],
    );
    assert_cause(
        &through(Wave::ready(), u8::reverse_bits),
        hola(),
        Rule::ScreenMismatch,
        &["bits reversed"],
    );
}

#[test]
fn no_ddram_address_after_a_glyph() {
    let wave = Wave::ready().cmd(0x40).data([0x1F; 8]).data("Hola Mundo");
    assert_cause(
        &wave,
        Options::default(),
        Rule::TextInCgram,
        &["\"Hola Mundo\" was written to CGRAM"],
    );
    assert_cause(&wave, hola(), Rule::ScreenMismatch, &["went to CGRAM"]);
}

#[test]
fn row_addresses_of_a_20x4_on_a_16x4() {
    let mut options = expecting(&["", "", "Third"]);
    options.setup.glass = "16x4".parse().unwrap();
    let hint =
        "starts at address 0x14, and on row 3 of a 16x4 display it belongs at 0x10: send 0x90";
    assert_cause(
        &Wave::ready().cmd(0x94).data("Third"),
        options,
        Rule::ScreenMismatch,
        &[hint],
    );
}
