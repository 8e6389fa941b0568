//! Follows the README and the tutorials word for word, and checks that the manual matches the
//! command line.

mod common;

use std::path::Path;
use std::process::Command;

use common::{TestDir, repo};

fn read(page: &str) -> String {
    std::fs::read_to_string(repo(page)).unwrap()
}

/// A fenced code block of a Markdown page.
#[derive(Debug, PartialEq)]
struct CodeBlock {
    language: String,
    body: String,
}

fn code_blocks(page: &str) -> Vec<CodeBlock> {
    let mut blocks = Vec::new();
    for fenced in read(page).split("```").skip(1).step_by(2) {
        let (language, body) = fenced.split_once('\n').unwrap();
        blocks.push(CodeBlock {
            language: language.into(),
            body: body.into(),
        });
    }
    blocks
}

/// Runs the `sh` blocks of a page, applies its `diff` blocks, and looks for each line of a `text`
/// block in the output of the latest `sh` block.
fn follow(page: &str) {
    let test_dir = TestDir::new();
    std::os::unix::fs::symlink(repo("examples"), test_dir.path("examples")).unwrap();
    let mut printed = String::new();
    for CodeBlock { language, body } in code_blocks(page) {
        match language.as_str() {
            "sh" => printed = body.lines().map(|line| run_line(&test_dir, line)).collect(),
            "text" => {
                for line in body.lines() {
                    assert!(printed.contains(line), "{line:?} is not in\n{printed}");
                }
            }
            "diff" => apply_diff(&test_dir, &body),
            other => panic!("{page} has a block of {other:?} that nothing tests"),
        }
    }
}

/// Edits the reader's copy of the broken driver. `diff` is one `-` line and one `+` line.
fn apply_diff(test_dir: &TestDir, diff: &str) {
    let path = "my-lcd/broken_driver.v";
    let (old, new) = diff.trim_end().split_once('\n').unwrap();
    let source = test_dir.read(path);
    assert!(source.contains(&old[1..]), "{old}");
    test_dir.write(path, source.replace(&old[1..], &new[1..]));
}

/// Runs one line of an `sh` block with the `lcdsim` under test, and returns its standard output.
fn run_line(test_dir: &TestDir, line: &str) -> String {
    if let Some(target) = line.strip_prefix("make ") {
        // One of the targets runs these tests, so `make -n` only checks that the target exists.
        let dry_run = Command::new("make")
            .args(["-n", target])
            .current_dir(repo(""))
            .output()
            .unwrap();
        assert!(dry_run.status.success());
        return String::new();
    }
    let lcdsim = test_dir.command();
    let folder = Path::new(lcdsim.get_program()).parent().unwrap();
    let mut shell = Command::new("sh");
    shell
        .args(["-c", line])
        .current_dir(test_dir.path(""))
        .env_remove("GITHUB_ACTIONS");
    for (name, value) in lcdsim.get_envs() {
        if let Some(value) = value {
            shell.env(name, value);
        }
    }
    let search_path = format!("{}:{}", folder.display(), std::env::var("PATH").unwrap());
    let ran = test_dir.finish(shell.env("PATH", search_path));
    // The pages show a broken driver failing under `run`. Every other command must succeed.
    let may_fail = line.starts_with("lcdsim run");
    assert!(
        ran.status <= i32::from(may_fail),
        "{line}\n{}{}",
        ran.stdout,
        ran.stderr
    );
    ran.stdout
}

/// The subcommands that `lcdsim --help` lists.
fn listed_commands(help: &str) -> Vec<&str> {
    let section = help.split("Commands:\n").nth(1).unwrap();
    section
        .lines()
        .take_while(|line| !line.is_empty())
        // A line with a deeper indent continues the description above it.
        .filter(|line| !line.starts_with("   "))
        .filter_map(|line| line.split_whitespace().next())
        .collect()
}

/// The long flags that begin a line of a subcommand's `--help`.
fn listed_flags(help: &str) -> Vec<&str> {
    let mut flags = Vec::new();
    for line in help.lines() {
        if let Some(word) = line.split_whitespace().next()
            && word.starts_with("--")
        {
            flags.push(word.trim_end_matches(|last: char| !last.is_alphanumeric()));
        }
    }
    flags
}

#[test]
fn the_readme_works() {
    follow("README.md");
}

#[test]
fn the_tutorial_works_and_both_languages_have_the_same_steps() {
    assert_eq!(
        code_blocks("docs/tutorial.md"),
        code_blocks("docs/tutorial.es.md")
    );
    follow("docs/tutorial.md");
}

#[test]
fn the_commands_page_has_every_command_and_flag() {
    let test_dir = TestDir::new();
    let page = read("docs/commands.md");
    let overview = test_dir.run(&["--help"]).exits(0).stdout;
    let commands = listed_commands(&overview);
    assert!(commands.len() > 10);
    for command in commands {
        if command == "help" {
            continue;
        }
        assert!(page.contains(&format!("`lcdsim {command}")), "{command}");
        let help = test_dir.run(&[command, "--help"]).exits(0).stdout;
        for flag in listed_flags(&help) {
            assert!(page.contains(&format!("`{flag}")), "{command} {flag}");
        }
    }
}

#[test]
fn every_link_leads_somewhere_and_the_readme_leads_to_every_page() {
    let mut pages = Vec::new();
    for entry in std::fs::read_dir(repo("docs")).unwrap() {
        let path = format!("docs/{}", entry.unwrap().file_name().display());
        if path.ends_with(".md") {
            pages.push(path);
        }
    }
    pages.push("README.md".to_owned());
    let readme = read("README.md");
    for page in pages {
        assert!(page == "README.md" || readme.contains(&page), "{page}");
        let text = read(&page);
        // Text between backticks is code, where `](` does not start a link.
        let prose: String = text.split('`').step_by(2).collect();
        for rest in prose.split("](").skip(1) {
            let link = rest.split([')', '#']).next().unwrap();
            assert!(
                link.starts_with("http") || repo(&page).with_file_name(link).exists(),
                "{page}: {link}"
            );
        }
    }
}
