//! The syntax of a replacement, for the library and the command: `$1`, `$name`, `${name}` and `$$`.

use std::ops::Range;

pub enum TemplateToken<'t> {
    /// These bytes of the template, as they stand.
    Text(Range<usize>),
    /// A group's number or name, and the whole reference as it was written, such as `${name}`.
    Group { name: &'t str, spelling: &'t str },
}

/// Splits `template` into text and references to groups. A `$` that opens no reference stands for itself.
///
/// `is_name` says what may stand between braces. The `regex` crate takes anything there for a name,
/// as in `${a.b}`. ripgrep takes only a word, and prints the rest as text.
pub fn tokens(template: &[u8], is_name: fn(&[u8]) -> bool) -> impl Iterator<Item = TemplateToken<'_>> {
    let mut at = 0;
    std::iter::from_fn(move || {
        let (start, rest) = (at, &template[at..]);
        if let Some((name, spelling)) = reference(rest, is_name) {
            at += spelling.len();
            return Some(TemplateToken::Group { name, spelling });
        }
        let (len, taken) = match rest {
            [] => return None,
            [b'$', b'$', ..] => (1, 2),
            [_, more @ ..] => {
                let len = 1 + memchr::memchr(b'$', more).unwrap_or(more.len());
                (len, len)
            }
        };
        at += taken;
        Some(TemplateToken::Text(start..start + len))
    })
}

/// The name and the spelling of the reference that `template` opens with, if it opens with one.
fn reference(template: &[u8], is_name: fn(&[u8]) -> bool) -> Option<(&str, &str)> {
    let (name, len) = match template {
        [b'$', b'{', rest @ ..] => {
            let name = &rest[..memchr::memchr(b'}', rest)?];
            is_name(name).then_some((name, name.len() + "${}".len()))?
        }
        [b'$', rest @ ..] => {
            let len = rest.iter().take_while(|&&byte| regex_syntax::is_word_byte(byte)).count();
            (len > 0).then_some((&rest[..len], len + "$".len()))?
        }
        _ => return None,
    };
    Some((str::from_utf8(name).ok()?, str::from_utf8(&template[..len]).ok()?))
}
