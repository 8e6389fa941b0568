//! Puts faults into words: what happened, measured beside required, and the fix in the driver's own
//! clock cycles.
//!
//! [`finding`] is the way in. It picks the message and the help by the kind of fault: `bus` has
//! those for timing and levels, `meaning` those for what the transfers ask of the LCD, and `screen`
//! those for misplaced text. `notes` adds the further facts. All four build on the shared phrases
//! in `writer` and on `numbers`.

mod bus;
mod meaning;
mod notes;
mod numbers;
mod screen;
mod writer;

pub(crate) use numbers::{count_of, with_commas};
use writer::{FindingWriter, MessageAndHelp, undriven_inputs};

use super::fault::Fault;
use super::fault_log::FaultRecord;
use super::margins::Margins;
use super::{Finding, Options};

pub(super) const NOTHING_COMPARED: &str = "the HDL LCD's state was never compared with the \
    model's: check the --probe paths, and let the run go on until the LCD is idle";

pub(super) fn finding(record: &FaultRecord, options: &Options, margins: &Margins) -> Finding {
    let writer = FindingWriter { record, options };
    let (message, help) = writer.message_and_help();
    let (rule, interval) = (record.first.rule(), record.first.interval());
    Finding {
        rule,
        severity: record.severity(options),
        count: record.count,
        first: record.time,
        measured: interval.map(|interval| interval.measured),
        required: interval.map(|interval| interval.required),
        message,
        help,
        transfer: record.transfer,
        place: match &record.first {
            Fault::Source { location, .. } => location.clone(),
            _ => None,
        },
        notes: writer.notes(margins),
        effect: record.effect(),
    }
}

pub(super) fn no_characters(options: &Options) -> String {
    let mut caveat = String::from("no character was written to the display");
    if let Some(hint) = undriven_inputs(options) {
        caveat += &format!("; {hint}");
    }
    caveat
}

impl FindingWriter<'_> {
    fn message_and_help(&self) -> MessageAndHelp {
        match &self.record.first {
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
            Fault::HiddenUnknown { effect, undriven } => bus::hidden_unknown(*effect, undriven),
            Fault::Contention(pins) => bus::contention(*pins),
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
            Fault::NoTransfers(cause) => self.no_transfers(*cause),
            Fault::NoSuchAddress { address, two_lines } => {
                meaning::no_such_address(*address, *two_lines)
            }
            Fault::StaleRead(transfer) => meaning::stale_read(transfer),
            Fault::LateFunctionSet(transfer) => self.late_function_set(transfer),
            Fault::OpenDataLines(transfer) => self.open_data_lines(transfer),
            Fault::RestartUnsafe {
                between_nibbles_only,
            } => meaning::restart_unsafe(*between_nibbles_only),
            Fault::ScriptMismatch(script_mismatch) => self.script_mismatch(script_mismatch),
            Fault::HdlDivergence(divergence) => self.divergence(divergence),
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
}
