//! What each gate means in Verilog. Only the gates that reach an LCD pin are looked at.

use std::collections::HashMap;

use super::dump::{Gate, Netlist};

/// Verilator has two states, so each gate becomes up to two signals.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Rail {
    Level,
    /// The bits that are X or Z. It follows them through choices, slices and registers, and not through arithmetic.
    Undefined,
}

pub(crate) struct Signal {
    pub width: usize,
    /// A literal: its value at power-on, if it turns out to keep one.
    pub start: String,
    pub driver: Driver,
    /// The signals that it follows with no clock edge between.
    pub reads: Vec<usize>,
}

pub(crate) enum Driver {
    Logic(String),
    /// `reset` is an asynchronous one and the value that it loads.
    Register {
        edge: String,
        data: String,
        reset: Option<(String, String)>,
    },
}

/// A gate that has no faithful translation.
pub(crate) struct Refusal {
    pub origin: String,
    pub what: String,
}

pub(crate) struct Translator<'a> {
    netlist: &'a Netlist,
    /// The Verilog names of the top's inputs.
    inputs: &'a [String],
    /// The inouts that the LCD drives too: the gate behind each, and its name.
    shared: &'a [(usize, String)],
    /// A latch is a plain loop of gates, whose first value is on the signal that it feeds.
    starts: HashMap<usize, usize>,
    wanted: Vec<(usize, Rail)>,
    numbers: HashMap<(usize, Rail), usize>,
    reads: Vec<usize>,
}

/// Gates that compute with all their inputs, `A` and `B`. `W` is the width of the result.
const OPERATORS: [(&str, &str); 41] = [
    ("and", "A & B"),
    ("or", "A | B"),
    ("xor", "A ^ B"),
    ("nand", "~(A & B)"),
    ("nor", "~(A | B)"),
    ("xnor", "~(A ^ B)"),
    ("not", "~A"),
    ("neg", "-A"),
    ("abs", "$signed(A) < 0 ? -A : A"),
    ("add", "A + B"),
    ("sub", "A - B"),
    ("umul", "A * B"),
    ("smul", "$signed(A) * $signed(B)"),
    ("udiv", "A / B"),
    ("sdiv", "$signed(A) / $signed(B)"),
    ("umod", "A % B"),
    ("srem", "$signed(A) % $signed(B)"),
    (
        "smod",
        "$signed(A) % $signed(B) + \
         ($signed(A) % $signed(B) != 0 && ($signed(A) < 0) != ($signed(B) < 0) ? $signed(B) : 0)",
    ),
    ("umin", "A < B ? A : B"),
    ("umax", "A < B ? B : A"),
    ("smin", "$signed(A) < $signed(B) ? A : B"),
    ("smax", "$signed(A) < $signed(B) ? B : A"),
    ("lsl", "A << B"),
    ("lsr", "A >> B"),
    ("asr", "$signed(A) >>> B"),
    ("rol", "A << B % W | A >> W - B % W"),
    ("ror", "A >> B % W | A << W - B % W"),
    ("eq", "A == B"),
    ("ne", "A != B"),
    ("ult", "A < B"),
    ("ule", "A <= B"),
    ("ugt", "A > B"),
    ("uge", "A >= B"),
    ("slt", "$signed(A) < $signed(B)"),
    ("sle", "$signed(A) <= $signed(B)"),
    ("sgt", "$signed(A) > $signed(B)"),
    ("sge", "$signed(A) >= $signed(B)"),
    ("red_and", "&A"),
    ("red_or", "|A"),
    ("red_xor", "^A"),
    ("enable", "A"),
];

pub(crate) fn name(signal: usize) -> String {
    format!("lcdsim_{signal}")
}

impl<'a> Translator<'a> {
    pub(crate) fn new(
        netlist: &'a Netlist,
        inputs: &'a [String],
        shared: &'a [(usize, String)],
    ) -> Self {
        let starts = netlist
            .gates
            .iter()
            .filter_map(|gate| match gate.inputs[..] {
                [value, start] if gate.is_copy() => Some((netlist.source(value), start)),
                _ => None,
            });
        let starts = starts.collect();
        Self {
            netlist,
            inputs,
            shared,
            starts,
            wanted: Vec::new(),
            numbers: HashMap::new(),
            reads: Vec::new(),
        }
    }

    /// The name of a gate's signal, which [`Self::signals`] will then hold.
    pub(crate) fn read(&mut self, gate: usize, rail: Rail) -> String {
        let key = (self.netlist.source(gate), rail);
        let number = *self.numbers.entry(key).or_insert_with(|| {
            self.wanted.push(key);
            self.wanted.len() - 1
        });
        self.reads.push(number);
        name(number)
    }

    /// Every signal that was read, and all that those depend on.
    pub(crate) fn signals(mut self) -> Result<Vec<Signal>, Refusal> {
        let mut signals = Vec::new();
        while let Some(&(number, rail)) = self.wanted.get(signals.len()) {
            let gate = &self.netlist.gates[number];
            self.reads.clear();
            let driver = self.driver(number, rail).ok_or_else(|| refusal(gate))?;
            let start = match (gate.kind.as_str(), &gate.inputs[..]) {
                ("idff" | "iadff" | "memory_init", [.., start]) => Some(start),
                _ => self.starts.get(&number),
            };
            let start = start
                .map_or(Some("0".into()), |&start| self.literal(start, rail))
                .ok_or_else(|| refusal(gate))?;
            let reads = if matches!(driver, Driver::Logic(_)) {
                self.reads.clone()
            } else {
                Vec::new()
            };
            signals.push(Signal {
                width: gate.width,
                start,
                driver,
                reads,
            });
        }
        Ok(signals)
    }

    fn literal(&self, gate: usize, rail: Rail) -> Option<String> {
        let bits = self.netlist.constant(gate)?;
        let is_one = |bit: &Option<bool>| {
            if rail == Rail::Level {
                *bit == Some(true)
            } else {
                bit.is_none()
            }
        };
        let digits: String = bits
            .iter()
            .rev()
            .map(|bit| if is_one(bit) { '1' } else { '0' })
            .collect();
        Some(format!("{}'b{digits}", bits.len()))
    }

    fn driver(&mut self, number: usize, rail: Rail) -> Option<Driver> {
        let gate = Some(&self.netlist.gates[number]).filter(|gate| gate.width > 0)?;
        Some(match (gate.kind.as_str(), gate.output, &gate.inputs[..]) {
            ("dff" | "idff", _, &[edge, data, ..]) => Driver::Register {
                edge: self.edge(edge)?,
                data: self.read(data, rail),
                reset: None,
            },
            ("adff" | "iadff", _, &[edge, data, reset, value, ..]) => {
                // Verilog would not follow a value that changed during the reset.
                let reset = Some((self.read(reset, Rail::Level), self.literal(value, rail)?));
                Driver::Register {
                    edge: self.edge(edge)?,
                    data: self.read(data, rail),
                    reset,
                }
            }
            ("memory" | "memory_init", _, &[last_port, ..]) => {
                let writes = self
                    .ports_before(last_port)
                    .map(|port| &self.netlist.gates[port]);
                let edges = writes
                    .filter(|port| port.kind == "mem_wr_sync")
                    .map(|port| port.inputs.get(2).copied());
                let edges: Vec<usize> = edges.collect::<Option<_>>()?;
                let mut edges: Vec<String> = edges
                    .into_iter()
                    .map(|edge| self.edge(edge))
                    .collect::<Option<_>>()?;
                edges.dedup();
                match &edges[..] {
                    [] => Driver::Logic(self.literal(*gate.inputs.get(1)?, rail)?),
                    [edge] => Driver::Register {
                        edge: edge.clone(),
                        data: self.read(last_port, rail),
                        reset: None,
                    },
                    _ => return None,
                }
            }
            ("mem_rd_sync", 1, &[memory, address, edge, enable]) => {
                let (word, own) = (
                    self.word(memory, address, gate.width, rail),
                    self.read(number, rail),
                );
                let data = format!("{} ? {word} : {own}", self.read(enable, Rail::Level));
                Driver::Register {
                    edge: self.edge(edge)?,
                    data,
                    reset: None,
                }
            }
            _ => Driver::Logic(
                self.literal(number, rail)
                    .or_else(|| self.logic(number, rail))?,
            ),
        })
    }

    fn logic(&mut self, number: usize, rail: Rail) -> Option<String> {
        let Gate {
            kind,
            output,
            width,
            parameters,
            inputs,
            ..
        } = &self.netlist.gates[number];
        let defined = |level: String| {
            if rail == Rail::Level {
                level
            } else {
                "0".into()
            }
        };
        Some(match (kind.as_str(), output, &inputs[..]) {
            ("input", ..) => defined(self.inputs.get(*output)?.clone()),
            ("inout" | "iinout", 0, &[own, ..]) => match self.outer_port(number + 1) {
                Some(port) => defined(port),
                None if self.shared.is_empty() => self.read(own, rail),
                None => return None,
            },
            // GHDL has lost the bus's driver on its way through a component.
            ("inout" | "iinout", 1, &[value, ..])
                if self.netlist.gates[value].kind == "const_Z"
                    && self.outer_port(number).is_some() =>
            {
                return None;
            }
            ("inout" | "iinout", 1, &[value, ..])
            | ("mem_rd" | "mem_rd_sync", 0, &[value, ..])
            | ("utrunc" | "strunc" | "uextend", _, &[value]) => self.read(value, rail),
            ("sextend", _, &[value]) => format!("$signed({})", self.read(value, rail)),
            ("extract", _, &[value]) => format!(
                "{}[{} +: {width}]",
                self.read(value, rail),
                parameters.first()?
            ),
            ("concat2" | "concat3" | "concat4" | "concatn", ..) => {
                let parts = inputs
                    .iter()
                    .filter(|&&part| self.netlist.gates[part].width > 0);
                let parts: Vec<usize> = parts.copied().collect();
                format!(
                    "{{{}}}",
                    parts
                        .iter()
                        .map(|&part| self.read(part, rail))
                        .collect::<Vec<_>>()
                        .join(", ")
                )
            }
            ("mux2" | "mux4", _, &[select, first, ref others @ ..]) => self.choice(
                select,
                |select, place| format!("{select} == {}", place + 1),
                others,
                first,
                rail,
            ),
            ("pmux", _, &[select, otherwise, ref cases @ ..]) => self.choice(
                select,
                |select, place| format!("{select}[{place}]"),
                cases,
                otherwise,
                rail,
            ),
            ("tri", _, &[enable, value]) => {
                let released = if rail == Rail::Level { "'0" } else { "'1" };
                format!(
                    "{} ? {} : {released}",
                    self.read(enable, Rail::Level),
                    self.read(value, rail)
                )
            }
            ("mem_rd", 1, &[port, address]) => {
                let memory = self.ports_before(port).last()?;
                self.word(memory, address, *width, rail)
            }
            ("bmux", _, &[words, index]) => self.word(words, index, *width, rail),
            ("dlatch", _, &[data, enable]) => {
                let enable = self.read(enable, Rail::Level);
                format!(
                    "{enable} ? {} : {}",
                    self.read(data, rail),
                    self.read(number, rail)
                )
            }
            ("mem_wr_sync", _, &[memory, address, _, enable, data]) => {
                let size = self.netlist.gates[data].width;
                let [address, enable] =
                    [address, enable].map(|control| self.read(control, Rail::Level));
                let [memory, data] = [memory, data].map(|value| self.read(value, rail));
                let shift = format!("{address} * {size}");
                format!(
                    "{enable} ? {memory} & ~({{{size}{{1'b1}}}} << {shift}) | {data} << {shift} : {memory}"
                )
            }
            _ => {
                let (_, formula) = OPERATORS.iter().find(|(operator, _)| operator == kind)?;
                let mut formula = defined(formula.replace('W', &width.to_string()));
                for (letter, &input) in ["A", "B"]
                    .iter()
                    .zip(inputs)
                    .filter(|_| rail == Rail::Level)
                {
                    formula = formula.replace(letter, &self.read(input, rail));
                }
                formula
            }
        })
    }

    fn choice(
        &mut self,
        select: usize,
        test: fn(&str, usize) -> String,
        cases: &[usize],
        otherwise: usize,
        rail: Rail,
    ) -> String {
        let select = self.read(select, Rail::Level);
        let cases = cases.iter().enumerate();
        let cases = cases.map(|(place, &case)| {
            format!(
                "{} ? {} :\n    ",
                test(&select, place),
                self.read(case, rail)
            )
        });
        cases.collect::<String>() + &self.read(otherwise, rail)
    }

    fn edge(&mut self, gate: usize) -> Option<String> {
        let Gate { kind, inputs, .. } = &self.netlist.gates[self.netlist.source(gate)];
        let clock = *inputs
            .first()
            .filter(|_| kind == "posedge" || kind == "negedge")?;
        Some(format!("{kind} {}", self.read(clock, Rail::Level)))
    }

    /// A memory's ports are a chain that hands its contents on. This is the chain from `port` back to the memory.
    fn ports_before(&self, port: usize) -> impl Iterator<Item = usize> + use<'a> {
        let netlist = self.netlist;
        let before = move |&port: &usize| {
            Some(&netlist.gates[port])
                .filter(|port| !port.kind.starts_with("memory"))?
                .inputs
                .first()
                .copied()
        };
        std::iter::successors(Some(port), before).take(netlist.gates.len())
    }

    fn word(&mut self, memory: usize, address: usize, width: usize, rail: Rail) -> String {
        let count = self.netlist.gates[memory].width / width;
        let past_the_end = if rail == Rail::Level { "'0" } else { "'1" };
        let (memory, address) = (self.read(memory, rail), self.read(address, Rail::Level));
        format!("({address} < {count} ? {memory}[{address} * {width} +: {width}] : {past_the_end})")
    }

    /// The LCD's bus, if an inout that drives `own` is connected to all of it. GHDL lets an inner one read only itself.
    fn outer_port(&self, own: usize) -> Option<String> {
        let netlist = self.netlist;
        let inner = |&gate: &usize| {
            let gate = Some(&netlist.gates[gate])
                .filter(|gate| gate.kind.ends_with("inout") && gate.output == 1)?;
            Some(netlist.source(*gate.inputs.first()?))
        };
        let reaches = |outer: usize| {
            std::iter::successors(Some(netlist.source(outer)), inner).any(|gate| gate == own)
        };
        self.shared
            .iter()
            .find(|(outer, _)| reaches(*outer))
            .map(|(_, port)| port.clone())
    }
}

fn refusal(gate: &Gate) -> Refusal {
    let what = match gate.kind.as_str() {
        "posedge" | "negedge" => "a clock edge that GHDL made no register of".into(),
        "adff" | "iadff" | "mdff" | "midff" => {
            "a register with a second clock, or a reset to no constant".into()
        }
        "resolver" => "a signal with two drivers".into(),
        "inout" | "iinout" => {
            "an inout that GHDL does not connect to the whole of the LCD's bus".into()
        }
        kind => format!("a gate of the kind `{kind}`"),
    };
    Refusal {
        origin: gate.origin.clone(),
        what,
    }
}
