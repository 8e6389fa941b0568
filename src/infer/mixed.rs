//! Which units of a mixed design can affect the LCD.

use std::collections::BTreeSet;

use super::graph::{Graph, GraphNode, MAX_SCOPES};
use super::reach::Reach;
use super::side::{BusSide, TopRole};
use crate::circuit::{Design, Net, PinMap};
use crate::frontend::mixed::LiveNets;

pub fn live_nets(design: &Design, pins: &PinMap) -> LiveNets {
    let graph = Graph::new(design, TopRole::On(BusSide::Driver));
    // The graph lacks the rest of such a design.
    if graph.scopes.len() >= MAX_SCOPES {
        let names = |nets: &[Net]| nets.iter().map(|net| net.name.clone()).collect();
        return design.units.iter().map(|unit| names(&unit.nets)).collect();
    }
    let reach = Reach::new(&graph);
    let cone = reach.cone_of_lcd(&graph, pins);
    let mut live = vec![BTreeSet::new(); design.units.len()];
    for (scope, instance) in graph.scopes.iter().enumerate() {
        for (net, declared) in instance.unit.nets.iter().enumerate() {
            let mut bits = (0..declared.width()).map(|offset| GraphNode { scope, net, offset });
            if bits.any(|bit| cone.holds(bit)) {
                live[instance.unit_index].insert(declared.name.clone());
            }
        }
    }
    live
}
