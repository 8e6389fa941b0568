//! The reader of GHDL's netlist, on a sample from each release. `counter.vhd` gives the expected
//! values.

use super::dump;
use super::logic::{Rail, SignalDriver, Translator};
use crate::samples;
use crate::samples::GHDL;

#[test]
fn the_counters_netlist_is_read_and_every_gate_has_a_meaning() {
    for release in GHDL {
        let netlist =
            dump::parse(&samples::read(release, "counter.dump"), "counter").expect(release);
        let widths = |gates: &[usize]| {
            gates
                .iter()
                .map(|&gate| netlist.gates[gate].width)
                .collect::<Vec<_>>()
        };
        assert_eq!(
            (widths(&netlist.inputs), widths(&netlist.outputs)),
            (vec![1, 1, 8], vec![8]),
            "{release}"
        );

        let inputs = ["clk", "clear", "word"].map(String::from);
        let mut translator = Translator::new(&netlist, &inputs, &[]);
        translator.read(netlist.outputs[0], Rail::Level);
        let signals = translator
            .signals()
            .unwrap_or_else(|refusal| panic!("{release}: {}", refusal.what));
        let mut registers = Vec::new();
        let mut inputs_read = Vec::new();
        for signal in &signals {
            match &signal.driver {
                SignalDriver::Register { edge, reset, .. } => {
                    let reset_value = reset.as_ref().map(|(_, value)| value.as_str());
                    registers.push((
                        edge.starts_with("posedge"),
                        signal.start.as_str(),
                        reset_value,
                    ));
                }
                SignalDriver::Logic(text) if inputs.contains(text) => {
                    inputs_read.push(text.as_str())
                }
                SignalDriver::Logic(_) => {}
            }
        }
        inputs_read.sort_unstable();
        assert_eq!(registers, [(true, "2'b10", Some("2'b01"))], "{release}");
        assert_eq!(inputs_read, ["clear", "clk", "word"], "{release}");
    }
}
