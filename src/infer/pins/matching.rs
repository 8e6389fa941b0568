//! Matches one scope's signals with the LCD's pins.

use super::bus;
use super::error::NoMatch;
use super::logic::{PinLogic, PinQuestion};
use super::overrides::PinOverrides;
use super::signal::{PinCandidate, PinSignal};
use super::text::{as_flags, flag_text, summary};
use crate::check::Inference;
use crate::circuit::{Bit, Pin, PinMap};
use crate::error::{Error, list};
use crate::infer::names::{self, Name, NameMatch, Vocabulary};
use crate::infer::side::PortRole;

#[derive(Clone, Debug)]
pub struct PinMatch {
    pub pins: PinMap,
    pub inference: Inference,
    /// How many of E, RS and DB were taken on little evidence.
    pub guesses: usize,
    /// One for each pin that another port may be as well.
    pub caveats: Vec<String>,
}

/// What is known of a scope's signals beyond their names.
#[derive(Default)]
pub struct PinCircuit<'a> {
    /// Inner signals whose `pins` are bits of the scope's own. Their names count where those of the
    /// scope's say nothing.
    pub routed: &'a [PinSignal],
    pub logic: Option<&'a PinLogic<'a>>,
}

struct PinMatcher<'a> {
    /// The scope's own signals.
    own: Vec<&'a PinSignal>,
    /// Inner signals that reach the scope's own.
    routed: Vec<&'a PinSignal>,
    logic: Option<&'a PinLogic<'a>>,
    /// The pins that `logic` compares a candidate with.
    anchors: Vec<Pin>,
    taken: Vec<Bit>,
    /// The other pins tend to be named like the first that was found.
    first_pin: Option<NameMatch>,
    missing: Vec<&'static str>,
    /// Evidence for a pin other than its own name.
    remarks: Vec<String>,
    /// The inner signals that pins were traced from.
    traced_from: Vec<String>,
    guesses: usize,
    caveats: Vec<String>,
}

impl PinMatch {
    /// Goes by names, widths and directions alone.
    pub fn find(signals: &[PinSignal], overrides: &PinOverrides) -> Result<Self, NoMatch> {
        Self::find_with(signals, &PinCircuit::default(), overrides)
    }

    pub fn find_with(
        signals: &[PinSignal],
        circuit: &PinCircuit,
        overrides: &PinOverrides,
    ) -> Result<Self, NoMatch> {
        let mut matcher = PinMatcher {
            own: signals
                .iter()
                .filter(|signal| signal.may_reach_lcd())
                .collect(),
            routed: circuit.routed.iter().collect(),
            logic: circuit.logic,
            anchors: Vec::new(),
            taken: overrides.bits(),
            first_pin: None,
            missing: Vec::new(),
            remarks: Vec::new(),
            traced_from: Vec::new(),
            guesses: 0,
            caveats: Vec::new(),
        };
        // RS goes first: few other signals are named like it.
        for enable in single_wires(&matcher.own, names::ENABLE) {
            matcher.anchors.extend(enable.pins);
        }
        let rs = matcher.control("RS", overrides.rs.as_ref(), names::REGISTER_SELECT)?;
        matcher.anchors = vec![rs.clone()];
        let e = matcher.control("E", overrides.e.as_ref(), names::ENABLE)?;
        matcher.anchors.push(e.clone());
        let mut rw = matcher.control("RW", overrides.rw.as_ref(), names::READ_WRITE)?;
        let db = match &overrides.db {
            Some(db) => db.clone(),
            None => match matcher.choose("DB", bus::candidates)? {
                Some(found) => bus::whole_bus(found.pins).unwrap_or_default(),
                None => Default::default(),
            },
        };
        if !matcher.missing.is_empty() {
            return Err(NoMatch::Missing(matcher.missing));
        }
        if rw == Pin::Open {
            rw = Pin::Tied(false);
            matcher.remarks.push("no R/W, so it is tied low".into());
        }
        let mut pins = PinMap {
            e,
            rs,
            rw,
            db: overrides.with_single_lines(db),
            ..PinMap::default()
        };
        add_split_bus(&mut pins, signals);
        pins.db_in = overrides.db_in.clone().unwrap_or(pins.db_in);
        pins.db_enable = overrides.db_enable.clone().or(pins.db_enable);

        let basis = if overrides.e.is_some() && overrides.rs.is_some() && overrides.db.is_some() {
            "--pin".into()
        } else if !matcher.traced_from.is_empty() {
            format!("traced from {}", list(&matcher.traced_from))
        } else if signals.iter().any(|signal| signal.role.is_some()) {
            "names, widths and directions".into()
        } else {
            "names and widths".into()
        };
        let evidence = [vec![basis], matcher.remarks].concat().join("; ");
        Ok(Self {
            inference: Inference::new("pins", summary(&pins), evidence, "--pin"),
            pins,
            guesses: matcher.guesses,
            caveats: matcher.caveats,
        })
    }
}

/// The best of the matches in several scopes, each given with its scope's depth.
pub fn outermost(
    mut matches: Vec<(usize, Result<PinMatch, NoMatch>)>,
) -> Result<PinMatch, NoMatch> {
    let rank = |(depth, result): &(usize, Result<PinMatch, NoMatch>)| match result {
        Ok(found) => (0, found.guesses, *depth),
        Err(NoMatch::Ambiguous(_)) => (1, 0, *depth),
        Err(NoMatch::Missing(pins)) => (2, pins.len(), *depth),
    };
    let best = matches.iter().map(rank).min();
    matches.retain(|entry| Some(rank(entry)) == best);
    let mut choices: Vec<String> = matches
        .iter()
        .filter_map(|(_, result)| result.as_ref().ok())
        .map(|found| as_flags(&found.pins))
        .collect();
    choices.dedup();
    if choices.len() > 1 {
        return Err(NoMatch::Ambiguous(Error::new(
            "more than one set of signals could be the LCD's pins",
            format!("choose with one of:\n    {}", choices.join("\n    ")),
        )));
    }
    match matches.pop() {
        Some((_, result)) => result,
        None => Err(NoMatch::Missing(vec!["E", "RS", "DB"])),
    }
}

impl PinMatcher<'_> {
    /// Finds E, RS or R/W, unless a flag has given it.
    fn control(
        &mut self,
        pin: &'static str,
        flagged: Option<&Pin>,
        vocabulary: &Vocabulary,
    ) -> Result<Pin, NoMatch> {
        if let Some(flagged) = flagged {
            if self.first_pin.is_none()
                && let Some(bit) = flagged.bit()
            {
                self.first_pin = Name::new(&bit.net).best_match(vocabulary);
            }
            return Ok(flagged.clone());
        }
        match self.choose(pin, |signals| single_wires(signals, vocabulary))? {
            Some(found) => Ok(found.pins[0].clone()),
            None => Ok(Pin::Open),
        }
    }

    fn score(&self, pin: &str, candidate: &PinCandidate) -> i32 {
        let mut score = candidate.name_match.score(self.first_pin.as_ref());
        // A processor has a `data_bus` of its own, beside an `lcd_data`.
        if pin == "DB"
            && candidate.name_match.strength > 1
            && candidate.name.to_lowercase().contains("lcd")
        {
            score += 2;
        }
        // R/W is often tied low, but a constant E or RS is not the pin if there is any other.
        if candidate.tie.is_some() && pin != "RW" {
            score -= 12;
        }
        score
    }

    /// The candidates with the highest score among those whose bits are free, and whether that
    /// score is convincing.
    fn best(&self, pin: &str, candidates: Vec<PinCandidate>) -> (Vec<PinCandidate>, bool) {
        let mut candidates = self.free(candidates);
        let highest = candidates.iter().map(|found| self.score(pin, found)).max();
        candidates.retain(|found| Some(self.score(pin, found)) == highest);
        (candidates, highest.is_some_and(|score| score > 0))
    }

    fn free(&self, mut candidates: Vec<PinCandidate>) -> Vec<PinCandidate> {
        candidates.retain(|found| {
            found
                .pins
                .iter()
                .filter_map(Pin::bit)
                .all(|bit| !self.taken.contains(bit))
        });
        candidates
    }

    /// Has the circuit check the likeliest names, which `best` holds. Returns whether it changed
    /// them, and the ports that may be the pin as well.
    fn review(
        &mut self,
        pin: &'static str,
        best: &mut Vec<PinCandidate>,
        all: &[PinCandidate],
    ) -> (bool, Vec<String>) {
        let Some(logic) = self.logic else {
            return (false, Vec::new());
        };
        let are_others_marked = self.first_pin.as_ref().is_none_or(|first| first.marked);
        let says_lcd =
            |found: &PinCandidate| found.name_match.marked && found.name_match.owner.is_empty();
        let answer = logic.review(&PinQuestion {
            pin,
            best,
            all,
            anchors: &self.anchors,
            taken: &self.taken,
            is_marked: best.iter().any(says_lcd) && (are_others_marked || pin == "DB"),
        });
        if let Some(choice) = answer.choice {
            *best = choice;
        }
        let is_changed = answer.reason.is_some();
        self.remarks.extend(answer.reason);
        (is_changed, answer.rivals)
    }

    fn note_guess(&mut self, pin: &str, chosen: &[Pin], rivals: &[String]) {
        if !rivals.is_empty() {
            self.caveats.push(format!(
                "{pin} is a guess: it was taken to be {}, and could be {}; choose with --pin {}=NAME",
                flag_text(chosen),
                rivals.join(" or "),
                pin.to_lowercase()
            ));
        }
    }

    fn choose(
        &mut self,
        pin: &'static str,
        candidates: impl Fn(&[&PinSignal]) -> Vec<PinCandidate>,
    ) -> Result<Option<PinCandidate>, NoMatch> {
        let (own, own_is_firm) = self.best(pin, candidates(&self.own));
        let (inner, inner_is_firm) = self.best(pin, candidates(&self.routed));
        let is_routed = !own_is_firm && (inner_is_firm || own.is_empty());
        let (mut best, mut is_firm) = if is_routed {
            (inner, inner_is_firm)
        } else {
            (own, own_is_firm)
        };
        best.dedup_by(|one, other| one.pins == other.pins);
        // Another device's R/W would turn every write into a read, and an LCD can do without one.
        if pin == "RW" && !is_firm {
            best.clear();
        }
        let all = self.free(candidates(&self.own));
        let (is_from_logic, rivals) = self.review(pin, &mut best, &all);
        is_firm |= is_from_logic;
        if pin == "RW" && best.is_empty() {
            self.note_guess(pin, &[Pin::Tied(false)], &rivals);
            return Ok(None);
        }
        if best.is_empty() || (best.len() > 1 && !is_firm && best[0].name_match.strength == 0) {
            self.missing.push(pin);
            return Ok(None);
        }
        if best.len() > 1 {
            return Err(ambiguous(pin, &best));
        }
        let found = best.remove(0);
        self.note_guess(pin, &found.pins, &rivals);
        if pin == "DB" && !is_from_logic {
            self.remark_on_other_buses(&found, &all);
        }
        if is_routed && !is_from_logic {
            self.traced_from.push(format!("`{}`", found.name));
        } else if found.name_match.strength == 0 && !is_firm {
            self.remarks
                .push(format!("`{}` is the only signal as wide as DB", found.name));
        }
        self.guesses += usize::from(!is_firm);
        self.taken
            .extend(found.pins.iter().filter_map(Pin::bit).cloned());
        self.first_pin.get_or_insert(found.name_match.clone());
        Ok(Some(found))
    }

    fn remark_on_other_buses(&mut self, chosen: &PinCandidate, all: &[PinCandidate]) {
        let min_score = (self.score("DB", chosen) - 3).max(1);
        let close: Vec<String> = all
            .iter()
            .filter(|other| other.pins != chosen.pins && self.score("DB", other) >= min_score)
            .map(|other| format!("`{}`", other.name))
            .collect();
        if !close.is_empty() {
            self.remarks
                .push(format!("{} would fit DB too", list(close)));
        }
    }
}

/// The signals of one bit whose names match `vocabulary`.
fn single_wires(signals: &[&PinSignal], vocabulary: &Vocabulary) -> Vec<PinCandidate> {
    let mut candidates = Vec::new();
    for signal in signals.iter().filter(|signal| signal.pins.len() == 1) {
        if let Some(name_match) = Name::new(&signal.name).best_match(vocabulary) {
            candidates.push(PinCandidate {
                name: signal.name.clone(),
                pins: signal.pins.clone(),
                name_match,
                tie: signal.tie,
            });
        }
    }
    candidates
}

fn ambiguous(pin: &str, candidates: &[PinCandidate]) -> NoMatch {
    let names = list(candidates.iter().map(|found| format!("`{}`", found.name)));
    let flags: Vec<String> = candidates
        .iter()
        .map(|found| format!("--pin {}={}", pin.to_lowercase(), flag_text(&found.pins)))
        .collect();
    NoMatch::Ambiguous(Error::new(
        format!("{names} fit the LCD's {pin} equally well"),
        format!("choose with {}", flags.join(" or ")),
    ))
}

/// Adds the input and the output enable of a bus whose tri-state buffer is left to the level above.
fn add_split_bus(pins: &mut PinMap, signals: &[PinSignal]) {
    let signal_of = |pin: &Pin| signals.iter().find(|signal| signal.pins.contains(pin));
    let Some(output) = signal_of(&pins.db[7]) else {
        return;
    };
    if output.role != Some(PortRole::ToLcd) {
        return;
    }
    pins.db_enable = bus::output_enable(output, signals);
    let can_read =
        pins.rw != Pin::Tied(false) && signal_of(&pins.rw).is_none_or(|rw| rw.tie != Some(false));
    // A plain `data_in` beside `data_out` is more often the byte to show.
    let is_split = pins.db_enable.is_some() || (can_read && Name::new(&output.name).marked);
    if is_split && let Some(input) = bus::read_input(output, signals) {
        pins.db_in = pins
            .db
            .each_ref()
            .map(|pin| input.pins.get(pin.bit()?.offset)?.bit().cloned());
    }
}
