//! What a tool is asked to elaborate, and what it gives back.

use crate::circuit::{FileId, SourceLocation, Unit, UnitOutline};
use crate::error::Error;
use crate::frontend::verilog::arguments::{icarus_standard, inputs, verilator_standard};
use crate::project::Sources;
use crate::tools::Cancellation;

/// What one tool is asked to elaborate.
pub(crate) struct ElaborationRequest<'a> {
    pub sources: &'a Sources,
    pub top: &'a UnitOutline,
    pub files: &'a [FileId],
    /// Names and Verilog literals.
    pub params: &'a [(&'a str, String)],
    pub verilog_2005: bool,
    pub cancellation: &'a Cancellation,
}

#[derive(Default)]
pub(crate) struct Elaborated {
    pub units: Vec<Unit>,
    pub stored_z: Option<SourceLocation>,
    /// The files that `$readmemh` and `$readmemb` load.
    pub memories: Vec<(SourceLocation, String)>,
}

/// The inner error is the tool's messages.
pub(crate) type ElaborationResult = Result<Result<Elaborated, String>, Error>;

impl ElaborationRequest<'_> {
    pub(crate) fn verilator_arguments(&self) -> Vec<String> {
        inputs(
            self.sources,
            &self.top.name,
            self.top.location.file,
            self.files,
            verilator_standard(self.verilog_2005),
        )
    }

    pub(crate) fn icarus_arguments(&self) -> Vec<String> {
        inputs(
            self.sources,
            &self.top.name,
            self.top.location.file,
            self.files,
            icarus_standard(self.verilog_2005),
        )
    }
}
