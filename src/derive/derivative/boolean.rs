//! Brzozowski's derivative, for `&` and `~`: one term for all that may follow, in no order.

use super::{DeriveAt, Deriver};
use crate::derive::TermId;
use crate::derive::term::Term;

/// The derivatives taken for the list in hand. Residuals that began at different places mostly
/// come to share their sides.
#[derive(Default)]
pub(super) struct Booleans {
    /// For each term, the list for which it was last derived, the result, and whether it was nullable.
    known: Vec<(u32, TermId, bool)>,
    list: u32,
}

impl Booleans {
    pub fn begin(&mut self) {
        if self.list == u32::MAX {
            *self = Booleans::default();
        }
        self.list += 1;
    }

    fn get(&self, term: TermId) -> Option<(TermId, bool)> {
        let &(list, derived, nullable) = self.known.get(term.index())?;
        (list == self.list).then_some((derived, nullable))
    }

    fn insert(&mut self, term: TermId, (derived, nullable): (TermId, bool)) {
        if self.known.len() <= term.index() {
            self.known.resize((term.index() + 1).next_multiple_of(64), (0, TermId::NOTHING, false));
        }
        self.known[term.index()] = (self.list, derived, nullable);
    }
}

impl Deriver {
    /// The derivative of `term`, and whether it is nullable.
    pub(super) fn boolean(&mut self, term: TermId, place: DeriveAt<'_>) -> (TermId, bool) {
        if let Some(known) = self.booleans.get(term) {
            return known;
        }
        if !self.meter.spend() {
            return (TermId::NOTHING, false);
        }
        let derived = match self.terms.get(term) {
            Term::And(a, b) => {
                let ((a, a_nullable), (b, b_nullable)) = (self.boolean(a, place), self.boolean(b, place));
                (self.terms.and(a, b), a_nullable && b_nullable)
            }
            Term::Not(body) => {
                let (body, nullable) = self.boolean(body, place);
                (self.terms.intern(Term::Not(body)), !nullable)
            }
            Term::Verbatim(body) => {
                let (body, nullable) = self.boolean(body, place);
                (self.terms.verbatim(body), nullable)
            }
            side => self.apart(|deriver, pass, list| {
                let mut nullable = false;
                if let Term::Union(union) = side {
                    for index in union.indices() {
                        nullable |= deriver.extend(pass, deriver.terms.members()[index], place, false, list);
                    }
                } else {
                    nullable = deriver.extend(pass, term, place, false, list);
                }
                deriver.normalize(list);
                (deriver.terms.union(list), nullable)
            }),
        };
        self.booleans.insert(term, derived);
        derived
    }
}
