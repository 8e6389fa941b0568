//! Finds the subprograms that some statements call, and the signals that these read by themselves.
//!
//! A call is matched by its name alone, so it stands for every overload.

use std::rc::Rc;

use vhdl_lang::TokenSpan;

use crate::frontend::vhdl::facts::{Assignment, Facts, StatementContext, Subprogram};
use crate::frontend::vhdl::scope::{Declared, Object, Scope};
use crate::frontend::vhdl::syntax;
use crate::frontend::vhdl::syntax::Expr;

/// The bodies that are called, directly or not.
pub struct CalledCode<'f, 'a> {
    unit: &'f Facts<'a>,
    packages: &'f [Facts<'a>],
    bodies: Vec<(&'f Facts<'a>, &'f Subprogram<'a>)>,
}

impl<'f, 'a> CalledCode<'f, 'a> {
    /// Follows the calls at the places of `unit` that `is_wanted` accepts.
    pub fn new(
        unit: &'f Facts<'a>,
        packages: &'f [Facts<'a>],
        is_wanted: impl Fn(&StatementContext<'a>, TokenSpan) -> bool,
    ) -> Self {
        let mut called = Self {
            unit,
            packages,
            bodies: Vec::new(),
        };
        called.add_calls(unit, is_wanted);
        let mut followed = 0;
        while let Some(&(facts, body)) = called.bodies.get(followed) {
            called.add_calls(facts, |context, span| {
                is_unclocked_in(facts, body, context, span)
            });
            followed += 1;
        }
        called
    }

    /// Whether any subprogram reads a signal that is not its parameter.
    pub fn any_reads_signals(unit: &Facts<'a>, packages: &[Facts<'a>]) -> bool {
        let mut units = packages.iter().chain([unit]);
        units.any(|facts| {
            facts
                .subprograms
                .iter()
                .any(|body| !signals_read(facts, body).is_empty())
        })
    }

    /// The signals that the bodies read outside any clock edge, as far as `scope` can name them.
    pub fn signals(&self, scope: &Scope) -> Vec<Rc<Object>> {
        let mut signals: Vec<_> = self
            .bodies
            .iter()
            .flat_map(|(facts, body)| signals_read(facts, body))
            .collect();
        signals.retain(|signal| matches!(scope.get(&signal.name.to_lowercase()), Some(Declared::Object(it)) if it.id == signal.id));
        signals
    }

    /// Whether an assignment of `facts` is in one of the bodies, and under no clock edge.
    pub fn runs(&self, facts: &Facts<'_>, step: &Assignment<'_>) -> bool {
        let mut bodies = self.bodies.iter();
        bodies.any(|(own, body)| {
            own.text.is(&facts.text) && is_unclocked_in(own, body, &step.context, step.target.span)
        })
    }

    /// Whether a function in the value that `step` assigns reads `signal`.
    pub fn is_read_by(&self, step: &Assignment<'_>, signal: &Object) -> bool {
        if self.bodies.is_empty() {
            return false;
        }
        let called = Self::new(self.unit, self.packages, |_, span| span == step.value.span);
        called
            .signals(&step.context.scope)
            .iter()
            .any(|read| read.id == signal.id)
    }

    fn add_calls(
        &mut self,
        facts: &'f Facts<'a>,
        is_wanted: impl Fn(&StatementContext<'a>, TokenSpan) -> bool,
    ) {
        for (value, context) in facts
            .expressions()
            .filter(|(value, context)| is_wanted(context, value.span))
        {
            for callee in syntax::names(value).filter_map(|name| context.scope.callee(name)) {
                self.add_bodies(&callee, context);
            }
        }
        for call in facts
            .exchanges
            .iter()
            .filter(|it| is_wanted(&it.context, it.item.span))
        {
            if let Some(callee) = &call.item.callee {
                self.add_bodies(callee, &call.context);
            }
        }
    }

    fn add_bodies(&mut self, callee: &str, caller: &StatementContext<'a>) {
        for facts in self.packages.iter().chain([self.unit]) {
            for body in facts.subprograms.iter().filter(|body| body.key == callee) {
                let is_visible =
                    body.context.process.is_none() || body.context.process == caller.process;
                if is_visible
                    && !self
                        .bodies
                        .iter()
                        .any(|(_, known)| std::ptr::eq(*known, body))
                {
                    self.bodies.push((facts, body));
                }
            }
        }
    }
}

fn is_unclocked_in(
    facts: &Facts<'_>,
    body: &Subprogram<'_>,
    context: &StatementContext<'_>,
    span: TokenSpan,
) -> bool {
    context.in_subprogram
        && !context.is_clocked()
        && body.range.contains(&facts.text.range(span).start)
}

fn signals_read<'a>(facts: &Facts<'a>, body: &Subprogram<'a>) -> Vec<Rc<Object>> {
    let holds = |value: Expr<'_>| {
        facts
            .assignments
            .iter()
            .any(|step| step.value.span == value.span && step.only_holds())
    };
    let mut reads = Vec::new();
    for (value, context) in facts.expressions() {
        if is_unclocked_in(facts, body, context, value.span)
            && syntax::edge(value).is_none()
            && !holds(value)
        {
            reads.extend(context.scope.reads(value));
        }
    }
    for initial in facts.declarations.iter().filter_map(|it| it.initial) {
        if body.range.contains(&facts.text.range(initial.span).start) {
            reads.extend(body.context.scope.reads(initial));
        }
    }
    let objects = reads.into_iter().map(|read| read.object);
    objects.filter(|object| object.is_signal()).collect()
}
