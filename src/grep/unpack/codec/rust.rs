//! gzip, deflate, bzip2 and brotli as codecs.

use std::io;

use brotli_decompressor::{BrotliDecompressStream, BrotliResult, BrotliState, StandardAlloc};
use zlib_rs::{Inflate, InflateFlush};

use super::{Codec, CodecStep};
use crate::grep::packing::{Compression, Packing};
use crate::grep::unpack::window::WindowGrant;

/// The base-2 logarithm of deflate's window. zlib takes 16 more to mean a gzip header.
const WINDOW_BITS: u8 = 15;

pub(super) fn gzip(_: usize) -> io::Result<Box<dyn Codec>> {
    Ok(Box::new(Inflater(Inflate::new(true, WINDOW_BITS + 16), Compression::Gzip)))
}

pub(super) fn deflate(_: usize) -> io::Result<Box<dyn Codec>> {
    Ok(Box::new(Inflater(Inflate::new(false, WINDOW_BITS), Compression::Deflate)))
}

pub(super) fn bzip2(_: usize) -> io::Result<Box<dyn Codec>> {
    Ok(Box::new(bzip2::Decompress::new(false)))
}

/// Strict, since a larger window than the standard's could be a gigabyte.
pub(super) fn brotli(_: usize) -> io::Result<Box<dyn Codec>> {
    let allocator = StandardAlloc::default;
    Ok(Box::new(BrotliState::new_strict(allocator(), allocator(), allocator())))
}

struct Inflater(Inflate, Compression);

impl Codec for Inflater {
    fn step(&mut self, input: &[u8], output: &mut [u8], _: &mut WindowGrant) -> CodecStep {
        let Inflater(stream, format) = self;
        let before = (stream.total_in(), stream.total_out());
        let status = stream.decompress(input, output, InflateFlush::NoFlush);
        CodecStep {
            read: (stream.total_in() - before.0) as usize,
            written: (stream.total_out() - before.1) as usize,
            has_ended: status.map(|status| status == zlib_rs::Status::StreamEnd).map_err(|error| {
                Packing::from(*format).damaged(stream.error_message().unwrap_or(error.as_str()))
            }),
        }
    }
}

impl Codec for bzip2::Decompress {
    fn step(&mut self, input: &[u8], output: &mut [u8], _: &mut WindowGrant) -> CodecStep {
        let before = (self.total_in(), self.total_out());
        let has_ended = match self.decompress(input, output) {
            Ok(bzip2::Status::MemNeeded) => Err(io::ErrorKind::OutOfMemory.into()),
            Ok(status) => Ok(status == bzip2::Status::StreamEnd),
            Err(_) => Err(Packing::from(Compression::Bzip2).damaged("a block is invalid")),
        };
        let (read, written) = (self.total_in() - before.0, self.total_out() - before.1);
        CodecStep { read: read as usize, written: written as usize, has_ended }
    }
}

impl Codec for BrotliState<StandardAlloc, StandardAlloc, StandardAlloc> {
    fn step(&mut self, input: &[u8], output: &mut [u8], _: &mut WindowGrant) -> CodecStep {
        let (mut unread, mut read, mut room, mut written) = (input.len(), 0, output.len(), 0);
        let result = BrotliDecompressStream(
            &mut unread,
            &mut read,
            input,
            &mut room,
            &mut written,
            output,
            &mut 0,
            self,
        );
        let has_ended = match result {
            BrotliResult::ResultFailure => {
                Err(Packing::from(Compression::Brotli).damaged("a block is invalid"))
            }
            _ => Ok(matches!(result, BrotliResult::ResultSuccess)),
        };
        CodecStep { read: read.min(input.len()), written, has_ended }
    }
}
