//! Writes `lcdsim_socket`, the module that holds the user's top and gives every design the same few ports.

use std::fmt::Write as _;

use crate::circuit::{Bit, Direction, Net, Pin};
use crate::conform::fixture::Fixture;
use crate::error::Error;
use crate::infer::Plan;
use crate::sim::Job;
use crate::sim::probes::word_indices;

pub(crate) const SOCKET_MODULE: &str = "lcdsim_socket";
/// The socket's own signals, less any number at the end.
const OWN_NAMES: [&str; 11] = [
    "clock",
    "inputs",
    "lcd",
    "lcd_level",
    "lcd_drives",
    "pins",
    "lcd_state",
    "state",
    "design_drives",
    "port",
    "probe",
];
/// An input that is a larger array than this is left open.
const MAX_WORDS: usize = 4_096;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Dialect {
    /// Ports carry two states, so `z` travels as a mask: `lcd_drives` beside `lcd_level`, and the upper half of `pins`.
    TwoState,
    /// With `inside`, the LCD also drives nets that are no ports of the top.
    FourState { inside: bool },
}

pub(crate) struct Socket {
    pub text: String,
    pub input_bits: usize,
    pub state_bits: usize,
    /// Whether the model's answer to a read can reach the design.
    pub can_answer: bool,
}

impl Socket {
    pub(crate) fn new(job: &Job, dialect: Dialect) -> Result<Self, Error> {
        let plan = job.plan;
        let input_bits = 1
            + plan.design.top().inputs().map(Net::width).sum::<usize>()
            + job.rig.map_or(0, |_| Fixture::INPUT_BITS);
        let state_bits = job.probes.map_or(0, |probes| {
            probes.fields().iter().map(|(_, width)| width).sum()
        });
        let state_bits = job
            .rig
            .map_or(state_bits, |rig| 8 * rig.lengths.iter().sum::<usize>());
        let (lcd_ports, pin_bits) = match dialect {
            Dialect::TwoState => ("input wire [7:0] lcd_level, lcd_drives", 22),
            Dialect::FourState { .. } => ("input wire [7:0] lcd", 11),
        };
        let mut writer = Writer {
            plan,
            dialect,
            text: String::new(),
        };
        writer.line(format!(
            "`timescale 1ps / 1ps\nmodule {SOCKET_MODULE} (input wire clock, input wire [{}:0] inputs, {lcd_ports},\n  \
             output wire [{}:0] pins, output wire [{state_bits}:0] lcd_state);",
            input_bits - 1,
            pin_bits - 1,
        ));
        writer.instantiate(input_bits)?;
        writer.watch_pins();
        let can_answer = writer.drive_bus(job.probes.is_none());
        match job.rig {
            Some(rig) => writer.connect(rig),
            None => writer.watch_state(job, state_bits),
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

pub(crate) struct Writer<'a> {
    pub plan: &'a Plan,
    dialect: Dialect,
    text: String,
}

impl Writer<'_> {
    pub(crate) fn line(&mut self, line: impl AsRef<str>) {
        let _ = writeln!(self.text, "{}", line.as_ref());
    }

    /// The top's own name, so that hierarchical names in a testbench still resolve, unless the socket has a use for it.
    fn instance(&self) -> String {
        let name = &self.plan.design.top().name;
        let is_taken =
            OWN_NAMES.contains(&name.trim_end_matches(|last: char| last.is_ascii_digit()));
        escaped(if is_taken { "lcdsim_top" } else { name })
    }

    fn instantiate(&mut self, input_bits: usize) -> Result<(), Error> {
        let top = self.plan.design.top();
        let mut connections = Vec::new();
        let mut inputs_left = input_bits - 1;
        for (number, port) in top.ports().enumerate() {
            self.line(format!(
                "wire [{}:0] port{number} {};",
                port.width() - 1,
                port.type_name
            ));
            connections.push(format!(".{}(port{number})", escaped(&port.name)));
        }
        if let Some(drives) = self.design_drives() {
            self.line(format!("wire design_drives = {drives};"));
        }
        for (number, port) in top
            .ports()
            .enumerate()
            .filter(|(_, port)| port.direction == Some(Direction::Input))
        {
            inputs_left -= port.width();
            // Each word of an unpacked array gets the same value.
            for word in word_indices(port, MAX_WORDS).unwrap_or_default() {
                self.line(format!(
                    "assign port{number}{word} = {};",
                    self.input_source(port, inputs_left)
                ));
            }
        }
        let mut params = Vec::new();
        for param in &self.plan.params {
            let value = param
                .verilog()
                .map_err(|why| Error::new(format!("--param {}", param.name), why))?;
            params.push(format!(".{}({value})", escaped(&param.name)));
        }
        let params = if params.is_empty() {
            String::new()
        } else {
            format!("#({})", params.join(", "))
        };
        self.line(format!(
            "{}{params} {}({});",
            escaped(&top.name),
            self.instance(),
            connections.join(", ")
        ));
        Ok(())
    }

    /// What feeds an input whose rightmost bit is `inputs[base]`.
    fn input_source(&self, port: &Net, base: usize) -> String {
        let wiring = &self.plan.wiring;
        let special = |bit: &Bit| match wiring
            .pins
            .db_in
            .iter()
            .position(|input| input.as_ref() == Some(bit))
        {
            Some(line) => Some(format!(
                "(design_drives ? {} : {})",
                self.pin(&wiring.pins.db[line]),
                self.lcd_input(line)
            )),
            None => (wiring.clock.as_ref()?.input.as_ref()? == bit).then(|| "clock".to_owned()),
        };
        if port.bits().all(|bit| special(&bit).is_none()) {
            return format!("inputs[{}:{base}]", base + port.width() - 1);
        }
        joined(
            port.bits().rev().map(|bit| {
                special(&bit).unwrap_or_else(|| format!("inputs[{}]", base + bit.offset))
            }),
        )
    }

    /// When a design that leaves the tri-state buffer to the level above drives DB.
    fn design_drives(&self) -> Option<String> {
        let pins = &self.plan.wiring.pins;
        match &pins.db_enable {
            Some(enable) => Some(format!(
                "{}{}",
                if enable.active_high { "" } else { "!" },
                self.bit(&enable.bit)
            )),
            None => pins
                .db_in
                .iter()
                .any(Option::is_some)
                .then(|| format!("!{}", self.pin(&pins.rw))),
        }
    }

    fn watch_pins(&mut self) {
        let (pins, top) = (&self.plan.wiring.pins, self.plan.design.top());
        let buffered = self.design_drives().is_some();
        let control = [&pins.e, &pins.rs, &pins.rw].map(|pin| (pin, false));
        let all: Vec<_> = control
            .into_iter()
            .chain(pins.db.iter().rev().map(|pin| (pin, buffered)))
            .collect();
        let value = match self.dialect {
            Dialect::FourState { .. } => {
                joined(all.iter().map(|&(pin, buffered)| match buffered {
                    true => format!("(design_drives ? {} : 1'bz)", self.pin(pin)),
                    false => self.pin(pin),
                }))
            }
            Dialect::TwoState => {
                let floats = all.iter().map(|&(pin, buffered)| match pin {
                    Pin::Open => "1'b1".to_owned(),
                    _ if buffered => "!design_drives".to_owned(),
                    // Verilator follows `z` through ports, and not through hierarchical names.
                    Pin::Bit(bit)
                        if self.port(bit).is_some()
                            && top.inputs().all(|input| input.name != bit.net) =>
                    {
                        format!("{} === 1'bz", self.bit(bit))
                    }
                    _ => "1'b0".to_owned(),
                });
                joined(floats.chain(all.iter().map(|(pin, _)| self.pin(pin))))
            }
        };
        self.line(format!("assign pins = {value};"));
    }

    /// The LCD drives weakly, so that the wire shows any line on which the design fights it. Returns whether it can answer.
    fn drive_bus(&mut self, wanted: bool) -> bool {
        let pins = &self.plan.wiring.pins;
        let needed = wanted && self.design_drives().is_none() && pins.rw != Pin::Tied(false);
        for (number, port) in self.plan.design.top().ports().enumerate() {
            let is_watched = pins
                .db
                .iter()
                .chain([&pins.e, &pins.rs, &pins.rw])
                .filter_map(Pin::bit)
                .any(|bit| bit.net == port.name);
            let drive = |bit: Bit| match pins.db.iter().position(|pin| pin.bit() == Some(&bit)) {
                Some(line) if needed && port.direction == Some(Direction::Inout) => {
                    self.lcd_drive(line)
                }
                // Even this matters: on a net with no `z` among its drivers, Verilator's `=== 1'bz` is true of every 0.
                _ => "1'bz".into(),
            };
            if is_watched && port.direction != Some(Direction::Input) {
                self.line(format!(
                    "assign (weak0, weak1) port{number} = {};",
                    joined(port.bits().rev().map(drive))
                ));
            }
        }
        if !needed {
            return wanted;
        }
        for (line, bit) in pins
            .db
            .iter()
            .enumerate()
            .filter_map(|(line, pin)| Some((line, pin.bit()?)))
        {
            match self.port(bit) {
                Some(_) => {}
                None if self.dialect == (Dialect::FourState { inside: true }) => {
                    self.line(format!(
                        "assign (weak0, weak1) {} = lcd[{line}];",
                        self.bit(bit)
                    ));
                }
                None => return false,
            }
        }
        true
    }

    fn watch_state(&mut self, job: &Job, state_bits: usize) {
        let Some(probes) = job.probes else {
            return self.line("assign lcd_state = 0;");
        };
        let fields = probes.fields();
        if let Some(lcd) = &probes.bundled {
            // Verilator would otherwise gather these at every step of the testbench.
            let wake = ["step_count", "busy"]
                .map(|name| self.inner(&format!("{lcd}.{name}")))
                .join(" or ");
            let mut low = state_bits;
            self.line(format!(
                "reg [{state_bits}:0] state = 0;\nassign lcd_state = state;\nalways @({wake}) begin"
            ));
            for (name, width) in &fields {
                low -= width;
                self.line(format!("  state[{low} +: {width}] = {};", self.inner(name)));
            }
            return self.line("end");
        }
        for (number, (name, width)) in fields.iter().enumerate() {
            self.line(format!(
                "wire [{}:0] probe{number} = {};",
                width - 1,
                self.inner(name)
            ));
        }
        self.line(format!(
            "assign lcd_state = {};",
            joined((0..fields.len()).map(|number| format!("probe{number}")))
        ));
    }

    fn lcd_drive(&self, line: usize) -> String {
        match self.dialect {
            Dialect::TwoState => format!("lcd_drives[{line}] ? lcd_level[{line}] : 1'bz"),
            Dialect::FourState { .. } => format!("lcd[{line}]"),
        }
    }

    fn lcd_input(&self, line: usize) -> String {
        match self.dialect {
            Dialect::TwoState => format!("lcd_drives[{line}] & lcd_level[{line}]"),
            Dialect::FourState { .. } => format!("lcd[{line}]"),
        }
    }

    fn pin(&self, pin: &Pin) -> String {
        match pin {
            Pin::Bit(bit) => self.bit(bit),
            Pin::Tied(high) => format!("1'b{}", u8::from(*high)),
            Pin::Open if self.dialect == Dialect::TwoState => "1'b0".into(),
            Pin::Open => "1'bz".into(),
        }
    }

    fn port(&self, bit: &Bit) -> Option<usize> {
        self.plan
            .design
            .top()
            .ports()
            .position(|port| port.name == bit.net)
    }

    fn bit(&self, bit: &Bit) -> String {
        match self.port(bit) {
            Some(number) => format!("port{number}[{}]", bit.offset),
            None => self.inner(&bit.to_string()),
        }
    }

    /// `path`, such as `g[0].driver.db[3]`, as a name from the socket.
    pub(crate) fn inner(&self, path: &str) -> String {
        let steps = path.split('.').map(|step| {
            let (name, index) = step.split_at(step.find('[').unwrap_or(step.len()));
            format!(".{}{index}", escaped(name))
        });
        self.instance() + &steps.collect::<String>()
    }
}

/// A name that is safe whatever it is, even a keyword of another standard.
fn escaped(name: &str) -> String {
    format!("\\{name} ")
}

pub(crate) fn joined(parts: impl Iterator<Item = String>) -> String {
    format!("{{{}}}", parts.collect::<Vec<_>>().join(",\n  "))
}
