//! The state that the changes to one module share.

use super::facts::{DesignFacts, ModuleFacts};
use super::flow::{Node, SignalFlow};
use super::warnings::{Habit, Warnings};
use crate::frontend::verilog::parse::{Module, Span, TokenEdits};
use crate::text::verilog_lexer::Token;

/// Edits one module. Each kind of change adds its methods in a file of its own.
pub(super) struct ModuleAdapter<'p, 'a> {
    pub design: &'p DesignFacts<'p, 'a>,
    pub flow: &'p SignalFlow,
    /// The module's place in `design`.
    pub index: usize,
    pub facts: &'p ModuleFacts,
    pub module: &'p Module,
    pub tokens: &'p [Token<'a>],
    pub edits: &'p mut TokenEdits,
    pub warnings: &'p mut Warnings,
}

impl ModuleAdapter<'_, '_> {
    pub(super) fn warn(&mut self, habit: Habit, token: usize, message: String) {
        self.warnings
            .add(habit, self.design.code.location(token), message);
    }

    /// The code of `span` as it is written, on one line.
    pub(super) fn spelling(&self, span: &Span) -> String {
        TokenEdits::default().render(self.tokens, span)
    }

    /// A variable's name as code, which keeps the backslash of an escaped one.
    pub(super) fn code_name(&self, variable: usize) -> String {
        let name = self.module.variables[variable].declaration.declarator.start;
        self.spelling(&(name..name + 1))
    }

    pub(super) fn node(&self, variable: usize) -> Node {
        self.flow.node(self.index, variable)
    }

    pub(super) fn warn_of_unread_blocks(&mut self) {
        for &token in &self.module.unread_blocks {
            let message = "lcdsim cannot follow this block, so it was run as it is written";
            self.warn(Habit::NotAdapted, token, message.into());
        }
    }
}
