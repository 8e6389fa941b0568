//! Every unit in the sources, and which instantiates which, before any is elaborated.

use std::collections::{BTreeSet, HashMap, HashSet};

use super::clues::{CluesByUnit, TextClues, is_register_select};
use crate::circuit::{BUNDLED_LCD, FileId, SourceLocation, UnitOutline};
use crate::flags::{Flags, PinTarget};
use crate::project::{FileOrigin, Sources};

pub struct UnitIndex<'a> {
    pub outlines: &'a [UnitOutline],
    children: HashMap<(SourceLocation, &'a str), Vec<&'a UnitOutline>>,
    /// The same, with the instances that a syntax error may have hidden.
    apparent_children: HashMap<(SourceLocation, &'a str), Vec<&'a UnitOutline>>,
    clues: CluesByUnit,
    /// The files that name a register select, or a signal that `--pin` names.
    lcd_files: HashSet<FileId>,
}

impl<'a> UnitIndex<'a> {
    pub fn new(
        sources: &Sources,
        outlines: &'a [UnitOutline],
        clues: CluesByUnit,
        flags: &Flags,
    ) -> Self {
        let mut by_name: HashMap<String, Vec<&UnitOutline>> = HashMap::new();
        for outline in outlines {
            by_name
                .entry(outline.name.to_lowercase())
                .or_default()
                .push(outline);
        }
        let mut children = HashMap::new();
        let mut apparent_children = HashMap::new();
        for parent in outlines {
            let definitions = |names: &BTreeSet<&String>| -> Vec<&UnitOutline> {
                let nearest = |name: &&String| nearest_definition(sources, &by_name, parent, name);
                names.iter().filter_map(nearest).collect()
            };
            let key = (parent.location, parent.name.as_str());
            let mut names: BTreeSet<&String> = parent.children.iter().collect();
            children.insert(key, definitions(&names));
            for name in &clues[&(parent.location, parent.name.clone())].instantiated {
                let units = by_name.get(name).into_iter().flatten();
                names.extend(units.map(|unit| &unit.name));
            }
            apparent_children.insert(key, definitions(&names));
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
            apparent_children,
            clues,
            lcd_files,
        }
    }

    /// For each name that `parent` instantiates, the nearest definition, in its own language if
    /// there is one.
    pub fn children(&self, parent: &'a UnitOutline) -> &[&'a UnitOutline] {
        &self.children[&(parent.location, parent.name.as_str())]
    }

    /// The children of a unit that may be broken, going by its words too.
    pub fn apparent_children(&self, parent: &'a UnitOutline) -> &[&'a UnitOutline] {
        &self.apparent_children[&(parent.location, parent.name.as_str())]
    }

    pub fn clues(&self, outline: &UnitOutline) -> &TextClues {
        &self.clues[&(outline.location, outline.name.clone())]
    }

    /// `outline` and all below it.
    pub fn subtree(&self, outline: &'a UnitOutline) -> Vec<&'a UnitOutline> {
        reachable(outline, |unit| self.children(unit))
    }

    pub fn apparent_subtree(&self, outline: &'a UnitOutline) -> Vec<&'a UnitOutline> {
        reachable(outline, |unit| self.apparent_children(unit))
    }

    /// Whether some version of `inner` is below `outer`.
    pub fn seems_to_hold(&self, outer: &'a UnitOutline, inner: &UnitOutline) -> bool {
        let below = &self.apparent_subtree(outer)[1..];
        below.iter().any(|unit| unit.name == inner.name)
    }

    /// An instance of a unit that no file defines counts too.
    pub fn seems_to_have_instances(&self, outline: &'a UnitOutline) -> bool {
        !outline.children.is_empty() || !self.apparent_children(outline).is_empty()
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

    /// Each unit at or below `outline` that has a child in the other language, with that child.
    pub fn language_boundaries(&self, outline: &'a UnitOutline) -> Vec<[&'a UnitOutline; 2]> {
        let mut boundaries = Vec::new();
        for parent in self.subtree(outline) {
            for &child in self.children(parent) {
                if child.language != parent.language
                    && !child.name.eq_ignore_ascii_case(BUNDLED_LCD)
                {
                    boundaries.push([parent, child]);
                }
            }
        }
        boundaries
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

fn reachable<'a, 'i>(
    outline: &'a UnitOutline,
    children: impl Fn(&'a UnitOutline) -> &'i [&'a UnitOutline],
) -> Vec<&'a UnitOutline>
where
    'a: 'i,
{
    let mut found = vec![outline];
    let mut seen = HashSet::from([std::ptr::from_ref(outline)]);
    let mut next = 0;
    while let Some(&member) = found.get(next) {
        found.extend(children(member).iter().filter(|&&child| seen.insert(child)));
        next += 1;
    }
    found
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
                sources.file(child.location.file).origin == FileOrigin::Spare,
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
        flagged.iter().any(|name| name.eq_ignore_ascii_case(word)) || is_register_select(word)
    })
}
