//! The result of inference.

use std::collections::{BTreeSet, HashSet};

use super::connections::{BusConnection, TopInputs};
use super::idle::UndrivenInput;
use super::net_faults::NetFaults;
use super::top::Top;
use crate::check::Inference;
use crate::circuit::{Clock, Design, Wiring};
use crate::error::Error;
use crate::flags::{ExpectedScreen, ParamFlag};
use crate::frontend::CutDesign;
use crate::frontend::mixed::BuiltPart;
use crate::frontend::vhdl::ModuleStub;
use crate::project::Sources;

const MAX_NAMED_INSTANCES: usize = 4;

/// A design that is ready to be built and run.
#[derive(Debug)]
pub struct Plan {
    pub sources: Sources,
    pub design: Design,
    pub wiring: Wiring,
    /// The top's parameters, under the names that it declares.
    pub params: Vec<ParamFlag>,
    pub inferences: Vec<Inference>,
    /// What the verdict rests on and may be wrong.
    pub caveats: Vec<String>,
    /// Set if the run must leave out the real top or the LCD's lack of power, and so gives no verdict.
    pub left_out: Option<Error>,
    /// Inputs that may reach the LCD, and that nothing drives.
    pub undriven: Vec<UndrivenInput>,
    pub net_faults: NetFaults,
    pub expected: Vec<ExpectedScreen>,
    /// Set if both languages can affect the LCD. `design` is then the one circuit of both.
    pub mixed: Option<MixedPlan>,
    /// Set if this is only a VHDL part of such a design.
    pub part: Option<PartRole>,
    /// Set if `sources` and `design` hold only what can affect the LCD.
    whole: Option<Box<Self>>,
}

/// What is built for a mixed design.
#[derive(Debug)]
pub struct MixedPlan {
    /// The Verilog to compile with the netlists of `parts`.
    pub verilog: Design,
    pub parts: Vec<Plan>,
}

#[derive(Debug)]
pub struct PartRole {
    /// The name of its netlist's module.
    pub module: String,
    /// The ports to drive. `None` for the top, whose wiring tells that.
    pub outputs: Option<BTreeSet<String>>,
    pub stubs: Vec<ModuleStub>,
}

impl Plan {
    pub fn from_parts(sources: Sources, top: Top, bus: BusConnection, inputs: TopInputs) -> Self {
        let mut design = top.design;
        if design.needs.verilator_refusal.is_none() {
            design.needs.verilator_refusal = inputs.verilator_inouts.refusal.clone();
        }
        Self {
            sources,
            design,
            wiring: Wiring {
                pins: bus.pins,
                clock: inputs.clock,
                reset: inputs.reset,
                changes: inputs.changes,
                held_inouts: inputs.held_inouts,
                read_only_inouts: inputs.verilator_inouts.read_only,
                inout_refusal: inputs.verilator_inouts.refusal,
                hdl_lcds: bus.hdl_lcds,
            },
            params: inputs.params,
            inferences: [vec![top.inference, bus.inference], inputs.inferences].concat(),
            caveats: [top.caveats, inputs.caveats].concat(),
            left_out: top.left_out.or(inputs.unpowered),
            undriven: inputs.undriven,
            net_faults: bus.net_faults,
            expected: inputs.expected,
            mixed: None,
            part: None,
            whole: None,
        }
    }

    pub fn is_cut(&self) -> bool {
        self.whole.is_some()
    }

    /// The design as it was before the cut, to be built or looked at.
    pub fn whole(&self) -> &Self {
        self.whole.as_deref().unwrap_or(self)
    }

    /// The plan to run and judge the design with nothing cut.
    pub fn into_whole(mut self) -> Self {
        match self.whole.take() {
            Some(whole) => Self {
                net_faults: self.net_faults,
                ..*whole
            },
            None => self,
        }
    }

    /// The plan to run `cut` in place of this design. All that was inferred stays.
    pub(crate) fn with_cut(mut self, cut: CutDesign) -> Self {
        let mut design = cut.design;
        if design.needs.verilator_refusal.is_none() {
            design.needs.verilator_refusal = self.wiring.inout_refusal.clone();
        }
        let mut inferences = self.inferences.clone();
        inferences.extend(cut_inference(&self.design, &design, cut.statement_count));
        // A build needs only the undriven nets. The rest is for the verdict.
        let for_build = NetFaults {
            undriven: self.net_faults.undriven.clone(),
            ..NetFaults::default()
        };
        let net_faults = std::mem::replace(&mut self.net_faults, for_build);
        Self {
            sources: cut.sources,
            design,
            wiring: self.wiring.clone(),
            params: self.params.clone(),
            inferences,
            caveats: self.caveats.clone(),
            left_out: self.left_out.clone(),
            undriven: self.undriven.clone(),
            net_faults,
            expected: self.expected.clone(),
            mixed: None,
            part: None,
            whole: Some(Box::new(self)),
        }
    }

    /// The plan to run `verilog` with the netlists of `parts`. Only that can be built.
    pub(crate) fn with_parts(mut self, verilog: Design, parts: Vec<BuiltPart>) -> Self {
        self.whole = None;
        let mut plans = Vec::new();
        for part in parts {
            self.design.remarks.extend_from_slice(&part.design.remarks);
            plans.push(self.of_part(part));
        }
        if let Some(bit) = self.net_faults.undriven_below_vhdl.first() {
            self.caveats.push(format!(
                "nothing drives `{}`, which may affect the LCD; it was taken as 0",
                bit.net
            ));
        }
        self.mixed = Some(MixedPlan {
            verilog,
            parts: plans,
        });
        self
    }

    fn of_part(&self, part: BuiltPart) -> Self {
        let mut wiring = self.wiring.clone();
        if part.outputs.is_some() {
            // Its ports are not the board's. All that it needs is whether there is a clock.
            let input = None;
            wiring = Wiring {
                clock: wiring.clock.map(|clock| Clock { input, ..clock }),
                ..Wiring::default()
            };
        }
        Self {
            sources: part.sources,
            design: part.design,
            wiring,
            params: part.params,
            inferences: Vec::new(),
            caveats: Vec::new(),
            left_out: None,
            undriven: Vec::new(),
            net_faults: NetFaults::default(),
            expected: Vec::new(),
            mixed: None,
            part: Some(PartRole {
                module: part.module,
                outputs: part.outputs,
                stubs: part.stubs,
            }),
            whole: None,
        }
    }

    /// The ports to drive, if this is a VHDL part below Verilog.
    pub fn outputs_of_inner_part(&self) -> Option<&BTreeSet<String>> {
        self.part.as_ref()?.outputs.as_ref()
    }
}

/// Says what `cut` lacks, if it lacks an instance.
fn cut_inference(whole: &Design, cut: &Design, statement_count: usize) -> Option<Inference> {
    let mut names = missing_instances(whole, cut);
    if names.is_empty() {
        return None;
    }
    let unnamed = names.len().saturating_sub(MAX_NAMED_INSTANCES);
    names.truncate(MAX_NAMED_INSTANCES);
    for (count, noun) in [(unnamed, "more instance"), (statement_count, "statement")] {
        match count {
            0 => {}
            1 => names.push(format!("1 {noun}")),
            _ => names.push(format!("{count} {noun}s")),
        }
    }
    let evidence = "nothing there can affect the LCD";
    Some(Inference::new("left out", names.join(", "), evidence, ""))
}

/// The paths of the outermost instances that `cut` lacks. A unit that is used twice counts once.
fn missing_instances(whole: &Design, cut: &Design) -> Vec<String> {
    let mut missing = Vec::new();
    let mut seen = HashSet::new();
    let mut pending = vec![(String::new(), 0, 0)];
    let mut next = 0;
    while let Some((path, unit, cut_unit)) = pending.get(next).cloned() {
        next += 1;
        for instance in &whole.units[unit].instances {
            let name = format!("{path}{}", instance.name);
            let mut kept = cut.units[cut_unit].instances.iter();
            match kept.find(|it| it.name == instance.name) {
                None => missing.push(name),
                Some(kept) if seen.insert(&whole.units[instance.unit].name) => {
                    pending.push((format!("{name}."), instance.unit, kept.unit));
                }
                Some(_) => {}
            }
        }
    }
    missing
}
