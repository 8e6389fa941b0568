//! Calls for code that holds no [`Verilog`] front end. Each scans the sources afresh.

use super::driver::Verilog;
use super::source::CompileList;
use crate::circuit::Outline;
use crate::error::Error;
use crate::project::Sources;
use crate::tools::Cancellation;

pub(crate) fn stage(sources: &mut Sources, top: &Outline) -> Result<CompileList, Error> {
    Verilog::new(&Cancellation::default()).stage(sources, top)
}

impl Sources {
    pub(crate) fn verilog_outlines(&self) -> Vec<Outline> {
        Verilog::new(&Cancellation::default()).outlines(self)
    }

    #[cfg(test)]
    pub(crate) fn stage_closure(&mut self, top: &Outline) -> Result<CompileList, Error> {
        stage(self, top)
    }
}
