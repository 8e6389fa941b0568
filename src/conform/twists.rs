//! Directed faults of timing, for the bundled LCD. Its traffic is at the limits, so a picosecond less breaks a rule.

use super::Bench;
use super::case::{Case, InjectedFault};
use super::features::Key;
use super::traffic::{CLEAR, EIGHT_BIT, FUNCTION_SET, TWO_LINES, Traffic};
use crate::model::{Feature, Time};
use crate::script::{Step, Width};

pub(super) const ONE_PS: Time = Time::from_ps(1);
/// Put before a transfer, it keeps a fault on the bus from also making the transfer early.
pub(super) const LEEWAY: Time = Time::from_us(2);

/// The most pin changes in one transfer.
pub(super) fn changes(bus: Width) -> usize {
    if bus == Width::Four { 10 } else { 6 }
}

pub(super) fn cases(bench: &Bench) -> Vec<Case> {
    let profile = &bench.setup.profile;
    let mut cases = vec![on_the_bus(bench, Width::Eight), opening(bench, ONE_PS)];
    cases.extend(
        Traffic::new(bench)
            .can_use(Key::FourBit)
            .then(|| on_the_bus(bench, Width::Four)),
    );
    cases.extend(profile.has_internal_reset().then(|| {
        opening(
            bench,
            profile.power_on_wait - profile.internal_reset + ONE_PS,
        )
    }));
    cases
}

fn on_the_bus(bench: &Bench, bus: Width) -> Case {
    let mut t = Traffic::on(bench, bus);
    let reads = t
        .has(Feature::Reads)
        .then_some([Step::ReadStatus, Step::ReadData]);
    for step in [Step::Data(0x5A), Step::Command(CLEAR)]
        .into_iter()
        .chain(reads.clone().into_iter().flatten())
    {
        t.send(step.clone())
            .send(step)
            .twist(Time::ZERO, InjectedFault::Sooner(ONE_PS));
    }
    for change in 0..changes(bus) {
        for twist in [
            InjectedFault::Cut { change, by: ONE_PS },
            InjectedFault::FlipRs { change },
        ] {
            t.send(Step::Data(0xA5))
                .send(Step::Data(0x96))
                .twist(LEEWAY, twist);
            if reads.is_some() {
                t.send(Step::ReadStatus)
                    .send(Step::ReadStatus)
                    .twist(Time::ZERO, twist);
            }
        }
    }
    t.finish()
}

/// The first write comes this much too soon after power-on, and the next two a little too soon after it.
fn opening(bench: &Bench, too_soon: Time) -> Case {
    let mut t = Traffic::unopened(bench);
    for by in [too_soon, ONE_PS, ONE_PS] {
        t.send(Step::Command(FUNCTION_SET | EIGHT_BIT))
            .twist(Time::ZERO, InjectedFault::Sooner(by));
    }
    t.command(FUNCTION_SET | EIGHT_BIT | TWO_LINES)
        .write("A")
        .finish()
}
