//! What each bit of an expression in Verilator's tree is.

use super::tree;
use super::tree::{Node, Tree};
use crate::circuit::LinkKind;

/// No wider expression is a clock, a reset or a connector.
const MAX_WIDTH: usize = 128;

/// One bit of a variable that an expression's bit follows.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Operand<'a> {
    pub variable: &'a str,
    pub offset: usize,
    pub inverted: bool,
    pub kind: LinkKind,
}

#[derive(Clone, Debug)]
pub(crate) enum Signal<'a> {
    /// `0`, `1`, `x` or `z`.
    Constant(u8),
    /// It rises with each of these. With none, it is something more intricate.
    Follows(Vec<Operand<'a>>),
}

impl<'a> Signal<'a> {
    pub(crate) fn operands(&self) -> &[Operand<'a>] {
        match self {
            Self::Constant(_) => &[],
            Self::Follows(operands) => operands,
        }
    }

    /// The variable's bit that it simply is, or is the inverse of.
    pub(crate) fn plain(&self) -> Option<Operand<'a>> {
        self.operands()
            .first()
            .copied()
            .filter(|operand| operand.kind == LinkKind::Wire)
    }

    fn inverted(self) -> Self {
        match self {
            Self::Constant(digit @ (b'0' | b'1')) => Self::Constant(digit ^ 1),
            Self::Constant(_) => self,
            Self::Follows(operands) => Self::Follows(
                operands
                    .iter()
                    .map(|operand| Operand {
                        inverted: !operand.inverted,
                        ..*operand
                    })
                    .collect(),
            ),
        }
    }

    fn gated(one: &Self, other: &Self) -> Self {
        Self::Follows(
            one.operands()
                .iter()
                .chain(other.operands())
                .map(|operand| Operand {
                    kind: LinkKind::Logic,
                    ..*operand
                })
                .collect(),
        )
    }
}

/// The bits of `node`, from the right. There are none if it is too wide or is not made of bits.
pub(crate) fn signals<'a>(tree: &Tree, node: &'a Node) -> Vec<Signal<'a>> {
    let Some(width) = tree.width(node).filter(|&width| width <= MAX_WIDTH) else {
        return Vec::new();
    };
    let mut signals = understood(tree, node, width).unwrap_or_default();
    signals.resize(width, Signal::Follows(Vec::new()));
    signals
}

fn understood<'a>(tree: &Tree, node: &'a Node, width: usize) -> Option<Vec<Signal<'a>>> {
    let operand = |index: usize| {
        Some(signals(tree, node.children.get(index)?)).filter(|signals| !signals.is_empty())
    };
    let zeros = || std::iter::repeat(Signal::Constant(b'0'));
    Some(match node.kind.as_str() {
        "const" => tree::digits(&node.name)?
            .into_iter()
            .map(Signal::Constant)
            .collect(),
        "varref" => {
            let bit = |offset| Operand {
                variable: &node.name,
                offset,
                inverted: false,
                kind: LinkKind::Wire,
            };
            (0..width)
                .map(|offset| Signal::Follows(vec![bit(offset)]))
                .collect()
        }
        "sel" => {
            let lowest = node.children.get(1).filter(|lowest| lowest.is("const"))?;
            let lowest = usize::try_from(tree::integer(&lowest.name.replace("'s", "'"))?).ok()?;
            operand(0)?.into_iter().skip(lowest).collect()
        }
        "concat" => [operand(1)?, operand(0)?].concat(),
        "replicate" => operand(0)?.into_iter().cycle().take(width).collect(),
        "extend" => operand(0)?.into_iter().chain(zeros()).take(width).collect(),
        "not" | "lognot" => operand(0)
            .filter(|bits| bits.len() == width)?
            .into_iter()
            .map(Signal::inverted)
            .collect(),
        "eq" | "neq" | "eqcase" | "neqcase" => {
            let (left, right) = (operand(0)?, operand(1)?);
            let is_zero = |signal: &Signal| matches!(signal, Signal::Constant(b'0'));
            let one_bit = left[1..].iter().chain(&right[1..]).all(is_zero);
            let ((Signal::Constant(digit @ (b'0' | b'1')), other)
            | (other, Signal::Constant(digit @ (b'0' | b'1')))) = (&left[0], &right[0])
            else {
                return None;
            };
            let same = (*digit == b'1') == node.kind.starts_with("eq");
            one_bit.then(|| {
                vec![if same {
                    other.clone()
                } else {
                    other.clone().inverted()
                }]
            })?
        }
        "and" | "or" | "logand" | "logor" => operand(0)?
            .iter()
            .zip(&operand(1)?)
            .map(|(one, other)| Signal::gated(one, other))
            .collect(),
        "cond" => operand(1)?
            .iter()
            .zip(&operand(2)?)
            .map(|(one, other)| Signal::gated(one, other))
            .collect(),
        _ => return None,
    })
}

/// The bits that each make `condition` come out as `outcome` whatever else holds, with the level at which they do.
pub(crate) fn deciders<'a>(
    tree: &Tree,
    condition: &'a Node,
    outcome: bool,
) -> Vec<(Operand<'a>, bool)> {
    let each = |outcome: bool| {
        condition
            .children
            .iter()
            .flat_map(|child| deciders(tree, child, outcome))
            .collect()
    };
    match (condition.kind.as_str(), outcome) {
        ("or" | "logor", true) | ("and" | "logand", false) => each(outcome),
        ("not" | "lognot", _) => each(!outcome),
        _ => match &signals(tree, condition)[..] {
            [signal] => signal
                .plain()
                .map(|operand| (operand, outcome ^ operand.inverted))
                .into_iter()
                .collect(),
            _ => Vec::new(),
        },
    }
}
