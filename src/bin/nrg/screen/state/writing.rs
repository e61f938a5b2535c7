//! From Ctrl-S to the written files: wait for all matches, rehearse, ask, write, and say what came of it.

use std::sync::Arc;

use nerode::grep::rewrite::RewriteTotals;

use super::keys::{Act, Intent};
use super::line_edit::LineChange;
use super::{Approval, Effect, RewriteStage, Screen};
use crate::tasks;

const NO_REPLACEMENT: &str = "There is no replacement yet. Tab leads to its field.";

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum WriteStage {
    /// The search or the rehearsal is still going.
    #[default]
    Counting,
    Asking(RewriteTotals),
    Writing,
}

#[derive(Default)]
pub(super) struct PendingWrite {
    stage: WriteStage,
    approval: Option<Arc<Approval>>,
    is_confirmed: bool,
    is_interrupted: bool,
    /// What was typed after the `y`.
    held: Vec<Intent>,
}

impl Screen {
    pub fn write_stage(&self) -> Option<WriteStage> {
        self.write.as_ref().map(|write| write.stage)
    }

    /// From here on a key is an answer, even one that comes before the question.
    pub(super) fn begin_write(&mut self) -> bool {
        if self.form.request().replacement.is_some() {
            self.write = Some(PendingWrite::default());
        } else {
            self.tell(NO_REPLACEMENT);
        }
        self.write.is_some()
    }

    /// If the replacement cannot be written, a notice says why.
    pub(super) fn can_be_written(&mut self) -> bool {
        if self.form.request().replacement.is_none() {
            self.tell(NO_REPLACEMENT);
        } else if let Some(problem) = self.problem.as_ref().or(self.obstacle.as_ref()) {
            self.warn(format!("Nothing can be written: {}", problem.message));
        } else {
            return true;
        }
        false
    }

    /// Returns false if it has to wait for the end of the search.
    pub(super) fn rehearse(&mut self) -> bool {
        if !self.can_be_written() {
            self.end_write();
        } else if !self.results.is_complete {
            return false;
        } else if let Some(write) = &mut self.write {
            let approval = Arc::new(self.choices.approve(self.form.request(), self.results.files()));
            write.approval = Some(Arc::clone(&approval));
            self.effects.push_back(Effect::Rewrite(approval, RewriteStage::Rehearsal));
        }
        true
    }

    pub(super) fn answer(&mut self, intent: Intent) {
        let Some(write) = &mut self.write else { return };
        match intent {
            Intent::Interrupt if write.stage == WriteStage::Writing && !write.is_interrupted => {
                write.is_interrupted = true;
                self.effects.push_back(Effect::StopWriting);
            }
            Intent::Interrupt => self.effects.push_back(Effect::Leave(Vec::new())),
            intent if write.is_confirmed => write.held.push(intent),
            Intent::Change(LineChange::Insert(text)) if text.eq_ignore_ascii_case("y") => {
                write.is_confirmed = true;
                self.write_if_ready();
            }
            _ => {
                self.waiting.retain(|&act| act != Act::Write);
                self.effects.push_back(Effect::DropRehearsal);
                self.end_write();
                self.tell("Nothing was written.");
            }
        }
    }

    fn write_if_ready(&mut self) {
        if let Some(write @ PendingWrite { stage: WriteStage::Asking(_), is_confirmed: true, .. }) =
            &mut self.write
        {
            write.stage = WriteStage::Writing;
            self.effects.extend(
                write.approval.take().map(|approval| Effect::Rewrite(approval, RewriteStage::Writing)),
            );
        }
    }

    pub(super) fn take_rewritten(
        &mut self,
        pass: RewriteStage,
        totals: RewriteTotals,
        messages: Vec<String>,
    ) {
        let Some(write) = &mut self.write else { return };
        self.notices.clear();
        match pass {
            RewriteStage::Rehearsal if totals.matches == 0 && messages.is_empty() => {
                self.tell("Nothing would change.");
                self.end_write();
            }
            RewriteStage::Rehearsal => {
                write.stage = WriteStage::Asking(totals);
                messages.into_iter().for_each(|message| self.warn(message));
                self.write_if_ready();
            }
            RewriteStage::Writing if write.is_interrupted => {
                self.effects.push_back(Effect::Leave([messages, vec![tasks::replaced(totals)]].concat()));
            }
            RewriteStage::Writing => {
                self.tell(tasks::replaced(totals));
                messages.iter().for_each(|message| self.warn(message));
                self.write_messages = messages;
                self.search_again();
                self.end_write();
            }
        }
    }

    /// Plays the keys that were held back. If one of them leaves, the warnings follow the user out.
    fn end_write(&mut self) {
        for intent in self.write.take().map(|write| write.held).unwrap_or_default() {
            if intent == Intent::Escape && self.write.is_none() {
                let unread = self.notices.iter().filter(|notice| notice.is_warning);
                return self.effects.push_back(Effect::Leave(unread.map(|it| it.text.clone()).collect()));
            }
            self.take_intent(intent);
        }
    }
}
