//! What passes between the state and the world: effects go out, and reports come in.

use std::ops::Range;
use std::path::PathBuf;
use std::sync::Arc;

use nerode::grep::rewrite::RewriteTotals;
use ratatui_core::layout::Rect;

use super::choices::Approval;
use crate::screen::hit::{Passage, Place, ResultStep};
use crate::screen::request::{Problem, Request};

#[derive(Debug, PartialEq, Eq)]
pub enum Effect {
    /// In place of the search before it. The matches with these ordinals are to be listed.
    Search(Request, Range<u64>),
    StopSearch,
    /// Read these lines of a file.
    Preview(PathBuf, Range<u64>),
    Rewrite(Arc<Approval>, RewriteStage),
    DropRehearsal,
    StopWriting,
    Choose(Request, Box<Place>),
    Print(Vec<u8>),
    Repaint,
    Suspend,
    /// With the messages that the user has had no time to read.
    Leave(Vec<String>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RewriteStage {
    /// All but the writing, to learn how much would change.
    Rehearsal,
    Writing,
}

#[derive(Debug)]
pub enum JobReport {
    /// The request cannot be searched for.
    Refused(Problem),
    /// The `obstacle` is why the request's replacement cannot be written.
    Began {
        obstacle: Option<Problem>,
    },
    Found(Vec<ResultStep>),
    Finished {
        messages: Vec<String>,
    },
    Preview(Passage),
    Rewritten {
        pass: RewriteStage,
        totals: RewriteTotals,
        messages: Vec<String>,
    },
}

/// What is fixed for as long as the screen is up.
#[derive(Clone, Copy, Debug, Default)]
pub struct Surroundings {
    /// Whether Enter prints the match, rather than opening it.
    pub prints_choice: bool,
    /// How many patterns are searched for besides the field's.
    pub other_patterns: usize,
    /// Whether a search may never end.
    pub reads_streams: bool,
}

/// What the state has to know of its drawing.
#[derive(Clone, Copy, Debug, Default)]
pub struct Viewport {
    pub fields: Rect,
    pub list: Rect,
    pub preview_height: u16,
    pub panel_height: u16,
    /// By how many rows the open panel's text is too long.
    pub panel_overflow: usize,
}
