//! What one Verilog file defines and mentions.

use std::collections::{BTreeSet, HashMap};
use std::ops::Range;

use super::fixups;
use super::ports::has_ports;
use super::syntax::{after_group, is_keyword, split_group, starts_with};
use crate::text::edit::Edit;
use crate::text::verilog_lexer::{Token, TokenKind, code_tokens};

#[derive(Debug, Default)]
pub(super) struct FileScan {
    pub definitions: Vec<VerilogDefinition>,
    pub macros_defined: BTreeSet<String>,
    /// Directives count as macros here.
    pub macros_used: BTreeSet<String>,
    /// The words outside any definition.
    pub file_scope_words: BTreeSet<String>,
}

/// A module, interface, program, primitive or package.
#[derive(Debug)]
pub(super) struct VerilogDefinition {
    pub name: String,
    pub line: u32,
    pub is_module: bool,
    pub has_ports: bool,
    /// The definition's text, if it has its end keyword and could be left out without upsetting an
    /// `ifdef` or losing a `define`.
    pub removable_span: Option<Range<usize>>,
    pub words: BTreeSet<String>,
    pub instantiations: Vec<Instantiation>,
    pub fixups: Vec<Edit>,
}

#[derive(Clone, Debug)]
pub(crate) struct Instantiation {
    pub module: String,
    pub line: u32,
    /// The offset where a name would go, if the instance has none.
    pub nameless_at: Option<usize>,
    /// The parameters that are set by name, in `#(...)` or by `defparam`.
    pub parameters: Vec<String>,
    /// The ports that are connected by name.
    pub ports: Vec<String>,
}

/// The parameters that `defparam` sets, by instance.
type Defparams<'a> = HashMap<&'a [u8], Vec<String>>;

impl FileScan {
    pub(super) fn of(source: &[u8]) -> Self {
        let tokens: Vec<Token> = code_tokens(source).collect();
        let mut scan = Self::default();
        let mut follows_define = false;
        for token in &tokens {
            if token.kind == TokenKind::Word && follows_define {
                scan.macros_defined.insert(token.name());
            } else if token.kind == TokenKind::Directive {
                scan.macros_used.insert(token.name());
            }
            follows_define = token.is("`define");
        }
        let mut rest = tokens.as_slice();
        while let Some(first) = rest.first() {
            if let Some(extent) = definition_extent(rest) {
                scan.definitions
                    .extend(definition(&rest[..extent.length], extent.is_closed));
                rest = &rest[extent.length..];
            } else {
                if first.kind == TokenKind::Word {
                    scan.file_scope_words.insert(first.name());
                }
                rest = &rest[1..];
            }
        }
        scan
    }

    pub(super) fn mentions(&self, word: &str) -> bool {
        self.file_scope_words.contains(word)
            || self
                .definitions
                .iter()
                .any(|definition| definition.words.contains(word))
    }
}

struct DefinitionExtent {
    /// In tokens.
    length: usize,
    /// Whether the end keyword was found.
    is_closed: bool,
}

/// `None` if `tokens` do not start with a definition.
fn definition_extent(tokens: &[Token]) -> Option<DefinitionExtent> {
    let end_keyword = match tokens[0].text {
        b"module" | b"macromodule" => "endmodule",
        b"interface" => "endinterface",
        b"program" => "endprogram",
        b"primitive" => "endprimitive",
        b"package" => "endpackage",
        _ => return None,
    };
    let name = tokens.get(1)?.text;
    for (index, token) in tokens.iter().enumerate().skip(1) {
        let after = &tokens[index + 1..];
        if token.is(end_keyword) {
            let label_length = if starts_with(after, ":") {
                after.len().min(2)
            } else {
                0
            };
            return Some(DefinitionExtent {
                length: index + 1 + label_length,
                is_closed: true,
            });
        }
        // A header may stand twice, under `ifdef` and `else`. Another name means that `endmodule`
        // was forgotten.
        if token.is("module") && after.first().is_some_and(|next| next.text != name) {
            return Some(DefinitionExtent {
                length: index,
                is_closed: false,
            });
        }
    }
    Some(DefinitionExtent {
        length: tokens.len(),
        is_closed: false,
    })
}

fn definition(tokens: &[Token], is_closed: bool) -> Option<VerilogDefinition> {
    let has_lifetime = matches!(tokens.get(1)?.text, b"automatic" | b"static");
    let name_index = if has_lifetime { 2 } else { 1 };
    let name = tokens.get(name_index)?;
    if name.kind != TokenKind::Word {
        return None;
    }
    let body = &tokens[name_index + 1..];
    let removable_span = if is_closed && has_no_outside_effect(tokens) {
        Some(tokens[0].span.start..tokens[tokens.len() - 1].span.end)
    } else {
        None
    };
    let words = body.iter().filter(|token| token.kind == TokenKind::Word);
    Some(VerilogDefinition {
        name: name.name(),
        line: name.line,
        is_module: tokens[0].text.ends_with(b"module"),
        has_ports: has_ports(body),
        removable_span,
        words: words.map(Token::name).collect(),
        instantiations: instantiations(body),
        fixups: fixups::edits(body),
    })
}

/// Whether `tokens` define no macro, and have as many `endif` as `ifdef` directives.
fn has_no_outside_effect(tokens: &[Token]) -> bool {
    let mut open_conditionals = 0;
    for token in tokens {
        match token.text {
            b"`ifdef" | b"`ifndef" => open_conditionals += 1,
            b"`endif" => open_conditionals -= 1,
            b"`define" => return false,
            _ => {}
        }
    }
    open_conditionals == 0
}

fn instantiations(body: &[Token]) -> Vec<Instantiation> {
    let mut defparams = Defparams::new();
    for [instance, dot, parameter, equals] in body.array_windows() {
        if dot.is(".") && equals.is("=") {
            defparams
                .entry(instance.text)
                .or_default()
                .push(parameter.name());
        }
    }
    let mut tasks = BTreeSet::new();
    for [keyword, name] in body.array_windows() {
        if matches!(keyword.text, b"task" | b"automatic" | b"void") {
            tasks.insert(name.name());
        }
    }
    let mut instances = Vec::new();
    for index in 1..body.len() {
        let Some(instance) = instantiation(body, index, &defparams) else {
            continue;
        };
        let is_task_call = instance.nameless_at.is_some() && tasks.contains(&instance.module);
        if !is_task_call {
            instances.push(instance);
        }
    }
    instances
}

/// Matches `module [#(...)] [name] [[...]] (...)` at `index`.
fn instantiation(body: &[Token], index: usize, defparams: &Defparams) -> Option<Instantiation> {
    let previous = &body[index - 1];
    let module = &body[index];
    let mut rest = &body[index + 1..];
    let next = rest.first()?;
    let may_follow_module = next.kind == TokenKind::Word || next.is("#") || next.is("(");
    let is_label = index >= 2
        && previous.is(":")
        && matches!(body[index - 2].text, b"begin" | b"end" | b"fork");
    let is_in_other_construct = matches!(
        previous.text,
        b"." | b"function" | b"task" | b"automatic" | b"#" | b"@"
    );
    if !may_follow_module || is_label || is_in_other_construct || !is_name(module) {
        return None;
    }

    let mut parameters = Vec::new();
    if next.is("#") {
        let (group, after) = split_group(&rest[1..]);
        parameters = dotted_names(group);
        // A single value needs no brackets: `#8`.
        rest = if group.is_empty() {
            after.get(1..)?
        } else {
            after
        };
    }

    let name = rest.first()?;
    let is_named = is_name(name);
    let starts_a_statement = matches!(
        previous.text,
        b";" | b"end" | b"endcase" | b"endgenerate" | b"endfunction" | b"endtask"
    );
    if is_named {
        if let Some(set_by_defparam) = defparams.get(name.text) {
            parameters.extend_from_slice(set_by_defparam);
        }
        rest = &rest[1..];
        if starts_with(rest, "[") {
            rest = after_group(rest);
        }
    } else if !starts_a_statement {
        return None;
    }

    let (ports, after) = split_group(rest);
    // A named instance counts even with a typing error in it, so that its module is not then taken
    // for the top.
    if !starts_with(ports, "(") || (!is_named && !starts_with(after, ";")) {
        return None;
    }
    Some(Instantiation {
        module: module.name(),
        line: module.line,
        nameless_at: if is_named {
            None
        } else {
            Some(ports[0].span.start)
        },
        parameters,
        ports: dotted_names(ports),
    })
}

fn is_name(token: &Token) -> bool {
    token.kind == TokenKind::Word && token.text[0] != b'$' && !is_keyword(token)
}

/// The `a` and `b` of `(.a(x), .b(y))`.
fn dotted_names(group: &[Token]) -> Vec<String> {
    let mut names = Vec::new();
    for [before, dot, name] in group.array_windows() {
        if matches!(before.text, b"(" | b",") && dot.is(".") {
            names.push(name.name());
        }
    }
    names
}
