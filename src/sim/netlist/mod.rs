//! Runs VHDL under Verilator: GHDL synthesises the design, and its netlist, written as Verilog,
//! takes the place of the sources.
//!
//! 1. `synthesis` runs `ghdl --synth` on the adapted copies.
//! 2. `dump` reads GHDL's output into the flat list in `gates`. Each gate has a `kind`.
//! 3. `ghdl_bugs` looks for gates that GHDL is known to get wrong.
//! 4. `logic` translates the gates that reach an LCD pin into Verilog expressions.
//! 5. `verilog` writes the module, with the combinational `loops` kept together.
//!
//! Any step may end in a `refusal`. GHDL's synthesis has bugs, so a gate that may hide one is
//! refused, and the caller checks that the netlist gives the same pins as the source, for as long
//! as the source can be run in a few seconds.

mod dump;
mod gates;
mod ghdl_bugs;
mod kind;
mod logic;
mod loops;
mod refusal;
#[cfg(test)]
mod sample_tests;
mod synthesis;
mod verilog;

use self::refusal::UnsupportedGate;
pub(crate) use self::refusal::no_netlist;
use crate::circuit::SourceLocation;
use crate::error::Error;
use crate::infer::Plan;
use crate::sim::ghdl::messages::Message;
use crate::tools::Cancellation;

/// The netlist of a VHDL design, as one Verilog module with the same ports.
pub(crate) fn verilog_of(plan: &Plan, cancellation: &Cancellation) -> Result<String, Error> {
    let clock_input = match &plan.wiring.clock {
        Some(clock) => clock.input.as_ref(),
        None => None,
    };
    let Some(clock) = clock_input else {
        return Err(no_netlist(plan, "it has no clock input"));
    };
    for bit in verilog::lcd_bits(&plan.wiring.pins) {
        if plan.design.top().ports().all(|port| port.name != bit.net) {
            return Err(no_netlist(plan, &format!("`{bit}` is no port")));
        }
    }
    let netlist = synthesis::synthesise(plan, cancellation)?;
    if let Some(gate) = ghdl_bugs::find(&netlist, |origin| source_line(plan, origin)) {
        return Err(refuse_gate(plan, &gate));
    }
    verilog::module(&netlist, plan, clock).map_err(|gate| refuse_gate(plan, &gate))
}

/// Reads a gate's origin, which has the form of the start of a GHDL message.
fn location_of(plan: &Plan, origin: &str) -> Option<SourceLocation> {
    Message::parse(&format!("{origin}:")).location(&plan.sources)
}

fn source_line(plan: &Plan, origin: &str) -> Option<String> {
    let location = location_of(plan, origin)?;
    let index = (location.line as usize).checked_sub(1)?;
    let text = &plan.sources.file(location.file).text;
    text.lines().nth(index).map(String::from)
}

fn refuse_gate(plan: &Plan, gate: &UnsupportedGate) -> Error {
    let subject = match location_of(plan, &gate.origin) {
        Some(location) => plan.sources.describe(location),
        None => "it".into(),
    };
    no_netlist(plan, &format!("{subject} has {}", gate.what))
}
