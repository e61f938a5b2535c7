//! The texts that cover the screen: the keys, the command line, and messages.

use super::bars::rule;
use super::text::RowText;
use super::theme::{PLAIN, STRONG};
use crate::screen::state::{KEY_HELP, Panel, Screen};

/// Where the meanings of keys start.
const KEY_COLUMN: usize = 22;

pub fn rows(screen: &Screen, panel: Panel, width: usize) -> Vec<RowText> {
    let (title, texts): (_, Vec<_>) = match panel {
        Panel::Keys => {
            let row = |(keys, meaning)| {
                RowText::of(format!(" {keys}"), STRONG).padded(KEY_COLUMN, " ", PLAIN).and(meaning, PLAIN)
            };
            ("Keys", KEY_HELP.iter().copied().map(row).collect())
        }
        Panel::CommandLine => {
            ("The same search as a command", vec![RowText::of(screen.command_line(), PLAIN)])
        }
        Panel::Messages if screen.messages().next().is_none() => ("No messages", Vec::new()),
        Panel::Messages => ("Messages", screen.messages().map(|text| RowText::of(text, PLAIN)).collect()),
    };
    let title = rule(RowText::of(title, STRONG), RowText::default(), width);
    [title].into_iter().chain(texts.into_iter().flat_map(|text| text.wrapped(width))).collect()
}
