//! Follows the README and the tutorials word for word, and keeps the manual in step with the command line.

mod common;

use std::path::Path;
use std::process::Command;

use common::{Desk, repo};

fn read(page: &str) -> String {
    std::fs::read_to_string(repo(page)).unwrap()
}

/// Each fenced block, with its language.
fn blocks(page: &str) -> Vec<(String, String)> {
    let text = read(page);
    let fenced = text
        .split("```")
        .skip(1)
        .step_by(2)
        .map(|block| block.split_once('\n').unwrap());
    fenced
        .map(|(language, body)| (language.into(), body.into()))
        .collect()
}

/// Runs the `sh` blocks, makes the edits of the `diff` blocks, and looks for each line of a `text` block in what was last printed.
fn follow(page: &str) {
    let desk = Desk::new();
    std::os::unix::fs::symlink(repo("examples"), desk.path("examples")).unwrap();
    let mut printed = String::new();
    for (language, body) in blocks(page) {
        match language.as_str() {
            "sh" => printed = body.lines().map(|line| run_line(&desk, line)).collect(),
            "text" => body
                .lines()
                .for_each(|line| assert!(printed.contains(line), "{line:?} is not in\n{printed}")),
            "diff" => {
                let (old, new) = body.trim_end().split_once('\n').unwrap();
                let source = desk.read("my-lcd/broken_driver.v");
                assert!(source.contains(&old[1..]), "{old}");
                desk.write(
                    "my-lcd/broken_driver.v",
                    source.replace(&old[1..], &new[1..]),
                );
            }
            other => panic!("{page} has a block of {other:?} that nothing tests"),
        }
    }
}

fn run_line(desk: &Desk, line: &str) -> String {
    if let Some(target) = line.strip_prefix("make ") {
        // These tests are one of the targets, so the recipes are only looked up.
        assert!(
            Command::new("make")
                .args(["-n", target])
                .current_dir(repo(""))
                .output()
                .unwrap()
                .status
                .success()
        );
        return String::new();
    }
    let lcdsim = desk.command();
    let folder = Path::new(lcdsim.get_program()).parent().unwrap();
    let mut shell = Command::new("sh");
    shell
        .args(["-c", line])
        .current_dir(desk.path(""))
        .env_remove("GITHUB_ACTIONS");
    shell.envs(
        lcdsim
            .get_envs()
            .filter_map(|(name, value)| Some((name, value?))),
    );
    let ran = desk.finish(shell.env(
        "PATH",
        format!("{}:{}", folder.display(), std::env::var("PATH").unwrap()),
    ));
    // The pages show a broken driver failing under `run`; all else must succeed.
    let may_fail = line.starts_with("lcdsim run");
    assert!(
        ran.status <= i32::from(may_fail),
        "{line}\n{}{}",
        ran.stdout,
        ran.stderr
    );
    ran.stdout
}

#[test]
fn the_readme_works() {
    follow("README.md");
}

#[test]
fn the_tutorial_works_and_both_languages_have_the_same_steps() {
    assert_eq!(blocks("docs/tutorial.md"), blocks("docs/tutorial.es.md"));
    follow("docs/tutorial.md");
}

#[test]
fn the_commands_page_has_every_command_and_flag() {
    let (desk, page) = (Desk::new(), read("docs/commands.md"));
    let overview = desk.run(&["--help"]).exits(0).stdout;
    let listed = overview
        .split("Commands:\n")
        .nth(1)
        .unwrap()
        .lines()
        .take_while(|line| !line.is_empty());
    let commands: Vec<&str> = listed
        .filter(|line| !line.starts_with("   "))
        .filter_map(|line| line.split_whitespace().next())
        .collect();
    assert!(commands.len() > 10);
    for command in commands.into_iter().filter(|command| *command != "help") {
        assert!(page.contains(&format!("`lcdsim {command}")), "{command}");
        let help = desk.run(&[command, "--help"]).exits(0).stdout;
        for flag in help
            .lines()
            .filter_map(|line| line.split_whitespace().next())
            .filter(|word| word.starts_with("--"))
        {
            let flag = flag.trim_end_matches(|last: char| !last.is_alphanumeric());
            assert!(page.contains(&format!("`{flag}")), "{command} {flag}");
        }
    }
}

#[test]
fn every_link_leads_somewhere_and_the_readme_leads_to_every_page() {
    let docs = std::fs::read_dir(repo("docs"))
        .unwrap()
        .map(|entry| format!("docs/{}", entry.unwrap().file_name().display()));
    let readme = read("README.md");
    for page in docs
        .filter(|name| name.ends_with(".md"))
        .chain(["README.md".to_owned()])
    {
        assert!(page == "README.md" || readme.contains(&page), "{page}");
        let text = read(&page);
        let prose: String = text.split('`').step_by(2).collect();
        for link in prose
            .split("](")
            .skip(1)
            .map(|rest| rest.split([')', '#']).next().unwrap())
        {
            assert!(
                link.starts_with("http") || repo(&page).with_file_name(link).exists(),
                "{page}: {link}"
            );
        }
    }
}
