//! What all the attempts on one build share.

use crate::board::devices::Reads;
use crate::board::progress::Progress;
use crate::board::source_check::SourceCheck;
use crate::check::{DataBus, Options};
use crate::model::{Feature, Profile, Time};
use crate::sim::{Built, Job, Probes};

pub(crate) struct AttemptSpec<'a> {
    pub job: &'a Job<'a>,
    pub built: &'a Built,
    pub options: Options,
    /// `--for`.
    pub span: Option<Time>,
    /// Who answers the design's reads.
    pub reads: Reads,
    pub progress: &'a Progress,
    /// The cycles a second from which the usual end is worked out.
    pub usual_speed: u64,
    /// Set while the source of a VHDL design runs as the check of its netlist.
    pub check: Option<&'a SourceCheck>,
}

impl<'a> AttemptSpec<'a> {
    /// Completes the user's `options` with what the plan and the build show.
    pub(crate) fn new(
        job: &'a Job<'a>,
        built: &'a Built,
        options: &Options,
        span: Option<Time>,
        progress: &'a Progress,
    ) -> Self {
        let plan = job.plan();
        let wiring = &plan.wiring;
        let has_timed_inputs = wiring.changes.iter().any(|change| change.time > Time::ZERO);
        let has_hdl_lcd = job.probes.is_some();
        let expected = plan.expected.iter();
        let options = Options {
            clock: wiring.clock.as_ref().map(|clock| clock.rate),
            expect_at: expected
                .map(|screen| (screen.time, screen.rows.clone()))
                .collect(),
            data_bus: if has_hdl_lcd {
                DataBus::Wire
            } else {
                DataBus::Driver
            },
            hdl_lcd: has_hdl_lcd,
            has_unclocked_timing: has_timed_inputs
                || built.program.has_delays
                || wiring.clock.is_none(),
            undriven_inputs: plan
                .undriven
                .iter()
                .map(|input| input.name.clone())
                .collect(),
            ..options.clone()
        };
        Self {
            job,
            built,
            reads: reads_for(&options.setup.profile, job.probes),
            options,
            span,
            progress,
            usual_speed: built.simulator.cycles_per_second(),
            check: None,
        }
    }
}

/// The model answers reads, unless the design has an HDL LCD or the profile has no reads.
pub(crate) fn reads_for(profile: &Profile, probes: Option<&Probes>) -> Reads {
    if probes.is_some() {
        return Reads::ByHdlLcd;
    }
    if !profile.has(Feature::Reads) {
        return Reads::Unanswered;
    }
    Reads::Answered {
        delay: profile.read_delay,
        hold: profile.read_hold,
    }
}
