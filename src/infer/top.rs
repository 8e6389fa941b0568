//! Which unit is the top: the outermost one that drives an LCD.

use super::catalogue::Catalogue;
use super::graph::Graph;
use super::pins;
use crate::check::Inference;
use crate::circuit::{Design, Direction, Language, Outline};
use crate::error::{Error, list};
use crate::flags::Flags;
use crate::project::{Sources, Standing};

/// The most units that are elaborated in the search.
const MAX_TRIES: usize = 24;

/// Turns one top into a design.
pub trait FrontEnd {
    /// The inner error says why this top cannot run, where another might. The outer one ends the search.
    fn elaborate(
        &mut self,
        sources: &mut Sources,
        top: &Outline,
    ) -> Result<Result<Design, Error>, Error>;
}

pub struct Top {
    pub outline: Outline,
    pub design: Design,
    pub inference: Inference,
    pub caveats: Vec<String>,
}

struct Search<'a, F> {
    sources: &'a mut Sources,
    units: Catalogue<'a>,
    flags: &'a Flags,
    front_end: &'a mut F,
}

/// What became of the units that were tried.
#[derive(Default)]
struct Trials<'a> {
    fitting: Vec<(&'a Outline, Design)>,
    broken: Vec<(&'a Outline, Error)>,
    pinless: Vec<(&'a Outline, Error)>,
}

/// `language` is set if the user chose a simulator, and settles between twins.
pub fn choose<F: FrontEnd>(
    sources: &mut Sources,
    outlines: &[Outline],
    flags: &Flags,
    language: Option<Language>,
    front_end: &mut F,
) -> Result<Top, Error> {
    let mut pool: Vec<&Outline> = outlines.iter().collect();
    if flags.top.is_none() {
        narrow(&mut pool, |outline| Some(outline.language) == language);
    }
    let mut search = Search {
        units: Catalogue::new(sources, outlines, flags),
        sources,
        flags,
        front_end,
    };
    if outlines.is_empty() {
        return Err(Error::new(
            "the sources hold no module or entity",
            "check that they are the design's files, and are saved",
        ));
    }
    let stated = flags
        .top
        .clone()
        .map(|name| (name, "--top".to_owned()))
        .or_else(|| {
            let project = search
                .sources
                .projects
                .iter()
                .find(|project| project.named)?;
            let known = |name: &String| {
                outlines
                    .iter()
                    .any(|outline| outline.name.eq_ignore_ascii_case(name))
            };
            Some((
                project.top.clone().filter(known)?,
                project.path.display().to_string(),
            ))
        });
    match stated {
        Some((name, evidence)) => search.named(&name, &evidence, language),
        None => search.infer(&pool),
    }
}

/// Keeps those that pass `test`, if any do.
fn narrow<T>(items: &mut Vec<T>, test: impl Fn(&T) -> bool) {
    if items.iter().any(&test) {
        items.retain(test);
    }
}

impl<'a, F: FrontEnd> Search<'a, F> {
    fn named(
        &mut self,
        name: &str,
        evidence: &str,
        language: Option<Language>,
    ) -> Result<Top, Error> {
        let mut choices: Vec<&Outline> = self
            .units
            .outlines
            .iter()
            .filter(|outline| outline.name.eq_ignore_ascii_case(name))
            .collect();
        narrow(&mut choices, |outline| Some(outline.language) == language);
        narrow(&mut choices, |outline| {
            outline.language.same_name(&outline.name, name)
        });
        self.keep_likeliest(&mut choices);
        match choices[..] {
            [] => {
                let names: Vec<&str> = self
                    .units
                    .outlines
                    .iter()
                    .map(|outline| outline.name.as_str())
                    .collect();
                Err(
                    Error::unknown_name(name, "a module or entity in the sources", &names)
                        .at("--top"),
                )
            }
            [outline] => Ok(Self::top(
                outline,
                self.elaborate(outline)??,
                evidence,
                Vec::new(),
            )),
            _ => Err(self.rivals(&choices)),
        }
    }

    fn infer(&mut self, pool: &[&'a Outline]) -> Result<Top, Error> {
        let (mut benches, mut roots) = self.units.outermost(pool);
        let inner_tops = pool.iter().filter(|unit| {
            unit.has_ports
                && self.is_project_top(unit)
                && roots.iter().all(|root| root.place != unit.place)
        });
        roots.extend(inner_tops.collect::<Vec<_>>());
        narrow(&mut roots, |outline| self.units.speaks_of_an_lcd(outline));
        narrow(&mut benches, |outline| self.units.speaks_of_an_lcd(outline));
        if let Some(top) = self.wanted_testbench(&benches)? {
            return Ok(top);
        }

        let Trials {
            fitting,
            mut broken,
            pinless,
        } = self.try_all(&roots)?;
        // A slip in the design must not hand the verdict to an older one beside it.
        let claim = |outline: &Outline| (!self.is_project_top(outline), self.standing(outline));
        let outranks = |outline: &'a Outline| {
            self.units.speaks_of_an_lcd(outline)
                && fitting.iter().all(|(other, _)| {
                    claim(outline) < claim(other)
                        || (claim(outline) == claim(other) && outline.name == other.name)
                })
        };
        let is_outranked = pinless
            .iter()
            .any(|(outline, _)| self.is_project_top(outline) && outranks(outline));
        broken.sort_by_key(|(outline, _)| (!self.units.speaks_of_an_lcd(outline), claim(outline)));
        if !fitting.is_empty()
            && !is_outranked
            && !broken.iter().any(|(outline, _)| outranks(outline))
        {
            // A project has already said that the others are not the design.
            let is_stated = fitting
                .iter()
                .any(|(outline, _)| self.is_project_top(outline));
            broken.retain(|(outline, _)| {
                let is_rival = !is_stated || self.is_project_top(outline);
                is_rival
                    && self.units.speaks_of_an_lcd(outline)
                    && self.standing(outline) != Standing::Spare
            });
            let caveats = broken
                .iter()
                .map(|(outline, error)| passed_over(outline, error))
                .collect();
            let beside = benches.first().map_or(String::new(), |bench| {
                format!(", not the testbench `{}`", bench.name)
            });
            return self.settle(
                fitting,
                &format!("the outermost unit with LCD pins{beside}"),
                caveats,
            );
        }
        if let Some((outline, error)) = broken.into_iter().next().filter(|_| !is_outranked) {
            return self.below_broken(outline, error);
        }
        // The driver's signals may reach no port but in a testbench, or the testbench may be all there is.
        let of_benches = self.try_all(&benches)?;
        if !of_benches.fitting.is_empty() && !is_outranked {
            return self.settle(
                of_benches.fitting,
                "a testbench, and no other unit has LCD pins",
                Vec::new(),
            );
        }
        Err(self.likeliest_miss(
            pinless
                .into_iter()
                .chain(of_benches.broken)
                .chain(of_benches.pinless)
                .collect(),
        ))
    }

    /// A testbench is the top if it holds an LCD, or if the user named its file and gave no flag that is for a design.
    fn wanted_testbench(&mut self, benches: &[&'a Outline]) -> Result<Option<Top>, Error> {
        let Flags {
            clock, reset, sets, ..
        } = self.flags;
        if clock.is_some() || reset.is_some() || !sets.is_empty() {
            return Ok(None);
        }
        let mut benches = benches.to_vec();
        benches.retain(|bench| self.is_asked_for(bench) || self.units.children(bench).len() > 1);
        let Trials {
            mut fitting,
            broken,
            ..
        } = self.try_all(&benches)?;
        let holds_lcd = |design: &Design| design.units.iter().any(pins::is_lcd);
        fitting.retain(|(bench, design)| holds_lcd(design) || self.is_asked_for(bench));
        if let Some((_, design)) = fitting.first() {
            let why = if holds_lcd(design) {
                "a testbench that holds an LCD"
            } else {
                "a testbench among the files named"
            };
            return self.settle(fitting, why, Vec::new()).map(Some);
        }
        let Some((bench, error)) = broken
            .into_iter()
            .find(|(bench, _)| self.is_asked_for(bench))
        else {
            return Ok(None);
        };
        let help = format!(
            "{}; or leave out the testbench `{}` by choosing the design with --top",
            error.help, bench.name
        );
        Err(Error { help, ..error })
    }

    fn is_asked_for(&self, bench: &'a Outline) -> bool {
        self.standing(bench) == Standing::Named || self.units.holds_bundled_lcd(bench)
    }

    /// Nothing fits, so this is the error of the unit that is most like a top.
    fn likeliest_miss(&self, mut misses: Vec<(&'a Outline, Error)>) -> Error {
        narrow(&mut misses, |(outline, _)| self.is_project_top(outline));
        misses.sort_by_key(|(outline, _)| {
            (
                !outline.has_ports,
                std::cmp::Reverse(self.units.family(outline).len()),
            )
        });
        let others = list(
            misses
                .iter()
                .skip(1)
                .map(|(outline, _)| format!("`{}`", outline.name)),
        );
        match misses.into_iter().next() {
            None => Error::new(
                "every unit is instantiated by another",
                "choose one with --top",
            ),
            Some((_, error)) if others.is_empty() => error,
            Some((_, error)) => Error {
                help: format!("{}. If the top is among {others}, give --top", error.help),
                ..error
            },
        }
    }

    /// A driver that runs by itself can be judged without the top above it.
    fn below_broken(&mut self, outline: &'a Outline, error: Error) -> Result<Top, Error> {
        let mut level = self.units.children(outline).to_vec();
        let mut working = Vec::new();
        for _ in 0..3 {
            level.retain(|child| self.units.speaks_of_an_lcd(child));
            let trials = self.try_all(&level)?;
            working.extend(trials.fitting);
            level = trials
                .broken
                .iter()
                .flat_map(|(child, _)| self.units.children(child))
                .copied()
                .collect();
        }
        let is_fed = |design: &Design| {
            design
                .top()
                .ports()
                .any(|port| port.direction == Some(Direction::Input) && port.width() > 1)
        };
        // A top that the user or the project names is what they want judged.
        let may_descend = !self.is_project_top(outline)
            && self.standing(outline) != Standing::Named
            && self.units.mix(outline).is_none();
        match &working[..] {
            [(_, design)] if may_descend && !is_fed(design) => {
                let why = format!("the outermost unit with LCD pins below `{}`", outline.name);
                self.settle(working, &why, vec![passed_over(outline, &error)])
            }
            [(inner, _), ..] => Err(Error {
                help: format!(
                    "{}; or judge the driver alone with --top {}",
                    error.help, inner.name
                ),
                ..error
            }),
            [] => Err(error),
        }
    }

    fn try_all(&mut self, outlines: &[&'a Outline]) -> Result<Trials<'a>, Error> {
        let mut outlines = outlines.to_vec();
        if outlines.len() > MAX_TRIES {
            self.keep_likeliest(&mut outlines);
        }
        if outlines.len() > MAX_TRIES {
            return Err(self.rivals(&outlines));
        }
        let mut trials = Trials::default();
        for outline in outlines {
            match self.elaborate(outline)? {
                Err(error) => trials.broken.push((outline, error)),
                Ok(design) => match pins::infer(&Graph::new(&design), &self.flags.pins).map(drop) {
                    Ok(()) => trials.fitting.push((outline, design)),
                    Err(error) => trials.pinless.push((outline, error)),
                },
            }
        }
        Ok(trials)
    }

    fn elaborate(&mut self, outline: &'a Outline) -> Result<Result<Design, Error>, Error> {
        let Some((parent, child)) = self.units.mix(outline) else {
            return self.front_end.elaborate(self.sources, outline);
        };
        Ok(Err(Error::new(
            format!(
                "the design mixes languages: {} `{}` ({}) instantiates {} `{}` ({})",
                parent.language,
                parent.name,
                self.sources.describe(parent.place),
                child.language,
                child.name,
                self.sources.describe(child.place),
            ),
            "each simulator reads one language, so write the LCD's side of the design in one",
        )))
    }

    fn settle(
        &self,
        mut fitting: Vec<(&'a Outline, Design)>,
        why: &str,
        caveats: Vec<String>,
    ) -> Result<Top, Error> {
        let all: Vec<&Outline> = fitting.iter().map(|(outline, _)| *outline).collect();
        let mut choices = all.clone();
        self.keep_likeliest(&mut choices);
        let [chosen] = choices[..] else {
            return Err(self.rivals(&choices));
        };
        let project = self
            .sources
            .projects
            .iter()
            .find(|project| project.has_top(&chosen.name, chosen.place.file));
        let mut evidence = project.map_or(why.into(), |project| project.path.display().to_string());
        let others: Vec<_> = all
            .iter()
            .filter(|other| other.name != chosen.name)
            .map(|other| format!("`{}`", other.name))
            .collect();
        if !others.is_empty() {
            evidence += &format!("; {} would fit too", list(others));
        }
        fitting.retain(|(outline, _)| outline.place == chosen.place);
        Ok(Self::top(chosen, fitting.remove(0).1, &evidence, caveats))
    }

    fn top(outline: &Outline, design: Design, evidence: &str, caveats: Vec<String>) -> Top {
        Top {
            inference: Inference::new("top", &outline.name, evidence, "--top"),
            outline: outline.clone(),
            design,
            caveats,
        }
    }

    /// Drops those that the user's naming or projects speak against, and plain copies.
    fn keep_likeliest(&self, choices: &mut Vec<&'a Outline>) {
        narrow(choices, |outline| self.standing(outline) == Standing::Named);
        narrow(choices, |outline| self.is_project_top(outline));
        narrow(choices, |outline| {
            self.standing(outline) == Standing::Listed
        });
        narrow(choices, |outline| self.standing(outline) != Standing::Spare);
        // Students keep a project for each part as well as one for the whole.
        let parts: Vec<&Outline> = choices
            .iter()
            .flat_map(|whole| self.units.family(whole).split_off(1))
            .collect();
        narrow(choices, |outline| {
            parts.iter().all(|part| part.place != outline.place)
        });
        let text = |outline: &Outline| &self.sources.file(outline.place.file).text;
        let is_copy = |one: &'a Outline, other: &'a Outline| {
            let texts = |outline| self.units.family(outline).into_iter().map(text);
            one.name == other.name && texts(one).eq(texts(other))
        };
        let all = choices.clone();
        choices.retain(|&one| {
            !all.iter()
                .any(|other| other.place.file < one.place.file && is_copy(one, other))
        });
    }

    fn rivals(&self, choices: &[&Outline]) -> Error {
        let described = choices.iter().map(|outline| {
            format!(
                "`{}` ({})",
                outline.name,
                self.sources.describe(outline.place)
            )
        });
        let same_name = choices
            .iter()
            .all(|outline| outline.name.eq_ignore_ascii_case(&choices[0].name));
        let help = match choices
            .iter()
            .any(|outline| outline.language != choices[0].language)
        {
            true if same_name => {
                "choose a language with --sim verilator or --sim ghdl, or name the files of one"
                    .into()
            }
            false if same_name => "name the folder or the files of just one".into(),
            _ => format!("choose with --top, as in --top {}", choices[0].name),
        };
        Error::new(format!("{} could each be the top", list(described)), help)
    }

    fn standing(&self, outline: &Outline) -> Standing {
        self.sources.file(outline.place.file).standing
    }

    fn is_project_top(&self, outline: &Outline) -> bool {
        self.sources
            .projects
            .iter()
            .any(|project| project.has_top(&outline.name, outline.place.file))
    }
}

fn passed_over(outline: &Outline, error: &Error) -> String {
    let cause = error
        .message
        .lines()
        .take(2)
        .map(str::trim)
        .collect::<Vec<_>>()
        .join(" ");
    format!("`{}` was left out and is not judged: {cause}", outline.name)
}
