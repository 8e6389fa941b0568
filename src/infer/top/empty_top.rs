//! Notices a unit that looks like the top and does not hold the chosen one, as when the driver's
//! instance is commented out. The FPGA would then get no driver.

use super::purpose::{Purpose, top_likeness};
use super::{MAX_TRIES, Top, TopSearch};
use crate::circuit::{Design, Direction, Net, UnitOutline};
use crate::error::Error;
use crate::project::Sources;

impl<'a> TopSearch<'a> {
    /// Gives `top` a caveat, or a submission no verdict, if another root of `pool` may be the top.
    pub(super) fn check_other_roots(
        &mut self,
        top: &mut Top,
        pool: &[&'a UnitOutline],
    ) -> Result<(), Error> {
        let chosen = &top.outline;
        let is_graded = self.is_submitted(chosen);
        let ranking = self.ranking();
        if ranking.is_project_top(chosen) || (self.flags.submission.is_some() && !is_graded) {
            return Ok(());
        }
        let (_, mut roots) = self.units.outermost(pool);
        roots.retain(|root| {
            let mention = format!("`{}`", root.name);
            let has_claim = if is_graded {
                self.is_submitted(root)
            } else {
                !ranking.is_project_top(root) && ranking.origin(root) <= ranking.origin(chosen)
            };
            has_claim
                && root.name != chosen.name
                && !self.units.seems_to_hold(root, chosen)
                && Purpose::beside(root, chosen, self.sources).weight() > 0
                && !top.caveats.iter().any(|caveat| caveat.contains(&mention))
        });
        let Some((root, why)) = self.likelier_top(&roots, top)? else {
            return Ok(());
        };
        let doubt = format!(
            "`{}` ({}) {why}, and does not hold `{}`",
            root.name,
            self.sources.describe(root.location),
            chosen.name
        );
        if is_graded {
            let help = "instantiate the driver in the top, or name the design with the suite's \
                        `top` key";
            top.left_out = Some(Error::new(doubt, help));
        } else {
            top.caveats.push(format!(
                "{doubt}, so this run may not be what goes on the FPGA; confirm with --top {}",
                chosen.name
            ));
        }
        Ok(())
    }

    /// The first of `roots` that something speaks for, and what does.
    fn likelier_top(
        &mut self,
        roots: &[&'a UnitOutline],
        top: &Top,
    ) -> Result<Option<(&'a UnitOutline, &'static str)>, Error> {
        let chosen = &top.outline;
        for &root in roots {
            if top_likeness(&root.name) > top_likeness(&chosen.name) {
                return Ok(Some((root, "is named as the top")));
            }
            if root.location.file != chosen.location.file
                && Purpose::of_name(&root.name) != Purpose::Trial
                && spells_an_instance(&self.sources.file(root.location.file).text, &chosen.name)
            {
                return Ok(Some((root, "has an instance that is left out")));
            }
        }
        if fits_the_constraints(self.sources, chosen, &top.design) {
            return Ok(None);
        }
        // The words of a file spare elaborating units that cannot fit.
        let mut roots = roots.to_vec();
        roots.retain(|root| {
            let text = &self.sources.file(root.location.file).text;
            let mut words: Vec<&str> = text.split(is_between_words).collect();
            words.sort_unstable();
            words.dedup();
            words.retain(|word| is_placed(self.sources, chosen, word, Some(0)));
            words.len() > 1
        });
        for root in roots.into_iter().take(MAX_TRIES) {
            if let Ok(design) = self.elaborate(root)?
                && fits_the_constraints(self.sources, chosen, &design)
            {
                return Ok(Some((root, "has the ports that the constraints place")));
            }
        }
        Ok(None)
    }
}

/// Whether the constraints that hold for `chosen` place most of the outputs of `design`.
fn fits_the_constraints(sources: &Sources, chosen: &UnitOutline, design: &Design) -> bool {
    let ports = design.top().ports();
    let outputs = ports.filter(|port| port.direction != Some(Direction::Input));
    let (placed, unplaced): (Vec<&Net>, Vec<&Net>) = outputs.partition(|port| {
        let mut bits = port.bits();
        bits.any(|bit| is_placed(sources, chosen, &bit.net, bit.index))
    });
    placed.len() > unplaced.len()
}

fn is_placed(sources: &Sources, chosen: &UnitOutline, port: &str, index: Option<i64>) -> bool {
    let project = sources.project_of(&chosen.name, chosen.location.file);
    let files = sources.constraints_for(project).in_force;
    files.iter().any(|file| file.pin_of(port, index).is_some())
}

fn is_between_words(character: char) -> bool {
    !character.is_alphanumeric() && character != '_'
}

/// Whether a line of `text`, be it a comment, starts an instance of the unit `name`.
fn spells_an_instance(text: &str, name: &str) -> bool {
    let name = name.to_lowercase();
    text.to_lowercase().lines().any(|line| {
        let mut words: Vec<&str> = line.split(is_between_words).collect();
        words.retain(|word| !word.is_empty());
        let Some((before, after)) = line.split_once(&name) else {
            return false;
        };
        match words[..] {
            [_, "entity", "work", unit, ..] => unit == name,
            [_, unit, "port" | "generic", "map", ..] => unit == name,
            [unit, instance, ..] if unit == name && !before.contains(['.', '(']) => {
                let after = after.trim_start();
                let ports = after
                    .strip_prefix(instance)
                    .unwrap_or_default()
                    .trim_start();
                let is_in_prose = after.contains(')') && !after.contains([';', '.']);
                after.starts_with('#') || (ports.starts_with('(') && !is_in_prose)
            }
            _ => false,
        }
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_instance_in_a_comment_is_told_from_prose() {
        for line in [
            "// lcd u (clk, e);",
            "/* lcd #(.N(1)) u (",
            "-- u1 : entity work.LCD",
            "--u1: lcd port map (",
        ] {
            assert!(spells_an_instance(line, "lcd"), "{line}");
        }
        for line in ["// lcd pins (unused)", "// the lcd", "lcd_rom r (a);"] {
            assert!(!spells_an_instance(line, "lcd"), "{line}");
        }
    }
}
