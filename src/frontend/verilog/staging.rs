//! Makes the staging folder ready to compile one top.

use super::primitives;
use super::source::{CompileList, VerilogIndex, prune_copies};
use crate::circuit::{BUNDLED_LCD, UnitOutline};
use crate::error::Error;
use crate::project::Sources;

const BUNDLED_LCD_SOURCE: &str = include_str!("../../../hdl/lcdsim_hd44780.v");

/// Cuts the copies down to what `top` needs, and adds the modules that lcdsim supplies.
pub(super) fn stage(
    sources: &mut Sources,
    index: &VerilogIndex,
    top: &UnitOutline,
) -> Result<CompileList, Error> {
    let mut list = CompileList::of(top, sources, index);
    prune_copies(sources, index, &list)?;

    let stand_ins = primitives::stand_ins(list.undefined.iter().map(|(_, instance)| instance));
    if !stand_ins.is_empty() {
        list.files
            .push(sources.supply(primitives::FILE, &stand_ins)?);
    }
    if list
        .undefined
        .iter()
        .any(|(_, instance)| instance.module == BUNDLED_LCD)
    {
        list.files
            .push(sources.supply(&format!("{BUNDLED_LCD}.v"), BUNDLED_LCD_SOURCE)?);
    }
    list.undefined.retain(|(_, instance)| {
        instance.module != BUNDLED_LCD && !primitives::is_modelled(&instance.module)
    });
    Ok(list)
}
