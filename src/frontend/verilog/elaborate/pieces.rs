//! Which signals each stretch of an expression's bits depends on, or is stored in.

use super::tree::{self, Ast, AstNode};
use crate::circuit::DependencyKind;

/// The `width` bits of an expression from `offset` up, and one variable that they depend on.
#[derive(Clone, Copy)]
pub(super) struct Piece<'a> {
    pub offset: usize,
    pub width: usize,
    /// A reference to a variable, or a call of a function.
    pub source: &'a AstNode,
    /// The lowest of the variable's bits and their number, unless it is the whole variable.
    pub part: Option<(usize, usize)>,
    pub kind: DependencyKind,
}

impl Piece<'_> {
    /// What is left of the piece within `width` bits from `offset` up.
    pub(super) fn clipped(mut self, offset: usize, width: usize) -> Option<Self> {
        let start = self.offset.max(offset);
        let end = (self.offset + self.width).min(offset + width);
        if start >= end {
            return None;
        }
        if self.kind == DependencyKind::Bitwise {
            let (lowest, _) = self.part.unwrap_or_default();
            self.part = Some((lowest + start - self.offset, end - start));
        }
        (self.offset, self.width) = (start, end - start);
        Some(self)
    }
}

/// What the bits of a value depend on.
pub(super) fn of_value<'a>(tree: &Ast, node: &'a AstNode) -> Vec<Piece<'a>> {
    let width = tree.width(node).unwrap_or(1);
    let mut pieces = Vec::new();
    if let Some(arranged) = rearranged(tree, node, &mut |child| of_value(tree, child)) {
        return arranged;
    }
    if node.is("funcref") {
        pieces.push(whole(node, width, DependencyKind::Data));
    }
    let keeps_places = ["not", "and", "or", "xor", "extend", "cond"].contains(&node.kind.as_str());
    for (index, child) in node.children.iter().enumerate() {
        let is_selector = index == 0 && node.is("cond");
        for piece in of_value(tree, child) {
            pieces.push(if is_selector {
                spread(piece, width, DependencyKind::Condition)
            } else if keeps_places && tree.width(child).is_some() {
                piece
            } else {
                spread(piece, width, DependencyKind::Data)
            });
        }
    }
    pieces
}

/// Where the bits of a target are stored. Its variable indices are added to `indices`.
pub(super) fn of_target<'a>(
    tree: &Ast,
    node: &'a AstNode,
    indices: &mut Vec<&'a AstNode>,
) -> Vec<Piece<'a>> {
    if let Some(arranged) = rearranged(tree, node, &mut |child| of_target(tree, child, indices)) {
        return arranged;
    }
    let width = tree.width(node).unwrap_or(1);
    let is_indexed = node.kind.ends_with("sel");
    let mut pieces = Vec::new();
    for (index, child) in node.children.iter().enumerate() {
        if is_indexed && index > 0 {
            indices.push(child);
            continue;
        }
        for piece in of_target(tree, child, indices) {
            pieces.push(spread(piece, width, DependencyKind::Data));
        }
    }
    pieces
}

/// The pieces of a variable, a fixed slice or a concatenation, which values and targets share.
fn rearranged<'a>(
    tree: &Ast,
    node: &'a AstNode,
    pieces_of: &mut dyn FnMut(&'a AstNode) -> Vec<Piece<'a>>,
) -> Option<Vec<Piece<'a>>> {
    match (node.kind.as_str(), &node.children[..]) {
        ("varref" | "varxref", _) => Some(vec![match tree.width(node) {
            Some(width) if node.is("varref") => whole(node, width, DependencyKind::Bitwise),
            width => whole(node, width.unwrap_or(1), DependencyKind::Data),
        }]),
        ("sel", [vector, lowest, ..]) if lowest.is("const") && tree.width(vector).is_some() => {
            let lowest = usize::try_from(tree::integer(&lowest.name.replace("'s", "'"))?).ok()?;
            let width = tree.width(node)?;
            let mut pieces = Vec::new();
            for piece in pieces_of(vector) {
                if let Some(mut piece) = piece.clipped(lowest, width) {
                    piece.offset -= lowest;
                    pieces.push(piece);
                }
            }
            Some(pieces)
        }
        ("concat", [left, right]) if tree.width(left).is_some() => {
            let shift = tree.width(right)?;
            let mut pieces = pieces_of(left);
            for piece in &mut pieces {
                piece.offset += shift;
            }
            pieces.extend(pieces_of(right));
            Some(pieces)
        }
        _ => None,
    }
}

fn whole(source: &AstNode, width: usize, kind: DependencyKind) -> Piece<'_> {
    Piece {
        offset: 0,
        width,
        source,
        part: None,
        kind,
    }
}

/// `piece` as something that all `width` bits depend on. A condition stays one.
pub(super) fn spread(piece: Piece, width: usize, kind: DependencyKind) -> Piece {
    Piece {
        offset: 0,
        width,
        kind: match piece.kind {
            DependencyKind::Condition => DependencyKind::Condition,
            _ => kind,
        },
        ..piece
    }
}
