//! The checks at the LCD's pins, for the bits that a two-state simulator cannot send.
//!
//! An X goes out as z, which fails the run wherever the LCD takes it. That does not hold for DB3-0,
//! which the LCD pulls up, nor during a read, nor behind a buffer that the wrapper supplies.

use super::checks::Check;
use super::graph::Node;
use super::logic::Translator;
use super::ports::ModulePort;
use super::rails::Rail;
use crate::circuit::{Pin, PinMap};

/// One rail of E, RS, R/W and DB7 to DB0, in that order from the left.
pub(super) fn rail_of(
    translator: &mut Translator<'_>,
    ports: &[ModulePort],
    pins: &PinMap,
    rail: Rail,
) -> Node {
    let mut bits = Vec::new();
    for pin in pins.db.iter().chain([&pins.rw, &pins.rs, &pins.e]) {
        bits.push(pin_rail(translator, ports, pin, rail));
    }
    translator.graph.concat(&bits)
}

fn pin_rail(translator: &mut Translator<'_>, ports: &[ModulePort], pin: &Pin, rail: Rail) -> Node {
    if let Pin::Bit(bit) = pin
        && let Some(port) = ports.iter().find(|port| port.net.name == bit.net)
        && let Some(driver) = port.driver
    {
        let value = translator.value(driver, rail);
        return translator.graph.slice(value, bit.offset, 1);
    }
    let is_high = *pin == Pin::Tied(true) && rail == Rail::Level;
    translator.graph.literal(is_high.into(), 1)
}

pub(super) fn check(translator: &mut Translator<'_>, ports: &[ModulePort], pins: &PinMap) -> Check {
    let [levels, unknown, floating] =
        [Rail::Level, Rail::Unknown, Rail::Floating].map(|it| rail_of(translator, ports, pins, it));
    let mut undefined_enable = Vec::new();
    if let Some(enable) = &pins.db_enable {
        for rail in [Rail::Unknown, Rail::Floating] {
            undefined_enable.push(pin_rail(
                translator,
                ports,
                &Pin::Bit(enable.bit.clone()),
                rail,
            ));
        }
    }
    let graph = &mut translator.graph;
    let mut any = |rail: Node, offset: usize, width: usize| {
        let bits = graph.slice(rail, offset, width);
        graph.any_bit(bits)
    };
    let (e, rw) = (any(levels, 10, 1), any(levels, 8, 1));
    let (low_unknown, high_unknown) = (any(unknown, 0, 4), any(unknown, 4, 4));
    let (any_floats, any_unknown) = (any(floating, 0, 8), any(unknown, 0, 8));

    let is_buffered = pins.db_enable.is_some() || pins.db_in.iter().any(Option::is_some);
    let is_lost = if is_buffered {
        let undefined = graph.or(any_floats, any_unknown);
        undefined_enable.push(graph.and_not(undefined, rw));
        graph.any_of(&undefined_enable)
    } else {
        let only_low = graph.and_not(low_unknown, high_unknown);
        graph.mux(rw, only_low, any_unknown)
    };
    Check::stop(
        graph.and(e, is_lost),
        None,
        "the bus has an X while E is high",
    )
}
