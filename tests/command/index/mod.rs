//! The index of a tree: whatever happens, a search gives what it does under `--no-index`.

mod faults;
mod random;
mod searches;
mod tasks;
#[cfg(all(target_os = "linux", not(nerode_portable)))]
mod watcher;

use std::fs;
use std::io::{BufRead, BufReader};
use std::path::PathBuf;
use std::process::{Child, Stdio};

use crate::common::{Dir, Ran};

/// Lines that fill a few columns, and in which no test's pattern has a match.
fn filler(lines: usize) -> String {
    (0..lines).map(|line| format!("{:020}\n", line % 50)).collect()
}

/// `a/hit` has a needle in its middle, and `b/miss` has none.
fn tree() -> Dir {
    let hit = format!("{0}a needle\n{0}", filler(12_000));
    Dir::with(&[(".git/", ""), ("a/hit", &hit), ("b/miss", &filler(8000)), ("b/small", "straw\n")])
}

impl Dir {
    #[track_caller]
    fn indexed(self) -> Dir {
        self.nrg("--build-index -q").prints("");
        self
    }

    /// The only one.
    fn index_folder(&self) -> PathBuf {
        let caches = ["../.cache", "../Library/Caches"].map(|cache| self.path(cache).join("nrg/index"));
        caches.iter().flat_map(fs::read_dir).flatten().next().unwrap().unwrap().path()
    }

    fn index_files(&self, suffix: &str) -> Vec<PathBuf> {
        let all = fs::read_dir(self.index_folder()).unwrap().map(|entry| entry.unwrap().path());
        all.filter(|path| path.to_str().unwrap().ends_with(suffix)).collect()
    }

    /// Gives a file other text of the same size, and its old time of modification.
    fn disguise(&self, name: impl AsRef<std::path::Path>, start: &str) {
        let (path, mut text) = (self.path(&name), start.as_bytes().to_vec());
        let before = path.metadata().unwrap();
        text.resize(before.len() as usize, b'\n');
        fs::write(&path, text).unwrap();
        fs::File::open(path).unwrap().set_modified(before.modified().unwrap()).unwrap();
    }

    /// Checks that the index changes nothing of a search on one thread.
    #[track_caller]
    fn agrees(&self, arguments: &str) -> Ran {
        let [indexed, plain] =
            ["", "--no-index"].map(|flag| self.nrg(&format!("-j1 {flag} {arguments}")).run());
        indexed.has_output(&plain.stdout).has_status(plain.status.unwrap());
        assert_eq!(indexed.stderr, plain.stderr, "{arguments}");
        indexed
    }

    /// The files and the bytes, by `--stats`.
    #[track_caller]
    fn spared(&self, arguments: &str) -> (u64, u64) {
        let ran = self.nrg(&format!("--stats {arguments}")).run();
        let line = ran.text().lines().find(|line| line.ends_with("spared by the index"));
        let mut numbers = line.unwrap_or_else(|| panic!("{}", ran.text())).split(' ').flat_map(str::parse);
        (numbers.next().unwrap(), numbers.next().unwrap())
    }

    /// Returns once the watcher is ready.
    #[cfg_attr(not(all(target_os = "linux", not(nerode_portable))), allow(dead_code))]
    fn watcher(&self) -> Running {
        let mut command = self.nrg("--watch-index").command;
        let mut watcher = Running(command.stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap());
        let mut line = String::new();
        BufReader::new(watcher.0.stdout.as_mut().unwrap()).read_line(&mut line).unwrap();
        assert!(line.starts_with("watching .: indexed "), "{line:?}");
        watcher
    }
}

/// A process that ends with the test.
struct Running(Child);

impl Drop for Running {
    fn drop(&mut self) {
        _ = self.0.kill();
        _ = self.0.wait();
    }
}
