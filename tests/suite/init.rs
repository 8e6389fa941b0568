use crate::common::Desk;
use crate::{good, hasty};

const QUICK: [&str; 5] = ["init", "--sim", "icarus", "--for", "60ms"];

#[test]
fn init_writes_a_suite_that_holds_the_design_to_its_text() {
    let desk = Desk::new();
    desk.write("src/lcd.v", good("Say \"hi\""));
    assert!(desk.run(&QUICK).exits(0).stdout.contains("--ci github"));
    let suite = desk.read("lcdsim.toml");
    assert!(
        suite.contains("sim = \"icarus\"") && suite.contains("clk_1mhz"),
        "{suite}"
    );
    desk.run(&["test"]).exits(0);
    desk.write("src/lcd.v", good("Say \"ho\""));
    desk.run(&["test"]).exits(1);
}

#[test]
fn a_design_that_loses_writes_is_held_to_what_it_meant() {
    let desk = Desk::new();
    desk.write("lcd.v", hasty("Hola"));
    desk.run(&QUICK).exits(0);
    assert!(
        desk.read("lcdsim.toml")
            .contains("expect = [\"Hola\", \"\"]")
    );
}

#[test]
fn init_adds_workflows_and_replaces_nothing() {
    let desk = Desk::new();
    desk.write("lcdsim.toml", "# mine");
    assert!(
        desk.run(&["init"])
            .exits(2)
            .stderr
            .contains("already there")
    );
    for (service, path) in [
        ("github", ".github/workflows/lcdsim.yml"),
        ("gitlab", ".gitlab-ci.yml"),
    ] {
        desk.run(&["init", "--ci", service]).exits(0);
        assert!(desk.read(path).contains("lcdsim"));
        desk.run(&["init", "--ci", service]).exits(2);
    }
    assert_eq!(desk.read("lcdsim.toml"), "# mine");
}

#[test]
fn init_writes_nothing_for_a_design_that_cannot_run() {
    let desk = Desk::new();
    desk.run(&["init"]).exits(2);
    assert!(!desk.path("lcdsim.toml").exists());
}
