//! Finds the combinational loops among a netlist's signals.

use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::visit::{DfsPostOrder, Reversed};

use super::logic::VerilogSignal;

/// The signals' numbers in groups: each signal alone, or with those that it forms a loop with.
///
/// Within a loop, the signal that the outside reads comes last, so that a latch is computed from
/// its own last value. Neither search recurses, since a chain may be as long as the netlist.
pub(super) fn groups(signals: &[VerilogSignal]) -> Vec<Vec<usize>> {
    // Edges point the way that data flows.
    let mut graph = DiGraph::<(), ()>::new();
    let nodes: Vec<NodeIndex> = signals.iter().map(|_| graph.add_node(())).collect();
    for (reader, signal) in signals.iter().enumerate() {
        for &read in &signal.reads {
            graph.add_edge(nodes[read], nodes[reader], ());
        }
    }

    // The search goes from the outputs, which have the lowest numbers, against the flow of data. It
    // finishes the signal by which it enters a loop after the rest of that loop.
    let mut finish_rank = vec![0; signals.len()];
    let mut finished = 0;
    let mut search = DfsPostOrder::empty(&graph);
    for &root in &nodes {
        search.move_to(root);
        while let Some(node) = search.next(Reversed(&graph)) {
            finish_rank[node.index()] = finished;
            finished += 1;
        }
    }

    let mut groups = Vec::new();
    for component in kosaraju_scc(&graph) {
        let mut group: Vec<usize> = component.iter().map(|node| node.index()).collect();
        group.sort_by_key(|&number| finish_rank[number]);
        groups.push(group);
    }
    groups
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::sim::netlist::logic::SignalDriver;

    fn reading(reads: &[usize]) -> VerilogSignal {
        VerilogSignal {
            width: 1,
            start: String::new(),
            driver: SignalDriver::Logic(String::new()),
            reads: reads.to_vec(),
        }
    }

    #[test]
    fn the_signal_that_the_outside_reads_comes_last_in_its_loop() {
        let signals = [&[1][..], &[2, 3, 2], &[1], &[1, 4], &[]].map(reading);
        assert_eq!(groups(&signals), [vec![0], vec![2, 3, 1], vec![4]]);
    }

    #[test]
    fn a_loop_as_long_as_the_largest_netlist_fits_the_stack() {
        let count = 200_000;
        let signals: Vec<_> = (1..=count).map(|next| reading(&[next % count])).collect();
        let expected: Vec<usize> = (0..count).rev().collect();
        assert!(groups(&signals) == [expected]);
    }
}
