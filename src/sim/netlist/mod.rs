//! Runs VHDL under Verilator: GHDL synthesises the design, and its netlist, written as Verilog,
//! takes the place of the sources.
//!
//! GHDL only turns statements into gates. Each signal is then a function of the signals, itself among
//! them, and of events such as a clock's edge. lcdsim finds the registers and latches in that.
//!
//! 1. `synthesis` runs `ghdl --synth` on the adapted copies, in a shell from `ports`.
//! 2. `dump` reads GHDL's output into the flat list in `gates`. Each gate has a `kind`.
//! 3. `markers`, `wires` and `ports` connect what GHDL has no gates for. `ghdl_bugs` looks for gates
//!    that GHDL is known to get wrong.
//! 4. `logic` translates gates into a `graph` of two-state expressions, which `operators` and
//!    `indexing` simplify. An X or a Z travels on `rails` of its own, and a signal in `pieces`.
//! 5. `checks` and `pins` add what the run must note, and where it must stop.
//! 6. `storage` and `memories` tell the registers, latches and RAMs apart.
//! 7. `verilog` and `expressions` write the module, and `watcher` reads what it prints.
//!
//! Any step may end in a `refusal`, and a stop ends the run. The caller then runs the source. It also
//! checks that the netlist gives the same pins as the source, for as long as that takes a few seconds.
//!
//! A mixed design has a netlist for each of its `parts`, with its Verilog `children` as instances.

mod checks;
mod children;
mod dump;
mod expressions;
mod gates;
mod ghdl_bugs;
mod graph;
mod indexing;
mod kind;
mod logic;
mod markers;
mod memories;
mod operators;
mod parts;
mod pieces;
mod pins;
mod ports;
mod rails;
mod refusal;
#[cfg(test)]
mod sample_tests;
mod simulator;
mod storage;
mod synthesis;
mod verilog;
mod watcher;
mod wires;

use std::collections::{HashMap, HashSet};
use std::sync::Arc;
use std::thread;

use self::gates::Netlist;
use self::logic::Translator;
pub(crate) use self::parts::netlists_of_parts;
use self::rails::Rail;
pub(crate) use self::refusal::no_netlist;
use self::refusal::{UnsupportedGate, no_netlist_at};
pub(super) use self::simulator::NetlistSimulator;
use self::verilog::ModuleRequest;
use self::watcher::NetlistWatcher;
use super::job::VerilogNetlist;
use crate::circuit::SourceLocation;
use crate::error::Error;
use crate::frontend::vhdl::{Adapted, LcdNets};
use crate::infer::Plan;
use crate::sim::ghdl::RemarkTable;
use crate::sim::ghdl::messages::Message;
use crate::tools::Cancellation;

/// The searches here recurse along chains of gates, and a chain may be as long as the netlist. Only
/// the part of a stack that is used takes memory.
const STACK_BYTES: usize = 1 << 30;

/// The netlist of a VHDL design, as one Verilog module with the same ports.
pub(crate) fn verilog_of(
    plan: &Plan,
    cancellation: &Cancellation,
) -> Result<VerilogNetlist, Error> {
    thread::scope(|scope| {
        let builder = thread::Builder::new().stack_size(STACK_BYTES);
        match builder.spawn_scoped(scope, || translate(plan, cancellation)) {
            Ok(thread) => thread
                .join()
                .unwrap_or_else(|_| Err(no_netlist(plan, "lcdsim fails to translate it"))),
            Err(error) => Err(no_netlist(plan, &error.to_string())),
        }
    })
}

fn translate(plan: &Plan, cancellation: &Cancellation) -> Result<VerilogNetlist, Error> {
    let (sources, wiring) = (&plan.sources, &plan.wiring);
    let mut clock = wiring.clock.as_ref().and_then(|clock| clock.input.clone());
    if clock.is_none() && plan.part.is_none() {
        return Err(no_netlist(plan, "it has no clock input"));
    }
    let mut adapted = adapt(plan)?;
    let mut ports = ports::list(plan, &mut adapted)?;
    let synthesised = synthesis::synthesise(plan, &mut adapted, cancellation)?;

    let refuse = |why: String| no_netlist(plan, &why);
    let mut netlist = dump::parse(&synthesised.dump, ports::SHELL).map_err(refuse)?;
    locate_gates(&mut netlist, plan);
    ports::order_operands(&mut netlist);
    markers::resolve(&mut netlist);
    let signals = ports::find_signals(&netlist, &ports);
    let stubs = plan.part.as_ref().map_or(&[][..], |part| &part.stubs);
    let mut children = children::find(&netlist, stubs);
    wires::join(&mut netlist, &partly_driven(&synthesised.warnings));
    ports::connect(&mut netlist, &mut ports, &signals, plan).map_err(refuse)?;
    children::connect(&mut netlist, &mut ports, &mut children).map_err(refuse)?;
    let clock = &*clock.get_or_insert_with(|| ports::add_outer_clock(&mut ports, wiring));
    let drivers: Vec<_> = ports.iter().filter_map(|port| port.driver).collect();
    let doubt = ghdl_bugs::check(&netlist, &drivers, plan, &synthesised.release)?;
    adapted.adaptations.extend(doubt);

    let dont_care_site = adapted.dont_care_site();
    let undefined_literals = match dont_care_site {
        Some(_) => Rail::DontCare,
        None => Rail::Unknown,
    };
    let mut translator = Translator::new(&netlist, undefined_literals);
    let mut checks = checks::find(&mut translator, &drivers, sources, &adapted.synthesis);
    checks.push(pins::check(&mut translator, &ports, &wiring.pins));
    let mut instances = String::new();
    for (number, child) in children.iter().enumerate() {
        instances += &child
            .text(number, &mut translator, &ports, sources)
            .map_err(refuse)?;
    }
    let request = ModuleRequest {
        instances,
        plan,
        ports: &ports,
        clock,
        checks,
        dont_care_site,
    };
    let module = verilog::module(&mut translator, request).map_err(|it| refuse_gate(plan, &it))?;

    let mut stops = Vec::new();
    for stop in module.stops {
        stops.push(refusal::located(
            watcher::stop_error(stop.why),
            plan,
            stop.location,
        ));
    }
    let remarks = RemarkTable::new(sources, &adapted);
    Ok(VerilogNetlist {
        text: module.text,
        files: module.files,
        ports: ports
            .into_iter()
            .map(|port| port.net)
            .filter(|net| net.direction.is_some())
            .collect(),
        watcher: Arc::new(NetlistWatcher { remarks, stops }),
        caveat: synthesised.withdrawn.map(|location| {
            format!(
                "GHDL's synthesis refused {} as adapted, so the netlist may lack warnings that \
                 --sim ghdl gives",
                sources.describe(location)
            )
        }),
    })
}

/// The copies for synthesis, unless the source shows that they would not do.
fn adapt(plan: &Plan) -> Result<Adapted, Error> {
    let pins = &plan.wiring.pins;
    let has_buffer = pins.db_enable.is_some() || pins.db_in.iter().any(Option::is_some);
    let mut lcd = LcdNets {
        paths: ports::lcd_bits(pins).map(|bit| bit.net.clone()).collect(),
        can_be_watched: !has_buffer,
    };
    if let Some(outputs) = plan.outputs_of_inner_part() {
        (lcd.paths, lcd.can_be_watched) = (outputs.iter().cloned().collect(), false);
    }
    let adapted = Adapted::for_netlist(&plan.sources, &plan.design, &plan.params, &lcd)?;
    if let Some((location, why)) = adapted.synthesis.refusal {
        return Err(no_netlist_at(plan, Some(location), why));
    }
    if let (Some(_), Some(location)) = (adapted.dont_care_site(), adapted.synthesis.sent_unknown) {
        let why = "it sends both `'X'` and `'-'`, which GHDL's synthesis does not tell apart";
        return Err(no_netlist_at(plan, Some(location), why));
    }
    Ok(adapted)
}

/// The origins of the signals of which GHDL warns that some bits have no driver.
fn partly_driven(warnings: &str) -> HashSet<&str> {
    let lines = warnings.lines();
    let found = lines.filter_map(|line| line.split_once(":warning: no assignment for"));
    found.map(|(origin, _)| origin).collect()
}

fn locate_gates(netlist: &mut Netlist, plan: &Plan) {
    let mut known: HashMap<String, Option<SourceLocation>> = HashMap::new();
    for gate in &mut netlist.gates {
        if !known.contains_key(&gate.origin) {
            known.insert(gate.origin.clone(), location_of(plan, &gate.origin));
        }
        gate.location = known[&gate.origin];
    }
}

/// Reads a gate's origin, which has the form of the start of a GHDL message.
fn location_of(plan: &Plan, origin: &str) -> Option<SourceLocation> {
    Message::parse(&format!("{origin}:")).location(&plan.sources)
}

fn refuse_gate(plan: &Plan, gate: &UnsupportedGate) -> Error {
    let why = format!("it has {}", gate.what);
    no_netlist_at(plan, location_of(plan, &gate.origin), &why)
}
