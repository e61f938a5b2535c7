//! Expands `*` and `?` in a path, for systems whose shells leave that to each program.

use std::ffi::OsStr;
use std::fs;
use std::path::{self, Component, Path, PathBuf};

use super::system::has_hidden_attribute;

/// The paths that `pattern` matches, sorted, or `None` if it has no wildcard.
///
/// Case does not count, and `*.*` is any name, as in `cmd`. As in a Unix shell, a wildcard passes
/// over hidden names unless it starts with a dot, so that `*` does not lead into `.git`.
pub fn expand_wildcards(pattern: &Path) -> Option<Vec<PathBuf>> {
    // The `?` of the prefix `\\?\` is no wildcard.
    let is_wild = |part: &Component<'_>| match part {
        Component::Normal(name) => name.as_encoded_bytes().iter().any(|byte| b"*?".contains(byte)),
        _ => false,
    };
    pattern.components().find(is_wild)?;
    let mut paths = vec![PathBuf::new()];
    for part in pattern.components() {
        if is_wild(&part) {
            paths = paths.iter().flat_map(|directory| matching(directory, part.as_os_str())).collect();
        } else {
            paths.iter_mut().for_each(|path| path.push(part));
        }
    }
    let last = pattern.as_os_str().as_encoded_bytes().last();
    let only_directories = last.is_some_and(|&byte| path::is_separator(byte.into()));
    paths.retain(|path| if only_directories { path.is_dir() } else { path.symlink_metadata().is_ok() });
    paths.sort();
    Some(paths)
}

fn matching(directory: &Path, pattern: &OsStr) -> Vec<PathBuf> {
    let folded = |name: &OsStr| -> Vec<char> {
        name.to_string_lossy().chars().map(|c| c.to_lowercase().next().unwrap_or(c)).collect()
    };
    let pattern = if pattern == "*.*" { vec!['*'] } else { folded(pattern) };
    let is_match = |entry: &fs::DirEntry| {
        let name = folded(&entry.file_name());
        let is_hidden = name.starts_with(&['.']) || has_hidden_attribute(entry);
        (!is_hidden || pattern.starts_with(&['.'])) && matches(&pattern, &name)
    };
    let listing = fs::read_dir(if directory.as_os_str().is_empty() { Path::new(".") } else { directory });
    listing
        .into_iter()
        .flatten()
        .flatten()
        .filter(is_match)
        .map(|entry| directory.join(entry.file_name()))
        .collect()
}

fn matches(pattern: &[char], name: &[char]) -> bool {
    // For each length, whether the pattern so far matches that much of the name.
    let mut reached: Vec<bool> = (0..=name.len()).map(|len| len == 0).collect();
    for &wanted in pattern {
        if wanted == '*' {
            (1..=name.len()).for_each(|len| reached[len] |= reached[len - 1]);
        } else {
            for (len, &found) in name.iter().enumerate().rev() {
                reached[len + 1] = reached[len] && (wanted == '?' || wanted == found);
            }
            reached[0] = false;
        }
    }
    reached[name.len()]
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn wildcards_stand_for_parts_of_one_name() {
        let root = tempfile::tempdir().unwrap();
        for name in ["a.txt", "É.TXT", "a.txt.bak", "[a]", ".txt", "d/a.txt", "e/b", ".git/a.txt"] {
            let path = root.path().join(name);
            fs::create_dir_all(path.parent().unwrap()).and_then(|()| fs::write(path, "")).unwrap();
        }
        for (pattern, expected) in [
            ("*.txt", &["a.txt", "É.TXT"][..]),
            ("é.t?t", &["É.TXT"]),
            ("[a]*", &["[a]"]),
            ("a*t*k", &["a.txt.bak"]),
            ("*/a.txt", &["d/a.txt"]),
            ("*/", &["d", "e"]),
            ("e/*.*", &["e/b"]),
            (".*", &[".git", ".txt"]),
            ("a.txt?", &[]),
        ] {
            let expected = expected.iter().map(|name| root.path().join(name)).collect();
            assert_eq!(expand_wildcards(&root.path().join(pattern)), Some(expected), "{pattern}");
        }
        assert_eq!(expand_wildcards(&root.path().canonicalize().unwrap()), None);
    }
}
