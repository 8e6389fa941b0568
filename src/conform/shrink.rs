//! Cuts a failing case down to a few actions that still fail.

use super::case::{Action, Case};
use super::grade::Trial;
use crate::error::Error;
use crate::model::{Ram, Time};
use crate::script::Step;

/// Each try is a simulation from power-on.
const MAX_TRIES: usize = 150;
/// Most faults lie in the last few actions, so those are tried alone first.
const TAILS: [usize; 3] = [2, 4, 8];

struct Shrinker<F> {
    best: Trial,
    run: F,
    tries: usize,
}

/// `run` gives no trial for a case that cannot be played. An error from it ends the search, and comes with the best case so far.
pub(super) fn shrink(
    failed: Trial,
    run: impl FnMut(Case) -> Result<Option<Trial>, Error>,
) -> (Trial, Result<(), Error>) {
    let mut shrinker = Shrinker {
        best: failed,
        run,
        tries: 0,
    };
    let ended = shrinker
        .cut_ends()
        .and_then(|()| shrinker.remove_chunks())
        .and_then(|()| shrinker.untwist());
    (shrinker.best, ended)
}

impl<F: FnMut(Case) -> Result<Option<Trial>, Error>> Shrinker<F> {
    /// Drops what follows the divergence and, if the last few actions fail alone, all before them.
    fn cut_ends(&mut self) -> Result<(), Error> {
        let seen_at = self
            .best
            .divergence()
            .map_or(Time::MAX, |divergence| divergence.at);
        let needed = self
            .best
            .stimulus
            .action_at(seen_at)
            .map_or(0, |last| last + 1);
        let (prefix, addressed) = (self.actions()[..needed].to_vec(), self.addressed(needed));
        let tails = TAILS
            .into_iter()
            .filter_map(|length| addressed.len().checked_sub(length));
        for actions in tails
            .map(|start| &addressed[start..])
            .chain([&addressed[..], &prefix])
        {
            if self.keeps(actions.to_vec())? {
                break;
            }
        }
        Ok(())
    }

    fn actions(&self) -> &[Action] {
        &self.best.case.actions
    }

    /// Whether the case still fails with `actions`. If so it is now the best.
    fn keeps(&mut self, actions: Vec<Action>) -> Result<bool, Error> {
        if actions == self.actions() || self.tries == MAX_TRIES {
            return Ok(actions == self.actions());
        }
        self.tries += 1;
        let trial = (self.run)(Case {
            actions,
            ..self.best.case.clone()
        })?;
        Ok(trial
            .filter(|trial| trial.divergence().is_some())
            .map(|trial| self.best = trial)
            .is_some())
    }

    /// The first `count` actions with an address set before each that uses AC, so that none depends on how many came before it.
    fn addressed(&self, count: usize) -> Vec<Action> {
        let mut actions: Vec<Action> = Vec::new();
        for spans in self
            .best
            .stimulus
            .spans
            .chunk_by(|one, next| one.action == next.action)
        {
            let span = spans[0];
            let Some(action) = span
                .action
                .filter(|index| *index < count)
                .map(|index| &self.actions()[index])
            else {
                continue;
            };
            let set = match span.target {
                (Ram::Display, address) => Step::Command(0x80 | address),
                (Ram::Characters, address) => Step::Command(0x40 | address),
            };
            let uses_ac = matches!(
                action.step,
                Step::Data(_) | Step::ReadData | Step::Command(0x10..=0x17)
            );
            if uses_ac && actions.last().is_none_or(|last| last.step != set) {
                actions.push(set.into());
            }
            actions.push(action.clone());
        }
        actions
    }

    /// Halves, then quarters, and so on down to single actions until none can go.
    fn remove_chunks(&mut self) -> Result<(), Error> {
        let mut size = self.actions().len().div_ceil(2);
        while size > 0 {
            let (before, mut start) = (self.actions().len(), 0);
            while start < self.actions().len() {
                let mut actions = self.actions().to_vec();
                actions.drain(start..actions.len().min(start + size));
                if !self.keeps(actions)? {
                    start += size;
                }
            }
            let again = size == 1 && self.actions().len() < before;
            size = if size > 1 {
                size.div_ceil(2).min(self.actions().len().div_ceil(2))
            } else {
                usize::from(again)
            };
        }
        Ok(())
    }

    fn untwist(&mut self) -> Result<(), Error> {
        for index in 0..self.actions().len() {
            let mut actions = self.actions().to_vec();
            if actions[index].twist.take().is_some() {
                self.keeps(actions)?;
            }
        }
        Ok(())
    }
}
