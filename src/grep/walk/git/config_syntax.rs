//! The syntax of git's configuration: its files, and the settings that its environment holds.

use std::env;

/// One `name = value`.
pub(super) struct Setting {
    /// `section.name` or `section.Subsection.name`, in lower case but for the subsection.
    pub key: Vec<u8>,
    /// `None` for a name alone, which means true.
    pub value: Option<Vec<u8>>,
}

/// The settings of a file, in order. `report` gets the number of the first line that is
/// malformed; the other lines still count.
pub(super) fn parse_file(text: &[u8], report: impl FnOnce(u64)) -> Vec<Setting> {
    let mut rest = text.strip_prefix("\u{FEFF}".as_bytes()).unwrap_or(text);
    let (mut settings, mut section, mut first_fault) = (Vec::new(), Vec::new(), None);
    loop {
        rest = rest.trim_ascii_start();
        let start = rest;
        let parsed = match rest.first() {
            None => break,
            Some(b'#' | b';') => {
                take_while(&mut rest, |byte| byte != b'\n');
                Some(())
            }
            Some(b'[') => {
                section.clear();
                section_header(&mut rest).map(|header| section = header)
            }
            Some(_) => setting(&mut rest, &section).map(|setting| settings.push(setting)),
        };
        if parsed.is_none() {
            first_fault.get_or_insert(text.len() - start.len());
            take_while(&mut rest, |byte| byte != b'\n');
        }
    }
    if let Some(offset) = first_fault {
        report(1 + memchr::memchr_iter(b'\n', &text[..offset]).count() as u64);
    }
    settings
}

fn take_while<'t>(rest: &mut &'t [u8], test: impl Fn(u8) -> bool) -> &'t [u8] {
    let (taken, after) = rest.split_at(rest.iter().take_while(|&&byte| test(byte)).count());
    *rest = after;
    taken
}

/// The next byte, unless the line ends here.
fn next_in_line(rest: &mut &[u8]) -> Option<u8> {
    if matches!(rest, [b'\n', ..] | [b'\r', b'\n', ..]) { None } else { rest.split_off_first().copied() }
}

fn is_blank(byte: u8) -> bool {
    b" \t\r".contains(&byte)
}

fn is_in_name(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || byte == b'-'
}

/// `[section]` or `[section "Subsection"]`, as the start of a key.
fn section_header(rest: &mut &[u8]) -> Option<Vec<u8>> {
    *rest = &rest[1..];
    let mut key = take_while(rest, |byte| is_in_name(byte) || byte == b'.').to_ascii_lowercase();
    if !take_while(rest, is_blank).is_empty() {
        *rest = rest.strip_prefix(b"\"")?;
        key.push(b'.');
        loop {
            match next_in_line(rest)? {
                b'"' => break,
                b'\\' => key.push(next_in_line(rest)?),
                byte => key.push(byte),
            }
        }
    }
    *rest = rest.strip_prefix(b"]")?;
    Some(key)
}

fn setting(rest: &mut &[u8], section: &[u8]) -> Option<Setting> {
    let name = take_while(rest, is_in_name);
    name.first().filter(|first| first.is_ascii_alphabetic())?;
    take_while(rest, is_blank);
    let value = match next_in_line(rest) {
        None => None,
        Some(b'=') => Some(value(rest)?),
        Some(_) => return None,
    };
    Some(Setting { key: [section, b".", &name.to_ascii_lowercase()].concat(), value })
}

fn value(rest: &mut &[u8]) -> Option<Vec<u8>> {
    // Blanks outside quotes count only if something follows them; `kept` is the length without them.
    let (mut value, mut kept, mut quoted) = (Vec::new(), 0, false);
    while let Some(byte) = next_in_line(rest) {
        match byte {
            b'#' | b';' if !quoted => {
                take_while(rest, |byte| byte != b'\n');
                break;
            }
            _ if is_blank(byte) && !quoted => {
                value.extend((!value.is_empty()).then_some(byte));
                continue;
            }
            b'"' => quoted = !quoted,
            b'\\' => match next_in_line(rest) {
                // The value goes on in the next line.
                None => *rest = rest.strip_prefix(b"\r\n").or(rest.strip_prefix(b"\n")).unwrap_or(rest),
                Some(b'n') => value.push(b'\n'),
                Some(b't') => value.push(b'\t'),
                Some(b'b') => value.push(0x08),
                Some(escaped @ (b'\\' | b'"')) => value.push(escaped),
                Some(_) => return None,
            },
            _ => value.push(byte),
        }
        kept = value.len();
    }
    value.truncate(kept);
    (!quoted).then_some(value)
}

/// The settings of `GIT_CONFIG_COUNT`, and then those that `git -c` passes on to its children.
pub(super) fn from_environment() -> Vec<Setting> {
    let variable = |name: &str| env::var_os(name).map(|value| value.into_encoded_bytes());
    let count = env::var("GIT_CONFIG_COUNT").ok().and_then(|count| count.parse().ok()).unwrap_or(0_usize);
    let numbered = (0..count).map_while(|index| {
        let key = variable(&format!("GIT_CONFIG_KEY_{index}"))?;
        Some(Setting::new(key, Some(variable(&format!("GIT_CONFIG_VALUE_{index}"))?)))
    });
    let parameters = variable("GIT_CONFIG_PARAMETERS").unwrap_or_default();
    let mut rest = &parameters[..];
    numbered.chain(std::iter::from_fn(|| parameter(&mut rest))).collect()
}

/// `'key'='value'`, or in an older form `'key=value'`.
fn parameter(rest: &mut &[u8]) -> Option<Setting> {
    *rest = rest.trim_ascii_start();
    let word = shell_quoted(rest)?;
    if let Some(after) = rest.strip_prefix(b"=") {
        *rest = after;
        return Some(Setting::new(word, shell_quoted(rest)));
    }
    let mut halves = word.splitn(2, |&byte| byte == b'=').map(Vec::from);
    Some(Setting::new(halves.next()?, halves.next()))
}

/// A word in single quotes, in which `'\''` stands for a quote and `'\!'` for `!`.
fn shell_quoted(rest: &mut &[u8]) -> Option<Vec<u8>> {
    let mut word = Vec::new();
    loop {
        *rest = rest.strip_prefix(b"'")?;
        word.extend(take_while(rest, |byte| byte != b'\''));
        *rest = rest.strip_prefix(b"'")?;
        let [b'\\', escaped, after @ ..] = *rest else { return Some(word) };
        word.push(*escaped);
        *rest = after;
    }
}

impl Setting {
    fn new(mut key: Vec<u8>, value: Option<Vec<u8>>) -> Setting {
        let (first_dot, last_dot) = (memchr::memchr(b'.', &key), memchr::memrchr(b'.', &key));
        key[..first_dot.unwrap_or(0)].make_ascii_lowercase();
        key[last_dot.unwrap_or(0)..].make_ascii_lowercase();
        Setting { key, value }
    }

    pub fn is_true(&self) -> bool {
        self.value.as_deref().is_none_or(is_true)
    }

    /// The subsection, if the key is `section.subsection.name`.
    pub fn subsection_of(&self, section: &str, name: &str) -> Option<&[u8]> {
        let inner = self.key.strip_prefix(section.as_bytes())?.strip_suffix(name.as_bytes())?;
        inner.strip_prefix(b".")?.strip_suffix(b".")
    }
}

pub(super) fn is_true(value: &[u8]) -> bool {
    let Ok(value) = str::from_utf8(value) else { return false };
    ["true", "yes", "on"].iter().any(|word| value.eq_ignore_ascii_case(word))
        || value.parse::<i64>().is_ok_and(|number| number != 0)
}
