//! Writes `lcdsim_socket`, the entity that holds the user's top, and the statements that reach signals below it.

use crate::circuit::{Bit, Direction, Net, Pin};
use crate::conform::fixture::Fixture;
use crate::error::Error;
use crate::frontend::vhdl::{Adapted, Type};
use crate::infer::Plan;
use crate::sim::Job;

pub(crate) const SOCKET: &str = "lcdsim_socket";
/// The package in `tb/ghdl/link.vhd`, by its full name, since a user's unit does not import it.
pub(crate) const LINK: &str = "work.lcdsim_link";
const CLOCK: &str = "lcdsim_clock";
/// Goes into the bundled LCD's architecture, and sends the fields of `Probes` in their order.
const STATE_MONITOR: &str = "postponed process (step_count, busy) \
    variable memory : std_ulogic_vector(0 to 8 * 144 - 1); \
    variable counts : std_ulogic_vector(0 to 32 * 9 - 1); \
    begin \
    for i in 0 to 79 loop memory(8 * i to 8 * i + 7) := std_ulogic_vector(ddram(i)); end loop; \
    for i in 80 to 143 loop memory(8 * i to 8 * i + 7) := std_ulogic_vector(cgram(i - 80)); end loop; \
    for i in 0 to 8 loop counts(32 * i to 32 * i + 31) := work.lcdsim_link.levels(fault_count(i), 32); end loop; \
    work.lcdsim_link.send('S', work.lcdsim_link.letters('0' & std_ulogic_vector(ac) & memory & counts \
        & work.lcdsim_link.levels(step_count, 32) & busy)); \
    end process;";

pub(crate) struct Socket {
    top: String,
    input_bits: usize,
    /// For each port, its first value if it has one, and what it is connected to.
    ports: Vec<(Option<String>, String)>,
    statements: Vec<String>,
}

pub(crate) struct Writer<'a> {
    pub plan: &'a Plan,
    pub adapted: &'a mut Adapted,
    statements: Vec<String>,
}

/// One bit of a signal, as the architecture that holds it can name it.
pub(crate) struct Tap {
    /// `None` for a port of the top, which the socket holds.
    unit: Option<usize>,
    level: String,
    /// Its name, if one more driver can be put on it.
    pub shared: Option<String>,
}

impl Socket {
    pub(crate) fn new(job: &Job, adapted: &mut Adapted) -> Result<Self, Error> {
        let top = job.plan.design.top();
        let mut writer = Writer {
            plan: job.plan,
            adapted,
            statements: Vec::new(),
        };
        let (mut ports, mut input_bits) = (Vec::new(), 1);
        for (net, port) in top.ports().zip(writer.adapted.top_ports()) {
            if port.kind.array().is_some_and(|array| !array.constrained) {
                let message = format!("the port `{}` of `{}` has no width", net.name, top.name);
                return Err(Error::new(
                    message,
                    "give it a range, or choose the unit above it with --top",
                ));
            }
            ports.push(match net.direction {
                Some(Direction::Input) => {
                    input_bits += net.width();
                    writer.feed(net, &port.kind, input_bits - 1)
                }
                _ => (None, net.name.clone()),
            });
        }
        writer.watch_pins()?;
        match job.probes.and_then(|probes| probes.bundled.as_ref()) {
            Some(lcd) => writer.watch_state(lcd)?,
            None => writer.drive_bus()?,
        }
        if let Some(rig) = job.rig {
            input_bits += Fixture::INPUT_BITS;
            writer.connect(rig, input_bits - 1)?;
        }
        Ok(Self {
            top: top.name.clone(),
            input_bits,
            ports,
            statements: writer.statements,
        })
    }

    /// The top's generics and ports keep their names here, so that their subtypes mean what they mean in the entity.
    pub(crate) fn text(&self, adapted: &Adapted) -> Vec<u8> {
        let mut lines = vec![
            format!(
                "library ieee;\nuse ieee.std_logic_1164.all;\n{}",
                adapted.top_context()
            ),
            format!("entity {SOCKET} is generic (lcdsim_stem : string := \"lcdsim\"); end;"),
            format!("architecture wiring of {SOCKET} is"),
            format!("constant lcdsim_times : {LINK}.timing := {LINK}.connect(lcdsim_stem);"),
            format!(
                "constant lcdsim_first : std_ulogic_vector(0 to {}) := {LINK}.first_inputs(lcdsim_stem, {});",
                self.input_bits - 1,
                self.input_bits
            ),
            "signal lcdsim_inputs : std_ulogic_vector(lcdsim_first'range) := lcdsim_first;".into(),
            format!("signal {CLOCK} : std_ulogic := '0';"),
        ];
        let (mut generic_map, mut port_map) = (Vec::new(), Vec::new());
        for (name, subtype, value) in adapted.top_generics() {
            lines.push(format!("constant {name} : {subtype} := {value};"));
            generic_map.push(format!("{name} => {name}"));
        }
        for (port, (first, actual)) in adapted.top_ports().iter().zip(&self.ports) {
            let first = first
                .as_ref()
                .map(|first| format!(" := {first}"))
                .unwrap_or_default();
            lines.push(format!("signal {} : {}{first};", port.name, port.subtype));
            port_map.push(format!("{} => {actual}", port.name));
        }
        let map = |kind, list: Vec<String>| {
            if list.is_empty() {
                String::new()
            } else {
                format!(" {kind} map ({})", list.join(", "))
            }
        };
        lines.extend([
            "begin".into(),
            format!("lcdsim_prover : entity work.lcdsim_prover generic map (lcdsim_times) port map ({CLOCK});"),
            format!("lcdsim_harness : entity work.lcdsim_harness generic map (lcdsim_times, lcdsim_first) port map ({CLOCK}, lcdsim_inputs);"),
            format!("lcdsim_top : entity work.{}{}{};", self.top, map("generic", generic_map), map("port", port_map)),
        ]);
        lines.extend(self.statements.iter().cloned().chain(["end;\n".into()]));
        super::latin1(&lines.join("\n"))
    }
}

impl Writer<'_> {
    /// Drives an input whose rightmost bit is `lcdsim_inputs(last)`. Returns its first value and its actual.
    fn feed(&mut self, net: &Net, kind: &Type, last: usize) -> (Option<String>, String) {
        let wiring = &self.plan.wiring;
        let is_clock = |bit: &Bit| {
            wiring
                .clock
                .as_ref()
                .is_some_and(|clock| clock.input.as_ref() == Some(bit))
        };
        if matches!(kind, Type::Logic { .. }) && is_clock(&net.bit(0)) {
            return (None, CLOCK.into());
        }
        let source = |bit: Bit| match wiring
            .pins
            .db_in
            .iter()
            .position(|input| input.as_ref() == Some(&bit))
        {
            Some(line) => format!("{LINK}.wire({LINK}.pins({line}), {LINK}.lcd({line}))"),
            None if is_clock(&bit) => CLOCK.into(),
            None => format!("lcdsim_inputs({})", last - bit.offset),
        };
        let first = |bit: Bit| {
            if is_clock(&bit) {
                "'0'".into()
            } else {
                format!("lcdsim_first({})", last - bit.offset)
            }
        };
        let value = value_of(kind, &mut net.bits().rev().map(source));
        self.statements
            .extend(value.map(|value| format!("{} <= {value};", net.name)));
        let zeros = || {
            kind.array()
                .filter(|array| array.element.is_logic())
                .map(|_| "(others => '0')".into())
        };
        (
            value_of(kind, &mut net.bits().rev().map(first)).or_else(zeros),
            net.name.clone(),
        )
    }

    fn watch_pins(&mut self) -> Result<(), Error> {
        let pins = &self.plan.wiring.pins;
        // A design that leaves the tri-state buffer to the level above.
        let drives = match &pins.db_enable {
            Some(enable) => {
                let tap = self.tap(&enable.bit)?;
                self.add(tap.unit, format!("{LINK}.db_enable <= {};", tap.level));
                Some(format!(
                    "{LINK}.db_enable = '{}'",
                    u8::from(enable.active_high)
                ))
            }
            None => pins
                .db_in
                .iter()
                .any(Option::is_some)
                .then(|| format!("{LINK}.pins(8) /= '1'")),
        };
        for (number, pin) in pins
            .db
            .iter()
            .chain([&pins.rw, &pins.rs, &pins.e])
            .enumerate()
        {
            let (unit, level) = match pin {
                Pin::Bit(bit) => self.tap(bit).map(|tap| (tap.unit, tap.level))?,
                Pin::Tied(high) => (None, format!("'{}'", u8::from(*high))),
                Pin::Open => continue,
            };
            let buffered = drives
                .as_ref()
                .filter(|_| number < 8)
                .map(|drives| format!(" when {drives} else 'Z'"));
            self.add(
                unit,
                format!(
                    "{LINK}.pins({number}) <= {level}{};",
                    buffered.unwrap_or_default()
                ),
            );
        }
        Ok(())
    }

    /// Puts the LCD's own drive on DB, wherever the design could read it.
    fn drive_bus(&mut self) -> Result<(), Error> {
        let pins = &self.plan.wiring.pins;
        if pins.rw == Pin::Tied(false) || pins.db_in.iter().any(Option::is_some) {
            return Ok(());
        }
        for (line, bit) in pins
            .db
            .iter()
            .enumerate()
            .filter_map(|(line, pin)| Some((line, pin.bit()?)))
        {
            if let Tap {
                unit,
                shared: Some(name),
                ..
            } = self.tap(bit)?
            {
                self.add(unit, format!("{name} <= {LINK}.lcd({line});"));
            }
        }
        Ok(())
    }

    fn watch_state(&mut self, lcd: &str) -> Result<(), Error> {
        let unit = self.adapted.net(&format!("{lcd}.step_count"))?.unit;
        self.adapted.add_statement(unit, STATE_MONITOR);
        Ok(())
    }

    pub(crate) fn add(&mut self, unit: Option<usize>, statement: String) {
        match unit {
            Some(unit) => self.adapted.add_statement(unit, &statement),
            None => self.statements.push(statement),
        }
    }

    pub(crate) fn tap(&self, bit: &Bit) -> Result<Tap, Error> {
        let net = self.adapted.net(&bit.net)?;
        let port = self
            .plan
            .design
            .top()
            .ports()
            .find(|port| port.name == bit.net);
        let (name, kind) = match (&net.kind, bit.index) {
            (Type::Array(array), Some(index)) if array.element.is_single_bit() => {
                (format!("{}({index})", net.name), &array.element)
            }
            (kind, _) => (net.name.clone(), kind),
        };
        let level = match kind {
            Type::Integer(_) => format!("{LINK}.level({name}, {})", bit.offset),
            kind if kind.is_single_bit() => format!("{LINK}.level({name})"),
            _ => {
                let message = format!(
                    "`{}` cannot be an LCD pin, since its type is no bit, vector of bits or integer",
                    bit.net
                );
                return Err(Error::new(
                    message,
                    "connect it to a std_logic or std_logic_vector, and name that with --pin",
                ));
            }
        };
        let shared =
            (net.drivable && matches!(kind, Type::Logic { resolved: true })).then_some(name);
        Ok(Tap {
            unit: port.is_none().then_some(net.unit),
            level,
            shared,
        })
    }
}

/// A value of a type, made of `std_ulogic` expressions that come leftmost first.
fn value_of(kind: &Type, bits: &mut dyn Iterator<Item = String>) -> Option<String> {
    let mut number = |signed: bool| {
        let word: Vec<_> = bits.take(kind.width()?).collect();
        Some(format!(
            "{LINK}.number(\"\" & {}, {signed})",
            word.join(" & ")
        ))
    };
    Some(match kind {
        Type::Integer(integer) => number(integer.is_signed())?,
        Type::Enumeration { name, .. } => format!("{name}'val({})", number(false)?),
        Type::Logic { .. } => bits.next()?,
        Type::Bit => format!("to_bit({})", bits.next()?),
        Type::Boolean => format!("{} = std_ulogic'('1')", bits.next()?),
        Type::Array(array) => aggregate(
            (0..array.range?.width())
                .map(|_| value_of(&array.element, bits))
                .collect::<Option<_>>()?,
        ),
        Type::Record(fields) => aggregate(
            fields
                .iter()
                .map(|(_, field)| value_of(field, bits))
                .collect::<Option<_>>()?,
        ),
        Type::Real | Type::Time | Type::Other => return None,
    })
}

fn aggregate(elements: Vec<String>) -> String {
    match &elements[..] {
        [only] => format!("(others => {only})"),
        _ => format!("({})", elements.join(",\n  ")),
    }
}
