//! The options of a pattern, or of a set of them.

use std::marker::PhantomData;
use std::sync::Arc;

use super::haystack::default_options;
use super::shared::SharedRegex;
use super::{Haystack, Regex, RegexSet};
use crate::engine::Config;
use crate::error::Error;
use crate::syntax::{EditCosts, Options, SizeLimit, Tolerance};
use crate::thresholds::Thresholds;

/// The options that both builders have.
macro_rules! options {
    () => {
        /// The flag `i`: letters match in either case.
        pub fn case_insensitive(&mut self, yes: bool) -> &mut Self {
            self.options.flags.case_insensitive = yes;
            self
        }

        /// The flag `m`: `^` and `$` hold at the ends of each line.
        pub fn multi_line(&mut self, yes: bool) -> &mut Self {
            self.options.flags.multi_line = yes;
            self
        }

        /// The flag `s`: `.` matches line terminators too.
        pub fn dot_matches_new_line(&mut self, yes: bool) -> &mut Self {
            self.options.flags.dot_matches_newline = yes;
            self
        }

        /// The flag `R`: `\r` and `\r\n` end a line, as `\n` does.
        pub fn crlf(&mut self, yes: bool) -> &mut Self {
            self.options.flags.crlf = yes;
            self
        }

        /// The byte that ends a line for `.`, and with the flag `m` for `^` and `$`, in place of `\n`.
        /// The flag `R` overrides it. One that is not ASCII is an error unless the flag `u` is off in a
        /// pattern for bytes.
        pub fn line_terminator(&mut self, byte: u8) -> &mut Self {
            self.options.line_terminator = byte;
            self
        }

        /// Whether `\141` is the character with that octal code. By default it is refused, since it
        /// looks like a backreference.
        pub fn octal(&mut self, yes: bool) -> &mut Self {
            self.options.flags.octal = yes;
            self
        }

        /// The flag `U`: `x*` is lazy and `x*?` is greedy.
        pub fn swap_greed(&mut self, yes: bool) -> &mut Self {
            self.options.flags.swap_greed = yes;
            self
        }

        /// The flag `x`: the pattern's white space and `#` comments are ignored.
        pub fn ignore_whitespace(&mut self, yes: bool) -> &mut Self {
            self.options.flags.ignore_whitespace = yes;
            self
        }

        /// The flag `u`. Without it, classes, `\b` and case know only ASCII, and `.` is one byte,
        /// which is an error in a pattern for `str`.
        pub fn unicode(&mut self, yes: bool) -> &mut Self {
            self.options.flags.unicode = yes;
            self
        }

        /// Whether a character that is typed in the pattern matches in any Unicode normalization form,
        /// composed or decomposed. Offsets are still those of the text, and an escape such as `\x{e9}`
        /// stays exact. It is off by default, and has no effect where the flag `u` is off.
        ///
        /// ```
        /// let regex = nerode::RegexBuilder::new("café").normalize(true).build()?;
        /// assert_eq!(regex.find("cafe\u{301}").unwrap().range(), 0..6);
        /// # Ok::<(), nerode::Error>(())
        /// ```
        pub fn normalize(&mut self, yes: bool) -> &mut Self {
            self.options.normalize = yes;
            self
        }

        /// Whether a letter matches the same letter with any accents or none, in classes too. A
        /// match takes in the combining accents of its last letter. It implies
        /// [`normalize`](Self::normalize), and has no effect where the flag `u` is off.
        ///
        /// ```
        /// let regex = nerode::RegexBuilder::new("Lodz").ignore_accents(true).build()?;
        /// assert_eq!(regex.find("in Łódź").unwrap().as_str(), "Łódź");
        /// # Ok::<(), nerode::Error>(())
        /// ```
        pub fn ignore_accents(&mut self, yes: bool) -> &mut Self {
            self.options.ignore_accents = yes;
            self
        }

        /// Whether `A&B` (both) and `~(A)` (anything but) are operators. By default they are text.
        pub fn boolean(&mut self, yes: bool) -> &mut Self {
            self.options.boolean = yes;
            self
        }

        /// The most bytes that the pattern may take with its counted repeats written out. Without
        /// [`boolean`](Self::boolean) it bounds the work for each character of text. The default is
        /// 1 GiB; lower it for untrusted patterns.
        pub fn size_limit(&mut self, bytes: usize) -> &mut Self {
            self.options.size_limit = SizeLimit::new(bytes);
            self
        }

        /// The most bytes of states that one automaton keeps on one thread. Past it a search forgets
        /// them and goes on more slowly; it never fails. The default is 16 MiB.
        pub fn dfa_size_limit(&mut self, bytes: usize) -> &mut Self {
            self.config.state_budget = bytes;
            self
        }

        /// How deep groups and repeats may nest. Compiling recurses this deep, so a limit far above
        /// the default of 250 needs a larger stack.
        pub fn nest_limit(&mut self, depth: u32) -> &mut Self {
            self.options.nest_limit = depth;
            self
        }

        /// Lets tests and fuzzers reach the code for large patterns and texts with small ones.
        #[doc(hidden)]
        pub fn low_thresholds(&mut self, yes: bool) -> &mut Self {
            self.config.thresholds = if yes { Thresholds::LOW } else { Thresholds::SHIPPED };
            self
        }
    };
}

/// Compiles a pattern with options. A flag in the pattern, such as `(?-i)`, overrides its option.
///
/// ```
/// let regex = nerode::RegexBuilder::new(r"\b(?:\w+&~(.*ing))\b")
///     .boolean(true)
///     .case_insensitive(true)
///     .build()?;
/// assert_eq!(regex.find("SINGING birds").unwrap().as_str(), "birds");
/// # Ok::<(), nerode::Error>(())
/// ```
#[derive(Debug)]
pub struct RegexBuilder<H: ?Sized> {
    pattern: String,
    tolerance: Tolerance,
    options: Options,
    config: Config,
    haystack: PhantomData<fn(&H)>,
}

impl<H: ?Sized> Clone for RegexBuilder<H> {
    fn clone(&self) -> Self {
        RegexBuilder { pattern: self.pattern.clone(), config: self.config.clone(), ..*self }
    }
}

impl<H: Haystack + ?Sized> RegexBuilder<H> {
    /// Starts from the defaults: Unicode is on, and every other flag is off.
    pub fn new(pattern: &str) -> Self {
        RegexBuilder {
            pattern: pattern.into(),
            tolerance: Tolerance::default(),
            options: default_options::<H>(),
            config: Config::default(),
            haystack: PhantomData,
        }
    }

    /// Compiles the pattern, or says what is wrong with it and where.
    pub fn build(&self) -> Result<Regex<H>, Error> {
        if self.tolerance.is_exact() {
            return Regex::compile(&self.pattern, self.options, self.config.clone());
        }
        let shared =
            SharedRegex::approximate(&self.pattern, self.tolerance, self.options, self.config.clone())?;
        Ok(Regex { shared: Arc::new(shared), haystack: PhantomData })
    }

    /// Lets the pattern match text that differs from it by edits that cost up to `max_cost` in all,
    /// which may be 255 at most. The default is 0, an exact search.
    ///
    /// Of matches that overlap, the cheapest is given, then the leftmost, then the longest.
    /// [`Regex::cost_of`] says what one costs. An edit is of any one character, a newline too, or of
    /// one byte if [`unicode`](Self::unicode) is off for bytes. Assertions hold exactly, and groups
    /// capture nothing. Lookaround, `&`, `~` and a bound that any text would meet are errors of the
    /// kind [`Approximation`](crate::ErrorKind::Approximation).
    ///
    /// ```
    /// let regex = nerode::RegexBuilder::new(r"\bnecessary\b").fuzzy(1).build()?;
    /// assert_eq!(regex.find("not neccessary").unwrap().as_str(), "neccessary");
    /// # Ok::<(), nerode::Error>(())
    /// ```
    pub fn fuzzy(&mut self, max_cost: u32) -> &mut Self {
        self.tolerance.max_cost = max_cost;
        self
    }

    /// What each kind of edit costs under [`fuzzy`](Self::fuzzy).
    pub fn edit_costs(&mut self, costs: EditCosts) -> &mut Self {
        self.tolerance.costs = costs;
        self
    }

    options!();
}

/// Compiles a [`RegexSet`] with the options of [`RegexBuilder`], which hold for all its patterns.
#[derive(Debug)]
pub struct RegexSetBuilder<H: ?Sized> {
    patterns: Arc<[String]>,
    options: Options,
    config: Config,
    haystack: PhantomData<fn(&H)>,
}

impl<H: ?Sized> Clone for RegexSetBuilder<H> {
    fn clone(&self) -> Self {
        RegexSetBuilder { patterns: Arc::clone(&self.patterns), config: self.config.clone(), ..*self }
    }
}

impl<H: Haystack + ?Sized> RegexSetBuilder<H> {
    /// Starts from the defaults of [`RegexBuilder::new`].
    pub fn new<I: IntoIterator<Item = S>, S: AsRef<str>>(patterns: I) -> Self {
        let RegexBuilder { options, config, haystack, .. } = RegexBuilder::new("");
        let patterns = patterns.into_iter().map(|pattern| pattern.as_ref().into()).collect();
        RegexSetBuilder { patterns, options, config, haystack }
    }

    /// Compiles the patterns, or says what is wrong with the first that is at fault.
    pub fn build(&self) -> Result<RegexSet<H>, Error> {
        RegexSet::compile(Arc::clone(&self.patterns), self.options, self.config.clone())
    }

    options!();
}
