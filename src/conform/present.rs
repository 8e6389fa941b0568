//! Makes the report of a grading: its findings, what it rests on, and a script and a waveform for
//! each failure.

use serde_json::{Map, Value, json};

use super::config::DutConfig;
use super::coverage;
use super::features::TestedFeature;
use super::fixture::{Dut, View};
use super::played::PlayedCase;
use super::results::{ConformRequest, FailedCase, Grading};
use crate::check::{
    Context, DataBus, Finding, Inference, Judge, Options, Outcome, Rule, Severity, TransferEffect,
    count_of,
};
use crate::error::list;
use crate::model::{Feature, Time};
use crate::report;
use crate::report::{File, MARK};

const FILE_PREFIX: &str = "failure-";
/// The most lines of a script that a finding quotes.
const MAX_QUOTED_LINES: usize = 24;

/// An outcome, and what `conform` adds to the usual reports.
pub(crate) struct ConformReport {
    pub outcome: Outcome,
    pub files: Vec<File>,
    pub json: Map<String, Value>,
    pub text: String,
}

/// Whether a file in the output folder is one that is written for a failure.
pub(crate) fn is_failure_file(name: &str) -> bool {
    name.starts_with(FILE_PREFIX)
}

impl ConformReport {
    /// `request` is none for a replay.
    pub(super) fn new(dut: &Dut, grading: &Grading, request: Option<&ConformRequest>) -> Self {
        let Grading {
            config,
            rows,
            failures,
            ..
        } = grading;
        let shown = match failures.first() {
            Some(failure) => Some(&failure.played),
            None => grading.sample.as_ref(),
        };
        let mut outcome = outcome_of(shown, config);
        outcome.findings = failures
            .iter()
            .filter_map(|failure| finding(failure, dut, config))
            .collect();
        outcome.transfers = grading.transfers;
        outcome.comparisons = grading.comparisons;
        outcome.options.hdl_lcd = true;
        let outcome = outcome.with_context(context_of(dut, grading, request));

        let mut json = Map::new();
        if let Some(request) = request {
            let parts = ObservedParts::of(config);
            json.insert("seed".into(), json!(request.seed));
            json.insert("observed".into(), json!(parts.seen));
            json.insert("unobserved".into(), json!(parts.unseen));
        }
        json.insert(
            "coverage".into(),
            rows.iter().map(coverage::row_json).collect(),
        );
        json.insert(
            "failures".into(),
            failures.iter().map(failure_json).collect(),
        );
        let files = failures
            .iter()
            .flat_map(|failure| files(failure, config))
            .collect();
        Self {
            outcome,
            files,
            json,
            text: coverage::for_terminal(rows),
        }
    }
}

/// What was run, what could be seen of it, and what could not be judged.
fn context_of(dut: &Dut, grading: &Grading, request: Option<&ConformRequest>) -> Context {
    let mut context = dut.context();
    context.simulated = Some(grading.simulated);
    if let Some(request) = request {
        let parts = ObservedParts::of(&grading.config);
        let seen = if parts.seen.is_empty() {
            "nothing".into()
        } else {
            list(&parts.seen)
        };
        let unseen = list(parts.unseen.iter().chain(&["the cursor", "the dots"]));
        let how = if grading.config.is_bundled {
            "the bundled LCD, held to the model exactly"
        } else {
            "probes, and the reads that work"
        };
        let traffic = format!(
            "{}, seed {}",
            count_of(request.transfers, "transfer"),
            request.seed
        );
        context.inferred.extend([
            Inference::new("observed", seen.clone(), how, "--probe"),
            Inference::new(
                "random",
                traffic,
                "after the directed suite",
                "--transfers, --seed",
            ),
        ]);
        context.caveats.extend([
            format!("features: {}", coverage::summary(&grading.rows)),
            format!("observed: {seen}; not observable: {unseen}"),
        ]);
        context.tables.push(coverage::for_page(&grading.rows));
    }
    if let Some(error) = &grading.error {
        if grading.failures.is_empty() {
            context.error = Some(error.to_string());
        } else {
            // A failure stands even if another feature could not be judged.
            context.caveats.push(format!("not all was judged: {error}"));
        }
    }
    context
}

/// The run as the usual reports draw it: the pins with the DUT's answers, and the model's state.
fn outcome_of(played: Option<&PlayedCase>, config: &DutConfig) -> Outcome {
    let options = Options {
        setup: config.setup.clone(),
        data_bus: DataBus::Wire,
        ends_for_good: true,
        ..Options::default()
    };
    let mut judge = Judge::new(options);
    let mut end = Time::ZERO;
    if let Some(played) = played {
        end = played.stimulus.end;
        for &(time, pins) in &played.trace.wire {
            if time <= end {
                judge.set_pins(time, pins);
            }
        }
    }
    // What the judge says is about the stimulus, and not about the DUT.
    judge.finish(end).without_judgement()
}

impl FailedCase {
    /// The name of the failure's files, without an extension. A replay saves no files, since the
    /// user has its script.
    fn stem(&self) -> Option<String> {
        let feature = self.features.first()?;
        Some(format!("{FILE_PREFIX}{}", feature.name()))
    }
}

fn finding(failure: &FailedCase, dut: &Dut, config: &DutConfig) -> Option<Finding> {
    let divergence = failure.played.divergence()?;
    let mut notes = Vec::new();
    let mut help = "look at the last transfers in waves.vcd".to_owned();
    if let Some(stem) = failure.stem() {
        let length = count_of(failure.played.length() as u64, "transfer");
        let features = list(failure.features.iter().map(|feature| feature.name()));
        notes.push(format!(
            "in {features}; shrunk from {} to {length} after the initialisation:",
            failure.length_before_shrinking
        ));
        let lines = failure.played.case.lines();
        notes.extend(
            lines
                .iter()
                .take(MAX_QUOTED_LINES)
                .map(|line| format!("    {line}")),
        );
        if lines.len() > MAX_QUOTED_LINES {
            notes.push("    ...".into());
        }
        help = format!("look at {stem}.vcd, and run this case alone with --replay and {stem}.lcd");
    }
    notes.extend(divergence.states.iter().cloned());
    if divergence.is_unanswered && !dut.can_answer() {
        help = "for a core that cannot be read, give --profile ldc2x16 or module-42us; \
                if it answers on an output of its own, give --pin db_out=NAME"
            .into();
    } else if failure.features.contains(&TestedFeature::BusyTime) && !config.is_bundled {
        help += "; if the core is timed for a slower oscillator or another clock, \
                 give --osc or --clock";
    }
    let first = match divergence.after {
        Some(transfer) => transfer.time,
        None => divergence.at,
    };
    Some(Finding {
        rule: Rule::StateDivergence,
        severity: Severity::Error,
        count: 1,
        first,
        measured: None,
        required: None,
        message: divergence.message.clone(),
        help,
        transfer: divergence.after.map(|transfer| transfer.number),
        place: None,
        notes,
        effect: TransferEffect::Other,
    })
}

fn files(failure: &FailedCase, config: &DutConfig) -> Vec<File> {
    let (Some(stem), Some(divergence)) = (failure.stem(), failure.played.divergence()) else {
        return Vec::new();
    };
    let script = format!(
        "# {MARK}: {}\n\
         # To run it again, add `--replay {stem}.lcd` to the same `lcdsim conform` command \
         (profile {}).\n{}\n",
        divergence.message,
        crate::text::printable(config.setup.profile.name()).replace('\n', " "),
        failure.played.case.lines().join("\n"),
    );
    let waves = report::waveform(&outcome_of(Some(&failure.played), config));
    vec![
        File::new(format!("{stem}.lcd"), script),
        File::new(format!("{stem}.vcd"), waves.bytes),
    ]
}

/// The names of the parts of the DUT's state that could be seen, and of those that could not.
#[derive(Default)]
struct ObservedParts {
    seen: Vec<&'static str>,
    unseen: Vec<&'static str>,
}

impl ObservedParts {
    fn of(config: &DutConfig) -> Self {
        let profile = &config.setup.profile;
        let mut parts = Self::default();
        parts.add("AC", config.is_probed(View::Ac) || config.reads_status);
        parts.add("DDRAM", config.is_probed(View::Ddram) || config.reads_data);
        if profile.has(Feature::Cgram) {
            parts.add("CGRAM", config.is_probed(View::Cgram) || config.reads_data);
        }
        if profile.has(Feature::Reads) || config.is_bundled {
            parts.add("the busy flag", config.is_bundled || config.reads_status);
        }
        let sees_lines = config.is_probed(View::Line1) || config.is_probed(View::Line2);
        parts.add("the displayed text", sees_lines);
        if config.is_bundled {
            parts.add("timing verdicts", true);
        }
        parts
    }

    fn add(&mut self, name: &'static str, is_seen: bool) {
        if is_seen {
            self.seen.push(name);
        } else {
            self.unseen.push(name);
        }
    }
}

fn failure_json(failure: &FailedCase) -> Value {
    let waveform = match failure.stem() {
        Some(stem) => stem + ".vcd",
        None => "waves.vcd".into(),
    };
    json!({
        "features": failure.features.iter().map(|feature| feature.name()).collect::<Vec<_>>(),
        "message": failure.played.divergence().map(|divergence| &divergence.message),
        "transfers": failure.played.length(),
        "steps": failure.played.case.lines(),
        "script": failure.stem().map(|stem| stem + ".lcd"),
        "waveform": waveform,
    })
}
