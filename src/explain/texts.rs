//! The Markdown source of each rule's explanation, embedded from `rules/`.

use crate::check::Rule;

macro_rules! texts {
    ($($name:literal,)*) => { &[$(($name, include_str!(concat!("rules/", $name, ".md"))),)*] };
}

pub(super) const TEXTS: &[(&str, &str)] = texts![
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

pub(super) fn text_of(rule: Rule) -> &'static str {
    match TEXTS.iter().find(|(name, _)| *name == rule.name()) {
        Some((_, text)) => text,
        None => "",
    }
}
