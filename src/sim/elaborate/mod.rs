//! From the user's paths to a [`Plan`]. Verilog is elaborated by the simulators themselves.

mod icarus;
mod lower;
mod primitives;
#[cfg(test)]
mod sample_tests;
mod signals;
mod tree;
mod verilator;
mod verilog;

use std::path::PathBuf;

use self::verilog::Verilog;
pub(crate) use self::verilog::{icarus_arguments, verilator_arguments};
use super::Limits;
use super::ghdl::netlist;
use crate::design::{self, Design, Error, Flags, FrontEnd, Language, Outline, Plan, Sources, Top};

/// Finds the design that `paths` hold and works out how to run it. `language` is that of `--sim`, if it was given.
pub(crate) fn plan(
    paths: &[PathBuf],
    flags: &Flags,
    language: Option<Language>,
    limits: &Limits,
) -> Result<Plan, Error> {
    let (sources, top) = find_top(paths, flags, language, limits, None)?;
    let mut plan = Plan::new(sources, top, flags)?;
    match (plan.design.language, language) {
        (Language::Vhdl, Some(Language::Verilog)) => return netlist::substitute(plan, limits),
        (Language::Vhdl, None) => plan.inferences.extend(netlist::offer(&plan)),
        _ => {}
    }
    Ok(plan)
}

/// With `as_driver`, testbenches are left out, and each candidate is first made to look like a driver by it.
pub(super) fn find_top(
    paths: &[PathBuf],
    flags: &Flags,
    language: Option<Language>,
    limits: &Limits,
    as_driver: Option<fn(&mut Design)>,
) -> Result<(Sources, Top), Error> {
    let mut sources = Sources::gather(paths, flags)?;
    let mut outlines = [sources.verilog_outlines(), design::vhdl::outlines(&sources)].concat();
    outlines.retain(|outline| outline.has_ports || as_driver.is_none());
    let mut front_ends = FrontEnds { verilog: Verilog::new(limits), flags, as_driver };
    let mut top = design::choose_top(&mut sources, &outlines, flags, language, &mut front_ends)?;
    if top.outline.language == Language::Verilog {
        // The copies were last cut down for whichever unit was tried last.
        top.caveats.extend(verilog::stage(&mut sources, &top.outline)?.caveats(&sources));
    }
    Ok((sources, top))
}

struct FrontEnds<'a> {
    verilog: Verilog<'a>,
    flags: &'a Flags,
    as_driver: Option<fn(&mut Design)>,
}

impl FrontEnd for FrontEnds<'_> {
    fn elaborate(&mut self, sources: &mut Sources, top: &Outline) -> Result<Result<Design, Error>, Error> {
        let params = sources.params_for(top, self.flags);
        let mut design = match top.language {
            Language::Verilog => self.verilog.elaborate(sources, top, &params)?,
            Language::Vhdl => design::vhdl::elaborate(sources, top, &params),
        };
        if let (Ok(design), Some(as_driver)) = (&mut design, self.as_driver) {
            as_driver(design);
        }
        Ok(design)
    }
}
