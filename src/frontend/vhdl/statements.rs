//! Reads a unit's statements into [`Facts`](super::facts::Facts).

use std::rc::Rc;

use vhdl_lang::TokenSpan;
use vhdl_lang::ast::token_range::WithTokenSpan;
use vhdl_lang::ast::{
    Alternative, AssignmentRightHand, ConcurrentStatement, Conditionals, GenerateBody,
    InstantiatedUnit, IterationScheme, LabeledConcurrentStatement, LabeledSequentialStatement,
    ProcessStatement, SequentialStatement, SignalAssignment, Target, Waveform,
};

use super::declare::Reader;
use super::evaluate::Value;
use super::facts::{Assignment, Case, Context, Guard, Instance, Process, Step, Test};
use super::scope::Class;
use super::syntax;
use super::syntax::{Expr, Named};
use super::types::Type;

/// The values of one branch of an assignment, each with its delay.
type Values<'a> = Vec<(Expr<'a>, Option<Expr<'a>>)>;

impl<'a> Reader<'a, '_> {
    pub fn concurrent(
        &mut self,
        statements: &'a [LabeledConcurrentStatement],
        context: &Context<'a>,
    ) {
        for LabeledConcurrentStatement { label, statement } in statements {
            let label = label
                .tree
                .as_ref()
                .map_or_else(String::new, |label| self.facts.text.spelling(label.token));
            let within = || Context {
                path: format!("{}{label}.", context.path),
                ..context.inner()
            };
            match &statement.item {
                ConcurrentStatement::Process(process) => self.process(process, context),
                ConcurrentStatement::Assignment(signal) => {
                    self.signal(&signal.assignment, statement.span, context)
                }
                ConcurrentStatement::Instance(instance) => {
                    let (InstantiatedUnit::Component(name)
                    | InstantiatedUnit::Entity(name, _)
                    | InstantiatedUnit::Configuration(name)) = &instance.unit;
                    let range = self.facts.text.statement(statement.span);
                    self.facts.instances.push(Instance {
                        label,
                        statement: instance,
                        range,
                        name,
                        context: context.clone(),
                    });
                }
                ConcurrentStatement::ProcedureCall(call) => {
                    self.facts.calls.push(&call.call);
                    self.other_values(
                        call.call
                            .item
                            .parameters
                            .items
                            .iter()
                            .filter_map(syntax::actual),
                        context,
                    );
                }
                ConcurrentStatement::Block(block) => {
                    let mut inner = within();
                    self.declarations(&block.decl, &mut inner);
                    self.concurrent(&block.statements, &inner);
                }
                ConcurrentStatement::ForGenerate(generate) => {
                    let mut inner = Context {
                        repeated: true,
                        ..within()
                    };
                    self.object(
                        &generate.index_name.tree,
                        Class::Constant,
                        &Type::Other,
                        None,
                        &mut inner,
                    );
                    self.generate(&generate.body, inner);
                }
                ConcurrentStatement::IfGenerate(generate) => {
                    let mut settled = context.dormant;
                    for branch in &generate.conds.conditionals {
                        let value = context.scope.value(branch.condition.as_ref());
                        self.generate(
                            &branch.item,
                            Context {
                                dormant: settled || value == Some(Value::Level(false)),
                                ..within()
                            },
                        );
                        settled |= value == Some(Value::Level(true));
                    }
                    if let Some((body, _)) = &generate.conds.else_item {
                        self.generate(
                            body,
                            Context {
                                dormant: settled,
                                ..within()
                            },
                        );
                    }
                }
                ConcurrentStatement::CaseGenerate(generate) => {
                    generate
                        .sels
                        .alternatives
                        .iter()
                        .for_each(|alternative| self.generate(&alternative.item, within()));
                }
                ConcurrentStatement::Assert(_) => {}
            }
        }
    }

    fn generate(&mut self, body: &'a GenerateBody, mut context: Context<'a>) {
        if let Some((declarations, _)) = &body.decl {
            self.declarations(declarations, &mut context);
        }
        self.concurrent(&body.statements, &context);
    }

    fn process(&mut self, process: &'a ProcessStatement, context: &Context<'a>) {
        let mut inner = Context {
            process: Some(self.facts.processes.len()),
            ..context.inner()
        };
        self.facts.processes.push(Process {
            begin: self.facts.text.range(process.begin_token),
            end: self.facts.text.start(process.end_token),
            sensitivity: process.sensitivity_list.as_ref(),
            scope: context.scope.clone(),
        });
        self.declarations(&process.decl, &mut inner);
        // A process that starts with `wait until clk = '1'` is clocked throughout.
        if let [first, rest @ ..] = &process.statements[..]
            && let SequentialStatement::Wait(wait) = &first.statement.item
            && let Some(condition) = wait.condition_clause.as_ref().map(WithTokenSpan::as_ref)
        {
            let edge = syntax::edge(condition).or_else(|| Some(syntax::level_test(condition)?.0));
            let test = self.test_with_edge(condition, edge, true, &inner);
            inner.guards.push(Guard { test, holds: true });
            return self.sequential(rest, &inner);
        }
        self.sequential(&process.statements, &inner);
    }

    pub fn sequential(
        &mut self,
        statements: &'a [LabeledSequentialStatement],
        context: &Context<'a>,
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
                    case.alternatives
                        .iter()
                        .for_each(|alternative| self.sequential(&alternative.item, &inner));
                }
                SequentialStatement::Loop(repeat) => {
                    let mut inner = context.inner();
                    match &repeat.iteration_scheme {
                        Some(IterationScheme::For(index, _)) => {
                            self.object(
                                &index.tree,
                                Class::Constant,
                                &Type::Other,
                                None,
                                &mut inner,
                            );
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
                SequentialStatement::ProcedureCall(call) => {
                    self.facts.calls.push(call);
                    self.other_values(
                        call.item.parameters.items.iter().filter_map(syntax::actual),
                        context,
                    );
                }
                SequentialStatement::Return(result) => {
                    self.other_values(result.expression.iter().map(WithTokenSpan::as_ref), context)
                }
                SequentialStatement::Wait(wait) => self.other_values(
                    wait.condition_clause.iter().map(WithTokenSpan::as_ref),
                    context,
                ),
                SequentialStatement::Exit(exit) => {
                    self.other_values(exit.condition.iter().map(WithTokenSpan::as_ref), context)
                }
                SequentialStatement::Next(next) => {
                    self.other_values(next.condition.iter().map(WithTokenSpan::as_ref), context)
                }
                SequentialStatement::Assert(assertion)
                    if syntax::level(assertion.condition.as_ref()) != Some(false) => {}
                SequentialStatement::Assert(_) | SequentialStatement::Report(_)
                    if context.guards.is_empty() && !context.in_subprogram =>
                {
                    self.facts.stops.push(self.facts.text.place(statement.span));
                }
                _ => {}
            }
        }
    }

    fn other_values(&mut self, values: impl Iterator<Item = Expr<'a>>, context: &Context<'a>) {
        self.facts.other_values.extend(values.map(|item| Step {
            item,
            context: context.clone(),
        }));
    }

    fn test(&mut self, condition: Expr<'a>, context: &Context<'a>) -> Rc<Test<'a>> {
        self.test_with_edge(condition, syntax::edge(condition), true, context)
    }

    fn test_with_edge(
        &mut self,
        expression: Expr<'a>,
        edge: Option<Named<'a>>,
        is_condition: bool,
        context: &Context<'a>,
    ) -> Rc<Test<'a>> {
        let test = Rc::new(Test {
            expression,
            reads: context.scope.reads(expression),
            edge,
            is_condition,
        });
        self.facts.tests.push(Step {
            item: test.clone(),
            context: context.clone(),
        });
        test
    }

    /// Each branch of an `if` or a `when ... else`, with the guards that lead to it.
    fn branches<T>(
        &mut self,
        branches: &'a Conditionals<T>,
        context: &Context<'a>,
    ) -> Vec<(&'a T, Context<'a>)> {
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
        found.extend(
            branches
                .else_item
                .as_ref()
                .map(|(item, _)| (item, otherwise)),
        );
        found
    }

    /// Notes a case, and gives the context of its alternatives.
    fn case<T>(
        &mut self,
        selector: Expr<'a>,
        alternatives: &'a [Alternative<T>],
        end: usize,
        is_statement: bool,
        context: &Context<'a>,
    ) -> Context<'a> {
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

    fn signal(&mut self, signal: &'a SignalAssignment, span: TokenSpan, context: &Context<'a>) {
        self.assign(
            &signal.target,
            &signal.rhs,
            span,
            context,
            |waveform| match waveform {
                Waveform::Elements(elements) => {
                    let alone = elements.len() == 1;
                    let delay = |after: &'a Option<WithTokenSpan<_>>| {
                        after.as_ref().filter(|_| alone).map(WithTokenSpan::as_ref)
                    };
                    elements
                        .iter()
                        .map(|element| (element.value.as_ref(), delay(&element.after)))
                        .collect()
                }
                Waveform::Unaffected(_) => Vec::new(),
            },
        );
    }

    fn assign<T>(
        &mut self,
        target: &'a WithTokenSpan<Target>,
        source: &'a AssignmentRightHand<T>,
        span: TokenSpan,
        context: &Context<'a>,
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
        let target = match &target.item {
            Target::Name(item) => Some(Named {
                item,
                span: target.span,
            }),
            Target::Aggregate(parts) => {
                self.other_values(parts.iter().map(syntax::element_value), context);
                None
            }
        };
        for (item, context) in branches {
            for (value, delay) in values(item) {
                let Some((target, object)) =
                    target.and_then(|name| Some((name, context.scope.object(name)?.clone())))
                else {
                    self.other_values([value].into_iter(), &context);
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
