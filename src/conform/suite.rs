//! The directed cases of each feature. Page numbers are the HD44780U datasheet's.
//!
//! A case writes a character after each move of AC, so that the move also shows in a core whose AC cannot be seen.

use super::case::{Case, InjectedFault, TimingMode};
use super::features::Key;
use super::traffic::{
    AND_SHIFT, CLEAR, CURSOR_LEFT, CURSOR_RIGHT, DECREMENT, DISPLAY_LEFT, DISPLAY_OFF, DISPLAY_ON,
    DISPLAY_RIGHT, EIGHT_BIT, FUNCTION_SET, HOME, INCREMENT, TALL_FONT, TWO_LINES, Traffic,
};
use super::{Bench, twists};
use crate::model::{Feature, Time};
use crate::script::{Step, Width};

const LINES: [u8; 2] = [0x00, 0x40];
/// A line's last cell, from its first.
const LAST: u8 = 0x27;

/// None for the random features.
pub(super) fn cases(key: Key, bench: &Bench) -> Vec<Case> {
    let case = |mut traffic: Traffic, write: &dyn Fn(&mut Traffic)| {
        write(&mut traffic);
        traffic.finish()
    };
    let usual = |write: fn(&mut Traffic)| vec![case(Traffic::new(bench), &write)];
    let beyond =
        |write: fn(&mut Traffic)| vec![case(Traffic::new(bench).beyond_datasheet(), &write)];
    let with_function = |bits| Traffic::with_function(bench, bench.bus, bits);
    let can_use = |key| Traffic::new(bench).can_use(key);
    match key {
        Key::ReadStatus => usual(read_status),
        Key::ReadData => usual(read_data),
        Key::Write => usual(greet),
        Key::SetAddress => usual(set_address),
        Key::EntryMode => usual(entry_mode),
        Key::CursorShift => usual(cursor_shift),
        Key::LineWrap => usual(line_wrap),
        Key::Cells => usual(cells),
        Key::Codes => usual(codes),
        Key::ReadSequence => usual(read_sequence),
        Key::Cgram => usual(cgram),
        Key::CgramSpareBits => usual(cgram_spare_bits),
        Key::DisplayControl => usual(display_control),
        Key::DisplayShift => usual(display_shift),
        Key::ShiftOnWrite => usual(shift_on_write),
        Key::Home => usual(home),
        Key::Clear => usual(clear),
        Key::FunctionSet => [TALL_FONT | 1, 2]
            .map(|bits| case(with_function(TWO_LINES | bits), &both_lines))
            .into(),
        Key::OneLine => [2, TALL_FONT | 1]
            .map(|bits| case(with_function(bits), &one_line))
            .into(),
        Key::FourBit => {
            let change =
                (bench.bus == Width::Eight).then(|| case(Traffic::new(bench), &change_width));
            [case(Traffic::on(bench, Width::Four), &nibbles)]
                .into_iter()
                .chain(change)
                .collect()
        }
        Key::PowerOn => vec![case(Traffic::unopened(bench), &power_on)],
        Key::BusyTime => vec![case(
            Traffic::new(bench).at_gait(TimingMode::Prompt),
            &busy_time,
        )],
        Key::BusyFlag => [Step::Data(b'A'), Step::Command(HOME)]
            .map(|step| case(Traffic::new(bench), &|t| busy_flag(t, step.clone())))
            .into(),
        Key::BusTiming => {
            let narrow =
                (bench.bus == Width::Eight && can_use(Key::FourBit)).then_some(Width::Four);
            [bench.bus]
                .into_iter()
                .chain(narrow)
                .map(|bus| case(Traffic::on(bench, bus).at_gait(TimingMode::Tight), &nibbles))
                .collect()
        }
        Key::OtherWraps => {
            let narrow = can_use(Key::OneLine).then(|| {
                case(with_function(2).beyond_datasheet(), &|t| {
                    wraps(t, &[0x4F], &[0x00])
                })
            });
            beyond(|t| wraps(t, &[0x67], &LINES))
                .into_iter()
                .chain(narrow)
                .collect()
        }
        Key::CgramEdges => beyond(cgram_edges),
        Key::GapAddresses => beyond(gap_addresses),
        Key::StaleReads => beyond(stale_reads),
        Key::OddInstructions => beyond(odd_instructions),
        Key::LackingFeatures => usual(lacking_features),
        Key::TimingFaults => twists::cases(bench),
        Key::Random | Key::RandomFaults => Vec::new(),
    }
}

fn read_status(t: &mut Traffic) {
    for address in [0x15, 0x4A, 0x20] {
        t.ddram(address).status().status();
    }
}

fn read_data(t: &mut Traffic) {
    for code in [0x5A, 0xA5] {
        t.ddram(0x03).write([code]).ddram(0x03).read(1);
    }
}

fn greet(t: &mut Traffic) {
    t.ddram(0x00).write("Hola Mundo");
}

fn set_address(t: &mut Traffic) {
    // 37 is prime to 80, so no address is where a write has just left AC.
    for cell in (0..80).map(|turn| turn * 37 % 80) {
        let address = t.certainty.state.address_of_cell(cell);
        t.ddram(address);
        if t.can_use(Key::Write) && address % 0x40 != LAST {
            t.write([b'!' + cell as u8]);
        }
    }
    if t.bench.setup.profile.second_line_from_28 {
        t.ddram(0x28).write("a").ddram(0x3F).write("b");
    }
}

fn entry_mode(t: &mut Traffic) {
    t.ddram(0x00)
        .write("........")
        .command(DECREMENT)
        .ddram(0x06)
        .write("abc");
    t.command(INCREMENT)
        .write("d")
        .ddram(0x40)
        .write("......")
        .command(DECREMENT)
        .write("efg")
        .command(INCREMENT);
}

fn cursor_shift(t: &mut Traffic) {
    for entry in [DECREMENT, INCREMENT] {
        if entry == DECREMENT && !t.can_use(Key::EntryMode) {
            continue;
        }
        t.command(entry);
        for (turn, shift) in (0..).zip(CURSOR_LEFT..DISPLAY_LEFT) {
            t.ddram(LINES[usize::from(turn % 2)] + 2 + turn / 2 * 3)
                .command(shift)
                .write([b'A' + 4 * entry + turn]);
        }
        t.check();
    }
}

fn line_wrap(t: &mut Traffic) {
    for (end, codes) in [(LAST, ["abc", "d"]), (0x40 + LAST, ["efg", "h"])] {
        if !t.certainty.wraps_from(end) {
            continue;
        }
        t.ddram(end - 1).write(codes[0]).check();
        if t.can_use(Key::CursorShift) {
            t.ddram(end).command(CURSOR_RIGHT).write(codes[1]);
        }
    }
}

/// Writes `code` of each cell's number to it, and never lets AC run off the end of a line.
fn fill(t: &mut Traffic, code: fn(u8) -> u8) {
    for (line, first) in LINES.into_iter().zip([0, 40]) {
        t.ddram(line)
            .write((first..first + LAST).map(code).collect::<Vec<_>>());
        if t.can_use(Key::EntryMode) {
            t.command(DECREMENT)
                .write([code(first + LAST)])
                .command(INCREMENT);
        } else if t.can_use(Key::LineWrap) {
            t.write([code(first + LAST)]);
        }
    }
}

fn cells(t: &mut Traffic) {
    fill(t, |cell| b'!' + cell);
    t.check();
    fill(t, |cell| !(b'!' + cell));
}

fn codes(t: &mut Traffic) {
    for row in (0..=u8::MAX).collect::<Vec<_>>().chunks(16) {
        t.ddram(0x00).write(row).check();
    }
}

/// P. 31.
fn read_sequence(t: &mut Traffic) {
    t.ddram(0x41).write("abcdefg").ddram(0x41).read(3);
    if t.can_use(Key::CursorShift) {
        t.command(CURSOR_RIGHT).read(1).command(CURSOR_LEFT).read(1);
    }
    if t.can_use(Key::EntryMode) {
        t.command(DECREMENT).ddram(0x45).read(3).command(INCREMENT);
    }
    // Only the first read after a write is invalid.
    t.ddram(0x41).write("h").read(2).write("i");
}

fn cgram(t: &mut Traffic) {
    // No two rows a power of two apart are alike, so any wrong address line shows.
    let dots = |row: u8| (row + row / 32 * 11) % 32;
    t.ddram(0x00)
        .write("text")
        .cgram(0x00)
        .write((0..63).map(dots).collect::<Vec<_>>())
        .check();
    if t.can_use(Key::EntryMode) {
        t.command(DECREMENT)
            .cgram(0x3F)
            .write((1..64).rev().map(|row| !dots(row) % 32).collect::<Vec<_>>())
            .command(INCREMENT);
    }
    for address in [0x01, 0x02, 0x04, 0x08, 0x10, 0x20] {
        t.cgram(address).write([0x1F - address % 7]);
    }
    if t.bench.reads_data && t.can_use(Key::ReadSequence) {
        t.cgram(0x08).read(3);
    }
    t.ddram(0x04).write("!");
}

fn cgram_spare_bits(t: &mut Traffic) {
    t.cgram(0x08).write([0xE0, 0x20, 0x5F, 0x80]);
}

fn display_control(t: &mut Traffic) {
    t.ddram(0x00).write("on").ddram(0x40).write("or off");
    for bits in 0..4 {
        if (bits & 2 == 0 || t.has(Feature::Cursor)) && (bits & 1 == 0 || t.has(Feature::Blink)) {
            t.command(DISPLAY_OFF | bits)
                .write([b'0' + bits])
                .command(DISPLAY_ON | bits);
        }
    }
}

/// P. 10-12.
fn display_shift(t: &mut Traffic) {
    t.ddram(0x00)
        .write("first")
        .ddram(0x40)
        .write("second")
        .ddram(0x24)
        .write("end")
        .ddram(0x07);
    for shift in [DISPLAY_RIGHT, DISPLAY_LEFT] {
        (0..4).for_each(|ignored| _ = t.command(shift | ignored));
        t.write([b'A' + shift]);
    }
    (0..41).for_each(|_| _ = t.command(DISPLAY_LEFT));
    t.ddram(0x45).write("!");
}

/// P. 26.
fn shift_on_write(t: &mut Traffic) {
    t.ddram(0x04)
        .write("text")
        .command(INCREMENT | AND_SHIFT)
        .write("up");
    if t.can_use(Key::CursorShift) {
        t.command(CURSOR_RIGHT);
    }
    if t.bench.reads_data {
        t.ddram(0x04).read(1);
    }
    if t.can_use(Key::Cgram) {
        t.cgram(0x00).write([0x15]);
    }
    if t.can_use(Key::EntryMode) {
        t.command(DECREMENT | AND_SHIFT).ddram(0x48).write("down");
    }
    t.command(INCREMENT).ddram(0x0C).write("!");
}

/// What Home and Clear do to the shift, I/D, S, D and the choice of memory (p. 26).
fn against_modes(t: &mut Traffic, instruction: u8) {
    if t.can_use(Key::EntryMode) {
        t.command(DECREMENT)
            .command(instruction)
            .ddram(0x05)
            .write("ab")
            .command(INCREMENT);
    }
    if t.can_use(Key::DisplayShift) {
        t.command(DISPLAY_LEFT)
            .command(DISPLAY_LEFT)
            .command(instruction)
            .write("cde");
    }
    if t.can_use(Key::ShiftOnWrite) {
        t.command(INCREMENT | AND_SHIFT)
            .command(instruction)
            .write("f")
            .command(INCREMENT)
            .write("gh");
    }
    if t.can_use(Key::Cgram) {
        t.check()
            .cgram(0x09)
            .write([0x11])
            .command(instruction)
            .write("i");
    }
    if t.can_use(Key::DisplayControl) {
        t.check()
            .command(DISPLAY_OFF)
            .command(instruction)
            .write("j")
            .command(DISPLAY_ON);
    }
}

fn home(t: &mut Traffic) {
    t.ddram(0x00)
        .write("text")
        .ddram(0x45)
        .write("stays")
        .command(HOME)
        .write("n")
        .check();
    t.ddram(0x43).command(HOME | 1).write("T").check();
    against_modes(t, HOME);
}

fn clear(t: &mut Traffic) {
    fill(t, |cell| b'!' + cell);
    t.command(CLEAR).write("A").check();
    if t.can_use(Key::EntryMode) {
        t.command(DECREMENT).command(CLEAR).write("up").check();
    }
    against_modes(t, CLEAR);
}

fn both_lines(t: &mut Traffic) {
    t.ddram(0x00).write("one").ddram(0x40).write("two");
    if t.can_use(Key::LineWrap) {
        t.ddram(LAST).write("<>");
    }
}

fn one_line(t: &mut Traffic) {
    t.ddram(0x00)
        .write("start")
        .ddram(LAST)
        .write("abc")
        .ddram(0x3F)
        .write("de")
        .ddram(0x4C)
        .write("end");
    if t.can_use(Key::EntryMode) {
        t.command(DECREMENT)
            .write("!")
            .check()
            .ddram(0x40)
            .write("fg")
            .command(INCREMENT);
    }
    if t.can_use(Key::DisplayShift) {
        t.command(DISPLAY_RIGHT)
            .command(DISPLAY_RIGHT)
            .command(DISPLAY_LEFT);
    }
}

/// Each kind of transfer, with bytes whose halves differ.
fn nibbles(t: &mut Traffic) {
    t.ddram(0x05)
        .write([0x5A, 0xA5, 0x0F, 0xF0])
        .ddram(0x41)
        .write("Hi");
    if t.bench.reads_status {
        t.status().status();
    }
    if t.bench.reads_data {
        t.ddram(0x05).read(1).ddram(0x06).read(1);
    }
    t.ddram(0x12).write("ok");
}

/// P. 27: a Function set may come late if it changes DL.
fn change_width(t: &mut Traffic) {
    t.ddram(0x00)
        .write("8")
        .command(FUNCTION_SET | TWO_LINES)
        .write("4");
    t.command(FUNCTION_SET | EIGHT_BIT | TWO_LINES).write("8");
}

/// P. 23.
fn power_on(t: &mut Traffic) {
    t.write("up").command(DISPLAY_ON).write("!");
    if t.can_use(Key::OneLine) {
        t.ddram(LAST).write("one line");
    }
}

fn busy_time(t: &mut Traffic) {
    let read = t.bench.reads_data.then_some(Step::ReadData);
    let [home, clear] = [(Key::Home, HOME), (Key::Clear, CLEAR)]
        .map(|(key, byte)| t.can_use(key).then_some(Step::Command(byte)));
    let instructions = [0x85, INCREMENT, DISPLAY_ON].map(|byte| Some(Step::Command(byte)));
    for (turn, step) in (0..).zip(
        [clear, home, Some(Step::Data(b'*')), read]
            .into_iter()
            .chain(instructions)
            .flatten(),
    ) {
        // A write that is lost because it came too soon leaves the dot.
        t.ddram(0x10 + turn)
            .write(".")
            .ddram(0x10 + turn)
            .send(step.clone());
        if t.bench.reads_status {
            poll_at_the_limit(t);
            t.send(step);
        }
        t.ddram(0x10 + turn).write([b'a' + turn]).write("_");
    }
}

/// The bundled LCD's BF and AC are watched as they change; another core's only afterwards.
fn poll_at_the_limit(t: &mut Traffic) {
    let busy_for = t.busy_for();
    if !t.bench.exact {
        t.status_after(t.bench.allowed(busy_for).rounded_up(4));
        return;
    }
    let cycle = t.bench.setup.profile.enable_cycle;
    for wait in [busy_for - cycle * 2, t.bench.address_update() - cycle * 4] {
        t.status_after(wait)
            .status_after(Time::ZERO)
            .status_after(Time::ZERO)
            .status_after(Time::ZERO);
    }
}

/// A core that is still busy proves nothing here. One that says it is ready must take the write.
fn busy_flag(t: &mut Traffic, step: Step) {
    t.ddram(0x00)
        .write("..")
        .ddram(0x00)
        .send(step)
        .status_after(Time::ZERO);
    t.send(Step::Data(b'B'))
        .twist(Time::ZERO, InjectedFault::Sooner(Time::from_ms(1_000)))
        .status();
}

fn wraps(t: &mut Traffic, up_from: &[u8], down_from: &[u8]) {
    for (entry, shift, starts) in [
        (INCREMENT, CURSOR_RIGHT, up_from),
        (DECREMENT, CURSOR_LEFT, down_from),
    ] {
        t.command(entry);
        for &start in starts {
            t.ddram(start)
                .write("ab")
                .check()
                .ddram(start)
                .command(shift)
                .write("c")
                .check();
            if t.bench.reads_data {
                t.ddram(start).read(2);
            }
        }
    }
}

fn cgram_edges(t: &mut Traffic) {
    t.cgram(0x3F)
        .write([0x01, 0x02])
        .command(DECREMENT)
        .write([0x03, 0x04, 0x05])
        .command(INCREMENT);
    t.command(CURSOR_LEFT).write([0x06]);
}

fn gap_addresses(t: &mut Traffic) {
    for address in [0x28, 0x2F, 0x30, 0x37, 0x38, 0x3F, 0x68, 0x7F] {
        t.ddram(address).write([address, address + 1]);
    }
    t.ddram(0x30).command(CURSOR_LEFT).write("!");
    if t.bench.reads_data {
        t.ddram(0x70).read(1);
    }
}

fn stale_reads(t: &mut Traffic) {
    t.ddram(0x00)
        .write("abcde")
        .ddram(0x00)
        .write("f")
        .read(2)
        .command(HOME)
        .read(1);
}

fn odd_instructions(t: &mut Traffic) {
    t.ddram(0x40).write("a").command(0x00).write("b");
    if t.can_use(Key::OneLine) {
        let width = if t.bench.bus == Width::Eight {
            EIGHT_BIT
        } else {
            0
        };
        t.command(FUNCTION_SET | width | 1).ddram(LAST).write("cd");
    }
}

fn lacking_features(t: &mut Traffic) {
    for byte in [
        INCREMENT | AND_SHIFT,
        DISPLAY_ON | 3,
        DISPLAY_LEFT,
        0x45,
        FUNCTION_SET | EIGHT_BIT,
        FUNCTION_SET | TWO_LINES,
    ] {
        t.command(byte).write([b'A' + byte % 26]);
    }
}

#[cfg(test)]
mod tests {
    use super::super::features::Standing;
    use super::super::random;
    use super::super::stimulus::Stimulus;
    use super::*;
    use crate::check::{Judge, Options, Rule};
    use crate::model::Profile;

    #[test]
    fn what_a_core_must_pass_is_legal_traffic_for_its_profile() {
        for profile in Profile::all_builtin()
            .filter(|profile| ["hd44780", "ldc2x16", "ks0066"].contains(&profile.name()))
        {
            let bench = Bench::of_profile(profile.name());
            let is_legal =
                |key: &&Key| key.standing() == Standing::Required && **key != Key::BusyFlag;
            let keys = Key::ALL
                .iter()
                .filter(is_legal)
                .filter(|key| key.obstacle(&bench).is_none());
            for case in keys
                .flat_map(|key| cases(*key, &bench))
                .chain(random::cases(&bench, 1, 500, false))
            {
                let stimulus = Stimulus::new(&case, &bench).unwrap();
                let mut judge = Judge::new(Options {
                    setup: bench.setup.clone(),
                    ..Options::default()
                });
                stimulus
                    .changes
                    .iter()
                    .for_each(|(time, pins)| judge.set_pins(*time, *pins));
                let outcome = judge.finish(stimulus.end);
                let harmless = [
                    Rule::SlowModule,
                    Rule::TextOffScreen,
                    Rule::TextInCgram,
                    Rule::DisplayOff,
                    Rule::RestartUnsafe,
                    Rule::StaleRead,
                ];
                let faults: Vec<_> = outcome
                    .findings()
                    .iter()
                    .filter(|finding| !harmless.contains(&finding.rule))
                    .collect();
                assert!(
                    faults.is_empty(),
                    "{}: {faults:#?}\n{}",
                    profile.name(),
                    case.lines().join("\n")
                );
            }
        }
    }
}
