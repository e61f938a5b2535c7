//! The text of `-h` and `--help`.

use super::text::{self, Block};
use crate::flags::{self, Flag, SECTIONS};

const WIDTH: usize = 80;

/// Where summaries start in the short help.
const SUMMARY_COLUMN: usize = 32;

pub fn short_help() -> String {
    let row =
        |start: String, summary: &str| format!("{start:width$}  {summary}\n", width = SUMMARY_COLUMN - 2);
    let flag_row = |flag: &Flag| row(heading(flag), flag.summary);
    let mut help = opening(&text::USAGES[..1]) + "\n";
    help.extend(text::EXAMPLES.map(|(words, purpose)| row(format!("  nrg {words}"), purpose)));
    help += "\nMost used:\n";
    help.extend(
        text::MOST_USED.iter().filter_map(|&name| flags::all().find(|flag| flag.long == name)).map(flag_row),
    );
    for section in &SECTIONS {
        help += &format!("\n{}:\n", section.title);
        help.extend(section.flags.iter().filter(|flag| !text::MOST_USED.contains(&flag.long)).map(flag_row));
    }
    help + "\nnrg -h | head -24 shows the most used. nrg --help says more about each flag.\n"
}

pub fn long_help() -> String {
    let mut help = opening(&text::USAGES) + "\n" + &fill(text::DESCRIPTION, 0);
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

fn opening(usages: &[&str]) -> String {
    let usages: String = usages.iter().map(|usage| format!("  nrg {usage}\n")).collect();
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
