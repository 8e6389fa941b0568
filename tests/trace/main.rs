//! `lcdsim check`, on traces that the tests make.

#[path = "../common/mod.rs"]
mod common;

mod bad_input;
mod csv;
mod dialects;
mod dumps;
mod fuzz;
mod incomplete;
mod pins;
mod sigrok;
mod simulators;
mod wave;

use common::{RunOutput, TestDir};

fn check(name: &str, contents: impl AsRef<[u8]>, flags: &[&str]) -> RunOutput {
    TestDir::new()
        .write(name, contents)
        .run(&[&["check", name], flags].concat())
}

impl RunOutput {
    /// Asserts that the trace was read as [`wave::Wave::hola`], with nothing missing.
    #[track_caller]
    fn shows_hola(self) -> Self {
        let ran = self.exits(0);
        assert_eq!(
            (ran.screen(), &ran.report["transfers"]),
            (vec!["Hola", ""], &7.into()),
            "{}",
            ran.stdout
        );
        assert!(
            !ran.rules("warning").contains(&"trace-cut-off"),
            "{}",
            ran.stdout
        );
        ran
    }

    #[track_caller]
    fn refuses(self, words: &[&str]) {
        let ran = self.exits(2);
        assert!(
            words.iter().all(|word| ran.stderr.contains(word)),
            "wanted {words:?} in\n{}",
            ran.stderr
        );
        assert_eq!(ran.report["verdict"], "error");
    }

    #[track_caller]
    fn cut_off_message(&self) -> &str {
        assert_eq!(self.finding("trace-cut-off")["severity"], "warning");
        self.finding("trace-cut-off")["message"].as_str().unwrap()
    }
}
