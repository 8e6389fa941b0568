//! The expressions of the symbolic model: unsigned arithmetic of up to 64 bits, without effects.

use std::fmt;
use std::rc::Rc;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum TermOperator {
    Add,
    Subtract,
    Multiply,
    /// This and `Modulo` give 0 for a divisor of 0.
    Divide,
    Modulo,
    /// This and `Right` give an unknown number for a shift by the whole width or more.
    Left,
    Right,
    And,
    Or,
    Xor,
    Equal,
    Less,
}

#[derive(Clone, Debug)]
pub(super) struct Term {
    pub kind: Rc<TermKind>,
    /// The value is below 2 to this power.
    pub width: u32,
}

#[derive(Debug)]
pub(super) enum TermKind {
    Number(u64),
    Unknown,
    /// A variable's number, and the position of one of its cells.
    Load(usize, Term),
    /// The result wraps round within so many bits.
    Binary(TermOperator, u32, Term, Term),
    Choose(Term, Term, Term),
}

pub(super) fn ones(bits: u32) -> u64 {
    u64::MAX.unbounded_shr(64 - bits)
}

impl Term {
    pub(super) fn new(kind: TermKind, width: u32) -> Self {
        let kind = Rc::new(kind);
        Self { kind, width }
    }

    pub(super) fn number(value: u64) -> Self {
        Self::new(TermKind::Number(value), 64 - value.leading_zeros())
    }

    pub(super) fn as_number(&self) -> Option<u64> {
        match *self.kind {
            TermKind::Number(value) => Some(value),
            _ => None,
        }
    }

    /// Both operands must fit in `bits`, but for the distance of a shift.
    pub(super) fn binary(operator: TermOperator, bits: u32, a: &Self, b: &Self) -> Self {
        use TermOperator::{
            Add, And, Divide, Equal, Left, Less, Modulo, Multiply, Or, Right, Subtract, Xor,
        };
        let distance = match b.as_number() {
            Some(distance) if distance < bits.into() => Some(distance as u32),
            _ => None,
        };
        match (operator, a.as_number(), b.as_number()) {
            (Left | Right, ..) if distance.is_none() => {}
            (_, Some(a), Some(b)) => return Self::number(fold(operator, a, b) & ones(bits)),
            (Add | Multiply | And | Or | Xor | Equal, None, Some(_)) => {
                return Self::binary(operator, bits, b, a);
            }
            (Add | Or | Xor, Some(0), _) | (Multiply, Some(1), _) => return b.clone(),
            (Subtract | Left | Right, _, Some(0)) | (Multiply | And, Some(0), _) => {
                return a.clone();
            }
            (And, Some(mask), _) if let Some(masked) = b.simply_masked(mask) => return masked,
            (Equal, Some(value), _) if let Some(equal) = b.simply_equal(value) => return equal,
            _ => {}
        }
        let width = match operator {
            Add => a.width.max(b.width) + 1,
            Subtract => bits,
            Multiply => a.width + b.width,
            Divide => a.width,
            Modulo | And => a.width.min(b.width),
            Left => a.width + distance.unwrap_or(bits),
            Right => a.width.saturating_sub(distance.unwrap_or(0)),
            Or | Xor => a.width.max(b.width),
            Equal | Less => 1,
        };
        let kind = TermKind::Binary(operator, bits, a.clone(), b.clone());
        Self::new(kind, width.min(bits))
    }

    fn simply_masked(&self, mask: u64) -> Option<Self> {
        if ones(self.width) & !mask == 0 {
            return Some(self.clone());
        }
        if mask & 1 == 0 {
            return self.masked_before_shifts(mask & ones(self.width));
        }
        let bits = mask.trailing_ones();
        if let TermKind::Binary(TermOperator::Xor, _, flipped, value) = &*self.kind
            && mask == ones(bits)
            && value.width <= bits
        {
            let flipped = Self::number(flipped.as_number()? & mask);
            return Some(Self::binary(TermOperator::Xor, bits, &flipped, value));
        }
        None
    }

    /// Verilator moves a counter's high bit into place and only then masks it. The low bits that come
    /// along would end each proof within a few steps.
    fn masked_before_shifts(&self, mask: u64) -> Option<Self> {
        let TermKind::Binary(operator, bits, a, b) = &*self.kind else {
            return None;
        };
        let masked = |term: &Self, mask| term.and(&Self::number(mask));
        let (a, b) = match operator {
            TermOperator::Left => (masked(a, mask.unbounded_shr(distance(b)?)), b.clone()),
            TermOperator::Right => (masked(a, mask.unbounded_shl(distance(b)?)), b.clone()),
            TermOperator::And if let Some(inner) = a.as_number() => {
                return Some(masked(b, mask & inner));
            }
            TermOperator::And | TermOperator::Or | TermOperator::Xor => {
                (masked(a, mask), masked(b, mask))
            }
            _ => return None,
        };
        Some(Self::binary(*operator, *bits, &a, &b))
    }

    /// Verilator compares wide numbers by mixing their words, and a mixed counter keeps to no line.
    fn simply_equal(&self, value: u64) -> Option<Self> {
        let TermKind::Binary(operator, _, a, b) = &*self.kind else {
            return None;
        };
        let number = Self::number(value);
        let is_all_ones = value == ones(a.width.max(b.width));
        match operator {
            TermOperator::Xor if value == 0 => Some(a.equals(b)),
            TermOperator::Or if value == 0 => Some(a.equals(&number).and(&b.equals(&number))),
            TermOperator::And if is_all_ones => Some(a.equals(&number).and(&b.equals(&number))),
            _ => None,
        }
    }

    pub(super) fn choose(&self, if_true: &Self, if_false: &Self) -> Self {
        match self.as_number() {
            Some(0) => if_false.clone(),
            Some(_) => if_true.clone(),
            None => Self::new(
                TermKind::Choose(self.clone(), if_true.clone(), if_false.clone()),
                if_true.width.max(if_false.width),
            ),
        }
    }

    pub(super) fn plus(&self, other: &Self, bits: u32) -> Self {
        Self::binary(TermOperator::Add, bits, self, other)
    }

    pub(super) fn minus(&self, other: &Self, bits: u32) -> Self {
        Self::binary(TermOperator::Subtract, bits, self, other)
    }

    pub(super) fn times(&self, other: &Self, bits: u32) -> Self {
        Self::binary(TermOperator::Multiply, bits, self, other)
    }

    pub(super) fn negated(&self, bits: u32) -> Self {
        Self::number(0).minus(self, bits)
    }

    pub(super) fn shifted_left(&self, distance: &Self) -> Self {
        Self::binary(TermOperator::Left, 64, self, distance)
    }

    pub(super) fn shifted_right(&self, distance: &Self) -> Self {
        Self::binary(TermOperator::Right, 64, self, distance)
    }

    pub(super) fn and(&self, other: &Self) -> Self {
        Self::binary(TermOperator::And, 64, self, other)
    }

    pub(super) fn or(&self, other: &Self) -> Self {
        Self::binary(TermOperator::Or, 64, self, other)
    }

    pub(super) fn inverted(&self, bits: u32) -> Self {
        Self::binary(TermOperator::Xor, bits, &Self::number(ones(bits)), self)
    }

    pub(super) fn low_bits(&self, bits: u32) -> Self {
        self.and(&Self::number(ones(bits)))
    }

    pub(super) fn equals(&self, other: &Self) -> Self {
        Self::binary(TermOperator::Equal, 64, self, other)
    }

    pub(super) fn is_below(&self, other: &Self) -> Self {
        Self::binary(TermOperator::Less, 64, self, other)
    }

    pub(super) fn is_zero(&self) -> Self {
        if self.width <= 1 {
            return self.inverted(1);
        }
        self.equals(&Self::number(0))
    }

    /// 1 if the term is not 0.
    pub(super) fn truth(&self) -> Self {
        if self.width <= 1 {
            return self.clone();
        }
        self.is_zero().inverted(1)
    }

    /// A signed number of `bits` bits, moved up so that its order is that of unsigned ones.
    pub(super) fn biased(&self, bits: u32) -> Self {
        self.low_bits(bits).plus(&sign_bit(bits), bits)
    }

    pub(super) fn is_negative(&self, bits: u32) -> Self {
        self.is_below(&sign_bit(bits)).inverted(1)
    }

    pub(super) fn sign_extended(&self, from: u32, to: u32) -> Self {
        if self.width < from || from == to {
            return self.clone();
        }
        self.biased(from).minus(&sign_bit(from), to)
    }

    /// Calls `visit` with this term and all within it.
    pub(super) fn walk(&self, visit: &mut impl FnMut(&TermKind)) {
        visit(&self.kind);
        let parts: &[&Self] = match &*self.kind {
            TermKind::Number(_) | TermKind::Unknown => &[],
            TermKind::Load(_, position) => &[position],
            TermKind::Binary(_, _, a, b) => &[a, b],
            TermKind::Choose(condition, a, b) => &[condition, a, b],
        };
        for part in parts {
            part.walk(visit);
        }
    }
}

fn distance(term: &Term) -> Option<u32> {
    u32::try_from(term.as_number()?).ok()
}

pub(super) fn sign_bit(bits: u32) -> Term {
    Term::number(1 << (bits - 1))
}

fn fold(operator: TermOperator, a: u64, b: u64) -> u64 {
    match operator {
        TermOperator::Add => a.wrapping_add(b),
        TermOperator::Subtract => a.wrapping_sub(b),
        TermOperator::Multiply => a.wrapping_mul(b),
        TermOperator::Divide => a.checked_div(b).unwrap_or(0),
        TermOperator::Modulo => a.checked_rem(b).unwrap_or(0),
        TermOperator::Left => a << b,
        TermOperator::Right => a >> b,
        TermOperator::And => a & b,
        TermOperator::Or => a | b,
        TermOperator::Xor => a ^ b,
        TermOperator::Equal => (a == b).into(),
        TermOperator::Less => (a < b).into(),
    }
}

impl fmt::Display for Term {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &*self.kind {
            TermKind::Number(value) => write!(f, "number {value}"),
            TermKind::Unknown => write!(f, "unknown {}", ones(self.width)),
            TermKind::Load(variable, position) => write!(f, "load {variable} {position}"),
            TermKind::Binary(operator, bits, a, b) => {
                let name = format!("{operator:?}").to_lowercase();
                write!(f, "{name} {bits} {a} {b}")
            }
            TermKind::Choose(condition, a, b) => write!(f, "choose {condition} {a} {b}"),
        }
    }
}
