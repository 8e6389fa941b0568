//! How much of a long run is kept: `docs/reports.md` gives the limits.

use crate::check::{History, Options};
use crate::model::Pins;
use crate::testing::ns;

fn kept(steps: u64, steps_per_transfer: u64, options: &Options) -> History {
    let mut history = History::default();
    (0..steps).for_each(|step| history.push(ns(step), Pins::UNKNOWN, step / steps_per_transfer, options));
    history
}

#[test]
fn it_is_cut_at_whichever_limit_comes_first() {
    for (steps_per_transfer, most) in [(2, 220_000), (10, 700_000)] {
        let history = kept(700_002, steps_per_transfer, &Options::default());
        assert_eq!((history.steps().len() as u64, history.cut_at()), (most, Some(ns(most))));
    }
}

#[test]
fn a_reference_waveform_is_never_cut() {
    let history = kept(700_002, 2, &Options { keeps_all_changes: true, ..Options::default() });
    assert_eq!((history.steps().len(), history.cut_at()), (700_002, None));
}
