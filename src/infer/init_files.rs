//! Refuses a design whose LCD depends on a memory that Quartus's `ram_init_file` fills. lcdsim does
//! not read that file, so it would judge other contents than the FPGA has.

use super::graph::Graph;
use super::reach::{Cone, Reach};
use crate::circuit::{Direction, Language, Selection, SignalRef, SourceLocation};
use crate::error::Error;
use crate::project::Sources;
use crate::text::verilog_lexer::{self, Token, TokenKind};

const ATTRIBUTE: &str = "ram_init_file";
/// A comment that starts with one of these holds attributes.
const PRAGMA_WORDS: [&str; 4] = ["synthesis", "altera", "synopsys", "pragma"];

/// One use of the attribute.
struct InitFileUse {
    line: u32,
    /// The module or the entity, unless the file is a part of one.
    unit: Option<String>,
    /// The memories' names, perhaps among other words of their declaration.
    names: Vec<String>,
}

/// `lcd` is all that may affect the LCD.
pub(super) fn check(
    graph: &Graph,
    reach: &Reach,
    sources: &Sources,
    lcd: &Cone,
) -> Result<(), Error> {
    let units = graph.design.units.iter().map(|unit| unit.location.file);
    for file in sources.with_includes(units.chain(graph.design.files.iter().copied())) {
        let source = sources.file(file);
        let lower_case = source.text.to_ascii_lowercase();
        if !lower_case.contains(ATTRIBUTE) {
            continue;
        }
        let (uses, remedy) = match source.language {
            Language::Verilog => (
                verilog_uses(&source.text),
                "`$readmemh` in an `initial` block",
            ),
            Language::Vhdl => (vhdl_uses(&lower_case), "an initial value"),
        };
        for found in uses {
            if let Some(name) = memory_in_cone(graph, reach, lcd, &found) {
                let error = Error::new(
                    format!(
                        "`{name}` can affect the LCD, and is filled by the attribute `{ATTRIBUTE}`, \
                         whose file lcdsim does not read"
                    ),
                    format!("replace the attribute with {remedy}, which Quartus takes too"),
                );
                let line = found.line;
                return Err(sources.error_at(SourceLocation { file, line }, error));
            }
        }
    }
    Ok(())
}

fn memory_in_cone(graph: &Graph, reach: &Reach, lcd: &Cone, found: &InitFileUse) -> Option<String> {
    for (index, scope) in graph.scopes.iter().enumerate() {
        let language = graph.language(index);
        if let Some(unit) = &found.unit
            && !language.same_name(unit, &scope.unit.name)
        {
            continue;
        }
        let is_in_cone = |name: &str| {
            let vertices = reach.vertices(graph, index, &SignalRef::Net(Selection::whole(name)));
            vertices.into_iter().any(|it| lcd.holds_vertex(it))
        };
        let mut is_net = false;
        for net in &scope.unit.nets {
            let name = net.name.rsplit('.').next().unwrap_or_default();
            if found.names.iter().any(|it| language.same_name(it, name)) {
                is_net = true;
                if is_in_cone(&net.name) {
                    return Some(name.into());
                }
            }
        }
        // A VHDL constant or variable may affect whatever its entity does.
        let mut ports = scope.unit.ports();
        if language == Language::Vhdl
            && found.unit.is_some()
            && !is_net
            && ports.any(|it| it.direction != Some(Direction::Input) && is_in_cone(&it.name))
        {
            return found.names.first().cloned();
        }
    }
    None
}

/// The attribute stands before a declaration in `(* *)`, or after it in a comment.
fn verilog_uses(text: &str) -> Vec<InitFileUse> {
    let tokens: Vec<Token> = verilog_lexer::tokens(text.as_bytes()).collect();
    let mut uses = Vec::new();
    let mut unit = None;
    for (index, token) in tokens.iter().enumerate() {
        if token.is("module") {
            let name = tokens[index + 1..]
                .iter()
                .find(|it| it.kind == TokenKind::Word);
            unit = name.map(Token::name);
        }
        let spelling = token.name().to_ascii_lowercase();
        let mut inside = index;
        if token.kind == TokenKind::Comment {
            let words = spelling.trim_start_matches(['/', '*', ' ', '\t']);
            if !words.contains(ATTRIBUTE) || !PRAGMA_WORDS.iter().any(|it| words.starts_with(it)) {
                continue;
            }
            if index > 0 && tokens[index - 1].is(";") && tokens[index - 1].line == token.line {
                inside -= 1;
            }
        } else {
            // A parameter of this name belongs to some other use.
            let is_mark = |it: &&Token| matches!(it.text, b"*" | b"(" | b")" | b";");
            let mut marks = tokens[..index].iter().rev().filter(is_mark);
            if spelling != ATTRIBUTE || !marks.next().is_some_and(|it| it.is("*")) {
                continue;
            }
        }
        let start = match tokens[..inside].iter().rposition(|it| it.is(";")) {
            Some(semicolon) => semicolon + 1,
            None => 0,
        };
        let statement = tokens[start..].split(|it| it.is(";")).next();
        uses.push(InitFileUse {
            line: token.line,
            unit: unit.clone(),
            names: words_outside_brackets(statement.unwrap_or_default()),
        });
    }
    uses
}

fn words_outside_brackets(tokens: &[Token]) -> Vec<String> {
    let (mut words, mut depth) = (Vec::new(), 0);
    for token in tokens {
        match token.text {
            b"[" | b"(" => depth += 1,
            b"]" | b")" => depth -= 1,
            _ if depth == 0 && token.kind == TokenKind::Word => words.push(token.name()),
            _ => {}
        }
    }
    words
}

/// Reads `attribute ram_init_file of a, b : signal is ...` in a `text` in lower case.
fn vhdl_uses(text: &str) -> Vec<InitFileUse> {
    let mut words = Vec::new();
    for (line, code) in (1..).zip(text.lines()) {
        let code = code.split("--").next().unwrap_or_default();
        let parts = code.split(|it: char| !it.is_alphanumeric() && it != '_');
        words.extend(parts.filter(|it| !it.is_empty()).map(|it| (line, it)));
    }
    let mut uses = Vec::new();
    let mut unit = None;
    for start in 0..words.len() {
        match &words[start..] {
            [(_, "architecture"), _, (_, "of"), (_, entity), ..]
            | [(_, "entity"), (_, entity), (_, "is"), ..] => unit = Some((*entity).to_owned()),
            [(_, "package"), ..] => unit = None,
            [(line, "attribute"), (_, ATTRIBUTE), (_, "of"), rest @ ..] => {
                let names = rest.iter().map(|it| it.1).take_while(|it| *it != "is");
                uses.push(InitFileUse {
                    line: *line,
                    unit: unit.clone(),
                    names: names.map(String::from).collect(),
                });
            }
            _ => {}
        }
    }
    uses
}
