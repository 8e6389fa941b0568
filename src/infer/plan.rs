//! The result of inference.

use super::connections::{BusConnection, TopInputs};
use super::idle::UndrivenInput;
use super::net_faults::NetFaults;
use super::top::Top;
use crate::check::Inference;
use crate::circuit::{Design, Wiring};
use crate::error::Error;
use crate::flags::{ExpectedScreen, ParamFlag};
use crate::project::Sources;

/// A design that is ready to be built and run.
#[derive(Debug)]
pub struct Plan {
    pub sources: Sources,
    pub design: Design,
    pub wiring: Wiring,
    /// The top's parameters, under the names that it declares.
    pub params: Vec<ParamFlag>,
    pub inferences: Vec<Inference>,
    /// What the verdict rests on and may be wrong.
    pub caveats: Vec<String>,
    /// Set if the run must leave out the real top or the LCD's lack of power, and so gives no verdict.
    pub left_out: Option<Error>,
    /// Inputs that may reach the LCD, and that nothing drives.
    pub undriven: Vec<UndrivenInput>,
    pub net_faults: NetFaults,
    pub expected: Vec<ExpectedScreen>,
}

impl Plan {
    pub fn from_parts(sources: Sources, top: Top, bus: BusConnection, inputs: TopInputs) -> Self {
        let mut design = top.design;
        if design.needs.verilator_refusal.is_none() {
            design.needs.verilator_refusal = inputs.verilator_inouts.refusal.clone();
        }
        Self {
            sources,
            design,
            wiring: Wiring {
                pins: bus.pins,
                clock: inputs.clock,
                reset: inputs.reset,
                changes: inputs.changes,
                held_inouts: inputs.held_inouts,
                read_only_inouts: inputs.verilator_inouts.read_only,
                inout_refusal: inputs.verilator_inouts.refusal,
                hdl_lcds: bus.hdl_lcds,
            },
            params: inputs.params,
            inferences: [vec![top.inference, bus.inference], inputs.inferences].concat(),
            caveats: [top.caveats, inputs.caveats].concat(),
            left_out: top.left_out.or(inputs.unpowered),
            undriven: inputs.undriven,
            net_faults: bus.net_faults,
            expected: inputs.expected,
        }
    }
}
