//! Stopping early, failing reads and writes, and output for a terminal.

use std::io::{self, Read, Write};

use nerode::grep::print::Mode;
use nerode::grep::{GrepError, InputSource};

use crate::harness::{Search, Via, file_with, pool};

/// Fails every read, and every write after the first few.
struct Failing(usize);

impl Read for Failing {
    fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
        Err(io::ErrorKind::Other.into())
    }
}

impl Write for Failing {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0 = self.0.checked_sub(1).ok_or(io::ErrorKind::StorageFull)?;
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

#[test]
fn a_failed_read_comes_after_the_lines_before_it() {
    let mut output = Vec::new();
    let result = Search::new("a").write(InputSource::Stream(&mut b"a\nb\n".chain(Failing(0))), &mut output);
    assert!(matches!(result, Err(GrepError::Read(_))));
    assert_eq!(output, b"a\n");
}

#[test]
fn a_failed_write_ends_every_thread() {
    for writes in 0..20 {
        let mut search = Search::new("a");
        (search.options.chunk_size, search.options.pool) = (Some(8), pool(4));
        let result = search.write(InputSource::File(&file_with(&b"a\n".repeat(500))), &mut Failing(writes));
        assert!(matches!(result, Err(GrepError::Write(error)) if error.kind() == io::ErrorKind::StorageFull));
    }
}

#[test]
fn nothing_is_read_once_the_answer_is_known() {
    let (mut limited, mut listed) = (Search::new("a"), Search::new("a"));
    limited.options.max_count = Some(1);
    listed.print.mode = Mode::FilesWithMatches;
    for search in [limited, listed] {
        let outcome = search.write(InputSource::Stream(&mut b"b\na\n".chain(Failing(0))), &mut io::sink());
        assert!(outcome.unwrap().matched);
    }
}

#[test]
fn control_characters_cannot_drive_a_terminal() {
    let mut search = Search::new("a");
    search.print.escape_controls = true;
    let shown = |text: &str| search.run(text.as_bytes(), Via::File).0;
    assert_eq!(
        shown("a\x1b]0;title\x07 \x1b[2J \u{9b} \x08\rb\n"),
        "a\\x1B]0;title\\x07 \\x1B[2J \\xC2\\x9B \\x08\\x0Db\n"
    );
    let harmless = "\x1b[1;31m\x1b[Ka\x1b[m\t£\r\n";
    assert_eq!(shown(harmless), harmless);
    assert_eq!(shown("a\x1b[8m\r\na\x1b[31m"), "a\x1b[8m\x1b[0m\r\na\x1b[31m\x1b[0m\n");
    assert_eq!(search.run(b"a\x9b2J \xd0\x9b\n", Via::File).0, "a\\x9B2J Л\n");
    search.print.mode = Mode::Json;
    let json = search.run("a\x7f\u{9b}\x1b\"Л\n".as_bytes(), Via::File).0;
    assert!(json.contains(r#"{"text":"a\u007f\u009b\u001b\"Л\n"}"#), "{json}");
}

#[test]
fn a_passed_work_limit_is_no_failed_read() {
    let mut search = Search::new(".{300}&.*a.*&.*b.*&~(.*c.*)");
    (search.query.boolean, search.query.work_limit) = (true, Some(0));
    let result = search.write(InputSource::File(&file_with(&b"ab".repeat(400))), &mut io::sink());
    assert!(matches!(result, Err(GrepError::WorkLimit(_))), "{result:?}");
}
