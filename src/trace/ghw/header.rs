//! A GHW's hierarchy of signals.

use super::body::GhwBody;
use super::source::ByteReader;
use super::types::{ScalarKind, TypeShape, TypeTables, VhdlType};
use crate::circuit::Range;
use crate::trace::binary::ReadNumbers;
use crate::trace::error::{Result, TraceError};
use crate::trace::hierarchy::{SignalHierarchy, SignalId, SignalStorage};
use crate::trace::input::TraceInput;
use crate::trace::limits;
use crate::trace::origin::TraceOrigin;
use crate::trace::reader::{TimeOverrides, TraceReader};
use crate::trace::timescale::Timescale;

pub(in crate::trace) const MAGIC: &[u8] = b"GHDLwave\n";

const END: u8 = 0;
const FOR_GENERATE: u8 = 5;
/// Blocks, if-generates, instances, packages and generics.
const OTHER_SCOPES: [u8; 5] = [3, 4, 6, 7, 14];
const PROCESS: u8 = 13;
const END_OF_SCOPE: u8 = 15;
const SIGNALS_AND_PORTS: std::ops::RangeInclusive<u8> = 16..=21;

struct GhwHeader {
    source: ByteReader,
    tables: TypeTables,
    hierarchy: SignalHierarchy,
    /// The type of each signal, by id. Each bit of a vector is a signal, and a port shares the ids
    /// of what it is connected to.
    scalars: Vec<Option<ScalarKind>>,
}

pub(in crate::trace) fn open(input: TraceInput, overrides: TimeOverrides) -> Result<TraceReader> {
    let mut header = GhwHeader {
        source: ByteReader::new(input),
        tables: TypeTables::default(),
        hierarchy: SignalHierarchy::default(),
        scalars: Vec::new(),
    };
    header
        .read()
        .map_err(|error| error.at_byte(header.source.position))?;
    let timescale = overrides.timescale.unwrap_or(Timescale::FEMTOSECOND);
    Ok(TraceReader::new(
        "GHW",
        TraceOrigin::Simulator(timescale),
        header.hierarchy,
        GhwBody::new(header.source, &header.scalars, timescale),
    ))
}

impl GhwHeader {
    fn read(&mut self) -> Result<()> {
        let [.., major, minor, byte_order, _, _, _] = self.source.read_bytes::<16>()?;
        if major != 0 || minor > 1 {
            let message =
                format!("this is version {major}.{minor} of GHW, and lcdsim reads up to 0.1");
            return Err(TraceError::new(
                message,
                "write a VCD or FST with --vcd or --fst",
            ));
        }
        self.source.is_big_endian = byte_order == 2;
        loop {
            match &self.source.read_bytes()? {
                b"STR\0" => self.tables.read_names(&mut self.source)?,
                b"TYP\0" => self.tables.read_types(&mut self.source, minor > 0)?,
                // This section marks the standard types, which their literals have identified
                // already.
                b"WKT\0" => {
                    self.source.expect(&[0; 4])?;
                    while self.source.byte()? != 0 {
                        self.source.unsigned()?;
                    }
                }
                b"HIE\0" => self.read_hierarchy()?,
                b"EOH\0" => return Ok(()),
                _ => return Err(TraceError::damaged("the header has an unknown section")),
            }
        }
    }

    fn read_hierarchy(&mut self) -> Result<()> {
        self.source.expect(&[0; 4])?;
        let _scope_and_signal_counts = self.source.read_bytes::<8>()?;
        let last_id = self.source.fixed_width::<4>()?;
        limits::check_ghw_parts(last_id)?;
        self.scalars
            .resize(self.scalars.len().max(last_id as usize + 1), None);
        loop {
            match self.source.byte()? {
                END => return Ok(()),
                END_OF_SCOPE => self.hierarchy.leave(),
                kind => {
                    let name = self.tables.name(&mut self.source)?;
                    self.read_item(kind, &name)?;
                }
            }
        }
    }

    fn read_item(&mut self, kind: u8, name: &str) -> Result<()> {
        match kind {
            PROCESS => Ok(()),
            FOR_GENERATE => {
                let index = match self.tables.type_of(&mut self.source)?.shape {
                    TypeShape::ScalarKind(ScalarKind::Integer) => self.source.signed()?,
                    _ => self.source.byte()?.into(),
                };
                self.hierarchy.enter(&format!("{name}({index})"), false)
            }
            _ if OTHER_SCOPES.contains(&kind) => self.hierarchy.enter(name, false),
            _ if SIGNALS_AND_PORTS.contains(&kind) => {
                let declared = self.tables.type_of(&mut self.source)?;
                self.read_signal(Some(name), &declared)
            }
            _ => Err(TraceError::damaged(format!(
                "the hierarchy has an item of the unknown kind {kind}"
            ))),
        }
    }

    /// Reads the ids of a signal's bits and fields. The words of a memory have no `name`, and stay
    /// out of the hierarchy.
    fn read_signal(&mut self, name: Option<&str>, declared: &VhdlType) -> Result<()> {
        self.tables.count_parts(1)?;
        if !declared.is_bounded {
            return Err(TraceError::damaged("a signal has no bounds"));
        }
        match &declared.shape {
            TypeShape::ScalarKind(scalar) => {
                let signal = self.read_id(*scalar)?;
                if let Some(name) = name
                    && scalar.is_logic()
                {
                    self.hierarchy
                        .add(name, None, SignalStorage::Whole(signal))?;
                }
            }
            TypeShape::Array {
                element, ranges, ..
            } => self.read_array(name, element, ranges)?,
            TypeShape::Record(fields) => {
                for (field, field_type) in fields {
                    let full_name = name.map(|name| format!("{name}.{field}"));
                    self.read_signal(full_name.as_deref(), field_type)?;
                }
            }
        }
        Ok(())
    }

    fn read_array(
        &mut self,
        name: Option<&str>,
        element: &VhdlType,
        ranges: &[Option<Range>],
    ) -> Result<()> {
        let mut length = 1u64;
        for range in ranges {
            length = match range {
                Some(range) => length.saturating_mul(range.width() as u64),
                None => 0,
            };
        }
        limits::check_ghw_parts(length)?;
        if let Some(name) = name
            && let TypeShape::ScalarKind(scalar) = element.shape
            && scalar.is_logic()
            && let [Some(range)] = *ranges
        {
            self.tables.count_parts(length)?;
            let mut bits = Vec::new();
            for _ in 0..length {
                bits.push(self.read_id(scalar)?);
            }
            return self
                .hierarchy
                .add(name, Some(range), SignalStorage::Bits(bits));
        }
        for _ in 0..length {
            self.read_signal(None, element)?;
        }
        Ok(())
    }

    fn read_id(&mut self, scalar: ScalarKind) -> Result<SignalId> {
        let signal = match usize::try_from(self.source.unsigned()?) {
            Ok(signal) if (1..self.scalars.len()).contains(&signal) => signal,
            _ => return Err(TraceError::damaged("a signal's number is out of range")),
        };
        self.scalars[signal].get_or_insert(scalar);
        Ok(signal)
    }
}
