//! Directed faults of timing, for the bundled LCD. Its traffic is at the limits, so a picosecond
//! less breaks a rule.

use crate::conform::builder::CaseBuilder;
use crate::conform::case::ConformCase;
use crate::conform::config::DutConfig;
use crate::conform::features::TestedFeature;
use crate::conform::injected_fault::{FAULT_SLACK, InjectedFault, ONE_PS, max_changes};
use crate::conform::opcodes::{CLEAR, EIGHT_BIT, FUNCTION_SET, TWO_LINES};
use crate::model::{Feature, Time};
use crate::script::{Step, Width};

pub(super) fn cases(config: &DutConfig) -> Vec<ConformCase> {
    let profile = &config.setup.profile;
    let mut cases = vec![bus_faults(config, Width::Eight), early_init(config, ONE_PS)];
    if TestedFeature::FourBit.is_usable(config) {
        cases.push(bus_faults(config, Width::Four));
    }
    if profile.has_internal_reset() {
        let into_reset = profile.power_on_wait - profile.internal_reset + ONE_PS;
        cases.push(early_init(config, into_reset));
    }
    cases
}

/// Makes each kind of transfer early, and then each pin change within a transfer.
fn bus_faults(config: &DutConfig, bus: Width) -> ConformCase {
    let mut builder = CaseBuilder::on_bus(config, bus);
    let has_reads = builder.has(Feature::Reads);
    let mut steps = vec![Step::Data(0x5A), Step::Command(CLEAR)];
    if has_reads {
        steps.extend([Step::ReadStatus, Step::ReadData]);
    }
    for step in steps {
        builder
            .send(step.clone())
            .send(step)
            .inject(Time::ZERO, InjectedFault::Sooner(ONE_PS));
    }
    for change in 0..max_changes(bus) {
        for fault in [
            InjectedFault::Cut { change, by: ONE_PS },
            InjectedFault::FlipRs { change },
        ] {
            builder
                .send(Step::Data(0xA5))
                .send(Step::Data(0x96))
                .inject(FAULT_SLACK, fault);
            if has_reads {
                builder
                    .send(Step::ReadStatus)
                    .send(Step::ReadStatus)
                    .inject(Time::ZERO, fault);
            }
        }
    }
    builder.finish()
}

/// The first write comes `too_soon` before its time after power-on, and the next two a picosecond
/// early.
fn early_init(config: &DutConfig, too_soon: Time) -> ConformCase {
    let mut builder = CaseBuilder::uninitialised(config);
    for by in [too_soon, ONE_PS, ONE_PS] {
        builder
            .send(Step::Command(FUNCTION_SET | EIGHT_BIT))
            .inject(Time::ZERO, InjectedFault::Sooner(by));
    }
    builder
        .command(FUNCTION_SET | EIGHT_BIT | TWO_LINES)
        .write("A")
        .finish()
}
