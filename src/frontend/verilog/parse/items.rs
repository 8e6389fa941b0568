//! Finds the modules in preprocessed tokens, and reads their items.

use super::cursor::{ModuleParser, bracket_end, find_outside_brackets, split_at_commas};
use super::declarations::{direction_of, is_net_type};
use super::tree::{
    AssignmentSpans, Connection, Module, ModuleInstance, Operator, ProceduralBlock, ProcessKind,
    Span, Subroutine,
};
use crate::circuit::Direction;
use crate::text::verilog_lexer::Token;

/// Every module and package that has a header and an end.
pub(crate) fn parse_modules(tokens: &[Token]) -> Vec<Module> {
    let mut modules = Vec::new();
    let mut start = None;
    for (index, token) in tokens.iter().enumerate() {
        match token.text {
            b"module" | b"macromodule" => start = Some(index),
            b"package" if start.is_none() => start = Some(index),
            b"endmodule" | b"endpackage" => {
                if let Some(start) = start.take() {
                    modules.extend(parse_module(tokens, start..index));
                }
            }
            _ => {}
        }
    }
    modules
}

fn parse_module(tokens: &[Token], span: Span) -> Option<Module> {
    let mut parser = ModuleParser {
        tokens: &tokens[..span.end],
        at: span.start + 1,
        module: Module {
            scopes: vec![span.clone()],
            span,
            ..Module::default()
        },
        open_scopes: Vec::new(),
        depth: 0,
    };
    parser.header()?;
    parser.items();
    Some(parser.module)
}

impl ModuleParser<'_, '_> {
    fn header(&mut self) -> Option<()> {
        if matches!(self.text(self.at), b"automatic" | b"static") {
            self.at += 1;
        }
        self.module.name = self.tokens.get(self.at)?.name();
        self.at += 1;
        while self.accept("import") {
            self.through_semicolon()?;
        }
        if self.accept("#") {
            self.parentheses()?;
        }
        let ports = self.parentheses().unwrap_or_default();
        self.through_semicolon()?;
        while matches!(self.text(self.at), b"timeunit" | b"timeprecision") {
            self.through_semicolon()?;
        }
        self.module.header_end = self.at - 1;

        for port in split_at_commas(self.tokens, ports.clone()) {
            let end = find_outside_brackets(self.tokens, port.clone(), "=").unwrap_or(port.end);
            let name = self.last_word(port.start..end).unwrap_or(port.start);
            self.module.ports.push(self.tokens[name].name());
        }
        if ports
            .clone()
            .any(|index| direction_of(self.text(index)).is_some())
        {
            self.declare_list(ports, self.module.header_end, None);
        }
        Some(())
    }

    fn items(&mut self) {
        // For each generate block that is open, whether it is in a loop.
        let mut blocks: Vec<bool> = Vec::new();
        let mut follows_for = false;
        while self.at < self.tokens.len() {
            let start = self.at;
            let is_repeated = follows_for || blocks.last() == Some(&true);
            follows_for = false;
            if self.text(start) == b"begin" {
                self.open_scope();
                blocks.push(is_repeated);
                self.at += 1;
                self.skip_label();
            } else if self.accept("end") {
                self.skip_label();
                self.close_scope();
                blocks.pop();
            } else if self.accept("for") || self.accept("if") || self.accept("case") {
                follows_for = is_repeated || self.text(start) == b"for";
                self.parentheses();
            } else if self.item(is_repeated).is_none() {
                self.open_scopes.truncate(blocks.len());
                self.depth = 0;
                if self.text(start).starts_with(b"always") {
                    self.module.unread_blocks.push(start);
                }
                self.at = start + 1;
                self.skip_unknown_item();
            }
        }
    }

    fn item(&mut self, is_repeated: bool) -> Option<()> {
        let word = self.text(self.at);
        match word {
            b";" | b"generate" | b"endgenerate" | b"else" | b"endcase" | b"default" | b":" => {
                self.at += 1;
            }
            b"(" => self.at = bracket_end(self.tokens, self.at)?,
            b"always" | b"always_ff" | b"always_comb" | b"always_latch" | b"initial" => {
                self.process(is_repeated)?;
            }
            b"assign" => self.continuous_assignments()?,
            b"task" | b"function" => self.subroutine()?,
            b"and" | b"nand" | b"or" | b"nor" | b"xor" | b"xnor" | b"buf" | b"not" | b"bufif0"
            | b"bufif1" | b"notif0" | b"notif1" => self.gates()?,
            b"specify" | b"property" | b"sequence" | b"class" | b"covergroup" | b"clocking" => {
                let end = [b"end", word].concat();
                let mut rest = self.at..self.tokens.len();
                self.at = rest.find(|&index| self.text(index) == end)? + 1;
            }
            b"assert" | b"assume" | b"cover" | b"final" => {
                self.accept("final");
                self.statement()?;
            }
            _ if self.is_at_constant_or_type() => {
                self.through_semicolon()?;
            }
            _ if is_net_type(word) => self.declaration()?,
            _ if self.is_at_instance() => self.instances()?,
            _ if self.is_at_declaration() => self.declaration()?,
            _ => return None,
        }
        Some(())
    }

    /// Steps to where the next item may start. The choices of a generate `case` go this way too.
    fn skip_unknown_item(&mut self) {
        while !matches!(
            self.text(self.at),
            b"" | b";" | b":" | b"begin" | b"end" | b"always" | b"assign" | b"initial"
        ) {
            self.at = bracket_end(self.tokens, self.at).unwrap_or(self.at + 1);
        }
    }

    fn process(&mut self, is_repeated: bool) -> Option<()> {
        let keyword = self.at;
        self.at += 1;
        let mut trigger = None;
        let kind = match self.text(keyword) {
            b"initial" => ProcessKind::Initial,
            b"always_comb" | b"always_latch" => ProcessKind::Combinational,
            _ if self.text(self.at) == b"@" => {
                let events = &trigger.insert(self.trigger()?).events;
                if events.iter().any(|event| event.edge.is_some()) {
                    ProcessKind::Clocked
                } else {
                    ProcessKind::Combinational
                }
            }
            _ => ProcessKind::FreeRunning,
        };
        let body = self.statement()?;
        self.module.processes.push(ProceduralBlock {
            kind,
            keyword,
            trigger,
            body,
            is_repeated,
        });
        Some(())
    }

    /// Steps over a strength, such as `(weak0, weak1)`.
    fn skip_strength(&mut self) {
        let word = self.text(self.at + 1);
        if matches!(
            word.split_last(),
            Some((
                b'0' | b'1',
                b"supply" | b"strong" | b"pull" | b"weak" | b"highz"
            ))
        ) {
            self.parentheses();
        }
    }

    fn continuous_assignments(&mut self) -> Option<()> {
        self.at += 1;
        self.skip_strength();
        let delay = self.delay();
        for part in split_at_commas(self.tokens, self.through_semicolon()?) {
            let mut assignment = self.assignment(part)?;
            assignment.delay = delay.clone();
            self.declare_implicit_net(assignment.target.clone());
            self.module.assignments.push(assignment);
        }
        Some(())
    }

    /// A gate counts as an assignment to its first terminal. Its value starts with the comma, so
    /// that it is not taken for a plain copy.
    fn gates(&mut self) -> Option<()> {
        self.at += 1;
        self.skip_strength();
        let delay = self.delay();
        for gate in split_at_commas(self.tokens, self.through_semicolon()?) {
            let open = find_outside_brackets(self.tokens, gate.clone(), "(")?;
            let comma = find_outside_brackets(self.tokens, open + 1..gate.end, ",")?;
            self.declare_implicit_net(open + 1..comma);
            self.module.assignments.push(AssignmentSpans {
                target: open + 1..comma,
                operator: Operator::Blocking,
                delay: delay.clone(),
                value: comma..gate.end - 1,
            });
        }
        Some(())
    }

    fn is_at_instance(&self) -> bool {
        let has_name =
            self.is_word(self.at + 1) && self.text(self.selects_end(self.at + 2)) == b"(";
        self.is_word(self.at) && (has_name || self.text(self.at + 1) == b"#")
    }

    fn instances(&mut self) -> Option<()> {
        let module = self.tokens[self.at].name();
        self.at += 1;
        // Parameters have the form of a delay.
        self.delay();
        for span in split_at_commas(self.tokens, self.through_semicolon()?) {
            let open = find_outside_brackets(self.tokens, span.clone(), "(")?;
            let mut connections = Vec::new();
            for part in split_at_commas(self.tokens, open + 1..span.end - 1) {
                connections.push(self.connection(part));
            }
            self.module.instances.push(ModuleInstance {
                module: module.clone(),
                span,
                connections,
            });
        }
        Some(())
    }

    fn connection(&mut self, part: Span) -> Connection {
        if part.len() < 2 || self.text(part.start) != b"." {
            self.declare_implicit_net(part.clone());
            return Connection::ByPosition(part);
        }
        let port = self.tokens[part.start + 1].name();
        if port == "*" {
            return Connection::Wildcard;
        }
        if part.len() < 4 {
            return Connection::SameName(port);
        }
        let actual = part.start + 3..part.end - 1;
        self.declare_implicit_net(actual.clone());
        Connection::ByName(port, actual)
    }

    fn subroutine(&mut self) -> Option<()> {
        let start = self.at;
        let end_keyword = [b"end", self.text(start)].concat();
        let scope = self.scope();
        let first_variable = self.module.variables.len();
        self.open_scope();
        self.depth += 1;
        let header = self.through_semicolon()?;
        let name = self.last_word(header.clone())?;
        if self.text(name + 1) == b"(" {
            self.declare_list(name + 2..header.end - 1, header.end, Some(Direction::Input));
        }
        let mut body = Vec::new();
        while self.text(self.at) != end_keyword {
            body.push(self.statement()?);
        }
        self.at += 1;
        self.skip_label();
        self.depth -= 1;
        self.close_scope();
        let own_variables = self.module.variables[first_variable..].iter();
        let directions = own_variables.filter_map(|variable| variable.direction);
        self.module.subroutines.push(Subroutine {
            name,
            span: start..self.at,
            scope,
            directions: directions.collect(),
            body,
        });
        Some(())
    }
}
