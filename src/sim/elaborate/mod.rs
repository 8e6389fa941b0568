//! From the user's paths to a [`Plan`]. Verilog is elaborated by the simulators themselves.

mod icarus;
mod lower;
mod primitives;
mod signals;
mod tree;
mod verilator;
mod verilog;

use std::path::PathBuf;

use self::verilog::Verilog;
pub(crate) use self::verilog::{icarus_arguments, verilator_arguments};
use super::Limits;
use crate::design::{self, Design, Error, Flags, FrontEnd, Language, Outline, Plan, Sources};

/// Finds the design that `paths` hold and works out how to run it. `language` is that of `--sim`, if it was given.
pub(crate) fn plan(
    paths: &[PathBuf],
    flags: &Flags,
    language: Option<Language>,
    limits: &Limits,
) -> Result<Plan, Error> {
    let mut sources = Sources::gather(paths, flags)?;
    let outlines = [sources.verilog_outlines(), design::vhdl::outlines(&sources)].concat();
    let mut front_ends = FrontEnds { verilog: Verilog::new(limits), flags };
    let mut top = design::choose_top(&mut sources, &outlines, flags, language, &mut front_ends)?;
    if top.outline.language == Language::Verilog {
        // The copies were last cut down for whichever unit was tried last.
        top.caveats.extend(verilog::stage(&mut sources, &top.outline)?.caveats(&sources));
    }
    Plan::new(sources, top, flags)
}

struct FrontEnds<'a> {
    verilog: Verilog<'a>,
    flags: &'a Flags,
}

impl FrontEnd for FrontEnds<'_> {
    fn elaborate(&mut self, sources: &mut Sources, top: &Outline) -> Result<Result<Design, Error>, Error> {
        let params = sources.params_for(top, self.flags);
        match top.language {
            Language::Verilog => self.verilog.elaborate(sources, top, &params),
            Language::Vhdl => Ok(design::vhdl::elaborate(sources, top, &params)),
        }
    }
}
