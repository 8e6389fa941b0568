//! The signals of an HDL LCD that are compared with the model.

use std::str::FromStr;

use crate::check::Probe;
use crate::circuit::{ConstantValue, Design, Language, Net, Selection};
use crate::error::Error;
use crate::infer::Plan;
use crate::model::{Bus, Frequency, Level, Profile, Setup, Time};

const DDRAM_CELLS: usize = 80;
const CGRAM_CELLS: usize = 64;
const FAULT_COUNTS: usize = 9;

/// `--probe ac=PATH` or `--probe ddram=PATH`.
#[derive(Clone, Debug)]
pub(crate) enum ProbeFlag {
    Ac(String),
    Ddram(String),
}

impl FromStr for ProbeFlag {
    type Err = String;
    fn from_str(text: &str) -> Result<Self, String> {
        if let Some((what, path)) = text.split_once('=') {
            let path = path.trim().to_owned();
            match what.trim().to_lowercase().as_str() {
                "ac" if !path.is_empty() => return Ok(Self::Ac(path)),
                "ddram" if !path.is_empty() => return Ok(Self::Ddram(path)),
                _ => {}
            }
        }
        Err("write ac=PATH or ddram=PATH, as in ddram=u_lcd.ram".into())
    }
}

/// The paths of the probed signals, relative to the top.
#[derive(Debug, Default)]
pub(crate) struct Probes {
    ac: Option<String>,
    /// The path of each cell, row after row. Empty if DDRAM is not probed.
    ddram: Vec<String>,
    /// The instance, if it is the bundled LCD, which has more to compare.
    pub bundled: Option<String>,
}

impl Probes {
    /// What the flags name or, with none, the bundled LCD if the plan has one. `design` is the
    /// design as it is compiled.
    pub(crate) fn find(
        plan: &Plan,
        design: &Design,
        flags: &[ProbeFlag],
    ) -> Result<Option<Self>, Error> {
        if flags.is_empty() {
            return match &plan.wiring.hdl_lcds[..] {
                [] => Ok(None),
                [lcd] => Ok(Some(Self::of_bundled(&lcd.path))),
                several => Err(Error::new(
                    format!(
                        "the design has several LCDs: {}",
                        crate::error::list(several.iter().map(|lcd| &lcd.path))
                    ),
                    "choose one with --pin and --probe",
                )),
            };
        }
        if plan.mixed.is_some() {
            return Err(Error::new(
                "--probe does not reach into a design that mixes Verilog and VHDL",
                "leave --probe out",
            ));
        } else if design.language == Language::Vhdl {
            return Err(Error::new(
                "GHDL cannot reach the signals that --probe names",
                "leave --probe out",
            ));
        }
        let nets = nets_under(design, 0, "");
        let nets: Vec<_> = nets.iter().collect();
        let mut probes = Self::default();
        for flag in flags {
            let (ProbeFlag::Ac(path) | ProbeFlag::Ddram(path)) = flag;
            let (net, _) = Selection::whole(path).resolve(&nets, "a signal of the design")?;
            match flag {
                ProbeFlag::Ac(_) => probes.ac = Some(address_counter(net)?),
                ProbeFlag::Ddram(_) => probes.ddram = cells(net)?,
            }
        }
        Ok(Some(probes))
    }

    fn of_bundled(path: &str) -> Self {
        let ddram = (0..DDRAM_CELLS)
            .map(|cell| format!("{path}.ddram[{cell}]"))
            .collect();
        Self {
            ac: Some(format!("{path}.ac")),
            ddram,
            bundled: Some(path.to_owned()),
        }
    }

    /// The path and width of each part of an `S` message, from the left. A spare bit may come
    /// before them.
    pub(crate) fn fields(&self) -> Vec<(String, usize)> {
        let mut fields: Vec<_> = self
            .ac
            .iter()
            .chain(&self.ddram)
            .map(|path| (path.clone(), 8))
            .collect();
        if let Some(lcd) = &self.bundled {
            fields.extend((0..CGRAM_CELLS).map(|cell| (format!("{lcd}.cgram[{cell}]"), 8)));
            fields.extend((0..FAULT_COUNTS).map(|rule| (format!("{lcd}.fault_count[{rule}]"), 32)));
            fields.extend([
                (format!("{lcd}.step_count"), 32),
                (format!("{lcd}.busy"), 1),
            ]);
        }
        fields
    }

    /// `None` until the bundled LCD has taken its first step, and for a message that is too short.
    pub(crate) fn decode(&self, levels: &[Level]) -> Option<Probe> {
        let probed_bits = 8 * (usize::from(self.ac.is_some()) + self.ddram.len());
        let extra_bits = match self.bundled {
            Some(_) => 8 * CGRAM_CELLS + 32 * (FAULT_COUNTS + 1) + 1,
            None => 0,
        };
        let start = levels.len().checked_sub(probed_bits + extra_bits)?;
        let (probed, extra) = levels[start..].split_at(probed_bits);

        let mut probe = Probe::default();
        let mut bytes = probed.chunks(8).map(byte);
        if self.ac.is_some() {
            probe.ac = bytes.next();
        }
        if !self.ddram.is_empty() {
            probe.ddram = Some(bytes.collect());
        }
        if let Some((busy, extra)) = extra.split_last() {
            let (cgram, counts) = extra.split_at(8 * CGRAM_CELLS);
            let counts: Vec<_> = counts.chunks(32).map(count).collect();
            let [faults @ .., steps] = <[u32; FAULT_COUNTS + 1]>::try_from(counts).ok()?;
            if steps == 0 {
                return None;
            }
            probe.cgram = Some(cgram.chunks(8).map(byte).collect());
            probe.busy = Some(*busy);
            probe.fault_counts = Some(faults);
        }
        Some(probe)
    }
}

/// The LCD that the bundled model's parameters describe, or the default if the design has none.
pub(crate) fn setup_of_hdl_lcd(plan: &Plan) -> Result<Setup, Error> {
    let mut setup = Setup::default();
    let [lcd] = &plan.wiring.hdl_lcds[..] else {
        return Ok(setup);
    };
    for constant in &plan.design.units[lcd.unit].constants {
        let refuse = |why: String| {
            Error::new(
                format!("{} of `{}` is not valid", constant.name, lcd.path),
                why,
            )
        };
        match (constant.name.to_uppercase().as_str(), &constant.value) {
            ("PROFILE", ConstantValue::Text(name)) => {
                setup.profile =
                    Profile::builtin(name).map_err(|error| refuse(error.to_string()))?;
            }
            ("OSC_HZ", ConstantValue::Number(hz)) => {
                setup.oscillator = Frequency::from_hz(*hz as u64)
                    .ok_or_else(|| refuse("give hertz, such as 270000".into()))?;
            }
            ("POWERED_FOR_US", ConstantValue::Number(us)) => {
                setup.powered_for = Time::from_us(*us as u64)
            }
            _ => {}
        }
    }
    Ok(setup)
}

/// The byte whose levels these are, leftmost bit first.
pub(crate) fn byte(levels: &[Level]) -> Bus {
    let mut bus = Bus::FLOATING;
    for (line, level) in (0..8).rev().zip(levels) {
        bus = bus.with(line, *level);
    }
    bus
}

fn count(levels: &[Level]) -> u32 {
    let mut count = 0;
    for level in levels {
        count = count << 1 | u32::from(*level == Level::High);
    }
    count
}

/// The nets of a unit and of every instance below it, named by their paths after `prefix`.
pub(crate) fn nets_under(design: &Design, unit: usize, prefix: &str) -> Vec<Net> {
    let unit = &design.units[unit];
    let own = unit.nets.iter().map(|net| Net {
        name: format!("{prefix}{}", net.name),
        ..net.clone()
    });
    let inner = unit
        .instances
        .iter()
        .flat_map(|child| nets_under(design, child.unit, &format!("{prefix}{}.", child.name)));
    own.chain(inner).collect()
}

fn address_counter(net: &Net) -> Result<String, Error> {
    if net.type_name.is_empty() && net.width() >= 7 {
        return Ok(net.name.clone());
    }
    Err(Error::new(
        format!("`{}` cannot hold the address counter", net.name),
        "name a vector of 7 bits or more",
    ))
}

/// The 80 cells of a memory, row after row.
fn cells(net: &Net) -> Result<Vec<String>, Error> {
    let words = word_indices(net, 128).unwrap_or_default();
    let wanted: Vec<_> = match words.len() {
        DDRAM_CELLS => words.iter().collect(),
        104 | 128 => words[..40].iter().chain(&words[0x40..0x68]).collect(),
        _ => {
            return Err(Error::new(
                format!("`{}` is not a memory of 80, 104 or 128 bytes", net.name),
                "name an array such as `reg [7:0] ddram [0:79]`",
            ));
        }
    };
    Ok(wanted
        .into_iter()
        .map(|indices| format!("{}{indices}", net.name))
        .collect())
}

/// The indices of each word of a Verilog array, such as `[1][39]`, lowest first. `None` if
/// it has more than `max_words`.
pub(crate) fn word_indices(net: &Net, max_words: usize) -> Option<Vec<String>> {
    let mut words = vec![String::new()];
    for dimension in net.type_name.split_terminator(']') {
        let (left, right) = dimension.strip_prefix('[')?.split_once(':')?;
        let (left, right): (i64, i64) = (left.parse().ok()?, right.parse().ok()?);
        let indices = |word: String| {
            (left.min(right)..=left.max(right)).map(move |index| format!("{word}[{index}]"))
        };
        words = words
            .into_iter()
            .flat_map(indices)
            .take(max_words + 1)
            .collect();
    }
    (words.len() <= max_words).then_some(words)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::circuit::Range;

    fn memory(dimensions: &str) -> Net {
        Net {
            type_name: dimensions.into(),
            ..Net::new("ram", None, Some(Range::of_width(8)))
        }
    }

    #[test]
    fn the_second_row_starts_where_the_memorys_size_says() {
        for (dimensions, start) in [
            ("[0:79]", "ram[40]"),
            ("[127:0]", "ram[64]"),
            ("[0:103]", "ram[64]"),
            ("[0:1][0:39]", "ram[1][0]"),
        ] {
            let cells = cells(&memory(dimensions)).unwrap();
            assert_eq!((cells.len(), cells[40].as_str()), (80, start));
        }
        for dimensions in ["", "[0:31]", "[0:999999999999]"] {
            assert!(cells(&memory(dimensions)).is_err());
        }
    }
}
