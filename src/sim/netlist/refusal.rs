//! The reasons why a design cannot be run as a netlist.

use crate::circuit::SourceLocation;
use crate::error::Error;
use crate::infer::Plan;

/// A gate that has no faithful translation.
#[derive(Debug)]
pub(super) struct UnsupportedGate {
    /// `FILE:LINE:COLUMN`, or empty.
    pub origin: String,
    /// A description that completes "the design has ...".
    pub what: String,
}

pub(crate) fn no_netlist(plan: &Plan, why: &str) -> Error {
    Error::new(
        format!(
            "`{}` is VHDL, and cannot be run as a netlist: {why}",
            plan.design.top().name
        ),
        "leave --sim out, so that GHDL runs the source; --for TIME makes that shorter",
    )
}

pub(super) fn no_netlist_at(plan: &Plan, location: Option<SourceLocation>, why: &str) -> Error {
    located(no_netlist(plan, why), plan, location)
}

pub(super) fn located(error: Error, plan: &Plan, location: Option<SourceLocation>) -> Error {
    match location {
        Some(location) => error.at_line(&plan.sources.file(location.file).path, location.line),
        None => error,
    }
}
