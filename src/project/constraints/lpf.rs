//! Lattice's `.lpf`:
//!
//! ```text
//! FREQUENCY PORT "clk" 25 MHz;
//! PERIOD NET "clk_c" 40 ns;
//! LOCATE COMP "clk" SITE "G2";
//! IOBUF PORT "btn[0]" PULLMODE=UP;
//! ```

use std::collections::HashMap;
use std::path::Path;

use super::parsed::{ClockTarget, Constraints, PullSetting};
use super::pattern::PortPattern;
use super::rate::{MHZ, NS, RateUnit, hertz};
use super::statements::{self, ConstraintStatement};

const OPENERS: [&str; 5] = ["FREQUENCY", "PERIOD", "LOCATE", "IOBUF", "BLOCK"];

pub(super) fn read(path: &Path, text: &str, constraints: &mut Constraints) {
    let statements = statements::split(path, text, &OPENERS);
    let mut groups: HashMap<&String, &[String]> = HashMap::new();
    for statement in &statements {
        match statement.words.as_slice() {
            _ if statement.starts_with(&["FREQUENCY"]) => read_clock(statement, MHZ, constraints),
            _ if statement.starts_with(&["PERIOD"]) => read_clock(statement, NS, constraints),
            [_, _, port, _, pin, ..] if statement.starts_with(&["LOCATE", "COMP"]) => {
                constraints.add_location(PortPattern::any_case(port), pin);
            }
            [_, _, _, name, ports @ ..] if statement.starts_with(&["DEFINE", "PORT", "GROUP"]) => {
                groups.insert(name, ports);
            }
            [_, _, name, ..] => {
                let Some([mode, ..]) = statement.after("PULLMODE") else {
                    continue;
                };
                let (setting, place) = (PullSetting::from_mode(mode), &statement.place);
                if statement.starts_with(&["IOBUF", "PORT"]) {
                    constraints.add_pull(PortPattern::any_case(name), setting, place);
                } else if statement.starts_with(&["IOBUF", "ALLPORTS"]) {
                    constraints.add_default_pull(PortPattern::any_case("*"), setting, place);
                } else if statement.starts_with(&["IOBUF", "GROUP"]) {
                    for port in groups.remove(name).unwrap_or_default() {
                        constraints.add_pull(PortPattern::any_case(port), setting, place);
                    }
                }
            }
            _ => {}
        }
    }
}

fn read_clock(statement: &ConstraintStatement, unit: RateUnit, constraints: &mut Constraints) {
    let (target, rate) = match &statement.words[1..] {
        [kind, name, rate @ ..] if ["PORT", "NET"].contains(&kind.to_uppercase().as_str()) => {
            (ClockTarget::Ports(vec![PortPattern::any_case(name)]), rate)
        }
        rate => (ClockTarget::Any, rate),
    };
    constraints.set_clock(target, hertz(rate, unit), &statement.place);
}
