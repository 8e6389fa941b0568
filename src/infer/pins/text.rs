//! Prints pins, for reports and as `--pin` flags.

use crate::circuit::{Pin, PinMap, Range};

/// Pins, given from the right, as `--pin` would take them: `JA[7:4]` or `d7,d6,d5,d4`.
pub fn flag_text(pins: &[Pin]) -> String {
    let open = pins.iter().take_while(|pin| **pin == Pin::Open).count();
    let pins = &pins[open..];
    if let Some(slice) = as_slice(pins) {
        return slice;
    }
    pins.iter()
        .rev()
        .map(pin_text)
        .collect::<Vec<_>>()
        .join(",")
}

fn pin_text(pin: &Pin) -> String {
    match pin {
        Pin::Bit(bit) => bit.to_string(),
        Pin::Tied(high) => u8::from(*high).to_string(),
        Pin::Open => "open".into(),
    }
}

/// `JA[7:4]`, if the pins are neighbouring bits of one vector.
fn as_slice(pins: &[Pin]) -> Option<String> {
    let (left, right) = (pins.last()?.bit()?, pins.first()?.bit()?);
    let range = Range {
        left: left.index?,
        right: right.index?,
    };
    for (offset, pin) in pins.iter().enumerate() {
        let bit = pin.bit()?;
        if bit.net != left.net || bit.index? != range.index_at(offset) {
            return None;
        }
    }
    Some(format!("{}{range}", left.net))
}

/// E, RS and R/W.
fn control_texts(pins: &PinMap) -> [String; 3] {
    [&pins.e, &pins.rs, &pins.rw].map(|pin| flag_text(std::slice::from_ref(pin)))
}

/// The flags that would ask for these pins.
pub fn as_flags(pins: &PinMap) -> String {
    let [e, rs, rw] = control_texts(pins);
    let db = flag_text(&pins.db);
    format!("--pin e={e} --pin rs={rs} --pin rw={rw} --pin db={db}")
}

pub fn summary(pins: &PinMap) -> String {
    let [e, rs, rw] = control_texts(pins);
    let is_four_bit = pins.db[..4].iter().all(|pin| *pin == Pin::Open);
    let lines = if is_four_bit { "DB7-4" } else { "DB7-0" };
    let mut summary = format!("E={e} RS={rs} R/W={rw} {lines}={}", flag_text(&pins.db));
    if pins.db_in.iter().any(Option::is_some) {
        summary += &format!(
            ", read on {}",
            flag_text(&pins.db_in.clone().map(Pin::from))
        );
    }
    if let Some(enable) = &pins.db_enable {
        let level = if enable.active_high { "high" } else { "low" };
        summary += &format!(", driven while {} is {level}", enable.bit);
    }
    summary
}
