//! The first suite and CI workflow of a project, for `lcdsim init`.

use toml::Value;

use super::file::FORMAT;
use crate::check::{Outcome, Verdict};
use crate::text::printable;

#[derive(Clone, Copy, Debug, clap::ValueEnum)]
pub(crate) enum CiService {
    Github,
    Gitlab,
}

impl CiService {
    /// The workflow's path and text.
    pub(crate) fn workflow(self) -> (&'static str, &'static str) {
        match self {
            Self::Github => (
                ".github/workflows/lcdsim.yml",
                include_str!("templates/github.yml"),
            ),
            Self::Gitlab => (".gitlab-ci.yml", include_str!("templates/gitlab.yml")),
        }
    }
}

/// A suite with one case that repeats the run which gave `outcome`. `keys` are the flags to keep,
/// each with its values.
pub(crate) fn starter(
    paths: &[String],
    keys: &[(String, Vec<String>)],
    outcome: &Outcome,
) -> String {
    let mut text =
        comment("`lcdsim test` runs these cases. Any flag of `lcdsim run` can be a key.");
    text += &format!(
        "format = {FORMAT}\n\n[[case]]\nname = \"display\"\nrun = {}\n",
        list(paths)
    );
    for (key, values) in keys {
        let value = if let [one] = &values[..] {
            Value::from(one.as_str()).to_string()
        } else {
            list(values)
        };
        text += &format!("{key} = {value}\n");
    }
    if keys.iter().all(|(key, _)| key != "expect") {
        text += &expect_key(outcome);
    }
    text += &comment("matrix = { profile = [\"hd44780\", \"ks0066\", \"st7066u\"] }");
    text += "\n";
    text += &comment("Worked out from the design on each run, unless a key sets it:");
    for inference in &outcome.context().inferred {
        text += &comment(&format!(
            "  {}: {}, {}",
            inference.what, inference.value, inference.evidence
        ));
    }
    for caveat in &outcome.context().caveats {
        text += &comment(caveat);
    }
    text
}

/// The `expect` key. A design that lost writes is expected to show what it meant. A blank screen
/// gives no text to expect.
fn expect_key(outcome: &Outcome) -> String {
    let screen = match &outcome.meant {
        Some(meant) => meant.clone(),
        None => outcome.screen(),
    };
    if screen.is_blank() {
        return comment("The display stayed blank. Give the text that it should show:")
            + &comment("expect = [\"Hola\", \"Mundo\"]");
    }
    let rows: Vec<String> = screen
        .rows()
        .iter()
        .map(|row| row.trim_end().to_owned())
        .collect();
    let key = format!("expect = {}\n", list(&rows));
    if outcome.verdict() == Verdict::Pass {
        key
    } else {
        comment("This is what the design tries to show; check it.") + &key
    }
}

fn comment(text: &str) -> String {
    format!("# {}\n", printable(text).replace('\n', " "))
}

fn list(texts: &[String]) -> String {
    Value::from(texts.to_vec()).to_string()
}
