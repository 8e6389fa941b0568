//! VHDL as a [`FrontEnd`].

use super::annotations::annotations;
use crate::circuit::{Annotations, Design, Language, UnitOutline};
use crate::error::Error;
use crate::flags::ParamFlag;
use crate::frontend::front_end::{CutDesign, CutRequest, FrontEnd};
use crate::project::Sources;

pub(crate) struct Vhdl;

impl FrontEnd for Vhdl {
    fn language(&self) -> Language {
        Language::Vhdl
    }

    fn outlines(&self, sources: &Sources) -> Vec<UnitOutline> {
        super::outlines(sources)
    }

    fn elaborate(
        &mut self,
        sources: &mut Sources,
        top: &UnitOutline,
        params: &[ParamFlag],
    ) -> Result<Result<Design, Error>, Error> {
        Ok(super::elaborate(sources, top, params))
    }

    fn cut(&self, request: &CutRequest) -> Result<Option<CutDesign>, Error> {
        super::cut::cut(request)
    }

    fn annotations(&self, sources: &Sources, design: &Design) -> Annotations {
        annotations(sources, design)
    }
}
