//! Mends the operators, conversions and slices that GHDL's synthesis gets wrong or refuses.
//!
//! Each faulty package of `ieee` has a stand-in, which declares the faulty names again, for the same
//! types and in terms of `tb/ghdl/arithmetic.vhd`. The copies for synthesis use the stand-in in place
//! of the package. So a name is mended wherever it is used, and a designer's own overloads hide it,
//! or stand beside it, exactly as they do the library's.
//!
//! | File | Job |
//! |---|---|
//! | `tokens` | The tokens of a copy, and what the design declares and mentions |
//! | `overloads` | One function of a stand-in, and the types of its operands |
//! | `families` | Each kind of operator, as the standards define it, for any operand types |
//! | `packages` | What each stand-in declares, and what it leaves to the library |
//! | `uses` | Points a copy at the stand-ins |
//! | `indices` | Mends the slices and powers whose operands vary |
//! | `attributes` | Mends `'pos`, `'val`, `'succ` and `'pred` |
//! | `assignments` | Keeps GHDL 2.0 from losing an assignment |
//! | `constants` | Finds the constants that GHDL 2.0 loses, for the netlist to refuse |
//!
//! This works on finished copies, so it also mends the code that `adapt` adds. Every line keeps its
//! number. `tests/expressions/` compares the result with the source.

mod assignments;
mod attributes;
mod constants;
mod families;
mod indices;
mod overloads;
mod packages;
mod tokens;
mod uses;

pub use self::attributes::find_table_of_levels;
pub use self::constants::find_lost_constant;
use self::tokens::{DesignNames, Token};
use crate::text::edit;

/// The name of the file for the packages.
pub const FILE: &str = "lcdsim_mends.vhd";
const ARITHMETIC: &str = include_str!("../../../../tb/ghdl/arithmetic.vhd");

/// `release` is GHDL's, such as `2.0.0`.
pub fn is_ghdl_2(release: &str) -> bool {
    release.starts_with("2.")
}

/// Mends the copies of a whole design, and returns the packages that they then need. The last copy
/// must end with the outermost architecture.
pub fn mend(copies: &mut [Vec<u8>], is_2008: bool, release: &str) -> String {
    let files: Vec<Vec<Token>> = copies.iter().map(|copy| tokens::split(copy)).collect();
    let names = DesignNames::new(&files);
    let has_varying_power = files
        .iter()
        .any(|tokens| !indices::varying_powers(tokens, &names).is_empty());
    let stand_ins = packages::for_design(&names, is_2008, has_varying_power);
    let with_numbers = uses::units_with_numbers(&files);
    for (number, (copy, tokens)) in copies.iter_mut().zip(&files).enumerate() {
        let mut edits = uses::redirect(tokens, &stand_ins, &with_numbers);
        edits.extend(uses::keep_choices_static(tokens, &names));
        edits.extend(attributes::replace_attributes(tokens));
        edits.extend(indices::widen_slices(tokens, &names));
        edits.extend(indices::type_powers(tokens, &names));
        if is_ghdl_2(release) && number + 1 == files.len() {
            edits.extend(assignments::grow_table(tokens));
        }
        *copy = edit::apply(copy, edits);
    }
    let mut text = format!(
        "package lcdsim_release is constant loses_constants : boolean := {}; end;\n{ARITHMETIC}",
        is_ghdl_2(release)
    );
    for stand_in in &stand_ins {
        text += &stand_in.vhdl();
    }
    text
}
