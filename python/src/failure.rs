//! The library's errors and panics, as Python's exceptions.

use std::panic::{AssertUnwindSafe, catch_unwind};

use jaywalk::Error;
use pyo3::exceptions::PyOSError;
use pyo3::{PyErr, PyResult, import_exception};

import_exception!(jaywalk._errors, DamagedError);
import_exception!(jaywalk._errors, DuplicateNameError);
import_exception!(jaywalk._errors, InternalError);
import_exception!(jaywalk._errors, InvalidError);
import_exception!(jaywalk._errors, LockedError);
import_exception!(jaywalk._errors, StoppedError);
import_exception!(jaywalk._errors, StoreError);
import_exception!(jaywalk._errors, UnknownCurveError);

/// The command's flags that messages name, and the keywords that stand for them.
const KEYWORDS: [(&str, &str); 15] = [
    ("--columns", "`columns`"),
    ("--decimal", "`decimal`"),
    ("--encoding", "`encoding`"),
    ("--geographic", "geographic=True"),
    ("--id-column", "`id_column`"),
    ("--keep-invisible", "keep_invisible=True"),
    ("--order", "`order`"),
    ("--planar", "geographic=False"),
    ("--prefix", "`prefix`"),
    ("--replace", "replace=True"),
    ("--separator", "`separator`"),
    ("--skip-bad", "skip_bad=True"),
    ("--time-column", "`time_column`"),
    ("--time-format", "`time_format`"),
    ("--values", "`values`"),
];

pub enum Failure {
    Error(Error),
    Panic(String),
}

/// Runs the library's code. PyO3 would turn a panic into something that `except Exception` does not catch.
pub fn guard<T>(work: impl FnOnce() -> jaywalk::Result<T>) -> Result<T, Failure> {
    match catch_unwind(AssertUnwindSafe(work)) {
        Ok(outcome) => outcome.map_err(Failure::Error),
        Err(panic) => {
            let text =
                panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref::<&str>().copied());
            Err(Failure::Panic(text.unwrap_or("a panic").to_owned()))
        }
    }
}

pub fn invalid<T>(message: impl Into<String>) -> PyResult<T> {
    Err(InvalidError::new_err(message.into()))
}

pub fn count(what: &str, value: i64) -> PyResult<usize> {
    usize::try_from(value).or_else(|_| invalid(format!("invalid {what}: {value} must not be negative")))
}

/// A message for someone who has keywords, not flags.
pub fn reworded(message: &str) -> String {
    let word = |word: &str| {
        let (start, end) = (
            word.len() - word.trim_start_matches(['(', '`']).len(),
            word.trim_end_matches([')', '`', ',', ';', ':', '.']).len(),
        );
        match KEYWORDS.iter().find(|(flag, _)| word.get(start..end) == Some(flag)) {
            Some((flag, keyword)) if word.contains('`') => word.replace(flag, keyword.trim_matches('`')),
            Some((flag, keyword)) => word.replace(flag, keyword),
            None => word.to_owned(),
        }
    };
    Vec::from_iter(message.split(' ').map(word)).join(" ")
}

impl From<Failure> for PyErr {
    fn from(failure: Failure) -> PyErr {
        let error = match failure {
            Failure::Error(error) => error,
            Failure::Panic(text) => {
                return InternalError::new_err(format!("a fault in jaywalk itself: {text}"));
            }
        };
        let message = reworded(&error.to_string());
        match error {
            Error::UnknownCurve { .. } => UnknownCurveError::new_err(message),
            Error::DuplicateName { .. } => DuplicateNameError::new_err(message),
            Error::MissingIndex { name, index, .. } => {
                InvalidError::new_err(format!("curve {name:?} has no {index}; build them with `Store.index`"))
            }
            Error::WrongSpace { expected, found, .. }
                if [expected, found].contains(&jaywalk::Space::Geographic) =>
            {
                InvalidError::new_err(format!("{message}; see `geographic`, or a frame's CRS"))
            }
            Error::Stopped => StoppedError::new_err(message),
            Error::Locked { .. } => LockedError::new_err(message),
            Error::Damaged { .. } => DamagedError::new_err(message),
            // With a number, Python chooses the subclass: `FileNotFoundError`, `PermissionError`.
            Error::Io { path, cause, .. }
                if cfg!(unix)
                    && let Some(number) = cause.raw_os_error() =>
            {
                let text = cause.to_string().replace(&format!(" (os error {number})"), "");
                PyOSError::new_err((number, text, path.into_os_string()))
            }
            Error::Io { .. } | Error::NotAStore { .. } | Error::NewerFormat { .. } | Error::ReadOnly => {
                StoreError::new_err(message)
            }
            _ => InvalidError::new_err(message),
        }
    }
}
