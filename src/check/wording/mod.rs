//! Puts faults into words: what happened, measured beside required, and the fix in the driver's own clock cycles.

mod bus;
mod meaning;
mod screen;

use super::fault::Fault;
use super::margins::Margins;
use super::tally::Tally;
use super::{Finding, Interval, Limit, Options};
use crate::model::{Access, Ram, Transfer};

pub(super) const NOTHING_COMPARED: &str = "the HDL LCD's state was never compared with the model's: \
    check the --probe paths, and let the run go on until the LCD is idle";

/// A message and its help.
type Words = (String, String);

/// What the words for one finding are drawn from.
struct Voice<'a> {
    tally: &'a Tally,
    options: &'a Options,
}

pub(super) fn finding(tally: &Tally, options: &Options, margins: &Margins) -> Finding {
    let voice = Voice { tally, options };
    let (message, help) = voice.words();
    let (rule, interval) = (tally.first.rule(), tally.first.interval());
    Finding {
        rule,
        severity: tally.severity(options),
        count: tally.count,
        first: tally.time,
        measured: interval.map(|interval| interval.measured),
        required: interval.map(|interval| interval.required),
        message,
        help,
        transfer: tally.transfer,
        place: match &tally.first {
            Fault::Source { place, .. } => place.clone(),
            _ => None,
        },
        notes: voice
            .lost()
            .into_iter()
            .chain(voice.other_shortfalls(margins))
            .chain(voice.consequences())
            .collect(),
        effect: tally.effect(),
    }
}

pub(super) fn no_characters(options: &Options) -> String {
    format!(
        "no character was written to the display{}",
        undriven_inputs(options)
            .map(|hint| format!("; {hint}"))
            .unwrap_or_default()
    )
}

fn undriven_inputs(options: &Options) -> Option<String> {
    let first = options.undriven_inputs.first()?;
    Some(format!(
        "these inputs were never driven: {}; drive one with --set {first}=1@50ms",
        options.undriven_inputs.join(", ")
    ))
}

/// `1,234,567`.
pub(crate) fn grouped(number: u64) -> String {
    match number {
        ..1000 => number.to_string(),
        _ => format!("{},{:03}", grouped(number / 1000), number % 1000),
    }
}

/// `1 cycle`, `74,000 cycles`.
pub(crate) fn count_of(number: u64, noun: &str) -> String {
    format!(
        "{} {noun}{}",
        grouped(number),
        if number == 1 { "" } else { "s" }
    )
}

impl Voice<'_> {
    fn words(&self) -> Words {
        match &self.tally.first {
            Fault::Short(limit, interval) => self.short(*limit, *interval),
            Fault::AddressChangedWhileEnabled(interval) => {
                self.address_changed_while_enabled(*interval)
            }
            Fault::StrayFirstFall(_, interval) => bus::stray_first_fall(*interval),
            Fault::Busy {
                interval,
                executing,
                was_single_nibble,
                polling,
            } => self.busy(*interval, executing, *was_single_nibble, *polling),
            Fault::UnknownEnable(level) => bus::unknown_enable(*level),
            Fault::UnknownSampled { pins, db_lines } => bus::unknown_sampled(*pins, *db_lines),
            Fault::Contention(driven) => bus::contention(*driven),
            Fault::NibbleSlip(slip) => bus::slip(slip),
            Fault::CoarseSampling(limits) => self.coarse_sampling(limits),
            Fault::SlowModule {
                works_down_to,
                in_spec_down_to,
                tightest,
                interval,
            } => self.slow_module(*works_down_to, *in_spec_down_to, *tightest, *interval),
            Fault::InitSequence { wanted, got } => self.init_sequence(*wanted, got),
            Fault::Unsupported(feature, transfer) => self.unsupported(*feature, transfer),
            Fault::NoTransfers(silence) => self.no_transfers(*silence),
            Fault::NoSuchAddress { address, two_lines } => {
                meaning::no_such_address(*address, *two_lines)
            }
            Fault::StaleRead(transfer) => meaning::stale_read(transfer),
            Fault::LateFunctionSet(transfer) => self.late_function_set(transfer),
            Fault::OpenDataLines(transfer) => self.open_data_lines(transfer),
            Fault::RestartUnsafe {
                between_nibbles_only,
            } => meaning::restart_unsafe(*between_nibbles_only),
            Fault::Departure(departure) => self.departure(departure),
            Fault::Divergence(divergence) => self.divergence(divergence),
            Fault::DisplayOff { was_ever_on } => screen::display_off(*was_ever_on),
            Fault::TextInCgram(text) => self.text_in_cgram(text),
            Fault::TextOffScreen {
                address,
                text,
                two_lines,
            } => self.text_off_screen(*address, text, *two_lines),
            Fault::Mismatch(mismatch) => self.mismatch(mismatch),
            Fault::Source { message, help, .. } => (message.clone(), help.clone()),
        }
    }

    /// What `interval` lacks: `74,000 more cycles of your 50 MHz clock`, or `1.48 ms more` if the clock is not known.
    fn more(&self, interval: Interval) -> String {
        let Some(clock) = self.options.clock else {
            return format!("{} more", interval.required - interval.measured);
        };
        let half_cycles = clock
            .cycles_covering(interval.required * 2)
            .saturating_sub(clock.half_cycles_in(interval.measured));
        let cycles = half_cycles.div_ceil(2).max(1);
        format!("{} of your {clock} clock", count_of(cycles, "more cycle"))
    }

    /// A transfer in a sentence: `'H'`, `Clear Display (0x01)`.
    fn name(&self, transfer: &Transfer) -> String {
        match (transfer.instruction(), transfer.access, transfer.ram) {
            (Some(instruction), ..) => format!("{} (0x{:02X})", instruction.name(), transfer.byte),
            (_, Access::WriteData, Ram::Display) => self.options.setup.rom.quote(transfer.byte),
            (_, Access::WriteData, Ram::Characters) => {
                format!("the glyph row 0x{:02X}", transfer.byte)
            }
            (_, Access::ReadData, _) => "a data read".into(),
            _ => "a status read".into(),
        }
    }

    fn text(&self, codes: &[u8]) -> String {
        format!(
            "\"{}\"",
            codes
                .iter()
                .map(|code| self.options.setup.rom.character(*code))
                .collect::<String>()
        )
    }

    fn lost(&self) -> Option<String> {
        let Tally {
            lost, lost_count, ..
        } = self.tally;
        let is_text = |transfer: &Transfer| {
            transfer.access == Access::WriteData && transfer.ram == Ram::Display
        };
        let runs = lost.chunk_by(|a, b| is_text(a) && is_text(b) && a.number + 1 == b.number);
        let mut names: Vec<String> = runs
            .map(|run| match run {
                [one] => self.name(one),
                _ => self.text(&run.iter().map(|transfer| transfer.byte).collect::<Vec<_>>()),
            })
            .collect();
        if let unnamed @ 1.. = lost_count - lost.len() as u64 {
            names.push(format!("and {} more", grouped(unnamed)));
        }
        (*lost_count > 0).then(|| {
            format!(
                "the LCD ignores {}: {}",
                count_of(*lost_count, "transfer"),
                names.join(", ")
            )
        })
    }

    /// Mending the first occurrence is not enough where another limit of the rule is missed too, or the same one by more.
    fn other_shortfalls(&self, margins: &Margins) -> Vec<String> {
        let (rule, first) = (self.tally.first.rule(), self.tally.first.interval());
        let short = margins.iter().filter(|margin| {
            margin.limit.rule() == rule
                && margin
                    .interval
                    .is_short_beyond(self.options.setup.sample_period)
        });
        short
            .filter(|margin| {
                Some(margin.interval) != first && !matches!(margin.limit, Limit::InternalReset | Limit::PowerOn)
            })
            .map(|margin| {
                let Interval { measured, required } = margin.interval;
                let (name, at, more) = (margin.limit.name(), margin.at, self.more(margin.interval));
                format!("the shortest {name} is {measured:.4} of {required:.4}, at {at:.5}; it needs {more}")
            })
            .collect()
    }

    fn consequences(&self) -> Option<String> {
        let names: Vec<&str> = self
            .tally
            .consequences
            .iter()
            .map(|rule| rule.name())
            .collect();
        (!names.is_empty()).then(|| format!("this also leads to {}", names.join(", ")))
    }
}
