//! Runs an HDL model of the LCD itself: a core.
//!
//! The usual harness serves. The pin changes are the core's timed inputs, and the link brings back DB and the probed signals. One
//! build plays any number of times, each from power-on.

mod pins;
mod player;
mod probes;
mod trace;

use std::path::PathBuf;

pub(crate) use probes::{Probe, View, ViewFlag};
pub(crate) use trace::Trace;

use self::pins::{Answer, Pins};
use super::choice::{self, Built, Simulator};
use super::{Error, Job, Limits, elaborate, setup_of_hdl_lcd};
use crate::check::Context;
use crate::design::{BUNDLED_LCD, Bit, Flags, HdlLcd, Language, ParamFlag, Plan};
use crate::model::{Frequency, Profile, Setup};

/// What the socket adds for a core.
#[derive(Debug)]
pub(crate) struct Rig {
    /// The lines of DB that are `inout`, DB0 first.
    pub shared: [Option<Bit>; 8],
    pub probes: Vec<Probe>,
    /// In Verilog, how many bytes each is sent as.
    pub lengths: Vec<usize>,
}

impl Rig {
    /// They follow the top's own inputs: which of DB7-0 the MPU drives, and then at what levels.
    pub(super) const INPUT_BITS: usize = 16;
}

/// A core that has been found, and not yet built.
pub(crate) struct Found {
    plan: Plan,
    pins: Pins,
    rig: Rig,
}

pub(crate) struct Core<'a> {
    found: Found,
    built: Built,
    limits: &'a Limits,
}

impl Found {
    pub(crate) fn in_sources(
        paths: &[PathBuf],
        flags: &Flags,
        probes: &[ViewFlag],
        language: Option<Language>,
        limits: &Limits,
    ) -> Result<Self, Error> {
        let (flags, answer_flags) = pins::split_flags(flags);
        let (sources, mut top) =
            elaborate::find_top(paths, &flags, language, limits, Some(pins::turn_round)).map_err(|error| {
                let is_pinless = error.message.contains("is named like the LCD's");
                let hint = if is_pinless {
                    ". A core has the LCD's pins as inputs; to judge a driver, use `lcdsim run`"
                } else {
                    ""
                };
                Error { help: error.help + hint, ..error }
            })?;
        let nets = pins::turn_back(&mut top.design);
        let mut pins = Pins::find(&nets, &flags.pins)?;
        pins.leave_inputs(&nets, &mut top.design);
        let mut plan = Plan::new(sources, top, &flags)?;
        plan.design.units[0].nets = nets;

        if plan.design.top().name.eq_ignore_ascii_case(BUNDLED_LCD) {
            plan.wiring.hdl_lcds = vec![HdlLcd { path: BUNDLED_LCD.into(), unit: 0 }];
        } else {
            plan.wiring.hdl_lcds.clear();
        }
        let probes = probes::find(&plan, probes)?;
        pins.connect(&mut plan, &answer_flags, &probes)?;
        if let Some(reset) = plan.wiring.reset.as_ref().filter(|reset| reset.active_high.is_none()) {
            let name = &reset.input;
            let message = format!("the source does not show at which level `{name}` resets");
            return Err(Error::new(message, format!("give --reset {name}:low or --reset {name}:high")));
        }
        Ok(Self {
            rig: Rig { shared: pins.shared(), lengths: probes.iter().map(Probe::bytes).collect(), probes },
            plan,
            pins,
        })
    }

    fn is_bundled(&self) -> bool {
        !self.plan.wiring.hdl_lcds.is_empty()
    }

    /// The LCD that the bundled model's parameters describe, or the default.
    pub(crate) fn setup(&self) -> Result<Setup, Error> {
        setup_of_hdl_lcd(&self.plan)
    }

    /// The bundled LCD is given `setup` through its parameters, but for those that the user has set.
    pub(crate) fn build<'a>(
        mut self,
        setup: &Setup,
        wants: Option<Simulator>,
        limits: &'a Limits,
    ) -> Result<Core<'a>, Error> {
        if self.is_bundled() {
            self.set_parameters(setup)?;
        }
        let job = Job { plan: &self.plan, probes: None, rig: Some(&self.rig), may_skip: true, window: None, limits };
        let is_clockless = self.plan.wiring.clock.is_none() && self.plan.design.language == Language::Verilog;
        let icarus = (wants.is_none() && is_clockless).then(|| choice::build(&job, Some(Simulator::Icarus)).ok());
        let built = match icarus.flatten() {
            Some(built) => Built { reason: Some("with no clock to run, it is the quickest".into()), ..built },
            None => choice::build(&job, wants)?,
        };
        Ok(Core { found: self, built, limits })
    }

    fn set_parameters(&mut self, setup: &Setup) -> Result<(), Error> {
        if Profile::builtin(setup.profile.name()).as_ref() != Ok(&setup.profile) {
            return Err(Error::new(
                "the bundled LCD has only the built-in profiles",
                "give one that `lcdsim profiles` lists",
            ));
        }
        let values = [
            ("PROFILE", format!("\"{}\"", setup.profile.name())),
            ("OSC_HZ", setup.oscillator.as_hz().to_string()),
            ("POWERED_FOR_US", (setup.powered_for.as_ns() / 1_000).to_string()),
        ];
        for (name, value) in values {
            if self.plan.params.iter().all(|param| !param.name.eq_ignore_ascii_case(name)) {
                self.plan.params.push(ParamFlag { name: name.into(), value });
            }
        }
        Ok(())
    }
}

impl Core<'_> {
    pub(crate) fn is_bundled(&self) -> bool {
        self.found.is_bundled()
    }

    pub(crate) fn is_two_state(&self) -> bool {
        self.built.simulator == Simulator::Verilator
    }

    pub(crate) fn clock(&self) -> Option<Frequency> {
        self.found.plan.wiring.clock.as_ref().map(|clock| clock.rate)
    }

    pub(crate) fn has_eight_lines(&self) -> bool {
        self.found.pins.db[0].is_some()
    }

    pub(crate) fn can_answer(&self) -> bool {
        self.found.pins.answer != Answer::None && self.found.pins.rw.is_some()
    }

    pub(crate) fn views(&self) -> Vec<View> {
        self.found.rig.probes.iter().map(|probe| probe.view).collect()
    }

    /// Says what was run, and on what assumptions.
    pub(crate) fn describe(&self, context: &mut Context) {
        super::run::describe(context, &self.built, &self.found.plan);
        let remarks = self.built.program.watcher.iter().flat_map(|watcher| watcher.remarks("", 0));
        context
            .caveats
            .extend(remarks.map(|remark| format!("{}: {}", remark.place.unwrap_or_default(), remark.message)));
    }
}
