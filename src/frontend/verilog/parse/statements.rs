//! Reads the statements of `always` and `initial` blocks, tasks and functions.

use super::cursor::{ModuleParser, bracket_end, split_at, split_at_commas};
use super::tree::{
    AssignmentSpans, Event, EventControl, EventEdge, Operator, Span, Statement, StatementKind,
};

/// How deep statements may nest. A chain of `else if` counts as one.
const MAX_NESTING: usize = 100;

impl ModuleParser<'_, '_> {
    pub(super) fn statement(&mut self) -> Option<Statement> {
        if self.depth > MAX_NESTING {
            return None;
        }
        let start = self.at;
        self.depth += 1;
        let kind = self.statement_kind();
        self.depth -= 1;
        Some(Statement {
            kind: kind?,
            span: start..self.at,
        })
    }

    fn statement_kind(&mut self) -> Option<StatementKind> {
        self.skip_attributes();
        self.skip_prefixes();
        // In Verilog-2005, a variable may have the name of one of SystemVerilog's keywords.
        if self.is_word(self.at) && matches!(self.text(self.at + 1), b"=" | b"<") {
            return self.simple_statement();
        }
        match self.text(self.at) {
            b"begin" | b"fork" => self.block(),
            b"if" | b"assert" | b"assume" | b"cover" => self.if_chain(),
            b"case" | b"casex" | b"casez" => self.case(),
            b"for" => self.for_loop(),
            b"while" | b"repeat" | b"foreach" | b"forever" | b"do" => self.other_loop(),
            b"#" => Some(StatementKind::Delay(self.delay()?, self.inner()?)),
            b"@" => Some(StatementKind::Wait(self.trigger()?.span, self.inner()?)),
            b"wait" if self.text(self.at + 1) == b"(" => {
                let keyword = self.at;
                self.at += 1;
                self.parentheses()?;
                Some(StatementKind::Wait(keyword..self.at, self.inner()?))
            }
            b"" | b"end" | b"endcase" | b"else" | b"endtask" | b"endfunction" | b"always" => None,
            b"return" | b"disable" | b"assign" | b"deassign" | b"force" | b"release" => {
                self.other()
            }
            _ if self.is_at_constant_or_type() => self.other(),
            _ if self.is_at_declaration() => {
                self.declaration()?;
                Some(StatementKind::Other)
            }
            _ => self.simple_statement(),
        }
    }

    /// Steps over a statement's label, and over `unique` and `priority`.
    fn skip_prefixes(&mut self) {
        if self.is_word(self.at)
            && !matches!(self.text(self.at), b"begin" | b"fork")
            && self.text(self.at + 1) == b":"
            && self.text(self.at + 2) != b":"
        {
            self.at += 2;
        }
        if matches!(self.text(self.at), b"unique" | b"unique0" | b"priority")
            && self.is_word(self.at + 1)
        {
            self.at += 1;
        }
    }

    fn inner(&mut self) -> Option<Box<Statement>> {
        Some(Box::new(self.statement()?))
    }

    fn other(&mut self) -> Option<StatementKind> {
        self.through_semicolon()?;
        Some(StatementKind::Other)
    }

    fn block(&mut self) -> Option<StatementKind> {
        self.open_scope();
        self.at += 1;
        self.skip_label();
        let mut statements = Vec::new();
        while !matches!(
            self.text(self.at),
            b"end" | b"join" | b"join_any" | b"join_none"
        ) {
            statements.push(self.statement()?);
        }
        self.at += 1;
        self.skip_label();
        self.close_scope();
        Some(StatementKind::Block(statements))
    }

    /// An assertion has the form of an `if`, whose first statement may be left out.
    fn if_chain(&mut self) -> Option<StatementKind> {
        let mut arms = Vec::new();
        let mut otherwise = None;
        loop {
            self.at += 1;
            self.accept("property");
            let condition = self.parentheses()?;
            let body = if self.text(self.at) == b"else" {
                Statement {
                    span: self.at..self.at,
                    kind: StatementKind::Other,
                }
            } else {
                self.statement()?
            };
            arms.push((condition, body));
            if !self.accept("else") {
                break;
            }
            if self.text(self.at) != b"if" {
                otherwise = Some(self.inner()?);
                break;
            }
        }
        Some(StatementKind::If { arms, otherwise })
    }

    fn case(&mut self) -> Option<StatementKind> {
        self.at += 1;
        let selector = self.parentheses()?;
        self.accept("inside");
        let mut arms = Vec::new();
        while !self.accept("endcase") {
            let mut choices = self.at..self.at;
            if !self.accept("default") {
                self.at = self.choices_end()?;
                choices.end = self.at;
            }
            self.accept(":");
            arms.push((choices, self.statement()?));
        }
        Some(StatementKind::Case { selector, arms })
    }

    /// The index of the `:` after the choices of a `case` arm.
    fn choices_end(&self) -> Option<usize> {
        let mut index = self.at;
        loop {
            match self.text(index) {
                b"" | b";" => return None,
                b":" if self.text(index + 1) == b":" => index += 2,
                b":" => return Some(index),
                _ => index = bracket_end(self.tokens, index).unwrap_or(index + 1),
            }
        }
    }

    fn for_loop(&mut self) -> Option<StatementKind> {
        self.open_scope();
        self.at += 1;
        let header = split_at(self.tokens, self.parentheses()?, ";");
        let [first, condition, last] = <[Span; 3]>::try_from(header).ok()?;
        let mut start = Vec::new();
        for mut part in split_at_commas(self.tokens, first) {
            // `int i = 0`.
            if self.is_word(self.selects_end(part.start + 1)) {
                self.declare_list(part.clone(), part.end, None);
                part.start = self.module.variables.last()?.declaration.declarator.start;
            }
            start.push(self.assignment(part)?);
        }
        let mut step = Vec::new();
        for part in split_at_commas(self.tokens, last) {
            step.push(self.assignment(part)?);
        }
        let body = self.inner()?;
        self.close_scope();
        Some(StatementKind::Loop {
            start,
            condition,
            step,
            body,
        })
    }

    fn other_loop(&mut self) -> Option<StatementKind> {
        let keyword = self.text(self.at);
        self.at += 1;
        let mut condition = self.at..self.at;
        if !matches!(keyword, b"forever" | b"do") {
            condition = self.parentheses()?;
        }
        let body = self.inner()?;
        if keyword == b"do" {
            condition = self.through_semicolon()?;
        }
        Some(StatementKind::Loop {
            start: Vec::new(),
            condition,
            step: Vec::new(),
            body,
        })
    }

    /// An assignment, a call, or a lone `;`.
    fn simple_statement(&mut self) -> Option<StatementKind> {
        let span = self.through_semicolon()?;
        // A macro that was not expanded may be a whole statement with no `;` after it.
        if self.text(span.start).starts_with(b"`") {
            return None;
        }
        if let Some(assignment) = self.assignment(span.clone()) {
            return Some(StatementKind::Assignment(assignment));
        }
        let after_name = self.name_end(span.start);
        let mut arguments = Vec::new();
        if !self.is_word(span.start) {
            return Some(StatementKind::Other);
        } else if bracket_end(self.tokens, after_name) == Some(span.end) {
            arguments = split_at_commas(self.tokens, after_name + 1..span.end - 1);
        } else if after_name != span.end {
            return Some(StatementKind::Other);
        }
        Some(StatementKind::Call {
            name: after_name - 1,
            arguments,
        })
    }

    /// Reads `span` as an assignment, and leaves the cursor where it is.
    pub(super) fn assignment(&mut self, span: Span) -> Option<AssignmentSpans> {
        let is_step = |index| {
            matches!(self.text(index), b"+" | b"-") && self.text(index + 1) == self.text(index)
        };
        let start = span.start + if is_step(span.start) { 2 } else { 0 };
        let target = start..self.target_end(start)?;
        if target.end > span.end {
            return None;
        }
        let mut assignment = AssignmentSpans {
            target: target.clone(),
            operator: Operator::Compound,
            delay: None,
            value: span.end..span.end,
        };
        if start > span.start || is_step(target.end) {
            return Some(assignment);
        }
        let equals = (target.end..span.end.min(target.end + 4))
            .take_while(|&index| !self.is_word(index) && self.text(index) != b"(")
            .find(|&index| self.text(index) == b"=")?;
        if equals == target.end {
            assignment.operator = Operator::Blocking;
        } else if equals == target.end + 1 && self.text(target.end) == b"<" {
            assignment.operator = Operator::NonBlocking;
        }
        let resume_at = self.at;
        self.at = equals + 1;
        assignment.delay = self.delay();
        assignment.value.start = self.at.min(span.end);
        self.at = resume_at;
        Some(assignment)
    }

    /// The end of `{a, b}`, or of a name with its selects and members.
    fn target_end(&self, start: usize) -> Option<usize> {
        if self.text(start) == b"{" {
            return bracket_end(self.tokens, start);
        }
        if !self.is_word(start) {
            return None;
        }
        let mut end = self.selects_end(self.name_end(start));
        while self.text(end) == b"." {
            end = self.selects_end(end + 2);
        }
        Some(end)
    }

    /// Reads the event control whose `@` is next.
    pub(super) fn trigger(&mut self) -> Option<EventControl> {
        let start = self.at;
        self.at += 1;
        let mut list = self.at..self.at + 1;
        if let Some(inside) = self.parentheses() {
            list = inside;
        } else if self.is_word(self.at) || self.text(self.at) == b"*" {
            self.at += 1;
        } else {
            return None;
        }
        let mut events = Vec::new();
        if self.text(list.start) != b"*" {
            for part in split_at_commas(self.tokens, list) {
                for entry in split_at(self.tokens, part, "or") {
                    events.push(self.event(entry)?);
                }
            }
        }
        Some(EventControl {
            span: start..self.at,
            events,
        })
    }

    fn event(&self, mut signal: Span) -> Option<Event> {
        // `@((posedge clk) or (negedge rst))`.
        while self.text(signal.start) == b"("
            && bracket_end(self.tokens, signal.start) == Some(signal.end)
        {
            signal = signal.start + 1..signal.end - 1;
        }
        let edge = match self.text(signal.start) {
            b"posedge" => Some(EventEdge::Rising),
            b"negedge" => Some(EventEdge::Falling),
            _ => None,
        };
        signal.start += usize::from(edge.is_some());
        if signal.is_empty() {
            return None;
        }
        Some(Event { edge, signal })
    }
}
