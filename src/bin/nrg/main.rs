//! The command `nrg`. Words become [`Args`] by the table in [`flags`], those become
//! [`settings::Settings`], and [`tasks`] carries them out.

mod answers;
mod args;
mod config;
mod engine;
mod error;
mod flags;
mod grep_habits;
mod indexing;
mod manual;
mod messages;
mod operands;
mod parse;
mod prepared;
mod progress;
#[cfg(feature = "screen")]
mod screen;
mod settings;
mod signals;
mod status;
mod tasks;

use std::env;

use args::{About, Args};
use error::CommandError;
use messages::Messages;
use settings::Settings;
use signals::CleanUp;
use status::Status;

// With the unwinder linked in, start-up is spared the loading of `libgcc_s`.
#[cfg(all(target_os = "linux", target_env = "gnu"))]
#[link(name = "gcc_eh", kind = "static", modifiers = "+whole-archive")]
unsafe extern "C" {}

fn main() {
    status::exit(run())
}

fn run() -> Result<Status, CommandError> {
    let command_line: Vec<_> = env::args_os().skip(1).collect();
    let args = config::read_args(&command_line)?;
    let messages = Messages::new(&args);
    habit_note(&args).inspect(|note| messages.warn(note));
    let settings = Settings::new(args, &messages)?;
    signals::install(clean_up(&settings));
    match settings {
        Settings::About(about) => tasks::describe(about),
        Settings::Ask(inquiry) => answers::answer(&inquiry),
        Settings::Generate(document) => status::print(&manual::generate(document)),
        Settings::Index(settings) => indexing::run(&settings, &messages),
        Settings::ListTypes(types) => tasks::list_types(&types),
        Settings::ListFiles(files) => tasks::list_files(&files, &messages),
        Settings::Search(files, search) => tasks::search(&files, &search, &messages),
        #[cfg(feature = "screen")]
        Settings::Screen(settings) => screen::run(*settings, &command_line),
    }
}

fn habit_note(args: &Args) -> Option<String> {
    if args.about == Some(About::ShortHelp) && !args.operands.is_empty() {
        return Some(grep_habits::SHORT_HELP.into());
    }
    args.short_replaces.iter().find_map(|flag| flag.note(&args.operands, !args.patterns.is_empty()))
}

fn clean_up(settings: &Settings) -> CleanUp {
    let (files, search) = match settings {
        Settings::ListFiles(files) => (files, None),
        Settings::Search(files, search) => (files, Some(search)),
        _ => return CleanUp::default(),
    };
    CleanUp {
        colors: files.print.escape_controls,
        hyperlinks: files.print.hyperlinks.is_some(),
        children: files.unpacker.is_some(),
        drafts: search.is_some_and(|search| search.rewrite.write),
    }
}
