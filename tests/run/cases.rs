//! The designs in `tests/cases`, against `cases.json`.

use serde_json::Value;

use super::*;

fn check(name: &str, prepare: impl Fn(&mut Command) -> &mut Command) {
    let cases: Vec<Value> = serde_json::from_str(&bundled("tests/cases/cases.json")).unwrap();
    let case = cases.iter().find(|case| case["name"] == name).unwrap();
    let words = |key: &str| {
        case[key]
            .as_array()
            .unwrap()
            .iter()
            .map(|word| word.as_str().unwrap())
            .collect::<Vec<_>>()
    };
    let test_dir = TestDir::new();
    let ran = test_dir.finish(prepare(
        test_dir
            .command()
            .arg("run")
            .arg(repo("tests/cases").join(name))
            .args(words("args")),
    ));
    let ran = ran.exits(case["exit"].as_i64().unwrap().try_into().unwrap());
    let mut errors = ran.rules("error");
    errors.sort_unstable();
    assert_eq!(
        (errors, &ran.report["screen"]),
        (words("errors"), &case["screen"]),
        "{name}"
    );
}

macro_rules! cases {
    ($($name:ident),*) => {
        $(#[test] fn $name() { check(stringify!($name), |command| command) })*

        #[test]
        fn every_case_is_listed_here() {
            let cases: Vec<Value> = serde_json::from_str(&bundled("tests/cases/cases.json")).unwrap();
            assert_eq!(cases.iter().map(|case| &case["name"]).collect::<Vec<_>>(), [$(stringify!($name)),*]);
        }
    };
}

cases!(
    clean8,
    short_clear,
    same_edge,
    forever,
    busy_poll,
    nibbles_vhdl,
    fpga_only_vhdl,
    needs_start
);

#[test]
fn the_newest_verilator_agrees() {
    for name in ["clean8", "same_edge", "busy_poll"] {
        check(name, |command| {
            command
                .args(["--sim", "verilator"])
                .env("VERILATOR_ROOT", newest_verilator())
        });
    }
}

#[test]
fn icarus_agrees() {
    for name in ["same_edge", "busy_poll", "needs_start"] {
        check(name, |command| command.args(["--sim", "icarus"]));
    }
}

#[test]
fn clean8_is_held_to_the_expected_text() {
    let (test_dir, clean8) = (TestDir::new(), repo("tests/cases/clean8"));
    let expecting = |text| {
        test_dir.run(&[
            "run",
            clean8.to_str().unwrap(),
            "--expect",
            text,
            "--expect",
            "LCD 2x16",
        ])
    };
    expecting("Hola Mundo").exits(0);
    assert_eq!(
        expecting("Hola Mondo").exits(1).rules("error"),
        ["screen-mismatch"]
    );
}

#[test]
fn paths_may_have_spaces_and_accents() {
    for simulator in VERILOG_SIMULATORS {
        let test_dir = TestDir::new();
        test_dir
            .write(
                "práctica 3/mi diseño.sv",
                bundled("tests/cases/busy_poll/lcd_poll.sv"),
            )
            .write("año tmp/keep", "");
        let mut command = test_dir.command();
        command
            .args(["run", "práctica 3", "--sim", simulator])
            .env("TMPDIR", test_dir.path("año tmp"));
        assert_eq!(
            test_dir.finish(&mut command).exits(0).screen(),
            ["Polled", ""]
        );
    }
}
