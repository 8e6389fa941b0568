//! What every front end offers.

use crate::circuit::{Annotations, Design, Language, UnitOutline};
use crate::error::Error;
use crate::flags::ParamFlag;
use crate::project::Sources;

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

    fn annotations(&self, sources: &Sources, design: &Design) -> Annotations;
}
