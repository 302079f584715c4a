//! Renaming on a system where another program can hold a file for a moment.

use std::io::{self, ErrorKind};
use std::path::Path;
use std::time::Duration;
use std::{fs, thread};

/// The pauses double from this, so that they add up to about five seconds.
const FIRST_PAUSE: Duration = Duration::from_millis(10);
const MOST_PAUSES: u32 = 9;
/// Windows' `ERROR_SHARING_VIOLATION`, which has no kind of its own.
const SHARING_VIOLATION: i32 = 32;

/// Windows refuses while a virus scanner, an indexer or a spreadsheet has the file open, or any file in the folder.
pub(super) fn rename(from: impl AsRef<Path>, to: impl AsRef<Path>) -> io::Result<()> {
    if cfg!(windows) {
        patiently(|| fs::rename(&from, &to), thread::sleep)
    } else {
        fs::rename(from, to)
    }
}

fn is_held(error: &io::Error) -> bool {
    error.kind() == ErrorKind::PermissionDenied || error.raw_os_error() == Some(SHARING_VIOLATION)
}

fn patiently(mut attempt: impl FnMut() -> io::Result<()>, mut pause: impl FnMut(Duration)) -> io::Result<()> {
    for pauses in 0..MOST_PAUSES {
        match attempt() {
            Err(error) if is_held(&error) => pause(FIRST_PAUSE * 2_u32.pow(pauses)),
            outcome => return outcome,
        }
    }
    attempt().map_err(|error| {
        let cause = format!("{error}; close any program that has these files open");
        io::Error::new(error.kind(), cause)
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The outcome and the time spent waiting, when an error lasts for so many tries.
    fn outcome(kind: ErrorKind, mut failures: u32) -> (io::Result<()>, Duration) {
        let mut waited = Duration::ZERO;
        let attempt = || {
            failures = failures.wrapping_sub(1);
            if failures == u32::MAX { Ok(()) } else { Err(kind.into()) }
        };
        (patiently(attempt, |pause| waited += pause), waited)
    }

    #[test]
    fn only_a_held_file_is_waited_for_and_not_for_ever() {
        let (freed, waited) = outcome(ErrorKind::PermissionDenied, 3);
        assert!(freed.is_ok());
        assert_eq!(waited, Duration::from_millis(10 + 20 + 40));

        let (held, waited) = outcome(ErrorKind::PermissionDenied, 100);
        assert!(held.unwrap_err().to_string().contains("close any program"));
        assert!(waited < Duration::from_secs(6));

        let (missing, waited) = outcome(ErrorKind::NotFound, 1);
        assert!(missing.is_err() && waited.is_zero());
    }
}
