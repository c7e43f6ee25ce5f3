//! Tasks on several threads, whose results come out as they would on one, in bounded memory.

use std::collections::VecDeque;

use crossbeam::channel::{self, Receiver, Sender};

use crate::{Error, Result};

/// Results travel between threads in parcels of this many.
const PARCEL: usize = 1024;
/// The parcels that a task may make before its turn.
const PARCELS_AHEAD: usize = 16;
/// The tasks that are handed out for each thread.
const TASKS_AHEAD: usize = 8;

/// Takes a result. It fails once nobody wants any more.
pub(crate) type Emit<'e, T> = &'e mut dyn FnMut(T) -> Result<()>;

/// Runs `work` for each task from 0 on up to `threads` threads. On the caller's, `take` gets the results in the order of the
/// tasks, and `done` the number of tasks that have ended.
pub(crate) fn stream<T: Send>(
    tasks: usize,
    threads: usize,
    work: &(dyn Fn(usize, Emit<'_, T>) -> Result<()> + Sync),
    take: Emit<'_, T>,
    done: &dyn Fn(usize),
) -> Result<()> {
    if threads.min(tasks) <= 1 || crate::trial::is_running() {
        return (0..tasks).try_for_each(|task| work(task, take).map(|()| done(task + 1)));
    }
    let serve = |(task, parcels): (usize, Sender<Result<Vec<T>>>)| {
        let mut parcel = Vec::new();
        let outcome = work(task, &mut |result| {
            parcel.push(result);
            if parcel.len() < PARCEL {
                Ok(())
            } else {
                parcels.send(Ok(std::mem::take(&mut parcel))).map_err(|_| Error::Stopped)
            }
        });
        let last = (!parcel.is_empty()).then_some(Ok(parcel)).into_iter().chain(outcome.err().map(Err));
        last.for_each(|parcel| _ = parcels.send(parcel));
    };
    std::thread::scope(|scope| {
        let (jobs, queue) = channel::unbounded();
        let start = |_: &usize| {
            let (queue, serve) = (queue.clone(), &serve);
            std::thread::Builder::new().spawn_scoped(scope, move || queue.iter().for_each(serve)).is_ok()
        };
        let workers = (0..threads.min(tasks)).take_while(start).count();
        let (mut waiting, mut next): (VecDeque<Receiver<Result<Vec<T>>>>, usize) = Default::default();
        let outcome = (0..tasks).try_for_each(|task| {
            while next < tasks && waiting.len() < TASKS_AHEAD * workers {
                let (parcels, results) = channel::bounded(PARCELS_AHEAD);
                _ = jobs.send((next, parcels));
                waiting.push_back(results);
                next += 1;
            }
            match waiting.pop_front() {
                Some(results) => {
                    results.iter().try_for_each(|parcel| parcel?.into_iter().try_for_each(&mut *take))?
                }
                None => work(task, take)?,
            }
            done(task + 1);
            Ok(())
        });
        // After a failure, what has not started never does.
        queue.try_iter().for_each(drop);
        outcome
    })
}
