//! The tokens of a design unit, as names are compared.

use std::ops::Range;

use vhdl_lang::TokenSpan;
use vhdl_lang::ast::token_range::WithTokenSpan;
use vhdl_lang::ast::{Declaration, InterfaceList, Mode, Target};

use crate::frontend::vhdl::file::Text;
use crate::frontend::vhdl::syntax;

pub(super) type Declarations = [WithTokenSpan<Declaration>];

pub(super) struct UnitWords<'a> {
    pub text: Text<'a>,
    offsets: Vec<usize>,
    /// In lower case and without quotes, so that `+` is a mention of the function `"+"`.
    pub words: Vec<String>,
}

impl<'a> UnitWords<'a> {
    pub(super) fn of(text: Text<'a>) -> Self {
        let (mut offsets, mut words) = (Vec::new(), Vec::new());
        for (offset, word) in text.words_in(&text.extent()) {
            offsets.push(offset);
            words.push(word.trim_matches('"').to_owned());
        }
        Self {
            text,
            offsets,
            words,
        }
    }

    /// The places in `words` of those that start in a range of bytes.
    pub(super) fn indices(&self, range: &Range<usize>) -> Range<usize> {
        let index = |offset| self.offsets.partition_point(|&start| start < offset);
        index(range.start)..index(range.end.max(range.start))
    }

    pub(super) fn in_range(&self, range: &Range<usize>) -> &[String] {
        &self.words[self.indices(range)]
    }

    pub(super) fn in_span(&self, span: impl Into<TokenSpan>) -> &[String] {
        self.in_range(&self.text.range(span))
    }

    /// The first word. Of a name with indices or fields, that is the object.
    pub(super) fn first(&self, span: impl Into<TokenSpan>) -> String {
        self.in_span(span).first().cloned().unwrap_or_default()
    }

    /// The last word. Of `work.package.name`, that is the name.
    pub(super) fn last(&self, span: impl Into<TokenSpan>) -> String {
        self.in_span(span).last().cloned().unwrap_or_default()
    }

    /// The objects that an assignment writes.
    pub(super) fn targets(&self, target: &WithTokenSpan<Target>) -> Vec<String> {
        let Target::Aggregate(elements) = &target.item else {
            return vec![self.first(target.span)];
        };
        let values = elements.iter().map(syntax::element_value);
        values.map(|value| self.first(value.span)).collect()
    }

    /// The names and the modes of some ports or parameters.
    pub(super) fn ports(&self, list: Option<&InterfaceList>) -> Vec<(String, Mode)> {
        let mut ports = Vec::new();
        for (object, indication) in syntax::interface(list) {
            let mode = match &indication.mode {
                Some(mode) => mode.item,
                None => Mode::In,
            };
            for ident in &object.idents {
                ports.push((self.first(ident.tree.token), mode));
            }
        }
        ports
    }
}
