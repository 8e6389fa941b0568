//! Lets Verilator run a design that keeps `z` in a register.
//!
//! Verilator follows `z` only along wires. So each such register is split, as synthesis splits it: one
//! variable holds its levels, a mask holds which of its bits float, and the register itself becomes the
//! output of a tri-state buffer. Icarus still reads the code as it was.
//!
//! `value` reads where the bits of an expression come from, and `parameters` finds the constants that
//! hold `z`. `signals` follows each `z` through the design, and `split` and `masks` make the edits. A step gives
//! `None` where it cannot be exact, and the design is then left to Icarus.

mod masks;
mod parameters;
mod signals;
mod split;
mod value;

use std::collections::BTreeSet;

use self::signals::FloatingSignals;
pub(crate) use self::value::MASK_PREFIX;
use self::value::has_z;
use super::facts::DesignFacts;
use crate::circuit::{Design, SourceLocation};
use crate::frontend::roles;
use crate::frontend::verilog::parse::{Preprocessed, StagedTexts};

pub(super) enum ZAdaptation {
    /// Verilator needs no help, since every `z` stays on a pin or there is none.
    Needless,
    /// The copies, and the place of the first `z`.
    Made(StagedTexts, SourceLocation),
    /// Verilator may lose a `z`.
    Inexact,
}

pub(super) fn for_verilator(texts: &StagedTexts, design: &Design) -> ZAdaptation {
    let Some(code) = Preprocessed::of(texts) else {
        return ZAdaptation::Inexact;
    };
    let Some(first) = code.tokens.iter().position(has_z) else {
        return ZAdaptation::Needless;
    };
    let mut facts = DesignFacts::of(&code);
    let in_fpga = roles::fpga_units(design, |unit| facts.delay_use(&unit.name));
    let units: BTreeSet<&str> = design.units.iter().map(|unit| &*unit.name).collect();
    let mut unused = Vec::new();
    for module in facts.modules.iter().map(|it| &it.module) {
        if !units.contains(&*module.name) && !code.tokens[module.span.start].is("package") {
            unused.push(module.span.clone());
        }
    }
    facts.keep_only(&units);
    // The pins of a testbench are inner nets, whose `z` Verilator does not show.
    if units.iter().any(|&unit| !in_fpga.contains(unit)) {
        return ZAdaptation::Inexact;
    }
    let Some(signals) = FloatingSignals::find(&facts, &design.units, &unused) else {
        return ZAdaptation::Inexact;
    };
    match split::edits(&signals, &unused) {
        None => ZAdaptation::Inexact,
        Some(edits) if edits.is_empty() => ZAdaptation::Needless,
        Some(edits) => ZAdaptation::Made(edits.apply(&code, texts), code.location(first)),
    }
}
