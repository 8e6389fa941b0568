//! What the Verilog wrapper adds for a DUT: drivers on its `inout` bits, and its state signals.

use super::writer::{VerilogWriter, concatenation};
use crate::sim::dut::DutWiring;

pub(super) fn connect(writer: &mut VerilogWriter, dut: &DutWiring) {
    drive_shared_bits(writer, dut);
    report_state(writer, dut);
}

fn drive_shared_bits(writer: &mut VerilogWriter, dut: &DutWiring) {
    for (number, port) in writer.top.ports().enumerate() {
        let mut drivers = Vec::new();
        let mut is_shared = false;
        for bit in port.bits().rev() {
            let mut shared = dut.shared.iter();
            let Some(level) = shared.position(|shared| shared.as_ref() == Some(&bit)) else {
                drivers.push("1'bz".to_owned());
                continue;
            };
            let enable = level + dut.shared.len();
            drivers.push(format!("inputs[{enable}] ? inputs[{level}] : 1'bz"));
            is_shared = true;
        }
        if is_shared {
            let drivers = concatenation(&drivers);
            writer.line(format!("assign port{number} = {drivers};"));
        }
    }
}

fn report_state(writer: &mut VerilogWriter, dut: &DutWiring) {
    let mut parts = vec!["1'b0".to_owned()];
    for signal in &dut.signals {
        let path = signal.path();
        let words = signal.array_words();
        for word in &words {
            parts.push(writer.probe_wire(parts.len(), &format!("{path}{word}"), 8));
        }
        if !words.is_empty() {
            continue;
        }
        let bytes = signal.byte_count();
        let wire = writer.probe_wire(parts.len(), path, 8 * bytes);
        if signal.first_byte_is_rightmost() {
            parts.extend((0..bytes).map(|byte| format!("{wire}[{} +: 8]", 8 * byte)));
        } else {
            parts.push(wire);
        }
    }
    writer.line(format!("assign lcd_state = {};", concatenation(&parts)));
}
