//! Warns of code that a simulator runs and no FPGA tool builds. It is run as it is written.
//!
//! Code that feeds no output only checks or prints, and is left alone. `delays` deals with
//! `wait for` and `after`.

use std::collections::{HashMap, HashSet};

use vhdl_lang::TokenSpan;
use vhdl_lang::ast::{AttributeDesignator, Expression, Mode, Name, SignalAttribute};

use super::adaptation::Adaptation;
use super::flow::{self, FeedTime, ObjectFlow};
use super::metavalues;
use super::run_time::RunTime;
use crate::frontend::vhdl::facts::{Facts, Guard, StatementContext};
use crate::frontend::vhdl::hierarchy::Node;
use crate::frontend::vhdl::scope::{ObjectId, ObjectKind, Scope};
use crate::frontend::vhdl::syntax;
use crate::frontend::vhdl::syntax::{Expr, Named};
use crate::frontend::vhdl::types::Type;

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
    flow: &'f ObjectFlow,
    /// All that feeds an output while the design runs.
    live: &'f HashSet<ObjectId>,
    found: Vec<Adaptation>,
}

pub(super) fn find<'a>(
    flow: &ObjectFlow,
    in_fpga: &[&Node<'a>],
    packages: &[Facts<'a>],
) -> Vec<Adaptation> {
    let ports = in_fpga.iter().flat_map(|node| node.entity.objects());
    let outputs = ports.filter(|it| matches!(it.class, ObjectKind::Port(mode) if mode != Mode::In));
    let live = flow.upstream(outputs.map(|it| it.id), |feed| {
        feed.time != FeedTime::BeforeTheRun
    });
    let mut found = Vec::new();
    let units: Vec<_> = in_fpga
        .iter()
        .map(|node| &*node.body)
        .chain(packages)
        .collect();
    let run_time = RunTime { units: &units };
    for &facts in &units {
        let mut search = UnitSearch {
            facts,
            flow,
            live: &live,
            found: Vec::new(),
        };
        search.check_values();
        search.check_edges();
        search.check_waits();
        search.check_events();
        search.check_reals(&run_time);
        search.check_loops(&run_time);
        let values = search.live_values();
        found.extend(metavalues::find_comparison(facts, &units, &values));
        found.extend(search.found);
    }
    found
}

impl<'f, 'a> UnitSearch<'f, 'a> {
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

    /// The values and conditions that feed an output.
    fn live_values(&self) -> Vec<(Expr<'a>, &'f StatementContext<'a>)> {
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
        values
            .into_iter()
            .map(|(_, value, context)| (value, context))
            .collect()
    }

    /// Only a single bit has edges.
    fn check_events(&mut self) {
        for (value, context) in self.live_values() {
            for clock in syntax::names(value).filter_map(syntax::edge_clock) {
                let kind = context.scope.type_of(clock.item);
                let is_bit = match &kind {
                    Type::Array(array) => array.range.is_some() && kind.width() == Some(1),
                    other => other.is_single_bit() || matches!(other, Type::Other),
                };
                if !is_bit {
                    let what = format!(
                        "`{}` is tested for an event, and is not a single bit",
                        self.facts.text.spelling(clock.span)
                    );
                    return self.report(clock.span, &what, ONE_EDGE);
                }
            }
        }
    }

    /// Synthesis works out `real` and `time` only where they are constant.
    fn check_reals(&mut self, run_time: &RunTime<'_, 'a>) {
        const HELP: &str = "count in integers, and keep `real` and `time` for constants";
        let facts = self.facts;
        for step in &facts.assignments {
            let kind = step.context.scope.type_of(step.target.item);
            if !kind.any_scalar(&|it| matches!(it, Type::Real | Type::Time))
                || !self.live.contains(&step.object.id)
                || step.context.not_generated
            {
                continue;
            }
            let is_chosen = step.object.is_signal() && step.influences().next().is_some();
            if is_chosen || run_time.decides(facts, step.value, &step.context) {
                let what = format!(
                    "`{}` is a `real` or a `time` that changes while the design runs",
                    step.object.name
                );
                return self.report(step.target.span, &what, HELP);
            }
        }
        for (value, context) in self.live_values() {
            for name in syntax::names(value) {
                if let Name::CallOrIndexed(call) = name.item
                    && matches!(context.scope.type_named(&call.name.item), Type::Real)
                    && let [number] = syntax::arguments(name.item)[..]
                    && run_time.decides(facts, number, context)
                {
                    let what = format!(
                        "`{}` is a `real` that changes while the design runs",
                        facts.text.spelling(name.span)
                    );
                    return self.report(name.span, &what, HELP);
                }
            }
        }
    }

    /// Synthesis unrolls a loop that does not wait, and so must know how often it runs.
    fn check_loops(&mut self, run_time: &RunTime<'_, 'a>) {
        let facts = self.facts;
        for repeat in facts.loops.iter().filter(|it| !it.context.not_generated) {
            let range = facts.text.range(repeat.item.span);
            let is_inside = |span: TokenSpan| range.contains(&facts.text.range(span).start);
            let cannot_wait = repeat
                .context
                .process
                .is_some_and(|it| facts.processes[it].sensitivity.is_some());
            let may_wait = facts.waits.iter().any(|it| is_inside(it.item.span))
                || !cannot_wait && facts.calls.iter().any(|it| is_inside(it.span));
            if !may_wait
                && self
                    .live_values()
                    .iter()
                    .any(|(value, _)| is_inside(value.span))
                && run_time.ends_loop(facts, repeat)
            {
                return self.report(
                    repeat.item.span,
                    "how often this loop runs is not constant",
                    "use a `for` loop with constant bounds and an `if` in it, or take one step at each clock edge",
                );
            }
        }
    }

    /// Looks for the time, random numbers and files.
    fn check_values(&mut self) {
        let facts = self.facts;
        let values = self.live_values();
        let mut names = values
            .iter()
            .flat_map(|(value, context)| syntax::names(*value).map(|name| (name, &context.scope)));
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
        // One cause, such as `'stable(T)`, may fail several checks.
        let location = self.facts.text.location(span);
        if self.found.iter().any(|it| it.location == location) {
            return;
        }
        self.found.push(Adaptation {
            location,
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
