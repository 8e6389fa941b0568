//! Chooses how a design is run.

use crate::board::trial::Trial;
use crate::check::Inference;
use crate::circuit::Language;
use crate::error::Error;
use crate::infer::Plan;
use crate::sim::{no_netlist, verilog_of};
use crate::tools::Cancellation;

/// Below this, GHDL takes about as long for a second of the design as Verilator takes to start.
const SLOW_FROM_HZ: u64 = 4_000_000;

/// Tells of the netlist, where the design may be slow without it.
pub(crate) fn offer(plan: &Plan) -> Option<Inference> {
    plan.wiring
        .clock
        .as_ref()
        .filter(|clock| clock.rate.as_hz() >= SLOW_FROM_HZ)?;
    let evidence =
        "it runs the source itself; if that takes too long, --sim verilator runs its netlist";
    Some(Inference::new("simulator", "GHDL", evidence, "--sim"))
}

/// `language` is that of `--sim`, if it was given.
pub(crate) fn choose_route(
    mut plan: Plan,
    language: Option<Language>,
    cancellation: &Cancellation,
) -> Result<Plan, Error> {
    match (plan.design.language, language) {
        (Language::Vhdl, Some(Language::Verilog)) => return substitute(plan, cancellation),
        (Language::Vhdl, None) => plan.inferences.extend(offer(&plan)),
        _ => {}
    }
    Ok(plan)
}

/// Turns the plan for a VHDL design into one for its netlist, in Verilog.
pub(crate) fn substitute(mut plan: Plan, cancellation: &Cancellation) -> Result<Plan, Error> {
    let text = verilog_of(&plan, cancellation)?;
    let trials = Trial::of_source(&plan, cancellation)?;

    plan.design.files = vec![plan.sources.supply("netlist.sv", &text)?];
    plan.design.language = Language::Verilog;
    plan.design.units[0]
        .nets
        .iter_mut()
        .for_each(|net| net.type_name.clear());
    plan.params.clear();
    for trial in &trials {
        if let Some(time) = trial.first_difference(&plan, cancellation)? {
            return Err(no_netlist(
                &plan,
                &format!("its pins differ from those of the source at {time:.6}"),
            ));
        }
    }
    plan.caveats.extend(trials.iter().max_by_key(|trial| trial.change_count()).map(|trial| {
        format!(
            "this is GHDL's netlist of the design, which was compared with the source only for the first {:.3} ({} changes of \
             the pins); --sim ghdl runs the source throughout",
            trial.span(),
            trial.change_count()
        )
    }));
    Ok(plan)
}
