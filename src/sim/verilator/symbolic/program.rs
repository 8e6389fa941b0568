//! The symbolic model as a program, and the C++ that hands it to the harness.
//!
//! `tb/verilator/loader.cpp` reads the program as words and decimal numbers:
//!
//! 1. The number of variables. For each, its storage and its number of pieces, and for each piece
//!    `COUNT BYTES BITS`.
//! 2. The numbers of the variables `clock` and `pins`.
//! 3. The steps of one time step, with each operator before its operands, and `end` after each list.

use std::collections::HashSet;
use std::fmt::Write as _;

use super::obstacles::Obstacle;
use super::term::{Term, TermKind, TermOperator};

/// A larger array is a memory, in which nothing can count. Each proof goes through all other cells.
pub(super) const MAX_FOLLOWED_CELLS: usize = 256;
/// A vector that clocks this many blocks, and is no sum, is taken to be a ripple counter.
const MIN_RIPPLE_STAGES: usize = 3;

/// Numbers of one size that lie side by side in the Verilated model.
pub(super) struct VariablePiece {
    /// In C++, from `symbols`.
    pub path: String,
    pub count: usize,
    pub bytes: u32,
    pub bits: u32,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum VariableKind {
    /// Its value does not outlast a time step.
    Local,
    Input,
    State,
    /// It only stands for a statement that has an effect.
    Effect,
}

pub(super) struct ModelVariable {
    pub kind: VariableKind,
    pub pieces: Vec<VariablePiece>,
    pub obstacle: Option<Obstacle>,
}

pub(super) enum Step {
    Store {
        variable: usize,
        position: Term,
        value: Term,
    },
    If(Term, Vec<Step>, Vec<Step>),
    While(Term, Vec<Step>),
    /// Calls compiled C++, which fills the variable `outputs`.
    Native {
        function: usize,
        /// Each with whether the function only rises or only falls with it.
        inputs: Vec<(Term, bool)>,
        outputs: usize,
    },
    /// The cycle does something that the model does not hold, and cannot be skipped.
    Effect(usize),
}

#[derive(Default)]
pub(super) struct SymbolicProgram {
    pub variables: Vec<ModelVariable>,
    /// The bodies of the native functions, which read `in` and write `out`.
    pub functions: Vec<String>,
    pub clock: usize,
    pub pins: usize,
    pub steps: Vec<Step>,
    /// Whether some effect may write to any variable.
    pub has_unknown_writes: bool,
}

/// How the steps use each variable.
#[derive(Clone, Default)]
struct VariableUse {
    is_read: bool,
    is_written: bool,
    is_summed: bool,
    /// The variables in which the scheduler keeps bits of this one, to find their edges.
    edges: HashSet<usize>,
}

impl SymbolicProgram {
    /// The definition of `lcdsim_model`. `describe` words an obstacle for the user.
    pub(super) fn to_cpp(&self, describe: impl Fn(&Obstacle) -> Option<String>) -> String {
        let mut uses = vec![VariableUse::default(); self.variables.len()];
        self.find_uses(&self.steps, &mut uses);
        let mut text = format!("{}\n", self.variables.len());
        let (mut pieces, mut obstacles, mut functions) =
            (String::new(), String::new(), String::new());
        for (number, variable) in self.variables.iter().enumerate() {
            let storage = self.storage(number, &uses);
            let _ = write!(text, "{storage} {}", variable.pieces.len());
            for piece in &variable.pieces {
                let _ = write!(text, " {} {} {}", piece.count, piece.bytes, piece.bits);
                if storage != "local" {
                    let _ = writeln!(pieces, "{{(void*)&{0}, sizeof {0}}},", piece.path);
                }
            }
            text.push('\n');
            let words = variable.obstacle.as_ref().and_then(&describe);
            let _ = writeln!(obstacles, "{},", cpp_string(words.as_deref()));
        }
        let _ = writeln!(text, "{} {}", self.clock, self.pins);
        self.write_steps(&self.steps, &uses, &mut text);
        for body in &self.functions {
            let _ = writeln!(
                functions,
                "[](const uint64_t* in, uint64_t* out) {{ {body} }},"
            );
        }
        let misfit = cpp_string(describe(&Obstacle::UnknownCpp).as_deref());
        model_function(&format!(
            "static const lcdsim::Bytes pieces[] = {{\n{pieces}}};\n\
             static const lcdsim::NativeFunction functions[] = {{\n{functions}nullptr}};\n\
             static const char* const obstacles[] = {{\n{obstacles}}};\n\
             return {{R\"({text})\", pieces, functions, obstacles, {misfit}}};"
        ))
    }

    fn find_uses(&self, steps: &[Step], uses: &mut [VariableUse]) {
        for step in steps {
            match step {
                Step::Store {
                    variable,
                    position,
                    value,
                } => {
                    // What only feeds itself is not read.
                    let was_read = uses[*variable].is_read;
                    uses[*variable].is_written = true;
                    let is_edge = self.path(*variable).contains(".__Vtrig");
                    note_reads(position, None, uses);
                    note_reads(value, if is_edge { Some(*variable) } else { None }, uses);
                    uses[*variable].is_read = was_read;
                }
                Step::If(condition, if_true, if_false) => {
                    note_reads(condition, None, uses);
                    self.find_uses(if_true, uses);
                    self.find_uses(if_false, uses);
                }
                Step::While(condition, body) => {
                    note_reads(condition, None, uses);
                    self.find_uses(body, uses);
                }
                Step::Native { inputs, .. } => {
                    for (input, _) in inputs {
                        note_reads(input, None, uses);
                    }
                }
                Step::Effect(_) => {}
            }
        }
    }

    fn path(&self, variable: usize) -> &str {
        match self.variables[variable].pieces.first() {
            Some(piece) => &piece.path,
            None => "",
        }
    }

    fn storage(&self, number: usize, uses: &[VariableUse]) -> &'static str {
        let variable = &self.variables[number];
        let may_change = uses[number].is_written || self.has_unknown_writes;
        match (variable.kind, &variable.pieces[..]) {
            (VariableKind::Local | VariableKind::Effect, _) => "local",
            (VariableKind::Input, _) => "input",
            (_, [piece]) if piece.count > 1 && !may_change => "rom",
            (_, [piece]) if piece.count > MAX_FOLLOWED_CELLS => "ram",
            (_, [piece]) if piece.count == 1 && self.is_ripple_counter(number, uses) => "bits",
            _ => "state",
        }
    }

    /// A register's next value may be a variable of its own, which is then split in the same way.
    fn is_ripple_counter(&self, number: usize, uses: &[VariableUse]) -> bool {
        let mut register = Some(number);
        if self.path(number).contains("__Vdly__") {
            let path = self.path(number).replace("__Vdly__", "");
            register = (0..uses.len()).find(|other| self.path(*other) == path);
        }
        register.is_some_and(|register| {
            uses[register].edges.len() >= MIN_RIPPLE_STAGES && !uses[register].is_summed
        })
    }

    fn write_steps(&self, steps: &[Step], uses: &[VariableUse], text: &mut String) {
        for step in steps {
            match step {
                Step::Store {
                    variable,
                    position,
                    value,
                } => {
                    let is_local = self.variables[*variable].kind == VariableKind::Local;
                    if uses[*variable].is_read || !is_local {
                        let _ = writeln!(text, "store {variable} {position} {value}");
                    }
                }
                Step::If(condition, if_true, if_false) => {
                    let _ = writeln!(text, "if {condition}");
                    self.write_steps(if_true, uses, text);
                    self.write_steps(if_false, uses, text);
                }
                Step::While(condition, body) => {
                    let _ = writeln!(text, "while {condition}");
                    self.write_steps(body, uses, text);
                }
                Step::Native {
                    function,
                    inputs,
                    outputs,
                } => {
                    let mut monotone = 0u64;
                    for (position, (_, is_monotone)) in inputs.iter().enumerate().take(64) {
                        monotone |= u64::from(*is_monotone) << position;
                    }
                    let _ = write!(text, "native {function} {monotone} {outputs}");
                    for (input, _) in inputs {
                        let _ = write!(text, " {input}");
                    }
                    text.push_str(" end\n");
                }
                Step::Effect(variable) => {
                    let _ = writeln!(text, "effect {variable}");
                }
            }
        }
        text.push_str("end\n");
    }
}

/// `edge` is the scheduler's variable that `term` is kept in, if it is.
fn note_reads(term: &Term, edge: Option<usize>, uses: &mut [VariableUse]) {
    term.walk(&mut |kind| match kind {
        TermKind::Load(variable, _) => {
            uses[*variable].is_read = true;
            uses[*variable].edges.extend(edge);
        }
        TermKind::Binary(TermOperator::Add | TermOperator::Subtract, _, a, b) => {
            for operand in [a, b] {
                if let TermKind::Load(variable, _) = *operand.kind {
                    uses[variable].is_summed = true;
                }
            }
        }
        _ => {}
    });
}

/// The definition of `lcdsim_model` for a design that has no symbolic model, because of `obstacle`.
pub(super) fn cpp_without_model(obstacle: Option<&str>) -> String {
    let obstacle = cpp_string(obstacle);
    model_function(&format!(
        "return {{nullptr, nullptr, nullptr, nullptr, {obstacle}}};"
    ))
}

fn model_function(body: &str) -> String {
    format!(
        "#include \"skip.h\"\n\
         static lcdsim::ModelSource lcdsim_model(Vsocket__Syms& symbols) {{\n{body}\n}}\n"
    )
}

/// A C++ literal for one line of text.
fn cpp_string(text: Option<&str>) -> String {
    let Some(text) = text else {
        return "nullptr".into();
    };
    let mut literal = String::from('"');
    for byte in text.bytes() {
        if byte.is_ascii_control() {
            literal.push(' ');
        } else if byte.is_ascii() && !b"\"\\?".contains(&byte) {
            literal.push(byte.into());
        } else {
            let _ = write!(literal, "\\{byte:03o}");
        }
    }
    literal + "\""
}
