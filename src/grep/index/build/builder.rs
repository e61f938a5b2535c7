//! One pass over a tree, which writes a new catalog.

use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering::Relaxed};
use std::sync::{Mutex, PoisonError};
use std::{io, mem, thread};

use rustc_hash::FxHashMap;
use xxhash_rust::xxh3::xxh3_64;

use super::previous::Previous;
use super::segment_writer::SegmentWriter;
use super::signer::{ColumnSink, SignedFile, Signer};
use super::{BuildProgress, BuildRequest};
use crate::grep::event::{Event, Unheard};
use crate::grep::index::error::IndexError;
use crate::grep::index::folder::IndexFolder;
use crate::grep::index::format::catalog::CatalogWriter;
use crate::grep::index::format::columns::ColumnSet;
use crate::grep::index::format::header::{CatalogHeader, Coverage};
use crate::grep::index::format::record::{
    Caveats, Content, FilePiece, IndexedFile, RecordPlace, RecordWriter, Subtree,
};
use crate::grep::os::{self, EntryKind, FileStatus};
use crate::grep::walk::{Fate, Survey, SurveyContext, SurveyedEntry, Surveyor, WalkOptions, WalkRequest};

/// The entries that wait for their files to be read. More keep the threads busier, and take more memory.
const WAVE: usize = 16 << 10;

/// The text that a thread takes at once. Each batch ends in a column that is only partly filled.
const BATCH: u64 = 2 << 20;

/// Each thread has buffers of its own, and beyond this many they wait for the disk or for each other.
const MAX_THREADS: usize = 32;

/// Deeper directories are left out, which bounds the stack.
const MAX_DEPTH: usize = 128;

/// The tree in the order of a descent. A directory's entries lie between its `Enter` and its `Leave`.
enum BuildStep {
    Enter(RecordWriter),
    /// Anything but a directory that is entered.
    Entry(SurveyedEntry, Option<SignedFile>),
    /// With the directory's entry in its parent, if it has one.
    Leave(Option<SurveyedEntry>),
}

struct UnreadFile {
    step: usize,
    path: PathBuf,
    size: u64,
}

/// What the previous index has under a name.
enum Known {
    File(SignedFile),
    Directory(RecordPlace),
}

pub struct Builder<'a> {
    request: BuildRequest<'a>,
    surveyor: Surveyor<'a>,
    previous: Option<Previous>,
    /// The home of all indexes, should it lie in the tree.
    home: PathBuf,
    steps: Vec<BuildStep>,
    unread: Vec<UnreadFile>,
    sink: Mutex<ColumnSink<'a>>,
    catalog: CatalogWriter<'a>,
    /// The records of the directories that have been entered and not left.
    open: Vec<RecordWriter>,
    top: Option<(RecordPlace, Caveats, Vec<u8>)>,
    coverage: Coverage,
    files_read: u64,
    done: AtomicU64,
    total: u64,
}

impl Builder<'_> {
    /// Returns the new header, and how many files were read.
    pub fn run(
        folder: &IndexFolder,
        request: BuildRequest<'_>,
        mut previous: Option<Previous>,
    ) -> Result<(CatalogHeader, u64), IndexError> {
        let options = WalkOptions { follow_links: false, skip_stdout: false, ..request.walk.clone() };
        let walk = WalkRequest { roots: &[], filter: request.filter, options: &options, guide: None };
        let old_header = previous.as_ref().map(|previous| &previous.catalog.header);
        let old_top = old_header.map(|header| header.top);
        let mut writer =
            SegmentWriter::new(folder, old_header.map(|old| old.segments.clone()).unwrap_or_default());
        previous.iter_mut().try_for_each(|previous| previous.take_stock(&mut writer))?;
        let mut builder = Builder {
            request,
            surveyor: Surveyor::new(walk, request.observer),
            previous,
            home: request.home.0.canonicalize().unwrap_or_default(),
            steps: Vec::new(),
            unread: Vec::new(),
            sink: Mutex::new(ColumnSink { writer, surplus: 0 }),
            catalog: CatalogWriter::new(folder)?,
            open: Vec::new(),
            top: None,
            coverage: Coverage::default(),
            files_read: 0,
            done: AtomicU64::new(0),
            total: request
                .progress
                .map_or(0, |_| count(&mut Surveyor::new(walk, &Unheard), None, &folder.root, 0)),
        };
        let survey = builder.enter(None, &folder.root).map_err(IndexError::at(&folder.root))?;
        builder.descend(survey, &folder.root, old_top, 0)?;
        builder.steps.push(BuildStep::Leave(None));
        builder.finish_wave()?;
        builder.publish(folder)
    }

    fn enter(&mut self, parent: Option<&SurveyContext>, path: &Path) -> io::Result<Survey> {
        // The stamp comes first, so that it no longer fits if the listing misses anything.
        let stamp = FileStatus::open_settled(path)?.map(|(_, status)| status.stamp);
        let survey = self.surveyor.survey(parent, path)?;
        self.steps.push(BuildStep::Enter(RecordWriter::new(stamp, survey.rules, survey.has_other_rules)));
        Ok(survey)
    }

    fn descend(
        &mut self,
        survey: Survey,
        path: &Path,
        old: Option<RecordPlace>,
        depth: usize,
    ) -> Result<(), IndexError> {
        let mut known = self.recall(old);
        // Files before directories would pack better, but a search on one thread shows the system's order.
        for entry in survey.entries {
            let (path, known) = (path.join(os::path_from_bytes(&entry.name)), known.remove(&entry.name));
            match (entry.fate, entry.kind) {
                (Fate::Kept, EntryKind::File) => self.file(entry, path, known),
                (Fate::Kept, EntryKind::Directory)
                    if depth < MAX_DEPTH && path != self.home && may_index(&path) =>
                {
                    match self.enter(Some(&survey.context), &path) {
                        Ok(inner) => {
                            let old =
                                if let Some(Known::Directory(place)) = known { Some(place) } else { None };
                            self.descend(inner, &path, old, depth + 1)?;
                            self.steps.push(BuildStep::Leave(Some(entry)));
                        }
                        Err(cause) => {
                            self.report(&path, &cause);
                            self.steps.push(BuildStep::Entry(entry, None));
                        }
                    }
                }
                _ => self.steps.push(BuildStep::Entry(entry, None)),
            }
            if self.steps.len() >= WAVE {
                self.finish_wave()?;
            }
        }
        Ok(())
    }

    /// A damaged record counts as empty, so that its files are read again.
    fn recall(&self, place: Option<RecordPlace>) -> FxHashMap<Box<[u8]>, Known> {
        let Some((previous, place)) = self.previous.as_ref().zip(place) else { return FxHashMap::default() };
        let known = |content: Content<'_>| match content {
            Content::File(file @ IndexedFile { form, stamp, size, .. }) => {
                Some(Known::File(SignedFile { form, stamp, size, pieces: previous.pieces(&file)? }))
            }
            Content::Directory(inner) => Some(Known::Directory(inner.place)),
            _ => None,
        };
        let all = previous.catalog.with_record(place, None, |record| {
            record
                .entries
                .iter()
                .filter_map(|entry| Some((entry.name.into(), known(entry.content)?)))
                .collect()
        });
        all.map(|(all, _)| all).unwrap_or_default()
    }

    fn file(&mut self, entry: SurveyedEntry, path: PathBuf, known: Option<Known>) {
        let status = FileStatus::at(&path).ok();
        let kept = match known {
            Some(Known::File(file)) if status.is_some_and(|status| status.stamp == file.stamp) => Some(file),
            _ => None,
        };
        match kept {
            Some(_) => *self.done.get_mut() += 1,
            None => {
                let size = status.map_or(0, |status| status.size);
                self.unread.push(UnreadFile { step: self.steps.len(), path, size });
            }
        }
        self.steps.push(BuildStep::Entry(entry, kept));
    }

    fn report(&self, path: &Path, cause: &io::Error) {
        // Files come and go while a tree is in use.
        if cause.kind() != io::ErrorKind::NotFound {
            self.request.observer.notice(Event::Failed { path, cause });
        }
    }

    fn finish_wave(&mut self) -> Result<(), IndexError> {
        let unread = mem::take(&mut self.unread);
        for (batch, files) in self.sign(&unread)? {
            for (UnreadFile { step, path, .. }, file) in unread[batch].iter().zip(files) {
                let file = file.map_err(|cause| self.report(path, &cause)).ok().flatten();
                self.files_read += u64::from(file.is_some());
                if let BuildStep::Entry(_, signed) = &mut self.steps[*step] {
                    *signed = file;
                }
            }
        }
        show(self.request.progress, *self.done.get_mut(), self.total);
        mem::take(&mut self.steps).into_iter().try_for_each(|step| self.write(step))
    }

    fn sign(&self, unread: &[UnreadFile]) -> Result<Vec<SignedBatch>, IndexError> {
        let (mut batches, mut start, mut size) = (Vec::new(), 0, 0_u64);
        for (at, file) in unread.iter().enumerate() {
            size = size.saturating_add(file.size);
            if size >= BATCH || at + 1 == unread.len() {
                batches.push(start..at + 1);
                (start, size) = (at + 1, 0);
            }
        }
        let (Builder { sink, done, total, .. }, progress, next) =
            (self, self.request.progress, AtomicUsize::new(0));
        let work = || {
            let (mut signer, mut signed) = (Signer::new(sink), Vec::new());
            while let Some(batch) = batches.get(next.fetch_add(1, Relaxed)) {
                let files = signer.batch(unread[batch.clone()].iter().map(|file| &*file.path));
                signed.push((batch.clone(), files.inspect_err(|_| next.store(batches.len(), Relaxed))?));
                show(progress, done.fetch_add(batch.len() as u64, Relaxed) + batch.len() as u64, *total);
            }
            Ok(signed)
        };
        let threads = self.request.threads.min(MAX_THREADS).min(batches.len());
        thread::scope(|scope| {
            let helpers: Vec<_> =
                (1..threads).filter_map(|_| thread::Builder::new().spawn_scoped(scope, work).ok()).collect();
            let mut all = work()?;
            for helper in helpers {
                all.extend(helper.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))?);
            }
            Ok(all)
        })
    }

    fn write(&mut self, step: BuildStep) -> Result<(), IndexError> {
        let bytes;
        let (entry, content) = match step {
            BuildStep::Enter(record) => {
                self.open.push(record);
                return Ok(());
            }
            BuildStep::Entry(entry, Some(SignedFile { form, stamp, size, pieces })) => {
                self.coverage.files += 1;
                self.coverage.bytes = self.coverage.bytes.saturating_add(size);
                bytes = FilePiece::encode_all(pieces);
                (entry, Content::File(IndexedFile { form, stamp, size, encoded_pieces: &bytes }))
            }
            BuildStep::Entry(entry @ SurveyedEntry { kind, fate, .. }, None) => match (fate, kind) {
                (Fate::Ignored, EntryKind::File | EntryKind::Directory) => (entry, Content::Ignored(kind)),
                _ => (entry, Content::Unindexed(kind)),
            },
            BuildStep::Leave(entry) => {
                let Some(RecordWriter { bytes: record, caveats, columns }) = self.open.pop() else {
                    return Ok(());
                };
                let place = self.catalog.append(&record)?;
                self.coverage.directories += 1;
                bytes = columns.finish();
                let Some(entry) = entry else {
                    self.top = Some((place, caveats, bytes));
                    return Ok(());
                };
                (entry, Content::Directory(Subtree { place, caveats, columns: ColumnSet(&bytes) }))
            }
        };
        self.open.last_mut().into_iter().for_each(|parent| parent.push(&entry.name, entry.inode, content));
        Ok(())
    }

    fn publish(self, folder: &IndexFolder) -> Result<(CatalogHeader, u64), IndexError> {
        let (top, caveats, columns) = self.top.ok_or(IndexError::Absent)?;
        let mut header = CatalogHeader {
            root: folder.root.as_os_str().as_encoded_bytes().into(),
            credentials: os::credentials(),
            coverage: self.coverage,
            segments: self.sink.into_inner().unwrap_or_else(PoisonError::into_inner).writer.finish()?,
            top,
            caveats,
            columns,
        };
        for (slot, live) in header.live_columns().into_iter().enumerate() {
            header.segments[slot].take_if(|_| live == 0);
        }
        while header.segments.pop_if(|segment| segment.is_none()).is_some() {}
        let encoded = header.encode();
        // Where nothing has changed, a watcher need not start afresh.
        let is_as_before = |old: Previous| {
            old.catalog.id == xxh3_64(&encoded) && old.catalog.for_each_record(|_, _, _, _| ()).is_ok()
        };
        if !self.previous.is_some_and(is_as_before) {
            self.catalog.publish(&encoded)?;
        }
        Ok((header, self.files_read))
    }
}

/// Some of a wave's unread files, and what came of each.
type SignedBatch = (Range<usize>, Vec<io::Result<Option<SignedFile>>>);

fn show(progress: Option<&(dyn Fn(BuildProgress) + Sync)>, done: u64, total: u64) {
    progress.inspect(|show| show(BuildProgress { done, total: total.max(done) }));
}

/// False for a mount such as /proc, where a search has to read everything anyway.
fn may_index(directory: &Path) -> bool {
    os::timekeeping_at(directory).map_or(true, |timekeeping| timekeeping != os::Timekeeping::None)
}

/// The files that a build will come to.
fn count(surveyor: &mut Surveyor<'_>, parent: Option<&SurveyContext>, path: &Path, depth: usize) -> u64 {
    let Ok(survey) = surveyor.survey(parent, path) else { return 0 };
    let files = |entry: &SurveyedEntry| match (entry.fate, entry.kind) {
        (Fate::Kept, EntryKind::File) => 1,
        (Fate::Kept, EntryKind::Directory) if depth < MAX_DEPTH => {
            let path = path.join(os::path_from_bytes(&entry.name));
            if may_index(&path) { count(surveyor, Some(&survey.context), &path, depth + 1) } else { 0 }
        }
        _ => 0,
    };
    survey.entries.iter().map(files).sum()
}
