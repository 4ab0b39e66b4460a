//! Progress bars on standard error, for work that turns out to be long.

use std::sync::LazyLock;
use std::time::Duration;

use indicatif::{MultiProgress, ProgressBar, ProgressStyle};

/// Quick work shows nothing.
const QUIET_PERIOD: Duration = Duration::from_secs(1);

static BARS: LazyLock<MultiProgress> = LazyLock::new(MultiProgress::new);

/// Counts steps from any thread. The bar shows only on a terminal, and clears when dropped.
pub struct Progress {
    bar: ProgressBar,
    shown: std::sync::Once,
}

impl Progress {
    pub fn new(label: impl Into<String>, steps: u64) -> Self {
        let style = ProgressStyle::with_template("{msg} [{bar:30}] {percent}% {elapsed}")
            .expect("the template is valid")
            .progress_chars("=> ");
        let bar = ProgressBar::hidden().with_style(style).with_message(label.into());
        bar.set_length(steps);
        Self { bar, shown: std::sync::Once::new() }
    }

    pub fn advance(&self, steps: u64) {
        self.bar.inc(steps);
        if self.bar.elapsed() > QUIET_PERIOD {
            self.shown.call_once(|| drop(BARS.add(self.bar.clone())));
        }
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        self.bar.finish_and_clear();
    }
}
