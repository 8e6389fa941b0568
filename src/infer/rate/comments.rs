//! Rates that comments give. A comment counts only in a unit that the input clock reaches, and only
//! if neither its words nor the code beside it are about something else.

use std::collections::HashMap;

use super::code::CodeLine;
use super::domain::ClockedScope;
use super::evidence::RateEvidence;
use super::hint::{HintKind, MAX_BOARD_HZ, MIN_BOARD_HZ, RateHint};
use super::sentence::{RateMention, RateSubject, mentions};
use crate::circuit::{CommentLine, ConstantValue, Unit};

const DIRECTIONS: [&str; 4] = ["input", "output", "in", "out"];

/// What the code beside a comment is about.
#[derive(Clone, Copy, PartialEq, Eq)]
enum LineTopic {
    /// It declares the port that the clock arrives on.
    ClockPort,
    /// Another clock, or another port.
    OtherNet,
    /// A parameter's default that the instance does not use.
    UnusedDefault,
    Unknown,
}

pub(super) fn from_comments(evidence: &RateEvidence) -> Vec<RateHint> {
    // The outermost instance of each unit that the clock reaches.
    let mut reached: HashMap<String, usize> = HashMap::new();
    for (index, scope) in evidence.graph.scopes.iter().enumerate() {
        if evidence.scopes[index].port.is_some() {
            reached
                .entry(scope.unit.name.to_lowercase())
                .or_insert(index);
        }
    }
    let mut hints = Vec::new();
    for comment in &evidence.annotations.comments {
        if let Some(line) = evidence.code.line(comment.location)
            && !line.is_left_out
            && let Some(&scope) = reached.get(&line.unit)
        {
            hints.extend(from_comment(evidence, scope, comment, line));
        }
    }
    // Lower rates are made from the clock.
    hints.sort_by(|one, other| other.hz.total_cmp(&one.hz));
    hints
}

fn from_comment(
    evidence: &RateEvidence,
    index: usize,
    comment: &CommentLine,
    line: &CodeLine,
) -> Vec<RateHint> {
    let scope = &evidence.scopes[index];
    let found = mentions(
        &comment.text,
        &|word| scope.clock_nets.contains(word),
        &|word| scope.other_clocks.contains(word),
    );
    let mut hints: Vec<RateHint> = Vec::new();
    for mention in &found {
        let topic = topic(evidence, index, comment, line);
        if let Some(kind) = kind_of(mention, topic, index == 0, scope) {
            hints.push(RateHint {
                hz: mention.hz / scope.ratio,
                source: format!(
                    "the comment at {}",
                    evidence.sources.describe(comment.location)
                ),
                kind,
                firm: false,
            });
        }
    }
    // The rates of a choice all stay, so that the verdict names another of them.
    if found.iter().all(|mention| !mention.is_example) {
        hints.sort_by(|one, other| one.kind.cmp(&other.kind).then(other.hz.total_cmp(&one.hz)));
        hints.truncate(1);
    }
    hints
}

fn kind_of(
    mention: &RateMention,
    topic: LineTopic,
    is_top: bool,
    scope: &ClockedScope,
) -> Option<HintKind> {
    let is_on_port = topic == LineTopic::ClockPort;
    let is_tied = is_on_port || mention.subject == RateSubject::BoardClock;
    let is_usual = (MIN_BOARD_HZ..=MAX_BOARD_HZ).contains(&mention.hz);
    let is_central = scope.is_central;
    let is_of_other_net = topic == LineTopic::OtherNet && mention.subject == RateSubject::Unstated;
    if !(is_tied || is_usual)
        || mention.subject == RateSubject::Other
        || topic == LineTopic::UnusedDefault
    {
        return None;
    }
    Some(if is_of_other_net {
        HintKind::Aside
    } else if mention.is_example {
        match (is_central, is_tied) {
            (true, true) => HintKind::PassingComment,
            (true, false) => HintKind::Circumstantial,
            (false, _) => HintKind::Aside,
        }
    } else if is_top && is_on_port {
        HintKind::TopPortComment
    } else if !is_usual && (!is_top || scope.has_divided_clock) {
        // A unit that expects a slow clock may have been wired to the board's by mistake.
        if is_central {
            HintKind::Circumstantial
        } else {
            HintKind::Aside
        }
    } else if is_top && is_tied {
        HintKind::TopComment
    } else if is_central && is_tied {
        HintKind::InnerComment
    } else if is_central {
        HintKind::PassingComment
    } else if is_tied || mention.subject == RateSubject::Premise {
        HintKind::SideComment
    } else {
        HintKind::Aside
    })
}

fn topic(
    evidence: &RateEvidence,
    index: usize,
    comment: &CommentLine,
    line: &CodeLine,
) -> LineTopic {
    if line.words.is_empty() {
        return topic_below(evidence, index, comment);
    }
    let (scope, unit) = (&evidence.scopes[index], evidence.graph.scopes[index].unit);
    if has_unused_default(unit, comment, line) {
        return LineTopic::UnusedDefault;
    }
    let nets = net_names(line);
    if nets.iter().any(|&name| scope.other_clocks.contains(name)) {
        return LineTopic::OtherNet;
    }
    let has_output = line.has("output") || line.has("out");
    let has_input = line.has("input") || line.has("in");
    let has_clock = nets.iter().any(|&name| scope.port.as_deref() == Some(name));
    match (has_clock, has_input, has_output) {
        // After all the ports of an inner unit, a rate may as well be that of its output.
        (true, true, true) if index != 0 && !scope.is_central => LineTopic::Unknown,
        (true, true, _) => LineTopic::ClockPort,
        // A port in a list of names, whose direction comes later or came earlier.
        (true, false, false) if nets.len() == 1 && line.words.len() <= 2 => LineTopic::ClockPort,
        (false, _, true) => LineTopic::OtherNet,
        (false, true, _) if !line.has("for") => LineTopic::OtherNet,
        _ => LineTopic::Unknown,
    }
}

/// A comment on a line of its own is about a port that the next line declares alone.
fn topic_below(evidence: &RateEvidence, index: usize, comment: &CommentLine) -> LineTopic {
    let mut location = comment.location;
    location.line += 1;
    let Some(next) = evidence.code.line(location) else {
        return LineTopic::Unknown;
    };
    let directions = next
        .words
        .iter()
        .filter(|word| DIRECTIONS.contains(&word.as_str()));
    if directions.count() != 1 || next.has("module") || next.has("entity") {
        return LineTopic::Unknown;
    }
    topic(evidence, index, comment, next)
}

/// The words of a line but for marks and an instance's own ports, as in `.clk(` or `clk =>`.
fn net_names(line: &CodeLine) -> Vec<&str> {
    let mut names = Vec::new();
    for (at, word) in line.words.iter().enumerate() {
        let follows_dot = at > 0 && line.words[at - 1] == ".";
        let precedes_arrow =
            matches!(&line.words[at + 1..], [one, two, ..] if one == "=" && two == ">");
        if word.starts_with(char::is_alphabetic) && !follows_dot && !precedes_arrow {
            names.push(word.as_str());
        }
    }
    names
}

fn has_unused_default(unit: &Unit, comment: &CommentLine, line: &CodeLine) -> bool {
    unit.constants.iter().any(|constant| {
        constant.settable
            && constant.location == comment.location
            && line
                .default_of(&constant.name)
                .is_some_and(|default| constant.value != ConstantValue::Number(default))
    })
}
