//! The command `nrg`. Words become [`args::Args`] by the table in [`flags`], those become
//! [`settings::Settings`], and [`tasks`] carries them out.

mod answers;
mod args;
mod config;
mod engine;
mod error;
mod flags;
mod manual;
mod messages;
mod operands;
mod parse;
mod settings;
mod signals;
mod status;
mod tasks;

use std::env;
use std::io::{self, IsTerminal};

use error::Error;
use messages::Messages;
use settings::Settings;
use status::Status;

fn main() {
    status::exit(run())
}

fn run() -> Result<Status, Error> {
    let command_line: Vec<_> = env::args_os().skip(1).collect();
    let args = config::read_args(&command_line)?;
    let messages = Messages::new(&args);
    let settings = Settings::new(args, &messages)?;
    if let Settings::ListFiles(files) | Settings::Search(files, _) = &settings {
        signals::survive_lost_pages();
        if files.print.colors.is_some() && io::stdout().is_terminal() {
            signals::reset_colors_on_interrupt(files.print.hyperlinks.is_some());
        }
    }
    if matches!(&settings, Settings::Search(_, search) if search.rewrite.write) {
        signals::discard_drafts_on_interrupt();
    }
    match settings {
        Settings::About(about) => tasks::describe(about),
        Settings::Ask(inquiry) => answers::answer(&inquiry),
        Settings::Generate(document) => tasks::print(&manual::generate(document)),
        Settings::ListTypes(types) => tasks::list_types(&types),
        Settings::ListFiles(files) => tasks::list_files(&files, &messages),
        Settings::Search(files, search) => tasks::search(&files, &search, &messages),
    }
}
