//! Starts each ROM as `x`, so that a word which nothing fills is unknown. Synthesis may give such a
//! word any value, whereas a RAM that the design writes starts at 0.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::RangeInclusive;

use super::blocking::bounds;
use super::effects::Write;
use super::facts::DesignFacts;
use super::flow::SignalFlow;
use crate::circuit::{ConstantValue, Unit};
use crate::frontend::verilog::parse::{
    Module, ProcessKind, Span, Statement, StatementKind, TokenEdits, bracket_end,
};
use crate::text::verilog_lexer::{Token, TokenKind};

/// With a ROM's name after it, this names a variable that tells Icarus's harness not to clear that ROM.
pub(crate) const ROM_PREFIX: &str = "lcdsim_rom_";
/// A larger ROM is not seen to be full.
const MAX_COUNTED_WORDS: usize = 1 << 16;

/// For each ROM of the module `index` that may have a gap, the `;` of its declaration and the code to
/// put after that.
pub(super) fn unknown_starts(
    facts: &DesignFacts,
    flow: &SignalFlow,
    units: &[Unit],
    index: usize,
) -> BTreeMap<usize, String> {
    let tokens = &facts.code.tokens[..];
    let module = &facts.modules[index].module;
    let mut starts: BTreeMap<usize, String> = BTreeMap::new();
    for (variable, declared) in module.variables.iter().enumerate() {
        let declaration = &declared.declaration;
        let (name, node) = (declaration.declarator.start, flow.node(index, variable));
        if declaration.dimensions.is_empty()
            || declared.is_local
            || declared.direction.is_some()
            || flow.driver_count(node) > 0
            || !module.unread_blocks.is_empty()
            || declaration.declarator.clone().any(|it| tokens[it].is("="))
            || tokens[name].text.starts_with(b"\\")
            || !has_four_states(tokens, &declaration.data_type)
            || is_named_from_outside(tokens, name)
        {
            continue;
        }
        let mut fills = Vec::new();
        for (process, analysis) in facts.modules[index].each_process() {
            let writes = analysis.effects.writes.iter();
            for write in writes.filter(|it| it.variable == variable) {
                fills.push((process, write));
            }
        }
        // `initial` blocks run in the order of the source.
        let is_filled_later = fills
            .iter()
            .all(|(process, _)| process.kind == ProcessKind::Initial && process.keyword > name);
        let mut units = units.iter().filter(|it| it.name == module.name);
        let is_full = units.all(|unit| {
            let rom = RomFill {
                tokens,
                module,
                unit,
            };
            let mut filled = BTreeSet::new();
            for (process, write) in &fills {
                filled.extend(rom.sure_words(&process.body, write));
            }
            let words = rom.words(&declared.name);
            words.is_some_and(|mut words| words.all(|word| filled.contains(&word)))
        });
        let end = (declaration.declarator.end..module.span.end).find(|&it| tokens[it].is(";"));
        if !fills.is_empty()
            && is_filled_later
            && !is_full
            && let Some(end) = end
        {
            *starts.entry(end).or_default() +=
                &unknown_start(tokens, &declared.name, &declaration.dimensions);
        }
    }
    starts
}

/// The language itself starts `bit`, `byte` and `int` at 0.
fn has_four_states(tokens: &[Token], data_type: &Span) -> bool {
    let is_four_state = |token: &Token| matches!(token.text, b"reg" | b"logic" | b"integer");
    let Some(first) = tokens[data_type.clone()].first() else {
        return false;
    };
    let mut statements = tokens.split(|token| token.is(";"));
    is_four_state(first)
        || statements.any(|statement| {
            let mut rest = statement.iter().skip_while(|it| !it.is("typedef")).skip(1);
            rest.next().is_some_and(is_four_state)
                && rest.last().is_some_and(|last| last.text == first.text)
        })
}

/// Whether a hierarchical name ends as the token `name` does, as when a testbench loads the memory.
fn is_named_from_outside(tokens: &[Token], name: usize) -> bool {
    tokens.array_windows().any(|[scope, dot, last]| {
        last.text == tokens[name].text
            && dot.is(".")
            && (scope.kind == TokenKind::Word || scope.is("]"))
    })
}

/// Icarus starts a memory as `x` by itself.
fn unknown_start(tokens: &[Token], name: &str, dimensions: &[Span]) -> String {
    let (mut counters, mut loops, mut word) = (String::new(), String::new(), name.to_owned());
    for (position, dimension) in dimensions.iter().enumerate() {
        let counter = format!("lcdsim_word_{position}");
        let (low, high) = bounds(tokens, dimension);
        counters += &format!("integer {counter}; ");
        loops +=
            &format!("for ({counter} = {low}; {counter} <= {high}; {counter} = {counter} + 1) ");
        word += &format!("[{counter}]");
    }
    format!(
        " `ifdef VERILATOR initial begin : {ROM_PREFIX}{name} {counters} {loops} {word} = 'bx; end \
         `else reg {ROM_PREFIX}{name} = 1'b0; `endif "
    )
}

/// Sees that a ROM is full, where that is plain. A needless `x` changes no result, but costs further
/// runs under Verilator.
struct RomFill<'p, 'a> {
    tokens: &'p [Token<'a>],
    module: &'p Module,
    unit: &'p Unit,
}

impl RomFill<'_, '_> {
    /// The addresses of a ROM with one dimension.
    fn words(&self, name: &str) -> Option<RangeInclusive<i64>> {
        let net = self.unit.nets.iter().find(|net| net.name == name)?;
        let bounds = net.type_name.strip_prefix('[')?.strip_suffix(']')?;
        let (left, right) = bounds.split_once(':')?;
        let (left, right): (i64, i64) = (left.parse().ok()?, right.parse().ok()?);
        Some(left.min(right)..=left.max(right))
    }

    /// The addresses that `write` fills whole whenever `statement` runs.
    fn sure_words(&self, statement: &Statement, write: &Write) -> Vec<i64> {
        let address = write.target.start + 2..write.target.end - 1;
        if bracket_end(self.tokens, write.target.start + 1) != Some(write.target.end) {
            return Vec::new();
        }
        match &statement.kind {
            StatementKind::Block(inner) => {
                match inner.iter().find(|it| it.span.contains(&address.start)) {
                    Some(inner) => self.sure_words(inner, write),
                    None => Vec::new(),
                }
            }
            StatementKind::Assignment(_) if statement.span == write.statement => {
                Vec::from_iter(self.number(&address))
            }
            _ => self
                .counted_words(statement, write, &address)
                .unwrap_or_default(),
        }
    }

    /// The addresses of `for (i = A; i < B; i = i + 1) rom[i] = ...`.
    fn counted_words(
        &self,
        statement: &Statement,
        write: &Write,
        address: &Span,
    ) -> Option<Vec<i64>> {
        let StatementKind::Loop {
            start,
            condition,
            step,
            body,
        } = &statement.kind
        else {
            return None;
        };
        let ([start], [step]) = (&start[..], &step[..]) else {
            return None;
        };
        let is_sure = match &body.kind {
            StatementKind::Block(inner) => inner.iter().any(|it| it.span == write.statement),
            _ => body.span == write.statement,
        };
        let counter = self.code(address);
        let stride = self.code(&(step.target.start..step.target.end.max(step.value.end)));
        let is_counted = self.code(&start.target) == counter
            && (stride == format!("{counter}={counter}+1") || stride == format!("{counter}++"))
            && self.code(condition).starts_with(&format!("{counter}<"));
        if !is_sure || !is_counted || address.len() != 1 {
            return None;
        }
        let includes_end = self.tokens[condition.start + 2].is("=");
        let end = self.number(&(condition.start + 2 + usize::from(includes_end)..condition.end))?;
        let words = self.number(&start.value)?..end + i64::from(includes_end);
        Some(words.take(MAX_COUNTED_WORDS).collect())
    }

    /// The value of a decimal number, or of a parameter.
    fn number(&self, span: &Span) -> Option<i64> {
        let code = self.code(span);
        if self.module.variable_at(self.tokens, span.start).is_none()
            && let Some(constant) = self.unit.constants.iter().find(|it| it.name == code)
            && let ConstantValue::Number(number) = constant.value
        {
            return Some(i64::from(number as i32));
        }
        Some(i64::from(code.parse::<i32>().ok()?))
    }

    fn code(&self, span: &Span) -> String {
        TokenEdits::default()
            .render(self.tokens, span)
            .replace(' ', "")
    }
}
