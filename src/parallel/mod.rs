//! Spreading work over the cores.

mod stream;

use std::sync::OnceLock;

use parking_lot::Mutex;

pub(crate) use self::stream::{Emit, stream};

/// The number of cores this process may use.
pub(crate) fn cores() -> usize {
    static CORES: OnceLock<usize> = OnceLock::new();
    *once(&CORES, || std::thread::available_parallelism().map_or(1, usize::from))
}

/// Fills a cell without holding it meanwhile: a forked child would wait for ever for a thread that it does not have. Threads
/// that come at the same time each `make` the value, and the first to finish wins.
#[inline]
pub(crate) fn once<T>(cell: &OnceLock<T>, make: impl FnOnce() -> T) -> &T {
    cell.get().unwrap_or_else(|| {
        let value = make();
        cell.get_or_init(|| value)
    })
}

/// The number of threads that a caller asks for: with 0, one a core.
pub(crate) fn threads(wanted: usize) -> usize {
    if wanted == 0 { cores() } else { wanted }
}

/// Applies `work` to each item on up to `threads` threads, the caller's among them, keeping the order.
pub(crate) fn map<T: Send, R: Send>(
    items: impl ExactSizeIterator<Item = T> + Send,
    threads: usize,
    work: impl Fn(T) -> R + Sync,
) -> Vec<R> {
    let threads = threads.min(items.len());
    if threads <= 1 || crate::trial::is_running() {
        return items.map(work).collect();
    }
    let queue = Mutex::new(items.enumerate());
    let drain = || -> Vec<(usize, R)> {
        std::iter::from_fn(|| queue.lock().next()).map(|(rank, item)| (rank, work(item))).collect()
    };
    let mut done = resume(crossbeam::scope(|scope| {
        // A thread that cannot be started only leaves more for the others.
        let helpers: Vec<_> = (1..threads).filter_map(|_| scope.builder().spawn(|_| drain()).ok()).collect();
        let mut done = drain();
        done.extend(helpers.into_iter().flat_map(|helper| resume(helper.join())));
        done
    }));
    done.sort_by_key(|(rank, _)| *rank);
    done.into_iter().map(|(_, result)| result).collect()
}

/// Passes another thread's panic on to this one.
pub(crate) fn resume<T>(result: std::thread::Result<T>) -> T {
    result.unwrap_or_else(|panic| std::panic::resume_unwind(panic))
}
