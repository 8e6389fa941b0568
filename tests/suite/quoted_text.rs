//! No text of a user's can give a CI service a command.

use crate::common::{RunOutput, TestDir};
use crate::{driver, test_dir_with};

const ANYWHERE: [&str; 4] = ["##[", "##vso[", "##teamcity[", "section_start:1"];
const COMMANDS: &str = "::error::x ##[error]x ##vso[a.b]x ##teamcity[a] section_start:1:a";

#[track_caller]
fn assert_quoted_harmlessly(ran: &RunOutput) {
    let log = format!("{}\n{}", ran.stdout, ran.stderr);
    assert!(log.contains("vso["), "nothing was quoted:\n{log}");
    for line in log.split(['\n', '\r']) {
        let is_ours = line.starts_with("::error title=") || line.starts_with("::warning title=");
        assert!(is_ours || !line.trim_start().starts_with("::"), "{line}");
        assert!(
            !ANYWHERE.iter().any(|command| line.contains(command)),
            "{line}"
        );
    }
}

fn on_github(test_dir: &TestDir, arguments: &[&str]) -> RunOutput {
    let mut command = test_dir.command();
    test_dir.finish(command.args(arguments).env("GITHUB_ACTIONS", "true"))
}

#[test]
fn a_source_line_or_a_printed_line_is_only_quoted() {
    let test_dir = TestDir::new();
    let fatal = format!("initial begin $display(\"a\\015{COMMANDS}\\n {COMMANDS}\"); $fatal; end");
    test_dir
        .write(
            "broken.v",
            format!("module lcd (input a);\n \t{COMMANDS}\nendmodule"),
        )
        .write("prints.v", driver("Hi", 3000, &fatal))
        .write("script.lcd", format!("init\n{COMMANDS}"))
        .write("lcdsim.toml", COMMANDS);
    for arguments in [
        &["run", "broken.v"][..],
        &["run", "prints.v", "--sim=icarus"],
        &["reference", "script.lcd"],
        &["test"],
        &["run", ".", "--sim", &format!("a\n{COMMANDS}")],
    ] {
        assert_quoted_harmlessly(&on_github(&test_dir, arguments).exits(2));
    }
}

#[test]
fn the_screen_is_only_shown_and_json_keeps_its_text() {
    let test_dir = TestDir::new();
    let arguments = ["reference", "--text", "##vso[a]##[b]"];
    assert_quoted_harmlessly(&test_dir.run(&arguments).exits(0));
    let ran = test_dir.run(&[&arguments[..], &["--json"]].concat());
    assert_quoted_harmlessly(&ran);
    let printed: serde_json::Value = serde_json::from_str(&ran.stdout).unwrap();
    assert_eq!(printed["screen"][0], "##vso[a]##[b]   ");
}

#[test]
fn a_submissions_name_is_only_a_name() {
    let test_dir = test_dir_with("[[case]]\nname = 'lab'\nreference = '.'\n");
    test_dir.write(&format!("in/{COMMANDS}\n::a::\r::b::"), "mistyped");
    for more in ["--list", "--json", "--jobs=1"] {
        assert_quoted_harmlessly(&on_github(&test_dir, &["test", "--submissions=in", more]));
    }
}
