//! The edits that split each floating register into its levels and its mask.
//!
//! Every `z`, and every name of a floating signal, must be in a place that is dealt with here.

use std::collections::{BTreeMap, BTreeSet};

use super::signals::{CopyPlace, FloatKind, FloatingSignals, SignalCopy, SignalId, statements};
use super::value::{
    CopiedValue, LEVEL_PREFIX, MASK_PREFIX, has_loose_z, has_z, selects_end, split_literal,
};
use crate::circuit::Direction;
use crate::frontend::verilog::parse::{Operator, Span, StatementKind, TokenEdits};
use crate::text::verilog_lexer::TokenKind;

pub(super) struct RegisterSplit<'s, 'p, 'a> {
    pub signals: &'s FloatingSignals<'p, 'a>,
    /// What Verilator reads in place of some tokens, by the first of them.
    pub replacements: BTreeMap<usize, (Span, String)>,
    /// The tokens that are dealt with.
    pub settled: BTreeSet<usize>,
    /// The registers whose `z` goes out on a wire.
    pub buffered: BTreeSet<SignalId>,
    /// The wires whose mask is read.
    pub masked: BTreeSet<SignalId>,
    /// The wires that only copy a `z`. Verilator keeps that only on a wire that has one of its own.
    pub copying: BTreeSet<SignalId>,
}

/// `unused` has the modules that are not in the design.
pub(super) fn edits(signals: &FloatingSignals, unused: &[Span]) -> Option<TokenEdits> {
    let mut split = RegisterSplit {
        signals,
        replacements: BTreeMap::new(),
        settled: BTreeSet::new(),
        buffered: BTreeSet::new(),
        masked: BTreeSet::new(),
        copying: BTreeSet::new(),
    };
    for copy in &signals.copies {
        split.adapt_copy(copy)?;
    }
    split.adapt_links()?;
    for module in 0..signals.facts.modules.len() {
        split.adapt_tests(module);
    }
    let mut edits = TokenEdits::default();
    if signals.kinds.values().any(|&it| it == FloatKind::Register) {
        split.declare_parameters(&mut edits)?;
        split.check_all_is_settled(unused)?;
        split.assign_masks(&mut edits)?;
    } else {
        // Logic that reads a wire's `z` has its own warning, and stays as it is.
        split.replacements.clear();
        split.masked.clear();
    }
    split.declare_signals(&mut edits)?;
    for (span, code) in split.replacements.values() {
        edits.wrap(span, &format!("`ifdef VERILATOR {code} `else"), "`endif");
    }
    Some(edits)
}

/// A value that equals no number while a bit floats.
fn with_mask(mask: &str, level: &str) -> String {
    format!("{{{mask}, {level}}}")
}

/// A value that is `x` in each bit that floats.
fn with_unknown_bits(mask: &str, level: &str) -> String {
    format!("(|{mask} ? (1'bx ? {level} | {mask} : {level}) : {level})")
}

impl RegisterSplit<'_, '_, '_> {
    pub(super) fn replace(&mut self, span: Span, code: String) {
        self.settled.extend(span.clone());
        self.replacements.insert(span.start, (span, code));
    }

    /// The code of `span` as Verilator will read it.
    pub(super) fn code(&self, span: &Span) -> String {
        let mut edits = TokenEdits::default();
        for (replaced, code) in self.replacements.range(span.clone()).map(|it| it.1) {
            edits.replace(replaced, code);
        }
        edits.render(self.signals.tokens, span)
    }

    pub(super) fn named(&self, prefix: &str, name: usize) -> String {
        format!("{prefix}{}", self.signals.tokens[name].name())
    }

    /// The mask of the bits that the name at `name` selects.
    pub(super) fn mask_at(&self, name: usize) -> String {
        let selects = name + 1..selects_end(self.signals.tokens, name);
        format!("{} {}", self.named(MASK_PREFIX, name), self.code(&selects))
    }

    /// The register or the wire that the token `name` stands for, if it floats and is no bus.
    pub(super) fn tracked_at(&self, module: usize, name: usize) -> Option<SignalId> {
        if self.signals.kind_at(module, name)? == FloatKind::Bus {
            return None;
        }
        self.signals.signal_at(module, name)
    }

    fn adapt_copy(&mut self, copy: &SignalCopy) -> Option<()> {
        let (signals, module) = (self.signals, copy.module);
        let is_continuous = copy.place == CopyPlace::Continuous;
        let (mut has_own_z, mut copies_z) = (false, false);
        for leaf in copy.value.leaves() {
            match leaf {
                CopiedValue::Literal(span) if is_continuous => {
                    has_own_z = true;
                    self.settled.extend(span.clone());
                }
                &CopiedValue::Name { name, .. } if is_continuous => {
                    if signals.kind_of(module, leaf).is_some() {
                        copies_z = true;
                        self.settled.insert(name);
                        self.buffered.extend(signals.signal_at(module, name));
                    }
                }
                _ => self.read_levels(Some(module), leaf)?,
            }
        }
        for name in signals.target_names(&copy.target).unwrap_or_default() {
            let Some(signal) = signals.signal_at(module, name) else {
                continue;
            };
            match (&copy.place, signals.kinds.get(&signal)) {
                (_, None) => {}
                (CopyPlace::Continuous, Some(FloatKind::Wire | FloatKind::Bus)) => {
                    self.settled.insert(name);
                    if copies_z && !has_own_z && signals.direction(signal) != Some(Direction::Inout)
                    {
                        self.copying.insert(signal);
                    }
                }
                (CopyPlace::InitialValue, Some(FloatKind::Register)) => {}
                (CopyPlace::Statement(_, operator), Some(FloatKind::Register))
                    if *operator != Operator::Compound =>
                {
                    self.replace(name..name + 1, self.named(LEVEL_PREFIX, name));
                }
                _ => return None,
            }
        }
        // Logic makes an `x` of a `z`.
        for name in copy.value_span.clone().rev() {
            if !self.settled.contains(&name) && self.tracked_at(module, name).is_some() {
                let is_exact = [&b"==="[..], b"!=="].contains(&&self.comparison_after(name)[..]);
                self.read_in_logic(
                    module,
                    name,
                    if is_exact {
                        with_mask
                    } else {
                        with_unknown_bits
                    },
                );
                // The mask is assigned first, and so must not be read for the levels.
                if matches!(copy.place, CopyPlace::Statement(_, Operator::Blocking))
                    && copy
                        .target
                        .clone()
                        .any(|it| signals.tokens[it].text == signals.tokens[name].text)
                {
                    return None;
                }
            }
        }
        Some(())
    }

    /// Has `leaf` give its levels alone.
    pub(super) fn read_levels(&mut self, module: Option<usize>, leaf: &CopiedValue) -> Option<()> {
        match *leaf {
            CopiedValue::Literal(ref span) => {
                let [_, levels] = split_literal(&self.code(span))?;
                self.replace(span.clone(), levels);
            }
            CopiedValue::Name { name, .. } if self.signals.is_parameter(name) => {
                self.replace(name..name + 1, self.named(LEVEL_PREFIX, name));
            }
            CopiedValue::Name { name, .. } => {
                if let Some(module) = module
                    && let Some(signal) = self.tracked_at(module, name)
                {
                    self.masked.insert(signal);
                    self.replace(name..name + 1, self.level_name(signal, name));
                }
            }
            _ => {}
        }
        Some(())
    }

    /// A wire that floats reads as 0 by itself.
    fn level_name(&self, signal: SignalId, name: usize) -> String {
        match self.signals.kinds[&signal] {
            FloatKind::Register => self.named(LEVEL_PREFIX, name),
            _ => self.named("", name),
        }
    }

    /// Replaces the floating signal at `name`, with its selects, by what `read` makes of its mask and its levels.
    fn read_in_logic(&mut self, module: usize, name: usize, read: impl Fn(&str, &str) -> String) {
        let Some(signal) = self.tracked_at(module, name) else {
            return;
        };
        let selects = name + 1..selects_end(self.signals.tokens, name);
        // An index that floats is left unsettled.
        if selects
            .clone()
            .any(|it| self.tracked_at(module, it).is_some())
        {
            return;
        }
        let level = format!("{} {}", self.level_name(signal, name), self.code(&selects));
        self.masked.insert(signal);
        self.replace(name..selects.end, read(&self.mask_at(name), &level));
    }

    /// The operator, if the name at `name` is the whole left side of a comparison.
    fn comparison_after(&self, name: usize) -> Vec<u8> {
        let tokens = self.signals.tokens;
        let starts = match (tokens[name - 2].text, tokens[name - 1].text) {
            (b"&", b"&") | (b"|", b"|") | (_, b"(" | b"?" | b":" | b",") => true,
            (before, b"=") => !matches!(before, b"=" | b"!" | b">"),
            _ => false,
        };
        let marks = tokens[selects_end(tokens, name)..]
            .iter()
            .map(|it| it.text[0]);
        marks
            .take_while(|it| starts && b"=!<".contains(it))
            .collect()
    }

    fn adapt_links(&mut self) -> Option<()> {
        for link in &self.signals.links {
            let Some(&kind) = self.signals.kinds.get(&link.actual) else {
                continue;
            };
            // Verilator takes no `z` into an input.
            let is_input = self.signals.direction(link.port) == Some(Direction::Input);
            if kind == FloatKind::Register || kind == FloatKind::Wire && is_input {
                return None;
            }
            self.settled.extend(link.token);
        }
        Some(())
    }

    /// An `if` or a `case` takes no arm for a `z`.
    fn adapt_tests(&mut self, index: usize) {
        let (module, tokens) = (self.signals.module(index), self.signals.tokens);
        let is_lone = |span: &Span| selects_end(tokens, span.start) == span.end;
        for statement in statements(module) {
            match &statement.kind {
                StatementKind::If { arms, .. } => {
                    for (condition, _) in arms {
                        if is_lone(condition) {
                            self.read_in_logic(index, condition.start, |_, level| level.into());
                        }
                        let is_negated = tokens[condition.clone()]
                            .array_windows()
                            .any(|[sign, open]| open.is("(") && (sign.is("!") || sign.is("~")));
                        for name in condition.clone() {
                            match &self.comparison_after(name)[..] {
                                b"==" | b"<" | b"<=" if is_negated => {}
                                b"===" | b"!==" | b"==" | b"<" | b"<=" => {
                                    self.read_in_logic(index, name, with_mask);
                                }
                                _ => {}
                            }
                        }
                    }
                }
                StatementKind::Case { selector, arms } => {
                    let choices: Vec<usize> = arms.iter().flat_map(|it| it.0.clone()).collect();
                    let is_z = |&it: &usize| {
                        has_z(&tokens[it])
                            || has_loose_z(tokens, it)
                            || self.signals.is_parameter(it)
                    };
                    let patterns: Vec<usize> = choices.into_iter().filter(is_z).collect();
                    if tokens[selector.start - 2].is("case")
                        && is_lone(selector)
                        && patterns.is_empty()
                    {
                        self.read_in_logic(index, selector.start, with_mask);
                    }
                    self.settled.extend(patterns);
                }
                StatementKind::Call { name, .. } if is_printing(tokens[*name].text) => {
                    self.settled.extend(statement.span.clone());
                }
                _ => {}
            }
        }
        let triggers = module.processes.iter().flat_map(|it| &it.trigger);
        for event in triggers.flat_map(|it| &it.events) {
            if event.edge.is_none() && is_lone(&event.signal) {
                let either = |mask: &str, level: &str| format!("{mask} or {level}");
                self.read_in_logic(index, event.signal.start, either);
            }
        }
    }

    fn check_all_is_settled(&self, unused: &[Span]) -> Option<()> {
        let (signals, tokens) = (self.signals, self.signals.tokens);
        let mut register_names = BTreeSet::new();
        for (index, facts) in signals.facts.modules.iter().enumerate() {
            let module = &facts.module;
            let mut code: Vec<Span> = Vec::new();
            code.extend(
                module
                    .processes
                    .iter()
                    .map(|it| it.keyword..it.body.span.end),
            );
            code.extend(module.subroutines.iter().map(|it| it.span.clone()));
            code.extend(
                module
                    .assignments
                    .iter()
                    .map(|it| it.target.start..it.value.end),
            );
            code.extend(module.instances.iter().map(|it| it.span.clone()));
            for token in code.into_iter().flatten() {
                if !self.settled.contains(&token) && self.tracked_at(index, token).is_some() {
                    return None;
                }
            }
            for (variable, declared) in module.variables.iter().enumerate() {
                if signals.kinds.get(&(index, variable)) == Some(&FloatKind::Register) {
                    register_names.insert(declared.name.as_bytes());
                    if declared.is_local || !module.unread_blocks.is_empty() {
                        return None;
                    }
                }
            }
        }
        for (index, token) in tokens.iter().enumerate().skip(2) {
            let is_hierarchical = register_names.contains(token.text)
                && tokens[index - 1].is(".")
                && (tokens[index - 2].kind == TokenKind::Word || tokens[index - 2].is("]"));
            let is_z = has_z(token) || has_loose_z(tokens, index) || signals.is_parameter(index);
            if (is_hierarchical || is_z && !self.settled.contains(&index))
                && !unused.iter().any(|it| it.contains(&index))
            {
                return None;
            }
        }
        Some(())
    }
}

fn is_printing(task: &[u8]) -> bool {
    matches!(task, b"$display" | b"$write" | b"$monitor" | b"$strobe")
}
