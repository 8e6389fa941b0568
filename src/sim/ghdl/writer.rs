//! Puts VHDL statements where the signals that they name can be seen: in the wrapper for a port of
//! the top, and otherwise in the adapted copy of the architecture that holds the signal.

use crate::circuit::{Bit, Unit};
use crate::error::Error;
use crate::frontend::vhdl::{Adapted, Type};

/// The package in `tb/ghdl/link.vhd`, by its full name, since a user's unit does not import it.
pub(super) const LINK: &str = "work.lcdsim_link";

pub(super) struct VhdlWriter<'a> {
    pub top: &'a Unit,
    pub adapted: &'a mut Adapted,
    /// The statements of the wrapper itself.
    pub statements: Vec<String>,
}

/// One bit of a signal, as the architecture that holds it can name it.
pub(super) struct SignalBit {
    /// `None` for a port of the top, which the wrapper holds.
    pub unit: Option<usize>,
    /// An expression of type `std_ulogic`.
    pub level: String,
    /// The bit's name, if one more driver can be put on it.
    pub drivable_name: Option<String>,
}

impl VhdlWriter<'_> {
    pub(super) fn add(&mut self, unit: Option<usize>, statement: String) {
        match unit {
            Some(unit) => self.adapted.add_statement(unit, &statement),
            None => self.statements.push(statement),
        }
    }

    /// Where to read the signal at `path`, which `unit` declares. A port of the top is read in the
    /// wrapper, since VHDL-93 cannot read an output from inside.
    pub(super) fn unit_to_read(&self, path: &str, unit: usize) -> Option<usize> {
        if self.top.ports().any(|port| port.name == path) {
            return None;
        }
        Some(unit)
    }

    pub(super) fn find_bit(&self, bit: &Bit) -> Result<SignalBit, Error> {
        let net = self.adapted.net(&bit.net)?;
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
                    "`{}` cannot be an LCD pin, since its type is no bit, vector of bits or \
                     integer",
                    bit.net
                );
                let help =
                    "connect it to a std_logic or std_logic_vector, and name that with --pin";
                return Err(Error::new(message, help));
            }
        };
        let is_drivable = net.drivable && matches!(kind, Type::Logic { resolved: true });
        Ok(SignalBit {
            unit: self.unit_to_read(&bit.net, net.unit),
            level,
            drivable_name: if is_drivable { Some(name) } else { None },
        })
    }
}
