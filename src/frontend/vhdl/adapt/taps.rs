//! Finds signals in and below the top. A tap is a statement, added to a signal's own architecture,
//! through which the wrapper watches or drives that signal.

use std::rc::Rc;

use vhdl_lang::ast::Mode;

use crate::circuit::FileId;
use crate::error::Error;
use crate::frontend::vhdl::hierarchy::{Hierarchy, Node};
use crate::frontend::vhdl::scope::{Object, ObjectId, ObjectKind};
use crate::frontend::vhdl::types::Type;

/// A signal or a port in or below the top.
pub struct InnerNet {
    pub(super) id: ObjectId,
    /// The index of the net's unit in the design.
    pub unit: usize,
    pub name: String,
    pub kind: Type,
    /// Whether a statement in that unit may drive the net.
    pub drivable: bool,
}

/// The signals that can be tapped in one architecture, and where a tap goes.
pub struct ArchitectureTaps {
    pub file: FileId,
    /// The offset at which a concurrent statement can be added.
    pub end: usize,
    signals: Vec<Rc<Object>>,
    /// The lower-case name of each instance, with the index of its unit.
    instances: Vec<(String, usize)>,
    /// Whether the design has only one instance of the architecture. A tap would be in every
    /// instance.
    is_single: bool,
}

impl ArchitectureTaps {
    pub fn all(hierarchy: &Hierarchy<'_>) -> Vec<Self> {
        hierarchy
            .nodes
            .iter()
            .map(|node| Self::new(node, hierarchy))
            .collect()
    }

    fn new(node: &Node<'_>, hierarchy: &Hierarchy<'_>) -> Self {
        let text = node.body.text;
        let mut signals = Vec::new();
        for declaration in node
            .entity
            .declarations
            .iter()
            .chain(&node.body.declarations)
        {
            if declaration.outermost {
                let objects = declaration.objects.iter();
                signals.extend(objects.filter(|object| object.is_signal()).cloned());
            }
        }
        let instances = node
            .unit
            .instances
            .iter()
            .map(|instance| (instance.name.to_lowercase(), instance.unit))
            .collect();
        Self {
            file: text.file.id,
            end: text.architecture_end(),
            signals,
            instances,
            is_single: count_instances(hierarchy, &text.key()) <= 1,
        }
    }

    /// The instance that `path` starts with: its name, and the index of its unit.
    fn first_instance(&self, path: &str) -> Option<&(String, usize)> {
        self.instances
            .iter()
            .find(|(name, _)| path.starts_with(&format!("{name}.")))
    }
}

/// How often the design instantiates an entity. An instance in a `for ... generate` counts as two.
fn count_instances(hierarchy: &Hierarchy<'_>, entity_key: &str) -> usize {
    let mut count = 0;
    for node in &hierarchy.nodes {
        for instance in &node.body.instances {
            if !instance.context.not_generated && node.body.entity_key(instance) == entity_key {
                count += if instance.context.repeated { 2 } else { 1 };
            }
        }
    }
    count
}

/// Follows the dotted `path` down from the top, which is the first of `units`.
pub fn find_net(units: &[ArchitectureTaps], path: &str) -> Result<InnerNet, Error> {
    let lower = path.to_lowercase();
    let mut rest = lower.as_str();
    let mut unit = 0;
    while let Some((name, child)) = units[unit].first_instance(rest) {
        if !units[*child].is_single {
            let message = format!(
                "`{path}` cannot be watched, since the design has more than one instance like \
                 `{name}`"
            );
            return Err(Error::new(
                message,
                "name a signal of the top that is connected to it",
            ));
        }
        unit = *child;
        rest = &rest[name.len() + 1..];
    }
    let signals = &units[unit].signals;
    let Some(signal) = signals
        .iter()
        .find(|signal| signal.name.eq_ignore_ascii_case(rest))
    else {
        let known: Vec<&str> = signals.iter().map(|signal| &*signal.name).collect();
        return Err(Error::unknown_name(path, "a signal of the design", &known));
    };
    let drivable = matches!(
        signal.class,
        ObjectKind::Signal | ObjectKind::Port(Mode::InOut)
    );
    Ok(InnerNet {
        id: signal.id,
        unit,
        name: signal.name.clone(),
        kind: signal.kind.clone(),
        drivable,
    })
}
