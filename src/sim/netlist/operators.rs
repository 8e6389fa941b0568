//! Builds the operators of a [`Graph`], and folds those whose result is plain.

use super::graph::{Graph, Node, Operation, WORD_BITS};
use super::kind::GateKind;

impl Graph {
    pub(super) fn operator(&mut self, kind: GateKind, width: usize, operands: &[Node]) -> Node {
        if width == 0 {
            return self.zeros(0);
        }
        let simpler = match *operands {
            [value] => self.simplify_unary(&kind, width, value),
            [left, right] => self.simplify_binary(&kind, width, left, right),
            _ => None,
        };
        match simpler {
            Some(node) => node,
            None => self.add(Operation::Operator(kind), width, operands),
        }
    }

    /// An operator whose result is as wide as `left`.
    pub(super) fn binary(&mut self, kind: GateKind, left: Node, right: Node) -> Node {
        self.operator(kind, self.width(left), &[left, right])
    }

    pub(super) fn and(&mut self, left: Node, right: Node) -> Node {
        self.binary(GateKind::And, left, right)
    }

    pub(super) fn or(&mut self, left: Node, right: Node) -> Node {
        self.binary(GateKind::Or, left, right)
    }

    pub(super) fn not(&mut self, value: Node) -> Node {
        self.operator(GateKind::Not, self.width(value), &[value])
    }

    /// The bits of `left` that `right` does not have.
    pub(super) fn and_not(&mut self, left: Node, right: Node) -> Node {
        let opposite = self.not(right);
        self.and(left, opposite)
    }

    pub(super) fn any_bit(&mut self, value: Node) -> Node {
        self.operator(GateKind::ReduceOr, 1, &[value])
    }

    pub(super) fn any_of(&mut self, conditions: &[Node]) -> Node {
        let mut any = self.zeros(1);
        for &condition in conditions {
            any = self.or(any, condition);
        }
        any
    }

    /// Compares `value` with a number, which need not fit its width if the comparison is unsigned.
    pub(super) fn compare(&mut self, kind: GateKind, value: Node, number: u64) -> Node {
        let needed = (u64::BITS - number.leading_zeros()) as usize;
        let width = self.width(value).max(needed);
        let operands = [self.resize(value, width), self.literal(number, width)];
        self.operator(kind, 1, &operands)
    }

    /// What `node` is the `not` of.
    pub(super) fn negated(&self, node: Node) -> Option<Node> {
        let expression = self.get(node);
        match expression.operation {
            Operation::Operator(GateKind::Not) => Some(expression.operands[0]),
            _ => None,
        }
    }

    /// Whether the leftmost bit is known to be 0.
    pub(super) fn is_natural(&self, node: Node) -> bool {
        match self.width(node) {
            width @ 1..=WORD_BITS => self.largest(node) >> (width - 1) == 0,
            _ => self.is_zero(node),
        }
    }

    fn simplify_unary(&mut self, kind: &GateKind, width: usize, value: Node) -> Option<Node> {
        let bits = self.bits(value).cloned();
        Some(match (kind, bits) {
            (GateKind::Not, Some(bits)) => self.constant(bits.iter().map(|bit| !bit).collect()),
            (GateKind::Not, None) => self.negated(value)?,
            (GateKind::ReduceOr, Some(bits)) => self.literal(bits.contains(&true).into(), 1),
            (GateKind::ReduceAnd, Some(bits)) => self.literal((!bits.contains(&false)).into(), 1),
            (GateKind::ReduceOr, None) if self.width(value) == 1 => value,
            (GateKind::SignExtend, _) if self.is_natural(value) || self.width(value) == width => {
                self.resize(value, width)
            }
            (GateKind::SignExtend, Some(bits)) => {
                let mut bits = bits.to_vec();
                bits.resize(width, *bits.last()?);
                self.constant(bits.into())
            }
            _ => return None,
        })
    }

    fn simplify_binary(
        &mut self,
        kind: &GateKind,
        width: usize,
        left: Node,
        right: Node,
    ) -> Option<Node> {
        use GateKind::{
            Add, And, DivSigned, DivUnsigned, ModSigned, ModUnsigned, MulSigned, MulUnsigned, Or,
            RemSigned, Sub, Xor,
        };
        if matches!(kind, And | Or | Xor) {
            return self.simplify_bitwise(kind, left, right);
        } else if self.width(left) != self.width(right) {
            return None;
        }
        if let Some(simpler) = self.simplify_comparison(kind, left, right) {
            return Some(simpler);
        } else if width != self.width(left) || width > WORD_BITS {
            return None;
        }
        let are_natural = self.is_natural(left) && self.is_natural(right);
        Some(match (kind, self.number(left), self.number(right)) {
            (Add, Some(left), Some(right)) => self.literal(left.wrapping_add(right), width),
            (Sub, Some(left), Some(right)) => self.literal(left.wrapping_sub(right), width),
            (MulUnsigned, Some(left), Some(right)) => self.literal(left.wrapping_mul(right), width),
            (Add | Sub, _, Some(0)) | (MulUnsigned, _, Some(1)) => left,
            (Add, Some(0), _) | (MulUnsigned, Some(1), _) => right,
            (MulSigned, ..) => self.binary(MulUnsigned, left, right),
            (ModSigned | ModUnsigned, _, Some(power))
                if power.is_power_of_two() && self.is_natural(right) =>
            {
                let low = self.slice(left, 0, power.trailing_zeros() as usize);
                self.resize(low, width)
            }
            (DivSigned, ..) if are_natural => self.binary(DivUnsigned, left, right),
            (ModSigned | RemSigned, ..) if are_natural => self.binary(ModUnsigned, left, right),
            _ => return None,
        })
    }

    fn simplify_bitwise(&mut self, kind: &GateKind, left: Node, right: Node) -> Option<Node> {
        let width = self.width(left);
        if let (Some(one), Some(other)) = (self.bits(left), self.bits(right)) {
            let bits = one.iter().zip(other.iter()).map(|(one, other)| match kind {
                GateKind::And => one & other,
                GateKind::Or => one | other,
                _ => one ^ other,
            });
            return Some(self.constant(bits.collect()));
        }
        for (one, other) in [(left, right), (right, left)] {
            let is_opposite = self.negated(one) == Some(other);
            return Some(match kind {
                GateKind::And if self.is_zero(one) || is_opposite => self.zeros(width),
                GateKind::And if self.is_ones(one) || one == other => other,
                GateKind::Or if self.is_ones(one) || is_opposite => self.ones(width),
                GateKind::Or if self.is_zero(one) || one == other => other,
                GateKind::Xor if self.is_zero(one) => other,
                _ => continue,
            });
        }
        None
    }

    /// Leaves only `Eq`, `LtUnsigned` and `LtSigned`, so that a test and its opposite share a node.
    fn simplify_comparison(&mut self, kind: &GateKind, left: Node, right: Node) -> Option<Node> {
        use GateKind::{
            Eq, GeSigned, GeUnsigned, GtSigned, GtUnsigned, LeSigned, LeUnsigned, LtSigned,
            LtUnsigned, Ne,
        };
        let (plain, operands, is_opposite) = match kind {
            Eq => return self.simplify_equality(left, right),
            LtUnsigned | LtSigned if left == right => return Some(self.zeros(1)),
            LtUnsigned => {
                let is_small = self.width(left) <= WORD_BITS;
                return match (self.number(left), self.number(right)) {
                    (Some(left), _) if is_small && left >= self.largest(right) => {
                        Some(self.zeros(1))
                    }
                    (_, Some(0)) => Some(self.zeros(1)),
                    (_, Some(right)) if self.largest(left) < right => Some(self.ones(1)),
                    _ => None,
                };
            }
            LtSigned => match [left, right].map(|it| (self.is_natural(it), self.number(it))) {
                [(true, _), (true, _)] => (LtUnsigned, [left, right], false),
                _ if self.width(left) > WORD_BITS => return None,
                [(false, Some(_)), (true, _)] => return Some(self.ones(1)),
                [(true, _), (false, Some(_))] => return Some(self.zeros(1)),
                _ => return None,
            },
            Ne => (Eq, [left, right], true),
            GtUnsigned => (LtUnsigned, [right, left], false),
            GeUnsigned => (LtUnsigned, [left, right], true),
            LeUnsigned => (LtUnsigned, [right, left], true),
            GtSigned => (LtSigned, [right, left], false),
            GeSigned => (LtSigned, [left, right], true),
            LeSigned => (LtSigned, [right, left], true),
            _ => return None,
        };
        let result = self.operator(plain, 1, &operands);
        Some(if is_opposite {
            self.not(result)
        } else {
            result
        })
    }

    fn simplify_equality(&mut self, left: Node, right: Node) -> Option<Node> {
        let is_constant = [left, right].map(|it| self.bits(it).is_some());
        Some(match (is_constant, self.number(right)) {
            _ if left == right => self.ones(1),
            ([true, true], _) => self.zeros(1),
            ([true, false], _) => self.operator(GateKind::Eq, 1, &[right, left]),
            (_, Some(number)) if number > self.largest(left) => self.zeros(1),
            (_, Some(1)) if self.width(left) == 1 => left,
            (_, Some(0)) if self.width(left) == 1 => self.not(left),
            _ => return None,
        })
    }
}
