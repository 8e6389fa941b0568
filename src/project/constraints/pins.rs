//! Pin locations and pull resistors in Vivado's `.xdc`, Radiant's `.pdc` and Libero's `.pdc`:
//!
//! ```text
//! set_property -dict {PACKAGE_PIN U18 PULLUP true} [get_ports btn]
//! ldc_set_port -iobuf {PULLMODE=UP} [get_ports btn]
//! set_io btn -pinname 20 -res_pull up
//! ```

use super::parsed::{Constraints, PullSetting};
use super::pattern::PortPattern;
use crate::project::tcl::{TclCommand, TclWord};

pub(super) fn read_command(command: &TclCommand, constraints: &mut Constraints) {
    if command.doubt.is_some() {
        return;
    }
    let Some((properties, targets)) = properties_and_targets(command) else {
        return;
    };
    let known = targets.iter().filter(|word| word.doubt.is_none());
    let names = known.flat_map(|word| word.items());
    let ports: Vec<PortPattern> = names.map(|name| PortPattern::exact_case(&name)).collect();
    for [name, value] in properties.as_chunks().0 {
        let name = name.to_uppercase();
        let is_on = ["true", "1", "yes", "on"].contains(&value.to_lowercase().as_str());
        let setting = match name.as_str() {
            "PACKAGE_PIN" | "LOC" => {
                if let [port] = &ports[..] {
                    constraints.add_location(port.clone(), value);
                }
                continue;
            }
            "PULLUP" if is_on => PullSetting::Up,
            "PULLUP" => PullSetting::NotUp,
            "PULLDOWN" if is_on => PullSetting::Down,
            "PULLDOWN" => PullSetting::NotDown,
            "KEEPER" if is_on => PullSetting::Off,
            // The iCE40 UltraPlus names the strength of its pull-up instead.
            "PULLMODE" if ["3P3K", "6P8K", "10K", "100K"].contains(&value.as_str()) => {
                PullSetting::Up
            }
            "PULLTYPE" | "PULLMODE" | "RES_PULL" => PullSetting::from_mode(value),
            _ => continue,
        };
        if targets.is_empty() && command.is("ldc_set_port") {
            constraints.add_default_pull(PortPattern::exact_case("*"), setting, &command.place);
        }
        for port in &ports {
            constraints.add_pull(port.clone(), setting, &command.place);
        }
    }
}

/// The names and values, in turn, that a command sets, and the words that name its ports.
fn properties_and_targets(command: &TclCommand) -> Option<(Vec<String>, Vec<&TclWord>)> {
    match command.name.as_str() {
        "set_property" => {
            let operands = command.operands(&["-dict"]);
            if let Some(dictionary) = command.after("-dict").first() {
                let mut items = dictionary.items();
                // Inside braces, a continued line keeps its backslash.
                items.retain(|item| item != "\\");
                return Some((items, operands));
            }
            let [name, value, targets @ ..] = &operands[..] else {
                return None;
            };
            Some((vec![name.text.clone(), value.text.clone()], targets.into()))
        }
        "ldc_set_location" => {
            let properties = vec!["LOC".into(), command.value_of("-site")?.into()];
            Some((properties, command.operands(&["-site"])))
        }
        "ldc_set_port" => {
            let settings = command.value_of("-iobuf")?.replace(['=', '\\'], " ");
            let properties = settings.split_whitespace().map(String::from).collect();
            Some((properties, command.operands(&["-iobuf"])))
        }
        "set_io" => {
            let properties = vec!["RES_PULL".into(), command.value_of("-res_pull")?.into()];
            let named = command.after("-port_name").first();
            Some((properties, vec![named.or(command.arguments.first())?]))
        }
        _ => None,
    }
}
