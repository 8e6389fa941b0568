//! The `.pcf` of the iCE40 tools, which has one command a line:
//!
//! ```text
//! set_io -pullup yes btn 10
//! set_frequency clk 12
//! ```

use std::path::Path;

use super::parsed::{ClockTarget, Constraints, PullSetting};
use super::pattern::PortPattern;
use super::rate::{MHZ, hertz};

pub(super) fn read(path: &Path, text: &str, constraints: &mut Constraints) {
    for (line, number) in text.lines().zip(1..) {
        let code = line.split('#').next().unwrap_or(line);
        let words: Vec<&str> = code.split_whitespace().collect();
        let place = format!("{}:{number}", path.display());
        match words.as_slice() {
            ["set_frequency", port, rate @ ..] => {
                let target = ClockTarget::Ports(vec![PortPattern::exact_case(port)]);
                constraints.set_clock(target, hertz(rate, MHZ), &place);
            }
            ["set_io", arguments @ ..] => read_io(arguments, &place, constraints),
            _ => {}
        }
    }
}

/// nextpnr has the options before the port, and iCEcube2 after the pin.
fn read_io(arguments: &[&str], place: &str, constraints: &mut Constraints) {
    let mut operands = Vec::new();
    let mut pull = None;
    let mut words = arguments.iter().copied();
    while let Some(word) = words.next() {
        match word {
            "-pullup" => {
                pull = match words.next() {
                    Some("yes" | "1") => Some(PullSetting::Up),
                    _ => Some(PullSetting::Off),
                };
            }
            "-pullup_resistor" | "-io_std" => {
                words.next();
            }
            _ if word.starts_with('-') => {}
            _ => operands.push(word),
        }
    }
    let [port, pin, ..] = operands[..] else {
        return;
    };
    constraints.add_location(PortPattern::exact_case(port), pin);
    if let Some(setting) = pull {
        constraints.add_pull(PortPattern::exact_case(port), setting, place);
    }
}
