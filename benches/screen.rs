//! How soon `nrg -Q` echoes a key while it searches, and how soon it has a screenful of matches.
//!
//! `cargo bench --bench screen -- DIRECTORY` runs the command on a terminal of 120 by 40 and watches
//! that as a user would. It is meant for Linux's source tree, in the page cache.

#[cfg(unix)]
#[path = "../tests/common/pty.rs"]
mod pty;

#[cfg(not(unix))]
fn main() {
    eprintln!("this benchmark needs a Unix terminal");
}

#[cfg(unix)]
fn main() {
    match std::env::args().skip(1).find(|word| !word.starts_with('-')) {
        Some(directory) => timing::report(&directory),
        None => eprintln!("usage: cargo bench --bench screen -- DIRECTORY"),
    }
}

#[cfg(unix)]
mod timing {
    use std::process::Command;
    use std::time::{Duration, Instant};

    use super::pty::Pty;

    const COMMON_WORDS: [&str; 5] = ["struct", "return", "static", "include", "the"];
    /// Typed key by key. Its first letters match everywhere, and the whole has to read every file.
    const PHRASE: &str = "failed to allocate memory for";
    const ROUNDS: usize = 4;

    /// The pause between keys, as of a very fast typist.
    const KEY_INTERVAL: Duration = Duration::from_millis(40);

    const COLUMNS: u16 = 120;
    const ROWS: u16 = 40;
    const STATUS_ROW: usize = 4;
    /// The last but one of the list, since the last may be left to a heading.
    const LOW_LIST_ROW: usize = 24;
    const CLEAR_FIELD: &str = "\x15";

    pub fn report(directory: &str) {
        let mut command = Command::new(env!("CARGO_BIN_EXE_nrg"));
        command.args(["--no-config", "-Q"]).current_dir(directory);
        let pty = &mut Pty::start(command, COLUMNS, ROWS);
        let (mut echoes, mut screenfuls) = (Vec::new(), Vec::new());
        for _ in 0..ROUNDS {
            screenfuls.extend(COMMON_WORDS.map(|word| first_screenful(pty, word)));
            echoes.extend(echoes_of_phrase(pty));
        }
        summarize("key echo while searching", echoes);
        summarize("first screenful", screenfuls);
    }

    fn row(pty: &Pty, index: usize) -> String {
        pty.screen().rows(0, COLUMNS).nth(index).unwrap_or_default()
    }

    fn pause(pty: &mut Pty) {
        let started = Instant::now();
        pty.waits_for("a pause", |_| started.elapsed() >= KEY_INTERVAL);
    }

    fn clear(pty: &mut Pty) {
        pause(pty.shows("F1 keys").press(CLEAR_FIELD).shows("Type to search"));
    }

    /// From the word, sent at once to an empty screen, until the list is full.
    fn first_screenful(pty: &mut Pty, word: &str) -> Duration {
        clear(pty);
        let started = Instant::now();
        pty.press(word).waits_for("a full list", |pty| !row(pty, LOW_LIST_ROW).trim().is_empty());
        started.elapsed()
    }

    /// Only keys that are pressed while the status line says that a search is running count.
    fn echoes_of_phrase(pty: &mut Pty) -> Vec<Duration> {
        clear(pty);
        let (start, mut echoes) = (pty.screen().cursor_position(), Vec::new());
        for typed in 1..=PHRASE.len() {
            let (is_searching, started) = (row(pty, STATUS_ROW).contains("searching"), Instant::now());
            let caret = (start.0, start.1 + typed as u16);
            pty.press(&PHRASE[typed - 1..typed]).waits_for("the key", |pty| {
                !pty.screen().hide_cursor() && pty.screen().cursor_position() == caret
            });
            echoes.extend(is_searching.then(|| started.elapsed()));
            pause(pty);
        }
        echoes
    }

    fn summarize(name: &str, mut times: Vec<Duration>) {
        times.sort_unstable();
        let Some(last) = times.len().checked_sub(1) else {
            return println!("{name}: not measured, since no search took long enough");
        };
        let [median, high, worst] = [50, 95, 100].map(|share| times[last * share / 100].as_secs_f64() * 1e3);
        println!("{name}: median {median:.1} ms, 95% {high:.1} ms, worst {worst:.1} ms, of {}", times.len());
    }
}
