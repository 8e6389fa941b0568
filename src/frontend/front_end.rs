//! What every front end offers.

use crate::circuit::{Annotations, Design, Language, UnitOutline};
use crate::error::Error;
use crate::flags::ParamFlag;
use crate::project::Sources;

/// What the chosen top is run as.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum DesignPurpose {
    /// It drives an LCD, and is judged by what it would do on an FPGA.
    Driver,
    /// It is a model of an LCD, and is judged as it is written.
    LcdCore,
}

pub(crate) trait FrontEnd {
    fn language(&self) -> Language;

    fn outlines(&self, sources: &Sources) -> Vec<UnitOutline>;

    /// The inner error says why this top cannot run, where another might. The outer one ends the
    /// search.
    fn elaborate(
        &mut self,
        sources: &mut Sources,
        top: &UnitOutline,
        params: &[ParamFlag],
    ) -> Result<Result<Design, Error>, Error>;

    /// Leaves the staged copies as the chosen top needs them, and returns the caveats of doing so.
    fn stage(&self, _sources: &mut Sources, _top: &UnitOutline) -> Result<Vec<String>, Error> {
        Ok(Vec::new())
    }

    /// Makes the staged copies run as the FPGA would, and adds to the design's remarks. VHDL's copies
    /// depend on the job that GHDL is given, and so are adapted when they are built.
    fn adapt(
        &self,
        _sources: &Sources,
        _top: &UnitOutline,
        _params: &[ParamFlag],
        _purpose: DesignPurpose,
        _design: &mut Design,
    ) -> Result<(), Error> {
        Ok(())
    }

    fn annotations(&self, sources: &Sources, design: &Design) -> Annotations;
}
