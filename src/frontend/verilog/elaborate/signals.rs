//! What each bit of an expression in Verilator's tree is.

use super::tree;
use super::tree::{Ast, AstNode};
use crate::circuit::DriverKind;

/// No wider expression is a clock, a reset or a connector.
const MAX_WIDTH: usize = 128;

/// One bit of a variable that an expression's bit follows.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Operand<'a> {
    pub variable: &'a str,
    pub offset: usize,
    pub inverted: bool,
    pub kind: DriverKind,
}

#[derive(Clone, Debug)]
pub(crate) enum ExpressionBit<'a> {
    /// `0`, `1`, `x` or `z`.
    Constant(u8),
    /// The bit rises with each of these. With none, it is something more intricate.
    Follows(Vec<Operand<'a>>),
}

impl<'a> ExpressionBit<'a> {
    pub(crate) fn operands(&self) -> &[Operand<'a>] {
        match self {
            Self::Constant(_) => &[],
            Self::Follows(operands) => operands,
        }
    }

    /// The variable's bit that this one simply is, or is the inverse of.
    pub(crate) fn plain(&self) -> Option<Operand<'a>> {
        match self.operands().first() {
            Some(&operand) if operand.kind == DriverKind::Wire => Some(operand),
            _ => None,
        }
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
                    kind: DriverKind::Logic,
                    ..*operand
                })
                .collect(),
        )
    }
}

/// The bits of `node`, from the right. There are none if it is too wide or is not made of bits.
pub(crate) fn expression_bits<'a>(tree: &Ast, node: &'a AstNode) -> Vec<ExpressionBit<'a>> {
    let Some(width @ ..=MAX_WIDTH) = tree.width(node) else {
        return Vec::new();
    };
    let mut bits = known_bits(tree, node, width).unwrap_or_default();
    bits.resize(width, ExpressionBit::Follows(Vec::new()));
    bits
}

/// `None` for a kind of expression that is not followed.
fn known_bits<'a>(tree: &Ast, node: &'a AstNode, width: usize) -> Option<Vec<ExpressionBit<'a>>> {
    let operand = |index: usize| {
        let bits = expression_bits(tree, node.children.get(index)?);
        if bits.is_empty() { None } else { Some(bits) }
    };
    let zeros = || std::iter::repeat(ExpressionBit::Constant(b'0'));
    Some(match node.kind.as_str() {
        "const" => tree::digits(&node.name)?
            .into_iter()
            .map(ExpressionBit::Constant)
            .collect(),
        "varref" => {
            let bit = |offset| Operand {
                variable: &node.name,
                offset,
                inverted: false,
                kind: DriverKind::Wire,
            };
            (0..width)
                .map(|offset| ExpressionBit::Follows(vec![bit(offset)]))
                .collect()
        }
        "sel" => {
            let lowest = node.children.get(1)?;
            if !lowest.is("const") {
                return None;
            }
            let lowest = usize::try_from(tree::integer(&lowest.name.replace("'s", "'"))?).ok()?;
            operand(0)?.into_iter().skip(lowest).collect()
        }
        "concat" => [operand(1)?, operand(0)?].concat(),
        "replicate" => operand(0)?.into_iter().cycle().take(width).collect(),
        "extend" => operand(0)?.into_iter().chain(zeros()).take(width).collect(),
        "not" | "lognot" => {
            let bits = operand(0)?;
            if bits.len() != width {
                return None;
            }
            bits.into_iter().map(ExpressionBit::inverted).collect()
        }
        "eq" | "neq" | "eqcase" | "neqcase" => {
            let (left, right) = (operand(0)?, operand(1)?);
            let is_zero = |signal: &ExpressionBit| matches!(signal, ExpressionBit::Constant(b'0'));
            let one_bit = left[1..].iter().chain(&right[1..]).all(is_zero);
            let ((ExpressionBit::Constant(digit @ (b'0' | b'1')), other)
            | (other, ExpressionBit::Constant(digit @ (b'0' | b'1')))) = (&left[0], &right[0])
            else {
                return None;
            };
            let same = (*digit == b'1') == node.kind.starts_with("eq");
            if !one_bit {
                return None;
            }
            if same {
                vec![other.clone()]
            } else {
                vec![other.clone().inverted()]
            }
        }
        "and" | "or" | "logand" | "logor" => operand(0)?
            .iter()
            .zip(&operand(1)?)
            .map(|(one, other)| ExpressionBit::gated(one, other))
            .collect(),
        "cond" => operand(1)?
            .iter()
            .zip(&operand(2)?)
            .map(|(one, other)| ExpressionBit::gated(one, other))
            .collect(),
        _ => return None,
    })
}

/// The bits that each make `condition` come out as `outcome` whatever else holds, with the level at
/// which they do.
pub(crate) fn deciding_bits<'a>(
    tree: &Ast,
    condition: &'a AstNode,
    outcome: bool,
) -> Vec<(Operand<'a>, bool)> {
    let each = |outcome: bool| {
        condition
            .children
            .iter()
            .flat_map(|child| deciding_bits(tree, child, outcome))
            .collect()
    };
    match (condition.kind.as_str(), outcome) {
        ("or" | "logor", true) | ("and" | "logand", false) => each(outcome),
        ("not" | "lognot", _) => each(!outcome),
        _ => {
            if let [signal] = &expression_bits(tree, condition)[..]
                && let Some(operand) = signal.plain()
            {
                return vec![(operand, outcome ^ operand.inverted)];
            }
            Vec::new()
        }
    }
}

/// The prefix of the names in a generate `block`, which stands in the one with `prefix`.
pub(super) fn prefix_inside(prefix: &str, block: &AstNode) -> String {
    if block.name.is_empty() {
        prefix.into()
    } else {
        format!("{prefix}{}.", block.name)
    }
}

/// The nets that `name` may mean in the generate block with `prefix`, the innermost first.
pub(super) fn visible_names(prefix: &str, name: &str) -> Vec<String> {
    let mut names = Vec::new();
    for (dot, _) in prefix.rmatch_indices('.') {
        names.push(format!("{}{name}", &prefix[..=dot]));
    }
    names.push(name.into());
    names
}
