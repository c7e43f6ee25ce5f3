//! Input that tells when it is about to wait.

use std::io::{self, Cursor, ErrorKind, Read};
use std::time::Duration;

use crossbeam::channel::{self, Receiver, RecvTimeoutError};

const BLOCK: usize = 64 << 10;
/// A fast feed piles up this many blocks during a sync, and they share the next one.
const BACKLOG: usize = 64;

/// Reads on a thread of its own. `tick` is called with `false` as each block is taken, and with `true` once a
/// `period` for as long as there is none.
pub(super) struct Arrivals<T> {
    blocks: Receiver<io::Result<Vec<u8>>>,
    current: Cursor<Vec<u8>>,
    period: Duration,
    tick: T,
}

impl<T: FnMut(bool) -> io::Result<()>> Arrivals<T> {
    /// The thread is never joined, since its input may never end. It goes after the next read.
    pub fn new(mut input: impl Read + Send + 'static, period: Duration, tick: T) -> io::Result<Self> {
        let (arrived, blocks) = channel::bounded(BACKLOG);
        std::thread::Builder::new().spawn(move || {
            let mut buffer = vec![0; BLOCK];
            loop {
                let block = match input.read(&mut buffer) {
                    Ok(0) => return,
                    Err(error) if error.kind() == ErrorKind::Interrupted => continue,
                    bytes => bytes.map(|bytes| buffer[..bytes].to_vec()),
                };
                let has_failed = block.is_err();
                if arrived.send(block).is_err() || has_failed {
                    return;
                }
            }
        })?;
        Ok(Arrivals { blocks, current: Cursor::default(), period, tick })
    }
}

impl<T: FnMut(bool) -> io::Result<()>> Read for Arrivals<T> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while self.current.position() == self.current.get_ref().len() as u64 {
            if self.blocks.is_empty() {
                (self.tick)(true)?;
            }
            match self.blocks.recv_timeout(self.period) {
                Ok(block) => self.current = (self.tick)(false).and(block).map(Cursor::new)?,
                Err(RecvTimeoutError::Timeout) => {}
                Err(RecvTimeoutError::Disconnected) => return Ok(0),
            }
        }
        self.current.read(buffer)
    }
}
