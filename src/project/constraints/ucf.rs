//! Xilinx ISE's `.ucf`:
//!
//! ```text
//! NET "clk" LOC = "C9" | PERIOD = 20 ns;
//! NET "clk" TNM_NET = clocks;
//! TIMESPEC TS_clocks = PERIOD clocks 50 MHz;
//! NET "btn<*>" PULLDOWN;
//! ```

use std::collections::{HashMap, HashSet};
use std::path::Path;

use super::parsed::{ClockTarget, Constraints, MAX_CLOCKS, PullSetting};
use super::pattern::PortPattern;
use super::rate::{NS, RateUnit, hertz, quantity};
use super::statements::{self, ConstraintStatement};

/// How many specifications may stand between a derived period and a number.
const MAX_DERIVATIONS: usize = 8;
/// The kinds of element that may narrow a timing group, as in `TNM_NET = FFS clocks`.
const ELEMENT_KINDS: [&str; 5] = ["ffs", "rams", "latches", "pads", "mults"];

/// The members of each timing group, by its name in lower case. A member is a net or a group.
type TimingGroups = HashMap<String, Vec<String>>;

/// `TIMESPEC name = PERIOD group period`.
struct PeriodSpec<'a> {
    name: &'a str,
    group: &'a str,
    period: &'a [String],
    place: &'a str,
}

pub(super) fn read(path: &Path, text: &str, constraints: &mut Constraints) {
    let statements = statements::split(path, text, &["NET", "TIMESPEC", "INST"]);
    let mut groups = TimingGroups::new();
    let mut specs: Vec<PeriodSpec> = Vec::new();
    for statement in &statements {
        let [_, name, rest @ ..] = statement.words.as_slice() else {
            continue;
        };
        let is_group = statement.starts_with(&["TIMEGRP"]);
        if statement.starts_with(&["NET"]) {
            read_net(statement, name, constraints);
        } else if statement.starts_with(&["DEFAULT"]) {
            let (all, setting) = (PortPattern::any_case("*"), PullSetting::from_mode(name));
            if matches!(setting, PullSetting::Up | PullSetting::Down) {
                constraints.add_default_pull(all, setting, &statement.place);
            }
        } else if let Some(spec) = period_spec(statement) {
            specs.retain(|earlier| !earlier.name.eq_ignore_ascii_case(spec.name));
            if specs.len() < MAX_CLOCKS {
                specs.push(spec);
            }
        } else if is_group {
            let members = groups.entry(name.to_lowercase()).or_default();
            members.extend_from_slice(rest);
        }
        if let Some(group) = group_joined(statement) {
            groups.entry(group).or_default().push(name.clone());
        }
    }
    // A specification outranks a net's own PERIOD, so it replaces that.
    for spec in &specs {
        let hz = match period_of(spec, &specs, MAX_DERIVATIONS) {
            Ok((number, unit)) => unit.hertz(number),
            Err(why) => Err(why),
        };
        for net in nets_of(spec.group, &groups) {
            let target = ClockTarget::Ports(vec![PortPattern::any_case(net)]);
            constraints.set_clock(target, hz.clone(), spec.place);
        }
    }
}

fn read_net(statement: &ConstraintStatement, net: &str, constraints: &mut Constraints) {
    let (port, place) = (PortPattern::any_case(net), &statement.place);
    if let Some([pin, ..]) = statement.after("LOC") {
        constraints.add_location(port.clone(), pin);
    }
    for (keyword, on, off) in [
        ("PULLUP", PullSetting::Up, PullSetting::NotUp),
        ("PULLDOWN", PullSetting::Down, PullSetting::NotDown),
        ("KEEPER", PullSetting::Off, PullSetting::Off),
        ("FLOAT", PullSetting::Off, PullSetting::Off),
    ] {
        match statement.after(keyword) {
            Some([value, ..]) if ["false", "no"].contains(&value.to_lowercase().as_str()) => {
                constraints.add_pull(port.clone(), off, place);
            }
            Some(_) => constraints.add_pull(port.clone(), on, place),
            None => {}
        }
    }
    if let Some(period) = statement.after("PERIOD") {
        constraints.set_clock(ClockTarget::Ports(vec![port]), hertz(period, NS), place);
    }
}

/// The timing group that a statement puts its net in, in lower case.
fn group_joined(statement: &ConstraintStatement) -> Option<String> {
    let words = statement.after("TNM_NET").or(statement.after("TNM"))?;
    let mut names = words.iter().map(|word| word.to_lowercase());
    names.find(|name| !ELEMENT_KINDS.contains(&name.split('(').next().unwrap_or(name)))
}

fn period_spec(statement: &ConstraintStatement) -> Option<PeriodSpec<'_>> {
    let name = statement.words.get(1)?;
    let (group, period) = match statement.after("PERIOD")? {
        period if statement.starts_with(&["TIMEGRP"]) => (name, period),
        _ if !statement.starts_with(&["TIMESPEC"]) => return None,
        [keyword, group, period @ ..] if keyword.eq_ignore_ascii_case("TIMEGRP") => (group, period),
        [group, period @ ..] => (group, period),
        [] => return None,
    };
    Some(PeriodSpec {
        name,
        group,
        period,
        place: &statement.place,
    })
}

/// A number and its unit. `TS_main * 2` doubles the period or the frequency, whichever that
/// specification gives.
fn period_of(
    spec: &PeriodSpec,
    specs: &[PeriodSpec],
    derivations_left: usize,
) -> Result<(f64, RateUnit), String> {
    let spaced = spec
        .period
        .join(" ")
        .replace('*', " * ")
        .replace('/', " / ");
    let words: Vec<&str> = spaced.split_whitespace().collect();
    let first = words.first().copied().unwrap_or_default();
    let (number, unit) = match specs
        .iter()
        .find(|base| base.name.eq_ignore_ascii_case(first))
    {
        Some(base) if derivations_left > 0 => period_of(base, specs, derivations_left - 1)?,
        _ => return quantity(&words, NS),
    };
    match words[1..] {
        ["*", factor, ..] => Ok((number * quantity(&[factor], NS)?.0, unit)),
        ["/", divisor, ..] => Ok((number / quantity(&[divisor], NS)?.0, unit)),
        _ => Ok((number, unit)),
    }
}

/// The nets of a group and of the groups in it. A name that is no group is taken as a net's.
fn nets_of<'a>(group: &'a str, groups: &'a TimingGroups) -> Vec<&'a str> {
    let mut nets = Vec::new();
    let mut expanded = HashSet::new();
    let mut pending = vec![group];
    while let Some(name) = pending.pop() {
        match groups.get(&name.to_lowercase()) {
            // A group is often named after its net.
            Some(members) if expanded.insert(name.to_lowercase()) => {
                pending.extend(members.iter().take(MAX_CLOCKS).map(String::as_str));
            }
            _ if nets.len() < MAX_CLOCKS => nets.push(name),
            _ => break,
        }
    }
    nets
}
