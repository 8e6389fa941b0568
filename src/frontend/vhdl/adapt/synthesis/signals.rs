//! Signals that GHDL's synthesis cannot connect: those in packages, and those with several drivers.
//! Each becomes several plain signals, with markers by which the netlist's reader joins them again.

use std::collections::BTreeMap;
use std::ops::Range;

use crate::frontend::vhdl::adapt::adapted::Adapted;
use crate::frontend::vhdl::adapt::edits::EditPurpose;
use crate::frontend::vhdl::adapt::markers::{DRIVES, PACKAGED};
use crate::frontend::vhdl::adapt::values::has_any;
use crate::frontend::vhdl::facts::{Assignment, Declaration, Facts};
use crate::frontend::vhdl::scope::{Declared, Object, ObjectKind};
use crate::frontend::vhdl::syntax;

impl Adapted {
    pub(in crate::frontend::vhdl::adapt) fn join_signals(&mut self, units: &[Facts<'_>]) {
        let mut packaged_count = 0;
        for owner in units {
            for declaration in owner.declarations.iter().filter(|it| it.outermost) {
                let is_packaged = owner.text.is_package()
                    && declaration
                        .objects
                        .iter()
                        .any(|it| it.class == ObjectKind::Signal);
                if is_packaged {
                    self.copy_into_architectures(units, owner, declaration, &mut packaged_count);
                }
                for signal in declaration.objects.iter().filter(|it| it.is_signal()) {
                    for facts in units.iter().filter(|_| !is_packaged) {
                        self.separate_drivers(facts, signal, owner, declaration);
                    }
                }
            }
        }
    }

    /// Moves a package's signals into each architecture that names them. `count` numbers them.
    fn copy_into_architectures(
        &mut self,
        units: &[Facts<'_>],
        package: &Facts<'_>,
        declaration: &Declaration<'_>,
        count: &mut usize,
    ) {
        let (file, range) = (
            package.text.file.id,
            subtype_and_value(package, declaration),
        );
        let (Some(start), Some(edits)) = (declaration.room, self.edits(file)) else {
            return;
        };
        // The subtype and the value stay in the package, where their names have their meanings.
        let text = edits.spelling(range.clone());
        let (subtype, first) = (
            format!("lcdsim_type_{count}"),
            format!("lcdsim_first_{count}"),
        );
        let prefix = format!("work.{}", package.text.key());
        let (kept, copy) = match text.split_once(":=") {
            Some((own, value)) => (
                format!("subtype {subtype} is {own}; constant {first} : {subtype} := {value};"),
                format!("{prefix}.{subtype} := {prefix}.{first}"),
            ),
            None => (
                format!("subtype {subtype} is {text};"),
                format!("{prefix}.{subtype}"),
            ),
        };
        let last = match declaration.initial {
            Some(initial) => initial.span,
            None => syntax::subtype_span(declaration.subtype),
        };
        edits.purpose = EditPurpose::Required;
        edits.replace(start..package.text.statement(last).end, kept);

        for signal in &declaration.objects {
            let (name, marker) = (&signal.name, format!("{PACKAGED}{count}"));
            *count += 1;
            for facts in units {
                let meaning = facts.scope.get(&name.to_lowercase());
                if let Some(architecture) = facts.text.architecture()
                    && matches!(meaning, Some(Declared::Object(it)) if it.id == signal.id)
                    && facts.text.mentions(&[name])
                    && let Some(edits) = self.edits(facts.text.file.id)
                {
                    edits.purpose = EditPurpose::Required;
                    edits.insert(
                        facts.text.range(architecture.is_token()).end,
                        format!(" signal {name} : {copy}; signal {marker} : boolean; "),
                    );
                    let end = facts.text.architecture_end();
                    edits.insert(end, format!("{marker} <= {name} = {name}; "));
                }
            }
        }
    }

    /// Gives each process or statement that drives `signal` a signal of its own, once GHDL has found
    /// that they drive the same bits.
    fn separate_drivers(
        &mut self,
        facts: &Facts<'_>,
        signal: &Object,
        owner: &Facts<'_>,
        declaration: &Declaration<'_>,
    ) {
        let drivers = drivers_of(facts, signal);
        // A netlist has no weak levels to resolve.
        let is_pulled = drivers
            .values()
            .flatten()
            .any(|it| has_any(it.value, b"HLW"));
        let Some(architecture) = facts.text.architecture() else {
            return;
        };
        if drivers.is_empty() || is_pulled || drivers.len() == 1 && facts.instances.is_empty() {
            return;
        }
        let subtype = self
            .text(owner.text.file.id, subtype_and_value(owner, declaration))
            .replace(['\r', '\n'], " ");
        let Some(edits) = self.edits(facts.text.file.id) else {
            return;
        };
        edits.purpose = EditPurpose::Remedy(signal.location);
        for steps in drivers.values() {
            let number = steps[0].statement.start;
            let (own, marker) = (
                format!("lcdsim_driver_{number}"),
                format!("{DRIVES}{number}"),
            );
            edits.insert(
                facts.text.start(architecture.begin_token),
                format!(" signal {own} : {subtype}; signal {marker} : boolean; "),
            );
            let statement = format!("{marker} <= {} = {own}; ", signal.name);
            edits.insert(facts.text.architecture_end(), statement);
            for step in steps {
                edits.replace(facts.text.range(step.target.span.start_token), &own);
            }
        }
    }
}

/// The part of a declaration from its subtype to its initial value, which an edit may have added.
fn subtype_and_value(facts: &Facts<'_>, declaration: &Declaration<'_>) -> Range<usize> {
    let mut range = facts.text.range(syntax::subtype_span(declaration.subtype));
    if let Some(initial) = declaration.initial {
        range.end = facts.text.range(initial.span).end;
    }
    range
}

/// The statements that assign `signal` by its own name, by their process or else their offset. A
/// statement that a `generate` repeats is several drivers, and is left to GHDL.
fn drivers_of<'f, 'a>(
    facts: &'f Facts<'a>,
    signal: &Object,
) -> BTreeMap<(Option<usize>, usize), Vec<&'f Assignment<'a>>> {
    let mut drivers: BTreeMap<_, Vec<&Assignment<'_>>> = BTreeMap::new();
    for step in facts.assignments_to(signal.id) {
        let key = match step.context.process {
            Some(process) => (Some(process), 0),
            None => (None, step.statement.start),
        };
        let first_word = facts.text.spelling(step.target.span.start_token);
        let is_own_driver = step.context.process.is_some() || !step.context.in_subprogram;
        if is_own_driver && !step.context.repeated && first_word.eq_ignore_ascii_case(&signal.name)
        {
            let steps = drivers.entry(key).or_default();
            if steps
                .last()
                .is_none_or(|last| last.statement != step.statement)
            {
                steps.push(step);
            }
        }
    }
    drivers
}
