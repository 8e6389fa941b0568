//! Translates gates into Verilog expressions. Only the gates that reach an LCD pin are visited.

use std::collections::HashMap;

use super::gates::{Gate, Netlist};
use super::kind::GateKind;
use super::refusal::UnsupportedGate;

/// Verilator has only 0 and 1, so each gate becomes up to two signals: a dual-rail encoding.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Rail {
    Level,
    /// The bits that are X or Z. They are followed through multiplexers, slices and registers, but
    /// not through arithmetic.
    Undefined,
}

pub(super) struct VerilogSignal {
    pub width: usize,
    /// The literal for the signal's value at power-on, which is used if it is a register or in a
    /// loop.
    pub start: String,
    pub driver: SignalDriver,
    /// The signals that this one depends on with no clock edge between.
    pub reads: Vec<usize>,
}

pub(super) enum SignalDriver {
    Logic(String),
    /// `reset` is the signal of an asynchronous reset and the value that it loads.
    Register {
        edge: String,
        data: String,
        reset: Option<(String, String)>,
    },
}

impl Rail {
    /// The literal for a value of which every bit is X or Z.
    fn undefined_literal(self) -> &'static str {
        match self {
            Self::Level => "'0",
            Self::Undefined => "'1",
        }
    }

    /// The expression for a value that is never X or Z, given its levels.
    fn always_defined(self, level: String) -> String {
        match self {
            Self::Level => level,
            Self::Undefined => "0".into(),
        }
    }
}

pub(super) struct Translator<'a> {
    netlist: &'a Netlist,
    /// The Verilog names of the top's inputs.
    inputs: &'a [String],
    /// The inouts that the LCD or the board drives too: the gate that drives each, and its name.
    bus_ports: &'a [(usize, String)],
    /// The gate of the initial value, for each gate that feeds a signal with one. A latch is a
    /// plain loop of gates, and has no initial value of its own.
    starts: HashMap<usize, usize>,
    /// The gate and rail of each signal that has been read. The index is the signal's number.
    wanted: Vec<(usize, Rail)>,
    numbers: HashMap<(usize, Rail), usize>,
    /// The signals that the gate being translated has read.
    reads: Vec<usize>,
}

pub(super) fn signal_name(signal: usize) -> String {
    format!("lcdsim_{signal}")
}

impl<'a> Translator<'a> {
    pub(super) fn new(
        netlist: &'a Netlist,
        inputs: &'a [String],
        bus_ports: &'a [(usize, String)],
    ) -> Self {
        let mut starts = HashMap::new();
        for gate in &netlist.gates {
            if let [value, start] = gate.inputs[..]
                && gate.kind.is_copy()
            {
                starts.insert(netlist.source(value), start);
            }
        }
        Self {
            netlist,
            inputs,
            bus_ports,
            starts,
            wanted: Vec::new(),
            numbers: HashMap::new(),
            reads: Vec::new(),
        }
    }

    /// The name of a gate's signal. Reading a signal queues it for [`Self::signals`].
    pub(super) fn read(&mut self, gate: usize, rail: Rail) -> String {
        let key = (self.netlist.source(gate), rail);
        let number = *self.numbers.entry(key).or_insert_with(|| {
            self.wanted.push(key);
            self.wanted.len() - 1
        });
        self.reads.push(number);
        signal_name(number)
    }

    /// Every signal that was read, and all that those depend on.
    pub(super) fn signals(mut self) -> Result<Vec<VerilogSignal>, UnsupportedGate> {
        let mut signals = Vec::new();
        while let Some(&(number, rail)) = self.wanted.get(signals.len()) {
            let gate = &self.netlist.gates[number];
            self.reads.clear();
            let driver = self.driver(number, rail).ok_or_else(|| unsupported(gate))?;
            let start = match (&gate.kind, &gate.inputs[..]) {
                (
                    GateKind::DffInit | GateKind::AsyncDffInit | GateKind::MemoryInit,
                    [.., start],
                ) => Some(start),
                _ => self.starts.get(&number),
            };
            let start = match start {
                Some(&start) => self.literal(start, rail).ok_or_else(|| unsupported(gate))?,
                None => "0".into(),
            };
            let reads = if matches!(driver, SignalDriver::Logic(_)) {
                self.reads.clone()
            } else {
                Vec::new()
            };
            signals.push(VerilogSignal {
                width: gate.width,
                start,
                driver,
                reads,
            });
        }
        Ok(signals)
    }

    /// The Verilog literal for `gate`, if it is a constant.
    fn literal(&self, gate: usize, rail: Rail) -> Option<String> {
        let bits = self.netlist.constant(gate)?;
        let mut literal = format!("{}'b", bits.len());
        for &bit in bits.iter().rev() {
            let is_one = match rail {
                Rail::Level => bit == Some(true),
                Rail::Undefined => bit.is_none(),
            };
            literal.push(if is_one { '1' } else { '0' });
        }
        Some(literal)
    }

    fn driver(&mut self, number: usize, rail: Rail) -> Option<SignalDriver> {
        let gate = &self.netlist.gates[number];
        if gate.width == 0 {
            return None;
        }
        Some(match (&gate.kind, gate.output, &gate.inputs[..]) {
            (GateKind::Dff | GateKind::DffInit, _, &[edge, data, ..]) => SignalDriver::Register {
                edge: self.edge(edge)?,
                data: self.read(data, rail),
                reset: None,
            },
            (GateKind::AsyncDff | GateKind::AsyncDffInit, _, &[edge, data, reset, value, ..]) => {
                // Verilog would not follow a value that changed during the reset.
                let reset = Some((self.read(reset, Rail::Level), self.literal(value, rail)?));
                SignalDriver::Register {
                    edge: self.edge(edge)?,
                    data: self.read(data, rail),
                    reset,
                }
            }
            (GateKind::Memory | GateKind::MemoryInit, _, &[last_port, ..]) => {
                match &self.write_edges(last_port)?[..] {
                    [] => SignalDriver::Logic(self.literal(*gate.inputs.get(1)?, rail)?),
                    [edge] => SignalDriver::Register {
                        edge: edge.clone(),
                        data: self.read(last_port, rail),
                        reset: None,
                    },
                    _ => return None,
                }
            }
            (GateKind::MemoryReadSync, 1, &[memory, address, edge, enable]) => {
                let word = self.word(memory, address, gate.width, rail);
                let own = self.read(number, rail);
                let data = format!("{} ? {word} : {own}", self.read(enable, Rail::Level));
                SignalDriver::Register {
                    edge: self.edge(edge)?,
                    data,
                    reset: None,
                }
            }
            _ => match self.literal(number, rail) {
                Some(literal) => SignalDriver::Logic(literal),
                None => SignalDriver::Logic(self.logic(number, rail)?),
            },
        })
    }

    /// The expression for a combinational gate.
    fn logic(&mut self, number: usize, rail: Rail) -> Option<String> {
        use GateKind::{
            Inout, InoutInit, MemoryRead, MemoryReadSync, TruncateSigned, TruncateUnsigned,
            ZeroExtend,
        };
        let netlist = self.netlist;
        let gate = &netlist.gates[number];
        let width = gate.width;
        Some(match (&gate.kind, gate.output, &gate.inputs[..]) {
            (GateKind::Input, ..) => rail.always_defined(self.inputs.get(gate.output)?.clone()),
            (Inout | InoutInit, 0, &[own, ..]) => match self.bus_port(number + 1) {
                Some(port) => rail.always_defined(port),
                None if self.bus_ports.is_empty() => self.read(own, rail),
                None => return None,
            },
            (Inout | InoutInit, 1, &[value, ..]) => {
                // A bus that is always Z has lost its driver where GHDL passed it through a
                // component.
                if netlist.gates[value].kind == GateKind::ConstZ && self.bus_port(number).is_some()
                {
                    return None;
                }
                self.read(value, rail)
            }
            (MemoryRead | MemoryReadSync, 0, &[contents, ..]) => self.read(contents, rail),
            (TruncateUnsigned | TruncateSigned | ZeroExtend, _, &[value]) => self.read(value, rail),
            (GateKind::SignExtend, _, &[value]) => format!("$signed({})", self.read(value, rail)),
            (GateKind::Extract, _, &[value]) => {
                let offset = gate.parameters.first()?;
                format!("{}[{offset} +: {width}]", self.read(value, rail))
            }
            (GateKind::IndexedRead, _, &[whole, index]) => {
                let (is_within, offset) = self.indexed_offset(gate, index)?;
                let whole = self.read(whole, rail);
                let past_the_end = rail.undefined_literal();
                format!("{is_within} ? {whole}[{offset} +: {width}] : {past_the_end}")
            }
            (GateKind::IndexedWrite, _, &[whole, part, index]) => {
                let (is_within, offset) = self.indexed_offset(gate, index)?;
                let mask = format!("{{{}{{1'b1}}}} << {offset}", netlist.gates[part].width);
                let whole = self.read(whole, rail);
                let part = self.read(part, rail);
                format!("{is_within} ? {whole} & ~({mask}) | {part} << {offset} : {whole}")
            }
            (kind, _, parts) if kind.is_concat() => self.concat(parts, rail),
            (GateKind::Mux2 | GateKind::Mux4, _, &[select, first, ref others @ ..]) => {
                self.mux(select, binary_select, others, first, rail)
            }
            (GateKind::OneHotMux, _, &[select, otherwise, ref cases @ ..]) => {
                self.mux(select, one_hot_select, cases, otherwise, rail)
            }
            (GateKind::Tristate, _, &[enable, value]) => {
                let enable = self.read(enable, Rail::Level);
                let value = self.read(value, rail);
                format!("{enable} ? {value} : {}", rail.undefined_literal())
            }
            (MemoryRead, 1, &[port, address]) => {
                let memory = *netlist.memory_chain(port).last()?;
                self.word(memory, address, width, rail)
            }
            (GateKind::WordMux, _, &[words, index]) => self.word(words, index, width, rail),
            (GateKind::Latch, _, &[data, enable]) => {
                let enable = self.read(enable, Rail::Level);
                let data = self.read(data, rail);
                format!("{enable} ? {data} : {}", self.read(number, rail))
            }
            (GateKind::MemoryWriteSync, _, &[memory, address, _, enable, data]) => {
                let size = netlist.gates[data].width;
                let address = self.read(address, Rail::Level);
                let enable = self.read(enable, Rail::Level);
                let memory = self.read(memory, rail);
                let data = self.read(data, rail);
                let shift = format!("{address} * {size}");
                let mask = format!("{{{size}{{1'b1}}}} << {shift}");
                format!("{enable} ? {memory} & ~({mask}) | {data} << {shift} : {memory}")
            }
            _ => self.operator(gate, rail)?,
        })
    }

    /// The condition that each index of an indexed read or write is within its bounds, and the
    /// offset in bits that the indices give.
    fn indexed_offset(&mut self, access: &Gate, index: usize) -> Option<(String, String)> {
        let mut conditions = Vec::new();
        let mut offset = format!("32'd{}", access.parameters.first()?);
        let mut pending = vec![index];
        while let Some(index) = pending.pop() {
            let gate = &self.netlist.gates[index];
            match (&gate.kind, &gate.inputs[..], &gate.parameters[..]) {
                (GateKind::IndexSum, terms, _) => pending.extend(terms),
                // The index of an array of one element has no bits.
                (GateKind::ScaledIndex, &[value], _) if self.netlist.gates[value].width == 0 => {
                    conditions.push("1'b1".into());
                }
                (GateKind::ScaledIndex, &[value], &[step, last]) => {
                    let value = self.read(value, Rail::Level);
                    conditions.push(format!("{value} <= 32'd{last}"));
                    offset += &format!(" + {value} * 32'd{step}");
                }
                _ => return None,
            }
        }
        Some((conditions.join(" && "), format!("({offset})")))
    }

    fn operator(&mut self, gate: &Gate, rail: Rail) -> Option<String> {
        let mut formula = gate.kind.formula()?.replace('W', &gate.width.to_string());
        if rail == Rail::Level {
            for (letter, &input) in ["A", "B"].iter().zip(&gate.inputs) {
                formula = formula.replace(letter, &self.read(input, rail));
            }
        }
        Some(rail.always_defined(formula))
    }

    fn concat(&mut self, parts: &[usize], rail: Rail) -> String {
        let mut names = Vec::new();
        for &part in parts {
            if self.netlist.gates[part].width > 0 {
                names.push(self.read(part, rail));
            }
        }
        format!("{{{}}}", names.join(", "))
    }

    /// A chain of `?:`. `test` writes the condition under which `select` picks the case at a
    /// position.
    fn mux(
        &mut self,
        select: usize,
        test: fn(&str, usize) -> String,
        cases: &[usize],
        otherwise: usize,
        rail: Rail,
    ) -> String {
        let select = self.read(select, Rail::Level);
        let mut text = String::new();
        for (position, &case) in cases.iter().enumerate() {
            let condition = test(&select, position);
            text += &format!("{condition} ? {} :\n    ", self.read(case, rail));
        }
        text + &self.read(otherwise, rail)
    }

    /// The event, such as `posedge lcdsim_3`, if `gate` is a clock edge.
    fn edge(&mut self, gate: usize) -> Option<String> {
        let gate = &self.netlist.gates[self.netlist.source(gate)];
        let keyword = match gate.kind {
            GateKind::PosEdge => "posedge",
            GateKind::NegEdge => "negedge",
            _ => return None,
        };
        let clock = self.read(*gate.inputs.first()?, Rail::Level);
        Some(format!("{keyword} {clock}"))
    }

    /// The clock edges at which a memory is written. Ports in a row with the same edge give it
    /// once.
    fn write_edges(&mut self, last_port: usize) -> Option<Vec<String>> {
        let mut edges = Vec::new();
        for port in self.netlist.memory_chain(last_port) {
            let port = &self.netlist.gates[port];
            if port.kind == GateKind::MemoryWriteSync {
                edges.push(self.edge(*port.inputs.get(2)?)?);
            }
        }
        edges.dedup();
        Some(edges)
    }

    /// The word of `memory` at `address`. An address past the end gives X.
    fn word(&mut self, memory: usize, address: usize, width: usize, rail: Rail) -> String {
        let count = self.netlist.gates[memory].width / width;
        let past_the_end = rail.undefined_literal();
        let memory = self.read(memory, rail);
        let address = self.read(address, Rail::Level);
        format!("({address} < {count} ? {memory}[{address} * {width} +: {width}] : {past_the_end})")
    }

    /// The port of the LCD's bus, if the inout whose driven side is `inout` is connected to all of
    /// it. In GHDL's netlist, an inner inout reads only its own driver.
    fn bus_port(&self, inout: usize) -> Option<String> {
        for (gate, port) in self.bus_ports {
            if self.netlist.is_driven_through_inouts(*gate, inout) {
                return Some(port.clone());
            }
        }
        None
    }
}

fn unsupported(gate: &Gate) -> UnsupportedGate {
    let what = match &gate.kind {
        GateKind::PosEdge | GateKind::NegEdge => {
            "a clock edge that GHDL made no register of".into()
        }
        GateKind::AsyncDff
        | GateKind::AsyncDffInit
        | GateKind::MultiClockDff
        | GateKind::MultiClockDffInit => {
            "a register with a second clock, or a reset to no constant".into()
        }
        GateKind::Resolver => "a signal with two drivers".into(),
        GateKind::Inout | GateKind::InoutInit => {
            "an inout that GHDL does not connect to the whole of the LCD's bus".into()
        }
        kind => format!("a gate of the kind `{}`", kind.name()),
    };
    UnsupportedGate {
        origin: gate.origin.clone(),
        what,
    }
}

/// The test for a mux whose default is input 0, so that the cases start at 1.
fn binary_select(select: &str, position: usize) -> String {
    format!("{select} == {}", position + 1)
}

fn one_hot_select(select: &str, position: usize) -> String {
    format!("{select}[{position}]")
}
