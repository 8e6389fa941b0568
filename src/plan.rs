//! From the user's paths to a [`Plan`]: `project` finds the files, a front end elaborates them,
//! and `infer` chooses the top and works out how to run it. The front end then cuts the design
//! down to what can affect the LCD.

use std::path::PathBuf;

use crate::circuit::{Annotations, Design, Language, UnitOutline};
use crate::error::Error;
use crate::flags::Flags;
use crate::frontend::mixed::{MixedDesign, MixedFrontEnd};
use crate::frontend::{self, CutDesign, CutRequest, DesignPurpose, FrontEnd};
use crate::infer::{self, BusSide, Plan, Top, TopRole};
use crate::project::Sources;
use crate::tools::Cancellation;

const DRIVER: TopRole = TopRole::On(BusSide::Driver);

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
    let mut front_ends = frontend::all(cancellation);
    let mut mixed = MixedFrontEnd::new(cancellation);
    let side = BusSide::Driver;
    let (chosen, mixed_design) =
        choose_with(&mut front_ends, &mut mixed, paths, flags, language, side)?;
    let ChosenDesign {
        sources,
        mut top,
        annotations,
    } = chosen;
    let (bus, inputs) = infer::connections(&sources, &top, &annotations, flags, DRIVER)?;
    let request = CutRequest {
        sources: &sources,
        design: &top.design,
        top: &top.outline,
        params: &inputs.params,
        watched: &bus.pins.watched_nets(),
        has_plain_outputs: bus.pins.are_plain_outputs(),
        cancellation,
    };
    // A design with no clock from the board is a testbench, or works like one.
    let is_on_board = inputs.clock.is_some() && bus.hdl_lcds.is_empty();
    let has_pin_below_top = request.watched.iter().any(|net| net.contains('.'));
    let mut cut = None;
    let may_cut = is_on_board && !has_pin_below_top;
    if let Some(design) = mixed_design {
        let live_nets = |design: &Design| infer::live_nets(design, &bus.pins);
        let live = mixed.live_design(design, &live_nets, &request, may_cut)?;
        cut = live.cut;
        match live.parts {
            Some(parts) => {
                let mut plan = Plan::from_parts(sources, top, bus, inputs);
                if let Some(cut) = cut {
                    plan = plan.with_cut(cut);
                }
                return Ok(plan.with_parts(live.design, parts));
            }
            None => top.design = live.design,
        }
    } else if may_cut {
        cut = front_end_for(&mut front_ends, &top.outline).cut(&request)?;
    }

    // Only Verilator's reading tells undriven nets and second drivers, which it then hides.
    let mut net_faults = None;
    if top.design.needs.verilator_refusal.is_some()
        && let Some(CutDesign { design, .. }) = &mut cut
        && design.needs.verilator_refusal.is_none()
    {
        let cut_top = Top {
            outline: top.outline.clone(),
            design: design.clone(),
            inference: top.inference.clone(),
            caveats: Vec::new(),
            left_out: None,
        };
        match infer::connections(&sources, &cut_top, &annotations, flags, DRIVER) {
            Ok((cut_bus, _)) if cut_bus.pins == bus.pins && inputs.held_inouts.is_empty() => {
                net_faults = Some(cut_bus.net_faults);
            }
            _ => design.needs.verilator_refusal = top.design.needs.verilator_refusal.clone(),
        }
    }
    let mut plan = Plan::from_parts(sources, top, bus, inputs);
    if let Some(cut) = cut {
        plan = plan.with_cut(cut);
    }
    if let Some(net_faults) = net_faults {
        plan.net_faults = net_faults;
    }
    Ok(plan)
}

/// Finds and elaborates the outermost unit that is on `side` of an LCD's bus. It must be in one
/// language.
pub(crate) fn choose_design(
    paths: &[PathBuf],
    flags: &Flags,
    language: Option<Language>,
    side: BusSide,
    cancellation: &Cancellation,
) -> Result<ChosenDesign, Error> {
    let (mut front_ends, mut mixed) = (
        frontend::all(cancellation),
        MixedFrontEnd::new(cancellation),
    );
    let (chosen, mixed_design) =
        choose_with(&mut front_ends, &mut mixed, paths, flags, language, side)?;
    if mixed_design.is_some() {
        let top = &chosen.top.outline;
        let error = Error::new(
            format!(
                "`{}` mixes Verilog and VHDL, which only `lcdsim run` can simulate",
                top.name
            ),
            "write the core in one language, or choose a unit below it with --top",
        );
        return Err(chosen.sources.error_at(top.location, error));
    }
    Ok(chosen)
}

fn choose_with(
    front_ends: &mut [Box<dyn FrontEnd + '_>],
    mixed: &mut MixedFrontEnd,
    paths: &[PathBuf],
    flags: &Flags,
    language: Option<Language>,
    side: BusSide,
) -> Result<(ChosenDesign, Option<MixedDesign>), Error> {
    let mut sources = Sources::gather(paths, flags)?;
    let outlines: Vec<UnitOutline> = front_ends
        .iter()
        .flat_map(|front_end| front_end.outlines(&sources))
        .collect();
    let mut elaborate =
        |sources: &mut Sources, top: &UnitOutline, boundaries: &[[&UnitOutline; 2]]| {
            let params = sources.params_for(top, flags);
            if boundaries.is_empty() {
                return front_end_for(front_ends, top).elaborate(sources, top, &params);
            }
            mixed.elaborate(sources, top, &params, boundaries)
        };
    let mut top = infer::choose_top(
        &mut sources,
        outlines,
        flags,
        language,
        side,
        &mut elaborate,
    )?;
    let params = sources.params_for(&top.outline, flags);
    if mixed.has_elaborated(&top.outline) {
        let design = mixed.adapt(&mut sources, &top.outline, &params)?;
        top.design = design.circuit.clone();
        top.caveats.extend_from_slice(&design.caveats);
        let annotations = design.annotations.clone();
        return Ok((
            ChosenDesign {
                sources,
                top,
                annotations,
            },
            Some(design),
        ));
    }
    let front_end = front_end_for(front_ends, &top.outline);
    top.caveats
        .extend(front_end.stage(&mut sources, &top.outline)?);
    let purpose = match side {
        BusSide::Driver => DesignPurpose::Driver,
        BusSide::Lcd => DesignPurpose::LcdCore,
    };
    front_end.adapt(&sources, &top.outline, &params, purpose, &mut top.design)?;
    let annotations = front_end.annotations(&sources, &top.design);
    Ok((
        ChosenDesign {
            sources,
            top,
            annotations,
        },
        None,
    ))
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
