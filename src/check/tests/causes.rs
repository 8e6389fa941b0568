use super::{expecting, judged, only, rules, words};
use crate::check::{Options, Rule, Severity, TransferEffect, Verdict};
use crate::model::{Level, Pins, Time};
use crate::testing::{Wave, ms, us};

fn dropped_display_on() -> Wave {
    Wave::new()
        .cmds(&[0x38, 0x01])
        .gap(us(50))
        .cmd(0x0C)
        .gap(ms(3))
        .data("x")
}

#[test]
fn what_follows_from_a_dropped_write_is_folded_into_it() {
    let outcome = judged(&dropped_display_on(), Options::default());
    assert_eq!(only(&outcome).rule, Rule::WriteWhileBusy);
    assert!(words(only(&outcome)).contains("this also leads to display-off"));
    let never_on = Wave::new().cmds(&[0x38, 0x01]).gap(us(50)).cmd(0x06);
    assert_eq!(
        rules(&judged(&never_on, Options::default())),
        [Rule::WriteWhileBusy, Rule::DisplayOff]
    );
}

#[test]
fn nothing_is_folded_into_an_allowed_rule_and_no_denied_rule_is_folded() {
    let allowed = judged(
        &dropped_display_on(),
        Options {
            allow: vec![Rule::WriteWhileBusy],
            ..Options::default()
        },
    );
    let found: Vec<_> = allowed
        .findings()
        .iter()
        .map(|finding| (finding.rule, finding.severity))
        .collect();
    assert_eq!(
        found,
        [
            (Rule::DisplayOff, Severity::Warning),
            (Rule::WriteWhileBusy, Severity::Note)
        ]
    );
    assert_eq!(allowed.verdict(), Verdict::Pass);
    let denied = judged(
        &dropped_display_on(),
        Options {
            deny: vec![Rule::DisplayOff],
            ..Options::default()
        },
    );
    assert_eq!(
        (rules(&denied), denied.count(Severity::Error)),
        (vec![Rule::WriteWhileBusy, Rule::DisplayOff], 2)
    );
}

#[test]
fn a_run_whose_writes_were_all_dropped_cannot_be_allowed_to_pass() {
    let wave = Wave::new().gap(ms(1)).cmds(&[0x38, 0x0C]).data("x");
    assert_eq!(
        rules(&judged(&wave, Options::default())),
        [Rule::PowerOnWait]
    );
    let allowed = judged(
        &wave,
        Options {
            allow: vec![Rule::PowerOnWait],
            ..Options::default()
        },
    );
    assert_eq!(
        (allowed.verdict(), allowed.findings()[0].rule),
        (Verdict::Fail, Rule::NoTransfers)
    );
}

#[test]
fn faults_that_lose_writes_come_before_those_that_were_taken() {
    let wave = Wave::ready()
        .data("a")
        .after(Time::ZERO, |pins| pins.db = 0.into())
        .gap(us(10))
        .data("b");
    let outcome = judged(&wave, expecting(&["ab"]));
    let found: Vec<_> = outcome
        .findings()
        .iter()
        .map(|finding| (finding.rule, finding.effect))
        .collect();
    assert_eq!(
        found,
        [
            (Rule::WriteWhileBusy, TransferEffect::Lost),
            (Rule::DataHold, TransferEffect::Taken),
            (Rule::ScreenMismatch, TransferEffect::Other)
        ]
    );
}

#[test]
fn repeats_are_folded_and_every_short_wait_is_named() {
    let mut hasty = Wave::ready().cmd(0x01);
    for _ in 0..30 {
        hasty = hasty.gap(us(20)).data("x");
    }
    let outcome = judged(&hasty, Options::default());
    let finding = only(&outcome);
    assert_eq!(
        (finding.count, finding.transfer, finding.measured),
        (30, Some(10), Some(us(20)))
    );
    assert_eq!(
        finding.notes[0],
        format!(
            "the LCD ignores 30 transfers: \"{}\", and 6 more",
            "x".repeat(24)
        )
    );
    assert!(finding.notes[1].starts_with("the shortest wait after data is 20 µs of 37 µs"));
    assert_eq!(finding.notes.len(), 2);
}

#[test]
fn a_run_that_writes_nothing_says_what_e_did() {
    let e_at = |e| {
        Wave::starting(Pins {
            e,
            ..Pins::write(false, false, 0)
        })
    };
    for (wave, what) in [
        (e_at(Level::Low), "E stayed low"),
        (e_at(Level::Floating), "nothing drove E"),
        (e_at(Level::Unknown), "E was unknown"),
        (
            Wave::new().read(false).read(false),
            "R/W was 1 in all 2 pulses",
        ),
        (Wave::new().cmd(0x00), "1 pulse of E carried no instruction"),
    ] {
        let outcome = judged(&wave, Options::default());
        assert!(
            only(&outcome).message.contains(what) && outcome.verdict() == Verdict::Fail,
            "{what}"
        );
    }
}

#[test]
fn e_high_at_power_on_is_named_as_the_cause_of_a_stray_write() {
    let wave = Wave::starting(Pins::write(true, false, 0))
        .e(us(1), false)
        .cmd(0x0C);
    assert!(
        only(&judged(&wave, Options::default()))
            .message
            .starts_with("E started high")
    );
}

#[test]
fn a_pass_with_no_characters_says_so() {
    let caveats = |wave| judged(&wave, Options::default()).context.caveats;
    assert_eq!(
        caveats(Wave::ready().cmd(0x40).data([1])),
        ["no character was written to the display"]
    );
    assert!(caveats(Wave::ready().data(" ")).is_empty());
}

#[test]
fn text_that_scrolls_into_view_and_glyph_rows_with_spare_bits_raise_nothing() {
    let found = |wave| rules(&judged(&wave, Options::default()));
    assert_eq!(
        found(Wave::ready().cmd(0x90).data("x").cmds(&[0x18, 0x1C])),
        []
    );
    assert_eq!(found(Wave::ready().data([b' '; 40])), []);
    let spare_bits = Wave::ready().cmd(0x40).data([0x4A; 8]).cmd(0x80);
    assert_eq!(found(spare_bits.clone().data([0])), []);
    assert_eq!(found(spare_bits), [Rule::TextInCgram]);
    assert_eq!(
        found(
            Wave::ready()
                .cmd(0x40)
                .data([0x0A; 7])
                .data("Hi")
                .cmd(0x80)
                .data([0])
        ),
        [Rule::TextInCgram]
    );
    let one_line = judged(
        &Wave::new().cmds(&[0x30, 0x0C, 0xC0]).data("x"),
        Options::default(),
    );
    assert!(only(&one_line).help.contains("one-line mode"));
}

#[test]
fn at_one_pulse_a_slip_comes_before_the_early_write_that_it_causes() {
    let wave = Wave::new()
        .in_nibbles()
        .cmds(&[0x28, 0x0C, 0x01, 0x06])
        .data("Hola");
    let outcome = judged(
        &wave,
        Options {
            deny: vec![Rule::WriteWhileBusy],
            ..Options::default()
        },
    );
    assert_eq!(
        rules(&outcome),
        [Rule::NibbleOutOfStep, Rule::WriteWhileBusy]
    );
}

#[test]
fn a_fault_that_drops_nothing_explains_no_warning() {
    let wave = Wave::ready()
        .data("a")
        .after(Time::ZERO, |pins| pins.db = 0.into())
        .gap(us(40))
        .data("b");
    assert_eq!(
        rules(&judged(&wave, Options::default())),
        [Rule::DataHold, Rule::SlowModule]
    );
}

#[test]
fn the_intended_screen_has_the_writes_that_any_instruction_made_the_lcd_drop() {
    for instruction in [0x01, 0x02, 0x06] {
        let outcome = judged(
            &Wave::ready().cmd(instruction).gap(us(5)).data("x"),
            Options::default(),
        );
        assert_eq!(outcome.meant.unwrap().rows()[0].trim_end(), "x");
    }
}

#[test]
fn a_short_wait_of_initialisation_counts_once_however_many_function_sets_follow() {
    assert_eq!(
        only(&judged(
            &Wave::new().cmds(&[0x38, 0x38, 0x38, 0x38, 0x0C]),
            Options::default()
        ))
        .count,
        1
    );
}
