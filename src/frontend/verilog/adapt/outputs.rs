//! Tells the code that bears on a module's outputs from code that only checks or prints. FPGA tools
//! drop the latter, so nothing in it needs a warning.

use std::collections::{BTreeMap, BTreeSet};

use super::adapter::ModuleAdapter;
use super::effects::{Effects, Surroundings};
use crate::circuit::Direction;
use crate::frontend::verilog::parse::{Connection, Span, Statement, StatementKind};

/// The variables that an output of a module, or one of its instances, depends on.
pub(super) type OutputCone = BTreeSet<usize>;

impl<'p> ModuleAdapter<'p, '_> {
    pub(super) fn output_cone(&self) -> OutputCone {
        let mut pending = Vec::new();
        let mut inputs: BTreeMap<usize, BTreeSet<usize>> = BTreeMap::new();
        for (variable, declared) in self.module.variables.iter().enumerate() {
            let goes_out = matches!(
                declared.direction,
                Some(Direction::Output | Direction::Inout)
            );
            if goes_out && !declared.is_local {
                pending.push(variable);
            }
            let initial = self.variables_in(&declared.declaration.declarator);
            inputs.insert(variable, initial.into_iter().collect());
        }
        for instance in &self.module.instances {
            pending.extend(self.variables_in(&instance.span));
            for connection in &instance.connections {
                pending.extend(self.connected_by_name(
                    connection,
                    &instance.module,
                    &instance.span,
                ));
            }
        }
        for (&written, from) in self.all_effects().flat_map(|it| &it.inputs) {
            inputs.entry(written).or_default().extend(from);
        }
        for (process, analysis) in self.facts.each_process() {
            let trigger = process.trigger.iter().map(|it| &it.span);
            let events = trigger.chain(&analysis.effects.waits);
            let awaited: Vec<usize> = events.flat_map(|it| self.variables_in(it)).collect();
            for written in analysis.effects.written() {
                inputs.entry(written).or_default().extend(&awaited);
            }
        }
        let mut cone = OutputCone::new();
        while let Some(variable) = pending.pop() {
            if cone.insert(variable) {
                pending.extend(&inputs[&variable]);
            }
        }
        cone
    }

    /// The variables that `.port` or `.*` stands for, in an `instance` of `child`.
    fn connected_by_name(
        &self,
        connection: &Connection,
        child: &str,
        instance: &Span,
    ) -> Vec<usize> {
        let ports = match (connection, self.design.index_of(child)) {
            (Connection::SameName(port), _) => std::slice::from_ref(port),
            (Connection::Wildcard, Some(child)) => &self.design.modules[child].module.ports[..],
            _ => &[],
        };
        let named = |port: &String| self.module.variable_named(port, instance.start);
        ports.iter().filter_map(named).collect()
    }

    /// Whether the code at `token` has a say in the value of a variable of `cone`.
    pub(super) fn feeds(&self, cone: &OutputCone, token: usize) -> bool {
        let module = self.module;
        let writes_cone = |effects: &Effects| !effects.written().is_disjoint(cone);
        if module.instances.iter().any(|it| it.span.contains(&token)) {
            return true;
        }
        for (assignment, effects) in module.assignments.iter().zip(&self.facts.assignments) {
            if (assignment.target.start..assignment.value.end).contains(&token) {
                return writes_cone(effects);
            }
        }
        let statements = self.statements_beside(token);
        let Some(statement) = statements.iter().rfind(|it| it.span.contains(&token)) else {
            let declarator = |&it: &usize| &module.variables[it].declaration.declarator;
            return cone.iter().any(|it| declarator(it).contains(&token));
        };
        let Some(subroutine) = self.subroutine_around(token) else {
            let surroundings = Surroundings {
                tokens: self.tokens,
                module,
                all: &[],
            };
            return writes_cone(&Effects::of_statement(surroundings, statement));
        };
        let has_result = statement.all().iter().any(|inner| {
            matches!(inner.kind, StatementKind::Assignment(_)) || self.starts_with(inner, "return")
        });
        let mut callers = self.all_effects();
        has_result && callers.any(|it| it.subroutines.contains(&subroutine) && writes_cone(it))
    }

    /// The statements of the block, task or function that holds `token`, outer before inner.
    pub(super) fn statements_beside(&self, token: usize) -> Vec<&'p Statement> {
        let module = self.module;
        if let Some(subroutine) = self.subroutine_around(token) {
            let body = module.subroutines[subroutine].body.iter();
            return body.flat_map(Statement::all).collect();
        }
        let bodies = module.processes.iter().map(|it| &it.body);
        let around = bodies.filter(|body| body.span.contains(&token));
        around.flat_map(Statement::all).collect()
    }

    pub(super) fn subroutine_around(&self, token: usize) -> Option<usize> {
        let mut subroutines = self.module.subroutines.iter();
        subroutines.position(|it| it.span.contains(&token))
    }

    pub(super) fn starts_with(&self, statement: &Statement, keyword: &str) -> bool {
        !statement.span.is_empty() && self.tokens[statement.span.start].is(keyword)
    }

    /// The effects of each block and each continuous assignment.
    pub(super) fn all_effects(&self) -> impl Iterator<Item = &'p Effects> + use<'p> {
        let blocks = self.facts.processes.iter().map(|it| &it.effects);
        blocks.chain(&self.facts.assignments)
    }

    pub(super) fn variables_in(&self, span: &Span) -> Vec<usize> {
        let variable_at = |token| self.module.variable_at(self.tokens, token);
        span.clone().filter_map(variable_at).collect()
    }

    /// The variable whose value is read at `token`. `$bits(a)` and its like read none.
    pub(super) fn value_at(&self, token: usize) -> Option<usize> {
        let function = self.tokens[token.saturating_sub(2)].text;
        let is_measured = matches!(
            function,
            b"$bits" | b"$size" | b"$left" | b"$right" | b"$low" | b"$high"
        );
        let variable = self.module.variable_at(self.tokens, token)?;
        let declared = &self.module.variables[variable];
        // The parser takes a parameter in a port connection for an implicit net.
        let may_be_parameter = declared.direction.is_none()
            && declared.declaration.data_type.is_empty()
            && !self.flow.has_sources(self.node(variable));
        if is_measured || may_be_parameter {
            return None;
        }
        Some(variable)
    }
}
