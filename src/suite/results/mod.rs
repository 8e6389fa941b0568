//! The result of each job, and the reports on a whole suite.
//!
//! `case_result` compares one job's report with what its case expects. `suite_results` sums the
//! results up and makes the suite's files, with `spreadsheet` for `results.csv` and `gallery` for
//! `report.html`. `sheet_file` keeps a spreadsheet that the teacher has edited from harm.

mod case_result;
mod gallery;
mod sheet_file;
mod spreadsheet;
mod suite_results;

pub(super) use case_result::CaseResult;
pub(crate) use sheet_file::SheetFolder;
pub(crate) use suite_results::SuiteResults;
