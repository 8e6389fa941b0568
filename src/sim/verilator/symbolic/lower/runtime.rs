//! The functions of Verilator's runtime that counters of up to 64 bits meet.
//!
//! A name is `VL_`, a family, and a letter for the size of the result and of each operand, as in
//! `VL_DIVS_QQQ`. The first arguments are widths. Verilator masks any result that may have junk
//! above its width, so those bits need not match.

use super::places::Data;
use super::values::{CppValue, ordered};
use super::wide::joined;
use super::{Lowered, Lowering};
use crate::sim::verilator::symbolic::cpp::CppExpression;
use crate::sim::verilator::symbolic::obstacles::Obstacle;
use crate::sim::verilator::symbolic::term::{Term, TermOperator, ones};

/// A call, with its arguments lowered.
pub(super) struct RuntimeCall<'n, 'a> {
    pub name: &'n str,
    pub family: &'n str,
    pub sizes: &'n str,
    pub arguments: Vec<CppValue<'a>>,
}

impl<'a> RuntimeCall<'_, 'a> {
    /// The argument at `position`, which must be a constant.
    pub(super) fn width(&self, position: usize) -> Lowered<u32> {
        match self.term(position)?.as_number() {
            Some(width @ 1..=0xFFFF_FFFF) => Ok(width as u32),
            _ => Err(Obstacle::UnknownCpp),
        }
    }

    pub(super) fn term(&self, position: usize) -> Lowered<Term> {
        match self.arguments.get(position) {
            Some(CppValue::Integer(integer)) => Ok(integer.term.clone()),
            _ => Err(Obstacle::UnknownCpp),
        }
    }

    pub(super) fn wide(&self, position: usize) -> Lowered<Data<'a>> {
        match self.arguments.get(position) {
            Some(CppValue::Whole(data)) => Ok(data.clone()),
            _ => Err(Obstacle::UnknownCpp),
        }
    }

    /// The size of a result that is not wide. A lone letter is the size of the operand.
    pub(super) fn result_bits(&self) -> u32 {
        let is_of_result = self.sizes.len() > 1 || self.name.contains("RAND_RESET");
        if is_of_result && self.sizes.starts_with('Q') || self.name.ends_with("_Q_D") {
            return 64;
        }
        32
    }
}

/// The C++ operator for a family of comparisons, signed or not.
pub(super) fn comparison_of(family: &str) -> Option<&'static str> {
    match family.strip_suffix('S').unwrap_or(family) {
        "LT" => Some("<"),
        "LTE" => Some("<="),
        "GT" => Some(">"),
        "GTE" => Some(">="),
        _ => None,
    }
}

impl<'a> Lowering<'_, 'a> {
    pub(super) fn call_runtime(
        &mut self,
        name: &str,
        arguments: &[CppExpression<'a>],
    ) -> Lowered<CppValue<'a>> {
        // The model gives up on such logic by its own count, and the scheduler's would slow it down.
        if let ("VL_FATAL_MT", [.., CppExpression::Literal(message)]) = (name, arguments)
            && message.contains("did not converge")
        {
            return Ok(CppValue::Void);
        }
        if let Some(obstacle) = Obstacle::of_call(name, arguments) {
            return Err(obstacle);
        }
        let rest = name.strip_prefix("VL_").unwrap_or_default();
        let mut call = RuntimeCall {
            name,
            family: rest.split('_').next().unwrap_or_default(),
            sizes: rest.rsplit('_').next().unwrap_or_default(),
            arguments: Vec::new(),
        };
        for argument in arguments {
            let mut value = self.value(argument)?;
            if let CppValue::Integer(integer) = &mut value
                && !call.family.ends_with("LIKELY")
            {
                integer.term = self.shared(&integer.term);
            }
            call.arguments.push(value);
        }
        let known = if call.sizes.contains('W') {
            self.call_wide(&call)?
        } else {
            self.call_narrow(&call)?
        };
        match known {
            Some(value) => Ok(value),
            None => self.call_native(&call),
        }
    }

    /// `None` if the function is not spelled out here.
    fn call_narrow(&mut self, call: &RuntimeCall<'_, 'a>) -> Lowered<Option<CppValue<'a>>> {
        let bits = call.result_bits();
        let term = match (call.family, call.sizes) {
            ("LIKELY" | "UNLIKELY", _) => call.term(0)?.truth(),
            ("EXTEND", "II" | "QI" | "QQ") => call.term(2)?,
            ("EXTENDS", "II" | "QI" | "QQ") => call.term(2)?.sign_extended(call.width(1)?, bits),
            ("LTS" | "LTES" | "GTS" | "GTES", "III" | "IQQ") => {
                let width = call.width(0)?;
                let (a, b) = (call.term(1)?.biased(width), call.term(2)?.biased(width));
                let operator = comparison_of(call.family).unwrap_or_default();
                ordered(operator, a, b, |a, b| a.is_below(&b))?
            }
            ("MULS", "III" | "QQQ") => {
                let [a, b] = self.signed_operands(call)?;
                a.times(&b, bits)
            }
            ("DIV" | "MODDIV", "III" | "QQQ") => {
                let operator = division_of(call.family);
                Term::binary(operator, bits, &call.term(1)?, &call.term(2)?)
            }
            ("DIVS" | "MODDIVS", "III" | "QQQ") => return self.signed_division(call).map(Some),
            ("SHIFTL" | "SHIFTR" | "SHIFTRS", "III" | "IIQ" | "QQI" | "QQQ") => {
                return self.shift(call).map(Some);
            }
            ("MATCHMASKED", "I" | "Q") => first_match(call)?,
            _ => return Ok(None),
        };
        Ok(Some(CppValue::unsigned(term, bits)))
    }

    fn signed_operands(&mut self, call: &RuntimeCall) -> Lowered<[Term; 2]> {
        let (width, bits) = (call.width(0)?, call.result_bits());
        let operands = [call.term(1)?, call.term(2)?];
        Ok(operands.map(|operand| self.shared(&operand.sign_extended(width, bits))))
    }

    fn signed_division(&mut self, call: &RuntimeCall<'_, 'a>) -> Lowered<CppValue<'a>> {
        let bits = call.result_bits();
        let [a, b] = self.signed_operands(call)?;
        let by_magnitudes = |it: &mut Self| {
            let [a_is_negative, b_is_negative] = [&a, &b].map(|it| it.is_negative(bits));
            let magnitude = Term::binary(
                division_of(call.family),
                bits,
                &a_is_negative.choose(&a.negated(bits), &a),
                &b_is_negative.choose(&b.negated(bits), &b),
            );
            let magnitude = it.shared(&magnitude);
            let mut is_negative = a_is_negative;
            if call.family == "DIVS" {
                is_negative = Term::binary(TermOperator::Xor, 1, &is_negative, &b_is_negative);
            }
            let result = is_negative.choose(&magnitude.negated(bits), &magnitude);
            Ok(CppValue::unsigned(result, bits))
        };
        // What the one quotient that overflows gives is left to Verilator.
        let may_overflow = b.equals(&Term::number(ones(bits)));
        self.conditional(may_overflow, |it| it.call_native(call), by_magnitudes)
    }

    fn shift(&mut self, call: &RuntimeCall<'_, 'a>) -> Lowered<CppValue<'a>> {
        let (width, bits) = (call.width(0)?, call.result_bits());
        let (value, distance) = (call.term(3)?, call.term(4)?);
        let shifted = match call.family {
            _ if width != call.width(1)? || width > bits => return self.call_native(call),
            "SHIFTL" => value.shifted_left(&distance).low_bits(width),
            "SHIFTR" => value.shifted_right(&distance),
            _ => {
                let value = value.low_bits(width);
                let filled = value.inverted(width).shifted_right(&distance);
                let plain = value.shifted_right(&distance);
                value
                    .is_negative(width)
                    .choose(&filled.inverted(width), &plain)
            }
        };
        // Releases of Verilator differ in what a longer shift gives.
        let is_short = distance.is_below(&Term::number(bits.into()));
        let short = |_: &mut Self| Ok(CppValue::unsigned(shifted, bits));
        self.conditional(is_short, short, |it| it.call_native(call))
    }
}

pub(super) fn division_of(family: &str) -> TermOperator {
    if family.starts_with("MOD") {
        TermOperator::Modulo
    } else {
        TermOperator::Divide
    }
}

/// The number of the first arm of a `case` that fits, from a table of masks and values.
fn first_match(call: &RuntimeCall) -> Lowered<Term> {
    let value = call.term(1)?;
    let mut numbers = call.wide(2)?.words()?;
    if call.sizes == "Q" {
        let pairs = numbers.chunks_exact(2);
        numbers = pairs.map(|pair| joined(&pair[1], &pair[0])).collect();
    }
    // The last arm fits anything.
    let mut found = Term::number(0);
    for (arm, pattern) in numbers.chunks_exact(2).enumerate().rev() {
        let fits = value.and(&pattern[0]).equals(&pattern[1]);
        found = fits.choose(&Term::number(arm as u64), &found);
    }
    Ok(found)
}
