//! The comparison, fed by a second copy of the model whose state is then tampered with. The real
//! HDL is compared in `tests/run`.

use super::{feed, only, rules};
use crate::check::{
    DataBus, IdleTimeouts, Judge, Options, Outcome, Probe, Rule, StopReason, Verdict,
};
use crate::model::{Bus, Lcd, Pins, Setup, Time};
use crate::testing::{Wave, ms, ns, us};

const PS: Time = Time::from_ps(1);

fn probe_of(lcd: &Lcd, time: Time) -> Probe {
    let state = lcd.controller();
    Probe {
        ac: Some(state.ac().into()),
        ddram: Some(state.ddram().map(Bus::from).to_vec()),
        cgram: Some(state.cgram().map(Bus::from).to_vec()),
        busy: Some(lcd.is_busy(time).into()),
        fault_counts: Some([0; 9]),
    }
}

/// Runs `wave` against an LCD built as `other` that reports 1 ps late, with `tamper` applied to all
/// that it reports.
fn lockstep(wave: &Wave, other: Setup, tamper: impl Fn(Time, &mut Probe)) -> Judge {
    let mut judge = Judge::new(Options {
        hdl_lcd: true,
        data_bus: DataBus::Wire,
        ..Options::default()
    });
    let mut lcd = Lcd::new(other);
    let report = |judge: &mut Judge, lcd: &Lcd, time| {
        let mut probe = probe_of(lcd, time);
        tamper(time, &mut probe);
        judge.probe(time, probe);
    };
    let next_times = wave.steps[1..]
        .iter()
        .map(|(time, _)| *time)
        .chain([Time::MAX]);
    for (&(time, pins), next) in wave.steps.iter().zip(next_times) {
        judge.set_pins(time, pins);
        lcd.apply(time, pins);
        report(&mut judge, &lcd, time + PS);
        if (time + PS..=next).contains(&lcd.busy_until()) {
            report(&mut judge, &lcd, lcd.busy_until());
        }
    }
    judge
}

fn tampered(wave: &Wave, tamper: impl Fn(Time, &mut Probe)) -> Outcome {
    lockstep(wave, Setup::default(), tamper).finish(wave.now + ms(5))
}

#[test]
fn a_faithful_lcd_is_compared_once_for_each_transfer() {
    let outcome = tampered(&Wave::ready().data("abc"), |_, _| {});
    assert_eq!(
        (rules(&outcome), outcome.transfers, outcome.comparisons),
        (vec![], 11, 11)
    );
}

#[test]
fn a_write_at_the_very_end_of_the_busy_time_is_no_divergence() {
    let outcome = tampered(&Wave::ready().data("a").gap(us(37)).data("b"), |_, _| {});
    assert_eq!(rules(&outcome), [Rule::SlowModule]);
}

#[test]
fn the_first_difference_is_given_with_its_transfer_and_both_values() {
    let wave = Wave::ready().data("a");
    type ProbeChange = fn(&mut Probe);
    let cases: [(ProbeChange, &str); 6] = [
        (
            |probe| probe.ac = Some(2.into()),
            "AC is 0x02 in the HDL LCD and 0x01 in the model",
        ),
        (
            |probe| probe.ac = Some(Bus::UNKNOWN),
            "AC is 0xxxxxxx in the HDL LCD",
        ),
        (
            |probe| probe.ddram.as_mut().unwrap()[41] = 0.into(),
            "DDRAM at 0x41 is 0x00 in the HDL LCD and 0x20 in the model",
        ),
        (
            |probe| probe.ddram.as_mut().unwrap().truncate(79),
            "DDRAM at 0x67 is xxxxxxxx",
        ),
        (
            |probe| probe.cgram.as_mut().unwrap()[63] = 1.into(),
            "CGRAM at 0x3F is 0x01 in the HDL LCD and 0x00 in the model",
        ),
        (
            |probe| probe.fault_counts.as_mut().unwrap()[5] = 1,
            "the HDL LCD has counted 1 fault of data-hold and the model 0",
        ),
    ];
    for (change, difference) in cases {
        let outcome = tampered(&wave.clone().data("b"), |time, probe| {
            if time > wave.now {
                change(probe);
            }
        });
        let finding = only(&outcome);
        assert!(
            finding
                .message
                .starts_with(&format!("after 'a', {difference}")),
            "{}",
            finding.message
        );
        assert_eq!(
            (finding.rule, finding.first, finding.transfer, finding.count),
            (Rule::StateDivergence, wave.now, Some(9), 1)
        );
    }
}

#[test]
fn a_timing_fault_that_the_hdl_lcd_misses_is_a_divergence() {
    let outcome = tampered(&Wave::ready().e(ms(1), true).e(ns(229), false), |_, _| {});
    assert_eq!(
        rules(&outcome),
        [Rule::EnablePulseWidth, Rule::StateDivergence]
    );
}

#[test]
fn busy_times_must_agree_either_way() {
    let wave = Wave::new().cmds(&[0x0C, 0x0C]);
    let with_oscillator = |rate: &str| {
        let other = Setup {
            oscillator: rate.parse().unwrap(),
            ..Setup::default()
        };
        lockstep(&wave, other, |_, _| {}).finish(wave.now + ms(5))
    };
    for (outcome, hdl, words) in [
        (
            with_oscillator("540kHz"),
            ns(18_500),
            "is 18.5 µs in the HDL LCD and 37 µs in the model",
        ),
        (with_oscillator("135kHz"), us(74), "is 74 µs in"),
        (with_oscillator("27kHz"), us(100), "is over 100 µs in"),
        (
            tampered(&wave, |time, probe| {
                probe.busy = Some((time < ms(10)).into())
            }),
            Time::ZERO,
            "is 0 ns in",
        ),
    ] {
        let finding = only(&outcome);
        assert!(finding.message.contains(words), "{}", finding.message);
        assert_eq!(
            (finding.measured, finding.required, finding.first),
            (Some(hdl), Some(us(37)), ms(50))
        );
    }
}

#[test]
fn read_data_is_compared_on_the_lines_in_use() {
    let answering = |wave: Wave, db: u8| {
        wave.pulse(Pins {
            db: db.into(),
            ..Pins::read(false, false)
        })
    };
    assert_eq!(
        rules(&tampered(
            &answering(Wave::ready().cmd(0xC5), 0x45),
            |_, _| {}
        )),
        []
    );
    assert_eq!(
        rules(&tampered(
            &answering(Wave::ready_in_nibbles().cmd(0xC5), 0x4F),
            |_, _| {}
        )),
        []
    );
    let wrong = tampered(&answering(Wave::ready().cmd(0xC5), 0x44), |_, _| {});
    assert!(
        only(&wrong)
            .message
            .contains("the read data is 0x44 from the HDL LCD and 0x45 from the model")
    );
}

#[test]
fn any_other_lcd_may_take_its_execution_time_to_update() {
    let written = Wave::ready().data("a");
    let updating_after = |delay: Time, gap: Time| {
        let wave = written.clone().gap(gap).cmd(0x0C);
        let mut judge = Judge::new(Options {
            hdl_lcd: true,
            allow: vec![Rule::SlowModule],
            ..Options::default()
        });
        let ac = |ac: u8| Probe {
            ac: Some(ac.into()),
            ..Probe::default()
        };
        judge.probe(Time::ZERO, ac(0));
        let (before, after) = wave.steps.split_at(
            wave.steps
                .partition_point(|(time, _)| *time <= written.now + delay),
        );
        feed(&mut judge, before);
        judge.probe(written.now + delay, ac(1));
        feed(&mut judge, after);
        judge.finish(wave.now + ms(1)).verdict()
    };
    assert_eq!(updating_after(Time::ZERO, us(100)), Verdict::Pass);
    assert_eq!(updating_after(us(99), us(100)), Verdict::Pass);
    assert_eq!(updating_after(us(42), us(40)), Verdict::Pass);
    assert_eq!(updating_after(us(101), us(100)), Verdict::Fail);
}

#[test]
fn a_divergence_stops_the_run() {
    let mut judge = lockstep(&Wave::ready(), Setup::default(), |_, probe| {
        probe.ac = Some(9.into())
    });
    judge.advance(ms(60));
    let timeouts = IdleTimeouts {
        showing: Time::MAX,
        waiting: Time::MAX,
        not_before: Time::ZERO,
        limit: Time::MAX,
    };
    assert_eq!(judge.deadline(timeouts).reason, StopReason::Diverged);
    assert!(
        only(&judge.finish(ms(60)))
            .message
            .starts_with("before the first transfer, AC is 0x09")
    );
}

#[test]
fn an_lcd_that_was_never_compared_cannot_pass() {
    let outcome = super::judged(
        &Wave::ready(),
        Options {
            hdl_lcd: true,
            ..Options::default()
        },
    );
    assert_eq!(
        (outcome.verdict(), outcome.verdict().to_string().as_str()),
        (Verdict::Error, "error")
    );
}

#[test]
fn the_hdl_lcd_has_ten_picoseconds_to_settle() {
    let changed = Wave::ready().after(ms(1), |pins| pins.db = 1.into());
    let verdict = |picoseconds| {
        let wave = changed
            .clone()
            .after(Time::from_ps(picoseconds), |pins| pins.db = 2.into());
        tampered(&wave, |time, probe| {
            probe.ac = probe.ac.map(|ac| {
                if time == changed.now + PS {
                    9.into()
                } else {
                    ac
                }
            })
        })
        .verdict()
    };
    assert_eq!([10, 11].map(verdict), [Verdict::Pass, Verdict::Fail]);

    let misses_a_reset_of = |picoseconds| {
        let setup = Setup {
            powered_for: ms(10) - Time::from_ps(picoseconds),
            ..Setup::default()
        };
        let mut judge = Judge::new(Options {
            setup: setup.clone(),
            ..Options::default()
        });
        judge.probe(PS, probe_of(&Lcd::new(setup), ms(1)));
        rules(&judge.finish(ms(1))).contains(&Rule::StateDivergence)
    };
    assert_eq!([10, 11].map(misses_a_reset_of), [false, true]);
}

#[test]
fn a_busy_flag_that_has_only_just_dropped_may_be_read_either_way() {
    let verdict = |late, db: u8| {
        let wave = Wave::ready().cmd(0x80).gap(us(37) + Time::from_ps(late));
        tampered(
            &wave.pulse(Pins {
                db: db.into(),
                ..Pins::read(false, false)
            }),
            |_, _| {},
        )
        .verdict()
    };
    assert_eq!(
        [
            verdict(0, 0x80),
            verdict(5, 0x80),
            verdict(5, 0x00),
            verdict(10, 0x00)
        ],
        [Verdict::Pass; 4]
    );
    assert_eq!([verdict(0, 0x00), verdict(10, 0x80)], [Verdict::Fail; 2]);
}

#[test]
fn any_other_lcd_is_held_to_its_data_reads_and_not_to_its_status() {
    let verdict = |rs| {
        let wave = Wave::ready().cmd(0x80).pulse(Pins {
            db: 0x44.into(),
            ..Pins::read(false, rs)
        });
        let mut judge = Judge::new(Options {
            hdl_lcd: true,
            data_bus: DataBus::Wire,
            ..Options::default()
        });
        judge.probe(Time::ZERO, Probe::default());
        feed(&mut judge, &wave.steps);
        judge.finish(wave.now + ms(1)).verdict()
    };
    assert_eq!([false, true].map(verdict), [Verdict::Pass, Verdict::Fail]);
}
