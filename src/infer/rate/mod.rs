//! How fast the clock runs. Every verdict depends on it, so anything short of a plain statement
//! gets a caveat.
//!
//! Each file gathers hints from one source: `constraints`, `names` of ports and constants, and
//! `comments`. Firm hints come before the others, and the first one wins.

mod comments;
mod constraints;
mod hint;
mod names;

use self::comments::from_comments;
use self::constraints::{from_board, from_constraints, misdirected, unreadable};
use self::hint::RateHint;
use self::names::{from_constants, from_port_name};
use super::clock::ClockPath;
use super::graph::Graph;
use crate::circuit::Annotations;
use crate::error::Error;
use crate::model::Frequency;
use crate::project::Sources;

const ASSUMED_HZ: f64 = 50e6;
const MAX_NAMED_CONSTRAINTS: usize = 3;

pub struct ClockRate {
    /// The rate after any PLL.
    pub rate: Frequency,
    /// In words: the rate at the input, and after any PLL.
    pub shown: String,
    pub evidence: String,
    pub caveat: Option<String>,
}

pub fn infer(
    graph: &Graph,
    sources: &Sources,
    annotations: &Annotations,
    path: &ClockPath,
    flagged: Option<Frequency>,
) -> Result<ClockRate, Error> {
    let ratio: f64 = path
        .through
        .iter()
        .filter_map(|(_, source)| source.ratio)
        .product();
    let mut hints = Vec::new();
    if let Some(rate) = flagged {
        hints.push(RateHint {
            hz: rate.as_hz() as f64,
            source: "--clock".into(),
            firm: true,
        });
    }
    hints.extend(design_hints(graph, sources, annotations, path, ratio));
    hints.retain(|hint| frequency(hint.hz).is_some());
    hints.sort_by_key(|hint| !hint.firm);

    let (hz, evidence) = match hints.first() {
        Some(hint) => (hint.hz, format!("rate from {}", hint.source)),
        None => (ASSUMED_HZ, "rate assumed".into()),
    };
    let Some(rate) = frequency(hz * ratio) else {
        return Err(Error::new(
            "the PLL's output rate is out of range",
            "check its settings and --clock",
        ));
    };
    let mut shown = in_words(hz);
    if let Some((pll, _)) = path
        .through
        .iter()
        .find(|(_, source)| source.ratio.is_some())
    {
        shown += &format!(", and {rate:.6} after {pll}");
    }
    let caveat = if flagged.is_some() {
        None
    } else {
        let mut sentences = ignored_constraints(graph, sources, path, &hints);
        sentences.extend(caveat(&hints));
        Some(sentences.join("; ")).filter(|caveat| !caveat.is_empty())
    };
    Ok(ClockRate {
        rate,
        shown,
        evidence,
        caveat,
    })
}

/// The hints in order of trust. `ratio` is the logic's rate over the input's.
fn design_hints(
    graph: &Graph,
    sources: &Sources,
    annotations: &Annotations,
    path: &ClockPath,
    ratio: f64,
) -> Vec<RateHint> {
    let top = graph.design.top();
    let project = sources.project_of(&top.name, top.location.file);
    let constraints = sources.constraints_for(project);
    let input = path.input.map(|node| graph.bit(node));
    let mut hints = Vec::new();
    if let Some(input) = &input {
        hints.extend(from_constraints(&constraints, input));
    }
    if let Some((primitive, source)) = path.through.first()
        && let Some(hz) = source.hz
    {
        hints.push(RateHint {
            hz: hz / ratio,
            source: format!("the settings of {primitive}"),
            firm: true,
        });
    }
    if let Some(input) = &input {
        hints.extend(from_port_name(&input.net));
    }
    for hint in from_constants(graph, sources, annotations, path) {
        hints.push(RateHint {
            hz: hint.hz / ratio,
            ..hint
        });
    }
    if let Some(input) = &input {
        hints.extend(from_board(&constraints, project, input));
        hints.extend(from_comments(
            sources,
            annotations,
            top.location.file,
            &input.net,
        ));
    }
    hints
}

/// The clock constraints that gave no hint and may have been meant to.
fn ignored_constraints(
    graph: &Graph,
    sources: &Sources,
    path: &ClockPath,
    hints: &[RateHint],
) -> Vec<String> {
    let Some(input) = path.input else {
        return Vec::new();
    };
    let top = graph.design.top();
    let constraints = sources.constraints_for(sources.project_of(&top.name, top.location.file));
    let mut sentences = unreadable(&constraints, &graph.bit(input));
    if !hints.iter().any(|hint| hint.firm) {
        sentences.extend(misdirected(&constraints, top));
    }
    if sentences.len() > MAX_NAMED_CONSTRAINTS {
        let others = sentences.split_off(MAX_NAMED_CONSTRAINTS).len();
        sentences.push(format!("{others} more were not used"));
    }
    sentences
}

/// Why the first of `hints` may be wrong.
fn caveat(hints: &[RateHint]) -> Option<String> {
    let Some(first) = hints.first() else {
        return Some(format!(
            "the clock rate is stated nowhere, so {} was assumed; if yours differs, give --clock",
            in_words(ASSUMED_HZ)
        ));
    };
    let conflict = hints
        .iter()
        .find(|hint| (hint.firm || !first.firm) && (hint.hz / first.hz - 1.0).abs() > 0.01);
    match conflict {
        Some(other) => Some(format!(
            "the clock was taken as {} from {}, but {} gives {}; choose with --clock",
            in_words(first.hz),
            first.source,
            other.source,
            in_words(other.hz)
        )),
        None if first.firm => None,
        None => Some(format!(
            "the clock rate of {} rests only on {}; if yours differs, give --clock",
            in_words(first.hz),
            first.source
        )),
    }
}

fn in_words(hz: f64) -> String {
    match frequency(hz) {
        Some(rate) => format!("{rate:.6}"),
        None => String::new(),
    }
}

fn frequency(hz: f64) -> Option<Frequency> {
    Frequency::from_hz(hz.round() as u64)
}
