//! `conclia FILE`. One thread reads and solves; this one prints, and ends the run on time whatever
//! the other is doing.

use std::fs::File;
use std::io::{IsTerminal, Read};
use std::path::Path;
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::time::{Duration, Instant};

use conclia::{Answer, Event, Language, Options, Progress, Reader, Request, Status};
use indicatif::{ProgressBar, ProgressStyle};

use crate::Exit;
use crate::arguments::{Shrink, Solve};
use crate::output::{Style, remark};
use crate::supervise::Watch;

const POLL: Duration = Duration::from_millis(5);
/// How long a cancelled search gets to hand over its best answer.
const GRACE: Duration = Duration::from_millis(30);
const LIVE_LINE_AFTER: Duration = Duration::from_secs(1);

enum Message {
    Began(Language, Instant),
    Progress(Progress),
    Remark(String),
    /// With whether the script asks for nothing more.
    Answer(Answer, bool),
    Model,
    End(Result<(), String>),
}

/// The input, its name for messages, and whether all of it is there already.
pub fn open(path: &Path) -> Result<(Box<dyn Read + Send>, String, bool), String> {
    if path == Path::new("-") {
        return Ok((Box::new(std::io::stdin()), "<stdin>".into(), false));
    }
    let file = File::open(path).map_err(|error| format!("{}: {error}", path.display()))?;
    Ok((Box::new(file), path.display().to_string(), path.is_file()))
}

pub fn run(arguments: Solve, start: Instant) -> Result<Exit, String> {
    let mut options = Options::default();
    (options.timeout, options.threads, options.seed) =
        (arguments.timeout, arguments.threads.unwrap_or(0), arguments.seed);
    options.engines = arguments.engine;
    options.shrink = match arguments.shrink {
        Shrink::Off => conclia::Shrink::Off,
        Shrink::Fast => conclia::Shrink::Fast,
        Shrink::Best => conclia::Shrink::Best,
    };
    let (watch, cancel) = (Watch::new(arguments.memory)?, options.cancel.clone());
    let path = arguments.file.unwrap_or_default();
    let is_dialogue = !path.is_file() || path == Path::new("-");
    conclia::host::guard_against_crashes();
    // A panic in an engine is reported as an event.
    std::panic::set_hook(Box::new(|_| ()));
    let (sender, messages) = mpsc::channel();
    let script = move || {
        drop(sender.send(Message::End(answer_script(&path, options, arguments.verbose, start, &sender))))
    };
    std::thread::Builder::new().spawn(script).map_err(|error| format!("cannot start a thread: {error}"))?;
    conclia::host::warm_up();
    conclia::z3_version().map_err(|error| error.message().to_owned())?;

    let mut style = Style { format: arguments.format, language: Language::Sygus };
    let (mut exit, mut latest, mut live) = (Exit::Success, None, LiveLine::default());
    // A pipe may be idle for any time between problems; a file is timed from the start.
    let (mut began, mut is_solving) = ((!is_dialogue).then_some(start), false);
    let mut alarm: Option<(String, Instant)> = None;
    loop {
        match messages.recv_timeout(POLL) {
            Ok(Message::Began(language, at)) => {
                (style.language, began, is_solving) = (language, Some(at), true)
            }
            Ok(Message::Progress(progress)) => live.show(&progress),
            Ok(Message::Remark(text)) => live.clear_and(|| remark(&text)),
            Ok(Message::Answer(answer, is_last)) => {
                let elapsed = began.take().unwrap_or(start).elapsed();
                let reason =
                    alarm.as_ref().map(|(reason, _)| reason.as_str()).or(answer.reason()).unwrap_or_default();
                let reason = if alarm.is_none() && arguments.timeout.is_some_and(|limit| elapsed >= limit) {
                    &out_of_time(arguments.timeout)
                } else {
                    reason
                };
                let printed = live.clear_and(|| {
                    if answer.status() == Status::Failed {
                        style.failure(reason, elapsed)
                    } else {
                        style.decision(&answer, elapsed)
                    }
                });
                (exit, latest, is_solving) = (exit.max(printed), Some(answer), false);
                if is_last || alarm.is_some() {
                    // Freeing a large answer is not worth waiting for.
                    std::mem::forget(latest);
                    return Ok(exit);
                }
            }
            Ok(Message::Model) => style.model(latest.as_ref()),
            Ok(Message::End(result)) => return result.map(|()| exit),
            Err(RecvTimeoutError::Timeout) => {}
            Err(RecvTimeoutError::Disconnected) => {
                return Ok(style.failure("an internal error ended the search", start.elapsed()));
            }
        }
        let is_late = began.zip(arguments.timeout).is_some_and(|(began, limit)| {
            began.elapsed() > limit + if is_solving { 2 * POLL } else { Duration::ZERO }
        });
        alarm = alarm.or_else(|| {
            watch
                .alarm()
                .or(is_late.then(|| out_of_time(arguments.timeout)))
                .map(|reason| (reason, Instant::now()))
        });
        if let Some((reason, raised)) = &alarm {
            cancel.cancel();
            if began.is_none() && latest.is_some() {
                return Ok(exit);
            } else if !is_solving || raised.elapsed() > GRACE {
                return Ok(live.clear_and(|| style.failure(reason, began.unwrap_or(start).elapsed())));
            }
        }
    }
}

pub fn out_of_time(limit: Option<Duration>) -> String {
    format!("the time limit of {} s ran out", limit.unwrap_or_default().as_secs_f64())
}

fn answer_script(
    path: &Path,
    mut options: Options,
    verbose: bool,
    start: Instant,
    sender: &Sender<Message>,
) -> Result<(), String> {
    let (input, name, is_whole) = open(path)?;
    let send = |message: Message| drop(sender.send(message));
    let (mut requests, timeout) = (Reader::new(&name, input).peekable(), options.timeout);
    let mut first_began = is_whole.then_some(start);
    while let Some(request) = requests.next() {
        let Request::Solve(problem) = request.map_err(|error| error.to_string())? else {
            send(Message::Model);
            continue;
        };
        // In a file, a slip after the last command is reported before any answer.
        let following = is_whole.then(|| requests.peek());
        if let Some(Some(Err(error))) = following {
            return Err(error.to_string());
        }
        let (is_last, began) =
            (matches!(following, Some(None)), first_began.take().unwrap_or_else(Instant::now));
        send(Message::Began(problem.language(), began));
        options.timeout = timeout.map(|limit| limit.saturating_sub(began.elapsed()));
        problem.solve_with(&options, |event| match event {
            Event::Progress(progress) => send(Message::Progress(progress.clone())),
            Event::Trace(text) if verbose => {
                send(Message::Remark(format!("[{:8.4}] {text}", began.elapsed().as_secs_f64())))
            }
            Event::Dropped { engine, reason, .. } => {
                send(Message::Remark(format!("warning: engine {engine} was dropped: {reason}")))
            }
            Event::Answer(answer) => send(Message::Answer(answer.clone(), is_last)),
            _ => {}
        });
    }
    Ok(())
}

#[derive(Default)]
struct LiveLine(Option<ProgressBar>);

impl LiveLine {
    fn show(&mut self, progress: &Progress) {
        if progress.elapsed < LIVE_LINE_AFTER || !std::io::stderr().is_terminal() {
            return;
        }
        let style = || {
            ProgressStyle::with_template("{spinner} {wide_msg}")
                .unwrap_or_else(|_| ProgressStyle::default_spinner())
        };
        let bar = self.0.get_or_insert_with(|| ProgressBar::new_spinner().with_style(style()));
        let engines: Vec<String> = progress.engines.iter().map(ToString::to_string).collect();
        let Progress { height, points, elapsed, .. } = progress;
        bar.set_message(format!(
            "{:.1} s | height {height} | {points} points | {}",
            elapsed.as_secs_f64(),
            engines.join(", ")
        ));
        bar.tick();
    }

    fn clear_and<T>(&mut self, print: impl FnOnce() -> T) -> T {
        self.0.take().inspect(ProgressBar::finish_and_clear);
        print()
    }
}
