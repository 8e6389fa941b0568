//! The one route for a mixed design: Verilator, with each VHDL part as its netlist.

use super::runner::{DesignRunner, FinishedRun};
use crate::circuit::Language;
use crate::error::Error;
use crate::infer::MixedPlan;
use crate::sim::{self, BuildInput, Built, Job, SimulatorName};

const SIMULATOR: SimulatorName = SimulatorName::Verilator;
const CAVEAT: &str = "the design mixes languages, so its VHDL ran as GHDL's netlists, which were \
    not compared with their source";

pub(super) fn run(source: &DesignRunner, mixed: &MixedPlan) -> Result<FinishedRun, Error> {
    let (plan, request) = (source.job.plan(), source.request);
    let refuse = |why: &str, help: &str| {
        let top = &plan.design.top().name;
        Err(Error::new(
            format!("`{top}` mixes Verilog and VHDL, {why}"),
            help,
        ))
    };
    if let Some(other) = request.simulator.filter(|&it| it != SIMULATOR) {
        let why = format!("which {} cannot run", other.simulator().name());
        return refuse(&why, "leave --sim out");
    }
    if let Some(refusal) = &plan.design.needs.verilator_refusal {
        let help = "write the LCD's side of the design in one language";
        return refuse(&format!("and so needs Verilator; but {refusal}"), help);
    }
    if plan.design.language == Language::Vhdl && plan.design.is_testbench() {
        let why = "which only a testbench in Verilog can run";
        return refuse(why, "choose the design below it with --top");
    }
    let own = match plan.design.language {
        Language::Verilog => &mixed.verilog,
        Language::Vhdl => &mixed.parts[0].design,
    };
    let nets = sim::nets_under(own, 0, "");
    let mut pins = plan.wiring.pins.watched_nets().into_iter();
    if let Some(pin) = pins.find(|pin| pin.contains('.') && nets.iter().all(|net| net.name != *pin))
    {
        let why = format!("and the pin `{pin}` is inside the other language than the top's");
        return refuse(&why, "bring it out to a port");
    }

    let netlists = sim::netlists_of_parts(mixed, source.job.cancellation)?;
    let input = BuildInput::mixed(plan, mixed, &netlists)?;
    let runner = DesignRunner {
        job: Job {
            input: &input,
            ..source.job
        },
        ..*source
    };
    let reason = "it runs the Verilog, and the VHDL as netlists";
    let mut built = Built::new(SIMULATOR, &runner.job, Some(reason.into()))?;
    built.program.caveats.push(CAVEAT.into());
    let result = runner.simulate(&built, request.span)?;
    runner.finish(built, result)
}
