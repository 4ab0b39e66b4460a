//! docs/area-delay.svg: our SEC-DED modules and the best peers, width by width.

use std::path::Path;

use anyhow::Result;
use itertools::Itertools;
use plotters::prelude::*;

use crate::synthesis::Figure;

const OURS: RGBColor = RGBColor(0, 94, 184);
const PEERS: RGBColor = RGBColor(190, 90, 0);

pub struct Point {
    /// 0 for the encoder, 1 for the decoder.
    pub module: usize,
    pub bits: usize,
    pub ours: Figure,
    pub peer: Figure,
    pub peer_name: &'static str,
}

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
