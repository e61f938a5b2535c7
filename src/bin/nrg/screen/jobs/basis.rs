//! What every search of a screen has in common, and the command line's settings for one of them.

use std::fs::File;
use std::io::{self, IsTerminal, Write};
use std::path::{Path, PathBuf};

use nerode::grep::files::{Action, Actor, Replay, RunTotals};
use nerode::grep::matcher::Matcher;
use nerode::grep::rewrite::RewriteOptions;
use nerode::grep::walk::{Root, Sort, SortKey};
use nerode::grep::{CancelFlag, Format, GrepError, Input, InputOutcome, SearchOptions, Searcher, os};

use super::spool::Spool;
use crate::args::{Args, Buffering, ColorChoice, Context};
use crate::error::CommandError;
use crate::messages::Messages;
use crate::prepared::{Destination, PreparedSearch};
use crate::screen::request::{Request, Switches};
use crate::settings::{self, FileSettings, ScreenSettings, SearchSettings};

pub struct Basis {
    /// Without what the fields hold.
    args: Args,
    /// `None` for the current directory.
    paths: Option<Vec<PathBuf>>,
    /// The paths that can be read only once.
    spools: Vec<Spool>,
}

/// The settings of one search.
pub(super) struct Setup<'a> {
    basis: &'a Basis,
    pub files: FileSettings,
    pub search: SearchSettings,
}

/// The files that a search reads.
#[derive(Clone, Copy)]
pub(super) enum Reach<'a> {
    All,
    /// The file of this name, or the archive that it is a member of.
    Holder(&'a Path),
    Files(&'a [PathBuf]),
}

impl Basis {
    /// Also gives what the fields start with. `unasked` has the globs that are not theirs.
    pub fn new(settings: ScreenSettings, unasked: &Args) -> Result<(Basis, Request), CommandError> {
        let ScreenSettings { mut args, pattern, roots } = settings;
        let request = Request {
            pattern,
            replacement: args.replacement.take(),
            globs: args.filter.globs.split_off(unasked.filter.globs.len().min(args.filter.globs.len())),
            switches: Switches::of(&args),
        };
        args.rewrite = RewriteOptions::default();
        args.context = Context::default();
        args.buffering = Some(Buffering::Line);
        args.sort.get_or_insert(Sort { key: SortKey::Path, reverse: false });

        let is_special = |root: &Root| root.path().metadata().is_ok_and(|it| !it.is_dir() && !it.is_file());
        let mut spools = Vec::new();
        for root in roots.iter().flatten().filter(|root| root.is_stdin() || is_special(root)) {
            if root.is_stdin() && io::stdin().is_terminal() {
                return Err(CommandError::Usage(
                    "-Q reads its keys from the terminal, and cannot search it too",
                ));
            }
            let spool =
                Spool::new(root).map_err(|cause| CommandError::Read { path: root.path().into(), cause });
            spools.push(spool?);
        }
        let paths = roots.map(|roots| roots.iter().map(|root| root.path().into()).collect());
        let basis = Basis { args, paths, spools };
        // A fault that no field can mend is better reported at once.
        let args = basis.args_for(&Request::default());
        let messages = Messages::kept(&args);
        basis.setup(args, Reach::All, &CancelFlag::default(), &messages)?;
        Ok((basis, request))
    }

    /// How many patterns are searched for besides the field's.
    pub fn other_patterns(&self) -> usize {
        self.args.query.patterns.len()
    }

    pub fn reads_streams(&self) -> bool {
        !self.spools.is_empty()
    }

    /// Whether the text of this name came from a pipe.
    pub fn is_stream(&self, path: &Path) -> bool {
        self.spool(&self.holder(path)).is_some()
    }

    /// Why some pipes were not read to their ends.
    pub(super) fn stream_failures(&self) -> impl Iterator<Item = String> {
        self.spools
            .iter()
            .filter_map(|spool| Some(format!("{}: {}", spool.name().display(), spool.failure()?)))
    }

    /// `a.tar` for `a.tar{dir/f}`, and otherwise `path` itself.
    fn holder(&self, path: &Path) -> PathBuf {
        let name = path.as_os_str().as_encoded_bytes();
        let archives = memchr::memchr_iter(b'{', name).map(|end| os::path_from_bytes(&name[..end]));
        let mut candidates = [path.into()].into_iter().chain(archives);
        candidates.find(|it| self.spool(it).is_some() || it.is_file()).unwrap_or(path.into()).into_owned()
    }

    fn spool(&self, path: &Path) -> Option<&Spool> {
        self.spools.iter().find(|spool| spool.name() == path)
    }

    /// The flags for a search whose results are printed.
    pub(super) fn args_to_print(&self, request: &Request) -> Args {
        let mut args = self.args.clone();
        request.apply(&mut args);
        args
    }

    /// The flags for a search whose results are drawn.
    pub(super) fn args_for(&self, request: &Request) -> Args {
        Args { color: ColorChoice::Never, ..self.args_to_print(request) }
    }

    pub(super) fn setup(
        &self,
        args: Args,
        reach: Reach<'_>,
        cancel: &CancelFlag,
        messages: &Messages,
    ) -> Result<Setup<'_>, CommandError> {
        let root = |path: &Path| {
            if self.spool(path).is_some() { Root::stream(path.into()) } else { Root::new(path.into()) }
        };
        let roots_at = |paths: &[PathBuf]| paths.iter().map(|path| root(path)).collect();
        let roots = match reach {
            Reach::All => self.paths.as_deref().map(roots_at),
            Reach::Holder(path) => Some(vec![root(&self.holder(path))]),
            Reach::Files(paths) => Some(roots_at(paths)),
        };
        let (files, mut search) = settings::search_at(roots, args, messages)?;
        search.options.cancel = cancel.clone();
        Ok(Setup { basis: self, files, search })
    }
}

impl Setup<'_> {
    pub fn prepare<'a>(&'a self, messages: &'a Messages) -> Result<PreparedSearch<'a>, CommandError> {
        PreparedSearch::new(&self.files, &self.search, messages)
    }

    /// Searches every input, or `only` the one of that name. A search of all follows a pipe until
    /// it ends, and a search of one takes what has come.
    pub fn search<R>(
        &self,
        prepared: &PreparedSearch<'_>,
        only: Option<&Path>,
        format: &dyn Format,
        output: &mut (dyn Write + Send),
        conclude: impl FnOnce(io::Result<RunTotals>) -> R,
    ) -> R {
        let options = &self.search.options;
        let sole = only.map(|path| SoleInput { path, matcher: prepared.matcher(), format, options });
        let replay = Spooled { basis: self.basis, waits_unless: only.is_none().then_some(&options.cancel) };
        let action = sole.as_ref().map(|sole| sole as _);
        prepared.run(Destination { format, separator: &[], action, replay: Some(&replay), output }, conclude)
    }
}

struct Spooled<'a> {
    basis: &'a Basis,
    waits_unless: Option<&'a CancelFlag>,
}

impl Replay for Spooled<'_> {
    fn open(&self, name: &Path) -> io::Result<File> {
        self.basis.spool(name).ok_or(io::ErrorKind::NotFound)?.replay(self.waits_unless.cloned())
    }
}

/// An ordinary search that passes over the other members of an archive.
struct SoleInput<'a> {
    path: &'a Path,
    matcher: &'a dyn Matcher,
    format: &'a dyn Format,
    options: &'a SearchOptions,
}

impl Action for SoleInput<'_> {
    fn actor(&self) -> Box<dyn Actor + '_> {
        Box::new(SoleSearcher {
            path: self.path,
            searcher: Searcher::new(self.matcher, self.format, self.options),
        })
    }
}

struct SoleSearcher<'a> {
    path: &'a Path,
    searcher: Searcher<'a>,
}

impl Actor for SoleSearcher<'_> {
    fn act(&mut self, input: Input<'_>, output: &mut (dyn Write + Send)) -> Result<InputOutcome, GrepError> {
        if input.path == self.path {
            self.searcher.search(input, output)
        } else {
            Ok(InputOutcome::default())
        }
    }
}
