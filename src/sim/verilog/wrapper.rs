//! Writes the wrapper: a module that holds the user's top and gives every design the same ports.

use std::fs;

use super::dut;
use super::writer::{VerilogWriter, concatenation, escaped};
use crate::circuit::{Bit, Direction, Net, Pin};
use crate::error::Error;
use crate::frontend::verilog::MASK_PREFIX;
use crate::sim::job::Job;
use crate::sim::nets::{OutputEnable, WatchedNet};
use crate::sim::probes::{Probes, word_indices};

pub(crate) const WRAPPER_MODULE: &str = "lcdsim_socket";
/// An input that is a larger array than this is left open.
const MAX_WORDS: usize = 4_096;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Dialect {
    /// Ports carry two states, so `z` travels as a mask: `device_drives` beside `device_level`, and
    /// the upper half of `pins`.
    TwoState,
    /// With `inside`, devices also drive nets that are not ports of the top.
    FourState { inside: bool },
}

pub(crate) struct VerilogWrapper {
    pub text: String,
    pub input_bits: usize,
    pub state_bits: usize,
    /// Whether what a device drives can reach the design.
    pub can_answer: bool,
}

impl VerilogWrapper {
    pub(crate) fn new(job: &Job, dialect: Dialect) -> Result<Self, Error> {
        if dialect == Dialect::TwoState
            && let Some(refusal) = &job.plan().wiring.inout_refusal
        {
            return Err(Error::new(refusal.clone(), "give --sim icarus"));
        }
        if dialect == Dialect::TwoState
            && let Some(bit) = inner_pin_that_floats(job)
        {
            let message =
                format!("the pin `{bit}` is no port, and the design keeps `z` in a register");
            return Err(Error::new(message, "give --sim icarus"));
        }
        let top = job.input.design.top();
        let own_input_bits: usize = top.inputs().map(Net::width).sum();
        let mut input_bits = 1 + own_input_bits + job.plan().wiring.held_inouts.len();
        let mut state_bits = 0;
        if let Some(dut) = job.dut {
            input_bits += dut.input_bits();
            state_bits = dut.signals.iter().map(|each| 8 * each.byte_count()).sum();
        } else if let Some(probes) = job.probes {
            state_bits = probes.fields().iter().map(|(_, width)| width).sum();
        }

        let mut generator = VerilogGenerator {
            job,
            dialect,
            writer: VerilogWriter {
                top,
                text: String::new(),
            },
        };
        generator.declare_module(input_bits, state_bits);
        generator.instantiate_top(input_bits)?;
        generator.watch_nets();
        generator.drive_ports();
        let can_answer = generator.drive_inner_nets();
        if dialect == Dialect::TwoState {
            generator.make_undriven_nets_unknown();
        }
        let mut writer = generator.writer;
        match (job.dut, job.probes) {
            (Some(dut), _) => dut::connect(&mut writer, dut),
            (None, Some(probes)) => report_state(&mut writer, probes, state_bits),
            (None, None) => writer.line("assign lcd_state = 0;"),
        }
        writer.line("endmodule");
        Ok(Self {
            text: writer.text,
            input_bits,
            state_bits,
            can_answer,
        })
    }
}

struct VerilogGenerator<'a> {
    job: &'a Job<'a>,
    dialect: Dialect,
    writer: VerilogWriter<'a>,
}

impl VerilogGenerator<'_> {
    fn declare_module(&mut self, input_bits: usize, state_bits: usize) {
        let net_count = self.job.nets.len();
        let (device_ports, pin_bits) = match self.dialect {
            Dialect::TwoState => ("device_level, device_drives", 2 * net_count),
            Dialect::FourState { .. } => ("device_out", net_count),
        };
        self.writer.line(format!(
            "`timescale 1ps / 1ps\n\
             module {WRAPPER_MODULE} (input wire clock, input wire [{}:0] inputs, \
             input wire [{}:0] {device_ports},\n  \
             output wire [{}:0] pins, output wire [{state_bits}:0] lcd_state);",
            input_bits - 1,
            net_count - 1,
            pin_bits - 1,
        ));
    }

    fn instantiate_top(&mut self, input_bits: usize) -> Result<(), Error> {
        let top = self.writer.top;
        let mut connections = Vec::new();
        for (number, port) in top.ports().enumerate() {
            let (left, dimensions) = (port.width() - 1, &port.type_name);
            self.writer
                .line(format!("wire [{left}:0] port{number} {dimensions};"));
            connections.push(format!(".{}(port{number})", escaped(&port.name)));
        }
        let mut inputs_left = input_bits - 1;
        for (number, port) in top.ports().enumerate() {
            if port.direction != Some(Direction::Input) {
                continue;
            }
            inputs_left -= port.width();
            let source = self.input_source(port, inputs_left);
            // Each word of an unpacked array gets the same value.
            for word in word_indices(port, MAX_WORDS).unwrap_or_default() {
                self.writer
                    .line(format!("assign port{number}{word} = {source};"));
            }
        }
        self.writer.line(format!(
            "{}{} {}({});",
            escaped(&top.name),
            self.parameter_list()?,
            self.writer.instance(),
            connections.join(", ")
        ));
        Ok(())
    }

    fn parameter_list(&self) -> Result<String, Error> {
        let mut params = Vec::new();
        for param in self.job.input.params {
            let value = param
                .verilog()
                .map_err(|why| Error::new(format!("--param {}", param.name), why))?;
            params.push(format!(".{}({value})", escaped(&param.name)));
        }
        if params.is_empty() {
            return Ok(String::new());
        }
        Ok(format!("#({})", params.join(", ")))
    }

    /// What feeds an input whose rightmost bit is `inputs[base]`.
    fn input_source(&self, port: &Net, base: usize) -> String {
        if port.bits().all(|bit| self.special_input(&bit).is_none()) {
            return format!("inputs[{}:{base}]", base + port.width() - 1);
        }
        let mut sources = Vec::new();
        for bit in port.bits().rev() {
            let ordinary = format!("inputs[{}]", base + bit.offset);
            sources.push(self.special_input(&bit).unwrap_or(ordinary));
        }
        concatenation(&sources)
    }

    /// What feeds `bit`, if it is the clock or reads a watched net back.
    fn special_input(&self, bit: &Bit) -> Option<String> {
        for (number, net) in self.job.nets.iter().enumerate() {
            if net.read_back.as_ref() != Some(bit) {
                continue;
            }
            let from_device = match self.dialect {
                Dialect::TwoState => format!("device_drives[{number}] & device_level[{number}]"),
                Dialect::FourState { .. } => format!("device_out[{number}]"),
            };
            let Some(enable) = self.enable(net) else {
                return Some(from_device);
            };
            let own = self.pin(&net.pin);
            return Some(format!("({enable} ? {own} : {from_device})"));
        }
        let clock = self.job.plan().wiring.clock.as_ref()?;
        if clock.input.as_ref() == Some(bit) {
            return Some("clock".to_owned());
        }
        None
    }

    /// The condition under which the design drives `net`, if the wrapper supplies its buffer.
    fn enable(&self, net: &WatchedNet) -> Option<String> {
        Some(match net.enable.as_ref()? {
            OutputEnable::Signal(enable) if enable.active_high => self.writer.bit(&enable.bit),
            OutputEnable::Signal(enable) => format!("(!{})", self.writer.bit(&enable.bit)),
            OutputEnable::UnlessHigh(pin) => format!("(!{})", self.pin(pin)),
        })
    }

    fn watch_nets(&mut self) {
        let nets = self.job.nets.iter().rev();
        let mut parts = Vec::new();
        if self.dialect == Dialect::TwoState {
            parts.extend(nets.clone().map(|net| self.floats(net)));
            parts.extend(nets.map(|net| self.pin(&net.pin)));
        } else {
            parts.extend(nets.map(|net| self.four_state_level(net)));
        }
        self.writer
            .line(format!("assign pins = {};", concatenation(&parts)));
    }

    fn four_state_level(&self, net: &WatchedNet) -> String {
        let level = self.pin(&net.pin);
        match self.enable(net) {
            Some(enable) => format!("({enable} ? {level} : 1'bz)"),
            None => level,
        }
    }

    /// A two-state expression for whether nothing drives `net`.
    fn floats(&self, net: &WatchedNet) -> String {
        if net.pin == Pin::Open {
            return "1'b1".to_owned();
        }
        if let Some(enable) = self.enable(net) {
            return format!("!{enable}");
        }
        // Verilator follows `z` through ports, and not through hierarchical names.
        if let Pin::Bit(bit) = &net.pin
            && self.writer.port_number(bit).is_some()
            && self.writer.top.inputs().all(|input| input.name != bit.net)
        {
            return format!("{} === 1'bz", self.writer.bit(bit));
        }
        "1'b0".to_owned()
    }

    /// Devices drive weakly, so that the wire shows any net on which the design fights them. So does
    /// the board, on the `inout` bits that it holds.
    fn drive_ports(&mut self) {
        let nets = self.job.nets;
        let held = &self.job.plan().wiring.held_inouts;
        for (number, port) in self.writer.top.ports().enumerate() {
            let mut watched_bits = nets.iter().filter_map(|net| net.pin.bit());
            let is_watched = watched_bits.any(|bit| bit.net == port.name);
            let is_held = held.iter().any(|bit| bit.net == port.name);
            if !(is_watched || is_held) || port.direction == Some(Direction::Input) {
                continue;
            }
            let mut drivers = Vec::new();
            for bit in port.bits().rev() {
                if let Some(level) = self.held_level(&bit) {
                    drivers.push(level);
                    continue;
                }
                let net = nets
                    .iter()
                    .position(|net| second_driver_on(net) == Some(&bit));
                drivers.push(match net {
                    Some(net) if port.direction == Some(Direction::Inout) => self.device_drive(net),
                    // Even this driver matters: on a net with no `z` among its drivers,
                    // Verilator's `=== 1'bz` is true of every 0.
                    _ => "1'bz".into(),
                });
            }
            let drivers = concatenation(&drivers);
            self.writer
                .line(format!("assign (weak0, weak1) port{number} = {drivers};"));
            if self.dialect == Dialect::TwoState {
                self.drive_read_only_bits(number, port);
            }
        }
    }

    /// The board's level for `bit`, if it is a held `inout`. Those are the rightmost of `inputs`.
    fn held_level(&self, bit: &Bit) -> Option<String> {
        let held = &self.job.plan().wiring.held_inouts;
        let index = held.iter().rev().position(|held| held == bit)?;
        Some(format!("inputs[{index}]"))
    }

    /// To Verilator, a design that assigns some bits of a port drives the rest with 0. Only a
    /// strong driver gets past that, since strong drivers are ORed.
    fn drive_read_only_bits(&mut self, number: usize, port: &Net) {
        let read_only = &self.job.plan().wiring.read_only_inouts;
        if port.width() == 1 || read_only.iter().all(|bit| bit.net != port.name) {
            return;
        }
        let mut drivers = Vec::new();
        for bit in port.bits().rev() {
            drivers.push(match self.held_level(&bit) {
                Some(level) if read_only.contains(&bit) => level,
                _ => "1'bz".into(),
            });
        }
        let drivers = concatenation(&drivers);
        self.writer
            .line(format!("assign port{number} = {drivers};"));
    }

    /// Drives the shared nets that are not ports. Returns false if this dialect cannot.
    fn drive_inner_nets(&mut self) -> bool {
        for (number, net) in self.job.nets.iter().enumerate() {
            let Some(bit) = second_driver_on(net) else {
                continue;
            };
            if self.writer.port_number(bit).is_some() {
                continue;
            }
            if self.dialect != (Dialect::FourState { inside: true }) {
                return false;
            }
            let name = self.writer.bit(bit);
            self.writer.line(format!(
                "assign (weak0, weak1) {name} = device_out[{number}];"
            ));
        }
        true
    }

    /// Verilator would give them a plain 0.
    fn make_undriven_nets_unknown(&mut self) {
        for bit in &self.job.plan().net_faults.undriven {
            let name = self.writer.inner(&bit.to_string());
            self.writer.line(format!("assign {name} = 'x;"));
        }
    }

    fn device_drive(&self, net: usize) -> String {
        match self.dialect {
            Dialect::TwoState => format!("device_drives[{net}] ? device_level[{net}] : 1'bz"),
            Dialect::FourState { .. } => format!("device_out[{net}]"),
        }
    }

    fn pin(&self, pin: &Pin) -> String {
        match pin {
            Pin::Bit(bit) => self.writer.bit(bit),
            Pin::Tied(high) => format!("1'b{}", u8::from(*high)),
            Pin::Open if self.dialect == Dialect::TwoState => "1'b0".into(),
            Pin::Open => "1'bz".into(),
        }
    }
}

/// A watched net inside a design whose registers were split. Verilator shows a `z` only on a port.
fn inner_pin_that_floats<'a>(job: &'a Job) -> Option<&'a Bit> {
    let (sources, design) = (&job.plan().sources, &job.input.design);
    let mut bits = job.nets.iter().filter_map(|net| net.pin.bit());
    let inner = bits.find(|bit| design.top().ports().all(|port| port.name != bit.net))?;
    for file in sources.with_includes(design.files.iter().copied()) {
        let copy = fs::read(sources.folder().join(&sources.file(file).staged)).unwrap_or_default();
        if memchr::memmem::find(&copy, MASK_PREFIX.as_bytes()).is_some() {
            return Some(inner);
        }
    }
    None
}

/// The bit on which the device is a second driver. A pin behind a buffer is a plain output.
fn second_driver_on(net: &WatchedNet) -> Option<&Bit> {
    if net.is_shared && net.enable.is_none() {
        return net.pin.bit();
    }
    None
}

/// Puts the state of the design's HDL LCD on `lcd_state`.
fn report_state(writer: &mut VerilogWriter, probes: &Probes, state_bits: usize) {
    let fields = probes.fields();
    let Some(lcd) = &probes.bundled else {
        let mut wires = Vec::new();
        for (path, width) in &fields {
            wires.push(writer.probe_wire(wires.len(), path, *width));
        }
        writer.line(format!("assign lcd_state = {};", concatenation(&wires)));
        return;
    };
    // With a plain `assign`, Verilator would gather the fields at every step of the testbench.
    let step_count = writer.inner(&format!("{lcd}.step_count"));
    let busy = writer.inner(&format!("{lcd}.busy"));
    writer.line(format!("reg [{state_bits}:0] state = 0;"));
    writer.line("assign lcd_state = state;");
    writer.line(format!("always @({step_count} or {busy}) begin"));
    let mut low = state_bits;
    for (path, width) in &fields {
        low -= width;
        let source = writer.inner(path);
        writer.line(format!("  state[{low} +: {width}] = {source};"));
    }
    writer.line("end");
}
