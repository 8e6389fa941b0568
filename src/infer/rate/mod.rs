//! How fast the clock runs. Every verdict depends on it, so anything short of a plain statement
//! gets a caveat.
//!
//! A `hint` is one statement of the rate. They come from `constraints`, from the `names` of ports,
//! from `constants` and from `comments`, whose words `sentence` reads. A statement counts only if it
//! is tied to the input, which takes the `evidence` of the circuit (`domain`) and of the `code`
//! around it. The hint of the most trusted kind wins.

mod code;
mod comments;
mod constants;
mod constraints;
mod domain;
mod evidence;
mod hint;
mod names;
mod sentence;

use self::comments::from_comments;
use self::constants::from_constants;
use self::constraints::{from_board, from_constraints, misdirected, unreadable};
use self::evidence::RateEvidence;
use self::hint::{HintKind, MIN_BOARD_HZ, RateHint, is_same_rate};
use self::names::from_port_names;
use super::boards::PossibleBoards;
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
    let hints = match flagged {
        Some(rate) => vec![RateHint {
            hz: rate.as_hz() as f64,
            source: "--clock".into(),
            kind: HintKind::Flag,
            firm: true,
        }],
        None => design_hints(
            &RateEvidence::new(graph, sources, annotations, path, ratio),
            path,
        ),
    };
    let (hz, evidence) = match chosen(&hints) {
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

/// The hints in order of trust.
fn design_hints(evidence: &RateEvidence, path: &ClockPath) -> Vec<RateHint> {
    let mut hints = from_constants(evidence);
    if let Some((primitive, source)) = path.through.first()
        && let Some(hz) = source.hz
    {
        hints.push(RateHint {
            hz: hz / evidence.ratio,
            source: format!("the settings of {primitive}"),
            kind: HintKind::Primitive,
            firm: true,
        });
    }
    if let Some(node) = path.input {
        let (top, input) = (evidence.graph.design.top(), evidence.graph.bit(node));
        let project = evidence.sources.project_of(&top.name, top.location.file);
        let constraints = evidence.sources.constraints_for(project);
        let is_projects_top = project.is_none_or(|project| {
            project.top.is_none() || project.has_top(&top.name, top.location.file)
        });
        hints.extend(from_constraints(&constraints, &input, is_projects_top));
        let boards = PossibleBoards::of(top, evidence.sources);
        hints.extend(from_port_names(evidence, &input.net));
        hints.extend(from_board(&constraints, &boards, &input, &hints));
        hints.extend(from_comments(evidence));
    }
    hints.retain(|hint| frequency(hint.hz).is_some());
    hints.sort_by_key(|hint| hint.kind);
    hints
}

/// The most trusted hint, or a firm one that agrees with it.
fn chosen(hints: &[RateHint]) -> Option<&RateHint> {
    let first = hints.first().filter(|hint| hint.kind != HintKind::Aside)?;
    let mut agreeing = hints.iter().filter(|hint| is_same_rate(hint.hz, first.hz));
    Some(agreeing.find(|hint| hint.firm).unwrap_or(first))
}

/// Whether `other`, which gives another rate, is reason to doubt `chosen`.
fn casts_doubt(other: &RateHint, chosen: &RateHint) -> bool {
    match other.kind {
        _ if other.firm => true,
        HintKind::Constraint | HintKind::BoardPin => true,
        // Another board may have the pin, so a constraint or a PLL's settings stand against it,
        // unless they give a rate that no board's oscillator has.
        HintKind::GuessedPin => {
            !chosen.firm || chosen.kind >= HintKind::PortName || chosen.hz < MIN_BOARD_HZ
        }
        // A constant says only what its author expected, and a comment may know better.
        HintKind::TopPortComment | HintKind::TopComment | HintKind::LooseConstraint => {
            !chosen.firm || chosen.kind > HintKind::BoardPin
        }
        HintKind::Aside => false,
        // A low constant may have been left from a simulation.
        _ => {
            let is_low_constant = chosen.kind > HintKind::BoardPin && chosen.hz < MIN_BOARD_HZ;
            !chosen.firm || (is_low_constant && other.hz >= MIN_BOARD_HZ)
        }
    }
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
    let strays = misdirected(&constraints, top);
    // A constant says only what its author expected, so it does not answer a constraint that differs.
    let is_settled = hints.iter().filter(|hint| hint.firm).any(|hint| {
        hint.kind < HintKind::BoardPin || strays.iter().any(|&(hz, _)| is_same_rate(hz, hint.hz))
    });
    if !is_settled {
        sentences.extend(strays.into_iter().map(|(_, sentence)| sentence));
    }
    if sentences.len() > MAX_NAMED_CONSTRAINTS {
        let others = sentences.split_off(MAX_NAMED_CONSTRAINTS).len();
        sentences.push(format!("{others} more were not used"));
    }
    sentences
}

/// Why the rate that `hints` give may be wrong.
fn caveat(hints: &[RateHint]) -> Option<String> {
    let Some(first) = chosen(hints) else {
        let assumed = in_words(ASSUMED_HZ);
        return Some(
            match hints
                .iter()
                .find(|aside| !is_same_rate(aside.hz, ASSUMED_HZ))
            {
                Some(aside) => format!(
                    "the clock rate is stated nowhere, so {assumed} was assumed and not the {} of {}; \
                 if yours differs, give --clock",
                    in_words(aside.hz),
                    aside.source
                ),
                None => format!(
                    "the clock rate is stated nowhere, so {assumed} was assumed; if yours differs, \
                 give --clock"
                ),
            },
        );
    };
    let conflict = hints
        .iter()
        .find(|hint| !is_same_rate(hint.hz, first.hz) && casts_doubt(hint, first));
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
