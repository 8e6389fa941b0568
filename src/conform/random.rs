//! Seeded random traffic. A user's DUT gets only what is specified and has not failed; the bundled
//! LCD gets any byte at any time.
//!
//! A seed must mean the same traffic in every release, so keep the number and order of the draws.

use super::builder::CaseBuilder;
use super::case::ConformCase;
use super::config::DutConfig;
use super::features::TestedFeature;
use super::injected_fault::{FAULT_SLACK, InjectedFault, ONE_PS, max_changes};
use super::opcodes::{
    CLEAR, CURSOR_LEFT, DECREMENT, DISPLAY_LEFT, DISPLAY_OFF, DISPLAY_ON, HOME, INCREMENT,
    SHIFT_ON_WRITE, TWO_LINES,
};
use crate::model::{Access, Feature, Ram, Time};
use crate::script::{Step, Width};

/// Short runs from power-on try more initialisations, and are quick to shrink.
const TRANSFERS_PER_CASE: u64 = 500;
/// How often the changed cells are read back, in transfers.
const READ_BACK_EVERY: u64 = 40;
/// DDRAM addresses close to where AC wraps.
const ADDRESSES_NEAR_WRAPS: [u8; 10] = [0x00, 0x01, 0x26, 0x27, 0x40, 0x41, 0x4E, 0x4F, 0x66, 0x67];

/// The random number generator. It is written out here so that a seed means the same traffic in
/// every release.
struct SplitMix64(u64);

impl SplitMix64 {
    fn next(&mut self) -> u64 {
        self.0 = self.0.wrapping_add(0x9E37_79B9_7F4A_7C15);
        let mixed = (self.0 ^ (self.0 >> 30)).wrapping_mul(0xBF58_476D_1CE4_E5B9);
        let mixed = (mixed ^ (mixed >> 27)).wrapping_mul(0x94D0_49BB_1331_11EB);
        mixed ^ (mixed >> 31)
    }

    fn below(&mut self, bound: u64) -> u64 {
        self.next() % bound.max(1)
    }

    fn one_in(&mut self, chances: u64) -> bool {
        self.below(chances) == 0
    }

    /// A byte with only bits of `mask`.
    fn bits(&mut self, mask: u8) -> u8 {
        self.next() as u8 & mask
    }

    fn choose<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.below(choices.len() as u64) as usize]
    }

    fn up_to(&mut self, time: Time) -> Time {
        Time::from_ns(self.below(time.as_ns() + 1))
    }
}

/// Cases with at least `transfers` in all, after their initialisations.
pub(super) fn cases(
    config: &DutConfig,
    seed: u64,
    transfers: u64,
    with_faults: bool,
) -> impl Iterator<Item = ConformCase> {
    let mut seeds = SplitMix64(if with_faults { !seed } else { seed });
    (0..transfers.div_ceil(TRANSFERS_PER_CASE)).map(move |number| {
        let length = TRANSFERS_PER_CASE.min(transfers - number * TRANSFERS_PER_CASE);
        case(
            config,
            &mut SplitMix64(seeds.next()),
            number,
            length as usize,
            with_faults,
        )
    })
}

fn case(
    config: &DutConfig,
    rng: &mut SplitMix64,
    number: u64,
    length: usize,
    with_faults: bool,
) -> ConformCase {
    let bus = if number % 2 == 1 && TestedFeature::FourBit.is_usable(config) {
        Width::Four
    } else {
        config.bus
    };
    let mut builder = match number % 5 {
        2 if TestedFeature::OneLine.is_usable(config) => {
            CaseBuilder::with_function(config, bus, rng.bits(0x07) | 1)
        }
        3 if TestedFeature::FunctionSet.is_usable(config) => {
            CaseBuilder::with_function(config, bus, rng.bits(0x07) | TWO_LINES)
        }
        _ => CaseBuilder::on_bus(config, bus),
    };
    while builder.transfers() < length {
        let Some(step) = random_step(&builder, rng) else {
            continue;
        };
        if !stays_specified(&builder, &step) {
            continue;
        }
        match step {
            Step::Command(byte) => builder.command(byte),
            Step::Data(byte) => builder.write([byte]),
            Step::ReadData => builder.read(1),
            _ if rng.one_in(3) => builder.status(),
            _ => builder.status_after(status_wait(&builder, rng)),
        };
        if with_faults && rng.one_in(3) {
            let wait = if rng.one_in(4) {
                Time::ZERO
            } else {
                FAULT_SLACK
            };
            builder.inject(wait, random_fault(rng, bus));
        }
        if rng.one_in(READ_BACK_EVERY) {
            builder.read_back_changes();
        }
    }
    builder.finish()
}

/// None if the draw is a step that this DUT cannot be given.
fn random_step(builder: &CaseBuilder, rng: &mut SplitMix64) -> Option<Step> {
    let config = builder.config;
    let avoids_spare_bits = builder.specified.model.ram == Ram::Characters
        && !builder.can_use(TestedFeature::CgramSpareBits);
    let step = match rng.below(100) {
        0..36 if avoids_spare_bits => Step::Data(rng.bits(0x1F)),
        0..18 => Step::Data(b' ' + rng.below(95) as u8),
        18..36 => Step::Data(rng.bits(0xFF)),
        36..44 => Step::Command(0x80 | rng.bits(0x7F)),
        44..51 => Step::Command(0x80 | rng.choose(&ADDRESSES_NEAR_WRAPS)),
        percentile @ 51..78 => {
            let (feature, byte) = random_instruction(builder, rng, percentile);
            if !builder.can_use(feature) {
                return None;
            }
            Step::Command(byte)
        }
        78..86 if config.reads_data && builder.can_use(TestedFeature::ReadSequence) => {
            Step::ReadData
        }
        86..96 if config.reads_status => Step::ReadStatus,
        96.. if config.is_bundled => Step::Command(rng.bits(0x3F)),
        _ => return None,
    };
    Some(step)
}

/// The instruction for a `percentile` in `51..78`, and the feature that the instruction needs.
fn random_instruction(
    builder: &CaseBuilder,
    rng: &mut SplitMix64,
    percentile: u64,
) -> (TestedFeature, u8) {
    match percentile {
        ..54 => {
            let address = if rng.one_in(3) {
                rng.choose(&[0x00, 0x3E, 0x3F])
            } else {
                rng.bits(0x3F)
            };
            (TestedFeature::Cgram, 0x40 | address)
        }
        54..60 => {
            let shift = if builder.can_use(TestedFeature::ShiftOnWrite) {
                rng.bits(SHIFT_ON_WRITE)
            } else {
                0
            };
            let direction = rng.choose(&[INCREMENT, DECREMENT]);
            (TestedFeature::EntryMode, direction | shift)
        }
        60..68 => (TestedFeature::CursorShift, CURSOR_LEFT | rng.bits(0x07)),
        68..73 => (TestedFeature::DisplayShift, DISPLAY_LEFT | rng.bits(0x07)),
        73..76 => {
            let cursor = if builder.has(Feature::Cursor) {
                0x02
            } else {
                0
            };
            let blink = if builder.has(Feature::Blink) { 0x01 } else { 0 };
            let bits = rng.bits(cursor | blink);
            let display = rng.choose(&[DISPLAY_ON, DISPLAY_ON, DISPLAY_OFF]);
            (TestedFeature::DisplayControl, display | bits)
        }
        76 => (TestedFeature::Home, HOME | rng.bits(1)),
        _ => (TestedFeature::Clear, CLEAR),
    }
}

/// Whether AC is specified both before the step uses it and afterwards.
fn stays_specified(builder: &CaseBuilder, step: &Step) -> bool {
    if builder.config.is_bundled {
        return true;
    }
    let mut after = builder.specified.clone();
    match *step {
        Step::Command(byte) => after.apply(Access::Instruction, byte),
        Step::Data(byte) => after.apply(Access::WriteData, byte),
        Step::ReadData => after.apply(Access::ReadData, 0),
        _ => {}
    }
    after.ac
}

/// A wait before a status read. Most waits end close to where BF drops or AC changes.
fn status_wait(builder: &CaseBuilder, rng: &mut SplitMix64) -> Time {
    let near = rng.choose(&[
        Time::ZERO,
        builder.busy_for(),
        builder.busy_for() + builder.config.address_update(),
    ]);
    near - rng.up_to(builder.config.setup.profile.enable_cycle * 2)
}

fn random_fault(rng: &mut SplitMix64, bus: Width) -> InjectedFault {
    let change = rng.below(max_changes(bus) as u64) as usize;
    let amounts = [
        ONE_PS,
        rng.up_to(Time::from_ns(50)),
        rng.up_to(Time::from_ns(500)),
        rng.up_to(Time::from_us(50)),
    ];
    match rng.below(6) {
        0 => InjectedFault::Sooner(rng.choose(&amounts)),
        1 => InjectedFault::FlipRs { change },
        _ => InjectedFault::Cut {
            change,
            by: rng.choose(&amounts),
        },
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_generator_is_splitmix64() {
        // The generator's published first outputs for this seed.
        let mut rng = SplitMix64(1_234_567);
        assert_eq!(
            [rng.next(), rng.next()],
            [6_457_827_717_110_365_317, 3_203_168_211_198_807_973]
        );
    }

    #[test]
    fn a_seed_fixes_the_traffic() {
        let config = DutConfig::of_profile("hd44780");
        let traffic = |seed| cases(&config, seed, 600, false).collect::<Vec<_>>();
        assert!(traffic(7) == traffic(7) && traffic(7) != traffic(8));
        assert!(
            traffic(7)
                .iter()
                .map(|case| case.actions.len())
                .sum::<usize>()
                >= 600
        );
    }
}
