//! All the VHDL files as the one library `work`: finding its units, and the order to analyse them in.

use std::cell::RefCell;
use std::collections::{HashMap, HashSet};
use std::rc::Rc;

use vhdl_lang::ast::{AnyDesignUnit, AnyPrimaryUnit, AnySecondaryUnit, ContextItem};

use super::declare::Generics;
use super::file::{File, Text};
use super::scope::Scope;
use super::syntax;
use crate::circuit::{FileId, Language};
use crate::project::Sources;

pub struct Library<'a> {
    pub sources: &'a Sources,
    pub files: &'a [File],
    /// By lower-case name, the preferred definition first. An architecture goes by its entity's name.
    units: HashMap<String, Vec<Text<'a>>>,
    /// What each package that has been read declares.
    pub packages: RefCell<HashMap<String, Rc<Scope>>>,
}

pub fn parse_all(sources: &Sources) -> Vec<File> {
    sources
        .ids(Language::Vhdl)
        .map(|id| File::parse(id, &sources.file(id).bytes))
        .collect()
}

/// The libraries that GHDL brings.
pub fn is_standard(library: &str) -> bool {
    matches!(library, "ieee" | "std")
}

impl<'a> Library<'a> {
    /// Of two units with one name, the one nearer to the file `top` is used.
    pub fn new(sources: &'a Sources, files: &'a [File], top: Option<FileId>) -> Self {
        let rank = |file: &&File| {
            let (source, near) = (sources.file(file.id), sources.file(top.unwrap_or(file.id)));
            let shared = source
                .path
                .components()
                .zip(near.path.components())
                .take_while(|(one, other)| one == other);
            (
                Some(file.id) != top,
                source.standing,
                std::cmp::Reverse(shared.count()),
                file.error.is_some(),
            )
        };
        let mut ranked: Vec<&File> = files.iter().collect();
        ranked.sort_by_cached_key(rank);
        let mut units: HashMap<String, Vec<Text<'a>>> = HashMap::new();
        for file in ranked {
            // Within a file, what is analysed last counts.
            for unit in file.units().collect::<Vec<_>>().into_iter().rev() {
                units.entry(unit.key()).or_default().push(unit);
            }
        }
        Self {
            sources,
            files,
            units,
            packages: RefCell::default(),
        }
    }

    fn named(&self, key: &str) -> impl Iterator<Item = Text<'a>> {
        self.units.get(key).into_iter().flatten().copied()
    }

    pub fn primary(&self, key: &str) -> Option<Text<'a>> {
        self.named(key).find(Text::is_primary)
    }

    /// The entity of that name, or the one that a configuration of that name is for.
    pub fn entity(&self, key: &str) -> Option<Text<'a>> {
        let is_entity = |text: &Text<'_>| {
            matches!(text.unit, AnyDesignUnit::Primary(AnyPrimaryUnit::Entity(_)))
        };
        self.named(key)
            .find(is_entity)
            .or_else(|| match self.primary(key)?.unit {
                AnyDesignUnit::Primary(AnyPrimaryUnit::Configuration(configuration)) => self
                    .named(&syntax::last_word(&configuration.entity_name.item)?)
                    .find(is_entity),
                _ => None,
            })
    }

    /// The architecture of an entity or the body of a package: the one so named, or else the default.
    pub fn secondary(&self, primary: Text<'a>, name: Option<&str>) -> Option<Text<'a>> {
        let fits = |text: &Text<'_>| match text.unit {
            AnyDesignUnit::Secondary(AnySecondaryUnit::Architecture(architecture)) => {
                name.is_none_or(|name| name == syntax::key(&architecture.ident.tree))
            }
            _ => !text.is_primary(),
        };
        self.named(&primary.key())
            .filter(fits)
            .min_by_key(|text| text.file.id != primary.file.id)
    }

    /// The names that stand for the user's own library in a unit, or might.
    pub fn own_libraries(&self, text: Text<'a>) -> HashSet<String> {
        let primary = self
            .primary(&text.key())
            .map_or(&[][..], |primary| primary.context());
        let named = text
            .context()
            .iter()
            .chain(primary)
            .flat_map(|item| match item {
                ContextItem::Library(clause) => &clause.name_list[..],
                _ => &[],
            });
        named
            .map(|name| syntax::key(&name.item))
            .filter(|name| !is_standard(name))
            .chain(["work".into()])
            .collect()
    }

    /// The units that must be analysed before this one.
    fn prerequisites(&self, text: Text<'a>) -> Vec<Text<'a>> {
        let libraries = self.own_libraries(text);
        let named = text
            .selections()
            .filter(|(library, ..)| libraries.contains(library))
            .map(|(_, unit, _)| unit);
        // An instance whose component only a vendor's package declares becomes an instance of the entity.
        let facts = (libraries.len() > 1).then(|| self.read(text, None, &Generics::new()));
        let instances = facts.iter().flat_map(|facts| &facts.instances);
        let undeclared = instances.filter(|instance| {
            instance
                .context
                .scope
                .meaning(&instance.name.item)
                .is_none()
        });
        let undeclared = undeclared.filter_map(|instance| syntax::last_word(&instance.name.item));
        named
            .chain(undeclared)
            .chain([text.key()])
            .filter_map(|key| self.primary(&key))
            .collect()
    }

    /// The files that hold `units` and all that they need, in an order to analyse them in.
    pub fn analysis_order(&self, units: impl IntoIterator<Item = Text<'a>>) -> Vec<&'a File> {
        let (mut seen, mut order) = (HashSet::new(), Vec::new());
        let mut wanted: Vec<&File> = units.into_iter().map(|text| text.file).collect();
        // The top's file goes last, so that its units replace any namesakes.
        while let Some(file) = wanted.pop() {
            let before = order.len();
            self.add_with_prerequisites(file, &mut seen, &mut order);
            let primaries = order[before..]
                .iter()
                .flat_map(|file| file.units())
                .filter(Text::is_primary);
            let packages = primaries.filter(|text| {
                matches!(
                    text.unit,
                    AnyDesignUnit::Primary(AnyPrimaryUnit::Package(_))
                )
            });
            wanted.extend(packages.filter_map(|package| Some(self.secondary(package, None)?.file)));
        }
        order
    }

    fn add_with_prerequisites(
        &self,
        file: &'a File,
        seen: &mut HashSet<FileId>,
        order: &mut Vec<&'a File>,
    ) {
        if seen.insert(file.id) {
            for needed in file.units().flat_map(|text| self.prerequisites(text)) {
                self.add_with_prerequisites(needed.file, seen, order);
            }
            order.push(file);
        }
    }
}
