//! The reasons why a design cannot be run as a netlist.

use crate::error::Error;
use crate::infer::Plan;

/// A gate that has no faithful translation.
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
