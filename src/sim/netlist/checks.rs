//! What the netlist watches for while it runs.
//!
//! A note is a fault that the source's adapted copy would log. A stop is anything at which GHDL would
//! stop, or which the netlist cannot be sure of doing as GHDL does. Gates compute in every cycle, so
//! each check holds only while the statement that made its gate is executed. That is when the
//! multiplexers after the gate let its value through to a signal.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};

use super::gates::Gate;
use super::graph::{Graph, Node, Operation};
use super::kind::GateKind;
use super::logic::Translator;
use crate::circuit::{FileId, SourceLocation};
use crate::frontend::vhdl::markers::SynthesisFacts;
use crate::project::Sources;

const INTEGER_BITS: usize = 32;
/// The site that `stop` in `tb/ghdl/synthesis.vhd` notes.
const STOP_SITE: u64 = u32::MAX as u64;
const FAILED_ASSERTION: &str = "an assertion fails, or a loop does not end";
/// The calls that may drop bits with no error.
const CONVERSIONS: [&str; 5] = ["conv_", "resize", "to_signed", "to_unsigned", "ext("];

pub(super) struct Check {
    pub condition: Node,
    pub action: Action,
}

pub(super) enum Action {
    /// `fields` is the value, its bounds and the value taken, as four integers.
    Note {
        site: usize,
        fields: Node,
    },
    Stop(Stop),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Stop {
    pub location: Option<SourceLocation>,
    pub why: &'static str,
}

impl Check {
    pub(super) fn stop(
        condition: Node,
        location: Option<SourceLocation>,
        why: &'static str,
    ) -> Self {
        let action = Action::Stop(Stop { location, why });
        Self { condition, action }
    }
}

/// The notes of the whole design, and the stops of all that the gates `pins` depend on.
pub(super) fn find(
    translator: &mut Translator<'_>,
    pins: &[usize],
    sources: &Sources,
    facts: &SynthesisFacts,
) -> Vec<Check> {
    let mut checks = notes(translator, facts);
    let gates = &translator.netlist.gates;
    let (mut cone, mut pending) = (BTreeSet::new(), pins.to_vec());
    while let Some(index) = pending.pop() {
        if cone.insert(index) {
            pending.extend(&gates[index].inputs);
        }
    }
    let addresses = address_gates(gates);
    let mut faults = BTreeMap::new();
    for &index in &cone {
        let gate = &gates[index];
        translator.graph.location = gate.location;
        let mut found = vec![(
            undefined_operand(translator, gate),
            "logic looks at an X or a Z",
        )];
        found.extend(arithmetic_fault(translator, index, facts));
        if !addresses.contains(&index) {
            found.extend(dropped_bits(translator, gate, sources));
        }
        found.retain(|&(condition, _)| !translator.graph.is_zero(condition));
        if !found.is_empty() {
            faults.insert(index, found);
        }
    }
    let signals = cone.iter().filter(|&&it| gates[it].kind.is_signal());
    let executed = executed(translator, signals, |index| faults.contains_key(&index));
    for (index, found) in faults {
        for (fault, why) in found {
            if let Some(&(is_executed, location)) = executed.get(&index) {
                let condition = translator.graph.and(is_executed, fault);
                checks.push(Check::stop(condition, location, why));
            }
        }
    }
    for gate in gates.iter().filter(|gate| gate.kind == GateKind::Assert) {
        let mut claim = gate.inputs[0];
        if matches!(
            gates[claim].kind,
            GateKind::DffInit | GateKind::AsyncDffInit
        ) {
            claim = gates[claim].inputs[1];
        }
        let holds = translator.level(claim);
        let fails = translator.graph.not(holds);
        checks.push(Check::stop(fails, gate.location, FAILED_ASSERTION));
    }
    checks
}

fn notes(translator: &mut Translator<'_>, facts: &SynthesisFacts) -> Vec<Check> {
    let gates = &translator.netlist.gates;
    let mut signals = Vec::new();
    for (index, gate) in gates.iter().enumerate() {
        // A signal with no location is a variable in one of lcdsim's packages.
        if gate.kind.is_signal()
            && let Some(location) = gate.location
            && !facts
                .local_variables
                .contains(&(location, gate.name.clone()))
        {
            signals.push(index);
        }
    }
    let is_note = |index: usize| gates[index].kind == GateKind::Note;
    let mut checks = Vec::new();
    let mut by_site: BTreeMap<u64, (Node, Node)> = BTreeMap::new();
    for (index, (condition, _)) in executed(translator, &signals, is_note) {
        let all = translator.level(index);
        let graph = &mut translator.graph;
        let [high, low, site] = [1, 2, 4].map(|field| {
            let field = graph.slice(all, field * INTEGER_BITS, INTEGER_BITS);
            graph.number(field).unwrap_or_default()
        });
        if site == STOP_SITE {
            let (file, line) = (FileId(low as usize), high as u32);
            let location = Some(SourceLocation { file, line });
            checks.push(Check::stop(condition, location, FAILED_ASSERTION));
            continue;
        }
        // A loop or a second instance has the site once more. The earliest gate comes first.
        let fields = graph.slice(all, 0, 4 * INTEGER_BITS);
        let (earlier, earlier_fields) = by_site.remove(&site).unwrap_or((condition, fields));
        let merged = (
            graph.or(earlier, condition),
            graph.mux(earlier, fields, earlier_fields),
        );
        by_site.insert(site, merged);
    }
    for (site, (condition, fields)) in by_site {
        let site = site as usize;
        let action = Action::Note { site, fields };
        checks.push(Check { condition, action });
    }
    checks
}

/// For each wanted gate, when its value counts for the driver of one of `signals`, and the line of
/// the user's that is nearest to it.
fn executed<'s>(
    translator: &mut Translator<'_>,
    signals: impl IntoIterator<Item = &'s usize>,
    is_wanted: impl Fn(usize) -> bool,
) -> BTreeMap<usize, (Node, Option<SourceLocation>)> {
    let gates = &translator.netlist.gates;
    let always = translator.graph.ones(1);
    let (mut leads, mut order) = (HashMap::new(), Vec::new());
    let mut conditions: HashMap<usize, (BTreeSet<Node>, _)> = HashMap::new();
    for &signal in signals {
        if let Some(&driver) = gates[signal].inputs.first()
            && leads_to(gates, driver, &is_wanted, &mut leads, &mut order)
        {
            conditions.insert(driver, ([always].into(), gates[signal].location));
        }
    }
    let mut executed = BTreeMap::new();
    for &index in order.iter().rev() {
        let Some((ways, outer_location)) = conditions.remove(&index) else {
            continue;
        };
        let location = gates[index].location.or(outer_location);
        translator.graph.location = location;
        let mut widest = Vec::from_iter(ways.iter().copied());
        widest.retain(|&way| !narrows_any(&translator.graph, way, &ways));
        let own = translator.graph.any_of(&widest);
        if is_wanted(index) {
            executed.insert(index, (own, location));
        }
        for (position, input) in gates[index].inputs.iter().enumerate() {
            if leads.get(input) == Some(&true) {
                let counts = counts_when(translator, &gates[index], position);
                let way = translator.graph.and(own, counts);
                let (ways, _) = conditions
                    .entry(*input)
                    .or_insert((BTreeSet::new(), location));
                ways.insert(way);
            }
        }
    }
    executed
}

/// Whether `way` is one of `others` with more conditions after it.
fn narrows_any(graph: &Graph, mut way: Node, others: &BTreeSet<Node>) -> bool {
    while graph.get(way).operation == Operation::Operator(GateKind::And) {
        way = graph.get(way).operands[0];
        if others.contains(&way) {
            return true;
        }
    }
    false
}

/// Whether `gate` is wanted, or reads such a gate with no signal between. Those for which that holds
/// are added to `order`, each after its inputs.
fn leads_to(
    gates: &[Gate],
    gate: usize,
    is_wanted: &impl Fn(usize) -> bool,
    known: &mut HashMap<usize, bool>,
    order: &mut Vec<usize>,
) -> bool {
    if let Some(&known) = known.get(&gate) {
        return known;
    }
    known.insert(gate, false);
    if gates[gate].kind.is_signal() {
        return false;
    }
    let mut leads = is_wanted(gate);
    for &input in &gates[gate].inputs {
        leads |= leads_to(gates, input, is_wanted, known, order);
    }
    if leads {
        known.insert(gate, true);
        order.push(gate);
    }
    leads
}

/// When the input of `gate` at `position` counts for its result.
fn counts_when(translator: &mut Translator<'_>, gate: &Gate, position: usize) -> Node {
    let is_z = |input: usize| translator.netlist.gates[input].kind == GateKind::ConstZ;
    let (kind, value) = match (&gate.kind, position) {
        // The X for a read out of bounds.
        (GateKind::Xor, 0) if is_z(gate.inputs[1]) => return translator.graph.zeros(1),
        (GateKind::Mux2 | GateKind::Mux4, 1..) => (GateKind::Eq, position - 1),
        (GateKind::OneHotMux, 1) => (GateKind::Eq, 0),
        (GateKind::OneHotMux, 2..) => {
            let selects = translator.level(gate.inputs[0]);
            return translator.graph.slice(selects, position - 2, 1);
        }
        // VHDL's `and` and `or` look at their right side only if the left one does not decide.
        (GateKind::Tristate, 1) => (GateKind::Ne, 0),
        (GateKind::And, 1) if gate.width == 1 => (GateKind::Ne, 0),
        (GateKind::Or, 1) if gate.width == 1 => (GateKind::Eq, 0),
        _ => return translator.graph.ones(1),
    };
    let select = translator.level(gate.inputs[0]);
    translator.graph.compare(kind, select, value as u64)
}

/// When `gate` has an X or a Z whose effect the netlist does not show. GHDL has one gate for
/// `x = '0'` and for `not (x = '1')`, and for an X these differ.
fn undefined_operand(translator: &mut Translator<'_>, gate: &Gate) -> Node {
    use GateKind::{
        Add, And, Eq, MulSigned, MulUnsigned, Mux2, Mux4, Nand, Ne, Nor, Not, OneHotMux, Or,
        ScaledIndex, SignExtend, Sub, Tristate, Xnor, Xor, ZeroExtend,
    };
    let operands = match (&gate.kind, &gate.inputs[..]) {
        (Eq | Ne, &[one, other]) if one != other => {
            let [one, other] = [one, other].map(|it| translator.any_undefined(&[it]));
            return translator.graph.and(one, other);
        }
        (Mux2 | Mux4 | OneHotMux | Tristate, inputs) => &inputs[..1],
        // `to_integer` gives 0.
        (ZeroExtend | SignExtend, inputs) if (31..=INTEGER_BITS).contains(&gate.width) => inputs,
        (Eq | Ne | And | Or | Xor | Nand | Nor | Xnor | Not, _) => &[],
        (Add | Sub | MulSigned | MulUnsigned, _) => &[],
        (kind, inputs) if kind.is_event() || *kind == ScaledIndex || kind.formula().is_some() => {
            inputs
        }
        _ => &[],
    };
    translator.any_undefined(operands)
}

fn arithmetic_fault(
    translator: &mut Translator<'_>,
    index: usize,
    facts: &SynthesisFacts,
) -> Option<(Node, &'static str)> {
    use GateKind::{
        Add, DivSigned, DivUnsigned, ModSigned, ModUnsigned, MulSigned, RemSigned, Sub,
    };
    let gate = &translator.netlist.gates[index];
    let is_integer = gate
        .location
        .is_some_and(|it| facts.integer_arithmetic.contains(&it));
    match (&gate.kind, &gate.inputs[..]) {
        (DivSigned | DivUnsigned | ModSigned | ModUnsigned | RemSigned, &[_, divisor]) => {
            let divisor = translator.level(divisor);
            let is_zero = translator.graph.compare(GateKind::Eq, divisor, 0);
            Some((is_zero, "a number is divided by 0"))
        }
        (GateKind::IndexedRead | GateKind::IndexedWrite, &[.., index]) => {
            let is_outside = translator.index(index)?.is_outside;
            Some((is_outside, "an index is out of bounds"))
        }
        (Add | Sub | MulSigned, &[left, right]) if is_integer && gate.width == INTEGER_BITS => {
            let operands = [translator.level(left), translator.level(right)];
            Some((
                overflow(translator, &gate.kind, operands),
                "an integer overflows",
            ))
        }
        _ => None,
    }
}

fn overflow(translator: &mut Translator<'_>, kind: &GateKind, operands: [Node; 2]) -> Node {
    const MAX: i64 = i32::MAX as i64;
    const MIN: i64 = i32::MIN as i64;
    let graph = &mut translator.graph;
    let [mut left, mut right] = operands;
    if *kind != GateKind::Sub && graph.number(left).is_some() {
        (left, right) = (right, left);
    }
    let constant = graph.number(right).map(|it| i64::from(it as u32 as i32));
    // With a constant, the test is a plain comparison, which does not keep a counter from being skipped.
    let (value, low, high) = match (kind, constant) {
        (GateKind::Sub, _) if graph.is_natural(left) && graph.is_natural(right) => {
            return graph.zeros(1);
        }
        (GateKind::Add, Some(constant)) => (left, MIN - constant, MAX - constant),
        (GateKind::Sub, Some(constant)) => (left, MIN + constant, MAX + constant),
        (_, Some(constant @ 1..)) => (left, MIN / constant, MAX / constant),
        _ => {
            let wide = [left, right].map(|it| graph.operator(GateKind::SignExtend, 64, &[it]));
            (graph.operator(kind.clone(), 64, &wide), MIN, MAX)
        }
    };
    let width = graph.width(value);
    let mut conditions = Vec::new();
    for (kind, bound, end) in [
        (GateKind::LtSigned, low.max(MIN), MIN),
        (GateKind::GtSigned, high.min(MAX), MAX),
    ] {
        if bound != end || width > INTEGER_BITS {
            let bound = graph.literal(bound as u64, width);
            conditions.push(graph.operator(kind, 1, &[value, bound]));
        }
    }
    graph.any_of(&conditions)
}

/// When an integer does not fit the bits of a parameter, a result or a port, whose ranges the adapted
/// copies leave to GHDL.
fn dropped_bits(
    translator: &mut Translator<'_>,
    gate: &Gate,
    sources: &Sources,
) -> Option<(Node, &'static str)> {
    let (GateKind::TruncateUnsigned, &[input]) = (&gate.kind, &gate.inputs[..]) else {
        return None;
    };
    let source = &translator.netlist.gates[input];
    // What comes from lcdsim's package has been checked there.
    if source.width != INTEGER_BITS || source.location.is_none() {
        return None;
    }
    let location = gate.location?;
    let mut lines = sources.file(location.file).text.lines();
    let line = lines
        .nth((location.line as usize).checked_sub(1)?)?
        .to_lowercase();
    let kept_bits = if line.contains("to_unsigned") {
        INTEGER_BITS - 1
    } else if CONVERSIONS.iter().any(|call| line.contains(call)) {
        return None;
    } else {
        gate.width
    };
    let value = translator.level(input);
    let is_larger = translator
        .graph
        .compare(GateKind::GeUnsigned, value, 1 << kept_bits);
    Some((is_larger, "an integer is outside its range"))
}

/// The gates that turn an index into an address. They drop bits on purpose.
fn address_gates(gates: &[Gate]) -> HashSet<usize> {
    let mut pending = Vec::new();
    for gate in gates
        .iter()
        .filter(|gate| gate.kind == GateKind::ScaledIndex)
    {
        pending.extend(&gate.inputs);
    }
    let mut addresses = HashSet::new();
    while let Some(index) = pending.pop() {
        let gate: &Gate = &gates[index];
        if addresses.insert(index) && matches!(gate.kind, GateKind::Add | GateKind::Sub) {
            pending.extend(&gate.inputs);
        }
    }
    addresses
}
