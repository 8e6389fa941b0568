//! Cases for the width of the bus, the execution times and the busy flag.

use crate::conform::builder::CaseBuilder;
use crate::conform::features::TestedFeature;
use crate::conform::injected_fault::InjectedFault;
use crate::conform::opcodes::{
    CLEAR, DISPLAY_ON, EIGHT_BIT, FUNCTION_SET, HOME, INCREMENT, TWO_LINES,
};
use crate::model::Time;
use crate::script::Step;

/// Each kind of transfer, with bytes whose halves differ.
pub(super) fn nibbles(builder: &mut CaseBuilder) {
    builder
        .ddram(0x05)
        .write([0x5A, 0xA5, 0x0F, 0xF0])
        .ddram(0x41)
        .write("Hi");
    if builder.config.reads_status {
        builder.status().status();
    }
    if builder.config.reads_data {
        builder.ddram(0x05).read(1).ddram(0x06).read(1);
    }
    builder.ddram(0x12).write("ok");
}

/// A Function set may come late if it changes DL (p. 27).
pub(super) fn change_width(builder: &mut CaseBuilder) {
    builder
        .ddram(0x00)
        .write("8")
        .command(FUNCTION_SET | TWO_LINES)
        .write("4");
    builder
        .command(FUNCTION_SET | EIGHT_BIT | TWO_LINES)
        .write("8");
}

pub(super) fn busy_time(builder: &mut CaseBuilder) {
    let mut steps = Vec::new();
    if builder.can_use(TestedFeature::Clear) {
        steps.push(Step::Command(CLEAR));
    }
    if builder.can_use(TestedFeature::Home) {
        steps.push(Step::Command(HOME));
    }
    steps.push(Step::Data(b'*'));
    if builder.config.reads_data {
        steps.push(Step::ReadData);
    }
    steps.extend([0x85, INCREMENT, DISPLAY_ON].map(Step::Command));
    for (turn, step) in (0..).zip(steps) {
        // A write that is lost because it came too soon leaves the dot.
        builder
            .ddram(0x10 + turn)
            .write(".")
            .ddram(0x10 + turn)
            .send(step.clone());
        if builder.config.reads_status {
            poll_at_the_limit(builder);
            builder.send(step);
        }
        builder.ddram(0x10 + turn).write([b'a' + turn]).write("_");
    }
}

/// The bundled LCD's BF and AC are watched as they change; any other DUT's only afterwards.
fn poll_at_the_limit(builder: &mut CaseBuilder) {
    let busy_for = builder.busy_for();
    if !builder.config.is_bundled {
        builder.status_after(builder.config.with_tolerance(busy_for).rounded_up(4));
        return;
    }
    let cycle = builder.config.setup.profile.enable_cycle;
    for wait in [
        busy_for - cycle * 2,
        builder.config.address_update() - cycle * 4,
    ] {
        builder
            .status_after(wait)
            .status_after(Time::ZERO)
            .status_after(Time::ZERO)
            .status_after(Time::ZERO);
    }
}

pub(super) fn busy_flag_after_data(builder: &mut CaseBuilder) {
    busy_flag(builder, Step::Data(b'A'));
}

pub(super) fn busy_flag_after_home(builder: &mut CaseBuilder) {
    busy_flag(builder, Step::Command(HOME));
}

/// A DUT that is still busy proves nothing here. A DUT that says it is ready must take the write.
fn busy_flag(builder: &mut CaseBuilder, step: Step) {
    builder
        .ddram(0x00)
        .write("..")
        .ddram(0x00)
        .send(step)
        .status_after(Time::ZERO);
    builder
        .send(Step::Data(b'B'))
        .inject(Time::ZERO, InjectedFault::Sooner(Time::from_ms(1_000)))
        .status();
}
