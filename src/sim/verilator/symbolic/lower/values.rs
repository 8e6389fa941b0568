//! Expressions, by C++'s rules for promoting and converting numbers.

use super::native::NativeCode;
use super::places::Data;
use super::{Lowered, Lowering, WORD};
use crate::sim::verilator::symbolic::cpp::{CppExpression, CppType};
use crate::sim::verilator::symbolic::obstacles::Obstacle;
use crate::sim::verilator::symbolic::term::{Term, TermOperator};

/// A C++ integer after promotion: an `int`, an `IData` or a `QData`.
#[derive(Clone)]
pub(super) struct CppInteger {
    pub term: Term,
    pub bits: u32,
    pub is_signed: bool,
}

impl CppInteger {
    pub(super) fn unsigned(term: Term, bits: u32) -> Self {
        Self {
            term,
            bits,
            is_signed: false,
        }
    }

    pub(super) fn int(term: Term) -> Self {
        Self {
            term,
            bits: 32,
            is_signed: true,
        }
    }

    fn of_size(term: Term, bytes: u32) -> Self {
        if bytes < 4 {
            return Self::int(term);
        }
        Self::unsigned(term, 8 * bytes)
    }

    fn may_be_negative(&self) -> bool {
        self.is_signed && self.term.width == self.bits
    }

    /// As an unsigned number of `bits` bits.
    pub(super) fn converted(&self, bits: u32) -> Term {
        if self.is_signed && bits > self.bits {
            return self.term.sign_extended(self.bits, bits);
        }
        self.term.low_bits(bits)
    }

    fn with(&self, term: Term) -> Self {
        Self { term, ..*self }
    }

    /// Both in the type that C++ computes with them in.
    fn in_common_type(&self, other: &Self) -> [Self; 2] {
        let bits = self.bits.max(other.bits);
        [self, other].map(|operand| Self {
            term: operand.converted(bits),
            bits,
            is_signed: self.is_signed && other.is_signed,
        })
    }
}

#[derive(Clone)]
pub(super) enum CppValue<'a> {
    Integer(CppInteger),
    Real(NativeCode),
    /// An array, a wide number or a struct.
    Whole(Data<'a>),
    Void,
}

impl CppValue<'_> {
    pub(super) fn truth(term: Term) -> Self {
        Self::Integer(CppInteger::int(term))
    }

    pub(super) fn unsigned(term: Term, bits: u32) -> Self {
        Self::Integer(CppInteger::unsigned(term, bits))
    }

    pub(super) fn integer(self) -> Lowered<CppInteger> {
        match self {
            Self::Integer(integer) => Ok(integer),
            _ => Err(Obstacle::UnknownCpp),
        }
    }
}

impl<'a> Lowering<'_, 'a> {
    pub(super) fn integer(&mut self, expression: &CppExpression<'a>) -> Lowered<CppInteger> {
        self.value(expression)?.integer()
    }

    pub(super) fn value(&mut self, expression: &CppExpression<'a>) -> Lowered<CppValue<'a>> {
        match expression {
            CppExpression::Literal(text) => literal(text).ok_or(Obstacle::UnknownCpp),
            CppExpression::Name(truth @ ("false" | "true")) => {
                Ok(CppValue::truth(Term::number((*truth == "true").into())))
            }
            CppExpression::Cast(CppType::Named("void"), inner)
                if matches!(**inner, CppExpression::Name(_)) =>
            {
                Ok(CppValue::Void)
            }
            CppExpression::Cast(cpp_type, inner) => {
                let value = self.integer(inner)?;
                match *cpp_type {
                    CppType::Number { bytes, bits } => {
                        let cast = CppInteger::of_size(value.converted(bits), bytes);
                        Ok(CppValue::Integer(cast))
                    }
                    CppType::Bool => Ok(CppValue::truth(value.term.truth())),
                    _ => Err(Obstacle::UnknownCpp),
                }
            }
            CppExpression::Unary(operator, inner) => unary(operator, self.value(inner)?),
            CppExpression::Binary(operator @ ("&&" | "||"), left, right) => {
                self.short_circuit(*operator == "&&", left, right)
            }
            CppExpression::Binary(operator, left, right) => {
                let (left, right) = (self.value(left)?, self.value(right)?);
                self.binary(operator, left, right)
            }
            CppExpression::Conditional(condition, if_true, if_false) => {
                let condition = self.integer(condition)?.term;
                self.conditional(condition, |it| it.value(if_true), |it| it.value(if_false))
            }
            CppExpression::After(statements, value) => {
                self.run_lambda(statements);
                self.value(value)
            }
            CppExpression::Call(function, arguments) => self.call(function, arguments),
            _ => {
                let data = self.place(expression)?.data()?;
                Ok(self.load(data))
            }
        }
    }

    pub(super) fn load(&mut self, data: Data<'a>) -> CppValue<'a> {
        match data.cpp_type {
            CppType::Number { bytes, bits } => {
                CppValue::Integer(CppInteger::of_size(data.cell(0, bits), bytes))
            }
            CppType::Bool => CppValue::truth(data.cell(0, 1)),
            CppType::Real => CppValue::Real(NativeCode::real_from_bits(data.cell(0, 64))),
            _ => CppValue::Whole(data),
        }
    }

    pub(super) fn assign(&mut self, to: &Data<'a>, value: CppValue<'a>) -> Lowered<()> {
        let term = match (&to.cpp_type, value) {
            (CppType::Number { bytes, .. }, CppValue::Integer(value)) => value.converted(8 * bytes),
            (CppType::Bool, CppValue::Integer(value)) => value.term.truth(),
            (CppType::Real, CppValue::Integer(zero)) if zero.term.as_number() == Some(0) => {
                zero.term
            }
            (CppType::Real, CppValue::Real(real)) => self.bits_of_real(real),
            (CppType::Array(..) | CppType::Named(_), CppValue::Whole(from)) => {
                return self.copy(to, &from);
            }
            _ => return Err(Obstacle::UnknownCpp),
        };
        self.store(to, 0, term);
        Ok(())
    }

    fn short_circuit(
        &mut self,
        is_and: bool,
        left: &CppExpression<'a>,
        right: &CppExpression<'a>,
    ) -> Lowered<CppValue<'a>> {
        let left = self.integer(left)?.term.truth();
        let settled = Term::number((!is_and).into());
        if left.as_number() == settled.as_number() {
            return Ok(CppValue::truth(settled));
        }
        let (steps, right) = self.capture(|it| Ok(it.integer(right)?.term.truth()))?;
        if steps.is_empty() {
            let both = if is_and {
                left.and(&right)
            } else {
                left.or(&right)
            };
            return Ok(CppValue::truth(both));
        }
        let needs_right = if is_and { left } else { left.is_zero() };
        let lower_right = |it: &mut Self| {
            it.steps.extend(steps);
            Ok(CppValue::truth(right))
        };
        self.conditional(needs_right, lower_right, |_| Ok(CppValue::truth(settled)))
    }

    /// `?:`, in which the steps of an arm are taken only with that arm.
    pub(super) fn conditional(
        &mut self,
        condition: Term,
        if_true: impl FnOnce(&mut Self) -> Lowered<CppValue<'a>>,
        if_false: impl FnOnce(&mut Self) -> Lowered<CppValue<'a>>,
    ) -> Lowered<CppValue<'a>> {
        match condition.as_number() {
            Some(0) => return if_false(self),
            Some(_) => return if_true(self),
            None => {}
        }
        let (mut true_steps, (a, is_real)) = self.capture(|it| it.arm(if_true))?;
        let (mut false_steps, (b, is_other_real)) = self.capture(|it| it.arm(if_false))?;
        if is_real != is_other_real {
            return Err(Obstacle::UnknownCpp);
        }
        let [a, b] = a.in_common_type(&b);
        let mut term = condition.choose(&a.term, &b.term);
        if !true_steps.is_empty() || !false_steps.is_empty() {
            let result = self.local(WORD, 1);
            true_steps.push(result.storing(a.term.clone()));
            false_steps.push(result.storing(b.term));
            self.branch(condition, true_steps, false_steps);
            term = result.cell(0, term.width);
        }
        if is_real {
            return Ok(CppValue::Real(NativeCode::real_from_bits(term)));
        }
        Ok(CppValue::Integer(a.with(term)))
    }

    /// The value of an arm of `?:`, and whether that is the bits of a real number.
    fn arm(
        &mut self,
        lower: impl FnOnce(&mut Self) -> Lowered<CppValue<'a>>,
    ) -> Lowered<(CppInteger, bool)> {
        match lower(self)? {
            CppValue::Real(real) => Ok((CppInteger::unsigned(self.bits_of_real(real), 64), true)),
            other => Ok((other.integer()?, false)),
        }
    }

    fn binary(
        &mut self,
        operator: &str,
        left: CppValue<'a>,
        right: CppValue<'a>,
    ) -> Lowered<CppValue<'a>> {
        match (left, right) {
            (CppValue::Integer(a), CppValue::Integer(b)) => {
                Ok(CppValue::Integer(integer_binary(operator, &a, &b)?))
            }
            (CppValue::Real(a), CppValue::Real(b)) => self.real_binary(operator, a, b),
            (CppValue::Whole(a), CppValue::Whole(b)) if matches!(operator, "==" | "!=") => {
                let is_equal = all_equal(&self.cell_pairs(&a, &b)?);
                let is_true = if operator == "==" {
                    is_equal
                } else {
                    is_equal.is_zero()
                };
                Ok(CppValue::truth(is_true))
            }
            _ => Err(Obstacle::UnknownCpp),
        }
    }
}

pub(super) fn all_equal(pairs: &[[Term; 2]]) -> Term {
    let mut is_equal = Term::number(1);
    for [a, b] in pairs {
        is_equal = is_equal.and(&a.equals(b));
    }
    is_equal
}

/// `a` and `b` under one of C++'s four orders, given what says whether one is below another.
pub(super) fn ordered<T>(
    operator: &str,
    a: T,
    b: T,
    is_below: impl FnOnce(T, T) -> Term,
) -> Lowered<Term> {
    match operator {
        "<" => Ok(is_below(a, b)),
        ">" => Ok(is_below(b, a)),
        "<=" => Ok(is_below(b, a).is_zero()),
        ">=" => Ok(is_below(a, b).is_zero()),
        _ => Err(Obstacle::UnknownCpp),
    }
}

fn literal<'a>(text: &str) -> Option<CppValue<'a>> {
    if text.starts_with(['"', '\'']) {
        return None;
    }
    if text.contains('.') {
        return Some(CppValue::Real(NativeCode::text(text)));
    }
    let digits = text.trim_end_matches(['U', 'L']);
    let value = match digits.strip_prefix("0x") {
        Some(hex) => u64::from_str_radix(hex, 16).ok()?,
        None if digits.len() > 1 && digits.starts_with('0') => return None,
        None => digits.parse().ok()?,
    };
    let term = Term::number(value);
    match &text[digits.len()..] {
        "ULL" => Some(CppValue::unsigned(term, 64)),
        "U" if term.width <= 32 => Some(CppValue::unsigned(term, 32)),
        "" if term.width < 32 => Some(CppValue::Integer(CppInteger::int(term))),
        _ => None,
    }
}

fn unary<'a>(operator: &str, value: CppValue<'a>) -> Lowered<CppValue<'a>> {
    if let ("-", CppValue::Real(real)) = (operator, &value) {
        return Ok(CppValue::Real(real.clone().within("(-", ")")));
    }
    let value = value.integer()?;
    Ok(CppValue::Integer(match operator {
        "~" => value.with(value.term.inverted(value.bits)),
        "-" => value.with(value.term.negated(value.bits)),
        "!" => CppInteger::int(value.term.is_zero()),
        _ => return Err(Obstacle::UnknownCpp),
    }))
}

fn integer_binary(operator: &str, left: &CppInteger, right: &CppInteger) -> Lowered<CppInteger> {
    let [mut a, mut b] = left.in_common_type(right);
    if matches!(operator, "<<" | ">>") {
        (a, b) = (left.clone(), right.clone());
    }
    let has_sign = a.may_be_negative() || b.may_be_negative();
    let term_operator = match operator {
        "+" => TermOperator::Add,
        "-" => TermOperator::Subtract,
        "*" => TermOperator::Multiply,
        "/" if !has_sign => TermOperator::Divide,
        "%" if !has_sign => TermOperator::Modulo,
        "<<" => TermOperator::Left,
        ">>" if !a.may_be_negative() => TermOperator::Right,
        "&" => TermOperator::And,
        "|" => TermOperator::Or,
        "^" => TermOperator::Xor,
        "==" => return Ok(CppInteger::int(a.term.equals(&b.term))),
        "!=" => return Ok(CppInteger::int(a.term.equals(&b.term).is_zero())),
        _ => {
            let [a, b] = [a, b].map(|it| {
                if has_sign {
                    it.term.biased(32)
                } else {
                    it.term
                }
            });
            let is_true = ordered(operator, a, b, |a, b| a.is_below(&b))?;
            return Ok(CppInteger::int(is_true));
        }
    };
    Ok(a.with(Term::binary(term_operator, a.bits, &a.term, &b.term)))
}
