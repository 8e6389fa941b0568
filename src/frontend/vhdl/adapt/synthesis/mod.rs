//! Rewrites what GHDL's synthesis refuses or gets wrong, and FPGA tools accept.
//!
//! | File | Change |
//! |---|---|
//! | `events` | `'event`, `wait`, and sensitivity lists that are obeyed |
//! | `statements` | Assertions, printing, loops with no fixed end, and `unaffected` |
//! | `functions` | Functions that read more than their parameters, or may not return |
//! | `instances` | Components with an `inout` |
//! | `signals` | Signals in packages, and signals with several drivers |

mod events;
mod functions;
mod instances;
mod signals;
mod statements;

use super::edits::EditPurpose;
use super::markers::{EVENT, NEVER, SEEN};
use super::unit::UnitAdapter;
use crate::frontend::vhdl::hierarchy::{Hierarchy, Node};

impl<'a> UnitAdapter<'_, 'a> {
    pub(super) fn prepare_for_synthesis(&mut self, node: Option<&Node<'a>>, all: &Hierarchy<'_>) {
        self.edits.purpose = EditPurpose::MatchFpga;
        self.remove_printing();
        self.replace_unaffected();
        self.repeat_replaced_checks();

        // GHDL would say nothing about the lack of these, so they are never withdrawn.
        self.edits.purpose = EditPurpose::Required;
        self.settle_assertions();
        self.refuse_missing_returns();
        self.find_integer_arithmetic();
        self.find_local_variables();
        if let Some(architecture) = self.text.architecture() {
            let start = self.text.range(architecture.is_token()).end;
            self.edits
                .insert(start, format!(" signal {NEVER}, {EVENT} : boolean; "));
            for process in &self.facts.processes {
                self.edits
                    .insert(process.begin.start, format!(" variable {SEEN} : integer; "));
            }
            if node.is_some() {
                self.mark_events();
                self.mark_wakings();
                self.keep_calls_varying();
                self.bypass_components(all);
            }
        }
        self.prepare_to_unroll_loops();
    }
}
