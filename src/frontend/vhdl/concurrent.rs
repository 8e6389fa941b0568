//! Reads the concurrent statements of a unit, and goes into its blocks and `generate` statements.

use vhdl_lang::ast::{
    ConcurrentStatement, Conditionals, GenerateBody, InstantiatedUnit, LabeledConcurrentStatement,
};

use super::declare::UnitReader;
use super::facts::{InstanceStatement, StatementContext};
use super::scope::ObjectKind;
use super::types::Type;
use super::value::StaticValue;

impl<'a> UnitReader<'a, '_> {
    pub fn concurrent(
        &mut self,
        statements: &'a [LabeledConcurrentStatement],
        context: &StatementContext<'a>,
    ) {
        for LabeledConcurrentStatement { label, statement } in statements {
            let label = match &label.tree {
                Some(label) => self.facts.text.spelling(label.token),
                None => String::new(),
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
                    self.facts.instances.push(InstanceStatement {
                        label,
                        statement: instance,
                        range,
                        name,
                        context: context.clone(),
                    });
                }
                ConcurrentStatement::ProcedureCall(call) => {
                    self.call(&call.call, context);
                }
                ConcurrentStatement::Block(block) => {
                    let mut inner = labelled_region(context, &label);
                    self.declarations(&block.decl, &mut inner);
                    self.concurrent(&block.statements, &inner);
                }
                ConcurrentStatement::ForGenerate(generate) => {
                    let copies = match context.scope.discrete_range(&generate.discrete_range) {
                        Some(range) => context.copies.saturating_mul(range.width()),
                        None => 0,
                    };
                    let mut inner = StatementContext {
                        repeated: true,
                        copies,
                        ..labelled_region(context, &label)
                    };
                    self.object(
                        &generate.index_name.tree,
                        ObjectKind::Constant,
                        &Type::Other,
                        None,
                        &mut inner,
                    );
                    self.generate(&generate.body, inner);
                }
                ConcurrentStatement::IfGenerate(generate) => {
                    self.if_generate(&generate.conds, &label, context);
                }
                ConcurrentStatement::CaseGenerate(generate) => {
                    for alternative in &generate.sels.alternatives {
                        let mut inner = labelled_region(context, &label);
                        inner.perhaps_generated = true;
                        self.generate(&alternative.item, inner);
                    }
                }
                ConcurrentStatement::Assert(_) => {}
            }
        }
    }

    fn if_generate(
        &mut self,
        branches: &'a Conditionals<GenerateBody>,
        label: &str,
        context: &StatementContext<'a>,
    ) {
        let mut rest_is_dormant = context.not_generated;
        let mut is_undecided = context.perhaps_generated;
        for branch in &branches.conditionals {
            let value = context.scope.value(branch.condition.as_ref());
            let mut inner = labelled_region(context, label);
            inner.not_generated = rest_is_dormant || value == Some(StaticValue::Level(false));
            is_undecided |= value.is_none();
            inner.perhaps_generated = is_undecided;
            self.generate(&branch.item, inner);
            rest_is_dormant |= value == Some(StaticValue::Level(true));
        }
        if let Some((body, _)) = &branches.else_item {
            let mut inner = labelled_region(context, label);
            inner.not_generated = rest_is_dormant;
            inner.perhaps_generated = is_undecided;
            self.generate(body, inner);
        }
    }

    fn generate(&mut self, body: &'a GenerateBody, mut context: StatementContext<'a>) {
        if let Some((declarations, _)) = &body.decl {
            self.declarations(declarations, &mut context);
        }
        self.concurrent(&body.statements, &context);
    }
}

/// The context inside a block or a generate statement.
fn labelled_region<'a>(context: &StatementContext<'a>, label: &str) -> StatementContext<'a> {
    StatementContext {
        path: format!("{}{label}.", context.path),
        ..context.inner()
    }
}
