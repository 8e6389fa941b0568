//! Starts each ROM as `x`, so that a word which nothing fills is unknown. Synthesis may give such a
//! word any value, whereas a RAM that the design writes starts at 0. A memory that nothing writes is a
//! ROM too.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::RangeInclusive;

use super::blocking::bounds;
use super::effects::Write;
use super::facts::{DesignFacts, ModuleFacts};
use super::flow::SignalFlow;
use crate::circuit::{ConstantValue, Direction, Net, Unit};
use crate::frontend::verilog::parse::{
    Module, ProceduralBlock, ProcessKind, Span, Statement, StatementKind, TokenEdits, bracket_end,
    is_net_type,
};
use crate::text::verilog_lexer::{Token, TokenKind};

/// With a ROM's name after it, this names a variable that tells Icarus's harness not to clear that ROM.
pub(crate) const ROM_PREFIX: &str = "lcdsim_rom_";
/// A larger ROM is not seen to be full.
const MAX_COUNTED_WORDS: usize = 1 << 16;
/// How many `typedef`s are followed to a type's bits.
const MAX_TYPE_DEPTH: usize = 4;

type Fill<'p> = (&'p ProceduralBlock, &'p Write);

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
    let units: Vec<&Unit> = units.iter().filter(|it| it.name == module.name).collect();
    let mut starts: BTreeMap<usize, String> = BTreeMap::new();
    for (variable, declared) in module.variables.iter().enumerate() {
        let declaration = &declared.declaration;
        let (name, node) = (declaration.declarator.start, flow.node(index, variable));
        if declared.is_local
            || flow.driver_count(node) > 0
            || !matches!(declared.direction, None | Some(Direction::Output))
            || !module.unread_blocks.is_empty()
            || declaration.declarator.clone().any(|it| tokens[it].is("="))
            || tokens[name].text.starts_with(b"\\")
        {
            continue;
        }
        let Some(fills) = initial_fills(&facts.modules[index], variable) else {
            continue;
        };
        // A `typedef` may add dimensions to those of the declaration.
        let mut nets = units.iter().filter_map(|it| net_of(it, &declared.name));
        let dimension_count = match nets.next() {
            Some(net) => net.type_name.matches('[').count(),
            None => 0,
        };
        let dimension_count = dimension_count.max(declaration.dimensions.len());
        // The other gaps of a vector are found as undriven bits.
        let is_packed_rom = fills.iter().any(|(_, write)| write.is_in_loop)
            && fills.iter().all(|(_, write)| write.target.len() > 1);
        let is_use = |it: usize| it != name && tokens[it].text == tokens[name].text;
        if dimension_count == 0 && !is_packed_rom
            || fills.is_empty() && (flow.can_change(node) || !module.span.clone().any(is_use))
            || !has_four_states(
                tokens,
                &tokens[declaration.data_type.clone()],
                MAX_TYPE_DEPTH,
            )
            || is_named_from_outside(tokens, name)
        {
            continue;
        }
        let is_full = units.iter().all(|unit| {
            let rom = RomFill {
                tokens,
                module,
                unit,
            };
            rom.is_full(&declared.name, &fills)
        });
        let end = (declaration.declarator.end..module.span.end).find(|&it| tokens[it].is(";"));
        if !is_full && let Some(end) = end {
            let dimensions = &declaration.dimensions;
            *starts.entry(end).or_default() +=
                &unknown_start(tokens, &declared.name, dimensions, dimension_count);
        }
    }
    starts
}

/// The writes of `variable`, if they are all in `initial` blocks after its declaration. Those run in
/// the order of the source.
fn initial_fills(facts: &ModuleFacts, variable: usize) -> Option<Vec<Fill<'_>>> {
    let name = facts.module.variables[variable]
        .declaration
        .declarator
        .start;
    let mut fills = Vec::new();
    for (process, analysis) in facts.each_process() {
        let writes = analysis.effects.writes.iter();
        for write in writes.filter(|it| it.variable == variable) {
            if process.kind != ProcessKind::Initial || process.keyword < name {
                return None;
            }
            fills.push((process, write));
        }
    }
    Some(fills)
}

/// The net that `name` declares, perhaps in a generate block.
fn net_of<'u>(unit: &'u Unit, name: &str) -> Option<&'u Net> {
    let nets = unit.nets.iter();
    nets.filter(|net| net.name.rsplit('.').next() == Some(name))
        .min_by_key(|net| net.name.len())
}

/// Whether a variable of `data_type` can be given `'bx`. The language itself starts `bit`, `byte` and
/// `int` at 0.
fn has_four_states(tokens: &[Token], data_type: &[Token], depth: usize) -> bool {
    let is_unpacked =
        |[one, next]: &[Token; 2]| (one.is("struct") || one.is("union")) && !next.is("packed");
    if data_type.iter().any(|it| is_net_type(it.text)) || data_type.array_windows().any(is_unpacked)
    {
        return false;
    }
    let is_four_state = |token: &Token| matches!(token.text, b"reg" | b"logic" | b"integer");
    if data_type.iter().any(is_four_state) {
        return true;
    }
    let keywords = (0..tokens.len()).filter(|&it| depth > 0 && tokens[it].is("typedef"));
    for keyword in keywords {
        let (mut name, mut next) = (keyword, keyword + 1);
        while let Some(token) = tokens.get(next)
            && !token.is(";")
        {
            if token.kind == TokenKind::Word {
                name = next;
            }
            next = bracket_end(tokens, next).unwrap_or(next + 1);
        }
        if data_type.iter().any(|it| it.text == tokens[name].text)
            && has_four_states(tokens, &tokens[keyword..name], depth - 1)
        {
            return true;
        }
    }
    false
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
fn unknown_start(tokens: &[Token], name: &str, dimensions: &[Span], count: usize) -> String {
    let (mut counters, mut loops, mut word) = (String::new(), String::new(), name.to_owned());
    for position in 0..count {
        let counter = format!("lcdsim_word_{position}");
        let bound = |function: &str| format!("{function}({name}, {})", position + 1);
        let (low, high) = match dimensions.get(position) {
            Some(dimension) => bounds(tokens, dimension),
            None => (bound("$low"), bound("$high")),
        };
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
    fn is_full(&self, name: &str, fills: &[Fill]) -> bool {
        let mut filled = BTreeSet::new();
        for (process, write) in fills {
            // A file may put an `x` over what was filled, and so may a literal.
            let mut code = self.tokens[write.statement.clone()].iter();
            if code.any(|it| it.text.starts_with(b"$readmem") || it.has_x()) {
                return false;
            }
            filled.extend(self.sure_words(&process.body, write));
        }
        let words = self.words(name);
        words.is_some_and(|mut words| words.all(|word| filled.contains(&word)))
    }

    /// The addresses of a ROM with one dimension.
    fn words(&self, name: &str) -> Option<RangeInclusive<i64>> {
        let net = net_of(self.unit, name)?;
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
