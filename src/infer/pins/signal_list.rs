//! Finds the pins in a plain list of nets, by their names and widths alone.

use std::collections::BTreeMap;

use super::matching::{PinMatch, outermost};
use super::overrides::PinOverrides;
use super::signal::PinSignal;
use crate::check::Inference;
use crate::circuit::{Net, PinMap, Unit};
use crate::error::Error;
use crate::flags::PinFlag;
use crate::infer::side::{BusSide, PortRole};

/// Finds the pins among the signals of a waveform, whose directions are unknown.
pub fn find_pins(nets: &[Net], flags: &[PinFlag]) -> Result<(PinMap, Vec<Inference>), Error> {
    let nets: Vec<&Net> = nets.iter().collect();
    let found = find_among(&nets, flags, "in the file")?;
    Ok((found.pins, vec![found.inference]))
}

/// Finds the pins among the inputs and `inout`s of a unit that is an LCD.
pub fn find_lcd_inputs(lcd: &Unit, flags: &[PinFlag]) -> Result<PinMap, Error> {
    let inputs: Vec<&Net> = lcd
        .ports()
        .filter(|port| BusSide::Lcd.role_of(port) != Some(PortRole::Other))
        .collect();
    Ok(find_among(&inputs, flags, "among the core's inputs")?.pins)
}

/// `searched` says where `nets` are, for errors.
fn find_among(nets: &[&Net], flags: &[PinFlag], searched: &str) -> Result<PinMatch, Error> {
    let overrides = PinOverrides::resolve(flags, nets, None, &format!("a signal {searched}"))?;
    let mut scopes: BTreeMap<&str, Vec<PinSignal>> = BTreeMap::new();
    for net in nets {
        let (scope, _) = net.name.rsplit_once('.').unwrap_or_default();
        scopes
            .entry(scope)
            .or_default()
            .push(PinSignal::new(net, None));
    }
    let mut matches = Vec::new();
    for (scope, signals) in &scopes {
        let depth = scope.split('.').filter(|step| !step.is_empty()).count();
        matches.push((depth, PinMatch::find(signals, &overrides)));
    }
    outermost(matches).map_err(|failure| failure.into_error(searched, nets.iter().copied()))
}
