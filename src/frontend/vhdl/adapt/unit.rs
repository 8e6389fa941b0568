//! The state that the changes to one design unit share.

use vhdl_lang::ast::{Range, SubtypeConstraint, SubtypeIndication};

use super::adaptation::Adaptation;
use super::edits::FileEdits;
use super::faults::{CheckKind, CheckSite};
use crate::circuit::SourceLocation;
use crate::frontend::vhdl::facts::Facts;
use crate::frontend::vhdl::file::Text;

/// Which of GHDL's jobs the copies are for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum GhdlJob {
    Simulation,
    /// Synthesis wraps integers and ignores sensitivity lists by itself.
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
}

impl UnitAdapter<'_, '_> {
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
