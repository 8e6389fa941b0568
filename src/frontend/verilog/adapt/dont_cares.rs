//! Writes an `x` where synthesis is free to choose a value, and a simulator would keep an old one:
//! on a path through a function that leaves bits of its result or its variables unassigned, on one that leaves an `output` argument
//! unassigned, and in the gap of a `case` that is said to be full.
//!
//! These edits come before the others, which take them for the user's own code.

use std::collections::{BTreeMap, BTreeSet};

use super::AdaptedTexts;
use super::effects::{Effects, Surroundings};
use super::facts::{DesignFacts, ModuleFacts};
use super::flow::SignalFlow;
use super::pragmas::pragma_words;
use super::roms;
use super::warnings::{Habit, Warnings};
use crate::circuit::{Direction, FileId, Unit};
use crate::frontend::verilog::parse::{
    Module, Operator, Preprocessed, Span, StagedTexts, Statement, StatementKind, Subroutine,
    TokenEdits, bracket_end, split_at_commas,
};
use crate::text::edit::{self, Edit};

/// The warnings are those to give if a simulator refuses the copies. `None` if nothing is changed.
pub(super) fn mark(
    texts: &StagedTexts,
    facts: &DesignFacts,
    units: &[Unit],
    fpga_units: &BTreeSet<String>,
) -> Option<AdaptedTexts> {
    let mut insertions = BTreeMap::new();
    let mut warnings = Warnings::default();
    let flow = SignalFlow::of(facts, &units.first()?.name);
    for (index, ModuleFacts { module, .. }) in facts.modules.iter().enumerate() {
        let is_package = facts.code.tokens[module.span.start].is("package");
        if !(fpga_units.contains(&module.name) || is_package && !fpga_units.is_empty()) {
            continue;
        }
        let mut marker = DontCareMarker {
            code: facts.code,
            module,
            insertions: &mut insertions,
            warnings: &mut warnings,
        };
        for (end, code) in roms::unknown_starts(facts, &flow, units, index) {
            if !marker.is_inside_macro(end + 1) {
                marker.insert(end, facts.code.tokens[end].span.end, code);
            }
        }
        for subroutine in &module.subroutines {
            marker.mark_subroutine(subroutine);
            for statement in &subroutine.body {
                marker.mark_cases(statement);
            }
        }
        for process in &module.processes {
            marker.mark_cases(&process.body);
        }
    }
    if insertions.is_empty() {
        return None;
    }
    let mut edited = texts.clone();
    for (file, by_offset) in insertions {
        let edits = by_offset.into_iter().map(|(at, it)| Edit::insert(at, it));
        let text = edited.files.get_mut(&file)?;
        text.bytes = edit::apply(&text.bytes, edits.collect());
    }
    Some(AdaptedTexts {
        texts: edited,
        warnings,
        needs_trial: true,
    })
}

struct DontCareMarker<'p, 'a> {
    code: &'p Preprocessed<'a>,
    module: &'p Module,
    /// By their offsets, since a file may be read more than once.
    insertions: &'p mut BTreeMap<FileId, BTreeMap<usize, String>>,
    warnings: &'p mut Warnings,
}

impl DontCareMarker<'_, '_> {
    /// A function's variables and a task's outputs outlive a call in a simulator, and do not in an
    /// FPGA.
    fn mark_subroutine(&mut self, function: &Subroutine) {
        let tokens = &self.code.tokens;
        let is_function = tokens[function.span.start].is("function");
        let mut statements = self.without_declarations(&function.body);
        while let [only] = statements
            && let StatementKind::Block(inner) = &only.kind
        {
            statements = self.without_declarations(inner);
        }
        let Some(first) = statements.first() else {
            return;
        };
        let mut unknowns = String::new();
        if is_function
            && (self
                .last_partial_assignment(statements, function.name)
                .is_some()
                || self.is_never_set_afresh(statements, function.name))
        {
            let name = function.name..function.name + 1;
            unknowns += &self.unknown(&name, &(function.span.start + 1..name.start), "=");
        }
        for variable in &self.module.variables {
            let declarator = &variable.declaration.declarator;
            let is_own =
                function.span.start < declarator.start && declarator.end <= first.span.start;
            if is_own
                && variable.direction == Some(Direction::Output)
                && declarator.len() == 1
                && !self.always_gives(statements, declarator.start)
            {
                unknowns += &self.unknown(declarator, &variable.declaration.data_type, "=");
            }
            if is_own
                && is_function
                && variable.direction.is_none()
                && declarator.len() == 1
                && self.may_be_read_unassigned(function, statements, declarator.start)
            {
                unknowns += &self.unknown(declarator, &variable.declaration.data_type, "=");
            }
        }
        let (start, last) = (first.span.start, first.span.end - 1);
        if unknowns.is_empty() || self.is_inside_macro(start) || self.is_inside_macro(last + 1) {
            return;
        }
        // Verilog-2005 gives a function only one statement.
        self.insert(
            start,
            tokens[start].span.start,
            format!(" begin {unknowns}"),
        );
        self.insert(last, tokens[last].span.end, " end ".into());
    }

    /// `name` is the token of one of the `function`'s own variables.
    fn may_be_read_unassigned(
        &self,
        function: &Subroutine,
        statements: &[Statement],
        name: usize,
    ) -> bool {
        match self.last_partial_assignment(statements, name) {
            Some(last) => (last.span.end..function.span.end).any(|it| self.is_same(it, name)),
            None => self.is_never_set_afresh(statements, name),
        }
    }

    /// Whether the variable at the token `name` is assigned, but only in parts or from its own value.
    fn is_never_set_afresh(&self, statements: &[Statement], name: usize) -> bool {
        let mut is_assigned = false;
        for statement in statements.iter().flat_map(Statement::all) {
            let assignments = match &statement.kind {
                StatementKind::Assignment(assignment) => std::slice::from_ref(assignment),
                StatementKind::Loop { start, .. } => start,
                _ => &[],
            };
            for assignment in assignments {
                if !self.is_same(assignment.target.start, name) {
                    continue;
                }
                let is_read = assignment.operator == Operator::Compound
                    || assignment.value.clone().any(|it| self.is_same(it, name));
                if assignment.target.len() == 1 && !is_read {
                    return false;
                }
                is_assigned = true;
            }
        }
        is_assigned
    }

    /// Whether `statements` assign the output at the token `name` before any of them may return.
    fn always_gives(&self, statements: &[Statement], name: usize) -> bool {
        let may_return =
            |statement: &Statement| statement.all().iter().any(|it| self.is_return(it));
        let mut early = statements.iter().take_while(|it| !may_return(it));
        early.any(|it| self.surely_assigns(it, name))
    }

    fn without_declarations<'s>(&self, statements: &'s [Statement]) -> &'s [Statement] {
        let count = statements
            .iter()
            .take_while(|it| matches!(it.kind, StatementKind::Other) && !self.is_return(it));
        &statements[count.count()..]
    }

    fn is_return(&self, statement: &Statement) -> bool {
        !statement.span.is_empty() && self.code.tokens[statement.span.start].is("return")
    }

    fn is_same(&self, one: usize, other: usize) -> bool {
        self.code.tokens[one].text == self.code.tokens[other].text
    }

    /// The last of `statements` that may assign all of the variable at the token `name`, unless one
    /// of them surely does.
    fn last_partial_assignment<'s>(
        &self,
        statements: &'s [Statement],
        name: usize,
    ) -> Option<&'s Statement> {
        if statements.iter().any(|it| self.surely_assigns(it, name)) {
            return None;
        }
        statements.iter().rfind(|statement| {
            let all = statement.all();
            all.iter().any(|it| self.surely_assigns(it, name))
        })
    }

    /// A `return` counts, since no later line reads the variable.
    fn surely_assigns(&self, statement: &Statement, name: usize) -> bool {
        let assigns = |inner: &Statement| self.surely_assigns(inner, name);
        let is_name = |target: &Span| target.len() == 1 && self.is_same(target.start, name);
        match &statement.kind {
            StatementKind::Block(statements) => statements.iter().any(assigns),
            StatementKind::If { arms, otherwise } => {
                otherwise.as_deref().is_some_and(assigns) && arms.iter().all(|it| assigns(&it.1))
            }
            StatementKind::Case { selector, arms } => {
                self.has_no_gap(selector, arms) && arms.iter().all(|it| assigns(&it.1))
            }
            StatementKind::Loop { start, .. } => start.iter().any(|it| is_name(&it.target)),
            StatementKind::Assignment(assignment) => is_name(&assignment.target),
            _ => self.is_return(statement),
        }
    }

    /// A needless `x` changes no result, but costs a second run under Verilator.
    fn has_no_gap(&self, selector: &Span, arms: &[(Span, Statement)]) -> bool {
        let mut values = BTreeSet::new();
        for (choices, _) in arms {
            if choices.is_empty() {
                return true;
            }
            for choice in split_at_commas(&self.code.tokens, choices.clone()) {
                values.insert(self.spelling(&choice));
            }
        }
        let width = self.literal_width(selector);
        width.is_some_and(|width| values.len().checked_ilog2() >= Some(width))
    }

    /// The width of a variable or a slice whose bounds are plain numbers.
    fn literal_width(&self, selector: &Span) -> Option<u32> {
        let tokens = &self.code.tokens;
        let variable = self.module.variable_at(tokens, selector.start)?;
        let mut range = selector.start + 1..selector.end;
        if range.is_empty() {
            range = self.module.variables[variable]
                .declaration
                .data_type
                .clone();
            range.start = range.clone().find(|&index| tokens[index].is("["))?;
        }
        let [_, left, colon, right, _] = &tokens[range] else {
            return None;
        };
        let (left, right): (u32, u32) = (left.name().parse().ok()?, right.name().parse().ok()?);
        if !colon.is(":") {
            return None;
        }
        left.abs_diff(right).checked_add(1)
    }

    fn mark_cases(&mut self, body: &Statement) {
        let tokens = &self.code.tokens;
        for statement in body.all() {
            let StatementKind::Case { selector, arms } = &statement.kind else {
                continue;
            };
            let endcase = statement.span.end - 1;
            let prefix = &tokens[statement.span.start..selector.start];
            let is_full = prefix.iter().any(|it| it.is("full_case")) || self.is_said_full(selector);
            let is_checked = prefix.iter().any(|it| it.is("unique") || it.is("priority"));
            if !(is_full || is_checked)
                || self.has_no_gap(selector, arms)
                || self.is_inside_macro(endcase)
            {
                continue;
            }
            let unknowns = self.unknown_targets(statement);
            if unknowns.is_empty() {
                continue;
            }
            let mut arm = format!(" default: begin {unknowns} end ");
            // Verilator stops the run in the gap of a `unique case`.
            if !is_full {
                arm = format!(" `ifndef VERILATOR {arm} `endif ");
            }
            self.insert(endcase, tokens[endcase].span.start, arm);
        }
    }

    /// Whether `// synthesis full_case` follows the selector of a `case`.
    fn is_said_full(&self, selector: &Span) -> bool {
        self.code.comments.iter().any(|comment| {
            comment.position == selector.end + 1
                && pragma_words(&comment.token).contains(&"full_case".into())
        })
    }

    /// Statements that give `x` to what the arms of `case` assign, but for loop counters, the arms'
    /// own variables, and targets whose index varies.
    fn unknown_targets(&self, case: &Statement) -> String {
        let (tokens, module) = (&self.code.tokens[..], self.module);
        let surroundings = Surroundings {
            tokens,
            module,
            all: &[],
        };
        let mut unknowns = BTreeMap::new();
        for write in Effects::of_statement(surroundings, case).writes {
            let variable = &module.variables[write.variable];
            let mut selects = write.target.clone().skip(1);
            if write.is_in_loop
                || module.variable_named(&variable.name, case.span.end - 1) != Some(write.variable)
                || selects.any(|token| module.variable_at(tokens, token).is_some())
            {
                continue;
            }
            let operator = if write.is_blocking { "=" } else { "<=" };
            let unknown = self.unknown(&write.target, &variable.declaration.data_type, operator);
            unknowns.insert(self.spelling(&write.target), unknown);
        }
        unknowns.into_values().collect()
    }

    /// The statement that gives `x` to `target`, or nothing if its type is not made of bits.
    fn unknown(&self, target: &Span, data_type: &Span, operator: &str) -> String {
        let tokens = &self.code.tokens;
        let target = self.spelling(target);
        let plain = format!("{target} {operator} 'bx; ");
        let mut index = data_type.start;
        while index < data_type.end {
            match tokens[index].text {
                b"real" | b"realtime" | b"shortreal" | b"string" | b"void" => return String::new(),
                b"[" | b"reg" | b"logic" | b"integer" | b"signed" | b"automatic" => {}
                // Under Icarus, an enum takes a number only as part of a concatenation.
                _ => {
                    let joined = format!("{{{target}, {target}}} {operator} 'bx;");
                    return format!("`ifdef __ICARUS__ {joined} `else {plain} `endif ");
                }
            }
            index = bracket_end(tokens, index).unwrap_or(index + 1);
        }
        plain
    }

    fn spelling(&self, span: &Span) -> String {
        TokenEdits::default().render(&self.code.tokens, span)
    }

    /// Whether `token` and the one before it come from one use of a macro.
    fn is_inside_macro(&self, token: usize) -> bool {
        let tokens = &self.code.tokens;
        self.code.origins[token].is_from_macro && tokens[token - 1].span == tokens[token].span
    }

    /// Puts `text` at `offset` in the file of `token`.
    fn insert(&mut self, token: usize, offset: usize, text: String) {
        let location = self.code.location(token);
        let insertions = self.insertions.entry(location.file).or_default();
        insertions.insert(offset, text);
        self.warnings
            .add(Habit::NotAdapted, location, String::new());
    }
}
