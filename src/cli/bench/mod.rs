//! `conclia bench` and `conclia merge`: batch runs, and their results.

mod attempt;
mod plot;
mod process;
mod summary;
mod table;

use std::collections::{BTreeSet, HashSet};
use std::fs;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc;

use indicatif::{ProgressBar, ProgressStyle};

use crate::arguments::{Bench, Merge, Solver};
use crate::supervise::Watch;
use crate::{Exit, output};
use attempt::Runner;
use process::Reaper;
use table::{Row, Status, Table};

const TABLE: &str = "results.csv";
const OWN_NAME: &str = "conclia";

fn at(path: &Path, error: impl std::fmt::Display) -> String {
    format!("{}: {error}", path.display())
}

pub fn run(arguments: &Bench) -> Result<Exit, String> {
    let (part, parts) = arguments.shard.unwrap_or((1, 1));
    let files: Vec<PathBuf> = files(&arguments.paths)?.into_iter().skip(part - 1).step_by(parts).collect();
    let program = std::env::current_exe().map_err(|error| format!("cannot find this program: {error}"))?;
    let solvers = solvers(arguments, &program)?;
    let mut table = Table::open(&arguments.out)?;
    let limits = (arguments.timeout.as_secs_f64(), arguments.memory);
    if let Some(row) = table.rows.iter().find(|row| (row.time_limit, row.memory_limit) != limits) {
        let advice = "resume it with the same limits, or choose another `--out`";
        return Err(at(
            &arguments.out,
            format!("the run there has limits of {} s and {} MB; {advice}", row.time_limit, row.memory_limit),
        ));
    }
    let is_changed = |row: &&Row| {
        solvers
            .iter()
            .any(|solver| solver.name == row.solver && table::one_line(&solver.command) != row.command)
    };
    if let Some(row) = table.rows.iter().find(is_changed) {
        let advice = "give this one another name, or choose another `--out`";
        return Err(at(
            &arguments.out,
            format!("there, the solver {} is `{}`; {advice}", row.solver, row.command),
        ));
    }
    let done: HashSet<(&str, &str)> = table.rows.iter().map(Row::key).collect();
    let mut pending: Vec<(&Solver, &PathBuf)> =
        files.iter().flat_map(|file| solvers.iter().map(move |solver| (solver, file))).collect();
    let total = pending.len();
    pending.retain(|(solver, file)| !done.contains(&(solver.name.as_str(), table::name(file).as_str())));

    let style = ProgressStyle::with_template("{bar:30} {pos}/{len} {elapsed} {wide_msg}")
        .map_err(|error| error.to_string())?;
    let bar = ProgressBar::new(total as u64).with_style(style).with_position((total - pending.len()) as u64);
    let runner = Runner {
        program: &program,
        timeout: arguments.timeout,
        megabytes: arguments.memory,
        watch: &Watch::new(None)?,
        reaper: &Reaper::start().map_err(|error| format!("cannot start `sh`: {error}"))?,
    };
    let (next, (sender, results)) = (AtomicUsize::new(0), mpsc::channel());
    std::thread::scope(|scope| {
        for sender in vec![sender; arguments.jobs.min(pending.len())] {
            let jobs = std::iter::from_fn(|| pending.get(next.fetch_add(1, Ordering::SeqCst)));
            let rows = jobs.map_while(|(solver, file)| runner.attempt(solver, file).transpose());
            scope.spawn(move || rows.into_iter().try_for_each(|row| sender.send(row).ok()));
        }
        results.into_iter().try_for_each(|row| {
            let row = row?;
            bar.set_message(format!("{} on {}", row.solver, row.file));
            bar.inc(1);
            table.append(row)
        })
    })?;
    bar.finish_and_clear();
    if let Some(reason) = runner.watch.alarm() {
        output::remark(&format!(
            "{reason}; {} rows are saved, and the same command resumes the run",
            table.rows.len()
        ));
        return Ok(Exit::Failure);
    }
    report(&table.rows, &arguments.out)
}

pub fn merge(arguments: &Merge) -> Result<Exit, String> {
    let path_of = |path: &PathBuf| if path.is_dir() { path.join(TABLE) } else { path.clone() };
    let inputs: Vec<Vec<Row>> =
        arguments.tables.iter().map(|path| table::read(&path_of(path))).collect::<Result<_, _>>()?;
    let mut table = Table::open(&arguments.out)?;
    let mut known: std::collections::HashMap<(String, String), Row> = Default::default();
    let mut fresh = Vec::new();
    for (index, row) in table.rows.iter().chain(inputs.iter().flatten()).enumerate() {
        match known.insert((row.solver.clone(), row.file.clone()), row.clone()) {
            Some(other) if other != *row => {
                return Err(format!(
                    "the tables have different results for {} on {}; give one run's solver another name",
                    row.solver, row.file
                ));
            }
            None if index >= table.rows.len() => fresh.push(row.clone()),
            _ => {}
        }
    }
    fresh.into_iter().try_for_each(|row| table.append(row))?;
    report(&table.rows, &arguments.out)
}

/// In order, so that every machine cuts the same shards.
fn files(paths: &[PathBuf]) -> Result<BTreeSet<PathBuf>, String> {
    let mut files = BTreeSet::new();
    for entry in paths.iter().flat_map(|path| walkdir::WalkDir::new(path).follow_links(true)) {
        let entry = entry.map_err(|error| error.to_string())?;
        let is_problem = entry
            .path()
            .extension()
            .is_some_and(|extension| ["sl", "sy", "smt2"].iter().any(|known| extension == *known));
        if entry.file_type().is_file() && (is_problem || entry.depth() == 0) {
            files.insert(
                entry.path().components().filter(|part| *part != std::path::Component::CurDir).collect(),
            );
        }
    }
    if files.is_empty() {
        Err("there are no .sl, .sy or .smt2 files in those folders".into())
    } else {
        Ok(files)
    }
}

fn solvers(arguments: &Bench, program: &Path) -> Result<Vec<Solver>, String> {
    let mut solvers = arguments.solver.clone();
    if solvers.iter().map(|solver| &solver.name).collect::<HashSet<_>>().len() < solvers.len() {
        return Err("two solvers have the same name".into());
    }
    if solvers.iter().all(|solver| solver.name != OWN_NAME) {
        let words = [&program.to_string_lossy(), "{}"].map(str::to_owned).into();
        solvers.insert(0, Solver { name: OWN_NAME.into(), command: format!("{OWN_NAME} {{}}"), words });
    }
    Ok(solvers)
}

fn report(rows: &[Row], folder: &Path) -> Result<Exit, String> {
    let mut solvers: Vec<&str> =
        rows.iter().map(|row| row.solver.as_str()).collect::<BTreeSet<_>>().into_iter().collect();
    solvers.sort_by_key(|solver| *solver != OWN_NAME);
    let summary = summary::text(rows, &solvers);
    let mut documents = vec![
        ("summary.txt".to_owned(), format!("{summary}\n")),
        ("cactus.svg".into(), plot::cactus(rows, &solvers)?),
    ];
    for other in solvers.iter().skip(1) {
        let safe = |c: char| {
            if c.is_alphanumeric() || "-_.".contains(c) {
                c.to_string()
            } else {
                format!("%{:02X}", u32::from(c))
            }
        };
        documents.push((
            format!("scatter-{}.svg", other.chars().map(safe).collect::<String>()),
            plot::scatter(rows, solvers[0], other)?,
        ));
    }
    for (name, text) in documents {
        fs::write(folder.join(&name), text).map_err(|error| at(&folder.join(&name), error))?;
    }
    output::answer(&summary);
    Ok(if rows.iter().any(|row| row.status == Status::Wrong) { Exit::Failure } else { Exit::Success })
}
