//! Every unit in the sources, and which instantiates which, before any is elaborated.

use std::collections::{HashMap, HashSet};

use super::names;
use super::names::Name;
use crate::circuit::{BUNDLED_LCD, FileId, Outline, SourceLocation};
use crate::flags::{Flags, PinTarget};
use crate::project::Sources;

pub struct Catalogue<'a> {
    pub outlines: &'a [Outline],
    children: HashMap<(SourceLocation, &'a str), Vec<&'a Outline>>,
    /// The files that name a register select, or a signal that `--pin` names.
    lcd_files: HashSet<FileId>,
}

impl<'a> Catalogue<'a> {
    pub fn new(sources: &Sources, outlines: &'a [Outline], flags: &Flags) -> Self {
        let mut by_name: HashMap<String, Vec<&Outline>> = HashMap::new();
        for outline in outlines {
            by_name
                .entry(outline.name.to_lowercase())
                .or_default()
                .push(outline);
        }
        let children_of = |parent: &'a Outline| {
            let nearest = |name: &String| {
                let fits = |child: &&Outline| {
                    parent.language.same_name(&child.name, name)
                        || child.language.same_name(&child.name, name)
                };
                let distance = |child: &&Outline| {
                    (
                        child.language != parent.language,
                        sources.distance(parent.place.file, child.place.file),
                    )
                };
                by_name
                    .get(&name.to_lowercase())?
                    .iter()
                    .copied()
                    .filter(fits)
                    .min_by_key(distance)
            };
            let mut names = parent.children.clone();
            names.sort();
            names.dedup();
            (
                (parent.place, parent.name.as_str()),
                names.iter().filter_map(nearest).collect(),
            )
        };
        let files: HashSet<FileId> = outlines.iter().map(|outline| outline.place.file).collect();
        let lcd_files = files
            .into_iter()
            .filter(|&file| names_an_lcd(&sources.file(file).text, flags))
            .collect();
        Self {
            outlines,
            children: outlines.iter().map(children_of).collect(),
            lcd_files,
        }
    }

    /// For each name that `parent` instantiates, the nearest definition, in its own language if there is one.
    pub fn children(&self, parent: &'a Outline) -> &[&'a Outline] {
        &self.children[&(parent.place, parent.name.as_str())]
    }

    /// `outline` and all below it.
    pub fn family(&self, outline: &'a Outline) -> Vec<&'a Outline> {
        let mut family = vec![outline];
        let mut seen = HashSet::from([std::ptr::from_ref(outline)]);
        let mut next = 0;
        while let Some(&member) = family.get(next) {
            family.extend(
                self.children(member)
                    .iter()
                    .filter(|&&child| seen.insert(child)),
            );
            next += 1;
        }
        family
    }

    /// Of `pool`: the testbenches that nothing instantiates, and the other units that only testbenches do.
    pub fn outermost(&self, pool: &[&'a Outline]) -> (Vec<&'a Outline>, Vec<&'a Outline>) {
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

    /// A unit in the family and its child in the other language.
    pub fn mix(&self, outline: &'a Outline) -> Option<(&'a Outline, &'a Outline)> {
        self.family(outline).into_iter().find_map(|parent| {
            let is_foreign = |child: &&&Outline| {
                child.language != parent.language && !child.name.eq_ignore_ascii_case(BUNDLED_LCD)
            };
            Some((parent, *self.children(parent).iter().find(is_foreign)?))
        })
    }

    pub fn holds_bundled_lcd(&self, outline: &'a Outline) -> bool {
        self.family(outline)
            .iter()
            .flat_map(|unit| &unit.children)
            .any(|name| name.eq_ignore_ascii_case(BUNDLED_LCD))
    }

    /// A cheap test that spares elaborating every adder and counter in a course's folder.
    pub fn speaks_of_an_lcd(&self, outline: &'a Outline) -> bool {
        self.family(outline)
            .iter()
            .any(|unit| self.lcd_files.contains(&unit.place.file))
    }
}

fn names_an_lcd(text: &str, flags: &Flags) -> bool {
    let flagged = |word: &str| {
        flags
            .pins
            .iter()
            .flat_map(|flag| &flag.targets)
            .any(|target| match target {
                PinTarget::Net(selection) => selection
                    .name
                    .rsplit('.')
                    .next()
                    .is_some_and(|name| name.eq_ignore_ascii_case(word)),
                PinTarget::Tied(_) => false,
            })
    };
    let words: HashSet<&str> = text
        .split(|c: char| !c.is_alphanumeric() && c != '_')
        .collect();
    words.into_iter().any(|word| {
        flagged(word)
            || Name::new(word)
                .fit(names::REGISTER_SELECT)
                .is_some_and(|fit| fit.strength > 1 || fit.marked)
    })
}
