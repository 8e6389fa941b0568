//! The state that the changes to one design unit share.

use std::collections::BTreeSet;

use vhdl_lang::ast::{Mode, Range, SubtypeConstraint, SubtypeIndication};

use super::adaptation::Adaptation;
use super::edits::{EditPurpose, FileEdits};
use super::faults::{CheckKind, CheckSite};
use super::markers::{self, SynthesisFacts};
use crate::circuit::SourceLocation;
use crate::frontend::vhdl::facts::Facts;
use crate::frontend::vhdl::file::Text;
use crate::frontend::vhdl::types::Type;

/// Which of GHDL's jobs the copies are for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum GhdlJob {
    Simulation,
    Synthesis,
}

/// Edits one design unit. Each kind of change adds its methods in a file of its own.
pub struct UnitAdapter<'p, 'a> {
    pub facts: &'p Facts<'a>,
    pub text: Text<'a>,
    pub job: GhdlJob,
    pub edits: &'p mut FileEdits,
    pub adaptations: &'p mut Vec<Adaptation>,
    pub sites: &'p mut Vec<CheckSite>,
    pub synthesis: &'p mut SynthesisFacts,
    /// The processes that run only when their sensitivity lists say so.
    pub obeyed_lists: BTreeSet<usize>,
}

impl UnitAdapter<'_, '_> {
    /// Makes a change whose warnings are for both jobs, and whose edits only a simulator needs.
    pub fn for_simulation(&mut self, change: impl FnOnce(&mut Self)) {
        let purpose = self.edits.purpose;
        if self.job == GhdlJob::Synthesis {
            self.edits.purpose = EditPurpose::Dropped;
        }
        change(self);
        self.edits.purpose = purpose;
    }

    /// Reports a change that leaves no doubt about the FPGA's pins.
    pub fn warn(
        &mut self,
        location: SourceLocation,
        message: impl Into<String>,
        help: impl Into<String>,
    ) {
        self.adaptations.push(Adaptation {
            location,
            message: message.into(),
            help: help.into(),
            uncertain: false,
        });
    }

    /// Registers a run-time check, and returns the number by which the copy reports its failure.
    pub fn add_site(
        &mut self,
        location: SourceLocation,
        subject: String,
        kind: CheckKind,
    ) -> usize {
        self.sites.push(CheckSite {
            location,
            subject,
            kind,
        });
        self.sites.len() - 1
    }

    /// A condition that is false, but that synthesis takes for no constant, for use at `offset`. In a
    /// subprogram it is a constant if all the arguments are, as a call in a constant needs.
    pub fn varying_false(&self, offset: usize) -> String {
        let mut subprograms = self.facts.subprograms.iter();
        let Some(subprogram) = subprograms.find(|it| it.range.contains(&offset)) else {
            let is_architecture = self.text.architecture().is_some();
            return if is_architecture {
                markers::NEVER
            } else {
                "false"
            }
            .into();
        };
        let mut terms = vec!["false".to_owned()];
        for (parameter, mode) in &subprogram.parameters {
            if *mode != Mode::Out && parameter.kind.any_scalar(&|it| !matches!(it, Type::Other)) {
                terms.push(format!("{0} /= {0}", parameter.name));
            }
        }
        format!("({})", terms.join(" or "))
    }

    /// The left and right bounds of an integer subtype, as VHDL text.
    pub fn integer_bounds(&self, subtype: &SubtypeIndication) -> (String, String) {
        let constraint = subtype
            .constraint
            .as_ref()
            .map(|constraint| &constraint.item);
        let prefix = match constraint {
            Some(SubtypeConstraint::Range(Range::Range(range))) => {
                return (
                    self.text.spelling(range.left_expr.span),
                    self.text.spelling(range.right_expr.span),
                );
            }
            Some(SubtypeConstraint::Range(Range::Attribute(range))) => {
                self.text.spelling(range.name.span)
            }
            _ => self.text.spelling(subtype.type_mark.span),
        };
        (format!("{prefix}'left"), format!("{prefix}'right"))
    }
}
