//! Reads one directory and decides which of its entries the walk keeps.

use std::ops::Range;
use std::path::{self, Path};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, OnceLock};
use std::{fs, io, iter, mem};

use ignore::Match;

use super::filter::NameVerdict;
use super::guide::{Advice, KnownDirectory, ListedEntry};
use super::guided::{Follower, carry_over};
use super::ignore_stack::{EntryPath, IgnoreLoader, Markers, RulesDigest};
use super::listing::{Ancestor, DirectoryContext, Entry, FileKind, Lead, Listing, WalkBuffers};
use super::request::WalkRequest;
use super::root::RootKind;
use crate::grep::event::{Event, Observer, SkipReason};
use crate::grep::os;
use crate::grep::os::{Directory, EntryFacts, EntryKind, FileId, path_from_bytes};

/// The most directories to keep open. Beyond it, files are opened by their whole paths.
pub(super) const OPEN_DIRECTORIES: usize = 256;

pub(super) struct Lister<'a> {
    pub request: WalkRequest<'a>,
    ignores: IgnoreLoader<'a>,
    observer: &'a dyn Observer,
    /// Found with the first directory, so that a search of named files does not pay for it.
    process: OnceLock<ProcessFacts>,
    /// Whether what a guide rules out is dropped unfiltered. That begins once a file has passed the
    /// filters, since it is an error if none does.
    prunes: AtomicBool,
}

/// What the walk needs to know of this process.
struct ProcessFacts {
    stdout: Option<FileId>,
    open_directories: usize,
}

/// Why an entry is not kept.
pub(super) enum Dropped<'a> {
    Skipped(SkipReason<'a>),
    Failed(io::Error),
    Loop { ancestor_length: usize },
}

impl From<io::Error> for Dropped<'_> {
    fn from(cause: io::Error) -> Self {
        Dropped::Failed(cause)
    }
}

impl<'a> Lister<'a> {
    pub fn new(request: WalkRequest<'a>, observer: &'a dyn Observer) -> Self {
        let ignores = IgnoreLoader::new(request.options.ignore, &request.filter.ignore_files, observer);
        Lister { request, ignores, observer, process: OnceLock::new(), prunes: AtomicBool::new(false) }
    }

    pub fn roots(&self, range: Range<usize>) -> Listing {
        let mut listing = Listing::default();
        for root in &self.request.roots[range] {
            let path = root.path();
            match root.kind() {
                Ok(RootKind::Stdin) => listing.push_path(path, Some(FileKind::Stdin)),
                Ok(RootKind::File { .. }) => listing.push_path(path, Some(FileKind::NamedFile)),
                Ok(RootKind::Special) => listing.push_path(path, Some(FileKind::NamedSpecial)),
                Ok(RootKind::Directory) if self.request.options.max_depth == Some(0) => {
                    self.observer.notice(Event::Skipped { path: or_dot(path), reason: SkipReason::TooDeep });
                }
                Ok(RootKind::Directory) => listing.push_path(path, None),
                Err(cause) => self.observer.notice(Event::Failed { path, cause }),
            }
        }
        listing
    }

    /// Lists the directory that is entry `index` of `parent`. One that cannot be read is empty.
    pub fn directory(&self, parent: &Listing, index: usize, buffers: &mut WalkBuffers) -> Listing {
        let name = parent.name(&parent.entries[index]);
        let shown = [&parent.prefix, name].concat();
        let path = path_from_bytes(&shown);
        let known = match &parent.entries[index].lead {
            Lead::Directory { is_barren: true, .. } if self.prunes.load(Relaxed) => {
                return Listing::default();
            }
            Lead::Directory { known, .. } => Some(Arc::clone(known)),
            _ if parent.context.is_none() => self.request.guide.and_then(|guide| guide.root(or_dot(&path))),
            _ => None,
        };
        self.read(parent, name, &path, known.as_deref(), buffers).unwrap_or_else(|cause| {
            self.observer.notice(Event::Failed { path: or_dot(&path), cause: &cause });
            Listing::default()
        })
    }

    fn read(
        &self,
        parent: &Listing,
        name: &[u8],
        path: &Path,
        known: Option<&dyn KnownDirectory>,
        buffers: &mut WalkBuffers,
    ) -> io::Result<Listing> {
        let (directory, is_same_mount) = match &parent.directory {
            Some(parent) => parent.open_directory(&path_from_bytes(name))?,
            None => (Directory::open(or_dot(path))?, false),
        };
        let WalkBuffers { shown, absolute, raw_listing, candidates } = buffers;
        let recollection = known.and_then(|known| known.recall(&directory, path));
        let old_rules = recollection.as_ref().map(|old| old.rules);
        let options = self.request.options;
        // One mount can have several devices, as with the subvolumes of Btrfs.
        let needs_id = !is_same_mount || options.follow_links || options.one_file_system;
        let id = recollection.as_ref().and_then(|old| old.id);
        let id = needs_id.then(|| id.map_or_else(|| directory.id(), Ok)).transpose()?;
        let names = match recollection {
            Some(old) if old.is_current && !os::HIDES_BY_ATTRIBUTE => {
                *candidates = old.entries;
                old.names
            }
            outdated => {
                let names = list(&directory, raw_listing, candidates)?;
                outdated.into_iter().for_each(|old| carry_over(old, &names, candidates));
                names
            }
        };
        let mut markers = Markers::default();
        candidates.iter().for_each(|candidate| markers.note(&names[candidate.name.clone()]));
        let context = self.context(parent.context.as_ref(), name, path, (&directory, id), markers);

        let WalkRequest { filter, guide, .. } = self.request;
        let mut follower = Follower {
            directory: &directory,
            has_same_rules: old_rules.is_some() && old_rules == self.rules_digest(&context),
            filter: (filter.types.is_some() || !filter.globs.is_empty()).then_some(filter),
            changed: 0,
        };
        let (may_prune, mut prunes) =
            (guide.is_some_and(|guide| !guide.wants_every_file()), self.prunes.load(Relaxed));
        let prefix = with_separator(path);
        shown.clone_from(&prefix);
        absolute.clone_from(&context.absolute);
        let mut entries = Vec::with_capacity(if known.is_some() { 0 } else { candidates.len() });
        for ListedEntry { name: range, facts, advice } in candidates {
            let name = &names[range.clone()];
            shown.truncate(prefix.len());
            shown.extend_from_slice(name);
            let path = &*path_from_bytes(shown);
            if prunes && follower.drops(advice, name, path) {
                continue;
            }
            absolute.truncate(context.absolute.len());
            absolute.extend_from_slice(name);
            absolute.push(b'/');
            match self.admit(*facts, EntryPath { name, shown: path, absolute }, &context) {
                Ok(entry) => {
                    let lead = follower.lead(mem::take(advice), name, path);
                    if !(prunes && matches!(&lead, Lead::File(portion) if portion.parts.is_empty())) {
                        entries.push(Entry { name: range.clone(), lead, ..entry });
                    }
                    if may_prune && !prunes && entry.kind.is_some() {
                        self.prunes.store(true, Relaxed);
                        prunes = true;
                    }
                }
                Err(Dropped::Skipped(reason)) => self.observer.notice(Event::Skipped { path, reason }),
                Err(Dropped::Failed(cause)) => self.observer.notice(Event::Failed { path, cause: &cause }),
                Err(Dropped::Loop { ancestor_length }) => {
                    let ancestor = path_from_bytes(&shown[..ancestor_length]);
                    self.observer.notice(Event::Loop { link: path, ancestor: or_dot(&ancestor) });
                }
            }
        }
        let directory = directory.is_among_first(self.process().open_directories).then_some(directory);
        Ok(Listing { directory, prefix, names, entries, context: Some(context) })
    }

    /// `None` if a glob can bring back what the rules ignore.
    pub fn rules_digest(&self, context: &DirectoryContext) -> Option<RulesDigest> {
        self.ignores.digest(&context.rules).filter(|_| !self.request.filter.globs.selects)
    }

    /// The identity may be left out for a directory of its parent's mount, if no option asks for it.
    pub fn context(
        &self,
        parent: Option<&DirectoryContext>,
        name: &[u8],
        path: &Path,
        (directory, id): (&Directory, Option<FileId>),
        markers: Markers,
    ) -> DirectoryContext {
        let (inherited, absolute) = match parent {
            Some(parent) => (parent.rules.clone(), [&parent.absolute, name, b"/"].concat()),
            None => self.ignores.above(or_dot(path)),
        };
        let device = id.map(|id| id.device).or(parent.map(|parent| parent.device)).unwrap_or_default();
        let same_device = parent.filter(|parent| parent.device == device);
        let lineage = id.filter(|_| self.request.options.follow_links).map(|id| {
            let parent = parent.and_then(|parent| parent.lineage.clone());
            Arc::new(Ancestor { id, path_length: path.as_os_str().len(), parent })
        });
        DirectoryContext {
            depth: parent.map_or(0, |parent| parent.depth + 1),
            rules: self.ignores.inside(inherited, path, &absolute, markers),
            absolute,
            device,
            on_disk: same_device.map_or_else(|| directory.is_on_disk(), |parent| parent.on_disk),
            lineage,
        }
    }

    /// The entry that it gives has no name yet.
    pub fn admit<'s>(
        &'s self,
        EntryFacts { mut kind, inode, is_hidden }: EntryFacts,
        subject: EntryPath<'_>,
        context: &'s DirectoryContext,
    ) -> Result<Entry, Dropped<'s>> {
        let (options, path) = (self.request.options, subject.shown);
        if kind == EntryKind::Unknown {
            kind = fs::symlink_metadata(path)?.file_type().into();
        }
        let followed = kind == EntryKind::Link && options.follow_links;
        if followed {
            kind = fs::metadata(path)?.file_type().into();
            if kind == EntryKind::Directory {
                refuse_loop(os::file_id(path)?, context)?;
            }
        }
        let is_hidden = is_hidden || subject.name.starts_with(b".");
        self.filter(subject, kind == EntryKind::Directory, is_hidden, context).map_err(Dropped::Skipped)?;
        if options.skip_git && (is_git(subject.name) || followed && leads_into_git(path)?) {
            return Err(Dropped::Skipped(SkipReason::Git));
        }

        let is_too_deep = || options.max_depth.is_some_and(|limit| context.depth + 1 >= limit);
        let is_too_large = |limit| fs::metadata(path).is_ok_and(|metadata| metadata.len() > limit);
        let is_output = |stdout: FileId| {
            (followed || inode.is_none_or(|inode| inode == stdout.inode))
                && os::file_id(path).is_ok_and(|id| id == stdout)
        };
        let entry =
            |kind| Entry { name: 0..0, kind, on_disk: context.on_disk && !followed, lead: Lead::None };
        Err(Dropped::Skipped(match kind {
            EntryKind::Directory if is_too_deep() => SkipReason::TooDeep,
            EntryKind::Directory
                if options.one_file_system && os::file_id(path)?.device != context.device =>
            {
                SkipReason::OtherFileSystem
            }
            EntryKind::Directory => return Ok(entry(None)),
            EntryKind::File if options.max_file_size.is_some_and(is_too_large) => SkipReason::TooLarge,
            EntryKind::File if self.process().stdout.is_some_and(is_output) => SkipReason::Output,
            EntryKind::File => return Ok(entry(Some(FileKind::Walked))),
            EntryKind::Link => SkipReason::Link,
            EntryKind::Special | EntryKind::Unknown => SkipReason::Special,
        }))
    }

    /// The tests of a path's name, from the highest rank down.
    fn filter<'s>(
        &'s self,
        subject: EntryPath<'_>,
        is_directory: bool,
        is_hidden: bool,
        context: &'s DirectoryContext,
    ) -> Result<(), SkipReason<'s>> {
        let WalkRequest { filter, options, .. } = self.request;
        let may_be_archive = options.keep_unselected
            && !is_directory
            && filter.verdict(subject.shown) == NameVerdict::Unselected;
        match filter.globs.matched(subject.shown, is_directory) {
            Match::Ignore(_) if may_be_archive => {}
            Match::Ignore(_) => return Err(SkipReason::Glob),
            Match::Whitelist(_) => return Ok(()),
            Match::None => {}
        }
        let by_rule = self.ignores.verdict(&context.rules, subject, is_directory);
        if let Match::Ignore(rule) = by_rule {
            return Err(SkipReason::Rule(rule));
        }
        let by_type =
            filter.types.as_ref().map_or(Match::None, |types| types.matched(subject.shown, is_directory));
        if by_type.is_ignore() && !may_be_archive {
            return Err(SkipReason::Type);
        }
        let is_wanted = options.hidden || by_rule.is_whitelist() || by_type.is_whitelist();
        if is_hidden && !is_wanted { Err(SkipReason::Hidden) } else { Ok(()) }
    }

    fn process(&self) -> &ProcessFacts {
        self.process.get_or_init(|| ProcessFacts {
            stdout: self.request.options.skip_stdout.then(os::stdout_id).flatten(),
            open_directories: OPEN_DIRECTORIES.min(os::open_file_limit() / 4),
        })
    }
}

/// Fills `entries` from the system, and returns their names.
fn list(directory: &Directory, buffer: &mut Vec<u8>, entries: &mut Vec<ListedEntry>) -> io::Result<Vec<u8>> {
    let mut names = Vec::with_capacity(512);
    entries.clear();
    directory.list(buffer, |name, facts| {
        entries.push(ListedEntry {
            name: names.len()..names.len() + name.len(),
            facts,
            advice: Advice::None,
        });
        names.extend_from_slice(name);
    })?;
    Ok(names)
}

/// In any case, since some file systems do not tell `.GIT` from `.git`.
fn is_git(name: &[u8]) -> bool {
    name.eq_ignore_ascii_case(b".git")
}

fn leads_into_git(link: &Path) -> io::Result<bool> {
    Ok(link.canonicalize()?.iter().any(|name| is_git(name.as_encoded_bytes())))
}

fn refuse_loop(target: FileId, context: &DirectoryContext) -> Result<(), Dropped<'static>> {
    let mut ancestors = iter::successors(context.lineage.as_deref(), |ancestor| ancestor.parent.as_deref());
    match ancestors.find(|ancestor| ancestor.id == target) {
        Some(ancestor) => Err(Dropped::Loop { ancestor_length: ancestor.path_length }),
        None => Ok(()),
    }
}

/// The current directory has the empty path, so that paths below it have no `./`.
fn or_dot(path: &Path) -> &Path {
    if path.as_os_str().is_empty() { Path::new(".") } else { path }
}

/// The bytes of `directory`, ready for a name to be appended. The empty path stays empty.
fn with_separator(directory: &Path) -> Vec<u8> {
    let bytes = directory.as_os_str().as_encoded_bytes();
    let is_ready = bytes.last().is_none_or(|&last| path::is_separator(last.into()));
    [bytes, if is_ready { &[] } else { path::MAIN_SEPARATOR_STR.as_bytes() }].concat()
}
