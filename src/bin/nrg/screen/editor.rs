//! The user's editor, opened at a match. No shell takes part, so a file's name is only ever a name.

use std::env;
use std::ffi::OsString;
use std::path::Path;
use std::process::Command;

use super::hit::ListedMatch;

const DEFAULT: &str = if cfg!(windows) { "notepad" } else { "vi" };

pub fn command(path: &Path, hit: &ListedMatch) -> Command {
    let setting = ["VISUAL", "EDITOR"].into_iter().filter_map(env::var_os).find(|value| !value.is_empty());
    let (program, options) = split(setting.unwrap_or(DEFAULT.into()));
    let mut command = Command::new(&program);
    command.args(options).args(arguments(program.as_ref(), path, hit));
    command
}

/// Splits `code --wait` into a program and its options, but not a program's path at its spaces.
fn split(setting: OsString) -> (OsString, Vec<String>) {
    let words = setting.to_str().filter(|text| !Path::new(text).is_file()).and_then(|text| {
        // A backslash parts the names of a Windows path.
        shlex::split(&if cfg!(windows) { text.replace('\\', "/") } else { text.to_owned() })
    });
    match words.as_deref() {
        Some([program, options @ ..]) => (program.into(), options.to_vec()),
        _ => (setting, Vec::new()),
    }
}

fn arguments(program: &Path, path: &Path, hit: &ListedMatch) -> Vec<OsString> {
    // An editor would take such a name for an option or a command.
    let is_special = matches!(path.as_os_str().as_encoded_bytes(), [b'-' | b'+', ..]);
    let path = if is_special { Path::new(".").join(path) } else { path.into() }.into_os_string();
    let (line, byte, character) = (hit.line, hit.column + 1, hit.character() + 1);
    let with_place = || OsString::from_iter([&*path, format!(":{line}:{character}").as_ref()]);
    let place = match program.file_stem().and_then(|name| name.to_str()).unwrap_or_default() {
        "code" | "code-insiders" | "codium" | "cursor" => return vec!["--goto".into(), with_place()],
        "hx" | "helix" | "subl" | "zed" => return vec![with_place()],
        "notepad" => return vec![path],
        "vim" | "nvim" | "gvim" => format!("+call cursor({line}, {byte})"),
        "emacs" | "emacsclient" | "micro" => format!("+{line}:{character}"),
        "kak" => format!("+{line}:{byte}"),
        "nano" => format!("+{line},{character}"),
        _ => format!("+{line}"),
    };
    vec![place.into(), path]
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_editor_is_told_the_place_in_its_own_way() {
        let hit = ListedMatch { line: 7, column: 3, before: "é ".into(), ..ListedMatch::default() };
        for (program, expected) in [
            ("ed", &["+7", "a b"][..]),
            ("/usr/bin/nvim", &["+call cursor(7, 4)", "a b"]),
            ("nano", &["+7,3", "a b"]),
            ("emacsclient", &["+7:3", "a b"]),
            ("kak", &["+7:4", "a b"]),
            ("code", &["--goto", "a b:7:3"]),
            ("hx", &["a b:7:3"]),
            ("notepad.exe", &["a b"]),
        ] {
            assert_eq!(arguments(program.as_ref(), "a b".as_ref(), &hit), expected);
        }
        for name in ["+q", "-c"] {
            assert_eq!(arguments("vi".as_ref(), name.as_ref(), &hit)[1], Path::new(".").join(name));
        }
    }

    #[test]
    fn a_setting_may_have_options_and_quotes() {
        assert_eq!(split("'my ed' -w $x".into()), ("my ed".into(), vec!["-w".into(), "$x".into()]));
        assert_eq!(split("it's".into()), ("it's".into(), vec![]));
    }
}
