//! A replacement's reference to a group that the pattern lacks, and what was probably meant.

use std::{error, fmt};

use crate::grep::matcher::Matcher;

/// The number of the group that `name` refers to, if the pattern has it.
pub(super) fn resolve(name: &str, matcher: &dyn Matcher) -> Option<usize> {
    name.parse().ok().or_else(|| matcher.group_index(name)).filter(|&group| group < matcher.group_count())
}

#[derive(Debug)]
pub struct UnknownGroup {
    spelling: String,
    /// A reference to a group that the pattern has.
    probable: Option<String>,
}

impl UnknownGroup {
    /// The reference as it was typed.
    pub fn spelling(&self) -> &str {
        &self.spelling
    }

    /// `matcher` is compiled from `patterns`.
    pub(super) fn new(name: &str, spelling: &str, patterns: &[String], matcher: &dyn Matcher) -> Self {
        // `$1_all` is read as `${1_all}`, but meant `${1}_all`.
        let shortened = || {
            let len = (1..name.len()).rfind(|&len| resolve(&name[..len], matcher).is_some())?;
            Some(format!("${{{}}}{}", &name[..len], &name[len..]))
        };
        // The name of every group is a word of the patterns.
        let respelt = || {
            let words =
                patterns.iter().flat_map(|text| text.split(|c: char| !c.is_ascii_alphanumeric() && c != '_'));
            let distance = |word: &str| strsim::osa_distance(&word.to_lowercase(), &name.to_lowercase());
            let nearest =
                words.filter(|word| matcher.group_index(word).is_some()).min_by_key(|word| distance(word))?;
            (distance(nearest) <= name.len() / 3).then(|| format!("${{{nearest}}}"))
        };
        let probable =
            if spelling.ends_with('}') { respelt().or_else(shortened) } else { shortened().or_else(respelt) };
        UnknownGroup { spelling: spelling.to_owned(), probable }
    }
}

impl fmt::Display for UnknownGroup {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let UnknownGroup { spelling, probable } = self;
        writeln!(
            f,
            "the replacement has {spelling}, but the pattern has no such group, so nothing was changed"
        )?;
        if let Some(probable) = probable {
            write!(f, "Did you mean {probable}? ")?;
        }
        // Both `$` and `\` are made literal by doubling.
        write!(f, "For the text {spelling} itself, write {}{spelling}", &spelling[..1])
    }
}

impl error::Error for UnknownGroup {}
