//! Standard output, which on a console is text and not bytes.

use std::fs::File;
use std::io::{self, Write};
use std::os::windows::io::{AsHandle, AsRawHandle};

use windows_sys::Win32::System::Console::{
    ENABLE_PROCESSED_OUTPUT, ENABLE_VIRTUAL_TERMINAL_PROCESSING, GetConsoleMode, SetConsoleMode,
};

/// `None` unless standard output is a console.
fn console_mode() -> Option<u32> {
    let mut mode = 0;
    // SAFETY: the pointer is to a live value, and a handle that is no console only fails the call.
    (unsafe { GetConsoleMode(io::stdout().as_raw_handle(), &mut mode) } != 0).then_some(mode)
}

/// A console shows escape sequences as text until it is told otherwise. Those before Windows 10 refuse.
pub fn enable_escapes() -> bool {
    console_mode().is_none_or(|mode| {
        // The second flag has no effect without the first.
        let mode = mode | ENABLE_PROCESSED_OUTPUT | ENABLE_VIRTUAL_TERMINAL_PROCESSING;
        // SAFETY: the call takes no pointer.
        unsafe { SetConsoleMode(io::stdout().as_raw_handle(), mode) != 0 }
    })
}

/// The standard library gives a console UTF-16, so that its code page does not matter. It fails on
/// bytes that are not UTF-8, which any file may have.
pub fn unbuffered_stdout() -> impl Write + Send {
    let output: Box<dyn Write + Send> = match io::stdout().as_handle().try_clone_to_owned() {
        Ok(handle) if console_mode().is_none() => Box::new(File::from(handle)),
        _ => Box::new(LossyText { output: io::stdout(), unfinished: Vec::new() }),
    };
    output
}

/// Writes U+FFFD in place of what is not UTF-8.
struct LossyText<W> {
    output: W,
    /// The start of a character whose rest is yet to come.
    unfinished: Vec<u8>,
}

impl<W: Write> Write for LossyText<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let mut text = std::mem::take(&mut self.unfinished);
        text.extend_from_slice(bytes);
        let last = text.utf8_chunks().last().map_or(&[][..], |chunk| chunk.invalid());
        if str::from_utf8(last).is_err_and(|fault| fault.error_len().is_none()) {
            self.unfinished = text.split_off(text.len() - last.len());
        }
        self.output.write_all(String::from_utf8_lossy(&text).as_bytes())?;
        self.output.flush().map(|()| bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.output.flush()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_console_gets_the_same_text_however_it_is_cut() {
        let bytes = ["aé日😀".as_bytes(), b"\xff\xe6\x97 \xf0\x9f", "ж\n".as_bytes()].concat();
        for size in 1..=bytes.len() {
            let mut console = LossyText { output: Vec::new(), unfinished: Vec::new() };
            bytes.chunks(size).for_each(|piece| console.write_all(piece).unwrap());
            assert_eq!(str::from_utf8(&console.output).unwrap(), "aé日😀\u{fffd}\u{fffd} \u{fffd}ж\n");
        }
    }
}
