//! The command line that would repeat the screen's search without the screen.

use std::ffi::OsString;

use lexopt::Arg;
use nerode::grep::matcher::query::Case;

use super::request::{Request, Switches};
use crate::args::Args;
use crate::error::CommandError;
use crate::{config, flags};

/// The flags that the screen, its fields and its switches stand for.
const ON_THE_SCREEN: &[&str] = &[
    "interactive",
    "write",
    "replace",
    "preserve-case",
    "glob",
    "ignore-case",
    "case-sensitive",
    "smart-case",
    "word-regexp",
    "fixed-strings",
    "hidden",
    "fuzzy",
];

/// The user's own words, less those that the screen may change.
#[derive(Default)]
pub struct CommandLine {
    flags: Vec<OsString>,
    paths: Vec<OsString>,
    /// Whether `flags` give patterns, so that no operand is taken for one.
    has_patterns: bool,
    preserves_case: bool,
    /// What `flags` and the configuration file come to.
    unasked: Args,
}

impl CommandLine {
    pub fn read(words: &[OsString]) -> Result<CommandLine, CommandError> {
        let mut line = CommandLine::default();
        let mut kept = Vec::new();
        let mut parser = lexopt::Parser::from_args(words);
        while let Some(word) = parser.next()? {
            let spelling = flags::spelling(&word);
            let Some(flag) = flags::named_by(&word) else {
                if let Arg::Value(operand) = word {
                    line.paths.push(operand);
                }
                continue;
            };
            let is_negated = flag.is_negated_by(&spelling);
            let value = (flag.takes().is_some() && !is_negated).then(|| parser.value()).transpose()?;
            if flag.long == "preserve-case" {
                line.preserves_case = !is_negated;
            }
            if !ON_THE_SCREEN.contains(&flag.long) {
                kept.push((flag.long, spelling, value));
            }
        }
        let gives_patterns = |&(name, ..): &(&str, _, _)| matches!(name, "regexp" | "file");
        match kept.iter().rposition(gives_patterns) {
            Some(last) if kept[last].0 == "regexp" => drop(kept.remove(last)),
            Some(_) => {}
            None => drop(line.paths.drain(..line.paths.len().min(1))),
        }
        line.has_patterns = kept.iter().any(gives_patterns);
        for (_, spelling, value) in kept {
            line.flags.extend([spelling.into()].into_iter().chain(value));
        }
        // What is wrong with the configuration file has been said once. Without `-Q`, `--edit-costs`
        // would be refused for lack of the `-Z` that a switch now stands for.
        let added = ["--no-messages", "-Q"].map(OsString::from);
        line.unasked = config::read_args(&[&line.flags[..], &added[..]].concat())?;
        Ok(line)
    }

    /// The flags that hold whatever the screen says.
    pub fn unasked(&self) -> &Args {
        &self.unasked
    }

    /// Quoted for a POSIX shell.
    pub fn for_request(&self, request: &Request) -> Vec<u8> {
        let fuzzy = request.switches.fuzzy.map_or("--no-fuzzy".into(), |cost| format!("-Z{cost}"));
        let mut added = self.switch_flags(request);
        added.extend((request.switches.fuzzy != self.unasked.query.fuzzy).then_some(&*fuzzy));
        added.extend(request.globs.iter().flat_map(|glob| ["-g", glob]));
        added.extend(request.replacement.iter().flat_map(|text| ["-r", text]));
        match &*request.pattern {
            "" if self.has_patterns => {}
            pattern if self.has_patterns || pattern.starts_with('-') => added.extend(["-e", pattern]),
            pattern => added.push(pattern),
        }
        let is_like_a_flag = |path: &OsString| path.len() > 1 && path.as_encoded_bytes().starts_with(b"-");
        added.extend(self.paths.iter().any(is_like_a_flag).then_some("--"));

        let words = (self.flags.iter().map(|word| word.as_encoded_bytes()))
            .chain(added.iter().map(|word| word.as_bytes()))
            .chain(self.paths.iter().map(|word| word.as_encoded_bytes()));
        words.fold(b"nrg".to_vec(), |line, word| [line, quoted(word)].join(&b' '))
    }

    fn switch_flags(&self, request: &Request) -> Vec<&'static str> {
        let (wanted, unasked) = (request.switches, Switches::of(&self.unasked));
        let preserves_case = self.preserves_case && request.replacement.is_some();
        let case = match wanted.case {
            Case::Sensitive => "-s",
            Case::Insensitive => "-i",
            Case::Smart => "-S",
        };
        let flags = [
            (preserves_case, "--preserve-case"),
            (wanted.case != unasked.case || preserves_case, case),
            (wanted.words && !unasked.words, "-w"),
            (wanted.literal != unasked.literal, if wanted.literal { "-F" } else { "--no-fixed-strings" }),
            (wanted.hidden != unasked.hidden, if wanted.hidden { "--hidden" } else { "--no-hidden" }),
        ];
        flags.into_iter().filter_map(|(is_needed, flag)| is_needed.then_some(flag)).collect()
    }
}

/// Single quotes keep a pattern as it was typed, where `shlex` would double its backslashes.
fn quoted(word: &[u8]) -> Vec<u8> {
    let is_plain = |byte: &u8| byte.is_ascii_alphanumeric() || b"-_./,:+@".contains(byte);
    if !word.is_empty() && word.iter().all(is_plain) {
        return word.to_vec();
    }
    let parts: Vec<_> = word.split(|&byte| byte == b'\'').collect();
    [&b"'"[..], &parts.join(&br"'\''"[..]), b"'"].concat()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn repeated(words: &str, request: &Request) -> String {
        let words: Vec<_> = words.split(' ').chain(["--no-config"]).map(OsString::from).collect();
        let line = CommandLine::read(&words).unwrap().for_request(request);
        String::from_utf8(line).unwrap().replace(" --no-config", "")
    }

    #[test]
    fn the_screen_replaces_its_own_flags_and_the_rest_stay() {
        let mut request = Request { pattern: r"it's \w".into(), ..Request::default() };
        assert_eq!(repeated("-Qiw old -trust -r x -g a src", &request), r"nrg -t rust 'it'\''s \w' src");
        request.pattern = "-x".into();
        request.globs = vec!["*.c".into()];
        request.replacement = Some(String::new());
        request.switches.case = Case::Smart;
        assert_eq!(
            repeated("-Q -e a -e b -uu src", &request),
            "nrg -e a -u -u -S --no-hidden -g '*.c' -r '' -e -x src"
        );
    }

    #[test]
    fn edit_costs_stay_while_the_switch_gives_their_bound() {
        let mut request = Request { pattern: "receive".into(), ..Request::default() };
        request.switches.fuzzy = Some(2);
        assert_eq!(repeated("-Q -Z1 --edit-costs swap=1", &request), "nrg --edit-costs 'swap=1' -Z2 receive");
    }

    #[test]
    fn every_flag_on_the_screen_exists() {
        for name in ON_THE_SCREEN {
            assert!(flags::all().any(|flag| flag.long == *name), "{name}");
        }
    }
}
