//! Writes the wrapper, an entity that holds the user's top, and the statements that reach signals
//! below it.

mod inouts;

use super::writer::{LINK, VhdlWriter};
use super::{dont_cares, dut, encoding};
use crate::circuit::{Bit, Direction, Net, Pin};
use crate::error::Error;
use crate::frontend::vhdl::{Adapted, Type};
use crate::sim::job::Job;
use crate::sim::nets::{OutputEnable, WatchedNet};

pub(super) const WRAPPER_ENTITY: &str = "lcdsim_socket";
const CLOCK: &str = "lcdsim_clock";
/// Goes into the bundled LCD's architecture, and sends the fields of `Probes` in their order.
const STATE_MONITOR: &str = "postponed process (step_count, busy) \
    variable memory : std_ulogic_vector(0 to 8 * 144 - 1); \
    variable counts : std_ulogic_vector(0 to 32 * 9 - 1); \
    begin \
    for i in 0 to 79 loop memory(8 * i to 8 * i + 7) := std_ulogic_vector(ddram(i)); end loop; \
    for i in 80 to 143 loop \
        memory(8 * i to 8 * i + 7) := std_ulogic_vector(cgram(i - 80)); end loop; \
    for i in 0 to 8 loop \
        counts(32 * i to 32 * i + 31) := work.lcdsim_link.levels(fault_count(i), 32); end loop; \
    work.lcdsim_link.send('S', work.lcdsim_link.letters('0' & std_ulogic_vector(ac) & memory \
        & counts & work.lcdsim_link.levels(step_count, 32) & busy)); \
    end process;";

pub(super) struct VhdlWrapper {
    top: String,
    input_bits: usize,
    ports: Vec<PortConnection>,
    declarations: String,
    statements: Vec<String>,
}

struct PortConnection {
    /// The initial value of the wrapper's signal for the port.
    initial: Option<String>,
    /// The port's entry in the port map.
    association: String,
}

impl VhdlWrapper {
    pub(super) fn new(job: &Job, adapted: &mut Adapted) -> Result<Self, Error> {
        let top = job.input.design.top();
        let mut writer = VhdlWriter {
            top,
            adapted,
            statements: Vec::new(),
        };
        let mut ports = Vec::new();
        let mut input_bits = 1;
        let wiring = &job.plan().wiring;
        let first_held = 1 + top.inputs().map(Net::width).sum::<usize>();
        let mut declarations = String::new();
        for (net, port) in top.ports().zip(writer.adapted.top_ports()) {
            if port.kind.array().is_some_and(|array| !array.constrained) {
                let message = format!("the port `{}` of `{}` has no width", net.name, top.name);
                let help = "give it a range, or choose the unit above it with --top";
                return Err(Error::new(message, help));
            }
            if net.direction == Some(Direction::Input) {
                input_bits += net.width();
                let last = input_bits - 1;
                ports.push(drive_input(&mut writer, job, net, &port.kind, last));
                continue;
            }
            let mut association = format!("{} => {}", port.name, net.name);
            if let Some(pad) = inouts::hold(&mut writer, wiring, net, &port.subtype, first_held)? {
                declarations += &pad.declarations;
                association = pad.association;
            }
            ports.push(PortConnection {
                initial: None,
                association,
            });
        }
        input_bits += wiring.held_inouts.len();
        watch_nets(&mut writer, job.nets)?;
        drive_nets(&mut writer, job.nets)?;
        dont_cares::watch(&mut writer, job);
        if let Some(probes) = job.probes
            && let Some(lcd) = &probes.bundled
        {
            let unit = writer.adapted.net(&format!("{lcd}.step_count"))?.unit;
            writer.adapted.add_statement(unit, STATE_MONITOR);
        }
        if let Some(dut) = job.dut {
            // A DUT with no clock is a model for simulation, whose delays and sensitivity lists
            // mean what they say.
            if job.plan().wiring.clock.is_none() {
                writer.adapted.withdraw(None);
                writer.adapted.adaptations.clear();
            }
            input_bits += dut.input_bits();
            dut::connect(&mut writer, dut, input_bits - 1)?;
        }
        Ok(Self {
            top: top.name.clone(),
            input_bits,
            ports,
            declarations,
            statements: writer.statements,
        })
    }

    /// The top's generics and ports keep their names here, so that their subtypes mean what they
    /// mean in the entity.
    pub(super) fn text(&self, adapted: &Adapted) -> Vec<u8> {
        let (input_bits, last_input) = (self.input_bits, self.input_bits - 1);
        let context = adapted.top_context();
        let mut lines = vec![format!(
            "library ieee;\nuse ieee.std_logic_1164.all;\n{context}\n\
             entity {WRAPPER_ENTITY} is generic (lcdsim_stem : string := \"lcdsim\"); end;\n\
             architecture wiring of {WRAPPER_ENTITY} is\n\
             constant lcdsim_settings : {LINK}.link_settings := {LINK}.connect(lcdsim_stem);\n\
             constant lcdsim_first : std_ulogic_vector(0 to {last_input}) \
             := {LINK}.first_inputs(lcdsim_stem, {input_bits});\n\
             signal lcdsim_inputs : std_ulogic_vector(lcdsim_first'range) := lcdsim_first;\n\
             signal {CLOCK} : std_ulogic := '0';"
        )];
        let mut generic_map = Vec::new();
        for (name, subtype, value) in adapted.top_generics() {
            lines.push(format!("constant {name} : {subtype} := {value};"));
            generic_map.push(format!("{name} => {name}"));
        }
        let mut port_map = Vec::new();
        for (port, connection) in adapted.top_ports().iter().zip(&self.ports) {
            let (name, subtype) = (&port.name, &port.subtype);
            lines.push(match &connection.initial {
                Some(initial) => format!("signal {name} : {subtype} := {initial};"),
                None => format!("signal {name} : {subtype};"),
            });
            port_map.push(connection.association.clone());
        }
        lines.push(self.declarations.clone());
        lines.push(format!(
            "begin\n\
             lcdsim_prover : entity work.lcdsim_prover \
             generic map (lcdsim_settings) port map ({CLOCK});\n\
             lcdsim_harness : entity work.lcdsim_harness \
             generic map (lcdsim_settings, lcdsim_first) port map ({CLOCK}, lcdsim_inputs);\n\
             lcdsim_top : entity work.{}{}{};",
            self.top,
            map_clause("generic", &generic_map),
            map_clause("port", &port_map)
        ));
        lines.extend_from_slice(&self.statements);
        lines.push("end;\n".into());
        encoding::latin1(&lines.join("\n"))
    }
}

fn map_clause(kind: &str, associations: &[String]) -> String {
    if associations.is_empty() {
        return String::new();
    }
    format!(" {kind} map ({})", associations.join(", "))
}

/// Drives an input whose rightmost bit is `lcdsim_inputs(last)`.
fn drive_input(
    writer: &mut VhdlWriter,
    job: &Job,
    port: &Net,
    kind: &Type,
    last: usize,
) -> PortConnection {
    if matches!(kind, Type::Logic { .. }) && is_clock(job, &port.bit(0)) {
        return PortConnection {
            initial: None,
            association: format!("{} => {CLOCK}", port.name),
        };
    }
    let mut sources = Vec::new();
    let mut initial_bits = Vec::new();
    for bit in port.bits().rev() {
        let index = last - bit.offset;
        let mut nets = job.nets.iter();
        let read_back = nets.position(|net| net.read_back.as_ref() == Some(&bit));
        sources.push(match read_back {
            Some(net) => format!("{LINK}.wire({LINK}.pins({net}), {LINK}.device_out({net}))"),
            None if is_clock(job, &bit) => CLOCK.into(),
            None => format!("lcdsim_inputs({index})"),
        });
        if is_clock(job, &bit) {
            initial_bits.push("'0'".into());
        } else {
            initial_bits.push(format!("lcdsim_first({index})"));
        }
    }
    if let Some(value) = value_of(kind, &mut sources.into_iter()) {
        writer.statements.push(format!("{} <= {value};", port.name));
    }
    let mut initial = value_of(kind, &mut initial_bits.into_iter());
    if initial.is_none() && kind.array().is_some_and(|array| array.element.is_logic()) {
        initial = Some("(others => '0')".into());
    }
    PortConnection {
        initial,
        association: format!("{0} => {0}", port.name),
    }
}

fn is_clock(job: &Job, bit: &Bit) -> bool {
    match &job.plan().wiring.clock {
        Some(clock) => clock.input.as_ref() == Some(bit),
        None => false,
    }
}

fn watch_nets(writer: &mut VhdlWriter, nets: &[WatchedNet]) -> Result<(), Error> {
    for (number, net) in nets.iter().enumerate() {
        let mut buffer = String::new();
        if let Some(enable) = &net.enable {
            let (pin, comparison) = match enable {
                OutputEnable::Signal(enable) => {
                    let comparison = if enable.active_high { "= '1'" } else { "= '0'" };
                    (Pin::Bit(enable.bit.clone()), comparison)
                }
                OutputEnable::UnlessHigh(pin) => (pin.clone(), "/= '1'"),
            };
            // The enable may be in another architecture than the net, so it goes through the link's
            // package.
            let global = format!("{LINK}.enables({number})");
            copy_pin(writer, &pin, &global, "")?;
            buffer = format!(" when {global} {comparison} else 'Z'");
        }
        copy_pin(writer, &net.pin, &format!("{LINK}.pins({number})"), &buffer)?;
    }
    Ok(())
}

/// Adds `target <= pin condition;`, unless the pin is open.
fn copy_pin(
    writer: &mut VhdlWriter,
    pin: &Pin,
    target: &str,
    condition: &str,
) -> Result<(), Error> {
    let (unit, level) = match pin {
        Pin::Bit(bit) => {
            let found = writer.find_bit(bit)?;
            (found.unit, found.level)
        }
        Pin::Tied(high) => (None, format!("'{}'", u8::from(*high))),
        Pin::Open => return Ok(()),
    };
    writer.add(unit, format!("{target} <= {level}{condition};"));
    Ok(())
}

/// Puts the devices' drive on each shared net that the design could read.
fn drive_nets(writer: &mut VhdlWriter, nets: &[WatchedNet]) -> Result<(), Error> {
    for (number, net) in nets.iter().enumerate() {
        if net.is_shared
            && let Some(bit) = net.pin.bit()
        {
            let found = writer.find_bit(bit)?;
            if let Some(name) = found.drivable_name {
                let statement = format!("{name} <= {LINK}.device_out({number});");
                writer.add(found.unit, statement);
            }
        }
    }
    Ok(())
}

/// A value of a type, made of `std_ulogic` expressions that come leftmost first.
fn value_of(kind: &Type, bits: &mut dyn Iterator<Item = String>) -> Option<String> {
    Some(match kind {
        Type::Integer(integer) => number_of(kind, integer.is_signed(), bits)?,
        Type::Enumeration { name, .. } => format!("{name}'val({})", number_of(kind, false, bits)?),
        Type::Logic { .. } => bits.next()?,
        Type::Bit => format!("to_bit({})", bits.next()?),
        Type::Boolean => format!("{} = std_ulogic'('1')", bits.next()?),
        Type::Array(array) => {
            let mut elements = Vec::new();
            for _ in 0..array.range?.width() {
                elements.push(value_of(&array.element, bits)?);
            }
            aggregate(&elements)
        }
        Type::Record(fields) => {
            let mut elements = Vec::new();
            for (_, field) in fields.iter() {
                elements.push(value_of(field, bits)?);
            }
            aggregate(&elements)
        }
        Type::Real | Type::Time | Type::Other => return None,
    })
}

fn number_of(
    kind: &Type,
    is_signed: bool,
    bits: &mut dyn Iterator<Item = String>,
) -> Option<String> {
    let word: Vec<_> = bits.take(kind.width()?).collect();
    let word = word.join(" & ");
    Some(format!("{LINK}.number(\"\" & {word}, {is_signed})"))
}

fn aggregate(elements: &[String]) -> String {
    match elements {
        [only] => format!("(others => {only})"),
        _ => format!("({})", elements.join(",\n  ")),
    }
}
