//! The suite's `report.html`: each case's screen and findings on one page.

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use minijinja::{Environment, Value, context};

use super::{Results, Row};
use crate::report::{File, MARK};
use crate::suite::file::Wanted;
use crate::text::printable;

pub(super) fn file(results: &Results) -> File {
    let page = context! { mark => MARK, tally => results.tally(), cards => results.0.iter().map(card).collect::<Vec<_>>() };
    // The name's extension turns on HTML escaping.
    let html = Environment::new().render_named_str(
        "gallery.html",
        include_str!("../templates/gallery.html"),
        page,
    );
    File::new("report.html", html.expect("the template is valid"))
}

fn card(row: &Row) -> Value {
    let findings = row.report.findings.iter().map(|finding| {
        context! { rule => finding.rule.clone(), severity => finding.severity.clone(), message => printable(&finding.message) }
    });
    context! {
        title => printable(row.submission().unwrap_or(&row.job.case.name)),
        case => row.submission().map(|_| row.job.case.name.clone()),
        verdict => row.verdict.to_string(),
        // Where a pass is wanted, the findings are the reason.
        reason => (row.job.case.wanted != Wanted::Pass).then(|| row.reason.clone()),
        error => row.report.error.as_deref().map(printable),
        rows => row.report.screen.join(" / "),
        png => row.screen_png.as_ref().map(|png| Value::from_safe_string(STANDARD.encode(png))),
        folder => Value::from_safe_string(row.job.folder.clone()),
        findings => findings.collect::<Vec<_>>(),
        caveats => row.report.caveats.iter().map(|caveat| printable(caveat)).collect::<Vec<_>>(),
    }
}
