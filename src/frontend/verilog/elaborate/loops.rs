//! Counts the rounds of `for` loops with constant bounds, which synthesis unrolls.

use std::collections::HashMap;

use super::tree::{self, Ast, AstNode};
use crate::circuit::MAX_LOOP_ROUNDS;

/// The value of each counter in one round.
pub(super) type LoopRound<'a> = Vec<(&'a str, i64)>;

/// The rounds of each assignment that is in a loop, by the address of its node. It has none if they
/// cannot be told.
pub(super) type LoopRounds<'a> = HashMap<*const AstNode, Vec<LoopRound<'a>>>;

pub(super) fn rounds_in<'a>(tree: &Ast, module: &'a AstNode) -> LoopRounds<'a> {
    let mut rounds = LoopRounds::new();
    for block in module.all() {
        for (index, statement) in block.children.iter().enumerate() {
            if !(statement.is("while") || statement.is("loop")) {
                continue;
            }
            let before = block.children[..index].last();
            let counts = counts(tree, before, statement).unwrap_or_default();
            for assignment in statement.all().filter(|node| node.is_assignment()) {
                let outer = rounds.entry(std::ptr::from_ref(assignment));
                let outer = outer.or_insert_with(|| vec![Vec::new()]);
                let nested = outer
                    .iter()
                    .flat_map(|round| counts.iter().map(|&it| [&round[..], &[it]].concat()));
                *outer = nested.take(MAX_LOOP_ROUNDS).collect();
            }
        }
    }
    rounds
}

/// The counter and its value in each round. `start` is the statement before the loop.
fn counts<'a>(tree: &Ast, start: Option<&'a AstNode>, body: &AstNode) -> Option<LoopRound<'a>> {
    let [first, counter] = &start.filter(|it| it.is("assign"))?.children[..] else {
        return None;
    };
    let name = counter.name.as_str();
    let is_counter = |node: &AstNode| node.is("varref") && node.name == name;
    let mut steps = body
        .all()
        .filter(|it| it.is_assignment() && it.children.get(1).is_some_and(is_counter));
    let (Some(step), None) = (steps.next(), steps.next()) else {
        return None;
    };
    // A test of the counter, or a jump, may leave some rounds out.
    for node in body.all() {
        let is_branch = node.is("if") || node.is("case");
        if node.is("jumpgo") || is_branch && node.children.first()?.all().any(is_counter) {
            return None;
        }
    }
    let is_wrapper = |it: &AstNode| ["while", "loop", "looptest", "begin"].contains(&&*it.kind);
    let condition = body.all().find(|it| !is_wrapper(it))?;
    let mut count = value(tree, first, &[])?;
    let mut counts = Vec::new();
    while counts.len() < MAX_LOOP_ROUNDS && value(tree, condition, &[(name, count)])? != 0 {
        counts.push((name, count));
        count = value(tree, &step.children[0], &[(name, count)])?;
    }
    Some(counts)
}

/// The value of simple arithmetic on constants and on the counters of `round`.
pub(super) fn value(tree: &Ast, node: &AstNode, round: &[(&str, i64)]) -> Option<i64> {
    let operand = |index: usize| value(tree, node.children.get(index)?, round);
    let result = match node.kind.as_str() {
        "const" => return tree::integer(&node.name),
        "varref" => return Some(round.iter().rfind(|it| it.0 == node.name)?.1),
        "extend" | "extends" => return operand(0),
        "sel" if operand(1)? == 0 => operand(0)?,
        "add" => operand(0)?.checked_add(operand(1)?)?,
        "sub" => operand(0)?.checked_sub(operand(1)?)?,
        "mul" | "muls" => operand(0)?.checked_mul(operand(1)?)?,
        "gt" | "gts" => (operand(0)? > operand(1)?).into(),
        "gte" | "gtes" => (operand(0)? >= operand(1)?).into(),
        "lt" | "lts" => (operand(0)? < operand(1)?).into(),
        "lte" | "ltes" => (operand(0)? <= operand(1)?).into(),
        "neq" => (operand(0)? != operand(1)?).into(),
        _ => return None,
    };
    // An address wraps at its width, and an `integer` keeps its sign.
    Some(match tree.width(node)? {
        width @ ..32 => result.rem_euclid(1 << width),
        _ => result,
    })
}
