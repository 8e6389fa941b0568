//! All that the sources of hints look at.

use super::code::DesignCode;
use super::domain::{ClockedScope, clocked_scopes};
use crate::circuit::Annotations;
use crate::infer::clock::ClockPath;
use crate::infer::graph::Graph;
use crate::project::Sources;

pub(super) struct RateEvidence<'a> {
    pub graph: &'a Graph<'a>,
    pub sources: &'a Sources,
    pub annotations: &'a Annotations,
    pub code: DesignCode,
    /// One for each of the graph's scopes.
    pub scopes: Vec<ClockedScope>,
    /// The logic's rate over the input's, which a PLL changes.
    pub ratio: f64,
}

impl<'a> RateEvidence<'a> {
    pub(super) fn new(
        graph: &'a Graph<'a>,
        sources: &'a Sources,
        annotations: &'a Annotations,
        path: &ClockPath,
        ratio: f64,
    ) -> Self {
        Self {
            graph,
            sources,
            annotations,
            code: DesignCode::read(sources, graph.design),
            scopes: clocked_scopes(graph, path),
            ratio,
        }
    }
}
