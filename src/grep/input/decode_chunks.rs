//! Decodes a mapped file on all threads, where its encoding lets it be cut between characters.

use std::io::{self, Read};
use std::ops::ControlFlow;
use std::sync::{Mutex, PoisonError};

use super::charset::Charset;
use super::decode::Decoder;
use super::mmap::Mapping;
use crate::reduce::{ChunkTask, Chunking, Delivery, Scanned, Summary, stream};

/// Reads as UTF-8. It needs room for a few characters in every read, and shares out one that has
/// room for many chunks.
pub(super) struct ChunkDecoder<'a> {
    mapping: Mapping<'a>,
    /// The first byte that is not yet decoded, and the first whose page is still mapped.
    at: usize,
    unreleased: usize,
    charset: Charset,
    chunking: &'a Chunking,
    /// Takes the rest of the file on one thread, once no place was found to cut it.
    uncut: Option<Decoder>,
    has_ended: bool,
    /// What a chunk came to in the last read, which says how many will fit the next.
    usual_length: usize,
    spare: Mutex<Vec<Vec<u8>>>,
}

impl<'a> ChunkDecoder<'a> {
    /// The text begins at `start`, after the byte-order mark.
    pub fn new(mapping: Mapping<'a>, start: usize, charset: Charset, chunking: &'a Chunking) -> Self {
        let at = start + charset.second_mark(&mapping.bytes()[start..]);
        let (usual_length, spare) = (chunking.size, Mutex::default());
        ChunkDecoder {
            mapping,
            at,
            unreleased: 0,
            charset,
            chunking,
            uncut: None,
            has_ended: false,
            usual_length,
            spare,
        }
    }

    /// Cuts up to `count` chunks of about `size` bytes from the rest of the file.
    fn cut(&self, size: usize, count: usize) -> Vec<&[u8]> {
        let mut rest = &self.mapping.bytes()[self.at..];
        let chunks = std::iter::from_fn(|| {
            let end = self.charset.cut(rest, size).filter(|&end| end > 0)?;
            rest.split_off(..end)
        });
        chunks.take(count).collect()
    }

    /// Decodes one chunk, as large as is sure to fit, on this thread.
    fn decode_one(&self, into: &mut [u8]) -> Lengths {
        let size = (into.len().saturating_sub(max_decoded(Charset::CUT_REACH)) / MAX_GROWTH).max(1);
        match self.cut(size, 1)[..] {
            [chunk] if max_decoded(chunk.len()) <= into.len() => {
                let (encoded, decoded, _) = Decoder::new(self.charset).decode(chunk, into, true);
                Lengths { encoded, decoded }
            }
            _ => Lengths::identity(),
        }
    }

    /// Decodes chunks on all threads until more than `room` of `into` is filled.
    fn decode_many(&self, into: &mut [u8], room: usize) -> Lengths {
        let chunks = self.cut(self.chunking.size, 1 + room / self.usual_length);
        let task = DecodeChunks { decoder: self, chunks: &chunks, room };
        let mut filled = 0;
        let mut append = |(text, length): (Vec<u8>, usize)| {
            into[filled..][..length].copy_from_slice(&text[..length]);
            filled += length;
            self.spare.lock().unwrap_or_else(PoisonError::into_inner).push(text);
            Ok(ControlFlow::Continue(()))
        };
        let Ok(done) =
            stream(&task, chunks.len(), self.chunking, &mut (), Delivery::OnAnyThread(&mut append));
        done
    }
}

impl Read for ChunkDecoder<'_> {
    fn read(&mut self, into: &mut [u8]) -> io::Result<usize> {
        let mut written = 0;
        if self.uncut.is_none() {
            let longest = max_decoded(self.chunking.size.saturating_add(Charset::CUT_REACH));
            let done = match self.chunking.threads() > 1 && into.len() / 2 >= longest {
                true => self.decode_many(into, into.len() - longest),
                false => self.decode_one(into),
            };
            self.usual_length =
                (done.decoded.saturating_mul(self.chunking.size) / done.encoded.max(1)).max(1);
            (self.at, self.unreleased, written) = (self.at + done.encoded, self.at, done.decoded);
        }
        // The text has ended, or cannot be cut.
        if written == 0 && !self.has_ended {
            let decoder = self.uncut.get_or_insert_with(|| Decoder::new(self.charset));
            let read;
            (read, written, self.has_ended) = decoder.decode(&self.mapping.bytes()[self.at..], into, true);
            self.at += read;
        }
        self.mapping.check_intact().map(|()| written)
    }
}

/// The most bytes of UTF-8 that one byte can become.
const MAX_GROWTH: usize = 3;

/// A decoder wants room for a few characters more than it writes.
fn max_decoded(encoded: usize) -> usize {
    encoded.saturating_mul(MAX_GROWTH).saturating_add(16)
}

/// The length of some text before and after decoding.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Lengths {
    encoded: usize,
    decoded: usize,
}

impl Summary for Lengths {
    const NAME: Option<&'static str> = Some("decoded lengths");

    fn identity() -> Lengths {
        Lengths { encoded: 0, decoded: 0 }
    }

    fn compose(&self, next: &Lengths) -> Lengths {
        Lengths { encoded: self.encoded + next.encoded, decoded: self.decoded + next.decoded }
    }
}

struct DecodeChunks<'a> {
    decoder: &'a ChunkDecoder<'a>,
    chunks: &'a [&'a [u8]],
    /// Up to this much decoded text, any next chunk still fits.
    room: usize,
}

impl ChunkTask for DecodeChunks<'_> {
    type Summary = Lengths;
    type Scratch = ();
    /// A buffer, and how much of it is the chunk's text.
    type Findings = (Vec<u8>, usize);
    type Output = (Vec<u8>, usize);
    type Stop = std::convert::Infallible;

    const BYTES_AHEAD: usize = 2 << 20;

    fn with_scratch(&self, work: impl FnOnce(&mut ())) {
        work(&mut ());
    }

    fn scan(&self, (): &mut (), index: usize) -> Result<Scanned<Lengths, Self::Findings>, Self::Stop> {
        let ChunkDecoder { mapping, at, unreleased, charset, spare, .. } = self.decoder;
        if index == 0 {
            // The other threads decode meanwhile.
            mapping.release(&mapping.bytes()[*unreleased..*at]);
        }
        let (chunk, spare) = (self.chunks[index], spare.lock().unwrap_or_else(PoisonError::into_inner).pop());
        let needed = max_decoded(chunk.len());
        // Pages that are never written cost nothing.
        let mut text =
            spare.filter(|spare| spare.len() >= needed).unwrap_or_else(|| vec![0; needed + needed / 16]);
        let (_, decoded, _) = Decoder::new(*charset).decode(chunk, &mut text, true);
        let (summary, bytes) = (Lengths { encoded: chunk.len(), decoded }, text.len());
        Ok(Scanned { summary, findings: (text, decoded), bytes, is_sparse: false })
    }

    fn is_complete(&self, so_far: &Lengths) -> bool {
        so_far.decoded > self.room
    }

    fn finish(
        &self,
        (): &mut (),
        _: &Lengths,
        text: Self::Findings,
        _: &dyn Fn() -> bool,
    ) -> Result<(Self::Output, usize), Self::Stop> {
        let bytes = text.0.len();
        Ok((text, bytes))
    }
}

#[cfg(test)]
mod tests {
    use std::io::Write;

    use encoding_rs::{
        BIG5, EUC_JP, EUC_KR, GB18030, ISO_2022_JP, SHIFT_JIS, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252,
    };
    use fastrand::Rng;

    use super::*;
    use crate::grep::input::decode::DecodingReader;
    use crate::reduce::tests::check_laws;
    use crate::reduce::{CancelFlag, ThreadPool};
    use crate::testing::for_seeds;

    #[test]
    fn lengths_are_a_monoid() {
        check_laws(|rng| Lengths { encoded: rng.usize(..99), decoded: rng.usize(..99) });
    }

    /// Runs of ASCII in one byte or two, halves of surrogates, shifts, and any bytes at all.
    fn encoded(rng: &mut Rng) -> Vec<u8> {
        let parts: [&[u8]; 9] = [
            b"a\0",
            b"\0a",
            b"a ",
            b"\xD8\xD8",
            b"\xDC\xDC",
            b"\x81\x30",
            b"\x1B$B",
            b"\xB0\xA1",
            b"\xFF\xFE",
        ];
        let part = |rng: &mut Rng| match rng.usize(..2000) {
            0 => b"\xB0\xA1".repeat(4000),
            pick if pick < 500 => vec![rng.u8(..)],
            pick => parts[pick % parts.len()].repeat(if rng.u8(..8) == 0 { rng.usize(..60) } else { 1 }),
        };
        (0..rng.usize(1..3000)).flat_map(|_| part(rng)).chain([b'x']).collect()
    }

    fn read_all(mut reader: impl Read, rng: &mut Rng) -> Vec<u8> {
        let (mut text, mut into) = (Vec::new(), vec![0; 60_000]);
        loop {
            let room = if rng.u8(..8) == 0 { rng.usize(16..200) } else { rng.usize(16..into.len()) };
            match reader.read(&mut into[..room]).unwrap() {
                0 => return text,
                count => text.extend_from_slice(&into[..count]),
            }
        }
    }

    #[test]
    fn chunks_and_blocks_decode_as_the_plain_decoder_does() {
        let (pool, mut shared) = (ThreadPool::new(3), 0);
        for_seeds(400, |rng| {
            let all = [
                UTF_16LE,
                UTF_16BE,
                UTF_8,
                WINDOWS_1252,
                SHIFT_JIS,
                EUC_JP,
                EUC_KR,
                BIG5,
                GB18030,
                ISO_2022_JP,
            ];
            let (encoding, bytes) = (all[rng.usize(..all.len()).min(rng.usize(..all.len()))], encoded(rng));
            let (charset, expected) =
                (Charset::Standard(encoding), encoding.decode_with_bom_removal(&bytes).0);
            let (first, second) = bytes.split_at(rng.usize(..bytes.len()));
            let in_blocks = read_all(DecodingReader::new(first.chain(second), charset), rng);
            assert!(in_blocks == expected.as_bytes(), "{encoding:?}");

            let mut file = tempfile::tempfile().unwrap();
            file.write_all(&bytes).unwrap();
            let Some(mapping) = Mapping::new(&file, bytes.len() as u64) else { return };
            let chunking = Chunking::on_pool(rng.usize(1..200), &pool, &CancelFlag::default());
            let in_chunks = read_all(ChunkDecoder::new(mapping, 0, charset, &chunking), rng);
            assert!(in_chunks == expected.as_bytes(), "{encoding:?} by {}", chunking.size);
            shared += usize::from(chunking.take_record().iter().any(|ran| ran.joins > 0));
        });
        assert!(shared > 200, "{shared}");
    }
}
