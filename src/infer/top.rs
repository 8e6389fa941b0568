//! Which unit is the top: the outermost one that has an LCD's pins.

use std::cmp::Reverse;

use super::graph::Graph;
use super::pins;
use super::ranking::{Ranking, prefer};
use super::side::{BusSide, PortRole, TopRole};
use super::unit_index::UnitIndex;
use crate::check::Inference;
use crate::circuit::{Design, Language, UnitOutline};
use crate::error::{Error, ErrorKind, list};
use crate::flags::Flags;
use crate::project::{FileOrigin, Sources};

/// The most units that are elaborated in one step of the search.
const MAX_TRIES: usize = 24;
/// How many levels below a broken top a working driver is looked for.
const MAX_DESCENT: usize = 3;

/// Turns one top into a design. The inner error says why this top cannot run, where another might.
/// The outer one ends the search.
type Elaborate<'a> =
    dyn FnMut(&mut Sources, &UnitOutline) -> Result<Result<Design, Error>, Error> + 'a;

pub struct Top {
    pub outline: UnitOutline,
    pub design: Design,
    pub inference: Inference,
    pub caveats: Vec<String>,
}

impl Top {
    fn new(outline: &UnitOutline, design: Design, evidence: &str, caveats: Vec<String>) -> Self {
        Self {
            inference: Inference::new("top", &outline.name, evidence, "--top"),
            outline: outline.clone(),
            design,
            caveats,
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
        units: UnitIndex::new(sources, &outlines, flags),
        sources,
        flags,
        side,
        elaborate,
    };
    if let Some((name, evidence)) = stated {
        return search.named(&name, &evidence, language);
    }
    let mut pool: Vec<&UnitOutline> = outlines.iter().collect();
    prefer(&mut pool, |outline| Some(outline.language) == language);
    search.infer(&pool)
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

    fn infer(&mut self, pool: &[&'a UnitOutline]) -> Result<Top, Error> {
        let (mut benches, mut roots) = self.units.outermost(pool);
        let inner_tops: Vec<_> = pool
            .iter()
            .filter(|unit| unit.has_ports && self.ranking().is_project_top(unit))
            .filter(|unit| roots.iter().all(|root| root.location != unit.location))
            .collect();
        roots.extend(inner_tops);
        prefer(&mut roots, |outline| self.units.mentions_an_lcd(outline));
        prefer(&mut benches, |outline| self.units.mentions_an_lcd(outline));
        if let Some(top) = self.wanted_testbench(&benches)? {
            return Ok(top);
        }

        let TriedUnits {
            with_pins,
            mut broken,
            without_pins: mut failures,
        } = self.try_all(&roots)?;
        let ranking = self.ranking();
        // A slip in the design must not hand the verdict to an older one beside it.
        let outranks_all = |outline: &'a UnitOutline| {
            self.units.mentions_an_lcd(outline)
                && with_pins
                    .iter()
                    .all(|(other, _)| ranking.outranks(outline, other))
        };
        let project_top_lacks_pins = failures
            .iter()
            .any(|(outline, _)| ranking.is_project_top(outline) && outranks_all(outline));
        if !project_top_lacks_pins {
            broken.sort_by_key(|(outline, _)| {
                (!self.units.mentions_an_lcd(outline), ranking.claim(outline))
            });
            if !with_pins.is_empty() && !broken.iter().any(|(outline, _)| outranks_all(outline)) {
                let caveats = self.broken_rivals(&with_pins, &broken);
                let mut why = String::from("the outermost unit with LCD pins");
                if let Some(bench) = benches.first() {
                    why += &format!(", not the testbench `{}`", bench.name);
                }
                return self.choose_among(with_pins, &why, caveats);
            }
            if let Some((outline, error)) = broken.into_iter().next() {
                return self.below_broken(outline, error);
            }
        }
        // The driver's signals may reach no port but in a testbench, or the testbench may be all
        // there is.
        let benches = self.try_all(&benches)?;
        if !benches.with_pins.is_empty() && !project_top_lacks_pins {
            let why = "a testbench, and no other unit has LCD pins";
            return self.choose_among(benches.with_pins, why, Vec::new());
        }
        for (bench, error) in benches.broken {
            failures.push((bench, error.into()));
        }
        failures.extend(benches.without_pins);
        Err(self.likeliest_failure(failures))
    }

    /// A caveat for each broken unit that might have been the top.
    fn broken_rivals(
        &self,
        with_pins: &[(&UnitOutline, Design)],
        broken: &[(&'a UnitOutline, Error)],
    ) -> Vec<String> {
        let ranking = self.ranking();
        // A project has already said that the others are not the design.
        let is_stated = with_pins
            .iter()
            .any(|(outline, _)| ranking.is_project_top(outline));
        let mut caveats = Vec::new();
        for (outline, error) in broken {
            if (!is_stated || ranking.is_project_top(outline))
                && self.units.mentions_an_lcd(outline)
                && ranking.origin(outline) != FileOrigin::Spare
            {
                caveats.push(left_out_caveat(outline, error));
            }
        }
        caveats
    }

    /// A testbench is the top if it holds an LCD, or if the user named its file and gave no flag
    /// that is for a design.
    fn wanted_testbench(&mut self, benches: &[&'a UnitOutline]) -> Result<Option<Top>, Error> {
        let flags = self.flags;
        if flags.clock.is_some() || flags.reset.is_some() || !flags.sets.is_empty() {
            return Ok(None);
        }
        let mut benches = benches.to_vec();
        benches.retain(|bench| self.is_asked_for(bench) || self.units.children(bench).len() > 1);
        let mut tried = self.try_all(&benches)?;
        let holds_lcd = |design: &Design| design.units.iter().any(pins::is_lcd);
        tried
            .with_pins
            .retain(|(bench, design)| holds_lcd(design) || self.is_asked_for(bench));
        if let Some((_, design)) = tried.with_pins.first() {
            let why = if holds_lcd(design) {
                "a testbench that holds an LCD"
            } else {
                "a testbench among the files named"
            };
            return self
                .choose_among(tried.with_pins, why, Vec::new())
                .map(Some);
        }
        match tried
            .broken
            .into_iter()
            .find(|(bench, _)| self.is_asked_for(bench))
        {
            Some((bench, error)) => Err(error.with_more_help(&format!(
                "; or leave out the testbench `{}` by choosing the design with --top",
                bench.name
            ))),
            None => Ok(None),
        }
    }

    fn is_asked_for(&self, bench: &'a UnitOutline) -> bool {
        self.ranking().origin(bench) == FileOrigin::Named || self.units.holds_bundled_lcd(bench)
    }

    /// No unit will do, so this is the error of the one that is most like a top.
    fn likeliest_failure(&self, mut failures: Vec<(&'a UnitOutline, Error)>) -> Error {
        if failures.is_empty() {
            return Error::new(
                "every unit is instantiated by another",
                "choose one with --top",
            );
        }
        prefer(&mut failures, |(outline, _)| {
            self.ranking().is_project_top(outline)
        });
        failures.sort_by_key(|(outline, _)| {
            (
                !outline.has_ports,
                Reverse(self.units.subtree(outline).len()),
            )
        });
        let (_, failure) = failures.remove(0);
        let mut help = String::new();
        if !failures.is_empty() {
            let others = list(
                failures
                    .iter()
                    .map(|(outline, _)| format!("`{}`", outline.name)),
            );
            help += &format!(". If the top is among {others}, give --top");
        }
        if self.side == BusSide::Lcd && failure.kind == ErrorKind::NoLcdPins {
            help += ". A core has the LCD's pins as inputs; to judge a driver, use `lcdsim run`";
        }
        failure.with_more_help(&help)
    }

    /// A driver that runs by itself can be judged without the broken top above it.
    fn below_broken(&mut self, outline: &'a UnitOutline, error: Error) -> Result<Top, Error> {
        let mut level = self.units.children(outline).to_vec();
        let mut working = Vec::new();
        for _ in 0..MAX_DESCENT {
            level.retain(|child| self.units.mentions_an_lcd(child));
            let tried = self.try_all(&level)?;
            working.extend(tried.with_pins);
            level = tried
                .broken
                .iter()
                .flat_map(|(child, _)| self.units.children(child))
                .copied()
                .collect();
        }
        // A top that the user or the project names is what they want judged.
        let may_descend = !self.ranking().is_project_top(outline)
            && self.ranking().origin(outline) != FileOrigin::Named
            && self.units.language_boundary(outline).is_none();
        match &working[..] {
            [(_, design)] if may_descend && !self.needs_data(design) => {
                let why = format!("the outermost unit with LCD pins below `{}`", outline.name);
                self.choose_among(working, &why, vec![left_out_caveat(outline, &error)])
            }
            [(inner, _), ..] => Err(error.with_more_help(&format!(
                "; or judge the driver alone with --top {}",
                inner.name
            ))),
            [] => Err(error),
        }
    }

    /// Whether the design takes a vector, such as the text to show, from the level above.
    fn needs_data(&self, design: &Design) -> bool {
        design
            .top()
            .ports()
            .any(|port| self.side.role_of(port) == Some(PortRole::Other) && port.width() > 1)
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
                    match pins::infer(&graph, &self.flags.pins) {
                        Ok(_) => tried.with_pins.push((outline, design)),
                        Err(error) => tried.without_pins.push((outline, error)),
                    }
                }
            }
        }
        Ok(tried)
    }

    fn elaborate(&mut self, outline: &'a UnitOutline) -> Result<Result<Design, Error>, Error> {
        let Some((parent, child)) = self.units.language_boundary(outline) else {
            return (self.elaborate)(self.sources, outline);
        };
        let [parent, child] = [parent, child].map(|unit| {
            let location = self.sources.describe(unit.location);
            format!("{} `{}` ({location})", unit.language, unit.name)
        });
        Ok(Err(Error::new(
            format!("the design mixes languages: {parent} instantiates {child}"),
            "each simulator reads one language, so write the LCD's side of the design in one",
        )))
    }

    fn choose_among(
        &self,
        mut with_pins: Vec<(&'a UnitOutline, Design)>,
        why: &str,
        caveats: Vec<String>,
    ) -> Result<Top, Error> {
        let ranking = self.ranking();
        let mut choices: Vec<&UnitOutline> =
            with_pins.iter().map(|(outline, _)| *outline).collect();
        ranking.keep_likeliest(&mut choices);
        let [chosen] = choices[..] else {
            return Err(ranking.ambiguous(&choices));
        };
        let mut evidence = match ranking.project(chosen) {
            Some(project) => project.path.display().to_string(),
            None => why.into(),
        };
        let others: Vec<_> = with_pins
            .iter()
            .filter(|(other, _)| other.name != chosen.name)
            .map(|(other, _)| format!("`{}`", other.name))
            .collect();
        if !others.is_empty() {
            evidence += &format!("; {} would fit too", list(others));
        }
        with_pins.retain(|(outline, _)| outline.location == chosen.location);
        Ok(Top::new(chosen, with_pins.remove(0).1, &evidence, caveats))
    }
}

fn left_out_caveat(outline: &UnitOutline, error: &Error) -> String {
    let message = error.located_message();
    let cause: Vec<_> = message.lines().take(2).map(str::trim).collect();
    format!(
        "`{}` was left out and is not judged: {}",
        outline.name,
        cause.join(" ")
    )
}
