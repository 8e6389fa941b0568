//! What a harness needs in order to hold the top and to reach signals below it.

use std::ops::Range;
use std::rc::Rc;

use vhdl_lang::HasTokenSpan;
use vhdl_lang::ast::{AnyDesignUnit, AnySecondaryUnit, Mode};

use super::Adapted;
use super::bounds::span_of;
use super::edits::Purpose;
use crate::circuit::FileId;
use crate::error::Error;
use crate::frontend::vhdl::file::Text;
use crate::frontend::vhdl::hierarchy::{Hierarchy, Node};
use crate::frontend::vhdl::scope::{Class, Object};
use crate::frontend::vhdl::types::Type;

/// A port of the top.
pub struct Port {
    pub name: String,
    pub kind: Type,
    /// As the adapted copy declares it.
    pub subtype: String,
}

/// A signal or a port in or below the top.
pub struct InnerNet {
    /// The index of its unit in the design.
    pub unit: usize,
    pub name: String,
    pub kind: Type,
    /// Whether its unit may add a driver to it.
    pub drivable: bool,
}

/// The parts of the top's entity that a harness repeats.
pub struct Interface {
    file: FileId,
    context: Vec<Range<usize>>,
    /// Name, subtype and value.
    generics: Vec<(String, String, String)>,
    ports: Vec<(Rc<Object>, Range<usize>)>,
}

/// An architecture to which statements can be added.
pub struct Holder {
    file: FileId,
    end: usize,
    signals: Vec<Rc<Object>>,
    instances: Vec<(String, usize)>,
    /// Whether the design holds it once only.
    is_single: bool,
}

/// Where a concurrent statement can be added to an architecture.
pub fn end_of(text: Text<'_>) -> usize {
    match text.unit {
        AnyDesignUnit::Secondary(AnySecondaryUnit::Architecture(architecture)) => {
            text.start(architecture.end_token)
        }
        _ => 0,
    }
}

impl Interface {
    pub fn new(hierarchy: &Hierarchy<'_>) -> Self {
        let entity = &hierarchy.nodes[0].entity;
        let text = entity.text;
        let context = text
            .context()
            .iter()
            .map(|item| text.statement(item.span()))
            .collect();
        let (mut generics, mut ports) = (Vec::new(), Vec::new());
        for declaration in &entity.declarations {
            let span = span_of(declaration.subtype);
            for object in &declaration.objects {
                let set = hierarchy
                    .settings
                    .iter()
                    .find(|setting| setting.key == object.name.to_lowercase());
                let value = set
                    .map(|set| set.literal.clone())
                    .or(declaration.initial.map(|value| text.spelling(value.span)));
                match object.class {
                    Class::Generic => generics.extend(
                        value.map(|value| (object.name.clone(), text.spelling(span), value)),
                    ),
                    Class::Port(_) => ports.push((object.clone(), text.range(span))),
                    _ => {}
                }
            }
        }
        Self {
            file: text.file.id,
            context,
            generics,
            ports,
        }
    }
}

impl Holder {
    pub fn all(hierarchy: &Hierarchy<'_>) -> Vec<Self> {
        hierarchy
            .nodes
            .iter()
            .map(|node| Self::new(node, hierarchy))
            .collect()
    }

    fn new(node: &Node<'_>, hierarchy: &Hierarchy<'_>) -> Self {
        let text = node.body.text;
        let declarations = node
            .entity
            .declarations
            .iter()
            .chain(&node.body.declarations)
            .filter(|declared| declared.outermost);
        let signals = declarations
            .flat_map(|declared| &declared.objects)
            .filter(|object| object.is_signal())
            .cloned()
            .collect();
        let everywhere = hierarchy.nodes.iter().flat_map(|node| {
            node.body
                .instances
                .iter()
                .map(move |instance| (node, instance))
        });
        let own = everywhere.filter(|(node, instance)| {
            !instance.context.dormant && node.body.entity_key(instance) == text.key()
        });
        let copies: usize = own
            .map(|(_, instance)| if instance.context.repeated { 2 } else { 1 })
            .sum();
        let instances = node
            .unit
            .instances
            .iter()
            .map(|instance| (instance.name.to_lowercase(), instance.unit))
            .collect();
        Self {
            file: text.file.id,
            end: end_of(text),
            signals,
            instances,
            is_single: copies <= 1,
        }
    }
}

impl Adapted {
    /// The top's library and use clauses.
    pub fn top_context(&self) -> String {
        self.interface
            .context
            .iter()
            .map(|range| self.text(self.interface.file, range.clone()) + "\n")
            .collect()
    }

    /// The name, subtype and value of each of the top's generics.
    pub fn top_generics(&self) -> &[(String, String, String)] {
        &self.interface.generics
    }

    pub fn top_ports(&self) -> Vec<Port> {
        let port = |(object, range): &(Rc<Object>, Range<usize>)| {
            let subtype = self.subtype(self.interface.file, range.clone());
            Port {
                name: object.name.clone(),
                kind: object.kind.clone(),
                subtype,
            }
        };
        self.interface.ports.iter().map(port).collect()
    }

    /// The net at `path`, whose scopes are joined with dots.
    pub fn net(&self, path: &str) -> Result<InnerNet, Error> {
        let lower = path.to_lowercase();
        let (mut unit, mut rest) = (0, lower.as_str());
        let below = |unit: usize, rest: &str| {
            let mut instances = self.holders[unit].instances.iter();
            instances
                .find(|(name, _)| {
                    rest.strip_prefix(name)
                        .is_some_and(|after| after.starts_with('.'))
                })
                .cloned()
        };
        while let Some((name, child)) = below(unit, rest) {
            if !self.holders[child].is_single {
                let message = format!(
                    "`{path}` cannot be watched, since the design has more than one instance like `{name}`"
                );
                return Err(Error::new(
                    message,
                    "name a signal of the top that is connected to it",
                ));
            }
            (unit, rest) = (child, &rest[name.len() + 1..]);
        }
        let signals = &self.holders[unit].signals;
        let Some(signal) = signals
            .iter()
            .find(|signal| signal.name.eq_ignore_ascii_case(rest))
        else {
            let known: Vec<&str> = signals.iter().map(|signal| &*signal.name).collect();
            return Err(Error::unknown_name(path, "a signal of the design", &known));
        };
        let drivable = matches!(signal.class, Class::Signal | Class::Port(Mode::InOut));
        Ok(InnerNet {
            unit,
            name: signal.name.clone(),
            kind: signal.kind.clone(),
            drivable,
        })
    }

    /// Adds a concurrent statement, which must be on one line, to a unit's architecture.
    pub fn add_statement(&mut self, unit: usize, statement: &str) {
        let Holder { file, end, .. } = self.holders[unit];
        if let Some(edits) = self.edits(file) {
            edits.purpose = Purpose::Needed;
            edits.insert(end, format!("{statement} "));
        }
    }
}
