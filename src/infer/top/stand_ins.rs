//! Keeps a simulation's wrapper or a course's example from being judged in place of the design.
//!
//! A name is no proof, so `lcdsim run` mostly gives a caveat where grading gives no verdict.

use super::left_out::left_out_caveat;
use super::purpose::{Purpose, is_named_for_simulation, is_sample_beside};
use super::{Top, TopSearch, TriedUnits};
use crate::circuit::{ConstantValue, Design, UnitOutline};
use crate::error::Error;
use crate::project::FileOrigin;

/// A root that was tried, and why it cannot run if it cannot.
pub(super) type TriedRoot<'a> = (&'a UnitOutline, Option<Error>);

impl<'a> TriedUnits<'a> {
    pub(super) fn roots(&self) -> Vec<TriedRoot<'a>> {
        let working = self.with_pins.iter().map(|(unit, _)| (*unit, None));
        let others = self.broken.iter().chain(&self.without_pins);
        working
            .chain(others.map(|(unit, error)| (*unit, Some(error.clone()))))
            .collect()
    }
}

impl<'a> TopSearch<'a> {
    /// Reviews the `top` that was chosen among `roots`.
    pub(super) fn review(&mut self, mut top: Top, roots: &[TriedRoot<'a>]) -> Result<Top, Error> {
        let mut units = roots.iter().map(|(unit, _)| *unit);
        let Some(chosen) = units.find(|unit| unit.location == top.outline.location) else {
            return Ok(top);
        };
        let is_graded = self.is_submitted(chosen);
        for (rival, error) in roots {
            if !self.is_rival(rival, chosen, error.is_some()) {
                continue;
            }
            let doubt = match error {
                Some(error) => left_out_caveat(rival, error),
                None => format!("`{}` has LCD pins too, and is not judged", rival.name),
            };
            if is_graded && self.is_submitted(rival) {
                return Err(Error::new(
                    format!(
                        "`{}` may not be the submission's design: {doubt}",
                        chosen.name
                    ),
                    "hand in one design, or name it with the suite's `top` key",
                ));
            }
            if !top.caveats.contains(&doubt) && is_sample_beside(chosen, rival, self.sources) {
                top.caveats.push(doubt);
            }
        }
        let is_stated = self.ranking().is_project_top(chosen)
            || (!is_graded && self.ranking().origin(chosen) == FileOrigin::Named)
            || (!is_graded && self.flags.submission.is_some());
        let may_wrap = is_named_for_simulation(&chosen.name)
            || (is_graded && Purpose::of_name(&chosen.name) == Purpose::Trial);
        if is_stated || !may_wrap {
            return Ok(top);
        }
        self.inside_trial(top, chosen)
    }

    /// Whether `rival` may be the design that `chosen` stands in for.
    fn is_rival(&self, rival: &'a UnitOutline, chosen: &'a UnitOutline, is_broken: bool) -> bool {
        let ranking = self.ranking();
        let is_sample = is_sample_beside(chosen, rival, self.sources);
        let project_decides = !ranking.is_project_top(rival)
            && (ranking.is_top_of_project_with(chosen, rival)
                || (ranking.is_project_top(chosen) && !is_sample));
        rival.location != chosen.location
            && (is_broken || is_sample)
            && !project_decides
            && ranking.seems_to_drive_an_lcd(rival)
            && Purpose::beside(rival, chosen, self.sources).weight() > 0
            && !is_sample_beside(rival, chosen, self.sources)
    }

    /// Looks inside a `top` that is named as a simulation, a test or a demonstration.
    fn inside_trial(&mut self, mut top: Top, outer: &'a UnitOutline) -> Result<Top, Error> {
        let mut children = self.units.children(outer).to_vec();
        children.retain(|child| {
            Purpose::of_name(&child.name) != Purpose::Trial
                && self.ranking().seems_to_drive_an_lcd(child)
        });
        let mut tried = self.try_all(&children)?;
        let Some((inner, design)) = tried.with_pins.pop() else {
            return Ok(top);
        };
        let is_its_subject = Purpose::of_name(&inner.name) == Purpose::Top
            || (is_named_for_simulation(&outer.name) && outer.name.contains(&inner.name));
        if is_its_subject && tried.with_pins.is_empty() && !self.needs_data(&design) {
            let why = format!(
                "the design inside `{}`, which is named as a trial",
                outer.name
            );
            return Ok(Top::new(inner, design, &why, top.caveats));
        }
        let changed = changed_number(&top.design, &design);
        let mut doubt = format!("`{}` is named as a trial of `{}`", outer.name, inner.name);
        if let Some(name) = &changed {
            doubt += &format!(" and changes `{name}`");
        }
        doubt += ", so it may not be what goes on the FPGA";
        if changed.is_some() && self.is_submitted(outer) {
            let help =
                "if it is, name it as the top in a project file, or with the suite's `top` key";
            top.left_out = Some(Error::new(doubt, help));
        } else {
            top.caveats.push(doubt);
        }
        Ok(top)
    }
}

/// A numeric parameter that has another value in `wrapped` than in the design `alone`.
fn changed_number(wrapped: &Design, alone: &Design) -> Option<String> {
    for unit in &alone.units {
        for constant in unit.constants.iter().filter(|constant| constant.settable) {
            let versions = wrapped.units.iter().filter(|other| other.name == unit.name);
            let mut others = versions.flat_map(|other| &other.constants);
            if matches!(
                constant.value,
                ConstantValue::Number(_) | ConstantValue::Time(_)
            ) && !others
                .any(|other| other.name == constant.name && other.value == constant.value)
            {
                return Some(constant.name.clone());
            }
        }
    }
    None
}
