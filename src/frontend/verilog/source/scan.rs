//! What a Verilog file defines and names. This only chooses the files to hand to a simulator, which does the parsing.

use std::collections::{BTreeSet, HashMap};
use std::ops::Range;

use super::lexer::{Kind, Token};
use super::{lexer, mend};
use crate::text::edit::Edit;

/// Words that can stand where a module's or an instance's name would.
const KEYWORDS: &str = "always always_comb always_ff always_latch and assert assign assume automatic begin bit buf \
    bufif0 bufif1 byte case casex casez cover default disable do else end endcase endfunction endgenerate endtask for \
    foreach forever fork function generate if initial inout input int integer interface join logic longint macromodule \
    modport module nand negedge nor not notif0 notif1 or output posedge priority program property pulldown pullup real \
    reg repeat return sequence shortint signed static string task time tran unique unsigned void wait while wire xnor xor";

#[derive(Debug, Default)]
pub struct Scan {
    pub definitions: Vec<Definition>,
    /// The insides of strings that may be paths.
    pub paths: Vec<(Range<usize>, Purpose)>,
    pub macros_defined: BTreeSet<String>,
    pub macros_used: BTreeSet<String>,
    /// Words outside any definition.
    pub loose_words: BTreeSet<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Purpose {
    Include,
    Memory,
    Unknown,
}

/// A module, interface, program, primitive or package.
#[derive(Debug)]
pub struct Definition {
    pub name: String,
    pub line: u32,
    pub is_module: bool,
    pub has_ports: bool,
    /// Its text, if it is closed and could be left out without upsetting an `ifdef` or losing a `define`.
    pub span: Option<Range<usize>>,
    pub words: BTreeSet<String>,
    pub instantiations: Vec<Instantiation>,
    pub(crate) mends: Vec<Edit>,
}

#[derive(Clone, Debug)]
pub struct Instantiation {
    pub module: String,
    pub line: u32,
    /// Where a name would go, if the instance has none.
    pub nameless_at: Option<usize>,
    /// Those set by name, in `#(...)` or by `defparam`.
    pub parameters: Vec<String>,
    /// Those connected by name.
    pub ports: Vec<String>,
}

/// The parameters that `defparam` sets, by instance.
type Overrides<'a> = HashMap<&'a [u8], Vec<String>>;

impl Scan {
    pub fn of(source: &[u8]) -> Self {
        let tokens: Vec<Token> = lexer::tokens(source)
            .filter(|token| token.kind != Kind::Comment)
            .collect();
        let mut scan = Self::default();
        for (index, token) in tokens.iter().enumerate() {
            let before = |steps: usize, text: &str| {
                index
                    .checked_sub(steps)
                    .is_some_and(|at| tokens[at].is(text))
            };
            match token.kind {
                Kind::String if token.text.len() > 2 && !token.text.contains(&b'\n') => {
                    let purpose = if before(1, "`include") {
                        Purpose::Include
                    } else if before(2, "$readmemh") || before(2, "$readmemb") {
                        Purpose::Memory
                    } else {
                        Purpose::Unknown
                    };
                    scan.paths
                        .push((token.span.start + 1..token.span.end - 1, purpose));
                }
                Kind::Word if before(1, "`define") => {
                    drop(scan.macros_defined.insert(token.name()))
                }
                Kind::Directive => drop(scan.macros_used.insert(token.name())),
                _ => {}
            }
        }
        let mut rest = &tokens[..];
        while let Some(first) = rest.first() {
            let length = definition_length(rest);
            match length {
                Some((length, closed)) => {
                    scan.definitions.extend(definition(&rest[..length], closed))
                }
                None if first.kind == Kind::Word => drop(scan.loose_words.insert(first.name())),
                None => {}
            }
            rest = &rest[length.map_or(1, |(length, _)| length)..];
        }
        scan
    }
}

/// If a definition starts here: how many tokens it has, and whether its end was found.
fn definition_length(tokens: &[Token]) -> Option<(usize, bool)> {
    let closer = match tokens[0].text {
        b"module" | b"macromodule" => "endmodule",
        b"interface" => "endinterface",
        b"program" => "endprogram",
        b"primitive" => "endprimitive",
        b"package" => "endpackage",
        _ => return None,
    };
    let name = tokens.get(1)?.text;
    // A header may stand twice, under `ifdef` and `else`. Another name means that `endmodule` was forgotten.
    let ends = |&at: &usize| {
        tokens[at].is(closer)
            || (tokens[at].is("module") && tokens.get(at + 1).is_some_and(|next| next.text != name))
    };
    Some(match (1..tokens.len()).find(ends) {
        Some(end) if !tokens[end].is(closer) => (end, false),
        Some(end) if tokens.get(end + 1).is_some_and(|next| next.is(":")) => {
            (tokens.len().min(end + 3), true)
        }
        Some(end) => (end + 1, true),
        None => (tokens.len(), false),
    })
}

fn definition(tokens: &[Token], closed: bool) -> Option<Definition> {
    let name_at = if tokens.get(1)?.is("automatic") || tokens[1].is("static") {
        2
    } else {
        1
    };
    let name = tokens.get(name_at).filter(|name| name.kind == Kind::Word)?;
    let body = &tokens[name_at + 1..];
    let count = |texts: &[&str]| {
        tokens
            .iter()
            .filter(|token| texts.iter().any(|text| token.is(text)))
            .count()
    };
    let mut overrides = Overrides::new();
    for four in body
        .windows(4)
        .filter(|four| four[1].is(".") && four[3].is("="))
    {
        overrides
            .entry(four[0].text)
            .or_default()
            .push(four[2].name());
    }
    let mut instantiations: Vec<_> = (1..body.len())
        .filter_map(|at| instantiation(body, at, &overrides))
        .collect();
    let declarations = body
        .windows(2)
        .filter(|two| matches!(two[0].text, b"task" | b"automatic" | b"void"));
    let tasks: BTreeSet<String> = declarations.map(|two| two[1].name()).collect();
    instantiations.retain(|found| found.nameless_at.is_none() || !tasks.contains(&found.module));
    let removable =
        closed && count(&["`ifdef", "`ifndef"]) == count(&["`endif"]) && count(&["`define"]) == 0;
    Some(Definition {
        name: name.name(),
        line: name.line,
        is_module: tokens[0].text.ends_with(b"module"),
        has_ports: has_ports(body),
        span: removable.then(|| tokens[0].span.start..tokens[tokens.len() - 1].span.end),
        words: body
            .iter()
            .filter(|token| token.kind == Kind::Word)
            .map(Token::name)
            .collect(),
        instantiations,
        mends: mend::edits(body),
    })
}

fn has_ports(mut header: &[Token]) -> bool {
    while header.first().is_some_and(|token| token.is("import")) {
        header = &header[header
            .iter()
            .position(|token| token.is(";"))
            .map_or(header.len(), |end| end + 1)..];
    }
    if header.first().is_some_and(|token| token.is("#")) {
        header = split_group(&header[1..]).1;
    }
    header
        .first()
        .is_some_and(|token| token.kind == Kind::Directive)
        || split_group(header).0.len() > 2
}

/// The bracketed group at the start, if there is one, and what follows it.
pub(crate) fn split_group<'a, 'b>(tokens: &'a [Token<'b>]) -> (&'a [Token<'b>], &'a [Token<'b>]) {
    let mut depth = 0;
    for (index, token) in tokens.iter().enumerate() {
        match token.text {
            b"(" | b"[" => depth += 1,
            b")" | b"]" if depth == 1 => return tokens.split_at(index + 1),
            b")" | b"]" if depth > 1 => depth -= 1,
            _ if depth == 0 || token.is(";") => return tokens.split_at(index),
            _ => {}
        }
    }
    (tokens, &[])
}

pub(crate) fn is_keyword(token: &Token) -> bool {
    KEYWORDS.split(' ').any(|keyword| token.is(keyword))
}

/// Matches `module [#(...)] [name] [[...]] (...)`.
fn instantiation(body: &[Token], at: usize, overrides: &Overrides) -> Option<Instantiation> {
    let is_name =
        |token: &Token| token.kind == Kind::Word && token.text[0] != b'$' && !is_keyword(token);
    let (previous, module, mut rest) = (&body[at - 1], &body[at], &body[at + 1..]);
    let is_label =
        at >= 2 && previous.is(":") && matches!(body[at - 2].text, b"begin" | b"end" | b"fork");
    let inside_other = [".", "function", "task", "automatic", "#", "@"]
        .iter()
        .any(|text| previous.is(text));
    let may_follow = rest
        .first()
        .is_some_and(|next| next.kind == Kind::Word || next.is("#") || next.is("("));
    if !may_follow || is_label || inside_other || !is_name(module) {
        return None;
    }
    let mut parameters = Vec::new();
    if rest.first()?.is("#") {
        let (group, after) = split_group(&rest[1..]);
        parameters = dotted_names(group);
        rest = if group.is_empty() {
            after.get(1..)?
        } else {
            after
        };
    }
    let name = rest.first().filter(|token| is_name(token));
    if name.is_some() {
        rest = if rest.get(1)?.is("[") {
            split_group(&rest[1..]).1
        } else {
            &rest[1..]
        };
    } else if !matches!(
        previous.text,
        b";" | b"end" | b"endcase" | b"endgenerate" | b"endfunction" | b"endtask"
    ) {
        return None;
    }
    let (ports, after) = split_group(rest);
    // A named instance counts even with a slip in it, so that its module is not then taken for the top.
    if !ports.first()?.is("(") || (name.is_none() && !after.first()?.is(";")) {
        return None;
    }
    parameters.extend(
        name.and_then(|name| overrides.get(name.text))
            .into_iter()
            .flatten()
            .cloned(),
    );
    let nameless_at = name.is_none().then_some(ports[0].span.start);
    Some(Instantiation {
        module: module.name(),
        line: module.line,
        nameless_at,
        parameters,
        ports: dotted_names(ports),
    })
}

/// The `a` and `b` of `(.a(x), .b(y))`.
fn dotted_names(group: &[Token]) -> Vec<String> {
    let named = group
        .windows(3)
        .filter(|three| matches!(three[0].text, b"(" | b",") && three[1].is("."));
    named.map(|three| three[2].name()).collect()
}
