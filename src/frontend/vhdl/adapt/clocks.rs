//! Clock edges as an FPGA has them: none at power-on, and the same one on a clock and its copies.
//!
//! A simulator passes a clock through each assignment one delta late, so a register on the copy would
//! see what a register on the original has just loaded. Where that can happen, the registers of both
//! change a femtosecond after the edge, when every copy has had it. A clock that such a register
//! makes is later by as much, and so its processes see the new values.

use std::collections::{HashMap, HashSet};

use vhdl_lang::ast::{AttributeDesignator, Expression, Name, Operator, SignalAttribute};

use super::flow::{FeedTime, ObjectFlow, Passage};
use super::unit::UnitAdapter;
use crate::frontend::vhdl::facts::StatementContext;
use crate::frontend::vhdl::hierarchy::Node;
use crate::frontend::vhdl::scope::ObjectId;
use crate::frontend::vhdl::syntax;
use crate::frontend::vhdl::syntax::{Expr, Named};

// The names are written in full, since a design may have signals called `now` and `ps`.
const IS_RUNNING: &str = "std.standard.now >= std.standard.ps";
pub(super) const CLOCK_TO_OUTPUT: &str = " after std.standard.fs";

/// The clocks that share an edge with another clock, and may not get it in the same delta.
pub(super) fn skewed_clocks(flow: &ObjectFlow, in_fpga: &[&Node<'_>]) -> HashSet<ObjectId> {
    // The nets that each clock is joined to by port maps alone.
    let mut nets_of: HashMap<ObjectId, HashSet<ObjectId>> = HashMap::new();
    for (name, context) in in_fpga.iter().flat_map(|node| node.body.clocks()) {
        if let Some(clock) = context.scope.object(name)
            && !context.not_generated
        {
            let mut nets = flow.upstream([clock.id], |feed| feed.passage == Passage::Port);
            nets.retain(|&net| {
                let mut feeds = flow
                    .feeds_of(net)
                    .filter(|feed| feed.time != FeedTime::BeforeTheRun)
                    .peekable();
                feeds.peek().is_none() || feeds.any(|feed| feed.passage != Passage::Port)
            });
            nets_of.insert(clock.id, nets);
        }
    }
    let mut skewed_nets = HashSet::new();
    let mut first_net_from = HashMap::new();
    for &net in nets_of.values().flatten() {
        let origins = flow.upstream([net], |feed| feed.time == FeedTime::AtOnce);
        // The bits of one vector may be different copies.
        if flow.is_vector(net) && origins.len() > 1 {
            skewed_nets.insert(net);
        }
        for origin in origins {
            let first = *first_net_from.entry(origin).or_insert(net);
            if first != net {
                skewed_nets.extend([first, net]);
            }
        }
    }
    // An edit serves all instances of a unit, and the registers of one net must change together.
    let mut skewed = HashSet::new();
    while let Some((&clock, nets)) = nets_of
        .iter()
        .find(|(clock, nets)| !skewed.contains(*clock) && !nets.is_disjoint(&skewed_nets))
    {
        skewed.insert(clock);
        skewed_nets.extend(nets);
    }
    skewed
}

impl UnitAdapter<'_, '_> {
    /// A clock that logic makes gets its first level at time 0, which a simulator takes for an edge.
    pub(super) fn ignore_edges_at_power_on(&mut self) {
        let facts = self.facts;
        let mut conditions: Vec<_> = facts
            .tests
            .iter()
            .map(|test| test.item.expression)
            .collect();
        for wait in &facts.waits {
            let Some(condition) = wait
                .item
                .item
                .condition_clause
                .as_ref()
                .map(|it| it.as_ref())
            else {
                continue;
            };
            if syntax::edge(condition).is_some() {
                conditions.push(condition);
            } else if syntax::level_test(condition).is_some() && is_comparison(condition) {
                self.edits.wrap(
                    self.text.range(condition.span),
                    "(",
                    format!(") and {IS_RUNNING}"),
                );
            }
        }
        conditions.sort_by_key(|condition| condition.span.start_token);
        conditions.dedup_by_key(|condition| condition.span);
        for name in conditions.into_iter().flat_map(syntax::names) {
            if syntax::edge_clock(name).is_none() {
                continue;
            }
            let stable = AttributeDesignator::Signal(SignalAttribute::Stable);
            let close = match name.item {
                Name::Attribute(attribute) if attribute.attr.item == stable => {
                    format!(" or not ({IS_RUNNING}))")
                }
                _ => format!(" and {IS_RUNNING})"),
            };
            self.edits.wrap(self.text.range(name.span), "(", close);
        }
    }

    /// Makes the registers on the `skewed` clocks change once every copy has had the edge.
    pub(super) fn delay_registers(&mut self, skewed: &HashSet<ObjectId>) {
        if skewed.is_empty() {
            return;
        }
        let facts = self.facts;
        let is_skewed = |name: Named<'_>, context: &StatementContext<'_>| {
            context
                .scope
                .object(name)
                .is_some_and(|it| skewed.contains(&it.id))
        };
        let mut processes = HashSet::new();
        for (clock, context) in facts.clocks() {
            if is_skewed(clock, context) {
                processes.extend(context.process);
            }
        }
        let is_register = |value: Expr<'_>, context: &StatementContext<'_>| {
            // Calls are not matched with their procedures, and a femtosecond does logic no harm.
            if context.in_subprogram {
                return true;
            }
            let Some(process) = context.process else {
                let mut clocks = context.guards.iter().filter_map(|guard| guard.test.edge);
                return clocks.any(|clock| is_skewed(clock, context));
            };
            let shows_variable = context
                .scope
                .reads(value)
                .iter()
                .any(|it| !it.object.is_signal());
            processes.contains(&process)
                && (context.is_clocked()
                    || shows_variable
                    || facts.processes[process].sensitivity.is_none())
        };
        let mut values = Vec::new();
        for step in facts
            .assignments
            .iter()
            .filter(|step| is_register(step.value, &step.context))
        {
            if self.text.spelling(step.target.span.end_token + 1) == "<=" {
                values.push((step.value, step.delay.is_some()));
            }
        }
        for step in facts
            .exchanges
            .iter()
            .filter(|step| step.item.callee.is_none())
        {
            if let [target, .., value] = step.item.operands[..]
                && step
                    .context
                    .scope
                    .reads(target)
                    .first()
                    .is_some_and(|it| it.object.is_signal())
                && is_register(value, &step.context)
            {
                values.push((value, false));
            }
        }
        for (value, loses_its_delay) in values {
            // A waveform of several values keeps its own times.
            let next = self.text.spelling(value.span.end_token + 1).to_lowercase();
            if loses_its_delay || next != "after" {
                self.edits
                    .insert(self.text.range(value.span).end, CLOCK_TO_OUTPUT);
            }
        }
    }
}

fn is_comparison(condition: Expr<'_>) -> bool {
    matches!(syntax::bare(condition).item, Expression::Binary(symbol, ..) if matches!(symbol.item.item, Operator::EQ | Operator::NE))
}
