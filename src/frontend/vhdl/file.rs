//! A parsed file, and the way from a node of its syntax tree back to its text.

use std::ops::Range;
use std::path::Path;

use vhdl_lang::ast::{AnyDesignUnit, AnyPrimaryUnit, AnySecondaryUnit, ContextItem, DesignFile};
use vhdl_lang::{
    Diagnostic, Position, Source, Token, TokenAccess, TokenId, TokenSpan, VHDLParser, VHDLStandard,
};

use super::lexical;
use crate::circuit::{FileId, SourceLocation};

pub struct File {
    pub id: FileId,
    /// The mended text. Every offset refers to it.
    pub bytes: Vec<u8>,
    pub joined_words: Vec<(u32, String)>,
    /// The first syntax error. The tree then lacks some or all of the file.
    pub error: Option<(SourceLocation, String)>,
    /// It uses words as names that VHDL-2008 reserves.
    pub needs_93: bool,
    tree: DesignFile,
    line_starts: Vec<usize>,
}

impl File {
    pub fn parse(id: FileId, source: &[u8]) -> Self {
        let lexical::Mended { bytes, joined } = lexical::mend(source);
        let source = Source::inline(Path::new("source"), &latin1(&bytes));
        let parse = |standard| {
            let mut errors: Vec<Diagnostic> = Vec::new();
            let tree = VHDLParser::new(standard).parse_design_source(&source, &mut errors);
            (
                tree,
                errors.into_iter().min_by_key(|error| error.pos.start()),
            )
        };
        let progress = |error: &Option<Diagnostic>| {
            error
                .as_ref()
                .map_or(u32::MAX, |error| error.pos.start().line)
        };
        let modern = parse(VHDLStandard::VHDL2008);
        let old = modern.1.is_some().then(|| parse(VHDLStandard::VHDL1993));
        let old = old.filter(|old| progress(&old.1) > progress(&modern.1));
        let needs_93 = old.is_some();
        let (tree, error) = old.unwrap_or(modern);
        let error = error.map(|error| {
            (
                SourceLocation {
                    file: id,
                    line: error.pos.start().line + 1,
                },
                error.message,
            )
        });
        let line_starts = std::iter::once(0)
            .chain(memchr::memchr_iter(b'\n', &bytes).map(|end| end + 1))
            .collect();
        Self {
            id,
            bytes,
            joined_words: joined,
            error,
            needs_93,
            tree,
            line_starts,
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
        words
            .find(|word| word.eq_ignore_ascii_case(b"entity"))
            .and_then(|_| words.next())
            .map(latin1)
    }

    pub fn line_at(&self, offset: usize) -> u32 {
        u32::try_from(self.line_starts.partition_point(|&start| start <= offset))
            .unwrap_or(u32::MAX)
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

pub fn latin1(bytes: &[u8]) -> String {
    bytes.iter().copied().map(char::from).collect()
}

/// One design unit: an entity, an architecture, a package and so on.
#[derive(Clone, Copy)]
pub struct Text<'a> {
    pub file: &'a File,
    pub unit: &'a AnyDesignUnit,
    tokens: &'a [Token],
}

impl<'a> Text<'a> {
    pub fn range(&self, span: impl Into<TokenSpan>) -> Range<usize> {
        let span = span.into();
        let position = |token| {
            self.tokens
                .get_token(token)
                .or(self.tokens.last())
                .map(|token| token.pos.range())
        };
        let start = position(span.start_token).map_or(0, |range| self.file.offset(range.start));
        start
            ..position(span.end_token).map_or(start, |range| self.file.offset(range.end).max(start))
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

    pub fn start(&self, token: TokenId) -> usize {
        self.range(token).start
    }

    /// The text of a span, on one line.
    pub fn spelling(&self, span: impl Into<TokenSpan>) -> String {
        let text = latin1(&self.file.bytes[self.range(span)]);
        text.lines().map(str::trim).collect::<Vec<_>>().join(" ")
    }

    pub fn place(&self, span: impl Into<TokenSpan>) -> SourceLocation {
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

    /// The token of its name, or for an architecture of its entity's.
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

    /// That name in lower case.
    pub fn key(&self) -> String {
        self.spelling(self.name_token()).to_lowercase()
    }

    pub fn is_primary(&self) -> bool {
        matches!(self.unit, AnyDesignUnit::Primary(_))
    }

    pub fn is(&self, other: &Self) -> bool {
        std::ptr::eq(self.unit, other.unit)
    }

    /// Each `prefix.suffix` of two words anywhere in it, in lower case, with the prefix's token range.
    pub fn selections(&self) -> impl Iterator<Item = (String, String, Range<usize>)> + use<'a> {
        let file = self.file;
        let range =
            move |token: &Token| file.offset(token.pos.start())..file.offset(token.pos.end());
        let word = move |token: &Token| latin1(&file.bytes[range(token)]).to_lowercase();
        let dotted = self
            .tokens
            .windows(3)
            .filter(move |three| &file.bytes[range(&three[1])] == b".");
        dotted.map(move |three| (word(&three[0]), word(&three[2]), range(&three[0])))
    }

    /// Whether one of `words`, given in lower case, stands anywhere in it.
    pub fn mentions(&self, words: &[&str]) -> bool {
        self.tokens.iter().any(|token| {
            let spelled = &self.file.bytes
                [self.file.offset(token.pos.start())..self.file.offset(token.pos.end())];
            words
                .iter()
                .any(|word| spelled.eq_ignore_ascii_case(word.as_bytes()))
        })
    }
}
