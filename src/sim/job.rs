//! What a simulator is asked to build.

use std::borrow::Cow;
use std::sync::Arc;

use super::dut::DutWiring;
use super::nets::WatchedNet;
use super::probes::Probes;
use super::program::Watcher;
use crate::circuit::{Design, Language, Net};
use crate::error::Error;
use crate::flags::ParamFlag;
use crate::infer::{MixedPlan, Plan};
use crate::tools::{Cancellation, write_file};

/// Where each simulator dumps the design's signals, in its working directory.
pub(crate) const DUMP_FILE: &str = "lcdsim_dump.vcd";
/// The netlist's file in the staging folder, and its name in messages.
const NETLIST_FILE: &str = "lcdsim_netlist.sv";
const NETLIST_NAME: &str = "<lcdsim>/netlist.sv";

/// A VHDL design as one Verilog module, with the top's name and no parameters.
#[derive(Clone)]
pub(crate) struct VerilogNetlist {
    pub(super) text: String,
    /// The contents of its ROMs and RAMs, each with the name of the file that it reads.
    pub(super) files: Vec<(String, String)>,
    /// The ports of the top, and then one for each net below it that is a pin.
    pub(super) ports: Vec<Net>,
    pub(super) watcher: Arc<dyn Watcher + Send + Sync>,
    pub(super) caveat: Option<String>,
}

/// The HDL to compile for a plan: its own sources, or a netlist in their place.
pub(crate) struct BuildInput<'a> {
    pub plan: &'a Plan,
    /// The design as the simulator sees it.
    pub design: Cow<'a, Design>,
    /// The values of the top's parameters.
    pub params: &'a [ParamFlag],
    /// A file in the staging folder, to compile after `design.files`.
    pub netlist_file: Option<&'static str>,
    pub netlist: Option<VerilogNetlist>,
}

impl<'a> BuildInput<'a> {
    pub(crate) fn source(plan: &'a Plan) -> Self {
        Self {
            plan,
            design: Cow::Borrowed(&plan.design),
            params: &plan.params,
            netlist_file: None,
            netlist: None,
        }
    }

    pub(crate) fn netlist(plan: &'a Plan, netlist: &VerilogNetlist) -> Result<Self, Error> {
        let folder = plan.sources.folder();
        write_file(&folder.join(NETLIST_FILE), &netlist.text)?;
        for (name, contents) in &netlist.files {
            write_file(&folder.join(name), contents)?;
        }
        let mut design = plan.design.clone();
        design.files.clear();
        design.language = Language::Verilog;
        design.units[0].nets = netlist.ports.clone();
        Ok(Self {
            plan,
            design: Cow::Owned(design),
            params: &[],
            netlist_file: Some(NETLIST_FILE),
            netlist: Some(netlist.clone()),
        })
    }

    /// The Verilog of a mixed design, with the `netlists` of its parts.
    pub(crate) fn mixed(
        plan: &'a Plan,
        mixed: &MixedPlan,
        netlists: &VerilogNetlist,
    ) -> Result<Self, Error> {
        let mut input = Self::netlist(plan, netlists)?;
        let mut design = mixed.verilog.clone();
        match plan.design.language {
            Language::Verilog => input.params = &plan.params,
            Language::Vhdl => design.units[0].nets = netlists.ports.clone(),
        }
        input.design = Cow::Owned(design);
        Ok(input)
    }

    /// A tool's output, with the user's paths in place of those of the staged copies.
    pub(crate) fn restore_paths(&self, output: &str) -> String {
        let restored = self.plan.sources.restore_paths(output);
        restored.replace(NETLIST_FILE, NETLIST_NAME)
    }
}

/// A span of the simulator's time, in picoseconds.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Window {
    pub from: u64,
    pub to: u64,
}

/// One build: the HDL, and what the wrapper and the harness add to it.
#[derive(Clone, Copy)]
pub(crate) struct Job<'a> {
    pub input: &'a BuildInput<'a>,
    /// The nets that the link watches.
    pub nets: &'a [WatchedNet],
    /// Set if the design has an HDL LCD, whose state is to be reported.
    pub probes: Option<&'a Probes>,
    /// Set if the design is itself an LCD, whose pins are inputs.
    pub dut: Option<&'a DutWiring<'a>>,
    /// Whether time may be jumped over, or the run ended early, where that is proved to change no
    /// watched net.
    pub may_skip: bool,
    /// Set if the design's signals are to be dumped, in a run that ends with the window.
    pub window: Option<Window>,
    pub cancellation: &'a Cancellation,
}

impl<'a> Job<'a> {
    /// A build that watches `nets` and reports nothing else.
    pub(crate) fn new(
        input: &'a BuildInput<'a>,
        nets: &'a [WatchedNet],
        cancellation: &'a Cancellation,
    ) -> Self {
        Self {
            input,
            nets,
            probes: None,
            dut: None,
            may_skip: true,
            window: None,
            cancellation,
        }
    }

    pub(crate) fn plan(&self) -> &'a Plan {
        self.input.plan
    }
}
