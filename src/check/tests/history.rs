//! How much of a long run is kept: `docs/reports.md` gives the limits.

use super::{judged, under};
use crate::check::portability::FinishedRun;
use crate::check::{History, Options};
use crate::model::Pins;
use crate::testing::{Wave, ns};

fn kept(steps: u64, steps_per_transfer: u64, options: &Options) -> History {
    let mut history = History::default();
    for step in 0..steps {
        history.push(ns(step), Pins::UNKNOWN, step / steps_per_transfer, options);
    }
    history
}

#[test]
fn the_history_is_cut_at_whichever_limit_comes_first() {
    for (steps_per_transfer, most) in [(2, 220_000), (10, 610_000)] {
        let history = kept(610_002, steps_per_transfer, &Options::default());
        assert_eq!(
            (history.steps().len() as u64, history.cut_at()),
            (most, Some(ns(most)))
        );
    }
}

#[test]
fn a_reference_waveform_is_never_cut() {
    let history = kept(
        610_002,
        2,
        &Options {
            keeps_all_changes: true,
            ..Options::default()
        },
    );
    assert_eq!((history.steps().len(), history.cut_at()), (610_002, None));
}

#[test]
fn pins_that_are_set_again_are_no_change() {
    let wave = Wave::ready();
    let outcome = judged(&wave.clone().after(ns(100), |_| {}), under("ks0066"));
    // The initial values, two edges for each of 8 instructions, and 6 different bytes.
    assert_eq!(outcome.history.steps().len(), 1 + 16 + 6);
    assert_eq!(
        (outcome.simulated(), outcome.setup().profile.name()),
        (wave.now + ns(5_000_100), "ks0066")
    );
}

#[test]
fn a_run_that_was_cut_passes_under_no_other_profile() {
    let (wave, options, mut history) = (Wave::ready(), Options::default(), History::default());
    for &(time, pins) in &wave.steps {
        history.push(time, pins, 0, &options);
    }
    history.push(wave.now + ns(1), Pins::UNKNOWN, 110_000, &options);
    let run = FinishedRun {
        options: &options,
        history: &history,
        margins: Vec::new(),
        polls: false,
        end: wave.now,
    };
    assert!(
        run.outlook(None)
            .profiles
            .iter()
            .all(|(_, errors)| errors.as_ref().is_err_and(|why| why.contains("too long")))
    );
}
