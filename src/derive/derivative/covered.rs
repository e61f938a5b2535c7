//! Drops the residuals that another reaches without reading anything.
//!
//! After a space, `.+\s*b` leaves both `.*\s*b` and `\s*b`. The first unfolds to the second, so it
//! alone will do, and the state is then the same as after a letter. Inside a counted repeat that saves
//! many states for each count.

use super::{Deriver, Step, UNFOLDED};
use crate::derive::TermId;

impl Deriver {
    /// Drops from `list[from..]` each residual that an earlier one unfolds to. The next derivative
    /// would pass over it, so neither the matches nor their order change.
    pub(super) fn drop_covered(&mut self, list: &mut Vec<TermId>, from: usize) {
        if list.len() < from + 2 {
            return;
        }
        self.apart(|deriver, pass, stack| {
            let mut kept = from;
            for index in from..list.len() {
                let mut is_covered = true;
                stack.push(list[index]);
                while let Some(term) = stack.pop() {
                    if pass.is_first(term, UNFOLDED) {
                        match deriver.step(term) {
                            Step::Go(next) => stack.push(next),
                            Step::Either(first, second) => stack.extend([first, second]),
                            _ => is_covered = false,
                        }
                    }
                }
                list[kept] = list[index];
                kept += usize::from(!is_covered);
            }
            list.truncate(kept);
        });
    }
}
