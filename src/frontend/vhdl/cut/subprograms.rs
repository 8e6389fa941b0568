//! What a call may do besides reading.

use std::collections::{BTreeSet, HashMap, HashSet};

use vhdl_lang::ast::{
    CallOrIndexed, Declaration, InterfaceDeclaration, LabeledSequentialStatement, Mode, Name,
    SequentialStatement, SubprogramBody, SubprogramSpecification,
};

use super::words::{Declarations, UnitWords};

/// Procedures of the standard packages, which a design's own may overload.
const STANDARD_PROCEDURES: [&str; 20] = [
    "bread",
    "bwrite",
    "deallocate",
    "file_close",
    "file_open",
    "finish",
    "flush",
    "hread",
    "hwrite",
    "oread",
    "owrite",
    "read",
    "readline",
    "sread",
    "stop",
    "swrite",
    "tee",
    "uniform",
    "write",
    "writeline",
];

#[derive(Default)]
pub(super) struct SubprogramEffects {
    bodies: Vec<BodySummary>,
    /// The parameters of each overload of each procedure.
    procedures: HashMap<String, Vec<Vec<(String, Mode)>>>,
    /// The subprograms that may check, print, wait or do something unknown.
    with_effects: HashSet<String>,
    impure_functions: HashSet<String>,
    /// What each procedure assigns besides its parameters and its own variables.
    outer_writes: HashMap<String, BTreeSet<String>>,
}

#[derive(Default)]
struct BodySummary {
    key: String,
    is_procedure: bool,
    has_effect: bool,
    mentions: BTreeSet<String>,
    /// Its parameters and variables.
    locals: HashSet<String>,
    writes: BTreeSet<String>,
    calls: Vec<ProcedureCall>,
}

pub(super) struct ProcedureCall {
    callee: String,
    /// Each argument's formal, if that is named, and the first word of its actual.
    arguments: Vec<(Option<String>, String)>,
    /// Whether a formal is converted or is only a part of a parameter.
    has_complex_formal: bool,
}

impl ProcedureCall {
    pub(super) fn of(words: &UnitWords, call: &CallOrIndexed) -> Self {
        let mut read = Self {
            callee: words.last(call.name.span),
            arguments: Vec::new(),
            has_complex_formal: false,
        };
        for element in &call.parameters.items {
            let mut formal = None;
            if let Some(name) = &element.formal {
                read.has_complex_formal |= !matches!(name.item, Name::Designator(_));
                formal = Some(words.first(name.span));
            }
            read.arguments
                .push((formal, words.first(element.actual.span)));
        }
        read
    }
}

impl SubprogramEffects {
    pub(super) fn add(&mut self, words: &UnitWords, declarations: &Declarations) {
        for declaration in declarations {
            let mut summary = match &declaration.item {
                Declaration::SubprogramBody(body) => self.summarise(words, body),
                Declaration::Alias(alias) if alias.signature.is_some() => {
                    unknown_subprogram(words.first(alias.designator.tree.token))
                }
                Declaration::SubprogramInstantiation(instance) => {
                    unknown_subprogram(words.first(instance.ident.tree.token))
                }
                _ => continue,
            };
            summary.mentions = words.in_span(declaration.span).iter().cloned().collect();
            self.bodies.push(summary);
        }
    }

    fn summarise(&mut self, words: &UnitWords, body: &SubprogramBody) -> BodySummary {
        self.add(words, &body.declarations);
        let mut summary = BodySummary {
            key: name_of(words, &body.specification),
            ..BodySummary::default()
        };
        if let SubprogramSpecification::Procedure(procedure) = &body.specification {
            let list = procedure.parameter_list.as_ref();
            let parameters = words.ports(list);
            let mut items = list.iter().flat_map(|list| &list.items);
            summary.is_procedure = true;
            summary.has_effect = items.any(|it| !matches!(it, InterfaceDeclaration::Object(_)));
            summary
                .locals
                .extend(parameters.iter().map(|it| it.0.clone()));
            let overloads = self.procedures.entry(summary.key.clone()).or_default();
            overloads.push(parameters);
        }
        if matches!(&body.specification, SubprogramSpecification::Function(it) if !it.pure) {
            self.impure_functions.insert(summary.key.clone());
        }
        for declaration in &body.declarations {
            if let Declaration::Object(object) = &declaration.item {
                let names = object.idents.iter().map(|it| words.first(it.tree.token));
                summary.locals.extend(names);
            }
        }
        // What an alias stands for is not followed.
        let mut declarations = body.declarations.iter();
        let has_alias = declarations.any(|it| matches!(it.item, Declaration::Alias(_)));
        summary.add_statements(words, &body.statements);
        let writes_outside = summary.writes.iter().any(|it| !summary.locals.contains(it));
        summary.has_effect |= has_alias && (writes_outside || !summary.calls.is_empty());
        summary
    }

    /// Gives each subprogram the effects of those that it calls. Call it once all are added.
    pub(super) fn follow_calls(&mut self) {
        let bodies = std::mem::take(&mut self.bodies);
        let mut has_grown = true;
        while has_grown {
            has_grown = false;
            for body in &bodies {
                let mut has_effect = body.has_effect || self.any_has_effect(&body.mentions);
                let mut outer = body.writes.clone();
                outer.retain(|name| !body.locals.contains(name));
                for call in &body.calls {
                    let Some(written) = self.written_arguments(call) else {
                        has_effect = true;
                        continue;
                    };
                    outer.extend(written.into_iter().filter(|it| !body.locals.contains(it)));
                    outer.extend(self.written_outside(call).cloned());
                }
                // A function may be called in any expression, where no write is looked for.
                if has_effect || !body.is_procedure && !outer.is_empty() {
                    has_grown |= self.with_effects.insert(body.key.clone());
                }
                let known = self.outer_writes.entry(body.key.clone()).or_default();
                for name in outer {
                    has_grown |= known.insert(name);
                }
            }
        }
    }

    pub(super) fn any_has_effect<'w>(&self, words: impl IntoIterator<Item = &'w String>) -> bool {
        words.into_iter().any(|it| self.with_effects.contains(it))
    }

    pub(super) fn is_impure(&self, word: &str) -> bool {
        self.impure_functions.contains(word)
    }

    /// The first word of each argument that the call may assign. `None` if that is not known.
    pub(super) fn written_arguments(&self, call: &ProcedureCall) -> Option<Vec<String>> {
        if call.has_complex_formal || STANDARD_PROCEDURES.contains(&call.callee.as_str()) {
            return None;
        }
        let mut written = Vec::new();
        for parameters in self.procedures.get(&call.callee)? {
            for (position, (formal, actual)) in call.arguments.iter().enumerate() {
                let parameter = match formal {
                    Some(formal) => parameters.iter().find(|(name, _)| name == formal),
                    None => parameters.get(position),
                };
                if parameter.is_some_and(|(_, mode)| *mode != Mode::In) {
                    written.push(actual.clone());
                }
            }
        }
        Some(written)
    }

    /// The names that the call may assign without being given them.
    pub(super) fn written_outside(&self, call: &ProcedureCall) -> impl Iterator<Item = &String> {
        self.outer_writes.get(&call.callee).into_iter().flatten()
    }
}

impl BodySummary {
    fn add_statements(&mut self, words: &UnitWords, statements: &[LabeledSequentialStatement]) {
        for LabeledSequentialStatement { statement, .. } in statements {
            match &statement.item {
                SequentialStatement::SignalAssignment(assignment) => {
                    self.writes.extend(words.targets(&assignment.target));
                }
                SequentialStatement::VariableAssignment(assignment) => {
                    self.writes.extend(words.targets(&assignment.target));
                }
                SequentialStatement::ProcedureCall(call) => {
                    self.calls.push(ProcedureCall::of(words, &call.item));
                }
                SequentialStatement::If(_)
                | SequentialStatement::Case(_)
                | SequentialStatement::Loop(_) => {
                    for body in bodies_of(&statement.item) {
                        self.add_statements(words, body);
                    }
                }
                SequentialStatement::Next(_)
                | SequentialStatement::Exit(_)
                | SequentialStatement::Return(_)
                | SequentialStatement::Null => {}
                _ => self.has_effect = true,
            }
        }
    }
}

fn unknown_subprogram(key: String) -> BodySummary {
    BodySummary {
        key,
        has_effect: true,
        ..BodySummary::default()
    }
}

pub(super) fn name_of(words: &UnitWords, specification: &SubprogramSpecification) -> String {
    match specification {
        SubprogramSpecification::Procedure(it) => words.first(it.designator.tree.token),
        SubprogramSpecification::Function(it) => words.first(it.designator.tree.token),
    }
}

/// The statements in each branch of an `if` or a `case`, or in a loop.
pub(super) fn bodies_of(statement: &SequentialStatement) -> Vec<&[LabeledSequentialStatement]> {
    let mut bodies: Vec<&[_]> = Vec::new();
    match statement {
        SequentialStatement::If(branches) => {
            bodies.extend(branches.conds.conditionals.iter().map(|it| &it.item[..]));
            bodies.extend(branches.conds.else_item.iter().map(|(body, _)| &body[..]));
        }
        SequentialStatement::Case(case) => {
            bodies.extend(case.alternatives.iter().map(|it| &it.item[..]));
        }
        SequentialStatement::Loop(repeat) => bodies.push(&repeat.statements),
        _ => {}
    }
    bodies
}
