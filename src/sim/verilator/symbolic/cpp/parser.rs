//! Parses declarations, statements and expressions. Each function gives `None` for what it does not
//! know.

use super::lexer::{commented_width, is_name};
use super::syntax::{CppDeclaration, CppExpression, CppStatement, CppType};

/// The binary operators, from the loosest to the tightest.
const PRECEDENCE: [&[&str]; 10] = [
    &["||"],
    &["&&"],
    &["|"],
    &["^"],
    &["&"],
    &["==", "!="],
    &["<", "<=", ">", ">="],
    &["<<", ">>"],
    &["+", "-"],
    &["*", "/", "%"],
];
const LAMBDA_START: [&str; 7] = ["(", "[", "&", "]", "(", ")", "{"];
/// The chain of `else if` for a `case` is as deep as it has arms.
const MAX_DEPTH: usize = 8_000;

pub(super) struct CppParser<'t, 'a> {
    tokens: &'t [&'a str],
    next: usize,
    depth: usize,
}

impl<'t, 'a> CppParser<'t, 'a> {
    pub(super) fn new(tokens: &'t [&'a str]) -> Self {
        Self {
            tokens,
            next: 0,
            depth: 0,
        }
    }

    fn peek(&self, ahead: usize) -> &'a str {
        self.tokens.get(self.next + ahead).copied().unwrap_or("")
    }

    fn take(&mut self) -> &'a str {
        let token = self.peek(0);
        self.next += 1;
        token
    }

    fn accept(&mut self, token: &str) -> bool {
        let is_there = self.peek(0) == token;
        self.next += usize::from(is_there);
        is_there
    }

    fn expect(&mut self, token: &str) -> Option<()> {
        if self.accept(token) { Some(()) } else { None }
    }

    fn name(&mut self) -> Option<&'a str> {
        let name = self.take();
        if is_name(name) { Some(name) } else { None }
    }

    /// A type and a name, which must end the tokens or come before `;` or `=`.
    pub(super) fn declaration(&mut self) -> Option<CppDeclaration<'a>> {
        self.accept("const");
        let cpp_type = self.cpp_type()?;
        let mut is_alias = false;
        while matches!(self.peek(0), "*" | "&" | "const" | "__restrict") {
            is_alias |= self.take() != "const";
        }
        let name = self.name()?;
        self.accept("VL_ATTR_UNUSED");
        if !matches!(self.peek(0), "" | ";" | "=") {
            return None;
        }
        Some(CppDeclaration {
            name,
            cpp_type,
            is_alias,
            is_input: false,
        })
    }

    fn cpp_type(&mut self) -> Option<CppType<'a>> {
        let mut name = self.name()?;
        while self.accept("::") {
            name = self.name()?;
        }
        let mut cpp_type = match name {
            "VlWide" | "VlTriggerVec" => {
                self.expect("<")?;
                let count = self.count()?;
                if name == "VlWide" {
                    CppType::Array(Box::new(simple_type("IData")?), count)
                } else {
                    CppType::Triggers(count)
                }
            }
            "VlUnpacked" => {
                self.expect("<")?;
                let element = self.cpp_type()?;
                self.expect(",")?;
                CppType::Array(Box::new(element), self.count()?)
            }
            _ => simple_type(name).unwrap_or(CppType::Named(name)),
        };
        if let Some(width) = commented_width(self.peek(0)) {
            self.next += 1;
            if let CppType::Number { bits, .. } = &mut cpp_type {
                *bits = width.min(*bits);
            }
        }
        Some(cpp_type)
    }

    /// The last argument of a template.
    fn count(&mut self) -> Option<usize> {
        let count = self.take().parse().ok()?;
        self.expect(">")?;
        Some(count)
    }

    /// A statement that cannot be read is passed over.
    pub(super) fn statement(&mut self) -> CppStatement<'a> {
        let (start, depth) = (self.next, self.depth);
        self.depth += 1;
        let statement = self.known_statement();
        self.depth = depth;
        statement.unwrap_or_else(|| {
            self.next = end_of_statement(self.tokens, start);
            CppStatement::Unreadable
        })
    }

    fn known_statement(&mut self) -> Option<CppStatement<'a>> {
        if self.depth > MAX_DEPTH {
            return None;
        }
        let start = self.next;
        let statement = match self.take() {
            "{" => return self.block(),
            "if" => return self.if_statement(),
            "while" => {
                return Some(CppStatement::Loop {
                    condition: self.bracketed()?,
                    body: Box::new(self.statement()),
                    tests_first: true,
                });
            }
            "for" => return self.for_loop(),
            ";" | "VL_DEBUG_IF" => {
                self.next = end_of_statement(self.tokens, start);
                return Some(CppStatement::Block(Vec::new()));
            }
            label if self.accept(":") => return Some(CppStatement::Label(label)),
            "do" => {
                let body = Box::new(self.statement());
                self.expect("while")?;
                CppStatement::Loop {
                    condition: self.bracketed()?,
                    body,
                    tests_first: false,
                }
            }
            "goto" => CppStatement::Goto(self.name()?),
            "break" => CppStatement::Goto("break"),
            "return" if self.peek(0) == ";" => CppStatement::Return(None),
            "return" => CppStatement::Return(Some(self.expression()?)),
            _ => {
                self.next = start;
                self.simple_statement()?
            }
        };
        self.expect(";")?;
        Some(statement)
    }

    fn block(&mut self) -> Option<CppStatement<'a>> {
        let mut statements = Vec::new();
        while !self.accept("}") {
            self.tokens.get(self.next)?;
            statements.push(self.statement());
        }
        Some(CppStatement::Block(statements))
    }

    fn if_statement(&mut self) -> Option<CppStatement<'a>> {
        let condition = self.bracketed()?;
        let if_true = self.statement();
        let mut if_false = CppStatement::Block(Vec::new());
        if self.accept("else") {
            if_false = self.statement();
        }
        Some(CppStatement::If(
            condition,
            Box::new(if_true),
            Box::new(if_false),
        ))
    }

    fn for_loop(&mut self) -> Option<CppStatement<'a>> {
        self.expect("(")?;
        let start = self.statement();
        let condition = self.expression()?;
        self.expect(";")?;
        let step = self.simple_statement()?;
        self.expect(")")?;
        let repeat = CppStatement::Loop {
            condition,
            body: Box::new(CppStatement::Block(vec![self.statement(), step])),
            tests_first: true,
        };
        Some(CppStatement::Block(vec![start, repeat]))
    }

    /// A declaration, an assignment or a call, without its `;`.
    fn simple_statement(&mut self) -> Option<CppStatement<'a>> {
        let start = self.next;
        if let Some(declaration) = self.declaration() {
            let mut value = None;
            if self.accept("=") {
                value = Some(self.expression()?);
            }
            return Some(CppStatement::Declare(declaration, value));
        }
        self.next = start;
        if self.accept("++") {
            return Some(CppStatement::Increment(self.expression()?));
        }
        let left = self.expression()?;
        if self.accept("=") {
            return Some(CppStatement::Assign(left, self.expression()?));
        }
        Some(CppStatement::Evaluate(left))
    }

    fn bracketed(&mut self) -> Option<CppExpression<'a>> {
        self.expect("(")?;
        let expression = self.expression()?;
        self.expect(")")?;
        Some(expression)
    }

    fn expression(&mut self) -> Option<CppExpression<'a>> {
        self.depth += 1;
        if self.depth > MAX_DEPTH {
            return None;
        }
        let mut expression = self.binary(0)?;
        if self.accept("?") {
            let if_true = Box::new(self.expression()?);
            self.expect(":")?;
            let if_false = Box::new(self.expression()?);
            expression = CppExpression::Conditional(Box::new(expression), if_true, if_false);
        }
        self.depth -= 1;
        Some(expression)
    }

    /// An expression whose operators are at `min_level` of [`PRECEDENCE`] or tighter.
    fn binary(&mut self, min_level: usize) -> Option<CppExpression<'a>> {
        let mut left = self.unary()?;
        while let Some(level) = PRECEDENCE.iter().position(|it| it.contains(&self.peek(0)))
            && level >= min_level
        {
            let operator = self.take();
            let right = self.binary(level + 1)?;
            left = CppExpression::Binary(operator, Box::new(left), Box::new(right));
        }
        Some(left)
    }

    fn unary(&mut self) -> Option<CppExpression<'a>> {
        if matches!(self.peek(0), "~" | "!" | "-" | "&" | "*") {
            let operator = self.take();
            return Some(CppExpression::Unary(operator, Box::new(self.unary()?)));
        }
        if (self.peek(0), self.peek(2)) == ("(", ")")
            && let Some(cpp_type) = simple_type(self.peek(1))
        {
            self.next += 3;
            return Some(CppExpression::Cast(cpp_type, Box::new(self.unary()?)));
        }
        let mut expression = self.primary()?;
        loop {
            expression = if self.accept(".") || self.accept("->") {
                CppExpression::Member(Box::new(expression), self.name()?)
            } else if self.accept("[") {
                let index = self.expression()?;
                self.expect("]")?;
                CppExpression::Index(Box::new(expression), Box::new(index))
            } else if self.accept("(") {
                CppExpression::Call(Box::new(expression), self.arguments()?)
            } else {
                return Some(expression);
            };
        }
    }

    fn primary(&mut self) -> Option<CppExpression<'a>> {
        let rest = self.tokens.get(self.next..)?;
        if rest.starts_with(&LAMBDA_START) {
            self.next += LAMBDA_START.len();
            let statements = Box::new(self.block()?);
            for token in ["(", ")", ","] {
                self.expect(token)?;
            }
            let value = Box::new(self.expression()?);
            self.expect(")")?;
            return Some(CppExpression::After(statements, value));
        }
        if self.peek(0) == "(" {
            return self.bracketed();
        }
        let token = self.take();
        if token.starts_with(|first: char| first.is_ascii_digit() || matches!(first, '"' | '\'')) {
            // The suffix that makes a `std::string`.
            self.accept("s");
            return Some(CppExpression::Literal(token));
        }
        if !is_name(token) {
            return None;
        }
        if self.accept("::") {
            return Some(CppExpression::Scoped(token, self.name()?));
        }
        Some(CppExpression::Name(token))
    }

    fn arguments(&mut self) -> Option<Vec<CppExpression<'a>>> {
        let mut arguments = Vec::new();
        while !self.accept(")") {
            if !arguments.is_empty() {
                self.expect(",")?;
            }
            arguments.push(self.expression()?);
        }
        Some(arguments)
    }
}

pub(super) fn simple_type(name: &str) -> Option<CppType<'_>> {
    let bytes = match name {
        "CData" => 1,
        "SData" => 2,
        // Verilator has an `int` only to count the rounds of a loop.
        "IData" | "EData" | "int" => 4,
        "QData" => 8,
        "bool" => return Some(CppType::Bool),
        "double" => return Some(CppType::Real),
        "void" => return Some(CppType::Named(name)),
        _ => return None,
    };
    let bits = 8 * bytes;
    Some(CppType::Number { bytes, bits })
}

/// The position after the first `;` or `}` from `start` on that leaves no bracket open.
pub(super) fn end_of_statement(tokens: &[&str], start: usize) -> usize {
    let mut depth = 0;
    for (index, token) in tokens.iter().enumerate().skip(start) {
        match *token {
            "(" | "[" | "{" => depth += 1,
            ")" | "]" | "}" => depth -= 1,
            _ => {}
        }
        if depth <= 0 && matches!(*token, ";" | "}") {
            return index + 1;
        }
    }
    tokens.len()
}
