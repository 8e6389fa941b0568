//! Turns Verilator's tree into units.

use std::collections::{HashMap, HashSet};

use super::constants::{constant_value, may_float, string_constant};
use super::request::Elaborated;
use super::signals::{ExpressionBit, Operand, deciding_bits, expression_bits};
use super::tree::{Ast, AstNode};
use crate::circuit::{
    Branch, ClockEdge, ClockedProcess, Condition, Constant, ConstantDriver, ConstantValue,
    Direction, Driver, DriverKind, Instance, Loads, Net, ProcessStyle, Range, Selection,
    SourceLocation, Unit, UnitOutline,
};

/// A wider copy from register to register is data, and not a pin or a synchroniser.
const MAX_REGISTER_COPY: usize = 32;

pub(crate) fn design(tree: &Ast, top: &UnitOutline) -> Result<Elaborated, String> {
    let mut modules: Vec<&AstNode> = tree.modules.iter().collect();
    modules.sort_by_key(|module| module.name != top.name);
    if modules.is_empty() {
        return Err("it has no module".into());
    }
    let mut elaborated = Elaborated::default();
    for module in &modules {
        let name = if elaborated.units.is_empty() {
            &top.name
        } else {
            &module.detail
        };
        let mut unit = Unit::new(name, module.location.unwrap_or(top.location));
        declare(tree, module, "", &mut unit);
        let mut lowering = Lowering {
            tree,
            modules: &modules,
            unit,
            prefix: String::new(),
            constants_driven: HashMap::new(),
        };
        lowering.items(module);
        elaborated.units.push(lowering.finish(module));
        for node in module.all() {
            let first = node.children.first();
            if matches!(node.kind.as_str(), "assign" | "assigndly") && first.is_some_and(may_float)
            {
                elaborated.stored_z = elaborated.stored_z.or(node.location);
            }
            if node.is("readmem")
                && let (Some(location), Some(name)) = (node.location, first)
                && let Some(name) = string_constant(name, 1)
            {
                elaborated.memories.push((location, name));
            }
        }
    }
    Ok(elaborated)
}

fn prefix_inside(prefix: &str, block: &AstNode) -> String {
    if block.name.is_empty() {
        prefix.into()
    } else {
        format!("{prefix}{}.", block.name)
    }
}

/// Adds the nets and constants of a module or of a generate block.
fn declare(tree: &Ast, block: &AstNode, prefix: &str, unit: &mut Unit) {
    let mut items: Vec<&AstNode> = block.children.iter().collect();
    items.sort_by_key(|item| item.position.unwrap_or(usize::MAX));
    for item in items {
        let name = format!("{prefix}{}", item.name);
        match (item.kind.as_str(), item.detail.as_str()) {
            ("begin", _) => declare(tree, item, &prefix_inside(prefix, item), unit),
            ("var", kind @ ("param" | "localparam")) => unit.constants.push(Constant {
                name,
                value: match item.children.first() {
                    Some(value) => constant_value(value),
                    None => ConstantValue::Unknown,
                },
                settable: kind == "param",
                location: item.location.unwrap_or(unit.location),
            }),
            ("var", direction) => {
                let direction = match direction {
                    "input" => Some(Direction::Input),
                    "output" => Some(Direction::Output),
                    "inout" => Some(Direction::Inout),
                    _ => None,
                };
                if let Some((range, type_name)) = tree.shape(&item.data_type) {
                    unit.nets.push(Net {
                        name,
                        direction,
                        range,
                        type_name,
                    });
                }
            }
            _ => {}
        }
    }
}

struct Lowering<'a> {
    tree: &'a Ast,
    modules: &'a [&'a AstNode],
    unit: Unit,
    /// The generate block that is being read.
    prefix: String,
    /// For each single-bit variable that is written, the level if it is only ever given one,
    /// and where it is first given it.
    constants_driven: HashMap<&'a str, Option<(bool, SourceLocation)>>,
}

impl<'a> Lowering<'a> {
    fn items(&mut self, block: &'a AstNode) {
        for item in &block.children {
            match item.kind.as_str() {
                "begin" => {
                    let inner = prefix_inside(&self.prefix, item);
                    let outer = std::mem::replace(&mut self.prefix, inner);
                    self.items(item);
                    self.prefix = outer;
                }
                "contassign" | "assignalias" => self.assignment(item, DriverKind::Wire, true),
                "instance" => self.instance(item),
                "always" | "initial" | "initialstatic" | "task" => self.process(item),
                _ => {}
            }
        }
    }

    fn finish(mut self, module: &AstNode) -> Unit {
        let read: HashSet<&str> = module
            .all()
            .filter(|node| node.is("varref"))
            .map(|node| node.name.as_str())
            .collect();
        for net in &self.unit.nets {
            let name = net.name.as_str();
            if let Some(&Some((high, location))) = self.constants_driven.get(name)
                && net.width() == 1
            {
                let to = Selection::whole(name);
                self.unit
                    .constant_drivers
                    .push(ConstantDriver { to, high, location });
            } else if net.direction == Some(Direction::Input) && !read.contains(name) {
                self.unit.unread_inputs.push(name.into());
            }
        }
        self.unit
    }

    fn location(&self, node: &AstNode) -> SourceLocation {
        node.location.unwrap_or(self.unit.location)
    }

    /// The bit that an operand means, seen from the current generate block.
    fn selection(&self, operand: Operand) -> Option<Selection> {
        let mut prefix = self.prefix.as_str();
        loop {
            let mut nets = self.unit.nets.iter();
            if let Some(net) =
                nets.find(|net| net.name.strip_prefix(prefix) == Some(operand.variable))
            {
                return Some(Selection {
                    name: net.name.clone(),
                    part: net
                        .range
                        .map(|range| Range::single(range.index_at(operand.offset))),
                });
            }
            prefix = match prefix.strip_suffix('.')?.rfind('.') {
                Some(dot) => &prefix[..=dot],
                None => "",
            };
        }
    }

    fn add_drivers(
        &mut self,
        to: &Selection,
        value: &ExpressionBit,
        kind: DriverKind,
        location: SourceLocation,
    ) {
        for &operand in value.operands() {
            let Some(from) = self.selection(operand) else {
                continue;
            };
            self.unit.drivers.push(Driver {
                to: to.clone(),
                from,
                inverted: operand.inverted,
                kind: kind.max(operand.kind),
                location,
            });
        }
    }

    /// `from_the_start` is false in a process, where a register is 0 until it is first given a
    /// value.
    fn assignment(&mut self, node: &'a AstNode, kind: DriverKind, from_the_start: bool) {
        let [value, target, ..] = &node.children[..] else {
            return;
        };
        let location = self.location(node);
        let (values, targets) = (
            expression_bits(self.tree, value),
            expression_bits(self.tree, target),
        );
        for (value, target) in values.iter().zip(&targets) {
            let Some(target) = target.plain() else {
                continue;
            };
            let level = match value {
                ExpressionBit::Constant(b'0') => Some(false),
                ExpressionBit::Constant(b'1') if from_the_start => Some(true),
                _ => None,
            };
            let known = self
                .constants_driven
                .entry(target.variable)
                .or_insert(level.map(|high| (high, location)));
            if known.is_some_and(|(high, _)| Some(high) != level) {
                *known = None;
            }
            let is_followed = !value.operands().is_empty()
                && (kind == DriverKind::Wire || targets.len() <= MAX_REGISTER_COPY);
            if is_followed && let Some(to) = self.selection(target) {
                self.add_drivers(&to, value, kind, location);
            }
        }
    }

    fn instance(&mut self, node: &'a AstNode) {
        let Some(unit) = self
            .modules
            .iter()
            .position(|module| module.name == node.detail)
        else {
            return;
        };
        let name = format!("{}{}", self.prefix, node.name);
        for connection in node.children.iter().filter(|child| child.is("port")) {
            if let Some(port) = connected_port(self.modules[unit], connection) {
                self.connect(&name, port, connection);
            }
        }
        self.unit.instances.push(Instance { name, unit });
    }

    fn connect(&mut self, instance: &str, port: &AstNode, connection: &'a AstNode) {
        let (Some(outer), Some((range, _))) = (
            connection.children.first(),
            self.tree.shape(&port.data_type),
        ) else {
            return;
        };
        let location = self.location(connection);
        let width = range.map_or(1, Range::width);
        for (offset, signal) in expression_bits(self.tree, outer)
            .iter()
            .enumerate()
            .take(width)
        {
            let inner = Selection {
                name: format!("{instance}.{}", port.name),
                part: range.map(|range| Range::single(range.index_at(offset))),
            };
            match signal.plain() {
                Some(operand) if port.detail != "input" => {
                    self.constants_driven.insert(operand.variable, None);
                    if let Some(to) = self.selection(operand) {
                        self.unit.drivers.push(Driver {
                            to,
                            from: inner,
                            inverted: false,
                            kind: DriverKind::Wire,
                            location,
                        });
                    }
                }
                _ => self.add_drivers(&inner, signal, DriverKind::Wire, location),
            }
        }
    }

    fn process(&mut self, node: &'a AstNode) {
        let statements = unconditional_statements(node);
        let is_outermost =
            |inner: &AstNode| statements.iter().any(|outer| std::ptr::eq(*outer, inner));
        let edges = self.edges(node, &statements);
        for assignment in node
            .all()
            .filter(|inner| inner.is("assign") || inner.is("assigndly"))
        {
            let is_wire = node.is("always") && edges.is_empty() && is_outermost(assignment);
            let kind = if is_wire {
                DriverKind::Wire
            } else {
                DriverKind::Logic
            };
            self.assignment(assignment, kind, node.kind.starts_with("initial"));
        }
        if edges.is_empty() {
            return;
        }
        let mut branches = Vec::new();
        for test in node.all().filter(|inner| inner.is("if")) {
            let location = test.location.unwrap_or(self.location(node));
            branches.extend(self.branches(test, is_outermost(test), location));
        }
        self.unit.processes.push(ClockedProcess {
            style: ProcessStyle::SensitivityList,
            edges,
            branches,
        });
    }

    /// The edges in a process's sensitivity list. `statements` are its unconditional ones.
    fn edges(&self, process: &AstNode, statements: &[&AstNode]) -> Vec<ClockEdge> {
        let tested: Vec<&str> = statements
            .iter()
            .filter(|statement| statement.is("if"))
            .flat_map(|test| test.children[0].all())
            .map(|node| node.name.as_str())
            .collect();
        let lists = process.children.iter().filter(|child| child.is("sentree"));
        let mut edges = Vec::new();
        for event in lists.flat_map(|list| &list.children) {
            if ["POS", "NEG", "BOTH"].contains(&event.detail.as_str())
                && let Some(expression) = event.children.first()
                && let Some(signal) = expression_bits(self.tree, expression).first()
                && let Some(operand) = signal.plain()
            {
                edges.push(ClockEdge {
                    net: self.selection(operand),
                    rising: Some((event.detail == "POS") ^ operand.inverted),
                    is_tested: tested.contains(&operand.variable),
                    location: self.location(process),
                });
            }
        }
        edges
    }

    /// The arms of an `if` that load a constant.
    fn branches(
        &self,
        test: &AstNode,
        is_outermost: bool,
        location: SourceLocation,
    ) -> Vec<Branch> {
        let then = test.children.get(1).map(count_loads).unwrap_or_default();
        let otherwise = test.children.get(2).map(count_loads).unwrap_or_default();
        let mut branches = Vec::new();
        for (outcome, loads, opposite_loads) in [(true, then, otherwise), (false, otherwise, then)]
        {
            if loads.constants == 0 {
                continue;
            }
            let conditions = deciding_bits(self.tree, &test.children[0], outcome)
                .into_iter()
                .map(|(operand, high)| Condition {
                    net: self.selection(operand),
                    high,
                    location,
                })
                .collect();
            branches.push(Branch {
                conditions,
                is_outermost,
                loads,
                opposite_loads,
                registers: loads.constants,
            });
        }
        branches
    }
}

/// The port of `module` that a connection names, by name or by position.
fn connected_port<'a>(module: &'a AstNode, connection: &AstNode) -> Option<&'a AstNode> {
    let position = match connection.name.strip_prefix("__pinNumber") {
        Some(number) => number.parse().ok(),
        None => None,
    };
    module.children.iter().find(|var| {
        var.is("var")
            && (var.name == connection.name || (position.is_some() && var.position == position))
    })
}

/// The statements of a block that no condition guards.
fn unconditional_statements(block: &AstNode) -> Vec<&AstNode> {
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

/// Counts a branch's assignments, unless it has conditions, whose arms are branches of their own.
fn count_loads(branch: &AstNode) -> Loads {
    let statements = unconditional_statements(branch);
    let mut loads = Loads {
        has_conditions: statements
            .iter()
            .any(|statement| statement.is("if") || statement.is("case")),
        ..Loads::default()
    };
    if loads.has_conditions {
        return loads;
    }
    for statement in statements {
        let mut assignments: Vec<&AstNode> = statement
            .all()
            .filter(|node| node.kind.starts_with("assign"))
            .collect();
        // The last assignment in a loop is its counter's step.
        if statement.is("while") || statement.is("loop") {
            assignments.pop();
        }
        loads.total += assignments.len();
        let values = assignments
            .iter()
            .filter_map(|assignment| assignment.children.first());
        loads.constants += values.filter(|value| value.is("const")).count();
    }
    loads
}
