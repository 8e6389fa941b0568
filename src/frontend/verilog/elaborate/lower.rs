//! Turns Verilator's tree into units.

use std::collections::{HashMap, HashSet};

use super::branches::{arms, unconditional_statements};
use super::constants::{constant_value, exact_value, may_float, string_constant};
use super::dependencies::dependencies;
use super::pieces;
use super::request::Elaborated;
use super::signals::{
    ExpressionBit, Operand, deciding_bits, expression_bits, prefix_inside, visible_names,
};
use super::tree::{Ast, AstNode, digits};
use super::writes::writes;
use crate::circuit::{
    Branch, ClockEdge, ClockedProcess, Condition, Constant, ConstantDriver, ConstantValue,
    Direction, Driver, DriverKind, InputDefault, Instance, LoadedRegister, Net, ProcessStyle,
    Range, Selection, SignalRef, SourceLocation, Unit, UnitOutline,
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
        unit.dependencies = dependencies(tree, &modules, module, &unit);
        unit.writes = writes(tree, &modules, module, &unit);
        let mut lowering = Lowering {
            tree,
            modules: &modules,
            unit,
            prefix: String::new(),
            constants_driven: HashMap::new(),
            initialised: initialised(tree, module),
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

/// Adds the nets and constants of a module or of a generate block.
fn declare(tree: &Ast, block: &AstNode, prefix: &str, unit: &mut Unit) {
    let mut items: Vec<&AstNode> = block.children.iter().collect();
    items.sort_by_key(|item| item.position.unwrap_or(usize::MAX));
    for item in items {
        let name = format!("{prefix}{}", item.name);
        if let (true, Some(value)) = (item.detail == "param", item.children.first()) {
            unit.parameters
                .extend(exact_value(value).map(|it| (name.clone(), it)));
        }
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
                    if let Some(dimensions) = tree.packed_dimensions(&item.data_type) {
                        unit.packed_arrays.insert(name.clone(), dimensions);
                    }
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
    initialised: HashSet<&'a str>,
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
                "contassign" | "assignalias" => {
                    self.assignment(item, DriverKind::Wire, true);
                    self.add_unclocked_branches(item);
                }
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
                && net.direction != Some(Direction::Input)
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

    /// The bit that an operand means.
    fn selection(&self, operand: Operand) -> Option<Selection> {
        let net = self.net(operand.variable)?;
        Some(Selection {
            name: net.name.clone(),
            part: net
                .range
                .map(|range| Range::single(range.index_at(operand.offset))),
        })
    }

    /// The net that a variable's name means, seen from the current generate block.
    fn net(&self, variable: &str) -> Option<&Net> {
        let names = visible_names(&self.prefix, variable);
        names
            .iter()
            .find_map(|name| self.unit.nets.iter().find(|net| net.name == *name))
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
            if let Some(port) = self.modules[unit].connected_port(connection) {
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
            if node.is("initialstatic") {
                self.add_input_default(assignment);
            }
            self.assignment(assignment, kind, node.kind.starts_with("initial"));
        }
        if edges.is_empty() {
            if node.is("always") {
                for statement in &statements {
                    self.add_unclocked_branches(statement);
                }
            }
            return;
        }
        let mut branches = Vec::new();
        for inner in node.all() {
            branches.extend(self.branches(inner, is_outermost(inner)));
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

    /// The arms of an `if` or of an assignment's `?:` that load a constant.
    fn branches(&self, node: &AstNode, is_outermost: bool) -> Vec<Branch> {
        let Some((condition, [then, otherwise])) = arms(node) else {
            return Vec::new();
        };
        let location = self.location(node);
        let mut branches = Vec::new();
        for (outcome, arm, opposite) in [(true, &then, &otherwise), (false, &otherwise, &then)] {
            if arm.loads.constants == 0 {
                continue;
            }
            let conditions = deciding_bits(self.tree, condition, outcome)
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
                is_gated: !is_outermost,
                loads: arm.loads,
                opposite_loads: opposite.loads,
                registers: self.registers(&arm.targets),
            });
        }
        branches
    }

    fn add_unclocked_branches(&mut self, statement: &AstNode) {
        let branches = self.branches(statement, true);
        self.unit.unclocked_branches.extend(branches);
    }

    /// The nets that `targets` are stored in.
    fn registers(&self, targets: &[&AstNode]) -> Vec<LoadedRegister> {
        let mut registers = Vec::new();
        for target in targets {
            for piece in pieces::of_target(self.tree, target, &mut Vec::new()) {
                let variable = piece.source.name.as_str();
                if let Some(net) = self.net(variable) {
                    registers.push(LoadedRegister {
                        signal: SignalRef::whole_net(&net.name),
                        has_initial_value: self.initialised.contains(variable),
                    });
                }
            }
        }
        registers
    }

    /// A constant in an input's declaration is its default. Verilator gives it as an initial value.
    fn add_input_default(&mut self, node: &AstNode) {
        if let [value, target, ..] = &node.children[..]
            && target.is("varref")
            && self.unit.inputs().any(|input| input.name == target.name)
        {
            let digits = digits(&value.name).unwrap_or_default();
            self.unit.input_defaults.push(InputDefault {
                port: Selection::whole(&target.name),
                bits: digits.iter().map(|&digit| digit == b'1').collect(),
                is_pull: false,
                location: self.location(node),
            });
        }
    }
}

/// The names of the variables that are given a value at time 0.
fn initialised<'a>(tree: &Ast, module: &'a AstNode) -> HashSet<&'a str> {
    let mut names = HashSet::new();
    for block in module
        .all()
        .filter(|node| node.is("initial") || node.is("initialstatic"))
    {
        for assignment in block.all().filter(|node| node.is_assignment()) {
            if let Some(target) = assignment.children.get(1) {
                let places = pieces::of_target(tree, target, &mut Vec::new());
                names.extend(places.iter().map(|place| place.source.name.as_str()));
            }
        }
    }
    names
}
