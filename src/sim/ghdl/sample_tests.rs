//! The readers of GHDL's messages, on a sample from each release. The designs give the expected values.

use std::os::unix::process::ExitStatusExt;
use std::process::ExitStatus;

use super::messages;
use super::watcher::RunWatcher;
use crate::frontend::vhdl;
use crate::frontend::vhdl::{Adapted, LcdNets};
use crate::samples;
use crate::samples::GHDL;
use crate::sim::program::Watcher;

#[test]
fn a_compile_error() {
    let sources = samples::sources("undeclared.vhd");
    for release in GHDL {
        let errors = messages::errors(&samples::read(release, "undeclared.txt"));
        let [error] = &errors[..] else {
            panic!("{release}: {errors:?}")
        };
        assert_eq!(
            error.location(&sources).map(|location| location.line),
            Some(7),
            "{release}"
        );
        assert_eq!(
            error.text, "no declaration for \"no_such_signal\"",
            "{release}"
        );
    }
}

#[test]
fn each_way_for_a_run_to_end() {
    let mut sources = samples::sources("endings.vhd");
    let top = vhdl::outlines(&sources).remove(0);
    let design = vhdl::elaborate(&mut sources, &top, &[]).unwrap();
    let watcher = RunWatcher::new(
        &sources,
        &Adapted::new(&sources, &design, &[], &LcdNets::default()).unwrap(),
    );
    for release in GHDL {
        let ended = |how: &str, code: i32| {
            watcher.ended(
                ExitStatus::from_raw(code << 8),
                &samples::read(release, &format!("ending_{how}.txt")),
            )
        };
        assert_eq!(ended("finish", 0), Ok(Some(1_500_000_000)), "{release}");
        let failures = [
            (
                "failure",
                1,
                "endings.vhd:18:7:@1500us:(assertion failure): wrong answer",
                "never a pass",
            ),
            ("range", 1, "endings.vhd:20", "outside its range"),
            ("loop", 0, "@1500us", "combinational loop"),
        ];
        for (how, code, message, help) in failures {
            let error = ended(how, code).unwrap_err();
            assert!(
                error.message.contains(message) && error.help.contains(help),
                "{release}: {error}"
            );
            assert!(
                !error.message.contains("0000_"),
                "{release} names lcdsim's copy: {error}"
            );
        }
    }
}
