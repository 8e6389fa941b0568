use crate::common::TestDir;
use crate::{good, hasty};

const QUICK: [&str; 5] = ["init", "--sim", "icarus", "--for", "60ms"];

#[test]
fn init_writes_a_suite_that_holds_the_design_to_its_text() {
    let test_dir = TestDir::new();
    test_dir.write("src/lcd.v", good("Say \"hi\""));
    assert!(test_dir.run(&QUICK).exits(0).stdout.contains("--ci github"));
    let suite = test_dir.read("lcdsim.toml");
    assert!(
        suite.contains("sim = \"icarus\"") && suite.contains("clk_1mhz"),
        "{suite}"
    );
    test_dir.run(&["test"]).exits(0);
    test_dir.write("src/lcd.v", good("Say \"ho\""));
    test_dir.run(&["test"]).exits(1);
}

#[test]
fn a_design_that_loses_writes_is_held_to_what_it_meant() {
    let test_dir = TestDir::new();
    test_dir.write("lcd.v", hasty("Hola"));
    test_dir.run(&QUICK).exits(0);
    assert!(
        test_dir
            .read("lcdsim.toml")
            .contains("expect = [\"Hola\", \"\"]")
    );
}

#[test]
fn init_adds_workflows_and_replaces_nothing() {
    let test_dir = TestDir::new();
    test_dir.write("lcdsim.toml", "# mine");
    assert!(
        test_dir
            .run(&["init"])
            .exits(2)
            .stderr
            .contains("already there")
    );
    for (service, path) in [
        ("github", ".github/workflows/lcdsim.yml"),
        ("gitlab", ".gitlab-ci.yml"),
    ] {
        test_dir.run(&["init", "--ci", service]).exits(0);
        assert!(test_dir.read(path).contains("lcdsim"));
        test_dir.run(&["init", "--ci", service]).exits(2);
    }
    assert_eq!(test_dir.read("lcdsim.toml"), "# mine");
}

#[test]
fn init_writes_nothing_for_a_design_that_cannot_run() {
    let test_dir = TestDir::new();
    test_dir.run(&["init"]).exits(2);
    assert!(!test_dir.path("lcdsim.toml").exists());
}
