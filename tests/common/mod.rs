//! Runs `nrg` in a scratch directory, cut off from the user's configuration.
//!
//! ```ignore
//! Dir::with(&[("a", "one\ntwo\n")]).nrg("-n two a").prints("2:two\n");
//! Dir::new().nrg("-c 'a b'").stdin("a b\n").prints("1\n");
//! ```
#![allow(dead_code, reason = "each test file uses its own part")]

use std::ffi::OsStr;
use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use tempfile::TempDir;

/// `.ci/cross` names a script that runs the command under an emulator.
pub const NRG: &str = match option_env!("NERODE_TEST_COMMAND") {
    Some(script) => script,
    None => env!("CARGO_BIN_EXE_nrg"),
};

/// Whether a program that a fresh machine may lack is installed. If `NERODE_ALL_TOOLS` is set, it must be.
pub fn has(program: &str) -> bool {
    let path = std::env::var_os("PATH").unwrap_or_default();
    let is_found = std::env::split_paths(&path).any(|directory| directory.join(program).exists());
    if !is_found {
        assert!(std::env::var_os("NERODE_ALL_TOOLS").is_none(), "{program} is not installed");
        // Past the test harness, which would hide it.
        _ = writeln!(std::io::stderr(), "not tested, since it is not installed: {program}");
    }
    is_found
}

/// A working directory, inside a home directory of its own.
pub struct Dir {
    home: TempDir,
}

impl Dir {
    pub fn new() -> Dir {
        let dir = Dir { home: TempDir::new().unwrap() };
        fs::create_dir(dir.path("")).unwrap();
        dir
    }

    /// Files by name and content. A name that ends in `/` is an empty directory.
    pub fn with(files: &[(&str, &str)]) -> Dir {
        files.iter().fold(Dir::new(), |dir, (name, content)| dir.file(name, content))
    }

    pub fn file(self, name: impl AsRef<Path>, content: impl AsRef<[u8]>) -> Dir {
        let path = self.path(&name);
        if name.as_ref().as_os_str().as_encoded_bytes().ends_with(b"/") {
            fs::create_dir_all(path).unwrap();
        } else {
            fs::create_dir_all(path.parent().unwrap()).unwrap();
            fs::write(path, content).unwrap();
        }
        self
    }

    #[cfg(unix)]
    pub fn link(self, name: &str, target: &str) -> Dir {
        std::os::unix::fs::symlink(target, self.path(name)).unwrap();
        self
    }

    /// An executable shell script. A child writes it, since a script cannot run while a process
    /// that another test has just forked still holds it open for writing.
    #[cfg(unix)]
    pub fn script(self, name: &str, body: &str) -> Dir {
        self.shell(&format!("cat > {name} && chmod +x {name}"))
            .stdin(format!("#!/bin/sh\n{body}\n"))
            .prints("");
        self
    }

    /// `../name` lies in the home directory.
    pub fn path(&self, name: impl AsRef<Path>) -> PathBuf {
        self.home.path().join("work").join(name)
    }

    pub fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    /// With a final 0.
    #[cfg(windows)]
    pub fn wide_path(&self, name: &str) -> Vec<u16> {
        std::os::windows::ffi::OsStrExt::encode_wide(self.path(name).as_os_str()).chain([0]).collect()
    }

    #[cfg(windows)]
    pub fn set_attributes(&self, name: &str, attributes: u32) {
        use windows_sys::Win32::Storage::FileSystem::SetFileAttributesW;
        // SAFETY: the path ends in 0.
        assert_ne!(unsafe { SetFileAttributesW(self.wide_path(name).as_ptr(), attributes) }, 0);
    }

    /// Splits `arguments` at spaces, except inside single quotes. Paths are printed with `/` on any system.
    pub fn nrg(&self, arguments: &str) -> Run {
        self.program(NRG).args(cfg!(windows).then_some("--path-separator=/")).args(words(arguments))
    }

    /// A bash script, with `nrg` on its path.
    #[cfg(unix)]
    pub fn shell(&self, script: &str) -> Run {
        self.program("bash").args(["-c", script])
    }

    pub fn program(&self, program: &str) -> Run {
        let system = std::env::var_os("PATH").unwrap_or_default();
        let ours = Path::new(NRG).parent().unwrap().to_owned();
        let path = std::env::join_paths([ours].into_iter().chain(std::env::split_paths(&system))).unwrap();
        let mut command = Command::new(program);
        command.current_dir(self.path("")).env_clear();
        command.env("PATH", path).env("HOME", self.home.path()).env("LC_ALL", "C.UTF-8");
        if cfg!(windows) {
            command.envs(
                ["SystemRoot", "TEMP"].into_iter().filter_map(|name| Some((name, std::env::var_os(name)?))),
            );
        }
        Run { command, stdin: None }
    }
}

fn words(line: &str) -> Vec<String> {
    let (mut words, mut word, mut quoted) = (Vec::new(), None, false);
    for c in line.chars() {
        match c {
            '\'' => (quoted, word) = (!quoted, word.or(Some(String::new()))),
            ' ' if !quoted => words.extend(word.take()),
            _ => word.get_or_insert_default().push(c),
        }
    }
    assert!(!quoted, "unclosed quote in {line}");
    words.extend(word);
    words
}

/// A command that is yet to run. Standard input is /dev/null unless it is given.
#[must_use]
pub struct Run {
    pub command: Command,
    stdin: Option<Vec<u8>>,
}

impl Run {
    pub fn args(mut self, arguments: impl IntoIterator<Item = impl AsRef<OsStr>>) -> Run {
        self.command.args(arguments);
        self
    }

    pub fn env(mut self, name: &str, value: impl AsRef<OsStr>) -> Run {
        self.command.env(name, value);
        self
    }

    /// Runs in a subdirectory.
    pub fn within(mut self, directory: &str) -> Run {
        let path = self.command.get_current_dir().unwrap().join(directory);
        self.command.current_dir(path);
        self
    }

    pub fn stdin(mut self, bytes: impl AsRef<[u8]>) -> Run {
        self.stdin = Some(bytes.as_ref().to_vec());
        self
    }

    pub fn run(mut self) -> Ran {
        self.command.stdin(if self.stdin.is_some() { Stdio::piped() } else { Stdio::null() });
        let mut child = self.command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        let pipe = child.stdin.take();
        let output = std::thread::scope(|scope| {
            // The command need not read it all.
            scope.spawn(|| pipe.map(|mut pipe| pipe.write_all(self.stdin.as_deref().unwrap())));
            child.wait_with_output().unwrap()
        });
        let words: Vec<_> = self.command.get_args().collect();
        Ran {
            what: format!("{words:?}"),
            status: output.status.code(),
            stdout: output.stdout,
            stderr: String::from_utf8_lossy(&output.stderr).into_owned(),
        }
    }

    /// Status 0, this output and no message.
    #[track_caller]
    pub fn prints(self, expected: impl AsRef<[u8]>) {
        self.run().is_silent().has_status(0).has_output(expected);
    }

    /// Status 0, no message, and these lines in any order.
    #[track_caller]
    pub fn lists(self, expected: &[&str]) {
        self.run().is_silent().has_status(0).has_lines(expected);
    }

    /// Status 1, no output and no message.
    #[track_caller]
    pub fn finds_nothing(self) {
        self.run().is_silent().has_status(1).has_output("");
    }

    /// Status 2, no output, and a message that contains `part`.
    #[track_caller]
    pub fn fails(self, part: &str) {
        self.run().says(part).has_status(2).has_output("");
    }
}

pub struct Ran {
    what: String,
    /// `None` if a signal ended it.
    pub status: Option<i32>,
    pub stdout: Vec<u8>,
    pub stderr: String,
}

impl Ran {
    pub fn text(&self) -> &str {
        str::from_utf8(&self.stdout).unwrap()
    }

    #[track_caller]
    pub fn has_status(&self, expected: i32) -> &Ran {
        assert_eq!(self.status, Some(expected), "status of {}; stderr: {}", self.what, self.stderr);
        self
    }

    #[track_caller]
    pub fn has_output(&self, expected: impl AsRef<[u8]>) -> &Ran {
        let expected = expected.as_ref();
        let shown = |bytes: &[u8]| bytes[..bytes.len().min(2000)].escape_ascii().to_string();
        assert!(
            self.stdout == expected,
            "{}\n     got {}\nexpected {}",
            self.what,
            shown(&self.stdout),
            shown(expected)
        );
        self
    }

    /// In any order.
    #[track_caller]
    pub fn has_lines(&self, expected: &[&str]) -> &Ran {
        let (mut got, mut expected): (Vec<_>, _) = (self.text().lines().collect(), expected.to_vec());
        got.sort_unstable();
        expected.sort_unstable();
        assert_eq!(got, expected, "{}", self.what);
        self
    }

    #[track_caller]
    pub fn says(&self, part: &str) -> &Ran {
        assert!(self.stderr.contains(part), "{} did not say {part:?} but {:?}", self.what, self.stderr);
        self
    }

    #[track_caller]
    pub fn is_silent(&self) -> &Ran {
        assert_eq!(self.stderr, "", "standard error of {}", self.what);
        self
    }
}
