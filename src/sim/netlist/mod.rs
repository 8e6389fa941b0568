//! VHDL under Verilator: GHDL synthesises the design, and its netlist takes the place of the sources.
//!
//! GHDL's synthesis has faults of its own. So a gate that may hide one is refused, and the netlist must give the pins that the
//! source gives for as long as the source can be run in some seconds.

mod dump;
mod logic;
#[cfg(test)]
mod sample_tests;
mod suspects;
mod verilog;

use self::dump::Netlist;
use self::logic::Refusal;
use crate::circuit::{Bit, Direction, Pin, PinMap};
use crate::error::Error;
use crate::frontend::vhdl::{Adapted, Type};
use crate::infer::Plan;
use crate::sim::ghdl::messages::Message;
use crate::sim::ghdl::{LENIENT, messages, standards};
use crate::tools::{Cancellation, Ghdl, write_file};

/// The entity that holds the top and gives it its generics.
const SHELL: &str = "lcdsim_shell";
/// Called with constants alone, it is worked out once, whatever signals it reads.
const IMPURE: &str = "an impure function, which GHDL may synthesise wrongly";

/// The netlist of a VHDL design, as one Verilog module with the same ports.
pub(crate) fn verilog_of(plan: &Plan, cancellation: &Cancellation) -> Result<String, Error> {
    let clock = plan
        .wiring
        .clock
        .as_ref()
        .and_then(|clock| clock.input.clone());
    let clock = clock.ok_or_else(|| no_netlist(plan, "it has no clock input"))?;
    if let Some(inner) = watched(&plan.wiring.pins)
        .find(|bit| plan.design.top().ports().all(|port| port.name != bit.net))
    {
        return Err(no_netlist(plan, &format!("`{inner}` is no port")));
    }
    let netlist = synthesise(plan, cancellation)?;
    let place_of = |origin: &str| Message::parse(&format!("{origin}:")).place(&plan.sources);
    let line_at = |origin: &str| {
        let place = place_of(origin)?;
        plan.sources
            .file(place.file)
            .text
            .lines()
            .nth((place.line as usize).checked_sub(1)?)
            .map(String::from)
    };
    let text = suspects::first(&netlist, line_at)
        .map_or_else(|| verilog::module(&netlist, plan, &clock), Err);
    text.map_err(|Refusal { origin, what }| {
        let place = place_of(&origin).map_or("it".into(), |place| plan.sources.describe(place));
        no_netlist(plan, &format!("{place} has {what}"))
    })
}

/// The design's outputs that the LCD depends on.
fn watched(pins: &PinMap) -> impl Iterator<Item = &Bit> {
    let own = pins
        .db
        .iter()
        .chain([&pins.e, &pins.rs, &pins.rw])
        .filter_map(Pin::bit);
    own.chain(pins.db_enable.iter().map(|enable| &enable.bit))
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

fn synthesise(plan: &Plan, cancellation: &Cancellation) -> Result<Netlist, Error> {
    let (sources, top) = (&plan.sources, plan.design.top());
    let adapted = Adapted::for_synthesis(sources, &plan.design, &plan.params)?;
    // GHDL lays a record's fields out from the right, and lcdsim from the left.
    if let Some(port) = adapted
        .top_ports()
        .iter()
        .find(|port| has_record(&port.kind))
    {
        return Err(no_netlist(
            plan,
            &format!("its port `{}` holds a record", port.name),
        ));
    }
    if let Some(place) = adapted.impure {
        return Err(no_netlist(
            plan,
            &format!("the unit at {} has {IMPURE}", sources.describe(place)),
        ));
    }
    let mut files = Vec::new();
    for (id, text) in adapted.copies() {
        files.push(sources.file(id).staged.clone());
        write_file(&sources.folder().join(&sources.file(id).staged), text)?;
    }
    files.push(format!("{SHELL}.vhd"));
    write_file(
        &sources.folder().join(format!("{SHELL}.vhd")),
        crate::sim::ghdl::latin1(&shell(plan, &adapted)),
    )?;

    let ghdl = Ghdl::find(cancellation)?;
    if let Some(too_old) = ghdl.too_old {
        return Err(too_old);
    }
    let ghdl = ghdl
        .tool
        .folder(sources.folder())
        .arg("--synth")
        .args(LENIENT);
    let mut first_error = None;
    for standard in standards(&adapted) {
        let tool = ghdl.clone().args([
            standard,
            "--latches",
            "--out=dump",
            "-fno-caret-diagnostics",
        ]);
        let finished = Ghdl::compile(&tool.args(&files).args(["-e", SHELL]), cancellation)?;
        if !finished.status.success() {
            first_error = first_error.or(messages::errors(&finished.stderr).into_iter().next());
            continue;
        }
        if finished.stderr.contains("pure function") {
            return Err(no_netlist(plan, &format!("it has {IMPURE}")));
        }
        let netlist =
            Netlist::parse(&finished.stdout, SHELL).map_err(|why| no_netlist(plan, &why))?;
        let (inputs, outputs): (Vec<_>, Vec<_>) = top
            .ports()
            .partition(|port| port.direction == Some(Direction::Input));
        let widths = netlist
            .inputs
            .iter()
            .chain(&netlist.outputs)
            .map(|&gate| netlist.gates[gate].width);
        return match widths.eq(inputs.iter().chain(&outputs).map(|port| port.width())) {
            true => Ok(netlist),
            false => Err(no_netlist(
                plan,
                "GHDL gives its ports other widths than lcdsim does",
            )),
        };
    }
    let why = first_error.and_then(|error| {
        Some(format!(
            "{}: {}",
            sources.describe(error.place(sources)?),
            error.text
        ))
    });
    Err(no_netlist(
        plan,
        &why.unwrap_or("GHDL's synthesis fails on it".into()),
    ))
}

fn has_record(kind: &Type) -> bool {
    matches!(kind, Type::Record(_)) || kind.array().is_some_and(|array| has_record(&array.element))
}

fn shell(plan: &Plan, adapted: &Adapted) -> String {
    let (mut generics, mut generic_map, mut ports, mut port_map) =
        (Vec::new(), Vec::new(), Vec::new(), Vec::new());
    for (name, subtype, value) in adapted.top_generics() {
        generics.push(format!("{name} : {subtype} := {value}"));
        generic_map.push(format!("{name} => {name}"));
    }
    for (net, port) in plan.design.top().ports().zip(adapted.top_ports()) {
        let mode = match net.direction {
            Some(Direction::Input) => "in",
            Some(Direction::Inout) => "inout",
            _ => "out",
        };
        ports.push(format!("{} : {mode} {}", port.name, port.subtype));
        port_map.push(format!("{0} => {0}", port.name));
    }
    let (generics, generic_map) = match generics.is_empty() {
        true => Default::default(),
        false => (
            format!("generic ({});", generics.join("; ")),
            format!("generic map ({})", generic_map.join(", ")),
        ),
    };
    format!(
        "{}entity {SHELL} is {generics} port ({}); end;\n\
         architecture wiring of {SHELL} is begin lcdsim_top : entity work.{} {generic_map} port map ({}); end;\n",
        adapted.top_context(),
        ports.join("; "),
        plan.design.top().name,
        port_map.join(", ")
    )
}
