//! A driver's waveform, worked out from the datasheet, and plain ways to write it down.

use std::io::{Cursor, Write};

use flate2::Compression;
use flate2::write::GzEncoder;
use zip::ZipWriter;
use zip::write::SimpleFileOptions;

#[derive(Clone, Copy)]
pub struct Step {
    pub ns: u64,
    pub e: u8,
    pub rs: u8,
    pub rw: u8,
    pub db: u8,
}

/// The first step holds the initial levels, and the last marks the end.
pub struct Wave(pub Vec<Step>);

pub const VCD_HEADER: &str = "$timescale 1ns $end
$scope module tb $end
$var wire 1 ! lcd_e $end
$var wire 1 \" lcd_rs $end
$var wire 1 # lcd_rw $end
$var wire 8 $ lcd_db [7:0] $end
$upscope $end
$enddefinitions $end
";

impl Wave {
    /// Function set, Display on, Clear and "Hola": a write each 2 ms from 16 ms. E rises 1 µs after
    /// DB and stays for 1 µs.
    pub fn hola() -> Self {
        Self::with_pulses_of(1000)
    }

    pub fn with_pulses_of(width: u64) -> Self {
        let idle = Step {
            ns: 0,
            e: 0,
            rs: 0,
            rw: 0,
            db: 0,
        };
        let mut steps = vec![idle];
        for (index, &db) in (0..).zip(b"\x38\x0C\x01Hola") {
            let set = Step {
                ns: 16_000_000 + index * 2_000_000,
                rs: (index >= 3).into(),
                db,
                ..idle
            };
            steps.extend([
                set,
                Step {
                    ns: set.ns + 1000,
                    e: 1,
                    ..set
                },
                Step {
                    ns: set.ns + 1000 + width,
                    ..set
                },
            ]);
        }
        steps.push(Step {
            ns: 30_000_000,
            ..steps[steps.len() - 1]
        });
        Self(steps)
    }

    pub fn lines(&self, line: impl Fn(Step) -> String) -> String {
        self.0.iter().map(|&step| line(step) + "\n").collect()
    }

    /// A line for each step, after the eight of the header.
    pub fn vcd(&self) -> String {
        VCD_HEADER.to_owned()
            + &self.lines(|Step { ns, e, rs, rw, db }| format!("#{ns} {e}! {rs}\" {rw}# b{db:b} $"))
    }

    /// As Saleae's Logic 2 exports it.
    pub fn csv(&self) -> String {
        format!("Time [s],{}\n", CHANNELS.join(","))
            + &self.lines(|step| format!("0.{:09},{}", step.ns, step.levels(",")))
    }

    /// From 15.99 ms on, which spares the tests the idle samples before.
    pub fn sampled(&self, hertz: u64) -> Vec<Step> {
        let times = (0..)
            .map(|index| 15_990_000 + index * 1_000_000_000 / hertz)
            .take_while(|&ns| ns < 28_010_000);
        times
            .map(|ns| self.0[self.0.partition_point(|step| step.ns <= ns) - 1])
            .collect()
    }

    /// The members of a sigrok session, with parts that end in the middle of a sample.
    pub fn session(&self, hertz: u64) -> Vec<(String, Vec<u8>)> {
        let probes: String = (1..)
            .zip(CHANNELS)
            .map(|(number, name)| format!("probe{number}={name}\n"))
            .collect();
        let metadata = format!(
            "[global]\nsigrok version=0.5.2\n\n[device 1]\ncapturefile=logic-1\ntotal probes=16\nsamplerate={} kHz\n{probes}unitsize=2\n",
            hertz / 1000
        );
        let samples: Vec<u8> = self
            .sampled(hertz)
            .iter()
            .flat_map(|step| step.bits().to_le_bytes())
            .collect();
        let parts = (1..)
            .zip(samples.chunks((samples.len() / 11) | 1))
            .map(|(number, part)| (format!("logic-1-{number}"), part.to_vec()));
        [
            ("version".into(), b"2".to_vec()),
            ("metadata".into(), metadata.into_bytes()),
        ]
        .into_iter()
        .chain(parts)
        .collect()
    }
}

pub const CHANNELS: [&str; 11] = [
    "D0", "D1", "D2", "D3", "D4", "D5", "D6", "D7", "E", "RS", "R/W",
];

impl Step {
    /// A bit for each of [`CHANNELS`].
    pub fn bits(self) -> u16 {
        u16::from_le_bytes([self.db, self.e | self.rs << 1 | self.rw << 2])
    }

    pub fn levels(self, delimiter: &str) -> String {
        (0..CHANNELS.len())
            .map(|channel| (self.bits() >> channel & 1).to_string())
            .collect::<Vec<_>>()
            .join(delimiter)
    }
}

pub fn gzip(bytes: impl AsRef<[u8]>) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::default());
    encoder.write_all(bytes.as_ref()).unwrap();
    encoder.finish().unwrap()
}

pub fn zip(members: &[(String, Vec<u8>)]) -> Vec<u8> {
    let mut writer = ZipWriter::new(Cursor::new(Vec::new()));
    for (name, bytes) in members {
        writer
            .start_file(name.as_str(), SimpleFileOptions::default())
            .unwrap();
        writer.write_all(bytes).unwrap();
    }
    writer.finish().unwrap().into_inner()
}

pub fn utf16(text: &str) -> Vec<u8> {
    format!("\u{FEFF}{text}")
        .encode_utf16()
        .flat_map(u16::to_le_bytes)
        .collect()
}
