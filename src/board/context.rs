//! What a run has to tell the report, apart from what the judge found.

use super::ending::Ending;
use crate::check::{Context, Inference};
use crate::infer::Plan;
use crate::sim::Built;

/// What was run, what was inferred and what was assumed.
///
/// `found` is what only running the design showed. It replaces the plan's guess at the same thing.
pub(crate) fn context_before_run(plan: &Plan, built: &Built, found: Option<Inference>) -> Context {
    let simulator = built.simulator.name();
    let mut subject = format!("{} under {simulator}", plan.design.top().name);
    if let Some(version) = &built.program.version {
        subject += &format!(" {version}");
    }

    let mut inferred = plan.inferences.clone();
    if let Some(found) = found {
        inferred.retain(|planned| planned.what != found.what);
        inferred.push(found);
    }
    if let Some(reason) = &built.reason {
        inferred.push(Inference::new("simulator", simulator, reason, "--sim"));
    }

    let mut caveats = plan.caveats.clone();
    caveats.extend_from_slice(&built.program.caveats);
    Context {
        subject,
        inferred,
        caveats_before_run: caveats.len(),
        caveats,
        error: plan.left_out.as_ref().map(ToString::to_string),
        ..Context::default()
    }
}

impl Context {
    /// Whether the HDL itself ended the simulation, as with `$finish`.
    pub(crate) fn was_ended_by_the_design(&self) -> bool {
        Ending::Finished.describe().ok() == self.ended
    }
}
