//! The clocks of SDC, and of the `.xdc`, `.pdc` and `.ldc` files that extend it:
//!
//! ```text
//! create_clock -name main -period [expr 1000.0 / $mhz] [get_ports clk]
//! ```

use super::parsed::{ClockConstraint, ClockTarget, MAX_CLOCKS};
use super::pattern::PortPattern;
use super::rate::{MHZ, NS, RateUnit, hertz, parse_unit, quantity};
use crate::project::tcl::{INNER_OBJECT, TclCommand, TclWord};

const OPTIONS_WITH_VALUE: [&str; 7] = [
    "-period",
    "-name",
    "-waveform",
    "-comment",
    "-freq",
    "-clockgroup",
    "-domain",
];

/// What a tool makes of a clock with a new name and no `-add`, on a port that already has one.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum SecondClock {
    /// As in Vivado and the SDC standard.
    Replaces,
    /// As in Quartus.
    IsIgnored,
    /// The tool is not known, so both stay and the verdict names them.
    Conflicts,
}

struct NamedClock {
    name: String,
    clock: ClockConstraint,
}

pub(super) struct SdcReader {
    second_clock: SecondClock,
    time_unit: RateUnit,
    clocks: Vec<NamedClock>,
}

impl SdcReader {
    pub(super) fn new(second_clock: SecondClock) -> Self {
        Self {
            second_clock,
            time_unit: NS,
            clocks: Vec::new(),
        }
    }

    /// The fastest come first, since a design has to work at the fastest clock of a port.
    pub(super) fn into_clocks(self) -> Vec<ClockConstraint> {
        let mut clocks: Vec<_> = self.clocks.into_iter().map(|named| named.clock).collect();
        let rate = |clock: &ClockConstraint| clock.hz.clone().unwrap_or(0.0);
        clocks.sort_by(|one, other| rate(other).total_cmp(&rate(one)));
        clocks
    }

    pub(super) fn read_command(&mut self, command: &TclCommand) {
        match command.name.as_str() {
            "create_clock" | "define_clock" => self.create_clock(command),
            "derive_clocks" => self.add("", ClockTarget::Any, self.rate_of(command), command),
            "remove_clock" | "reset_timing" | "reset_design" if command.doubt.is_none() => {
                let operands = command.operands(&[]);
                let names: Vec<String> = operands.iter().flat_map(|word| word.items()).collect();
                self.clocks
                    .retain(|clock| !operands.is_empty() && !names.contains(&clock.name));
            }
            "set_time_format" | "set_units" => {
                let unit = command.value_of("-unit").or(command.value_of("-time"));
                if let Some(unit) = unit.and_then(time_unit) {
                    self.time_unit = unit;
                }
            }
            name => {
                let mut words = command.arguments.iter().map(|word| word.text.as_str());
                let hides_a_clock = name.to_lowercase().contains("create_clock")
                    || words.any(|text| text.contains("create_clock"));
                if hides_a_clock || name == TclCommand::UNREAD_SCRIPT {
                    let why = match &command.doubt {
                        Some(why) => why.clone(),
                        None => format!("`{name}` is not evaluated"),
                    };
                    self.add("", ClockTarget::Any, Err(why), command);
                }
            }
        }
    }

    fn create_clock(&mut self, command: &TclCommand) {
        if command.has("-disable") {
            return;
        }
        let mut sources = command.operands(&OPTIONS_WITH_VALUE);
        sources.retain(|word| parse_unit(&word.text).is_none());
        if let Some(why) = sources.iter().find_map(|word| word.doubt.clone()) {
            return self.add("", ClockTarget::Any, Err(why), command);
        }
        let objects: Vec<String> = sources.into_iter().flat_map(TclWord::items).collect();
        let name = match (command.value_of("-name"), objects.first()) {
            (Some(name), _) => name.trim(),
            (None, Some(object)) => object,
            (None, None) => "",
        };
        // Synplify marks a port with `p:` and a net with `n:`.
        let pattern = |text: &str| {
            PortPattern::exact_case(text.trim_start_matches("p:").trim_start_matches("n:"))
        };
        let outer = objects.iter().filter(|object| *object != INNER_OBJECT);
        let mut ports: Vec<PortPattern> = outer.map(|object| pattern(object)).collect();
        ports.truncate(MAX_CLOCKS);
        if command.doubt.is_none() {
            self.clocks
                .retain(|old| name.is_empty() || old.name != name);
            if !command.has("-add") {
                self.make_room(&mut ports);
            }
        }
        if objects.is_empty() {
            let target = ClockTarget::Virtual(pattern(name));
            self.add(name, target, self.rate_of(command), command);
        } else if !ports.is_empty() {
            let target = ClockTarget::Ports(ports);
            self.add(name, target, self.rate_of(command), command);
        }
    }

    /// Takes the ports that would have two clocks away from one of them.
    fn make_room(&mut self, new_ports: &mut Vec<PortPattern>) {
        for old in &mut self.clocks {
            let ClockTarget::Ports(old_ports) = &mut old.clock.target else {
                continue;
            };
            match self.second_clock {
                SecondClock::Replaces => old_ports.retain(|port| !new_ports.contains(port)),
                SecondClock::IsIgnored if old.clock.hz.is_ok() => {
                    new_ports.retain(|port| !old_ports.contains(port));
                }
                SecondClock::IsIgnored | SecondClock::Conflicts => {}
            }
        }
    }

    fn rate_of(&self, command: &TclCommand) -> Result<f64, String> {
        let (words, unit) = match command.after("-period") {
            [] => (command.after("-freq"), MHZ),
            period => (period, self.time_unit),
        };
        if let Some(why) = &command.doubt {
            return Err(why.clone());
        }
        if let Some(TclWord {
            doubt: Some(why), ..
        }) = words.first()
        {
            return Err(why.clone());
        }
        let texts: Vec<&str> = words.iter().map(|word| word.text.as_str()).collect();
        hertz(&texts, unit)
    }

    fn add(&mut self, name: &str, target: ClockTarget, hz: Result<f64, String>, at: &TclCommand) {
        if self.clocks.len() < MAX_CLOCKS {
            let place = at.place.clone();
            self.clocks.push(NamedClock {
                name: name.into(),
                clock: ClockConstraint { target, hz, place },
            });
        }
    }
}

/// `ns`, or `1000ps`.
fn time_unit(text: &str) -> Option<RateUnit> {
    if let Some(unit) = parse_unit(text) {
        return Some(unit);
    }
    match quantity(&[text], NS) {
        Ok((number, RateUnit::Seconds(scale))) => Some(RateUnit::Seconds(number * scale)),
        _ => None,
    }
}
