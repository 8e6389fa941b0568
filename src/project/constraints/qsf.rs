//! The constraints in a Quartus `.qsf`:
//!
//! ```text
//! set_global_assignment -name FMAX_REQUIREMENT "50 MHz" -section_id main
//! set_instance_assignment -name CLOCK_SETTINGS main -to clk
//! set_instance_assignment -name WEAK_PULL_UP_RESISTOR ON -to KEY[*]
//! set_location_assignment PIN_Y2 -to clk
//! ```

use std::collections::HashMap;

use super::parsed::{ClockTarget, Constraints, PullSetting};
use super::pattern::PortPattern;
use super::rate::{MHZ, hertz};
use crate::project::tcl::TclCommand;

pub(super) fn read(commands: &[TclCommand], constraints: &mut Constraints) {
    let mut requirements = Vec::new();
    // The ports that use each named clock setting.
    let mut users: HashMap<String, Vec<PortPattern>> = HashMap::new();
    for command in commands {
        if command.has("-disable") || command.has("-remove") || command.doubt.is_some() {
            continue;
        }
        let port = command.value_of("-to").map(PortPattern::any_case);
        if command.is("set_location_assignment")
            && let Some(port) = &port
            && let Some(pin) = command.operands(&["-to", "-comment"]).first()
        {
            constraints.add_location(port.clone(), &pin.text);
        }
        let Some(name) = command.value_of("-name") else {
            continue;
        };
        let operands = command.operands(&["-name", "-to", "-from", "-section_id", "-entity"]);
        let value: Vec<&str> = operands.iter().map(|word| word.text.as_str()).collect();
        match (name.to_uppercase().as_str(), &value[..]) {
            ("FMAX_REQUIREMENT", _) => requirements.push((command, port, hertz(&value, MHZ))),
            ("CLOCK_SETTINGS", [setting, ..]) => {
                users
                    .entry(setting.to_lowercase())
                    .or_default()
                    .extend(port);
            }
            ("WEAK_PULL_UP_RESISTOR", [state, ..]) => {
                let setting = if state.eq_ignore_ascii_case("ON") {
                    PullSetting::Up
                } else {
                    PullSetting::Off
                };
                // An assignment to one name outranks one with a wildcard.
                let ports = port.unwrap_or(PortPattern::any_case("*"));
                if ports.has_wildcard() {
                    constraints.add_default_pull(ports, setting, &command.place);
                } else {
                    constraints.add_pull(ports, setting, &command.place);
                }
            }
            _ => {}
        }
    }
    for (command, port, hz) in requirements {
        let target = match (port, command.value_of("-section_id")) {
            (Some(port), _) => ClockTarget::Ports(vec![port]),
            (None, Some(setting)) => match users.get(&setting.to_lowercase()) {
                Some(ports) => ClockTarget::Ports(ports.clone()),
                None => ClockTarget::Virtual(PortPattern::any_case(setting)),
            },
            (None, None) => ClockTarget::Any,
        };
        constraints.set_clock(target, hz, &command.place);
    }
}
