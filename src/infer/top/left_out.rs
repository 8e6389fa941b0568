//! Whether a unit that cannot run is the top, and what is said if it is.
//!
//! A verdict on any other unit is no verdict on the FPGA. So a broken unit competes as if it
//! compiled, and a unit that works is the top only if it is plainly the likelier one.

use super::purpose::{Purpose, is_sample_beside};
use super::ranking::Ranking;
use crate::circuit::UnitOutline;
use crate::error::Error;
use crate::project::{FileOrigin, Project};
use crate::text;

const SCHEMATIC_EXTENSIONS: [&str; 3] = ["bdf", "sch", "bd"];

impl<'s, 'a> Ranking<'s, 'a> {
    fn purposes(&self, one: &UnitOutline, other: &UnitOutline) -> [Purpose; 2] {
        [
            Purpose::beside(one, other, self.sources),
            Purpose::beside(other, one, self.sources),
        ]
    }

    /// Whether a project has `top` as its top, and `other` among its files or below its folder.
    pub(super) fn is_top_of_project_with(&self, top: &UnitOutline, other: &UnitOutline) -> bool {
        let Some(project) = self.project(top) else {
            return false;
        };
        let path = &self.sources.file(other.location.file).path;
        project.files.contains(&other.location.file)
            || project
                .path
                .parent()
                .is_some_and(|folder| path.starts_with(folder))
    }

    /// Whether `outline` could be the top of a design with an LCD, going by its words.
    pub(super) fn seems_to_drive_an_lcd(&self, outline: &'a UnitOutline) -> bool {
        let is_named_as_top = Purpose::of_name(&outline.name) == Purpose::Top;
        self.units.apparent_subtree(outline).iter().any(|unit| {
            let clues = self.units.clues(unit);
            clues.names_lcd_pins || (is_named_as_top && clues.says_lcd)
        })
    }

    /// Whether `broken` is a testbench or a leftover, around a unit that could be the top in spite of
    /// those in `working`.
    pub(super) fn only_wraps_the_design(
        &self,
        broken: &'a UnitOutline,
        working: &[&'a UnitOutline],
    ) -> bool {
        if self.is_project_top(broken) || self.origin(broken) == FileOrigin::Named {
            return false;
        }
        self.units.apparent_children(broken).iter().any(|&child| {
            let [own, childs] = self.purposes(broken, child);
            let may_be_top = working.iter().all(|&other| {
                let [childs, others] = self.purposes(child, other);
                let is_rival = own == Purpose::Testbench || childs.weight() > others.weight();
                is_rival && !self.units.seems_to_hold(other, child)
            });
            let is_working = working.iter().any(|other| other.name == child.name);
            own.weight() == 0 && childs.weight() > 0 && (may_be_top || is_working)
        })
    }

    /// Whether `broken` must not be passed over for `working`.
    pub(super) fn blocks(&self, broken: &'a UnitOutline, working: &'a UnitOutline) -> bool {
        if self.is_project_top(working) && !self.is_project_top(broken) {
            return false;
        }
        if self.units.seems_to_hold(broken, working) {
            return true;
        }
        let is_version = broken.name == working.name && !self.is_project_top(working);
        if !self.seems_to_drive_an_lcd(broken) && !is_version {
            return self.is_top_of_project_with(broken, working) && !self.is_project_top(working);
        }
        if self.claim(broken) != self.claim(working) {
            return self.claim(broken) < self.claim(working);
        }
        let [brokens, workings] = self.purposes(broken, working);
        if brokens.weight() > 0 && is_sample_beside(working, broken, self.sources) {
            return true;
        }
        if brokens.weight() != workings.weight() {
            return brokens.weight() > workings.weight();
        }
        // Of two versions, such as `clock` and `clock_v2`, either may be the newer one.
        let [one, other] = [broken, working].map(|unit| unit.name.to_lowercase());
        if one.starts_with(&other) || other.starts_with(&one) {
            return brokens != Purpose::Trial || workings == Purpose::Trial;
        }
        match [broken, working].map(|unit| self.units.seems_to_have_instances(unit)) {
            [true, false] => true,
            [false, true] => false,
            _ => brokens != Purpose::Trial || workings == Purpose::Trial,
        }
    }

    /// Whether `pinless`, which compiles but has no LCD pins, must not be passed over for `working`.
    pub(super) fn blocks_without_pins(
        &self,
        pinless: &'a UnitOutline,
        working: &'a UnitOutline,
    ) -> bool {
        if self.is_project_top(pinless) {
            let is_about_the_lcd = self.units.mentions_an_lcd(pinless);
            return match self.project(working) {
                Some(_) => {
                    is_about_the_lcd
                        && pinless.name == working.name
                        && self.claim(pinless) <= self.claim(working)
                }
                None => is_about_the_lcd || self.is_top_of_project_with(pinless, working),
            };
        }
        let [own, workings] = self.purposes(pinless, working);
        let is_likelier = own.weight() > workings.weight()
            && (own == Purpose::Top || workings == Purpose::Leftover);
        let is_beside_a_sample =
            own.weight() > 0 && is_sample_beside(working, pinless, self.sources);
        self.claim(pinless) <= self.claim(working)
            && (is_likelier || is_beside_a_sample)
            && self.seems_to_drive_an_lcd(pinless)
    }

    /// The project that `chosen` belongs to and the name of its top, if no HDL file defines that.
    fn project_with_absent_top(&self, chosen: &UnitOutline) -> Option<(&'s Project, &'s str)> {
        if self.is_project_top(chosen) {
            return None;
        }
        for project in &self.sources.projects {
            let Some(top) = &project.top else { continue };
            let mut outlines = self.units.outlines.iter();
            if (project.named || project.files.contains(&chosen.location.file))
                && !outlines.any(|outline| outline.name.eq_ignore_ascii_case(top))
            {
                return Some((project, top));
            }
        }
        None
    }

    /// Why a run of `chosen` is no verdict, if its project's top is a schematic or is missing. It is
    /// an error if that top is known not to hold `chosen`.
    pub(super) fn absent_top(&self, chosen: &UnitOutline) -> Result<Option<Error>, Error> {
        let Some((project, top)) = self.project_with_absent_top(chosen) else {
            return Ok(None);
        };
        let path = project.path.display();
        for extension in SCHEMATIC_EXTENSIONS {
            let schematic = project.path.with_file_name(format!("{top}.{extension}"));
            let Ok(drawing) = text::read(&schematic) else {
                continue;
            };
            let error = Error::new(
                format!("the top of {path} is the schematic {}", schematic.display()),
                "a schematic cannot be simulated: have your FPGA tool write it out as HDL",
            );
            if drawing.to_lowercase().contains(&chosen.name.to_lowercase()) {
                return Ok(Some(left_out_error(top, chosen, error)));
            }
            return Err(error.with_more_help(&alone_help(chosen)));
        }
        // A project that states no top has its own name in that place.
        let settings = text::read(&project.path).unwrap_or_default();
        let mut words = settings.split(|character: char| " \t\r\n\"{}".contains(character));
        if !words.any(|word| word == top) {
            return Ok(None);
        }
        let error = Error::new(
            format!("{path} names it as the top, and no Verilog or VHDL file defines it"),
            "add its file, or correct the project",
        );
        Ok(Some(left_out_error(top, chosen, error)))
    }
}

/// The error of a run in which `inner` stood for the top `name`, which has `cause`.
pub(super) fn left_out_error(name: &str, inner: &UnitOutline, cause: Error) -> Error {
    let message = format!(
        "the top `{name}` was left out, and `{}` ran in its place: {}",
        inner.name,
        cause.located_message()
    );
    Error::new(message, cause.help + &alone_help(inner))
}

pub(super) fn alone_help(inner: &UnitOutline) -> String {
    format!("; or judge the driver alone with --top {}", inner.name)
}

pub(super) fn left_out_caveat(outline: &UnitOutline, error: &Error) -> String {
    let message = error.located_message();
    let cause: Vec<_> = message.lines().take(2).map(str::trim).collect();
    format!(
        "`{}` was left out and is not judged: {}",
        outline.name,
        cause.join(" ")
    )
}
