//! Reads the declarations of ports, nets and variables.

use super::cursor::{ModuleParser, bracket_end, find_outside_brackets, split_at_commas};
use super::tree::{AssignmentSpans, DeclarationSpans, Operator, Span, Variable};
use crate::circuit::Direction;

impl ModuleParser<'_, '_> {
    /// Whether a type and a name are next, as in `reg [3:0] n` or `state_t state`.
    pub(super) fn is_at_declaration(&self) -> bool {
        let after_type = self.selects_end(self.name_end(self.at));
        let has_braces = self.text(self.at + 1) == b"{"
            && matches!(self.text(self.at), b"enum" | b"struct" | b"union");
        self.is_word(self.at) && (self.is_word(after_type) || has_braces)
    }

    pub(super) fn is_at_constant_or_type(&self) -> bool {
        matches!(
            self.text(self.at),
            b"parameter" | b"localparam" | b"typedef" | b"genvar" | b"import" | b"defparam"
        )
    }

    /// Reads a declaration up to its `;`.
    pub(super) fn declaration(&mut self) -> Option<()> {
        let list = self.through_semicolon()?;
        self.declare_list(list.clone(), list.end, None);
        Some(())
    }

    /// Declares each name of a list such as `input a, b, output reg [1:0] c = 0`. `end` is the `;`
    /// after it, and `direction` holds until the list gives one.
    pub(super) fn declare_list(
        &mut self,
        list: Span,
        end: usize,
        mut direction: Option<Direction>,
    ) {
        let mut data_type = list.start..list.start;
        for part in split_at_commas(self.tokens, list) {
            let equals = find_outside_brackets(self.tokens, part.clone(), "=");
            let head = part.start..equals.unwrap_or(part.end);
            let Some(name) = self.last_word(head.clone()) else {
                continue;
            };
            if name > part.start {
                data_type = part.start..name;
            }
            for index in part.start..name {
                if let Some(given) = direction_of(self.text(index)) {
                    direction = Some(given);
                    data_type.start = index + 1;
                }
            }
            let mut dimensions = Vec::new();
            let mut open = name + 1;
            while open < head.end
                && let Some(after) = bracket_end(self.tokens, open)
            {
                dimensions.push(open + 1..after - 1);
                open = after;
            }
            let declaration = DeclarationSpans {
                declarator: name..part.end,
                data_type: data_type.clone(),
                dimensions,
                port_end: direction.and(Some(end)),
            };
            self.declare(direction, declaration);
            if self.depth == 0 && is_net_type(self.text(data_type.start)) {
                self.add_net_parts(part, name, equals);
            }
        }
    }

    /// The delay and the assignment of `wire #1 a = b`.
    fn add_net_parts(&mut self, part: Span, name: usize, equals: Option<usize>) {
        if let Some(hash) = find_outside_brackets(self.tokens, part.start..name, "#") {
            self.module.net_delays.push(hash..name);
        }
        if let Some(equals) = equals {
            self.module.assignments.push(AssignmentSpans {
                target: name..name + 1,
                operator: Operator::Blocking,
                delay: None,
                value: equals + 1..part.end,
            });
        }
    }

    /// The last word of `span` that is outside any bracket.
    pub(super) fn last_word(&self, span: Span) -> Option<usize> {
        let mut last = None;
        let mut index = span.start;
        while index < span.end {
            if self.is_word(index) {
                last = Some(index);
            }
            index = bracket_end(self.tokens, index).unwrap_or(index + 1);
        }
        last
    }

    fn declare(&mut self, direction: Option<Direction>, declaration: DeclarationSpans) {
        let name = self.tokens[declaration.declarator.start].name();
        let scope = self.scope();
        let has_range = |declaration: &DeclarationSpans| {
            let data_type = &self.tokens[declaration.data_type.clone()];
            data_type.iter().any(|token| token.is("["))
        };
        let namesakes = self.module.variables_by_name.entry(name.clone());
        let namesakes = namesakes.or_default();
        for &index in namesakes.iter() {
            let earlier = &mut self.module.variables[index];
            if earlier.scope != scope {
                continue;
            }
            // A port may be declared twice, as in `output [7:0] q; reg [7:0] q;`.
            earlier.direction = earlier.direction.or(direction);
            if direction.is_none() && (has_range(&declaration) || !has_range(&earlier.declaration))
            {
                earlier.declaration = declaration;
            }
            return;
        }
        namesakes.push(self.module.variables.len());
        self.module.variables.push(Variable {
            name,
            scope,
            is_local: self.depth > 0,
            direction,
            declaration,
        });
    }

    /// Declares the net that a lone name in a connection or an assignment stands for, if nothing
    /// else does. A parameter becomes a net that nothing drives, which is as good.
    pub(super) fn declare_implicit_net(&mut self, span: Span) {
        if span.len() != 1
            || !self.is_word(span.start)
            || self.module.variable_at(self.tokens, span.start).is_some()
        {
            return;
        }
        let declaration = DeclarationSpans {
            data_type: span.start..span.start,
            declarator: span,
            dimensions: Vec::new(),
            port_end: None,
        };
        self.declare(None, declaration);
    }
}

pub(super) fn direction_of(word: &[u8]) -> Option<Direction> {
    match word {
        b"input" => Some(Direction::Input),
        b"output" => Some(Direction::Output),
        b"inout" | b"ref" => Some(Direction::Inout),
        _ => None,
    }
}

pub(crate) fn is_net_type(word: &[u8]) -> bool {
    matches!(
        word,
        b"wire" | b"tri" | b"tri0" | b"tri1" | b"uwire" | b"wand" | b"wor"
    )
}
