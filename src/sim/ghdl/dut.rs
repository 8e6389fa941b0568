//! What the VHDL wrapper adds for a DUT: drivers on its `inout` bits, and its state signals.

use super::writer::{LINK, VhdlWriter};
use crate::circuit::Range;
use crate::error::Error;
use crate::frontend::vhdl::Type;
use crate::sim::dut::{DutWiring, StateSignal};

/// `last_input` is the index of the rightmost bit of `lcdsim_inputs`.
pub(super) fn connect(
    writer: &mut VhdlWriter,
    dut: &DutWiring,
    last_input: usize,
) -> Result<(), Error> {
    for (number, bit) in dut.shared.iter().enumerate() {
        let Some(bit) = bit else { continue };
        let Some(name) = writer.find_bit(bit)?.drivable_name else {
            let message = format!("`{}` cannot have two drivers", bit.net);
            return Err(Error::new(message, "make DB a std_logic_vector"));
        };
        let level = last_input - number;
        let enable = level - dut.shared.len();
        writer.statements.push(format!(
            "{name} <= lcdsim_inputs({level}) when lcdsim_inputs({enable}) = '1' else 'Z';"
        ));
    }
    for signal in &dut.signals {
        report_signal(writer, *signal)?;
    }
    Ok(())
}

fn report_signal(writer: &mut VhdlWriter, signal: &dyn StateSignal) -> Result<(), Error> {
    let net = writer.adapted.net(signal.path())?;
    let (bytes, statements) = gather(signal, &net.kind, &net.name, 0).unwrap_or_default();
    signal.check_byte_count(bytes)?;
    let monitor = format!(
        "postponed process ({name}) \
         variable lcdsim_bits : ieee.std_logic_1164.std_ulogic_vector(0 to {last}) \
         := (others => '0'); \
         variable lcdsim_at : natural; \
         begin lcdsim_bits(0 to 7) := {LINK}.levels({tag}, 8); lcdsim_at := 8; {statements} \
         {LINK}.send('S', {LINK}.letters(lcdsim_bits)); end process;",
        name = net.name,
        last = 8 * bytes + 7,
        tag = signal.tag(),
    );
    let unit = writer.unit_to_read(signal.path(), net.unit);
    writer.add(unit, monitor);
    Ok(())
}

/// How many bytes `name` has, and statements that put them in `lcdsim_bits` from `lcdsim_at` on.
/// `None` for a type that cannot be sent as bytes.
fn gather(
    signal: &dyn StateSignal,
    kind: &Type,
    name: &str,
    depth: usize,
) -> Option<(usize, String)> {
    let (bytes, statement) = match kind {
        Type::Integer(_) => (1, gather_number(name)),
        Type::Enumeration { name: of, .. } => (1, gather_number(&format!("{of}'pos({name})"))),
        _ if kind.is_single_bit() => {
            let statement = format!("lcdsim_bits(lcdsim_at + 7) := {LINK}.level({name});");
            (1, statement)
        }
        Type::Array(array) if array.element.is_single_bit() => {
            gather_vector(signal, array.range?, name, depth)?
        }
        Type::Array(array) => {
            let index = format!("lcdsim_i{depth}");
            let element = format!("{name}({index})");
            let (bytes, body) = gather(signal, &array.element, &element, depth + 1)?;
            let statement =
                format!("for {index} in {name}'low to {name}'high loop {body} end loop;");
            return Some((bytes.checked_mul(array.range?.width())?, statement));
        }
        _ => return None,
    };
    let advance = format!("lcdsim_at := lcdsim_at + {};", 8 * bytes);
    Some((bytes, format!("{statement} {advance}")))
}

fn gather_number(value: &str) -> String {
    format!("lcdsim_bits(lcdsim_at to lcdsim_at + 7) := {LINK}.levels({value}, 8);")
}

fn gather_vector(
    signal: &dyn StateSignal,
    range: Range,
    name: &str,
    depth: usize,
) -> Option<(usize, String)> {
    // The index counts the vector's bits from the left.
    let index = format!("lcdsim_i{depth}");
    let width = range.width();
    let mut bytes = width / 8;
    let mut first = 0;
    let offset = if depth > 0 || signal.is_one_value() {
        bytes = 1;
        first = width.saturating_sub(8);
        format!("{index} + 8 - {width}")
    } else if bytes * 8 != width {
        return None;
    } else if signal.first_byte_is_rightmost() {
        format!("{} - {index} / 8 * 8 + {index} mod 8", width - 8)
    } else {
        index.clone()
    };
    let sign = if range.left > range.right { '-' } else { '+' };
    let statement = format!(
        "for {index} in {first} to {last} loop \
         lcdsim_bits(lcdsim_at + {offset}) := {LINK}.level({name}({left} {sign} {index})); \
         end loop;",
        last = width - 1,
        left = range.left
    );
    Some((bytes, statement))
}
