//! The readers of Verilator's and Icarus's output, on a sample from each release. The designs give
//! the expected values.

use super::{lower, tree, verilator, vvp};
use crate::circuit::{ConstantValue, Direction};
use crate::frontend::FrontEnd;
use crate::frontend::verilog::Verilog;
use crate::frontend::verilog::diagnosis::{first_syntax_error_line, missing_modules};
use crate::frontend::verilog::elaborate::Elaborated;
use crate::samples;
use crate::samples::{ICARUS, VERILATOR};
use crate::tools::Cancellation;

fn assert_is_the_counter(elaborated: &Elaborated, release: &str) {
    let top = &elaborated.units[0];
    let ports: Vec<_> = top
        .ports()
        .map(|port| (port.name.as_str(), port.direction.unwrap(), port.width()))
        .collect();
    let wanted = [
        ("clk", Direction::Input, 1),
        ("rst_n", Direction::Input, 1),
        ("tick", Direction::Output, 1),
        ("bus", Direction::Inout, 8),
    ];
    assert_eq!(ports, wanted, "{release}");

    let rate = top
        .constants
        .iter()
        .find(|constant| constant.name == "CLK_HZ")
        .expect(release);
    assert_eq!(
        (&rate.value, rate.settable, rate.location.line),
        (&ConstantValue::Number(1e6), true, 1),
        "{release}"
    );

    let memories: Vec<_> = elaborated
        .memories
        .iter()
        .map(|(location, name)| (location.line, name.as_str()))
        .collect();
    assert_eq!(memories, [(8, "codes.hex")], "{release}");

    let [instance] = &top.instances[..] else {
        panic!("{release}: {:?}", top.instances)
    };
    let stepper = &elaborated.units[instance.unit];
    assert_eq!(
        (
            instance.name.as_str(),
            stepper.name.as_str(),
            stepper.location.line
        ),
        ("u_step", "stepper", 13),
        "{release}"
    );

    let is_linked = |from: &str, to: &str, inverted: bool| {
        top.drivers
            .iter()
            .any(|link| link.from.name == from && link.to.name == to && link.inverted == inverted)
    };
    assert!(
        is_linked("clk", "u_step.clock", false) && is_linked("rst_n", "u_step.clear", true),
        "{release}"
    );

    let controls = crate::infer::Controls::of(stepper);
    let has_clock = controls
        .clocks
        .iter()
        .any(|clock| clock.net.name == "clock");
    let has_reset = controls.resets.iter().any(|reset| {
        reset.net.name == "clear" && reset.active_high && reset.asynchronous && reset.registers == 1
    });
    assert!(has_clock && has_reset, "{release}: {:?}", stepper.processes);
}

#[test]
fn verilators_tree() {
    let sources = samples::sources("counter.v");
    let top = &Verilog::new(&Cancellation::default()).outlines(&sources)[0];
    for release in VERILATOR {
        let read = |name| samples::read(release, name);
        let tree = if samples::path(release, "tree.xml").exists() {
            tree::from_xml(&read("tree.xml"), &sources)
        } else {
            tree::from_json(&read("tree.json"), &read("files.json"), &sources)
        };
        assert_is_the_counter(
            &lower::design(&tree.expect(release), top).expect(release),
            release,
        );
    }
}

#[test]
fn icaruss_program() {
    let sources = samples::sources("counter.v");
    let top = &Verilog::new(&Cancellation::default()).outlines(&sources)[0];
    for release in ICARUS {
        let elaborated = vvp::read_program(&samples::read(release, "counter.vvp"), &sources, top);
        assert_is_the_counter(&elaborated.expect(release), release);
    }
}

/// The errors as each tool's front end hands them on.
fn errors(release: &str, name: &str) -> String {
    let printed = samples::read(release, name);
    if release.starts_with("verilator") {
        verilator::errors(&printed)
    } else {
        printed
    }
}

#[test]
fn a_missing_module() {
    let mut sources = samples::sources("unknown_module.v");
    let top = Verilog::new(&Cancellation::default())
        .outlines(&sources)
        .remove(0);
    let compile_list = Verilog::new(&Cancellation::default())
        .stage_files(&mut sources, &top)
        .unwrap();
    for release in VERILATOR.into_iter().chain(ICARUS) {
        let messages = errors(release, "unknown_module.txt");
        assert!(
            !messages.contains("https://") && !messages.contains("no_such_part.sv"),
            "{release}: {messages}"
        );
        let error = missing_modules(&sources, &top, &compile_list, &messages).expect(release);
        assert!(
            error.message.contains("`no_such_part`")
                && error.to_string().contains("unknown_module.v:2"),
            "{error}"
        );
    }
}

#[test]
fn the_line_of_a_syntax_error() {
    for release in VERILATOR.into_iter().chain(ICARUS) {
        assert_eq!(
            first_syntax_error_line(&errors(release, "syntax_error.txt")),
            3,
            "{release}"
        );
    }
}

#[test]
fn a_parameter_that_the_design_lacks() {
    for release in VERILATOR {
        assert_eq!(
            verilator::unknown_parameters(&samples::read(release, "unknown_parameter.txt")),
            ["NO_SUCH"]
        );
    }
}
