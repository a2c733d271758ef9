//! Our measurements beside published ones, as lines over two axes.

use plotters::prelude::*;

use super::plot::{self, Area, Drawn, FAINT, Heading, INK, OURS, PUBLISHED, font};

const HEIGHT: u32 = 460;

pub(crate) struct Line {
    pub name: String,
    pub points: Vec<(f64, f64)>,
}

pub(crate) struct Lines {
    pub x_axis: &'static str,
    pub y_axis: &'static str,
    pub ours: Line,
    pub published: Line,
}

pub(crate) fn line_plot(heading: &Heading, lines: &Lines) -> String {
    plot::page(heading, HEIGHT, |body| lines.draw(body))
}

impl Lines {
    fn draw(&self, area: &Area) -> Drawn {
        let points = self.ours.points.iter().chain(&self.published.points);
        let (right, top) = points.fold((1.0, 1.0), |(right, top), &(x, y)| {
            (x.max(right), y.max(top))
        });
        let mut chart = ChartBuilder::on(area)
            .margin_bottom(16)
            .x_label_area_size(48)
            .y_label_area_size(64)
            .build_cartesian_2d(0.0..right * 1.06, 0.0..top * 1.12)?;
        chart
            .configure_mesh()
            .max_light_lines(0)
            .bold_line_style(BLACK.mix(0.08))
            .x_label_formatter(&f64::to_string)
            .y_label_formatter(&f64::to_string)
            .label_style(("sans-serif", 17, &FAINT))
            .axis_desc_style(("sans-serif", 18, &INK))
            .x_desc(self.x_axis)
            .y_desc(self.y_axis)
            .draw()?;
        for (line, colour) in [(&self.ours, OURS), (&self.published, PUBLISHED)] {
            let stroke = colour.stroke_width(2);
            chart
                .draw_series(LineSeries::new(line.points.iter().copied(), stroke))?
                .label(&line.name)
                .legend(move |(x, y)| PathElement::new([(x, y), (x + 20, y)], stroke));
            chart.draw_series(line.points.iter().map(|&(x, y)| {
                EmptyElement::at((x, y))
                    + Circle::new((0, 0), 4, colour.filled())
                    + Text::new(format!("{y:.1}"), (-14, -15), font(16, &INK))
            }))?;
        }
        chart
            .configure_series_labels()
            .position(SeriesLabelPosition::UpperLeft)
            .label_font(("sans-serif", 17, &INK))
            .background_style(WHITE)
            .draw()
    }
}
