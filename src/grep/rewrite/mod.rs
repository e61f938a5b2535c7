//! Applies a replacement to files: as a patch, or in place.
//!
//! `file` takes one file through the steps. `edits` finds what changes in its text, `recode` turns
//! that into changes of its bytes, and `diff` prints them or `write` carries them out. A `review` may have
//! a say in each.

mod diff;
mod edits;
mod file;
mod patch_names;
mod recode;
mod refusal;
mod review;
mod write;

use std::collections::HashSet;
use std::path::PathBuf;
use std::sync::{Mutex, PoisonError};

use super::SearchOptions;
use super::files::{Action, Actor};
use super::matcher::Matcher;
use super::matcher::query::{LineEnding, Query};
use super::print::{Mode, PrintOptions, Printer, Replacement, Template, UnknownGroup};
pub use patch_names::PatchBase;
pub use review::{Digest, FileReview, Review};

/// What to do with the changes. Both may be asked for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct RewriteOptions {
    pub diff: bool,
    pub write: bool,
}

/// The matches whose replacement differs from them, and the files that have any.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct RewriteTotals {
    pub matches: u64,
    pub files: u64,
}

/// One run's rewriting, shared between threads.
pub struct Rewrite<'a> {
    writes: bool,
    matcher: &'a dyn Matcher,
    search: &'a SearchOptions,
    print: &'a PrintOptions,
    template: Template,
    /// For a file whose lines end in `\r\n`.
    crlf_template: Template,
    review: Option<&'a dyn Review>,
    /// Set just if a patch is printed.
    patch_base: Option<PatchBase>,
    /// Whether a match that ends between `\r` and `\n` leaves the `\r` in place.
    keeps_crlf: bool,
    /// Prints nothing, and stops at the first match.
    silent: Printer,
    /// Prints the counts, names or JSON of a written file, if those were asked for.
    report: Option<Printer>,
    /// A file may be reached by several paths, and must change only once.
    visited: Mutex<HashSet<PathBuf>>,
    changed: Mutex<RewriteTotals>,
}

impl<'a> Rewrite<'a> {
    /// `matcher` is compiled from `query`. A patch is printed if `patch_base` is given.
    ///
    /// A reference to a group that the pattern lacks is an error, since it would delete text.
    pub fn new(
        writes: bool,
        patch_base: Option<PatchBase>,
        replacement: &Replacement,
        query: &Query,
        matcher: &'a dyn Matcher,
        search: &'a SearchOptions,
        print: &'a PrintOptions,
    ) -> Result<Self, UnknownGroup> {
        replacement.check_groups(&query.patterns, matcher)?;
        let silent = PrintOptions { quiet: true, ..PrintOptions::default() };
        let names_return = query.patterns.iter().any(|pattern| names_return(pattern, query.fixed_strings));
        Ok(Rewrite {
            writes,
            patch_base,
            matcher,
            search,
            print,
            template: Template::new(replacement, matcher),
            crlf_template: Template::new(replacement, matcher).with_crlf(),
            review: None,
            keeps_crlf: matches!(query.line_ending, LineEnding::LfOrCrlf | LineEnding::Crlf) && !names_return,
            silent: Printer::new(&silent, search, matcher),
            report: (print.mode != Mode::Lines).then(|| Printer::new(print, search, matcher)),
            visited: Mutex::default(),
            changed: Mutex::default(),
        })
    }

    /// Makes only the edits that `review` approves. It is asked even if nothing is written or printed.
    pub fn reviewed_by(self, review: &'a dyn Review) -> Self {
        Rewrite { review: Some(review), ..self }
    }

    /// What is said of a file that a review does not know again.
    pub fn refusal_of_changed_file() -> impl std::fmt::Display {
        refusal::RewriteRefusal::NotAsShown
    }

    /// What has been changed so far, or would be by the patch.
    pub fn changed(&self) -> RewriteTotals {
        *self.changed.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Action for Rewrite<'_> {
    fn actor(&self) -> Box<dyn Actor + '_> {
        Box::new(file::FileRewriter::new(self))
    }
}

/// Whether a pattern spells a carriage return outside a negated class, and so means to match one.
fn names_return(pattern: &str, is_fixed: bool) -> bool {
    let (mut rest, mut is_negated) = (pattern.as_bytes(), false);
    while let [first, after @ ..] = rest {
        let is_return = *first == b'\r' || *first == b'\\' && !is_fixed && is_return_escape(after);
        if is_return && !is_negated {
            return true;
        }
        is_negated = !is_fixed && (rest.starts_with(b"[^") || is_negated && *first != b']');
        rest = if *first == b'\\' && !is_fixed { after.get(1..).unwrap_or_default() } else { after };
    }
    false
}

/// Whether `escape`, the text after a backslash, stands for a carriage return in either engine.
fn is_return_escape(escape: &[u8]) -> bool {
    let is_thirteen =
        |hex: &[u8]| str::from_utf8(hex).is_ok_and(|hex| u32::from_str_radix(hex, 16) == Ok(13));
    match escape {
        [b'r', ..] | [b'c', b'M' | b'm', ..] | [b'0', b'1', b'5', ..] => true,
        [b'x' | b'u' | b'U', b'{', rest @ ..] => {
            rest.split(|&byte| byte == b'}').next().is_some_and(is_thirteen)
        }
        [b'x', rest @ ..] => rest.get(..2).is_some_and(is_thirteen),
        [b'u', rest @ ..] => rest.get(..4).is_some_and(is_thirteen),
        [b'U', rest @ ..] => rest.get(..8).is_some_and(is_thirteen),
        _ => false,
    }
}

#[cfg(test)]
mod tests {
    use super::names_return;

    #[test]
    fn a_return_is_named_only_by_spelling_it() {
        for pattern in [
            r"\r$",
            r"[ \r]+",
            r"\x0D",
            r"\x{00d}",
            "\r",
            r"[^a]\r",
            r"\u000D",
            r"\U0000000d",
            r"\cM",
            r"\015",
        ] {
            assert!(names_return(pattern, false), "{pattern}");
        }
        for pattern in [r"\\r", r"[^\r\n]*", r"\s+$", r"\x{d0}", "r", r"[^ab\r]", r"\u0d00"] {
            assert!(!names_return(pattern, false), "{pattern}");
        }
        assert!(!names_return(r"\r", true) && names_return("[^\r]", true) && names_return("\\\r", true));
    }
}
