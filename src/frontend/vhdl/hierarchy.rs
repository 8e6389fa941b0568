//! Follows instances down from the top, with the values of their generics.

use std::rc::Rc;

use vhdl_lang::ast::{AssociationElement, InstantiatedUnit, MapAspect, Mode};

use super::declare::Generics;
use super::dependencies::DependencyReader;
use super::facts::{Facts, InstanceStatement};
use super::file::{Text, VhdlFile};
use super::generics::GenericSetting;
use super::library::Library;
use super::scope::{Component, Declared, Object, ObjectKind};
use super::syntax::Expr;
use super::{defaults, evidence, generics, syntax, writes};
use crate::circuit::{
    Constant, ConstantValue, Design, Direction, Driver, DriverKind, Language, Net, Selection,
    SimulatorNeeds, SourceLocation, Unit,
};
use crate::error::Error;
use crate::flags::ParamFlag;

const MAX_UNITS: usize = 2_000;

pub struct Hierarchy<'a> {
    /// The top comes first.
    pub nodes: Vec<Node<'a>>,
    /// In the order to analyse them in.
    pub files: Vec<&'a VhdlFile>,
    pub settings: Vec<GenericSetting>,
}

/// An entity with its architecture, for one set of generics.
pub struct Node<'a> {
    pub unit: Unit,
    pub entity: Rc<Facts<'a>>,
    pub body: Rc<Facts<'a>>,
    generics: Generics,
}

impl<'a> Hierarchy<'a> {
    /// The first elaboration of the entity with this key. Other generics give further nodes.
    pub fn first_node_of(&self, key: &str) -> Option<&Node<'a>> {
        self.nodes.iter().find(|node| node.entity.text.key() == key)
    }

    /// The circuit of the units.
    pub fn design(&self) -> Design {
        Design {
            language: Language::Vhdl,
            units: self.nodes.iter().map(|node| node.unit.clone()).collect(),
            files: self.files.iter().map(|file| file.id).collect(),
            remarks: Vec::new(),
            needs: SimulatorNeeds::default(),
        }
    }

    pub fn new(library: &Library<'a>, top: &str, params: &[ParamFlag]) -> Result<Self, Error> {
        let Some(entity) = library.entity(&top.to_lowercase()) else {
            return Err(missing_entity(library, top));
        };
        // A vector's width may depend on an integer before it.
        let integers = generics::integers(&library.read(entity, None, &Generics::new()), params);
        let settings = generics::settings(&library.read(entity, None, &integers), params)?;
        let generics = settings
            .iter()
            .map(|setting| (setting.key.clone(), setting.value.clone()))
            .collect();
        let mut hierarchy = Self {
            nodes: Vec::new(),
            files: Vec::new(),
            settings,
        };
        hierarchy.add(library, entity, None, generics, &mut Vec::new())?;
        hierarchy.files = library.analysis_order(
            hierarchy
                .nodes
                .iter()
                .flat_map(|node| [node.body.text, node.entity.text]),
        );
        // What the parser could not read, it could not adapt or follow either.
        match hierarchy.files.iter().find_map(|file| file.error.as_ref()) {
            Some((location, message)) => Err(parser_error(library, *location, message)),
            None => Ok(hierarchy),
        }
    }

    fn add(
        &mut self,
        library: &Library<'a>,
        entity: Text<'a>,
        architecture: Option<&str>,
        generics: Generics,
        above: &mut Vec<String>,
    ) -> Result<usize, Error> {
        let name = entity.spelling(entity.name_token());
        let location = entity.location(entity.name_token());
        let Some(body) = library.secondary(entity, architecture) else {
            let message = format!(
                "the entity `{name}` has no architecture {}",
                architecture.unwrap_or_default()
            );
            let missing = Error::new(message.trim_end(), "add the file that holds it");
            return Err(syntax_error(library, &name).unwrap_or(located(library, location, missing)));
        };
        if let Some(known) = self
            .nodes
            .iter()
            .position(|node| node.body.text.is(&body) && node.generics == generics)
        {
            return Ok(known);
        }
        if self.nodes.len() >= MAX_UNITS {
            return Err(Error::new(
                format!("the design has more than {MAX_UNITS} units"),
                "choose the LCD's part with --top",
            ));
        }
        let entity = Rc::new(library.read(entity, None, &generics));
        let body = Rc::new(library.read(body, Some(&entity.scope), &generics));
        let index = self.nodes.len();
        let unit = describe(Unit::new(name, location), &entity, &body, library);
        self.nodes.push(Node {
            unit,
            entity: entity.clone(),
            body: body.clone(),
            generics,
        });
        above.push(entity.text.key());
        for instance in body
            .instances
            .iter()
            .filter(|instance| !instance.context.not_generated)
        {
            self.instantiate(library, index, instance, above)?;
        }
        above.pop();
        self.nodes[index]
            .unit
            .writes
            .extend(writes::of_statements(&entity, &body, library));
        Ok(index)
    }

    fn instantiate(
        &mut self,
        library: &Library<'a>,
        parent: usize,
        instance: &InstanceStatement<'a>,
        above: &mut Vec<String>,
    ) -> Result<(), Error> {
        let (body, scope) = (self.nodes[parent].body.clone(), &instance.context.scope);
        let location = body.text.location(instance.name.span);
        let mut reader = DependencyReader::new(&self.nodes[parent].entity, &body);
        let Some(entity) = library.entity(&body.entity_key(instance)) else {
            let (output, input) = instance
                .as_buffer()
                .ok_or_else(|| undefined_entity(library, &body, instance))?;
            if let Some(to) = scope.selection(output) {
                let drivers =
                    evidence::drivers_of(&to, None, input, scope, DriverKind::Wire, location);
                self.nodes[parent].unit.drivers.extend(drivers);
            }
            reader.buffer(instance, output);
            self.nodes[parent].unit.dependencies.extend(reader.finish());
            return Ok(());
        };
        if above.contains(&entity.key()) {
            reader.opaque_instance(instance);
            self.nodes[parent].unit.dependencies.extend(reader.finish());
            return Ok(());
        }
        let declared = match (&instance.statement.unit, scope.meaning(&instance.name.item)) {
            (InstantiatedUnit::Component(_), Some(Declared::Component(component))) => {
                component.clone()
            }
            _ => Rc::new(as_component(&library.read(entity, None, &Generics::new()))),
        };
        let mut generics: Generics = declared
            .generics
            .iter()
            .filter(|(_, value)| value.is_some())
            .cloned()
            .collect();
        let names: Vec<_> = declared
            .generics
            .iter()
            .map(|(name, _)| name.clone())
            .collect();
        let given = associations(instance.statement.generic_map.as_ref(), &names);
        // Verilog is to get a vector's value too, which takes the type to work out.
        let is_stub = library.sources.file(entity.file.id).is_stub;
        for (name, _, actual) in given {
            let mut value = scope.value(actual);
            if is_stub
                && let Some(Declared::Object(generic)) =
                    library.read(entity, None, &generics).scope.get(&name)
            {
                value = scope.constant(actual, &generic.kind);
            }
            generics.insert(name, value);
        }
        let architecture = match &instance.statement.unit {
            InstantiatedUnit::Entity(_, Some(architecture)) => {
                Some(syntax::key(&architecture.item))
            }
            _ => None,
        };
        let child = self.add(library, entity, architecture.as_deref(), generics, above)?;
        let name = format!("{}{}", instance.context.path, instance.label);
        let drivers = connections(
            &name,
            instance,
            &declared.ports,
            &self.nodes[child].entity,
            location,
        );
        self.nodes[parent].unit.drivers.extend(drivers);
        let outer = [&*self.nodes[parent].entity, &*body];
        let ports = associations(instance.statement.port_map.as_ref(), &declared.ports);
        let writes = writes::of_instance(outer, instance, ports, &self.nodes[child].unit);
        self.nodes[parent].unit.writes.extend(writes);
        reader.instance(&name, instance, &declared.ports, &self.nodes[child].entity);
        self.nodes[parent].unit.dependencies.extend(reader.finish());
        self.nodes[parent]
            .unit
            .instances
            .push(crate::circuit::Instance { name, unit: child });
        Ok(())
    }
}

/// An entity's generics, with no defaults, and its ports.
fn as_component(entity: &Facts<'_>) -> Component {
    let keys = |wanted: fn(ObjectKind) -> bool| {
        entity
            .objects()
            .filter(move |object| wanted(object.class))
            .map(|object| object.name.to_lowercase())
    };
    let generics = keys(|class| class == ObjectKind::Generic)
        .map(|key| (key, None))
        .collect();
    Component {
        generics,
        defaults: Vec::new(),
        ports: keys(|class| matches!(class, ObjectKind::Port(_))).collect(),
    }
}

/// Each element of a map that has an actual, with the name of its formal.
pub fn associations<'a>(
    map: Option<&'a MapAspect>,
    formals: &[String],
) -> impl Iterator<Item = (String, &'a AssociationElement, Expr<'a>)> {
    map.into_iter()
        .flat_map(|map| &map.list.items)
        .enumerate()
        .filter_map(|(position, element)| {
            let formal = match &element.formal {
                Some(formal) => syntax::last_word(syntax::prefixes(formal.as_ref()).last()?.item)?,
                None => formals.get(position)?.clone(),
            };
            Some((formal, element, syntax::actual(element)?))
        })
}

fn connections(
    path: &str,
    instance: &InstanceStatement<'_>,
    formals: &[String],
    entity: &Facts<'_>,
    location: SourceLocation,
) -> Vec<Driver> {
    let scope = &instance.context.scope;
    let mut drivers = Vec::new();
    for (formal, element, actual) in associations(instance.statement.port_map.as_ref(), formals) {
        let Some(Declared::Object(port)) = entity.scope.get(&formal) else {
            continue;
        };
        let mut part = None;
        if let Some(formal) = &element.formal
            && syntax::prefix(&formal.item).is_some()
        {
            part = scope.part(&formal.item);
            if part.is_none() {
                continue;
            }
        }
        let inside = Selection {
            name: format!("{path}.{}", port.name),
            part,
        };
        let inward = evidence::drivers_of(
            &inside,
            part.or(port.kind.net_range()),
            actual,
            scope,
            DriverKind::Wire,
            location,
        );
        if port.class != ObjectKind::Port(Mode::In) {
            drivers.extend(inward.iter().map(|driver| Driver {
                to: driver.from.clone(),
                from: driver.to.clone(),
                ..*driver
            }));
        }
        if matches!(port.class, ObjectKind::Port(Mode::In | Mode::InOut)) {
            drivers.extend(inward);
        }
    }
    drivers
}

fn describe(mut unit: Unit, entity: &Facts<'_>, body: &Facts<'_>, library: &Library<'_>) -> Unit {
    let outermost = [entity, body]
        .into_iter()
        .flat_map(|facts| &facts.declarations)
        .filter(|declared| declared.outermost);
    for object in outermost.flat_map(|declared| &declared.objects) {
        let direction = match object.class {
            ObjectKind::Signal => None,
            ObjectKind::Port(Mode::In) => Some(Direction::Input),
            ObjectKind::Port(Mode::InOut) => Some(Direction::Inout),
            ObjectKind::Port(_) => Some(Direction::Output),
            _ => continue,
        };
        unit.nets
            .push(Net::new(&object.name, direction, object.kind.net_range()));
    }
    let own = entity.objects().chain(body.objects()).cloned();
    let mut imported: Vec<Rc<Object>> = Vec::new();
    for package in library.packages.borrow().values() {
        imported.extend(package.names.values().filter_map(|meaning| match meaning {
            Declared::Object(object) if body.text.mentions(&[&object.name]) => Some(object.clone()),
            _ => None,
        }));
    }
    imported.sort_by_key(|object| object.id);
    unit.constants = own
        .chain(imported)
        .filter(|object| !object.varies())
        .map(|object| constant(&object))
        .collect();
    for generic in entity
        .objects()
        .filter(|it| it.class == ObjectKind::Generic)
    {
        let value = generic
            .value
            .as_ref()
            .and_then(|it| it.exact(&generic.kind));
        unit.parameters
            .extend(value.map(|it| (generic.name.clone(), it)));
    }
    unit.drivers = evidence::drivers(body);
    unit.constant_drivers = evidence::constant_drivers(body);
    unit.processes = evidence::clocked_processes(entity, body);
    unit.unclocked_branches = evidence::unclocked_branches(entity, body);
    unit.input_defaults = defaults::input_defaults(entity);
    let mut reader = DependencyReader::new(entity, body);
    reader.statements();
    unit.dependencies = reader.finish();
    unit.unread_inputs = evidence::unread_inputs(entity, body);
    unit
}

fn constant(object: &Object) -> Constant {
    let value = match &object.value {
        Some(value) => value.clone().into(),
        None => ConstantValue::Unknown,
    };
    Constant {
        name: object.name.clone(),
        value,
        settable: object.class == ObjectKind::Generic,
        location: object.location,
    }
}

fn undefined_entity(
    library: &Library<'_>,
    body: &Facts<'_>,
    instance: &InstanceStatement<'_>,
) -> Error {
    let key = body.entity_key(instance);
    if let Some(error) = syntax_error(library, &key) {
        return error;
    }
    let name = body.text.spelling(instance.name.span);
    let message = format!(
        "`{}` is an instance of `{name}`, which no VHDL source defines",
        instance.label
    );
    let help = format!(
        "add the file that holds it. If it is a vendor's primitive or IP core, write an entity \
         `{key}` with the same ports that does what the design needs of it, and give that file \
         too; or choose a unit below it with --top"
    );
    located(
        library,
        body.text.location(instance.name.span),
        Error::new(message, help),
    )
}

pub fn missing_entity(library: &Library<'_>, name: &str) -> Error {
    let missing = Error::new(
        format!("there is no entity `{name}`"),
        "choose another with --top",
    );
    syntax_error(library, name).unwrap_or(missing)
}

/// The error in the broken file that should have held the entity `name`.
fn syntax_error(library: &Library<'_>, name: &str) -> Option<Error> {
    let holds_it = |file: &&VhdlFile| {
        file.first_entity_name()
            .is_some_and(|first| first.eq_ignore_ascii_case(name))
            || file
                .units()
                .any(|unit| unit.key().eq_ignore_ascii_case(name))
    };
    let (location, message) = library
        .files
        .iter()
        .filter(holds_it)
        .find_map(|file| file.error.as_ref())?;
    Some(parser_error(library, *location, message))
}

fn parser_error(library: &Library<'_>, location: SourceLocation, message: &str) -> Error {
    let line = library
        .sources
        .file(location.file)
        .text
        .lines()
        .nth(location.line as usize - 1)
        .unwrap_or_default()
        .trim();
    let shown: String = line.chars().take(120).collect();
    let help = "mend that line, or the end of the one before it";
    let error = Error::new(format!("syntax error: {message}\n    {shown}"), help);
    located(library, location, error)
}

fn located(library: &Library<'_>, location: SourceLocation, error: Error) -> Error {
    error.at_line(&library.sources.file(location.file).path, location.line)
}
