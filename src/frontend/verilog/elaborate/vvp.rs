//! Reads the elaborated design out of the program that Icarus compiles.
//!
//! The program gives ports, parameters, wiring and edges. It does not show what a branch loads, so
//! a synchronous reset is known only by its name, and is tried at both levels.

use std::collections::HashMap;

use super::request::Elaborated;
use super::vvp_dependencies::{NamedLabel, dependencies};
use crate::circuit::{
    ClockEdge, ClockedProcess, Constant, ConstantValue, Direction, Driver, DriverKind, FileId,
    Instance, Net, ProcessStyle, Range, Selection, SourceLocation, Unit, UnitOutline,
};
use crate::project::Sources;

/// No wider net is a clock, a reset or a connector.
const MAX_WIDTH: usize = 128;

pub(crate) fn read_program(
    program: &str,
    sources: &Sources,
    top: &UnitOutline,
) -> Option<Elaborated> {
    let names = program
        .lines()
        .skip_while(|line| !line.starts_with(":file_names"))
        .skip(1);
    let files = names
        .map(|line| sources.staged_as(line.trim().trim_matches(['"', ';'])))
        .collect();
    let mut reader = VvpReader {
        files,
        ..VvpReader::default()
    };
    for line in program.lines() {
        reader.line(line, top.location);
    }
    reader.add_dependencies(program)?;
    reader.finish(&top.name)
}

/// What a label stands for.
enum LabelSource<'a> {
    Copy {
        of: &'a str,
        inverted: bool,
    },
    Part {
        of: &'a str,
        lowest: usize,
    },
    /// Widths and labels, from the right.
    Joined(Vec<(usize, &'a str)>),
}

/// One bit of a label that nothing simple drives, and whether it is inverted.
#[derive(Clone, Copy)]
struct RootBit<'a> {
    label: &'a str,
    offset: usize,
    inverted: bool,
}

struct LabelledNet<'a> {
    label: &'a str,
    unit: usize,
    /// An index into the unit's nets.
    index: usize,
}

/// One bit of a net, with the root that it follows.
struct TracedBit<'a> {
    selection: Selection,
    direction: Option<Direction>,
    root: RootBit<'a>,
}

#[derive(Default)]
struct VvpReader<'a> {
    files: Vec<Option<FileId>>,
    elaborated: Elaborated,
    /// The unit that each scope belongs to, and the scope's path within it. Tasks and functions
    /// have none.
    scopes: HashMap<&'a str, (usize, String)>,
    current: Option<(usize, String)>,
    nets: Vec<LabelledNet<'a>>,
    drivers: HashMap<&'a str, LabelSource<'a>>,
    /// The labels that an event waits on, and whether for a rise.
    events: HashMap<&'a str, Vec<(&'a str, bool)>>,
    /// The event that the current thread has just waited for.
    waited: Option<&'a str>,
}

impl<'a> VvpReader<'a> {
    fn location(&self, file: &str, line: &str) -> Option<SourceLocation> {
        Some(SourceLocation {
            file: (*self.files.get(file.parse::<usize>().ok()?)?)?,
            line: line.parse().ok()?,
        })
    }

    /// A line that says nothing of interest gives `None`.
    fn line(&mut self, line: &'a str, fallback: SourceLocation) -> Option<()> {
        let quoted = |index: usize| line.split('"').nth(2 * index + 1);
        let all = words(line);
        let after_names = || words(line.rsplit('"').next().unwrap_or_default());
        if let Some(event) = self.waited.take() {
            let loaded = match all[..] {
                ["%load/vec4", label, ..] => Some(label),
                _ => None,
            };
            self.add_process(event, loaded);
        }
        match all[..] {
            [".scope", label] => self.current = self.scopes.get(label).cloned(),
            ["%wait", event] => self.waited = Some(event),
            [
                "%vpi_call" | "%vpi_call/w",
                file,
                number,
                "\"$readmemh\"" | "\"$readmemb\"",
                name,
                ..,
            ] if name.starts_with('"') => {
                self.elaborated
                    .memories
                    .push((self.location(file, number)?, quoted(1)?.into()));
            }
            [label, ".scope", kind, ..] => self.scope(
                label,
                kind,
                quoted(0)?,
                quoted(1)?,
                &after_names(),
                fallback,
            ),
            [".port_info", _, direction, ..] => {
                let direction = match direction {
                    "/INPUT" => Direction::Input,
                    "/OUTPUT" => Direction::Output,
                    "/INOUT" => Direction::Inout,
                    _ => return None,
                };
                self.elaborated.units[self.current.as_ref()?.0]
                    .nets
                    .push(Net::new(quoted(0)?, Some(direction), None));
            }
            [label, kind, name, ..]
                if (kind.starts_with(".net") || kind.starts_with(".var"))
                    && !kind.contains("real") =>
            {
                let rest = after_names();
                if let Some(&of) = rest.get(2) {
                    self.drivers.insert(
                        label,
                        LabelSource::Copy {
                            of,
                            inverted: false,
                        },
                    );
                }
                let range = Range {
                    left: rest.first()?.parse().ok()?,
                    right: rest.get(1)?.parse().ok()?,
                };
                if name.starts_with('"') {
                    self.net(Some(label), quoted(0)?, range, String::new());
                }
            }
            [_, ".array", ..] => {
                let bounds: Vec<i64> = after_names()
                    .iter()
                    .map_while(|bound| bound.parse().ok())
                    .collect();
                let [last, first, left, right] = bounds[..] else {
                    return None;
                };
                self.net(
                    None,
                    quoted(0)?,
                    Range { left, right },
                    format!("[{first}:{last}]"),
                );
            }
            [_, kind, _, local, file, number, value, ..] if kind.starts_with(".param") => {
                let (unit, prefix) = self.current.clone()?;
                let value = match kind {
                    ".param/str" => quoted(1).map(|text| ConstantValue::Text(text.into())),
                    ".param/real" => real_value(line).map(ConstantValue::Number),
                    _ => u128::from_str_radix(value.split(['<', '>']).nth(1)?, 2)
                        .ok()
                        .map(|number| ConstantValue::Number(number as f64)),
                };
                let name = format!("{prefix}{}", quoted(0)?);
                let location = self.location(file, number).unwrap_or(fallback);
                self.elaborated.units[unit].constants.push(Constant {
                    name,
                    value: value.unwrap_or(ConstantValue::Unknown),
                    settable: local == "0",
                    location,
                });
            }
            [
                label,
                ".functor",
                kind @ ("NOT" | "BUF" | "BUFZ" | "BUFT"),
                _,
                of,
                ..,
            ] => {
                let inverted = kind == "NOT";
                self.drivers
                    .insert(label, LabelSource::Copy { of, inverted });
            }
            [label, ".reduce/nor", of] => {
                self.drivers
                    .insert(label, LabelSource::Copy { of, inverted: true });
            }
            [label, ".part", of, lowest, _] => {
                let lowest = lowest.parse().ok()?;
                self.drivers.insert(label, LabelSource::Part { of, lowest });
            }
            [label, ".concat" | ".concat8", a, b, c, d, ref parts @ ..] => {
                let widths = [a, b, c, d].map(|width| width.parse().unwrap_or(0));
                self.drivers.insert(
                    label,
                    LabelSource::Joined(widths.into_iter().zip(parts.iter().copied()).collect()),
                );
            }
            [
                label,
                ".event",
                edge @ ("posedge" | "negedge"),
                ref signals @ ..,
            ] => {
                self.events
                    .entry(label.split('/').next()?)
                    .or_default()
                    .extend(signals.iter().map(|&signal| (signal, edge == "posedge")));
            }
            _ => {}
        }
        Some(())
    }

    /// `rest` is `FILE LINE` for a root, and otherwise `FILE LINE DEFINING_FILE DEFINING_LINE
    /// IS_CELL PARENT`.
    fn scope(
        &mut self,
        label: &'a str,
        kind: &str,
        name: &str,
        module: &str,
        rest: &[&str],
        fallback: SourceLocation,
    ) {
        let parent = match rest.get(5) {
            Some(parent) => self.scopes.get(parent).cloned(),
            None => None,
        };
        self.current = match (kind, parent) {
            ("module", parent) => {
                let at = if parent.is_some() {
                    rest.get(2..4)
                } else {
                    rest.get(..2)
                };
                let unit = self.elaborated.units.len();
                let location = match at {
                    Some(at) => self.location(at[0], at[1]),
                    None => None,
                };
                self.elaborated
                    .units
                    .push(Unit::new(module, location.unwrap_or(fallback)));
                if let Some((parent, prefix)) = parent {
                    self.elaborated.units[parent].instances.push(Instance {
                        name: format!("{prefix}{name}"),
                        unit,
                    });
                }
                Some((unit, String::new()))
            }
            ("generate" | "begin", Some((unit, prefix))) => {
                Some((unit, format!("{prefix}{name}.")))
            }
            _ => None,
        };
        if let Some(scope) = &self.current {
            self.scopes.insert(label, scope.clone());
        }
    }

    fn net(
        &mut self,
        label: Option<&'a str>,
        name: &str,
        range: Range,
        type_name: String,
    ) -> Option<()> {
        let (unit, prefix) = self.current.as_ref()?;
        let name = format!("{prefix}{name}");
        let nets = &mut self.elaborated.units[*unit].nets;
        let index = nets
            .iter()
            .position(|port| port.name == name)
            .unwrap_or(nets.len());
        if index == nets.len() {
            nets.push(Net::new(name, None, None));
        }
        nets[index].range = if range == Range::single(0) {
            None
        } else {
            Some(range)
        };
        nets[index].type_name = type_name;
        if let Some(label) = label {
            self.nets.push(LabelledNet {
                label,
                unit: *unit,
                index,
            });
        }
        Some(())
    }

    fn root(&self, mut label: &'a str, mut offset: usize) -> RootBit<'a> {
        let mut flipped = false;
        // The bound ends a loop of buffers.
        for _ in 0..64 {
            match self.drivers.get(label) {
                // A constant, such as `C4<z>` or Icarus 13's `c4<z>`, is no net that two others
                // could share.
                Some(LabelSource::Copy { of, inverted }) if !of.contains('<') => {
                    (label, flipped) = (of, flipped ^ inverted)
                }
                Some(LabelSource::Part { of, lowest }) => (label, offset) = (of, offset + lowest),
                Some(LabelSource::Joined(parts)) => {
                    for &(width, part) in parts {
                        label = part;
                        let Some(higher) = offset.checked_sub(width) else {
                            break;
                        };
                        offset = higher;
                    }
                }
                _ => break,
            }
        }
        RootBit {
            label,
            offset,
            inverted: flipped,
        }
    }

    /// Each bit of each narrow net of a unit, with its root.
    fn bits(&self, unit: usize) -> Vec<TracedBit<'a>> {
        let mut bits = Vec::new();
        for labelled in self.nets.iter().filter(|net| net.unit == unit) {
            let net = &self.elaborated.units[unit].nets[labelled.index];
            if net.width() > MAX_WIDTH {
                continue;
            }
            for bit in net.bits() {
                bits.push(TracedBit {
                    selection: Selection {
                        name: bit.net,
                        part: bit.index.map(Range::single),
                    },
                    direction: net.direction,
                    root: self.root(labelled.label, bit.offset),
                });
            }
        }
        bits
    }

    /// Adds the process that waits for `event`. `loaded` is the label that the process reads first.
    /// The program has no line numbers for statements, so the location is the unit's.
    fn add_process(&mut self, event: &str, loaded: Option<&'a str>) {
        let (Some(&(unit, _)), Some(events)) = (self.current.as_ref(), self.events.get(event))
        else {
            return;
        };
        let bits = self.bits(unit);
        let mut edges = Vec::new();
        for &(label, rises) in events {
            let root = self.root(label, 0);
            let bit = bits
                .iter()
                .find(|bit| bit.root.label == root.label && bit.root.offset == root.offset);
            edges.push(ClockEdge {
                net: bit.map(|bit| bit.selection.clone()),
                rising: bit.map(|bit| rises ^ root.inverted ^ bit.root.inverted),
                is_tested: loaded.is_some_and(|loaded| self.root(loaded, 0).label == root.label),
                location: self.elaborated.units[unit].location,
            });
        }
        self.elaborated.units[unit].processes.push(ClockedProcess {
            style: ProcessStyle::SensitivityListOnly,
            edges,
            branches: Vec::new(),
        });
    }

    /// The bits of a unit and of its instances' ports. A bit that brings a value into the unit
    /// comes before the bits that take it.
    fn bits_in_flow_order(&self, unit: usize) -> Vec<TracedBit<'a>> {
        let mut ranked = Vec::new();
        for bit in self.bits(unit) {
            let rank = match bit.direction {
                Some(Direction::Input) => 0,
                None => 2,
                Some(_) => 3,
            };
            ranked.push((rank, bit));
        }
        for instance in &self.elaborated.units[unit].instances {
            for mut bit in self.bits(instance.unit) {
                let rank = match bit.direction {
                    Some(Direction::Input) => 4,
                    Some(_) => 1,
                    None => continue,
                };
                bit.selection.name = format!("{}.{}", instance.name, bit.selection.name);
                ranked.push((rank, bit));
            }
        }
        ranked.sort_by_key(|(rank, _)| *rank);
        ranked.into_iter().map(|(_, bit)| bit).collect()
    }

    /// Labels belong to the whole program, so the top holds all the dependencies, and names the
    /// other units' nets by their paths.
    fn add_dependencies(&mut self, program: &str) -> Option<()> {
        let units = &self.elaborated.units;
        let mut paths = vec![String::new(); units.len()];
        for (parent, unit) in units.iter().enumerate() {
            for instance in &unit.instances {
                paths[instance.unit] = format!("{}{}.", paths[parent], instance.name);
            }
        }
        let mut named = Vec::new();
        for labelled in &self.nets {
            let net = &units[labelled.unit].nets[labelled.index];
            named.push(NamedLabel {
                label: labelled.label,
                path: format!("{}{}", paths[labelled.unit], net.name),
                net,
                is_top_input: labelled.unit == 0 && net.direction == Some(Direction::Input),
            });
        }
        let mut locations = HashMap::new();
        for (&scope, (unit, _)) in &self.scopes {
            locations.insert(scope, units[*unit].location);
        }
        let found = dependencies(program, &named, &locations, units.first()?.location);
        self.elaborated.units[0].dependencies = found;
        Some(())
    }

    /// Connects the bits that share a root: from whichever brings it into the unit, to the others.
    fn finish(mut self, top: &str) -> Option<Elaborated> {
        if self.elaborated.units.first()?.name != top {
            return None;
        }
        for index in 0..self.elaborated.units.len() {
            let bits = self.bits_in_flow_order(index);
            let unit = &mut self.elaborated.units[index];
            let mut by_root: HashMap<_, Vec<TracedBit>> = HashMap::new();
            for to in bits {
                let earlier = by_root.entry((to.root.label, to.root.offset)).or_default();
                for from in earlier.iter().take(4) {
                    unit.drivers.push(Driver {
                        to: to.selection.clone(),
                        from: from.selection.clone(),
                        inverted: to.root.inverted ^ from.root.inverted,
                        kind: DriverKind::Wire,
                        location: unit.location,
                    });
                }
                earlier.push(to);
            }
        }
        Some(self.elaborated)
    }
}

/// The words of a statement, up to its `;`.
fn words(text: &str) -> Vec<&str> {
    let statement = text.split(';').next().unwrap_or_default();
    statement
        .split([' ', ',', '[', ']'])
        .filter(|word| !word.is_empty())
        .collect()
}

/// A real parameter's value, which the comment on its line gives in decimal.
fn real_value(line: &str) -> Option<f64> {
    line.rsplit_once("value=")?.1.parse().ok()
}
