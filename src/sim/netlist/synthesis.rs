//! Runs `ghdl --synth` on a design, and reads the netlist.

use super::dump;
use super::gates::Netlist;
use super::refusal::no_netlist;
use crate::circuit::Direction;
use crate::error::Error;
use crate::frontend::vhdl::{Adapted, Type};
use crate::infer::Plan;
use crate::sim::ghdl::{LENIENT, latin1, messages, standards};
use crate::tools::{Cancellation, Ghdl, write_file};

/// The entity that instantiates the top and gives it its generics.
const WRAPPER: &str = "lcdsim_shell";
/// The copies' folder in the staging folder. GHDL may be running its own copies meanwhile, and reads
/// them again at each start.
const FOLDER: &str = "lcdsim_synthesis";
/// Stops GHDL from turning indices into memories and multiplexers, and rotations into shifts. It
/// gets those wrong for tables of several dimensions, and for counts past the vector's length.
const KEEP_INDICES: [&str; 2] = ["-dm", "-de"];
/// GHDL evaluates a call with constant arguments only once, whatever signals the function reads.
const IMPURE: &str = "an impure function, which GHDL may synthesise wrongly";

pub(super) fn synthesise(plan: &Plan, cancellation: &Cancellation) -> Result<Netlist, Error> {
    let sources = &plan.sources;
    let adapted = Adapted::for_synthesis(sources, &plan.design, &plan.params)?;
    check_supported(plan, &adapted)?;
    let files = write_sources(plan, &adapted)?;

    let ghdl = Ghdl::find(cancellation)?;
    if let Some(too_old) = ghdl.too_old {
        return Err(too_old);
    }
    let ghdl = ghdl
        .tool
        .folder(sources.folder())
        .arg("--synth")
        .args(KEEP_INDICES)
        .args(LENIENT);
    let mut first_error = None;
    for standard in standards(&adapted) {
        let tool = ghdl.clone().args([
            standard,
            "--latches",
            "--out=dump",
            "-fno-caret-diagnostics",
        ]);
        let finished = Ghdl::compile(&tool.args(&files).args(["-e", WRAPPER]), cancellation)?;
        if !finished.status.success() {
            if first_error.is_none() {
                first_error = messages::errors(&finished.stderr.replace(&format!("{FOLDER}/"), ""))
                    .into_iter()
                    .next();
            }
            continue;
        }
        if finished.stderr.contains("pure function") {
            return Err(no_netlist(plan, &format!("it has {IMPURE}")));
        }
        let netlist = dump::parse(&finished.stdout.replace(&format!("{FOLDER}/"), ""), WRAPPER)
            .map_err(|why| no_netlist(plan, &why))?;
        if !has_same_port_widths(plan, &netlist) {
            return Err(no_netlist(
                plan,
                "GHDL gives its ports other widths than lcdsim does",
            ));
        }
        return Ok(netlist);
    }
    if let Some(error) = first_error
        && let Some(location) = error.location(sources)
    {
        let why = format!("{}: {}", sources.describe(location), error.text);
        return Err(no_netlist(plan, &why));
    }
    Err(no_netlist(plan, "GHDL's synthesis fails on it"))
}

fn check_supported(plan: &Plan, adapted: &Adapted) -> Result<(), Error> {
    for port in adapted.top_ports() {
        // GHDL lays a record's fields out from the right, and lcdsim from the left.
        if has_record(&port.kind) {
            let why = format!("its port `{}` holds a record", port.name);
            return Err(no_netlist(plan, &why));
        }
    }
    if let Some(location) = adapted.impure {
        let unit = plan.sources.describe(location);
        return Err(no_netlist(
            plan,
            &format!("the unit at {unit} has {IMPURE}"),
        ));
    }
    Ok(())
}

fn has_record(kind: &Type) -> bool {
    matches!(kind, Type::Record(_)) || kind.array().is_some_and(|array| has_record(&array.element))
}

/// Writes the adapted copies and the wrapper, and returns their names in analysis order.
fn write_sources(plan: &Plan, adapted: &Adapted) -> Result<Vec<String>, Error> {
    let folder = plan.sources.folder();
    // A failure shows when the first file is written.
    let _ = std::fs::create_dir_all(folder.join(FOLDER).join("src"));
    let mut files = Vec::new();
    for (id, text) in adapted.copies() {
        let name = format!("{FOLDER}/{}", plan.sources.file(id).staged);
        write_file(&folder.join(&name), text)?;
        files.push(name);
    }
    let name = format!("{FOLDER}/{WRAPPER}.vhd");
    write_file(&folder.join(&name), latin1(&wrapper(plan, adapted)))?;
    files.push(name);
    Ok(files)
}

fn has_same_port_widths(plan: &Plan, netlist: &Netlist) -> bool {
    let (inputs, outputs): (Vec<_>, Vec<_>) = plan
        .design
        .top()
        .ports()
        .partition(|port| port.direction == Some(Direction::Input));
    let expected = inputs.iter().chain(&outputs).map(|port| port.width());
    let port_gates = netlist.inputs.iter().chain(&netlist.outputs);
    port_gates
        .map(|&gate| netlist.gates[gate].width)
        .eq(expected)
}

fn wrapper(plan: &Plan, adapted: &Adapted) -> String {
    let mut generics = Vec::new();
    let mut generic_map = Vec::new();
    for (name, subtype, value) in adapted.top_generics() {
        generics.push(format!("{name} : {subtype} := {value}"));
        generic_map.push(format!("{name} => {name}"));
    }
    let mut ports = Vec::new();
    let mut port_map = Vec::new();
    for (net, port) in plan.design.top().ports().zip(adapted.top_ports()) {
        let mode = match net.direction {
            Some(Direction::Input) => "in",
            Some(Direction::Inout) => "inout",
            _ => "out",
        };
        ports.push(format!("{} : {mode} {}", port.name, port.subtype));
        port_map.push(format!("{0} => {0}", port.name));
    }
    let (generics, generic_map) = if generics.is_empty() {
        (String::new(), String::new())
    } else {
        (
            format!("generic ({});", generics.join("; ")),
            format!("generic map ({})", generic_map.join(", ")),
        )
    };
    format!(
        "{}entity {WRAPPER} is {generics} port ({}); end;\n\
         architecture wiring of {WRAPPER} is begin \
         lcdsim_top : entity work.{} {generic_map} port map ({}); end;\n",
        adapted.top_context(),
        ports.join("; "),
        plan.design.top().name,
        port_map.join(", ")
    )
}
