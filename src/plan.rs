//! From the user's paths to a [`Plan`]. Verilog is elaborated by the simulators themselves.

use std::path::PathBuf;

use crate::circuit::{Design, Language, Outline};
use crate::error::Error;
use crate::flags::Flags;
use crate::frontend::verilog::Verilog;
use crate::frontend::{verilog, vhdl};
use crate::infer::{FrontEnd, Plan, Top, choose_top};
use crate::project::Sources;
use crate::tools::Cancellation;

/// Finds the design that `paths` hold and works out how to run it. `language` is that of `--sim`, if it was given.
pub(crate) fn plan(
    paths: &[PathBuf],
    flags: &Flags,
    language: Option<Language>,
    cancellation: &Cancellation,
) -> Result<Plan, Error> {
    let (sources, top) = find_top(paths, flags, language, cancellation, None)?;
    Plan::new(sources, top, flags)
}

/// With `as_driver`, testbenches are left out, and each candidate is first made to look like a driver by it.
pub(crate) fn find_top(
    paths: &[PathBuf],
    flags: &Flags,
    language: Option<Language>,
    cancellation: &Cancellation,
    as_driver: Option<fn(&mut Design)>,
) -> Result<(Sources, Top), Error> {
    let mut sources = Sources::gather(paths, flags)?;
    let mut outlines = [sources.verilog_outlines(), vhdl::outlines(&sources)].concat();
    outlines.retain(|outline| outline.has_ports || as_driver.is_none());
    let mut front_ends = FrontEnds {
        verilog: Verilog::new(cancellation),
        flags,
        as_driver,
    };
    let mut top = choose_top(&mut sources, &outlines, flags, language, &mut front_ends)?;
    if top.outline.language == Language::Verilog {
        // The copies were last cut down for whichever unit was tried last.
        top.caveats
            .extend(verilog::stage(&mut sources, &top.outline)?.caveats(&sources));
    }
    Ok((sources, top))
}

struct FrontEnds<'a> {
    verilog: Verilog<'a>,
    flags: &'a Flags,
    as_driver: Option<fn(&mut Design)>,
}

impl FrontEnd for FrontEnds<'_> {
    fn elaborate(
        &mut self,
        sources: &mut Sources,
        top: &Outline,
    ) -> Result<Result<Design, Error>, Error> {
        let params = sources.params_for(top, self.flags);
        let mut design = match top.language {
            Language::Verilog => self.verilog.elaborate(sources, top, &params)?,
            Language::Vhdl => vhdl::elaborate(sources, top, &params),
        };
        if let (Ok(design), Some(as_driver)) = (&mut design, self.as_driver) {
            as_driver(design);
        }
        Ok(design)
    }
}
