//! The text of `-h` and `--help`.

use super::text::{self, Block};
use crate::flags::{Flag, SECTIONS};

const WIDTH: usize = 80;

/// Where summaries start in the short help.
const SUMMARY_COLUMN: usize = 32;

pub fn short_help() -> String {
    let mut help = opening();
    for section in &SECTIONS {
        help += &format!("\n{}:\n", section.title);
        for flag in section.flags {
            help += &format!("{:width$}  {}\n", heading(flag), flag.summary, width = SUMMARY_COLUMN - 2);
        }
    }
    help + "\nnrg --help says more about each flag, and names its negation.\n"
}

pub fn long_help() -> String {
    let mut help = opening() + "\n" + &fill(text::DESCRIPTION, 0);
    for section in &SECTIONS {
        help += &format!("\n{}:\n", section.title);
        for flag in section.flags {
            help += &format!("\n{}\n{}", heading(flag), fill(&text::explanation(flag), 10));
        }
    }
    for (title, body) in text::TOPICS {
        help += &format!("\n{title}:\n\n{}", fill(body, 2));
    }
    help
}

fn opening() -> String {
    let usages = text::USAGES.map(|usage| format!("  nrg {usage}\n")).concat();
    format!("nrg {}: {}\n\nUsage:\n{usages}", env!("CARGO_PKG_VERSION"), text::PURPOSE)
}

fn heading(flag: &Flag) -> String {
    let short = flag.short.map(|letter| format!("-{letter},")).unwrap_or_default();
    let value = flag.takes().map(|(name, _)| format!("={name}")).unwrap_or_default();
    format!("  {short:3} --{}{value}", flag.long)
}

fn fill(text: &str, indent: usize) -> String {
    let paragraphs = text::blocks(text).map(|block| {
        let lines = match block {
            Block::Verbatim(lines) => lines.lines().map(String::from).collect(),
            Block::Prose(prose) => wrap(&prose.replace('`', ""), WIDTH - indent),
        };
        lines.iter().map(|line| format!("{:indent$}{line}\n", "")).collect::<String>()
    });
    paragraphs.collect::<Vec<_>>().join("\n")
}

fn wrap(prose: &str, width: usize) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for word in prose.split_whitespace() {
        match lines.last_mut() {
            Some(line) if line.len() + 1 + word.len() <= width => *line += &format!(" {word}"),
            _ => lines.push(word.into()),
        }
    }
    lines
}
