//! How fast the clock runs. Every verdict depends on it, so anything short of a plain statement gets a caveat.

mod comments;
mod constrained;
mod named;

use self::comments::from_comments;
use self::constrained::{from_board, from_constraints};
use self::named::{from_constants, from_name};
use super::clock::Origin;
use super::graph::Graph;
use crate::error::Error;
use crate::model::Frequency;
use crate::project::Sources;

const ASSUMED_HZ: f64 = 50e6;

/// One statement of the rate.
struct Clue {
    /// At the top's input, before any PLL.
    hz: f64,
    source: String,
    /// False where the statement may be about something else.
    firm: bool,
}

pub struct Rate {
    /// After any PLL.
    pub rate: Frequency,
    /// At the input, and after any PLL.
    pub shown: String,
    pub evidence: String,
    pub caveat: Option<String>,
}

pub fn infer(
    graph: &Graph,
    sources: &Sources,
    origin: &Origin,
    flagged: Option<Frequency>,
) -> Result<Rate, Error> {
    let input = origin.input.map(|node| graph.bit(node));
    let ratio: f64 = origin
        .through
        .iter()
        .filter_map(|(_, source)| source.ratio)
        .product();
    let mut clues = Vec::new();
    clues.extend(flagged.map(|rate| Clue {
        hz: rate.as_hz() as f64,
        source: "--clock".into(),
        firm: true,
    }));
    let project = sources.project_of(&graph.design.top().name, graph.design.top().place.file);
    if let Some(input) = &input {
        clues.extend(from_constraints(sources, project, input));
    }
    clues.extend(origin.through.first().and_then(|(name, source)| {
        Some(Clue {
            hz: source.hz? / ratio,
            source: format!("the settings of {name}"),
            firm: true,
        })
    }));
    clues.extend(input.as_ref().and_then(|input| from_name(&input.net)));
    clues.extend(from_constants(graph, sources, origin).map(|clue| Clue {
        hz: clue.hz / ratio,
        ..clue
    }));
    if let Some(input) = &input {
        clues.extend(from_board(sources, project, input));
        clues.extend(from_comments(graph, sources, &input.net));
    }
    clues.retain(|clue| frequency(clue.hz).is_some());
    clues.sort_by_key(|clue| !clue.firm);

    let hz = clues.first().map_or(ASSUMED_HZ, |clue| clue.hz);
    let rate = frequency(hz * ratio).ok_or_else(|| {
        Error::new(
            "the PLL's output rate is out of range",
            "check its settings and --clock",
        )
    })?;
    let shown = |hz: f64| frequency(hz).map_or(String::new(), |rate| format!("{rate:.6}"));
    let caveat = match clues.first() {
        None => Some(format!(
            "the clock rate is stated nowhere, so {} was assumed; if yours differs, give --clock",
            shown(hz)
        )),
        Some(_) if flagged.is_some() => None,
        Some(first) => {
            match clues
                .iter()
                .find(|clue| (clue.firm || !first.firm) && (clue.hz / hz - 1.0).abs() > 0.01)
            {
                Some(other) => Some(format!(
                    "the clock was taken as {} from {}, but {} gives {}; choose with --clock",
                    shown(hz),
                    first.source,
                    other.source,
                    shown(other.hz)
                )),
                None if first.firm => None,
                None => Some(format!(
                    "the clock rate of {} rests only on {}; if yours differs, give --clock",
                    shown(hz),
                    first.source
                )),
            }
        }
    };
    let evidence = clues.first().map_or("rate assumed".into(), |clue| {
        format!("rate from {}", clue.source)
    });
    let pll = origin
        .through
        .iter()
        .find(|(_, source)| source.ratio.is_some());
    let shown = shown(hz)
        + &pll.map_or(String::new(), |(name, _)| {
            format!(", and {rate:.6} after {name}")
        });
    Ok(Rate {
        rate,
        shown,
        evidence,
        caveat,
    })
}

fn frequency(hz: f64) -> Option<Frequency> {
    Frequency::from_hz(hz.round() as u64)
}
