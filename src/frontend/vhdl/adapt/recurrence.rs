//! Makes a design show its whole state to `tb/ghdl/recurrence.vhd`, so that a run can end once that state recurs.

use vhdl_lang::ast::{Mode, SensitivityList};

use super::bounds::span_of;
use super::{Pass, taps};
use crate::frontend::vhdl::facts::{Declaration, Facts, Process};
use crate::frontend::vhdl::file::Text;
use crate::frontend::vhdl::hierarchy::{Hierarchy, Node};
use crate::frontend::vhdl::scope::{Class, Object};
use crate::frontend::vhdl::syntax;
use crate::frontend::vhdl::types::Type;

const PACKAGE: &str = "work.lcdsim_recurrence";
/// Comparing more than this in every cycle would cost more than it saves.
const MAX_BITS: usize = 16_384;
/// Each of these can keep state outside signals and the variables of processes, or make time matter.
const HIDDEN_STATE: [&str; 15] = [
    "access",
    "after",
    "delayed",
    "file",
    "force",
    "foreign",
    "guarded",
    "last_active",
    "last_event",
    "now",
    "quiet",
    "shared",
    "stable",
    "textio",
    "wait",
];

/// Whether the design's future depends on nothing but its inputs and what [`Pass::witness`] shows.
pub fn is_provable<'a>(hierarchy: &Hierarchy<'a>, packages: &[Facts<'a>]) -> bool {
    let bodies = || hierarchy.nodes.iter().map(|node| &*node.body);
    let units = || bodies().chain(hierarchy.nodes.iter().map(|node| &*node.entity));
    let is_shown = |declared: &Declaration<'_>| {
        declared.outermost || !declared.objects.iter().any(|object| object.is_signal())
    };
    let bits = units()
        .flat_map(Facts::objects)
        .filter(|object| is_state(object))
        .filter_map(|object| object.kind.width());
    // With two stored tri-state drivers on a wire, its level does not tell which of them drives.
    let mut floating: Vec<_> = Vec::new();
    for (unit, body) in bodies().enumerate() {
        let stored = body
            .assignments
            .iter()
            .filter(|step| !step.context.is_concurrent() || step.context.is_clocked());
        let floats = stored.filter(|step| {
            syntax::literals(step.value)
                .any(|literal| syntax::letters(literal.item).contains(&b'Z'))
        });
        floating.extend(floats.map(|step| (unit, step.context.process)));
    }
    floating.dedup();
    // An architecture that GHDL chose and the hierarchy did not would have no witness.
    let analysed = || hierarchy.files.iter().flat_map(|file| file.units());
    let is_bound_plainly = |body: &Facts<'_>| {
        body.bindings.is_empty()
            && analysed()
                .filter(|text| text.key() == body.text.key())
                .count()
                == 2
    };
    bodies().all(is_bound_plainly)
        && !analysed().any(|text| text.mentions(&["configuration"]))
        && !units()
            .chain(packages)
            .any(|facts| facts.text.mentions(&HIDDEN_STATE))
        && !packages
            .iter()
            .flat_map(Facts::objects)
            .any(|object| object.is_signal())
        && units().flat_map(|facts| &facts.declarations).all(is_shown)
        && bodies()
            .flat_map(|body| &body.processes)
            .all(|process| process.sensitivity.is_some())
        && bits.fold(0, usize::saturating_add) <= MAX_BITS
        && floating.len() <= 1
}

fn is_state(object: &Object) -> bool {
    object.varies() && object.class != Class::Port(Mode::In)
}

impl Pass<'_, '_> {
    pub(super) fn witness(&mut self, node: &Node<'_>) {
        let mut signals = Vec::new();
        for facts in [&node.entity, &node.body] {
            signals.extend(
                facts
                    .declarations
                    .iter()
                    .filter(|declared| declared.outermost)
                    .map(|declared| (declared, facts.text)),
            );
        }
        let (copies, answer) = witness(&signals);
        let process = format!("process ({PACKAGE}.look) {copies} begin {answer} end process; ");
        self.edits.insert(taps::end_of(self.text), process);
        for (number, process) in self.facts.processes.iter().enumerate() {
            self.witness_variables(number, process);
        }
    }

    /// Only a process can see its variables, so it wakes for the look as well, and then does nothing else.
    fn witness_variables(&mut self, number: usize, process: &Process<'_>) {
        let own = self
            .facts
            .declarations
            .iter()
            .filter(|declared| declared.process == Some(number));
        let variables: Vec<_> = own
            .filter(|declared| declared.objects.iter().any(|object| is_state(object)))
            .map(|declared| (declared, self.text))
            .collect();
        if variables.is_empty() {
            return;
        }
        if let Some(SensitivityList::Names(names)) = process.sensitivity.map(|list| &list.item)
            && let Some(first) = names.first()
        {
            self.edits.insert(
                self.text.range(first.span).start,
                format!("{PACKAGE}.look, "),
            );
        }
        let (copies, answer) = witness(&variables);
        self.edits.wrap(
            process.begin.clone(),
            copies,
            format!(" if {PACKAGE}.look'event then {answer} else "),
        );
        self.edits.insert(process.end, " end if; ");
    }
}

/// The declarations and the statement by which a process answers for some objects.
fn witness(declarations: &[(&Declaration<'_>, Text<'_>)]) -> (String, String) {
    let mut objects = Vec::new();
    for (declared, text) in declarations {
        let subtype = if matches!(declared.kind, Type::Integer(_)) {
            "integer".into()
        } else {
            text.spelling(span_of(declared.subtype))
        };
        objects.extend(
            declared
                .objects
                .iter()
                .filter(|object| is_state(object))
                .map(|object| (object, subtype.clone())),
        );
    }
    // The comparison stops at the first difference, so the cheap ones go first.
    objects.sort_by_key(|(object, _)| {
        object
            .kind
            .array()
            .map(|_| object.kind.width().unwrap_or(usize::MAX))
    });
    let (mut copies, mut copy, mut same) = (
        format!("constant lcdsim_enrolled : boolean := {PACKAGE}.enrol; "),
        String::new(),
        String::new(),
    );
    for (number, (object, subtype)) in objects.iter().enumerate() {
        // In an array of its own, a vector has the predefined `=`, which takes Z and U as they are.
        let (held, boxed) = (
            format!("lcdsim_copy_{number}"),
            format!("lcdsim_box_{number}'(0 => {})", object.name),
        );
        copies += &format!(
            "type lcdsim_box_{number} is array (0 to 0) of {subtype}; variable {held} : lcdsim_box_{number}; "
        );
        copy += &format!("{held} := {boxed}; ");
        same += &match object.kind {
            Type::Integer(_) | Type::Enumeration { .. } => {
                format!("{held}(0) = {} and ", object.name)
            }
            _ => format!("{held} = {boxed} and "),
        };
    }
    (
        copies,
        format!("if {PACKAGE}.copying then {copy}elsif {same}true then {PACKAGE}.agree; end if;"),
    )
}
