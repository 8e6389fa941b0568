//! Makes a register that is assigned with `=` change after the clock edge, as a flip-flop does.
//!
//! The block works on a shadow of the register, which is the flip-flop's input. So
//! `n = n + 1; e <= n == 3;` becomes `shadow = n; shadow = shadow + 1; n <= shadow; e <= shadow == 3;`.
//! The register keeps its name, so its ports, its readers and its initial value need no change.

use std::collections::{BTreeMap, BTreeSet};

use super::adapter::ModuleAdapter;
use super::effects::{Effects, Write};
use super::races::Hazard;
use super::warnings::Habit;
use crate::frontend::verilog::parse::{Span, TokenEdits};
use crate::text::verilog_lexer::Token;

/// How a shadow's name starts. It holds nothing between edges that its register does not.
pub(crate) const SHADOW_PREFIX: &str = "lcdsim_next_";

/// Which registers get a shadow. Each is the fallback for the one before, if a simulator refuses that.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum BlockingReach {
    All,
    /// Verilator takes `<=` to an array only in a loop that is short enough to unroll.
    NoArraysInLoops,
    None,
}

struct Shadow {
    name: String,
    /// Whether the block reads what it has assigned, and so must read the shadow.
    is_read: bool,
    /// For a register that must change at most once, the variable that takes all its assignments. It
    /// is passed on at the end of the block.
    last_value: Option<String>,
}

/// By the variable that each stands for.
type Shadows = BTreeMap<usize, Shadow>;

impl ModuleAdapter<'_, '_> {
    /// Returns whether any register got a shadow.
    pub(super) fn defer_blocking_assignments(&mut self, reach: BlockingReach) -> bool {
        let mut has_shadows = false;
        for (index, (process, analysis)) in self.facts.each_process().enumerate() {
            if !analysis.is_plainly_clocked(process) {
                continue;
            }
            let effects = &analysis.effects;
            let shadows = self.choose_shadows(index, effects, reach);
            if shadows.is_empty() {
                continue;
            }
            has_shadows = true;
            let mut loads = String::new();
            let mut stores = String::new();
            for (&variable, shadow) in &shadows {
                self.declare_beside(variable, &shadow.name);
                if shadow.is_read {
                    loads += &self.load(index, variable, &shadow.name);
                }
                if let Some(last_value) = &shadow.last_value {
                    self.declare_beside(variable, last_value);
                    loads += &self.load(index, variable, last_value);
                    stores += &format!("{} <= {last_value}; ", self.code_name(variable));
                }
            }
            let body = &process.body.span;
            self.edits
                .wrap(body, &format!("begin {loads}"), &format!("{stores} end"));
            let copied = self.copy_subroutines(index, effects, &shadows);
            let mut edits = std::mem::take(self.edits);
            self.redirect(&mut edits, body, effects, &shadows, &copied);
            *self.edits = edits;
        }
        has_shadows
    }

    fn choose_shadows(
        &mut self,
        process: usize,
        effects: &Effects,
        reach: BlockingReach,
    ) -> Shadows {
        let mut shadows = Shadows::new();
        let mut seen = BTreeSet::new();
        for write in &effects.writes {
            let variable = write.variable;
            if self.module.variables[variable].is_local || !seen.insert(variable) {
                continue;
            }
            let is_within_reach = self.is_within(reach, variable, effects);
            let mut writes = effects.writes.iter();
            let mut has_hazard = false;
            if let Some(write) = writes.find(|it| it.variable == variable && it.is_blocking)
                && let Some(hazard) = self.hazard_of(process, variable)
            {
                self.warn_of_hazard(hazard, write, is_within_reach);
                has_hazard = true;
            }
            let mut last_value = None;
            if self.may_glitch(process, variable) {
                last_value = Some(format!("lcdsim_last_{process}_{variable}"));
            }
            if is_within_reach && (has_hazard || last_value.is_some()) {
                let mut reads = effects.reads.iter().filter(|it| it.variable == variable);
                // `n += 1` has one name for what it reads and what it writes.
                let is_target = |token| effects.writes.iter().any(|it| it.target.start == token);
                let shadow = Shadow {
                    name: format!("{SHADOW_PREFIX}{process}_{variable}"),
                    is_read: reads.any(|read| read.may_be_new || is_target(read.token)),
                    last_value,
                };
                shadows.insert(variable, shadow);
            }
        }
        shadows
    }

    fn is_within(&self, reach: BlockingReach, variable: usize, effects: &Effects) -> bool {
        let dimensions = &self.module.variables[variable].declaration.dimensions;
        let mut writes = effects.writes.iter().filter(|it| it.variable == variable);
        match reach {
            BlockingReach::All => true,
            // Icarus cannot assign a whole array either.
            BlockingReach::NoArraysInLoops => {
                dimensions.is_empty() || writes.all(|it| !it.is_in_loop && it.target.len() > 1)
            }
            BlockingReach::None => false,
        }
    }

    fn warn_of_hazard(&mut self, hazard: Hazard, write: &Write, is_adapted: bool) {
        let name = &self.module.variables[write.variable].name;
        let (habit, fact, remedy) = match hazard {
            Hazard::Harmless => return,
            Hazard::ReadAtSameEdge(reader) => (
                Habit::BlockingRegister,
                format!(
                    "{} takes it in at the same clock edge",
                    self.describe_block(reader)
                ),
                "That block was given the value from before the edge, as on an FPGA",
            ),
            Hazard::ClocksACrossing => (
                Habit::BlockingClock,
                "is the clock of a block that reads registers of the faster clock".into(),
                "It was run as a register's output, which changes along with those",
            ),
            Hazard::Mixed => (
                Habit::MixedAssignments,
                "with `<=` too, which some FPGA tools refuse".into(),
                "Whichever comes last in the block was given the last word",
            ),
        };
        let start = format!("`{name}` is assigned with `=`, and {fact}");
        if is_adapted {
            self.warn(habit, write.target.start, format!("{start}. {remedy}"));
        } else {
            let message =
                format!("{start}. No copy that mends this compiles, so it was run as it is");
            self.warn(Habit::NotAdapted, write.target.start, message);
        }
    }

    fn describe_block(&self, keyword: usize) -> String {
        let line = self.tokens[keyword].line;
        let mut modules = self.design.modules.iter().map(|facts| &facts.module);
        match modules.find(|module| module.span.contains(&keyword)) {
            Some(module) if module.name != self.module.name => {
                format!("the block at line {line} of `{}`", module.name)
            }
            _ => format!("the block at line {line}"),
        }
    }

    /// Declares `name` with the type of `variable`.
    fn declare_beside(&mut self, variable: usize, name: &str) {
        let declaration = &self.module.variables[variable].declaration;
        let mut declarator = name.to_owned();
        for dimension in &declaration.dimensions {
            declarator += &format!(" [{}]", self.spelling(dimension));
        }
        let Some(port_end) = declaration.port_end else {
            let last = declaration.declarator.end - 1;
            return self.edits.append(last, &format!(", {declarator}"));
        };
        let data_type = self.spelling(&declaration.data_type);
        let is_implicit = declaration.data_type.is_empty()
            || matches!(
                self.tokens[declaration.data_type.start].text,
                b"[" | b"signed"
            );
        let keyword = if is_implicit { "reg" } else { "" };
        self.edits
            .append(port_end, &format!("{keyword} {data_type} {declarator};"));
    }

    /// The statements that give a shadow its register's value, at the start of the block.
    fn load(&mut self, process: usize, variable: usize, shadow: &str) -> String {
        let name = self.code_name(variable);
        let dimensions = &self.module.variables[variable].declaration.dimensions;
        if dimensions.is_empty() {
            return format!("{shadow} = {name}; ");
        }
        let mut counters = String::new();
        let mut loops = String::new();
        let mut indices = String::new();
        for (position, dimension) in dimensions.iter().enumerate() {
            let counter = format!("{shadow}_index_{position}");
            let (low, high) = bounds(self.tokens, dimension);
            counters += &format!("integer {counter}; ");
            loops += &format!(
                "for ({counter} = {low}; {counter} <= {high}; {counter} = {counter} + 1) "
            );
            indices += &format!("[{counter}]");
        }
        let mut copy = format!("{loops} {shadow}{indices} = {name}{indices};");
        // An array that changes only through its shadow stays equal to it, and is copied only once.
        let mut writes = self.facts.processes[process].effects.writes.iter();
        if self.flow.facts(self.node(variable)).writers.len() == 1
            && !self.module.processes[process].is_repeated
            && writes.all(|write| write.variable != variable || write.is_blocking)
        {
            counters += &format!("reg {shadow}_loaded; ");
            copy =
                format!("if ({shadow}_loaded !== 1'b1) begin {shadow}_loaded = 1'b1; {copy} end");
        }
        format!("begin : {shadow}_load {counters} {copy} end ")
    }

    /// Other blocks may call the same tasks and functions, so this one gets copies of its own if
    /// those touch a shadow. Returns the name of each copy, by its subroutine.
    fn copy_subroutines(
        &mut self,
        process: usize,
        effects: &Effects,
        shadows: &Shadows,
    ) -> BTreeMap<usize, String> {
        let body = &self.module.processes[process].body.span;
        let reads = effects.reads.iter().map(|it| (it.variable, it.token));
        let writes = effects
            .writes
            .iter()
            .map(|it| (it.variable, it.target.start));
        let mut accesses = reads.chain(writes);
        let mut names = BTreeMap::new();
        if accesses.any(|(it, token)| shadows.contains_key(&it) && !body.contains(&token)) {
            for &subroutine in &effects.subroutines {
                names.insert(subroutine, format!("lcdsim_copy_{process}_{subroutine}"));
            }
        }
        let mut copies = Vec::new();
        for &subroutine in names.keys() {
            let span = &self.module.subroutines[subroutine].span;
            let mut edits = self.edits.within(span);
            self.redirect(&mut edits, span, effects, shadows, &names);
            let copy = edits.render(self.tokens, span);
            copies.push((span.end - 1, copy));
        }
        for (last_token, copy) in copies {
            self.edits.append(last_token, &copy);
        }
        names
    }

    /// Points the code in `span` at the shadows and the copied subroutines, and has each statement
    /// that assigns a shadow pass the value on to its register.
    fn redirect(
        &self,
        edits: &mut TokenEdits,
        span: &Span,
        effects: &Effects,
        shadows: &Shadows,
        copied: &BTreeMap<usize, String>,
    ) {
        // Apart from `edits`, so that a target can be spelled with no wraps in it.
        let mut renames = TokenEdits::default();
        let mut rename = |token: usize, name: &str| {
            edits.replace(&(token..token + 1), name);
            renames.replace(&(token..token + 1), name);
        };
        for token in span.clone() {
            if let Some(subroutine) = self.module.subroutine_at(self.tokens, token)
                && let Some(name) = copied.get(&subroutine)
            {
                rename(token, name);
            }
        }
        for read in effects.reads.iter().filter(|it| span.contains(&it.token)) {
            if let Some(shadow) = shadows.get(&read.variable)
                && shadow.is_read
            {
                rename(read.token, &shadow.name);
            }
        }
        let mut targets = BTreeMap::new();
        for write in effects
            .writes
            .iter()
            .filter(|it| span.contains(&it.target.start))
        {
            let Some(shadow) = shadows.get(&write.variable) else {
                continue;
            };
            if let Some(last_value) = &shadow.last_value
                && !write.is_blocking
            {
                rename(write.target.start, last_value);
                // `<=` becomes `=`.
                rename(write.target.end, "");
            } else if write.is_blocking {
                rename(write.target.start, &shadow.name);
                targets.insert((write.statement.start, write.target.start), (write, shadow));
            }
        }
        for (write, shadow) in targets.into_values() {
            let selects = renames.render(self.tokens, &(write.target.start + 1..write.target.end));
            let register = self.code_name(write.variable);
            let target = match &shadow.last_value {
                Some(last_value) => format!("{last_value} {selects} ="),
                None => format!("{register} {selects} <="),
            };
            let commit = format!("{target} {} {selects}; end", shadow.name);
            edits.wrap(&write.statement, "begin", &commit);
        }
    }
}

/// The lowest and the highest index of `a:b`, or of a plain size.
pub(super) fn bounds(tokens: &[Token], dimension: &Span) -> (String, String) {
    let spelling = |span: &Span| TokenEdits::default().render(tokens, span);
    let mut open_choices = 0;
    for index in dimension.clone() {
        let is_colon = |index: usize| tokens[index].is(":");
        if tokens[index].is("?") || tokens[index].is("[") {
            open_choices += 1;
        } else if !is_colon(index) || is_colon(index - 1) || is_colon(index + 1) {
            continue;
        } else if open_choices > 0 {
            open_choices -= 1;
        } else {
            let left = spelling(&(dimension.start..index));
            let right = spelling(&(index + 1..dimension.end));
            let choose =
                |operator| format!("(({left}) {operator} ({right}) ? ({left}) : ({right}))");
            return (choose("<"), choose(">"));
        }
    }
    ("0".into(), format!("({}) - 1", spelling(dimension)))
}
