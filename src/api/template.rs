//! The syntax of a replacement: `$1`, `$name`, `${name}` and `$$`.

use std::ops::Range;

pub enum Part<'t> {
    /// These bytes of the template, as they stand.
    Text(Range<usize>),
    /// A group's number or name.
    Group(&'t str),
}

/// The group that `template` opens with a reference to, and the rest.
fn reference(template: &[u8]) -> Option<(&str, &[u8])> {
    let (name, rest) = match template {
        [b'$', b'{', rest @ ..] => {
            let len = memchr::memchr(b'}', rest)?;
            (&rest[..len], &rest[len + 1..])
        }
        [b'$', rest @ ..] => {
            let len = rest.iter().take_while(|&&byte| regex_syntax::is_word_byte(byte)).count();
            (len > 0).then(|| rest.split_at(len))?
        }
        _ => return None,
    };
    Some((str::from_utf8(name).ok()?, rest))
}

/// A `$` that opens no reference stands for itself.
pub fn parts(template: &[u8]) -> impl Iterator<Item = Part<'_>> {
    let mut rest = template;
    std::iter::from_fn(move || {
        let at = template.len() - rest.len();
        if let Some((name, after)) = reference(rest) {
            rest = after;
            return Some(Part::Group(name));
        }
        let (len, taken) = match rest {
            [] => return None,
            [b'$', b'$', ..] => (1, 2),
            [_, more @ ..] => {
                let len = 1 + memchr::memchr(b'$', more).unwrap_or(more.len());
                (len, len)
            }
        };
        rest = &rest[taken..];
        Some(Part::Text(at..at + len))
    })
}
