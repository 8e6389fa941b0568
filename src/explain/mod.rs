//! The long explanation of each rule.
//!
//! Each is a Markdown file in `rules/`, with `{key}` where a profile's figure belongs. The terminal and `docs/rules.md` both draw it.

mod figures;
#[cfg(test)]
mod manual;
mod page;
mod terminal;

pub(crate) use terminal::{explanation, rule_list};

use crate::check::Rule;

macro_rules! texts {
    ($($name:literal,)*) => { &[$(($name, include_str!(concat!("rules/", $name, ".md"))),)*] };
}

const TEXTS: &[(&str, &str)] = texts![
    "enable-pulse-width",
    "enable-cycle-time",
    "address-setup",
    "address-hold",
    "data-setup",
    "data-hold",
    "write-while-busy",
    "power-on-wait",
    "init-wait",
    "init-sequence",
    "unknown-level",
    "bus-contention",
    "nibble-out-of-step",
    "unsupported-feature",
    "no-transfers",
    "screen-mismatch",
    "reference-mismatch",
    "state-divergence",
    "address-out-of-range",
    "stale-read",
    "late-function-set",
    "display-off",
    "text-in-cgram",
    "text-off-screen",
    "open-data-lines",
    "restart-unsafe",
    "slow-module",
    "source-adapted",
    "trace-cut-off",
    "coarse-sampling",
];

fn text_of(rule: Rule) -> &'static str {
    TEXTS
        .iter()
        .find(|(name, _)| *name == rule.name())
        .map_or("", |(_, text)| text)
}
