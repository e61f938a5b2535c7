//! All that the screen knows, and how keys and reports change it. Nothing here draws, reads or waits.
//!
//! `keys` gives each key its meaning. Those that edit go to the `form` at once, and start a search.
//! Those that act on matches wait until the `results` of that search allow them, which `searching`
//! sees to. `writing` takes a replacement from the user's `choices` to the files.

mod choices;
mod exchange;
mod form;
mod keys;
mod line_edit;
mod results;
mod searching;
#[cfg(test)]
pub mod tests;
mod writing;

use std::collections::VecDeque;
use std::time::Duration;

use crossterm::event::Event;
use ratatui_core::layout::Position;

pub use choices::{Approval, ApprovedFile};
pub use exchange::{Effect, JobReport, RewriteStage, Surroundings, Viewport};
pub use keys::KEY_HELP;
pub use results::{ListRow, RowKind};
pub use writing::WriteStage;

use super::command_line::CommandLine;
use super::hit::Passage;
use super::request::{Field, Problem, Request};
use choices::Choices;
use form::Form;
use keys::{Act, Intent};
use results::{Motion, Results};
use writing::PendingWrite;

/// Text that covers the screen until a key other than one that scrolls it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Panel {
    Keys,
    CommandLine,
    Messages,
}

/// A line that stays until the next key.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct StatusNotice {
    pub text: String,
    pub is_warning: bool,
}

/// The public fields are there to be drawn.
pub struct Screen {
    pub form: Form,
    pub surroundings: Surroundings,
    /// They may be those of an older request: see [`Screen::is_current`].
    pub results: Results,
    pub choices: Choices,
    pub passage: Option<Passage>,
    /// Why what has been typed cannot be searched for.
    pub problem: Option<Problem>,
    /// Why the replacement cannot be written.
    pub obstacle: Option<Problem>,
    pub panel: Option<Panel>,
    pub panel_scroll: usize,
    pub notices: Vec<StatusNotice>,

    command_line: CommandLine,
    /// The results of the latest search, until they reach as far as their cursor.
    incoming: Option<Results>,
    is_search_due: bool,
    /// For how long the results have been current, or have not been.
    age: Duration,
    waiting: VecDeque<Act>,
    /// The match for which a passage was last asked.
    previewed: Option<u64>,
    write: Option<PendingWrite>,
    search_messages: Vec<String>,
    write_messages: Vec<String>,
    viewport: Viewport,
    effects: VecDeque<Effect>,
}

impl Screen {
    pub fn new(request: Request, command_line: CommandLine, surroundings: Surroundings) -> Screen {
        let mut screen = Screen {
            form: Form::new(request),
            surroundings,
            results: Results::default(),
            choices: Choices::default(),
            passage: None,
            problem: None,
            obstacle: None,
            panel: None,
            panel_scroll: 0,
            notices: Vec::new(),
            command_line,
            incoming: None,
            is_search_due: false,
            age: Duration::ZERO,
            waiting: VecDeque::new(),
            previewed: None,
            write: None,
            search_messages: Vec::new(),
            write_messages: Vec::new(),
            viewport: Viewport::default(),
            effects: VecDeque::new(),
        };
        screen.search_again();
        screen
    }

    pub fn take_event(&mut self, event: Event) {
        if let Some(intent) = keys::intent(event) {
            self.notices.clear();
            self.take_intent(intent);
        }
    }

    pub fn take_report(&mut self, report: JobReport) {
        match report {
            JobReport::Rewritten { pass, totals, messages } => self.take_rewritten(pass, totals, messages),
            // It is about a search that is about to be replaced.
            _ if self.is_search_due => {}
            JobReport::Refused(problem) => self.take_refusal(problem),
            JobReport::Began { obstacle } => (self.problem, self.obstacle) = (None, obstacle),
            JobReport::Found(findings) => self.take_findings(findings),
            JobReport::Finished { messages } => self.take_end(messages),
            JobReport::Preview(passage) => self.passage = Some(passage),
        }
        self.act(false);
    }

    pub fn pass_time(&mut self, elapsed: Duration) {
        self.age += elapsed;
    }

    pub fn fit(&mut self, viewport: Viewport) {
        if viewport.preview_height != self.viewport.preview_height {
            self.previewed = None;
        }
        self.viewport = viewport;
        self.panel_scroll = self.panel_scroll.min(viewport.panel_overflow);
        self.results.scroll(viewport.list.height.into());
    }

    /// Whether there is an effect that must be carried out before the next key or report.
    pub fn has_effect(&self) -> bool {
        !self.effects.is_empty()
    }

    /// Searches and previews come last, so that many keys in a row call for only one of each.
    pub fn next_effect(&mut self) -> Option<Effect> {
        self.effects.pop_front().or_else(|| self.due_search()).or_else(|| self.due_preview())
    }

    pub fn tell(&mut self, text: impl Into<String>) {
        self.notices.push(StatusNotice { text: text.into(), is_warning: false });
    }

    pub fn warn(&mut self, text: impl Into<String>) {
        self.notices.push(StatusNotice { text: text.into(), is_warning: true });
    }

    /// Those of the last write, and then those of the last search.
    pub fn messages(&self) -> impl Iterator<Item = &String> {
        self.write_messages.iter().chain(&self.search_messages)
    }

    pub fn command_line(&self) -> Vec<u8> {
        self.command_line.for_request(&self.form.request())
    }

    fn take_intent(&mut self, intent: Intent) {
        match intent {
            Intent::Repaint => self.effects.push_back(Effect::Repaint),
            Intent::Suspend => self.effects.push_back(Effect::Suspend),
            intent if self.write.is_some() => self.answer(intent),
            Intent::Interrupt => self.effects.push_back(Effect::Leave(Vec::new())),
            intent if let Some(panel) = self.panel => self.use_panel(panel, intent),
            Intent::Escape => self.effects.push_back(Effect::Leave(Vec::new())),
            Intent::Change(change) => self.change_form(|form| form.change(change)),
            Intent::Turn(switch) => self.change_form(|form| form.switches.turn(switch)),
            Intent::TurnDeletion => self.change_form(Form::turn_deletion),
            Intent::Focus(steps) => self.form.move_focus(steps),
            Intent::Click { column, row } => self.click(Position::new(column, row)),
            Intent::Open(panel) => (self.panel, self.panel_scroll) = (Some(panel), 0),
            Intent::SearchAgain => self.search_again(),
            Intent::Act(act) => {
                if act != Act::Write || self.begin_write() {
                    self.waiting.push_back(act);
                    self.act(true);
                }
            }
        }
    }

    fn change_form(&mut self, change: impl FnOnce(&mut Form)) {
        let old = self.form.request();
        change(&mut self.form);
        let new = self.form.request();
        if !new.matches_like(&old) {
            self.choices.clear();
        }
        if !new.matches_like(&old) || !new.has_files_of(&old) {
            // They were meant for a list that will now never be seen.
            self.waiting.clear();
            self.search_for(Results::default());
        } else if new != old {
            self.search_again();
        }
    }

    fn use_panel(&mut self, panel: Panel, intent: Intent) {
        let page = usize::from(self.viewport.panel_height);
        match intent {
            Intent::Act(Act::Move(motion)) => {
                self.panel_scroll = match motion {
                    Motion::Up(rows) => self.panel_scroll.saturating_sub(rows as usize),
                    Motion::Down(rows) => self.panel_scroll.saturating_add(rows as usize),
                    Motion::PageUp | Motion::PreviousFile => self.panel_scroll.saturating_sub(page),
                    Motion::PageDown | Motion::NextFile => self.panel_scroll.saturating_add(page),
                    Motion::To(_) => 0,
                    Motion::Last => usize::MAX,
                }
            }
            Intent::Act(Act::Choose) if panel == Panel::CommandLine => {
                self.effects.push_back(Effect::Print(self.command_line()));
            }
            Intent::Escape | Intent::Act(Act::Choose) => self.panel = None,
            Intent::Open(same) if same == panel => self.panel = None,
            intent => {
                self.panel = None;
                self.take_intent(intent);
            }
        }
    }

    fn click(&mut self, at: Position) {
        let Viewport { fields, list, .. } = self.viewport;
        if fields.contains(at) && usize::from(fields.height) == Field::ALL.len() {
            self.form.focus = Field::ALL[usize::from(at.y - fields.y)];
        } else if list.contains(at) && self.is_current() {
            let row = self.results.rows(list.height.into()).nth((at.y - list.y).into());
            if let Some(row) = row {
                self.take_intent(Intent::Act(Act::Move(Motion::To(row.ordinal))));
            }
        }
    }
}

/// As in "2 matches in 1 file".
pub fn matches_in_files(matches: u64, files: u64) -> String {
    let (es, s) = (if matches == 1 { "" } else { "es" }, if files == 1 { "" } else { "s" });
    format!("{matches} match{es} in {files} file{s}")
}
