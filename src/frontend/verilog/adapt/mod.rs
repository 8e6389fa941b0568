//! Makes the staged copies run under a simulator as they would on an FPGA. Every line keeps its
//! number. `docs/verilog.md` lists the changes for users.
//!
//! First [`pragmas`] gives the copies the code that synthesis reads. The design is elaborated again
//! if that differs. The other changes come after elaboration, so inference never sees them.
//! The first of those is `dont_cares`, which writes an `x` where synthesis may choose any value,
//! and with `roms` in the words of a ROM that nothing fills.
//!
//! `effects` finds what each block reads and writes, `controls` tells its clock from its resets,
//! `facts` holds both for every module, and `flow` follows signals from module to module. Each of
//! these files then adds one kind of change to the `adapter`:
//!
//! | File | Change |
//! |---|---|
//! | `power_on` | Asynchronous resets act on their level, and time 0 has no clock edge |
//! | `sensitivity` | Combinational blocks run whenever their inputs change, and at time 0 |
//! | `delays` | `#` delays, and `$finish` and `$stop` |
//! | `simulator_values` | Warns of `$time`, `$fgetc` and the like in the logic |
//! | `floating` | Warns of logic that reads an inner `z` |
//! | `refusals`, `loop_bounds`, `overlaps` | Warn of code that FPGA tools may refuse |
//! | `races` | Finds the registers that are assigned with `=` and read elsewhere |
//! | `blocking` | Makes those change after the edge |
//!
//! Last of all, `stored_z` splits each register that holds `z`, for Verilator alone.
//!
//! `outputs` tells which code is more than a check, and `warnings` gathers what the user is told.

mod adapter;
mod blocking;
mod controls;
mod delays;
mod dont_cares;
mod effects;
mod facts;
mod floating;
mod flow;
mod loop_bounds;
mod outputs;
mod overlaps;
mod power_on;
pub(super) mod pragmas;
mod races;
mod refusals;
mod roms;
mod sensitivity;
mod simulator_values;
mod stored_z;
#[cfg(test)]
mod tests;
mod warnings;

use std::collections::BTreeSet;

use self::adapter::ModuleAdapter;
pub(super) use self::blocking::BlockingReach;
pub(crate) use self::blocking::SHADOW_PREFIX;
use self::facts::DesignFacts;
use self::flow::SignalFlow;
pub(crate) use self::power_on::{CLEARED_FLAG, ICARUS_MACRO, STARTED_FLAG};
pub(crate) use self::roms::ROM_PREFIX;
pub(crate) use self::stored_z::MASK_PREFIX;
use self::stored_z::ZAdaptation;
use self::warnings::Habit;
pub(super) use self::warnings::Warnings;
use super::parse::{Preprocessed, StagedTexts, TokenEdits};
use crate::circuit::Design;
use crate::frontend::front_end::DesignPurpose;
use crate::frontend::roles;

/// Ends the copy of the top where Verilator may lose a `z`.
pub(crate) const LOST_Z_COMMENT: &str = "\n// lcdsim: Verilator may lose a z\n";

/// Copies with changes, and what the user is to be told of those.
pub(super) struct AdaptedTexts {
    pub texts: StagedTexts,
    pub warnings: Warnings,
    /// Whether a change is of a kind that a simulator might refuse.
    pub needs_trial: bool,
}

/// Copies with an `x` for each value that synthesis may choose, if the design has any.
pub(super) fn with_dont_cares(
    texts: &StagedTexts,
    design: &Design,
    purpose: DesignPurpose,
) -> Option<AdaptedTexts> {
    if purpose != DesignPurpose::Driver {
        return None;
    }
    let code = Preprocessed::of(texts)?;
    let facts = DesignFacts::of(&code);
    let fpga_units = roles::fpga_units(design, |unit| facts.delay_use(&unit.name));
    dont_cares::mark(texts, &facts, &design.units, &fpga_units)
}

/// `None` if the macros or the includes are past the preprocessor's limits.
pub(super) fn adapt(
    texts: &StagedTexts,
    design: &Design,
    purpose: DesignPurpose,
    reach: BlockingReach,
) -> Option<AdaptedTexts> {
    let code = Preprocessed::of(texts)?;
    let mut facts = DesignFacts::of(&code);
    let units: BTreeSet<&str> = design.units.iter().map(|unit| &*unit.name).collect();
    facts.keep_only(&units);
    let fpga_units = match purpose {
        DesignPurpose::Driver => roles::fpga_units(design, |unit| facts.delay_use(&unit.name)),
        DesignPurpose::LcdCore => BTreeSet::new(),
    };
    let mut adapted = adapt_modules(texts, &facts, &design.top().name, &fpga_units, reach);
    if design.needs.stored_z.is_none() && design.needs.verilator_refusal.is_none() {
        split_floating_registers(&mut adapted, texts, design);
    }
    Some(adapted)
}

/// Whether Verilator can be made to keep each `z` that the design has in a register.
pub(super) fn can_split_registers(texts: &StagedTexts, design: &Design) -> bool {
    matches!(
        stored_z::for_verilator(texts, design),
        ZAdaptation::Made(..)
    )
}

/// `plain` is what `adapted` was made from.
fn split_floating_registers(adapted: &mut AdaptedTexts, plain: &StagedTexts, design: &Design) {
    match stored_z::for_verilator(&adapted.texts, design) {
        ZAdaptation::Made(texts, location) => {
            adapted.texts = texts;
            adapted.needs_trial = true;
            adapted
                .warnings
                .add(Habit::StoredZ, location, String::new());
        }
        ZAdaptation::Inexact => {
            let location = design.top().location;
            if let Some(top) = adapted.texts.files.get_mut(&location.file) {
                top.bytes.extend(LOST_Z_COMMENT.bytes());
            }
            if can_split_registers(plain, design) {
                let message =
                    "Verilator could not be made to keep this design's `z`; --sim icarus can tell";
                adapted
                    .warnings
                    .add(Habit::NotAdapted, location, message.into());
            }
        }
        ZAdaptation::Needless => {}
    }
}

fn adapt_modules(
    texts: &StagedTexts,
    facts: &DesignFacts,
    top: &str,
    fpga_units: &BTreeSet<String>,
    reach: BlockingReach,
) -> AdaptedTexts {
    let flow = SignalFlow::of(facts, top);
    let floating = floating::floating_nodes(facts, &flow, top, fpga_units);
    let mut edits = TokenEdits::default();
    let mut warnings = Warnings::default();
    let mut has_shadows = false;
    for (index, module_facts) in facts.modules.iter().enumerate() {
        let mut adapter = ModuleAdapter {
            design: facts,
            flow: &flow,
            index,
            facts: module_facts,
            module: &module_facts.module,
            tokens: &facts.code.tokens,
            edits: &mut edits,
            warnings: &mut warnings,
        };
        if !fpga_units.contains(&module_facts.module.name) {
            adapter.start_implicit_lists();
            continue;
        }
        // An earlier change wraps a later one, and `blocking` copies tasks with the edits so far.
        adapter.warn_of_unread_blocks();
        adapter.order_power_on();
        adapter.complete_sensitivity_lists();
        adapter.follow_functions_in_assignments();
        let cone = adapter.output_cone();
        adapter.warn_of_simulator_values(&cone);
        adapter.warn_of_refusals(&cone);
        adapter.warn_of_floating_reads(&cone, &floating);
        adapter.drop_delays();
        adapter.drop_endings();
        has_shadows |= adapter.defer_blocking_assignments(reach);
    }
    AdaptedTexts {
        texts: edits.apply(facts.code, texts),
        needs_trial: has_shadows || !edits.is_empty() && !warnings.is_empty(),
        warnings,
    }
}
