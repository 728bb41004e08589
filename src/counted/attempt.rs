//! Work that normal order would not do yet, and that may never end. It is done as an *attempt*, within a
//! [budget](super::epoch).
//!
//! What is normalized early is a closed function, or a closed argument that would be copied. An argument that is used
//! once may be a branch that is never taken.

use super::Counted;
use super::epoch::{Attempt, Kind};
use super::forms::Nf;
use super::store::Node;
use crate::budget::Stop;
use crate::memo::{Lookup, Table, fix};

/// The normal form of a term with a long run may be twice its size and this many nodes more.
const ROOM_FOR_NORMAL_FORM: u16 = 100;

/// What the engine gives up when it cannot go on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ending {
    /// The innermost attempt, or outside of attempts the epoch.
    Attempt,
    /// The innermost proof by induction, with the attempts inside it.
    Proof,
    /// The whole run, since its rival has kept the turn.
    Run,
}

impl Counted<'_> {
    /// The signal that unwinds as far as `ending` says.
    pub(super) fn give_up(&mut self, ending: Ending) -> Stop {
        self.ending = ending;
        Stop::TurnOver
    }

    /// The normal form of `term`, if it is known and may stand for the term. One with a huge tree may not, since each
    /// substitution into it could cost more than reducing the term. Nor may one that seems to have a long run written
    /// out, since no induction could skip that.
    #[inline(always)]
    pub(super) fn known_normal_form(&self, term: Node) -> Option<Node> {
        if self.store.is_normal(term) {
            return Some(term);
        }
        let Lookup::Known(normal) = self.normals.lookup(term) else { return None };
        let too_large = if self.store.has_long_run(term) {
            self.store.shape_size(term).saturating_mul(2).saturating_add(ROOM_FOR_NORMAL_FORM)
        } else {
            u16::MAX
        };
        (self.store.shape_size(normal) < too_large).then_some(normal)
    }

    /// The normal form of `term` if an attempt finds it, and otherwise `term`.
    pub(super) fn normal_if_quick(&mut self, term: Node) -> Result<Node, Stop> {
        if !self.store.is_normal(term) && self.normals.lookup(term) == Lookup::Missing {
            self.attempt(term, Ending::Attempt, |counted| fix(counted, Nf(term)))?;
        }
        Ok(self.known_normal_form(term).unwrap_or(term))
    }

    /// The result of `work`, if it comes within the budget. `key` names the attempt, and `ending` says whether it is a
    /// proof.
    pub(super) fn attempt(
        &mut self,
        key: Node,
        ending: Ending,
        work: impl FnOnce(&mut Self) -> Result<Node, Stop>,
    ) -> Result<Option<Node>, Stop> {
        let attempt = Attempt {
            key,
            kind: Kind {
                shape: self.store.shape(key),
                has_unknowns: self.store.newest_unknown(key).is_some(),
            },
            is_open: self.store.loose_bound(key) > 0,
            is_proof: ending == Ending::Proof,
        };
        let Some(begun) = self.epoch.begin(attempt, self.store.work) else { return Ok(None) };
        let result = work(self);
        self.epoch.end(begun, self.store.work, result.is_ok());
        match result {
            Err(Stop::TurnOver) if self.ending == Ending::Attempt || self.ending == ending => {
                if self.epoch.has_used_allowance(self.store.work) {
                    Err(self.give_up(Ending::Attempt))
                } else {
                    Ok(None)
                }
            }
            // A term in progress may be one that the caller is reducing, so a loop proves nothing here.
            Err(Stop::Loop) => Ok(None),
            Err(Stop::Count) => {
                self.epoch.has_overflowed = true;
                Ok(None)
            }
            result => result.map(Some),
        }
    }
}
