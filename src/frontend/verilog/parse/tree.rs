//! Modules and their statements. Every part is a span of the preprocessed tokens.

use std::collections::HashMap;
use std::ops::Range;

use crate::circuit::Direction;
use crate::text::verilog_lexer::{Token, TokenKind};

/// Indices of preprocessed tokens.
pub(crate) type Span = Range<usize>;

/// A module or a package. What its generate blocks hold is listed as its own.
#[derive(Default)]
pub(crate) struct Module {
    pub name: String,
    pub span: Span,
    /// The token after which a declaration of the whole module can be added.
    pub header_end: usize,
    pub ports: Vec<String>,
    pub variables: Vec<Variable>,
    /// The indices of the variables that have each name.
    pub variables_by_name: HashMap<String, Vec<usize>>,
    /// The extent of the module, and then of each block, task and function in it.
    pub scopes: Vec<Span>,
    pub processes: Vec<ProceduralBlock>,
    /// Continuous assignments, and gates.
    pub assignments: Vec<AssignmentSpans>,
    pub instances: Vec<ModuleInstance>,
    pub subroutines: Vec<Subroutine>,
    /// The delays in the declarations of nets.
    pub net_delays: Vec<Span>,
    /// The first token of each `always` block that could not be parsed.
    pub unread_blocks: Vec<usize>,
}

impl Module {
    /// The variable that the token at `index` names.
    pub(crate) fn variable_at(&self, tokens: &[Token], index: usize) -> Option<usize> {
        let token = tokens.get(index)?;
        let is_member = index > 0 && tokens[index - 1].is(".");
        if token.kind != TokenKind::Word || is_member {
            return None;
        }
        self.variable_named(&token.name(), index)
    }

    /// The variable that `name` means at the token `index`.
    pub(crate) fn variable_named(&self, name: &str, index: usize) -> Option<usize> {
        let scope_of = |variable: usize| &self.scopes[self.variables[variable].scope];
        let candidates = self.variables_by_name.get(name)?.iter().copied();
        candidates
            .filter(|&variable| scope_of(variable).contains(&index))
            .min_by_key(|&variable| scope_of(variable).len())
    }

    /// The task or function that the token at `index` names.
    pub(crate) fn subroutine_at(&self, tokens: &[Token], index: usize) -> Option<usize> {
        if index > 0 && tokens[index - 1].is(".") {
            return None;
        }
        self.subroutines.iter().position(|subroutine| {
            tokens[subroutine.name].text == tokens[index].text
                && self.scopes[subroutine.scope].contains(&index)
        })
    }
}

/// A variable or a net.
pub(crate) struct Variable {
    pub name: String,
    /// An index into [`Module::scopes`].
    pub scope: usize,
    /// Whether it belongs to a statement's block, a task or a function.
    pub is_local: bool,
    pub direction: Option<Direction>,
    pub declaration: DeclarationSpans,
}

pub(crate) struct DeclarationSpans {
    /// The name, with its dimensions and its initial value.
    pub declarator: Span,
    /// All between the direction, if there is one, and the first name.
    pub data_type: Span,
    /// What is between the brackets of each unpacked dimension.
    pub dimensions: Vec<Span>,
    /// For a port, the `;` that ends its declaration or the module's header.
    pub port_end: Option<usize>,
}

pub(crate) struct ProceduralBlock {
    pub kind: ProcessKind,
    /// The token `always` or `initial`.
    pub keyword: usize,
    pub trigger: Option<EventControl>,
    /// What follows the trigger.
    pub body: Statement,
    /// Whether it is in a generate loop.
    pub is_repeated: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ProcessKind {
    Initial,
    /// An `always` block that starts by waiting for an edge.
    Clocked,
    /// An `always` block that starts by waiting for any change, `always_comb` or `always_latch`.
    Combinational,
    /// An `always` block that starts with no event.
    FreeRunning,
}

/// The event control at the start of an `always` block.
pub(crate) struct EventControl {
    /// From the `@` on.
    pub span: Span,
    /// Empty for `@*`.
    pub events: Vec<Event>,
}

pub(crate) struct Event {
    pub edge: Option<EventEdge>,
    /// An edge's keyword is the token before this.
    pub signal: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum EventEdge {
    Rising,
    Falling,
}

pub(crate) struct Statement {
    pub span: Span,
    pub kind: StatementKind,
}

impl Statement {
    /// This statement and all within it.
    pub(crate) fn all(&self) -> Vec<&Self> {
        let mut all = vec![self];
        let mut next = 0;
        while let Some(&statement) = all.get(next) {
            match &statement.kind {
                StatementKind::Block(statements) => all.extend(statements),
                StatementKind::If { arms, otherwise } => {
                    all.extend(arms.iter().map(|(_, body)| body));
                    all.extend(otherwise.as_deref());
                }
                StatementKind::Case { arms, .. } => all.extend(arms.iter().map(|(_, body)| body)),
                StatementKind::Loop { body, .. }
                | StatementKind::Delay(_, body)
                | StatementKind::Wait(_, body) => all.push(body),
                _ => {}
            }
            next += 1;
        }
        all
    }
}

pub(crate) enum StatementKind {
    Block(Vec<Statement>),
    /// A chain of `if` and `else if`, each with its condition.
    If {
        arms: Vec<(Span, Statement)>,
        otherwise: Option<Box<Statement>>,
    },
    /// Each arm has its choices, of which `default` has none.
    Case {
        selector: Span,
        arms: Vec<(Span, Statement)>,
    },
    Loop {
        start: Vec<AssignmentSpans>,
        condition: Span,
        step: Vec<AssignmentSpans>,
        body: Box<Statement>,
    },
    Assignment(AssignmentSpans),
    /// The span starts with the `#`.
    Delay(Span, Box<Statement>),
    /// An event control or a `wait`.
    Wait(Span, Box<Statement>),
    /// A call of a task or a system task. `name` is a token.
    Call {
        name: usize,
        arguments: Vec<Span>,
    },
    /// A statement that may read what it names and assigns nothing, such as `return`.
    Other,
}

pub(crate) struct AssignmentSpans {
    pub target: Span,
    pub operator: Operator,
    /// From the `#` on.
    pub delay: Option<Span>,
    pub value: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Operator {
    /// `=`.
    Blocking,
    /// `+=`, `++` and the like, which also read their target.
    Compound,
    /// `<=`.
    NonBlocking,
}

pub(crate) struct ModuleInstance {
    pub module: String,
    pub span: Span,
    pub connections: Vec<Connection>,
}

pub(crate) enum Connection {
    ByPosition(Span),
    /// `.port(actual)`.
    ByName(String, Span),
    /// `.port`.
    SameName(String),
    /// `.*`.
    Wildcard,
}

/// A task or a function.
pub(crate) struct Subroutine {
    /// A token.
    pub name: usize,
    pub span: Span,
    /// The scope in which it can be called.
    pub scope: usize,
    /// Of its arguments, in order.
    pub directions: Vec<Direction>,
    pub body: Vec<Statement>,
}
