//! What the socket has for a core: the MPU's drivers on an `inout` DB, and the probes.

use super::socket::{LINK, Writer};
use crate::conform::fixture::{Fixture, Probe};
use crate::error::Error;
use crate::frontend::vhdl::Type;

impl Writer<'_> {
    /// `last` is the index of the last input bit.
    pub(crate) fn connect(&mut self, rig: &Fixture, last: usize) -> Result<(), Error> {
        // With no clock it is a model for simulation, whose delays and sensitivity lists mean what they say.
        if self.plan.wiring.clock.is_none() {
            self.adapted.withdraw(None);
            self.adapted.adaptations.clear();
        }
        for (line, bit) in rig
            .shared
            .iter()
            .enumerate()
            .filter_map(|(line, bit)| Some((line, bit.as_ref()?)))
        {
            let name = self.tap(bit)?.shared.ok_or_else(|| {
                Error::new(
                    format!("`{}` cannot have two drivers", bit.net),
                    "make DB a std_logic_vector",
                )
            })?;
            let (level, drives) = (last - line, last - line - 8);
            self.add(
                None,
                format!(
                    "{name} <= lcdsim_inputs({level}) when lcdsim_inputs({drives}) = '1' else 'Z';"
                ),
            );
        }
        for probe in &rig.probes {
            let net = self.adapted.net(&probe.net.name)?;
            let (bytes, statements) = gather(probe, &net.kind, &net.name, 0).unwrap_or_default();
            probe.require_shape(bytes)?;
            let monitor = format!(
                "postponed process ({name}) \
                 variable lcdsim_bits : ieee.std_logic_1164.std_ulogic_vector(0 to {last}) := (others => '0'); \
                 variable lcdsim_at : natural; \
                 begin lcdsim_bits(0 to 7) := {LINK}.levels({view}, 8); lcdsim_at := 8; {statements} \
                 {LINK}.send('S', {LINK}.letters(lcdsim_bits)); end process;",
                name = net.name,
                last = 8 * bytes + 7,
                view = probe.view as usize,
            );
            // VHDL-93 cannot read an output from inside.
            let is_port = self
                .plan
                .design
                .top()
                .ports()
                .any(|port| port.name == probe.net.name);
            self.add((!is_port).then_some(net.unit), monitor);
        }
        Ok(())
    }
}

/// Statements that put `name` in `lcdsim_bits` from `lcdsim_at` on, and how many bytes that is. None for a type that has no bytes.
fn gather(probe: &Probe, kind: &Type, name: &str, depth: usize) -> Option<(usize, String)> {
    let number = |value: String| {
        format!("lcdsim_bits(lcdsim_at to lcdsim_at + 7) := {LINK}.levels({value}, 8);")
    };
    let index = format!("lcdsim_i{depth}");
    let (bytes, statement) = match kind {
        Type::Integer(_) => (1, number(name.into())),
        Type::Enumeration { name: of, .. } => (1, number(format!("{of}'pos({name})"))),
        _ if kind.is_single_bit() => (
            1,
            format!("lcdsim_bits(lcdsim_at + 7) := {LINK}.level({name});"),
        ),
        Type::Array(array) if array.element.is_single_bit() => {
            let range = array.range?;
            let (width, way) = (
                range.width(),
                if range.left > range.right { '-' } else { '+' },
            );
            // The index counts bits from the left.
            let (bytes, first, place) = match depth > 0 || probe.view.is_single() {
                true => (1, width.saturating_sub(8), format!("{index} + 8 - {width}")),
                false if width % 8 != 0 => return None,
                false if probe.starts_at_right() => (
                    width / 8,
                    0,
                    format!("{} - {index} / 8 * 8 + {index} mod 8", width - 8),
                ),
                false => (width / 8, 0, index.clone()),
            };
            let bit = format!(
                "lcdsim_bits(lcdsim_at + {place}) := {LINK}.level({name}({} {way} {index}));",
                range.left
            );
            (
                bytes,
                format!(
                    "for {index} in {first} to {} loop {bit} end loop;",
                    width - 1
                ),
            )
        }
        Type::Array(array) => {
            let (bytes, element) = gather(
                probe,
                &array.element,
                &format!("{name}({index})"),
                depth + 1,
            )?;
            let statement =
                format!("for {index} in {name}'low to {name}'high loop {element} end loop;");
            return Some((bytes.checked_mul(array.range?.width())?, statement));
        }
        _ => return None,
    };
    Some((
        bytes,
        format!("{statement} lcdsim_at := lcdsim_at + {};", 8 * bytes),
    ))
}
