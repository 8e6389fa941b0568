//! The entity that stands for a Verilog module.
//!
//! Each of its generics and ports is copied to or from a signal with a [`StubMarker`]'s name. GHDL keeps
//! those names, so the netlist shows every instance with its true values. To all that reads the
//! source, each output seems to depend on each input.

use crate::circuit::{Direction, FileId, Range, SourceLocation};
use crate::error::Error;

/// Gives a real as three integers, since a netlist has no reals. The value is
/// `(field 1 + field 2 / 2^30) * 2^field 0`.
const REAL_FIELD: &str = "function lcdsim_field(value : real; field : integer) return integer is \
    variable scaled : real := value; variable power : integer := 0; begin \
    for step in 1 to 200 loop \
    if scaled >= 1073741824.0 or scaled <= -1073741824.0 then scaled := scaled / 2.0; power := power + 1; \
    elsif scaled < 536870912.0 and scaled > -536870912.0 then scaled := scaled * 2.0; power := power - 1; \
    end if; end loop; \
    if field = 0 then return power; elsif field = 1 then return integer(scaled); end if; \
    return integer((scaled - real(integer(scaled))) * 1073741824.0); end; ";

#[derive(Clone, Debug)]
pub(crate) struct ModuleStub {
    /// Tells its markers from those of other stubs.
    pub number: usize,
    pub entity: String,
    pub module: String,
    /// Of the component's declaration, or of the instance that has no component.
    pub location: SourceLocation,
    /// The file that holds it, once it is written.
    pub file: Option<FileId>,
    /// The library and use clauses that its types need.
    pub(super) context: String,
    pub generics: Vec<StubGeneric>,
    pub ports: Vec<StubPort>,
    pub may_float: bool,
    /// What does not match the module. That counts only if the design holds the stub.
    pub mismatch: Option<Error>,
}

#[derive(Clone, Debug)]
pub(crate) struct StubGeneric {
    pub name: String,
    /// Its name in Verilog.
    pub parameter: String,
    pub form: GenericForm,
    pub(super) subtype: String,
    /// Empty, or from the `:=` on.
    pub(super) default: String,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum GenericForm {
    Integer,
    Real,
    /// Its marker has one more character, so that it is never empty.
    Text,
    /// With the name of its type.
    Vector(String),
    /// A bit, a boolean or a value of an enumeration.
    Scalar,
}

#[derive(Clone, Debug)]
pub(crate) struct StubPort {
    pub name: String,
    /// Its name in Verilog, unless it is left open.
    pub port: Option<String>,
    pub direction: Direction,
    /// Whether it is an integer, which may be connected to a vector of any width.
    pub is_number: bool,
    pub is_signed: bool,
    pub(super) mode: String,
    pub(super) subtype: String,
    pub(super) default: String,
    /// Whether it is made of `std_logic`, and so can be `'Z'`.
    pub is_logic: bool,
    pub is_vector: bool,
    /// Whether `subtype` is a vector's with no bounds.
    pub lacks_range: bool,
    /// The module's bounds for such a port, if all its instances have the same.
    pub range: Option<Range>,
}

/// A signal of a stub. The numbers are positions among its generics or its ports.
#[derive(Clone, Copy)]
pub(crate) enum StubMarker {
    /// Every stub has it.
    Instance,
    /// A generic, and which of a real's fields.
    Value(usize, usize),
    /// What a port reads.
    Reads(usize),
    /// What a port drives.
    Drives(usize),
}

impl ModuleStub {
    pub(crate) fn marker(&self, marker: StubMarker) -> String {
        let kind = match marker {
            StubMarker::Instance => "instance".into(),
            StubMarker::Value(generic, field) => format!("value_{generic}_{field}"),
            StubMarker::Reads(port) => format!("reads_{port}"),
            StubMarker::Drives(port) => format!("drives_{port}"),
        };
        format!("lcdsim_stub_{}_{kind}", self.number)
    }

    /// The entity and its architecture, on one line.
    pub(crate) fn text(&self) -> String {
        let mut body = StubBody::default();
        let mut generics = Vec::new();
        for (number, it) in self.generics.iter().enumerate() {
            generics.push(format!("{} : {}{}", it.name, it.subtype, it.default));
            self.mark_generic(number, &mut body);
        }
        let (mut ports, mut inputs) = (Vec::new(), vec!["true".to_owned()]);
        for (number, it) in self.ports.iter().enumerate() {
            let (name, subtype) = (&it.name, it.declared_subtype());
            ports.push(format!("{name} : {} {subtype}{}", it.mode, it.default));
            if it.port.is_some() {
                self.mark_port(number, &mut body);
                if it.direction != Direction::Output {
                    inputs.push(format!("({name} = {name})"));
                }
            }
        }
        body.copy(
            &self.marker(StubMarker::Instance),
            "boolean",
            &inputs.join(" and "),
        );

        let mut lists = String::new();
        for (keyword, list) in [("generic", generics), ("port", ports)] {
            if !list.is_empty() {
                lists += &format!("{keyword} ({}); ", list.join("; "));
            }
        }
        let has_real = self.generics.iter().any(|it| it.form == GenericForm::Real);
        format!(
            "library ieee; use ieee.std_logic_1164.all; {context} entity {entity} is {lists}end; \
             architecture stub of {entity} is {}{}begin {}end;",
            if has_real { REAL_FIELD } else { "" },
            body.declarations,
            body.statements,
            context = self.context,
            entity = self.entity,
        )
    }

    fn mark_generic(&self, number: usize, body: &mut StubBody) {
        let StubGeneric { name, subtype, .. } = &self.generics[number];
        let marker = self.marker(StubMarker::Value(number, 0));
        match &self.generics[number].form {
            GenericForm::Integer => body.copy(&marker, "integer", name),
            GenericForm::Scalar => body.copy(&marker, subtype, name),
            GenericForm::Vector(base) => body.copy(&marker, &format!("{base}({name}'range)"), name),
            GenericForm::Text => {
                let subtype = format!("string(1 to {name}'length + 1)");
                body.copy(&marker, &subtype, &format!("{name} & \" \""));
            }
            GenericForm::Real => {
                for field in 0..3 {
                    let marker = self.marker(StubMarker::Value(number, field));
                    body.declarations += &format!(
                        "constant {marker}_is : integer := lcdsim_field({name}, {field}); "
                    );
                    body.copy(&marker, "integer", &format!("{marker}_is"));
                }
            }
        }
    }

    fn mark_port(&self, number: usize, body: &mut StubBody) {
        let port = &self.ports[number];
        let name = &port.name;
        let mut subtype = port.subtype.clone();
        if port.lacks_range {
            subtype += &format!("({name}'range)");
        }
        if port.direction != Direction::Output {
            body.copy(&self.marker(StubMarker::Reads(number)), &subtype, name);
        }
        if port.direction == Direction::Input {
            return;
        }
        let (marker, any_input) = (
            self.marker(StubMarker::Drives(number)),
            self.marker(StubMarker::Instance),
        );
        body.copy(&marker, &subtype, &format!("{marker} when {any_input}"));
        // The `Z` shows that the port may stand beside other drivers.
        let may_float = self.may_float || port.direction == Direction::Inout;
        let otherwise = match (may_float && port.is_logic, port.is_vector) {
            (false, _) => String::new(),
            (true, false) => " when true else 'Z'".into(),
            (true, true) => format!(" when true else ({name}'range => 'Z')"),
        };
        body.statements += &format!("{name} <= {marker}{otherwise}; ");
    }
}

impl StubPort {
    fn declared_subtype(&self) -> String {
        match self.range {
            Some(Range { left, right }) if self.lacks_range => {
                let direction = if left < right { "to" } else { "downto" };
                format!("{}({left} {direction} {right})", self.subtype)
            }
            _ => self.subtype.clone(),
        }
    }
}

#[derive(Default)]
struct StubBody {
    declarations: String,
    statements: String,
}

impl StubBody {
    fn copy(&mut self, signal: &str, subtype: &str, value: &str) {
        self.declarations += &format!("signal {signal} : {subtype}; ");
        self.statements += &format!("{signal} <= {value}; ");
    }
}
