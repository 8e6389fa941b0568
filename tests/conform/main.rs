//! `lcdsim conform` and `lcdsim export-hdl`.

mod bundled;
#[path = "../common/mod.rs"]
mod common;
mod cores;
mod export;
mod planted;
mod refusals;

use common::{RunOutput, TestDir, repo};
use serde_json::Value;

/// Text in a source, and what takes its place.
type Edit<'a> = (&'a str, &'a str);

/// A test folder with a copy of a file of the repository on it, under its own name, with `edits` made.
fn test_dir_with(path: &str, edits: &[Edit]) -> TestDir {
    let mut text = std::fs::read_to_string(repo(path)).unwrap();
    for (old, new) in edits {
        assert_eq!(
            text.matches(old).count(),
            1,
            "{path} must hold this once: {old}"
        );
        text = text.replace(old, new);
    }
    let test_dir = TestDir::new();
    test_dir.write(path.rsplit('/').next().unwrap(), text);
    test_dir
}

/// `lcdsim conform` on all that is on the test folder.
fn conform(test_dir: &TestDir, flags: &str) -> RunOutput {
    test_dir.run(
        &["conform", "."]
            .into_iter()
            .chain(flags.split_whitespace())
            .collect::<Vec<_>>(),
    )
}

#[track_caller]
fn row<'a>(ran: &'a RunOutput, feature: &str) -> &'a Value {
    ran.report["coverage"]
        .as_array()
        .unwrap()
        .iter()
        .find(|row| row["feature"] == feature)
        .unwrap()
}

/// The features with this result, in the table's order.
fn features<'a>(ran: &'a RunOutput, result: &str) -> Vec<&'a str> {
    let rows = ran.report["coverage"].as_array().unwrap().iter();
    rows.filter(|row| row["result"] == result)
        .map(|row| row["feature"].as_str().unwrap())
        .collect()
}
