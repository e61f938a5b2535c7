//! What each key means, and the list of them that F1 shows.

use crossterm::event::{Event, KeyCode, KeyEvent, KeyEventKind, KeyModifiers, MouseButton, MouseEventKind};

use super::Panel;
use super::line_edit::{LineChange, Stride};
use super::results::Motion;
use crate::screen::request::Switch;

/// Matches passed by one notch of the wheel.
const WHEEL_STEP: u64 = 3;

pub const KEY_HELP: &[(&str, &str)] = &[
    ("Up, Down", "The previous or the next match; also Ctrl-P, Ctrl-N"),
    ("PageUp, PageDown", "A screenful of matches; the wheel and a click work too"),
    ("Alt-Up, Alt-Down", "The previous or the next file"),
    ("Ctrl-Home, Ctrl-End", "The first or the last match; also Alt-<, Alt->"),
    ("Enter", "Edit the match, or print it if output is no terminal"),
    ("Tab, Shift-Tab", "The next or the previous field"),
    ("F2, Alt-C", "Case: as typed, ignored, or smart"),
    ("F3, Alt-W", "Whole words"),
    ("F4, Alt-L", "A fixed string, not a regular expression"),
    ("F5, Alt-H", "Hidden files"),
    ("F6, Alt-Z", "Fuzzy: allow one edit, two, or none"),
    ("Ctrl-X", "Replace with nothing, which deletes the matches"),
    ("Ctrl-T, Alt-T", "Leave the match, or its file, out or take it back"),
    ("Ctrl-S", "Write the replacement, after a question"),
    ("Ctrl-O", "The command line that repeats this search"),
    ("Ctrl-G", "Messages, as about files that could not be read"),
    ("Ctrl-R, Ctrl-L", "Search again, or draw the screen again"),
    ("Esc, Ctrl-C", "Leave; Ctrl-Z only suspends"),
    ("Left, Right", "By a character; also Ctrl-B, Ctrl-F"),
    ("Alt-B, Alt-F", "By a word; also Ctrl-Left, Ctrl-Right"),
    ("Home, End", "To the field's start or end; also Ctrl-A, Ctrl-E"),
    ("Ctrl-W, Alt-D", "Cut the word to the left or to the right"),
    ("Ctrl-U, Ctrl-K", "Cut all to the left or to the right"),
    ("Ctrl-Y, Ctrl-_", "Paste what was cut, or undo"),
];

/// What the user means by a key, a click or a paste.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Intent {
    Change(LineChange),
    Focus(isize),
    Turn(Switch),
    TurnDeletion,
    Act(Act),
    Click { column: u16, row: u16 },
    Open(Panel),
    SearchAgain,
    Repaint,
    Suspend,
    Escape,
    Interrupt,
}

/// What is done to the results, and so may have to wait for them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Act {
    Move(Motion),
    Choose,
    ToggleMatch,
    ToggleFile,
    Write,
}

pub fn intent(event: Event) -> Option<Intent> {
    match event {
        Event::Key(key) if key.kind != KeyEventKind::Release => {
            act(key).map(Intent::Act).or_else(|| line_change(key).map(Intent::Change)).or_else(|| other(key))
        }
        Event::Mouse(mouse) => match mouse.kind {
            MouseEventKind::ScrollUp => Some(Intent::Act(Act::Move(Motion::Up(WHEEL_STEP)))),
            MouseEventKind::ScrollDown => Some(Intent::Act(Act::Move(Motion::Down(WHEEL_STEP)))),
            MouseEventKind::Down(MouseButton::Left) => {
                Some(Intent::Click { column: mouse.column, row: mouse.row })
            }
            _ => None,
        },
        Event::Paste(text) => {
            // Terminals paste a line end as a carriage return. The last was copied by accident.
            let text = text.replace("\r\n", "\n").replace('\r', "\n");
            Some(Intent::Change(LineChange::Insert(text.strip_suffix('\n').unwrap_or(&text).to_owned())))
        }
        _ => None,
    }
}

#[derive(Clone, Copy)]
enum Held {
    Nothing,
    Ctrl,
    Alt,
}
use Held::{Alt, Ctrl, Nothing};

fn chord(key: KeyEvent) -> (Held, KeyCode) {
    match (key.modifiers.contains(KeyModifiers::CONTROL), key.modifiers.contains(KeyModifiers::ALT)) {
        (true, false) => (Ctrl, key.code),
        (false, true) => (Alt, key.code),
        // Windows reports AltGr as both.
        _ => (Nothing, key.code),
    }
}

fn act(key: KeyEvent) -> Option<Act> {
    use KeyCode::{Char, Down, End, Enter, Home, PageDown, PageUp, Up};
    Some(Act::Move(match chord(key) {
        (_, Enter) | (Ctrl, Char('j')) => return Some(Act::Choose),
        (Ctrl, Char('t')) => return Some(Act::ToggleMatch),
        (Alt, Char('t')) => return Some(Act::ToggleFile),
        (Ctrl, Char('s')) => return Some(Act::Write),
        (Nothing, Up) | (Ctrl, Char('p')) => Motion::Up(1),
        (Nothing, Down) | (Ctrl, Char('n')) => Motion::Down(1),
        (_, Up) => Motion::PreviousFile,
        (_, Down) => Motion::NextFile,
        (_, PageUp) => Motion::PageUp,
        (_, PageDown) => Motion::PageDown,
        (Ctrl, Home) | (Alt, Char('<')) => Motion::To(0),
        (Ctrl, End) | (Alt, Char('>')) => Motion::Last,
        _ => return None,
    }))
}

fn line_change(key: KeyEvent) -> Option<LineChange> {
    use KeyCode::{Backspace, Char, Delete, End, Home, Left, Right};
    use LineChange::{Go, Kill};
    Some(match chord(key) {
        (Nothing, Char(character)) => LineChange::Insert(character.into()),
        (Nothing, Left) | (Ctrl, Char('b')) => Go(Stride::CharacterLeft),
        (Nothing, Right) | (Ctrl, Char('f')) => Go(Stride::CharacterRight),
        (_, Left) | (Alt, Char('b')) => Go(Stride::WordLeft),
        (_, Right) | (Alt, Char('f')) => Go(Stride::WordRight),
        (_, Home) | (Ctrl, Char('a')) => Go(Stride::Start),
        (_, End) | (Ctrl, Char('e')) => Go(Stride::End),
        (Nothing, Backspace) | (Ctrl, Char('h')) => LineChange::Delete(Stride::CharacterLeft),
        (Nothing, Delete) | (Ctrl, Char('d')) => LineChange::Delete(Stride::CharacterRight),
        (_, Backspace) => Kill(Stride::WordLeft),
        (_, Delete) | (Alt, Char('d')) => Kill(Stride::WordRight),
        (Ctrl, Char('w')) => Kill(Stride::SpaceLeft),
        (Ctrl, Char('u')) => Kill(Stride::Start),
        (Ctrl, Char('k')) => Kill(Stride::End),
        (Ctrl, Char('y')) => LineChange::Yank,
        // A terminal sends the same byte for Ctrl-_ as for Ctrl-7.
        (Ctrl, Char('_' | '7')) => LineChange::Undo,
        _ => return None,
    })
}

fn other(key: KeyEvent) -> Option<Intent> {
    use KeyCode::{BackTab, Char, Esc, F, Tab};
    Some(match chord(key) {
        (_, Tab) => Intent::Focus(1),
        (_, BackTab) => Intent::Focus(-1),
        (_, F(1)) => Intent::Open(Panel::Keys),
        (_, F(2)) | (Alt, Char('c')) => Intent::Turn(Switch::Case),
        (_, F(3)) | (Alt, Char('w')) => Intent::Turn(Switch::Words),
        (_, F(4)) | (Alt, Char('l')) => Intent::Turn(Switch::Literal),
        (_, F(5)) | (Alt, Char('h')) => Intent::Turn(Switch::Hidden),
        (_, F(6)) | (Alt, Char('z')) => Intent::Turn(Switch::Fuzzy),
        (Ctrl, Char('x')) => Intent::TurnDeletion,
        (Ctrl, Char('o')) => Intent::Open(Panel::CommandLine),
        (Ctrl, Char('g')) => Intent::Open(Panel::Messages),
        (Ctrl, Char('r')) => Intent::SearchAgain,
        (Ctrl, Char('l')) => Intent::Repaint,
        (Ctrl, Char('z')) => Intent::Suspend,
        (Ctrl, Char('c')) => Intent::Interrupt,
        (_, Esc) => Intent::Escape,
        _ => return None,
    })
}
