//! The margins must be true: a rerun at a reported rate passes, and one just past it fails.

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use super::{judged, under};
use crate::check::margins::Margins;
use crate::check::{Interval, Limit, Margin, Options, Portability, Rule, Verdict};
use crate::model::{ExecutionClass, Frequency, Level, Pins, Profile, Setup, Time};
use crate::testing::{Wave, ms, ns, us};

fn hz(hz: u64) -> Frequency {
    Frequency::from_hz(hz).unwrap()
}

fn outlook(wave: &Wave, options: Options) -> Portability {
    judged(wave, options).outlook.unwrap()
}

/// A driver that counts cycles: after power-on, of setup, of E high, after most transfers, and
/// after Clear.
fn clocked([boot, setup, width, wait, long_wait]: [u64; 5], clock: Frequency) -> Wave {
    let mut wave = Wave::new();
    let mut cycle = boot;
    for (rs, byte) in [
        (false, 0x38),
        (false, 0x0C),
        (false, 0x01),
        (true, b'a'),
        (true, b'b'),
    ] {
        for (e, cycles) in [
            (false, setup),
            (true, width),
            (false, if byte == 1 { long_wait } else { wait }),
        ] {
            let delay = clock.edge_time(2 * cycle) - wave.now;
            wave = wave.after(delay, |pins| *pins = Pins::write(e, rs, byte));
            cycle += cycles;
        }
    }
    wave
}

proptest! {
    #![proptest_config(Config { cases: 24, rng_seed: RngSeed::Fixed(44780), failure_persistence: None, ..Config::default() })]

    #[test]
    fn the_reported_rates_are_the_edge_between_pass_and_fail(
        counts in [120_000..900_000u64, 1..20, 3..40, 450..3_000, 18_300..90_000],
        powered_ms in 0..12u64,
    ) {
        let run = |clock, oscillator| {
            let setup = Setup { oscillator, powered_for: ms(powered_ms), ..Setup::default() };
            judged(&clocked(counts, clock), Options { setup, clock: Some(clock), ..Options::default() })
        };
        let (clock, oscillator) = (hz(12_000_000), hz(270_000));
        let outlook = run(clock, oscillator).outlook.unwrap();
        let (slowest, fastest) = (outlook.slowest_oscillator.unwrap(), outlook.fastest_clock.unwrap());
        prop_assert_eq!(run(clock, slowest).verdict(), Verdict::Pass);
        prop_assert_eq!(run(clock, hz(slowest.as_hz() - 1)).verdict(), Verdict::Fail);
        prop_assert_eq!(run(fastest, oscillator).verdict(), Verdict::Pass);
        prop_assert_eq!(run(hz(fastest.as_hz() + fastest.as_hz() / 5_000), oscillator).verdict(), Verdict::Fail);
    }
}

#[test]
fn each_margin_is_the_worst_seen() {
    let wave = Wave::ready()
        .data("a")
        .gap(us(60))
        .data("b")
        .gap(us(70))
        .data("c")
        .e(ms(1), true)
        .e(ns(300), false);
    let margins = outlook(&wave, Options::default()).margins;
    let worst = |limit| {
        margins
            .iter()
            .find(|margin| margin.limit == limit)
            .map(|margin| margin.interval.measured)
    };
    assert_eq!(worst(Limit::EnableHigh), Some(ns(300)));
    assert_eq!(worst(Limit::Execution(ExecutionClass::Data)), Some(us(60)));
    assert_eq!(worst(Limit::Execution(ExecutionClass::Clear)), Some(ms(3)));
    assert_eq!(worst(Limit::PowerOn), Some(ms(50)));
    assert_eq!(
        [
            worst(Limit::Execution(ExecutionClass::Home)),
            worst(Limit::EnableLow)
        ],
        [None; 2]
    );
    assert_eq!(margins[1].limit.key(), "enable_high");
}

#[test]
fn the_verdict_under_another_profile_is_that_of_a_rerun() {
    let wave = Wave::ready()
        .data("a")
        .gap(us(40))
        .data("b")
        .e(ms(1), true)
        .e(ns(420), false);
    let profiles = outlook(&wave, Options::default()).profiles;
    assert_eq!(profiles.len(), Profile::all_builtin().count() - 1);
    for (name, errors) in &profiles {
        let expected = match name.as_str() {
            "hd44780-3v" | "m1632" => vec![Rule::EnablePulseWidth],
            "module-42us" | "ks0066" => vec![Rule::WriteWhileBusy],
            _ => vec![],
        };
        assert_eq!(errors.as_ref(), Ok(&expected), "{name}");
        assert_eq!(
            judged(&wave, under(name)).verdict() == Verdict::Pass,
            expected.is_empty(),
            "{name}"
        );
    }
}

#[test]
fn what_depends_on_the_busy_flag_is_not_determined() {
    let wave = Wave::ready()
        .data("a")
        .gap(us(36))
        .read(false)
        .gap(us(3))
        .read(false)
        .gap(us(3))
        .data("b");
    let options = Options {
        clock: Some(hz(1_000_000)),
        ..Options::default()
    };
    let outcome = judged(&wave, options);
    assert!(outcome.findings().is_empty());
    let outlook = outcome.outlook.unwrap();
    assert!(outlook.slowest_oscillator.is_err() && outlook.fastest_clock.is_err());
    let errors = |name| {
        outlook
            .profiles
            .iter()
            .find(|(profile, _)| profile == name)
            .unwrap()
            .1
            .clone()
    };
    assert!(errors("ks0066").is_err());
    assert_eq!(errors("ldc2x16"), Ok(vec![Rule::UnsupportedFeature]));
}

#[test]
fn the_fastest_clock_is_not_given_where_timing_does_not_scale() {
    let clock = Options {
        clock: Some(hz(1_000_000)),
        ..Options::default()
    };
    let why_not = |wave: &Wave, options| outlook(wave, options).fastest_clock.unwrap_err();
    assert!(why_not(&Wave::ready(), Options::default()).contains("not known"));
    assert!(
        why_not(
            &Wave::ready(),
            Options {
                has_unclocked_timing: true,
                ..clock.clone()
            }
        )
        .contains("do not scale")
    );
    assert!(
        why_not(
            &Wave::ready().after(Time::ZERO, |pins| pins.db = 0.into()),
            clock
        )
        .contains("same clock edge")
    );
}

#[test]
fn the_datasheets_flows_recover_from_any_state_and_a_bare_function_set_does_not() {
    let recovers = |wave: Wave| {
        let restart = outlook(&wave.data("Hi"), Options::default())
            .restart
            .unwrap();
        [restart.from_four_bit_mode, restart.from_between_nibbles]
    };
    assert_eq!(recovers(Wave::ready()), [Ok(true); 2]);
    assert_eq!(recovers(Wave::ready_in_nibbles()), [Ok(true); 2]);
    assert_eq!(
        recovers(Wave::ready_in_nibbles().data("a").gap(us(5)).read(false)),
        [Ok(true); 2]
    );
    assert_eq!(recovers(Wave::new().cmds(&[0x38, 0x0C])), [Ok(false); 2]);
    assert!(outlook(&Wave::ready(), under("ldc2x16")).restart.is_none());
}

#[test]
fn the_worst_margin_is_the_first_with_the_least_share_of_its_limit() {
    let mut margins = Margins::default();
    for (at, measured, required) in [(1, 50, 37), (2, 1_600, 1_520), (3, 3_200, 3_040)] {
        let interval = Interval {
            measured: us(measured),
            required: us(required),
        };
        margins.record(Margin {
            limit: Limit::DataHold,
            interval,
            at: ms(at),
            work: None,
        });
    }
    assert_eq!(
        margins.iter().map(|margin| margin.at).collect::<Vec<_>>(),
        [ms(2)]
    );
    assert_eq!(
        [36, 37, 38].map(|measured| Interval {
            measured: us(measured),
            required: us(37)
        }
        .is_short()),
        [true, false, false]
    );
}

#[test]
fn a_polling_drivers_faults_within_a_pulse_carry_over_to_other_profiles() {
    let wave = Wave::ready()
        .read(false)
        .e(us(2), true)
        .e(ns(300), false)
        .after(ns(15), |pins| pins.rw = Level::Low);
    let profiles = outlook(&wave, Options::default()).profiles;
    assert!(
        profiles.contains(&(
            "hd44780-3v".into(),
            Ok(vec![Rule::EnablePulseWidth, Rule::AddressHold])
        )),
        "{profiles:?}"
    );
}

#[test]
fn time_with_power_before_the_design_starts_does_not_scale_with_the_clock() {
    let fastest = |powered_for| {
        let setup = Setup {
            powered_for,
            ..Setup::default()
        };
        let options = Options {
            setup,
            clock: Some(hz(1_000_000)),
            ..Options::default()
        };
        outlook(&Wave::new().gap(ms(10)).cmd(0x0C), options).fastest_clock
    };
    // 10,000 cycles must cover the 5 ms that are left of the reset. With none left, one cycle must
    // cover PWEH.
    assert_eq!(
        [ms(5), ms(10)].map(fastest),
        [Ok(hz(2_000_000)), Ok(hz(4_347_826))]
    );
}

#[test]
fn an_lcd_that_kept_its_power_has_no_reset_to_wait_for() {
    let early = Wave::new()
        .gap(ms(1))
        .cmd(0x30)
        .gap(ms(5))
        .cmds(&[0x30, 0x30, 0x38])
        .gap(ms(20))
        .cmd(0x0C);
    assert_eq!(
        outlook(&early, Options::default())
            .restart
            .unwrap()
            .from_four_bit_mode,
        Ok(true)
    );
}

#[test]
fn recovery_is_not_determined_only_where_the_busy_flag_would_differ() {
    let between_nibbles = |wave: Wave| {
        outlook(&wave, Options::default())
            .restart
            .unwrap()
            .from_between_nibbles
    };
    // After a high nibble of 0, the first pulse completes Return Home, which is still running at
    // the poll.
    assert!(between_nibbles(Wave::new().nibble(false, 2).in_nibbles().read(false)).is_err());
    // After a high nibble of 8 or more it sets AC, which a poll reads too.
    assert_eq!(
        between_nibbles(
            Wave::new()
                .switch_to_nibbles()
                .cmds(&[0x28, 0x0C])
                .data("12345")
                .read(false)
        ),
        Ok(true)
    );
}
