//! lz4, whose crate reads its own input, and takes an input that stops between blocks for a whole one.

use std::io::{self, BufRead, Read};

use lz4_flex::frame::FrameDecoder;

use super::JoinedStreams;
use crate::grep::packing::{Compression, Packing, is_skippable_frame};
use crate::grep::unpack::window::little_endian;

const LZ4: Packing = Packing::Compressed(Compression::Lz4);

pub(super) struct Lz4Reader<'a> {
    /// Each frame gets a new decoder, so this is absent for a moment between two.
    decoder: Option<FrameDecoder<JoinedStreams<'a>>>,
    frame: Option<Lz4Frame>,
    /// What is left of the decoder's block.
    unread: usize,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Lz4Frame {
    Usual,
    /// Nothing marks its end but the end of the file or another frame.
    Legacy,
}

impl<'a> Lz4Reader<'a> {
    pub fn new(streams: JoinedStreams<'a>) -> Self {
        Lz4Reader { decoder: Some(FrameDecoder::new(streams)), frame: None, unread: 0 }
    }

    /// Decodes a block, and says whether there was one.
    fn next_block(&mut self) -> io::Result<bool> {
        while let Some(decoder) = &mut self.decoder {
            let streams = decoder.get_mut();
            if self.frame == Some(Lz4Frame::Legacy) && ends_legacy_frame(streams.input.peek(4)?) {
                self.frame = None;
            }
            let mut header_len = 0;
            if self.frame.is_none() {
                if streams.begin_next()?.is_none() {
                    break;
                }
                if is_skippable_frame(streams.input.buffered()) {
                    let length = streams.input.peek(8)?.get(4..8).map_or(0, little_endian);
                    streams.input.skip(8 + length)?.then_some(()).ok_or_else(|| LZ4.cut_short())?;
                    continue;
                }
                let is_legacy = streams.input.buffered()[0] == 0x02;
                if is_legacy && ends_legacy_frame(&streams.input.peek(8)?[4..]) {
                    streams.input.consume(4);
                    continue;
                }
                header_len = streams.input.peek(5)?.get(4).map_or(0, |&flags| header_len_of(flags));
                self.frame = Some(if is_legacy { Lz4Frame::Legacy } else { Lz4Frame::Usual });
                self.decoder = self.decoder.take().map(|decoder| FrameDecoder::new(decoder.into_inner()));
            }
            let Some(decoder) = &mut self.decoder else { break };
            // The decoder gives no bytes for an empty block, as it does for the mark at the frame's end.
            let next = decoder.get_mut().input.peek(header_len + 4)?.get(header_len..header_len + 4);
            let is_block = self.frame == Some(Lz4Frame::Usual) && next.is_some_and(|size| size != [0; 4]);
            self.unread = decoder.fill_buf().map_err(name_fault)?.len();
            if self.unread > 0 {
                return Ok(true);
            }
            self.frame = self.frame.filter(|_| is_block);
        }
        self.decoder = None;
        Ok(false)
    }
}

/// A frame's flags say whether its header has the size of the text, and the ID of a dictionary.
fn header_len_of(flags: u8) -> usize {
    7 + if flags & 0x08 != 0 { 8 } else { 0 } + if flags & 0x01 != 0 { 4 } else { 0 }
}

fn ends_legacy_frame(next: &[u8]) -> bool {
    next.is_empty() || Compression::Lz4.begins(next)
}

fn name_fault(cause: io::Error) -> io::Error {
    let is_decoders = cause.get_ref().is_some_and(|inner| inner.is::<lz4_flex::frame::Error>());
    if is_decoders { LZ4.damaged(cause) } else { cause }
}

impl Read for Lz4Reader<'_> {
    fn read(&mut self, into: &mut [u8]) -> io::Result<usize> {
        if self.unread == 0 && !self.next_block()? {
            return Ok(0);
        }
        let count = self.decoder.as_mut().map_or(Ok(0), |decoder| decoder.read(into))?;
        self.unread -= count;
        Ok(count)
    }
}

/// The decoder reads only within a frame, where the input must not end.
impl Read for JoinedStreams<'_> {
    fn read(&mut self, into: &mut [u8]) -> io::Result<usize> {
        let count = self.input.read(into)?;
        if count == 0 && !into.is_empty() { Err(LZ4.cut_short()) } else { Ok(count) }
    }
}
