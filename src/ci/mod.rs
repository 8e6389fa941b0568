//! Tells a CI service what was found.
//!
//! `report` reads `report.json`, which is all that a suite has of its cases. `github` turns the
//! reports into annotations and a job summary, and `repository` gives the annotations paths that
//! GitHub can find. Other services read `junit.xml`.

mod github;
mod report;
mod repository;

pub(crate) use github::publish;
pub(crate) use report::{CiCase, SavedReport};
