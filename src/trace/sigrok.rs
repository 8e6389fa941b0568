//! sigrok's sessions, as PulseView saves them: a zip of a `metadata` file and numbered parts of raw samples.

use std::collections::BTreeMap;
use std::fs::File;
use std::io::{self, BufReader, Read};
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};

use zip::ZipArchive;
use zip::read::read_zipfile_from_stream;
use zip::result::ZipError;

use super::catalogue::{Catalogue, Channel};
use super::error::{Error, Result};
use super::feed::{Ending, Feed};
use super::input::BUFFER;
use super::origin::{Origin, Sampling};
use super::{Changes, Hints, Trace, limits, tick};
use crate::model::Frequency;
use crate::text;

/// In bytes: 128 channels.
const WIDEST_SAMPLE: usize = size_of::<u128>();

enum Archive {
    Whole(ZipArchive<BufReader<File>>),
    /// A zip's directory comes last. Without it, the members can still be read in their order.
    CutOff(PathBuf),
}

struct Session {
    archive: Archive,
    /// The name of the samples' file, or what the names of their parts start with.
    stem: String,
    sample_size: usize,
    rate: Frequency,
}

pub(super) fn open(path: &Path, hints: Hints) -> Result<Trace> {
    let mut archive = ZipArchive::new(BufReader::new(File::open(path)?))
        .map_or(Archive::CutOff(path.into()), Archive::Whole);
    let metadata = archive.metadata()?;
    let lines = metadata
        .lines()
        .skip_while(|line| !line.starts_with("[device"))
        .skip(1)
        .take_while(|line| !line.starts_with('['));
    let device: BTreeMap<&str, &str> = lines
        .filter_map(|line| line.split_once('='))
        .map(|(key, value)| (key.trim(), value.trim()))
        .collect();
    let stem = device.get("capturefile").ok_or_else(|| {
        Error::new(
            "the session has no logic channels",
            "capture the LCD's pins on logic channels, not analog ones",
        )
    })?;
    let sample_size = device
        .get("unitsize")
        .and_then(|size| size.parse().ok())
        .filter(|size| (1..=WIDEST_SAMPLE).contains(size));
    let sample_size = sample_size.ok_or_else(|| {
        Error::damaged(format!(
            "the session's unitsize is not 1 to {WIDEST_SAMPLE}"
        ))
    })?;
    let rate = hints
        .sample_rate
        .or_else(|| tick::rate(device.get("samplerate")?));
    let rate = rate.ok_or_else(|| {
        Error::new(
            "the session gives no sample rate",
            "give it, as in --sample-rate 24MHz",
        )
    })?;
    let mut catalogue = Catalogue::default();
    for channel in 0..8 * sample_size {
        if let Some(name) = device.get(format!("probe{}", channel + 1).as_str()) {
            catalogue.declare(&name.replace("\\s", " "), 1, channel)?;
        }
    }
    let session = Session {
        archive,
        stem: (*stem).into(),
        sample_size,
        rate,
    };
    Ok(Trace::new(
        "sigrok session",
        Origin::Analyser(Sampling::stated(rate)),
        catalogue,
        session,
    ))
}

impl Archive {
    fn metadata(&mut self) -> Result<String> {
        let mut bytes = Vec::new();
        let mut read =
            |member: &mut dyn Read| member.take(limits::WORD.0 + 1).read_to_end(&mut bytes);
        let found = match self {
            Self::Whole(zip) => match zip.by_name("metadata") {
                Err(ZipError::FileNotFound) => {
                    return Err(Error::new(
                        "this is a zip archive, but not a sigrok session",
                        "unpack it, and give the waveform in it",
                    ));
                }
                member => read(&mut member?).map(|_| true)?,
            },
            Self::CutOff(path) => in_order(path, |name, member| {
                Ok(if name == "metadata" {
                    read(member).map(|_| ControlFlow::Break(()))?
                } else {
                    ControlFlow::Continue(())
                })
            })?,
        };
        limits::WORD.admit("the session's metadata", bytes.len() as u64)?;
        found
            .then(|| text::decode(&bytes))
            .ok_or_else(|| Error::damaged("the session is cut off before its metadata"))
    }
}

/// Shows `visit` the members from the start of the file for as long as there are any, and tells whether it broke off.
fn in_order(
    path: &Path,
    mut visit: impl FnMut(&str, &mut dyn Read) -> Result<ControlFlow<()>>,
) -> Result<bool> {
    let mut file = BufReader::new(File::open(path)?);
    while let Ok(Some(mut member)) = read_zipfile_from_stream(&mut file) {
        let name = String::from_utf8_lossy(member.name_raw()).into_owned();
        if visit(&name, &mut member)?.is_break() {
            return Ok(true);
        }
    }
    Ok(false)
}

impl Changes for Session {
    fn stream(&mut self, feed: &mut Feed) -> Result<Ending> {
        let Self {
            archive,
            stem,
            sample_size,
            rate,
        } = self;
        let mut samples = Samples {
            channels: feed.channels(),
            feed,
            size: *sample_size,
            rate: *rate,
            count: 0,
            last: None,
            buffer: Vec::new(),
        };
        // The first version of the format has one part, with no number.
        let number = |name: &str| match name.strip_prefix(stem.as_str())? {
            "" => Some(1),
            rest => rest.strip_prefix('-')?.parse::<u64>().ok(),
        };
        let mut parts = 0;
        let mut next_part = |number: u64| {
            parts += 1;
            if number == parts {
                Ok(())
            } else {
                Err(Error::damaged(format!(
                    "part {parts} of the samples is missing"
                )))
            }
        };
        let cut_off = match archive {
            Archive::Whole(zip) => {
                let (mut indices, mut size) = (BTreeMap::new(), 0u64);
                for index in 0..zip.len() {
                    let member = zip.by_index_raw(index)?;
                    if let Some(number) = number(&String::from_utf8_lossy(member.name_raw())) {
                        indices.insert(number, index);
                        size = size.saturating_add(member.size());
                    }
                }
                limits::SAMPLES.admit("the size of the samples", size)?;
                for (number, index) in indices {
                    next_part(number)?;
                    samples
                        .read(&mut zip.by_index(index)?)
                        .map_err(Error::from)
                        .map_err(|error| error.in_part(number))?;
                }
                false
            }
            Archive::CutOff(path) => {
                in_order(path, |name, member| {
                    let Some(number) = number(name) else {
                        return Ok(ControlFlow::Continue(()));
                    };
                    next_part(number)?;
                    match samples.read(member) {
                        Err(error) if error.kind() == io::ErrorKind::UnexpectedEof => {
                            Ok(ControlFlow::Break(()))
                        }
                        result => result
                            .map(ControlFlow::Continue)
                            .map_err(|error| Error::from(error).in_part(number)),
                    }
                })?;
                true
            }
        };
        let count = samples.count;
        Ok(Ending {
            time: tick::sample_time(*rate, count)?,
            cut_off: cut_off.then(|| format!("after sample {count}")),
        })
    }
}

struct Samples<'a> {
    feed: &'a mut Feed,
    channels: Vec<Channel>,
    size: usize,
    rate: Frequency,
    count: u64,
    last: Option<u128>,
    /// A part may end in the middle of a sample.
    buffer: Vec<u8>,
}

impl Samples<'_> {
    fn read(&mut self, part: &mut dyn Read) -> io::Result<()> {
        loop {
            let read = part.take(BUFFER as u64).read_to_end(&mut self.buffer);
            self.feed_buffer().map_err(io::Error::other)?;
            if read? == 0 {
                return Ok(());
            }
        }
    }

    fn feed_buffer(&mut self) -> Result<()> {
        let (size, mut at) = (self.size, 0);
        let (run, mask) = (
            64 * size,
            self.channels
                .iter()
                .fold(0, |mask, channel| mask | 1u128 << channel),
        );
        while let Some(sample) = self.buffer.get(at..at + size) {
            let levels = sample
                .iter()
                .rev()
                .fold(0, |levels, &byte| levels << 8 | u128::from(byte))
                & mask;
            if self.last.replace(levels) != Some(levels) {
                let time = tick::sample_time(self.rate, self.count + (at / size) as u64)?;
                for &channel in &self.channels {
                    self.feed.set(
                        time,
                        channel,
                        if levels >> channel & 1 == 0 {
                            b"0"
                        } else {
                            b"1"
                        },
                    )?;
                }
            }
            // Nearly all of a capture is idle. Bytes that equal themselves one sample on are all one sample.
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
        limits::SAMPLES.admit("the size of the samples", self.count * size as u64)
    }
}

impl From<ZipError> for Error {
    fn from(error: ZipError) -> Self {
        Self::damaged(error.to_string())
    }
}
