//! What a unit declares and does, flattened into lists. The circuit and the adaptations are both
//! made from these.

use std::collections::{HashMap, HashSet};
use std::ops::Range;
use std::rc::Rc;

use vhdl_lang::TokenSpan;
use vhdl_lang::ast::token_range::WithTokenSpan;
use vhdl_lang::ast::{
    CallOrIndexed, Choice, InstantiationStatement, LabeledSequentialStatement, LoopStatement, Mode,
    Name, ProcedureSpecification, SensitivityList, SubtypeIndication, WaitStatement,
};

use super::file::Text;
use super::scope::{Object, ObjectId, ObjectKind, Read, Scope};
use super::syntax;
use super::syntax::{Expr, Named};
use super::types::Type;

pub struct Facts<'a> {
    pub text: Text<'a>,
    /// The scope as it stands after the unit's own declarations.
    pub scope: Rc<Scope>,
    pub declarations: Vec<Declaration<'a>>,
    pub assignments: Vec<Assignment<'a>>,
    /// Each condition and selector, with the guards that lead to it.
    pub tests: Vec<InContext<'a, Rc<Test<'a>>>>,
    /// Values that are returned, and the arguments of procedures.
    pub other_values: Vec<InContext<'a, Expr<'a>>>,
    pub cases: Vec<Case<'a>>,
    pub processes: Vec<ProcessFacts<'a>>,
    pub instances: Vec<InstanceStatement<'a>>,
    /// The procedures that are declared outside any process or subprogram.
    pub procedures: Vec<Procedure<'a>>,
    /// Every body of a function or a procedure. An inner one comes before the one around it.
    pub subprograms: Vec<Subprogram<'a>>,
    /// The values that functions return.
    pub results: Vec<InContext<'a, Expr<'a>>>,
    pub waits: Vec<InContext<'a, WithTokenSpan<&'a WaitStatement>>>,
    pub loops: Vec<InContext<'a, WithTokenSpan<&'a LoopStatement>>>,
    /// The calls of any procedure.
    pub calls: Vec<&'a WithTokenSpan<CallOrIndexed>>,
    /// The operands of each procedure call, and of each assignment to an aggregate. Any of them may
    /// be read, and any may be written.
    pub exchanges: Vec<InContext<'a, Exchange<'a>>>,
    /// Each `wait`, `exit`, `next` and `return`, with the signals and variables that it reads.
    pub jumps: Vec<InContext<'a, Vec<Rc<Object>>>>,
    /// Each `report` and `assert false` that is under no condition, with its severity.
    pub stops: Vec<(TokenSpan, TokenSpan)>,
    /// From component to entity, as configuration specifications bind them.
    pub bindings: HashMap<String, String>,
    /// Specifications of attributes that no source declares.
    pub foreign_attributes: Vec<TokenSpan>,
}

/// The declaration of objects, of an array's element, of a record's field or of a component's port.
pub struct Declaration<'a> {
    pub objects: Vec<Rc<Object>>,
    pub subtype: &'a SubtypeIndication,
    pub kind: Type,
    pub initial: Option<Expr<'a>>,
    /// The offset at which a declaration that goes with this one can be added.
    pub room: Option<usize>,
    /// Whether the declaration is in the unit's own declarative part.
    pub outermost: bool,
    /// The process whose declarative part holds the declaration.
    pub process: Option<usize>,
}

/// Where something stands: in which scope and process, and under which conditions.
#[derive(Clone)]
pub struct StatementContext<'a> {
    pub scope: Rc<Scope>,
    pub guards: Vec<Guard<'a>>,
    /// An index into [`Facts::processes`].
    pub process: Option<usize>,
    pub in_subprogram: bool,
    /// The counters of the `for` loops around the statement.
    pub counters: Vec<ObjectId>,
    /// The generate statements and blocks around the statement, each followed by a dot.
    pub path: String,
    /// Whether the statement is in a `for ... generate`.
    pub repeated: bool,
    /// How many of the statement are made by each `for ... generate` around it, or 0 if not known.
    pub copies: usize,
    /// Whether the statement is in a branch of an `if ... generate` that is not taken.
    pub not_generated: bool,
    /// Whether the statement is in a branch of a `generate` that could not be decided.
    pub perhaps_generated: bool,
}

pub struct InContext<'a, T> {
    pub item: T,
    pub context: StatementContext<'a>,
}

pub struct Test<'a> {
    pub expression: Expr<'a>,
    pub reads: Vec<Read>,
    /// The clock whose edge the condition tests.
    pub edge: Option<Named<'a>>,
    /// False for the selector of a `case`.
    pub is_condition: bool,
}

#[derive(Clone)]
pub struct Guard<'a> {
    pub test: Rc<Test<'a>>,
    pub holds: bool,
}

/// One value that a statement may assign.
pub struct Assignment<'a> {
    pub target: Named<'a>,
    pub object: Rc<Object>,
    pub value: Expr<'a>,
    pub reads: Vec<Read>,
    /// The time after `after`, if this is the waveform's only element.
    pub delay: Option<Expr<'a>>,
    pub statement: Range<usize>,
    /// Whether the statement assigns in every case.
    pub complete: bool,
    pub context: StatementContext<'a>,
}

pub struct Exchange<'a> {
    /// The procedure's name in lower case. Without one, the last operand is assigned to the others.
    pub callee: Option<String>,
    pub operands: Vec<Expr<'a>>,
    pub span: TokenSpan,
}

/// A `case` or a `with ... select`.
pub struct Case<'a> {
    pub selector: Expr<'a>,
    pub choices: Vec<&'a WithTokenSpan<Choice>>,
    /// Where one more alternative would go.
    pub end: usize,
    pub is_statement: bool,
    pub scope: Rc<Scope>,
}

pub struct ProcessFacts<'a> {
    pub sensitivity: Option<&'a WithTokenSpan<SensitivityList>>,
    /// The process's word `begin`, and the start of its `end`.
    pub begin: Range<usize>,
    pub end: usize,
    pub scope: Rc<Scope>,
    pub statements: &'a [LabeledSequentialStatement],
    /// The scope of the statements, with the process's own declarations.
    pub inner_scope: Rc<Scope>,
}

pub struct Subprogram<'a> {
    /// The name in lower case.
    pub key: String,
    pub range: Range<usize>,
    pub parameters: Vec<(Rc<Object>, Mode)>,
    /// `None` for a procedure.
    pub result: Option<Type>,
    pub statements: &'a [LabeledSequentialStatement],
    /// The context of the statements.
    pub context: StatementContext<'a>,
}

pub struct Procedure<'a> {
    /// The procedure's name in lower case.
    pub key: String,
    pub specification: &'a ProcedureSpecification,
    /// `None` for a declaration without a body.
    pub body: Option<Range<usize>>,
}

pub struct InstanceStatement<'a> {
    pub label: String,
    pub statement: &'a InstantiationStatement,
    /// The statement's text, without its label.
    pub range: Range<usize>,
    pub name: &'a WithTokenSpan<Name>,
    pub context: StatementContext<'a>,
}

impl StatementContext<'_> {
    /// Whether the statement takes effect only at a clock's edge.
    pub fn is_clocked(&self) -> bool {
        self.guards.iter().any(Guard::is_edge)
    }

    pub fn is_concurrent(&self) -> bool {
        self.process.is_none() && !self.in_subprogram
    }
}

impl Subprogram<'_> {
    /// Each parameter that a call gives a value, with its mode and that value.
    pub fn bind<'c>(&self, call: &'c CallOrIndexed) -> Vec<(&Rc<Object>, Mode, Expr<'c>)> {
        let mut bound = Vec::new();
        for (position, element) in call.parameters.items.iter().enumerate() {
            let parameter = match &element.formal {
                Some(formal) => {
                    let key = syntax::last_word(&formal.item).unwrap_or_default();
                    let mut parameters = self.parameters.iter();
                    parameters.find(|(it, _)| it.name.eq_ignore_ascii_case(&key))
                }
                None => self.parameters.get(position),
            };
            // The call is of another overload.
            let Some((object, mode)) = parameter else {
                return Vec::new();
            };
            bound.extend(syntax::actual(element).map(|actual| (object, *mode, actual)));
        }
        bound
    }

    pub fn is_called_by(&self, call: &CallOrIndexed) -> bool {
        syntax::last_word(&call.name.item).is_some_and(|key| key == self.key)
    }
}

impl Procedure<'_> {
    pub fn holds(&self, offset: usize) -> bool {
        self.body
            .as_ref()
            .is_some_and(|body| body.contains(&offset))
    }
}

impl Guard<'_> {
    pub fn is_edge(&self) -> bool {
        self.holds && self.test.edge.is_some()
    }
}

impl Assignment<'_> {
    /// What decides the assignment's value, and whether it happens.
    pub fn influences(&self) -> impl Iterator<Item = &Read> {
        self.reads.iter().chain(
            self.context
                .guards
                .iter()
                .flat_map(|guard| &guard.test.reads),
        )
    }

    /// `x <= x`, which changes nothing.
    pub fn only_holds(&self) -> bool {
        syntax::as_name(self.value).is_some_and(|name| {
            name.item
                .to_string()
                .eq_ignore_ascii_case(&self.target.item.to_string())
        })
    }
}

impl<'a> InstanceStatement<'a> {
    pub fn actuals(&self) -> impl Iterator<Item = Expr<'a>> + use<'a> {
        self.statement
            .port_map
            .iter()
            .flat_map(|map| &map.list.items)
            .filter_map(syntax::actual)
    }

    /// The output and the input, if the instance is named like a vendor's buffer that only passes a
    /// signal on.
    pub fn as_buffer(&self) -> Option<(Named<'a>, Expr<'a>)> {
        const BUFFERS: [&str; 7] = ["bufg", "bufh", "ibuf", "ibufg", "ibufds", "ibufgds", "obuf"];
        if !BUFFERS.contains(&&*syntax::last_word(&self.name.item)?) {
            return None;
        }
        let output = syntax::as_name(self.actual("o", 0)?)?;
        Some((output, self.actual("i", 1)?))
    }

    /// What is connected to a port, by the port's name or else by its position.
    fn actual(&self, name: &str, position: usize) -> Option<Expr<'a>> {
        let elements = &self.statement.port_map.as_ref()?.list.items;
        for element in elements {
            if let Some(formal) = &element.formal
                && syntax::last_word(&formal.item).is_some_and(|formal| formal == name)
            {
                return syntax::actual(element);
            }
        }
        let element = elements.get(position)?;
        if element.formal.is_some() {
            return None;
        }
        syntax::actual(element)
    }
}

impl<'a> Facts<'a> {
    pub fn objects(&self) -> impl Iterator<Item = &Rc<Object>> {
        self.declarations
            .iter()
            .flat_map(|declaration| &declaration.objects)
    }

    pub fn declaration_of(&self, object: &Object) -> Option<&Declaration<'a>> {
        let mut declarations = self.declarations.iter();
        declarations.find(|declared| declared.objects.iter().any(|own| own.id == object.id))
    }

    /// Every value, index of a target, condition and argument in the unit's statements.
    pub fn expressions(&self) -> impl Iterator<Item = (Expr<'a>, &StatementContext<'a>)> {
        let assigned = self.assignments.iter().flat_map(|step| {
            let parts = syntax::all_arguments(step.target).chain([step.value]);
            parts.map(|part| (part, &step.context))
        });
        let tested = self
            .tests
            .iter()
            .map(|it| (it.item.expression, &it.context));
        let others = self.other_values.iter().map(|it| (it.item, &it.context));
        assigned.chain(tested).chain(others)
    }

    /// The signals and the statement of a `wait on` that does for a process what a sensitivity list
    /// would: it is the only wait, and comes first or last.
    pub fn wait_as_list(&self, process: usize) -> Option<(&'a [WithTokenSpan<Name>], TokenSpan)> {
        let mut waits = self
            .waits
            .iter()
            .filter(|wait| wait.context.process == Some(process));
        let (Some(only), None) = (waits.next(), waits.next()) else {
            return None;
        };
        let WithTokenSpan { item: wait, span } = only.item;
        let statements = self.processes[process].statements;
        let ends = [statements.first()?, statements.last()?];
        if wait.condition_clause.is_some()
            || wait.timeout_clause.is_some()
            || ends.iter().all(|end| end.statement.span != span)
        {
            return None;
        }
        Some((wait.sensitivity_clause.as_deref()?, span))
    }

    /// The innermost subprogram around some tokens.
    pub fn subprogram_at(&self, span: TokenSpan) -> Option<&Subprogram<'a>> {
        let offset = self.text.range(span).start;
        let mut subprograms = self.subprograms.iter();
        subprograms.find(|subprogram| subprogram.range.contains(&offset))
    }

    /// The calls of procedures, each with its context.
    pub fn procedure_calls(
        &self,
    ) -> impl Iterator<Item = (&'a WithTokenSpan<CallOrIndexed>, &StatementContext<'a>)> {
        let exchanges = self.exchanges.iter().filter(|it| it.item.callee.is_some());
        let contexts = exchanges.map(|it| &it.context);
        self.calls.iter().copied().zip(contexts)
    }

    /// The clock of each edge that is tested or waited for.
    pub fn clocks(&self) -> Vec<(Named<'a>, &StatementContext<'a>)> {
        let mut clocks = Vec::new();
        for test in &self.tests {
            clocks.extend(test.item.edge.map(|clock| (clock, &test.context)));
        }
        for wait in &self.waits {
            if let Some(condition) = &wait.item.item.condition_clause
                && let Some(clock) = syntax::awaited_edge(condition.as_ref())
            {
                clocks.push((clock, &wait.context));
            }
        }
        clocks
    }

    pub fn tests_an_edge(&self, process: usize) -> bool {
        self.clocks()
            .iter()
            .any(|(_, it)| it.process == Some(process))
    }

    /// The name of the entity that an instance is of.
    pub fn entity_key(&self, instance: &InstanceStatement<'_>) -> String {
        let key = syntax::last_word(&instance.name.item).unwrap_or_default();
        self.bindings.get(&key).cloned().unwrap_or(key)
    }

    pub fn assignments_to(&self, id: ObjectId) -> impl Iterator<Item = &Assignment<'a>> {
        self.assignments
            .iter()
            .filter(move |assignment| assignment.object.id == id)
    }

    /// The objects given to instances and procedures, which may read or drive them.
    pub fn passed_on(&self) -> Vec<ObjectId> {
        let to_instances = self
            .instances
            .iter()
            .flat_map(|instance| instance.actuals().map(|actual| (actual, &instance.context)));
        let to_procedures = self
            .other_values
            .iter()
            .map(|step| (step.item, &step.context));
        let reads = to_instances
            .chain(to_procedures)
            .flat_map(|(value, context)| context.scope.reads(value));
        reads.map(|read| read.object.id).collect()
    }

    /// Whether a chain of the assignments that `counts` leads from an object back to itself.
    pub fn depends_on_itself(
        &self,
        id: ObjectId,
        counts: impl Fn(&Assignment<'a>) -> bool,
    ) -> bool {
        let (mut pending, mut seen) = (vec![id], HashSet::new());
        while let Some(next) = pending.pop() {
            let assignments = self
                .assignments_to(next)
                .filter(|assignment| counts(assignment) && !assignment.only_holds());
            for read in assignments.flat_map(Assignment::influences) {
                if seen.insert(read.object.id) {
                    pending.push(read.object.id);
                }
            }
        }
        seen.contains(&id)
    }

    /// Whether an object is a variable that no process or subprogram of this unit declares.
    pub fn is_shared(&self, object: &Object) -> bool {
        if object.class != ObjectKind::Variable {
            return false;
        }
        let Some(declaration) = self.declaration_of(object) else {
            return true;
        };
        declaration.process.is_none()
            && self
                .subprogram_at(declaration.subtype.type_mark.span)
                .is_none()
    }

    /// Whether a variable is always set before it is used, and so keeps nothing from one run of its
    /// process to the next.
    pub fn is_scratch(&self, object: &Object) -> bool {
        let reads_it = |read: &Read| read.object.id == object.id;
        if object.is_signal() {
            return false;
        }
        let Some(first) = self.assignments_to(object.id).next() else {
            return false;
        };
        let under_first = |context: &StatementContext<'_>| {
            let same = |(one, other): (&Guard<'_>, &Guard<'_>)| {
                one.test.expression.span == other.test.expression.span && one.holds == other.holds
            };
            context.guards.len() >= first.context.guards.len()
                && first.context.guards.iter().zip(&context.guards).all(same)
        };
        let in_values = self
            .assignments
            .iter()
            .map(|assignment| (&assignment.reads, &assignment.context));
        let in_tests = self
            .tests
            .iter()
            .map(|step| (&step.item.reads, &step.context));
        in_values.chain(in_tests).all(|(reads, context)| {
            let later = |read: &Read| self.text.range(read.span).start >= first.statement.end;
            reads
                .iter()
                .filter(|read| reads_it(read))
                .all(|read| later(read) && under_first(context))
        })
    }
}
