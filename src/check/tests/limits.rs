//! Each timing rule passes at its limit and fails one nanosecond short.

use super::fixtures::timed_write;
use super::{fed, judged, only, rules, under, words};
use crate::check::{DataBus, Options, Rule, Severity};
use crate::model::{Bus, Level, Pins, Time};
use crate::testing::{Wave, ms, ns, us};

fn idle_pulse(wave: Wave, low: Time, high: Time) -> Wave {
    wave.e(low, true).e(high, false)
}

/// A waveform whose interval for `rule` is `time`, and which is otherwise legal. Instruction 00
/// takes no time, so it can be repeated fast.
fn with_interval(rule: Rule, time: Time) -> Wave {
    let ready = Wave::ready();
    match rule {
        Rule::EnablePulseWidth => timed_write(ready, us(1), time),
        Rule::EnableCycleTime => {
            let high = Time::from_ps(time.as_ps() / 2);
            idle_pulse(idle_pulse(ready.cmd(0x00), us(2), high), time - high, us(1))
        }
        Rule::AddressSetup => timed_write(ready, time, us(1)),
        Rule::AddressHold => ready.data("x").after(time, |pins| pins.rw = Level::High),
        Rule::DataSetup => ready
            .e(ms(1), true)
            .after(us(1), |pins| pins.db = 0x0D.into())
            .e(time, false),
        Rule::DataHold => ready.data("x").after(time, |pins| pins.db = b'y'.into()),
        Rule::WriteWhileBusy => idle_pulse(ready.data("x"), time - us(1), us(1)),
        _ => unreachable!(),
    }
}

#[track_caller]
fn assert_limit(
    rule: Rule,
    severity: Severity,
    limit: Time,
    options: &Options,
    wave: impl Fn(Time) -> Wave,
) {
    let found = |time| {
        let outcome = judged(&wave(time), options.clone());
        let findings = outcome
            .findings()
            .iter()
            .filter(|finding| finding.rule != Rule::SlowModule);
        findings
            .map(|finding| {
                (
                    finding.rule,
                    finding.severity,
                    finding.measured,
                    finding.required,
                )
            })
            .collect::<Vec<_>>()
    };
    let name = options.setup.profile.name();
    assert_eq!(found(limit), [], "{name} {rule}");
    assert_eq!(
        found(limit - ns(1)),
        [(rule, severity, Some(limit - ns(1)), Some(limit))],
        "{name} {rule}"
    );
}

#[test]
fn bus_and_execution_limits_of_every_profile() {
    use Rule::{
        AddressHold, AddressSetup, DataHold, DataSetup, EnableCycleTime, EnablePulseWidth,
        WriteWhileBusy,
    };
    for (profile, limits) in [
        ("hd44780", [500, 230, 40, 10, 80, 10, 37_000]),
        ("hd44780-3v", [1000, 450, 60, 20, 195, 10, 37_000]),
        ("ldc2x16", [0, 400, 0, 37_000, 0, 37_000, 37_000]),
        ("m1632", [1000, 450, 140, 20, 195, 10, 37_000]),
        ("module-42us", [500, 230, 40, 10, 80, 10, 42_000]),
        ("ks0066", [500, 230, 40, 10, 80, 10, 43_000]),
        ("st7066u", [1200, 140, 0, 10, 40, 10, 37_000]),
        ("splc780d", [400, 150, 30, 10, 40, 10, 38_000]),
    ] {
        let all = [
            EnableCycleTime,
            EnablePulseWidth,
            AddressSetup,
            AddressHold,
            DataSetup,
            DataHold,
            WriteWhileBusy,
        ];
        for (rule, limit) in all.into_iter().zip(limits).filter(|(_, limit)| *limit > 0) {
            assert_limit(rule, Severity::Error, ns(limit), &under(profile), |time| {
                with_interval(rule, time)
            });
        }
    }
}

#[test]
fn the_long_instructions_and_the_guides_long_holds() {
    for instruction in [0x01, 0x02] {
        let start = || Wave::ready().cmd(instruction);
        assert_limit(
            Rule::WriteWhileBusy,
            Severity::Error,
            us(1520),
            &under("hd44780"),
            |time| start().gap(time).data("x"),
        );
        assert_limit(
            Rule::DataHold,
            Severity::Error,
            us(1520),
            &under("ldc2x16"),
            |time| start().after(time, |pins| pins.db = 0.into()),
        );
    }
    assert_limit(
        Rule::AddressHold,
        Severity::Error,
        us(37),
        &under("ldc2x16"),
        |time| {
            Wave::ready()
                .cmd(0x00)
                .after(time, |pins| pins.rs = Level::High)
        },
    );
}

#[test]
fn samsung_limits_the_low_phase_too_and_a_pulse_counts_once() {
    let after_low = |low, high| idle_pulse(Wave::ready().cmd(0x00), low, high);
    assert_limit(
        Rule::EnablePulseWidth,
        Severity::Error,
        ns(230),
        &under("ks0066"),
        |time| after_low(time, us(1)),
    );
    let both = judged(&after_low(ns(100), ns(100)), under("ks0066"));
    assert_eq!(only(&both).count, 1);
    assert!(only(&both).message.contains("E was low for 100 ns"));
    assert_eq!(
        rules(&judged(&after_low(ns(100), us(1)), under("hd44780"))),
        []
    );
}

#[test]
fn power_on_is_an_error_in_the_reset_and_a_warning_until_the_profiles_wait() {
    let first_at = |time| Wave::new().gap(time).cmd(0x0C).gap(ms(50)).cmd(0x0C);
    for (profile, wait) in [("hd44780", 15), ("hd44780-3v", 40), ("ks0066", 30)] {
        assert_limit(
            Rule::PowerOnWait,
            Severity::Warning,
            ms(wait),
            &under(profile),
            first_at,
        );
    }
    let severity = |time| only(&judged(&first_at(time), Options::default())).severity;
    assert_eq!(
        [ms(10), ms(10) - ns(1)].map(severity),
        [Severity::Warning, Severity::Error]
    );
    let mut warm = Options::default();
    warm.setup.powered_for = ms(14);
    assert_eq!(rules(&judged(&first_at(ms(1)), warm)), []);
    assert_eq!(
        rules(&judged(
            &Wave::new().gap(ms(1)).read(false).gap(ms(20)).cmd(0x0C),
            Options::default()
        )),
        []
    );
}

#[test]
fn the_guide_makes_every_wait_of_initialisation_an_error() {
    let flow = |waits: [Time; 3]| {
        let mut wave = Wave::new();
        for wait in waits {
            wave = wave.gap(wait).cmd(0x30);
        }
        wave.cmds(&[0x38, 0x0C])
    };
    for (profile, severity) in [("ldc2x16", Severity::Error), ("hd44780", Severity::Warning)] {
        let options = under(profile);
        assert_limit(Rule::PowerOnWait, severity, ms(15), &options, |time| {
            flow([time, ms(5), ms(1)])
        });
        assert_limit(Rule::InitWait, severity, us(4100), &options, |time| {
            flow([ms(20), time, ms(1)])
        });
        assert_limit(Rule::InitWait, severity, us(100), &options, |time| {
            flow([ms(20), ms(5), time])
        });
    }
    assert_eq!(
        rules(&judged(&flow([ms(50), us(60), us(60)]), under("ks0066"))),
        []
    );
    assert_eq!(
        rules(&judged(
            &Wave::new().cmds(&[0x38, 0x38, 0x0C, 0x38]),
            Options::default()
        )),
        []
    );
}

#[test]
fn the_guides_flow_must_be_whole_before_the_first_character() {
    let finding = |cmds: &[u8]| {
        let mut wave = Wave::new();
        for cmd in cmds {
            wave = wave.gap(ms(20)).cmd(*cmd);
        }
        let wave = wave.gap(ms(5)).data("x").cmd(0x0C);
        let outcome = judged(&wave, under("ldc2x16"));
        outcome
            .findings()
            .iter()
            .find(|finding| finding.rule == Rule::InitSequence)
            .map(|finding| finding.message.clone())
    };
    assert_eq!(
        finding(&[0x30, 0x3C, 0x34, 0x38, 0x06, 0x01, 0x80, 0x0C]),
        None
    );
    assert_eq!(
        finding(&[0x38, 0x38, 0x38, 0x30, 0x38, 0x38, 0x0C, 0x01, 0x06]),
        None
    );
    for (cmds, start) in [
        (
            &[0x38, 0x0C, 0x01, 0x06][..],
            "Display Control (0x0C) came before 8-bit Function set number 2",
        ),
        (
            &[0x30, 0x30, 0x20],
            "Function Set (0x20) came before 8-bit Function set number 3",
        ),
        (
            &[0x38, 0x38, 0x38, 0x0C, 0x01, 0x06],
            "Display Control (0x0C) came before the Function set that selects",
        ),
        (
            &[0x38, 0x38, 0x38, 0x30, 0x01],
            "Clear Display (0x01) came before the Function set that selects",
        ),
        (
            &[0x30, 0x30, 0x30, 0x38, 0x01, 0x06],
            "'x' came before Display Control",
        ),
        (
            &[0x30, 0x30, 0x30, 0x38, 0x0C, 0x06],
            "'x' came before Clear Display",
        ),
    ] {
        assert!(
            finding(cmds).unwrap().starts_with(start),
            "{:?}",
            finding(cmds)
        );
    }
}

#[test]
fn rs_changing_while_e_is_high_is_one_setup_fault_even_where_t_as_is_zero() {
    let toggle = |wave: Wave, rs: bool| wave.after(us(1), |pins| pins.rs = rs.into());
    let wave = toggle(toggle(Wave::ready().e(ms(1), true), true), false).e(us(1), false);
    for profile in ["hd44780", "st7066u"] {
        let outcome = judged(&wave, under(profile));
        assert_eq!(
            (only(&outcome).rule, only(&outcome).count),
            (Rule::AddressSetup, 1)
        );
        assert!(words(only(&outcome)).contains("while E was high"));
    }
    assert_eq!(rules(&judged(&wave, under("ldc2x16"))), []);
    assert_eq!(
        rules(&judged(
            &timed_write(Wave::ready(), Time::ZERO, us(1)),
            under("st7066u")
        )),
        []
    );
}

#[test]
fn initial_values_and_glitches_within_a_step_are_not_edges() {
    let mut warm = Options::default();
    warm.setup.powered_for = ms(100);
    let from_the_start = Wave::starting(Pins::write(false, false, 0x0C))
        .e(ns(1), true)
        .e(ns(230), false);
    assert_eq!(rules(&judged(&from_the_start, warm.clone())), []);
    assert_eq!(
        rules(&judged(
            &Wave::starting(Pins::write(true, false, 0x0C)).e(ns(1), false),
            warm
        )),
        []
    );
    let glitch = judged(
        &Wave::ready().e(us(1), true).e(Time::ZERO, false),
        Options::default(),
    );
    assert_eq!((rules(&glitch), glitch.transfers), (vec![], 8));
}

#[test]
fn only_the_lines_in_use_are_timed() {
    let wobble = |wave: Wave, line| {
        let set = |level| move |pins: &mut Pins| pins.db = pins.db.with(line, level);
        wave.e(ms(1), true)
            .after(us(1), set(Level::High))
            .e(ns(1), false)
            .after(ns(1), set(Level::Low))
    };
    let found = |wave| rules(&judged(&wave, Options::default()));
    let half = || Wave::ready_in_nibbles().nibble(false, 8);
    assert_eq!(found(wobble(half(), 3)), []);
    assert_eq!(found(wobble(half(), 4)), [Rule::DataSetup, Rule::DataHold]);
    assert_eq!(
        found(wobble(Wave::ready(), 0)),
        [Rule::DataSetup, Rule::DataHold]
    );
    let read = Wave::ready()
        .read(false)
        .after(ns(1), |pins| pins.db = 0.into());
    assert_eq!(found(read), []);
}

#[test]
fn unknown_levels_matter_only_where_they_are_sampled() {
    let message = |wave: &Wave| {
        let outcome = judged(wave, Options::default());
        outcome
            .findings()
            .iter()
            .find(|finding| finding.rule == Rule::UnknownLevel)
            .map(|finding| finding.message.clone())
    };
    let with_line = |line, level| Pins::write(false, true, Bus::from(0x41).with(line, level));
    let unknown_at_first = Wave::starting(Pins::UNKNOWN)
        .cmd(0x0C)
        .after(us(1), |pins| {
            *pins = Pins {
                e: Level::Low,
                ..Pins::UNKNOWN
            }
        });
    assert_eq!(message(&unknown_at_first), None);
    assert_eq!(
        message(&Wave::ready_in_nibbles().pulse(with_line(0, Level::Unknown))),
        None
    );
    assert_eq!(
        message(&Wave::ready().pulse(with_line(0, Level::Floating))),
        None
    );
    assert_eq!(
        message(&Wave::ready().pulse(with_line(0, Level::Unknown))).unwrap(),
        "DB was 0100000X when E fell"
    );
    assert_eq!(
        message(&Wave::ready().pulse(with_line(7, Level::Floating))).unwrap(),
        "DB was Z1000001 when E fell"
    );
    let open_rw = Pins {
        rw: Level::Floating,
        ..Pins::read(false, false)
    };
    assert_eq!(
        message(&Wave::ready().pulse(open_rw)).unwrap(),
        "R/W was Z when E fell"
    );
    let open_e = Wave::ready().after(us(1), |pins| pins.e = Level::Floating);
    assert_eq!(
        message(&open_e).unwrap(),
        "E became Z, so the LCD may see a pulse"
    );
}

#[test]
fn contention_needs_both_sides_on_the_same_lines() {
    let count = |wave: Wave, db: Bus, options: Options| {
        let outcome = judged(
            &wave
                .pulse(Pins {
                    db,
                    ..Pins::read(false, false)
                })
                .e(us(1), true)
                .e(us(1), false),
            options,
        );
        outcome
            .findings()
            .iter()
            .filter(|finding| finding.rule == Rule::BusContention)
            .map(|finding| finding.count)
            .sum::<u64>()
    };
    let low_lines = Bus::driving(0, 0x0F);
    assert_eq!(count(Wave::ready(), low_lines, Options::default()), 2);
    assert_eq!(
        count(Wave::ready_in_nibbles(), low_lines, Options::default()),
        0
    );
    assert_eq!(count(Wave::ready(), 0.into(), under("module-42us")), 0);

    let wire = || Options {
        data_bus: DataBus::Wire,
        ..Options::default()
    };
    let at_5 = || Wave::ready().cmd(0x85);
    let on_wire = [
        Bus::UNKNOWN,
        0x0C.into(),
        0x05.into(),
        0x85.into(),
        0x00.into(),
        0xFF.into(),
        Bus::FLOATING,
    ];
    assert_eq!(
        on_wire.map(|db| count(at_5(), db, wire())),
        [2, 2, 0, 0, 0, 0, 0]
    );
    assert_eq!(
        count(
            at_5(),
            0x0C.into(),
            Options {
                hdl_lcd: true,
                ..wire()
            }
        ),
        0
    );
    let answered = at_5()
        .after(ms(1), |pins| *pins = Pins::read(false, false))
        .e(us(1), true);
    let answered = answered
        .after(ns(160), |pins| pins.db = 0x0C.into())
        .e(us(1), false);
    assert_eq!(rules(&judged(&answered, wire())), []);
}

#[test]
fn a_capture_fails_only_on_what_its_sampling_makes_certain() {
    let found = |wave: Wave, period| {
        let mut options = Options::default();
        options.setup.sample_period = period;
        rules(&judged(&wave, options))
    };
    let width = |width| timed_write(Wave::ready(), us(1), width);
    assert_eq!(found(width(ns(219)), ns(10)), [Rule::EnablePulseWidth]);
    assert_eq!(found(width(ns(220)), ns(10)), [Rule::CoarseSampling]);
    assert_eq!(found(width(ns(239)), ns(10)), [Rule::CoarseSampling]);
    assert_eq!(found(width(ns(240)), ns(10)), []);
    assert_eq!(found(width(us(1)), ns(11)), [Rule::CoarseSampling]);
    let pulled_up = || {
        Wave::starting(Pins::write(true, true, 0))
            .after(ms(20), |pins| pins.rs = Level::Low)
            .e(us(4), false)
    };
    assert_eq!(found(pulled_up().cmd(0x0C), ns(10)), []);
    assert_eq!(
        found(pulled_up().cmd(0x0C), Time::ZERO),
        [Rule::AddressSetup]
    );
    let gap = |gap| Wave::ready().data("a").gap(gap).data("b");
    assert!(!found(gap(us(36)), us(2)).contains(&Rule::WriteWhileBusy));
    assert!(found(gap(us(34)), us(2)).contains(&Rule::WriteWhileBusy));
}

#[test]
fn the_fix_is_counted_in_cycles_of_the_drivers_clock() {
    let help = |clock: Option<&str>, gap| {
        let options = Options {
            clock: clock.map(|clock| clock.parse().unwrap()),
            ..Options::default()
        };
        only(&judged(
            &Wave::ready().cmd(0x01).gap(gap).data("H"),
            options,
        ))
        .help
        .clone()
    };
    assert!(
        help(Some("50MHz"), us(40))
            .starts_with("wait 74,000 more cycles of your 50 MHz clock after 0x01")
    );
    // 18,239 cycles of 12 MHz, cut to the picosecond.
    assert!(help(Some("12MHz"), Time::from_ps(1_519_916_666)).starts_with("wait 1 more cycle of"));
    assert!(help(None, us(40)).starts_with("wait 1.48 ms more after 0x01"));
}

#[test]
fn pins_set_for_after_the_end_are_left_out() {
    let wave = Wave::ready().data("x");
    let transfers = |end| fed(&wave, Options::default()).finish(end).transfers;
    assert_eq!([wave.now - ns(1), wave.now].map(transfers), [8, 9]);
}

#[test]
fn contention_lasts_from_t_ddr_until_e_falls() {
    let fights =
        |wave: Wave| rules(&judged(&wave, Options::default())).contains(&Rule::BusContention);
    let driving = Wave::ready()
        .after(ms(1), |pins| pins.rw = Level::High)
        .e(us(1), true);
    assert_eq!(
        [160, 161].map(|width| fights(driving.clone().e(ns(width), false))),
        [false, true]
    );
    let within_t_dhr = |wave: Wave, db: u8| wave.after(ns(1), |pins| pins.db = db.into());
    assert!(!fights(within_t_dhr(
        within_t_dhr(Wave::ready().read(false), 1),
        2
    )));
}

#[test]
fn in_a_capture_a_real_lcd_may_give_another_answer() {
    let mut options = Options {
        data_bus: DataBus::Wire,
        ..Options::default()
    };
    options.setup.sample_period = ns(1);
    let answered = Wave::ready().pulse(Pins {
        db: 0x0C.into(),
        ..Pins::read(false, false)
    });
    assert_eq!(rules(&judged(&answered, options)), []);
}
