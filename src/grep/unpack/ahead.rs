//! Decoding on other threads, ahead of the search.
//!
//! A text comes as one or more pieces. A thread takes a piece and sends its text down a channel of
//! its own, a block at a time. The reader empties those channels in the order of the pieces.

use std::io::{self, Read};
use std::sync::mpsc::{self, Receiver, SyncSender};
use std::sync::{Arc, Mutex, PoisonError};
use std::thread::{self, Scope};

use super::codec::Decompressed;
use crate::reduce::Reservation;

/// Bytes handed over at once. More wake the reader less often; fewer stay in the cache.
pub(super) const BLOCK_SIZE: usize = 256 << 10;

/// One that is not full is its piece's last.
#[derive(Default)]
struct DecodedBlock {
    buffer: Vec<u8>,
    length: usize,
    /// What came after its text.
    failure: Option<io::Error>,
}

type DecodedParts<'a> = Box<dyn Iterator<Item = Decompressed<'a>> + Send + 'a>;

/// Buffers that the reader has done with.
type Spares = Arc<Mutex<Vec<Vec<u8>>>>;

/// The threads that are waiting for their pieces.
pub(super) struct DecodingThreads<'s> {
    work: Vec<SyncSender<Arc<PieceQueue<'s>>>>,
}

impl<'s> DecodingThreads<'s> {
    /// Starts a thread for each item, or gives `None` if the system allows none.
    pub fn start(
        scope: &'s Scope<'s, '_>,
        reservations: impl Iterator<Item = Option<Reservation<'s>>>,
    ) -> Option<Self> {
        let start = |reservation| {
            let (sender, receiver) = mpsc::sync_channel::<Arc<PieceQueue<'s>>>(1);
            let work = move || {
                let _held = reservation;
                receiver.recv().map(|queue| queue.work())
            };
            thread::Builder::new().spawn_scoped(scope, work).ok().map(|_| sender)
        };
        let work: Vec<_> = reservations.map_while(start).collect();
        (!work.is_empty()).then_some(DecodingThreads { work })
    }

    /// At most one piece more than there are threads is under way, each with `blocks` waiting to be read.
    pub fn decode(self, pieces: DecodedParts<'s>, blocks: usize) -> AheadReader {
        let (order, channels) = mpsc::sync_channel(self.work.len());
        let spares = Spares::default();
        let queue =
            Arc::new(PieceQueue { pieces: Mutex::new(pieces), order, blocks, spares: spares.clone() });
        self.work.iter().for_each(|thread| _ = thread.send(Arc::clone(&queue)));
        AheadReader { channels, current: None, block: DecodedBlock::default(), taken: 0, spares }
    }
}

struct PieceQueue<'a> {
    pieces: Mutex<DecodedParts<'a>>,
    order: SyncSender<Receiver<DecodedBlock>>,
    blocks: usize,
    spares: Spares,
}

impl PieceQueue<'_> {
    /// Returns when no piece is left, one has failed, or the reader has gone.
    fn work(&self) -> Option<()> {
        loop {
            let (sender, receiver) = mpsc::sync_channel(self.blocks);
            let mut pieces = self.pieces.lock().ok()?;
            let mut piece = pieces.next()?;
            self.order.send(receiver).ok()?;
            drop(pieces);
            let mut is_last = false;
            while !is_last {
                let spare = self.spares.lock().ok()?.pop();
                let block = DecodedBlock::read(&mut piece, spare.unwrap_or_else(|| vec![0; BLOCK_SIZE]));
                let has_failed = block.failure.is_some();
                is_last = block.length < BLOCK_SIZE;
                sender.send(block).ok().filter(|()| !has_failed)?;
            }
        }
    }
}

impl DecodedBlock {
    fn read(piece: &mut dyn Read, mut buffer: Vec<u8>) -> DecodedBlock {
        let mut length = 0;
        let failure = loop {
            match piece.read(&mut buffer[length..]) {
                Ok(count) if count > 0 && length + count < BLOCK_SIZE => length += count,
                last => break last.map(|count| length += count).err(),
            }
        };
        DecodedBlock { buffer, length, failure }
    }
}

/// The text of all the pieces. Dropping it stops the threads within a block.
pub(super) struct AheadReader {
    channels: Receiver<Receiver<DecodedBlock>>,
    /// `None` between pieces.
    current: Option<Receiver<DecodedBlock>>,
    block: DecodedBlock,
    taken: usize,
    spares: Spares,
}

impl AheadReader {
    /// Says whether there was another block.
    fn next_block(&mut self, may_wait: bool) -> io::Result<bool> {
        fn receive<T>(channel: &Receiver<T>, may_wait: bool) -> Option<T> {
            if may_wait { channel.recv().ok() } else { channel.try_recv().ok() }
        }
        if self.block.failure.is_some() {
            return self.block.failure.take_if(|_| may_wait).map_or(Ok(false), Err);
        }
        self.current = self.current.take().or_else(|| receive(&self.channels, may_wait));
        let Some(channel) = &self.current else { return Ok(false) };
        let Some(block) = receive(channel, may_wait) else {
            return if may_wait { Err(io::Error::other("a decoding thread has stopped")) } else { Ok(false) };
        };
        self.current.take_if(|_| block.length < BLOCK_SIZE);
        let spent = std::mem::replace(&mut self.block, block).buffer;
        self.spares
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .extend(Some(spent).filter(|it| !it.is_empty()));
        self.taken = 0;
        Ok(true)
    }
}

impl Read for AheadReader {
    /// Takes all that is ready, so that a search which falls behind gets enough text to share out.
    fn read(&mut self, into: &mut [u8]) -> io::Result<usize> {
        let mut filled = 0;
        while filled < into.len() && (self.taken < self.block.length || self.next_block(filled == 0)?) {
            let count = (&self.block.buffer[self.taken..self.block.length]).read(&mut into[filled..])?;
            (self.taken, filled) = (self.taken + count, filled + count);
        }
        Ok(filled)
    }
}
