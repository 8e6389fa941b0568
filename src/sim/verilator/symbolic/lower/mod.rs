//! Turns the C++ function for one time step into a [`SymbolicProgram`], with every call inlined.
//!
//! `places.rs` finds the variables, `values.rs` follows C++'s rules for numbers, and `statements.rs`
//! leaves only `if` and `while` of the control flow. Calls of Verilator's runtime are in
//! `methods.rs`, `runtime.rs` and `wide.rs`, which spell out those that counters meet. `native.rs`
//! has all other pure functions, and real numbers, compiled as they stand.
//!
//! A statement that any of them cannot follow becomes an effect: a cycle that reaches it is
//! simulated.

mod methods;
mod native;
mod places;
mod runtime;
mod statements;
mod values;
mod wide;

use std::collections::HashMap;

use self::places::{Data, Place};
use super::cpp::{CppOutline, CppType};
use super::obstacles::Obstacle;
use super::program::{ModelVariable, Step, SymbolicProgram, VariableKind, VariablePiece};
use super::term::{Term, TermKind};

/// Past this many steps, a model takes longer to load than it is likely to save.
const MAX_STEPS: usize = 500_000;
/// The type of a value that the model itself keeps for a moment.
const WORD: CppType = CppType::Number { bytes: 8, bits: 64 };

/// The error is why the C++ cannot be followed.
type Lowered<T> = Result<T, Obstacle>;

pub(super) fn lower(outline: &CppOutline, root_class: &str) -> Lowered<SymbolicProgram> {
    let mut lowering = Lowering {
        outline,
        program: SymbolicProgram::default(),
        steps: Vec::new(),
        step_count: 0,
        members: HashMap::new(),
        trigger_vectors: Vec::new(),
        frames: Vec::new(),
    };
    let root = lowering.member_of(Place::Symbols, "TOP")?;
    lowering.program.clock = lowering.member_of(root.clone(), "clock")?.data()?.variable;
    lowering.program.pins = lowering.member_of(root.clone(), "pins")?.data()?.variable;
    let entry = format!("{root_class}___eval");
    let function = outline.function("", &entry).ok_or(Obstacle::UnknownCpp)?;
    let parameters = function.parameters().ok_or(Obstacle::UnknownCpp)?;
    let names = parameters.iter().map(|it| (it.name, root.clone()));
    let (time_step, _) = lowering.capture(|it| it.run_function(function, names.collect()))?;
    if lowering.step_count > MAX_STEPS {
        return Err(Obstacle::TooLarge);
    }
    for triggers in std::mem::take(&mut lowering.trigger_vectors) {
        lowering.fill(&triggers, &Term::number(0))?;
    }
    lowering.steps.extend(time_step);
    lowering.program.steps = lowering.steps;
    Ok(lowering.program)
}

struct Lowering<'o, 'a> {
    outline: &'o CppOutline<'a>,
    program: SymbolicProgram,
    /// Of the block that is being lowered.
    steps: Vec<Step>,
    step_count: usize,
    /// The model's variable for each C++ path.
    members: HashMap<String, Data<'a>>,
    /// The scheduler's lists of the events that are due. They are empty between time steps.
    trigger_vectors: Vec<Data<'a>>,
    /// The calls that are being inlined, the innermost last.
    frames: Vec<CallFrame<'a>>,
}

struct CallFrame<'a> {
    /// The names in scope, the innermost last.
    names: Vec<(&'a str, Place<'a>)>,
    /// The labels in scope, each with the flag that is set on the way to it.
    labels: Vec<(&'a str, Data<'a>)>,
    result: Option<Data<'a>>,
}

impl<'a> Lowering<'_, 'a> {
    fn push(&mut self, step: Step) {
        self.step_count += 1;
        self.steps.push(step);
    }

    /// Gives the steps that `lower` makes, and does not add them to the block.
    fn capture<T>(
        &mut self,
        lower: impl FnOnce(&mut Self) -> Lowered<T>,
    ) -> Lowered<(Vec<Step>, T)> {
        let outer = std::mem::take(&mut self.steps);
        let result = lower(self);
        let inner = std::mem::replace(&mut self.steps, outer);
        Ok((inner, result?))
    }

    fn branch(&mut self, condition: Term, if_true: Vec<Step>, if_false: Vec<Step>) {
        match condition.as_number() {
            Some(0) => self.steps.extend(if_false),
            Some(_) => self.steps.extend(if_true),
            None if if_true.is_empty() && if_false.is_empty() => {}
            None => self.push(Step::If(condition, if_true, if_false)),
        }
    }

    fn add_variable(&mut self, variable: ModelVariable) -> usize {
        self.program.variables.push(variable);
        self.program.variables.len() - 1
    }

    /// A new local variable with `count` cells.
    fn local(&mut self, cpp_type: CppType<'a>, count: usize) -> Data<'a> {
        let piece = VariablePiece {
            path: String::new(),
            count,
            bytes: 8,
            bits: 64,
        };
        let variable = self.add_variable(ModelVariable {
            kind: VariableKind::Local,
            pieces: vec![piece],
            obstacle: None,
        });
        Data::whole(variable, cpp_type)
    }

    /// The present value of `term`, whatever is written later.
    fn snapshot(&mut self, term: &Term) -> Term {
        if term.as_number().is_some() {
            return term.clone();
        }
        let copy = self.local(WORD, 1);
        self.store(&copy, 0, term.clone());
        copy.cell(0, term.width)
    }

    /// `term` in a form that is cheap to use several times.
    fn shared(&mut self, term: &Term) -> Term {
        match &*term.kind {
            TermKind::Load(_, position) if position.as_number().is_some() => term.clone(),
            _ => self.snapshot(term),
        }
    }

    fn store(&mut self, data: &Data, offset: usize, value: Term) {
        self.push(Step::Store {
            variable: data.variable,
            position: data.position_of(offset),
            value,
        });
    }

    fn effect(&mut self, obstacle: Obstacle) -> Step {
        self.program.has_unknown_writes |= !matches!(obstacle, Obstacle::Printing(_));
        let variable = self.add_variable(ModelVariable {
            kind: VariableKind::Effect,
            pieces: Vec::new(),
            obstacle: Some(obstacle),
        });
        Step::Effect(variable)
    }
}
