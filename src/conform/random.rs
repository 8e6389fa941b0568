//! Seeded traffic. A core gets only what is specified and has not failed; the bundled LCD gets any byte at any time.

use super::Bench;
use super::case::{Case, InjectedFault};
use super::features::Key;
use super::traffic::{
    AND_SHIFT, CLEAR, CURSOR_LEFT, DECREMENT, DISPLAY_LEFT, DISPLAY_OFF, DISPLAY_ON, HOME,
    INCREMENT, TWO_LINES, Traffic,
};
use super::twists::{self, LEEWAY, ONE_PS};
use crate::model::{Access, Feature, Ram, Time};
use crate::script::{Step, Width};

/// Short runs from power-on try more initialisations, and are quick to shrink.
const TRANSFERS_PER_CASE: u64 = 500;
/// How often the changed cells are read back, in transfers.
const CHECK_EVERY: u64 = 40;

/// SplitMix64. It is written out so that a seed means the same traffic in every release.
struct Dice(u64);

impl Dice {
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

    fn among<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.below(choices.len() as u64) as usize]
    }

    fn up_to(&mut self, time: Time) -> Time {
        Time::from_ns(self.below(time.as_ns() + 1))
    }
}

/// Cases with at least `transfers` in all, after their openings.
pub(super) fn cases(
    bench: &Bench,
    seed: u64,
    transfers: u64,
    with_faults: bool,
) -> impl Iterator<Item = Case> {
    let mut seeds = Dice(if with_faults { !seed } else { seed });
    (0..transfers.div_ceil(TRANSFERS_PER_CASE)).map(move |number| {
        let length = TRANSFERS_PER_CASE.min(transfers - number * TRANSFERS_PER_CASE);
        case(
            bench,
            &mut Dice(seeds.next()),
            number,
            length as usize,
            with_faults,
        )
    })
}

fn case(bench: &Bench, dice: &mut Dice, number: u64, length: usize, with_faults: bool) -> Case {
    let plain = Traffic::new(bench);
    let bus = if number % 2 == 1 && plain.can_use(Key::FourBit) {
        Width::Four
    } else {
        bench.bus
    };
    let mut t = match number % 5 {
        2 if plain.can_use(Key::OneLine) => Traffic::with_function(bench, bus, dice.bits(0x07) | 1),
        3 if plain.can_use(Key::FunctionSet) => {
            Traffic::with_function(bench, bus, dice.bits(0x07) | TWO_LINES)
        }
        _ => Traffic::on(bench, bus),
    };
    while t.transfers() < length {
        match step(&t, dice).filter(|step| stays_specified(&t, step)) {
            Some(Step::Command(byte)) => t.command(byte),
            Some(Step::Data(byte)) => t.write([byte]),
            Some(Step::ReadData) => t.read(1),
            Some(_) if dice.one_in(3) => t.status(),
            Some(_) => t.status_after(status_wait(&t, dice)),
            None => continue,
        };
        if with_faults && dice.one_in(3) {
            let wait = if dice.one_in(4) { Time::ZERO } else { LEEWAY };
            t.twist(wait, twist(dice, bus));
        }
        if dice.one_in(CHECK_EVERY) {
            t.check();
        }
    }
    t.finish()
}

/// None if the dice fell on something that this core cannot be given.
fn step(t: &Traffic, dice: &mut Dice) -> Option<Step> {
    let when = |key: Key, byte: u8| t.can_use(key).then_some(Step::Command(byte));
    let lacking = |feature: Feature, bit: u8| if t.has(feature) { 0 } else { bit };
    match dice.below(100) {
        0..36 if t.certainty.state.ram == Ram::Characters && !t.can_use(Key::CgramSpareBits) => {
            Some(Step::Data(dice.bits(0x1F)))
        }
        0..18 => Some(Step::Data(b' ' + dice.below(95) as u8)),
        18..36 => Some(Step::Data(dice.bits(0xFF))),
        36..44 => Some(Step::Command(0x80 | dice.bits(0x7F))),
        // Close to where AC wraps.
        44..51 => Some(Step::Command(
            0x80 | dice.among(&[0x00, 0x01, 0x26, 0x27, 0x40, 0x41, 0x4E, 0x4F, 0x66, 0x67]),
        )),
        51..54 => when(
            Key::Cgram,
            0x40 | if dice.one_in(3) {
                dice.among(&[0x00, 0x3E, 0x3F])
            } else {
                dice.bits(0x3F)
            },
        ),
        54..60 => {
            let shift = if t.can_use(Key::ShiftOnWrite) {
                dice.bits(AND_SHIFT)
            } else {
                0
            };
            when(Key::EntryMode, dice.among(&[INCREMENT, DECREMENT]) | shift)
        }
        60..68 => when(Key::CursorShift, CURSOR_LEFT | dice.bits(0x07)),
        68..73 => when(Key::DisplayShift, DISPLAY_LEFT | dice.bits(0x07)),
        73..76 => {
            let bits = dice.bits(0x03 & !lacking(Feature::Cursor, 2) & !lacking(Feature::Blink, 1));
            when(
                Key::DisplayControl,
                dice.among(&[DISPLAY_ON, DISPLAY_ON, DISPLAY_OFF]) | bits,
            )
        }
        76 => when(Key::Home, HOME | dice.bits(1)),
        77 => when(Key::Clear, CLEAR),
        78..86 => (t.bench.reads_data && t.can_use(Key::ReadSequence)).then_some(Step::ReadData),
        86..96 => t.bench.reads_status.then_some(Step::ReadStatus),
        _ => t.bench.exact.then(|| Step::Command(dice.bits(0x3F))),
    }
}

/// Whether AC is specified both before the step uses it and afterwards.
fn stays_specified(t: &Traffic, step: &Step) -> bool {
    if t.bench.exact {
        return true;
    }
    let mut after = t.certainty.clone();
    match *step {
        Step::Command(byte) => after.take(Access::Instruction, byte),
        Step::Data(byte) => after.take(Access::WriteData, byte),
        Step::ReadData => after.take(Access::ReadData, 0),
        _ => {}
    }
    after.ac
}

/// Most fall close to where BF drops or AC changes.
fn status_wait(t: &Traffic, dice: &mut Dice) -> Time {
    let near = dice.among(&[
        Time::ZERO,
        t.busy_for(),
        t.busy_for() + t.bench.address_update(),
    ]);
    near - dice.up_to(t.bench.setup.profile.enable_cycle * 2)
}

fn twist(dice: &mut Dice, bus: Width) -> InjectedFault {
    let change = dice.below(twists::changes(bus) as u64) as usize;
    let spans = [
        ONE_PS,
        dice.up_to(Time::from_ns(50)),
        dice.up_to(Time::from_ns(500)),
        dice.up_to(Time::from_us(50)),
    ];
    match dice.below(6) {
        0 => InjectedFault::Sooner(dice.among(&spans)),
        1 => InjectedFault::FlipRs { change },
        _ => InjectedFault::Cut {
            change,
            by: dice.among(&spans),
        },
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_dice_are_splitmix64() {
        // The generator's published first outputs for this seed.
        let mut dice = Dice(1_234_567);
        assert_eq!(
            [dice.next(), dice.next()],
            [6_457_827_717_110_365_317, 3_203_168_211_198_807_973]
        );
    }

    #[test]
    fn a_seed_fixes_the_traffic() {
        let bench = Bench::of_profile("hd44780");
        let traffic = |seed| cases(&bench, seed, 600, false).collect::<Vec<_>>();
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
