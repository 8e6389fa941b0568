//! Finds the wires on which a `'Z'` or a weak level means something: the FPGA's pins, and the
//! signals that have several drivers.

use std::collections::{HashMap, HashSet};

use vhdl_lang::ast::Mode;

use super::flow::{self, ObjectFlow, Passage};
use crate::frontend::vhdl::facts::StatementContext;
use crate::frontend::vhdl::hierarchy::{Hierarchy, Node};
use crate::frontend::vhdl::scope::{ObjectId, ObjectKind};
use crate::frontend::vhdl::syntax;
use crate::frontend::vhdl::syntax::Named;

pub(super) struct ResolvedWires {
    /// The signals in the FPGA that have several drivers of one bit.
    pub buses: HashSet<ObjectId>,
    /// The objects of a testbench and of its models.
    pub outside: HashSet<ObjectId>,
    /// Those, the top's outputs, and all that port maps join to either.
    pub pins: HashSet<ObjectId>,
}

/// A process, a concurrent statement or an instance's port, and what it drives of a signal.
struct WireDriver {
    offset: usize,
    /// The lowest and highest index, if only a fixed part is driven.
    indices: Option<(i64, i64)>,
    /// The target in lower case.
    target: String,
    is_whole: bool,
    /// Whether a `for ... generate` repeats it for the same bits.
    is_repeated: bool,
}

impl ResolvedWires {
    pub(super) fn new(flow: &ObjectFlow, hierarchy: &Hierarchy<'_>, in_fpga: &[&Node<'_>]) -> Self {
        let mut outside = HashSet::new();
        for node in &hierarchy.nodes {
            if !in_fpga.iter().any(|it| std::ptr::eq(*it, node)) {
                let objects = node.entity.objects().chain(node.body.objects());
                outside.extend(objects.filter(|it| it.varies()).map(|it| it.id));
            }
        }
        let ports = hierarchy.nodes[0].entity.objects();
        let outputs = ports.filter(|it| matches!(it.class, ObjectKind::Port(it) if it != Mode::In));
        let ends = outputs.map(|it| it.id).chain(outside.iter().copied());
        let pins = flow.upstream(ends, |feed| feed.passage == Passage::Port);
        let mut buses = HashSet::new();
        for node in in_fpga {
            for (id, drivers) in drivers_in(node, hierarchy) {
                let has_rival = |one: &WireDriver| drivers.iter().any(|it| it.meets(one));
                if drivers.iter().any(|it| it.is_repeated || has_rival(it)) {
                    buses.insert(id);
                }
            }
        }
        Self {
            buses,
            outside,
            pins,
        }
    }

    /// Whether a `'Z'` on the object is that of a real tri-state.
    pub(super) fn can_float(&self, id: ObjectId) -> bool {
        self.buses.contains(&id) || self.pins.contains(&id)
    }
}

fn drivers_in(node: &Node<'_>, hierarchy: &Hierarchy<'_>) -> HashMap<ObjectId, Vec<WireDriver>> {
    let body = &node.body;
    let mut drivers: HashMap<_, Vec<_>> = HashMap::new();
    let mut add = |offset, target: Named<'_>, context: &StatementContext<'_>| {
        let scope = &context.scope;
        if let Some(object) = scope.object(target)
            && object.is_signal()
            && !context.not_generated
        {
            let is_fixed = syntax::all_arguments(target).all(|it| scope.value(it).is_some());
            let part = scope.selection(target).and_then(|it| it.part);
            drivers.entry(object.id).or_default().push(WireDriver {
                offset,
                indices: part.map(|it| (it.left.min(it.right), it.left.max(it.right))),
                target: body.text.spelling(target.span).to_lowercase(),
                is_whole: part.is_none() && syntax::prefix(target.item).is_none(),
                is_repeated: context.copies != 1 && is_fixed,
            });
        }
    };
    for step in &body.assignments {
        let offset = match step.context.process {
            Some(process) => body.processes[process].begin.start,
            None => step.statement.start,
        };
        add(offset, step.target, &step.context);
    }
    for instance in &body.instances {
        for (port, actual) in flow::connections(body, instance, hierarchy) {
            if port.class != ObjectKind::Port(Mode::In)
                && let Some(name) = syntax::as_name(actual)
            {
                add(body.text.range(actual.span).start, name, &instance.context);
            }
        }
    }
    drivers
}

impl WireDriver {
    /// Whether the two are different drivers of one bit.
    fn meets(&self, other: &Self) -> bool {
        let overlaps = match (self.indices, other.indices) {
            (Some(one), Some(other)) => one.0 <= other.1 && other.0 <= one.1,
            _ => self.is_whole || other.is_whole || self.target == other.target,
        };
        self.offset != other.offset && overlaps
    }
}
