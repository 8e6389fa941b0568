//! The margins must be true: a rerun at a reported rate passes, and one just past it fails.

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use super::{judged, under};
use crate::check::{Limit, Options, Outlook, Rule, Verdict};
use crate::model::{Frequency, Pins, Profile, Setup, Time, Work};
use crate::testing::{Wave, ms, ns, us};

fn hz(hz: u64) -> Frequency {
    Frequency::from_hz(hz).unwrap()
}

fn outlook(wave: &Wave, options: Options) -> Outlook {
    judged(wave, options).outlook.unwrap()
}

/// A driver that counts cycles: after power-on, of setup, of E high, after most transfers, and after Clear.
fn clocked([boot, setup, width, wait, long_wait]: [u64; 5], clock: Frequency) -> Wave {
    let mut wave = Wave::new();
    let mut cycle = boot;
    for (rs, byte) in [(false, 0x38), (false, 0x0C), (false, 0x01), (true, b'a'), (true, b'b')] {
        for (e, cycles) in [(false, setup), (true, width), (false, if byte == 1 { long_wait } else { wait })] {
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
    let wave = Wave::ready().data("a").gap(us(60)).data("b").gap(us(70)).data("c").e(ms(1), true).e(ns(300), false);
    let margins = outlook(&wave, Options::default()).margins;
    let worst = |limit| margins.iter().find(|margin| margin.limit == limit).map(|margin| margin.interval.measured);
    assert_eq!(worst(Limit::EnableHigh), Some(ns(300)));
    assert_eq!(worst(Limit::Execution(Work::Data)), Some(us(60)));
    assert_eq!(worst(Limit::Execution(Work::Clear)), Some(ms(3)));
    assert_eq!(worst(Limit::PowerOn), Some(ms(50)));
    assert_eq!([worst(Limit::Execution(Work::Home)), worst(Limit::EnableLow)], [None; 2]);
    assert_eq!(margins[1].limit.key(), "enable_high");
}

#[test]
fn the_verdict_under_another_profile_is_that_of_a_rerun() {
    let wave = Wave::ready().data("a").gap(us(40)).data("b").e(ms(1), true).e(ns(420), false);
    let profiles = outlook(&wave, Options::default()).profiles;
    assert_eq!(profiles.len(), Profile::all_builtin().count() - 1);
    for (name, errors) in &profiles {
        let expected = match name.as_str() {
            "hd44780-3v" | "m1632" => vec![Rule::EnablePulseWidth],
            "module-42us" | "ks0066" => vec![Rule::WriteWhileBusy],
            _ => vec![],
        };
        assert_eq!(errors.as_ref(), Ok(&expected), "{name}");
        assert_eq!(judged(&wave, under(name)).verdict() == Verdict::Pass, expected.is_empty(), "{name}");
    }
}

#[test]
fn what_depends_on_the_busy_flag_is_not_determined() {
    let wave = Wave::ready().data("a").gap(us(36)).read(false).gap(us(3)).read(false).gap(us(3)).data("b");
    let options = Options { clock: Some(hz(1_000_000)), ..Options::default() };
    let outcome = judged(&wave, options);
    assert!(outcome.findings().is_empty());
    let outlook = outcome.outlook.unwrap();
    assert!(outlook.slowest_oscillator.is_err() && outlook.fastest_clock.is_err());
    let errors = |name| outlook.profiles.iter().find(|(profile, _)| profile == name).unwrap().1.clone();
    assert!(errors("ks0066").is_err());
    assert_eq!(errors("ldc2x16"), Ok(vec![Rule::UnsupportedFeature]));
}

#[test]
fn the_fastest_clock_is_not_given_where_timing_does_not_scale() {
    let clock = Options { clock: Some(hz(1_000_000)), ..Options::default() };
    let why_not = |wave: &Wave, options| outlook(wave, options).fastest_clock.unwrap_err();
    assert!(why_not(&Wave::ready(), Options::default()).contains("not known"));
    assert!(why_not(&Wave::ready(), Options { has_unclocked_timing: true, ..clock.clone() }).contains("do not scale"));
    assert!(why_not(&Wave::ready().after(Time::ZERO, |pins| pins.db = 0.into()), clock).contains("same clock edge"));
}

#[test]
fn the_datasheets_flows_recover_from_any_state_and_a_bare_function_set_does_not() {
    let recovers = |wave: Wave| {
        let restart = outlook(&wave.data("Hi"), Options::default()).restart.unwrap();
        [restart.from_four_bit_mode, restart.from_between_nibbles]
    };
    assert_eq!(recovers(Wave::ready()), [Ok(true); 2]);
    assert_eq!(recovers(Wave::ready_in_nibbles()), [Ok(true); 2]);
    assert_eq!(recovers(Wave::ready_in_nibbles().data("a").gap(us(5)).read(false)), [Ok(true); 2]);
    assert_eq!(recovers(Wave::new().cmds(&[0x38, 0x0C])), [Ok(false); 2]);
    assert!(outlook(&Wave::ready(), under("ldc2x16")).restart.is_none());
}
