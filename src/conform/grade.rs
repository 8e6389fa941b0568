//! Tries each feature in runs of its own, so that one that is broken does not hide the rest.

use std::path::Path;

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

use super::case::Case;
use super::compare::{Comparison, Divergence, compare};
use super::features::{Key, Standing};
use super::present::Report;
use super::shrink::shrink;
use super::stimulus::Stimulus;
use super::{Bench, exact, random, suite};
use crate::check::count_of;
use crate::conform::fixture::{Dut, Trace};
use crate::error::Error;
use crate::model::{Setup, Time};
use crate::script::Refusal;

/// Further failures are mostly the same faults again, and are only named in the table.
const MAX_SHRUNK: usize = 6;

#[derive(Clone, Debug)]
pub(crate) struct Request {
    pub seed: u64,
    /// How much random traffic.
    pub transfers: u64,
    /// The features to try, or none for all.
    pub only: Vec<Key>,
}

/// A case that has been played and compared.
#[derive(Debug)]
pub(super) struct Trial {
    pub case: Case,
    pub stimulus: Stimulus,
    pub trace: Trace,
    pub comparison: Comparison,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Grade {
    Pass,
    Fail,
    /// The core ended the simulation.
    Error,
    /// It was exercised, and broke nothing that can be seen.
    NotObservable,
    NotExercised,
    /// Where the datasheet is silent, the core does as the model does, or it does not.
    Same,
    Differs,
}

#[derive(Debug)]
pub(super) struct Row {
    pub key: Key,
    pub grade: Grade,
    pub transfers: u64,
    pub comparisons: u64,
    pub note: String,
}

#[derive(Debug)]
pub(super) struct Failure {
    /// The features that failed so; none in a replay.
    pub keys: Vec<Key>,
    pub trial: Trial,
    /// How many transfers followed the opening before it was shrunk.
    pub found_in: usize,
    /// What was said of it then.
    first_message: String,
}

#[derive(Debug)]
pub(super) struct Grading {
    pub bench: Bench,
    pub rows: Vec<Row>,
    pub failures: Vec<Failure>,
    /// The run to show if none failed.
    pub sample: Option<Trial>,
    /// These three leave out the runs that shrinking takes.
    pub transfers: u64,
    pub comparisons: u64,
    pub simulated: Time,
    /// Why a feature, or all the rest, could not be judged.
    pub error: Option<Error>,
}

impl Trial {
    fn run(core: &Dut, bench: &Bench, case: Case) -> Result<Result<Self, Refusal>, Error> {
        let stimulus = match Stimulus::new(&case, bench) {
            Ok(stimulus) => stimulus,
            Err(refusal) => return Ok(Err(refusal)),
        };
        let trace = core.play(&stimulus.changes, stimulus.end)?;
        let comparison = compare(bench, &case, &stimulus, &trace);
        Ok(Ok(Self {
            case,
            stimulus,
            trace,
            comparison,
        }))
    }

    pub(super) fn divergence(&self) -> Option<&Divergence> {
        self.comparison.divergence.as_ref()
    }

    /// How many transfers follow the opening.
    pub(super) fn length(&self) -> usize {
        self.stimulus
            .spans
            .iter()
            .filter(|span| span.action.is_some())
            .count()
    }

    fn message(&self) -> String {
        self.divergence()
            .map(|divergence| divergence.message.clone())
            .unwrap_or_default()
    }
}

/// The directed suite, and then random traffic.
pub(crate) fn grade(core: &Dut, setup: Setup, request: &Request) -> Result<Report, Error> {
    let mut grading = Grading::new(Bench::new(core, setup));
    let is_tried = |key: &&Key| grading.bench.exact || key.standing() != Standing::Bundled;
    let keys: Vec<Key> = Key::ALL.iter().filter(is_tried).copied().collect();
    let progress = ProgressBar::new(keys.len() as u64).with_finish(ProgressFinish::AndClear);
    progress.set_style(
        ProgressStyle::with_template("{bar:20} {wide_msg}")
            .unwrap_or_else(|_| ProgressStyle::default_bar()),
    );
    let mut is_cut_short = false;
    for key in progress.wrap_iter(keys.into_iter()) {
        let mut row = Row {
            key,
            grade: Grade::NotExercised,
            transfers: 0,
            comparisons: 0,
            note: String::new(),
        };
        // The reads are how the other features are seen.
        let is_read = matches!(key, Key::ReadStatus | Key::ReadData);
        match key.obstacle(&grading.bench) {
            _ if !(request.only.is_empty() || request.only.contains(&key) || is_read) => {
                row.note = "not in --only".into()
            }
            _ if is_cut_short => row.note = "the run was cut short".into(),
            Some(obstacle) => row.note = obstacle,
            None => {
                if let Err(error) = grading.try_feature(core, request, &mut row, &progress) {
                    (row.grade, grading.error, is_cut_short) = (Grade::Error, Some(error), true);
                }
            }
        }
        grading.rows.push(row);
        if key == Key::ReadData && !is_cut_short {
            grading.require_sight()?;
        }
    }
    let is_judged = |row: &Row| !matches!(row.grade, Grade::NotExercised | Grade::NotObservable);
    let mut wanted = grading
        .rows
        .iter()
        .filter(|row| request.only.is_empty() || request.only.contains(&row.key));
    if grading.error.is_none() && grading.failures.is_empty() && !wanted.any(is_judged) {
        grading.error = Some(Error::new(
            "no feature could be judged",
            "the coverage table says what each takes",
        ));
    }
    Ok(Report::new(core, &grading, Some(request)))
}

/// One script, which is not shrunk.
pub(crate) fn replay(core: &Dut, setup: Setup, path: &Path) -> Result<Report, Error> {
    let (case, source) = Case::read(path)?;
    let mut grading = Grading::new(Bench::new(core, setup));
    let trial = Trial::run(core, &grading.bench, case)?.map_err(|refusal| {
        Error::new(
            source.locate(refusal).to_string(),
            "give the --profile that it was written for",
        )
    })?;
    grading.count(&trial);
    grading.error = trial.trace.stopped.as_ref().map(|(_, error)| error.clone());
    if trial.divergence().is_some() {
        grading.failures.push(Failure {
            keys: Vec::new(),
            found_in: trial.length(),
            first_message: String::new(),
            trial,
        });
    } else if trial.comparison.count == 0 && grading.error.is_none() {
        let message = format!("nothing specified was observed during {}", path.display());
        return Err(Error::new(
            message,
            "give the --probe flags of the run that saved it, or add `read` steps",
        ));
    } else {
        grading.sample = Some(trial);
    }
    Ok(Report::new(core, &grading, None))
}

impl Grading {
    fn new(bench: Bench) -> Self {
        let (rows, failures) = (Vec::new(), Vec::new());
        Self {
            bench,
            rows,
            failures,
            sample: None,
            transfers: 0,
            comparisons: 0,
            simulated: Time::ZERO,
            error: None,
        }
    }

    fn count(&mut self, trial: &Trial) {
        self.transfers += trial.stimulus.spans.len() as u64;
        self.comparisons += trial.comparison.count;
        self.simulated += trial.stimulus.end;
    }

    fn try_feature(
        &mut self,
        core: &Dut,
        request: &Request,
        row: &mut Row,
        progress: &ProgressBar,
    ) -> Result<(), Error> {
        let (key, bench) = (row.key, self.bench.clone());
        let is_random = matches!(key, Key::Random | Key::RandomFaults);
        let random = random::cases(
            &bench,
            request.seed,
            if is_random { request.transfers } else { 0 },
            key == Key::RandomFaults,
        );
        let is_required = bench.exact || key.standing() == Standing::Required;
        let mut faults = [0; 9];
        for case in suite::cases(key, &bench).into_iter().chain(random) {
            progress.set_message(format!(
                "{}  {}  Ctrl-C stops",
                key.name(),
                count_of(self.transfers, "transfer")
            ));
            let trial = Trial::run(core, &bench, case)?
                .map_err(|refusal| Error::new(refusal.message, refusal.help))?;
            self.count(&trial);
            row.transfers += trial.length() as u64;
            row.comparisons += trial.comparison.count;
            (row.grade, row.note) = match (trial.divergence(), &trial.trace.stopped) {
                (Some(divergence), _) if !is_required => {
                    (Grade::Differs, divergence.message.clone())
                }
                (Some(divergence), _) => (Grade::Fail, divergence.message.clone()),
                (None, Some(_)) if !is_required => {
                    (Grade::Differs, "the core ended the simulation".into())
                }
                (None, Some((_, error))) => {
                    self.error
                        .get_or_insert_with(|| error.clone().at(format!("in {}", key.name())));
                    (Grade::Error, "the core ended the simulation".into())
                }
                (None, None) => {
                    faults
                        .iter_mut()
                        .zip(exact::fault_counts(&trial.trace))
                        .for_each(|(sum, count)| *sum += u64::from(count));
                    self.sample = if key == Key::Write || self.sample.is_none() {
                        Some(trial)
                    } else {
                        self.sample.take()
                    };
                    continue;
                }
            };
            if is_required {
                self.bench.failed.push(key);
            }
            return if row.grade == Grade::Fail {
                self.add_failure(core, &bench, key, trial)
            } else {
                Ok(())
            };
        }
        (row.grade, row.note) = match key.missing_probe(&bench) {
            _ if row.transfers == 0 => (Grade::NotExercised, "--transfers is 0".into()),
            Some(flag) => (Grade::NotObservable, format!("it takes {flag}")),
            None if row.comparisons == 0 => {
                (Grade::NotObservable, "it takes --probe ac or ddram".into())
            }
            None if !is_required => (Grade::Same, String::new()),
            None => (Grade::Pass, faults_in_words(key, faults)),
        };
        self.bench.reads_status |= key == Key::ReadStatus;
        self.bench.reads_data |= key == Key::ReadData;
        Ok(())
    }

    fn add_failure(
        &mut self,
        core: &Dut,
        bench: &Bench,
        key: Key,
        trial: Trial,
    ) -> Result<(), Error> {
        let (first_message, found_in) = (trial.message(), trial.length());
        if let Some(same) = self
            .failures
            .iter_mut()
            .find(|failure| failure.first_message == first_message)
        {
            same.keys.push(key);
        } else if self.failures.len() < MAX_SHRUNK {
            let (trial, cut_short) = shrink(trial, |case| Ok(Trial::run(core, bench, case)?.ok()));
            match self
                .failures
                .iter_mut()
                .find(|failure| failure.trial.case == trial.case)
            {
                Some(same) => same.keys.push(key),
                None => self.failures.push(Failure {
                    keys: vec![key],
                    trial,
                    found_in,
                    first_message,
                }),
            }
            return cut_short;
        }
        Ok(())
    }

    /// Fails unless there is a probe, or the core has answered a read.
    fn require_sight(&self) -> Result<(), Error> {
        let is_answer = |failure: &Failure| {
            failure
                .trial
                .divergence()
                .is_some_and(|divergence| !divergence.is_silence)
        };
        let Bench {
            probed,
            reads_status,
            reads_data,
            setup,
            ..
        } = &self.bench;
        if !probed.is_empty() || *reads_status || *reads_data || self.failures.iter().any(is_answer)
        {
            return Ok(());
        }
        let why = match &self.error {
            Some(error) => return Err(error.clone()),
            None if self.failures.is_empty() => {
                format!("profile {} has no reads", setup.profile.name())
            }
            None => "it answers no read".into(),
        };
        Err(Error::new(
            format!("the core cannot be observed: {why}, and there is no --probe"),
            "name its address counter and its display memory, as in --probe ac=ac --probe ddram=ram; \
             if it answers on an output of its own, give --pin db_out=NAME",
        ))
    }
}

fn faults_in_words(key: Key, faults: [u64; 9]) -> String {
    if !matches!(key, Key::TimingFaults | Key::RandomFaults) {
        return String::new();
    }
    let rules = faults.iter().filter(|count| **count > 0).count() as u64;
    format!(
        "{} of {}",
        count_of(faults.iter().sum(), "fault"),
        count_of(rules, "rule")
    )
}
