//! zstd, xz and lzma as codecs.

use std::io;

use liblzma::stream::{Action, Error, Status, Stream};
use zstd_safe::{DCtx, DParameter, InBuffer, OutBuffer};

use super::{Codec, CodecStep};
use crate::grep::packing::{Compression, Packing};
use crate::grep::unpack::window::{LARGEST_WINDOW, WindowGrant};

pub(super) fn zstd(_: usize) -> io::Result<Box<dyn Codec>> {
    let mut context = DCtx::try_create().ok_or(io::ErrorKind::OutOfMemory)?;
    // Its own limit would refuse a small frame that names a large window, and will not use it.
    let any_window = DParameter::WindowLogMax(if cfg!(target_pointer_width = "64") { 31 } else { 30 });
    context.set_parameter(any_window).map_err(zstd_error)?;
    Ok(Box::new(ZstdFrame { context, wanted: 1, may_hold_output: false }))
}

pub(super) fn xz(memory: usize) -> io::Result<Box<dyn Codec>> {
    Ok(Box::new(LzmaStream {
        stream: Stream::new_stream_decoder(memory as u64, 0)?,
        format: Compression::Xz,
    }))
}

pub(super) fn lzma(memory: usize) -> io::Result<Box<dyn Codec>> {
    Ok(Box::new(LzmaStream { stream: Stream::new_lzma_decoder(memory as u64)?, format: Compression::Lzma }))
}

/// A call that fails does not say what it wrote. So each is given one block or one header, and
/// nothing while the last block's text is still coming out.
struct ZstdFrame {
    context: DCtx<'static>,
    wanted: usize,
    may_hold_output: bool,
}

fn zstd_error(code: usize) -> io::Error {
    Packing::from(Compression::Zstd).damaged(zstd_safe::get_error_name(code).to_lowercase())
}

impl Codec for ZstdFrame {
    fn step(&mut self, input: &[u8], output: &mut [u8], _: &mut WindowGrant) -> CodecStep {
        /// The size that zstd asks for includes the header of the block after the next.
        const BLOCK_HEADER: usize = 3;

        let (mut read, mut written) = (0, 0);
        let has_ended = loop {
            let given = if self.may_hold_output { 0 } else { self.wanted.min(input.len() - read) };
            if written == output.len() || given == 0 && !self.may_hold_output {
                break Ok(false);
            }
            let (mut from, mut to) =
                (InBuffer::around(&input[read..][..given]), OutBuffer::around(&mut output[written..]));
            let wanted = match self.context.decompress_stream(&mut to, &mut from) {
                Ok(wanted) => wanted,
                Err(code) => break Err(zstd_error(code)),
            };
            (read, written) = (read + from.pos(), written + to.pos());
            self.wanted = if wanted > BLOCK_HEADER { wanted - BLOCK_HEADER } else { wanted };
            self.may_hold_output = written == output.len();
            if wanted == 0 {
                break Ok(true);
            }
        };
        CodecStep { read, written, has_ended }
    }
}

struct LzmaStream {
    stream: Stream,
    format: Compression,
}

impl LzmaStream {
    /// A later block may have a larger dictionary than the first. liblzma does not say how large.
    fn allow_more(&mut self, window: &mut WindowGrant) -> io::Result<()> {
        let mut limit = self.stream.memlimit() as usize;
        loop {
            limit =
                if limit < LARGEST_WINDOW { LARGEST_WINDOW.min(limit + limit / 4 + 1) } else { 2 * limit };
            if self.stream.set_memlimit(limit as u64).is_ok() || limit > usize::MAX / 4 {
                return window.raise_to(limit);
            }
        }
    }
}

impl Codec for LzmaStream {
    fn step(&mut self, input: &[u8], output: &mut [u8], window: &mut WindowGrant) -> CodecStep {
        let (before, packing) =
            ((self.stream.total_in(), self.stream.total_out()), Packing::from(self.format));
        let progress = |stream: &Stream| {
            ((stream.total_in() - before.0) as usize, (stream.total_out() - before.1) as usize)
        };
        let has_ended = loop {
            let (read, written) = progress(&self.stream);
            break match self.stream.process(&input[read..], &mut output[written..], Action::Run) {
                Ok(status) => Ok(status == Status::StreamEnd),
                Err(Error::MemLimit) => match self.allow_more(window) {
                    Ok(()) => continue,
                    Err(refusal) => Err(refusal),
                },
                Err(Error::Mem) => Err(io::ErrorKind::OutOfMemory.into()),
                Err(Error::Format) => Err(packing.lacking()),
                Err(Error::Options) => Err(packing.damaged("a header has options that are not known")),
                Err(_) => Err(packing.damaged("a block or its checksum is invalid")),
            };
        };
        let (read, written) = progress(&self.stream);
        CodecStep { read, written, has_ended }
    }
}
