//! Which unit is the top: the outermost one that has an LCD's pins.
//!
//! - `unit_index` lists the units and their instances, and `clues` adds what a syntax error hid.
//! - `ranking` orders the units by how the user and the projects name them.
//! - `left_out` decides whether a broken unit is the top, with the help of `purpose`, which reads
//!   names such as `top`, `tb` and `old`. No other unit may then get a verdict in its place.
//! - `submitted` keeps a student's own testbench from being graded, and `stand_ins` a simulation's
//!   wrapper or a course's example.
//! - `empty_top` notices a likelier top that does not hold the chosen unit.
//!
//! This file takes a top that is named, and elaborates units for `inference`, which finds any other.

mod clues;
mod empty_top;
mod inference;
mod left_out;
mod purpose;
mod ranking;
mod stand_ins;
mod submitted;
mod unit_index;

use self::ranking::{Ranking, prefer};
pub use self::submitted::is_named_like_a_testbench;
use self::unit_index::UnitIndex;
use super::graph::Graph;
use super::pins;
use super::side::{BusSide, TopRole};
use crate::check::Inference;
use crate::circuit::{Design, Language, UnitOutline};
use crate::error::{Error, ErrorKind};
use crate::flags::Flags;
use crate::project::{FileOrigin, Sources};

/// The most units that are elaborated in one step of the search.
const MAX_TRIES: usize = 24;

/// Turns one top into a design. The inner error says why this top cannot run, where another might.
/// The outer one ends the search. The last argument is the top's [`UnitIndex::language_boundaries`].
type Elaborate<'a> = dyn FnMut(&mut Sources, &UnitOutline, &[[&UnitOutline; 2]]) -> Result<Result<Design, Error>, Error>
    + 'a;

pub struct Top {
    pub outline: UnitOutline,
    pub design: Design,
    pub inference: Inference,
    pub caveats: Vec<String>,
    /// Set if the real top cannot run, and this unit stands in for it.
    pub left_out: Option<Error>,
}

impl Top {
    fn new(outline: &UnitOutline, design: Design, evidence: &str, caveats: Vec<String>) -> Self {
        Self {
            inference: Inference::new("top", &outline.name, evidence, "--top"),
            outline: outline.clone(),
            design,
            caveats,
            left_out: None,
        }
    }
}

struct TopSearch<'a> {
    sources: &'a mut Sources,
    units: UnitIndex<'a>,
    flags: &'a Flags,
    side: BusSide,
    elaborate: &'a mut Elaborate<'a>,
}

/// What became of the units that were tried.
#[derive(Default)]
struct TriedUnits<'a> {
    with_pins: Vec<(&'a UnitOutline, Design)>,
    broken: Vec<(&'a UnitOutline, Error)>,
    without_pins: Vec<(&'a UnitOutline, Error)>,
}

/// `language` is set if the user chose a simulator, and settles between versions of one design in
/// two languages.
pub fn choose_top(
    sources: &mut Sources,
    mut outlines: Vec<UnitOutline>,
    flags: &Flags,
    language: Option<Language>,
    side: BusSide,
    elaborate: &mut Elaborate,
) -> Result<Top, Error> {
    let clues = clues::read_clues(sources, &mut outlines);
    // A testbench can stand for a driver, but not for an LCD.
    outlines.retain(|outline| outline.has_ports || side == BusSide::Driver);
    if outlines.is_empty() {
        return Err(Error::new(
            "the sources hold no module or entity",
            "check that they are the design's files, and are saved",
        ));
    }
    let stated = stated_top(sources, &outlines, flags);
    let mut search = TopSearch {
        units: UnitIndex::new(sources, &outlines, clues, flags),
        sources,
        flags,
        side,
        elaborate,
    };
    let top = match stated {
        Some((name, evidence)) => search.named(&name, &evidence, language)?,
        None => search.unnamed(language)?,
    };
    search.check_versions(&top.design)?;
    Ok(top)
}

/// The top that `--top` or a project named by the user gives, and which of them does.
fn stated_top(
    sources: &Sources,
    outlines: &[UnitOutline],
    flags: &Flags,
) -> Option<(String, String)> {
    if let Some(name) = &flags.top {
        return Some((name.clone(), "--top".into()));
    }
    let project = sources.projects.iter().find(|project| project.named)?;
    let name = project.top.as_ref()?;
    // A student's project could name their testbench, so it is only one of the search's clues.
    if let Some(submission) = &flags.submission
        && submission.holds(&project.path)
    {
        return None;
    }
    if !outlines
        .iter()
        .any(|outline| outline.name.eq_ignore_ascii_case(name))
    {
        return None;
    }
    Some((name.clone(), project.path.display().to_string()))
}

impl<'a> TopSearch<'a> {
    fn ranking(&self) -> Ranking<'_, 'a> {
        Ranking {
            sources: self.sources,
            units: &self.units,
        }
    }

    /// The top where none is stated. `language` never turns the search away from a design that it
    /// would find without, except to that design's version in the other language.
    fn unnamed(&mut self, language: Option<Language>) -> Result<Top, Error> {
        let all: Vec<&UnitOutline> = self.units.outlines.iter().collect();
        let mut in_language = all.clone();
        prefer(&mut in_language, |outline| {
            Some(outline.language) == language
        });
        let found = self.outermost(&all);
        if in_language.len() == all.len() {
            return found;
        }
        let is_mixed = |unit: &&'a UnitOutline| !self.units.language_boundaries(unit).is_empty();
        let found = match found {
            Ok(found) => found,
            // One language alone would be only a part of a mixed design.
            Err(error) if all.iter().any(is_mixed) => return Err(error),
            Err(_) => return self.outermost(&in_language),
        };
        let name = &found.outline.name;
        let mut versions = in_language.iter();
        if !versions.any(|outline| outline.name.eq_ignore_ascii_case(name)) {
            return Ok(found);
        }
        let chosen = self.outermost(&in_language);
        let is_version = match &chosen {
            Ok(top) => {
                Some(found.outline.language) == language
                    || top.outline.name.eq_ignore_ascii_case(name)
            }
            Err(error) => error.kind != ErrorKind::NoLcdPins,
        };
        if is_version { chosen } else { Ok(found) }
    }

    fn outermost(&mut self, pool: &[&'a UnitOutline]) -> Result<Top, Error> {
        let mut top = self.infer(pool)?;
        if top.left_out.is_none() && self.side == BusSide::Driver && top.outline.has_ports {
            top.left_out = self.ranking().absent_top(&top.outline)?;
            if top.left_out.is_none() {
                self.check_other_roots(&mut top, pool)?;
            }
        }
        Ok(top)
    }

    fn named(
        &mut self,
        name: &str,
        evidence: &str,
        language: Option<Language>,
    ) -> Result<Top, Error> {
        let all = self.units.outlines;
        let mut choices: Vec<&UnitOutline> = all
            .iter()
            .filter(|outline| outline.name.eq_ignore_ascii_case(name))
            .collect();
        prefer(&mut choices, |outline| Some(outline.language) == language);
        prefer(&mut choices, |outline| {
            outline.language.same_name(&outline.name, name)
        });
        // A student's unit does not displace the teacher's of the same name.
        prefer(&mut choices, |outline| !self.is_submitted(outline));
        self.ranking().keep_likeliest(&mut choices);
        match choices[..] {
            [] => {
                let names: Vec<&str> = all.iter().map(|outline| outline.name.as_str()).collect();
                let error = Error::unknown_name(name, "a module or entity in the sources", &names);
                Err(error.at_flag("--top"))
            }
            [outline] => {
                let design = self.elaborate(outline)??;
                Ok(Top::new(outline, design, evidence, Vec::new()))
            }
            _ => Err(self.ranking().ambiguous(&choices)),
        }
    }

    /// Fails if `design` holds an old version of a unit only because the current one is unreadable.
    fn check_versions(&mut self, design: &Design) -> Result<(), Error> {
        let top = design.top().location.file;
        let remoteness = |sources: &Sources, file, name: &str| {
            let source = sources.file(file);
            let stem = source.path.file_stem().unwrap_or_default();
            (
                source.origin == FileOrigin::Spare,
                sources.distance(top, file),
                !stem.eq_ignore_ascii_case(name),
            )
        };
        for outline in self.units.outlines {
            let (file, name) = (outline.location.file, outline.name.as_str());
            // A Verilog module that has a name is preferred by its place, however broken it is.
            let may_be_passed_over =
                outline.language == Language::Vhdl || self.units.clues(outline).is_unreadable;
            let was_passed_over = design.units[1..].iter().any(|used| {
                used.name.eq_ignore_ascii_case(name)
                    && remoteness(self.sources, file, name)
                        < remoteness(self.sources, used.location.file, name)
            });
            if may_be_passed_over && was_passed_over && outline.language == design.language {
                self.elaborate(outline)??;
            }
        }
        Ok(())
    }

    fn try_all(&mut self, outlines: &[&'a UnitOutline]) -> Result<TriedUnits<'a>, Error> {
        let mut outlines = outlines.to_vec();
        if outlines.len() > MAX_TRIES {
            self.ranking().keep_likeliest(&mut outlines);
        }
        if outlines.len() > MAX_TRIES {
            return Err(self.ranking().ambiguous(&outlines));
        }
        let mut tried = TriedUnits::default();
        for outline in outlines {
            match self.elaborate(outline)? {
                Err(error) => tried.broken.push((outline, error)),
                Ok(design) => {
                    let graph = Graph::new(&design, TopRole::On(self.side));
                    match pins::infer(&graph, self.sources, &self.flags.pins) {
                        Ok(_) => tried.with_pins.push((outline, design)),
                        Err(error) => tried.without_pins.push((outline, error)),
                    }
                }
            }
        }
        Ok(tried)
    }

    fn elaborate(&mut self, outline: &'a UnitOutline) -> Result<Result<Design, Error>, Error> {
        if self.units.clues(outline).is_unreadable {
            return Ok(Err(self.unreadable(outline)));
        }
        let boundaries = self.units.language_boundaries(outline);
        let mut children = boundaries.iter().map(|&[_, child]| child);
        if let Some(child) = children.find(|child| self.units.clues(child).is_unreadable) {
            return Ok(Err(self.unreadable(child)));
        }
        let design = (self.elaborate)(self.sources, outline, &boundaries)?;
        // For an entity that does not parse, VHDL's library has any other of that name.
        if let Ok(design) = &design
            && design.language == Language::Vhdl
            && design.top().location.file != outline.location.file
        {
            return Ok(Err(self.unreadable(outline)));
        }
        Ok(design)
    }

    fn unreadable(&self, outline: &UnitOutline) -> Error {
        let keyword = match outline.language {
            Language::Verilog => "module",
            Language::Vhdl => "entity",
        };
        let error = Error::new(
            format!(
                "the declaration of the {keyword} `{}` cannot be read",
                outline.name
            ),
            format!("check the text from the word `{keyword}` to the end of the ports"),
        );
        let path = &self.sources.file(outline.location.file).path;
        error.at_line(path, outline.location.line)
    }
}
