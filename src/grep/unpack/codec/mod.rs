//! Decompression in this process, of all the streams in a joined file.
//!
//! `rust` and `lz4` adapt the crates of the feature `decoders`, and `c` those of `c-decoders`.

#[cfg(feature = "c-decoders")]
mod c;
#[cfg(feature = "decoders")]
mod lz4;
#[cfg(feature = "decoders")]
mod rust;

use std::io::{self, Read};

use super::lookahead::Lookahead;
use super::window::{WindowGrant, window_size};
use crate::grep::packing::{Compression, Packing};

pub(super) type Decompressed<'a> = Box<dyn Read + Send + 'a>;

/// The decoder of one stream.
trait Codec: Send {
    /// Goes as far as `input` and `output` allow. Only output that is pending lets it stop
    /// before either ends.
    fn step(&mut self, input: &[u8], output: &mut [u8], window: &mut WindowGrant) -> CodecStep;
}

struct CodecStep {
    read: usize,
    written: usize,
    /// Whether the stream has ended. What was written before an error is good.
    has_ended: io::Result<bool>,
}

/// Makes a codec, given the memory that its stream's header asks for.
type NewCodec = fn(usize) -> io::Result<Box<dyn Codec>>;

fn codec_for(format: Compression) -> Option<NewCodec> {
    match format {
        #[cfg(feature = "decoders")]
        Compression::Gzip => Some(rust::gzip),
        #[cfg(feature = "decoders")]
        Compression::Deflate => Some(rust::deflate),
        #[cfg(feature = "decoders")]
        Compression::Bzip2 => Some(rust::bzip2),
        #[cfg(feature = "decoders")]
        Compression::Brotli => Some(rust::brotli),
        #[cfg(feature = "c-decoders")]
        Compression::Zstd => Some(c::zstd),
        #[cfg(feature = "c-decoders")]
        Compression::Xz => Some(c::xz),
        #[cfg(feature = "c-decoders")]
        Compression::Lzma => Some(c::lzma),
        _ => None,
    }
}

pub(super) fn is_built_in(format: Compression) -> bool {
    codec_for(format).is_some() || cfg!(feature = "decoders") && format == Compression::Lz4
}

/// The format must be built in. The reader must not be used after an error.
pub(super) fn decompressed(
    format: Compression,
    input: Lookahead<'_>,
    window: WindowGrant,
) -> Decompressed<'_> {
    let streams = JoinedStreams { format, input, window, has_begun: false };
    #[cfg(feature = "decoders")]
    if format == Compression::Lz4 {
        return Box::new(lz4::Lz4Reader::new(streams));
    }
    Box::new(CodecReader { streams, codec: None, failure: None })
}

/// A file's streams, one after another.
struct JoinedStreams<'a> {
    format: Compression,
    input: Lookahead<'a>,
    window: WindowGrant,
    has_begun: bool,
}

impl JoinedStreams<'_> {
    /// Moves to the start of the next stream, and gets the memory that it needs. Gives how much that is.
    fn begin_next(&mut self) -> io::Result<Option<usize>> {
        /// Enough for the longest signature.
        const SIGNATURE: usize = 10;

        let (format, packing, input) = (self.format, Packing::from(self.format), &mut self.input);
        let has_signature = format.has_signature();
        let is_first = !std::mem::replace(&mut self.has_begun, true);
        if !is_first {
            if format == Compression::Deflate {
                input.skip(u64::MAX)?;
            }
            // Tapes and xz pad a stream with zeros.
            while has_signature && input.peek(1)?.first() == Some(&0) {
                input.consume(input.buffered().iter().take_while(|&&byte| byte == 0).count());
            }
            if input.peek(1)?.is_empty() {
                return Ok(None);
            }
        }
        if has_signature
            && !format.begins(input.peek_until(|start| format.begins(start) || start.len() >= SIGNATURE))
        {
            input.check()?;
            return Err(match input.buffered() {
                start if !start.is_empty() && Packing::may_prove_compressed(start) => packing.cut_short(),
                _ if is_first => packing.lacking(),
                _ => packing.damaged("something else follows it"),
            });
        }
        let start = input.peek_until(|start| window_size(format, start).is_some());
        let size = window_size(format, start).unwrap_or(0);
        self.window.raise_to(size).map(|()| Some(size))
    }
}

struct CodecReader<'a> {
    streams: JoinedStreams<'a>,
    /// `None` between streams.
    codec: Option<Box<dyn Codec>>,
    /// Waits until the text before it has been taken.
    failure: Option<io::Error>,
}

impl Read for CodecReader<'_> {
    fn read(&mut self, into: &mut [u8]) -> io::Result<usize> {
        let format = self.streams.format;
        while !into.is_empty() {
            self.failure.take().map_or(Ok(()), Err)?;
            let Some(codec) = &mut self.codec else {
                let Some(size) = self.streams.begin_next()? else { break };
                self.codec = Some(codec_for(format).ok_or(io::ErrorKind::Unsupported)?(size)?);
                continue;
            };
            let JoinedStreams { input, window, .. } = &mut self.streams;
            let CodecStep { read, written, has_ended } = codec.step(input.buffered(), into, window);
            input.consume(read);
            match has_ended {
                Err(cause) => self.failure = Some(cause),
                Ok(true) => self.codec = None,
                Ok(false) if read > 0 || written > 0 => {}
                Ok(false) if !input.buffered().is_empty() => {
                    return Err(Packing::from(format).damaged("the decoder cannot go on"));
                }
                Ok(false) if input.peek(1)?.is_empty() => return Err(Packing::from(format).cut_short()),
                Ok(false) => {}
            }
            if written > 0 {
                return Ok(written);
            }
        }
        Ok(0)
    }
}
