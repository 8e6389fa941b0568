//! Plays one test case to the DUT, and compares the result with the model.

use super::case::ConformCase;
use super::compare::{Comparison, compare};
use super::config::DutConfig;
use super::divergence::DutDivergence;
use super::fixture::{Dut, Trace};
use super::stimulus::PinStimulus;
use crate::error::Error;
use crate::script::Refusal;

/// A case that has been played and compared.
#[derive(Debug)]
pub(super) struct PlayedCase {
    pub case: ConformCase,
    pub stimulus: PinStimulus,
    pub trace: Trace,
    pub comparison: Comparison,
}

impl PlayedCase {
    /// The inner error means that the profile refuses the script, and the outer one that the
    /// simulation failed.
    pub(super) fn run(
        dut: &Dut,
        config: &DutConfig,
        case: ConformCase,
    ) -> Result<Result<Self, Refusal>, Error> {
        let stimulus = match PinStimulus::new(&case, config) {
            Ok(stimulus) => stimulus,
            Err(refusal) => return Ok(Err(refusal)),
        };
        let trace = dut.play(&stimulus.changes, stimulus.end)?;
        let comparison = compare(config, &case, &stimulus, &trace);
        Ok(Ok(Self {
            case,
            stimulus,
            trace,
            comparison,
        }))
    }

    pub(super) fn divergence(&self) -> Option<&DutDivergence> {
        self.comparison.divergence.as_ref()
    }

    /// How many transfers follow the initialisation.
    pub(super) fn length(&self) -> usize {
        self.stimulus
            .spans
            .iter()
            .filter(|span| span.action.is_some())
            .count()
    }

    /// Empty if the DUT and the model agree.
    pub(super) fn message(&self) -> String {
        match self.divergence() {
            Some(divergence) => divergence.message.clone(),
            None => String::new(),
        }
    }
}
