//! Writes a netlist as one Verilog module with the ports of the VHDL top.

use std::fmt::Write as _;

use super::gates::Netlist;
use super::logic::{Rail, SignalDriver, Translator, VerilogSignal, signal_name};
use super::loops;
use super::refusal::UnsupportedGate;
use crate::circuit::{Bit, Direction, Net, Pin, PinMap, Wiring};
use crate::infer::Plan;
use crate::sim::verilog::escaped;

/// A register that is high from the first clock edge on. It gives an edge to a reset that is active
/// from the start.
const STARTED: &str = "lcdsim_started";

/// An output or inout of the top, with the gate that drives it.
type Output<'a> = (&'a Net, usize);

pub(super) fn module(
    netlist: &Netlist,
    plan: &Plan,
    clock: &Bit,
) -> Result<String, UnsupportedGate> {
    let top = plan.design.top();
    let pins = &plan.wiring.pins;
    let inputs: Vec<String> = top.inputs().map(|port| escaped(&port.name)).collect();
    let output_ports = top
        .ports()
        .filter(|port| port.direction != Some(Direction::Input));
    let outputs: Vec<Output<'_>> = output_ports.zip(netlist.outputs.iter().copied()).collect();
    let mut bus_ports = Vec::new();
    for &(port, gate) in &outputs {
        let is_bus = pins
            .db
            .iter()
            .filter_map(Pin::bit)
            .chain(&plan.wiring.held_inouts)
            .any(|bit| bit.net == port.name);
        if is_bus && port.direction == Some(Direction::Inout) {
            bus_ports.push((gate, escaped(&port.name)));
        }
    }

    let mut translator = Translator::new(netlist, &inputs, &bus_ports);
    let drivers = output_drivers(&mut translator, &outputs, &plan.wiring);
    let signals = translator.signals()?;

    let ports: Vec<String> = top.ports().map(declaration).collect();
    let mut text = format!(
        "module {}({});\nreg {STARTED} = 0;\n",
        escaped(&top.name),
        ports.join(",\n  ")
    );
    let _ = writeln!(
        text,
        "always @(posedge {}[{}]) {STARTED} <= 1;",
        escaped(&clock.net),
        clock.offset
    );
    let mut declarations = String::new();
    let mut statements = String::new();
    for group in loops::groups(&signals) {
        write_group(&signals, &group, &mut declarations, &mut statements);
    }
    Ok(text + &declarations + &statements + &drivers + "endmodule\n")
}

/// The design's outputs that the LCD depends on.
pub(super) fn lcd_bits(pins: &PinMap) -> impl Iterator<Item = &Bit> {
    let own = pins
        .db
        .iter()
        .chain([&pins.e, &pins.rs, &pins.rw])
        .filter_map(Pin::bit);
    own.chain(pins.db_enable.iter().map(|enable| &enable.bit))
}

/// An `assign` for each output that the LCD depends on. An undefined bit goes out as z.
fn output_drivers(
    translator: &mut Translator<'_>,
    outputs: &[Output<'_>],
    wiring: &Wiring,
) -> String {
    let pins = &wiring.pins;
    // An LCD takes z on DB3-0 as 1. So DB7 floats whenever one of them does, and the write fails.
    let mut or_low_half_undefined = String::new();
    for bit in pins.db[..4].iter().filter_map(Pin::bit) {
        if let Some(&(_, gate)) = outputs.iter().find(|(port, _)| port.name == bit.net) {
            let undefined = translator.read(gate, Rail::Undefined);
            let _ = write!(or_low_half_undefined, " | {undefined}[{}]", bit.offset);
        }
    }
    let mut drivers = String::new();
    for &(port, gate) in outputs {
        let mut needed = lcd_bits(pins).chain(&wiring.held_inouts);
        if !needed.any(|bit| bit.net == port.name) {
            continue;
        }
        let level = translator.read(gate, Rail::Level);
        let undefined = translator.read(gate, Rail::Undefined);
        let mut bits = Vec::new();
        for bit in port.bits().rev() {
            let offset = bit.offset;
            let mut floats = format!("{undefined}[{offset}]");
            if pins.db[7].bit() == Some(&bit) {
                floats += &or_low_half_undefined;
            }
            bits.push(format!("{floats} ? 1'bz : {level}[{offset}]"));
        }
        let _ = writeln!(
            drivers,
            "assign {}= {{{}}};",
            escaped(&port.name),
            bits.join(",\n  ")
        );
    }
    drivers
}

fn declaration(port: &Net) -> String {
    let direction = match port.direction {
        Some(Direction::Input) => "input",
        Some(Direction::Inout) => "inout",
        _ => "output",
    };
    format!(
        "{direction} wire [{}:0] {}",
        port.width() - 1,
        escaped(&port.name)
    )
}

fn write_group(
    signals: &[VerilogSignal],
    group: &[usize],
    declarations: &mut String,
    statements: &mut String,
) {
    let is_loop = group.len() > 1 || signals[group[0]].reads.contains(&group[0]);
    let mut steps = String::new();
    for &number in group {
        let VerilogSignal {
            width,
            start,
            driver,
            ..
        } = &signals[number];
        let own = signal_name(number);
        let is_stored = is_loop || matches!(driver, SignalDriver::Register { .. });
        let (kind, start) = if is_stored {
            ("reg", format!(" = {start}"))
        } else {
            ("wire", String::new())
        };
        let _ = writeln!(declarations, "{kind} [{}:0] {own}{start};", width - 1);
        let _ = match driver {
            SignalDriver::Logic(value) if is_loop => writeln!(steps, "  {own} = {value};"),
            SignalDriver::Logic(value) => writeln!(statements, "assign {own} = {value};"),
            SignalDriver::Register {
                edge,
                data,
                reset: None,
            } => writeln!(statements, "always @({edge}) {own} <= {data};"),
            SignalDriver::Register {
                edge,
                data,
                reset: Some((reset, value)),
            } => writeln!(
                statements,
                "wire {own}_reset = {reset} & {STARTED};\n\
                 always @({edge} or posedge {own}_reset) {own} <= {reset} ? {value} : {data};"
            ),
        };
    }
    if is_loop {
        // A loop is a latch, or a vector that is made from its own bits. It is repeated in a fixed
        // order until it settles, because Verilator's own order may keep a glitch.
        let all = group
            .iter()
            .map(|&number| signal_name(number))
            .collect::<Vec<_>>()
            .join(", ");
        let width: usize = group.iter().map(|&number| signals[number].width).sum();
        let before = format!("{}_before", signal_name(group[0]));
        let _ = writeln!(declarations, "reg [{}:0] {before};", width - 1);
        let _ = writeln!(
            statements,
            "always_comb begin\n{before} = ~{{{all}}};\nwhile ({before} !== {{{all}}}) \
             begin\n  {before} = {{{all}}};\n{steps}end\nend"
        );
    }
}
