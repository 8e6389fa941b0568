//! What a mixed design needs of Verilog's text: how a module is instantiated from VHDL, and how it
//! instantiates a VHDL entity. No tool can elaborate either before the other side has a stub.

use super::arguments::DEFINED_MACRO;
use super::parse::{Preprocessed, StagedTexts, bracket_end, parse_modules, split_at_commas};
use super::source::CompileList;
use crate::circuit::{Design, Direction, Language, SimulatorNeeds, Unit, UnitOutline};
use crate::project::Sources;
use crate::text::verilog_lexer::{Token, TokenKind};

/// A module's parameters and ports, in their order.
pub(crate) struct ModuleHeader {
    pub name: String,
    pub parameters: Vec<(String, ParameterForm)>,
    pub ports: Vec<HeaderPort>,
    /// Whether it, or anything below it, may give an output `z`.
    pub may_float: bool,
}

/// What a parameter's declaration suggests that it holds.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum ParameterForm {
    Number,
    Real,
    Vector,
    Text,
}

pub(crate) struct HeaderPort {
    pub name: String,
    pub direction: Direction,
    pub is_vector: bool,
}

/// One instance, in the tokens of a file as the user wrote it.
pub(crate) struct InstanceText<'t, 'a> {
    pub name: &'t Token<'a>,
    /// Whether it has a range, and so shares its vectors out among several copies.
    pub is_array: bool,
    /// The names of the parameters that `#(...)` or `defparam` sets.
    pub parameters: Vec<&'t Token<'a>>,
    pub connections: Vec<ConnectionText<'t, 'a>>,
    /// The bracket that ends the connections.
    pub end: &'t Token<'a>,
}

pub(crate) struct ConnectionText<'t, 'a> {
    /// `None` for a connection by position.
    pub port: Option<&'t Token<'a>>,
    /// For `.port` and `.*`, this is the token of `port`.
    pub actual: &'t [Token<'a>],
}

/// The header of `module`, whose files `list` has staged. `None` if it cannot be read.
pub(super) fn header(
    sources: &Sources,
    module: &UnitOutline,
    list: &CompileList,
) -> Option<ModuleHeader> {
    let design = Design {
        language: Language::Verilog,
        units: vec![Unit::new(&module.name, module.location)],
        files: list.files.clone(),
        needs: SimulatorNeeds::default(),
        remarks: Vec::new(),
    };
    let mut texts = StagedTexts::of(sources, &design);
    texts.define(DEFINED_MACRO, "1");
    let tokens = Preprocessed::of(&texts)?.tokens;
    let mut modules = parse_modules(&tokens).into_iter();
    let parsed = modules.find(|it| it.name == module.name)?;
    let mut ports = Vec::new();
    for name in &parsed.ports {
        let variable = &parsed.variables[parsed.variable_named(name, parsed.header_end)?];
        let is_plain = |token: &Token| {
            matches!(
                token.text,
                b"wire" | b"reg" | b"logic" | b"bit" | b"tri" | b"var"
            )
        };
        let data_type = &tokens[variable.declaration.data_type.clone()];
        ports.push(HeaderPort {
            name: name.clone(),
            direction: variable.direction?,
            is_vector: !data_type.iter().all(is_plain),
        });
    }
    let mut files = list.files.iter();
    let holds_vhdl = !list.undefined.is_empty() || files.any(|&it| sources.file(it).is_stub);
    Some(ModuleHeader {
        name: parsed.name,
        parameters: parameters(&tokens[parsed.span]),
        ports,
        may_float: holds_vhdl || tokens.iter().any(is_tri_state),
    })
}

fn is_tri_state(token: &Token) -> bool {
    let has_z = token.kind != TokenKind::Word && token.text.iter().any(|it| b"zZ".contains(it));
    let is_number = token.text.contains(&b'\'') && !token.text.starts_with(b"\"");
    has_z && is_number || token.text.starts_with(b"bufif") || token.text.starts_with(b"notif")
}

/// The parameters that an instance can set, from all the tokens of a module.
fn parameters(tokens: &[Token]) -> Vec<(String, ParameterForm)> {
    let mut found = Vec::new();
    let header_end = tokens.iter().position(|it| it.is(";")).unwrap_or(0);
    for (index, token) in tokens.iter().enumerate() {
        let list = if index < header_end && token.is("#") {
            index + 2..bracket_end(tokens, index + 1).unwrap_or(index + 3) - 1
        } else if index > header_end && token.is("parameter") {
            let length = tokens[index..].iter().position(|it| it.is(";"));
            index..index + length.unwrap_or(0)
        } else {
            continue;
        };
        // A type holds for the names that follow it.
        let mut declared: &[Token] = &[];
        for part in split_at_commas(tokens, list) {
            let part = &tokens[part];
            let equals = part.iter().position(|it| it.is("=")).unwrap_or(part.len());
            let Some((name, before)) = part[..equals].split_last() else {
                continue;
            };
            if !before.is_empty() {
                declared = before;
            }
            if !declared.iter().any(|it| it.is("localparam")) {
                found.push((name.name(), form(declared, &part[equals..])));
            }
        }
    }
    found
}

fn form(declared: &[Token], default: &[Token]) -> ParameterForm {
    let has = |word: &str| declared.iter().any(|it| it.is(word));
    let is_real = |token: &Token| token.kind == TokenKind::Number && token.text.contains(&b'.');
    if has("string") || default.iter().any(|it| it.text.starts_with(b"\"")) {
        ParameterForm::Text
    } else if has("real") || default.iter().any(is_real) {
        ParameterForm::Real
    } else if has("[") {
        ParameterForm::Vector
    } else {
        ParameterForm::Number
    }
}

/// The instances of `module` among the `tokens` of one file.
pub(crate) fn instances<'t, 'a>(
    tokens: &'t [Token<'a>],
    module: &str,
) -> Vec<InstanceText<'t, 'a>> {
    let is = |index: usize, text: &str| tokens.get(index).is_some_and(|it| it.is(text));
    let mut found = Vec::new();
    for (index, token) in tokens.iter().enumerate().skip(1) {
        if !token.is(module) || is(index - 1, ".") || is(index - 1, "module") {
            continue;
        }
        let mut next = index + 1;
        let mut parameters = Vec::new();
        if is(next, "#") {
            let end = bracket_end(tokens, next + 1).unwrap_or(next + 2);
            let given = connections(tokens, next + 2..end - 1);
            parameters.extend(given.iter().filter_map(|it| it.port));
            next = end;
        }
        while let Some(name) = tokens.get(next).filter(|it| it.kind == TokenKind::Word) {
            let mut open = next + 1;
            if is(open, "[") {
                open = bracket_end(tokens, open).unwrap_or(open);
            }
            let (true, Some(end)) = (is(open, "("), bracket_end(tokens, open)) else {
                break;
            };
            found.push(InstanceText {
                name,
                is_array: open > next + 1,
                parameters: [std::mem::take(&mut parameters), defparams(tokens, name)].concat(),
                connections: connections(tokens, open + 1..end - 1),
                end: &tokens[end - 1],
            });
            if !is(end, ",") {
                break;
            }
            next = end + 1;
        }
    }
    found
}

fn connections<'t, 'a>(
    tokens: &'t [Token<'a>],
    list: std::ops::Range<usize>,
) -> Vec<ConnectionText<'t, 'a>> {
    let mut found = Vec::new();
    for part in split_at_commas(tokens, list) {
        let mut part = &tokens[part];
        // An `ifdef` may stand before a connection by name.
        if part
            .first()
            .is_some_and(|it| it.kind == TokenKind::Directive)
            && let Some(dot) = part.iter().position(|it| it.is("."))
        {
            part = &part[dot..];
        }
        let (port, actual) = match part {
            [dot, port] if dot.is(".") => (Some(port), &part[1..]),
            [dot, port, _, actual @ .., _] if dot.is(".") => (Some(port), actual),
            _ => (None, part),
        };
        found.push(ConnectionText { port, actual });
    }
    found
}

/// The `P` of each `instance.P =`.
fn defparams<'t, 'a>(tokens: &'t [Token<'a>], instance: &Token) -> Vec<&'t Token<'a>> {
    let mut names = Vec::new();
    for [before, owner, dot, name, equals] in tokens.array_windows() {
        let is_listed = before.is("defparam") || before.is(",");
        if is_listed && owner.text == instance.text && dot.is(".") && equals.is("=") {
            names.push(name);
        }
    }
    names
}
