//! Reads a script and solves its problems, reporting to the thread that prints.

use std::fs::File;
use std::io::Read;
use std::path::Path;
use std::sync::mpsc::Sender;
use std::time::Instant;

use conclia::{Answer, Event, Language, Options, Progress, Reader, Request};

pub enum Message {
    Began(Language, Instant),
    Progress(Progress),
    Remark(String),
    Answer(Answer),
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

pub fn run(path: &Path, options: Options, verbose: bool, start: Instant, sender: &Sender<Message>) {
    let send = |message: Message| drop(sender.send(message));
    send(Message::End(answer_all(path, options, verbose, start, &send)));
}

fn answer_all(
    path: &Path,
    mut options: Options,
    verbose: bool,
    start: Instant,
    send: &impl Fn(Message),
) -> Result<(), String> {
    let (input, name, is_whole) = open(path)?;
    let (mut requests, timeout) = (Reader::new(&name, input).peekable(), options.timeout);
    let mut first_began = is_whole.then_some(start);
    while let Some(request) = requests.next() {
        let Request::Solve(problem) = request.map_err(|error| error.to_string())? else {
            send(Message::Model);
            continue;
        };
        // Reading ahead in a file finds a slip at its end before any answer is printed, and lets the
        // run end with the last answer, not after the engines have freed their memory.
        let wants_model =
            is_whole && requests.next_if(|next| matches!(next, Ok(Request::GetModel))).is_some();
        let is_last = match is_whole.then(|| requests.peek()) {
            Some(Some(Err(error))) => return Err(error.to_string()),
            following => matches!(following, Some(None)),
        };
        let began = first_began.take().unwrap_or_else(Instant::now);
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
            Event::Answer(answer) => {
                send(Message::Answer(answer.clone()));
                wants_model
                    .then_some(Message::Model)
                    .into_iter()
                    .chain(is_last.then_some(Message::End(Ok(()))))
                    .for_each(send);
            }
            _ => {}
        });
    }
    Ok(())
}
