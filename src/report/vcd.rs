//! `waves.vcd`: the pins exactly as they were judged, and what the model made of them.

use std::fmt::Write as _;
use std::io;

use vcd::{IdCode, ReferenceIndex, SimulationCommand, TimescaleUnit, Value, VarType, Writer};

use super::file::{File, generator};
use super::timeline::{Timeline, cut_note};
use crate::check::{DataBus, Outcome};
use crate::model::{Bus, Level, Time, Transfer};

pub(super) const FILE_NAME: &str = "waves.vcd";

enum DumpedValue<'a> {
    Bit(Level),
    Bits(Bus, u8),
    Text(&'a str),
    Transfer(&'a Transfer),
}

/// A variable, and the changes that have not been written yet.
struct DumpedVariable<'a> {
    id: IdCode,
    changes: std::iter::Peekable<Box<dyn Iterator<Item = (Time, DumpedValue<'a>)> + 'a>>,
}

struct VcdDump<'a> {
    writer: Writer<Vec<u8>>,
    signals: Vec<DumpedVariable<'a>>,
}

pub(super) fn file(outcome: &Outcome, timeline: &Timeline) -> File {
    File::new(
        FILE_NAME,
        dump(outcome, timeline).expect("writing to memory does not fail"),
    )
}

fn dump(outcome: &Outcome, timeline: &Timeline) -> io::Result<Vec<u8>> {
    let pins = &timeline.pins;
    let controls = [
        ("e", pins.map(|pins| pins.e)),
        ("rs", pins.map(|pins| pins.rs)),
        ("rw", pins.map(|pins| pins.rw)),
    ];
    let (db, busy) = (pins.map(|pins| pins.db), timeline.busy.map(Option::is_some));
    let mut dump = VcdDump {
        writer: Writer::new(Vec::new()),
        signals: Vec::new(),
    };
    dump.writer.version(&generator())?;
    dump.writer.comment(&settings(outcome))?;
    if let Some(note) = cut_note(outcome) {
        dump.writer.comment(&note)?;
    }
    dump.writer.timescale(1, TimescaleUnit::PS)?;

    dump.writer.add_module("lcd")?;
    for (name, track) in &controls {
        dump.declare(
            name,
            1,
            samples(track.changes(), |level| DumpedValue::Bit(*level)),
        )?;
    }
    dump.declare(
        "db",
        8,
        samples(db.changes(), |bus| DumpedValue::Bits(*bus, 8)),
    )?;
    dump.writer.upscope()?;

    dump.writer.add_module("model")?;
    dump.declare(
        "answer",
        8,
        samples(timeline.answer.changes(), |bus| DumpedValue::Bits(*bus, 8)),
    )?;
    dump.declare(
        "bf",
        1,
        samples(busy.changes(), |busy| DumpedValue::Bit((*busy).into())),
    )?;
    dump.declare(
        "ac",
        7,
        samples(timeline.ac.changes(), |ac| {
            DumpedValue::Bits((*ac).into(), 7)
        }),
    )?;
    let decoded = timeline.transfers.iter().map(|decoded| {
        (
            decoded.transfer.time,
            DumpedValue::Transfer(&decoded.transfer),
        )
    });
    dump.declare_text(
        "instruction",
        [(timeline.start, DumpedValue::Text("-"))]
            .into_iter()
            .chain(decoded),
    )?;
    for (index, row) in timeline.rows.iter().enumerate() {
        dump.declare_text(
            &format!("row{}", index + 1),
            samples(row.changes(), |text| DumpedValue::Text(text)),
        )?;
    }
    dump.writer.upscope()?;
    dump.writer.enddefinitions()?;

    dump.writer.timestamp(timeline.start.as_ps())?;
    dump.writer.begin(SimulationCommand::Dumpvars)?;
    dump.write_changes(timeline.start, outcome)?;
    dump.writer.end()?;
    let mut now = timeline.start;
    while let Some(next) = dump.next_change_time() {
        now = next;
        dump.writer.timestamp(now.as_ps())?;
        dump.write_changes(now, outcome)?;
    }
    if timeline.end > now {
        dump.writer.timestamp(timeline.end.as_ps())?;
    }
    Ok(std::mem::take(dump.writer.writer()))
}

/// What `lcdsim check` needs, besides the pins, to judge this file as the run was judged.
fn settings(outcome: &Outcome) -> String {
    let (options, setup) = (&outcome.options, outcome.setup());
    let mut settings = format!(
        "lcdsim data_bus={} powered_for_ps={} sample_period_ps={} follow_busy_flag={} \
         ends_for_good={}",
        if options.data_bus == DataBus::Driver {
            "driver"
        } else {
            "wire"
        },
        setup.powered_for.as_ps(),
        setup.sample_period.as_ps(),
        u8::from(setup.follow_busy_flag),
        u8::from(options.ends_for_good),
    );
    if let Some(time) = options.screen_at {
        settings += &format!(" screen_at_ps={}", time.as_ps());
    }
    settings
}

fn samples<'a, T>(
    changes: &'a [(Time, T)],
    sample: fn(&'a T) -> DumpedValue<'a>,
) -> impl Iterator<Item = (Time, DumpedValue<'a>)> {
    changes
        .iter()
        .map(move |(time, value)| (*time, sample(value)))
}

impl<'a> VcdDump<'a> {
    fn declare(
        &mut self,
        name: &str,
        width: u8,
        changes: impl Iterator<Item = (Time, DumpedValue<'a>)> + 'a,
    ) -> io::Result<()> {
        let range = if width > 1 {
            Some(ReferenceIndex::Range(i32::from(width) - 1, 0))
        } else {
            None
        };
        let id = self
            .writer
            .add_var(VarType::Wire, width.into(), name, range)?;
        self.add(id, Box::new(changes));
        Ok(())
    }

    fn declare_text(
        &mut self,
        name: &str,
        changes: impl Iterator<Item = (Time, DumpedValue<'a>)> + 'a,
    ) -> io::Result<()> {
        let id = self.writer.add_var(VarType::String, 1, name, None)?;
        self.add(id, Box::new(changes));
        Ok(())
    }

    fn add(&mut self, id: IdCode, changes: Box<dyn Iterator<Item = (Time, DumpedValue<'a>)> + 'a>) {
        self.signals.push(DumpedVariable {
            id,
            changes: changes.peekable(),
        });
    }

    fn next_change_time(&mut self) -> Option<Time> {
        let next_changes = self
            .signals
            .iter_mut()
            .filter_map(|signal| signal.changes.peek());
        next_changes.map(|(time, _)| *time).min()
    }

    fn write_changes(&mut self, now: Time, outcome: &Outcome) -> io::Result<()> {
        for DumpedVariable { id, changes } in &mut self.signals {
            let Some((_, sample)) = changes.next_if(|(time, _)| *time == now) else {
                continue;
            };
            match sample {
                DumpedValue::Bit(level) => self.writer.change_scalar(*id, value(level))?,
                DumpedValue::Bits(bus, width) => {
                    let bits = (0..width).rev().map(|line| value(bus.level(line)));
                    self.writer.change_vector(*id, bits)?;
                }
                DumpedValue::Text(text) => self.writer.change_string(*id, &one_token(text))?,
                DumpedValue::Transfer(transfer) => {
                    let prefix = if transfer.dropped { "DROPPED " } else { "" };
                    let text = format!("{prefix}{}", transfer.describe(outcome.setup().rom));
                    self.writer.change_string(*id, &one_token(&text))?;
                }
            }
        }
        Ok(())
    }
}

fn value(level: Level) -> Value {
    match level {
        Level::Low => Value::V0,
        Level::High => Value::V1,
        Level::Unknown => Value::X,
        Level::Floating => Value::Z,
    }
}

/// A string value ends at the first space, so spaces and all that a reader might take for syntax
/// become the octal escapes that GTKWave reads.
fn one_token(text: &str) -> String {
    let mut token = String::with_capacity(text.len() * 2);
    // GTKWave takes a leading `?red?` for a colour; a zero-width space keeps it text.
    let guard = if text.starts_with('?') {
        "\u{200B}"
    } else {
        ""
    };
    for byte in guard.bytes().chain(text.bytes()) {
        match byte {
            b' ' => token.push_str("\\040"),
            b'!'..=b'~' if !matches!(byte, b'\\' | b'$') => token.push(byte.into()),
            _ => write!(token, "\\{byte:03o}").expect("writing to memory does not fail"),
        }
    }
    token
}
