//! Reads a unit's context clause and declarations into [`Facts`].

use std::collections::HashMap;
use std::rc::Rc;

use vhdl_lang::ast::token_range::WithTokenSpan;
use vhdl_lang::ast::{
    self, AnyDesignUnit, AnyPrimaryUnit, AnySecondaryUnit, Attribute, ContextItem, EntityAspect,
    EnumerationLiteral, Ident, InterfaceList, Mode, ObjectClass, SubtypeIndication, TypeDefinition,
    UseClause, WithDecl,
};

use super::facts::{Declaration, Facts, StatementContext};
use super::file::Text;
use super::library::{Library, is_standard};
use super::scope::{Component, Declared, Object, ObjectKind, Scope};
use super::syntax;
use super::syntax::Expr;
use super::types::Type;
use super::value::StaticValue;

/// Values for an entity's generics, by lower-case name. `None` is a value that could not be worked
/// out.
pub type Generics = HashMap<String, Option<StaticValue>>;

/// Collects the facts of one unit. The methods for statements are in `statements.rs`.
pub struct UnitReader<'a, 'l> {
    pub library: &'l Library<'a>,
    pub facts: Facts<'a>,
}

impl<'a> Library<'a> {
    /// Reads a unit. An architecture or a package body continues the `outer` scope of its primary
    /// unit.
    pub fn read(
        &self,
        text: Text<'a>,
        outer: Option<&Rc<Scope>>,
        generics: &Generics,
    ) -> Facts<'a> {
        let mut reader = UnitReader {
            library: self,
            facts: Facts::new(text),
        };
        let scope = match outer {
            Some(outer) => Scope::within(outer),
            None => Scope::default(),
        };
        let mut context = StatementContext::new(scope);
        for item in text.context() {
            if let ContextItem::Use(clause) = item {
                reader.use_clause(clause, &mut context);
            }
        }
        // A unit's declarations get a scope of their own: they hide imported names, and they are
        // all that a package exports.
        context = context.inner();
        match text.unit {
            AnyDesignUnit::Primary(AnyPrimaryUnit::Entity(entity)) => {
                reader.generics(entity.generic_clause.as_ref(), generics, &mut context);
                let room = text.start(entity.begin_token.unwrap_or(entity.end_token));
                reader.ports(entity.port_clause.as_ref(), Some(room), &mut context);
                reader.declarations(&entity.decl, &mut context);
            }
            AnyDesignUnit::Primary(AnyPrimaryUnit::Package(package)) => {
                reader.declarations(&package.decl, &mut context)
            }
            AnyDesignUnit::Secondary(AnySecondaryUnit::PackageBody(body)) => {
                reader.declarations(&body.decl, &mut context)
            }
            AnyDesignUnit::Secondary(AnySecondaryUnit::Architecture(architecture)) => {
                reader.declarations(&architecture.decl, &mut context);
                reader.concurrent(&architecture.statements, &context);
            }
            AnyDesignUnit::Primary(_) => {}
        }
        reader.facts.scope = context.scope;
        reader.facts
    }

    fn package(&self, key: &str) -> Option<Rc<Scope>> {
        if !self.packages.borrow().contains_key(key) {
            let text = self.primary(key)?;
            // The empty scope ends the recursion if the package uses itself.
            self.packages.borrow_mut().insert(key.into(), Rc::default());
            let scope = self.read(text, None, &Generics::new()).scope;
            self.packages.borrow_mut().insert(key.into(), scope);
        }
        self.packages.borrow().get(key).cloned()
    }
}

impl<'a> Facts<'a> {
    fn new(text: Text<'a>) -> Self {
        Self {
            text,
            scope: Rc::default(),
            declarations: Vec::new(),
            assignments: Vec::new(),
            tests: Vec::new(),
            other_values: Vec::new(),
            cases: Vec::new(),
            processes: Vec::new(),
            instances: Vec::new(),
            procedures: Vec::new(),
            subprograms: Vec::new(),
            results: Vec::new(),
            waits: Vec::new(),
            loops: Vec::new(),
            calls: Vec::new(),
            exchanges: Vec::new(),
            jumps: Vec::new(),
            stops: Vec::new(),
            bindings: HashMap::new(),
            foreign_attributes: Vec::new(),
        }
    }
}

impl StatementContext<'_> {
    fn new(scope: Scope) -> Self {
        Self {
            scope: Rc::new(scope),
            guards: Vec::new(),
            process: None,
            in_subprogram: false,
            counters: Vec::new(),
            path: String::new(),
            repeated: false,
            copies: 1,
            not_generated: false,
            perhaps_generated: false,
        }
    }

    /// The same context with a declarative region of its own.
    pub fn inner(&self) -> Self {
        Self {
            scope: Rc::new(Scope::within(&self.scope)),
            ..self.clone()
        }
    }

    fn declare(&mut self, key: String, meaning: Declared) {
        Rc::make_mut(&mut self.scope).names.insert(key, meaning);
    }
}

impl<'a> UnitReader<'a, '_> {
    fn use_clause(&self, clause: &UseClause, context: &mut StatementContext<'a>) {
        for name in &clause.name_list {
            let words = syntax::words(&name.item);
            let [library, package, wanted @ ..] = &words[..] else {
                continue;
            };
            let Some(scope) = self.library.package(package) else {
                continue;
            };
            if is_standard(library) {
                continue;
            }
            for (key, meaning) in &scope.names {
                context.declare(format!("{package}.{key}"), meaning.clone());
                if wanted.iter().any(|wanted| wanted == "all" || wanted == key) {
                    context.declare(key.clone(), meaning.clone());
                }
            }
        }
    }

    fn generics(
        &mut self,
        list: Option<&'a InterfaceList>,
        given: &Generics,
        context: &mut StatementContext<'a>,
    ) {
        for (generic, mode) in syntax::interface(list) {
            let initial = syntax::initial_value(&mode.expression);
            let mut declaration = self.declaration(
                &mode.subtype_indication,
                initial,
                ObjectKind::Generic,
                context,
            );
            for ident in &generic.idents {
                let value = match (given.get(&syntax::key(&ident.tree)), initial) {
                    (Some(value), _) => value.clone(),
                    (None, Some(default)) => context.scope.constant(default, &declaration.kind),
                    (None, None) => None,
                };
                declaration.objects.push(self.object(
                    &ident.tree,
                    ObjectKind::Generic,
                    &declaration.kind,
                    value,
                    context,
                ));
            }
            self.facts.declarations.push(declaration);
        }
    }

    /// Reads the ports of an entity, or with no `room` those of a component, which declare no
    /// objects.
    fn ports(
        &mut self,
        list: Option<&'a InterfaceList>,
        room: Option<usize>,
        context: &mut StatementContext<'a>,
    ) {
        for (port, mode) in syntax::interface(list) {
            let class = match &mode.mode {
                Some(mode) => ObjectKind::Port(mode.item),
                None => ObjectKind::Port(Mode::In),
            };
            let initial = syntax::initial_value(&mode.expression);
            let declaration = Declaration {
                room,
                ..self.declaration(&mode.subtype_indication, initial, class, context)
            };
            self.objects(
                if room.is_some() { &port.idents } else { &[] },
                class,
                declaration,
                context,
            );
        }
    }

    fn declaration(
        &self,
        subtype: &'a SubtypeIndication,
        initial: Option<Expr<'a>>,
        class: ObjectKind,
        context: &StatementContext<'a>,
    ) -> Declaration<'a> {
        let kind = match class {
            ObjectKind::Signal | ObjectKind::Port(_) | ObjectKind::Variable => {
                context.scope.stored(subtype, self.facts.text)
            }
            ObjectKind::Parameter | ObjectKind::Generic | ObjectKind::Constant => {
                context.scope.subtype(subtype)
            }
        };
        let outermost = context.is_concurrent() && context.path.is_empty();
        let process = if context.in_subprogram {
            None
        } else {
            context.process
        };
        Declaration {
            objects: Vec::new(),
            subtype,
            kind,
            initial,
            room: None,
            outermost,
            process,
        }
    }

    fn objects(
        &mut self,
        idents: &[WithDecl<Ident>],
        class: ObjectKind,
        mut declaration: Declaration<'a>,
        context: &mut StatementContext<'a>,
    ) {
        let value = match declaration.initial {
            Some(initial) if class == ObjectKind::Constant => {
                context.scope.constant(initial, &declaration.kind)
            }
            _ => None,
        };
        for ident in idents {
            declaration.objects.push(self.object(
                &ident.tree,
                class,
                &declaration.kind,
                value.clone(),
                context,
            ));
        }
        self.facts.declarations.push(declaration);
    }

    pub fn object(
        &self,
        ident: &Ident,
        class: ObjectKind,
        kind: &Type,
        value: Option<StaticValue>,
        context: &mut StatementContext<'a>,
    ) -> Rc<Object> {
        let text = self.facts.text;

        let object = Rc::new(Object {
            id: (text.file.id, text.start(ident.token)),
            name: text.spelling(ident.token),
            class,
            kind: kind.clone(),
            value,
            location: text.location(ident.token),
            part: None,
        });
        context.declare(syntax::key(ident), Declared::Object(object.clone()));
        object
    }

    pub fn declarations(
        &mut self,
        declarations: &'a [WithTokenSpan<ast::Declaration>],
        context: &mut StatementContext<'a>,
    ) {
        for declaration in declarations {
            let room = Some(self.facts.text.range(declaration.span).start);
            match &declaration.item {
                ast::Declaration::Object(object) => {
                    let class = match object.class {
                        ObjectClass::Signal => ObjectKind::Signal,
                        ObjectClass::Constant => ObjectKind::Constant,
                        ObjectClass::Variable | ObjectClass::SharedVariable => ObjectKind::Variable,
                    };
                    let initial = syntax::initial_value(&object.expression);
                    let declared =
                        self.declaration(&object.subtype_indication, initial, class, context);
                    self.objects(
                        &object.idents,
                        class,
                        Declaration { room, ..declared },
                        context,
                    );
                }
                ast::Declaration::Type(declared) => self.type_declaration(declared, room, context),
                ast::Declaration::Component(component) => self.component(component, context),
                ast::Declaration::Alias(alias) => {
                    declare_alias(alias, context);
                }
                ast::Declaration::SubprogramDeclaration(declared) => {
                    self.procedure(&declared.specification, None, context)
                }
                ast::Declaration::SubprogramBody(body) => self.subprogram(body, context),
                ast::Declaration::Use(clause) => self.use_clause(clause, context),
                ast::Declaration::Attribute(Attribute::Declaration(attribute)) => {
                    context.declare(syntax::key(&attribute.ident.tree), Declared::Attribute);
                }
                ast::Declaration::Attribute(Attribute::Specification(attribute)) => {
                    let key = syntax::key(&attribute.ident.item);
                    if context.scope.get(&key).is_none() && key != "foreign" {
                        self.facts.foreign_attributes.push(declaration.span);
                    }
                }
                ast::Declaration::Configuration(binding) => {
                    if let Some(EntityAspect::Entity(entity, _)) = &binding.bind_ind.entity_aspect
                        && let Some(component) =
                            syntax::last_word(&binding.spec.component_name.item)
                        && let Some(entity) = syntax::last_word(&entity.item)
                    {
                        self.facts.bindings.insert(component, entity);
                    }
                }
                _ => {}
            }
        }
    }

    fn type_declaration(
        &mut self,
        declared: &'a ast::TypeDeclaration,
        room: Option<usize>,
        context: &mut StatementContext<'a>,
    ) {
        let mut parts = Vec::new();
        match &declared.def {
            TypeDefinition::Array(_, _, element) => parts.push(element),
            TypeDefinition::Record(fields) => {
                parts.extend(fields.iter().map(|field| &field.subtype))
            }
            TypeDefinition::Enumeration(literals) => {
                for literal in literals {
                    if let EnumerationLiteral::Identifier(name) = &literal.tree.item {
                        context.declare(
                            name.name_utf8().to_lowercase(),
                            Declared::EnumerationLiteral,
                        );
                    }
                }
            }
            _ => {}
        }
        for part in parts {
            self.facts.declarations.push(Declaration {
                room,
                ..self.declaration(part, None, ObjectKind::Signal, context)
            });
        }
        let kind = context.scope.declared_type(declared, self.facts.text);
        context.declare(syntax::key(&declared.ident.tree), Declared::Type(kind));
    }

    fn component(
        &mut self,
        declared: &'a ast::ComponentDeclaration,
        context: &mut StatementContext<'a>,
    ) {
        let (mut component, mut inner) = (Component::default(), context.inner());
        for (generic, mode) in syntax::interface(declared.generic_list.as_ref()) {
            let default = match syntax::initial_value(&mode.expression) {
                Some(initial) => inner.scope.value(initial),
                None => None,
            };
            for ident in &generic.idents {
                self.object(
                    &ident.tree,
                    ObjectKind::Generic,
                    &Type::Other,
                    default.clone(),
                    &mut inner,
                );
                component
                    .generics
                    .push((syntax::key(&ident.tree), default.clone()));
                if let Some(initial) = syntax::initial_value(&mode.expression) {
                    let spelling = self.facts.text.spelling(initial.span);
                    component
                        .defaults
                        .push((syntax::key(&ident.tree), spelling));
                }
            }
        }
        self.ports(declared.port_list.as_ref(), None, &mut inner);
        for (port, _) in syntax::interface(declared.port_list.as_ref()) {
            let keys = port.idents.iter().map(|ident| syntax::key(&ident.tree));
            component.ports.extend(keys);
        }
        context.declare(
            syntax::key(&declared.ident.tree),
            Declared::Component(Rc::new(component)),
        );
    }
}

/// Declares an alias of an object. Aliases of anything else are ignored.
fn declare_alias(alias: &ast::AliasDeclaration, context: &mut StatementContext<'_>) {
    let scope = &context.scope;
    let name = alias.name.as_ref();
    let Some(original) = scope.object(name) else {
        return;
    };
    let Some(key) = syntax::designator_key(&alias.designator.tree.item) else {
        return;
    };
    let kind = match &alias.subtype_indication {
        Some(subtype) => scope.subtype(subtype),
        None => scope.type_of(name.item),
    };
    let part = match scope.selection(name) {
        Some(selection) => selection.part,
        None => None,
    };
    let object = Object {
        kind,
        part,
        ..(**original).clone()
    };
    context.declare(key, Declared::Object(Rc::new(object)));
}
