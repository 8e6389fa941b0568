//! A GHW's hierarchy of signals.

use super::body::Body;
use super::source::Source;
use super::types::{Scalar, Shape, Tables, Type, admit_parts};
use crate::trace::binary::ReadNumbers;
use crate::trace::catalogue::{Catalogue, Channel, Storage};
use crate::trace::error::{Error, Result};
use crate::trace::input::Input;
use crate::trace::origin::Origin;
use crate::trace::tick::Tick;
use crate::trace::{Hints, Trace};

pub(in crate::trace) const MAGIC: &[u8] = b"GHDLwave\n";

const END: u8 = 0;
const FOR_GENERATE: u8 = 5;
/// Blocks, if-generates, instances, packages and generics.
const OTHER_SCOPES: [u8; 5] = [3, 4, 6, 7, 14];
const PROCESS: u8 = 13;
const END_OF_SCOPE: u8 = 15;
const SIGNALS_AND_PORTS: std::ops::RangeInclusive<u8> = 16..=21;

struct Header {
    source: Source,
    tables: Tables,
    catalogue: Catalogue,
    /// By channel. Each bit of a vector is one, and a port shares those of its signal.
    scalars: Vec<Option<Scalar>>,
}

pub(in crate::trace) fn open(input: Input, hints: Hints) -> Result<Trace> {
    let mut header = Header {
        source: Source::new(input),
        tables: Tables::default(),
        catalogue: Catalogue::default(),
        scalars: Vec::new(),
    };
    header
        .read()
        .map_err(|error| error.at_byte(header.source.position))?;
    let tick = hints.timescale.unwrap_or(Tick::FEMTOSECOND);
    Ok(Trace::new(
        "GHW",
        Origin::Simulator(tick),
        header.catalogue,
        Body::new(header.source, &header.scalars, tick),
    ))
}

impl Header {
    fn read(&mut self) -> Result<()> {
        let [.., major, minor, byte_order, _, _, _] = self.source.array::<16>()?;
        if major != 0 || minor > 1 {
            let message =
                format!("this is version {major}.{minor} of GHW, and lcdsim reads up to 0.1");
            return Err(Error::new(
                message,
                "write a VCD or FST with --vcd or --fst",
            ));
        }
        self.source.is_big_endian = byte_order == 2;
        loop {
            match &self.source.array()? {
                b"STR\0" => self.tables.read_names(&mut self.source)?,
                b"TYP\0" => self.tables.read_types(&mut self.source, minor > 0)?,
                // It marks the standard types, which their literals have told already.
                b"WKT\0" => {
                    self.source.expect(&[0; 4])?;
                    while self.source.byte()? != 0 {
                        self.source.unsigned()?;
                    }
                }
                b"HIE\0" => self.hierarchy()?,
                b"EOH\0" => return Ok(()),
                _ => return Err(Error::damaged("the header has an unknown section")),
            }
        }
    }

    fn hierarchy(&mut self) -> Result<()> {
        self.source.expect(&[0; 4])?;
        let (_scopes_and_signals, last_channel) =
            (self.source.array::<8>()?, self.source.fixed::<4>()?);
        admit_parts(last_channel)?;
        self.scalars
            .resize(self.scalars.len().max(last_channel as usize + 1), None);
        loop {
            match self.source.byte()? {
                END => return Ok(()),
                END_OF_SCOPE => self.catalogue.leave(),
                kind => {
                    let name = self.tables.name(&mut self.source)?;
                    self.item(kind, &name)?;
                }
            }
        }
    }

    fn item(&mut self, kind: u8, name: &str) -> Result<()> {
        match kind {
            PROCESS => Ok(()),
            FOR_GENERATE => {
                let index = match self.tables.type_of(&mut self.source)?.shape {
                    Shape::Scalar(Scalar::Integer) => self.source.signed()?,
                    _ => self.source.byte()?.into(),
                };
                self.catalogue.enter(&format!("{name}({index})"), false)
            }
            _ if OTHER_SCOPES.contains(&kind) => self.catalogue.enter(name, false),
            _ if SIGNALS_AND_PORTS.contains(&kind) => {
                let declared = self.tables.type_of(&mut self.source)?;
                self.signal(Some(name), &declared)
            }
            _ => Err(Error::damaged(format!(
                "the hierarchy has an item of the unknown kind {kind}"
            ))),
        }
    }

    /// Reads the channels of a signal. The words of a memory have no `name`, and stay out of the catalogue.
    fn signal(&mut self, name: Option<&str>, declared: &Type) -> Result<()> {
        self.tables.count_parts(1)?;
        match &declared.shape {
            _ if !declared.is_bounded => Err(Error::damaged("a signal has no bounds")),
            Shape::Scalar(scalar) => {
                let storage = Storage::Whole(self.channel(*scalar)?);
                name.filter(|_| scalar.is_logic())
                    .map_or(Ok(()), |name| self.catalogue.add(name, None, storage))
            }
            Shape::Array {
                element, ranges, ..
            } => {
                let lengths = ranges
                    .iter()
                    .map(|range| range.map_or(0, |range| range.width() as u64));
                let length = lengths.fold(1, u64::saturating_mul);
                admit_parts(length)?;
                match (name, &element.shape, &ranges[..]) {
                    (Some(name), &Shape::Scalar(scalar), &[range @ Some(_)])
                        if scalar.is_logic() =>
                    {
                        self.tables.count_parts(length)?;
                        let channels = (0..length)
                            .map(|_| self.channel(scalar))
                            .collect::<Result<_>>()?;
                        self.catalogue.add(name, range, Storage::Bits(channels))
                    }
                    _ => (0..length).try_for_each(|_| self.signal(None, element)),
                }
            }
            Shape::Record(fields) => fields.iter().try_for_each(|(field, declared)| {
                self.signal(
                    name.map(|name| format!("{name}.{field}")).as_deref(),
                    declared,
                )
            }),
        }
    }

    fn channel(&mut self, scalar: Scalar) -> Result<Channel> {
        let channel = usize::try_from(self.source.unsigned()?)
            .ok()
            .filter(|channel| (1..self.scalars.len()).contains(channel));
        let channel = channel.ok_or_else(|| Error::damaged("a signal's number is out of range"))?;
        self.scalars[channel].get_or_insert(scalar);
        Ok(channel)
    }
}
