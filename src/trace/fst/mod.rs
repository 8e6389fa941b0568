//! GTKWave's FST, through `fst-reader`, which unpacks one block at a time and only the signals
//! asked for.
//!
//! `blocks` checks the file's sizes before that crate reads it, and `guard` catches its panics.

mod blocks;
mod guard;

use std::fs::File;
use std::io::{self, BufReader, Seek, SeekFrom};
use std::path::Path;

use fst_reader::{
    FstFilter, FstHierarchyEntry, FstReader, FstScopeType, FstSignalHandle, FstSignalValue,
    FstVarType, ReadSignalsError,
};

use self::blocks::BlockSummary;
use self::guard::guarded;
use super::binary::ReadNumbers;
use super::error::{Result, TraceError};
use super::hierarchy::SignalHierarchy;
use super::input::Gunzip;
use super::limits;
use super::origin::TraceOrigin;
use super::reader::{ChangeReader, TimeOverrides, TraceReader};
use super::sink::{PinSink, TraceEnd};
use super::timescale::Timescale;

/// The type and length of the first block.
const HEADER: [u8; 9] = [0, 0, 0, 0, 0, 0, 0, 1, 0x49];
/// The type of a block that holds a whole FST, gzipped. Two lengths come first.
const WRAPPER: u8 = 254;
const WRAPPED_AT: usize = 17;

pub(super) fn has_magic(head: &[u8]) -> bool {
    head.starts_with(&HEADER)
        || (head.first() == Some(&WRAPPER)
            && head.get(WRAPPED_AT..WRAPPED_AT + 2) == Some(&[0x1F, 0x8B]))
}

struct FstBody {
    reader: FstReader<BufReader<File>>,
    blocks: BlockSummary,
    timescale: Timescale,
}

pub(super) fn open(path: &Path, overrides: TimeOverrides) -> Result<TraceReader> {
    let mut file = BufReader::new(unwrapped(File::open(path)?)?);
    let blocks = BlockSummary::scan(&mut file)?;
    file.rewind()?;
    let mut reader = if blocks.is_closed {
        guarded(|| FstReader::open(file))?
    } else {
        // Until the writer closes the file, the names are in another file beside it.
        let names = File::open(path.with_extension("fst.hier")).map_err(|_| blocks::cut_off())?;
        limits::MAX_NAMES.check("the list of names", names.metadata()?.len())?;
        guarded(|| FstReader::open_incomplete(file, BufReader::new(names)))?
    };
    let mut hierarchy = SignalHierarchy::default();
    let mut declared = Ok(());
    guarded(|| {
        reader.read_hierarchy(|entry| {
            if declared.is_ok() {
                declared = declare(&mut hierarchy, entry);
            }
        })
    })?;
    declared?;
    let timescale = overrides.timescale.or(Timescale::from_exponent(
        reader.get_header().timescale_exponent,
    ));
    let timescale =
        timescale.ok_or_else(|| TraceError::damaged("its timescale is out of range"))?;
    Ok(TraceReader::new(
        "FST",
        TraceOrigin::Simulator(timescale),
        hierarchy,
        FstBody {
            reader,
            blocks,
            timescale,
        },
    ))
}

/// Unpacks a wrapped FST into a temporary file, since `fst-reader` would unpack it into memory.
fn unwrapped(mut file: File) -> Result<File> {
    if file.byte()? != WRAPPER {
        return Ok(file);
    }
    file.seek(SeekFrom::Start(WRAPPED_AT as u64))?;
    let mut plain = tempfile::tempfile()?;
    match io::copy(&mut Gunzip::new(file), &mut plain) {
        Err(error) if error.kind() == io::ErrorKind::UnexpectedEof => Err(blocks::cut_off()),
        Err(error) => Err(error.into()),
        Ok(_) => Ok(plain),
    }
}

fn declare(hierarchy: &mut SignalHierarchy, entry: FstHierarchyEntry) -> Result<()> {
    use FstVarType::{Event, GenericString, Parameter};
    match entry {
        FstHierarchyEntry::Scope { tpe, name, .. } => {
            return hierarchy.enter(
                &name,
                matches!(tpe, FstScopeType::Task | FstScopeType::Function),
            );
        }
        FstHierarchyEntry::Var {
            tpe,
            name,
            length: length @ 1..,
            handle,
            ..
        } if !tpe.is_real() && !matches!(tpe, Event | Parameter | GenericString) => {
            return hierarchy.declare(&name, length as usize, handle.get_index());
        }
        FstHierarchyEntry::UpScope => hierarchy.leave(),
        _ => {}
    }
    Ok(())
}

impl ChangeReader for FstBody {
    fn stream(&mut self, sink: &mut PinSink) -> Result<TraceEnd> {
        let Self {
            reader,
            blocks,
            timescale,
        } = self;
        let mut switches = blocks.dumping.as_slice();
        let handles = sink.signals().into_iter().map(FstSignalHandle::from_index);
        guarded(|| {
            // The header's end time is not trusted to bound the blocks: a wrong one would hide the
            // rest.
            let filter = FstFilter {
                start: 0,
                end: Some(u64::MAX),
                include: Some(handles.collect()),
            };
            let read = reader.read_signals(&filter, |time, handle, value| {
                let FstSignalValue::String(value) = value else {
                    return Ok(());
                };
                apply_dump_switches(&mut switches, time, *timescale, sink)?;
                sink.set(timescale.to_time(time)?, handle.get_index(), value)
            });
            match read {
                Ok(()) => Ok(Ok(())),
                Err(ReadSignalsError::CallbackError(ours)) => Ok(Err(ours)),
                Err(ReadSignalsError::ReadError(theirs)) => Err(theirs),
            }
        })??;
        apply_dump_switches(&mut switches, u64::MAX, *timescale, sink)?;
        let cut_off = if blocks.is_closed {
            None
        } else {
            Some("after its last whole block".into())
        };
        Ok(TraceEnd {
            time: timescale.to_time(reader.get_header().end_time)?,
            cut_off,
        })
    }
}

/// Takes the `$dumpon` and `$dumpoff` times up to `now` off the front of `switches`.
fn apply_dump_switches(
    switches: &mut &[(u64, bool)],
    now: u64,
    timescale: Timescale,
    sink: &mut PinSink,
) -> Result<()> {
    while let Some((&(time, on), later)) = switches.split_first()
        && time <= now
    {
        *switches = later;
        sink.set_dumping(timescale.to_time(time)?, on)?;
    }
    Ok(())
}
