//! What the user asked to have graded, and what the grading found.

use super::config::DutConfig;
use super::features::TestedFeature;
use super::played::PlayedCase;
use crate::error::Error;
use crate::model::Time;

#[derive(Clone, Debug)]
pub(crate) struct ConformRequest {
    pub seed: u64,
    /// How many random transfers to play.
    pub transfers: u64,
    /// The features to try, or empty for all.
    pub only: Vec<TestedFeature>,
}

impl ConformRequest {
    pub(super) fn includes(&self, feature: TestedFeature) -> bool {
        self.only.is_empty() || self.only.contains(&feature)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Grade {
    Pass,
    Fail,
    /// The DUT ended the simulation.
    Error,
    /// The feature was exercised, and broke nothing that can be seen.
    NotObservable,
    NotExercised,
    /// Where the datasheet is silent, the DUT does as the model does, or it does not.
    Same,
    Differs,
}

#[derive(Debug)]
pub(super) struct CoverageRow {
    pub feature: TestedFeature,
    pub grade: Grade,
    pub transfers: u64,
    pub comparisons: u64,
    pub note: String,
}

#[derive(Debug)]
pub(super) struct FailedCase {
    /// The features that failed in this way; empty in a replay.
    pub features: Vec<TestedFeature>,
    pub played: PlayedCase,
    /// How many transfers followed the initialisation before the case was shrunk.
    pub length_before_shrinking: usize,
    /// Features that fail with the same message share one shrunk case.
    pub message_before_shrinking: String,
}

#[derive(Debug)]
pub(super) struct Grading {
    pub config: DutConfig,
    pub rows: Vec<CoverageRow>,
    pub failures: Vec<FailedCase>,
    /// The run to show if none failed.
    pub sample: Option<PlayedCase>,
    /// The three totals leave out the runs that shrinking takes.
    pub transfers: u64,
    pub comparisons: u64,
    pub simulated: Time,
    /// Why a feature, or all the rest, could not be judged.
    pub error: Option<Error>,
}
