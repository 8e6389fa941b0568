//! sigrok's sessions, as PulseView saves them: a zip of a `metadata` file and numbered parts of raw
//! samples.

use std::collections::BTreeMap;
use std::fs::File;
use std::io::{self, BufReader, Read};
use std::path::{Path, PathBuf};

use zip::ZipArchive;
use zip::read::read_zipfile_from_stream;
use zip::result::ZipError;

use super::error::{Result, TraceError};
use super::hierarchy::{SignalHierarchy, SignalId};
use super::input::BUFFER_SIZE;
use super::origin::{Sampling, TraceOrigin};
use super::reader::{ChangeReader, TimeOverrides, TraceReader};
use super::sink::{PinSink, TraceEnd};
use super::{limits, timescale};
use crate::model::Frequency;
use crate::text;

/// In bytes: 128 channels.
const MAX_SAMPLE_SIZE: usize = size_of::<u128>();

enum SessionArchive {
    Whole(ZipArchive<BufReader<File>>),
    /// A zip's directory comes last. Without it, the members can still be read in their order.
    CutOff(PathBuf),
}

struct SigrokSession {
    archive: SessionArchive,
    /// The name of the samples' file, or what the names of their parts start with.
    stem: String,
    sample_size: usize,
    rate: Frequency,
}

pub(super) fn open(path: &Path, overrides: TimeOverrides) -> Result<TraceReader> {
    let mut archive = match ZipArchive::new(BufReader::new(File::open(path)?)) {
        Ok(zip) => SessionArchive::Whole(zip),
        Err(_) => SessionArchive::CutOff(path.into()),
    };
    let metadata = archive.metadata()?;
    let device = device_section(&metadata);
    let Some(stem) = device.get("capturefile") else {
        return Err(TraceError::new(
            "the session has no logic channels",
            "capture the LCD's pins on logic channels, not analog ones",
        ));
    };
    let Ok(sample_size @ 1..=MAX_SAMPLE_SIZE) = device.get("unitsize").unwrap_or(&"").parse()
    else {
        return Err(TraceError::damaged(format!(
            "the session's unitsize is not 1 to {MAX_SAMPLE_SIZE}"
        )));
    };
    let stated_rate = timescale::parse_rate(device.get("samplerate").unwrap_or(&""));
    let Some(rate) = overrides.sample_rate.or(stated_rate) else {
        return Err(TraceError::new(
            "the session gives no sample rate",
            "give it, as in --sample-rate 24MHz",
        ));
    };
    let mut hierarchy = SignalHierarchy::default();
    for signal in 0..8 * sample_size {
        if let Some(name) = device.get(format!("probe{}", signal + 1).as_str()) {
            hierarchy.declare(&name.replace("\\s", " "), 1, signal)?;
        }
    }
    let session = SigrokSession {
        archive,
        stem: (*stem).into(),
        sample_size,
        rate,
    };
    Ok(TraceReader::new(
        "sigrok session",
        TraceOrigin::Analyser(Sampling::stated(rate)),
        hierarchy,
        session,
    ))
}

/// The keys and values under the first `[device N]` heading of the metadata.
fn device_section(metadata: &str) -> BTreeMap<&str, &str> {
    let from_heading = metadata
        .lines()
        .skip_while(|line| !line.starts_with("[device"));
    let mut settings = BTreeMap::new();
    for line in from_heading.skip(1) {
        if line.starts_with('[') {
            break;
        }
        if let Some((key, value)) = line.split_once('=') {
            settings.insert(key.trim(), value.trim());
        }
    }
    settings
}

impl SessionArchive {
    fn metadata(&mut self) -> Result<String> {
        match self {
            Self::Whole(zip) => match zip.by_name("metadata") {
                Err(ZipError::FileNotFound) => Err(TraceError::new(
                    "this is a zip archive, but not a sigrok session",
                    "unpack it, and give the waveform in it",
                )),
                member => read_metadata(member?),
            },
            Self::CutOff(path) => {
                let mut file = BufReader::new(File::open(path)?);
                while let Ok(Some(member)) = read_zipfile_from_stream(&mut file) {
                    if member.name_raw() == b"metadata" {
                        return read_metadata(member);
                    }
                }
                Err(TraceError::damaged(
                    "the session is cut off before its metadata",
                ))
            }
        }
    }
}

fn read_metadata(member: impl Read) -> Result<String> {
    let mut bytes = Vec::new();
    member
        .take(limits::MAX_WORD.0 + 1)
        .read_to_end(&mut bytes)?;
    limits::MAX_WORD.check("the session's metadata", bytes.len() as u64)?;
    Ok(text::decode(&bytes))
}

impl ChangeReader for SigrokSession {
    fn stream(&mut self, sink: &mut PinSink) -> Result<TraceEnd> {
        let mut samples = SampleDecoder {
            signals: sink.signals(),
            sink,
            size: self.sample_size,
            rate: self.rate,
            count: 0,
            last: None,
            buffer: Vec::new(),
        };
        let cut_off = match &mut self.archive {
            SessionArchive::Whole(zip) => {
                read_listed_parts(zip, &self.stem, &mut samples)?;
                None
            }
            SessionArchive::CutOff(path) => {
                read_parts_in_file_order(path, &self.stem, &mut samples)?;
                Some(format!("after sample {}", samples.count))
            }
        };
        let time = timescale::sample_time(self.rate, samples.count)?;
        Ok(TraceEnd { time, cut_off })
    }
}

/// Reads the parts that the zip's directory lists, in the order of their numbers.
fn read_listed_parts(
    zip: &mut ZipArchive<BufReader<File>>,
    stem: &str,
    samples: &mut SampleDecoder<'_>,
) -> Result<()> {
    let mut indices = BTreeMap::new();
    let mut size = 0u64;
    for index in 0..zip.len() {
        let member = zip.by_index_raw(index)?;
        if let Some(number) = part_number(member.name_raw(), stem) {
            indices.insert(number, index);
            size = size.saturating_add(member.size());
        }
    }
    limits::MAX_SAMPLES.check("the size of the samples", size)?;
    for (expected, (number, index)) in (1..).zip(indices) {
        check_part_number(number, expected)?;
        if let Err(error) = samples.read(&mut zip.by_index(index)?) {
            return Err(TraceError::from(error).in_part(number));
        }
    }
    Ok(())
}

/// Reads the parts of a zip that has no directory, up to where the file is cut off.
fn read_parts_in_file_order(
    path: &Path,
    stem: &str,
    samples: &mut SampleDecoder<'_>,
) -> Result<()> {
    let mut file = BufReader::new(File::open(path)?);
    let mut expected = 1;
    while let Ok(Some(mut member)) = read_zipfile_from_stream(&mut file) {
        let Some(number) = part_number(member.name_raw(), stem) else {
            continue;
        };
        check_part_number(number, expected)?;
        expected += 1;
        match samples.read(&mut member) {
            Ok(()) => {}
            Err(error) if error.kind() == io::ErrorKind::UnexpectedEof => break,
            Err(error) => return Err(TraceError::from(error).in_part(number)),
        }
    }
    Ok(())
}

/// Returns `None` for a member of the zip that holds no samples.
fn part_number(member_name: &[u8], stem: &str) -> Option<u64> {
    match String::from_utf8_lossy(member_name).strip_prefix(stem)? {
        // The first version of the format has one part, with no number.
        "" => Some(1),
        rest => rest.strip_prefix('-')?.parse().ok(),
    }
}

fn check_part_number(number: u64, expected: u64) -> Result<()> {
    if number != expected {
        return Err(TraceError::damaged(format!(
            "part {expected} of the samples is missing"
        )));
    }
    Ok(())
}

/// Turns raw samples into value changes. A signal's id is its bit number in a sample.
struct SampleDecoder<'a> {
    sink: &'a mut PinSink,
    signals: Vec<SignalId>,
    size: usize,
    rate: Frequency,
    count: u64,
    last: Option<u128>,
    /// Bytes that are not decoded yet, since a part may end in the middle of a sample.
    buffer: Vec<u8>,
}

impl SampleDecoder<'_> {
    fn read(&mut self, part: &mut dyn Read) -> io::Result<()> {
        loop {
            let read = part.take(BUFFER_SIZE as u64).read_to_end(&mut self.buffer);
            self.decode_buffer().map_err(io::Error::other)?;
            if read? == 0 {
                return Ok(());
            }
        }
    }

    fn decode_buffer(&mut self) -> Result<()> {
        let size = self.size;
        let run = 64 * size;
        let mut mask = 0u128;
        for signal in &self.signals {
            mask |= 1 << signal;
        }
        let mut at = 0;
        while let Some(sample) = self.buffer.get(at..at + size) {
            let mut levels = 0;
            for &byte in sample.iter().rev() {
                levels = levels << 8 | u128::from(byte);
            }
            levels &= mask;
            if self.last.replace(levels) != Some(levels) {
                let time = timescale::sample_time(self.rate, self.count + (at / size) as u64)?;
                for &signal in &self.signals {
                    let is_high = levels >> signal & 1 == 1;
                    self.sink
                        .set(time, signal, if is_high { b"1" } else { b"0" })?;
                }
            }
            // Nearly all of a capture is idle, so skip it in runs: if a run of bytes equals the run
            // that starts one sample later, all its samples are the same.
            while self
                .buffer
                .get(at + size..at + size + run)
                .is_some_and(|later| *later == self.buffer[at..at + run])
            {
                at += run;
            }
            at += size;
        }
        self.buffer.drain(..at);
        self.count += (at / size) as u64;
        // The sizes that a zip declares need not be true.
        limits::MAX_SAMPLES.check("the size of the samples", self.count * size as u64)
    }
}

impl From<ZipError> for TraceError {
    fn from(error: ZipError) -> Self {
        Self::damaged(error.to_string())
    }
}
