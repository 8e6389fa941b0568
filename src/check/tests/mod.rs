//! Expected values are from the datasheets and from `docs/model.md`. Only wording is kept as
//! snapshots.

mod causes;
mod expectations;
mod fixtures;
mod hints;
mod history;
mod limits;
mod lockstep;
mod outlook;
mod real_failures;
mod screen_choice;
mod settling;

use super::{Finding, Judge, Options, Outcome, Rule};
use crate::model::{Pins, Time};
use crate::testing::{Wave, ms, setup};

fn under(profile: &str) -> Options {
    Options {
        setup: setup(profile),
        ..Options::default()
    }
}

fn expecting(rows: &[&str]) -> Options {
    Options {
        expect: rows.iter().map(|row| (*row).to_owned()).collect(),
        ..Options::default()
    }
}

fn feed(judge: &mut Judge, steps: &[(Time, Pins)]) {
    for &(time, pins) in steps {
        judge.set_pins(time, pins);
    }
}

fn fed(wave: &Wave, options: Options) -> Judge {
    let mut judge = Judge::new(options);
    feed(&mut judge, &wave.steps);
    judge
}

fn judged(wave: &Wave, options: Options) -> Outcome {
    fed(wave, options).finish(wave.now + ms(5))
}

fn rules(outcome: &Outcome) -> Vec<Rule> {
    outcome
        .findings()
        .iter()
        .map(|finding| finding.rule)
        .collect()
}

#[track_caller]
fn only(outcome: &Outcome) -> &Finding {
    let [finding] = outcome.findings() else {
        panic!("not one finding: {:#?}", outcome.findings())
    };
    finding
}

fn words(finding: &Finding) -> String {
    let notes: String = finding
        .notes
        .iter()
        .map(|note| format!("  {note}\n"))
        .collect();
    let Finding {
        severity,
        rule,
        message,
        first,
        transfer,
        count,
        help,
        effect,
        ..
    } = finding;
    format!(
        "{severity}[{rule}]: {message}\n  at {first}, transfer {transfer:?}, count {count}, \
         {effect:?}\n{notes}  help: {help}\n"
    )
}
