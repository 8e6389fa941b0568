//! Writes the Verilog module: its ports, its registers, latches and memories, and its checks.

use std::collections::BTreeMap;

use super::checks::{Action, Check, Stop};
use super::expressions::{ExpressionWriter, RUNNING, STARTED};
use super::graph::{Node, Operation, WORD_BITS};
use super::logic::Translator;
use super::memories::Memory;
use super::pins;
use super::ports::ModulePort;
use super::rails::Rail;
use super::refusal::UnsupportedGate;
use super::storage::{self, Storage, Update};
use super::watcher::{NOTE_WORD, STOP_WORD};
use crate::circuit::{Bit, Direction, SourceLocation};
use crate::infer::Plan;
use crate::sim::verilog::escaped;

const DONT_CARES: &str = include_str!("../../../tb/ghdl/dont_cares.sv");

pub(super) struct VerilogModule {
    pub text: String,
    /// The contents of its arrays, each with the name of its file in the working directory.
    pub files: Vec<(String, String)>,
    /// Its stops, by the numbers that it prints.
    pub stops: Vec<Stop>,
}

/// What the module is to have besides its logic.
pub(super) struct ModuleRequest<'a> {
    pub plan: &'a Plan,
    pub ports: &'a [ModulePort],
    pub clock: &'a Bit,
    /// The instances of Verilog modules.
    pub instances: String,
    pub checks: Vec<Check>,
    /// The site to note when the LCD takes a `'-'`.
    pub dont_care_site: Option<usize>,
}

/// A stored piece, ready to be written.
struct Register {
    node: Node,
    name: String,
    location: Option<SourceLocation>,
    start: Node,
    update: Update,
}

/// The checks by the edge at which they are made. Those with none are made at every change.
type ChecksByEdge = BTreeMap<Option<Node>, Vec<Check>>;

pub(super) fn module(
    translator: &mut Translator<'_>,
    request: ModuleRequest<'_>,
) -> Result<VerilogModule, UnsupportedGate> {
    let ModuleRequest { plan, ports, .. } = request;
    let mut port_nodes = Vec::new();
    let mut clock = translator.graph.zeros(1);
    let mut outputs = Vec::new();
    for (number, port) in ports.iter().enumerate() {
        let node = translator
            .graph
            .add(Operation::Port(number), port.net.width(), &[]);
        port_nodes.push(node);
        if port.net.name == request.clock.net {
            clock = translator.graph.slice(node, request.clock.offset, 1);
        }
        if let Some(driver) = port.driver {
            let (mut floating, mut unknown) = (
                translator.undefined(driver),
                translator.graph.zeros(port.net.width()),
            );
            if !port.is_on_board(plan) {
                [floating, unknown] =
                    [Rail::Floating, Rail::Unknown].map(|it| translator.value(driver, it));
            }
            outputs.push((port, [translator.level(driver), floating, unknown]));
        }
    }
    let mut dashes = Vec::new();
    if request.dont_care_site.is_some() {
        for rail in [Rail::Level, Rail::DontCare] {
            dashes.push(pins::rail_of(translator, ports, &plan.wiring.pins, rail));
        }
    }

    let mut storage = Storage::new(translator, clock);
    let checks = by_edge(&mut storage, request.checks);
    let mut roots: Vec<Node> = outputs.iter().flat_map(|(_, rails)| *rails).collect();
    roots.extend(&dashes);
    for (edge, checks) in &checks {
        roots.extend(edge);
        for check in checks {
            roots.push(check.condition);
            if let Action::Note { fields, .. } = check.action {
                roots.push(fields);
            }
        }
    }
    let updates = storage.updates(&roots);
    let registers = registers(translator, updates);
    if let Some(refusal) = translator.refusal.take() {
        return Err(refusal);
    }

    let mut writer = ExpressionWriter::new(&mut translator.graph, &plan.sources);
    for (port, node) in ports.iter().zip(port_nodes) {
        writer.names.insert(node, escaped(&port.net.name));
    }
    write_head(&mut writer, plan, ports, clock);
    write_registers(&mut writer, &registers);
    for (port, rails) in outputs {
        write_output(&mut writer, port, rails, plan);
    }
    let mut stops = Vec::new();
    for (edge, checks) in &checks {
        write_checks(&mut writer, *edge, checks, &mut stops);
    }
    let mut text = String::from("`timescale 1ps / 1ps\n");
    if let (Some(site), &[levels, dashes]) = (request.dont_care_site, &dashes[..]) {
        let [levels, dashes] = [levels, dashes].map(|it| writer.name(it));
        writer.text += &format!(
            "wire lcdsim_is_taken; lcdsim_dont_cares lcdsim_watch({levels}, {dashes}, lcdsim_is_taken);\n\
             reg lcdsim_was_taken = 0; wire lcdsim_is_new = lcdsim_is_taken & {STARTED} & ~lcdsim_was_taken;\n\
             always @(posedge lcdsim_is_new) begin lcdsim_was_taken <= 1; \
             $display(\"{NOTE_WORD} %0d {site} 0 0 0 0\", $time); end\n"
        );
        text += DONT_CARES;
    }
    Ok(VerilogModule {
        text: text + &writer.text + &request.instances + "endmodule\n",
        files: writer.files,
        stops,
    })
}

fn by_edge(storage: &mut Storage<'_, '_>, checks: Vec<Check>) -> ChecksByEdge {
    let mut by_edge = ChecksByEdge::new();
    for mut check in checks {
        if storage.translator.graph.is_zero(check.condition) {
            continue;
        }
        let mut edge = None;
        if let Some((only, then)) = storage.only_edge(check.condition) {
            (edge, check.condition) = (Some(only), then);
            if let Action::Note { fields, .. } = &mut check.action {
                *fields = storage.at(only, *fields);
            }
        } else {
            // Logic may pass through any value while the resets take effect at time 0.
            let graph = &mut storage.translator.graph;
            let from = match check.action {
                Action::Note { .. } => graph.add(Operation::Started, 1, &[]),
                Action::Stop(_) => graph.add(Operation::Running, 1, &[]),
            };
            check.condition = graph.and(from, check.condition);
        }
        by_edge.entry(edge).or_default().push(check);
    }
    by_edge
}

fn registers(translator: &mut Translator<'_>, updates: BTreeMap<usize, Update>) -> Vec<Register> {
    let mut registers = Vec::new();
    for (number, update) in updates {
        let stored = translator.stored[number];
        let signal = &translator.netlist.gates[stored.signal];
        let start = translator.start_of(stored);
        if translator.graph.bits(start).is_none() {
            translator.refuse(stored.signal, "an initial value that is no constant");
        }
        let width = translator.graph.width(start);
        let node = translator.graph.add(Operation::Stored(number), width, &[]);
        let mut name = format!("lcdsim_{}", node.0);
        let is_plain = |letter: char| letter.is_ascii_alphanumeric() || letter == '_';
        if signal.name.chars().all(is_plain)
            && !signal.name.is_empty()
            && !signal.name.starts_with("lcdsim_")
        {
            name = format!("{name}_{}", signal.name);
        }
        registers.push(Register {
            node,
            name,
            location: signal.location,
            start,
            update,
        });
    }
    registers
}

/// Verilator notes the levels of its triggers before it first works out the logic, so it sees
/// `lcdsim_kick` rise. The `$c1` keeps it from folding that net away.
fn write_head(writer: &mut ExpressionWriter<'_>, plan: &Plan, ports: &[ModulePort], clock: Node) {
    let mut declarations = Vec::new();
    let mut wires = String::new();
    for ModulePort {
        net, definition, ..
    } in ports
    {
        let (left, name) = (net.width() - 1, escaped(&net.name));
        let direction = match net.direction {
            Some(Direction::Input) => "input",
            Some(Direction::Inout) => "inout",
            Some(Direction::Output) => "output",
            None => {
                wires += &format!("wire [{left}:0] {name}; {definition}\n");
                continue;
            }
        };
        declarations.push(format!("{direction} wire [{left}:0] {name}"));
    }
    let top = escaped(
        plan.part
            .as_ref()
            .map_or(&plan.design.top().name, |it| &it.module),
    );
    writer.text += &format!("module {top}({});\n{wires}", declarations.join(",\n  "));
    let clock = writer.name(clock);
    writer.text += &format!(
        "reg {STARTED} = 0; wire lcdsim_kick = $c1(\"1\") & ~{STARTED};\n\
         always @(posedge lcdsim_kick) {STARTED} <= 1;\n\
         reg lcdsim_has_ticked = 0; wire {RUNNING} = lcdsim_has_ticked | {clock};\n\
         always @(posedge {clock}) lcdsim_has_ticked <= 1;\n"
    );
}

fn write_registers(writer: &mut ExpressionWriter<'_>, registers: &[Register]) {
    let mut memories = BTreeMap::new();
    for register in registers {
        let Register { node, location, .. } = *register;
        let name = register.name.clone();
        writer.graph.location = location;
        if let Update::Register { next, .. } = register.update
            && let Some(memory) = Memory::of(writer.graph, node, next)
            && let Some(start) = writer.graph.bits(register.start).cloned()
        {
            let words: Vec<_> = start.chunks(memory.word_bits).collect();
            let array = writer.array(name, &words, location);
            writer.memories.insert(node, array);
            memories.insert(node, memory);
            continue;
        }
        let (left, start) = (writer.graph.width(node) - 1, writer.name(register.start));
        writer.line(location, &format!("reg [{left}:0] {name} = {start};"));
        writer.names.insert(node, name);
    }
    for register in registers {
        let own = &register.name;
        let statement = match register.update {
            Update::Latch { enable, value } => {
                let [enable, value] = [enable, value].map(|it| writer.name(it));
                format!("always_latch if ({enable}) {own} = {value};")
            }
            Update::Delayed { next } => {
                let next = writer.name(next);
                format!("always @({next} or {STARTED}) {own} <= {next};")
            }
            Update::Register { edge, reset, next } => {
                let mut events = writer.edge(edge);
                if let Some(reset) = reset {
                    events += &format!(" or posedge {}", writer.name(reset));
                }
                let body = match memories.get(&register.node) {
                    Some(memory) => memory_writes(writer, register.node, memory),
                    None if writer.graph.width(next) > WORD_BITS => {
                        let (enable, value) = storage::loads(writer.graph, register.node, next);
                        format!(
                            "if ({}) {own} <= {};",
                            writer.name(enable),
                            writer.name(value)
                        )
                    }
                    None => format!("{own} <= {};", writer.name(next)),
                };
                format!("always @({events}) {body}")
            }
        };
        writer.line(register.location, &statement);
    }
}

fn memory_writes(writer: &mut ExpressionWriter<'_>, node: Node, memory: &Memory) -> String {
    let array = writer.memories[&node].clone();
    let mut text = String::from("begin\n");
    for writes in memory
        .writes
        .chunk_by(|one, other| one.enable == other.enable)
    {
        text += &format!("if ({}) begin\n", writer.name(writes[0].enable));
        for write in writes {
            let width = writer.graph.width(write.data);
            let target = writer.word(&array, write.address, write.offset, width);
            text += &format!("  {target} <= {};\n", writer.name(write.data));
        }
        text += "end\n";
    }
    text + "end"
}

/// `rails` is the levels, the bits that go out as z, and those that go out as x. To the LCD an X goes
/// as z. Verilog is given it as x, which Verilator tries as both levels.
fn write_output(
    writer: &mut ExpressionWriter<'_>,
    port: &ModulePort,
    rails: [Node; 3],
    plan: &Plan,
) {
    let may_float = port.is_on_board(plan) || !writer.graph.is_zero(rails[1]);
    let may_be_unknown = !writer.graph.is_zero(rails[2]);
    let mut bits = Vec::new();
    for offset in (0..port.net.width()).rev() {
        let [mut value, floats, is_unknown] = rails.map(|rail| {
            let bit = writer.graph.slice(rail, offset, 1);
            writer.name(bit)
        });
        if may_be_unknown {
            value = format!("{is_unknown} ? 1'bx : {value}");
        }
        if may_float {
            value = format!("{floats} ? 1'bz : {value}");
        }
        bits.push(value);
    }
    let name = escaped(&port.net.name);
    writer.text += &format!("assign {name}= {{{}}};\n", bits.join(",\n  "));
}

/// A note is printed once, so that only that cycle cannot be skipped.
fn write_checks(
    writer: &mut ExpressionWriter<'_>,
    edge: Option<Node>,
    checks: &[Check],
    stops: &mut Vec<Stop>,
) {
    let (mut conditions, mut body) = (Vec::new(), String::new());
    for check in checks {
        let mut condition = writer.name(check.condition);
        let action = match check.action {
            Action::Note { site, fields } => {
                let is_noted = format!("lcdsim_noted_{site}");
                writer.line(None, &format!("reg {is_noted} = 0;"));
                condition += &format!(" & ~{is_noted}");
                let fields = [3, 2, 1, 0].map(|field| {
                    let field = writer.graph.slice(fields, 32 * field, 32);
                    format!("$signed({})", writer.name(field))
                });
                format!(
                    "{is_noted} <= 1; $display(\"{NOTE_WORD} %0d {site} %0d %0d %0d %0d\", $time, {});",
                    fields.join(", ")
                )
            }
            Action::Stop(stop) => {
                stops.push(stop);
                format!("$display(\"{STOP_WORD} {}\"); $stop;", stops.len() - 1)
            }
        };
        body += &format!("if ({condition}) begin {action} end\n");
        conditions.push(condition);
    }
    let events = match edge {
        Some(edge) => writer.edge(edge),
        None => {
            let (left, all) = (conditions.len() - 1, conditions.join(",\n  "));
            writer.text += &format!("wire [{left}:0] lcdsim_due = {{{all}}};\n");
            "lcdsim_due".into()
        }
    };
    writer.text += &format!("always @({events}) begin\n{body}end\n");
}
