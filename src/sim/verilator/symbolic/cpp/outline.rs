//! Finds the classes, constants and functions in Verilator's output.

use std::collections::HashMap;

use super::parser::{CppParser, end_of_statement, simple_type};
use super::syntax::{CppDeclaration, CppStatement, CppType};

#[derive(Default)]
pub(crate) struct CppOutline<'a> {
    /// The data members of each class and struct.
    pub classes: HashMap<&'a str, Vec<CppDeclaration<'a>>>,
    /// Verilator's pool of constants.
    pub constants: HashMap<&'a str, CppType<'a>>,
    /// By class, `::` and name.
    functions: HashMap<String, CppFunction<'a>>,
    /// The instance that each pointer leads to, by the pointer's own instance and its name.
    pub pointers: HashMap<(&'a str, &'a str), &'a str>,
}

pub(crate) struct CppFunction<'a> {
    /// `None` if it is not a plain type.
    pub result: Option<CppType<'a>>,
    parameters: &'a [&'a str],
    body: &'a [&'a str],
}

impl<'a> CppFunction<'a> {
    /// `None` if any of them cannot be read.
    pub(crate) fn parameters(&self) -> Option<Vec<CppDeclaration<'a>>> {
        let mut parameters = Vec::new();
        let (mut start, mut depth) = (0, 0);
        for (index, token) in self.parameters.iter().chain(&[","]).enumerate() {
            depth += i32::from(*token == "<") - i32::from(*token == ">");
            if *token == "," && depth == 0 && index > start {
                parameters.push(CppParser::new(&self.parameters[start..index]).declaration()?);
                start = index + 1;
            }
        }
        if start < self.parameters.len() {
            return None;
        }
        Some(parameters)
    }

    pub(crate) fn body(&self) -> CppStatement<'a> {
        CppParser::new(self.body).statement()
    }
}

impl<'a> CppOutline<'a> {
    pub(crate) fn of(tokens: &'a [&'a str]) -> Self {
        let mut outline = Self::default();
        for item in items(tokens) {
            let brace = item.iter().position(|token| *token == "{");
            let (head, body) = item.split_at(brace.unwrap_or(item.len()));
            match head {
                ["extern", "const", rest @ ..] => {
                    if let Some(constant) = CppParser::new(rest).declaration() {
                        outline.constants.insert(constant.name, constant.cpp_type);
                    }
                }
                _ if body.is_empty() => {}
                ["class", "alignas", "(", _, ")", name, ..] | ["class" | "struct", name, ..] => {
                    outline.classes.insert(name, members(body));
                }
                _ => outline.add_function(head, body),
            }
        }
        for window in tokens.windows(7) {
            if let [instance, ".", pointer, "=", "&", target, ";"] = *window {
                outline.pointers.insert((instance, pointer), target);
            }
        }
        outline
    }

    pub(crate) fn member(&self, class: &str, name: &str) -> Option<&CppDeclaration<'a>> {
        let members = self.classes.get(class)?;
        members.iter().find(|member| member.name == name)
    }

    /// `class` is empty for a plain function.
    pub(crate) fn function(&self, class: &str, name: &str) -> Option<&CppFunction<'a>> {
        self.functions.get(&format!("{class}::{name}"))
    }

    fn add_function(&mut self, head: &'a [&'a str], body: &'a [&'a str]) {
        let Some(bracket) = head.iter().position(|token| *token == "(") else {
            return;
        };
        let (before, key) = match &head[..bracket] {
            [before @ .., class, "::", name] => (before, format!("{class}::{name}")),
            [before @ .., name] => (before, format!("::{name}")),
            [] => return,
        };
        if let [parameters @ .., ")"] = &head[bracket + 1..] {
            let function = CppFunction {
                result: before.iter().find_map(|token| simple_type(token)),
                parameters,
                body,
            };
            self.functions.insert(key, function);
        }
    }
}

/// Splits `tokens` after each `;` and `}` that leaves no bracket open.
fn items<'a>(mut tokens: &'a [&'a str]) -> Vec<&'a [&'a str]> {
    let mut items = Vec::new();
    while !tokens.is_empty() {
        let (item, rest) = tokens.split_at(end_of_statement(tokens, 0));
        items.push(item);
        tokens = rest;
    }
    items
}

/// The data members in the `body` of a class, which has its braces.
fn members<'a>(body: &'a [&'a str]) -> Vec<CppDeclaration<'a>> {
    let mut found = Vec::new();
    for mut item in items(body.get(1..body.len() - 1).unwrap_or_default()) {
        while let ["public" | "private", ":", rest @ ..] | ["static" | "constexpr", rest @ ..] =
            item
        {
            item = rest;
        }
        match item {
            // Verilator parts a long list of members into nameless structs.
            ["struct", "{", ..] => found.extend(members(&item[1..])),
            [kind, "(", name, ",", left, ",", right, ..] => {
                found.extend(port(kind, name, left, right));
            }
            _ => found.extend(CppParser::new(item).declaration()),
        }
    }
    found
}

/// A port is declared by a macro, as in `VL_IN8(clock,0,0)`.
fn port<'a>(kind: &str, name: &'a str, left: &str, right: &str) -> Option<CppDeclaration<'a>> {
    let (is_input, size) = match kind.strip_prefix("VL_IN") {
        Some(size) => (true, size),
        None => (false, kind.strip_prefix("VL_OUT")?),
    };
    let bits = left.parse::<u32>().ok()?.abs_diff(right.parse().ok()?) + 1;
    let cpp_type = match size.trim_start_matches("OUT") {
        "8" => CppType::Number { bytes: 1, bits },
        "16" => CppType::Number { bytes: 2, bits },
        "" => CppType::Number { bytes: 4, bits },
        "64" => CppType::Number { bytes: 8, bits },
        "W" => CppType::Array(Box::new(simple_type("IData")?), bits.div_ceil(32) as usize),
        _ => return None,
    };
    Some(CppDeclaration {
        name,
        cpp_type,
        is_alias: false,
        is_input,
    })
}
