//! What the design does with each input bit that may be its reset.

use std::collections::{BTreeMap, HashSet};

use crate::circuit::{DependencyKind, DriverKind, PinMap, ResetPath, SourceLocation};
use crate::infer::clock;
use crate::infer::controls::ResetUse;
use crate::infer::graph::{Graph, GraphNode};
use crate::infer::names::Name;
use crate::infer::reach::{Cone, Reach, Vertex};

/// A branch that loads fewer registers than this is as often an ordinary condition.
const MIN_REGISTERS: usize = 3;

#[derive(Default)]
pub struct ResetEvidence {
    /// How many registers are loaded while the bit is low, and while it is high.
    registers: [usize; 2],
    /// The same without the registers of a filter, which say little of the level.
    registers_beyond_filter: [usize; 2],
    /// The first load at each level.
    pub locations: [Option<SourceLocation>; 2],
    pub asynchronous: bool,
    /// Whether it is tested in the scope that makes E.
    pub is_in_driver: bool,
    /// Whether it loads a register that E or RS depends on, and so may start the driver again.
    pub restarts_driver: bool,
    /// Whether it loads a register with no initial value. If it restarts the driver, only the
    /// registers that E or RS depends on count.
    pub loads_unset_register: bool,
    /// Where a signal that logic makes from this bit alone resets the driver.
    pub filtered_at: Option<SourceLocation>,
    pub path: ResetPath,
    pub likeness: u8,
    /// Whether it drives an inner signal that is named as a reset.
    pub is_named_inside: bool,
    pub is_named_active_low: bool,
    is_trigger: bool,
}

impl ResetEvidence {
    pub fn of_name(name: &str) -> Self {
        let name = Name::new(name);
        Self {
            likeness: name.reset_likeness(),
            is_named_active_low: name.is_active_low(),
            is_trigger: name.is_trigger(),
            ..Self::default()
        }
    }

    pub fn total_registers(&self) -> usize {
        self.registers.iter().sum()
    }

    /// The active level, if the registers clearly show one.
    pub fn level_by_use(&self) -> Option<bool> {
        clear_level(self.registers_beyond_filter)
    }

    /// As `level_by_use`, but a filter's own registers count.
    pub fn likelier_level(&self) -> Option<bool> {
        self.level_by_use().or(clear_level(self.registers))
    }

    pub fn active_high(&self) -> Option<bool> {
        if self.total_registers() == 0 && self.is_named_active_low {
            return Some(false);
        }
        self.level_by_use()
    }

    /// Whether the bit is pressed only because it loads asynchronously, in a design that starts
    /// without it.
    pub fn may_be_needless(&self) -> bool {
        let is_named = self.likeness > 0 || self.is_named_inside;
        self.asynchronous && !is_named && !self.restarts_driver && !self.loads_unset_register
    }

    /// Whether the source leaves no doubt that the bit is a reset.
    pub fn is_certain(&self) -> bool {
        self.likeness == 2 || self.is_named_inside || self.asynchronous
    }

    pub fn is_plausible(&self) -> bool {
        let acts = self.total_registers() >= MIN_REGISTERS;
        self.is_certain()
            || (acts && self.likelier_level().is_some())
            || (self.likeness == 1 && self.total_registers() > 0)
    }

    /// Whether a trial is worth its time, even if the bit loads one register or acts through a
    /// filter.
    pub fn is_possible(&self) -> bool {
        let has_level = self.level_by_use().is_some() || self.filtered_at.is_some();
        self.is_plausible() || (self.restarts_driver && has_level && !self.is_trigger)
    }

    /// The greatest is the likeliest to be the main reset.
    pub fn rank(&self) -> impl Ord + use<> {
        (
            self.likeness == 2,
            (self.is_certain(), self.restarts_driver),
            self.is_plausible(),
            self.is_in_driver,
            self.likeness,
            self.asynchronous,
            self.total_registers(),
            // An active-high reset that is passed over rests at its inactive level anyway.
            self.level_by_use() == Some(false),
        )
    }
}

fn clear_level([low, high]: [usize; 2]) -> Option<bool> {
    if low.max(high) > 3 * low.min(high) {
        Some(high > low)
    } else {
        None
    }
}

/// One use of a signal as a reset, in one instance.
struct PlacedUse<'a> {
    node: GraphNode,
    reset: &'a ResetUse<'a>,
    /// The bits that it loads, each with whether it has an initial value.
    loaded: Vec<(Vertex, bool)>,
    /// The signal and all that it is a copy of, each with whether it is inverted.
    copies: Vec<(GraphNode, bool)>,
}

struct EvidenceSearch<'a> {
    graph: &'a Graph<'a>,
    reach: &'a Reach,
    /// All that may affect E or RS. Where E is simply a clock, only RS shows the driver's steps.
    control: Cone<'a>,
    /// The clocks that the design makes itself.
    slow_clocks: HashSet<Vertex>,
    all: BTreeMap<GraphNode, ResetEvidence>,
}

/// Every input bit that is used as a reset, or is read and named like one. `driver` is the scope
/// that makes E, and `clock` is the input that is the clock.
pub fn gather(
    graph: &Graph,
    reach: &Reach,
    pins: &PinMap,
    driver: usize,
    clock: Option<GraphNode>,
) -> BTreeMap<GraphNode, ResetEvidence> {
    let made = clock::made_by_logic(graph).into_iter();
    let mut search = EvidenceSearch {
        graph,
        reach,
        control: reach.cone_of_pins(graph, [&pins.e, &pins.rs]),
        slow_clocks: made.map(|node| reach.vertex(node)).collect(),
        all: BTreeMap::new(),
    };
    let uses: Vec<PlacedUse> = graph
        .reset_uses()
        .into_iter()
        .map(|(node, reset)| search.place(node, reset))
        .collect();
    let filters = search.filters(&uses, clock);
    for placed in &uses {
        for &(input, inverted) in &placed.copies {
            if graph.is_top_input(input) {
                let own = filters.iter().filter(|(of, ..)| *of == input);
                let is_in_filter = own.into_iter().any(|(_, _, cone)| placed.is_inside(cone));
                search.add_direct_use(input, inverted, placed, is_in_filter);
                search.of(input).is_in_driver |= placed.node.scope == driver;
            }
        }
    }
    for (input, placed, _) in &filters {
        search.add_filtered_use(*input, placed);
    }
    search.add_overrides();
    search.add_names();
    search.all
}

impl PlacedUse<'_> {
    /// Whether all that the use loads is in `cone`.
    fn is_inside(&self, cone: &Cone) -> bool {
        let mut loaded = self.loaded.iter();
        !self.loaded.is_empty() && loaded.all(|&(vertex, _)| cone.holds_vertex(vertex))
    }
}

impl<'a> EvidenceSearch<'a> {
    fn of(&mut self, input: GraphNode) -> &mut ResetEvidence {
        let name = &self.graph.net(input).name;
        let entry = self.all.entry(input);
        entry.or_insert_with(|| ResetEvidence::of_name(name))
    }

    fn place(&self, node: GraphNode, reset: &'a ResetUse<'a>) -> PlacedUse<'a> {
        let mut loaded = Vec::new();
        for register in reset.loaded {
            let vertices = self
                .reach
                .vertices(self.graph, node.scope, &register.signal);
            // The bits of a vector seldom differ, so one that E or RS depends on stands for all.
            let reaching = vertices.iter().find(|&&bit| self.control.holds_vertex(bit));
            if let Some(&vertex) = reaching.or(vertices.last()) {
                loaded.push((vertex, register.has_initial_value));
            }
        }
        PlacedUse {
            node,
            reset,
            loaded,
            copies: self.graph.upstream(node, DriverKind::Logic),
        }
    }

    /// Whether a use loads what E or RS depends on, and whether any of that has no initial value. Where
    /// the front end does not show the registers, both are assumed.
    fn effect_on_control(&self, placed: &PlacedUse) -> (bool, bool) {
        if placed.loaded.is_empty() {
            return (self.control.holds(placed.node), true);
        }
        let mut reaching = placed.loaded.clone();
        reaching.retain(|&(vertex, _)| self.control.holds_vertex(vertex));
        let has_unset = reaching.iter().any(|(_, has_initial)| !has_initial);
        (!reaching.is_empty(), has_unset)
    }

    /// The uses that reset the driver from a signal which logic makes of one input, as a debouncer
    /// does. Each comes with that input, and with the logic.
    fn filters<'u>(
        &self,
        uses: &'u [PlacedUse<'a>],
        clock: Option<GraphNode>,
    ) -> Vec<(GraphNode, &'u PlacedUse<'a>, Cone<'a>)> {
        let mut inputs = self.graph.input_bits();
        inputs.retain(|&input| Some(input) != clock);
        let mut filters = Vec::new();
        for placed in uses {
            let is_direct = placed
                .copies
                .iter()
                .any(|&(node, _)| inputs.contains(&node));
            if is_direct || !self.effect_on_control(placed).0 {
                continue;
            }
            let cone = self.reach.cone([placed.node]);
            // A signal that depends on what it loads is a step of the driver, such as a timer's end.
            if placed
                .loaded
                .iter()
                .any(|&(vertex, _)| cone.holds_vertex(vertex))
            {
                continue;
            }
            let mut sources = inputs.iter().filter(|&&input| cone.holds(input));
            if let (Some(&input), None) = (sources.next(), sources.next()) {
                filters.push((input, placed, cone));
            }
        }
        filters
    }

    fn add_direct_use(
        &mut self,
        input: GraphNode,
        inverted: bool,
        placed: &PlacedUse,
        is_in_filter: bool,
    ) {
        let (restarts, has_unset) = self.effect_on_control(placed);
        let path = self.path(input, placed);
        let is_named_inside = self.is_named_as_reset(placed);
        let is_one_way = self.is_one_way(placed);
        let (reset, evidence) = (placed.reset, self.of(input));
        let level = usize::from(reset.active_high ^ inverted);
        evidence.registers[level] += reset.registers;
        evidence.locations[level].get_or_insert(reset.location);
        evidence.asynchronous |= reset.asynchronous && (restarts || !is_one_way);
        evidence.is_named_inside |= is_named_inside;
        if is_in_filter {
            return;
        }
        evidence.registers_beyond_filter[level] += reset.registers;
        if restarts {
            evidence.path = evidence.path.max(path);
            evidence.loads_unset_register &= evidence.restarts_driver;
            evidence.loads_unset_register |= has_unset;
            evidence.restarts_driver = true;
        } else if !evidence.restarts_driver {
            let mut loaded = placed.loaded.iter();
            evidence.loads_unset_register |= has_unset || loaded.any(|(_, is_set)| !is_set);
        }
    }

    fn add_filtered_use(&mut self, input: GraphNode, placed: &PlacedUse) {
        let (_, has_unset) = self.effect_on_control(placed);
        let is_named_inside = self.is_named_as_reset(placed);
        let is_trigger = Name::new(&placed.reset.net.name).is_trigger();
        let evidence = self.of(input);
        if evidence.restarts_driver && evidence.filtered_at.is_none() {
            // The input resets the driver directly too.
            return;
        }
        // A filter that is itself reset at once, as a reset's synchroniser is, misses no pulse.
        if evidence.filtered_at.is_none() {
            evidence.loads_unset_register = false;
            if !evidence.asynchronous {
                evidence.path = ResetPath::Filtered;
            }
        }
        evidence.filtered_at.get_or_insert(placed.reset.location);
        evidence.restarts_driver = true;
        evidence.loads_unset_register |= has_unset;
        evidence.is_named_inside |= is_named_inside || placed.reset.asynchronous;
        evidence.is_trigger |= is_trigger;
    }

    /// Adds the inputs that, while low, hold the driver through its logic for the next state. That is
    /// the least of evidence. An input that does so while high rests at the right level anyway.
    fn add_overrides(&mut self) {
        for (node, reset) in self.graph.override_uses() {
            let placed = self.place(node, reset);
            if placed.loaded.is_empty() || !self.effect_on_control(&placed).0 {
                continue;
            }
            for &(input, inverted) in &placed.copies {
                let is_new = self.graph.is_top_input(input) && !self.all.contains_key(&input);
                let is_unnamed = Name::new(&self.graph.net(input).name).reset_likeness() < 2;
                if is_new && is_unnamed && reset.active_high == inverted {
                    let evidence = self.of(input);
                    evidence.registers_beyond_filter[0] = 1;
                    evidence.locations[0] = Some(reset.location);
                    evidence.restarts_driver = true;
                }
            }
        }
    }

    /// Adds the inputs that only their names speak for.
    fn add_names(&mut self) {
        let unread = self.graph.unread_inputs();
        for node in self.graph.one_bit_inputs() {
            if Name::new(&self.graph.net(node).name).reset_likeness() > 0 && !unread.contains(&node)
            {
                self.of(node);
            }
        }
        for (&node, evidence) in &mut self.all {
            if evidence.total_registers() == 0 && !evidence.restarts_driver {
                evidence.assume_unknown_path(self.control.holds(node));
            }
        }
    }

    /// Whether the registers have initial values and nothing else writes them, so that the load can
    /// only take them away from their start.
    fn is_one_way(&self, placed: &PlacedUse) -> bool {
        let tested = self.reach.vertex(placed.node);
        let kinds = [
            DependencyKind::Bitwise,
            DependencyKind::Data,
            DependencyKind::Condition,
        ];
        let is_only_writer = |&(register, has_initial): &(Vertex, bool)| {
            let mut inputs = kinds
                .iter()
                .flat_map(|&kind| self.reach.inputs(register, kind));
            has_initial && inputs.all(|input| input == tested || input == register)
        };
        !placed.loaded.is_empty() && placed.loaded.iter().all(is_only_writer)
    }

    /// A name such as `reset_counter` counts only where the signal restarts the driver.
    fn is_named_as_reset(&self, placed: &PlacedUse) -> bool {
        let (restarts, _) = self.effect_on_control(placed);
        let wired = self.graph.upstream(placed.node, DriverKind::Wire);
        let mut names = wired
            .iter()
            .map(|&(node, _)| Name::new(&self.graph.net(node).name));
        names.any(|name| name.reset_likeness() == 2 || (restarts && name.says_reset()))
    }

    /// What stands between `input` and the registers of a use that is a copy of it.
    fn path(&self, input: GraphNode, placed: &PlacedUse) -> ResetPath {
        let mut samplers = Vec::new();
        for (node, _) in self.graph.downstream(input, DriverKind::Logic) {
            let vertex = self.reach.vertex(node);
            let is_on_the_way = placed.copies.iter().any(|&(copy, _)| copy == node);
            if is_on_the_way && self.reach.is_register(vertex) {
                // A debouncer copies its input only once that has been still for a while.
                if self
                    .reach
                    .inputs(vertex, DependencyKind::Condition)
                    .next()
                    .is_some()
                {
                    return ResetPath::Filtered;
                }
                samplers.push(vertex);
            }
        }
        if !placed.reset.asynchronous {
            samplers.extend(placed.loaded.iter().map(|&(vertex, _)| vertex));
        }
        let mut clocks = samplers
            .into_iter()
            .flat_map(|vertex| self.reach.inputs(vertex, DependencyKind::Clock));
        if placed.reset.is_gated || clocks.any(|clock| self.slow_clocks.contains(&clock)) {
            return ResetPath::SlowClock;
        }
        ResetPath::Direct
    }
}

impl ResetEvidence {
    /// For a bit whose loads are unknown: anything may stand between it and the driver.
    pub fn assume_unknown_path(&mut self, reaches_control: bool) {
        if reaches_control {
            self.path = ResetPath::Filtered;
            self.loads_unset_register = true;
        }
    }
}
