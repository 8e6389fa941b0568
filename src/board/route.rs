//! Chooses whether a design's source or its netlist is run. The plan is left as it is.

use super::trial::Trial;
use crate::check::Inference;
use crate::circuit::Language;
use crate::error::Error;
use crate::infer::Plan;
use crate::sim::{BuildInput, no_netlist, verilog_of};
use crate::tools::Cancellation;

/// Below this clock rate, GHDL takes about as long for a second of the design as Verilator takes to
/// start.
const MIN_HZ_FOR_NETLIST_HINT: u64 = 4_000_000;

/// What to build for a plan, and what the report says about that choice.
pub(crate) struct Route<'a> {
    pub input: BuildInput<'a>,
    pub inference: Option<Inference>,
    pub caveat: Option<String>,
}

impl<'a> Route<'a> {
    /// `language` is that of `--sim`, if it was given.
    pub(crate) fn choose(
        plan: &'a Plan,
        language: Option<Language>,
        cancellation: &Cancellation,
    ) -> Result<Self, Error> {
        let mut route = Self::direct(BuildInput::source(plan));
        match (plan.design.language, language) {
            (Language::Vhdl, Some(Language::Verilog)) => return Self::netlist(plan, cancellation),
            (Language::Vhdl, None) => route.inference = netlist_hint(plan),
            _ => {}
        }
        Ok(route)
    }

    /// A route about which there is nothing to say.
    pub(crate) fn direct(input: BuildInput<'a>) -> Self {
        Self {
            input,
            inference: None,
            caveat: None,
        }
    }

    /// The netlist of a VHDL design, in Verilog, if it starts as the source does.
    fn netlist(plan: &'a Plan, cancellation: &Cancellation) -> Result<Self, Error> {
        let verilog = verilog_of(plan, cancellation)?;
        let trials = Trial::of_source(plan, cancellation)?;
        let mut route = Self::direct(BuildInput::netlist(plan, &verilog)?);
        for trial in &trials {
            if let Some(time) = trial.first_difference(&route.input, cancellation)? {
                let why = format!("its pins differ from those of the source at {time:.6}");
                return Err(no_netlist(plan, &why));
            }
        }
        if let Some(busiest) = trials.iter().max_by_key(|trial| trial.change_count()) {
            route.caveat = Some(format!(
                "this is GHDL's netlist of the design, which was compared with the source only for \
                 the first {:.3} ({} changes of the pins); --sim ghdl runs the source throughout",
                busiest.span(),
                busiest.change_count()
            ));
        }
        Ok(route)
    }
}

/// Tells the user of the netlist, where the design may be slow without it.
fn netlist_hint(plan: &Plan) -> Option<Inference> {
    let clock = plan.wiring.clock.as_ref()?;
    if clock.rate.as_hz() < MIN_HZ_FOR_NETLIST_HINT {
        return None;
    }
    let evidence =
        "it runs the source itself; if that takes too long, --sim verilator runs its netlist";
    Some(Inference::new("simulator", "GHDL", evidence, "--sim"))
}
