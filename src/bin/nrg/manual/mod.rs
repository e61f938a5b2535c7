//! The help, the man page and the completions, all written from the table of flags.

mod completions;
mod help;
mod man;
mod text;

pub use help::{long_help, short_help};

use crate::args::Document;

pub fn generate(document: Document) -> String {
    match document {
        Document::Man => man::page(),
        Document::Bash => completions::bash(),
        Document::Zsh => completions::zsh(),
        Document::Fish => completions::fish(),
        Document::PowerShell => completions::powershell(),
    }
}
