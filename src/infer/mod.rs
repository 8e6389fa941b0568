//! From an elaborated design to the way to run it, with the evidence for each choice.

mod catalogue;
mod clock;
mod graph;
mod inputs;
mod names;
mod pins;
mod rate;
mod reset;
mod top;

use self::graph::Graph;
pub use self::names::Name;
pub use self::pins::find_pins;
pub use self::top::{FrontEnd, Top, choose as choose_top};
use crate::check::Inference;
pub use crate::circuit::BUNDLED_LCD;
use crate::circuit::{Bit, Clock, Design, HdlLcd, LinkKind, Pin, Wiring};
use crate::error::Error;
use crate::flags::{ExpectedScreen, Flags, ParamFlag, Stimulus};
use crate::project::Sources;

/// A design that is ready to be built and run.
#[derive(Debug)]
pub struct Plan {
    pub sources: Sources,
    pub design: Design,
    pub wiring: Wiring,
    /// For the top, under the names that it declares.
    pub params: Vec<ParamFlag>,
    pub inferences: Vec<Inference>,
    /// What the verdict rests on and may be wrong.
    pub caveats: Vec<String>,
    /// Inputs that the design reads and nothing drives.
    pub undriven: Vec<String>,
    pub expected: Vec<ExpectedScreen>,
}

impl Plan {
    pub fn new(sources: Sources, top: Top, flags: &Flags) -> Result<Self, Error> {
        let stimulus = flags
            .stimulus
            .as_deref()
            .map(Stimulus::read)
            .transpose()?
            .unwrap_or_default();
        let design = top.design.clone();
        let mut plan = Self {
            params: declared_params(&design, &sources.params_for(&top.outline, flags), flags)?,
            sources,
            design: top.design,
            wiring: Wiring::default(),
            inferences: vec![top.inference],
            caveats: top.caveats,
            undriven: Vec::new(),
            expected: stimulus.screens,
        };
        let graph = Graph::new(&design);
        let reading = pins::infer(&graph, &flags.pins)?;
        plan.wiring.pins = reading.pins;
        plan.inferences.extend(reading.inferences);
        let lcds = graph
            .scopes
            .iter()
            .skip(1)
            .filter(|scope| scope.unit.name.eq_ignore_ascii_case(BUNDLED_LCD));
        plan.wiring.hdl_lcds = lcds
            .map(|scope| HdlLcd {
                path: scope.prefix.trim_end_matches('.').into(),
                unit: scope.unit_index,
            })
            .collect();

        let sets: Vec<_> = stimulus
            .sets
            .into_iter()
            .chain(flags.sets.iter().cloned())
            .collect();
        let (changes, set) = inputs::changes(design.top(), &sets)?;
        if design.is_testbench() {
            clock::check_self_clocked(&graph)?;
            return plan.for_testbench(flags);
        }
        if plan
            .wiring
            .pins
            .db_in
            .iter()
            .flatten()
            .any(|bit| set.contains(bit))
        {
            return Err(Error::new(
                "--set drives the input that reads the LCD's bus",
                "if that input has another job, give --pin db_in=0,0,0,0",
            ));
        }
        let driver = driver_scope(&graph, &plan.wiring.pins.e);
        plan.add_clock(&graph, flags, driver, &set)?;
        let mut managed: Vec<Bit> = plan
            .wiring
            .clock
            .iter()
            .filter_map(|clock| clock.input.clone())
            .collect();
        managed.extend(plan.wiring.pins.db_in.iter().flatten().cloned());
        let resets = reset::infer(
            &graph,
            &plan.sources,
            flags.reset.as_ref(),
            driver,
            &[&managed[..], &set].concat(),
        )?;
        managed.extend(resets.main.iter().map(|reset| reset.input.clone()));
        let low_reset = resets
            .main
            .as_ref()
            .filter(|reset| reset.active_high == Some(false))
            .map(|reset| &reset.input);
        let idle = inputs::idle(&graph, &managed, &set, &resets.held_high, low_reset);
        plan.inferences
            .extend(resets.inference.into_iter().chain(idle.inference));
        plan.wiring.reset = resets.main;
        plan.wiring.changes = [idle.changes, changes].concat();
        plan.undriven = idle.undriven;
        Ok(plan)
    }

    /// Whether the design has both a synchronous reset and a clock of its own making.
    pub fn may_miss_a_short_reset(&self) -> bool {
        reset::may_miss_a_short_reset(&self.design)
    }

    fn for_testbench(self, flags: &Flags) -> Result<Self, Error> {
        let flag = if flags.clock.is_some() {
            "--clock"
        } else {
            "--reset"
        };
        if flags.clock.is_none()
            && matches!(flags.reset, None | Some(crate::flags::ResetFlag::None))
        {
            return Ok(self);
        }
        Err(Error::new(
            format!(
                "{flag} does not apply: `{}` is a testbench, and makes its own clock and reset",
                self.design.top().name
            ),
            format!("leave {flag} out, or choose the design with --top"),
        ))
    }

    fn add_clock(
        &mut self,
        graph: &Graph,
        flags: &Flags,
        driver: usize,
        set: &[Bit],
    ) -> Result<(), Error> {
        let flag = flags.clock.clone().unwrap_or_default();
        let Some(origin) = clock::origin(graph, &self.sources, flag.port.as_ref(), driver)? else {
            if flag.rate.is_some() {
                let top = self.design.top();
                let inputs = crate::error::list(top.inputs().map(|port| &port.name));
                let help = if inputs.is_empty() {
                    "it has no inputs, so leave --clock out".into()
                } else {
                    format!("give --clock PORT=RATE, and choose from {inputs}")
                };
                return Err(Error::new(
                    format!("no input of `{}` is used or named as a clock", top.name),
                    help,
                ));
            }
            clock::check_self_clocked(graph)?;
            self.inferences.push(Inference::new(
                "clock",
                "none",
                "no input is used or named as one",
                "--clock",
            ));
            return Ok(());
        };
        let input = origin.input.map(|node| graph.bit(node));
        if let Some(input) = input.as_ref().filter(|input| set.contains(input)) {
            return Err(Error::new(
                format!("--set drives `{input}`, which is the clock"),
                "give its rate with --clock, or name another clock with --clock PORT=RATE",
            ));
        }
        let rate = rate::infer(graph, &self.sources, &origin, flag.rate)?;
        let name = input.as_ref().map_or_else(
            || {
                origin
                    .through
                    .last()
                    .map_or("", |(name, _)| name)
                    .to_owned()
            },
            Bit::to_string,
        );
        let evidence = format!("{}; {}", origin.evidence, rate.evidence);
        self.inferences.push(Inference::new(
            "clock",
            format!("{name} at {}", rate.shown),
            evidence,
            "--clock",
        ));
        self.caveats
            .extend(rate.caveat.into_iter().chain(origin.caveat));
        self.wiring.clock = Some(Clock {
            input,
            rate: rate.rate,
        });
        Ok(())
    }
}

/// The innermost scope that E is wired from.
fn driver_scope(graph: &Graph, e: &Pin) -> usize {
    let sources = e
        .bit()
        .and_then(|bit| graph.node(bit))
        .map(|node| graph.upstream(node, LinkKind::Wire));
    sources
        .into_iter()
        .flatten()
        .map(|(node, _)| node.scope)
        .max_by_key(|&scope| graph.scopes[scope].depth)
        .unwrap_or(0)
}

/// A project may set parameters that the top no longer has. A flag may not.
fn declared_params(
    design: &Design,
    params: &[ParamFlag],
    flags: &Flags,
) -> Result<Vec<ParamFlag>, Error> {
    let top = design.top();
    let names: Vec<&str> = top
        .constants
        .iter()
        .filter(|constant| constant.settable)
        .map(|constant| constant.name.as_str())
        .collect();
    let mut declared = Vec::new();
    for param in params {
        match names
            .iter()
            .find(|name| design.language.same_name(name, &param.name))
        {
            Some(name) => declared.push(ParamFlag {
                name: (*name).into(),
                value: param.value.clone(),
            }),
            None if flags.params.contains(param) => {
                return Err(Error::unknown_name(
                    &param.name,
                    &format!("a parameter of `{}`", top.name),
                    &names,
                )
                .at("--param"));
            }
            None => {}
        }
    }
    Ok(declared)
}
