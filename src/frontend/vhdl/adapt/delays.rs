//! What synthesis leaves out or refuses: delays, and the calls that end a simulation.

use std::collections::BTreeSet;

use vhdl_lang::ast::{AnyDesignUnit, AnySecondaryUnit};
use vhdl_lang::{TokenId, TokenSpan};

use super::adaptation::Adaptation;
use super::unit::UnitAdapter;
use crate::circuit::Design;
use crate::frontend::roles::{self, DelayUse};
use crate::frontend::vhdl::facts::{Assignment, Facts};
use crate::frontend::vhdl::hierarchy::Hierarchy;
use crate::frontend::vhdl::syntax;

/// The entities that are synthesised, in lower case.
pub(super) fn fpga_units(design: &Design, hierarchy: &Hierarchy<'_>) -> BTreeSet<String> {
    let names = roles::fpga_units(design, |unit| {
        let Some(node) = hierarchy.first_node_of(&unit.name.to_lowercase()) else {
            return DelayUse::None;
        };
        if !timing_controls(&node.body).is_empty() {
            DelayUse::Timed
        } else if node.body.text.mentions(&["after"]) {
            DelayUse::Incidental
        } else {
            DelayUse::None
        }
    });
    names.iter().map(|name| name.to_lowercase()).collect()
}

impl UnitAdapter<'_, '_> {
    pub(super) fn remove_delays(&mut self) {
        let mut first = None;
        for (step, delay) in removable_delays(self.facts) {
            self.edits.replace(
                self.text.range(step.value.span).end..self.text.range(delay).end,
                "",
            );
            first.get_or_insert(delay);
        }
        if let Some(delay) = first {
            let message = format!(
                "`after {}` makes no delay on an FPGA, so this unit was run without its delays",
                self.text.spelling(delay)
            );
            self.warn(
                self.text.location(delay),
                message,
                "count clock cycles to wait",
            );
        }
    }

    /// Takes out `std.env.finish` and `std.env.stop`.
    pub(super) fn remove_endings(&mut self, hierarchy: &Hierarchy<'_>) {
        let facts = self.facts;
        let mut units = hierarchy.files.iter().flat_map(|file| file.units());
        if !units.any(|text| text.key() == self.text.key() && text.mentions(&["env"])) {
            return;
        }
        let mut first = None;
        for call in &facts.calls {
            let name = syntax::last_word(&call.item.name.item).unwrap_or_default();
            let range = self.text.range(call.span);
            let mut processes = facts.processes.iter();
            let is_sequential = processes.any(|it| (it.begin.end..it.end).contains(&range.start))
                || facts.procedures.iter().any(|it| it.holds(range.start));
            let is_own = facts.procedures.iter().any(|it| it.key == name);
            if matches!(&*name, "finish" | "stop") && is_sequential && !is_own {
                self.edits.replace(self.text.statement(call.span), "null;");
                first.get_or_insert((call.span, name));
            }
        }
        if let Some((call, name)) = first {
            self.warn(
                self.text.location(call),
                format!("`{name}` does nothing on an FPGA, so the run went on past it"),
                "move it to a testbench, and let the design rest in a last state",
            );
        }
    }

    /// A testbench may end its run on purpose with a failure that is under no condition. GHDL's status
    /// is then that of any failure, so the harness is told first.
    pub(super) fn announce_planned_stops(&mut self) {
        for &(statement, severity) in &self.facts.stops {
            let severity = self.text.spelling(severity).replace('\n', " ");
            let announcement = format!(
                "if std.standard.severity_level'({severity}) = std.standard.failure then \
                 work.lcdsim_link.send('F'); end if; "
            );
            self.edits
                .insert(self.text.statement(statement).start, announcement);
        }
    }

    /// Warns of the first `wait for` or `after` that the design cannot do without.
    pub(super) fn warn_of_timing(&mut self, is_architecture: bool, hierarchy: &Hierarchy<'_>) {
        let facts = self.facts;
        let matters = |control: &TokenSpan| {
            let offset = self.text.range(*control).start;
            if let Some(procedure) = facts.procedures.iter().find(|it| it.holds(offset)) {
                let mut nodes = hierarchy.nodes.iter();
                return is_architecture || nodes.any(|it| it.body.text.mentions(&[&procedure.key]));
            }
            // A process that assigns no signal and calls nothing only checks or prints.
            let mut processes = facts.processes.iter().map(|it| it.begin.end..it.end);
            let Some(process) = processes.find(|process| process.contains(&offset)) else {
                return is_architecture;
            };
            let signals = facts.assignments.iter().filter(|it| it.object.is_signal());
            let calls = facts.calls.iter().filter(|call| {
                let name = syntax::last_word(&call.item.name.item).unwrap_or_default();
                !matches!(&*name, "finish" | "stop" | "write" | "writeline")
            });
            let mut effects = signals
                .map(|step| step.statement.start)
                .chain(calls.map(|call| self.text.range(call.span).start));
            effects.any(|start| process.contains(&start))
        };
        let Some(control) = timing_controls(facts).into_iter().find(matters) else {
            return;
        };
        self.synthesis
            .refuse(self.text.location(control), "it works only by waiting");
        self.adaptations.push(Adaptation {
            location: self.text.location(control),
            message: format!(
                "this unit works only by waiting, as with `{}`, so it cannot be synthesised. It was \
                 run as it is written, which no FPGA will do",
                self.text.spelling(control)
            ),
            help: "count clock cycles to wait".into(),
            uncertain: true,
        });
    }
}

/// The assignments that merely delay one value, each with its time.
fn removable_delays<'p, 'a>(facts: &'p Facts<'a>) -> Vec<(&'p Assignment<'a>, TokenSpan)> {
    let mut delays = Vec::new();
    for step in &facts.assignments {
        if let Some(delay) = step.delay
            && !is_oscillator(facts, step)
        {
            delays.push((step, delay.span));
        }
    }
    delays
}

/// Whether an assignment stands in for an oscillator, as `clk <= not clk after 10 ns` does.
fn is_oscillator(facts: &Facts<'_>, assignment: &Assignment<'_>) -> bool {
    !assignment.context.is_clocked()
        && facts.depends_on_itself(assignment.object.id, |other| !other.context.is_clocked())
}

/// Each `wait for ...`, and each `after ...` of an oscillator or of a waveform with several values.
fn timing_controls(facts: &Facts<'_>) -> Vec<TokenSpan> {
    let text = facts.text;
    let last = match text.unit {
        AnyDesignUnit::Secondary(AnySecondaryUnit::Architecture(unit)) => unit.end_token,
        AnyDesignUnit::Secondary(AnySecondaryUnit::PackageBody(unit)) => unit.end_token,
        AnyDesignUnit::Primary(_) => return Vec::new(),
    };
    if !text.mentions(&["wait", "after"]) {
        return Vec::new();
    }
    let removable = removable_delays(facts);
    let mut controls = Vec::new();
    let mut wait = None;
    let mut start: Option<TokenId> = None;
    let mut token = text.name_token();
    while token < last {
        let next = token + 1;
        match &*text.spelling(token).to_lowercase() {
            "wait" => wait = Some(token),
            "for" => start = start.or(wait),
            "after" if removable.iter().all(|(_, delay)| delay.start_token != next) => {
                start.get_or_insert(token);
            }
            _ => {}
        }
        let following = text.spelling(next);
        if following == ";" || following == "," && wait.is_none() {
            controls.extend(start.take().map(|start| TokenSpan::new(start, token)));
            wait = None;
        }
        token = next;
    }
    controls
}
