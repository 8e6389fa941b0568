//! What the files of a design declare, by name. All that share a name count as one, so it does not
//! matter which architecture or overload GHDL takes.

use std::collections::{HashMap, HashSet};

use vhdl_lang::ast::{
    AnyDesignUnit, AnyPrimaryUnit, AnySecondaryUnit, BlockStatement, ConcurrentStatement,
    Declaration, EntityAspect, GenerateBody, LabeledConcurrentStatement, Mode, ObjectClass,
};

use super::subprograms::SubprogramEffects;
use super::words::{Declarations, UnitWords};
use crate::frontend::vhdl::file::VhdlFile;

/// With these, a statement may reach an object that it does not name, or a port that its map does
/// not: external names, pointers, methods and configurations.
const UNFOLLOWED_WORDS: [&str; 4] = ["<<", "access", "protected", "configuration"];

#[derive(Default)]
pub(super) struct DesignOutline<'a> {
    pub entities: Vec<EntityOutline<'a>>,
    /// The ports of each entity and component.
    port_lists: HashMap<String, Vec<PortList>>,
    /// The entities that configuration specifications bind each component to.
    pub bindings: HashMap<String, Vec<String>>,
    /// The packages, and their signals, variables and aliases.
    pub global_names: HashSet<String>,
    pub subprograms: SubprogramEffects,
}

pub(super) struct EntityOutline<'a> {
    pub key: String,
    /// The entity and its architectures.
    pub texts: Vec<UnitWords<'a>>,
    pub ports: Vec<(String, Mode)>,
    /// Its ports, and the signals, shared variables and aliases outside any process.
    pub objects: HashSet<String>,
}

struct PortList {
    /// The unit that declares the component. `None` for an entity's own ports.
    declared_in: Option<String>,
    names: Vec<String>,
}

/// The declarations and the statements of a unit, a block or a `generate` body.
#[derive(Clone, Copy, Default)]
pub(super) struct Region<'a> {
    pub declarations: &'a Declarations,
    pub statements: &'a [LabeledConcurrentStatement],
}

impl<'a> DesignOutline<'a> {
    /// `None` if the design has a construct whose effects the cut cannot follow.
    pub(super) fn of(files: &[&'a VhdlFile]) -> Option<Self> {
        let mut outline = Self::default();
        for text in files.iter().flat_map(|file| file.units()) {
            if text.mentions(&UNFOLLOWED_WORDS) {
                return None;
            }
            let words = UnitWords::of(text);
            let mut objects = HashSet::new();
            outline.add_region(&words, Region::of_unit(text.unit), &mut objects)?;
            let mut ports = Vec::new();
            match text.unit {
                AnyDesignUnit::Primary(AnyPrimaryUnit::Entity(entity)) => {
                    ports = words.ports(entity.port_clause.as_ref());
                    outline.add_port_list(text.key(), None, &ports);
                }
                AnyDesignUnit::Secondary(AnySecondaryUnit::Architecture(_)) => {}
                _ => {
                    outline.global_names.insert(text.key());
                    outline.global_names.extend(objects);
                    continue;
                }
            }
            let entity = outline.entity_named(text.key());
            entity.objects.extend(objects);
            entity.objects.extend(ports.iter().map(|it| it.0.clone()));
            entity.ports.extend(ports);
            entity.texts.push(words);
        }
        outline.subprograms.follow_calls();
        Some(outline)
    }

    pub(super) fn entity_number(&self, key: &str) -> Option<usize> {
        self.entities.iter().position(|entity| entity.key == key)
    }

    /// What may be the port at `position` in an instance of `key`. `holder` is the entity around
    /// an instance of a component, and `None` for an instance of an entity.
    pub(super) fn ports_at(
        &self,
        key: &str,
        holder: Option<&str>,
        position: usize,
    ) -> Vec<&String> {
        let mut lists: Vec<_> = self.port_lists.get(key).into_iter().flatten().collect();
        if lists.iter().any(|it| it.declared_in.as_deref() == holder) {
            lists.retain(|it| it.declared_in.as_deref() == holder);
        }
        lists
            .iter()
            .filter_map(|it| it.names.get(position))
            .collect()
    }

    fn entity_named(&mut self, key: String) -> &mut EntityOutline<'a> {
        let number = self.entity_number(&key).unwrap_or(self.entities.len());
        if number == self.entities.len() {
            self.entities.push(EntityOutline {
                key,
                texts: Vec::new(),
                ports: Vec::new(),
                objects: HashSet::new(),
            });
        }
        &mut self.entities[number]
    }

    fn add_port_list(
        &mut self,
        key: String,
        declared_in: Option<String>,
        ports: &[(String, Mode)],
    ) {
        let names = ports.iter().map(|(name, _)| name.clone()).collect();
        self.port_lists
            .entry(key)
            .or_default()
            .push(PortList { declared_in, names });
    }

    fn add_region(
        &mut self,
        words: &UnitWords,
        region: Region,
        objects: &mut HashSet<String>,
    ) -> Option<()> {
        objects.extend(objects_of(words, region.declarations));
        self.add_declarations(words, region.declarations)?;
        for LabeledConcurrentStatement { statement, .. } in region.statements {
            match &statement.item {
                ConcurrentStatement::Process(process) => {
                    self.add_declarations(words, &process.decl)?;
                }
                ConcurrentStatement::Block(block) if !is_plain_block(block) => return None,
                other => {
                    for inner in Region::within(other) {
                        self.add_region(words, inner, objects)?;
                    }
                }
            }
        }
        Some(())
    }

    fn add_declarations(&mut self, words: &UnitWords, declarations: &Declarations) -> Option<()> {
        self.subprograms.add(words, declarations);
        for declaration in declarations {
            match &declaration.item {
                Declaration::Component(component) => {
                    let ports = words.ports(component.port_list.as_ref());
                    let key = words.first(component.ident.tree.token);
                    self.add_port_list(key, Some(words.text.key()), &ports);
                }
                Declaration::Configuration(specification) => {
                    let binding = &specification.bind_ind;
                    let Some(EntityAspect::Entity(entity, _)) = &binding.entity_aspect else {
                        return None;
                    };
                    if binding.port_map.is_some() {
                        return None;
                    }
                    let component = words.last(specification.spec.component_name.span);
                    let entities = self.bindings.entry(component).or_default();
                    entities.push(words.last(entity.span));
                }
                // An instance of a package has signals and variables under another name.
                Declaration::Package(_) => return None,
                _ => {}
            }
        }
        Some(())
    }
}

impl EntityOutline<'_> {
    pub(super) fn mode_of(&self, port: &str) -> Option<Mode> {
        let (_, mode) = self.ports.iter().find(|(name, _)| name == port)?;
        Some(*mode)
    }
}

impl<'a> Region<'a> {
    pub(super) fn of_unit(unit: &'a AnyDesignUnit) -> Self {
        let (declarations, statements): (&Declarations, &[_]) = match unit {
            AnyDesignUnit::Primary(AnyPrimaryUnit::Entity(it)) => (&it.decl, &it.statements),
            AnyDesignUnit::Primary(AnyPrimaryUnit::Package(it)) => (&it.decl, &[]),
            AnyDesignUnit::Primary(_) => (&[], &[]),
            AnyDesignUnit::Secondary(AnySecondaryUnit::Architecture(it)) => {
                (&it.decl, &it.statements)
            }
            AnyDesignUnit::Secondary(AnySecondaryUnit::PackageBody(it)) => (&it.decl, &[]),
        };
        Self {
            declarations,
            statements,
        }
    }

    /// The regions of a block, or of every branch of a `generate`.
    pub(super) fn within(statement: &'a ConcurrentStatement) -> Vec<Self> {
        let mut bodies: Vec<&GenerateBody> = Vec::new();
        match statement {
            ConcurrentStatement::Block(block) => {
                return vec![Self {
                    declarations: &block.decl,
                    statements: &block.statements,
                }];
            }
            ConcurrentStatement::ForGenerate(generate) => bodies.push(&generate.body),
            ConcurrentStatement::IfGenerate(generate) => {
                bodies.extend(generate.conds.conditionals.iter().map(|it| &it.item));
                bodies.extend(generate.conds.else_item.iter().map(|(body, _)| body));
            }
            ConcurrentStatement::CaseGenerate(generate) => {
                bodies.extend(generate.sels.alternatives.iter().map(|it| &it.item));
            }
            _ => {}
        }
        let mut regions = Vec::new();
        for body in bodies {
            let mut region = Self {
                statements: &body.statements,
                ..Self::default()
            };
            if let Some((declarations, _)) = &body.decl {
                region.declarations = declarations;
            }
            regions.push(region);
        }
        regions
    }
}

/// The signals, variables and aliases among some declarations.
pub(super) fn objects_of(words: &UnitWords, declarations: &Declarations) -> HashSet<String> {
    let mut objects = HashSet::new();
    for declaration in declarations {
        match &declaration.item {
            Declaration::Object(object) if object.class != ObjectClass::Constant => {
                objects.extend(object.idents.iter().map(|it| words.first(it.tree.token)));
            }
            Declaration::Alias(alias) => {
                objects.insert(words.first(alias.designator.tree.token));
            }
            _ => {}
        }
    }
    objects
}

fn is_plain_block(block: &BlockStatement) -> bool {
    block.guard_condition.is_none()
        && block.header.port_clause.is_none()
        && block.header.generic_clause.is_none()
}
