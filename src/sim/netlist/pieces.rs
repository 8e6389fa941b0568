//! Divides each signal into the pieces that are driven apart, and tells which of them wait for an
//! event, such as a clock's edge.

use std::collections::{HashMap, HashSet};

use super::gates::Netlist;
use super::kind::GateKind;

/// An array wider than this stays in one piece if it is written at an index that varies.
const MAX_DIVIDED_BITS: usize = 512;

#[derive(Clone, Copy)]
pub(super) struct Piece {
    pub offset: usize,
    pub driver: usize,
}

/// The pieces of `signal`, from the right.
pub(super) fn of_signal(netlist: &Netlist, signal: usize) -> Vec<Piece> {
    let gate = &netlist.gates[signal];
    // A variable of a function has no driver, and is read only before it is assigned.
    let mut drivers = gate.inputs.iter();
    let Some(&driver) = drivers.find(|&&it| netlist.gates[it].kind != GateKind::Open) else {
        return Vec::new();
    };
    let mut pending = vec![Piece { offset: 0, driver }];
    let is_written_whole = |&index: &usize| {
        let it = &netlist.gates[index];
        it.kind == GateKind::IndexedWrite && it.width == gate.width
    };
    if gate.width > MAX_DIVIDED_BITS && path_of(netlist, driver).iter().any(is_written_whole) {
        return pending;
    }
    let mut pieces = Vec::new();
    while let Some(piece) = pending.pop() {
        let driver = netlist.past_connections(piece.driver);
        let gate = &netlist.gates[driver];
        if gate.kind.is_concat() {
            for (position, shift) in netlist.passed_on(driver).into_iter().rev() {
                pending.push(Piece {
                    offset: piece.offset + shift as usize,
                    driver: gate.inputs[position],
                });
            }
        } else if gate.width > 0 {
            pieces.push(Piece { driver, ..piece });
        }
    }
    pieces
}

/// `gate`, and all the gates whose bits it may pass on.
fn path_of(netlist: &Netlist, gate: usize) -> HashSet<usize> {
    let (mut path, mut pending) = (HashSet::new(), vec![gate]);
    while let Some(index) = pending.pop() {
        if path.insert(index) {
            let inputs = &netlist.gates[index].inputs;
            pending.extend(netlist.passed_on(index).iter().map(|&(it, _)| inputs[it]));
        }
    }
    path
}

/// Who waits for which event.
///
/// What reads a variable below the `end if` of its edge gets the multiplexer that loads the variable.
/// It has the edge among its gates, and yet only follows the variable.
pub(super) struct EventOwners {
    /// For each gate, whether an event reaches it with no signal between.
    has_event: Vec<bool>,
    /// For each multiplexer that an event switches, the signals that hold their values through it.
    holders: HashMap<usize, Vec<usize>>,
}

impl EventOwners {
    pub(super) fn new(netlist: &Netlist) -> Self {
        let gates = &netlist.gates;
        let mut known = vec![None; gates.len()];
        let has_event: Vec<_> = (0..gates.len())
            .map(|gate| has_event(netlist, gate, &mut known))
            .collect();
        let mut holders: HashMap<usize, Vec<usize>> = HashMap::new();
        for (signal, gate) in gates.iter().enumerate() {
            let (true, Some(&driver)) = (gate.kind.is_signal(), gate.inputs.first()) else {
                continue;
            };
            if !has_event[driver] {
                continue;
            }
            let mut holds = HashMap::from([(signal, true)]);
            for index in path_of(netlist, driver) {
                if let (GateKind::Mux2, &[select, low, _]) =
                    (&gates[index].kind, &gates[index].inputs[..])
                    && has_event[select]
                    && passes_on(netlist, low, &mut holds)
                {
                    holders.entry(index).or_default().push(signal);
                }
            }
        }
        Self { has_event, holders }
    }

    /// Whether the piece of `signal` that has this `driver` waits for an event of its own.
    pub(super) fn is_clocked(&self, netlist: &Netlist, signal: usize, driver: usize) -> bool {
        let (mut seen, mut pending) = (HashSet::new(), vec![driver]);
        while let Some(index) = pending.pop() {
            let gate = &netlist.gates[index];
            if !self.has_event[index] || !seen.insert(index) {
                continue;
            } else if gate.kind.is_event() {
                return true;
            }
            match self.holders.get(&index) {
                Some(holders) if !holders.contains(&signal) => pending.push(gate.inputs[1]),
                _ => pending.extend(gate.inputs.iter().rev()),
            }
        }
        false
    }
}

fn has_event(netlist: &Netlist, index: usize, known: &mut [Option<bool>]) -> bool {
    if let Some(known) = known[index] {
        return known;
    }
    let gate = &netlist.gates[index];
    known[index] = Some(false);
    let mut inputs = gate.inputs.iter();
    let found = gate.kind.is_event()
        || !gate.kind.is_signal() && inputs.any(|&input| has_event(netlist, input, known));
    known[index] = Some(found);
    found
}

/// Whether `gate` may pass on the bits of one that is true in `known`.
fn passes_on(netlist: &Netlist, gate: usize, known: &mut HashMap<usize, bool>) -> bool {
    if let Some(&known) = known.get(&gate) {
        return known;
    }
    known.insert(gate, false);
    let mut inputs = netlist.passed_on(gate).into_iter();
    let found = inputs.any(|(it, _)| passes_on(netlist, netlist.gates[gate].inputs[it], known));
    known.insert(gate, found);
    found
}
