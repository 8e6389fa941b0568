use crate::common::{Desk, Ran};
use crate::{desk_with, good, hasty};

fn on_github(desk: &Desk, arguments: &[&str]) -> Ran {
    desk.finish(
        desk.command()
            .args(arguments)
            .env("GITHUB_ACTIONS", "true")
            .env("GITHUB_STEP_SUMMARY", desk.path("summary.md")),
    )
}

fn three_cases() -> Desk {
    let case = |name: &str| format!("[[case]]\nname = '{name}'\nrun = '{name}.v'\n");
    let desk = desk_with(
        &[
            "[defaults]\nsim = 'icarus'\nfor = '70ms'\n".into(),
            case("good"),
            case("hasty"),
            case("broken"),
        ]
        .concat(),
    );
    desk.write("good.v", good("```<b>100%"))
        .write("hasty.v", hasty("Hola"))
        .write("broken.v", "module lcd (;");
    desk
}

#[test]
fn junit_tells_a_failure_from_an_error_and_gives_rule_time_and_values() {
    let desk = three_cases();
    desk.run(&["test"]).exits(2);
    let xml = desk.read("lcdsim-out/junit.xml");
    let document = roxmltree::Document::parse(&xml).unwrap();
    let status = |name: &str| {
        let case = document
            .descendants()
            .find(|node| node.has_tag_name("testcase") && node.attribute("name") == Some(name));
        let status = case
            .unwrap()
            .children()
            .find(|node| node.has_tag_name("failure") || node.has_tag_name("error"));
        status.map(|node| {
            format!(
                "{} {}",
                node.tag_name().name(),
                node.attribute("message").unwrap()
            )
        })
    };
    assert_eq!(status("good"), None);
    assert!(status("broken").unwrap().starts_with("error "));
    let failure = status("hasty").unwrap();
    // The driver waits 1,000 cycles of 1 MHz, and a transfer takes four more.
    assert!(
        failure.starts_with("failure write-while-busy at 49.")
            && failure.contains("measured 1.004 ms, required 1.52 ms"),
        "{failure}"
    );
}

#[test]
fn github_gets_one_annotation_for_each_finding_and_a_summary_with_the_screen() {
    let desk = three_cases();
    let ran = on_github(&desk, &["test", "--json"]).exits(2);
    serde_json::from_str::<serde_json::Value>(&ran.stdout).unwrap();
    let annotations: Vec<&str> = ran.stderr.lines().collect();
    assert_eq!(annotations.len(), 2, "{}", ran.stderr);
    assert!(
        annotations[0].starts_with("::error title=hasty%3A write-while-busy::At 49.")
            && annotations[0].contains("%0Ahelp: ")
    );
    assert!(annotations[1].starts_with("::error title=broken::"));
    let summary = desk.read("summary.md");
    assert!(
        summary.contains("\n    |```<b>100%      |\n")
            && summary.contains("\n    |ola             |\n"),
        "{summary}"
    );
    assert!(summary.lines().all(|line| line.is_empty()
        || line.starts_with("    ")
        || line.starts_with("### lcdsim: ")));
}

/// The `file=` of the one annotation that names a line.
fn annotated_file(desk: &Desk, folder: &str, arguments: &[&str]) -> String {
    let mut command = desk.command();
    command.args(arguments).current_dir(desk.path(folder));
    let ran = desk.finish(
        command
            .env("GITHUB_ACTIONS", "true")
            .env("GITHUB_WORKSPACE", desk.path("workspace")),
    );
    let (_, location) = ran
        .stderr
        .split_once(" file=")
        .unwrap_or_else(|| panic!("{}{}", ran.stdout, ran.stderr));
    location.split_once(",line=").unwrap().0.to_owned()
}

#[test]
fn an_annotations_path_starts_at_the_repository() {
    let desk = Desk::new();
    // This design gets a `source-adapted` warning, which has a line.
    let design = std::fs::read_dir(crate::common::repo("tests/cases/fpga_only_vhdl"))
        .unwrap()
        .next()
        .unwrap()
        .unwrap();
    let design = std::fs::read(design.path()).unwrap();
    let case = |path| {
        format!("format = 1\n[[case]]\nname = 'a'\nrun = '{path}'\nclock = '1MHz'\nfor = '20ms'\n")
    };
    desk.write("workspace/labs/3/rtl/lcd.vhd", &design)
        .write("workspace/labs/3/ci/lcdsim.toml", case("../rtl"));
    desk.write("workspace/handed-in/ana/lcd.vhd", &design)
        .write("workspace/labs/marks.toml", case("."));

    let wanted = "labs/3/rtl/lcd.vhd";
    assert_eq!(
        annotated_file(&desk, "workspace", &["test", "labs/3/ci/lcdsim.toml"]),
        wanted
    );
    assert_eq!(
        annotated_file(&desk, "workspace/labs/3/ci", &["test"]),
        wanted
    );
    let whole_path = desk.path("workspace/labs/3/rtl");
    for path in ["rtl", whole_path.to_str().unwrap()] {
        assert_eq!(
            annotated_file(
                &desk,
                "workspace/labs/3",
                &["run", path, "--clock=1MHz", "--for=20ms"]
            ),
            wanted
        );
    }
    let grading = ["test", "marks.toml", "--submissions", "../handed-in"];
    assert_eq!(
        annotated_file(&desk, "workspace/labs", &grading),
        "handed-in/ana/lcd.vhd"
    );

    // A repository may be checked out below the workspace.
    desk.write("workspace/labs/.git/HEAD", "");
    assert_eq!(
        annotated_file(&desk, "workspace", &["test", "labs/3/ci/lcdsim.toml"]),
        "3/rtl/lcd.vhd"
    );
}

#[test]
fn a_single_command_annotates_on_github_and_nowhere_else() {
    let desk = Desk::new();
    let arguments = ["reference", "--text", "100%", "--expect", "Hola"];
    assert_eq!(desk.run(&arguments).exits(1).stderr, "");
    assert!(
        on_github(&desk, &arguments)
            .exits(1)
            .stderr
            .contains("row 1 shows \"100%25\"")
    );
    assert!(desk.read("summary.md").contains("|100%            |"));
}

#[test]
fn colour_appears_only_on_a_terminal_and_never_with_no_color() {
    let desk = Desk::new();
    assert!(
        !desk
            .run(&["reference", "--text", "Hola"])
            .exits(0)
            .stdout
            .contains('\u{1B}')
    );
    let on_terminal = |no_color: &str| {
        let spawn = "import pty, sys; pty.spawn(sys.argv[1:])";
        let mut command = std::process::Command::new("python3");
        command
            .args([
                "-c",
                spawn,
                env!("CARGO_BIN_EXE_lcdsim"),
                "reference",
                "--text",
                "Hola",
            ])
            .current_dir(desk.path(""));
        let printed = desk
            .finish(
                command
                    .env("TERM", "xterm")
                    .env("NO_COLOR", no_color)
                    .env_remove("CLICOLOR"),
            )
            .stdout;
        assert!(printed.contains("PASS"), "{printed}");
        printed.contains('\u{1B}')
    };
    assert_eq!([on_terminal(""), on_terminal("1")], [true, false]);
}

#[test]
fn completions_and_the_man_page_know_every_command() {
    let desk = Desk::new();
    let commands = [
        "demo",
        "run",
        "check",
        "reference",
        "conform",
        "test",
        "explain",
        "profiles",
        "doctor",
        "init",
    ];
    for shell in ["bash", "zsh", "fish", "powershell"] {
        let script = desk.run(&["completions", shell]).exits(0).stdout;
        assert!(
            commands.iter().all(|command| script.contains(command))
                && script.contains("powered-for"),
            "{shell}"
        );
    }
    let page = desk.run(&["man"]).exits(0).stdout;
    assert!(
        commands
            .iter()
            .all(|command| page.contains(&format!(".SH \"LCDSIM {}\"", command.to_uppercase())))
    );
}
