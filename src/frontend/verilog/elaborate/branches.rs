//! What the two arms of a condition in Verilator's tree load.

use super::tree::AstNode;
use crate::circuit::Loads;

#[derive(Default)]
pub(super) struct Arm<'a> {
    pub loads: Loads,
    /// The targets that are given constants.
    pub targets: Vec<&'a AstNode>,
}

/// The condition and the two arms of an `if`, or of an assignment of a `?:`. Verilator turns the
/// first into the second where both arms assign the same register.
pub(super) fn arms(node: &AstNode) -> Option<(&AstNode, [Arm<'_>; 2])> {
    if node.is("if") {
        let arm = |index: usize| node.children.get(index).map(of_block).unwrap_or_default();
        return Some((node.children.first()?, [arm(1), arm(2)]));
    }
    if let [value, target, ..] = &node.children[..]
        && node.is_assignment()
        && let value = untruncated(value)
        && value.is("cond")
        && let [condition, then, otherwise] = &value.children[..]
    {
        let mut arms = [Arm::default(), Arm::default()];
        arms[0].add(then, target);
        arms[1].add(otherwise, target);
        return Some((condition, arms));
    }
    folded_arms(node)
}

/// Verilator makes `a & next` of `if (!a) r <= 0; else r <= next;` where `r` is one bit, and an OR
/// where it loads 1. Only a register that holds its state is taken so, since any gate looks the same.
fn folded_arms(node: &AstNode) -> Option<(&AstNode, [Arm<'_>; 2])> {
    let [value, target, ..] = &node.children[..] else {
        return None;
    };
    if !node.is("assigndly") || !target.is("varref") {
        return None;
    }
    let constant_arm = match value.kind.as_str() {
        "or" => 0,
        "and" => 1,
        _ => return None,
    };
    if !value
        .all()
        .any(|inner| inner.is("varref") && inner.name == target.name)
    {
        return None;
    }
    let mut arms = [Arm::default(), Arm::default()];
    for arm in &mut arms {
        arm.loads.total = 1;
    }
    arms[constant_arm].loads.constants = 1;
    arms[constant_arm].targets.push(target);
    Some((value, arms))
}

/// An unsized number makes a value 32 bits wide, and Verilator then takes a slice of it.
fn untruncated(value: &AstNode) -> &AstNode {
    match &value.children[..] {
        [whole, lowest, ..] if value.is("sel") && lowest.is("const") => whole,
        _ => value,
    }
}

impl<'a> Arm<'a> {
    fn add(&mut self, value: &AstNode, target: &'a AstNode) {
        self.loads.total += 1;
        if value.is("const") {
            self.loads.constants += 1;
            self.targets.push(target);
        }
    }
}

/// The statements of a block that no condition guards.
pub(super) fn unconditional_statements(block: &AstNode) -> Vec<&AstNode> {
    let mut statements = Vec::new();
    for child in &block.children {
        if child.is("begin") {
            statements.extend(unconditional_statements(child));
        } else {
            statements.push(child);
        }
    }
    statements
}

/// Counts a block's assignments, unless it has conditions, whose arms are branches of their own.
fn of_block(block: &AstNode) -> Arm<'_> {
    let statements = unconditional_statements(block);
    let mut arm = Arm::default();
    arm.loads.has_conditions = statements
        .iter()
        .any(|statement| statement.is("if") || statement.is("case"));
    if arm.loads.has_conditions {
        return arm;
    }
    for statement in statements {
        let mut assignments: Vec<&AstNode> = statement
            .all()
            .filter(|node| node.is_assignment())
            .collect();
        // The last assignment in a loop is its counter's step.
        if statement.is("while") || statement.is("loop") {
            assignments.pop();
        }
        for assignment in assignments {
            if let [value, target, ..] = &assignment.children[..] {
                arm.add(value, target);
            }
        }
    }
    arm
}
