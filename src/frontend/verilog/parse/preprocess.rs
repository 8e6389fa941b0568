//! Verilog's preprocessor. Unlike a simulator's, it remembers where each token came from.

use std::collections::HashMap;
use std::ops::Range;
use std::rc::Rc;

use super::cursor::{bracket_end, split_at_commas};
use super::texts::StagedTexts;
use super::tree::Span;
use crate::circuit::{FileId, SourceLocation};
use crate::text::verilog_lexer::{self, Token, TokenKind};

/// How deep includes and macros may nest.
const MAX_DEPTH: usize = 64;
/// How many tokens may be looked at, which bounds macros that multiply.
const MAX_STEPS: usize = 20_000_000;

/// The code of a design, as a simulator's parser gets it.
#[derive(Default)]
pub(crate) struct Preprocessed<'a> {
    /// A token from a macro has the span and the line of that macro's outermost use.
    pub tokens: Vec<Token<'a>>,
    /// One for each token.
    pub origins: Vec<TokenOrigin>,
    /// A file comes before those that it includes.
    pub inclusions: Vec<Inclusion>,
    pub comments: Vec<Comment<'a>>,
    pub conditionals: Vec<Conditional<'a>>,
    /// The file and the offset of each `` `define `` that took effect.
    pub definitions: Vec<(FileId, usize)>,
}

#[derive(Clone, Copy)]
pub(crate) struct TokenOrigin {
    pub inclusion: usize,
    pub is_from_macro: bool,
}

/// One reading of a file.
pub(crate) struct Inclusion {
    pub file: FileId,
    /// The inclusion that holds the `` `include ``, and the bytes of the file's name there.
    pub named_at: Option<(usize, Range<usize>)>,
}

pub(crate) struct Comment<'a> {
    pub file: FileId,
    pub token: Token<'a>,
    /// The index of the next token of code.
    pub position: usize,
}

/// All from an `` `ifdef `` or `` `ifndef `` to its `` `endif ``.
pub(crate) struct Conditional<'a> {
    pub file: FileId,
    /// The macros that it tests, less those that the sources define.
    pub names: Vec<Token<'a>>,
    /// The code of the branch that was taken.
    pub tokens: Span,
    /// Whether another branch holds code, or this one defines a macro.
    pub has_other_effects: bool,
}

impl<'a> Preprocessed<'a> {
    /// `None` if the macros or the includes are past the limits.
    pub(crate) fn of(texts: &'a StagedTexts) -> Option<Self> {
        let mut preprocessor = Preprocessor {
            texts,
            macros: HashMap::new(),
            open: Vec::new(),
            steps: 0,
            output: Self::default(),
        };
        for (name, value) in &texts.defines {
            let definition = Macro {
                parameters: None,
                body: verilog_lexer::code_tokens(value.as_bytes()).collect(),
                is_in_sources: false,
            };
            preprocessor
                .macros
                .insert(name.as_bytes(), Rc::new(definition));
        }
        for &file in &texts.roots {
            preprocessor.read_file(file, None, 0)?;
        }
        Some(preprocessor.output)
    }

    pub(crate) fn location(&self, token: usize) -> SourceLocation {
        SourceLocation {
            file: self.inclusions[self.origins[token].inclusion].file,
            line: self.tokens[token].line,
        }
    }
}

struct Macro<'a> {
    /// Each name, with its default.
    parameters: Option<Vec<(&'a [u8], Vec<Token<'a>>)>>,
    body: Vec<Token<'a>>,
    is_in_sources: bool,
}

struct OpenConditional<'a> {
    conditional: Conditional<'a>,
    /// Whether the code around it is read, and is a file's own text.
    is_recorded: bool,
    is_active: bool,
    /// Whether no later branch can be taken.
    is_decided: bool,
}

/// Where the tokens that are being read stand.
#[derive(Clone)]
struct Place {
    inclusion: usize,
    /// The bytes and the line of the outermost macro that is being expanded.
    macro_use: Option<(Range<usize>, u32)>,
    depth: usize,
}

struct Preprocessor<'a> {
    texts: &'a StagedTexts,
    macros: HashMap<&'a [u8], Rc<Macro<'a>>>,
    open: Vec<OpenConditional<'a>>,
    steps: usize,
    output: Preprocessed<'a>,
}

impl<'a> Preprocessor<'a> {
    fn read_file(
        &mut self,
        file: FileId,
        named_at: Option<(usize, Range<usize>)>,
        depth: usize,
    ) -> Option<()> {
        let place = Place {
            inclusion: self.output.inclusions.len(),
            macro_use: None,
            depth,
        };
        self.output.inclusions.push(Inclusion { file, named_at });
        let tokens: Vec<_> = verilog_lexer::tokens(&self.texts.files.get(&file)?.bytes).collect();
        self.read(&tokens, &place)
    }

    fn read(&mut self, mut rest: &[Token<'a>], place: &Place) -> Option<()> {
        self.steps += rest.len() + 1;
        if place.depth > MAX_DEPTH || self.steps > MAX_STEPS {
            return None;
        }
        while let Some(token) = rest.first() {
            let mut length = 1;
            if matches!(
                token.text,
                b"`ifdef" | b"`ifndef" | b"`elsif" | b"`else" | b"`endif"
            ) {
                length = self.branch(rest, place);
            } else if !self.is_active() {
                if token.kind != TokenKind::Comment {
                    self.note_other_effect();
                }
            } else if token.kind == TokenKind::Directive {
                length = self.directive(rest, place)?;
            } else {
                self.emit(token, place);
            }
            rest = &rest[length.min(rest.len())..];
        }
        Some(())
    }

    fn is_active(&self) -> bool {
        self.open.last().is_none_or(|open| open.is_active)
    }

    fn file_of(&self, place: &Place) -> FileId {
        self.output.inclusions[place.inclusion].file
    }

    fn note_other_effect(&mut self) {
        if let Some(open) = self.open.iter_mut().rfind(|open| open.is_recorded) {
            open.conditional.has_other_effects = true;
        }
    }

    fn emit(&mut self, token: &Token<'a>, place: &Place) {
        let mut token = token.clone();
        if token.kind == TokenKind::Comment {
            let comment = Comment {
                file: self.file_of(place),
                token,
                position: self.output.tokens.len(),
            };
            return self.output.comments.push(comment);
        }
        if let Some((span, line)) = &place.macro_use {
            token.span = span.clone();
            token.line = *line;
        }
        self.output.tokens.push(token);
        self.output.origins.push(TokenOrigin {
            inclusion: place.inclusion,
            is_from_macro: place.macro_use.is_some(),
        });
    }

    /// Follows the conditional directive that `tokens` start with, and returns its length.
    fn branch(&mut self, tokens: &[Token<'a>], place: &Place) -> usize {
        let directive = &tokens[0];
        let position = self.output.tokens.len();
        if directive.is("`ifdef") || directive.is("`ifndef") {
            let open = OpenConditional {
                conditional: Conditional {
                    file: self.file_of(place),
                    names: Vec::new(),
                    tokens: position..position,
                    has_other_effects: false,
                },
                is_recorded: self.is_active() && place.macro_use.is_none(),
                is_active: false,
                is_decided: !self.is_active(),
            };
            self.open.push(open);
        }
        let Some(mut open) = self.open.pop() else {
            return 1;
        };
        if directive.is("`endif") {
            if open.is_recorded {
                open.conditional.tokens.end = position;
                self.output.conditionals.push(open.conditional);
            }
            return 1;
        }
        let mut holds = true;
        let mut length = 1;
        if !directive.is("`else")
            && let Some(name) = tokens.get(1)
        {
            let definition = self.macros.get(name.text);
            holds = definition.is_some() != directive.is("`ifndef");
            if definition.is_none_or(|definition| !definition.is_in_sources) {
                open.conditional.names.push(name.clone());
            }
            length = 2;
        }
        open.is_active = holds && !open.is_decided;
        open.is_decided |= holds;
        self.open.push(open);
        length
    }

    /// Obeys the directive or the macro that `tokens` start with, and returns its length.
    fn directive(&mut self, tokens: &[Token<'a>], place: &Place) -> Option<usize> {
        Some(match tokens[0].text {
            b"`define" => {
                let length = line_length(tokens);
                self.define(&tokens[1..length]);
                let file = self.file_of(place);
                self.output.definitions.push((file, tokens[0].span.start));
                self.note_other_effect();
                length
            }
            b"`undef" => {
                self.macros.remove(tokens.get(1)?.text);
                2
            }
            b"`include" => {
                self.include(tokens.get(1)?, place)?;
                2
            }
            b"`timescale" => timescale_length(tokens),
            b"`line" | b"`pragma" => line_length(tokens),
            b"`default_nettype" | b"`unconnected_drive" | b"`begin_keywords" => 2,
            b"`resetall"
            | b"`celldefine"
            | b"`endcelldefine"
            | b"`nounconnected_drive"
            | b"`end_keywords" => 1,
            _ => self.expand(tokens, place)?,
        })
    }

    fn include(&mut self, name: &Token, place: &Place) -> Option<()> {
        let texts = self.texts;
        for (&file, text) in &texts.files {
            if name.is(&format!("\"{}\"", text.path)) {
                let named_at = (place.inclusion, name.span.clone());
                return self.read_file(file, Some(named_at), place.depth + 1);
            }
        }
        Some(())
    }

    /// `line` follows the word `` `define ``.
    fn define(&mut self, line: &[Token<'a>]) {
        let mut body = line.to_vec();
        body.retain(|token| token.kind != TokenKind::Comment && !token.is("\\"));
        if body.is_empty() {
            return;
        }
        let name = body.remove(0);
        let mut parameters = None;
        if body
            .first()
            .is_some_and(|open| open.is("(") && open.span.start == name.span.end)
            && let Some(end) = bracket_end(&body, 0)
        {
            let mut list = Vec::new();
            for parameter in split_at_commas(&body, 1..end - 1) {
                if let Some((name, rest)) = body[parameter].split_first() {
                    list.push((name.text, rest.get(1..).unwrap_or_default().to_vec()));
                }
            }
            parameters = Some(list);
            body.drain(..end);
        }
        let definition = Macro {
            parameters,
            body,
            is_in_sources: true,
        };
        self.macros.insert(name.text, Rc::new(definition));
    }

    /// Returns the length of the macro's use. One that is unknown, or that pastes or quotes its
    /// arguments, stays as it is written.
    fn expand(&mut self, tokens: &[Token<'a>], place: &Place) -> Option<usize> {
        let definition = self.macros.get(&tokens[0].text[1..]).cloned();
        let Some(definition) =
            definition.filter(|definition| !definition.body.iter().any(|token| token.is("`")))
        else {
            self.emit(&tokens[0], place);
            return Some(1);
        };
        let mut length = 1;
        let mut values = HashMap::new();
        if let Some(parameters) = &definition.parameters {
            length = bracket_end(tokens, 1)?;
            let arguments = split_at_commas(tokens, 2..length - 1);
            for (index, (name, default)) in parameters.iter().enumerate() {
                let value = match arguments.get(index) {
                    Some(argument) if !argument.is_empty() => &tokens[argument.clone()],
                    _ => default.as_slice(),
                };
                values.insert(*name, value);
            }
        }
        let mut expansion = Vec::new();
        for token in &definition.body {
            match values.get(token.text) {
                Some(value) => expansion.extend_from_slice(value),
                None => expansion.push(token.clone()),
            }
        }
        expansion.retain(|token| token.kind != TokenKind::Comment);
        let mut inner = place.clone();
        inner.depth += 1;
        if inner.macro_use.is_none() {
            let span = tokens[0].span.start..tokens[length - 1].span.end;
            inner.macro_use = Some((span, tokens[0].line));
        }
        self.read(&expansion, &inner)?;
        Some(length)
    }
}

/// How many of `tokens` are on the first one's line, which a backslash continues.
fn line_length(tokens: &[Token]) -> usize {
    let mut line = tokens[0].line;
    for (index, token) in tokens.iter().enumerate() {
        if token.line > line {
            return index;
        }
        if token.is("\\") || token.kind == TokenKind::Comment && token.text.ends_with(b"\\") {
            line += 1;
        }
    }
    tokens.len()
}

/// A `` `timescale `` ends with its second unit.
fn timescale_length(tokens: &[Token]) -> usize {
    let mut units = 0;
    for (index, token) in tokens.iter().enumerate().take(6).skip(1) {
        units += usize::from(token.text.ends_with(b"s"));
        if units == 2 {
            return index + 1;
        }
    }
    line_length(tokens)
}
