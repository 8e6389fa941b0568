//! The reader of GHDL's netlist, on a sample from each release. `counter.vhd` gives the expected
//! values.

use std::collections::HashMap;

use super::dump;
use super::graph::Operation;
use super::kind::GateKind;
use super::logic::Translator;
use super::rails::Rail;
use super::storage::{Storage, Update};
use crate::samples;
use crate::samples::GHDL;

#[test]
fn the_counter_is_a_register_with_a_reset_and_reads_its_table() {
    for release in GHDL {
        let text = samples::read(release, "counter.dump");
        let mut netlist = dump::parse(&text, "shell").expect(release);
        let [clk, clear, word, code] = ["clk", "clear", "word", "code"].map(|name| {
            netlist
                .gates
                .iter()
                .position(|it| it.name == name)
                .expect(name)
        });
        for (number, input) in [clk, clear, word].into_iter().enumerate() {
            let gate = &mut netlist.gates[input];
            (gate.kind, gate.output) = (GateKind::Input, number);
        }

        let mut translator = Translator::new(&netlist, Rail::Unknown);
        let [clk, clear, word, code] = [clk, clear, word, code].map(|it| translator.level(it));
        let updates = Vec::from_iter(Storage::new(&mut translator, clk).updates(&[code]));
        let [
            (
                number,
                Update::Register {
                    edge,
                    reset: Some(_),
                    next,
                },
            ),
        ] = updates[..]
        else {
            panic!("{release}: {updates:?}");
        };
        assert!(translator.refusal.is_none(), "{release}");
        let start = translator.start_of(translator.stored[number]);
        let graph = &mut translator.graph;
        assert_eq!(
            (edge, graph.number(start)),
            (graph.edge(clk, true), Some(2))
        );

        let count = graph.add(Operation::Stored(number), 2, &[]);
        let mut evaluate = |node, count_now, clear_now| {
            let mut given = HashMap::from([
                (count, graph.literal(count_now, 2)),
                (clear, graph.literal(clear_now, 1)),
                (word, graph.literal(0x5A, 8)),
            ]);
            let value = graph.replace(node, &mut given, false);
            graph.number(value).expect(release)
        };
        assert_eq!(
            [0, 1, 2, 3].map(|it| evaluate(code, it, 0)),
            [0x41, 0x42, 0x5A, 0x44]
        );
        assert_eq!(
            [evaluate(next, 3, 0), evaluate(next, 3, 1)],
            [0, 1],
            "{release}"
        );
    }
}
