//! Cactus and scatter plots, as SVG.

use std::collections::HashMap;
use std::error::Error;
use std::ops::Range;

use plotters::coord::Shift;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use super::table::Row;

/// Okabe and Ito's colours, which colour-blind readers can tell apart.
const COLOURS: [RGBColor; 6] = [
    RGBColor(0, 114, 178),
    RGBColor(213, 94, 0),
    RGBColor(0, 158, 115),
    RGBColor(204, 121, 167),
    RGBColor(230, 159, 0),
    RGBColor(0, 0, 0),
];
const FONT: (&str, u32) = ("sans-serif", 17);
const SHORTEST: f64 = 0.001;
/// How many files on each side of the diagonal are named.
const NAMED: usize = 3;

type Drawn = Result<(), Box<dyn Error>>;

fn svg(
    size: (u32, u32),
    draw: impl FnOnce(&DrawingArea<SVGBackend<'_>, Shift>) -> Drawn,
) -> Result<String, String> {
    let mut text = String::new();
    let area = SVGBackend::with_string(&mut text, size).into_drawing_area();
    let drawn: Drawn =
        area.fill(&WHITE).map_err(Into::into).and_then(|()| draw(&area)).and_then(|()| Ok(area.present()?));
    drop(area);
    drawn.map(|()| text).map_err(|error| format!("cannot draw a plot: {error}"))
}

fn time_axis(rows: &[Row]) -> Range<f64> {
    let fastest = rows.iter().map(|row| row.seconds).fold(0.01, f64::min).max(SHORTEST);
    0.8 * fastest..1.5 * rows.iter().map(|row| row.time_limit.max(row.seconds)).fold(0.1, f64::max)
}

fn tick(seconds: &f64) -> String {
    ((seconds * 1e6).round() / 1e6).to_string()
}

/// How many files each solver decides within each time.
pub fn cactus(rows: &[Row], solvers: &[&str]) -> Result<String, String> {
    svg((760, 480), |area| {
        let files = solvers
            .iter()
            .map(|solver| rows.iter().filter(|row| row.solver == *solver).count())
            .max()
            .unwrap_or(0);
        let mut chart = ChartBuilder::on(area)
            .margin(16)
            .x_label_area_size(48)
            .y_label_area_size(64)
            .build_cartesian_2d(0..files + 1, time_axis(rows).log_scale())?;
        let mut mesh = chart.configure_mesh();
        mesh.max_light_lines(1)
            .light_line_style(TRANSPARENT)
            .label_style(FONT)
            .y_label_formatter(&tick)
            .x_desc(format!("files decided, of {files}"))
            .y_desc("seconds for each")
            .draw()?;
        for (solver, colour) in solvers.iter().zip(COLOURS.into_iter().cycle()) {
            let mut times: Vec<f64> = rows
                .iter()
                .filter(|row| row.solver == *solver && row.is_decided())
                .map(|row| row.seconds.max(SHORTEST))
                .collect();
            times.sort_by(f64::total_cmp);
            let (label, stroke) = (format!("{solver}: {}", times.len()), colour.stroke_width(2));
            let curve = LineSeries::new((1..).zip(times), stroke).point_size(if files < 40 { 3 } else { 0 });
            chart
                .draw_series(curve)?
                .label(label)
                .legend(move |(x, y)| PathElement::new([(x, y), (x + 20, y)], stroke));
        }
        Ok(chart
            .configure_series_labels()
            .position(SeriesLabelPosition::UpperLeft)
            .label_font(FONT)
            .background_style(WHITE)
            .border_style(BLACK)
            .draw()?)
    })
}

/// One point for each file. A file that a solver did not decide lies at that solver's time limit.
pub fn scatter(rows: &[Row], ours: &str, theirs: &str) -> Result<String, String> {
    let time = |row: &Row| if row.is_decided() { row.seconds } else { row.time_limit }.max(SHORTEST);
    let rivals: HashMap<&str, &Row> =
        rows.iter().filter(|row| row.solver == theirs).map(|row| (row.file.as_str(), row)).collect();
    let own = rows.iter().filter(|row| row.solver == ours);
    let mut points: Vec<((f64, f64), &str)> = own
        .filter_map(|row| Some(((time(rivals.get(row.file.as_str())?), time(row)), row.file.as_str())))
        .collect();
    points.sort_by(|((a, b), _), ((c, d), _)| (b / a).total_cmp(&(d / c)));
    svg((620, 600), |area| {
        let axis = time_axis(rows);
        let mut builder = ChartBuilder::on(area);
        builder
            .caption(format!("below the diagonal, {ours} is faster"), FONT)
            .margin(16)
            .x_label_area_size(48)
            .y_label_area_size(64);
        let mut chart = builder.build_cartesian_2d(axis.clone().log_scale(), axis.clone().log_scale())?;
        let mut mesh = chart.configure_mesh();
        mesh.max_light_lines(1)
            .light_line_style(TRANSPARENT)
            .label_style(FONT)
            .x_label_formatter(&tick)
            .y_label_formatter(&tick);
        mesh.x_desc(format!("{theirs}, seconds (undecided: the limit)"))
            .y_desc(format!("{ours}, seconds"))
            .draw()?;
        chart
            .draw_series(LineSeries::new([(axis.start, axis.start), (axis.end, axis.end)], BLACK.mix(0.5)))?;
        chart.draw_series(
            points.iter().map(|(point, _)| Circle::new(*point, 3, COLOURS[0].mix(0.5).filled())),
        )?;

        let wins = points.iter().filter(|((x, y), _)| y < x).take(NAMED);
        let mut heights: Vec<i32> = Vec::new();
        for (point, file) in wins.chain(points.iter().rev().filter(|((x, y), _)| y > x).take(NAMED)) {
            let (x, y) = chart.backend_coord(point);
            if heights.iter().all(|other| other.abs_diff(y) > 12) {
                let (side, offset) = if x > 340 { (HPos::Right, -7) } else { (HPos::Left, 7) };
                let style = TextStyle::from(("sans-serif", 13)).pos(Pos::new(side, VPos::Center));
                area.draw_text(file.rsplit('/').next().unwrap_or(file), &style, (x + offset, y))?;
                heights.push(y);
            }
        }
        Ok(())
    })
}
