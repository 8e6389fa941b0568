//! A legal and an illegal waveform for every rule, and the words for each illegal one.

use super::{expecting, fed, judged, only, rules, under, words};
use crate::check::{Options, Outcome, Probe, Rule, Severity, Verdict};
use crate::model::{Access, Level, Pins, Time};
use crate::testing::{Wave, ms, ns, us};

/// A write of `x` with the given address setup and pulse width.
pub(super) fn timed_write(wave: Wave, setup: Time, width: Time) -> Wave {
    wave.after(ms(2), |pins| *pins = Pins::write(false, true, b'x'))
        .e(setup, true)
        .e(width, false)
}

/// None for the rules that only a source of pins can raise: the tests of `check` and of VHDL have
/// their fixtures.
fn fixture(rule: Rule, legal: bool) -> Option<Outcome> {
    fn pick<T>(legal: bool, good: T, bad: T) -> T {
        if legal { good } else { bad }
    }
    let time = |good, bad| pick(legal, good, bad);
    let cmds = |good: &'static [u8], bad: &'static [u8]| pick(legal, good, bad);
    let (ready, mut options) = (Wave::ready(), Options::default());
    let wave = match rule {
        Rule::EnablePulseWidth => timed_write(ready, us(1), time(ns(240), ns(100))),
        Rule::EnableCycleTime => ready
            .read(false)
            .e(us(1), true)
            .e(ns(240), false)
            .e(time(ns(260), ns(160)), true)
            .e(us(1), false),
        Rule::AddressSetup => timed_write(ready, time(ns(40), ns(0)), us(1)),
        Rule::AddressHold => ready
            .data("x")
            .after(time(ns(20), ns(0)), |pins| pins.rs = Level::Low),
        Rule::DataSetup => ready
            .e(ms(1), true)
            .after(us(1), |pins| pins.db = 0x80.into())
            .e(time(ns(80), ns(20)), false),
        Rule::DataHold => ready
            .data("x")
            .after(time(ns(20), ns(0)), |pins| pins.db = 0.into()),
        Rule::WriteWhileBusy => ready.cmd(0x01).gap(time(ms(3), us(40))).data("Hola"),
        Rule::PowerOnWait => Wave::new()
            .gap(time(ms(15), ms(1)))
            .cmd(0x38)
            .gap(ms(20))
            .cmd(0x0C),
        Rule::InitWait => Wave::new()
            .cmd(0x30)
            .gap(time(ms(5), ms(1)))
            .cmds(&[0x30, 0x30, 0x0C]),
        Rule::InitSequence => {
            options = under("ldc2x16");
            Wave::new()
                .cmd(0x30)
                .gap(ms(5))
                .cmds(&[0x30, 0x30, 0x38, 0x0C, 0x01])
                .cmds(cmds(&[0x06], &[]))
                .data("x")
        }
        Rule::UnknownLevel => ready.pulse(Pins {
            rs: pick(legal, Level::High, Level::Unknown),
            ..Pins::write(false, true, 0x80)
        }),
        Rule::BusContention => ready.pulse(pick(
            legal,
            Pins::read(false, false),
            Pins {
                db: 0x0C.into(),
                ..Pins::read(false, false)
            },
        )),
        Rule::NibbleOutOfStep => pick(
            legal,
            Wave::ready_in_nibbles().data("a"),
            Wave::ready_in_nibbles().data("a").nibble(true, 4),
        )
        .cmd(0xC0),
        Rule::UnsupportedFeature => {
            options = under("ldc2x16");
            ready.cmds(cmds(&[0x0C], &[0x0E]))
        }
        Rule::NoTransfers => {
            options.undriven_inputs = vec!["start".into(), "text".into()];
            pick(legal, ready, Wave::new())
        }
        Rule::ScreenMismatch => {
            options = expecting(&["Hola"]);
            ready.data(pick(legal, "Hola", "Hole"))
        }
        Rule::ReferenceMismatch => {
            options.against = Some(vec![(Access::Instruction, 0x0C), (Access::WriteData, b'a')]);
            Wave::new().cmd(0x0C).data(pick(legal, "a", "b"))
        }
        Rule::StateDivergence => {
            let wave = ready.data("x");
            let mut judge = fed(&wave, options);
            judge.probe(
                wave.now,
                Probe {
                    ac: Some(pick(legal, 1, 2).into()),
                    ..Probe::default()
                },
            );
            return Some(judge.finish(wave.now + ms(1)));
        }
        Rule::AddressOutOfRange => ready.cmds(cmds(&[0xC0], &[0xA8])).data("x"),
        Rule::StaleRead => ready.data("x").cmds(cmds(&[0x80], &[])).read(true),
        Rule::LateFunctionSet => Wave::new().cmds(cmds(&[0x38, 0x0C], &[0x0C, 0x38])),
        Rule::DisplayOff => Wave::new()
            .cmds(cmds(&[0x38, 0x0C], &[0x38, 0x08]))
            .data("x"),
        Rule::TextInCgram => ready
            .cmd(0x40)
            .data([0x0A; 8])
            .cmds(cmds(&[0x80], &[]))
            .data("Hola"),
        Rule::TextOffScreen => ready
            .data("0123456789abcdef")
            .cmds(cmds(&[0xC0], &[]))
            .data("Mundo"),
        Rule::OpenDataLines => pick(legal, Wave::ready_in_nibbles(), ready)
            .nibble(true, 4)
            .nibble(true, 8),
        Rule::RestartUnsafe => pick(
            legal,
            Wave::new().switch_to_nibbles(),
            Wave::new().nibble(false, 2).in_nibbles(),
        )
        .cmds(&[0x28, 0x0C])
        .data("x"),
        Rule::SlowModule => ready.data("a").gap(time(us(53), us(40))).data("b"),
        Rule::CoarseSampling => {
            options.setup.sample_period = time(ns(10), us(2));
            ready.data("x")
        }
        Rule::SourceAdapted | Rule::TraceCutOff => return None,
    };
    Some(judged(
        &wave,
        Options {
            clock: "50MHz".parse().ok(),
            ..options
        },
    ))
}

#[test]
fn each_rule_passes_its_legal_fixture_and_fires_alone_on_its_illegal_one() {
    for &rule in Rule::ALL {
        let (Some(legal), Some(illegal)) = (fixture(rule, true), fixture(rule, false)) else {
            continue;
        };
        assert_eq!(
            (rules(&legal), legal.verdict()),
            (vec![], Verdict::Pass),
            "{rule}"
        );
        assert_eq!(rules(&illegal), [rule]);
        let finding = only(&illegal);
        assert_eq!(finding.severity, rule.default_severity(), "{rule}");
        assert_eq!(
            illegal.verdict() == Verdict::Fail,
            finding.severity == Severity::Error,
            "{rule}"
        );
        assert!(
            !finding.message.is_empty() && !finding.help.is_empty(),
            "{rule}"
        );
        insta::with_settings!({ prepend_module_to_snapshot => false, omit_expression => true }, {
            insta::assert_snapshot!(rule.name(), words(finding));
        });
    }
}

#[test]
fn rules_parse_from_their_names_and_a_misspelling_gets_a_guess() {
    for &rule in Rule::ALL {
        assert_eq!(
            rule.to_string().to_uppercase().replace('-', "_").parse(),
            Ok(rule)
        );
        assert!(rule.summary().ends_with('.'));
    }
    assert!(
        "data-hodl"
            .parse::<Rule>()
            .unwrap_err()
            .to_string()
            .contains("did you mean data-hold?")
    );
    assert!(
        !"zzz"
            .parse::<Rule>()
            .unwrap_err()
            .to_string()
            .contains("did you mean")
    );
}

#[test]
fn a_source_can_add_findings_of_its_own_and_only_identical_ones_fold() {
    let mut judge = fed(&Wave::ready(), Options::default());
    for line in [3, 7, 3] {
        judge.report(
            Rule::SourceAdapted,
            Some(format!("lcd.vhd:{line}")),
            "message".into(),
            "help".into(),
        );
    }
    let outcome = judge.finish(ms(100));
    let places: Vec<_> = outcome
        .findings()
        .iter()
        .map(|finding| (finding.place.as_deref().unwrap(), finding.count))
        .collect();
    assert_eq!(places, [("lcd.vhd:3", 2), ("lcd.vhd:7", 1)]);
}
