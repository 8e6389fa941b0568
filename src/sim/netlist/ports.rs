//! The ports of the Verilog module: those of the VHDL top, and one more for each net below it that is
//! a pin of the LCD.
//!
//! GHDL synthesises a shell with no ports, which has a signal for each port of the top.

use super::gates::{Gate, Netlist};
use super::kind::GateKind;
use super::markers;
use super::wires::split_off_driver;
use crate::circuit::{Bit, Direction, Net, Pin, PinMap, Range, Wiring};
use crate::error::Error;
use crate::frontend::vhdl::markers::TAP;
use crate::frontend::vhdl::{Adapted, Type};
use crate::infer::Plan;

pub(super) const SHELL: &str = "lcdsim_shell";
/// Followed by a port's number, the shell's signal for it.
const PORT: &str = "lcdsim_port_";

/// A port, or with no direction a wire to a Verilog module or to the board./// The shell has `BOTH <= LEFT and ...`, which shows the order of GHDL's operands.
const LEFT: &str = "lcdsim_left";
const BOTH: &str = "lcdsim_both";

pub(super) struct ModulePort {
    pub net: Net,
    /// For a wire, the Verilog that gives it its value, unless an instance or the design does.
    pub definition: String,
    kind: Type,
    /// The gate that the design drives the port with, once it is connected.
    pub driver: Option<usize>,
}

impl ModulePort {
    /// Whether it is a port of the whole design.
    pub(super) fn is_on_board(&self, plan: &Plan) -> bool {
        self.net.direction.is_some() && plan.outputs_of_inner_part().is_none()
    }

    /// `number` is its position among the ports.
    pub(super) fn wire(number: usize, width: usize) -> Self {
        Self {
            net: Net::new(
                format!("lcdsim_wire_{number}"),
                None,
                Some(Range::of_width(width)),
            ),
            definition: String::new(),
            kind: Type::Other,
            driver: None,
        }
    }

    /// The wire after the one at `number`, with a 1 for each bit of that which something drives.
    /// Verilator's `=== 1'bz` is true of every 0 unless the net has a `z` among its drivers.
    pub(super) fn driven_mask(number: usize, width: usize) -> Self {
        let (wire, mut mask) = (
            Self::wire(number, width).net.name,
            Self::wire(number + 1, width),
        );
        let bits: Vec<_> = (0..width)
            .rev()
            .map(|it| format!("{wire}[{it}] !== 1'bz"))
            .collect();
        mask.definition = format!(
            "assign (weak0, weak1) {wire} = {width}'bz; assign {} = {{{}}};",
            mask.net.name,
            bits.join(", ")
        );
        mask
    }
}

/// Adds a wire that first rises when the design starts to run, for a part with no clock of the
/// board's on its ports.
pub(super) fn add_outer_clock(ports: &mut Vec<ModulePort>, wiring: &Wiring) -> Bit {
    let mut port = ModulePort::wire(ports.len(), 1);
    let bit = port.net.bit(0);
    port.definition = match wiring.clock {
        Some(_) => format!("assign {} = `LCDSIM_CLOCK;", bit.net),
        None => format!(
            "reg lcdsim_is_late = 0; initial #1 lcdsim_is_late = 1; assign {} = lcdsim_is_late;",
            bit.net
        ),
    };
    ports.push(port);
    bit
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
            definition: String::new(),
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
            definition: String::new(),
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
    for (number, (port, net)) in adapted
        .top_ports()
        .iter()
        .zip(plan.design.top().ports())
        .enumerate()
    {
        let mut subtype = port.subtype.clone();
        // Verilog may give a port its width.
        if port.kind.array().is_some_and(|array| !array.constrained) && net.range.is_some() {
            subtype += &format!("({} downto 0)", net.width() - 1);
        }
        declarations += &format!("signal {PORT}{number} : {subtype};\n");
        port_map.push(format!("{} => {PORT}{number}", port.name));
    }
    declarations += &format!("signal {LEFT}, lcdsim_right, {BOTH} : boolean;\n");
    let mut maps = format!("port map ({})", port_map.join(", "));
    if !generic_map.is_empty() {
        maps = format!("generic map ({}) {maps}", generic_map.join(", "));
    }
    format!(
        "{}entity {SHELL} is end;\narchitecture wiring of {SHELL} is\n{declarations}\
         begin {BOTH} <= {LEFT} and lcdsim_right; lcdsim_top : entity work.{} {maps}; end;\n",
        adapted.top_context(),
        plan.design.top().name,
    )
}

/// Puts the operand that VHDL works out first on the left of each `and`. Later releases of GHDL put
/// it on the right, unless it is a clock's edge.
pub(super) fn order_operands(netlist: &mut Netlist) {
    let gates = &mut netlist.gates;
    let first_input = |gate: &Gate| Some(&gates[*gate.inputs.first()?]);
    let is_in_order = gates.iter().filter(|gate| gate.name == BOTH).any(|both| {
        first_input(both).is_some_and(|and| first_input(and).is_some_and(|it| it.name == LEFT))
    });
    if is_in_order {
        return;
    }
    for index in 0..gates.len() {
        if let (GateKind::And, 1, &[first, _]) = (
            &gates[index].kind,
            gates[index].width,
            &gates[index].inputs[..],
        ) && !matches!(gates[first].kind, GateKind::PosEdge | GateKind::NegEdge)
        {
            gates[index].inputs.reverse();
        }
    }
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
        let is_needed = match plan.outputs_of_inner_part() {
            Some(outputs) => outputs.contains(&net.name),
            None => needed.any(|bit| bit.net == net.name),
        };
        if !is_input && !is_needed {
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
            // In a mixed design, Verilog may drive any bit.
            let is_shared = is_bus || plan.part.is_some() || wiring.held_inouts.contains(&bit);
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
