//! The way of one file: see whether it matches, read it whole, edit it, and report.

use std::fs::File;
use std::io::{self, Seek, Write};
use std::path::Path;
use std::sync::PoisonError;

use memchr::memchr;

use super::Rewrite;
use super::diff::PatchWriter;
use super::edits::{EditCounts, EditFinder, EditSink};
use super::recode;
use super::refusal::RewriteRefusal;
use super::review::{Digest, Review};
use super::write::{FileWriter, Original, commit};
use crate::grep::files::Actor;
use crate::grep::matcher::query::LineEnding;
use crate::grep::{
    BinaryMode, Charset, Contents, Decoding, GrepError, Input, InputOutcome, InputSource, Searcher, Stats,
    decode_whole,
};
use crate::span::Span;

pub(super) struct FileRewriter<'a> {
    rewrite: &'a Rewrite<'a>,
    first_pass: Searcher<'a>,
    reporter: Option<Searcher<'a>>,
    finder: EditFinder<'a>,
}

/// What each pass over one file's matches starts from.
#[derive(Clone, Copy)]
struct FilePass<'a> {
    bytes: &'a [u8],
    limit: u64,
    /// The file's path as the search found it.
    found_as: &'a Path,
    review: Option<(&'a dyn Review, Digest)>,
}

impl Actor for FileRewriter<'_> {
    fn act(&mut self, input: Input<'_>, output: &mut (dyn Write + Send)) -> Result<InputOutcome, GrepError> {
        let Input { path, origin, max_count, .. } = input;
        let (mut file, is_on_disk) = match input.source {
            InputSource::File(file) if file.metadata().is_ok_and(|metadata| metadata.is_file()) => {
                (file, false)
            }
            InputSource::DiskFile(file) => (file, true),
            _ => return Err(RewriteRefusal::NotRegular.into()),
        };
        let source = |file| if is_on_disk { InputSource::DiskFile(file) } else { InputSource::File(file) };
        // Most files have no match, and an ordinary search is the fastest way to learn that.
        let mut outcome = self
            .first_pass
            .search(Input { path, origin, source: source(file), max_count }, &mut io::sink())?;
        if outcome.matched {
            let path = path.canonicalize().map_err(RewriteRefusal::Failed)?;
            if !self.rewrite.visited.lock().unwrap_or_else(PoisonError::into_inner).insert(path.clone()) {
                return Ok(InputOutcome::default());
            }
            outcome.stats = self.rewrite_file(&path, input.path, file, max_count, output)?;
        }
        let Some(reporter) = &mut self.reporter else { return Ok(outcome) };
        // The handle still leads to the old text.
        file.rewind().map_err(GrepError::Read)?;
        reporter.search(Input { path, origin, source: source(file), max_count }, output)
    }
}

impl<'a> FileRewriter<'a> {
    pub fn new(rewrite: &'a Rewrite<'a>) -> Self {
        let searcher = |format| Searcher::new(rewrite.matcher, format, rewrite.search);
        let reporter = rewrite.report.as_ref().map(|report| searcher(report));
        FileRewriter {
            rewrite,
            first_pass: searcher(&rewrite.silent),
            reporter,
            finder: EditFinder::new(rewrite),
        }
    }

    fn pass<'p>(
        &self,
        contents: &'p Contents<'_>,
        limit: u64,
        found_as: &'p Path,
    ) -> Result<FilePass<'p>, GrepError>
    where
        'a: 'p,
    {
        let (bytes, review) = (contents.bytes(), self.rewrite.review);
        let digest = review.map(|_| Digest::of(bytes, &self.rewrite.search.cancel)).transpose()?;
        Ok(FilePass { bytes, limit, found_as, review: review.zip(digest) })
    }

    fn rewrite_file(
        &mut self,
        path: &Path,
        found_as: &Path,
        file: &File,
        max_count: Option<u64>,
        output: &mut dyn Write,
    ) -> Result<Stats, GrepError> {
        let Rewrite { writes, search, print, .. } = *self.rewrite;
        let metadata = &file.metadata().map_err(RewriteRefusal::Failed)?;
        let read = || Contents::new(file, metadata.len(), !search.no_mmap).map_err(RewriteRefusal::Failed);
        let limit = search.max_count.into_iter().chain(max_count).min().unwrap_or(u64::MAX);

        let mut count = EditCounts::default();
        let patch_name = self.rewrite.patch_base.as_ref().map(|base| base.name_of(path)).transpose()?;
        if writes {
            let contents = read()?;
            let original = Original { path, file, metadata, contents: &contents };
            let mut writer = FileWriter::new(&original);
            let pass = self.pass(&contents, limit, found_as)?;
            count = self.edit(pass, output, &mut |old, new| Ok(writer.edit(old, new)?))?;
            let draft = writer.finish()?;
            drop(contents);
            draft.map_or(Ok(()), |draft| commit(draft, path, file, metadata))?;
        } else if patch_name.is_none() {
            // Only a review sees the edits. It learns of a refusal as a write would.
            let contents = &read()?;
            count = self.edit(self.pass(contents, limit, found_as)?, output, &mut |_, _| Ok(()))?;
            contents.check_intact().map_err(RewriteRefusal::Failed)?;
            if count.edits > 0 {
                Original { path, file, metadata, contents }.check_replaceable()?;
            }
        }
        if let Some(name) = patch_name {
            // The handle still leads to the old text.
            let contents = &read()?;
            let mut sink = io::sink();
            let mut diff =
                PatchWriter::new(name, contents, search, print, if print.quiet { &mut sink } else { output });
            count = self.edit(self.pass(contents, limit, found_as)?, &mut io::sink(), &mut |old, new| {
                diff.edit(old, new)
            })?;
            diff.finish()?;
        }

        let mut changed = self.rewrite.changed.lock().unwrap_or_else(PoisonError::into_inner);
        changed.matches += count.edits;
        changed.files += u64::from(count.edits > 0);
        Ok(Stats {
            matches: count.edits,
            matched_lines: count.selected,
            searches_with_match: 1,
            searches: 1,
            bytes_searched: metadata.len(),
            ..Stats::default()
        })
    }

    /// Gives `sink` the edits of a file's bytes, or else refuses the file before any.
    fn edit(
        &mut self,
        pass: FilePass<'_>,
        output: &mut dyn Write,
        sink: EditSink<'_>,
    ) -> Result<EditCounts, GrepError> {
        let (search, bytes) = (self.rewrite.search, pass.bytes);
        let allows_nul = search.binary == BinaryMode::Text || search.line_ending == LineEnding::Nul;
        let check_text =
            |text| if allows_nul || memchr(0, text).is_none() { Ok(()) } else { Err(RewriteRefusal::Binary) };
        let Decoding { mark, charset } = Decoding::sniff(bytes, search.encoding);
        let Some(charset) = charset else {
            check_text(&bytes[mark..])?;
            let mut shifted = |old: Span, new: &[u8]| sink(Span::new(mark + old.start, mark + old.end), new);
            return self.edit_text(pass, &bytes[mark..], output, &mut shifted);
        };

        let Charset::Standard(encoding) = charset else { return Err(RewriteRefusal::Utf32.into()) };
        let (decoded, second_mark) =
            decode_whole(&bytes[mark..], encoding).map_err(RewriteRefusal::Failed)?;
        let text = str::from_utf8(&decoded).map_err(|_| RewriteRefusal::Malformed(encoding))?;
        check_text(text.as_bytes())?;
        let mut recode = |output: &mut dyn Write, sink: EditSink<'_>| {
            let mut recoder = recode::recoder(encoding, text, bytes, mark + second_mark);
            let counts = self.edit_text(pass, text.as_bytes(), output, &mut |old, new| {
                let new = str::from_utf8(new).map_err(|_| RewriteRefusal::Unencodable(encoding))?;
                recoder.edit(old, new, sink)
            })?;
            recoder.finish(sink).map(|()| counts)
        };
        // A dry run, so that no part of a patch is printed for a file that is then refused.
        recode(&mut io::sink(), &mut |_, _| Ok(()))?;
        recode(output, sink)
    }

    /// Gives `sink` the edits of a file's decoded text. `output` is for the review.
    fn edit_text(
        &mut self,
        pass: FilePass<'_>,
        text: &[u8],
        output: &mut dyn Write,
        sink: EditSink<'_>,
    ) -> Result<EditCounts, GrepError> {
        let begun = pass.review.map(|(review, digest)| review.begin(pass.found_as, digest));
        let mut review = begun.map(|review| review.ok_or(RewriteRefusal::NotAsShown)).transpose()?;
        let counts = self.finder.find(text, pass.limit, &mut |old, new| {
            let is_approved = review.as_mut().map_or(Ok(true), |it| it.approves(text, old, new, output))?;
            let is_edit = is_approved && text[old.range()] != *new;
            if is_edit {
                sink(old, new)?;
            }
            Ok(is_edit)
        })?;
        review.map_or(Ok(()), |mut review| review.finish(output)).map(|()| counts)
    }
}
