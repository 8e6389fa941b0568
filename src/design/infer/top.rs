//! Which unit is the top: the outermost one that drives an LCD.

use super::Inference;
use super::graph::Graph;
use super::names::{self, Name};
use super::pins::{self, BUNDLED_LCD};
use crate::design::sources::Standing;
use crate::design::{Design, Direction, Error, Flags, Language, Outline, PinTarget, Sources, list};

/// The most units that are elaborated in the search.
const MAX_TRIES: usize = 24;

/// Turns one top into a design.
pub trait FrontEnd {
    /// The inner error says why this top cannot run, where another might. The outer one ends the search.
    fn elaborate(&mut self, sources: &mut Sources, top: &Outline) -> Result<Result<Design, Error>, Error>;
}

pub struct Top {
    pub outline: Outline,
    pub design: Design,
    pub inference: Inference,
    pub caveats: Vec<String>,
}

struct Search<'a, F> {
    sources: &'a mut Sources,
    outlines: &'a [Outline],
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
    let mut search = Search { sources, outlines, flags, front_end };
    if outlines.is_empty() {
        return Err(Error::new(
            "the sources hold no module or entity",
            "check that they are the design's files, and are saved",
        ));
    }
    let stated = flags.top.clone().map(|name| (name, "--top".to_owned())).or_else(|| {
        let project = search.sources.projects.iter().find(|project| project.named)?;
        let known = |name: &String| outlines.iter().any(|outline| outline.name.eq_ignore_ascii_case(name));
        Some((project.top.clone().filter(known)?, project.path.display().to_string()))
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
    fn named(&mut self, name: &str, evidence: &str, language: Option<Language>) -> Result<Top, Error> {
        let mut choices: Vec<&Outline> =
            self.outlines.iter().filter(|outline| outline.name.eq_ignore_ascii_case(name)).collect();
        narrow(&mut choices, |outline| Some(outline.language) == language);
        narrow(&mut choices, |outline| outline.language.same_name(&outline.name, name));
        self.keep_likeliest(&mut choices);
        match choices[..] {
            [] => {
                let names: Vec<&str> = self.outlines.iter().map(|outline| outline.name.as_str()).collect();
                Err(Error::unknown_name(name, "a module or entity in the sources", &names).at("--top"))
            }
            [outline] => Ok(Self::top(outline, self.elaborate(outline)??, evidence, Vec::new())),
            _ => Err(self.rivals(&choices)),
        }
    }

    fn infer(&mut self, pool: &[&'a Outline]) -> Result<Top, Error> {
        let is_below = |outline: &Outline, ported: bool| {
            pool.iter().any(|parent| {
                (parent.has_ports || !ported)
                    && parent.name != outline.name
                    && self
                        .children(parent)
                        .iter()
                        .any(|child| child.name == outline.name && child.language == outline.language)
            })
        };
        let (mut benches, mut roots): (Vec<&Outline>, Vec<&Outline>) =
            pool.iter().filter(|outline| !is_below(outline, outline.has_ports)).partition(|outline| !outline.has_ports);
        narrow(&mut roots, |outline| self.speaks_of_an_lcd(outline));
        narrow(&mut benches, |outline| self.speaks_of_an_lcd(outline));

        let mut asked_for = benches.clone();
        asked_for.retain(|bench| {
            self.standing(bench) == Standing::Named || self.holds_bundled_lcd(bench) || self.children(bench).len() > 1
        });
        let mut trials = self.try_all(&asked_for)?;
        let holds_lcd = |design: &Design| design.units.iter().any(pins::is_lcd);
        trials.fitting.retain(|(bench, design)| holds_lcd(design) || self.standing(bench) == Standing::Named);
        if !trials.fitting.is_empty() {
            let why = if holds_lcd(&trials.fitting[0].1) {
                "a testbench that holds an LCD"
            } else {
                "a testbench among the files named"
            };
            return self.settle(trials.fitting, why, Vec::new());
        }
        if let Some((bench, error)) = trials
            .broken
            .into_iter()
            .find(|(bench, _)| self.holds_bundled_lcd(bench) || self.standing(bench) == Standing::Named)
        {
            let help = format!(
                "{}; or leave out the testbench `{}` by choosing the design with --top",
                error.help, bench.name
            );
            return Err(Error { help, ..error });
        }

        let trials = self.try_all(&roots)?;
        let mut broken = trials.broken;
        narrow(&mut broken, |(outline, _)| self.is_project_top(outline));
        let stated_is_broken = broken.first().is_some_and(|(outline, _)| self.is_project_top(outline));
        if !trials.fitting.is_empty()
            && (!stated_is_broken || trials.fitting.iter().any(|(outline, _)| self.is_project_top(outline)))
        {
            broken.retain(|(outline, _)| self.speaks_of_an_lcd(outline) && self.standing(outline) != Standing::Spare);
            let caveats = broken.iter().map(|(outline, error)| passed_over(outline, error)).collect();
            let beside = benches.first().map_or(String::new(), |bench| format!(", not the testbench `{}`", bench.name));
            return self.settle(trials.fitting, &format!("the outermost unit with LCD pins{beside}"), caveats);
        }
        if let Some((outline, error)) = broken.into_iter().next() {
            return self.below_broken(outline, error);
        }
        // The driver's signals may reach no port but in a testbench, or the testbench may be all there is.
        let of_benches = self.try_all(&benches)?;
        if !of_benches.fitting.is_empty() {
            return self.settle(of_benches.fitting, "a testbench, and no other unit has LCD pins", Vec::new());
        }
        let mut misses: Vec<_> =
            trials.pinless.into_iter().chain(of_benches.broken).chain(of_benches.pinless).collect();
        narrow(&mut misses, |(outline, _)| self.is_project_top(outline));
        misses.sort_by_key(|(outline, _)| (!outline.has_ports, std::cmp::Reverse(self.family(outline).len())));
        let others = list(misses.iter().skip(1).map(|(outline, _)| format!("`{}`", outline.name)));
        let circular = || Error::new("every unit is instantiated by another", "choose one with --top");
        let error = misses.into_iter().next().map_or_else(circular, |(_, error)| error);
        let help = if others.is_empty() {
            error.help
        } else {
            format!("{}. If the top is among {others}, give --top", error.help)
        };
        Err(Error { help, message: error.message })
    }

    /// A driver that runs by itself can be judged without the top above it.
    fn below_broken(&mut self, outline: &'a Outline, error: Error) -> Result<Top, Error> {
        let mut level = self.children(outline);
        let mut working = Vec::new();
        for _ in 0..3 {
            level.retain(|child| self.speaks_of_an_lcd(child));
            let trials = self.try_all(&level)?;
            working.extend(trials.fitting);
            level = trials.broken.iter().flat_map(|(child, _)| self.children(child)).collect();
        }
        let is_fed = |design: &Design| {
            design.top().ports().any(|port| port.direction == Some(Direction::Input) && port.width() > 1)
        };
        // A top that the user or the project names is what they want judged.
        let may_descend = !self.is_project_top(outline) && self.mixed_child(outline).is_none();
        match &working[..] {
            [(_, design)] if may_descend && !is_fed(design) => {
                let why = format!("the outermost unit with LCD pins below `{}`", outline.name);
                self.settle(working, &why, vec![passed_over(outline, &error)])
            }
            [(inner, _), ..] => Err(Error {
                help: format!("{}; or judge the driver alone with --top {}", error.help, inner.name),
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

    fn elaborate(&mut self, outline: &Outline) -> Result<Result<Design, Error>, Error> {
        let Some((parent, child)) = self.mixed_child(outline) else {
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

    fn settle(&self, mut fitting: Vec<(&'a Outline, Design)>, why: &str, caveats: Vec<String>) -> Result<Top, Error> {
        let all: Vec<&Outline> = fitting.iter().map(|(outline, _)| *outline).collect();
        let mut choices = all.clone();
        self.keep_likeliest(&mut choices);
        let [chosen] = choices[..] else { return Err(self.rivals(&choices)) };
        let project = self.sources.projects.iter().find(|project| project.has_top(&chosen.name, chosen.place.file));
        let mut evidence = project.map_or(why.into(), |project| project.path.display().to_string());
        let others: Vec<_> =
            all.iter().filter(|other| other.name != chosen.name).map(|other| format!("`{}`", other.name)).collect();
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
    fn keep_likeliest(&self, choices: &mut Vec<&Outline>) {
        narrow(choices, |outline| self.standing(outline) == Standing::Named);
        narrow(choices, |outline| self.is_project_top(outline));
        narrow(choices, |outline| self.standing(outline) == Standing::Listed);
        narrow(choices, |outline| self.standing(outline) != Standing::Spare);
        let text = |outline: &Outline| &self.sources.file(outline.place.file).text;
        let is_copy = |one: &Outline, other: &Outline| {
            let (own, others) = (self.family(one), self.family(other));
            one.name == other.name && own.iter().map(|unit| text(unit)).eq(others.iter().map(|unit| text(unit)))
        };
        let all = choices.clone();
        choices.retain(|&one| !all.iter().any(|other| other.place.file < one.place.file && is_copy(one, other)));
    }

    fn rivals(&self, choices: &[&Outline]) -> Error {
        let described =
            choices.iter().map(|outline| format!("`{}` ({})", outline.name, self.sources.describe(outline.place)));
        let same_name = choices.iter().all(|outline| outline.name.eq_ignore_ascii_case(&choices[0].name));
        let help = match choices.iter().any(|outline| outline.language != choices[0].language) {
            true if same_name => {
                "choose a language with --sim verilator or --sim ghdl, or name the files of one".into()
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
        self.sources.projects.iter().any(|project| project.has_top(&outline.name, outline.place.file))
    }

    fn holds_bundled_lcd(&self, outline: &Outline) -> bool {
        self.family(outline).iter().flat_map(|unit| &unit.children).any(|name| name.eq_ignore_ascii_case(BUNDLED_LCD))
    }

    /// For each name that it instantiates, the nearest definition, in its own language if there is one.
    fn children(&self, parent: &Outline) -> Vec<&'a Outline> {
        let child = |name: &String| {
            let fits = |outline: &&Outline| {
                parent.language.same_name(&outline.name, name) || outline.language.same_name(&outline.name, name)
            };
            let distance = |outline: &&Outline| {
                (outline.language != parent.language, self.sources.distance(parent.place.file, outline.place.file))
            };
            self.outlines.iter().filter(fits).min_by_key(distance)
        };
        let mut names = parent.children.clone();
        names.sort();
        names.dedup();
        names.iter().filter_map(child).collect()
    }

    /// `outline` and all below it.
    fn family<'b>(&self, outline: &'b Outline) -> Vec<&'b Outline>
    where
        'a: 'b,
    {
        let mut family = vec![outline];
        let mut next = 0;
        while let Some(&member) = family.get(next) {
            let new: Vec<_> = self
                .children(member)
                .into_iter()
                .filter(|child| family.iter().all(|known| !std::ptr::eq(*known, *child)))
                .collect();
            family.extend(new);
            next += 1;
        }
        family
    }

    fn mixed_child<'b>(&self, outline: &'b Outline) -> Option<(&'b Outline, &'b Outline)>
    where
        'a: 'b,
    {
        let foreign = |parent: &'b Outline| {
            let is_foreign =
                |child: &&Outline| child.language != parent.language && !child.name.eq_ignore_ascii_case(BUNDLED_LCD);
            Some((parent, self.children(parent).into_iter().find(is_foreign)?))
        };
        self.family(outline).into_iter().find_map(foreign)
    }

    /// A cheap test that spares elaborating every adder and counter in a course's folder.
    fn speaks_of_an_lcd(&self, outline: &Outline) -> bool {
        let flagged: Vec<&str> = self
            .flags
            .pins
            .iter()
            .flat_map(|flag| &flag.targets)
            .filter_map(|target| match target {
                PinTarget::Net(selection) => selection.name.rsplit('.').next(),
                PinTarget::Tied(_) => None,
            })
            .collect();
        let telling = |word: &str| {
            let lower = word.to_lowercase();
            let may_be_rs = ["rs", "sel", "lcd"].iter().any(|part| lower.contains(part));
            flagged.iter().any(|name| name.eq_ignore_ascii_case(word))
                || (may_be_rs && Name::new(word).fit(names::REGISTER_SELECT).is_some())
        };
        let words = |unit: &&Outline| {
            self.sources.file(unit.place.file).text.split(|c: char| !c.is_alphanumeric() && c != '_').any(telling)
        };
        self.family(outline).iter().any(words)
    }
}

fn passed_over(outline: &Outline, error: &Error) -> String {
    let cause = error.message.lines().take(2).map(str::trim).collect::<Vec<_>>().join(" ");
    format!("`{}` was left out and is not judged: {cause}", outline.name)
}
