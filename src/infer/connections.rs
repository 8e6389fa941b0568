//! Works out what every port of the chosen top is connected to.

use super::boards::{LcdPower, PossibleBoards, placement_caveats};
use super::graph::Graph;
use super::idle::{BusyInputs, IdleInputs, UndrivenInput};
use super::inouts::VerilatorInouts;
use super::net_faults::NetFaults;
use super::reach::Reach;
use super::reset::KnownWiring;
use super::side::{BusSide, TopRole};
use super::top::Top;
use super::{clock, init_files, inouts, inputs, pins, rate, reset};
use crate::check::Inference;
use crate::circuit::{
    Annotations, BUNDLED_LCD, Bit, Change, Clock, Design, DriverKind, HdlLcd, Pin, PinMap, Reset,
};
use crate::error::{Error, list};
use crate::flags::{ExpectedScreen, Flags, ParamFlag, ResetFlag, Stimulus};
use crate::project::Sources;

/// The nets that the harness watches as the LCD's bus.
pub struct BusConnection {
    pub pins: PinMap,
    pub inference: Inference,
    pub hdl_lcds: Vec<HdlLcd>,
    pub net_faults: NetFaults,
}

/// What the harness gives the top. The fields are those of `Plan` and `Wiring`.
#[derive(Default)]
pub struct TopInputs {
    pub params: Vec<ParamFlag>,
    pub clock: Option<Clock>,
    pub reset: Option<Reset>,
    pub changes: Vec<Change>,
    pub held_inouts: Vec<Bit>,
    pub verilator_inouts: VerilatorInouts,
    pub undriven: Vec<UndrivenInput>,
    /// The screens that the stimulus file expects of these inputs.
    pub expected: Vec<ExpectedScreen>,
    pub inferences: Vec<Inference>,
    pub caveats: Vec<String>,
    /// Set if the design switches the LCD's supply off.
    pub unpowered: Option<Error>,
}

struct ClockChoice {
    clock: Option<Clock>,
    inference: Inference,
    caveats: Vec<String>,
}

pub fn connections(
    sources: &Sources,
    top: &Top,
    annotations: &Annotations,
    flags: &Flags,
    role: TopRole,
) -> Result<(BusConnection, TopInputs), Error> {
    let stimulus = match &flags.stimulus {
        Some(path) => Stimulus::read(path)?,
        None => Stimulus::default(),
    };
    let params = declared_params(&top.design, &sources.params_for(&top.outline, flags), flags)?;
    let graph = Graph::new(&top.design, role);
    let found = pins::infer(&graph, sources, &flags.pins)?;
    let driver = driver_scope(&graph, &found.pins.e);
    let reach = Reach::new(&graph);
    if matches!(role, TopRole::On(BusSide::Driver)) {
        let lcd = reach.cone_of_lcd(&graph, &found.pins);
        init_files::check(&graph, &reach, sources, &lcd)?;
    }
    let bus = BusConnection {
        net_faults: match role {
            TopRole::On(BusSide::Driver) => {
                NetFaults::find(&graph, &reach, sources, &found.pins, driver)
            }
            _ => NetFaults::default(),
        },
        pins: found.pins,
        inference: found.inference,
        hdl_lcds: hdl_lcds(&graph),
    };

    let sets = [stimulus.sets, flags.sets.clone()].concat();
    let free_inouts = inouts::free_bits(&graph, &bus.pins);
    let (changes, set_bits) = inputs::changes(&graph, &free_inouts, &sets)?;
    let given = TopInputs {
        params,
        expected: stimulus.screens,
        caveats: found.caveats,
        ..TopInputs::default()
    };
    if top.design.is_testbench() {
        clock::check_self_clocked(&graph)?;
        check_testbench_flags(&top.design, flags)?;
        return Ok((bus, given));
    }

    // The input bits that have a job, and so do not idle.
    let mut in_use: Vec<Bit> = bus.pins.db_in.iter().flatten().cloned().collect();
    if in_use.iter().any(|bit| set_bits.contains(bit)) {
        return Err(Error::new(
            "--set drives the input that reads the LCD's bus",
            "if that input has another job, give --pin db_in=0,0,0,0",
        ));
    }
    let clock = choose_clock(&graph, sources, annotations, flags, driver, &set_bits)?;
    let clock_input = match &clock.clock {
        Some(clock) => Pin::from(clock.input.clone()),
        None => Pin::Open,
    };
    in_use.extend(clock_input.bit().cloned());
    let boards = PossibleBoards::of(top.design.top(), sources);
    let known = KnownWiring {
        boards: &boards,
        pins: &bus.pins,
        driver,
        clock: graph.node_of_pin(&clock_input),
        driven: &[&in_use[..], &set_bits].concat(),
    };
    let resets = reset::infer(&graph, &reach, sources, flags.reset.as_ref(), &known)?;
    if let Some(reset) = &resets.main {
        in_use.push(reset.input.clone());
    }
    let busy = BusyInputs {
        in_use: &in_use,
        set: &set_bits,
        resets: &resets,
    };
    let lcd = reach.cone_of_lcd(&graph, &bus.pins);
    let held_inouts = inouts::held_bits(&graph, &free_inouts, &lcd);
    let idle = IdleInputs::find(&graph, sources, &boards, &lcd, &busy, &held_inouts);
    let power = match role {
        TopRole::On(BusSide::Driver) => LcdPower::check(&graph, &reach, sources, &boards),
        _ => LcdPower::default(),
    };

    let placement = match role {
        TopRole::On(BusSide::Driver) => placement_caveats(top.design.top(), &bus.pins, &boards),
        _ => Vec::new(),
    };

    let mut inferences = vec![clock.inference];
    inferences.extend(resets.inference);
    inferences.extend(idle.inference);
    let changes = [idle.changes, changes].concat();
    let inputs = TopInputs {
        clock: clock.clock,
        reset: resets.main,
        verilator_inouts: VerilatorInouts::of(&graph, &held_inouts, &changes),
        changes,
        held_inouts,
        undriven: idle.undriven,
        inferences,
        caveats: [
            given.caveats,
            clock.caveats,
            Vec::from_iter(resets.caveat),
            idle.caveats,
            power.caveats,
            placement,
        ]
        .concat(),
        unpowered: power.switched_off,
        ..given
    };
    Ok((bus, inputs))
}

fn hdl_lcds(graph: &Graph) -> Vec<HdlLcd> {
    graph.scopes[1..]
        .iter()
        .filter(|scope| scope.unit.name.eq_ignore_ascii_case(BUNDLED_LCD))
        .map(|scope| HdlLcd {
            path: scope.prefix.trim_end_matches('.').into(),
            unit: scope.unit_index,
        })
        .collect()
}

fn check_testbench_flags(design: &Design, flags: &Flags) -> Result<(), Error> {
    let flag = match (&flags.clock, &flags.reset) {
        (None, None | Some(ResetFlag::None)) => return Ok(()),
        (Some(_), _) => "--clock",
        (None, Some(_)) => "--reset",
    };
    Err(Error::new(
        format!(
            "{flag} does not apply: `{}` is a testbench, and makes its own clock and reset",
            design.top().name
        ),
        format!("leave {flag} out, or choose the design with --top"),
    ))
}

fn choose_clock(
    graph: &Graph,
    sources: &Sources,
    annotations: &Annotations,
    flags: &Flags,
    driver: usize,
    set_bits: &[Bit],
) -> Result<ClockChoice, Error> {
    let flag = flags.clock.clone().unwrap_or_default();
    let Some(path) = clock::find(graph, sources, flag.port.as_ref(), driver)? else {
        if flag.rate.is_some() {
            return Err(no_clock_for_rate(graph));
        }
        clock::check_self_clocked(graph)?;
        return Ok(ClockChoice {
            clock: None,
            inference: Inference::new(
                "clock",
                "none",
                "no input is used or named as one",
                "--clock",
            ),
            caveats: Vec::new(),
        });
    };
    let input = path.input.map(|node| graph.bit(node));
    if let Some(input) = &input
        && set_bits.contains(input)
    {
        return Err(Error::new(
            format!("--set drives `{input}`, which is the clock"),
            "give its rate with --clock, or name another clock with --clock PORT=RATE",
        ));
    }
    let rate = rate::infer(graph, sources, annotations, &path, flag.rate)?;
    let name = match (&input, path.through.last()) {
        (Some(input), _) => input.to_string(),
        (None, Some((oscillator, _))) => oscillator.to_string(),
        (None, None) => String::new(),
    };
    let value = format!("{name} at {}", rate.shown);
    let evidence = format!("{}; {}", path.evidence, rate.evidence);
    Ok(ClockChoice {
        clock: Some(Clock {
            input,
            rate: rate.rate,
        }),
        inference: Inference::new("clock", value, evidence, "--clock"),
        caveats: rate.caveat.into_iter().chain(path.caveat).collect(),
    })
}

fn no_clock_for_rate(graph: &Graph) -> Error {
    let inputs = list(graph.inputs().map(|port| &port.name));
    let help = if inputs.is_empty() {
        "it has no inputs, so leave --clock out".into()
    } else {
        format!("give --clock PORT=RATE, and choose from {inputs}")
    };
    let top = &graph.design.top().name;
    Error::new(
        format!("no input of `{top}` is used or named as a clock"),
        help,
    )
}

/// The innermost scope that E is wired from.
fn driver_scope(graph: &Graph, e: &Pin) -> usize {
    let Some(node) = graph.node_of_pin(e) else {
        return 0;
    };
    graph
        .upstream(node, DriverKind::Wire)
        .iter()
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
        if let Some(&name) = names
            .iter()
            .find(|name| design.language.same_name(name, &param.name))
        {
            declared.push(ParamFlag {
                name: name.into(),
                value: param.value.clone(),
            });
        } else if flags.params.contains(param) {
            let kind = format!("a parameter of `{}`", top.name);
            return Err(Error::unknown_name(&param.name, &kind, &names).at_flag("--param"));
        }
    }
    Ok(declared)
}
