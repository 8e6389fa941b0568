//! Makes a report of a grading: findings, the coverage table, and a script and a waveform for each failure.

use anstyle::{AnsiColor, Style};
use serde_json::{Map, Value, json};

use super::Bench;
use super::features::Key;
use super::grade::{Failure, Grade, Grading, Request, Row, Trial};
use crate::check::{
    DataBus, Effect, Finding, Inference, Judge, Options, Outcome, Rule, Severity, Table, count_of,
    grouped,
};
use crate::conform::fixture::{Dut, View};
use crate::error::list;
use crate::model::{Feature, Time};
use crate::report;
use crate::report::terminal::{BOLD, DIM, paint, table};
use crate::report::{File, MARK};

const FILE_PREFIX: &str = "failure-";
/// The most lines of a script that a finding quotes.
const QUOTED_STEPS: usize = 24;
const COLUMNS: [&str; 6] = [
    "feature",
    "what is tried",
    "transfers",
    "compared",
    "result",
    "note",
];

/// An outcome, and what `conform` adds to the usual reports.
pub(crate) struct Report {
    pub outcome: Outcome,
    pub files: Vec<File>,
    pub json: Map<String, Value>,
    pub text: String,
}

/// Whether a file in the output folder is one that is written for a failure.
pub(crate) fn is_failure_file(name: &str) -> bool {
    name.starts_with(FILE_PREFIX)
}

impl Grade {
    fn word(self) -> &'static str {
        match self {
            Self::Pass => "pass",
            Self::Fail => "fail",
            Self::Error => "error",
            Self::NotObservable => "not observable",
            Self::NotExercised => "not exercised",
            Self::Same => "same",
            Self::Differs => "differs",
        }
    }

    fn style(self) -> Style {
        match self {
            Self::Pass => AnsiColor::Green.on_default(),
            Self::Fail | Self::Error => AnsiColor::Red.on_default().bold(),
            Self::NotObservable => AnsiColor::Yellow.on_default(),
            Self::NotExercised | Self::Same | Self::Differs => DIM,
        }
    }
}

impl Report {
    /// `request` is none for a replay.
    pub(super) fn new(core: &Dut, grading: &Grading, request: Option<&Request>) -> Self {
        let Grading {
            bench,
            rows,
            failures,
            ..
        } = grading;
        let shown = failures
            .first()
            .map(|failure| &failure.trial)
            .or(grading.sample.as_ref());
        let mut outcome = outcome_of(shown, bench);
        outcome.findings = failures
            .iter()
            .filter_map(|failure| finding(failure, core, bench))
            .collect();
        (
            outcome.transfers,
            outcome.comparisons,
            outcome.options.hdl_lcd,
        ) = (grading.transfers, grading.comparisons, true);

        let context = &mut outcome.context;
        core.describe(context);
        context.simulated = Some(grading.simulated);
        let mut json = Map::new();
        if let Some(request) = request {
            let (seen, unseen) = sight(bench);
            let how = if bench.exact {
                "the bundled LCD, held to the model exactly"
            } else {
                "probes, and the reads that work"
            };
            context.inferred.push(Inference::new(
                "observed",
                if seen.is_empty() {
                    "nothing".into()
                } else {
                    list(&seen)
                },
                how,
                "--probe",
            ));
            let traffic = format!(
                "{}, seed {}",
                count_of(request.transfers, "transfer"),
                request.seed
            );
            context.inferred.push(Inference::new(
                "random",
                traffic,
                "after the directed suite",
                "--transfers, --seed",
            ));
            context.caveats.extend(caveats(rows, &seen, &unseen));
            let cells = rows.iter().map(|row| cells(row).into()).collect();
            context.tables.push(Table {
                title: "Coverage".into(),
                columns: COLUMNS.map(String::from).into(),
                rows: cells,
            });
            json.extend(
                [
                    ("seed", json!(request.seed)),
                    ("observed", json!(seen)),
                    ("unobserved", json!(unseen)),
                ]
                .map(|(key, value)| (key.into(), value)),
            );
        }
        // A failure stands even if another feature could not be judged.
        match grading.error.as_ref().map(ToString::to_string) {
            Some(error) if !failures.is_empty() => {
                context.caveats.push(format!("not all was judged: {error}"))
            }
            error => context.error = error,
        }
        json.insert("coverage".into(), rows.iter().map(row_json).collect());
        json.insert(
            "failures".into(),
            failures.iter().map(failure_json).collect(),
        );
        let files = failures
            .iter()
            .flat_map(|failure| files(failure, bench))
            .collect();
        Self {
            outcome,
            files,
            json,
            text: coverage(rows),
        }
    }
}

/// The run as the usual reports draw it: the pins with the core's answers, and the model's state.
fn outcome_of(trial: Option<&Trial>, bench: &Bench) -> Outcome {
    let options = Options {
        setup: bench.setup.clone(),
        data_bus: DataBus::Wire,
        ends_for_good: true,
        ..Options::default()
    };
    let mut judge = Judge::new(options);
    let end = trial.map_or(Time::ZERO, |trial| trial.stimulus.end);
    for (time, pins) in trial
        .iter()
        .flat_map(|trial| &trial.trace.wire)
        .filter(|(time, _)| *time <= end)
    {
        judge.set_pins(*time, *pins);
    }
    // What the judge says is about the stimulus, and not about the core.
    let mut outcome = Outcome {
        outlook: None,
        meant: None,
        findings: Vec::new(),
        ..judge.finish(end)
    };
    outcome.context.caveats.clear();
    outcome
}

impl Failure {
    /// Its files' names less their extension; none in a replay, whose script the user has.
    fn stem(&self) -> Option<String> {
        self.keys
            .first()
            .map(|key| format!("{FILE_PREFIX}{}", key.name()))
    }
}

fn finding(failure: &Failure, core: &Dut, bench: &Bench) -> Option<Finding> {
    let divergence = failure.trial.divergence()?;
    let mut notes = Vec::new();
    let mut help = "look at the last transfers in waves.vcd".to_owned();
    if let Some(stem) = failure.stem() {
        let length = count_of(failure.trial.length() as u64, "transfer");
        let features = list(failure.keys.iter().map(|key| key.name()));
        notes.push(format!(
            "in {features}; shrunk from {} to {length} after the initialisation:",
            failure.found_in
        ));
        let lines = failure.trial.case.lines();
        notes.extend(
            lines
                .iter()
                .take(QUOTED_STEPS)
                .map(|line| format!("    {line}")),
        );
        notes.extend((lines.len() > QUOTED_STEPS).then(|| "    ...".into()));
        help = format!("look at {stem}.vcd, and run this case alone with --replay and {stem}.lcd");
    }
    notes.extend(divergence.states.iter().cloned());
    if divergence.is_silence && !core.can_answer() {
        help = "for a core that cannot be read, give --profile ldc2x16 or module-42us; \
                if it answers on an output of its own, give --pin db_out=NAME"
            .into();
    } else if failure.keys.contains(&Key::BusyTime) && !bench.exact {
        help += "; if the core is timed for a slower oscillator or another clock, give --osc or --clock";
    }
    Some(Finding {
        rule: Rule::StateDivergence,
        severity: Severity::Error,
        count: 1,
        first: divergence
            .after
            .map_or(divergence.at, |transfer| transfer.time),
        measured: None,
        required: None,
        message: divergence.message.clone(),
        help,
        transfer: divergence.after.map(|transfer| transfer.number),
        place: None,
        notes,
        effect: Effect::Other,
    })
}

fn files(failure: &Failure, bench: &Bench) -> Vec<File> {
    let (Some(stem), Some(divergence)) = (failure.stem(), failure.trial.divergence()) else {
        return Vec::new();
    };
    let script = format!(
        "# {MARK}: {}\n# To run it again, add `--replay {stem}.lcd` to the same `lcdsim conform` command (profile {}).\n{}\n",
        divergence.message,
        crate::text::printable(bench.setup.profile.name()).replace('\n', " "),
        failure.trial.case.lines().join("\n"),
    );
    let waves = report::waveform(&outcome_of(Some(&failure.trial), bench));
    vec![
        File::new(format!("{stem}.lcd"), script),
        File::new(format!("{stem}.vcd"), waves.bytes),
    ]
}

/// The parts of the state that could be seen, and those that could not.
fn sight(bench: &Bench) -> (Vec<&'static str>, Vec<&'static str>) {
    let has = |feature| bench.setup.profile.has(feature);
    let parts = [
        ("AC", true, bench.probes(View::Ac) || bench.reads_status),
        ("DDRAM", true, bench.probes(View::Ddram) || bench.reads_data),
        (
            "CGRAM",
            has(Feature::Cgram),
            bench.probes(View::Cgram) || bench.reads_data,
        ),
        (
            "the busy flag",
            has(Feature::Reads) || bench.exact,
            bench.exact || bench.reads_status,
        ),
        (
            "the displayed text",
            true,
            bench.probes(View::Line1) || bench.probes(View::Line2),
        ),
        ("timing verdicts", bench.exact, true),
    ];
    let those = |wanted: bool| {
        parts
            .iter()
            .filter(|(_, exists, seen)| *exists && *seen == wanted)
            .map(|(name, ..)| *name)
            .collect()
    };
    (those(true), those(false))
}

fn caveats(rows: &[Row], seen: &[&str], unseen: &[&str]) -> Vec<String> {
    let count = |grade: Grade| rows.iter().filter(|row| row.grade == grade).count();
    let others = [
        Grade::Fail,
        Grade::Error,
        Grade::NotObservable,
        Grade::NotExercised,
    ]
    .into_iter()
    .filter(|grade| count(*grade) > 0);
    let tally: Vec<_> = [Grade::Pass]
        .into_iter()
        .chain(others)
        .map(|grade| format!("{} {}", count(grade), grade.word()))
        .collect();
    let seen = if seen.is_empty() {
        "nothing".into()
    } else {
        list(seen)
    };
    let unseen = list(unseen.iter().chain(&["the cursor", "the dots"]));
    vec![
        format!("features: {}", tally.join(", ")),
        format!("observed: {seen}; not observable: {unseen}"),
    ]
}

fn cells(row: &Row) -> [String; 6] {
    let number = |count: u64| {
        if row.grade == Grade::NotExercised {
            String::new()
        } else {
            grouped(count)
        }
    };
    [
        row.key.name().into(),
        row.key.about().into(),
        number(row.transfers),
        number(row.comparisons),
        row.grade.word().into(),
        row.note.clone(),
    ]
}

fn coverage(rows: &[Row]) -> String {
    if rows.is_empty() {
        return String::new();
    }
    let line = |row: &Row| {
        let [name, about, transfers, compared, result, note] = cells(row);
        // Why a feature failed is among the findings, and is too long for a column.
        let is_brief = !matches!(row.grade, Grade::Fail | Grade::Differs) && !note.is_empty();
        let note = if is_brief {
            paint(DIM, &format!(" ({note})"))
        } else {
            String::new()
        };
        vec![
            name,
            about,
            format!("{transfers:>9}"),
            format!("{compared:>8}"),
            paint(row.grade.style(), &result) + &note,
        ]
    };
    let heading = COLUMNS[..5].iter().map(|title| paint(DIM, title)).collect();
    let is_reported = rows
        .iter()
        .any(|row| matches!(row.grade, Grade::Same | Grade::Differs));
    let legend = is_reported.then(|| {
        format!(
            "  {}\n",
            paint(
                DIM,
                "same, differs: the datasheet is silent here, so neither is a fault"
            )
        )
    });
    format!(
        "{}\n{}{}",
        paint(BOLD, "Coverage"),
        table([heading].into_iter().chain(rows.iter().map(line))),
        legend.unwrap_or_default()
    )
}

fn row_json(row: &Row) -> Value {
    json!({
        "feature": row.key.name(),
        "about": row.key.about(),
        "result": row.grade.word().replace(' ', "-"),
        "transfers": row.transfers,
        "comparisons": row.comparisons,
        "note": row.note,
    })
}

fn failure_json(failure: &Failure) -> Value {
    json!({
        "features": failure.keys.iter().map(|key| key.name()).collect::<Vec<_>>(),
        "message": failure.trial.divergence().map(|divergence| &divergence.message),
        "transfers": failure.trial.length(),
        "steps": failure.trial.case.lines(),
        "script": failure.stem().map(|stem| stem + ".lcd"),
        "waveform": failure.stem().map_or("waves.vcd".into(), |stem| stem + ".vcd"),
    })
}
