//! Globs as git reads them: on bytes, with POSIX classes, and with braces as plain text.

use crate::byte_set::ByteSet;

/// A glob for paths whose names are joined by `/`, which only `/` and `**` match.
#[derive(Debug)]
pub(super) struct Glob {
    tokens: Vec<GlobToken>,
    caseless: bool,
}

#[derive(Debug, PartialEq, Eq)]
enum GlobToken {
    /// In lower case if the glob is caseless.
    Byte(u8),
    /// `?` or `[...]`.
    Class(Box<ByteSet>),
    /// `*`: any part of one name.
    Star,
    /// `**/`: nothing, or any text that ends in a slash.
    Directories,
    /// `**` at the end: any text.
    Rest,
}

impl Glob {
    /// `None` for a malformed glob, which to git is no error and matches nothing.
    pub fn new(glob: &[u8], caseless: bool) -> Option<Glob> {
        Glob::after_text(b"", glob, caseless)
    }

    /// Matches the plain `text` and then `glob`, in which a leading `**` counts as the start of a name.
    pub fn after_text(text: &[u8], glob: &[u8], caseless: bool) -> Option<Glob> {
        let plain = |byte: u8| GlobToken::Byte(if caseless { byte.to_ascii_lowercase() } else { byte });
        let mut tokens: Vec<GlobToken> = text.iter().copied().map(plain).collect();
        let mut rest = glob;
        while let Some(&first) = rest.first() {
            let starts_name = glob[..glob.len() - rest.len()].last().is_none_or(|&byte| byte == b'/');
            rest = &rest[1..];
            let token = match first {
                b'\\' => plain(*rest.split_off_first()?),
                b'?' => GlobToken::Class(ByteSet::ALL.without(ByteSet::single(b'/')).into()),
                b'[' => GlobToken::Class(class(&mut rest, caseless)?.into()),
                b'*' => {
                    let more_stars = rest.iter().take_while(|&&byte| byte == b'*').count();
                    rest = &rest[more_stars..];
                    match rest {
                        _ if more_stars == 0 || !starts_name => GlobToken::Star,
                        [] => GlobToken::Rest,
                        [b'/', after @ ..] => {
                            rest = after;
                            GlobToken::Directories
                        }
                        // An escaped slash cannot be left out as a plain one can.
                        [b'\\', b'/', after @ ..] => {
                            rest = after;
                            tokens.extend([GlobToken::Star, GlobToken::Byte(b'/')]);
                            GlobToken::Directories
                        }
                        _ => GlobToken::Star,
                    }
                }
                byte => plain(byte),
            };
            if token != GlobToken::Directories || tokens.last() != Some(&token) {
                tokens.push(token);
            }
        }
        Some(Glob { tokens, caseless })
    }

    /// On a mismatch only the latest `*` takes one more byte, or failing that the latest `**/` one
    /// more directory. An earlier wildcard could gain nothing by taking more, so the time is at
    /// most the path's length times the glob's.
    pub fn matches(&self, path: &[u8]) -> bool {
        let fold = |byte: &u8| if self.caseless { byte.to_ascii_lowercase() } else { *byte };
        if matches!(self.tokens.last(), Some(&GlobToken::Byte(last)) if path.last().map(fold) != Some(last)) {
            return false;
        }
        // Each wildcard's next token, and the offset in the path where the wildcard now ends.
        let (mut star, mut directories) = (None, None);
        let (mut token, mut at) = (0, 0);
        loop {
            match (self.tokens.get(token), path.get(at).map(fold)) {
                (None, None) | (Some(GlobToken::Rest), _) => return true,
                (Some(GlobToken::Star), _) => star = Some((token + 1, at)),
                (Some(GlobToken::Directories), _) => (star, directories) = (None, Some((token + 1, at))),
                (Some(&GlobToken::Byte(wanted)), Some(byte)) if byte == wanted => at += 1,
                (Some(GlobToken::Class(set)), Some(byte)) if set.contains(byte) => at += 1,
                _ => {
                    star = star
                        .filter(|&(_, end)| path.get(end).is_some_and(|&byte| byte != b'/'))
                        .map(|(next, end)| (next, end + 1));
                    if star.is_none() {
                        directories = directories.and_then(|(next, end)| {
                            Some((next, end + memchr::memchr(b'/', &path[end..])? + 1))
                        });
                    }
                    let Some(retry) = star.or(directories) else { return false };
                    (token, at) = retry;
                    continue;
                }
            }
            token += 1;
        }
    }

    /// The whole names that every matching path starts with, without a final slash.
    pub fn leading_names(&self) -> Vec<u8> {
        let mut text: Vec<u8> = self.tokens.iter().map_while(GlobToken::byte).collect();
        if text.len() < self.tokens.len() {
            text.truncate(memchr::memrchr(b'/', &text).unwrap_or(0));
        }
        text
    }

    /// The longest text that `/name/` holds, for the last name of every matching path.
    pub fn text_in_last_name(&self) -> Option<Vec<u8>> {
        let mut runs = vec![vec![b'/']];
        for token in &self.tokens {
            match token {
                GlobToken::Byte(b'/') => runs = vec![vec![b'/']],
                // After plain text, as in `a**/b`, it need not end where a name starts.
                GlobToken::Directories if runs != [b"/"] => runs = vec![Vec::new()],
                GlobToken::Directories => {}
                GlobToken::Byte(byte) => runs.last_mut()?.push(*byte),
                GlobToken::Class(_) | GlobToken::Star => runs.push(Vec::new()),
                GlobToken::Rest => return None,
            }
        }
        runs.last_mut()?.push(b'/');
        runs.into_iter().filter(|run| run.iter().any(|&byte| byte != b'/')).max_by_key(Vec::len)
    }
}

impl GlobToken {
    fn byte(&self) -> Option<u8> {
        if let GlobToken::Byte(byte) = self { Some(*byte) } else { None }
    }
}

/// Reads a class from after its `[` to its `]`.
fn class(rest: &mut &[u8], caseless: bool) -> Option<ByteSet> {
    let negated = matches!(rest.first(), Some(b'!' | b'^'));
    *rest = &rest[usize::from(negated)..];
    let member = |rest: &mut &[u8]| match *rest.split_off_first()? {
        b'\\' => rest.split_off_first().copied(),
        byte => Some(byte),
    };
    let (mut set, mut range_start) = (ByteSet::EMPTY, None);
    // A `]` that comes first is a member.
    while set == ByteSet::EMPTY || *rest.first()? != b']' {
        if let (Some(first), [b'-', next, ..]) = (range_start.take(), *rest)
            && *next != b']'
        {
            *rest = &rest[1..];
            (first..=member(rest)?).for_each(|byte| set.insert(byte));
        } else if let Some(inside) = rest.strip_prefix(b"[:")
            && let Some(name) = inside[..memchr::memchr(b']', inside)?].strip_suffix(b":")
        {
            set = set.union(posix_class(name)?);
            *rest = &inside[name.len() + 2..];
        } else {
            set.insert(*range_start.insert(member(rest)?));
        }
    }
    *rest = &rest[1..];
    if caseless {
        set = set.union(set.iter().map(|byte| byte.to_ascii_lowercase()).collect());
    }
    Some(if negated { ByteSet::ALL.without(set) } else { set }.without(ByteSet::single(b'/')))
}

fn posix_class(name: &[u8]) -> Option<ByteSet> {
    let is_member: fn(&u8) -> bool = match name {
        b"alnum" => u8::is_ascii_alphanumeric,
        b"alpha" => u8::is_ascii_alphabetic,
        b"blank" => |byte| b" \t".contains(byte),
        b"cntrl" => u8::is_ascii_control,
        b"digit" => u8::is_ascii_digit,
        b"graph" => u8::is_ascii_graphic,
        b"lower" => u8::is_ascii_lowercase,
        b"print" => |byte| (b' '..=b'~').contains(byte),
        b"punct" => u8::is_ascii_punctuation,
        b"space" => |byte| b" \t\n\r".contains(byte),
        b"upper" => u8::is_ascii_uppercase,
        b"xdigit" => u8::is_ascii_hexdigit,
        _ => return None,
    };
    Some((0..128).filter(is_member).collect())
}
