//! The suite's `report.html`: each case's screen and findings on one page.

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use minijinja::{Environment, Value, context};

use super::case_result::CaseResult;
use crate::report::{File, MARK};
use crate::suite::case::ExpectedResult;
use crate::text::printable;

pub(super) fn file(results: &[CaseResult], tally: &str) -> File {
    let cards: Vec<Value> = results.iter().map(card).collect();
    let page = context! { mark => MARK, tally, cards };
    // The name's extension turns on HTML escaping.
    let html = Environment::new().render_named_str(
        "gallery.html",
        include_str!("../templates/gallery.html"),
        page,
    );
    File::new("report.html", html.expect("the template is valid"))
}

fn card(result: &CaseResult) -> Value {
    let findings = result.report.findings.iter().map(|finding| {
        context! {
            rule => finding.rule.clone(),
            severity => finding.severity.clone(),
            message => printable(&finding.message),
        }
    });
    // A submission's card has the submission as its title, and the case below that.
    let (title, case) = match result.submission() {
        Some(submission) => (submission, Some(result.job.case.name.as_str())),
        None => (result.job.case.name.as_str(), None),
    };
    // Where a pass is expected, the findings are the reason.
    let reason = match result.job.case.expected {
        ExpectedResult::Pass => None,
        ExpectedResult::Failure(_) => Some(result.reason.as_str()),
    };
    let caveats = result.report.caveats.iter().map(|caveat| printable(caveat));
    context! {
        title => printable(title),
        case,
        verdict => result.verdict.to_string(),
        reason,
        judged => result.report.judged().as_deref().map(printable),
        ended => result.report.ended.as_deref().map(printable),
        error => result.report.error.as_deref().map(printable),
        rows => result.report.screen.join(" / "),
        png => result.screen_png.as_ref().map(|png| Value::from_safe_string(STANDARD.encode(png))),
        folder => Value::from_safe_string(result.job.folder.clone()),
        findings => findings.collect::<Vec<_>>(),
        caveats => caveats.collect::<Vec<_>>(),
    }
}
