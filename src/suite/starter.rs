//! The first suite and CI workflow of a project, for `lcdsim init`.

use toml::Value;

use super::file::FORMAT;
use crate::check::{Outcome, Verdict};
use crate::text::printable;

pub(crate) const FILE_NAME: &str = "lcdsim.toml";

#[derive(Clone, Copy, Debug, clap::ValueEnum)]
pub(crate) enum Service {
    Github,
    Gitlab,
}

impl Service {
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

/// A suite with one case that repeats the run which gave `outcome`. `keys` are the flags to keep, each with its values.
pub(crate) fn starter(
    paths: &[String],
    keys: &[(String, Vec<String>)],
    outcome: &Outcome,
) -> String {
    let comment = |text: &str| format!("# {}\n", printable(text).replace('\n', " "));
    let list = |texts: &[String]| Value::from(texts.to_vec()).to_string();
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
        // A design that lost writes is expected to show what it meant. A blank screen is nothing to hold it to.
        let screen = outcome.meant.clone().unwrap_or_else(|| outcome.screen());
        let rows: Vec<String> = screen
            .rows()
            .iter()
            .map(|row| row.trim_end().to_owned())
            .collect();
        text += &match (screen.is_blank(), outcome.verdict()) {
            (true, _) => {
                comment("The display stayed blank. Give the text that it should show:")
                    + &comment("expect = [\"Hola\", \"Mundo\"]")
            }
            (false, Verdict::Pass) => format!("expect = {}\n", list(&rows)),
            (false, _) => {
                comment("This is what the design tries to show; check it.")
                    + &format!("expect = {}\n", list(&rows))
            }
        };
    }
    text += &comment("matrix = { profile = [\"hd44780\", \"ks0066\", \"st7066u\"] }");
    text += "\n";
    text += &comment("Worked out from the design on each run, unless a key sets it:");
    for inference in &outcome.context.inferred {
        text += &comment(&format!(
            "  {}: {}, {}",
            inference.what, inference.value, inference.evidence
        ));
    }
    text + &outcome
        .context
        .caveats
        .iter()
        .map(|caveat| comment(caveat))
        .collect::<String>()
}
