//! Tries each feature in runs of its own, so that a broken feature does not hide the rest.

use std::path::Path;

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

use super::case::ConformCase;
use super::config::DutConfig;
use super::features::{Requirement, TestedFeature};
use super::fixture::Dut;
use super::played::PlayedCase;
use super::present::ConformReport;
use super::results::{ConformRequest, CoverageRow, FailedCase, Grade, Grading};
use super::shrink::shrink;
use super::{directed, exact, random};
use crate::check::count_of;
use crate::error::{Error, ErrorLocation};
use crate::model::{Setup, Time};

/// Further failures are mostly the same faults again, and are only named in the table.
const MAX_SHRUNK: usize = 6;

/// Grades the DUT on the directed cases, and then on random traffic.
pub(crate) fn grade(
    dut: &Dut,
    setup: Setup,
    request: &ConformRequest,
) -> Result<ConformReport, Error> {
    let mut grading = Grading::new(DutConfig::new(dut, setup));
    let mut features = TestedFeature::ALL.to_vec();
    if !grading.config.is_bundled {
        features.retain(|feature| feature.requirement() != Requirement::Bundled);
    }
    let progress = ProgressBar::new(features.len() as u64).with_finish(ProgressFinish::AndClear);
    if let Ok(style) = ProgressStyle::with_template("{bar:20} {wide_msg}") {
        progress.set_style(style);
    }
    let mut is_cut_short = false;
    for feature in progress.wrap_iter(features.into_iter()) {
        let mut row = CoverageRow {
            feature,
            grade: Grade::NotExercised,
            transfers: 0,
            comparisons: 0,
            note: String::new(),
        };
        // The reads are always tried, since they are how the other features are seen.
        let is_read = matches!(feature, TestedFeature::ReadStatus | TestedFeature::ReadData);
        if !request.includes(feature) && !is_read {
            row.note = "not in --only".into();
        } else if is_cut_short {
            row.note = "the run was cut short".into();
        } else if let Some(reason) = feature.why_untestable(&grading.config) {
            row.note = reason;
        } else if let Err(error) = grading.try_feature(dut, request, &mut row, &progress) {
            row.grade = Grade::Error;
            grading.error = Some(error);
            is_cut_short = true;
        }
        grading.rows.push(row);
        if feature == TestedFeature::ReadData && !is_cut_short {
            grading.require_observable()?;
        }
    }
    let has_judged = grading.rows.iter().any(|row| {
        request.includes(row.feature)
            && !matches!(row.grade, Grade::NotExercised | Grade::NotObservable)
    });
    if grading.error.is_none() && grading.failures.is_empty() && !has_judged {
        grading.error = Some(Error::new(
            "no feature could be judged",
            "the coverage table says what each takes",
        ));
    }
    Ok(ConformReport::new(dut, &grading, Some(request)))
}

/// Plays one script. A failure is not shrunk.
pub(crate) fn replay(dut: &Dut, setup: Setup, path: &Path) -> Result<ConformReport, Error> {
    let (case, source) = ConformCase::read(path)?;
    let mut grading = Grading::new(DutConfig::new(dut, setup));
    let played = PlayedCase::run(dut, &grading.config, case)?.map_err(|refusal| {
        Error::new(
            source.locate(refusal).to_string(),
            "give the --profile that it was written for",
        )
    })?;
    grading.add_to_totals(&played);
    grading.error = played
        .trace
        .stopped
        .as_ref()
        .map(|(_, error)| error.clone());
    if played.divergence().is_some() {
        grading.failures.push(FailedCase {
            features: Vec::new(),
            length_before_shrinking: played.length(),
            message_before_shrinking: String::new(),
            played,
        });
    } else if played.comparison.count == 0 && grading.error.is_none() {
        let message = format!("nothing specified was observed during {}", path.display());
        return Err(Error::new(
            message,
            "give the --probe flags of the run that saved it, or add `read` steps",
        ));
    } else {
        grading.sample = Some(played);
    }
    Ok(ConformReport::new(dut, &grading, None))
}

impl Grading {
    fn new(config: DutConfig) -> Self {
        Self {
            config,
            rows: Vec::new(),
            failures: Vec::new(),
            sample: None,
            transfers: 0,
            comparisons: 0,
            simulated: Time::ZERO,
            error: None,
        }
    }

    fn add_to_totals(&mut self, played: &PlayedCase) {
        self.transfers += played.stimulus.spans.len() as u64;
        self.comparisons += played.comparison.count;
        self.simulated += played.stimulus.end;
    }

    /// Plays the cases of `row`'s feature until one goes wrong, and fills in `row`.
    fn try_feature(
        &mut self,
        dut: &Dut,
        request: &ConformRequest,
        row: &mut CoverageRow,
        progress: &ProgressBar,
    ) -> Result<(), Error> {
        let feature = row.feature;
        // The cases keep this configuration, while `self.config` takes in their results.
        let config = self.config.clone();
        let with_faults = feature == TestedFeature::RandomFaults;
        let is_random = with_faults || feature == TestedFeature::Random;
        let random_transfers = if is_random { request.transfers } else { 0 };
        let random_cases = random::cases(&config, request.seed, random_transfers, with_faults);
        let is_required = config.is_bundled || feature.requirement() == Requirement::Required;
        let mut fault_totals = [0; 9];
        for case in directed::cases(feature, &config)
            .into_iter()
            .chain(random_cases)
        {
            let so_far = count_of(self.transfers, "transfer");
            progress.set_message(format!("{}  {so_far}  Ctrl-C stops", feature.name()));
            let played = PlayedCase::run(dut, &config, case)?
                .map_err(|refusal| Error::new(refusal.message, refusal.help))?;
            self.add_to_totals(&played);
            row.transfers += played.length() as u64;
            row.comparisons += played.comparison.count;

            if let Some(divergence) = played.divergence() {
                row.note = divergence.message.clone();
                if !is_required {
                    row.grade = Grade::Differs;
                    return Ok(());
                }
                row.grade = Grade::Fail;
                self.config.failed.push(feature);
                return self.add_failure(dut, &config, feature, played);
            }
            if let Some((_, error)) = &played.trace.stopped {
                row.note = "the core ended the simulation".into();
                if !is_required {
                    row.grade = Grade::Differs;
                    return Ok(());
                }
                row.grade = Grade::Error;
                self.config.failed.push(feature);
                if self.error.is_none() {
                    self.error = Some(error.clone().at(ErrorLocation::Feature(feature.name())));
                }
                return Ok(());
            }

            for (total, count) in fault_totals
                .iter_mut()
                .zip(exact::fault_counts(&played.trace))
            {
                *total += u64::from(count);
            }
            if feature == TestedFeature::Write || self.sample.is_none() {
                self.sample = Some(played);
            }
        }
        (row.grade, row.note) = if row.transfers == 0 {
            (Grade::NotExercised, "--transfers is 0".into())
        } else if let Some(flag) = feature.missing_probe(&config) {
            (Grade::NotObservable, format!("it takes {flag}"))
        } else if row.comparisons == 0 {
            (Grade::NotObservable, "it takes --probe ac or ddram".into())
        } else if is_required {
            (Grade::Pass, faults_in_words(feature, fault_totals))
        } else {
            (Grade::Same, String::new())
        };
        self.config.reads_status |= feature == TestedFeature::ReadStatus;
        self.config.reads_data |= feature == TestedFeature::ReadData;
        Ok(())
    }

    /// Shrinks a failed case and keeps it, unless an earlier feature failed in the same way.
    fn add_failure(
        &mut self,
        dut: &Dut,
        config: &DutConfig,
        feature: TestedFeature,
        played: PlayedCase,
    ) -> Result<(), Error> {
        let message_before_shrinking = played.message();
        let length_before_shrinking = played.length();
        for failure in &mut self.failures {
            if failure.message_before_shrinking == message_before_shrinking {
                failure.features.push(feature);
                return Ok(());
            }
        }
        if self.failures.len() >= MAX_SHRUNK {
            return Ok(());
        }
        let (played, shrinking) = shrink(dut, config, played);
        let same_case = self
            .failures
            .iter_mut()
            .find(|failure| failure.played.case == played.case);
        match same_case {
            Some(failure) => failure.features.push(feature),
            None => self.failures.push(FailedCase {
                features: vec![feature],
                played,
                length_before_shrinking,
                message_before_shrinking,
            }),
        }
        shrinking
    }

    /// Fails unless there is a probe, or the DUT has answered a read.
    fn require_observable(&self) -> Result<(), Error> {
        let config = &self.config;
        if !config.probed.is_empty() || config.reads_status || config.reads_data {
            return Ok(());
        }
        for failure in &self.failures {
            if let Some(divergence) = failure.played.divergence()
                && !divergence.is_unanswered
            {
                return Ok(());
            }
        }
        if let Some(error) = &self.error {
            return Err(error.clone());
        }
        let why = if self.failures.is_empty() {
            format!("profile {} has no reads", config.setup.profile.name())
        } else {
            "it answers no read".into()
        };
        Err(Error::new(
            format!("the core cannot be observed: {why}, and there is no --probe"),
            "name its address counter and its display memory, \
             as in --probe ac=ac --probe ddram=ram; \
             if it answers on an output of its own, give --pin db_out=NAME",
        ))
    }
}

fn faults_in_words(feature: TestedFeature, faults: [u64; 9]) -> String {
    if !matches!(
        feature,
        TestedFeature::TimingFaults | TestedFeature::RandomFaults
    ) {
        return String::new();
    }
    let rules = faults.iter().filter(|count| **count > 0).count() as u64;
    format!(
        "{} of {}",
        count_of(faults.iter().sum(), "fault"),
        count_of(rules, "rule")
    )
}
