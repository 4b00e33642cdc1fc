//! The line on a terminal that shows a long search at work.

use std::io::IsTerminal;
use std::time::Duration;

use conclia::Progress;
use indicatif::{ProgressBar, ProgressStyle};

const SHOWN_AFTER: Duration = Duration::from_secs(1);

#[derive(Default)]
pub struct LiveLine(Option<ProgressBar>);

impl LiveLine {
    pub fn show(&mut self, Progress { height, points, elapsed, engines, .. }: &Progress) {
        if *elapsed < SHOWN_AFTER || !std::io::stderr().is_terminal() {
            return;
        }
        let style = || {
            ProgressStyle::with_template("{spinner} {wide_msg}")
                .unwrap_or_else(|_| ProgressStyle::default_spinner())
        };
        let bar = self.0.get_or_insert_with(|| ProgressBar::new_spinner().with_style(style()));
        let engines: Vec<String> = engines.iter().map(ToString::to_string).collect();
        bar.set_message(format!(
            "{:.1} s | height {height} | {points} points | {}",
            elapsed.as_secs_f64(),
            engines.join(", ")
        ));
        bar.tick();
    }

    pub fn clear(&mut self) {
        self.0.take().inspect(ProgressBar::finish_and_clear);
    }
}
