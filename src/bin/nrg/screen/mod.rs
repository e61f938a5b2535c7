//! The full screen of `-Q`: search as you type, and review a replacement.
//!
//! `state` turns keys and reports into effects, and knows nothing of terminals or files. `draw` turns
//! the state into cells. `session` is the loop that joins them to the `terminal`, the `editor` and the
//! `jobs`, which run the command line's own search and rewrite on other threads. A `request` is what
//! the fields ask for, and a `hit` is one match of the answer.

mod command_line;
mod draw;
mod editor;
mod hit;
mod jobs;
mod request;
mod session;
mod state;
mod terminal;

use std::ffi::OsString;
use std::io::{self, IsTerminal};
use std::mem::ManuallyDrop;
use std::sync::Arc;

use nerode::grep::os;

use crate::args::ColorChoice;
use crate::error::CommandError;
use crate::settings::{self, ScreenSettings};
use crate::status::{self, Status};
use command_line::CommandLine;
use draw::Theme;
use jobs::Basis;
use session::{Ending, ScreenLoop};
use state::{Screen, Surroundings};
use terminal::Terminal;

pub fn run(settings: ScreenSettings, words: &[OsString]) -> Result<Status, CommandError> {
    let args = &settings.args;
    let is_colored = match args.color {
        ColorChoice::Never => false,
        ColorChoice::Always => true,
        ColorChoice::Auto => settings::terminal_wants_color(),
    };
    let theme = if is_colored { Theme::colored(&args.colors) } else { Theme::plain() };
    let was_told_to_write = args.rewrite.write;
    let command_line = CommandLine::read(words)?;
    let device = terminal::Device::find().map_err(CommandError::Terminal)?;
    let (basis, request) = Basis::new(settings, command_line.unasked())?;
    let surroundings = Surroundings {
        prints_choice: !io::stdout().is_terminal(),
        other_patterns: basis.other_patterns(),
        reads_streams: basis.reads_streams(),
    };
    let mut screen = Screen::new(request, command_line, surroundings);
    if was_told_to_write {
        screen.tell("Nothing is written until you press Ctrl-S.");
    }

    let basis = Arc::new(basis);
    let ending = Terminal::open(device)
        .and_then(|terminal| ScreenLoop::new(screen, terminal, theme, Arc::clone(&basis)).run());
    // A write that the user would not wait for must leave no temporary file.
    let _no_more = ManuallyDrop::new(os::discard_drafts());
    match ending.map_err(CommandError::Terminal)? {
        Ending::Left(unread) => {
            unread.iter().for_each(crate::messages::say_in_one_line);
            Ok(Status::NothingFound)
        }
        Ending::Match(request, place) => jobs::print_match(&basis, &request, &place),
        Ending::Text(mut text) => {
            text.push(b'\n');
            status::print(&text)
        }
    }
}
