//! Reads the elaborated design out of the program that Icarus compiles.
//!
//! It gives ports, parameters, wiring and edges. It does not show what a branch loads, so a synchronous reset is known
//! only by its name, and is tried at both levels.

use std::collections::HashMap;

use crate::circuit::{
    Constant, ConstantValue, Direction, FileId, Instance, Link, LinkKind, Net, Outline, Range,
    Role, Selection, SourceLocation, Unit, Use,
};
use crate::error::Error;
use crate::frontend::verilog::elaborate::{Attempt, Elaborated, Request};
use crate::project::Sources;
use crate::tools::{Tool, write_file};

const PROGRAM: &str = "lcdsim_elaborated.vvp";
const OPTIONS: &str = "lcdsim_elaborated.f";
const MAX_WIDTH: usize = 128;

pub(crate) fn elaborate(compiler: &Tool, request: &Request) -> Attempt {
    let (folder, top) = (request.sources.folder(), &request.top.name);
    write_file(&folder.join(OPTIONS), "+timescale+1ns/1ps\n")?;
    let call = compiler
        .clone()
        .folder(folder)
        .args(["-c", OPTIONS, "-o", PROGRAM, "-s", top])
        .args(
            request
                .params
                .iter()
                .map(|(name, value)| format!("-P{top}.{name}={value}")),
        )
        .args(request.icarus_arguments());
    let finished = crate::frontend::verilog::icarus_call::compile_with_icarus(
        &call,
        request.sources,
        request.cancellation,
    )?;
    if !finished.status.success() {
        return Ok(Err(finished.stderr + &finished.stdout));
    }
    let program = std::fs::read(folder.join(PROGRAM)).map_err(|error| {
        Error::new(
            format!("Icarus wrote no program: {error}"),
            "run `lcdsim doctor`",
        )
    })?;
    let elaborated = read_program(
        &String::from_utf8_lossy(&program),
        request.sources,
        request.top,
    );
    Ok(elaborated.ok_or_else(|| format!("Icarus's program has no module {top}")))
}

pub(crate) fn read_program(program: &str, sources: &Sources, top: &Outline) -> Option<Elaborated> {
    let names = program
        .lines()
        .skip_while(|line| !line.starts_with(":file_names"))
        .skip(1);
    let files = names
        .map(|line| sources.staged_as(line.trim().trim_matches(['"', ';'])))
        .collect();
    let mut reader = Reader {
        files,
        ..Reader::default()
    };
    program
        .lines()
        .for_each(|line| reader.line(line, top.place).unwrap_or_default());
    reader.finish(&top.name)
}

/// What a label stands for.
enum Driver<'a> {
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
type Root<'a> = ((&'a str, usize), bool);

#[derive(Default)]
struct Reader<'a> {
    files: Vec<Option<FileId>>,
    elaborated: Elaborated,
    /// The unit that each scope belongs to, and the scope's path within it. Tasks and functions have none.
    scopes: HashMap<&'a str, (usize, String)>,
    current: Option<(usize, String)>,
    /// Each net's unit and index, by label, in order.
    nets: Vec<(&'a str, usize, usize)>,
    drivers: HashMap<&'a str, Driver<'a>>,
    /// The labels that an event waits on, and whether for a rise.
    events: HashMap<&'a str, Vec<(&'a str, bool)>>,
    /// The event that the current thread has just waited for.
    waited: Option<&'a str>,
}

impl<'a> Reader<'a> {
    fn place(&self, file: &str, line: &str) -> Option<SourceLocation> {
        Some(SourceLocation {
            file: (*self.files.get(file.parse::<usize>().ok()?)?)?,
            line: line.parse().ok()?,
        })
    }

    /// A line that says nothing of interest gives `None`.
    fn line(&mut self, line: &'a str, fallback: SourceLocation) -> Option<()> {
        let quoted = |index: usize| line.split('"').nth(2 * index + 1);
        let words = |text: &'a str| {
            text.split([' ', ',', '[', ']'])
                .filter(|word| !word.is_empty())
                .collect::<Vec<_>>()
        };
        let all = words(line.split(';').next()?);
        let after_names = || {
            words(
                line.rsplit('"')
                    .next()
                    .unwrap_or_default()
                    .split(';')
                    .next()
                    .unwrap_or_default(),
            )
        };
        if let Some(event) = self.waited.take() {
            self.add_edges(
                event,
                all.get(1).copied().filter(|_| all[0] == "%load/vec4"),
            );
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
                    .push((self.place(file, number)?, quoted(1)?.into()));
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
                let direction = [
                    ("/INPUT", Direction::Input),
                    ("/OUTPUT", Direction::Output),
                    ("/INOUT", Direction::Inout),
                ]
                .into_iter()
                .find(|(name, _)| *name == direction)?
                .1;
                self.elaborated.units[self.current.as_ref()?.0]
                    .nets
                    .push(Net::new(quoted(0)?, Some(direction), None));
            }
            [label, kind, name, ..]
                if (kind.starts_with(".net") || kind.starts_with(".var"))
                    && !kind.contains("real") =>
            {
                let rest = after_names();
                self.drivers.extend(rest.get(2).map(|&of| {
                    (
                        label,
                        Driver::Copy {
                            of,
                            inverted: false,
                        },
                    )
                }));
                let range = Range {
                    left: rest.first()?.parse().ok()?,
                    right: rest.get(1)?.parse().ok()?,
                };
                name.starts_with('"')
                    .then(|| self.net(Some(label), quoted(0)?, range, String::new()))?;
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
                    ".param/real" => line
                        .rsplit_once("value=")
                        .and_then(|(_, real)| real.parse().ok())
                        .map(ConstantValue::Number),
                    _ => u128::from_str_radix(value.split(['<', '>']).nth(1)?, 2)
                        .ok()
                        .map(|number| ConstantValue::Number(number as f64)),
                };
                let (name, place) = (
                    format!("{prefix}{}", quoted(0)?),
                    self.place(file, number).unwrap_or(fallback),
                );
                self.elaborated.units[unit].constants.push(Constant {
                    name,
                    value: value.unwrap_or(ConstantValue::Unknown),
                    settable: local == "0",
                    place,
                });
            }
            [
                label,
                ".functor",
                kind @ ("NOT" | "BUF" | "BUFZ" | "BUFT"),
                _,
                of,
                ..,
            ] => drop(self.drivers.insert(
                label,
                Driver::Copy {
                    of,
                    inverted: kind == "NOT",
                },
            )),
            [label, ".reduce/nor", of] => drop(
                self.drivers
                    .insert(label, Driver::Copy { of, inverted: true }),
            ),
            [label, ".part", of, lowest, _] => drop(self.drivers.insert(
                label,
                Driver::Part {
                    of,
                    lowest: lowest.parse().ok()?,
                },
            )),
            [label, ".concat" | ".concat8", a, b, c, d, ref parts @ ..] => {
                let widths = [a, b, c, d].map(|width| width.parse().unwrap_or(0));
                self.drivers.insert(
                    label,
                    Driver::Joined(widths.into_iter().zip(parts.iter().copied()).collect()),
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

    /// `rest` is `FILE LINE` for a root, and otherwise `FILE LINE DEFINING_FILE DEFINING_LINE IS_CELL PARENT`.
    fn scope(
        &mut self,
        label: &'a str,
        kind: &str,
        name: &str,
        module: &str,
        rest: &[&str],
        fallback: SourceLocation,
    ) {
        let parent = rest
            .get(5)
            .and_then(|parent| self.scopes.get(parent))
            .cloned();
        self.current = match (kind, parent) {
            ("module", parent) => {
                let at = if parent.is_some() {
                    rest.get(2..4)
                } else {
                    rest.get(..2)
                };
                let unit = self.elaborated.units.len();
                self.elaborated.units.push(Unit::new(
                    module,
                    at.and_then(|at| self.place(at[0], at[1]))
                        .unwrap_or(fallback),
                ));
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
        self.scopes
            .extend(self.current.clone().map(|scope| (label, scope)));
    }

    fn net(
        &mut self,
        label: Option<&'a str>,
        name: &str,
        range: Range,
        type_name: String,
    ) -> Option<()> {
        let (unit, prefix) = self.current.as_ref()?;
        let (name, nets) = (
            format!("{prefix}{name}"),
            &mut self.elaborated.units[*unit].nets,
        );
        let index = nets
            .iter()
            .position(|port| port.name == name)
            .unwrap_or_else(|| {
                nets.push(Net::new(name, None, None));
                nets.len() - 1
            });
        nets[index].range = Some(range).filter(|&range| range != Range::single(0));
        nets[index].type_name = type_name;
        self.nets.extend(label.map(|label| (label, *unit, index)));
        Some(())
    }

    fn root(&self, mut label: &'a str, mut offset: usize) -> Root<'a> {
        let mut flipped = false;
        // The bound ends a loop of buffers.
        for _ in 0..64 {
            match self.drivers.get(label) {
                // A constant, such as `C4<z>` or Icarus 13's `c4<z>`, is no net that two others could share.
                Some(Driver::Copy { of, inverted }) if !of.contains('<') => {
                    (label, flipped) = (of, flipped ^ inverted)
                }
                Some(Driver::Part { of, lowest }) => (label, offset) = (of, offset + lowest),
                Some(Driver::Joined(parts)) => {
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
        ((label, offset), flipped)
    }

    /// Each bit of each narrow net of a unit, with its root.
    fn bits(&self, unit: usize) -> Vec<(Selection, Option<Direction>, Root<'a>)> {
        let own = self
            .nets
            .iter()
            .filter(|&&(_, owner, _)| owner == unit)
            .map(|&(label, _, index)| (label, &self.elaborated.units[unit].nets[index]));
        let bits = own
            .filter(|(_, net)| net.width() <= MAX_WIDTH)
            .flat_map(|(label, net)| net.bits().map(move |bit| (label, net.direction, bit)));
        bits.map(|(label, direction, bit)| {
            (
                Selection {
                    name: bit.net,
                    part: bit.index.map(Range::single),
                },
                direction,
                self.root(label, bit.offset),
            )
        })
        .collect()
    }

    /// Of several edges, the one whose signal is loaded first is the reset.
    fn add_edges(&mut self, event: &str, loaded: Option<&'a str>) -> Option<()> {
        let (unit, edges) = (self.current.as_ref()?.0, self.events.get(event)?);
        let (bits, place) = (self.bits(unit), self.elaborated.units[unit].place);
        let usage = |&(label, rises): &(&'a str, bool)| {
            let (root, flipped) = self.root(label, 0);
            let (net, _, (_, inverted)) = bits.iter().find(|(_, _, (other, _))| *other == root)?;
            let is_reset =
                edges.len() > 1 && loaded.is_some_and(|loaded| self.root(loaded, 0).0.0 == root.0);
            let reset = Role::Reset {
                active_high: rises ^ flipped ^ inverted,
                asynchronous: true,
                registers: 1,
            };
            Some(Use {
                net: net.clone(),
                role: if is_reset { reset } else { Role::Clock },
                place,
            })
        };
        let uses: Vec<Use> = edges.iter().filter_map(usage).collect();
        self.elaborated.units[unit].uses.extend(uses);
        Some(())
    }

    /// Links the bits that share a root: from whichever brings it into the unit, to the others.
    fn finish(mut self, top: &str) -> Option<Elaborated> {
        for unit in 0..self.elaborated.units.len() {
            let own = self.bits(unit).into_iter().map(|(bit, direction, root)| {
                (
                    match direction {
                        Some(Direction::Input) => 0,
                        None => 2,
                        _ => 3,
                    },
                    bit,
                    root,
                )
            });
            let of_instances = self.elaborated.units[unit]
                .instances
                .iter()
                .flat_map(|instance| {
                    self.bits(instance.unit)
                        .into_iter()
                        .filter_map(|(bit, direction, root)| {
                            let rank = if direction? == Direction::Input { 4 } else { 1 };
                            Some((
                                rank,
                                Selection {
                                    name: format!("{}.{}", instance.name, bit.name),
                                    ..bit
                                },
                                root,
                            ))
                        })
                });
            let mut bits: Vec<_> = own.chain(of_instances).collect();
            bits.sort_by_key(|(rank, ..)| *rank);
            let mut latest: HashMap<_, Vec<(Selection, bool)>> = HashMap::new();
            for (_, to, (root, inverted)) in bits {
                let earlier = latest.entry(root).or_default();
                let links = earlier.iter().take(4).map(|(from, flipped)| Link {
                    to: to.clone(),
                    from: from.clone(),
                    inverted: inverted ^ flipped,
                    kind: LinkKind::Wire,
                });
                self.elaborated.units[unit].links.extend(links);
                earlier.push((to, inverted));
            }
        }
        self.elaborated
            .units
            .first()
            .is_some_and(|first| first.name == top)
            .then_some(self.elaborated)
    }
}
