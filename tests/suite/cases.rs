use crate::common::{TestDir, repo};
use crate::{good, hasty, test_dir_with, verdicts};

const FIVE: &str = "[defaults]\ntext = 'Hola'\n[[case]]\nname = 'a'\nreference = []\n\
    matrix = { profile = ['hd44780', 'ks0066'], bus = [4, 8] }\n[[case]]\nname = 'b'\nreference = []\n";

#[test]
fn every_example_gives_its_result() {
    let ran = TestDir::new()
        .run(&["test", repo("examples").to_str().unwrap()])
        .exits(0);
    let folders = std::fs::read_dir(repo("examples"))
        .unwrap()
        .filter(|entry| entry.as_ref().unwrap().path().is_dir());
    let suite = std::fs::read_to_string(repo("examples/lcdsim.toml")).unwrap();
    for folder in folders {
        assert!(suite.contains(folder.unwrap().file_name().to_str().unwrap()));
    }
    assert!(verdicts(&ran).len() >= 7);
}

#[test]
fn one_suite_runs_all_four_commands_from_any_folder() {
    let test_dir = TestDir::new();
    test_dir
        .write("lab 1/good/lcd.v", good("Hola"))
        .write("lab 1/hola.lcd", "init\ntext \"Hola\"\n");
    test_dir
        .run(&["reference", "lab 1/hola.lcd", "--out", "lab 1/golden"])
        .exits(0);
    test_dir.run(&["export-hdl", "lab 1/hdl"]).exits(0);
    let suite = "\u{FEFF}[Defaults]\r\nExpect = ['Hola']\r\nsim = 'icarus'\r\nfor = '70 ms'\r\n\
        [[case]]\nrun = 'good'\npin = { e = 'lcd_e' }\npowered_for = '1ms'\n\
        [[case]]\ncheck = 'golden/waves.vcd'\n[[case]]\nreference = 'hola.lcd'\n\
        [[case]]\nname = 'core'\nconform = 'hdl/lcdsim_hd44780.v'\nseed = 7\n";
    test_dir.write("lab 1/lcdsim.toml", suite);
    let ran = test_dir.run(&["test", "lab 1/lcdsim.toml"]).exits(0);
    assert_eq!(
        verdicts(&ran),
        [
            "run good: pass",
            "check golden/waves.vcd: pass",
            "reference hola.lcd: pass",
            "core: pass"
        ]
    );
    assert!(
        test_dir
            .path("lcdsim-out/cases/run-good/waves.svg")
            .exists()
    );
}

#[test]
fn a_matrix_multiplies_a_case_and_shards_split_the_list() {
    let test_dir = test_dir_with(FIVE);
    let list = |more: &[&str]| {
        test_dir
            .run(&[&["test", "--list"], more].concat())
            .exits(0)
            .stdout
    };
    assert_eq!(
        list(&[]),
        "a [4, hd44780]\na [4, ks0066]\na [8, hd44780]\na [8, ks0066]\nb\n"
    );
    assert_eq!(list(&["--filter", "KS"]), "a [4, ks0066]\na [8, ks0066]\n");
    assert_eq!(
        list(&["--shard", "1/2"]),
        "a [4, hd44780]\na [8, hd44780]\nb\n"
    );
    assert_eq!(list(&["--shard", "2/2"]), "a [4, ks0066]\na [8, ks0066]\n");
    assert!(!test_dir.path("lcdsim-out").exists());

    let ran = test_dir.run(&["test", "--jobs", "3", "--json"]).exits(0);
    assert_eq!(
        serde_json::from_str::<serde_json::Value>(&ran.stdout).unwrap(),
        ran.report
    );
    assert!(
        test_dir
            .read("lcdsim-out/cases/a-4-ks0066/report.json")
            .contains("\"profile\": \"ks0066\"")
    );
    test_dir.run(&["test", "--shard", "9/9"]).exits(0);
    test_dir.run(&["test", "--shard", "3/2"]).exits(2);
    assert!(
        test_dir
            .run(&["test", "--filter", "zzz"])
            .exits(2)
            .stderr
            .contains("no case's name contains")
    );
}

#[test]
fn an_expected_failure_must_fail_and_for_its_own_reason() {
    let case = |name: &str, path: &str, fails: &str| {
        format!("[[case]]\nname = '{name}'\nrun = '{path}'\nfails = {fails}\n")
    };
    let suite = [
        "[defaults]\nsim = 'icarus'\nfor = '60ms'\n".into(),
        case("any", "hasty.v", "true"),
        case("right", "hasty.v", "['write-while-busy']"),
        case("wrong", "hasty.v", "['data-hold']"),
        case("passes", "good.v", "true"),
        case("missing", "none.v", "true"),
    ];
    let test_dir = test_dir_with(&suite.concat());
    test_dir
        .write("hasty.v", hasty("Hola"))
        .write("good.v", good("Hola"));
    let ran = test_dir.run(&["test"]).exits(2);
    assert_eq!(
        verdicts(&ran),
        [
            "any: pass",
            "right: pass",
            "wrong: fail",
            "passes: fail",
            "missing: error"
        ]
    );
    assert!(
        test_dir
            .read("lcdsim-out/junit.xml")
            .contains("tests=\"5\" skipped=\"0\" failures=\"2\" errors=\"1\"")
    );
    test_dir.run(&["test", "--filter", "wrong"]).exits(1);
}

#[test]
fn a_bad_suite_is_refused_before_anything_runs() {
    for (suite, cause) in [
        ("", "there is no [[case]]"),
        ("[[case]\n", "line 1"),
        ("format = 2\n[[case]]\nrun = '.'", "needs a later lcdsim"),
        ("[default]\n[[case]]\nrun = '.'", "did you mean `defaults`?"),
        (
            "[defaults]\nprofil = 'x'\n[[case]]\nrun = '.'",
            "did you mean `profile`?",
        ),
        (
            "[[case]]\nname = 'x'\nrun = '.'\nexpcet = 'a'",
            "case \"x\": `run` has no flag `expcet` that a case can set (did you mean `expect`?)",
        ),
        ("[[case]]\nrun = '.'\nout = 'x'", "no flag `out`"),
        ("[[case]]\nrun = '.'\nfor = 5", "has no unit"),
        ("[[case]]\nrun = []", "required arguments"),
        ("[[case]]\nrun = '.'\ncheck = 'a'", "exactly one of"),
        (
            "[[case]]\nrun = '.'\nfails = ['write-busy']",
            "did you mean write-while-busy?",
        ),
        (
            "[[case]]\nrun = '.'\n[[case]]\nrun = '.'",
            "two cases are called \"run .\"",
        ),
        (
            "[[case]]\nrun = '.'\nmatrix = { sim = [] }",
            "at least one value",
        ),
        ("[[case]]\nrun = '{submission}'", "--submissions"),
    ] {
        let ran = test_dir_with(suite).run(&["test"]).exits(2);
        assert!(
            ran.stderr.contains(cause) && ran.report["verdict"] == "error",
            "{}",
            ran.stderr
        );
    }
    let many = format!("{:?}", (1..=200).collect::<Vec<_>>());
    let huge = test_dir_with(&format!(
        "[[case]]\nrun = '.'\nmatrix = {{ top = {many}, set = {many}, for = {many} }}"
    ));
    assert!(
        huge.run(&["test"])
            .exits(2)
            .stderr
            .contains("limit of 10000 cases")
    );
    assert!(
        TestDir::new()
            .run(&["test"])
            .exits(2)
            .stderr
            .contains("lcdsim init")
    );
}
