//! Statements, and calls of the design's own functions.
//!
//! The model runs both arms of a branch that it cannot decide, so control must leave each arm at its
//! end. A `goto`, `break` or `return` therefore sets a flag, and what it passes over tests that flag.

use super::places::{Data, Place};
use super::values::CppValue;
use super::{CallFrame, Lowered, Lowering, MAX_STEPS};
use crate::sim::verilator::symbolic::cpp::{
    CppDeclaration, CppExpression, CppFunction, CppStatement, CppType,
};
use crate::sim::verilator::symbolic::obstacles::Obstacle;
use crate::sim::verilator::symbolic::program::Step;
use crate::sim::verilator::symbolic::term::Term;

/// Verilator does not support recursion, so only a misreading could go deeper.
const MAX_CALL_DEPTH: usize = 200;

/// The flags that a statement may have set, to go to labels outside it.
type Jumps<'a> = Vec<Data<'a>>;

impl<'a> Lowering<'_, 'a> {
    /// Inlines a call. `this` is the instance whose method it is.
    pub(super) fn call_function(
        &mut self,
        function: &CppFunction<'a>,
        this: Place<'a>,
        arguments: &[CppExpression<'a>],
    ) -> Lowered<CppValue<'a>> {
        let parameters = function.parameters().ok_or(Obstacle::UnknownCpp)?;
        if parameters.len() != arguments.len() {
            return Err(Obstacle::UnknownCpp);
        }
        let mut names = vec![("this", this)];
        for (parameter, argument) in parameters.iter().zip(arguments) {
            names.push((parameter.name, self.bind(parameter, Some(argument))?));
        }
        self.run_function(function, names)
    }

    pub(super) fn run_function(
        &mut self,
        function: &CppFunction<'a>,
        names: Vec<(&'a str, Place<'a>)>,
    ) -> Lowered<CppValue<'a>> {
        if self.step_count > MAX_STEPS || self.frames.len() > MAX_CALL_DEPTH {
            return Err(Obstacle::TooLarge);
        }
        let (CppStatement::Block(mut body), Some(result_type)) =
            (function.body(), &function.result)
        else {
            return Err(Obstacle::UnknownCpp);
        };
        body.push(CppStatement::Label("return"));
        let result = self.declare(result_type).ok();
        self.frames.push(CallFrame {
            names,
            labels: Vec::new(),
            result: result.clone(),
        });
        self.block(&body);
        self.frames.pop();
        match result {
            Some(result) => Ok(self.load(result)),
            None => Ok(CppValue::Void),
        }
    }

    /// No jump can leave a lambda, so the labels around it are out of its reach.
    pub(super) fn run_lambda(&mut self, body: &CppStatement<'a>) {
        let labels = std::mem::take(&mut self.frame().labels);
        let (steps, _) = self.steps_of(body);
        self.steps.extend(steps);
        self.frame().labels = labels;
    }

    /// The place of a new local variable or parameter.
    fn bind(
        &mut self,
        declaration: &CppDeclaration<'a>,
        value: Option<&CppExpression<'a>>,
    ) -> Lowered<Place<'a>> {
        if declaration.is_alias {
            let mut place = self.place(value.ok_or(Obstacle::UnknownCpp)?)?;
            if let Place::Data(data) = &mut place {
                data.position = self.snapshot(&data.position);
            }
            return Ok(place);
        }
        let Ok(data) = self.declare(&declaration.cpp_type) else {
            return match value {
                None => Ok(Place::Opaque),
                Some(_) => Err(Obstacle::UnknownCpp),
            };
        };
        if let Some(value) = value {
            let value = self.value(value)?;
            self.assign(&data, value)?;
        } else if matches!(data.cpp_type, CppType::Triggers(_)) {
            self.fill(&data, &Term::number(0))?;
        }
        Ok(Place::Data(data))
    }

    fn frame(&mut self) -> &mut CallFrame<'a> {
        let innermost = self.frames.len() - 1;
        &mut self.frames[innermost]
    }

    fn add_label(&mut self, label: &'a str) -> Data<'a> {
        let flag = self.local(CppType::Bool, 1);
        self.store(&flag, 0, Term::number(0));
        self.frame().labels.push((label, flag.clone()));
        flag
    }

    fn flag_of(&mut self, label: &str) -> Lowered<Data<'a>> {
        let mut labels = self.frame().labels.iter().rev();
        match labels.find(|(name, _)| *name == label) {
            Some((_, flag)) => Ok(flag.clone()),
            None => Err(Obstacle::UnknownCpp),
        }
    }

    fn block(&mut self, statements: &[CppStatement<'a>]) -> Jumps<'a> {
        let (name_count, label_count) = (self.frame().names.len(), self.frame().labels.len());
        for statement in statements {
            if let CppStatement::Label(label) = statement {
                self.add_label(label);
            }
        }
        let mut jumps = Jumps::new();
        for statement in statements {
            if let CppStatement::Label(label) = statement {
                // A later `goto` would go backwards, and finds no label.
                let labels = &mut self.frame().labels;
                if let Some(index) = labels.iter().rposition(|(name, _)| name == label) {
                    let (_, reached) = labels.remove(index);
                    jumps.retain(|flag| flag.variable != reached.variable);
                }
                continue;
            }
            let (steps, more_jumps) = self.steps_of(statement);
            self.branch(none_set(&jumps), steps, Vec::new());
            jumps.extend(more_jumps);
            jumps.sort_by_key(|flag| flag.variable);
            jumps.dedup_by_key(|flag| flag.variable);
        }
        self.frame().names.truncate(name_count);
        self.frame().labels.truncate(label_count);
        jumps
    }

    /// A statement that cannot be followed is an effect.
    fn steps_of(&mut self, statement: &CppStatement<'a>) -> (Vec<Step>, Jumps<'a>) {
        match self.capture(|it| it.statement(statement)) {
            Ok(lowered) => lowered,
            Err(obstacle) => (vec![self.effect(obstacle)], Jumps::new()),
        }
    }

    fn statement(&mut self, statement: &CppStatement<'a>) -> Lowered<Jumps<'a>> {
        match statement {
            CppStatement::Block(statements) => return Ok(self.block(statements)),
            CppStatement::Declare(declaration, value) => {
                let place = self.bind(declaration, value.as_ref())?;
                self.frame().names.push((declaration.name, place));
            }
            CppStatement::Assign(to, value) => self.assignment(to, value)?,
            CppStatement::Increment(counter) => {
                let value = self.integer(counter)?;
                let next = value.term.plus(&Term::number(1), value.bits);
                let counter = self.place(counter)?.data()?;
                self.assign(&counter, CppValue::unsigned(next, value.bits))?;
            }
            CppStatement::Evaluate(expression) => {
                self.value(expression)?;
            }
            CppStatement::If(condition, if_true, if_false) => {
                let condition = self.integer(condition)?.term;
                let (true_steps, mut jumps) = self.steps_of(if_true);
                let (false_steps, more_jumps) = self.steps_of(if_false);
                self.branch(condition, true_steps, false_steps);
                jumps.extend(more_jumps);
                return Ok(jumps);
            }
            CppStatement::Loop {
                condition,
                body,
                tests_first,
            } => return self.repeat(condition, body, *tests_first),
            CppStatement::Goto(label) => return self.jump(label),
            CppStatement::Return(value) => {
                if let Some(value) = value {
                    let value = self.value(value)?;
                    let result = self.frame().result.clone();
                    self.assign(&result.ok_or(Obstacle::UnknownCpp)?, value)?;
                }
                return self.jump("return");
            }
            CppStatement::Label(_) | CppStatement::Unreadable => return Err(Obstacle::UnknownCpp),
        }
        Ok(Jumps::new())
    }

    fn assignment(&mut self, to: &CppExpression<'a>, value: &CppExpression<'a>) -> Lowered<()> {
        if let CppExpression::Call(function, position) = to
            && let (CppExpression::Member(triggers, "at"), [position]) =
                (&**function, &position[..])
        {
            let triggers = self.place(triggers)?.data()?;
            return self.set_trigger(&triggers, position, value);
        }
        let to = self.place(to)?.data()?;
        let lowered = match self.value(value) {
            Ok(value) => self.assign(&to, value),
            Err(obstacle) => Err(obstacle),
        };
        // The user can at least be shown the variable that the statement assigns.
        match (lowered, &self.program.variables[to.variable].obstacle) {
            (Err(Obstacle::UnknownCpp), Some(variable)) => Err(variable.clone()),
            (lowered, _) => lowered,
        }
    }

    fn jump(&mut self, label: &str) -> Lowered<Jumps<'a>> {
        let flag = self.flag_of(label)?;
        self.store(&flag, 0, Term::number(1));
        Ok(vec![flag])
    }

    fn repeat(
        &mut self,
        condition: &CppExpression<'a>,
        body: &CppStatement<'a>,
        tests_first: bool,
    ) -> Lowered<Jumps<'a>> {
        let (mut test, condition) = self.capture(|it| Ok(it.integer(condition)?.term))?;
        let has_left = self.add_label("break");
        let (mut round, mut jumps) = self.steps_of(body);
        self.frame().labels.pop();
        if tests_first && test.is_empty() && jumps.is_empty() {
            self.push(Step::While(condition, round));
            return Ok(jumps);
        }
        let goes_on = self.local(CppType::Bool, 1);
        test.push(goes_on.storing(condition.truth()));
        if tests_first {
            round.push(goes_on.storing(none_set(&jumps)));
            test.push(Step::If(goes_on.cell(0, 1), round, Vec::new()));
            round = test;
        } else {
            let leave = vec![goes_on.storing(Term::number(0))];
            round.push(Step::If(none_set(&jumps), test, leave));
        }
        self.store(&goes_on, 0, Term::number(1));
        self.push(Step::While(goes_on.cell(0, 1), round));
        jumps.retain(|flag| flag.variable != has_left.variable);
        Ok(jumps)
    }
}

fn none_set(flags: &[Data]) -> Term {
    let mut any = Term::number(0);
    for flag in flags {
        any = any.or(&flag.cell(0, 1));
    }
    any.is_zero()
}
