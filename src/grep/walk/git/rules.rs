//! One of git's ignore files, indexed so that a path is tried against few of its rules.

use std::path::{Path, PathBuf};

use ignore::Match;
use rustc_hash::FxHashMap;

use super::glob::Glob;
use crate::byte_set::ByteSet;
use crate::grep::event::IgnoreRule;
use crate::grep::walk::name_finder::{NameFinder, SCREENED_LENGTH};

/// A rule's text is cut to this length for the index. A longer one only makes the automaton larger.
const LONGEST_INDEXED_TEXT: usize = 32;

/// Indexes into [`GitRules::rules`], ascending.
type RuleNumbers = Vec<usize>;

/// Each rule is filed in one of three places: under the names that its paths start with
/// (`/doc/*.html`), under some text in their last name (`*.o`), or with those that are always tried (`*`, `*~`).
pub struct GitRules {
    path: PathBuf,
    /// Of all that its verdicts depend on.
    pub digest: u64,
    caseless: bool,
    rules: Vec<GitRule>,
    by_leading_names: LeadingNames,
    /// Finds the texts in `/name/`.
    texts: NameFinder,
    /// Numbered as `texts` are.
    by_text: Vec<RuleNumbers>,
    always_tried: RuleNumbers,
}

struct GitRule {
    line: Box<[u8]>,
    glob: Glob,
    negated: bool,
    only_directories: bool,
    /// Whether the glob is for the whole path, and not for its last name.
    anchored: bool,
}

struct LeadingNames {
    rules: FxHashMap<Vec<u8>, RuleNumbers>,
    /// Of the keys. These two spare most paths any hashing.
    openings: ByteSet,
    lengths: Vec<usize>,
}

impl GitRules {
    /// `None` if `text` has no rule that can match.
    pub fn new(path: &Path, text: &[u8], caseless: bool) -> Option<GitRules> {
        let text = text.strip_prefix("\u{FEFF}".as_bytes()).unwrap_or(text);
        let rules: Vec<_> =
            text.split(|&byte| byte == b'\n').filter_map(|line| GitRule::parse(line, caseless)).collect();
        if rules.is_empty() {
            return None;
        }
        let (mut by_names, mut by_text) = <(FxHashMap<_, RuleNumbers>, FxHashMap<_, RuleNumbers>)>::default();
        let mut always_tried = Vec::new();
        for (number, rule) in rules.iter().enumerate() {
            if let Some(names) =
                rule.anchored.then(|| rule.glob.leading_names()).filter(|names| !names.is_empty())
            {
                by_names.entry(names).or_default().push(number);
            } else if let Some(mut text) =
                rule.glob.text_in_last_name().filter(|text| text.len() >= SCREENED_LENGTH)
            {
                text.truncate(LONGEST_INDEXED_TEXT);
                by_text.entry(text).or_default().push(number);
            } else {
                always_tried.push(number);
            }
        }
        let (texts, by_text): (Vec<_>, Vec<_>) = by_text.into_iter().unzip();
        let by_leading_names = LeadingNames::new(by_names);
        let digest = xxhash_rust::xxh3::xxh3_64_with_seed(text, caseless.into());
        Some(GitRules {
            path: path.into(),
            digest,
            caseless,
            rules,
            by_leading_names,
            texts: NameFinder::new(texts, caseless),
            by_text,
            always_tried,
        })
    }

    /// The last rule that matches. `relative` is a path from the directory that the rules are
    /// for, and `fenced` is its last name as `/name/`.
    pub fn matched(&self, relative: &[u8], fenced: &[u8], is_directory: bool) -> Match<IgnoreRule<'_>> {
        let name = &fenced[1..fenced.len() - 1];
        let mut last = None;
        let mut try_rules = |numbers: &RuleNumbers| {
            let later = numbers.iter().rev().copied().take_while(|&number| Some(number) > last);
            last =
                { later }.find(|&number| self.rules[number].matches(relative, name, is_directory)).or(last);
        };
        try_rules(&self.always_tried);
        self.by_leading_names.for_each_in(relative, self.caseless, &mut try_rules);
        self.texts.for_each_in(fenced, |text| try_rules(&self.by_text[text]));
        let Some(rule) = last.map(|number| &self.rules[number]) else { return Match::None };
        let shown = IgnoreRule { text: &rule.line, file: &self.path };
        if rule.negated { Match::Whitelist(shown) } else { Match::Ignore(shown) }
    }
}

impl LeadingNames {
    fn new(rules: FxHashMap<Vec<u8>, RuleNumbers>) -> LeadingNames {
        let mut lengths: Vec<_> = rules.keys().map(Vec::len).collect();
        lengths.sort_unstable();
        lengths.dedup();
        LeadingNames { openings: rules.keys().map(|names| opening(names)).collect(), lengths, rules }
    }

    /// Visits the rules that are filed under `path` or under a directory on it.
    fn for_each_in(&self, path: &[u8], caseless: bool, mut visit: impl FnMut(&RuleNumbers)) {
        if !self.openings.contains(opening(path)) {
            return;
        }
        let lowered = caseless.then(|| path.to_ascii_lowercase());
        let path = lowered.as_deref().unwrap_or(path);
        for &length in self.lengths.iter().take_while(|&&length| length <= path.len()) {
            if path.get(length).is_none_or(|&next| next == b'/')
                && let Some(numbers) = self.rules.get(&path[..length])
            {
                visit(numbers);
            }
        }
    }
}

/// A digest of a path's first two bytes, which is the same in any case and for a directory on the path.
fn opening(path: &[u8]) -> u8 {
    let [first, second] = [0, 1].map(|at| path.get(at).map_or(b'/', |byte| byte | 0x20));
    first.wrapping_mul(37).wrapping_add(second)
}

impl GitRule {
    fn parse(line: &[u8], caseless: bool) -> Option<GitRule> {
        let line = line.strip_suffix(b"\r").unwrap_or(line);
        // To git, a line is a C string.
        let line = without_trailing_spaces(line.split(|&byte| byte == 0).next()?);
        if line.starts_with(b"#") {
            return None;
        }
        let (glob, negated) = line.strip_prefix(b"!").map_or((line, false), |rest| (rest, true));
        let (glob, only_directories) = glob.strip_suffix(b"/").map_or((glob, false), |rest| (rest, true));
        let anchored = glob.contains(&b'/');
        let glob = Some(glob.strip_prefix(b"/").unwrap_or(glob)).filter(|glob| !glob.is_empty())?;
        // git compares the plain start of a path's rule apart, so that `a**/b` is `a` and then `**/b`.
        let plain = glob.iter().take_while(|byte| anchored && !b"*?[\\".contains(byte)).count();
        let glob = Glob::after_text(&glob[..plain], &glob[plain..], caseless)?;
        Some(GitRule { line: line.into(), glob, negated, only_directories, anchored })
    }

    fn matches(&self, path: &[u8], name: &[u8], is_directory: bool) -> bool {
        (is_directory || !self.only_directories) && self.glob.matches(if self.anchored { path } else { name })
    }
}

/// A space after a backslash stays, and so do tabs.
fn without_trailing_spaces(line: &[u8]) -> &[u8] {
    let end = line.iter().rposition(|&byte| byte != b' ').map_or(0, |last| last + 1);
    let backslashes = line[..end].iter().rev().take_while(|&&byte| byte == b'\\').count();
    &line[..line.len().min(end + backslashes % 2)]
}
