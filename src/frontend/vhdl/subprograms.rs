//! Reads functions and procedures into a unit's facts.

use std::ops::Range;

use vhdl_lang::HasTokenSpan;
use vhdl_lang::ast::{Mode, SubprogramBody, SubprogramSpecification};

use super::declare::UnitReader;
use super::facts::{Procedure, StatementContext, Subprogram};
use super::scope::ObjectKind;
use super::syntax;

impl<'a> UnitReader<'a, '_> {
    /// Records a procedure that is declared outside any process or subprogram. Others are ignored.
    pub fn procedure(
        &mut self,
        specification: &'a SubprogramSpecification,
        body: Option<Range<usize>>,
        context: &StatementContext<'a>,
    ) {
        if let SubprogramSpecification::Procedure(specification) = specification
            && context.is_concurrent()
        {
            let key = self
                .facts
                .text
                .spelling(specification.designator.tree.token)
                .to_lowercase();
            self.facts.procedures.push(Procedure {
                key,
                specification,
                body,
            });
        }
    }

    pub fn subprogram(&mut self, body: &'a SubprogramBody, context: &StatementContext<'a>) {
        let span = body.span();
        self.procedure(
            &body.specification,
            Some(self.facts.text.range(span)),
            context,
        );
        let (name, parameters, result) = match &body.specification {
            SubprogramSpecification::Procedure(procedure) => {
                (&procedure.designator, &procedure.parameter_list, None)
            }
            SubprogramSpecification::Function(function) => {
                let result = context.scope.type_named(&function.return_type.item);
                (&function.designator, &function.parameter_list, Some(result))
            }
        };
        let mut inner = StatementContext {
            in_subprogram: true,
            ..context.inner()
        };
        let mut formals = Vec::new();
        for (parameter, mode) in syntax::interface(parameters.as_ref()) {
            let kind = inner.scope.subtype(&mode.subtype_indication);
            let direction = match &mode.mode {
                Some(mode) => mode.item,
                None => Mode::In,
            };
            for ident in &parameter.idents {
                let object =
                    self.object(&ident.tree, ObjectKind::Parameter, &kind, None, &mut inner);
                formals.push((object, direction));
            }
        }
        self.declarations(&body.declarations, &mut inner);
        self.sequential(&body.statements, &inner);
        self.facts.subprograms.push(Subprogram {
            key: self.facts.text.spelling(name.tree.token).to_lowercase(),
            range: self.facts.text.range(span),
            parameters: formals,
            result,
            statements: &body.statements,
            context: inner,
        });
    }
}
