//! Words for faults in what the transfers ask of the LCD.

use super::bus::taken_as_1;
use super::numbers::count_of;
use super::writer::{FindingWriter, MessageAndHelp, undriven_inputs};
use crate::check::details::{HdlDifference, HdlDivergence, InitStep, NoWriteCause, ScriptMismatch};
use crate::model::{Bus, Feature, Level, Ram, Transfer};

impl FindingWriter<'_> {
    pub(super) fn init_sequence(&self, wanted: InitStep, got: &Transfer) -> MessageAndHelp {
        let (wanted, help) = match wanted {
            InitStep::Opening(number) => (
                format!("8-bit Function set number {number} of the opening"),
                "open with 0x30, 0x30, 0x30 and their waits, then send 0x38, Display Control, \
                 Clear and Entry Mode",
            ),
            InitStep::FunctionSet => (
                "the Function set that selects the lines".into(),
                "after the opening Function sets, send one more: 0x38",
            ),
            InitStep::DisplayControl => (
                "Display Control".into(),
                "send 0x0C before the first character",
            ),
            InitStep::Clear => (
                "Clear Display".into(),
                "send 0x01 before the first character",
            ),
            InitStep::EntryMode => ("Entry Mode".into(), "send 0x06 before the first character"),
        };
        let profile = self.options.setup.profile.name();
        (
            format!(
                "{} came before {wanted}; profile {profile} has no internal reset",
                self.name(got)
            ),
            help.into(),
        )
    }

    pub(super) fn unsupported(&self, feature: Feature, transfer: &Transfer) -> MessageAndHelp {
        let instead = match feature {
            Feature::Reads => "keep R/W at 0 and wait out each execution time",
            Feature::FourBit => "use all eight data lines, with Function set 0x38",
            Feature::OneLine => "set N: Function set 0x38",
            Feature::DisplayShift => "use Entry Mode 0x06, and rewrite the text to move it",
            Feature::Cursor | Feature::Blink => "use Display Control 0x0C",
            Feature::Cgram => "use only the ROM's characters",
        };
        (
            format!(
                "{} needs {}, which profile {} lacks",
                self.name(transfer),
                feature.in_words(),
                self.options.setup.profile.name()
            ),
            format!("{instead}; or use --profile hd44780 if your LCD is the full chip"),
        )
    }

    pub(super) fn no_transfers(&self, cause: NoWriteCause) -> MessageAndHelp {
        let (what, advice) = match cause {
            NoWriteCause::Stuck(Level::Low) => (
                "E stayed low".into(),
                "check the clock, the reset's polarity, and that E is the right pin",
            ),
            NoWriteCause::Stuck(Level::High) => (
                "E was high at the end and never fell".into(),
                "the LCD takes a byte when E falls: lower it again",
            ),
            NoWriteCause::Stuck(Level::Floating) => (
                "nothing drove E (Z)".into(),
                "assign the E port, and check that it is the right pin",
            ),
            NoWriteCause::Stuck(_) => (
                "E was unknown (X or U) at the end and never fell".into(),
                "give the registers behind E a reset or an initial value",
            ),
            NoWriteCause::OnlyReads(pulses, rw) => (
                format!(
                    "R/W was {} in all {} of E",
                    taken_as_1(rw),
                    count_of(pulses, "pulse")
                ),
                "set R/W to 0 to write",
            ),
            NoWriteCause::NothingTaken(pulses) => (
                format!(
                    "{} of E carried no instruction or data that the LCD took",
                    count_of(pulses, "pulse")
                ),
                "check that DB and RS are the right pins, and that they change",
            ),
        };
        let help = match undriven_inputs(self.options) {
            Some(hint) => format!("{hint}; or {advice}"),
            None => advice.into(),
        };
        (format!("nothing was written to the LCD: {what}"), help)
    }

    pub(super) fn late_function_set(&self, transfer: &Transfer) -> MessageAndHelp {
        (
            format!(
                "{} changed the number of lines or the font after other instructions had run",
                self.name(transfer)
            ),
            "send the Function set before everything else; the model honours a late one, but a \
             real LCD need not"
                .into(),
        )
    }

    pub(super) fn open_data_lines(&self, transfer: &Transfer) -> MessageAndHelp {
        (
            format!(
                "data was written in 8-bit mode with DB3-0 open, so the LCD took it as {}",
                self.name(transfer)
            ),
            "with four data lines, switch to 4-bit mode first: the single nibbles 3, 3, 3, 2, \
             then the bytes as pairs"
                .into(),
        )
    }

    pub(super) fn script_mismatch(&self, script_mismatch: &ScriptMismatch) -> MessageAndHelp {
        let ScriptMismatch {
            position,
            wanted,
            got,
        } = script_mismatch;
        let rom = self.options.setup.rom;
        let (got, ram) = match got {
            Some(transfer) => (
                format!("is 0x{:02X} ({})", transfer.byte, transfer.describe(rom)),
                transfer.ram,
            ),
            None => ("never came".into(), Ram::Display),
        };
        let wanted = match *wanted {
            Some((access, byte)) => {
                format!("has 0x{byte:02X} ({})", access.describe(byte, ram, rom))
            }
            None => "has ended".into(),
        };
        (
            format!("write {position} {got}, where the script {wanted}"),
            "`lcdsim reference` draws the script's waveform to compare with; reads, waits and \
             don't-care bits are not compared"
                .into(),
        )
    }

    pub(super) fn divergence(&self, divergence: &HdlDivergence) -> MessageAndHelp {
        let name = self.options.hdl_lcd_name.unwrap_or("the HDL LCD");
        let values =
            |hdl: Bus, model: u8| format!("{} in {name} and 0x{model:02X} in the model", byte(hdl));
        let difference = match divergence.difference {
            HdlDifference::Ac { hdl, model } => format!("AC is {}", values(hdl, model)),
            HdlDifference::Ddram {
                address,
                hdl,
                model,
            } => format!("DDRAM at 0x{address:02X} is {}", values(hdl, model)),
            HdlDifference::Cgram {
                address,
                hdl,
                model,
            } => format!("CGRAM at 0x{address:02X} is {}", values(hdl, model)),
            HdlDifference::ReadData { hdl, model } => {
                format!(
                    "the read data is {} from {name} and {} from the model",
                    byte(hdl),
                    byte(model)
                )
            }
            HdlDifference::BusyTime {
                interval,
                still_busy,
            } => format!(
                "the busy time is {}{:.7} in {name} and {:.7} in the model",
                if still_busy { "over " } else { "" },
                interval.measured,
                interval.required
            ),
            HdlDifference::Verdict { rule, hdl, model } => {
                format!(
                    "{name} has counted {} of {rule} and the model {model}",
                    count_of(hdl, "fault")
                )
            }
        };
        let after = match &divergence.after {
            Some(transfer) => format!("after {}", self.name(transfer)),
            None => "before the first transfer".into(),
        };
        (
            format!("{after}, {difference}"),
            "look at how the HDL LCD handles this transfer, and check that it has the same \
             profile and oscillator as the run"
                .into(),
        )
    }
}

/// A byte in hexadecimal, or bit by bit if any is X or Z.
fn byte(bus: Bus) -> String {
    if bus == Bus::from(bus.sampled()) {
        format!("0x{:02X}", bus.sampled())
    } else {
        bus.to_string()
    }
}

pub(super) fn no_such_address(address: u8, two_lines: bool) -> MessageAndHelp {
    let (mode, help) = if two_lines {
        (
            "two-line",
            "the lines are at 0x00-0x27 and 0x40-0x67, so the second starts with instruction 0xC0",
        )
    } else {
        (
            "one-line",
            "the line is at 0x00-0x4F; for two lines, set N in the Function set (0x38, or 0x28 \
             with 4 bits)",
        )
    };
    (
        format!("DDRAM has no address 0x{address:02X} in {mode} mode"),
        help.into(),
    )
}

pub(super) fn stale_read(transfer: &Transfer) -> MessageAndHelp {
    (
        format!(
            "the read at address 0x{:02X} returned 0x{:02X}, an earlier byte left in DR",
            transfer.address, transfer.byte
        ),
        "set the address just before reading: that is what loads DR from RAM".into(),
    )
}

pub(super) fn restart_unsafe(between_nibbles_only: bool) -> MessageAndHelp {
    let state = if between_nibbles_only {
        "between two nibbles"
    } else {
        "in 4-bit mode"
    };
    (
        format!(
            "this initialisation does not recover an LCD left {state}, as it may be after a reset \
             or a new upload"
        ),
        "open with the single nibbles 3, 3, 3, 2, with 4.1 ms after the first and 100 µs after \
         the others: they work from any state"
            .into(),
    )
}
