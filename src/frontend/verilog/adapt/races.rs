//! Finds the registers that a simulator may show to other blocks too soon, because they are assigned
//! with `=`. Whether it does depends on the order in which it runs the blocks of one clock edge.

use std::collections::BTreeSet;

use super::adapter::ModuleAdapter;
use super::flow::{Node, ProcessId};
use crate::frontend::verilog::parse::{EventEdge, ProcessKind};

/// Why a register's assignments are changed.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Hazard {
    /// A block that runs at the same edge reads it. The token starts that block.
    ReadAtSameEdge(usize),
    /// It is the clock of a block that reads registers of another clock.
    ClocksACrossing,
    /// The block assigns it with `<=` too.
    Mixed,
    /// Other blocks take it in, but not so that the order can matter.
    Harmless,
}

impl ModuleAdapter<'_, '_> {
    /// `None` if no other block can tell when `variable` changes.
    pub(super) fn hazard_of(&self, process: usize, variable: usize) -> Option<Hazard> {
        let writer = (self.index, process);
        let own = self.node(variable);
        // Each round of a generate loop makes a block of its own.
        let has_twins = self.module.processes[process].is_repeated
            && self.module.variables[variable].scope == 0;
        let mut readers = BTreeSet::new();
        let mut triggered = BTreeSet::new();
        for node in self.flow.downstream([own]) {
            let facts = self.flow.facts(node);
            let others = facts.readers.iter().copied();
            readers.extend(others.filter(|&it| it != writer || node != own || has_twins));
            triggered.extend(facts.triggered.iter().copied());
        }

        if let Some(&(module, index)) = readers.iter().find(|&&it| self.share_an_edge(writer, it)) {
            let reader = &self.design.modules[module].module.processes[index];
            return Some(Hazard::ReadAtSameEdge(reader.keyword));
        }
        let mut writes = self.facts.processes[process].effects.writes.iter();
        if writes.any(|write| write.variable == variable && !write.is_blocking) {
            return Some(Hazard::Mixed);
        }
        if triggered
            .iter()
            .any(|&it| self.reads_at_edge_of(it, writer, own))
        {
            return Some(Hazard::ClocksACrossing);
        }
        if readers.is_empty() && triggered.is_empty() {
            return None;
        }
        Some(Hazard::Harmless)
    }

    /// Whether `variable` is a clock or a reset that one run of its block may assign twice, as in
    /// `tick <= 0; if (due) tick <= 1;`. Icarus makes two changes of that, and so an edge.
    pub(super) fn may_glitch(&self, process: usize, variable: usize) -> bool {
        let writes = self.facts.processes[process].effects.writes.iter();
        let writes: Vec<_> = writes.filter(|it| it.variable == variable).collect();
        let node = self.node(variable);
        let is_mendable = self.flow.facts(node).writers.len() == 1
            && !self.module.processes[process].is_repeated
            && self.module.variables[variable]
                .declaration
                .dimensions
                .is_empty()
            && writes
                .iter()
                .all(|it| it.is_blocking || it.target.start == it.statement.start);
        if !is_mendable || !writes.iter().any(|write| write.may_overwrite) {
            return false;
        }
        let mut reached = self.flow.downstream([node]).into_iter();
        reached.any(|node| !self.flow.facts(node).triggered.is_empty())
    }

    /// For each clock of a block, its edge and all that it follows from.
    fn clocks_of(&self, (module, index): ProcessId) -> Vec<(Option<EventEdge>, BTreeSet<Node>)> {
        let facts = &self.design.modules[module];
        let process = &facts.module.processes[index];
        let mut clocks = Vec::new();
        if process.kind == ProcessKind::Clocked {
            for clock in facts.processes[index].clocks(process) {
                let nodes = self.flow.nodes_in(self.design, module, &clock.signal);
                clocks.push((clock.edge, self.flow.upstream(nodes)));
            }
        }
        clocks
    }

    fn share_an_edge(&self, one: ProcessId, other: ProcessId) -> bool {
        let other_clocks = self.clocks_of(other);
        self.clocks_of(one).iter().any(|(edge, upstream)| {
            other_clocks.iter().any(|(other_edge, other_upstream)| {
                let may_invert =
                    self.flow.has_logic(upstream) || self.flow.has_logic(other_upstream);
                !upstream.is_disjoint(other_upstream) && (edge == other_edge || may_invert)
            })
        })
    }

    /// Whether `reader` takes in a register, other than `clock`, that changes at an edge of `divider`.
    fn reads_at_edge_of(&self, reader: ProcessId, divider: ProcessId, clock: Node) -> bool {
        let (module, index) = reader;
        let reads = self.design.modules[module].processes[index]
            .effects
            .old_reads();
        let mut sources = self
            .flow
            .upstream(reads.into_iter().map(|it| self.flow.node(module, it)));
        sources.remove(&clock);
        let writers = sources.iter().flat_map(|&it| &self.flow.facts(it).writers);
        let writers: BTreeSet<ProcessId> = writers.copied().collect();
        !self.share_an_edge(reader, divider)
            && writers.iter().any(|&it| self.share_an_edge(it, divider))
    }
}
