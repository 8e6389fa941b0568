//! The front ends. Each reads one language, and gives the same circuit.
//!
//! A front end first outlines every unit, cheaply and even in a broken file. It then elaborates the
//! units that the search for the top asks for. Once the top is chosen, it leaves the staged copies
//! ready for a simulator. To add one, add its folder and a line in [`all`].
//!
//! `annotations` gathers the comments and macros that elaboration drops.

mod annotations;
pub(crate) mod verilog;
pub(crate) mod vhdl;

use crate::circuit::{Annotations, Design, Language, Outline};
use crate::error::Error;
use crate::flags::ParamFlag;
use crate::project::Sources;
use crate::tools::Cancellation;

pub(crate) fn all(cancellation: &Cancellation) -> Vec<Box<dyn FrontEnd + '_>> {
    vec![
        Box::new(verilog::Verilog::new(cancellation)),
        Box::new(Vhdl),
    ]
}

pub(crate) trait FrontEnd {
    fn language(&self) -> Language;

    fn outlines(&self, sources: &Sources) -> Vec<Outline>;

    /// The inner error says why this top cannot run, where another might. The outer one ends the
    /// search.
    fn elaborate(
        &mut self,
        sources: &mut Sources,
        top: &Outline,
        params: &[ParamFlag],
    ) -> Result<Result<Design, Error>, Error>;

    /// Leaves the staged copies as the chosen top needs them, and returns the caveats of doing so.
    fn stage(&self, _sources: &mut Sources, _top: &Outline) -> Result<Vec<String>, Error> {
        Ok(Vec::new())
    }

    fn annotations(&self, sources: &Sources, design: &Design) -> Annotations;
}

impl FrontEnd for verilog::Verilog<'_> {
    fn language(&self) -> Language {
        Language::Verilog
    }

    fn outlines(&self, sources: &Sources) -> Vec<Outline> {
        sources.verilog_outlines()
    }

    fn elaborate(
        &mut self,
        sources: &mut Sources,
        top: &Outline,
        params: &[ParamFlag],
    ) -> Result<Result<Design, Error>, Error> {
        verilog::Verilog::elaborate(self, sources, top, params)
    }

    fn stage(&self, sources: &mut Sources, top: &Outline) -> Result<Vec<String>, Error> {
        // The copies were last cut down for whichever unit was tried last.
        Ok(verilog::stage(sources, top)?.caveats(sources))
    }

    fn annotations(&self, sources: &Sources, design: &Design) -> Annotations {
        annotations::of_verilog(sources, design)
    }
}

struct Vhdl;

impl FrontEnd for Vhdl {
    fn language(&self) -> Language {
        Language::Vhdl
    }

    fn outlines(&self, sources: &Sources) -> Vec<Outline> {
        vhdl::outlines(sources)
    }

    fn elaborate(
        &mut self,
        sources: &mut Sources,
        top: &Outline,
        params: &[ParamFlag],
    ) -> Result<Result<Design, Error>, Error> {
        Ok(vhdl::elaborate(sources, top, params))
    }

    fn annotations(&self, sources: &Sources, design: &Design) -> Annotations {
        annotations::of_vhdl(sources, design)
    }
}
