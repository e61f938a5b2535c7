//! Hands patterns to PCRE2. Their text is never changed, and at most put in a group.

use pcre2::bytes::{Regex, RegexBuilder};

use crate::grep::matcher::query::{Boundary, Case, LineEnding, Query};

/// A larger stack lets deeper backtracking succeed; only the part in use takes memory.
const JIT_STACK_SIZE: usize = 10 << 20;

/// Follows a pattern in a group. It ends an open `\Q` or `(?x)` comment, and otherwise means nothing.
const END_OF_QUOTE_OR_COMMENT: &str = "\\E(?x)\r\n";

/// The words in `(*WORD)` that belong to the pattern. The others are options for all of it.
const BACKTRACKING_VERBS: [&str; 7] = ["ACCEPT", "COMMIT", "F", "FAIL", "PRUNE", "SKIP", "THEN"];

/// One of a query's terms.
pub(super) struct Pcre2Pattern {
    pub regex: Regex,
    /// The same with CR, LF and CRLF all taken for newlines, if it has a `$` that should hold
    /// before CRLF. That also changes `.` and `^`, so it is used only where CRLF can occur.
    pub for_crlf: Option<Regex>,
    /// Whether a match may depend on where the attempt began, as with `\K` and `\G`.
    pub depends_on_start: bool,
}

impl Pcre2Pattern {
    /// Matches any of `patterns`.
    pub fn new(patterns: &[String], query: &Query) -> Result<Pcre2Pattern, pcre2::Error> {
        let escaped: Vec<_> =
            patterns.iter().filter(|_| query.fixed_strings).map(|text| pcre2::escape(text)).collect();
        let patterns = if query.fixed_strings { &escaped } else { patterns };
        let has =
            |test: fn(PatternChar) -> bool| patterns.iter().flat_map(|text| pattern_chars(text)).any(test);
        let mut builder = RegexBuilder::new();
        builder
            .caseless(query.case == Case::Insensitive || query.case == Case::Smart && !has_capital(query))
            .multi_line(true)
            .dotall(query.multiline && query.dot_matches_newline)
            .crlf(query.line_ending == LineEnding::Crlf)
            .utf(!query.no_unicode)
            .ucp(!query.no_unicode);
        let whole = joined(patterns, query.boundary, &builder);
        builder.jit_if_available(true).max_jit_stack_size(Some(JIT_STACK_SIZE));
        let regex = builder.build(&whole)?;
        let has_line_end = query.boundary == Some(Boundary::Line)
            || has(|it| matches!(it, PatternChar::Plain('$') | PatternChar::Escaped('Z')));
        let wants_crlf = has_line_end && query.line_ending == LineEnding::LfOrCrlf;
        Ok(Pcre2Pattern {
            regex,
            for_crlf: wants_crlf.then(|| builder.crlf(true).build(&whole)).transpose()?,
            depends_on_start: whole.contains(r"\K") || whole.contains(r"\G"),
        })
    }
}

/// Whether any term has an upper-case letter. Smart case then makes all of them case-sensitive.
fn has_capital(query: &Query) -> bool {
    let is_capital = |it: PatternChar| matches!(it, PatternChar::Plain(c) if c.is_uppercase());
    let mut terms = query.patterns.iter().chain(&query.and).chain(&query.not);
    if query.fixed_strings {
        terms.any(|text| text.chars().any(char::is_uppercase))
    } else {
        terms.any(|text| pattern_chars(text).any(is_capital))
    }
}

/// One pattern for any of `patterns`, between the assertions of `boundary`.
fn joined(patterns: &[String], boundary: Option<Boundary>, builder: &RegexBuilder) -> String {
    let (mut options, mut groups) = (String::new(), Vec::new());
    for pattern in patterns {
        if patterns.len() == 1 && boundary.is_none() {
            return pattern.clone();
        }
        let (own_options, body) = split_options(pattern);
        // An ending could make a malformed pattern valid, so only a valid one gets it.
        let may_be_open = (body.contains(r"\Q") || body.contains('#') && body.contains("(?"))
            && builder.build(pattern).is_ok();
        options.push_str(own_options);
        groups.push(format!("(?:{body}{})", if may_be_open { END_OF_QUOTE_OR_COMMENT } else { "" }));
    }
    let any = if groups.is_empty() { "(?!)".to_owned() } else { groups.join("|") };
    match boundary {
        None => format!("{options}{any}"),
        Some(Boundary::Word) => format!(r"{options}(?<!\w)(?:{any})(?!\w)"),
        Some(Boundary::Line) => format!("{options}(?m:^)(?:{any})(?m:$)"),
    }
}

/// Options such as `(*CRLF)` or `(*LIMIT_MATCH=9)`, which are valid only at the very start, and the rest.
fn split_options(pattern: &str) -> (&str, &str) {
    let is_option = |word: &str| {
        !BACKTRACKING_VERBS.contains(&word)
            && word.bytes().all(|byte| matches!(byte, b'A'..=b'Z' | b'0'..=b'9' | b'_' | b'='))
    };
    let mut rest = pattern;
    while let Some((word, after)) = rest.strip_prefix("(*").and_then(|inside| inside.split_once(')'))
        && is_option(word)
    {
        rest = after;
    }
    pattern.split_at(pattern.len() - rest.len())
}

enum PatternChar {
    Plain(char),
    Escaped(char),
}

fn pattern_chars(pattern: &str) -> impl Iterator<Item = PatternChar> {
    let mut chars = pattern.chars();
    std::iter::from_fn(move || match chars.next()? {
        '\\' => chars.next().map(PatternChar::Escaped),
        c => Some(PatternChar::Plain(c)),
    })
}
