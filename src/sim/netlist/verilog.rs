//! Writes a netlist as one Verilog module with the ports of the VHDL top.

use std::fmt::Write as _;

use super::dump::Netlist;
use super::logic::{Driver, Rail, Refusal, Signal, Translator, name};
use crate::circuit::{Bit, Direction, Net, Pin};
use crate::infer::Plan;

/// High from the first clock edge on. A reset that is active from the start has no edge of its own.
const STARTED: &str = "lcdsim_started";

pub(crate) fn module(netlist: &Netlist, plan: &Plan, clock: &Bit) -> Result<String, Refusal> {
    let (top, pins) = (plan.design.top(), &plan.wiring.pins);
    let inputs: Vec<String> = top.inputs().map(|port| escaped(&port.name)).collect();
    let outputs = || {
        top.ports()
            .filter(|port| port.direction != Some(Direction::Input))
            .zip(&netlist.outputs)
    };
    let is_bus = |port: &Net| {
        pins.db
            .iter()
            .filter_map(Pin::bit)
            .any(|bit| bit.net == port.name)
    };
    let shared =
        outputs().filter(|(port, _)| port.direction == Some(Direction::Inout) && is_bus(port));
    let shared: Vec<_> = shared
        .map(|(port, &gate)| (gate, escaped(&port.name)))
        .collect();

    let mut translator = Translator::new(netlist, &inputs, &shared);
    let mut floats = |bit: &Bit| {
        let (_, &gate) = outputs().find(|(port, _)| port.name == bit.net)?;
        Some(format!(
            " | {}[{}]",
            translator.read(gate, Rail::Undefined),
            bit.offset
        ))
    };
    // X goes out as z, which an LCD takes as 1 on DB3-0. So DB7 floats with any of them, and the write fails.
    let low_half: String = pins.db[..4]
        .iter()
        .filter_map(Pin::bit)
        .filter_map(&mut floats)
        .collect();
    let mut drivers = String::new();
    for (port, &gate) in
        outputs().filter(|(port, _)| super::watched(pins).any(|bit| bit.net == port.name))
    {
        let [level, undefined] =
            [Rail::Level, Rail::Undefined].map(|rail| translator.read(gate, rail));
        let bits = port.bits().rev().map(|bit| {
            let also = if pins.db[7].bit() == Some(&bit) {
                low_half.as_str()
            } else {
                ""
            };
            format!("{undefined}[{0}]{also} ? 1'bz : {level}[{0}]", bit.offset)
        });
        let _ = writeln!(
            drivers,
            "assign {}= {{{}}};",
            escaped(&port.name),
            bits.collect::<Vec<_>>().join(",\n  ")
        );
    }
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
    let (mut declarations, mut statements) = (String::new(), String::new());
    for group in groups(&signals) {
        write_group(&signals, &group, &mut declarations, &mut statements);
    }
    Ok(text + &declarations + &statements + &drivers + "endmodule\n")
}

fn escaped(name: &str) -> String {
    format!("\\{name} ")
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
    signals: &[Signal],
    group: &[usize],
    declarations: &mut String,
    statements: &mut String,
) {
    let is_loop = group.len() > 1 || signals[group[0]].reads.contains(&group[0]);
    let mut steps = String::new();
    for &number in group {
        let (
            Signal {
                width,
                start,
                driver,
                ..
            },
            own,
        ) = (&signals[number], name(number));
        let is_stored = is_loop || matches!(driver, Driver::Register { .. });
        let (kind, start) = if is_stored {
            ("reg", format!(" = {start}"))
        } else {
            ("wire", String::new())
        };
        let _ = writeln!(declarations, "{kind} [{}:0] {own}{start};", width - 1);
        let _ = match driver {
            Driver::Logic(value) if is_loop => writeln!(steps, "  {own} = {value};"),
            Driver::Logic(value) => writeln!(statements, "assign {own} = {value};"),
            Driver::Register {
                edge,
                data,
                reset: None,
            } => writeln!(statements, "always @({edge}) {own} <= {data};"),
            Driver::Register {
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
        // A latch, or a vector that is made from its own bits. Left to order these itself, Verilator may keep a glitch.
        let all = group
            .iter()
            .map(|&number| name(number))
            .collect::<Vec<_>>()
            .join(", ");
        let width: usize = group.iter().map(|&number| signals[number].width).sum();
        let before = format!("{}_before", name(group[0]));
        let _ = writeln!(declarations, "reg [{}:0] {before};", width - 1);
        let _ = writeln!(
            statements,
            "always_comb begin\n{before} = ~{{{all}}};\nwhile ({before} !== {{{all}}}) begin\n  {before} = {{{all}}};\n{steps}end\nend"
        );
    }
}

/// Each signal alone, or with those that it forms a loop with (Kosaraju's algorithm).
///
/// In a loop, the signal that the outside reads comes last, so that a latch is worked out from its own last value.
fn groups(signals: &[Signal]) -> Vec<Vec<usize>> {
    let mut readers = vec![Vec::new(); signals.len()];
    for (number, signal) in signals.iter().enumerate() {
        signal
            .reads
            .iter()
            .for_each(|&read| readers[read].push(number));
    }
    let mut seen = vec![false; signals.len()];
    let order: Vec<usize> = (0..signals.len())
        .flat_map(|root| post_order(root, &mut seen, |number| &signals[number].reads))
        .collect();
    let mut rank = vec![0; signals.len()];
    order
        .iter()
        .enumerate()
        .for_each(|(place, &number)| rank[number] = place);
    seen.fill(false);
    let mut groups: Vec<_> = order
        .iter()
        .rev()
        .map(|&root| post_order(root, &mut seen, |number| &readers[number]))
        .collect();
    groups.retain(|group| !group.is_empty());
    groups
        .iter_mut()
        .for_each(|group| group.sort_by_key(|&number| rank[number]));
    groups
}

/// What `root` leads to and was not yet seen, each after what it leads to itself.
fn post_order<'a>(
    root: usize,
    seen: &mut [bool],
    next: impl Fn(usize) -> &'a Vec<usize>,
) -> Vec<usize> {
    let (mut order, mut path) = (Vec::new(), Vec::new());
    if !std::mem::replace(&mut seen[root], true) {
        path.push((root, next(root).iter()));
    }
    while let Some((number, rest)) = path.last_mut() {
        match rest.find(|&&other| !seen[other]) {
            Some(&other) => {
                seen[other] = true;
                path.push((other, next(other).iter()));
            }
            None => {
                order.push(*number);
                path.pop();
            }
        }
    }
    order
}
