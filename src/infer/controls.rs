//! Decides which signals of a unit are clocks and which are resets. No front end does.

use super::names::Name;
use crate::circuit::{
    Branch, ClockEdge, ClockedProcess, Condition, LoadedRegister, ProcessStyle, Selection,
    SourceLocation, Unit,
};

/// The clocks and resets of one unit, in the order of its processes.
#[derive(Default)]
pub struct Controls<'a> {
    pub clocks: Vec<ClockUse<'a>>,
    pub resets: Vec<ResetUse<'a>>,
    /// Signals that force constants in logic without a clock, such as a machine's next state.
    pub overrides: Vec<ResetUse<'a>>,
}

/// A signal whose edge runs a process.
pub struct ClockUse<'a> {
    pub net: &'a Selection,
    pub location: SourceLocation,
}

/// A signal that, at one level, loads `registers` registers with constants.
pub struct ResetUse<'a> {
    pub net: &'a Selection,
    pub active_high: bool,
    pub asynchronous: bool,
    /// Whether another condition, such as a clock enable, encloses the test.
    pub is_gated: bool,
    pub registers: usize,
    /// Those registers, where the front end shows them.
    pub loaded: &'a [LoadedRegister],
    pub location: SourceLocation,
}

impl<'a> Controls<'a> {
    pub fn of(unit: &'a Unit) -> Self {
        let mut controls = Self::default();
        for process in &unit.processes {
            match process.style {
                ProcessStyle::SensitivityList => controls.add_edge_list(process),
                ProcessStyle::SensitivityListOnly => controls.add_edges_alone(process),
                ProcessStyle::EdgeTest => controls.add_edge_test(process),
            }
        }
        for branch in &unit.unclocked_branches {
            if branch.loads.is_mostly_constant() && !branch.opposite_loads.is_mostly_constant() {
                let conditions = branch.conditions.iter();
                let uses = conditions.filter_map(|condition| reset_use(branch, condition, false));
                controls.overrides.extend(uses);
            }
        }
        controls
    }

    /// The edges that no reset branch accounts for are the clocks.
    fn add_edge_list(&mut self, process: &'a ClockedProcess) {
        let mut remaining: Vec<&ClockEdge> = process.edges.iter().collect();
        for branch in &process.branches {
            for condition in &branch.conditions {
                let likeness = name_of(condition.net.as_ref()).reset_likeness();
                if !loads_like_a_reset(branch, likeness > 0) {
                    continue;
                }
                let mut own_edges = process
                    .edges
                    .iter()
                    .filter(|edge| edge.net == condition.net);
                let is_listed = process.edges.len() > 1 && own_edges.clone().next().is_some();
                if is_listed {
                    remaining.retain(|edge| edge.net != condition.net);
                }
                // With `negedge rst` and `if (rst)`, only the clock ever takes the branch.
                let asynchronous =
                    is_listed && own_edges.any(|edge| edge.rising == Some(condition.high));
                if is_listed || branch.is_outermost || likeness == 2 {
                    self.resets
                        .extend(reset_use(branch, condition, asynchronous));
                }
            }
        }
        // An asynchronous set or load is tested like a reset, but need not load constants.
        for edge in &remaining {
            let name = name_of(edge.net.as_ref());
            let is_reset = remaining.len() > 1
                && name.clock_likeness() == 0
                && (edge.is_tested || name.reset_likeness() > 0);
            self.add_edge(edge, is_reset);
        }
    }

    /// Of several edges, the one whose signal is tested is the reset.
    fn add_edges_alone(&mut self, process: &'a ClockedProcess) {
        for edge in &process.edges {
            self.add_edge(edge, process.edges.len() > 1 && edge.is_tested);
        }
    }

    /// Every edge is a clock's, and a reset outside the test of the edge is asynchronous.
    fn add_edge_test(&mut self, process: &'a ClockedProcess) {
        for edge in &process.edges {
            self.add_edge(edge, false);
        }
        for branch in process
            .branches
            .iter()
            .filter(|branch| branch.loads.is_mostly_constant())
        {
            for condition in &branch.conditions {
                self.resets
                    .extend(reset_use(branch, condition, branch.is_outermost));
            }
        }
    }

    fn add_edge(&mut self, edge: &'a ClockEdge, is_reset: bool) {
        let Some(net) = &edge.net else { return };
        let location = edge.location;
        match edge.rising {
            Some(active_high) if is_reset => self.resets.push(ResetUse {
                net,
                active_high,
                asynchronous: true,
                is_gated: false,
                registers: 1,
                loaded: &[],
                location,
            }),
            _ => self.clocks.push(ClockUse { net, location }),
        }
    }
}

fn reset_use<'a>(
    branch: &'a Branch,
    condition: &'a Condition,
    asynchronous: bool,
) -> Option<ResetUse<'a>> {
    Some(ResetUse {
        net: condition.net.as_ref()?,
        active_high: condition.high,
        asynchronous,
        is_gated: branch.is_gated,
        registers: branch.registers.len().max(1),
        loaded: &branch.registers,
        location: condition.location,
    })
}

fn name_of(net: Option<&Selection>) -> Name {
    match net {
        Some(net) => Name::new(&net.name),
        None => Name::new(""),
    }
}

/// A reset may load a value that is constant only in effect, so a reset's name earns some slack.
fn loads_like_a_reset(branch: &Branch, is_named_as_one: bool) -> bool {
    let own = branch.loads.percent_constant();
    let opposite = branch.opposite_loads.percent_constant();
    if is_named_as_one {
        own >= 50 && own > opposite
    } else {
        own >= 75 && opposite < 75
    }
}
