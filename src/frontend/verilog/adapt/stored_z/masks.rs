//! The code that declares each mask and assigns it, and the buffers that the masks control.

use super::signals::{CopyPlace, FloatKind, SignalId};
use super::split::RegisterSplit;
use super::value::{CopiedValue, LEVEL_PREFIX, MASK_PREFIX, selects_end, split_literal};
use crate::circuit::Range;
use crate::frontend::verilog::parse::{TokenEdits, bracket_end};

/// A wider signal gets no buffer.
const MAX_BUFFER_BITS: usize = 1_024;
/// Under Verilog-2005, Verilator otherwise takes no `assign` to a `reg`.
const ASSIGNS_TO_REG: &str = "/* verilator lint_off CONTASSREG */";

fn only_for_verilator(code: &str) -> String {
    format!("`ifdef VERILATOR {code} `endif")
}

impl RegisterSplit<'_, '_, '_> {
    pub(super) fn declare_parameters(&mut self, edits: &mut TokenEdits) -> Option<()> {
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
    pub(super) fn assign_masks(&self, edits: &mut TokenEdits) -> Option<()> {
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

    pub(super) fn declare_signals(&mut self, edits: &mut TokenEdits) -> Option<()> {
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
