use crate::common::{RunOutput, TestDir};
use crate::{good, hasty, test_dir_with};

fn on_github(test_dir: &TestDir, arguments: &[&str]) -> RunOutput {
    test_dir.finish(
        test_dir
            .command()
            .args(arguments)
            .env("GITHUB_ACTIONS", "true")
            .env("GITHUB_STEP_SUMMARY", test_dir.path("summary.md")),
    )
}

fn three_cases() -> TestDir {
    let case = |name: &str| format!("[[case]]\nname = '{name}'\nrun = '{name}.v'\n");
    let test_dir = test_dir_with(
        &[
            "[defaults]\nsim = 'icarus'\nfor = '70ms'\n".into(),
            case("good"),
            case("hasty"),
            case("broken"),
        ]
        .concat(),
    );
    test_dir
        .write("good.v", good("```<b>100%"))
        .write("hasty.v", hasty("Hola"))
        .write("broken.v", "module lcd (;");
    test_dir
}

#[test]
fn junit_tells_a_failure_from_an_error_and_gives_rule_time_and_values() {
    let test_dir = three_cases();
    test_dir.run(&["test"]).exits(2);
    let xml = test_dir.read("lcdsim-out/junit.xml");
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
    let test_dir = three_cases();
    let ran = on_github(&test_dir, &["test", "--json"]).exits(2);
    serde_json::from_str::<serde_json::Value>(&ran.stdout).unwrap();
    let annotations: Vec<&str> = ran.stderr.lines().collect();
    assert_eq!(annotations.len(), 2, "{}", ran.stderr);
    assert!(
        annotations[0].starts_with("::error title=hasty%3A write-while-busy::At 49.")
            && annotations[0].contains("%0Ahelp: ")
    );
    assert!(annotations[1].starts_with("::error title=broken::"));
    let summary = test_dir.read("summary.md");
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
fn annotated_file(test_dir: &TestDir, folder: &str, arguments: &[&str]) -> String {
    let mut command = test_dir.command();
    command.args(arguments).current_dir(test_dir.path(folder));
    let ran = test_dir.finish(
        command
            .env("GITHUB_ACTIONS", "true")
            .env("GITHUB_WORKSPACE", test_dir.path("workspace")),
    );
    let (_, location) = ran
        .stderr
        .split_once(" file=")
        .unwrap_or_else(|| panic!("{}{}", ran.stdout, ran.stderr));
    location.split_once(",line=").unwrap().0.to_owned()
}

#[test]
fn an_annotations_path_starts_at_the_repository() {
    let test_dir = TestDir::new();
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
    test_dir
        .write("workspace/labs/3/rtl/lcd.vhd", &design)
        .write("workspace/labs/3/ci/lcdsim.toml", case("../rtl"));
    test_dir
        .write("workspace/handed-in/ana/lcd.vhd", &design)
        .write("workspace/labs/marks.toml", case("."));

    let wanted = "labs/3/rtl/lcd.vhd";
    assert_eq!(
        annotated_file(&test_dir, "workspace", &["test", "labs/3/ci/lcdsim.toml"]),
        wanted
    );
    assert_eq!(
        annotated_file(&test_dir, "workspace/labs/3/ci", &["test"]),
        wanted
    );
    let whole_path = test_dir.path("workspace/labs/3/rtl");
    for path in ["rtl", whole_path.to_str().unwrap()] {
        assert_eq!(
            annotated_file(
                &test_dir,
                "workspace/labs/3",
                &["run", path, "--clock=1MHz", "--for=20ms"]
            ),
            wanted
        );
    }
    let grading = ["test", "marks.toml", "--submissions", "../handed-in"];
    assert_eq!(
        annotated_file(&test_dir, "workspace/labs", &grading),
        "handed-in/ana/lcd.vhd"
    );

    // A repository may be checked out below the workspace.
    test_dir.write("workspace/labs/.git/HEAD", "");
    assert_eq!(
        annotated_file(&test_dir, "workspace", &["test", "labs/3/ci/lcdsim.toml"]),
        "3/rtl/lcd.vhd"
    );
}

#[test]
fn a_single_command_annotates_on_github_and_nowhere_else() {
    let test_dir = TestDir::new();
    let arguments = ["reference", "--text", "100%", "--expect", "Hola"];
    assert_eq!(test_dir.run(&arguments).exits(1).stderr, "");
    assert!(
        on_github(&test_dir, &arguments)
            .exits(1)
            .stderr
            .contains("row 1 shows \"100%25\"")
    );
    assert!(test_dir.read("summary.md").contains("|100%            |"));
}

#[test]
fn colour_appears_only_on_a_terminal_and_never_with_no_color() {
    let test_dir = TestDir::new();
    assert!(
        !test_dir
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
            .current_dir(test_dir.path(""));
        let printed = test_dir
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
    let test_dir = TestDir::new();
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
        let script = test_dir.run(&["completions", shell]).exits(0).stdout;
        assert!(
            commands.iter().all(|command| script.contains(command))
                && script.contains("powered-for"),
            "{shell}"
        );
    }
    let page = test_dir.run(&["man"]).exits(0).stdout;
    assert!(
        commands
            .iter()
            .all(|command| page.contains(&format!(".SH \"LCDSIM {}\"", command.to_uppercase())))
    );
}
