//! Which units of a design go into the FPGA, and which only a simulator runs.

use std::collections::BTreeSet;

use crate::circuit::{BUNDLED_LCD, Design, Direction, Net, Unit};

/// What a unit's own text does with simulated time.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum DelayUse {
    None,
    /// Only values are delayed, as in `q <= #1 d`.
    Incidental,
    /// A process waits for time to pass, as a clock generator does.
    Timed,
}

/// The names of the units that are synthesised. The rest are testbenches, their helpers, and models
/// of the LCD.
pub(super) fn fpga_units(
    design: &Design,
    delay_use: impl Fn(&Unit) -> DelayUse,
) -> BTreeSet<String> {
    let delays: Vec<DelayUse> = design.units.iter().map(delay_use).collect();
    let control_sources = control_sources(design);
    let mut names = BTreeSet::new();
    let mut seen = BTreeSet::new();
    // Each unit, and whether the unit above it is in the FPGA.
    let mut pending = vec![(0, !design.is_testbench())];
    while let Some((index, is_below_fpga)) = pending.pop() {
        let unit = &design.units[index];
        if !seen.insert((index, is_below_fpga)) || unit.name.eq_ignore_ascii_case(BUNDLED_LCD) {
            continue;
        }
        let held = units_within(design, index);
        let delays = held.iter().map(|&index| delays[index]).max();
        let may_be_model = has_ports_of_an_lcd(unit) && !control_sources.contains(&index);
        // A model answers only on its bus.
        let has_no_answer = outputs(unit).next().is_some() && unit.ports().all(|it| it.width() < 4);
        let is_like_logic = delays == Some(DelayUse::None) || has_no_answer;
        if may_be_model && !(is_below_fpga && is_like_logic) {
            continue;
        }
        let has_registers = held
            .iter()
            .any(|&index| !design.units[index].processes.is_empty());
        let is_in_fpga = unit.inputs().next().is_some()
            && (drives_an_lcd(unit) || has_registers && delays != Some(DelayUse::Timed));
        let is_in_fpga = is_below_fpga || is_in_fpga;
        if is_in_fpga {
            names.insert(unit.name.clone());
        }
        pending.extend(unit.instances.iter().map(|it| (it.unit, is_in_fpga)));
    }
    names
}

/// The unit at `index`, and all below it.
fn units_within(design: &Design, index: usize) -> BTreeSet<usize> {
    let mut within = BTreeSet::new();
    let mut pending = vec![index];
    while let Some(index) = pending.pop() {
        if within.insert(index) {
            pending.extend(design.units[index].instances.iter().map(|it| it.unit));
        }
    }
    within
}

/// The units that E, RS or R/W comes out of: by an output with such a name, or by one that leads to
/// such an output further up.
fn control_sources(design: &Design) -> BTreeSet<usize> {
    let mut pending: Vec<(usize, &str)> = Vec::new();
    for (index, unit) in design.units.iter().enumerate() {
        let pins = outputs(unit).filter(|net| is_control_pin(net));
        pending.extend(pins.map(|net| (index, net.name.as_str())));
    }
    let same_name = |one: &str, other: &str| design.language.same_name(one, other);
    let mut seen = BTreeSet::new();
    while let Some((index, name)) = pending.pop() {
        if !seen.insert((index, name)) {
            continue;
        }
        let unit = &design.units[index];
        for driver in unit
            .drivers
            .iter()
            .filter(|it| same_name(&it.to.name, name))
        {
            let from = driver.from.name.as_str();
            let (path, port) = from.rsplit_once('.').unwrap_or_default();
            match unit.instances.iter().find(|it| same_name(&it.name, path)) {
                Some(instance) => pending.push((instance.unit, port)),
                None => pending.push((index, from)),
            }
        }
    }
    seen.into_iter().map(|(index, _)| index).collect()
}

/// Whether the name is that of E, RS or R/W and says no more, unlike `db_en`.
fn is_control_pin(net: &Net) -> bool {
    let name = net.name.to_lowercase();
    let parts = name.split('_').filter(|it| !["o", "out"].contains(it));
    let name: String = parts.collect();
    net.width() == 1
        && ["e", "en", "ena", "enable", "rs", "rw"].contains(&name.trim_start_matches("lcd"))
}

/// E and RS come in, and RS does not go out again.
fn has_ports_of_an_lcd(unit: &Unit) -> bool {
    unit.inputs().any(is_register_select)
        && unit.inputs().any(is_enable)
        && !outputs(unit).any(is_register_select)
}

fn drives_an_lcd(unit: &Unit) -> bool {
    let is_named_for_lcd = |net: &Net| net.width() >= 4 && has_word(net, &["lcd"]);
    let has_clocked_logic = !unit.processes.is_empty() || !unit.instances.is_empty();
    // A model of the board's wires has RS on both sides, and no registers.
    let only_passes_on = unit.inputs().any(is_register_select) && !has_clocked_logic;
    !only_passes_on && outputs(unit).any(|net| is_register_select(net) || is_named_for_lcd(net))
}

fn outputs(unit: &Unit) -> impl Iterator<Item = &Net> {
    unit.ports()
        .filter(|port| port.direction == Some(Direction::Output))
}

fn is_register_select(net: &Net) -> bool {
    net.width() == 1 && has_word(net, &["rs", "lcdrs", "regsel", "registerselect"])
}

fn is_enable(net: &Net) -> bool {
    net.width() == 1 && has_word(net, &["e", "en", "ena", "enable", "lcde", "lcden"])
}

/// Whether one of `words` is the net's name, or a part of it between underscores.
fn has_word(net: &Net, words: &[&str]) -> bool {
    let name = net.name.to_lowercase();
    name.split('_').any(|part| words.contains(&part)) || words.contains(&&*name.replace('_', ""))
}
