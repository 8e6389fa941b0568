//! Treats all the VHDL files as the one library `work`, and finds its design units by name.

use std::cell::RefCell;
use std::cmp::Reverse;
use std::collections::{HashMap, HashSet};
use std::path::Path;
use std::rc::Rc;

use vhdl_lang::ast::{AnyDesignUnit, AnyPrimaryUnit, AnySecondaryUnit, ContextItem};

use super::file::{Text, VhdlFile};
use super::scope::Scope;
use super::syntax;
use crate::circuit::{FileId, Language};
use crate::project::Sources;

pub struct Library<'a> {
    pub sources: &'a Sources,
    pub files: &'a [VhdlFile],
    /// The units by lower-case name, with the preferred definition first. An architecture goes by
    /// its entity's name.
    units: HashMap<String, Vec<Text<'a>>>,
    /// The declarations of each package that has been read so far.
    pub packages: RefCell<HashMap<String, Rc<Scope>>>,
}

pub fn parse_all(sources: &Sources) -> Vec<VhdlFile> {
    sources
        .ids(Language::Vhdl)
        .map(|id| VhdlFile::parse(id, &sources.file(id).bytes))
        .collect()
}

/// Whether `library` comes with GHDL.
pub fn is_standard(library: &str) -> bool {
    matches!(library, "ieee" | "std")
}

impl<'a> Library<'a> {
    /// Of two units with one name, the one nearer to the file `top` is used.
    pub fn new(sources: &'a Sources, files: &'a [VhdlFile], top: Option<FileId>) -> Self {
        let mut ranked: Vec<&VhdlFile> = files.iter().collect();
        ranked.sort_by_cached_key(|file| {
            let source = sources.file(file.id);
            let top_source = sources.file(top.unwrap_or(file.id));
            let nearness = common_prefix_length(&source.path, &top_source.path);
            (
                Some(file.id) != top,
                source.origin,
                Reverse(nearness),
                file.error.is_some(),
            )
        });
        let mut units: HashMap<String, Vec<Text<'a>>> = HashMap::new();
        for file in ranked {
            // Within a file, the unit that is analysed last wins.
            let in_file: Vec<_> = file.units().collect();
            for unit in in_file.into_iter().rev() {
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
        let units: &[Text<'a>] = match self.units.get(key) {
            Some(units) => units,
            None => &[],
        };
        units.iter().copied()
    }

    pub fn primary(&self, key: &str) -> Option<Text<'a>> {
        self.named(key).find(Text::is_primary)
    }

    /// The entity of that name, or the one that a configuration of that name is for.
    pub fn entity(&self, key: &str) -> Option<Text<'a>> {
        if let Some(entity) = self.named(key).find(is_entity) {
            return Some(entity);
        }
        let AnyDesignUnit::Primary(AnyPrimaryUnit::Configuration(configuration)) =
            self.primary(key)?.unit
        else {
            return None;
        };
        let entity_key = syntax::last_word(&configuration.entity_name.item)?;
        self.named(&entity_key).find(is_entity)
    }

    /// The architecture of an entity or the body of a package: the one called `name`, or the
    /// default if no name is given.
    pub fn secondary(&self, primary: Text<'a>, name: Option<&str>) -> Option<Text<'a>> {
        self.named(&primary.key())
            .filter(|text| is_secondary(text, name))
            .min_by_key(|text| text.file.id != primary.file.id)
    }

    /// The library names in a unit that may mean the user's own library: `work`, and every declared
    /// library that does not come with GHDL.
    pub fn own_libraries(&self, text: Text<'a>) -> HashSet<String> {
        let primary_context = match self.primary(&text.key()) {
            Some(primary) => primary.context(),
            None => &[],
        };
        let mut libraries = HashSet::from(["work".to_owned()]);
        for item in text.context().iter().chain(primary_context) {
            if let ContextItem::Library(clause) = item {
                let keys = clause.name_list.iter().map(|name| syntax::key(&name.item));
                libraries.extend(keys.filter(|key| !is_standard(key)));
            }
        }
        libraries
    }
}

fn is_entity(text: &Text<'_>) -> bool {
    matches!(text.unit, AnyDesignUnit::Primary(AnyPrimaryUnit::Entity(_)))
}

/// Whether a unit is a package body, or an architecture with the given name if there is one.
fn is_secondary(text: &Text<'_>, name: Option<&str>) -> bool {
    match text.unit {
        AnyDesignUnit::Secondary(AnySecondaryUnit::Architecture(architecture)) => {
            name.is_none_or(|name| name == syntax::key(&architecture.ident.tree))
        }
        _ => !text.is_primary(),
    }
}

/// How many leading components two paths share.
fn common_prefix_length(one: &Path, other: &Path) -> usize {
    let pairs = one.components().zip(other.components());
    pairs.take_while(|(one, other)| one == other).count()
}
