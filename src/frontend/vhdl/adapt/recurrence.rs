//! Makes a design show its whole state to `tb/ghdl/recurrence.vhd`, so that a run can end once that
//! state repeats.
//!
//! A witness is a process that, each time the package's signal `look` changes, either copies some
//! of the state or compares it with the copy. Each architecture gets one for its signals, and each
//! process with variables becomes one.

use vhdl_lang::ast::{Mode, SensitivityList};

use super::unit::UnitAdapter;
use crate::frontend::vhdl::facts::{Declaration, Facts, ProcessFacts};
use crate::frontend::vhdl::file::Text;
use crate::frontend::vhdl::hierarchy::{Hierarchy, Node};
use crate::frontend::vhdl::scope::{Object, ObjectKind};
use crate::frontend::vhdl::syntax;
use crate::frontend::vhdl::types::Type;

const PACKAGE: &str = "work.lcdsim_recurrence";
/// Comparing more than this in every cycle would cost more than it saves.
const MAX_BITS: usize = 16_384;
/// Each of these can keep state outside signals and the variables of processes, or make time
/// matter.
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

/// Whether the design's future depends only on its inputs and on the state that the witnesses see.
pub fn is_provable<'a>(hierarchy: &Hierarchy<'a>, packages: &[Facts<'a>]) -> bool {
    for package in packages {
        if package.text.mentions(&HIDDEN_STATE)
            || package.objects().any(|object| object.is_signal())
        {
            return false;
        }
    }
    let mut state_bits = 0_usize;
    for node in &hierarchy.nodes {
        for facts in [&node.entity, &node.body] {
            if hides_state(facts) {
                return false;
            }
            for object in facts.objects().filter(|object| is_state(object)) {
                state_bits = state_bits.saturating_add(object.kind.width().unwrap_or(0));
            }
        }
    }
    // With two stored tri-state drivers on a wire, its level does not tell which of them drives.
    state_bits <= MAX_BITS
        && count_stored_tristates(hierarchy) <= 1
        && has_only_default_bindings(hierarchy)
}

/// Whether a unit may keep state that no witness can see.
fn hides_state(facts: &Facts<'_>) -> bool {
    let has_inner_signal = facts.declarations.iter().any(|declared| {
        !declared.outermost && declared.objects.iter().any(|object| object.is_signal())
    });
    let has_waiting_process = facts
        .processes
        .iter()
        .any(|process| process.sensitivity.is_none());
    has_inner_signal || has_waiting_process || facts.text.mentions(&HIDDEN_STATE)
}

/// How many processes and clocked statements may store a Z.
fn count_stored_tristates(hierarchy: &Hierarchy<'_>) -> usize {
    let mut drivers = Vec::new();
    for (unit, node) in hierarchy.nodes.iter().enumerate() {
        for assignment in &node.body.assignments {
            let context = &assignment.context;
            let is_stored = !context.is_concurrent() || context.is_clocked();
            if is_stored && syntax::has_z(assignment.value) {
                drivers.push((unit, context.process));
            }
        }
    }
    drivers.dedup();
    drivers.len()
}

/// Whether each entity has one architecture and no configuration. An architecture that GHDL chose
/// and the hierarchy did not would have no witness.
fn has_only_default_bindings(hierarchy: &Hierarchy<'_>) -> bool {
    let units: Vec<_> = hierarchy
        .files
        .iter()
        .flat_map(|file| file.units())
        .collect();
    for node in &hierarchy.nodes {
        let key = node.body.text.key();
        let entity_and_architectures = units.iter().filter(|text| text.key() == key).count();
        if !node.body.bindings.is_empty() || entity_and_architectures != 2 {
            return false;
        }
    }
    !units.iter().any(|text| text.mentions(&["configuration"]))
}

fn is_state(object: &Object) -> bool {
    object.varies() && object.class != ObjectKind::Port(Mode::In)
}

impl UnitAdapter<'_, '_> {
    pub(super) fn add_witnesses(&mut self, node: &Node<'_>) {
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
        let (copies, answer) = witness_text(&signals);
        let process = format!("process ({PACKAGE}.look) {copies} begin {answer} end process; ");
        self.edits.insert(self.text.architecture_end(), process);
        for (number, process) in self.facts.processes.iter().enumerate() {
            self.witness_variables(number, process);
        }
    }

    /// Only a process can see its own variables. So it also wakes when `look` changes, and then
    /// only acts as a witness.
    fn witness_variables(&mut self, number: usize, process: &ProcessFacts<'_>) {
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
        let (copies, answer) = witness_text(&variables);
        self.edits.wrap(
            process.begin.clone(),
            copies,
            format!(" if {PACKAGE}.look'event then {answer} else "),
        );
        self.edits.insert(process.end, " end if; ");
    }
}

/// The declarations and the statement that make a process the witness of some objects.
fn witness_text(declarations: &[(&Declaration<'_>, Text<'_>)]) -> (String, String) {
    let mut objects = Vec::new();
    for (declared, text) in declarations {
        let subtype = match declared.kind {
            Type::Integer(_) => "integer".into(),
            _ => text.spelling(syntax::subtype_span(declared.subtype)),
        };
        for object in declared.objects.iter().filter(|object| is_state(object)) {
            objects.push((object, subtype.clone()));
        }
    }
    // The comparison stops at the first difference, so scalars go first, and then arrays by size.
    objects.sort_by_key(|(object, _)| match object.kind {
        Type::Array(_) => Some(object.kind.width().unwrap_or(usize::MAX)),
        _ => None,
    });
    let mut variables = format!("constant lcdsim_enrolled : boolean := {PACKAGE}.enrol; ");
    let mut copy_all = String::new();
    let mut all_equal = String::new();
    for (number, (object, subtype)) in objects.iter().enumerate() {
        // In an array of its own, a vector has the predefined `=`, which takes Z and U as they are.
        let array = format!("lcdsim_box_{number}");
        let boxed = format!("{array}'(0 => {})", object.name);
        let copy = format!("lcdsim_copy_{number}");
        variables +=
            &format!("type {array} is array (0 to 0) of {subtype}; variable {copy} : {array}; ");
        copy_all += &format!("{copy} := {boxed}; ");
        all_equal += &match object.kind {
            Type::Integer(_) | Type::Enumeration { .. } => {
                format!("{copy}(0) = {} and ", object.name)
            }
            _ => format!("{copy} = {boxed} and "),
        };
    }
    let statement = format!(
        "if {PACKAGE}.copying then {copy_all}elsif {all_equal}true then {PACKAGE}.agree; end if;"
    );
    (variables, statement)
}
