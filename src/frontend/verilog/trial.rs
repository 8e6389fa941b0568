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

/// The most that can be done to `plain` and still compile. The staged copies may be left in any state.
pub(super) fn fullest_adaptation(
    sources: &Sources,
    design: &Design,
    purpose: DesignPurpose,
    mut plain: StagedTexts,
    cancellation: &Cancellation,
) -> Result<AdaptedTexts, Error> {
    let mut refusals = Warnings::default();
    if let Some(marked) = with_dont_cares(&plain, design, purpose) {
        if CompileTrial::new(sources, design, cancellation).passes(&plain, &marked.texts)? {
            plain = marked.texts;
        } else {
            refusals = marked.warnings.withdrawn();
        }
    }
    let mut adapted = with_widest_reach(sources, design, purpose, plain, cancellation)?;
    adapted.warnings.extend(refusals);
    Ok(adapted)
}

fn with_widest_reach(
    sources: &Sources,
    design: &Design,
    purpose: DesignPurpose,
    plain: StagedTexts,
    cancellation: &Cancellation,
) -> Result<AdaptedTexts, Error> {
    let mut trial = None;
    let mut warnings = Warnings::default();
    for reach in [
        BlockingReach::All,
        BlockingReach::NoArraysInLoops,
        BlockingReach::None,
    ] {
        let Some(adapted) = adapt(&plain, design, purpose, reach) else {
            warnings = Warnings::unreadable(design.top().location);
            break;
        };
        if !adapted.needs_trial {
            return Ok(adapted);
        }
        let trial = trial.get_or_insert_with(|| CompileTrial::new(sources, design, cancellation));
        if trial.passes(&plain, &adapted.texts)? {
            return Ok(adapted);
        }
        warnings = adapted.warnings.withdrawn();
    }
    Ok(AdaptedTexts {
        texts: plain,
        warnings,
        needs_trial: false,
    })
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
