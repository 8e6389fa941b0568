//! `lcdsim conform` and `lcdsim export-hdl`.

mod bundled;
#[path = "../common/mod.rs"]
mod common;
mod cores;
mod export;
mod planted;
mod refusals;

use common::{Desk, Ran, repo};
use serde_json::Value;

/// Text in a source, and what takes its place.
type Edit<'a> = (&'a str, &'a str);

/// A desk with a copy of a file of the repository on it, under its own name, with `edits` made.
fn desk_with(path: &str, edits: &[Edit]) -> Desk {
    let mut text = std::fs::read_to_string(repo(path)).unwrap();
    for (old, new) in edits {
        assert_eq!(
            text.matches(old).count(),
            1,
            "{path} must hold this once: {old}"
        );
        text = text.replace(old, new);
    }
    let desk = Desk::new();
    desk.write(path.rsplit('/').next().unwrap(), text);
    desk
}

/// `lcdsim conform` on all that is on the desk.
fn conform(desk: &Desk, flags: &str) -> Ran {
    desk.run(
        &["conform", "."]
            .into_iter()
            .chain(flags.split_whitespace())
            .collect::<Vec<_>>(),
    )
}

#[track_caller]
fn row<'a>(ran: &'a Ran, feature: &str) -> &'a Value {
    ran.report["coverage"]
        .as_array()
        .unwrap()
        .iter()
        .find(|row| row["feature"] == feature)
        .unwrap()
}

/// The features with this result, in the table's order.
fn features<'a>(ran: &'a Ran, result: &str) -> Vec<&'a str> {
    let rows = ran.report["coverage"].as_array().unwrap().iter();
    rows.filter(|row| row["result"] == result)
        .map(|row| row["feature"].as_str().unwrap())
        .collect()
}
