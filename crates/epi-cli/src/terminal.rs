//! Results go to standard output; progress and warnings to standard error. A closed pipe is not an error.

use std::io::{IsTerminal, Write};
use std::sync::atomic::{AtomicU64, Ordering};

use epi_workflow::Progress;
use indicatif::{HumanDuration, ProgressBar, ProgressStyle};

/// Without a terminal, a line of progress is written this often.
const SECONDS_BETWEEN_LINES: u64 = 10;

pub(crate) fn print(text: &str) {
    let _ = std::io::stdout().write_all(text.as_bytes());
}

pub(crate) fn warn(text: &str) {
    let _ = writeln!(std::io::stderr(), "{text}");
}

/// Does some work, showing its progress and the time left. `expected` is the number of runs, if it is known at once.
pub(crate) fn with_progress<T>(expected: u64, work: impl FnOnce(&(dyn Fn(Progress) -> bool + Sync)) -> T) -> T {
    let style = ProgressStyle::with_template("{wide_bar} {human_pos}/{human_len} runs, about {eta} left");
    let bar = ProgressBar::new(expected).with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()));
    let (lines, is_terminal) = (AtomicU64::new(0), std::io::stderr().is_terminal());
    let done = work(&|progress| {
        if bar.length() < Some(progress.expected) {
            bar.set_length(progress.expected);
        }
        bar.set_position(progress.done);
        let line = bar.elapsed().as_secs() / SECONDS_BETWEEN_LINES;
        if !is_terminal && lines.swap(line, Ordering::Relaxed) < line {
            warn(&format!(
                "{} of {} runs, about {} left",
                progress.done,
                progress.expected.max(expected),
                HumanDuration(bar.eta())
            ));
        }
        true
    });
    bar.finish_and_clear();
    done
}
