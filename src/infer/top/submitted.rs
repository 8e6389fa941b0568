//! The search's rules for a submission that is being graded.
//!
//! A student's own testbench sets the clock, the inputs and the end of the run, so it could make any
//! driver pass. It is the top only if the suite asks for it.

use super::TopSearch;
use super::purpose::Purpose;
use crate::circuit::{Design, UnitOutline};
use crate::error::Error;
use crate::infer::clock;
use crate::infer::graph::Graph;
use crate::infer::side::TopRole;
use crate::project::FileOrigin;

pub fn is_named_like_a_testbench(name: &str) -> bool {
    Purpose::of_name(name) == Purpose::Testbench
}

pub(super) fn only_a_testbench(bench: &UnitOutline) -> Error {
    Error::new(
        format!(
            "no unit has LCD pins as its ports, and the submission's own testbench `{}` is not graded",
            bench.name
        ),
        "hand in the design that goes on the FPGA; a suite asks for a testbench with its `top` key",
    )
}

impl<'a> TopSearch<'a> {
    pub(super) fn is_submitted(&self, outline: &UnitOutline) -> bool {
        let path = &self.sources.file(outline.location.file).path;
        let submission = self.flags.submission.as_ref();
        submission.is_some_and(|submission| submission.holds(path))
    }

    /// Whether `bench` is the student's, and the suite neither names its file nor probes its LCD.
    pub(super) fn is_unwanted_testbench(&self, bench: &UnitOutline) -> bool {
        let Some(submission) = &self.flags.submission else {
            return false;
        };
        let file = self.sources.file(bench.location.file);
        let stem = file.path.file_stem().unwrap_or_default().to_string_lossy();
        let mut units = self.units.outlines.iter();
        let is_for_a_testbench = match Purpose::of_name(&stem) {
            Purpose::Testbench => true,
            // A design's file may be `lcd_test.v` too.
            Purpose::Trial => {
                !units.any(|unit| unit.location.file == bench.location.file && unit.has_ports)
            }
            _ => false,
        };
        let is_named =
            file.origin == FileOrigin::Named && !submission.is_one_file() && is_for_a_testbench;
        self.is_submitted(bench) && !is_named && !submission.is_probed
    }

    /// Whether a unit with ports is such a testbench too: it wraps the design, and is named as one
    /// or takes no clock.
    pub(super) fn is_unwanted_wrapper(&self, outline: &'a UnitOutline, design: &Design) -> bool {
        let mut children = self.units.children(outline).iter();
        if !self.is_unwanted_testbench(outline)
            || !children.any(|child| self.ranking().seems_to_drive_an_lcd(child))
        {
            return false;
        }
        let graph = Graph::new(design, TopRole::On(self.side));
        Purpose::of_name(&outline.name) == Purpose::Testbench
            || matches!(clock::find(&graph, self.sources, None, 0), Ok(None))
    }
}
