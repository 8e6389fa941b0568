//! The edits that split each floating register into its levels and its mask.
//!
//! Every `z`, and every name of a floating signal, must be in a place that is dealt with here.

use std::collections::{BTreeMap, BTreeSet};

use super::signals::{CopyPlace, FloatKind, FloatingSignals, SignalCopy, SignalId, statements};
use super::value::{
    CopiedValue, LEVEL_PREFIX, MASK_PREFIX, has_loose_z, has_z, selects_end, split_literal,
};
use crate::circuit::{Direction, Range};
use crate::frontend::verilog::parse::{Operator, Span, StatementKind, TokenEdits, bracket_end};
use crate::text::verilog_lexer::TokenKind;

/// A wider signal gets no buffer.
const MAX_BUFFER_BITS: usize = 1_024;
/// Under Verilog-2005, Verilator otherwise takes no `assign` to a `reg`.
const ASSIGNS_TO_REG: &str = "/* verilator lint_off CONTASSREG */";

struct RegisterSplit<'s, 'p, 'a> {
    signals: &'s FloatingSignals<'p, 'a>,
    /// What Verilator reads in place of some tokens, by the first of them.
    replacements: BTreeMap<usize, (Span, String)>,
    /// The tokens that are dealt with.
    settled: BTreeSet<usize>,
    /// The registers whose `z` goes out on a wire.
    buffered: BTreeSet<SignalId>,
    /// The wires whose mask is read.
    masked: BTreeSet<SignalId>,
    /// The wires that only copy a `z`. Verilator keeps that only on a wire that has one of its own.
    copying: BTreeSet<SignalId>,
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

fn only_for_verilator(code: &str) -> String {
    format!("`ifdef VERILATOR {code} `endif")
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
    fn replace(&mut self, span: Span, code: String) {
        self.settled.extend(span.clone());
        self.replacements.insert(span.start, (span, code));
    }

    /// The code of `span` as Verilator will read it.
    fn code(&self, span: &Span) -> String {
        let mut edits = TokenEdits::default();
        for (replaced, code) in self.replacements.range(span.clone()).map(|it| it.1) {
            edits.replace(replaced, code);
        }
        edits.render(self.signals.tokens, span)
    }

    fn named(&self, prefix: &str, name: usize) -> String {
        format!("{prefix}{}", self.signals.tokens[name].name())
    }

    /// The mask of the bits that the name at `name` selects.
    fn mask_at(&self, name: usize) -> String {
        let selects = name + 1..selects_end(self.signals.tokens, name);
        format!("{} {}", self.named(MASK_PREFIX, name), self.code(&selects))
    }

    /// The register or the wire that the token `name` stands for, if it floats and is no bus.
    fn tracked_at(&self, module: usize, name: usize) -> Option<SignalId> {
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
    fn read_levels(&mut self, module: Option<usize>, leaf: &CopiedValue) -> Option<()> {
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

    fn declare_parameters(&mut self, edits: &mut TokenEdits) -> Option<()> {
        let signals = self.signals;
        for parameter in &signals.parameters {
            self.settled.insert(parameter.name);
            let is_copied = |code: &String| *code == self.named(LEVEL_PREFIX, parameter.name);
            let mut later = signals.parameters.iter().flat_map(|it| it.value.clone());
            let name = signals.tokens[parameter.name].text;
            if !self.replacements.values().any(|(_, code)| is_copied(code))
                && !later.any(|it| signals.tokens[it].text == name)
            {
                // It may be a pattern for a `casez`.
                self.settled.extend(parameter.value.clone());
                continue;
            }
            let value = CopiedValue::of(signals.tokens, &parameter.value);
            for leaf in value.leaves() {
                self.read_levels(None, leaf)?;
            }
            let code = format!(
                "localparam {} {} = {}, {} = {};",
                self.code(&parameter.data_type),
                self.named(MASK_PREFIX, parameter.name),
                self.mask_of(None, &value)?,
                self.named(LEVEL_PREFIX, parameter.name),
                self.code(&parameter.value),
            );
            // The parameter itself keeps its `z`.
            self.replacements
                .retain(|start, _| !parameter.value.contains(start));
            edits.append(
                self.semicolon_after(parameter.value.end)?,
                &only_for_verilator(&code),
            );
        }
        Some(())
    }

    fn semicolon_after(&self, token: usize) -> Option<usize> {
        let tokens = self.signals.tokens;
        (token..tokens.len()).find(|&it| tokens[it].is(";"))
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

    /// The mask of `value`, with the same width.
    fn mask_of(&self, module: Option<usize>, value: &CopiedValue) -> Option<String> {
        let mask = |part| self.mask_of(module, part);
        let tracks = |name| module.is_some_and(|it| self.tracked_at(it, name).is_some());
        Some(match value {
            CopiedValue::Choice { condition, arms } => {
                let condition = self.code(condition);
                format!(
                    "(({condition}) ? {} : {})",
                    mask(&arms[0])?,
                    mask(&arms[1])?
                )
            }
            CopiedValue::Joined(parts) => {
                let masks: Option<Vec<String>> = parts.iter().map(mask).collect();
                format!("{{{}}}", masks?.join(", "))
            }
            CopiedValue::Repeated { count, inner } => {
                format!("{{{} {}}}", self.code(count), mask(inner)?)
            }
            CopiedValue::Literal(span) => {
                let [mask, _] =
                    split_literal(&TokenEdits::default().render(self.signals.tokens, span))?;
                mask
            }
            CopiedValue::Name { name, span }
                if self.signals.is_parameter(*name) || tracks(*name) =>
            {
                self.code(&(span.start..*name)) + &self.mask_at(*name)
            }
            CopiedValue::Name { span, .. } | CopiedValue::Logic(span) => {
                // The code is repeated, so it may have no side effect.
                let code = self.code(span);
                if ["$random", "$urandom", "$f", "++", "--"]
                    .iter()
                    .any(|it| code.contains(it))
                {
                    return None;
                }
                format!("(({code}) & 1'b0)")
            }
        })
    }

    /// Puts an assignment of the mask before each assignment of a register's levels.
    fn assign_masks(&self, edits: &mut TokenEdits) -> Option<()> {
        let signals = self.signals;
        for copy in &signals.copies {
            let CopyPlace::Statement(statement, _) = &copy.place else {
                continue;
            };
            let mut names = signals.target_names(&copy.target).unwrap_or_default();
            names.retain(|&name| self.tracked_at(copy.module, name).is_some());
            if names.is_empty() {
                continue;
            }
            names.sort_unstable();
            let masks: Vec<String> = names.iter().map(|&name| self.mask_at(name)).collect();
            let value = match signals.kind_given_by(copy) {
                Some(_) => self.mask_of(Some(copy.module), &copy.value)?,
                None => "1'b0".into(),
            };
            let operator = self.code(&(copy.target.end..copy.value_span.start));
            let code = format!("{{{}}} {operator} {value};", masks.join(", "));
            edits.wrap(
                statement,
                &format!("begin {}", only_for_verilator(&code)),
                "end",
            );
        }
        Some(())
    }

    fn declare_signals(&mut self, edits: &mut TokenEdits) -> Option<()> {
        let signals = self.signals;
        for (&signal, &kind) in &signals.kinds {
            let module = signals.module(signal.0);
            let declaration = &module.variables[signal.1].declaration;
            let name = declaration.declarator.start;
            let mut code = String::new();
            if kind == FloatKind::Register {
                code = self.declare_register(signal)?;
            } else if self.masked.contains(&signal) {
                let bits = self.each_bit(signal, |bit| {
                    format!("{}{bit} === 1'bz", self.named("", name))
                })?;
                let (range, mask) = (self.range_of(signal)?, self.named(MASK_PREFIX, name));
                let range = range.map(|it| format!("[{}:{}]", it.left, it.right));
                code = format!("wire {} {mask} = {bits};", range.unwrap_or_default());
            }
            if self.copying.contains(&signal) {
                let floating = self.each_bit(signal, |_| "1'bz".into())?;
                code += &format!(
                    "{ASSIGNS_TO_REG} assign {} = {floating};",
                    self.named("", name)
                );
            }
            if code.is_empty() {
                continue;
            }
            if signals.tokens[name].text.starts_with(b"\\") {
                return None;
            }
            let end = self.semicolon_after(declaration.declarator.end)?;
            edits.append(end.max(module.header_end), &only_for_verilator(&code));
        }
        Some(())
    }

    /// The code that declares the levels and the mask of a register, and drives the register from them.
    fn declare_register(&mut self, signal: SignalId) -> Option<String> {
        let (signals, tokens) = (self.signals, self.signals.tokens);
        let declaration = &signals.module(signal.0).variables[signal.1].declaration;
        let name = declaration.declarator.start;
        let mut range = declaration.data_type.clone();
        while !range.is_empty() && matches!(tokens[range.start].text, b"var" | b"reg" | b"logic") {
            range.start += 1;
        }
        // A signed register would extend its `z`.
        if !range.is_empty() && bracket_end(tokens, range.start) != Some(range.end) {
            return None;
        }
        let [mask, level] = [MASK_PREFIX, LEVEL_PREFIX].map(|it| self.named(it, name));
        let dimensions = name + 1..selects_end(tokens, name);
        let mut ends = [self.code(&dimensions), self.code(&dimensions)];
        let mut copies = signals.copies.iter();
        if let Some(initial) =
            copies.find(|it| it.place == CopyPlace::InitialValue && it.target.start == name)
        {
            let value = &initial.value_span;
            ends[0] += &format!(" = {}", self.mask_of(Some(signal.0), &initial.value)?);
            ends[1] += &format!(" = {}", self.code(value));
            self.replacements.retain(|start, _| !value.contains(start));
            self.replace(value.start - 1..value.end, String::new());
        }
        let [mask_end, level_end] = ends;
        let range = self.code(&range);
        let declared = format!("reg {range} {mask} {mask_end}, {level} {level_end};");

        let output = if self.buffered.contains(&signal) || signals.direction(signal).is_some() {
            self.each_bit(signal, |bit| format!("{mask}{bit} ? 1'bz : {level}{bit}"))?
        } else if dimensions.is_empty() {
            level
        } else if declaration.declarator.end == dimensions.end {
            return Some(declared);
        } else {
            return None;
        };
        let name = self.named("", name);
        Some(format!(
            "{declared} {ASSIGNS_TO_REG} assign {name} = {output};"
        ))
    }

    /// The range of a vector, if it is the same in every instance.
    fn range_of(&self, (module, variable): SignalId) -> Option<Option<Range>> {
        let module = self.signals.module(module);
        let name = &module.variables[variable].name;
        let units = self
            .signals
            .units
            .iter()
            .filter(|it| it.name == module.name);
        let nets = units.flat_map(|unit| &unit.nets);
        let mut nets = nets.filter(|net| net.name.rsplit('.').next() == Some(name));
        let first = nets.next()?;
        let is_plain = first.type_name.is_empty() && first.width() <= MAX_BUFFER_BITS;
        if !is_plain || nets.any(|net| net.range != first.range) {
            return None;
        }
        Some(first.range)
    }

    /// The concatenation of `code` for the select of each bit of `signal`.
    fn each_bit(&self, signal: SignalId, code: impl Fn(&str) -> String) -> Option<String> {
        let Some(range) = self.range_of(signal)? else {
            return Some(code(""));
        };
        let offsets = (0..range.width()).rev();
        let bits: Vec<String> = offsets
            .map(|it| code(&format!("[{}]", range.index_at(it))))
            .collect();
        Some(format!("{{{}}}", bits.join(", ")))
    }
}

fn is_printing(task: &[u8]) -> bool {
    matches!(task, b"$display" | b"$write" | b"$monitor" | b"$strobe")
}
