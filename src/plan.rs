//! From the user's paths to a [`Plan`]: `project` finds the files, a front end elaborates them,
//! and `infer` chooses the top and works out how to run it. The front end then cuts the design
//! down to what can affect the LCD.

use std::path::PathBuf;

use crate::circuit::{Annotations, Language, UnitOutline};
use crate::error::Error;
use crate::flags::Flags;
use crate::frontend::{self, CutRequest, DesignPurpose, FrontEnd};
use crate::infer::{self, BusSide, Plan, Top, TopRole};
use crate::project::Sources;
use crate::tools::Cancellation;

/// The design that the user's paths hold.
pub(crate) struct ChosenDesign {
    pub sources: Sources,
    pub top: Top,
    pub annotations: Annotations,
}

/// Finds the driver that `paths` hold and works out how to run it. `language` is that of `--sim`,
/// if it was given.
pub(crate) fn plan(
    paths: &[PathBuf],
    flags: &Flags,
    language: Option<Language>,
    cancellation: &Cancellation,
) -> Result<Plan, Error> {
    let ChosenDesign {
        sources,
        top,
        annotations,
    } = choose_design(paths, flags, language, BusSide::Driver, cancellation)?;
    let role = TopRole::On(BusSide::Driver);
    let (bus, inputs) = infer::connections(&sources, &top, &annotations, flags, role)?;
    let outline = top.outline.clone();
    let whole = Plan::from_parts(sources, top, bus, inputs);
    cut(whole, &outline, cancellation)
}

/// The plan for the part of `whole` that can affect the LCD, or else `whole`.
fn cut(whole: Plan, top: &UnitOutline, cancellation: &Cancellation) -> Result<Plan, Error> {
    let request = CutRequest {
        sources: &whole.sources,
        design: &whole.design,
        top,
        params: &whole.params,
        pins: &whole.wiring.pins,
        cancellation,
    };
    // A design with no clock from the board is a testbench, or works like one.
    let is_on_board = whole.wiring.clock.is_some() && whole.wiring.hdl_lcds.is_empty();
    let has_pin_below_top = request.watched_nets().iter().any(|net| net.contains('.'));
    if !is_on_board || has_pin_below_top {
        return Ok(whole);
    }
    let mut front_ends = frontend::all(cancellation);
    match front_end_for(&mut front_ends, top).cut(&request)? {
        Some(cut) => Ok(whole.with_cut(cut)),
        None => Ok(whole),
    }
}

/// Finds and elaborates the outermost unit that is on `side` of an LCD's bus.
pub(crate) fn choose_design(
    paths: &[PathBuf],
    flags: &Flags,
    language: Option<Language>,
    side: BusSide,
    cancellation: &Cancellation,
) -> Result<ChosenDesign, Error> {
    let mut sources = Sources::gather(paths, flags)?;
    let mut front_ends = frontend::all(cancellation);
    let outlines: Vec<UnitOutline> = front_ends
        .iter()
        .flat_map(|front_end| front_end.outlines(&sources))
        .collect();
    let mut elaborate = |sources: &mut Sources, top: &UnitOutline| {
        let params = sources.params_for(top, flags);
        front_end_for(&mut front_ends, top).elaborate(sources, top, &params)
    };
    let mut top = infer::choose_top(
        &mut sources,
        outlines,
        flags,
        language,
        side,
        &mut elaborate,
    )?;
    let front_end = front_end_for(&mut front_ends, &top.outline);
    top.caveats
        .extend(front_end.stage(&mut sources, &top.outline)?);
    let purpose = match side {
        BusSide::Driver => DesignPurpose::Driver,
        BusSide::Lcd => DesignPurpose::LcdCore,
    };
    let params = sources.params_for(&top.outline, flags);
    front_end.adapt(&sources, &top.outline, &params, purpose, &mut top.design)?;
    let annotations = front_end.annotations(&sources, &top.design);
    Ok(ChosenDesign {
        sources,
        top,
        annotations,
    })
}

fn front_end_for<'a, 'b>(
    front_ends: &'a mut [Box<dyn FrontEnd + 'b>],
    unit: &UnitOutline,
) -> &'a mut Box<dyn FrontEnd + 'b> {
    front_ends
        .iter_mut()
        .find(|front_end| front_end.language() == unit.language)
        .expect("every outline comes from one of the front ends")
}
