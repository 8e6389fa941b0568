//! Words for faults of timing and levels.

use super::writer::{FindingWriter, MessageAndHelp};
use crate::check::details::{NibbleSlip, Polling, SlipCause};
use crate::check::fault::UnknownEffect;
use crate::check::{Interval, Limit};
use crate::model::{Access, Feature, Frequency, Level, Pins, Time, Transfer};

impl FindingWriter<'_> {
    pub(super) fn short(&self, limit: Limit, interval: Interval) -> MessageAndHelp {
        let measured = format!("{:.6}", interval.measured);
        let required = format!("{:.6}", interval.required);
        let more = self.more(interval);
        let profile = &self.options.setup.profile;
        let when = |side: &str, edge: &str| match interval.measured {
            Time::ZERO => format!("at the same instant as E {edge} (0 ns)"),
            _ => format!("{measured} {side} E {edge}"),
        };
        let held = if profile.hold_while_executing {
            "the whole execution time, "
        } else {
            ""
        };
        match limit {
            Limit::EnableCycle => (
                format!("E rose {measured} after it last rose; the LCD needs {required} (tcycE)"),
                format!("leave {more} between pulses of E"),
            ),
            Limit::EnableHigh => (
                format!("E was high for {measured}; the LCD needs {required} (PWEH)"),
                format!("keep E high for {more}"),
            ),
            Limit::EnableLow => (
                format!("E was low for {measured}; this LCD needs {required}"),
                format!("keep E low for {more}"),
            ),
            Limit::AddressSetup => (
                format!(
                    "RS or R/W changed {}; the LCD needs {required} of setup (tAS)",
                    when("before", "rose")
                ),
                format!("set RS and R/W first, and wait {more} before raising E"),
            ),
            Limit::AddressHold => (
                format!(
                    "RS or R/W changed {}; the LCD needs {held}{required} of hold (tAH)",
                    when("after", "fell")
                ),
                format!("lower E first, and keep RS and R/W as they are for {more}"),
            ),
            Limit::DataSetup => (
                format!(
                    "DB changed {}; the LCD needs {required} of setup (tDSW)",
                    when("before", "fell")
                ),
                format!("put the byte on DB first, and wait {more} before lowering E"),
            ),
            Limit::DataHold => (
                format!(
                    "DB changed {}; the LCD needs {held}{required} of hold (tH)",
                    when("after", "fell")
                ),
                format!("lower E first, and keep DB as it is for {more}"),
            ),
            Limit::InternalReset | Limit::PowerOn => {
                let reset = format!(
                    ", during the LCD's {} internal reset",
                    profile.internal_reset
                );
                let during = if limit == Limit::InternalReset {
                    &reset
                } else {
                    ""
                };
                (
                    format!(
                        "the first write came {measured} after power-on{during}; the datasheet \
                         asks for {required}"
                    ),
                    format!(
                        "wait {more} before the first write; if the LCD has power before your \
                         design starts, say how long with --powered-for"
                    ),
                )
            }
            Limit::FirstInitWait | Limit::SecondInitWait => {
                let which = if limit == Limit::FirstInitWait {
                    "first"
                } else {
                    "second"
                };
                (
                    format!(
                        "the wait after the {which} of the three Function sets was {measured}; \
                         the datasheet asks for {required}"
                    ),
                    format!("wait {more} there; an LCD whose power came up slowly depends on it"),
                )
            }
            Limit::Execution(_) => (
                format!(
                    "the {} was {measured}; the LCD needs {required}",
                    limit.name()
                ),
                format!("wait {more}"),
            ),
        }
    }

    pub(super) fn address_changed_while_enabled(&self, interval: Interval) -> MessageAndHelp {
        (
            format!(
                "RS or R/W changed while E was high; they must be steady from {} before E rises \
                 until after it falls",
                interval.required
            ),
            format!(
                "change RS and R/W only while E is low, and then wait {} before raising E; if E \
                 rests high, make it rest low",
                self.more(interval)
            ),
        )
    }

    pub(super) fn busy(
        &self,
        interval: Interval,
        executing: &Transfer,
        was_single_nibble: bool,
        polling: Polling,
    ) -> MessageAndHelp {
        let victim = match self.record.lost.first() {
            Some(transfer) if transfer.access.is_write() => {
                format!("{} was written", self.name(transfer))
            }
            Some(_) => "data was read".into(),
            None => "half a byte was sent".into(),
        };
        let (more, profile) = (self.more(interval), &self.options.setup.profile);
        let help = match polling {
            Polling::IgnoredInNibbles => {
                "the busy flag was read and still set: a read takes two pulses, and the flag is \
                 DB7 of the first; poll until it is 0"
                    .into()
            }
            Polling::Ignored => format!(
                "the busy flag was read and still set: sample DB7 while E is high, at least {} \
                 after it rises, and poll until it is 0",
                profile.read_delay
            ),
            Polling::None if was_single_nibble => format!(
                "the single nibble {:X} is a whole instruction, since the LCD was still in 8-bit \
                 mode: wait {more} after it",
                executing.byte >> 4
            ),
            Polling::None => {
                let or_poll = if profile.has(Feature::Reads) {
                    ", or poll the busy flag"
                } else {
                    ""
                };
                let what = if executing.access == Access::Instruction {
                    format!("0x{:02X}", executing.byte)
                } else {
                    "each byte of data".into()
                };
                format!("wait {more} after {what}{or_poll}")
            }
        };
        let (measured, required) = (interval.measured, interval.required);
        (
            format!(
                "{victim} {measured:.7} after {}, which takes {required:.7}",
                self.name(executing)
            ),
            help,
        )
    }

    pub(super) fn slow_module(
        &self,
        works_down_to: Frequency,
        in_spec: Frequency,
        tightest: Limit,
        interval: Interval,
    ) -> MessageAndHelp {
        (
            format!(
                "the waits are enough for an oscillator of {:.4} or more, and modules within the \
                 datasheet go down to {in_spec}",
                works_down_to.rounded_up(4)
            ),
            format!(
                "make the {} {:.4}, which is {}, or poll the busy flag",
                tightest.name(),
                interval.required.rounded_up(4),
                self.more(interval)
            ),
        )
    }

    pub(super) fn coarse_sampling(&self, limits: &[Limit]) -> MessageAndHelp {
        let names: Vec<&str> = limits.iter().map(|limit| limit.name()).collect();
        (
            format!(
                "with a sample every {}, these could not be judged: {}",
                self.options.setup.sample_period,
                names.join(", ")
            ),
            "capture again at a higher rate if they are in doubt; 10 ns of hold takes 100 MHz or \
             more"
                .into(),
        )
    }
}

pub(super) fn stray_first_fall(Interval { measured, required }: Interval) -> MessageAndHelp {
    (
        format!(
            "E started high, and its fall {measured:.6} after power-on is a write; the datasheet \
             asks for {required} of quiet"
        ),
        "start with E low, in reset too; if the LCD has power before your design starts, say how \
         long with --powered-for"
            .into(),
    )
}

fn symbol(level: Level) -> char {
    level.to_char().to_ascii_uppercase()
}

pub(super) fn unknown_enable(level: Level) -> MessageAndHelp {
    (
        format!("E became {}, so the LCD may see a pulse", symbol(level)),
        "drive E to 0 or 1 at all times, from one place; it has no pull-up. Look for a register \
         with no reset value"
            .into(),
    )
}

pub(super) fn unknown_sampled(pins: Pins, db_lines: u8) -> MessageAndHelp {
    let mut culprits = Vec::new();
    for (name, level) in [("RS", pins.rs), ("R/W", pins.rw)] {
        if level.known().is_none() {
            culprits.push(format!("{name} was {}", symbol(level)));
        }
    }
    if db_lines != 0 {
        culprits.push(format!("DB was {}", pins.db.to_string().to_uppercase()));
    }
    (
        format!("{} when E fell", culprits.join(" and ")),
        "give the pin a 0 or 1 before E rises: X or U is a register with no reset value or a net \
         with two drivers, and Z is a pin that nothing drives"
            .into(),
    )
}

pub(super) fn hidden_unknown(effect: UnknownEffect, undriven: &[String]) -> MessageAndHelp {
    let message = match effect {
        UnknownEffect::EndOfPolling => {
            let message = "the driver takes the busy flag from DB7 while the LCD does not drive it; \
                the LCD's pull-up makes that 1, so the driver would wait for ever";
            let help = "read DB7 while E is high, just before E falls";
            return (message.into(), help.into());
        }
        UnknownEffect::Enable => "whether E pulses here depends on an unknown value".into(),
        UnknownEffect::Pin(name) => format!("{name} was unknown when E fell"),
        UnknownEffect::Byte(low, high) => format!(
            "DB was unknown when E fell: the byte could be 0x{low:02X} as well as 0x{high:02X}"
        ),
        UnknownEffect::LaterTransfer => {
            "a transfer after this time depends on an unknown value".into()
        }
    };
    let mut help = String::from(
        "look for an index past the end of a memory or a vector, a word of a ROM that nothing \
         fills, a division by 0, or an `x` in the source",
    );
    if !undriven.is_empty() {
        help = format!(
            "nothing drives {}; if that is as meant, {help}",
            undriven.join(", ")
        );
    }
    (message, help + ". The waveform shows the unknown bits as 0")
}

/// The level of a pin that the LCD took as 1, for the middle of a sentence.
pub(super) fn taken_as_1(level: Level) -> &'static str {
    match level {
        Level::Floating => "Z, which the LCD's pull-up makes 1,",
        Level::Unknown => "unknown, and taken as 1,",
        _ => "1",
    }
}

pub(super) fn contention(pins: Pins) -> MessageAndHelp {
    (
        format!(
            "R/W was {} during a pulse of E, so the LCD drove DB, and the design drove it too ({})",
            taken_as_1(pins.rw),
            pins.db.to_string().to_uppercase()
        ),
        "set R/W back to 0 before writing; to read, make DB an inout port and set it to Z while \
         R/W is 1"
            .into(),
    )
}

pub(super) fn slip(slip: &NibbleSlip) -> MessageAndHelp {
    let [high, low] = slip.halves.map(|access| match access {
        Access::Instruction => "an instruction",
        Access::WriteData => "a data write",
        Access::ReadStatus => "a status read",
        Access::ReadData => "a data read",
    });
    (
        format!(
            "the nibbles slipped at pulse {} of E: at {:.5} the LCD joined half of {high} to half \
             of {low}",
            slip.pulse, slip.noticed
        ),
        match slip.cause {
            SlipCause::ModeSwitch => {
                "the switch to 4 bits is one pulse, since the LCD is still in 8-bit mode: send \
                 the nibble 2 alone, wait, and then send 2 and 8. With 8 data lines, set DL: \
                 0x38, not 0x28"
            }
            SlipCause::OddRead => {
                "in 4-bit mode a read takes two pulses, even if you need only the busy flag in \
                 the first"
            }
            SlipCause::OddWrite => {
                "send every byte as exactly two pulses, high nibble first, with RS and R/W the \
                 same in both"
            }
        }
        .into(),
    )
}
