//! What every front end offers.

use crate::circuit::{Annotations, Design, Language, UnitOutline};
use crate::error::Error;
use crate::flags::ParamFlag;
use crate::project::Sources;
use crate::tools::Cancellation;

/// What the chosen top is run as.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum DesignPurpose {
    /// It drives an LCD, and is judged by what it would do on an FPGA.
    Driver,
    /// It is a model of an LCD, and is judged as it is written.
    LcdCore,
}

/// A whole design, with the pins that it drives the LCD by.
pub(crate) struct CutRequest<'a> {
    pub sources: &'a Sources,
    pub design: &'a Design,
    pub top: &'a UnitOutline,
    pub params: &'a [ParamFlag],
    /// The nets that the pins are on.
    pub watched: &'a [String],
    /// Whether the design has an E, and its nets go to the LCD with no tri-state buffer between.
    pub has_plain_outputs: bool,
    pub cancellation: &'a Cancellation,
}

/// A design without what cannot affect the LCD. Its top has the same ports, every line has its
/// number, and its remarks are those of the whole design.
pub(crate) struct CutDesign {
    /// They have a staging folder of their own.
    pub sources: Sources,
    pub design: Design,
    /// How many statements were taken out, besides instances.
    pub statement_count: usize,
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
        &mut self,
        _sources: &Sources,
        _top: &UnitOutline,
        _params: &[ParamFlag],
        _purpose: DesignPurpose,
        _design: &mut Design,
    ) -> Result<(), Error> {
        Ok(())
    }

    /// `None` if there is nothing to gain, if a tool refuses either the whole design or the cut one,
    /// or if the design has a construct whose effects cannot be followed.
    fn cut(&self, request: &CutRequest) -> Result<Option<CutDesign>, Error>;

    fn annotations(&self, sources: &Sources, design: &Design) -> Annotations;
}
