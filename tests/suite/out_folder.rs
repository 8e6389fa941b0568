//! Nothing of the user's is lost, and no stale pass is left.

use crate::common::TestDir;

const PASS: [&str; 3] = ["reference", "--text", "Hola"];

#[test]
fn a_run_leaves_the_six_files_and_keeps_the_users_own() {
    let test_dir = TestDir::new();
    test_dir
        .write("lcdsim-out/notes.txt", "mine")
        .write("lcdsim-out/waves.gtkw", "my view");
    test_dir.run(&PASS).exits(0);
    std::fs::copy(
        test_dir.path("lcdsim-out/waves.svg"),
        test_dir.path("lcdsim-out/for the report.svg"),
    )
    .unwrap();
    test_dir.run(&PASS).exits(0);
    for name in [
        "waves.vcd",
        "waves.svg",
        "screen.png",
        "report.html",
        "report.json",
        "junit.xml",
        "for the report.svg",
    ] {
        assert!(test_dir.path("lcdsim-out").join(name).exists(), "{name}");
    }
    assert_eq!(
        [
            test_dir.read("lcdsim-out/notes.txt"),
            test_dir.read("lcdsim-out/waves.gtkw")
        ],
        ["mine", "my view"]
    );
}

#[test]
fn a_file_of_the_users_with_one_of_our_names_is_not_replaced() {
    let test_dir = TestDir::new();
    test_dir.run(&PASS).exits(0);
    test_dir.write("lcdsim-out/waves.vcd", "my own dump");
    let ran = test_dir.run(&PASS).exits(2);
    assert!(ran.stderr.contains("waves.vcd was not written by lcdsim") && ran.report.is_null());
    assert_eq!(test_dir.read("lcdsim-out/waves.vcd"), "my own dump");
}

#[test]
fn a_run_that_cannot_start_leaves_no_earlier_pass() {
    let test_dir = TestDir::new();
    for arguments in [
        &["check", "missing.vcd"][..],
        &["run", ".", "--no-such-flag"],
        &["reference", "--text", "a", "--profile", "none"],
    ] {
        test_dir.run(&PASS).exits(0);
        let ran = test_dir.run(&[arguments, &["--json"]].concat()).exits(2);
        let printed: serde_json::Value = serde_json::from_str(&ran.stdout).unwrap();
        assert!(
            printed["verdict"] == "error" && printed["schema"] == 1 && printed["error"].is_string()
        );
        assert!(
            ran.report["verdict"] != "pass" && !test_dir.path("lcdsim-out/report.html").exists()
        );
        assert!(
            !test_dir.path("lcdsim-out/junit.xml").exists()
                || test_dir.read("lcdsim-out/junit.xml").contains("<error")
        );
    }
}

#[test]
fn a_folder_that_cannot_be_written_gets_a_clear_error() {
    let test_dir = TestDir::new();
    test_dir.write("a file", "");
    let ran = test_dir
        .run(&[&PASS[..], &["--out", "a file/out"]].concat())
        .exits(2);
    assert!(
        ran.stderr.contains("cannot write a file/out") && ran.stderr.contains("--out"),
        "{}",
        ran.stderr
    );
}

/// A limit on file size fails a write part of the way through, as a full disk does.
#[test]
fn a_write_that_fails_midway_leaves_no_part_of_a_file_and_no_pass() {
    let test_dir = TestDir::new();
    test_dir.run(&PASS).exits(0);
    let mut limited = std::process::Command::new("sh");
    limited
        .args([
            "-c",
            "trap '' XFSZ; ulimit -f 4; exec \"$@\"",
            "sh",
            env!("CARGO_BIN_EXE_lcdsim"),
        ])
        .args(PASS);
    let ran = test_dir
        .finish(limited.current_dir(test_dir.path("")))
        .exits(2);
    assert!(
        ran.stderr.contains("cannot write") && ran.report["verdict"] == "error",
        "{}",
        ran.stderr
    );
    let mut left: Vec<_> = std::fs::read_dir(test_dir.path("lcdsim-out"))
        .unwrap()
        .map(|entry| entry.unwrap())
        .collect();
    left.retain(|entry| {
        entry.metadata().unwrap().len() == 2048
            || entry.file_name().to_string_lossy().starts_with('.')
    });
    assert!(left.is_empty(), "{left:?}");
}

#[test]
fn flags_that_contradict_each_other_or_the_glass_are_refused() {
    for (flags, cause) in [
        (
            &["--allow", "data-hold", "--deny", "data-hold"][..],
            "both --allow and --deny",
        ),
        (
            &["--expect", "a", "--expect", "b", "--expect", "c"],
            "3 rows for a 16x2",
        ),
        (&["--expect", "seventeen letters"], "wider than a 16x2"),
        (&["--profile", "hd4478"], "did you mean hd44780?"),
        (&["--profile", "mine.toml"], "cannot read mine.toml"),
        (
            &["--profile", "typo.toml"],
            "typo.toml: line 2: `bus.enable_hihg`",
        ),
    ] {
        let test_dir = TestDir::new();
        test_dir.write("typo.toml", "[bus]\nenable_hihg = '1us'");
        let ran = test_dir.run(&[&PASS[..], flags].concat()).exits(2);
        assert!(ran.stderr.contains(cause), "{}", ran.stderr);
    }
}

#[test]
fn a_profile_printed_by_lcdsim_can_be_edited_and_used() {
    let test_dir = TestDir::new();
    let table = test_dir.run(&["profiles"]).exits(0).stdout;
    assert!(
        table.contains("st7066u*")
            && !table.contains("ks0066*")
            && table.contains("Source: KS0066U datasheet")
    );
    let edited = test_dir
        .run(&["profiles", "ks0066"])
        .exits(0)
        .stdout
        .replace("\"ks0066\"", "\"mío\"")
        .replace('\n', "\r\n");
    test_dir.write(
        "mine.toml",
        edited
            .chars()
            .map(|character| character as u8)
            .collect::<Vec<u8>>(),
    );
    assert_eq!(
        test_dir
            .run(&[&PASS[..], &["--profile", "mine.toml"]].concat())
            .exits(0)
            .report["profile"],
        "mío"
    );
}
