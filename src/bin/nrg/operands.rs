//! The patterns and the paths of a run, gathered from operands, files and standard input.

use std::collections::HashSet;
use std::fs::File;
use std::io::{self, Read};
use std::mem;
use std::path::{Path, PathBuf};

use nerode::grep::os;
use nerode::grep::walk::Root;

use crate::args::{Args, PatternSource};
use crate::engine;
use crate::error::CommandError;

/// Hands out standard input to at most one of `-f`, `--files-from` and the search.
#[derive(Default)]
pub struct Operands {
    stdin_taken: bool,
}

const STDIN_TWICE: CommandError =
    CommandError::Usage("standard input can serve only one of -f, --files-from and the search");

impl Operands {
    /// As [`Operands::all_patterns`], but a pattern with groups is kept only once.
    pub fn patterns(&mut self, args: &mut Args) -> Result<Vec<String>, CommandError> {
        let mut patterns = self.all_patterns(args)?;
        // A repeated pattern must not renumber the groups after it, or declare a name twice.
        let mut with_groups = HashSet::new();
        patterns.retain(|pattern| !pattern.contains('(') || with_groups.insert(pattern.clone()));
        Ok(patterns)
    }

    /// Without `-e` or `-f`, this takes the first operand.
    pub fn all_patterns(&mut self, args: &mut Args) -> Result<Vec<String>, CommandError> {
        if args.patterns.is_empty() {
            if args.operands.is_empty() {
                return Err(CommandError::Usage(
                    "no pattern to search for\nUsage: nrg [FLAGS] PATTERN [PATH...]; see nrg -h",
                ));
            }
            let pattern = args.operands.remove(0).into_string();
            return Ok(vec![
                pattern.map_err(|raw| CommandError::PatternEncoding { place: format!("{raw:?}") })?,
            ]);
        }
        let (mut patterns, mut bytes, mut count) = (Vec::new(), 0, 0);
        for source in mem::take(&mut args.patterns) {
            match source {
                PatternSource::Text(pattern) => patterns.push(pattern),
                PatternSource::File(path) => {
                    let text = self.read(&path, |piece| {
                        bytes += piece.len();
                        count += memchr::memchr_iter(b'\n', piece).count();
                        args.query.check_list_size(bytes, count).map_err(engine::refused)
                    })?;
                    for (index, line) in lines(&text).enumerate() {
                        let place = || format!("{}:{}", path.display(), index + 1);
                        let pattern = str::from_utf8(line)
                            .map_err(|_| CommandError::PatternEncoding { place: place() })?;
                        patterns.push(pattern.to_owned());
                    }
                }
            }
        }
        Ok(patterns)
    }

    /// The remaining operands and the listed paths, or `None` if the user gave neither.
    pub fn roots(&mut self, args: &mut Args) -> Result<Option<Vec<Root>>, CommandError> {
        if args.operands.is_empty() && args.path_lists.is_empty() {
            return Ok(None);
        }
        let mut roots: Vec<_> = args.operands.drain(..).flat_map(|operand| named(operand.into())).collect();
        for list in &args.path_lists {
            let text = self.read(list, |_| Ok(()))?;
            let names: Vec<_> = if text.contains(&0) {
                text.split(|&byte| byte == 0).collect()
            } else {
                lines(&text).collect()
            };
            let names = names.into_iter().filter(|name| !name.is_empty());
            roots.extend(names.map(|name| Root::new(os::path_from_bytes(name).into_owned())));
        }
        if self.stdin_taken && roots.iter().any(Root::is_stdin) {
            return Err(STDIN_TWICE);
        }
        Ok(Some(roots))
    }

    /// Whether a search without paths reads standard input rather than the current directory.
    pub fn stdin_has_text(&self) -> bool {
        !self.stdin_taken && os::stdin_is_redirected()
    }

    /// Reads all of a file, unless `check` refuses one of its pieces.
    fn read(
        &mut self,
        path: &Path,
        mut check: impl FnMut(&[u8]) -> Result<(), CommandError>,
    ) -> Result<Vec<u8>, CommandError> {
        const PIECE: u64 = 1 << 20;

        let failed = |cause| CommandError::Read { path: path.into(), cause };
        let mut reader: Box<dyn Read> = match path.as_os_str() == "-" {
            true if mem::replace(&mut self.stdin_taken, true) => return Err(STDIN_TWICE),
            true => Box::new(io::stdin()),
            false => Box::new(File::open(path).map_err(failed)?),
        };
        let mut text = Vec::new();
        loop {
            let count = reader.by_ref().take(PIECE).read_to_end(&mut text).map_err(failed)?;
            check(&text[text.len() - count..])?;
            if (count as u64) < PIECE {
                return Ok(text);
            }
        }
    }
}

/// What an operand stands for. No name on Windows has a wildcard, so quoting one makes no difference.
fn named(path: PathBuf) -> Vec<Root> {
    match (!os::SHELLS_EXPAND_WILDCARDS).then(|| os::expand_wildcards(&path)).flatten() {
        None if path.as_os_str() == "-" => vec![Root::stdin()],
        None => vec![Root::new(path)],
        Some(matches) if matches.is_empty() => vec![Root::unmatched(path)],
        Some(matches) => matches.into_iter().map(Root::new).collect(),
    }
}

/// Lines without their LF or CRLF.
fn lines(text: &[u8]) -> impl Iterator<Item = &[u8]> {
    text.split_inclusive(|&byte| byte == b'\n')
        .map(|line| line.strip_suffix(b"\r\n").or_else(|| line.strip_suffix(b"\n")).unwrap_or(line))
}
