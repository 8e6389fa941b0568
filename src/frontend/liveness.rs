//! Which statements of a design can affect some nets of its top, in either language.
//!
//! A wrong answer here could be a false pass, so it does not rest on the circuit, which is a partial
//! reading. A front end gives every word of a statement as something that it reads, and keeps each
//! statement whose effects it cannot name. A statement is dead only if all that it does is to write
//! names that nothing live mentions.
//!
//! A vector, array or record is one name. A unit is cut once for all its instances.

use std::collections::HashMap;

/// A module or an entity. The front end numbers them.
pub(super) type UnitId = usize;
/// Statements are numbered in the order in which they are added.
pub(super) type StatementId = usize;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum StatementRole {
    Instance,
    /// It assigns a constant or a copy of a name, which costs a simulator nothing.
    Wiring,
    Logic,
}

/// Something that is false until a rule shows it to be true.
#[derive(PartialEq, Eq, Hash)]
enum Claim {
    Live(StatementId),
    /// Something live reads the name.
    Read(UnitId, String),
    /// Something in the unit, or below it, may give the name a value.
    Driven(UnitId, String),
    /// The unit is the top, or has a live instance.
    Used(UnitId),
    /// The unit, or one below it, has a statement that is always kept.
    HasEffect(UnitId),
}

/// What follows from a claim. Claims go by their numbers.
#[derive(Clone, Copy)]
struct Consequence {
    /// A second claim that must hold as well.
    provided: usize,
    then: usize,
}

struct StatementNode {
    unit: UnitId,
    parent: Option<StatementId>,
    role: StatementRole,
}

/// What one port of an instance is connected to.
pub(super) struct PortActual {
    /// Every name in it.
    pub reads: Vec<String>,
    /// The names that it drives if the port does. `None` if they are not known.
    pub writes: Option<Vec<String>>,
}

#[derive(Default)]
pub(super) struct Liveness {
    numbers: HashMap<Claim, usize>,
    consequences: Vec<Vec<Consequence>>,
    holds: Vec<bool>,
    /// Claims that hold, and whose consequences are yet to be drawn.
    pending: Vec<usize>,
    statements: Vec<StatementNode>,
}

impl Liveness {
    /// `parent` is the statement around this one, which is live whenever this one is.
    pub(super) fn add_statement(
        &mut self,
        unit: UnitId,
        parent: Option<StatementId>,
        role: StatementRole,
    ) -> StatementId {
        let statement = self.statements.len();
        self.statements.push(StatementNode { unit, parent, role });
        if let Some(parent) = parent {
            self.follows(parent, statement);
        }
        statement
    }

    pub(super) fn reads(&mut self, statement: StatementId, name: &str) {
        let unit = self.statements[statement].unit;
        self.rule(Claim::Live(statement), Claim::Read(unit, name.into()));
    }

    /// As `reads`, for a port of a unit that the statement instantiates in some unknown way.
    pub(super) fn reads_port(&mut self, statement: StatementId, child: UnitId, port: &str) {
        self.rule(Claim::Live(statement), Claim::Read(child, port.into()));
    }

    pub(super) fn writes(&mut self, statement: StatementId, name: &str) {
        let unit = self.statements[statement].unit;
        self.rule(Claim::Read(unit, name.into()), Claim::Live(statement));
        self.mark_driven(unit, name);
    }

    /// Keeps a statement, and so every instance of its unit, whatever it writes.
    pub(super) fn keep(&mut self, statement: StatementId) {
        let unit = self.statements[statement].unit;
        self.rule(Claim::Used(unit), Claim::Live(statement));
        self.assume(Claim::HasEffect(unit));
    }

    /// Makes `statement` live whenever `leader` is, as a wait is with its process.
    pub(super) fn follows(&mut self, statement: StatementId, leader: StatementId) {
        self.rule(Claim::Live(leader), Claim::Live(statement));
    }

    /// To read `name` is to read `other` too, as with a function and a signal in its body.
    pub(super) fn name_reads(&mut self, unit: UnitId, name: &str, other: &str) {
        self.rule(
            Claim::Read(unit, name.into()),
            Claim::Read(unit, other.into()),
        );
    }

    /// Says that a port gives a value to what it is connected to.
    pub(super) fn mark_driven(&mut self, unit: UnitId, name: &str) {
        self.assume(Claim::Driven(unit, name.into()));
    }

    pub(super) fn instantiates(&mut self, instance: StatementId, child: UnitId) {
        let unit = self.statements[instance].unit;
        self.rule(Claim::Live(instance), Claim::Used(child));
        self.rule(Claim::HasEffect(child), Claim::HasEffect(unit));
        self.joint_rule(
            Claim::HasEffect(child),
            Claim::Used(unit),
            Claim::Live(instance),
        );
    }

    /// Values may pass either way, whatever the port's direction: Verilog lets a module drive its
    /// input, and read what another driver puts on its output.
    pub(super) fn connect(
        &mut self,
        instance: StatementId,
        child: UnitId,
        port: &str,
        actual: &PortActual,
    ) {
        let unit = self.statements[instance].unit;
        let is_live = || Claim::Live(instance);
        let port_is_read = || Claim::Read(child, port.into());
        let port_is_driven = || Claim::Driven(child, port.into());
        for name in &actual.reads {
            self.joint_rule(is_live(), port_is_read(), Claim::Read(unit, name.clone()));
        }
        let Some(writes) = &actual.writes else {
            self.rule(port_is_driven(), Claim::HasEffect(unit));
            self.joint_rule(port_is_driven(), Claim::Used(unit), is_live());
            self.joint_rule(port_is_driven(), is_live(), port_is_read());
            return;
        };
        for name in writes {
            let is_read = || Claim::Read(unit, name.clone());
            self.rule(port_is_driven(), Claim::Driven(unit, name.clone()));
            self.joint_rule(port_is_driven(), is_read(), is_live());
            self.joint_rule(port_is_driven(), is_read(), port_is_read());
        }
    }

    /// Works out what can affect the `watched` names of `top`.
    pub(super) fn solve(&mut self, top: UnitId, watched: &[String]) {
        self.assume(Claim::Used(top));
        for name in watched {
            self.assume(Claim::Read(top, name.clone()));
        }
        while let Some(claim) = self.pending.pop() {
            if std::mem::replace(&mut self.holds[claim], true) {
                continue;
            }
            for consequence in &self.consequences[claim] {
                if self.holds[consequence.provided] {
                    self.pending.push(consequence.then);
                }
            }
        }
    }

    pub(super) fn is_used(&self, unit: UnitId) -> bool {
        self.is_true(&Claim::Used(unit))
    }

    pub(super) fn is_live(&self, statement: StatementId) -> bool {
        self.is_true(&Claim::Live(statement))
    }

    /// The statements to take out of the units that stay. None is within another.
    pub(super) fn dead_statements(&self) -> Vec<StatementId> {
        let mut dead = Vec::new();
        for (statement, node) in self.statements.iter().enumerate() {
            let is_outermost = node.parent.is_none_or(|parent| self.is_live(parent));
            if is_outermost && self.is_used(node.unit) && !self.is_live(statement) {
                dead.push(statement);
            }
        }
        dead
    }

    /// How many dead statements are no instances. `None` if a cut would save no work.
    pub(super) fn count_if_worth_cutting(&self) -> Option<usize> {
        let dead = self.dead_statements();
        let count = |role| {
            let with_role = dead.iter().filter(|&&it| self.statements[it].role == role);
            with_role.count()
        };
        if count(StatementRole::Wiring) == dead.len() {
            return None;
        }
        Some(dead.len() - count(StatementRole::Instance))
    }

    fn is_true(&self, claim: &Claim) -> bool {
        self.numbers.get(claim).is_some_and(|&it| self.holds[it])
    }

    fn assume(&mut self, claim: Claim) {
        let claim = self.number(claim);
        self.pending.push(claim);
    }

    fn rule(&mut self, premise: Claim, then: Claim) {
        let (provided, then) = (self.number(premise), self.number(then));
        self.consequences[provided].push(Consequence { provided, then });
    }

    fn joint_rule(&mut self, one: Claim, other: Claim, then: Claim) {
        let (one, other, then) = (self.number(one), self.number(other), self.number(then));
        for (premise, provided) in [(one, other), (other, one)] {
            self.consequences[premise].push(Consequence { provided, then });
        }
    }

    fn number(&mut self, claim: Claim) -> usize {
        let next = self.numbers.len();
        let number = *self.numbers.entry(claim).or_insert(next);
        if number == next {
            self.consequences.push(Vec::new());
            self.holds.push(false);
        }
        number
    }
}
