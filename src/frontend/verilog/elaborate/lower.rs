//! Turns Verilator's tree into units.

use std::collections::{HashMap, HashSet};

use super::signals::{Operand, Signal, deciders, signals};
use super::tree;
use super::tree::{Node, Tree};
use crate::circuit::{
    Constant, ConstantValue, Direction, Instance, Link, LinkKind, Net, Outline, Range, Role,
    Selection, SourceLocation, Unit, Use,
};
use crate::frontend::verilog::elaborate::Elaborated;
use crate::infer::Name;

/// A wider copy from register to register is data, and not a pin or a synchroniser.
const MAX_REGISTER_COPY: usize = 32;

pub(crate) fn design(tree: &Tree, top: &Outline) -> Result<Elaborated, String> {
    let mut modules: Vec<&Node> = tree.modules.iter().collect();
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
        let mut unit = Unit::new(name, module.place.unwrap_or(top.place));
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
                elaborated.stored_z = elaborated.stored_z.or(node.place);
            }
            if node.is("readmem") {
                elaborated
                    .memories
                    .extend(node.place.zip(first.and_then(|name| text(name, 1))));
            }
        }
    }
    Ok(elaborated)
}

fn may_float(value: &Node) -> bool {
    match value.kind.as_str() {
        "const" => tree::digits(&value.name).is_some_and(|digits| digits.contains(&b'z')),
        "cond" | "concat" | "replicate" | "sel" | "extend" => value.children.iter().any(may_float),
        _ => false,
    }
}

/// A string of at least `shortest` characters. Verilator gives most strings as numbers.
fn text(constant: &Node, shortest: usize) -> Option<String> {
    let name = constant.name.trim_start_matches('\\');
    if let Some(quoted) = name.strip_prefix('"').filter(|_| constant.is("const")) {
        return Some(
            quoted
                .trim_end_matches('"')
                .trim_end_matches('\\')
                .replace("\\\\", "\\"),
        );
    }
    let byte = |digits: &[u8]| {
        digits
            .iter()
            .rev()
            .fold(0, |byte, digit| byte << 1 | u8::from(*digit == b'1'))
    };
    let bytes: Vec<u8> = tree::digits(name)?
        .chunks(8)
        .rev()
        .map(byte)
        .skip_while(|&byte| byte == 0)
        .collect();
    String::from_utf8(bytes)
        .ok()
        .filter(|text| text.len() >= shortest && !text.contains(char::is_control))
}

fn constant_value(node: &Node) -> ConstantValue {
    let number = || {
        tree::integer(&node.name)
            .map(|number| number as f64)
            .or_else(|| node.name.parse().ok())
    };
    match text(node, 4) {
        _ if !node.is("const") => ConstantValue::Unknown,
        Some(text) => ConstantValue::Text(text),
        None => number().map_or(ConstantValue::Unknown, ConstantValue::Number),
    }
}

fn inside(prefix: &str, block: &Node) -> String {
    if block.name.is_empty() {
        prefix.into()
    } else {
        format!("{prefix}{}.", block.name)
    }
}

/// Adds the nets and constants of a module or of a generate block.
fn declare(tree: &Tree, block: &Node, prefix: &str, unit: &mut Unit) {
    let mut items: Vec<&Node> = block.children.iter().collect();
    items.sort_by_key(|item| item.position.unwrap_or(usize::MAX));
    for item in items {
        let name = format!("{prefix}{}", item.name);
        match (item.kind.as_str(), item.detail.as_str()) {
            ("begin", _) => declare(tree, item, &inside(prefix, item), unit),
            ("var", kind @ ("param" | "localparam")) => unit.constants.push(Constant {
                name,
                value: item
                    .children
                    .first()
                    .map_or(ConstantValue::Unknown, constant_value),
                settable: kind == "param",
                place: item.place.unwrap_or(unit.place),
            }),
            ("var", direction) => {
                let direction = match direction {
                    "input" => Some(Direction::Input),
                    "output" => Some(Direction::Output),
                    "inout" => Some(Direction::Inout),
                    _ => None,
                };
                unit.nets
                    .extend(tree.shape(&item.data_type).map(|(range, type_name)| Net {
                        name,
                        direction,
                        range,
                        type_name,
                    }));
            }
            _ => {}
        }
    }
}

struct Lowering<'a> {
    tree: &'a Tree,
    modules: &'a [&'a Node],
    unit: Unit,
    /// The generate block that is being read.
    prefix: String,
    /// For each single-bit variable that is written, the level if it is only ever given one.
    constants_driven: HashMap<&'a str, Option<bool>>,
}

impl<'a> Lowering<'a> {
    fn items(&mut self, block: &'a Node) {
        for item in &block.children {
            match item.kind.as_str() {
                "begin" => {
                    let inner = inside(&self.prefix, item);
                    let outer = std::mem::replace(&mut self.prefix, inner);
                    self.items(item);
                    self.prefix = outer;
                }
                "contassign" | "assignalias" => self.assignment(item, LinkKind::Wire, true),
                "instance" => self.instance(item),
                "always" | "initial" | "initialstatic" | "task" => self.process(item),
                _ => {}
            }
        }
    }

    fn finish(mut self, module: &Node) -> Unit {
        let place = self.unit.place;
        let read: HashSet<&str> = module
            .all()
            .filter(|node| node.is("varref"))
            .map(|node| node.name.as_str())
            .collect();
        let role = |net: &Net| match self.constants_driven.get(net.name.as_str()) {
            Some(&Some(high)) if net.width() == 1 => Some(Role::Tied { high }),
            _ => (net.direction == Some(Direction::Input) && !read.contains(net.name.as_str()))
                .then_some(Role::Unused),
        };
        let uses = self.unit.nets.iter().filter_map(|net| {
            Some(Use {
                net: Selection::whole(&net.name),
                role: role(net)?,
                place,
            })
        });
        self.unit.uses.extend(uses.collect::<Vec<_>>());
        self.unit
    }

    /// The bit that an operand means, seen from the current generate block.
    fn selection(&self, operand: Operand) -> Option<Selection> {
        let scopes = std::iter::successors(Some(self.prefix.as_str()), |prefix| {
            prefix
                .strip_suffix('.')
                .map(|inner| &prefix[..inner.rfind('.').map_or(0, |dot| dot + 1)])
        });
        let named = |prefix: &str| {
            self.unit
                .nets
                .iter()
                .find(|net| net.name.strip_prefix(prefix) == Some(operand.variable))
        };
        let net = scopes.into_iter().find_map(named)?;
        Some(Selection {
            name: net.name.clone(),
            part: net
                .range
                .map(|range| Range::single(range.index_at(operand.offset))),
        })
    }

    fn follow(&mut self, to: &Selection, from: &Signal, kind: LinkKind) {
        for &operand in from.operands() {
            let link = |from| Link {
                to: to.clone(),
                from,
                inverted: operand.inverted,
                kind: kind.max(operand.kind),
            };
            self.unit.links.extend(self.selection(operand).map(link));
        }
    }

    /// `from_the_start` is false in a process, where a register is 0 until it is first given a value.
    fn assignment(&mut self, node: &'a Node, kind: LinkKind, from_the_start: bool) {
        let [value, target, ..] = &node.children[..] else {
            return;
        };
        let (values, targets) = (signals(self.tree, value), signals(self.tree, target));
        for (value, target) in values.iter().zip(&targets) {
            let Some(target) = target.plain() else {
                continue;
            };
            let level = match value {
                Signal::Constant(b'0') => Some(false),
                Signal::Constant(b'1') if from_the_start => Some(true),
                _ => None,
            };
            self.constants_driven
                .entry(target.variable)
                .and_modify(|known| *known = known.filter(|_| *known == level))
                .or_insert(level);
            let is_followed = !value.operands().is_empty()
                && (kind == LinkKind::Wire || targets.len() <= MAX_REGISTER_COPY);
            if let Some(to) = is_followed.then(|| self.selection(target)).flatten() {
                self.follow(&to, value, kind);
            }
        }
    }

    fn instance(&mut self, node: &'a Node) {
        let Some(unit) = self
            .modules
            .iter()
            .position(|module| module.name == node.detail)
        else {
            return;
        };
        let name = format!("{}{}", self.prefix, node.name);
        for connection in node.children.iter().filter(|child| child.is("port")) {
            let position = connection
                .name
                .strip_prefix("__pinNumber")
                .and_then(|number| number.parse().ok());
            let is_port = |var: &&Node| {
                var.is("var")
                    && (var.name == connection.name
                        || (position.is_some() && var.position == position))
            };
            let Some((port, outer)) = self.modules[unit]
                .children
                .iter()
                .find(is_port)
                .zip(connection.children.first())
            else {
                continue;
            };
            let Some((range, _)) = self.tree.shape(&port.data_type) else {
                continue;
            };
            for (offset, signal) in signals(self.tree, outer)
                .iter()
                .enumerate()
                .take(range.map_or(1, Range::width))
            {
                let inner = Selection {
                    name: format!("{name}.{}", port.name),
                    part: range.map(|range| Range::single(range.index_at(offset))),
                };
                match signal.plain() {
                    Some(operand) if port.detail != "input" => {
                        self.constants_driven.insert(operand.variable, None);
                        self.unit
                            .links
                            .extend(self.selection(operand).map(|to| Link {
                                to,
                                from: inner,
                                inverted: false,
                                kind: LinkKind::Wire,
                            }));
                    }
                    _ => self.follow(&inner, signal, LinkKind::Wire),
                }
            }
        }
        self.unit.instances.push(Instance { name, unit });
    }

    fn process(&mut self, node: &'a Node) {
        let events = node
            .children
            .iter()
            .filter(|child| child.is("sentree"))
            .flat_map(|tree| &tree.children);
        let edge = |event: &'a Node| {
            let operand = signals(self.tree, event.children.first()?)
                .first()?
                .plain()?;
            ["POS", "NEG", "BOTH"]
                .contains(&event.detail.as_str())
                .then_some((operand, (event.detail == "POS") ^ operand.inverted))
        };
        let edges: Vec<(Operand, bool)> = events.filter_map(edge).collect();
        let statements = statements(node);
        for assignment in node
            .all()
            .filter(|inner| inner.is("assign") || inner.is("assigndly"))
        {
            let is_wire = node.is("always")
                && edges.is_empty()
                && statements
                    .iter()
                    .any(|outer| std::ptr::eq(*outer, assignment));
            self.assignment(
                assignment,
                if is_wire {
                    LinkKind::Wire
                } else {
                    LinkKind::Logic
                },
                node.kind.starts_with("initial"),
            );
        }
        if edges.is_empty() {
            return;
        }
        let place = node.place.unwrap_or(self.unit.place);
        let mut clocks = edges.clone();
        for test in node.all().filter(|inner| inner.is("if")) {
            let outermost = statements.iter().any(|outer| std::ptr::eq(*outer, test));
            for (operand, active_high, registers) in self.resets(test) {
                let is_edge = |(other, _): &(Operand, bool)| {
                    other.variable == operand.variable && other.offset == operand.offset
                };
                let asynchronous = edges.len() > 1 && edges.iter().any(is_edge);
                if asynchronous || outermost || Name::new(operand.variable).reset_likeness() == 2 {
                    clocks.retain(|edge| !(asynchronous && is_edge(edge)));
                    self.add_use(
                        operand,
                        Role::Reset {
                            active_high,
                            asynchronous,
                            registers,
                        },
                        test.place.unwrap_or(place),
                    );
                }
            }
        }
        // An asynchronous set or load is tested like a reset, but need not load constants.
        let tested: Vec<&str> = statements
            .iter()
            .filter(|outer| outer.is("if"))
            .flat_map(|test| test.children[0].all())
            .map(|node| node.name.as_str())
            .collect();
        for (operand, active_high) in clocks.clone() {
            let name = Name::new(operand.variable);
            let is_reset = clocks.len() > 1
                && name.clock_likeness() == 0
                && (tested.contains(&operand.variable) || name.reset_likeness() > 0);
            self.add_use(
                operand,
                if is_reset {
                    Role::Reset {
                        active_high,
                        asynchronous: true,
                        registers: 1,
                    }
                } else {
                    Role::Clock
                },
                place,
            );
        }
    }

    /// The bits that send an `if` down a branch that only loads constants, with their level and how many it loads.
    fn resets(&self, test: &'a Node) -> Vec<(Operand<'a>, bool, usize)> {
        let [then, otherwise] =
            [1, 2].map(|branch| test.children.get(branch).map_or((0, 0), constants_loaded));
        let (outcome, (percent, registers)) = if then.0 > otherwise.0 {
            (true, then)
        } else {
            (false, otherwise)
        };
        // A reset may load a value that is constant only in effect, so its name earns it some slack.
        let is_reset = |operand: &Operand| {
            let is_named = Name::new(operand.variable).reset_likeness() > 0;
            if is_named {
                percent >= 50 && then.0 != otherwise.0
            } else {
                percent >= 75 && then.0.min(otherwise.0) < 75
            }
        };
        let deciders = deciders(self.tree, &test.children[0], outcome).into_iter();
        deciders
            .filter(|(operand, _)| is_reset(operand))
            .map(|(operand, level)| (operand, level, registers))
            .collect()
    }

    fn add_use(&mut self, operand: Operand, role: Role, place: SourceLocation) {
        self.unit
            .uses
            .extend(self.selection(operand).map(|net| Use { net, role, place }));
    }
}

/// The statements of a process that no condition guards.
fn statements(block: &Node) -> Vec<&Node> {
    block
        .children
        .iter()
        .flat_map(|child| {
            if child.is("begin") {
                statements(child)
            } else {
                vec![child]
            }
        })
        .collect()
}

/// What percentage of a branch's loads are of constants, and how many those are. A branch that decides counts as none.
fn constants_loaded(branch: &Node) -> (usize, usize) {
    let statements = statements(branch);
    if statements
        .iter()
        .any(|statement| statement.is("if") || statement.is("case"))
    {
        return (0, 0);
    }
    // The last load in a loop is its counter's step.
    let loads = statements.iter().flat_map(|statement| {
        let mut loads: Vec<&Node> = statement
            .all()
            .filter(|node| node.kind.starts_with("assign"))
            .collect();
        loads.truncate(
            loads
                .len()
                .saturating_sub(usize::from(statement.is("while") || statement.is("loop"))),
        );
        loads
    });
    let is_constant: Vec<bool> = loads
        .map(|load| load.children.first().is_some_and(|value| value.is("const")))
        .collect();
    let constants = is_constant.iter().filter(|&&constant| constant).count();
    (100 * constants / is_constant.len().max(1), constants)
}
