//! What a run has to tell the report, apart from what the judge found.

use super::route::Route;
use crate::check::{Context, Inference};
use crate::sim::Built;

/// What was run, what was inferred, what was assumed, and how the run ended.
pub(crate) struct RunContext {
    pub context: Context,
    /// How many of `context.caveats` were known before the run. The judge's own come after these.
    pub caveats_before_run: usize,
}

impl RunContext {
    /// `found` is what only running the design showed. It replaces the plan's guess at the same
    /// thing.
    pub(crate) fn new(route: &Route, built: &Built, found: Option<Inference>) -> Self {
        let plan = route.input.plan;
        let simulator = built.simulator.name();
        let mut subject = format!("{} under {simulator}", plan.design.top().name);
        if let Some(version) = &built.program.version {
            subject += &format!(" {version}");
        }

        let mut inferred = plan.inferences.clone();
        inferred.extend(route.inference.clone());
        if let Some(found) = found {
            inferred.retain(|planned| planned.what != found.what);
            inferred.push(found);
        }
        if let Some(reason) = &built.reason {
            inferred.push(Inference::new("simulator", simulator, reason, "--sim"));
        }

        let mut caveats = plan.caveats.clone();
        caveats.extend(route.caveat.clone());
        caveats.extend_from_slice(&built.program.caveats);
        Self {
            caveats_before_run: caveats.len(),
            context: Context {
                subject,
                inferred,
                caveats,
                ..Context::default()
            },
        }
    }

    /// The whole context, given the judge's own caveats and error. The run's error comes first.
    pub(crate) fn joined(self, judge_caveats: &[String], judge_error: Option<String>) -> Context {
        let mut context = self.context;
        let caveats_from_run = context.caveats.split_off(self.caveats_before_run);
        context.caveats.extend_from_slice(judge_caveats);
        context.caveats.extend(caveats_from_run);
        context.error = context.error.or(judge_error);
        context
    }
}
