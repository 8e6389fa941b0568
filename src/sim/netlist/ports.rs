//! The ports of the Verilog module: those of the VHDL top, and one more for each net below it that is
//! a pin of the LCD.
//!
//! GHDL synthesises a shell with no ports, which has a signal for each port of the top.

use super::gates::{Gate, Netlist};
use super::kind::GateKind;
use super::markers;
use super::wires::split_off_driver;
use crate::circuit::{Bit, Direction, Net, Pin, PinMap};
use crate::error::Error;
use crate::frontend::vhdl::markers::TAP;
use crate::frontend::vhdl::{Adapted, Type};
use crate::infer::Plan;

pub(super) const SHELL: &str = "lcdsim_shell";
/// Followed by a port's number, the shell's signal for it.
const PORT: &str = "lcdsim_port_";

pub(super) struct ModulePort {
    pub net: Net,
    kind: Type,
    /// The gate that the design drives the port with, once it is connected.
    pub driver: Option<usize>,
}

/// The design's outputs that the LCD depends on.
pub(super) fn lcd_bits(pins: &PinMap) -> impl Iterator<Item = &Bit> {
    let own = pins.db.iter().chain([&pins.e, &pins.rs, &pins.rw]);
    own.filter_map(Pin::bit)
        .chain(pins.db_enable.iter().map(|enable| &enable.bit))
}

/// Lists the ports, and marks the nets below the top in `adapted`.
pub(super) fn list(plan: &Plan, adapted: &mut Adapted) -> Result<Vec<ModulePort>, Error> {
    let mut ports = Vec::new();
    for (net, port) in plan.design.top().ports().zip(adapted.top_ports()) {
        ports.push(ModulePort {
            net: Net::new(&net.name, net.direction, net.range),
            kind: port.kind,
            driver: None,
        });
    }
    let pins = &plan.wiring.pins;
    for bit in lcd_bits(pins) {
        if ports.iter().any(|port| port.net.name == bit.net) {
            continue;
        }
        let inner = adapted.net(&bit.net)?;
        adapted.mark_for_netlist(&inner, ports.len());
        let is_bus = pins.db.iter().any(|pin| pin.bit() == Some(bit));
        let direction = match is_bus && inner.drivable && pins.rw.bit().is_some() {
            true => Direction::Inout,
            false => Direction::Output,
        };
        ports.push(ModulePort {
            net: Net::new(&bit.net, Some(direction), inner.kind.net_range()),
            kind: inner.kind,
            driver: None,
        });
    }
    Ok(ports)
}

pub(super) fn shell(plan: &Plan, adapted: &Adapted) -> String {
    let mut declarations = String::new();
    let mut generic_map = Vec::new();
    for (name, subtype, value) in adapted.top_generics() {
        declarations += &format!("constant {name} : {subtype} := {value};\n");
        generic_map.push(format!("{name} => {name}"));
    }
    let mut port_map = Vec::new();
    for (number, port) in adapted.top_ports().iter().enumerate() {
        declarations += &format!("signal {PORT}{number} : {};\n", port.subtype);
        port_map.push(format!("{} => {PORT}{number}", port.name));
    }
    let mut maps = format!("port map ({})", port_map.join(", "));
    if !generic_map.is_empty() {
        maps = format!("generic map ({}) {maps}", generic_map.join(", "));
    }
    format!(
        "{}entity {SHELL} is end;\narchitecture wiring of {SHELL} is\n{declarations}\
         begin lcdsim_top : entity work.{} {maps}; end;\n",
        adapted.top_context(),
        plan.design.top().name,
    )
}

/// The signal of each port. It must be found before the inouts are joined.
pub(super) fn find_signals(netlist: &Netlist, ports: &[ModulePort]) -> Vec<Option<usize>> {
    let mut signals = vec![None; ports.len()];
    let mut found = markers::pointers(netlist, TAP);
    for (index, gate) in netlist.gates.iter().enumerate() {
        if let Some(number) = gate.name.strip_prefix(PORT)
            && let Ok(number) = number.parse()
        {
            found.push((number, vec![index]));
        }
    }
    for (number, gates) in found {
        if let Some(signal) = signals.get_mut(number) {
            *signal = gates.first().copied();
        }
    }
    signals
}

/// Connects each port to its signal. The error is why that cannot be done.
pub(super) fn connect(
    netlist: &mut Netlist,
    ports: &mut [ModulePort],
    signals: &[Option<usize>],
    plan: &Plan,
) -> Result<(), String> {
    let wiring = &plan.wiring;
    for (number, (port, &signal)) in ports.iter_mut().zip(signals).enumerate() {
        let net = &port.net;
        let mut needed = lcd_bits(&wiring.pins).chain(&wiring.held_inouts);
        let is_input = net.direction == Some(Direction::Input);
        if !is_input && !needed.any(|bit| bit.net == net.name) {
            continue;
        }
        let Some(mut signal) = signal.filter(|&it| netlist.gates[it].width == net.width()) else {
            return Err(format!("GHDL gives `{}` another width", net.name));
        };
        let outside = netlist.add(Gate {
            output: number,
            ..Gate::new(GateKind::Input, net.width())
        });
        if is_input {
            let value = in_ghdl_order(netlist, &port.kind, outside, 0);
            netlist.connect(signal, value);
            continue;
        } else if net.direction == Some(Direction::Output) {
            port.driver = Some(signal);
            continue;
        }
        signal = whole_signal(netlist, signal)
            .ok_or_else(|| format!("the bus `{}` is made of several signals", net.name))?;
        let own = split_off_driver(netlist, signal);
        let mut bits = Vec::new();
        for bit in net.bits().rev() {
            let is_bus = wiring.pins.db.iter().any(|pin| pin.bit() == Some(&bit));
            let is_shared = is_bus || wiring.held_inouts.contains(&bit);
            bits.push(netlist.add_slice(if is_shared { outside } else { own }, bit.offset, 1));
        }
        let value = netlist.add_concat(bits);
        netlist.connect(signal, value);
        port.driver = Some(own);
    }
    Ok(())
}

/// The signal that `gate` is all of, and nothing else.
fn whole_signal(netlist: &Netlist, gate: usize) -> Option<usize> {
    if netlist.gates[gate].kind.is_signal() {
        return Some(gate);
    }
    let own = &netlist.gates[gate];
    let mut inputs = netlist
        .passed_on(gate)
        .into_iter()
        .map(|(it, _)| own.inputs[it]);
    whole_signal(
        netlist,
        inputs.find(|&it| netlist.gates[it].width == own.width)?,
    )
}

/// The value of type `kind` at `offset` in `port`. GHDL lays a record's fields out from the right,
/// and lcdsim from the left.
fn in_ghdl_order(netlist: &mut Netlist, kind: &Type, port: usize, offset: usize) -> usize {
    let width = kind.width().unwrap_or(netlist.gates[port].width);
    let mut parts = Vec::new();
    match kind {
        Type::Record(fields) => {
            let mut offset = offset;
            for (_, field) in fields.iter().rev() {
                parts.push(in_ghdl_order(netlist, field, port, offset));
                offset += field.width().unwrap_or(0);
            }
        }
        Type::Array(array) if !array.element.is_single_bit() => {
            let step = array.element.width().unwrap_or(width).max(1);
            for start in (0..width).step_by(step).rev() {
                parts.push(in_ghdl_order(netlist, &array.element, port, offset + start));
            }
        }
        _ => return netlist.add_slice(port, offset, width),
    }
    netlist.add_concat(parts)
}
