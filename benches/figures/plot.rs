//! The plots in docs/ that take more than one run of the tool.

use std::collections::HashMap;
use std::path::Path;

use anyhow::Result;
use itertools::Itertools;
use plotters::prelude::*;

use crate::synthesis::Figure;

const OURS: RGBColor = RGBColor(0, 94, 184);
const PEERS: RGBColor = RGBColor(190, 90, 0);
const LINES: [RGBColor; 6] = [
    OURS,
    PEERS,
    RGBColor(0, 135, 100),
    RGBColor(170, 70, 150),
    RGBColor(90, 170, 220),
    RGBColor(90, 90, 90),
];

pub struct Point {
    /// 0 for the encoder, 1 for the decoder.
    pub module: usize,
    pub bits: usize,
    pub ours: Figure,
    pub peer: Figure,
    pub peer_name: &'static str,
}

/// Our SEC-DED modules and the best peers, width by width.
pub fn draw(file: &Path, points: &[Point]) -> Result<()> {
    let canvas = SVGBackend::new(file, (1000, 440)).into_drawing_area();
    canvas.fill(&WHITE)?;
    let titles = ["Encoder", "Decoder, fast flags"];
    for (module, (panel, title)) in canvas.split_evenly((1, 2)).iter().zip(titles).enumerate() {
        let points = points.iter().filter(|point| point.module == module).collect_vec();
        let figures = || points.iter().flat_map(|point| [point.ours, point.peer]);
        let span =
            |values: Vec<f64>| values.into_iter().minmax().into_option().unwrap_or((1.0, 1.0));
        let (smallest, largest) = span(figures().map(|figure| figure.0).collect());
        let (fastest, slowest) = span(figures().map(|figure| figure.1).collect());

        let mut chart = ChartBuilder::on(panel)
            .caption(title, ("sans-serif", 20))
            .margin(12)
            .x_label_area_size(42)
            .y_label_area_size(64)
            .build_cartesian_2d(
                fastest - 250.0..slowest + 450.0,
                (smallest * 0.6..largest * 1.5).log_scale(),
            )?;
        let whole = |value: &f64| format!("{value:.0}");
        let mut mesh = chart.configure_mesh();
        mesh.x_desc("delay (ps)")
            .y_desc("area (µm²)")
            .label_style(("sans-serif", 14))
            .max_light_lines(0);
        let round = |value: &f64| {
            Some(whole(value)).filter(|text| text.starts_with(['1', '2', '5'])).unwrap_or_default()
        };
        mesh.x_label_formatter(&whole).y_label_formatter(&round).x_labels(6).y_labels(30).draw()?;

        let at = |figure: Figure| (figure.1, figure.0);
        let links = points
            .iter()
            .map(|point| PathElement::new([at(point.ours), at(point.peer)], BLACK.mix(0.3)));
        chart.draw_series(links)?;
        let marker = |figure, colour: RGBColor, label: String, offset| {
            let text = Text::new(label, offset, ("sans-serif", 14).into_font().color(&colour));
            EmptyElement::at(at(figure)) + Circle::new((0, 0), 4, colour.filled()) + text
        };
        let ours =
            points.iter().map(|point| marker(point.ours, OURS, point.bits.to_string(), (-28, -6)));
        chart
            .draw_series(ours)?
            .label("parityforge, by data bits")
            .legend(|at| Circle::new(at, 4, OURS.filled()));
        let peers =
            points.iter().map(|point| marker(point.peer, PEERS, point.peer_name.into(), (8, -6)));
        chart
            .draw_series(peers)?
            .label("best published core")
            .legend(|at| Circle::new(at, 4, PEERS.filled()));
        let mut legend = chart.configure_series_labels();
        legend
            .position(SeriesLabelPosition::LowerRight)
            .label_font(("sans-serif", 14))
            .background_style(WHITE)
            .draw()?;
    }
    Ok(canvas.present()?)
}

/// Lines over shared steps. A line may stop short of some.
pub struct Lines {
    pub title: String,
    pub across: &'static str,
    pub steps: Vec<usize>,
    pub up: &'static str,
    pub lines: Vec<(&'static str, Vec<Option<f64>>)>,
}

/// The panels side by side. A name has the same colour in each.
pub fn draw_lines(file: &Path, panels: &[Lines]) -> Result<()> {
    let canvas = SVGBackend::new(file, (380 + 310 * panels.len() as u32, 420)).into_drawing_area();
    canvas.fill(&WHITE)?;
    let names = panels.iter().flat_map(|panel| &panel.lines).map(|line| line.0).unique();
    let colours: HashMap<_, _> = names.zip(LINES.into_iter().cycle()).collect();
    for (area, panel) in canvas.split_evenly((1, panels.len())).iter().zip(panels) {
        let values = panel.lines.iter().flat_map(|line| &line.1).flatten();
        let most = values.fold(0.0, |most, &value| value.max(most));
        let mut chart = ChartBuilder::on(area)
            .caption(&panel.title, ("sans-serif", 20))
            .margin(14)
            .x_label_area_size(42)
            .y_label_area_size(64)
            .build_cartesian_2d(0..panel.steps.len() - 1, 0.0..most * 1.05)?;
        chart
            .configure_mesh()
            .x_desc(panel.across)
            .y_desc(panel.up)
            .label_style(("sans-serif", 16))
            .max_light_lines(1)
            .light_line_style(TRANSPARENT)
            .bold_line_style(BLACK.mix(0.1))
            .x_label_formatter(&|&step| panel.steps[step].to_string())
            .y_label_formatter(&|&value| (value as f32).to_string())
            .draw()?;
        for (name, values) in &panel.lines {
            let points =
                values.iter().enumerate().filter_map(|(step, &value)| Some((step, value?)));
            let (points, colour) = (points.collect_vec(), colours[name]);
            chart.draw_series([PathElement::new(points.clone(), colour.stroke_width(2))])?;
            chart
                .draw_series(points.into_iter().map(|at| Circle::new(at, 4, colour.filled())))?
                .label(*name)
                .legend(move |(x, y)| Circle::new((x + 10, y), 4, colour.filled()));
        }
        let starts_low = panel.lines.iter().filter_map(|line| line.1[0]).all(|y| y < most / 2.0);
        let free_corner = if starts_low {
            SeriesLabelPosition::UpperLeft
        } else {
            SeriesLabelPosition::LowerLeft
        };
        let mut legend = chart.configure_series_labels();
        legend.position(free_corner).label_font(("sans-serif", 16)).draw()?;
    }
    Ok(canvas.present()?)
}
