//! The text that passes between lcdsim and a harness: one file and two named pipes.
//!
//! A harness is given a stem, LINK, relative to its working directory. Times are the simulator's
//! own, in decimal picoseconds. Two kinds of word recur:
//!
//! - NETS has a letter for each watched net, the last net first.
//! - INPUTS is a spare 0 and then every input port of the top in port order, leftmost bit first.
//!   The clock's own bit is there and is ignored.
//!
//! # `LINK.setup`
//!
//! The first line is `HALF HEARTBEAT DELAY HOLD ALARM STROBE PATTERN WAKE`.
//!
//! - The clock starts low and toggles every HALF; 0 means no clock.
//! - PATTERN, DELAY and HOLD are the [`Trigger`]. PATTERN is NETS in `0 1 z`, where `z` is any level.
//! - ALARM is the time of the first `A` message; 0 means none.
//! - STROBE is the number of the net at whose falling edges a harness looks for a repeating state.
//! - WAKE is NETS in `0 1`. A change of a net that is marked 1 brings an `A` message 1 ps later, or
//!   2 ps if that would be on a clock edge.
//!
//! Each further line is `TIME INPUTS`, in order of time, the first at 0 and none on a clock edge.
//! An `A` comes after the last of these lines, and is not on a clock edge either.
//!
//! # `LINK.up`, which the harness writes
//!
//! | Line | Meaning |
//! |---|---|
//! | `P TIME NETS` | The levels, in `0 1 x z` or `std_logic` letters: at time 0, then on each change, deltas too. Where a device drives a net and the wire agrees with it, the net is `z`. |
//! | `T TIME [SKIPPED WORK]` | Time has got here, and so much of it was jumped over. WORK is all that was done beside the clock's cycles, counted in such cycles. Sent every HEARTBEAT, and flushed. |
//! | `Q TIME` | The trigger has fired: what do the devices drive? Flushed; the harness waits. |
//! | `A TIME` | The alarm is due, or a WAKE net has changed: what do the devices set and drive? Flushed; the harness waits. |
//! | `S TIME BITS` | A spare 0 and the state of an HDL LCD, at time 0 and on each change. |
//! | `R TIME PERIOD` | Optional: it is proved that the nets repeat for ever. |
//! | `O TIME TEXT` | Optional: the run has been slow by its counted work, and TEXT tells the user which line is the main obstacle to skipping. A later one replaces it. |
//! | `I TIME` | Optional: it is proved that no net will change again. |
//! | `F TIME` | Optional: the design ended the run. |
//!
//! A harness that exits with status 0 has finished; any other end is a crash. GHDL fails on the
//! `assert false` with which a testbench stops, so there `F` comes first and is itself the end.
//!
//! # `LINK.down`, which the harness reads
//!
//! | After | Line | Meaning |
//! |---|---|---|
//! | `Q` | `NETS AGAIN ALARM` | Drive these levels (`0 1 z`) now. If the pattern lasts, ask again AGAIN later (below 2^31; 0 means never). |
//! | `A` | `INPUTS NETS ALARM` | Set the inputs now, and drive these levels (`0 1 z`) until the next `A`. |
//!
//! In both, ALARM replaces the time of the next `A`. A harness neither skips past an alarm nor
//! proves anything while one is set.
//!
//! The simulator waits only for these answers, so it may be far ahead of lcdsim. lcdsim decides
//! from the stream alone where the run ends, and ignores the rest.

use std::fmt::Write as _;
use std::ops::Deref;

use super::nets::MAX_WATCHED_NETS;
use crate::model::Level;

/// A VHDL harness reads AGAIN as an `integer`.
const MAX_AGAIN: u64 = i32::MAX as u64;

/// A pattern on the watched nets, during which a device drives them.
///
/// Waking on each change and setting alarms can do the same. A trigger takes fewer messages, which
/// matters for a driver that polls the busy flag.
#[derive(Clone, Debug, Default)]
pub(crate) struct Trigger {
    /// The number of each net that matters, and whether it must be high or low.
    pub pattern: Vec<(usize, bool)>,
    /// The first `Q` comes this long after the pattern appears, if it is still there. 0 means never.
    pub delay: u64,
    /// The harness stops driving this long after the pattern goes.
    pub hold: u64,
}

/// The answer to a `Q`.
#[derive(Clone, Debug, Default)]
pub(crate) struct Drive {
    /// By net number. Nets beyond the last are not driven.
    pub levels: Vec<Level>,
    /// How long until the harness is to ask again, if the pattern lasts.
    pub again: Option<u64>,
}

/// The levels of all inputs from some time on.
#[derive(Clone, Debug)]
pub(crate) struct InputLine {
    pub time: u64,
    /// The protocol's INPUTS.
    pub bits: String,
}

/// The contents of `LINK.setup`.
#[derive(Clone, Debug)]
pub(crate) struct LinkSetup {
    pub half_period: u64,
    pub heartbeat: u64,
    pub net_count: usize,
    pub trigger: Trigger,
    pub strobe: usize,
    /// The numbers of the nets whose changes the simulator must wait at.
    pub wake_nets: Vec<usize>,
    pub first_alarm: Option<u64>,
    pub schedule: Vec<InputLine>,
}

impl LinkSetup {
    pub(super) fn text(&self) -> String {
        let mut pattern = vec![Level::Floating; self.net_count];
        for &(net, is_high) in &self.trigger.pattern {
            pattern[net] = if is_high { Level::High } else { Level::Low };
        }
        let mut wake = vec![Level::Low; self.net_count];
        for &net in &self.wake_nets {
            wake[net] = Level::High;
        }
        let mut text = format!(
            "{} {} {} {} {} {} {} {}\n",
            self.half_period,
            self.heartbeat,
            self.trigger.delay,
            self.trigger.hold,
            self.first_alarm.unwrap_or(0),
            self.strobe,
            nets_word(&pattern, self.net_count),
            nets_word(&wake, self.net_count)
        );
        for line in &self.schedule {
            let _ = writeln!(text, "{} {}", line.time, line.bits);
        }
        text
    }
}

pub(super) fn drive_answer(drive: &Drive, net_count: usize, alarm: Option<u64>) -> String {
    let again = match drive.again {
        Some(delay) => delay.clamp(1, MAX_AGAIN),
        None => 0,
    };
    let nets = nets_word(&drive.levels, net_count);
    format!("{nets} {again} {}\n", alarm.unwrap_or(0))
}

pub(super) fn alarm_answer(
    bits: &str,
    levels: &[Level],
    net_count: usize,
    alarm: Option<u64>,
) -> String {
    let nets = nets_word(levels, net_count);
    format!("{bits} {nets} {}\n", alarm.unwrap_or(0))
}

fn nets_word(levels: &[Level], net_count: usize) -> String {
    let letters = (0..net_count).rev().map(|net| match levels.get(net) {
        Some(Level::Low) => '0',
        Some(Level::High) => '1',
        _ => 'z',
    });
    letters.collect()
}

/// The level of each watched net, by number. It is not a `Vec` since most messages hold one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct NetLevels {
    levels: [Level; MAX_WATCHED_NETS],
    count: usize,
}

impl NetLevels {
    fn parse(word: &str, count: usize) -> Option<Self> {
        if word.len() != count {
            return None;
        }
        let mut levels = [Level::Floating; MAX_WATCHED_NETS];
        for (net, letter) in word.bytes().rev().enumerate() {
            *levels.get_mut(net)? = Level::from_char(letter.into())?;
        }
        Some(Self { levels, count })
    }
}

impl Deref for NetLevels {
    type Target = [Level];

    fn deref(&self) -> &[Level] {
        &self.levels[..self.count]
    }
}

/// A line of `LINK.up`, without its time.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum LinkMessage {
    Nets(NetLevels),
    /// `work` is `None` from a harness that does not count it.
    Heartbeat {
        skipped: u64,
        work: Option<u64>,
    },
    Triggered,
    Alarm,
    State(Vec<Level>),
    Repeats {
        period: u64,
    },
    Idle,
    Finished,
}

/// The TEXT of `line`, if it is an `O` line.
pub(super) fn parse_obstacle(line: &[u8]) -> Option<String> {
    let rest = line.strip_prefix(b"O ")?;
    let (_time, text) = std::str::from_utf8(rest).ok()?.split_once(' ')?;
    Some(text.to_owned())
}

/// The time and the message in any other line of `LINK.up`.
pub(super) fn parse(line: &[u8], net_count: usize) -> Option<(u64, LinkMessage)> {
    let mut words = std::str::from_utf8(line).ok()?.split_ascii_whitespace();
    let kind = words.next()?;
    let time = words.next()?.parse().ok()?;
    let (payload, work) = (words.next(), words.next());
    if words.next().is_some() || (work.is_some() && kind != "T") {
        return None;
    }
    let message = match (kind, payload) {
        ("P", Some(levels)) => LinkMessage::Nets(NetLevels::parse(levels, net_count)?),
        ("T", None) => LinkMessage::Heartbeat {
            skipped: 0,
            work: None,
        },
        ("T", Some(skipped)) => LinkMessage::Heartbeat {
            skipped: skipped.parse().ok()?,
            work: Some(work?.parse().ok()?),
        },
        ("Q", None) => LinkMessage::Triggered,
        ("A", None) => LinkMessage::Alarm,
        ("S", Some(bits)) => {
            LinkMessage::State(bits.chars().map(Level::from_char).collect::<Option<_>>()?)
        }
        ("R", Some(period)) => LinkMessage::Repeats {
            period: period.parse().ok()?,
        },
        ("I", None) => LinkMessage::Idle,
        ("F", None) => LinkMessage::Finished,
        _ => return None,
    };
    Some((time, message))
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    #[test]
    fn reads_nets_in_verilog_and_vhdl_letters() {
        use Level::{Floating, High, Low, Unknown};
        let expected = [
            Floating, Unknown, Low, Low, Low, High, Low, High, Low, Low, High,
        ];
        for line in ["P 20000 100101000xz", "P  20000 H0L1010L0UZ\r"] {
            let Some((20_000, LinkMessage::Nets(levels))) = parse(line.as_bytes(), 11) else {
                panic!("{line}");
            };
            assert_eq!(*levels, expected);
        }
    }

    #[test]
    fn refuses_what_is_no_message() {
        for line in [
            "",
            "P",
            "P 1",
            "P 1 0000000000",
            "P 1 0000000000é",
            "T -1",
            "T 1 x",
            "R 1 x",
            "S 1 2",
            "A 1 0",
            "Y 1",
        ] {
            assert_eq!(parse(line.as_bytes(), 11), None, "{line}");
        }
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..Default::default() })]

        #[test]
        fn a_well_formed_message_is_read_with_its_time(
            shape in "P @ [01xz]{3}|T @( [0-9]{1,9} [0-9]{1,9})?|[QAIF] @|S @ [01xz]{1,12}|R @ [0-9]{1,9}",
            time: u64,
        ) {
            let parsed = parse(shape.replace('@', &time.to_string()).as_bytes(), 3);
            prop_assert_eq!(parsed.map(|(parsed, _)| parsed), Some(time));
        }

        #[test]
        fn a_garbled_message_never_gives_another_time(
            kind in "[PTQASRIF]",
            time: u64,
            rest in "( [01xzé]{0,12}){0,2}",
        ) {
            let parsed = parse(format!("{kind} {time}{rest}").as_bytes(), 11);
            prop_assert!(parsed.is_none_or(|(parsed, _)| parsed == time));
        }
    }
}
