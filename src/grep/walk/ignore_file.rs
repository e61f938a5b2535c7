//! One ignore file in ripgrep's syntax, behind a quick test that spares most names its globs.
//!
//! Most rules can only match a name that holds some literal text. Looking for those costs far less
//! than the globs, which are not even compiled until a name holds one.

use std::io;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use ignore::gitignore::{Gitignore, GitignoreBuilder, Glob};
use ignore::{Error, Match};

use super::name_finder::NameFinder;
use super::small_file::{fault_in_file, fault_in_line};
use crate::grep::event::IgnoreRule;
use crate::grep::os::path_from_bytes;

/// Literals are cut to this length. Longer ones hardly reject more, and make a larger automaton.
const LONGEST_LITERAL: usize = 12;

pub(super) struct IgnoreFile {
    path: PathBuf,
    /// Finds some rule's literal in `/name/`, or else no rule can match. `None` if some rule has no literal.
    screen: Option<NameFinder>,
    rules: GitignoreBuilder,
    compiled: OnceLock<Gitignore>,
}

impl IgnoreFile {
    /// Gives `None` if `text` has no rules. The other arguments are as for [`add_rules`].
    pub fn new(
        path: &Path,
        text: &[u8],
        directory: &[u8],
        caseless: bool,
        report: impl Fn(Error),
    ) -> Option<IgnoreFile> {
        let mut rules = GitignoreBuilder::new(".");
        rules.case_insensitive(caseless).map_err(&report).ok()?;
        let added = add_rules(&mut rules, path, text, directory, report);
        let literals: Vec<_> = added.iter().map(|rule| required_literal(rule)).collect();
        if literals.is_empty() {
            return None;
        }
        let literals: Option<Vec<_>> = literals.into_iter().collect();
        let screen = literals.map(|literals| NameFinder::new(literals, caseless));
        Some(IgnoreFile { path: path.into(), screen, rules, compiled: OnceLock::new() })
    }

    /// `relative` is a path from this file's directory, and `fenced` is its last part as `/name/`.
    pub fn matched(
        &self,
        relative: &[u8],
        fenced: &[u8],
        is_directory: bool,
        report: impl Fn(Error),
    ) -> Match<IgnoreRule<'_>> {
        if self.screen.as_ref().is_some_and(|screen| !screen.may_be_in(fenced)) {
            return Match::None;
        }
        let compile = || self.rules.build().map_err(|cause| report(fault_in_file(&self.path, cause)));
        let compiled = self.compiled.get_or_init(|| compile().unwrap_or_else(|()| Gitignore::empty()));
        compiled.matched(path_from_bytes(relative), is_directory).map(shown_rule)
    }
}

pub(super) fn shown_rule(glob: &Glob) -> IgnoreRule<'_> {
    IgnoreRule { text: glob.original().as_bytes(), file: glob.from().unwrap_or(Path::new("an ignore file")) }
}

/// Adds the rules in `text` to `builder`, and returns them. Those that are bad go to `report`.
/// `directory` is the absolute path that they are relative to, with a final slash.
pub(super) fn add_rules(
    builder: &mut GitignoreBuilder,
    path: &Path,
    text: &[u8],
    directory: &[u8],
    report: impl Fn(Error),
) -> Vec<String> {
    let mut added = Vec::new();
    let text = text.strip_prefix("\u{FEFF}".as_bytes()).unwrap_or(text);
    for (line, number) in text.split(|&byte| byte == b'\n').zip(1..) {
        let report = |cause| report(fault_in_line(path, number, cause));
        let line = match str::from_utf8(line.strip_suffix(b"\r").unwrap_or(line)) {
            _ if line.starts_with(b"#") => continue,
            Ok(line) if line.trim_end().is_empty() => continue,
            Ok(line) => line,
            Err(_) => {
                report(io::Error::new(io::ErrorKind::InvalidData, "the rule is not UTF-8").into());
                continue;
            }
        };
        // `./a` and `/this/directory/a` both mean `/a`.
        let (sign, glob) = line.split_at(usize::from(line.starts_with('!')));
        let inside = glob.strip_prefix("./").or_else(|| glob.strip_prefix(str::from_utf8(directory).ok()?));
        let anchored = inside.filter(|rest| !rest.is_empty()).map(|rest| format!("{sign}/{rest}"));
        for rule in [line.to_owned()].into_iter().chain(anchored) {
            if let Err(cause) = builder.add_line(Some(path.into()), &rule) {
                report(cause);
                break;
            }
            added.push(rule);
        }
    }
    added
}

/// Text that `/name/` holds for every name that `rule` can match. It gives up on any syntax
/// under which the rule's last part could match more than the name.
fn required_literal(rule: &str) -> Option<Vec<u8>> {
    let rule = rule.trim_end();
    let rule = rule.strip_prefix('!').unwrap_or(rule);
    let rule = rule.strip_suffix('/').unwrap_or(rule);
    let mut runs = vec![vec![b'/']];
    let mut bytes = rule.bytes();
    while let Some(byte) = bytes.next() {
        match byte {
            b'/' => runs = vec![vec![b'/']],
            b'*' | b'?' => runs.push(Vec::new()),
            b'[' => {
                skip_plain_class(&mut bytes)?;
                runs.push(Vec::new());
            }
            b'{' | b'}' => return None,
            b'\\' => runs.last_mut()?.push(bytes.next().filter(|escaped| b"#!*?[]".contains(escaped))?),
            _ => runs.last_mut()?.push(byte),
        }
    }
    runs.last_mut()?.push(b'/');
    let mut longest =
        runs.into_iter().max_by_key(Vec::len).filter(|run| run.iter().any(|&byte| byte != b'/'))?;
    longest.truncate(LONGEST_LITERAL);
    Some(longest)
}

/// Passes the rest of a class of letters, digits and ranges of them, which cannot match `/`.
fn skip_plain_class(bytes: &mut impl Iterator<Item = u8>) -> Option<()> {
    let mut previous = bytes.next().filter(u8::is_ascii_alphanumeric)?;
    loop {
        match bytes.next()? {
            b']' if previous != b'-' => return Some(()),
            byte if byte.is_ascii_alphanumeric() || byte == b'-' && previous != b'-' => previous = byte,
            _ => return None,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_longest_run_of_the_last_part_is_required() {
        let literal = |rule| required_literal(rule).map(|bytes| String::from_utf8(bytes).unwrap());
        for (rule, expected) in
            [("*.o", ".o/"), ("!/a/build/", "/build/"), ("*.tab.[ch]", ".tab."), (".*", "/.")]
        {
            assert_eq!(literal(rule).as_deref(), Some(expected));
        }
        for rule in ["*", "logs/**", "a[!b]c", "{a,b/c}"] {
            assert_eq!(literal(rule), None);
        }
    }

    #[test]
    fn the_screen_changes_no_verdict() {
        const PIECES: [&str; 24] = [
            "a", "a", "b", "B", "é", ".", "/", "/", "*", "*", "**", "?", "[ab]", "[!a]", "[.-0]", "[", "]",
            "{a,b/a}", "!", "\\", "\\!", " ", "#", "-",
        ];
        const LETTERS: [&str; 12] = ["a", "a", "a", "b", "b", "B", "É", ".a", "!", " ", "[", "#"];
        let mut rng = fastrand::Rng::with_seed(1);
        let mut screened_matches = 0;
        for _ in 0..4000 {
            let rule: String = (0..rng.usize(1..5)).map(|_| PIECES[rng.usize(..PIECES.len())]).collect();
            let caseless = rng.bool();
            let file = IgnoreFile::new(Path::new("rules"), rule.as_bytes(), b"/top/", caseless, drop);
            // The plain matcher takes a leading `./` for part of a name.
            let Some(file) = file.filter(|_| !rule.trim_start_matches('!').starts_with("./")) else {
                continue;
            };
            let mut plain = GitignoreBuilder::new(".");
            let plain =
                plain.case_insensitive(caseless).unwrap().add_line(None, &rule).unwrap().build().unwrap();
            for _ in 0..60 {
                let depth = rng.usize(1..4);
                let mut name = || (0..rng.usize(1..3)).map(|_| LETTERS[rng.usize(..LETTERS.len())]).collect();
                let names: Vec<String> = (0..depth).map(|_| name()).collect();
                let (path, fenced) = (names.join("/"), format!("/{}/", names[depth - 1]));
                let found = file.matched(path.as_bytes(), fenced.as_bytes(), true, drop).map(drop);
                let expected = plain.matched(&path, true).map(drop);
                assert_eq!(format!("{found:?}"), format!("{expected:?}"), "{rule:?} on {path:?}");
                screened_matches += usize::from(file.screen.is_some() && !found.is_none());
            }
        }
        assert!(screened_matches > 1000, "only {screened_matches} matches passed a screen");
    }
}
