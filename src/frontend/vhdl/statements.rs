//! Reads a unit's processes, assignments and calls into [`Facts`](super::facts::Facts).

use std::rc::Rc;

use vhdl_lang::TokenSpan;
use vhdl_lang::ast::token_range::WithTokenSpan;
use vhdl_lang::ast::{
    Alternative, AssertStatement, AssignmentRightHand, CallOrIndexed, Conditionals, Expression,
    IterationScheme, LabeledSequentialStatement, Name, ProcessStatement, ReportStatement,
    SequentialStatement, SignalAssignment, Target, WaitStatement, Waveform,
};

use super::declare::UnitReader;
use super::facts::{
    Assignment, Case, Exchange, Guard, InContext, ProcessFacts, StatementContext, Test,
};
use super::scope::{Object, ObjectKind};
use super::syntax;
use super::syntax::{Expr, Named};
use super::types::Type;

/// The values of one branch of an assignment, each with its delay.
type Values<'a> = Vec<(Expr<'a>, Option<Expr<'a>>)>;

impl<'a> UnitReader<'a, '_> {
    pub fn process(&mut self, process: &'a ProcessStatement, context: &StatementContext<'a>) {
        let mut inner = StatementContext {
            process: Some(self.facts.processes.len()),
            ..context.inner()
        };
        self.declarations(&process.decl, &mut inner);
        self.facts.processes.push(ProcessFacts {
            begin: self.facts.text.range(process.begin_token),
            end: self.facts.text.start(process.end_token),
            sensitivity: process.sensitivity_list.as_ref(),
            scope: context.scope.clone(),
            statements: &process.statements,
            inner_scope: inner.scope.clone(),
        });
        // A process that starts with `wait until clk = '1'` is clocked throughout.
        if let [first, rest @ ..] = &process.statements[..]
            && let SequentialStatement::Wait(wait) = &first.statement.item
            && let Some(condition) = wait.condition_clause.as_ref().map(WithTokenSpan::as_ref)
        {
            self.wait(wait, first.statement.span, &inner);
            let edge = syntax::awaited_edge(condition);
            let test = self.test_with_edge(condition, edge, true, &inner);
            inner.guards.push(Guard { test, holds: true });
            return self.sequential(rest, &inner);
        }
        self.sequential(&process.statements, &inner);
    }

    pub fn sequential(
        &mut self,
        statements: &'a [LabeledSequentialStatement],
        context: &StatementContext<'a>,
    ) {
        for LabeledSequentialStatement { statement, .. } in statements {
            match &statement.item {
                SequentialStatement::SignalAssignment(signal) => {
                    self.signal(signal, statement.span, context)
                }
                SequentialStatement::VariableAssignment(variable) => {
                    self.assign(
                        &variable.target,
                        &variable.rhs,
                        statement.span,
                        context,
                        |value| vec![(value.as_ref(), None)],
                    );
                }
                SequentialStatement::If(branches) => {
                    for (body, inner) in self.branches(&branches.conds, context) {
                        self.sequential(body, &inner);
                    }
                }
                SequentialStatement::Case(case) => {
                    let end = self.facts.text.start(case.end_token);
                    let inner = self.case(
                        case.expression.as_ref(),
                        &case.alternatives,
                        end,
                        true,
                        context,
                    );
                    for alternative in &case.alternatives {
                        self.sequential(&alternative.item, &inner);
                    }
                }
                SequentialStatement::Loop(repeat) => {
                    self.facts.loops.push(InContext {
                        item: WithTokenSpan {
                            item: repeat,
                            span: statement.span,
                        },
                        context: context.clone(),
                    });
                    let mut inner = context.inner();
                    match &repeat.iteration_scheme {
                        Some(IterationScheme::For(index, _)) => {
                            let counter = self.object(
                                &index.tree,
                                ObjectKind::Constant,
                                &Type::Other,
                                None,
                                &mut inner,
                            );
                            inner.counters.push(counter.id);
                        }
                        Some(IterationScheme::While(condition)) => {
                            inner.guards.push(Guard {
                                test: self.test(condition.as_ref(), context),
                                holds: true,
                            });
                        }
                        None => {}
                    }
                    self.sequential(&repeat.statements, &inner);
                }
                SequentialStatement::ProcedureCall(call) => self.call(call, context),
                SequentialStatement::Return(result) => {
                    if let Some(value) = &result.expression {
                        self.facts.results.push(InContext {
                            item: value.as_ref(),
                            context: context.clone(),
                        });
                    }
                    self.jump(result.expression.as_ref(), &[], context)
                }
                SequentialStatement::Wait(wait) => {
                    self.wait(wait, statement.span, context);
                    let signals = wait.sensitivity_clause.as_deref().unwrap_or_default();
                    self.jump(wait.condition_clause.as_ref(), signals, context)
                }
                SequentialStatement::Exit(exit) => self.jump(exit.condition.as_ref(), &[], context),
                SequentialStatement::Next(next) => self.jump(next.condition.as_ref(), &[], context),
                SequentialStatement::Assert(assertion)
                    if syntax::level(assertion.condition.as_ref()) != Some(false) => {}
                SequentialStatement::Assert(AssertStatement {
                    severity: Some(severity),
                    ..
                })
                | SequentialStatement::Report(ReportStatement {
                    severity: Some(severity),
                    ..
                }) if context.guards.is_empty() && !context.in_subprogram => {
                    self.facts.stops.push((statement.span, severity.span));
                }
                _ => {}
            }
        }
    }

    fn wait(&mut self, item: &'a WaitStatement, span: TokenSpan, context: &StatementContext<'a>) {
        self.facts.waits.push(InContext {
            item: WithTokenSpan { item, span },
            context: context.clone(),
        });
    }

    pub fn call(&mut self, call: &'a WithTokenSpan<CallOrIndexed>, context: &StatementContext<'a>) {
        self.facts.calls.push(call);
        let arguments = call.item.parameters.items.iter().filter_map(syntax::actual);
        self.other_values(arguments.clone(), context);
        let callee = syntax::last_word(&call.item.name.item).unwrap_or_default();
        self.exchange(Some(callee), arguments.collect(), call.span, context);
    }

    fn exchange(
        &mut self,
        callee: Option<String>,
        operands: Vec<Expr<'a>>,
        span: TokenSpan,
        context: &StatementContext<'a>,
    ) {
        self.facts.exchanges.push(InContext {
            item: Exchange {
                callee,
                operands,
                span,
            },
            context: context.clone(),
        });
    }

    /// Records a statement that decides when, or whether, the other statements around it run.
    fn jump(
        &mut self,
        value: Option<&'a WithTokenSpan<Expression>>,
        waits_on: &'a [WithTokenSpan<Name>],
        context: &StatementContext<'a>,
    ) {
        let mut objects = Vec::new();
        if let Some(value) = value {
            self.other_values(std::iter::once(value.as_ref()), context);
            let reads = context.scope.reads(value.as_ref());
            objects.extend(reads.into_iter().map(|read| read.object));
        }
        for signal in waits_on {
            objects.extend(context.scope.object(signal.as_ref()).cloned());
        }
        self.facts.jumps.push(InContext {
            item: objects,
            context: context.clone(),
        });
    }

    /// Records values that are read outside any assignment or condition.
    fn other_values(
        &mut self,
        values: impl Iterator<Item = Expr<'a>>,
        context: &StatementContext<'a>,
    ) {
        self.facts.other_values.extend(values.map(|item| InContext {
            item,
            context: context.clone(),
        }));
    }

    fn test(&mut self, condition: Expr<'a>, context: &StatementContext<'a>) -> Rc<Test<'a>> {
        self.test_with_edge(condition, syntax::edge(condition), true, context)
    }

    fn test_with_edge(
        &mut self,
        expression: Expr<'a>,
        edge: Option<Named<'a>>,
        is_condition: bool,
        context: &StatementContext<'a>,
    ) -> Rc<Test<'a>> {
        let test = Rc::new(Test {
            expression,
            reads: context.scope.reads(expression),
            edge,
            is_condition,
        });
        self.facts.tests.push(InContext {
            item: test.clone(),
            context: context.clone(),
        });
        test
    }

    /// Each branch of an `if` or a `when ... else`, with the guards that lead to it.
    fn branches<T>(
        &mut self,
        branches: &'a Conditionals<T>,
        context: &StatementContext<'a>,
    ) -> Vec<(&'a T, StatementContext<'a>)> {
        let (mut found, mut otherwise) = (Vec::new(), context.clone());
        for branch in &branches.conditionals {
            let test = self.test(branch.condition.as_ref(), &otherwise);
            let mut taken = otherwise.clone();
            taken.guards.push(Guard {
                test: test.clone(),
                holds: true,
            });
            found.push((&branch.item, taken));
            otherwise.guards.push(Guard { test, holds: false });
        }
        if let Some((item, _)) = &branches.else_item {
            found.push((item, otherwise));
        }
        found
    }

    /// Records a `case` or a `with ... select`, and returns the context of its alternatives.
    fn case<T>(
        &mut self,
        selector: Expr<'a>,
        alternatives: &'a [Alternative<T>],
        end: usize,
        is_statement: bool,
        context: &StatementContext<'a>,
    ) -> StatementContext<'a> {
        let choices = alternatives
            .iter()
            .flat_map(|alternative| &alternative.choices)
            .collect();
        self.facts.cases.push(Case {
            selector,
            choices,
            end,
            is_statement,
            scope: context.scope.clone(),
        });
        let mut inner = context.clone();
        inner.guards.push(Guard {
            test: self.test_with_edge(selector, None, false, context),
            holds: true,
        });
        inner
    }

    pub fn signal(
        &mut self,
        signal: &'a SignalAssignment,
        span: TokenSpan,
        context: &StatementContext<'a>,
    ) {
        self.assign(&signal.target, &signal.rhs, span, context, waveform_values);
    }

    fn assign<T>(
        &mut self,
        target: &'a WithTokenSpan<Target>,
        source: &'a AssignmentRightHand<T>,
        span: TokenSpan,
        context: &StatementContext<'a>,
        values: impl Fn(&'a T) -> Values<'a>,
    ) {
        let statement = self.facts.text.statement(span);
        let (branches, covered) = match source {
            AssignmentRightHand::Simple(item) => (vec![(item, context.clone())], true),
            AssignmentRightHand::Conditional(branches) => (
                self.branches(branches, context),
                branches.else_item.is_some(),
            ),
            AssignmentRightHand::Selected(case) => {
                let inner = self.case(
                    case.expression.as_ref(),
                    &case.alternatives,
                    statement.end - 1,
                    false,
                    context,
                );
                (
                    case.alternatives
                        .iter()
                        .map(|alternative| (&alternative.item, inner.clone()))
                        .collect(),
                    true,
                )
            }
        };
        let complete = covered && branches.iter().all(|(item, _)| !values(item).is_empty());
        let mut aggregated = Vec::new();
        let target = match &target.item {
            Target::Name(item) => Some(Named {
                item,
                span: target.span,
            }),
            Target::Aggregate(parts) => {
                aggregated.extend(parts.iter().map(syntax::element_value));
                self.other_values(aggregated.iter().copied(), context);
                None
            }
        };
        for (item, context) in branches {
            for (value, delay) in values(item) {
                let Some((target, object)) = resolve_target(target, &context) else {
                    self.other_values(std::iter::once(value), &context);
                    self.exchange(None, [&aggregated[..], &[value]].concat(), span, &context);
                    continue;
                };
                let reads = syntax::all_arguments(target)
                    .chain([value])
                    .flat_map(|part| context.scope.reads(part))
                    .collect();
                let (statement, context) = (statement.clone(), context.clone());
                self.facts.assignments.push(Assignment {
                    target,
                    object,
                    value,
                    reads,
                    delay,
                    statement,
                    complete,
                    context,
                });
            }
        }
    }
}

/// A target with the object that it names, if that is known.
fn resolve_target<'a>(
    target: Option<Named<'a>>,
    context: &StatementContext<'a>,
) -> Option<(Named<'a>, Rc<Object>)> {
    let target = target?;
    Some((target, context.scope.object(target)?.clone()))
}

/// The values of a waveform. The delay is kept only where there is a single element.
fn waveform_values(waveform: &Waveform) -> Values<'_> {
    let Waveform::Elements(elements) = waveform else {
        return Vec::new();
    };
    if let [only] = &elements[..] {
        let delay = only.after.as_ref().map(WithTokenSpan::as_ref);
        return vec![(only.value.as_ref(), delay)];
    }
    elements
        .iter()
        .map(|element| (element.value.as_ref(), None))
        .collect()
}
