//! The search where nobody has named the top: tries the outermost units, and weighs those that work
//! against those that do not.

use std::cmp::Reverse;

use super::left_out::{alone_help, left_out_caveat, left_out_error};
use super::purpose::Purpose;
use super::ranking::prefer;
use super::submitted::only_a_testbench;
use super::{MAX_TRIES, Top, TopSearch, TriedUnits};
use crate::circuit::{Design, UnitOutline};
use crate::error::{Error, ErrorKind, list};
use crate::infer::pins;
use crate::infer::side::{BusSide, PortRole};
use crate::project::FileOrigin;

/// How many levels below a broken top a working driver is looked for.
const MAX_DESCENT: usize = 3;

impl<'a> TopSearch<'a> {
    pub(super) fn infer(&mut self, pool: &[&'a UnitOutline]) -> Result<Top, Error> {
        let (mut benches, mut roots) = self.units.outermost(pool);
        let inner_tops: Vec<_> = pool
            .iter()
            .filter(|unit| unit.has_ports && self.ranking().is_project_top(unit))
            .filter(|unit| roots.iter().all(|root| root.location != unit.location))
            .collect();
        roots.extend(inner_tops);
        prefer(&mut benches, |outline| self.units.mentions_an_lcd(outline));
        let first_bench = benches.first().copied();
        benches.retain(|bench| !self.is_unwanted_testbench(bench));
        if let Some(top) = self.wanted_testbench(&benches)? {
            return Ok(top);
        }

        let mut tried = self.try_roots(roots)?;
        if let Some(top) = self.inside_wrappers(pool, &tried)? {
            return Ok(top);
        }
        let ranking = self.ranking();
        let mut working: Vec<_> = tried.with_pins.iter().map(|(unit, _)| *unit).collect();
        ranking.keep_likeliest(&mut working);
        let blocks_all = |pinless: &'a UnitOutline| {
            let is_a_top = ranking.is_project_top(pinless) && self.units.mentions_an_lcd(pinless);
            let mut others = working.iter();
            (is_a_top || !working.is_empty())
                && others.all(|other| ranking.blocks_without_pins(pinless, other))
        };
        let mut pinless = tried.without_pins.iter();
        if let Some(index) = pinless.position(|(unit, _)| blocks_all(unit)) {
            let (_, error) = tried.without_pins.swap_remove(index);
            return Err(error.with_more_help(&other_top_help(&working)));
        }

        tried.broken.sort_by_key(|(outline, _)| {
            let weight = Purpose::of_name(&outline.name).weight();
            let is_unrelated = !ranking.seems_to_drive_an_lcd(outline);
            (is_unrelated, ranking.claim(outline), Reverse(weight))
        });
        let mut broken = tried.broken.iter();
        let blocker =
            broken.position(|(unit, _)| working.iter().all(|other| ranking.blocks(unit, other)));
        if let Some(index) = blocker {
            let (outline, error) = tried.broken.swap_remove(index);
            working.retain(|other| {
                other.name != outline.name && !self.units.seems_to_hold(outline, other)
            });
            let is_plainly_top =
                ranking.is_project_top(outline) || Purpose::of_name(&outline.name) == Purpose::Top;
            if working.len() > 1 && !is_plainly_top {
                working.push(outline);
                return Err(ranking.ambiguous(&working));
            }
            return self.below_broken(outline, error.with_more_help(&other_top_help(&working)));
        }
        if !working.is_empty() {
            let caveats = self.broken_rivals(&tried.with_pins, &tried.broken);
            let mut why = String::from("the outermost unit with LCD pins");
            if let Some(bench) = first_bench {
                why += &format!(", not the testbench `{}`", bench.name);
            }
            let roots = tried.roots();
            let top = self.choose_among(tried.with_pins, &why, caveats)?;
            return self.review(top, &roots);
        }

        // The driver's signals may reach no port but in a testbench, or the testbench may be all
        // there is.
        let tried_benches = self.try_all(&benches)?;
        if !tried_benches.with_pins.is_empty() {
            let why = "a testbench, and no other unit has LCD pins";
            return self.choose_among(tried_benches.with_pins, why, Vec::new());
        }
        let mut failures = tried.without_pins;
        failures.extend(tried_benches.broken);
        failures.extend(tried_benches.without_pins);
        match first_bench {
            Some(bench) if benches.is_empty() => Err(only_a_testbench(bench)),
            _ => Err(self.likeliest_failure(failures)),
        }
    }

    /// Tries the `roots` that name an LCD's pins, and the others that would still be the top if
    /// they turned out to be broken.
    fn try_roots(&mut self, mut roots: Vec<&'a UnitOutline>) -> Result<TriedUnits<'a>, Error> {
        let mut others = roots.clone();
        prefer(&mut roots, |outline| self.units.mentions_an_lcd(outline));
        let mut tried = self.try_all(&roots)?;

        let ranking = self.ranking();
        others.retain(|&outline| {
            let mut working = tried.with_pins.iter();
            roots.iter().all(|root| !std::ptr::eq(*root, outline))
                && (ranking.seems_to_drive_an_lcd(outline)
                    || working.any(|(other, _)| ranking.blocks(outline, other)))
        });
        others.sort_by_key(|outline| ranking.claim(outline));
        others.truncate(MAX_TRIES);
        let others = self.try_all(&others)?;
        tried.with_pins.extend(others.with_pins);
        tried.broken.extend(others.broken);
        tried.without_pins.extend(others.without_pins);
        Ok(tried)
    }

    /// Searches again without the units that have ports and yet only wrap the design, as a
    /// testbench does. `None` if there are none.
    fn inside_wrappers(
        &mut self,
        pool: &[&'a UnitOutline],
        tried: &TriedUnits<'a>,
    ) -> Result<Option<Top>, Error> {
        let mut wrappers = Vec::new();
        for (outline, design) in &tried.with_pins {
            if self.is_unwanted_wrapper(outline, design) {
                wrappers.push(*outline);
            }
        }
        for (outline, _) in &tried.without_pins {
            if Purpose::of_name(&outline.name) == Purpose::Testbench
                && self.is_unwanted_testbench(outline)
            {
                wrappers.push(*outline);
            }
        }
        let working: Vec<_> = tried.with_pins.iter().map(|(unit, _)| *unit).collect();
        let mut broken = Vec::new();
        for (outline, error) in &tried.broken {
            let is_the_teachers = self.flags.submission.is_some() && !self.is_submitted(outline);
            if !is_the_teachers && self.ranking().only_wraps_the_design(outline, &working) {
                wrappers.push(*outline);
                broken.push((outline, error));
            }
        }
        if wrappers.is_empty() {
            return Ok(None);
        }
        let mut pool = pool.to_vec();
        pool.retain(|unit| wrappers.iter().all(|other| !std::ptr::eq(*unit, *other)));
        let mut top = self.infer(&pool)?;
        for (outline, error) in broken {
            // A driver that waits for its text is no design, so the unit around it was the top.
            let is_top = Purpose::of_name(&top.outline.name) == Purpose::Top
                || self.ranking().is_project_top(&top.outline);
            if !is_top
                && Purpose::of_name(&outline.name) != Purpose::Testbench
                && self.units.seems_to_hold(outline, &top.outline)
                && self.needs_data(&top.design)
            {
                return Err(error.clone().with_more_help(&alone_help(&top.outline)));
            }
            top.caveats.push(left_out_caveat(outline, error));
        }
        Ok(Some(top))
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

    /// A driver that runs by itself is shown without the broken top above it, but gets no verdict.
    fn below_broken(&mut self, outline: &'a UnitOutline, error: Error) -> Result<Top, Error> {
        let mut level = self.units.apparent_children(outline).to_vec();
        let mut working = Vec::new();
        for _ in 0..MAX_DESCENT {
            level.retain(|child| {
                self.units.mentions_an_lcd(child) || self.ranking().seems_to_drive_an_lcd(child)
            });
            let tried = self.try_all(&level)?;
            working.extend(tried.with_pins);
            level = tried
                .broken
                .iter()
                .flat_map(|(child, _)| self.units.apparent_children(child))
                .copied()
                .collect();
        }
        // A top that the user or the project names is what they want judged.
        let may_descend = !self.ranking().is_project_top(outline)
            && self.ranking().origin(outline) != FileOrigin::Named;
        match &working[..] {
            [(_, design)] if may_descend && !self.needs_data(design) => {
                let why = format!("the outermost unit with LCD pins below `{}`", outline.name);
                let caveats = vec![left_out_caveat(outline, &error)];
                let mut top = self.choose_among(working, &why, caveats)?;
                top.left_out = Some(left_out_error(&outline.name, &top.outline, error));
                Ok(top)
            }
            [(inner, _), ..] => Err(error.with_more_help(&alone_help(inner))),
            [] => Err(error),
        }
    }

    /// Whether the design takes a vector, such as the text to show, from the level above.
    pub(super) fn needs_data(&self, design: &Design) -> bool {
        design
            .top()
            .ports()
            .any(|port| self.side.role_of(port) == Some(PortRole::Other) && port.width() > 1)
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

/// More help for an error that kept the units in `working` from being judged.
fn other_top_help(working: &[&UnitOutline]) -> String {
    match working.first() {
        Some(other) => format!("; if `{0}` is the top, give --top {0}", other.name),
        None => String::new(),
    }
}
