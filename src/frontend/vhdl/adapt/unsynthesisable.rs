//! Warns of code that a simulator runs and no FPGA tool builds. It is run as it is written.
//!
//! Code that feeds no output only checks or prints, and is left alone. `delays` deals with
//! `wait for` and `after`.

use std::collections::{HashMap, HashSet};

use vhdl_lang::TokenSpan;
use vhdl_lang::ast::{AttributeDesignator, Expression, Mode, Name, SignalAttribute};

use super::adaptation::Adaptation;
use super::flow::{self, FeedTime, SignalFlow};
use crate::frontend::vhdl::facts::{Facts, Guard};
use crate::frontend::vhdl::hierarchy::Node;
use crate::frontend::vhdl::scope::{ObjectId, ObjectKind, Scope};
use crate::frontend::vhdl::syntax;
use crate::frontend::vhdl::syntax::{Expr, Named};

const ONE_EDGE: &str =
    "use one edge of one clock, and compare a signal with its last value to see it change";

/// An edge of a clock.
#[derive(Clone)]
struct TestedEdge {
    /// The clock's name in lower case.
    clock: String,
    direction: EdgeDirection,
    span: TokenSpan,
}

#[derive(Clone, Copy, PartialEq)]
enum EdgeDirection {
    To(bool),
    /// One of the two, as in `clk'event and clk = ACTIVE`.
    Unknown,
    Both,
}

struct UnitSearch<'f, 'a> {
    facts: &'f Facts<'a>,
    flow: &'f SignalFlow,
    /// All that feeds an output while the design runs.
    live: &'f HashSet<ObjectId>,
    found: Vec<Adaptation>,
}

pub(super) fn find<'a>(
    flow: &SignalFlow,
    in_fpga: &[&Node<'a>],
    packages: &[Facts<'a>],
) -> Vec<Adaptation> {
    let ports = in_fpga.iter().flat_map(|node| node.entity.objects());
    let outputs = ports.filter(|it| matches!(it.class, ObjectKind::Port(mode) if mode != Mode::In));
    let live = flow.upstream(outputs.map(|it| it.id), |feed| {
        feed.time != FeedTime::BeforeTheRun
    });
    let mut found = Vec::new();
    for facts in in_fpga.iter().map(|node| &*node.body).chain(packages) {
        let mut search = UnitSearch {
            facts,
            flow,
            live: &live,
            found: Vec::new(),
        };
        search.check_edges();
        search.check_waits();
        search.check_values();
        found.extend(search.found);
    }
    found
}

impl<'a> UnitSearch<'_, 'a> {
    fn check_edges(&mut self) {
        let facts = self.facts;
        // The first edge that loads each target in each process.
        let mut loaded_at: HashMap<_, TestedEdge> = HashMap::new();
        for step in &facts.assignments {
            let context = &step.context;
            if context.not_generated || step.only_holds() || !self.live.contains(&step.object.id) {
                continue;
            }
            let mut edges = Vec::new();
            for guard in context
                .guards
                .iter()
                .filter(|guard| guard.test.edge.is_some())
            {
                edges.extend(self.edges_in(guard.test.expression, &context.guards));
            }
            let Some(first) = edges.first() else {
                continue;
            };
            let target = facts.text.spelling(step.target.span);
            let key = (context.process, context.path.clone(), target.to_lowercase());
            // Branches that a generic chooses between are not both built.
            if context
                .guards
                .iter()
                .all(|guard| !guard.test.reads.is_empty())
            {
                let earlier = loaded_at.entry(key).or_insert(first.clone());
                edges.push(earlier.clone());
            }
            let first = &edges[0];
            let problem = if edges.iter().any(|edge| edge.clock != first.clock) {
                "at the edges of two clocks"
            } else if edges.iter().any(|edge| edge.is_opposite_of(first)) {
                "at both edges of a signal"
            } else if !context.is_clocked() {
                "whenever there is no edge"
            } else {
                continue;
            };
            return self.report(
                first.span,
                &format!("`{target}` is assigned {problem}"),
                ONE_EDGE,
            );
        }
    }

    /// The edges that a condition tests. The level after an `'event` may be in any of `guards`.
    fn edges_in(&self, condition: Expr<'a>, guards: &[Guard<'a>]) -> Vec<TestedEdge> {
        let mut edges = Vec::new();
        let mut add = |clock: Named<'_>, direction| {
            edges.push(TestedEdge {
                clock: self.key(clock),
                direction,
                span: clock.span,
            });
        };
        if syntax::edge(condition).is_none()
            && let Some((clock, high)) = syntax::level_test(condition)
        {
            add(clock, EdgeDirection::To(high));
        }
        for name in syntax::names(condition) {
            let Some(clock) = syntax::edge_clock(name) else {
                continue;
            };
            if let Name::CallOrIndexed(call) = name.item {
                let is_rising =
                    syntax::last_word(&call.name.item).is_some_and(|it| it == "rising_edge");
                add(clock, EdgeDirection::To(is_rising));
                continue;
            }
            let mut directions = self.levels_tested(clock, condition, true);
            for guard in guards.iter().rev() {
                if directions.is_empty() {
                    directions = self.levels_tested(clock, guard.test.expression, guard.holds);
                }
            }
            if directions.is_empty() {
                directions.push(EdgeDirection::Both);
            }
            for direction in directions {
                add(clock, direction);
            }
        }
        edges
    }

    /// The levels that a condition compares `clock` with.
    fn levels_tested(
        &self,
        clock: Named<'_>,
        condition: Expr<'_>,
        holds: bool,
    ) -> Vec<EdgeDirection> {
        let key = self.key(clock);
        let level_of = |part| match syntax::level_test(part) {
            Some((name, high)) if self.key(name) == key => Some(high),
            _ => None,
        };
        let mut levels = Vec::new();
        for part in syntax::search(condition, |part| level_of(part).is_none()) {
            match (level_of(part), part.item) {
                (Some(_), Expression::Name(_)) => levels.push(EdgeDirection::Unknown),
                (Some(high), _) => levels.push(EdgeDirection::To(high == holds)),
                (None, _) => {}
            }
        }
        levels
    }

    /// A process may wait for one clock edge, or once for the signals that it reads.
    fn check_waits(&mut self) {
        let facts = self.facts;
        let mut awaited: HashMap<usize, TestedEdge> = HashMap::new();
        for wait in facts.waits.iter().filter(|it| !it.context.not_generated) {
            let statement = wait.item.item;
            let Some(process) = wait.context.process else {
                continue;
            };
            let is_for_ever =
                statement.sensitivity_clause.is_none() && statement.condition_clause.is_none();
            if is_for_ever
                || statement.timeout_clause.is_some()
                || facts.wait_as_list(process).is_some()
                || !self.is_live(process)
            {
                continue;
            }
            let mut edges = Vec::new();
            if let Some(condition) = &statement.condition_clause {
                edges = self.edges_in(condition.as_ref(), &[]);
            }
            if let Some(edge) = edges.first() {
                let first = awaited.entry(process).or_insert(edge.clone());
                if edges
                    .iter()
                    .all(|edge| edge.clock == first.clock && !edge.is_opposite_of(first))
                {
                    continue;
                }
            }
            let what = "this process waits for something other than one edge of one clock";
            return self.report(
                wait.item.span,
                what,
                "keep the state in a signal, and test the condition at each clock edge",
            );
        }
    }

    fn is_live(&self, process: usize) -> bool {
        let facts = self.facts;
        let steps = facts
            .assignments
            .iter()
            .map(|it| (it.object.id, &it.context));
        let calls = facts
            .exchanges
            .iter()
            .map(|it| (flow::vertex_at(facts, it.item.span), &it.context));
        steps
            .chain(calls)
            .any(|(id, context)| context.process == Some(process) && self.live.contains(&id))
    }

    /// Looks for the time, random numbers and files.
    fn check_values(&mut self) {
        let facts = self.facts;
        let mut values = Vec::new();
        for step in &facts.assignments {
            values.push((step.object.id, step.value, &step.context));
        }
        for test in &facts.tests {
            let condition = test.item.expression;
            values.push((
                flow::vertex_at(facts, condition.span),
                condition,
                &test.context,
            ));
        }
        for result in &facts.results {
            if let Some(function) = facts.subprogram_at(result.item.span) {
                values.push((
                    flow::result_of(facts, function),
                    result.item,
                    &result.context,
                ));
            }
        }
        values.retain(|(id, _, context)| self.live.contains(id) && !context.not_generated);
        let mut names = values.iter().flat_map(|(_, value, context)| {
            syntax::names(*value).map(|name| (name, &context.scope))
        });
        if let Some((name, _)) = names.find(|(name, scope)| self.tells_the_time(*name, scope)) {
            let what = format!(
                "`{}` asks the simulator about time",
                facts.text.spelling(name.span)
            );
            self.report(name.span, &what, "count clock cycles to tell the time");
        }
        for call in &facts.exchanges {
            let callee = call.item.callee.as_deref().unwrap_or_default();
            let help = match callee {
                "uniform" => "make random numbers with a shift register (an LFSR)",
                "readline" => "read the file in a function that gives a constant its value",
                _ => continue,
            };
            if self.live.contains(&flow::vertex_at(facts, call.item.span))
                && !self.flow.has_subprogram(callee)
            {
                return self.report(
                    call.item.span,
                    &format!("`{callee}` is called while the design runs"),
                    help,
                );
            }
        }
    }

    fn tells_the_time(&self, name: Named<'_>, scope: &Scope) -> bool {
        use SignalAttribute::{Active, Delayed, LastActive, LastEvent, Quiet, Stable, Transaction};
        let Name::Attribute(attribute) = name.item else {
            return scope.callee(name).is_some_and(|callee| callee == "now")
                && !self.flow.has_subprogram("now");
        };
        match attribute.attr.item {
            AttributeDesignator::Signal(Stable) => attribute.expr.is_some(),
            AttributeDesignator::Signal(
                Active | Delayed | LastActive | LastEvent | Quiet | Transaction,
            ) => true,
            _ => false,
        }
    }

    fn key(&self, name: Named<'_>) -> String {
        self.facts
            .text
            .spelling(name.span)
            .to_lowercase()
            .replace(' ', "")
    }

    fn report(&mut self, span: TokenSpan, what: &str, help: &str) {
        self.found.push(Adaptation {
            location: self.facts.text.location(span),
            message: format!("{what}, so it cannot be synthesised. It was run as it is written, which no FPGA will do"),
            help: help.into(),
            uncertain: true,
        });
    }
}

impl TestedEdge {
    /// An edge in both directions is its own opposite.
    fn is_opposite_of(&self, other: &Self) -> bool {
        match (self.direction, other.direction) {
            (EdgeDirection::To(one), EdgeDirection::To(other)) => one != other,
            (one, other) => one == EdgeDirection::Both || other == EdgeDirection::Both,
        }
    }
}
