//! The functions of Verilator's runtime that counters of more than 64 bits meet, word by word.

use super::places::Data;
use super::runtime::{RuntimeCall, comparison_of, division_of};
use super::values::{CppValue, all_equal, ordered};
use super::{Lowered, Lowering};
use crate::sim::verilator::symbolic::obstacles::Obstacle;
use crate::sim::verilator::symbolic::term::{Term, ones};

/// Arithmetic on more words than this is left to Verilator's own function.
const MAX_SPELLED_WORDS: usize = 16;

/// The 32-bit words of a number, from the lowest.
type Words = Vec<Term>;

impl<'a> Lowering<'_, 'a> {
    /// `None` if the function is not spelled out here.
    pub(super) fn call_wide(
        &mut self,
        call: &RuntimeCall<'_, 'a>,
    ) -> Lowered<Option<CppValue<'a>>> {
        let Ok(size) = call.width(0) else {
            return Ok(None);
        };
        // The first argument counts either words or bits.
        let is_in_words = call.sizes == "W" && !matches!(call.family, "ASSIGN" | "ZERO");
        let count = if is_in_words { size } else { size.div_ceil(32) } as usize;
        let operand = |position| words_of(&call.wide(position)?, count);
        let (output, result) = match (call.family, call.sizes) {
            ("ZERO", "W") => (1, vec![Term::number(0); count]),
            ("ASSIGN", "W") => (1, operand(2)?),
            _ if count > MAX_SPELLED_WORDS => return Ok(None),
            ("EQ" | "NEQ" | "LT" | "LTE" | "GT" | "GTE", "W")
            | ("LTS" | "LTES" | "GTS" | "GTES", "IWW") => {
                let is_true = compared(call, operand(1)?, operand(2)?)?;
                return Ok(Some(CppValue::unsigned(is_true, 32)));
            }
            ("ADD", "W") => (1, self.wide_sum(&operand(2)?, &operand(3)?, 0)),
            ("SUB", "W") => (1, self.wide_sum(&operand(2)?, &inverted(&operand(3)?), 1)),
            ("NEGATE", "W") => {
                let zero = vec![Term::number(0); count];
                (1, self.wide_sum(&zero, &inverted(&operand(2)?), 1))
            }
            ("MUL", "W") => (1, self.wide_product(&operand(2)?, &operand(3)?)),
            ("MULS", "WWW") => {
                let product = self.wide_product(&operand(2)?, &operand(3)?);
                (1, cut_to(size, product))
            }
            ("DIV" | "DIVS" | "MODDIV" | "MODDIVS", "WWW") if count > 2 => {
                self.wide_division(call, &operand(2)?, &operand(3)?)?;
                return Ok(Some(CppValue::Void));
            }
            ("EXTEND" | "EXTENDS", "WI" | "WQ" | "WW") => (2, extended(call, count)?),
            ("SHIFTL" | "SHIFTR", "WWI") if size == call.width(1)? => {
                let shifted = self.wide_shift(call, &cut_to(size, operand(4)?))?;
                (3, cut_to(size, shifted))
            }
            _ => return Ok(None),
        };
        self.store_words(&call.wide(output)?, &result)?;
        Ok(Some(CppValue::Void))
    }

    fn store_words(&mut self, output: &Data<'a>, words: &[Term]) -> Lowered<()> {
        words_of(output, words.len())?;
        for (offset, word) in words.iter().enumerate() {
            self.store(output, offset, word.clone());
        }
        Ok(())
    }

    fn wide_sum(&mut self, a: &[Term], b: &[Term], carry: u64) -> Words {
        let mut carry = Term::number(carry);
        let mut words = Words::new();
        for (a, b) in a.iter().zip(b) {
            let sum = self.snapshot(&a.plus(b, 64).plus(&carry, 64));
            words.push(sum.low_bits(32));
            carry = high_word(&sum);
        }
        words
    }

    fn wide_product(&mut self, a: &[Term], b: &[Term]) -> Words {
        let mut words = vec![Term::number(0); a.len()];
        for (offset, factor) in b.iter().enumerate() {
            let mut carry = Term::number(0);
            for (word, a) in words[offset..].iter_mut().zip(a) {
                let sum = self.snapshot(&a.times(factor, 64).plus(word, 64).plus(&carry, 64));
                *word = sum.low_bits(32);
                carry = high_word(&sum);
            }
        }
        words
    }

    /// A wide counter that starts at 0 stays within 64 bits, where its sign is 0 too.
    fn wide_division(&mut self, call: &RuntimeCall<'_, 'a>, a: &[Term], b: &[Term]) -> Lowered<()> {
        let mut is_narrow = Term::number(1);
        for word in a[2..].iter().chain(&b[2..]) {
            is_narrow = is_narrow.and(&word.is_zero());
        }
        let (narrow, ()) = self.capture(|it| {
            let (a_low, b_low) = (joined(&a[1], &a[0]), joined(&b[1], &b[0]));
            let result = it.snapshot(&Term::binary(division_of(call.family), 64, &a_low, &b_low));
            let mut words = vec![result.low_bits(32), high_word(&result)];
            words.resize(a.len(), Term::number(0));
            it.store_words(&call.wide(1)?, &words)
        })?;
        let (wide, _) = self.capture(|it| it.call_native(call))?;
        self.branch(is_narrow, narrow, wide);
        Ok(())
    }

    fn wide_shift(&mut self, call: &RuntimeCall<'_, 'a>, words: &[Term]) -> Lowered<Words> {
        let distance = call.term(5)?;
        let whole_words = self.shared(&distance.shifted_right(&Term::number(5)));
        let rest = self.shared(&distance.low_bits(5));
        let word_at = |position: Option<usize>| match position {
            Some(position) if position < words.len() => words[position].clone(),
            _ => Term::number(0),
        };
        let mut shifted = Words::new();
        for position in 0..words.len() {
            let mut word = Term::number(0);
            for moved in 0..words.len() {
                let candidate = if call.family == "SHIFTL" {
                    let high = word_at(position.checked_sub(moved));
                    let low = word_at(position.checked_sub(moved + 1));
                    high_word(&joined(&high, &low).shifted_left(&rest))
                } else {
                    let [low, high] = [0, 1].map(|next| word_at(Some(position + moved + next)));
                    joined(&high, &low).shifted_right(&rest).low_bits(32)
                };
                let is_the_one = whole_words.equals(&Term::number(moved as u64));
                word = is_the_one.choose(&candidate, &word);
            }
            shifted.push(self.snapshot(&word));
        }
        Ok(shifted)
    }
}

fn words_of(data: &Data, count: usize) -> Lowered<Words> {
    let mut words = data.words()?;
    if words.len() < count {
        return Err(Obstacle::UnknownCpp);
    }
    words.truncate(count);
    Ok(words)
}

pub(super) fn joined(high: &Term, low: &Term) -> Term {
    high.shifted_left(&Term::number(32)).or(low)
}

fn high_word(number: &Term) -> Term {
    number.shifted_right(&Term::number(32))
}

fn inverted(words: &[Term]) -> Words {
    words.iter().map(|word| word.inverted(32)).collect()
}

/// The bits of a number of `bits` bits that are in its highest word.
fn top_bits(bits: u32) -> u32 {
    (bits - 1) % 32 + 1
}

fn cut_to(bits: u32, mut words: Words) -> Words {
    if let Some(top) = words.last_mut() {
        *top = top.low_bits(top_bits(bits));
    }
    words
}

fn compared(call: &RuntimeCall, mut a: Words, mut b: Words) -> Lowered<Term> {
    let Some(operator) = comparison_of(call.family) else {
        let pairs: Vec<_> = a.into_iter().zip(b).map(<[Term; 2]>::from).collect();
        let is_equal = all_equal(&pairs);
        return Ok(if call.family == "EQ" {
            is_equal
        } else {
            is_equal.is_zero()
        });
    };
    if call.family.ends_with('S') {
        for top in [a.last_mut(), b.last_mut()].into_iter().flatten() {
            *top = top.biased(top_bits(call.width(0)?));
        }
    }
    ordered(operator, a, b, |a, b| {
        let mut is_below = Term::number(0);
        for (a, b) in a.iter().zip(&b) {
            is_below = a.is_below(b).or(&a.equals(b).and(&is_below));
        }
        is_below
    })
}

fn extended(call: &RuntimeCall, count: usize) -> Lowered<Words> {
    let bits = call.width(1)?;
    let mut words = match call.sizes {
        "WI" => vec![call.term(3)?],
        "WQ" => vec![call.term(3)?.low_bits(32), high_word(&call.term(3)?)],
        _ => words_of(&call.wide(3)?, bits.div_ceil(32) as usize)?,
    };
    let mut filling = Term::number(0);
    if call.family == "EXTENDS"
        && let Some(top) = words.last_mut()
    {
        let is_negative = top.is_negative(top_bits(bits));
        filling = is_negative.choose(&Term::number(ones(32)), &filling);
        *top = top.sign_extended(top_bits(bits), 32);
    }
    words.resize(count, filling);
    Ok(words)
}
