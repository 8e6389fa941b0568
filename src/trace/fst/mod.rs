//! GTKWave's FST, through `fst-reader`, which unpacks one block at a time and only the signals asked for.

mod blocks;
mod guard;

use std::fs::File;
use std::io::{self, BufReader, Seek, SeekFrom};
use std::path::Path;

use fst_reader::{
    FstFilter, FstHierarchyEntry, FstReader, FstScopeType, FstSignalHandle, FstSignalValue,
    FstVarType, ReadSignalsError,
};

use self::blocks::Blocks;
use self::guard::guarded;
use super::binary::ReadNumbers;
use super::catalogue::Catalogue;
use super::error::{Error, Result};
use super::feed::{Ending, Feed};
use super::input::Gunzip;
use super::origin::Origin;
use super::tick::Tick;
use super::{Changes, Hints, Trace, limits};

/// The type and length of the first block.
const HEADER: [u8; 9] = [0, 0, 0, 0, 0, 0, 0, 1, 0x49];
/// The type of a block that holds a whole FST, gzipped. Two lengths come first.
const WRAPPER: u8 = 254;
const WRAPPED_AT: usize = 17;

pub(super) fn starts(head: &[u8]) -> bool {
    head.starts_with(&HEADER)
        || (head.first() == Some(&WRAPPER)
            && head.get(WRAPPED_AT..WRAPPED_AT + 2) == Some(&[0x1F, 0x8B]))
}

struct Body {
    reader: FstReader<BufReader<File>>,
    blocks: Blocks,
    tick: Tick,
}

pub(super) fn open(path: &Path, hints: Hints) -> Result<Trace> {
    let mut file = BufReader::new(unwrapped(File::open(path)?)?);
    let blocks = Blocks::survey(&mut file)?;
    file.rewind()?;
    let mut reader = if blocks.is_closed {
        guarded(|| FstReader::open(file))?
    } else {
        // Until the writer closes the file, the names are in another beside it.
        let names = File::open(path.with_extension("fst.hier")).map_err(|_| blocks::cut_off())?;
        limits::NAMES.admit("the list of names", names.metadata()?.len())?;
        guarded(|| FstReader::open_incomplete(file, BufReader::new(names)))?
    };
    let (mut catalogue, mut declared) = (Catalogue::default(), Ok(()));
    guarded(|| {
        reader.read_hierarchy(|entry| {
            if declared.is_ok() {
                declared = declare(&mut catalogue, entry);
            }
        })
    })?;
    declared?;
    let tick = hints
        .timescale
        .or(Tick::of_exponent(reader.get_header().timescale_exponent));
    let tick = tick.ok_or_else(|| Error::damaged("its timescale is out of range"))?;
    Ok(Trace::new(
        "FST",
        Origin::Simulator(tick),
        catalogue,
        Body {
            reader,
            blocks,
            tick,
        },
    ))
}

/// `fst-reader` would unpack a wrapped file into memory.
fn unwrapped(mut file: File) -> Result<File> {
    if file.byte()? != WRAPPER {
        return Ok(file);
    }
    file.seek(SeekFrom::Start(WRAPPED_AT as u64))?;
    let mut plain = tempfile::tempfile()?;
    match io::copy(&mut Gunzip::new(file), &mut plain) {
        Err(error) if error.kind() == io::ErrorKind::UnexpectedEof => Err(blocks::cut_off()),
        result => Ok(result.map(|_| plain)?),
    }
}

fn declare(catalogue: &mut Catalogue, entry: FstHierarchyEntry) -> Result<()> {
    use FstVarType::{Event, GenericString, Parameter};
    match entry {
        FstHierarchyEntry::Scope { tpe, name, .. } => {
            return catalogue.enter(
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
            return catalogue.declare(&name, length as usize, handle.get_index());
        }
        FstHierarchyEntry::UpScope => catalogue.leave(),
        _ => {}
    }
    Ok(())
}

impl Changes for Body {
    fn stream(&mut self, feed: &mut Feed) -> Result<Ending> {
        let Self {
            reader,
            blocks,
            tick,
        } = self;
        let mut switches = blocks.dumping.iter().peekable();
        let mut switch_up_to = |feed: &mut Feed, now: u64| -> Result<()> {
            while let Some(&(time, on)) = switches.next_if(|(time, _)| *time <= now) {
                feed.set_dumping(tick.times(time)?, on)?;
            }
            Ok(())
        };
        guarded(|| {
            let include = Some(
                feed.channels()
                    .into_iter()
                    .map(FstSignalHandle::from_index)
                    .collect(),
            );
            // The header's end time is not trusted to bound the blocks: a wrong one would hide the rest.
            let filter = FstFilter {
                start: 0,
                end: Some(u64::MAX),
                include,
            };
            let read = reader.read_signals(&filter, |time, handle, value| {
                let FstSignalValue::String(value) = value else {
                    return Ok(());
                };
                switch_up_to(feed, time)?;
                feed.set(tick.times(time)?, handle.get_index(), value)
            });
            match read {
                Ok(()) => Ok(Ok(())),
                Err(ReadSignalsError::CallbackError(ours)) => Ok(Err(ours)),
                Err(ReadSignalsError::ReadError(theirs)) => Err(theirs),
            }
        })??;
        switch_up_to(feed, u64::MAX)?;
        let cut_off = (!blocks.is_closed).then(|| "after its last whole block".into());
        Ok(Ending {
            time: tick.times(reader.get_header().end_time)?,
            cut_off,
        })
    }
}
