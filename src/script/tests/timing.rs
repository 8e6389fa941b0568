//! The waveforms are legal, and at the least times there is nothing to spare.

use proptest::prelude::*;
use proptest::sample::select;

use super::{scripts, seeded};
use crate::check::{Judge, Options, Outcome, Rule, Severity};
use crate::model::{Bus, Frequency, Level, Pins, Profile, Setup, Time};
use crate::script::{Pace, Script, Step, Width};

type Changes = Vec<(Time, Pins)>;

const NS: Time = Time::from_ns(1);

fn judge(changes: &[(Time, Pins)], setup: &Setup) -> Outcome {
    // These two are warnings on an LCD that resets itself.
    let deny = vec![Rule::PowerOnWait, Rule::InitWait];
    let mut judge = Judge::new(Options {
        setup: setup.clone(),
        deny,
        ends_for_good: true,
        ..Options::default()
    });
    for &(time, pins) in changes {
        judge.set_pins(time, pins);
    }
    judge.finish(changes[changes.len() - 1].0)
}

fn errors(changes: &[(Time, Pins)], setup: &Setup) -> Vec<Rule> {
    let outcome = judge(changes, setup);
    outcome
        .findings()
        .iter()
        .filter(|finding| finding.severity == Severity::Error)
        .map(|finding| finding.rule)
        .collect()
}

fn shortest_waveform(script: &Script, setup: &Setup) -> Changes {
    script
        .waveform(setup, Pace::default())
        .unwrap()
        .changes()
        .to_vec()
}

/// Takes 1 ns out of the waveform just before `time`, which shortens every interval that ends
/// there.
fn cut_before(changes: &[(Time, Pins)], time: Time) -> Changes {
    changes
        .iter()
        .map(|&(at, pins)| (if at >= time { at - NS } else { at }, pins))
        .collect()
}

fn is_timing(rule: Rule) -> bool {
    use Rule::*;
    [
        EnablePulseWidth,
        EnableCycleTime,
        AddressSetup,
        AddressHold,
        DataSetup,
        DataHold,
        WriteWhileBusy,
        PowerOnWait,
        InitWait,
    ]
    .contains(&rule)
}

fn pace() -> impl Strategy<Value = Pace> {
    let clock = proptest::option::of(prop_oneof![
        select(vec![1_000, 27_000_000, 50_000_000]),
        1_000..3_000_000_000u64
    ]);
    (select(vec!["0", "0", "1", "35%"]), clock).prop_map(|(margin, hz)| Pace {
        margin: margin.parse().unwrap(),
        clock: hz.and_then(Frequency::from_hz),
    })
}

proptest! {
    #![proptest_config(seeded(150))]

    #[test]
    fn any_waveform_passes_under_its_own_profile_and_makes_the_planned_writes(
        (setup, script) in scripts::setup_and_script(),
        pace in pace(),
    ) {
        let waveform = script.waveform(&setup, pace).unwrap();
        prop_assert_eq!(errors(waveform.changes(), &setup), []);
        let mut taken = Vec::new();
        let history = judge(waveform.changes(), &setup).history;
        history.replay(&setup, |moment, _| taken.extend(moment.completed_transfer()));
        let writes = taken.iter().filter(|it| it.access.is_write());
        let writes: Vec<_> = writes.map(|it| (it.access, it.byte)).collect();
        prop_assert_eq!(writes, script.writes(&setup).unwrap());
        prop_assert!(waveform.step_of(taken.len() as u64).is_some());
        prop_assert_eq!(waveform.step_of(taken.len() as u64 + 1), None);
        if let Some(clock) = pace.clock {
            let edge_at = |time: Time| clock.edge_time(2 * clock.cycles_covering(time));
            prop_assert!(waveform.changes().iter().all(|(time, _)| edge_at(*time) == *time));
        }
    }
}

proptest! {
    #![proptest_config(seeded(12))]

    /// Every gap between two changes lies within some interval that is at its limit.
    #[test]
    fn at_the_least_times_no_nanosecond_can_be_taken_out(
        (setup, mut script) in scripts::setup_and_script(),
    ) {
        // Waits and polls spend time on purpose.
        script.steps.retain(|step| !matches!(
            step,
            Step::Wait(_) | Step::Poll(_) | Step::Polling(_) | Step::Init | Step::Glyph { .. }
        ));
        script.steps.truncate(4);
        script.steps.insert(0, Step::Init);
        let setup = Setup { powered_for: Time::ZERO, ..setup };
        prop_assume!(setup.profile.name() != "custom");
        let changes = shortest_waveform(&script, &setup);
        let last_fall = changes
            .windows(2)
            .rposition(|pair| pair[0].1.e == Level::High && pair[1].1.e == Level::Low)
            .unwrap();
        for (time, _) in &changes[1..=last_fall + 1] {
            let found = errors(&cut_before(&changes, *time), &setup);
            prop_assert!(found.iter().any(|rule| is_timing(*rule)), "nothing is lost at {time}");
        }
    }

    #[test]
    fn shortening_an_interval_at_its_limit_breaks_its_own_rule(
        (setup, script) in scripts::setup_and_script(),
    ) {
        let changes = shortest_waveform(&script, &setup);
        let margins = judge(&changes, &setup).outlook.unwrap().margins;
        for margin in &margins {
            if margin.interval.measured >= margin.interval.required + NS {
                continue;
            }
            let found = errors(&cut_before(&changes, margin.at), &setup);
            prop_assert!(found.contains(&margin.limit.rule()), "{margin:?} gives {found:?}");
        }
    }
}

/// With both long instructions in the script, every limit is met exactly somewhere.
#[test]
fn every_limit_of_every_profile_is_reached() {
    for profile in Profile::all_builtin() {
        let is_guide = profile.name() == "ldc2x16";
        let setup = Setup {
            profile,
            ..Setup::default()
        };
        let steps = [
            Step::Text("Hoo".into()),
            Step::Command(2),
            Step::Command(2),
            Step::Command(1),
            Step::Command(1),
        ];
        let steps = [Step::Init]
            .into_iter()
            .chain(steps)
            .chain([0x0C; 2].map(Step::Command))
            .collect();
        let changes = shortest_waveform(
            &Script {
                bus: if is_guide { Width::Eight } else { Width::Four },
                steps,
            },
            &setup,
        );
        for margin in judge(&changes, &setup).outlook.unwrap().margins {
            // The power-on wait outlasts the reset, and on the KS0066 the cycle outlasts both
            // phases of E.
            if !["internal_reset", "enable_low"].contains(&margin.limit.key()) {
                assert_eq!(
                    margin.interval.measured,
                    margin.interval.required,
                    "{}: {margin:?}",
                    setup.profile.name()
                );
                assert!(
                    errors(&cut_before(&changes, margin.at), &setup).contains(&margin.limit.rule()),
                    "{margin:?}"
                );
            }
        }
    }
}

#[test]
fn a_write_has_the_times_of_the_datasheet() {
    let changes = shortest_waveform(
        &Script {
            bus: Width::Eight,
            steps: vec![Step::Data(0x48)],
        },
        &Setup::default(),
    );
    let at = |ns: i64| Time::from_ns((15_000_000 + ns) as u64);
    let expected = [
        (Time::ZERO, Pins::write(false, false, Bus::FLOATING)),
        (at(-230 - 40), Pins::write(false, true, Bus::FLOATING)),
        (at(-230), Pins::write(true, true, Bus::FLOATING)),
        (at(-80), Pins::write(true, true, 0x48)),
        (at(0), Pins::write(false, true, 0x48)),
        (at(10), Pins::write(false, false, Bus::FLOATING)),
    ];
    assert_eq!(changes, expected);
}
