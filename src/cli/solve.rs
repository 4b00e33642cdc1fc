//! `conclia FILE`. One thread reads and solves; this one prints, and ends the run on time whatever
//! the other is doing.

use std::path::Path;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};

use conclia::{Answer, Language, Options, Status};

use crate::Exit;
use crate::arguments::{Shrink, Solve};
use crate::live::LiveLine;
use crate::output::{Style, remark};
use crate::script::{self, Message};
use crate::supervise::{POLL, Watch, out_of_time};

/// How long a search that should have ended gets to hand over its best answer.
const GRACE: Duration = Duration::from_millis(45);

#[derive(Clone, Copy)]
enum Phase {
    /// Reading the first problem of a file, which is timed from the start.
    Reading,
    /// Waiting for a problem. A pipe may be idle for any time.
    Waiting,
    Solving(Instant),
}

struct Session {
    style: Style,
    timeout: Option<Duration>,
    start: Instant,
    phase: Phase,
    exit: Exit,
    latest: Option<Answer>,
    live: LiveLine,
    /// Why the run must end, and since when.
    alarm: Option<(String, Instant)>,
}

fn options(arguments: &Solve) -> Options {
    let mut options = Options::default();
    options.timeout = arguments.timeout;
    options.threads = arguments.threads.unwrap_or(0);
    options.seed = arguments.seed;
    options.engines = arguments.engine.clone();
    options.shrink = match arguments.shrink {
        Shrink::Off => conclia::Shrink::Off,
        Shrink::Fast => conclia::Shrink::Fast,
        Shrink::Best => conclia::Shrink::Best,
    };
    options
}

pub fn run(arguments: Solve, start: Instant) -> Result<Exit, String> {
    let (options, watch) = (options(&arguments), Watch::new(arguments.memory)?);
    let (cancel, path) = (options.cancel.clone(), arguments.file.unwrap_or_default());
    let phase = if path != Path::new("-") && path.is_file() { Phase::Reading } else { Phase::Waiting };
    conclia::host::guard_against_crashes();
    // A panic in an engine is reported as an event.
    std::panic::set_hook(Box::new(|_| ()));
    if arguments.verbose > 1 {
        let steps = tracing_subscriber::fmt()
            .with_writer(std::io::stderr)
            .with_timer(tracing_subscriber::fmt::time::uptime());
        steps.with_max_level(tracing::Level::DEBUG).init();
    }
    let (sender, messages) = mpsc::channel();
    let script = move || script::run(&path, options, arguments.verbose > 0, start, &sender);
    std::thread::Builder::new().spawn(script).map_err(|error| format!("cannot start a thread: {error}"))?;
    conclia::host::warm_up();
    conclia::z3_version().map_err(|error| error.message().to_owned())?;

    let style = Style { format: arguments.format, language: Language::Sygus };
    let (timeout, live) = (arguments.timeout, LiveLine::default());
    let mut session =
        Session { style, timeout, start, phase, exit: Exit::Success, latest: None, live, alarm: None };
    loop {
        match messages.recv_timeout(POLL) {
            Ok(Message::End(result)) => return result.map(|()| session.exit),
            Ok(message) => session.hear(message),
            Err(RecvTimeoutError::Timeout) => {}
            Err(RecvTimeoutError::Disconnected) => {
                return Ok(session.fail("an internal error ended the search"));
            }
        }
        if session.alarm.is_none() {
            session.alarm = watch.alarm().inspect(|_| cancel.cancel()).map(|reason| (reason, Instant::now()));
        }
        if let Some(exit) = session.end_if_overdue() {
            return Ok(exit);
        }
    }
}

impl Session {
    fn elapsed(&self) -> Duration {
        if let Phase::Solving(began) = self.phase { began.elapsed() } else { self.start.elapsed() }
    }

    fn is_past_limit(&self, by: Duration) -> bool {
        self.timeout.is_some_and(|limit| self.elapsed() >= limit + by)
    }

    fn fail(&mut self, reason: &str) -> Exit {
        self.live.clear();
        self.style.failure(reason, self.elapsed())
    }

    fn hear(&mut self, message: Message) {
        if !matches!(message, Message::Progress(_)) {
            self.live.clear();
        }
        match message {
            Message::Began(language, at) => {
                (self.style.language, self.phase) = (language, Phase::Solving(at))
            }
            Message::Progress(progress) => self.live.show(&progress),
            Message::Remark(text) => remark(&text),
            Message::Answer(answer) => {
                let exit = match self.alarm.clone() {
                    _ if answer.status() != Status::Failed => self.style.decision(&answer, self.elapsed()),
                    Some((reason, _)) => self.fail(&reason),
                    // The library knows only what was left of the limit after reading.
                    None if self.is_past_limit(Duration::ZERO) => self.fail(&out_of_time(self.timeout)),
                    None => self.fail(answer.reason().unwrap_or_default()),
                };
                (self.exit, self.latest, self.phase) = (self.exit.max(exit), Some(answer), Phase::Waiting);
            }
            Message::Model => self.style.model(self.latest.as_ref()),
            Message::End(_) => {}
        }
    }

    fn end_if_overdue(&mut self) -> Option<Exit> {
        let overdue = self.alarm.clone().filter(|(_, raised)| raised.elapsed() > GRACE);
        match (overdue, self.phase) {
            (Some((reason, _)), Phase::Waiting) if self.latest.is_some() => {
                remark(&reason);
                Some(self.exit)
            }
            (Some((reason, _)), _) => Some(self.fail(&reason)),
            (None, Phase::Reading | Phase::Solving(_)) if self.is_past_limit(GRACE) => {
                Some(self.fail(&out_of_time(self.timeout)))
            }
            _ => None,
        }
    }
}
