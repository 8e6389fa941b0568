//! `waves.gtkw`: a GTKWave save file that opens `waves.vcd` where there is something to read.

use super::file::{File, generator};
use super::timeline::{Timeline, cut_note};
use super::vcd;
use crate::check::{Outcome, Severity};
use crate::model::{Access, Ram, Time};

const WINDOW: (u32, u32) = (1400, 520);
const WAVE_PIXELS: f64 = 950.0;
const TRANSFERS_IN_VIEW: usize = 6;

// GTKWave's display flags for the traces that follow.
const BINARY: &str = "@28";
const HEXADECIMAL: &str = "@22";
const TEXT: &str = "@20";
const HEADING: &str = "@200";

pub(super) fn file(outcome: &Outcome, timeline: &Timeline) -> File {
    let fault = first_error_time(outcome, timeline);
    let (from, to) = view(timeline, fault);
    // At zoom -z, GTKWave fits 2^z time units into 200 pixels, and never less than that.
    let zoom = -((to - from).as_ps() as f64 / WAVE_PIXELS * 200.0)
        .max(1.0)
        .log2();
    let mut lines = vec![format!("[*] {}", generator())];
    if let Some(note) = cut_note(outcome) {
        lines.push(format!("[*] {note}"));
    }
    lines.extend([
        // GTKWave looks for the dump where it lies relative to the save file, so any common folder
        // serves here.
        format!("[dumpfile] \"/lcdsim-out/{}\"", vcd::FILE_NAME),
        "[savefile] \"/lcdsim-out/waves.gtkw\"".into(),
        format!("[timestart] {}", from.as_ps()),
        format!("[size] {} {}", WINDOW.0, WINDOW.1),
        format!(
            "*{zoom:.6} {}{}",
            fault.unwrap_or(timeline.end).as_ps(),
            " -1".repeat(26)
        ),
        "[signals_width] 380".into(),
        "[sst_expanded] 0".into(),
    ]);
    lines.extend(
        [
            HEADING,
            "-Pins",
            BINARY,
            "lcd.e",
            "lcd.rs",
            "lcd.rw",
            HEXADECIMAL,
            "lcd.db[7:0]",
        ]
        .map(String::from),
    );
    lines.extend([HEADING, "-LCD", HEXADECIMAL].map(String::from));
    if timeline.has_answers() {
        lines.push("model.answer[7:0]".into());
    }
    lines.extend(
        [
            "model.ac[6:0]",
            BINARY,
            "model.bf",
            TEXT,
            "model.instruction",
        ]
        .map(String::from),
    );
    lines.extend((1..=timeline.rows.len()).map(|row| format!("model.row{row}")));
    File::new("waves.gtkw", lines.join("\n") + "\n")
}

/// The time of the first error in a transfer, if the waveform reaches decoded.
fn first_error_time(outcome: &Outcome, timeline: &Timeline) -> Option<Time> {
    let error = outcome
        .findings()
        .iter()
        .find(|finding| finding.severity == Severity::Error && finding.transfer.is_some())?;
    if error.first > timeline.end {
        return None;
    }
    Some(error.first)
}

/// The time range to open at: a few transfers around the first error or, without one, from the
/// first character on.
fn view(timeline: &Timeline, fault: Option<Time>) -> (Time, Time) {
    let transfers: Vec<_> = timeline
        .transfers
        .iter()
        .filter(|decoded| decoded.transfer.access != Access::ReadStatus)
        .collect();
    let first = match fault {
        Some(fault) => transfers
            .partition_point(|decoded| decoded.transfer.time < fault)
            .saturating_sub(2),
        None => transfers
            .iter()
            .position(|decoded| {
                decoded.transfer.access == Access::WriteData && decoded.transfer.ram == Ram::Display
            })
            .unwrap_or(0),
    };
    let shown = &transfers[first..transfers.len().min(first + TRANSFERS_IN_VIEW)];
    let [first, .., last] = shown else {
        return (timeline.start, timeline.end);
    };
    let spacing = (last.transfer.time - first.start).as_ps() / (shown.len() as u64 - 1);
    (
        first.start - Time::from_ps(spacing / 4),
        last.transfer.time + Time::from_ps(spacing),
    )
}
