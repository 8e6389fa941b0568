//! Asks the simulators whether they take the adapted copies, before a run depends on that.

use super::adapt::{AdaptedTexts, BlockingReach, Warnings, adapt, with_dont_cares};
use super::arguments::{icarus_arguments, verilator_arguments};
use super::icarus_call::compile_with_icarus;
use super::parse::StagedTexts;
use crate::circuit::Design;
use crate::error::Error;
use crate::frontend::front_end::DesignPurpose;
use crate::project::Sources;
use crate::tools::{Cancellation, Icarus, Task, Tool, Verilator};

const LINT_FLAGS: &str = "--lint-only --timing --timescale 1ns/1ps -Wno-fatal -Wno-lint -Wno-style \
    -Wno-BLKANDNBLK -Wno-ZERODLY -Wno-ENUMVALUE";

pub(super) struct FullestAdaptation {
    pub adapted: AdaptedTexts,
    pub setbacks: Setbacks,
}

/// What had to be taken back, because a simulator refused it.
#[derive(Clone, Copy, Default)]
pub(super) struct Setbacks {
    lacks_dont_cares: bool,
    /// How many of the reaches for `=` assignments were tried in vain.
    refused_reaches: usize,
}

impl Setbacks {
    pub(super) fn go_beyond(self, other: Self) -> bool {
        self.lacks_dont_cares && !other.lacks_dont_cares
            || self.refused_reaches > other.refused_reaches
    }
}

/// The most that can be done to `plain` and still compile. The staged copies may be left in any state.
pub(super) fn fullest_adaptation(
    sources: &Sources,
    design: &Design,
    purpose: DesignPurpose,
    mut plain: StagedTexts,
    cancellation: &Cancellation,
) -> Result<FullestAdaptation, Error> {
    let mut refusals = None;
    if let Some(marked) = with_dont_cares(&plain, design, purpose) {
        if CompileTrial::new(sources, design, cancellation).passes(&plain, &marked.texts)? {
            plain = marked.texts;
        } else {
            refusals = Some(marked.warnings.withdrawn());
        }
    }
    let mut fullest = with_widest_reach(sources, design, purpose, plain, cancellation)?;
    if let Some(refusals) = refusals {
        fullest.adapted.warnings.extend(refusals);
        fullest.setbacks.lacks_dont_cares = true;
    }
    Ok(fullest)
}

fn with_widest_reach(
    sources: &Sources,
    design: &Design,
    purpose: DesignPurpose,
    plain: StagedTexts,
    cancellation: &Cancellation,
) -> Result<FullestAdaptation, Error> {
    let mut trial = None;
    let mut setbacks = Setbacks::default();
    let mut warnings = Warnings::default();
    for reach in [
        BlockingReach::All,
        BlockingReach::NoArraysInLoops,
        BlockingReach::None,
    ] {
        let Some(adapted) = adapt(&plain, design, purpose, reach) else {
            warnings = Warnings::unreadable(design.top().location);
            setbacks.refused_reaches = usize::MAX;
            break;
        };
        let new_trial = || CompileTrial::new(sources, design, cancellation);
        if !adapted.needs_trial
            || trial
                .get_or_insert_with(new_trial)
                .passes(&plain, &adapted.texts)?
        {
            return Ok(FullestAdaptation { adapted, setbacks });
        }
        warnings = adapted.warnings.withdrawn();
        setbacks.refused_reaches += 1;
    }
    let adapted = AdaptedTexts {
        texts: plain,
        warnings,
        needs_trial: false,
    };
    Ok(FullestAdaptation { adapted, setbacks })
}

struct CompileTrial<'a> {
    sources: &'a Sources,
    design: &'a Design,
    /// The tools that are installed.
    verilator: Option<Tool>,
    iverilog: Option<Tool>,
    cancellation: &'a Cancellation,
}

impl<'a> CompileTrial<'a> {
    fn new(sources: &'a Sources, design: &'a Design, cancellation: &'a Cancellation) -> Self {
        Self {
            sources,
            design,
            verilator: Verilator::find(cancellation).ok().map(|found| found.tool),
            iverilog: Icarus::find(cancellation).ok().map(|found| found.compiler),
            cancellation,
        }
    }

    /// Whether each tool that takes `plain` takes `adapted` too.
    fn passes(&self, plain: &StagedTexts, adapted: &StagedTexts) -> Result<bool, Error> {
        for takes_copies in [Self::verilator_takes_copies, Self::icarus_takes_copies] {
            adapted.write(self.sources)?;
            if !takes_copies(self)? {
                plain.write(self.sources)?;
                if takes_copies(self)? {
                    return Ok(false);
                }
            }
        }
        Ok(true)
    }

    fn verilator_takes_copies(&self) -> Result<bool, Error> {
        let Some(verilator) = self.verilator.clone() else {
            return Ok(true);
        };
        let finished = verilator
            .folder(self.sources.folder())
            .args(LINT_FLAGS.split_whitespace())
            .args(["--top-module", &self.design.top().name])
            .args(verilator_arguments(self.sources, self.design))
            .run(Task::CompileHdl, self.cancellation)?;
        Ok(finished.status.success())
    }

    fn icarus_takes_copies(&self) -> Result<bool, Error> {
        let Some(iverilog) = self.iverilog.clone() else {
            return Ok(true);
        };
        let call = iverilog
            .folder(self.sources.folder())
            .args(["-o", "lcdsim_trial.vvp", "-s", &self.design.top().name])
            .args(icarus_arguments(self.sources, self.design));
        let finished = compile_with_icarus(&call, self.sources, self.cancellation)?;
        Ok(finished.status.success())
    }
}
