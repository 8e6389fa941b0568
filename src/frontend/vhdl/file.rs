//! A parsed file, and the way from a node of its syntax tree back to its text.

use std::ops::Range;
use std::path::Path;

use vhdl_lang::ast::{
    AnyDesignUnit, AnyPrimaryUnit, AnySecondaryUnit, ArchitectureBody, ContextItem, DesignFile,
};
use vhdl_lang::{
    Diagnostic, Position, Source, Token, TokenAccess, TokenId, TokenSpan, VHDLParser, VHDLStandard,
};

use super::{lexical, syntax};
use crate::circuit::{FileId, SourceLocation};

pub struct VhdlFile {
    pub id: FileId,
    /// The text after lexical repairs. Every offset refers to these bytes.
    pub bytes: Vec<u8>,
    /// The line and spelling of each number that ran into the next word, such as `1us`.
    pub joined_words: Vec<(u32, String)>,
    /// The offset and the text of each comment.
    pub comments: Vec<(usize, String)>,
    /// The first syntax error. The tree then lacks some or all of the file.
    pub error: Option<(SourceLocation, String)>,
    /// Whether the file uses words as names that VHDL-2008 reserves.
    pub needs_93: bool,
    tree: DesignFile,
    line_starts: Vec<usize>,
}

impl VhdlFile {
    pub fn parse(id: FileId, source: &[u8]) -> Self {
        let lexical::RepairedSource {
            bytes,
            joined,
            comments,
        } = lexical::repair(source);
        let source = Source::inline(Path::new("source"), &latin1(&bytes));
        let mut parsed = ParseAttempt::new(&source, VHDLStandard::VHDL2008);
        let mut needs_93 = false;
        if parsed.first_error.is_some() {
            let as_93 = ParseAttempt::new(&source, VHDLStandard::VHDL1993);
            if as_93.lines_parsed() > parsed.lines_parsed() {
                parsed = as_93;
                needs_93 = true;
            }
        }
        let error = parsed.first_error.map(|error| {
            let line = error.pos.start().line + 1;
            (SourceLocation { file: id, line }, error.message)
        });
        let mut line_starts = vec![0];
        line_starts.extend(memchr::memchr_iter(b'\n', &bytes).map(|end| end + 1));
        Self {
            id,
            bytes,
            joined_words: joined,
            comments,
            error,
            needs_93,
            tree: parsed.tree,
            line_starts,
        }
    }

    /// The same file with spaces in place of some ranges.
    pub fn without(&self, ranges: &[Range<usize>]) -> Self {
        let mut bytes = self.bytes.clone();
        for range in ranges {
            bytes[range.clone()]
                .iter_mut()
                .filter(|byte| **byte != b'\n')
                .for_each(|byte| *byte = b' ');
        }
        Self {
            joined_words: self.joined_words.clone(),
            ..Self::parse(self.id, &bytes)
        }
    }

    pub fn units(&self) -> impl Iterator<Item = Text<'_>> {
        self.tree.design_units.iter().map(|(tokens, unit)| Text {
            file: self,
            tokens,
            unit,
        })
    }

    /// The word after the first `entity`, for a file that does not parse.
    pub fn first_entity_name(&self) -> Option<String> {
        let mut words = self
            .bytes
            .split(u8::is_ascii_whitespace)
            .filter(|word| !word.is_empty());
        words.find(|word| word.eq_ignore_ascii_case(b"entity"))?;
        words.next().map(latin1)
    }

    pub fn line_at(&self, offset: usize) -> u32 {
        u32::try_from(self.line_starts.partition_point(|&start| start <= offset))
            .unwrap_or(u32::MAX)
    }

    fn token_range(&self, token: &Token) -> Range<usize> {
        self.offset(token.pos.start())..self.offset(token.pos.end())
    }

    fn token_bytes(&self, token: &Token) -> &[u8] {
        &self.bytes[self.token_range(token)]
    }

    fn offset(&self, position: Position) -> usize {
        let line = self
            .line_starts
            .get(position.line as usize)
            .copied()
            .unwrap_or(self.bytes.len());
        (line + position.character as usize).min(self.bytes.len())
    }
}

/// The result of parsing a file by one VHDL standard.
struct ParseAttempt {
    tree: DesignFile,
    first_error: Option<Diagnostic>,
}

impl ParseAttempt {
    fn new(source: &Source, standard: VHDLStandard) -> Self {
        let mut errors: Vec<Diagnostic> = Vec::new();
        let tree = VHDLParser::new(standard).parse_design_source(source, &mut errors);
        let first_error = errors.into_iter().min_by_key(|error| error.pos.start());
        Self { tree, first_error }
    }

    fn lines_parsed(&self) -> u32 {
        match &self.first_error {
            Some(error) => error.pos.start().line,
            None => u32::MAX,
        }
    }
}

/// Two words joined by a dot, such as `work.lcd_pkg`, in lower case.
pub struct DottedName {
    pub prefix: String,
    pub suffix: String,
    pub prefix_range: Range<usize>,
}

pub fn latin1(bytes: &[u8]) -> String {
    bytes.iter().copied().map(char::from).collect()
}

/// One design unit: an entity, an architecture, a package and so on.
#[derive(Clone, Copy)]
pub struct Text<'a> {
    pub file: &'a VhdlFile,
    pub unit: &'a AnyDesignUnit,
    tokens: &'a [Token],
}

impl<'a> Text<'a> {
    /// The bytes that a span of tokens covers. A token past the unit's end counts as its last.
    pub fn range(&self, span: impl Into<TokenSpan>) -> Range<usize> {
        let span = span.into();
        let Some(last_of_unit) = self.tokens.last() else {
            return 0..0;
        };
        let first = self
            .tokens
            .get_token(span.start_token)
            .unwrap_or(last_of_unit);
        let last = self
            .tokens
            .get_token(span.end_token)
            .unwrap_or(last_of_unit);
        let start = self.file.offset(first.pos.start());
        start..self.file.offset(last.pos.end()).max(start)
    }

    /// The range of a statement or clause with its semicolon, which some spans leave out.
    pub fn statement(&self, span: TokenSpan) -> Range<usize> {
        let range = self.range(span);
        let closed = self.file.bytes[range.clone()].ends_with(b";");
        if closed {
            range
        } else {
            range.start..self.range(span.end_token + 1).end
        }
    }

    /// The bytes from the unit's name to its end, and so without its context clause.
    pub fn extent(&self) -> Range<usize> {
        let start = self.start(self.name_token());
        match self.tokens.last() {
            Some(last) => start..self.file.token_range(last).end,
            None => start..start,
        }
    }

    /// The bytes of the whole unit.
    pub fn extent_with_context(&self) -> Range<usize> {
        let mut extent = self.extent();
        if let Some(first) = self.tokens.first() {
            extent.start = self.file.token_range(first).start;
        }
        extent
    }

    /// The offset and the lower-case text of each token that starts in `range`.
    pub fn words_in(&self, range: &Range<usize>) -> Vec<(usize, String)> {
        let mut words = Vec::new();
        for token in self.tokens {
            let start = self.file.token_range(token).start;
            if range.contains(&start) {
                words.push((start, latin1(self.file.token_bytes(token)).to_lowercase()));
            }
        }
        words
    }

    pub fn start(&self, token: TokenId) -> usize {
        self.range(token).start
    }

    /// The text of a span, on one line.
    pub fn spelling(&self, span: impl Into<TokenSpan>) -> String {
        let text = latin1(&self.file.bytes[self.range(span)]);
        text.lines().map(str::trim).collect::<Vec<_>>().join(" ")
    }

    pub fn location(&self, span: impl Into<TokenSpan>) -> SourceLocation {
        SourceLocation {
            file: self.file.id,
            line: self.file.line_at(self.range(span).start),
        }
    }

    pub fn context(&self) -> &'a [ContextItem] {
        match self.unit {
            AnyDesignUnit::Primary(AnyPrimaryUnit::Entity(unit)) => &unit.context_clause,
            AnyDesignUnit::Primary(AnyPrimaryUnit::Configuration(unit)) => &unit.context_clause,
            AnyDesignUnit::Primary(AnyPrimaryUnit::Package(unit)) => &unit.context_clause,
            AnyDesignUnit::Primary(AnyPrimaryUnit::PackageInstance(unit)) => &unit.context_clause,
            AnyDesignUnit::Primary(AnyPrimaryUnit::Context(unit)) => &unit.items,
            AnyDesignUnit::Secondary(AnySecondaryUnit::Architecture(unit)) => &unit.context_clause,
            AnyDesignUnit::Secondary(AnySecondaryUnit::PackageBody(unit)) => &unit.context_clause,
        }
    }

    /// Each `ieee.PACKAGE.all` in the unit's use clauses.
    pub fn ieee_uses(&self, package: &str) -> Vec<TokenSpan> {
        let mut spans = Vec::new();
        for item in self.context() {
            let ContextItem::Use(clause) = item else {
                continue;
            };
            for name in &clause.name_list {
                if syntax::words(&name.item) == ["ieee", package, "all"] {
                    spans.push(name.span);
                }
            }
        }
        spans
    }

    /// The token of the unit's name. For an architecture, it is the name of its entity.
    pub fn name_token(&self) -> TokenId {
        match self.unit {
            AnyDesignUnit::Primary(AnyPrimaryUnit::Entity(unit)) => unit.ident.tree.token,
            AnyDesignUnit::Primary(AnyPrimaryUnit::Configuration(unit)) => unit.ident.tree.token,
            AnyDesignUnit::Primary(AnyPrimaryUnit::Package(unit)) => unit.ident.tree.token,
            AnyDesignUnit::Primary(AnyPrimaryUnit::PackageInstance(unit)) => unit.ident.tree.token,
            AnyDesignUnit::Primary(AnyPrimaryUnit::Context(unit)) => unit.ident.tree.token,
            AnyDesignUnit::Secondary(AnySecondaryUnit::Architecture(unit)) => {
                unit.entity_name.item.token
            }
            AnyDesignUnit::Secondary(AnySecondaryUnit::PackageBody(unit)) => unit.ident.tree.token,
        }
    }

    /// The name at [`Self::name_token`] in lower case, by which the library finds the unit.
    pub fn key(&self) -> String {
        self.spelling(self.name_token()).to_lowercase()
    }

    pub fn architecture(&self) -> Option<&'a ArchitectureBody> {
        match self.unit {
            AnyDesignUnit::Secondary(AnySecondaryUnit::Architecture(body)) => Some(body),
            _ => None,
        }
    }

    /// The offset of an architecture's `end`, before which a concurrent statement can be added.
    pub fn architecture_end(&self) -> usize {
        match self.unit {
            AnyDesignUnit::Secondary(AnySecondaryUnit::Architecture(architecture)) => {
                self.start(architecture.end_token)
            }
            _ => 0,
        }
    }

    pub fn is_primary(&self) -> bool {
        matches!(self.unit, AnyDesignUnit::Primary(_))
    }

    pub fn is_package(&self) -> bool {
        matches!(
            self.unit,
            AnyDesignUnit::Primary(AnyPrimaryUnit::Package(_))
        )
    }

    pub fn is(&self, other: &Self) -> bool {
        std::ptr::eq(self.unit, other.unit)
    }

    /// Every `prefix.suffix` anywhere in the unit.
    pub fn dotted_names(&self) -> Vec<DottedName> {
        let file = self.file;
        let mut names = Vec::new();
        for [prefix, dot, suffix] in self.tokens.array_windows() {
            if file.token_bytes(dot) == b"." {
                names.push(DottedName {
                    prefix: latin1(file.token_bytes(prefix)).to_lowercase(),
                    suffix: latin1(file.token_bytes(suffix)).to_lowercase(),
                    prefix_range: file.token_range(prefix),
                });
            }
        }
        names
    }

    /// Whether any token of the unit is one of `words`, ignoring case.
    pub fn mentions(&self, words: &[&str]) -> bool {
        self.tokens.iter().any(|token| {
            let spelled = self.file.token_bytes(token);
            words
                .iter()
                .any(|word| spelled.eq_ignore_ascii_case(word.as_bytes()))
        })
    }
}
