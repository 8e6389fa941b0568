//! Every unit in the sources, and which instantiates which, before any is elaborated.

use std::collections::{BTreeSet, HashMap, HashSet};

use super::names;
use super::names::Name;
use crate::circuit::{BUNDLED_LCD, FileId, SourceLocation, UnitOutline};
use crate::flags::{Flags, PinTarget};
use crate::project::Sources;

pub struct UnitIndex<'a> {
    pub outlines: &'a [UnitOutline],
    children: HashMap<(SourceLocation, &'a str), Vec<&'a UnitOutline>>,
    /// The files that name a register select, or a signal that `--pin` names.
    lcd_files: HashSet<FileId>,
}

impl<'a> UnitIndex<'a> {
    pub fn new(sources: &Sources, outlines: &'a [UnitOutline], flags: &Flags) -> Self {
        let mut by_name: HashMap<String, Vec<&UnitOutline>> = HashMap::new();
        for outline in outlines {
            by_name
                .entry(outline.name.to_lowercase())
                .or_default()
                .push(outline);
        }
        let mut children = HashMap::new();
        for parent in outlines {
            let names: BTreeSet<&String> = parent.children.iter().collect();
            let nearest = names
                .into_iter()
                .filter_map(|name| nearest_definition(sources, &by_name, parent, name));
            children.insert((parent.location, parent.name.as_str()), nearest.collect());
        }
        let files: HashSet<FileId> = outlines
            .iter()
            .map(|outline| outline.location.file)
            .collect();
        let lcd_files = files
            .into_iter()
            .filter(|&file| names_an_lcd(&sources.file(file).text, flags))
            .collect();
        Self {
            outlines,
            children,
            lcd_files,
        }
    }

    /// For each name that `parent` instantiates, the nearest definition, in its own language if
    /// there is one.
    pub fn children(&self, parent: &'a UnitOutline) -> &[&'a UnitOutline] {
        &self.children[&(parent.location, parent.name.as_str())]
    }

    /// `outline` and all below it.
    pub fn subtree(&self, outline: &'a UnitOutline) -> Vec<&'a UnitOutline> {
        let mut subtree = vec![outline];
        let mut seen = HashSet::from([std::ptr::from_ref(outline)]);
        let mut next = 0;
        while let Some(&member) = subtree.get(next) {
            subtree.extend(
                self.children(member)
                    .iter()
                    .filter(|&&child| seen.insert(child)),
            );
            next += 1;
        }
        subtree
    }

    /// Of `pool`: the testbenches that nothing instantiates, and the other units that only
    /// testbenches do.
    pub fn outermost(
        &self,
        pool: &[&'a UnitOutline],
    ) -> (Vec<&'a UnitOutline>, Vec<&'a UnitOutline>) {
        let mut inner = HashSet::new();
        for parent in pool {
            let children = self
                .children(parent)
                .iter()
                .filter(|child| child.name != parent.name);
            inner.extend(
                children
                    .filter(|child| parent.has_ports || !child.has_ports)
                    .map(|child| (&child.name, child.language)),
            );
        }
        pool.iter()
            .filter(|outline| !inner.contains(&(&outline.name, outline.language)))
            .partition(|outline| !outline.has_ports)
    }

    /// A unit at or below `outline`, and its child in the other language.
    pub fn language_boundary(
        &self,
        outline: &'a UnitOutline,
    ) -> Option<(&'a UnitOutline, &'a UnitOutline)> {
        for parent in self.subtree(outline) {
            for &child in self.children(parent) {
                if child.language != parent.language
                    && !child.name.eq_ignore_ascii_case(BUNDLED_LCD)
                {
                    return Some((parent, child));
                }
            }
        }
        None
    }

    pub fn holds_bundled_lcd(&self, outline: &'a UnitOutline) -> bool {
        self.subtree(outline)
            .iter()
            .flat_map(|unit| &unit.children)
            .any(|name| name.eq_ignore_ascii_case(BUNDLED_LCD))
    }

    /// A cheap test that spares elaborating every adder and counter in a course's folder.
    pub fn mentions_an_lcd(&self, outline: &'a UnitOutline) -> bool {
        self.subtree(outline)
            .iter()
            .any(|unit| self.lcd_files.contains(&unit.location.file))
    }
}

/// `by_name` holds every unit under its name in lower case.
fn nearest_definition<'a>(
    sources: &Sources,
    by_name: &HashMap<String, Vec<&'a UnitOutline>>,
    parent: &UnitOutline,
    name: &str,
) -> Option<&'a UnitOutline> {
    by_name
        .get(&name.to_lowercase())?
        .iter()
        .copied()
        .filter(|child| {
            parent.language.same_name(&child.name, name)
                || child.language.same_name(&child.name, name)
        })
        .min_by_key(|child| {
            (
                child.language != parent.language,
                sources.distance(parent.location.file, child.location.file),
            )
        })
}

fn names_an_lcd(text: &str, flags: &Flags) -> bool {
    let mut flagged = Vec::new();
    for target in flags.pins.iter().flat_map(|flag| &flag.targets) {
        if let PinTarget::Net(selection) = target {
            flagged.extend(selection.name.rsplit('.').next());
        }
    }
    let words: HashSet<&str> = text
        .split(|c: char| !c.is_alphanumeric() && c != '_')
        .collect();
    words.into_iter().any(|word| {
        flagged.iter().any(|name| name.eq_ignore_ascii_case(word))
            || Name::new(word)
                .best_match(names::REGISTER_SELECT)
                .is_some_and(|found| found.strength > 1 || found.marked)
    })
}
