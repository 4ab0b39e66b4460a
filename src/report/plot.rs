//! The picture of a comparison, as SVG: gates against check bits, then every figure as a bar.

use anyhow::Result;
use itertools::Itertools;
use plotters::coord::Shift;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use crate::report::compare::{Comparison, Entry};
use crate::support::table::float_text;

type Area<'a> = DrawingArea<SVGBackend<'a>, Shift>;
/// A value, and what to write in its place.
type Figure = fn(&Entry) -> (f64, Option<String>);
type Pixel = (i32, i32);

const FRONT: RGBColor = RGBColor(0, 94, 184);
const BEATEN: RGBColor = RGBColor(108, 116, 127);
const INK: RGBColor = RGBColor(30, 36, 44);

const WIDTH: i32 = 900;
const TITLE_HEIGHT: i32 = 64;
const SCATTER_HEIGHT: i32 = 400;
const LINE: i32 = 20;
const FONT_SIZE: i32 = 16;
/// A generous width for a character, since the viewer chooses the font.
const CHARACTER: i32 = 7;

pub fn comparison_svg(comparison: &Comparison) -> Result<String> {
    let mut svg = String::new();
    let height = TITLE_HEIGHT + SCATTER_HEIGHT + LINE * (comparison.entries.len() as i32 + 3);
    let canvas =
        SVGBackend::with_string(&mut svg, (WIDTH as u32, height as u32)).into_drawing_area();
    canvas.fill(&WHITE)?;
    let (heading, rest) = canvas.split_vertically(TITLE_HEIGHT);
    let (upper, lower) = rest.split_vertically(SCATTER_HEIGHT);
    draw_heading(&heading, &comparison.title())?;
    draw_scatter(&upper, &comparison.entries)?;
    draw_bars(&lower, comparison)?;
    canvas.present()?;
    drop((canvas, heading, rest, upper, lower));
    Ok(svg)
}

fn text(size: i32, colour: &RGBColor) -> TextStyle<'static> {
    ("sans-serif", size).into_font().color(colour).pos(Pos::new(HPos::Left, VPos::Center))
}

fn colour(is_on_front: bool) -> RGBColor {
    if is_on_front { FRONT } else { BEATEN }
}

/// Filled on the front and hollow off it, so that it reads without colour too.
fn marker(at: Pixel, is_on_front: bool) -> Circle<Pixel, i32> {
    Circle::new(at, 4, if is_on_front { FRONT.filled() } else { BEATEN.stroke_width(2) })
}

fn draw_heading(area: &Area, title: &str) -> Result<()> {
    area.draw_text(title, &text(22, &INK), (16, 22))?;
    let keys =
        [(20, true, "Pareto front of all the figures below"), (290, false, "beaten by another")];
    for (x, is_on_front, meaning) in keys {
        area.draw(&marker((x, 50), is_on_front))?;
        area.draw_text(meaning, &text(FONT_SIZE, &INK), (x + 10, 50))?;
    }
    Ok(())
}

fn draw_scatter(area: &Area, entries: &[Entry]) -> Result<()> {
    let place = |entry: &Entry| (entry.check_bits as f64, entry.gates().max(1) as f64);
    let axis = |values: Vec<f64>| {
        let (least, most) = values.into_iter().minmax().into_option().unwrap_or((1.0, 1.0));
        let margin = (most / least).powf(0.15).max(1.15);
        let (from, to) = (least / margin, most * margin);
        (from..to).log_scale().with_key_points(round_numbers(from, to))
    };
    let (across, up) = entries.iter().map(place).unzip();
    let mut chart = ChartBuilder::on(area)
        .margin(12)
        .x_label_area_size(44)
        .y_label_area_size(76)
        .build_cartesian_2d(axis(across), axis(up))?;
    let whole = |value: &f64| format!("{value:.0}");
    chart
        .configure_mesh()
        .x_desc("check bits")
        .y_desc("gates, encoder and decoder")
        .label_style(("sans-serif", FONT_SIZE))
        .bold_line_style(BLACK.mix(0.1))
        .x_label_formatter(&whole)
        .y_label_formatter(&whole)
        .draw()?;

    let (left, top) = area.get_base_pixel();
    let points = entries.iter().map(|entry| chart.backend_coord(&place(entry)));
    let points = points.map(|(x, y)| (x - left, y - top)).collect_vec();
    let (xs, ys) = chart.plotting_area().get_pixel_range();
    let frame = Patch { x: xs.start - left..xs.end - left, y: ys.start - top..ys.end - top };
    let mut taken = points.iter().map(|&(x, y)| Patch::at((x - 5, y), 10, 10)).collect_vec();
    for (entry, &point) in entries.iter().zip(&points).sorted_by_key(|(_, point)| point.1) {
        let width = CHARACTER * entry.label.len() as i32;
        let label = free_place(point, width, &frame, &taken);
        let middle = label.y.start.midpoint(label.y.end);
        let is_left = label.x.end < point.0;
        let (edge, side) =
            if is_left { (label.x.end, HPos::Right) } else { (label.x.start, HPos::Left) };
        let style = text(FONT_SIZE, &colour(entry.is_on_front)).pos(Pos::new(side, VPos::Center));
        if middle != point.1 {
            let end = (if is_left { edge + 2 } else { edge - 2 }, middle);
            area.draw(&PathElement::new([point, end], BEATEN.mix(0.6)))?;
        }
        area.draw_text(&entry.label, &style, (edge, middle))?;
        area.draw(&marker(point, entry.is_on_front))?;
        taken.push(label);
    }
    Ok(())
}

/// The fewest whole numbers that mark a logarithmic axis well.
fn round_numbers(from: f64, to: f64) -> Vec<f64> {
    let fine = (10..20).chain((20..100).step_by(5)).collect_vec();
    let patterns = [&[10][..], &[10, 20, 50], &[10, 15, 20, 30, 50, 70], &fine];
    let marks = |tenths: &[u64]| {
        let all =
            (0..9).cartesian_product(tenths).map(|(power, tenth)| tenth * 10u64.pow(power) / 10);
        all.dedup().map(|mark| mark as f64).filter(|mark| (from..=to).contains(mark)).collect_vec()
    };
    patterns.into_iter().map(marks).find_or_last(|marks| marks.len() >= 4).unwrap_or_default()
}

/// A rectangle of pixels.
struct Patch {
    x: std::ops::Range<i32>,
    y: std::ops::Range<i32>,
}

impl Patch {
    /// From the middle of its left side.
    fn at((x, y): Pixel, width: i32, height: i32) -> Self {
        Self { x: x..x + width, y: y - height / 2..y + height / 2 }
    }

    fn overlaps(&self, other: &Self) -> bool {
        let sides = [(&self.x, &other.x), (&self.y, &other.y)];
        sides.iter().all(|(a, b)| a.start < b.end && b.start < a.end)
    }

    fn contains(&self, other: &Self) -> bool {
        let sides = [(&self.x, &other.x), (&self.y, &other.y)];
        sides.iter().all(|(a, b)| a.start <= b.start && b.end <= a.end)
    }
}

/// The nearest place for a label that covers no marker and no other label.
fn free_place((x, y): Pixel, width: i32, frame: &Patch, taken: &[Patch]) -> Patch {
    let place = |(shift, is_left): (i32, bool)| {
        let gap = if shift == 0 { 9 } else { 22 };
        Patch::at((if is_left { x - gap - width } else { x + gap }, y + shift), width, FONT_SIZE)
    };
    let shifts = (0..SCATTER_HEIGHT / 2).step_by(4).flat_map(|shift| [-shift, shift]);
    let mut places = shifts.cartesian_product([false, true]).map(place);
    let is_free = |label: &Patch| frame.contains(label) && !taken.iter().any(|t| t.overlaps(label));
    places.find(is_free).unwrap_or_else(|| place((0, false)))
}

fn draw_bars(area: &Area, comparison: &Comparison) -> Result<()> {
    const LABEL_WIDTH: i32 = 190;
    const NUMBER_WIDTH: i32 = 66;
    let silent = format!("silent at {} errors", comparison.need.detects + 1);
    let figures: [(&str, Figure); 5] = [
        ("check bits", |entry| (entry.check_bits as f64, None)),
        ("gates", |entry| (entry.gates() as f64, None)),
        ("decoder depth", |entry| (entry.decoder.depth.into(), None)),
        ("depth to data_o", |entry| (entry.data_depth.into(), None)),
        (&silent, |entry| (entry.silent.estimate, entry.silent_bound())),
    ];
    let entries = || comparison.entries.iter().zip((2..).map(|line| line * LINE));
    for (entry, y) in entries() {
        area.draw(&marker((20, y), entry.is_on_front))?;
        area.draw_text(&entry.label, &text(FONT_SIZE, &INK), (30, y))?;
    }
    let panel = (WIDTH - LABEL_WIDTH) / figures.len() as i32;
    for ((title, figure), x) in figures.into_iter().zip((LABEL_WIDTH..).step_by(panel as usize)) {
        area.draw_text(title, &text(FONT_SIZE, &INK), (x, LINE - 2))?;
        let most = entries().map(|(entry, _)| figure(entry).0).fold(f64::MIN_POSITIVE, f64::max);
        for (entry, y) in entries() {
            let (value, wording) = figure(entry);
            let wording = wording.unwrap_or_else(|| float_text(value));
            let end = x + (value / most * f64::from(panel - NUMBER_WIDTH)).ceil() as i32;
            area.draw(&Rectangle::new(
                [(x, y - 6), (end, y + 6)],
                colour(entry.is_on_front).filled(),
            ))?;
            area.draw_text(&wording, &text(FONT_SIZE - 1, &INK), (end + 4, y))?;
        }
    }
    Ok(())
}
