//! C++ that is compiled with the design, and that the model calls on plain numbers: the pure
//! functions that are not spelled out, and all arithmetic on real numbers.
//!
//! Such a result stands for as long as its inputs do. Most real arithmetic only rises or only falls
//! with an input, and the model can then search for the step at which the result changes.

use std::fmt::Write as _;

use super::places::Data;
use super::runtime::RuntimeCall;
use super::values::{CppInteger, CppValue};
use super::{Lowered, Lowering, WORD};
use crate::sim::verilator::symbolic::cpp::CppType;
use crate::sim::verilator::symbolic::obstacles::Obstacle;
use crate::sim::verilator::symbolic::program::Step;
use crate::sim::verilator::symbolic::term::Term;

/// The families of Verilator's functions that depend on their arguments alone.
const PURE_FAMILIES: &str = "ADD AND BITSEL CHANGEXOR CLOG2 CONCAT COND CONST COUNTBITS COUNTONES \
    DIV DIVS EQ EXTEND EXTENDS GT GTE GTES GTS LT LTE LTES LTS MATCHMASKED MODDIV MODDIVS \
    MOSTSETBITP1 MUL MULS NEGATE NEQ NOT ONEHOT ONEHOT0 OR POW POWSS REDAND REDOR REDXOR REPLICATE \
    SEL SHIFTL SHIFTR SHIFTRS STREAML SUB XOR";
/// These write a part of a wide number, and keep the rest.
const PARTIAL_FAMILIES: [&str; 4] = ["ASSIGNBIT", "ASSIGNSEL", "CONSTHI", "CONSTLO"];
const MONOTONE_MATHS: [&str; 2] = ["floor", "ceil"];
const OTHER_MATHS: [&str; 9] = [
    "pow", "sqrt", "exp", "log", "log10", "sin", "cos", "tan", "fabs",
];
/// Stands for the next input, in the text of a [`NativeCode`].
const INPUT: char = '@';

#[derive(Clone, Default)]
pub(super) struct NativeCode {
    text: String,
    /// Each with whether the result only rises or only falls with it.
    inputs: Vec<(Term, bool)>,
}

impl NativeCode {
    pub(super) fn text(text: &str) -> Self {
        Self {
            text: text.into(),
            inputs: Vec::new(),
        }
    }

    fn input(term: Term, is_monotone: bool) -> Self {
        Self {
            text: INPUT.into(),
            inputs: vec![(term, is_monotone)],
        }
    }

    pub(super) fn real_from_bits(bits: Term) -> Self {
        Self::input(bits, false).within("VL_CVT_D_Q(", ")")
    }

    fn integer(integer: &CppInteger) -> Self {
        let cast = match (integer.is_signed, integer.bits) {
            (true, _) => "int(",
            (_, 32) => "IData(",
            _ => "QData(",
        };
        match integer.term.as_number() {
            Some(number) => Self::text(&format!("{cast}{number}ULL)")),
            None => Self::input(integer.term.clone(), false).within(cast, ")"),
        }
    }

    pub(super) fn within(mut self, before: &str, after: &str) -> Self {
        self.text = format!("{before}{}{after}", self.text);
        self
    }

    fn followed_by(mut self, between: &str, other: Self) -> Self {
        self.text = format!("{}{between}{}", self.text, other.text);
        self.inputs.extend(other.inputs);
        self
    }

    fn not_monotone(mut self) -> Self {
        for (_, is_monotone) in &mut self.inputs {
            *is_monotone = false;
        }
        self
    }
}

impl<'a> Lowering<'_, 'a> {
    /// Runs the statements of `code`, which fill so many cells of `out`.
    fn run_native(&mut self, code: NativeCode, output_count: usize) -> Data<'a> {
        let mut body = String::new();
        for (position, piece) in code.text.split(INPUT).enumerate() {
            if position > 0 {
                let _ = write!(body, "in[{}]", position - 1);
            }
            body.push_str(piece);
        }
        let functions = &mut self.program.functions;
        let known = functions.iter().position(|other| *other == body);
        let function = known.unwrap_or(functions.len());
        if known.is_none() {
            functions.push(body);
        }
        let outputs = self.local(WORD, output_count);
        self.push(Step::Native {
            function,
            inputs: code.inputs,
            outputs: outputs.variable,
        });
        outputs
    }

    fn native_number(&mut self, expression: NativeCode, width: u32) -> Term {
        let outputs = self.run_native(expression.within("out[0] = ", ";"), 1);
        outputs.cell(0, width)
    }

    pub(super) fn bits_of_real(&mut self, real: NativeCode) -> Term {
        self.native_number(real.within("VL_CVT_Q_D(", ")"), 64)
    }

    pub(super) fn real_binary(
        &mut self,
        operator: &str,
        a: NativeCode,
        b: NativeCode,
    ) -> Lowered<CppValue<'a>> {
        // One bit for each of less, equal and greater. None is set for what is not a number.
        let wanted = match operator {
            "+" | "-" | "*" | "/" => {
                let b = if operator == "/" { b.not_monotone() } else { b };
                let result = a.followed_by(&format!(" {operator} "), b);
                return Ok(CppValue::Real(result.within("(", ")")));
            }
            "<" => 0b001,
            "<=" => 0b011,
            "==" | "!=" => 0b010,
            ">=" => 0b110,
            ">" => 0b100,
            _ => return Err(Obstacle::UnknownCpp),
        };
        let code = a.followed_by(", b = ", b).within(
            "const double a = ",
            "; out[0] = (a < b) | (a == b) << 1 | (a > b) << 2;",
        );
        let order = self.run_native(code, 1).cell(0, 3);
        let is_true = order.and(&Term::number(wanted)).truth();
        if operator == "!=" {
            return Ok(CppValue::truth(is_true.is_zero()));
        }
        Ok(CppValue::truth(is_true))
    }

    pub(super) fn call_native(&mut self, call: &RuntimeCall<'_, 'a>) -> Lowered<CppValue<'a>> {
        if let Some(value) = self.call_real(call)? {
            return Ok(value);
        }
        let is_partial = PARTIAL_FAMILIES.contains(&call.family);
        // An X is the same number throughout a run.
        let is_pure = PURE_FAMILIES.split(' ').any(|it| it == call.family)
            || call.name.contains("_RAND_RESET_")
            || matches!(call.name, "VL_ITOR_D_W" | "VL_ISTOR_D_W");
        let mut wide = call.arguments.iter().enumerate();
        let first_wide = wide.find(|(_, it)| matches!(it, CppValue::Whole(_)));
        let output = match first_wide {
            Some((position, _)) if is_partial || has_wide_result(call) => Some(position),
            _ => None,
        };
        if !(is_pure || is_partial && output.is_some()) {
            return Err(Obstacle::UnknownCpp);
        }

        let (mut setup, mut arguments) = (NativeCode::default(), NativeCode::default());
        for (position, argument) in call.arguments.iter().enumerate() {
            let code = match argument {
                CppValue::Integer(integer) => NativeCode::integer(integer),
                CppValue::Whole(data) => {
                    let is_read = is_partial || output != Some(position);
                    setup = setup.followed_by("", wide_argument(position, data, is_read)?);
                    NativeCode::text(&format!("w{position}"))
                }
                _ => return Err(Obstacle::UnknownCpp),
            };
            arguments = arguments.followed_by(if position == 0 { "" } else { ", " }, code);
        }
        let invocation = arguments.within(&format!("{}(", call.name), ")");
        let Some(output) = output else {
            let is_real = call.name.contains("_D_");
            let (before, after) = if is_real {
                ("VL_CVT_Q_D(", ");")
            } else {
                ("", ";")
            };
            let code = setup.followed_by("out[0] = ", invocation.within(before, after));
            let result = self.run_native(code, 1);
            if is_real {
                return Ok(CppValue::Real(NativeCode::real_from_bits(
                    result.cell(0, 64),
                )));
            }
            let bits = call.result_bits();
            return Ok(CppValue::unsigned(result.cell(0, bits), bits));
        };
        self.call_for_wide_result(call, output, setup.followed_by("", invocation))?;
        Ok(CppValue::Void)
    }

    /// `output` is the position of the argument that `code` writes.
    fn call_for_wide_result(
        &mut self,
        call: &RuntimeCall<'_, 'a>,
        output: usize,
        code: NativeCode,
    ) -> Lowered<()> {
        let destination = call.wide(output)?;
        let count = destination.words()?.len();
        let hand_back = format!("; for (int i = 0; i < {count}; ++i) out[i] = w{output}[i];");
        let (steps, ()) = self.capture(|it| {
            let mut result = it.run_native(code.within("", &hand_back), count);
            result.cpp_type = CppType::Array(Box::new(WORD), count);
            it.copy(&destination, &result)
        })?;
        // The model also runs arms that the design does not take, where a write may be out of range.
        let mut is_in_range = Term::number(1);
        if call.family.starts_with("ASSIGN") {
            let is_one_bit = call.family == "ASSIGNBIT";
            let width = if is_one_bit { 1 } else { call.width(1)? };
            let end = call.term(output.saturating_sub(1))?;
            let end = end.plus(&Term::number(width.into()), 64);
            is_in_range = end.is_below(&Term::number(32 * count as u64 + 1));
        }
        let mut otherwise = Vec::new();
        if is_in_range.as_number() != Some(1) {
            otherwise.push(self.effect(Obstacle::UnknownCpp));
        }
        self.branch(is_in_range, steps, otherwise);
        Ok(())
    }

    /// `None` if the function neither takes a real number, nor makes one of a narrow integer.
    fn call_real(&mut self, call: &RuntimeCall<'_, 'a>) -> Lowered<Option<CppValue<'a>>> {
        let name = call.name;
        let real = match (name, &call.arguments[..]) {
            ("VL_ITOR_D_I" | "VL_ITOR_D_Q", [_, _]) => {
                let start = format!("{name}({}, ", call.width(0)?);
                NativeCode::input(call.term(1)?, true).within(&start, ")")
            }
            // Only the biased number rises as the signed one does.
            ("VL_ISTOR_D_I" | "VL_ISTOR_D_Q", [_, _]) => {
                let width = call.width(0)?;
                let start = format!("{name}({width}, ");
                let end = format!(" ^ 1ULL << {})", width - 1);
                NativeCode::input(call.term(1)?.biased(width), true).within(&start, &end)
            }
            // The whole number is found first, since its conversion may wrap round.
            ("VL_RTOI_I_D" | "VL_RTOIROUND_I_D" | "VL_RTOIROUND_Q_D", [CppValue::Real(real)]) => {
                let rounding = if call.family == "RTOI" {
                    "VL_TRUNC("
                } else {
                    "VL_ROUND("
                };
                let whole = self.bits_of_real(real.clone().within(rounding, ")"));
                let code = NativeCode::real_from_bits(whole).within(&format!("{name}("), ")");
                let bits = call.result_bits();
                return Ok(Some(CppValue::unsigned(
                    self.native_number(code, bits),
                    bits,
                )));
            }
            (_, [CppValue::Real(real)]) if MONOTONE_MATHS.contains(&name) => {
                real.clone().within(&format!("{name}("), ")")
            }
            (_, [CppValue::Real(first), rest @ ..]) if OTHER_MATHS.contains(&name) => {
                let mut arguments = first.clone();
                for argument in rest {
                    let CppValue::Real(argument) = argument else {
                        return Err(Obstacle::UnknownCpp);
                    };
                    arguments = arguments.followed_by(", ", argument.clone());
                }
                arguments.not_monotone().within(&format!("{name}("), ")")
            }
            _ => return Ok(None),
        };
        Ok(Some(CppValue::Real(real)))
    }
}

/// A lone `W` is the size of the operands, and of the result unless that is a truth or a count.
fn has_wide_result(call: &RuntimeCall) -> bool {
    if call.sizes == "W" {
        let families = ["ADD", "AND", "MUL", "NEGATE", "NOT", "OR", "SUB", "XOR"];
        return families.contains(&call.family) || call.name.contains("_RAND_RESET_");
    }
    call.sizes.starts_with('W') || call.family == "CONST"
}

/// The declaration of a copy of the wide argument at `position`.
fn wide_argument(position: usize, data: &Data, is_read: bool) -> Lowered<NativeCode> {
    let words = data.words()?;
    let mut code = NativeCode::text(&format!("VlWide<{}> w{position} = {{{{", words.len()));
    if is_read {
        for word in words {
            code = code.followed_by("", NativeCode::input(word, false).within("IData(", "), "));
        }
    }
    Ok(code.within("", "}}; "))
}
