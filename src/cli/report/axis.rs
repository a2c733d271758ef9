//! Axes that end on round numbers.

/// Values that span this factor or more get a logarithmic axis.
const WIDE: f64 = 30.0;
const MOST_TICKS: f64 = 5.0;

#[derive(Clone, Debug, PartialEq)]
pub(super) struct Axis {
    pub is_logarithmic: bool,
    pub low: f64,
    pub high: f64,
}

impl Axis {
    /// From zero, unless the values span orders of magnitude.
    pub fn fitting(values: &[f64]) -> Axis {
        let (least, most) = range(values);
        if most >= WIDE * least {
            return Axis::logarithmic(values);
        }
        let step = round_up(most / 4.0, &[1.0, 2.0, 5.0]);
        Axis {
            is_logarithmic: false,
            low: 0.0,
            high: step * (most / step).ceil(),
        }
    }

    /// Each end is 1 or 3 times a power of ten. A value of zero is put at the low end.
    pub fn logarithmic(values: &[f64]) -> Axis {
        let (least, most) = range(values);
        let low = 1.0 / round_up(1.0 / least, &[1.0, 1.0 / 0.3]);
        Axis {
            is_logarithmic: true,
            low,
            high: round_up(most.max(2.0 * low), &[1.0, 3.0]),
        }
    }

    /// How far along the axis a value lies, from 0 to 1.
    pub fn fraction(&self, value: f64) -> f64 {
        match self.is_logarithmic {
            true => (value.max(self.low) / self.low).ln() / (self.high / self.low).ln(),
            false => value / self.high,
        }
    }

    pub fn ticks(&self) -> Vec<f64> {
        if !self.is_logarithmic {
            let step = round_up(self.high / 4.0, &[1.0, 2.0, 5.0]);
            let steps = (self.high / step + 1e-9) as u32;
            return (0..=steps).map(|tick| f64::from(tick) * step).collect();
        }
        let decades = (self.high / self.low).log10();
        let factors: &[f64] = if decades < 2.6 { &[1.0, 3.0] } else { &[1.0] };
        let stride = (decades / MOST_TICKS).ceil() as i32;
        let powers = self.low.log10().floor() as i32..=self.high.log10().ceil() as i32;
        let powers = powers.filter(|power| power % stride == 0);
        powers
            .flat_map(|power| factors.iter().map(move |factor| factor * 10f64.powi(power)))
            .filter(|tick| (0.999 * self.low..=1.001 * self.high).contains(tick))
            .collect()
    }
}

/// A round number in few characters, such as `0.3`, `200` or `10k`.
pub(super) fn tick_label(tick: f64) -> String {
    let units = [(1e12, "T"), (1e9, "G"), (1e6, "M"), (1e3, "k")];
    let unit = units.into_iter().find(|&(size, _)| tick >= 0.999 * size);
    let (size, suffix) = unit.unwrap_or((1.0, ""));
    format!("{}{suffix}", (tick / size * 1e6).round() / 1e6)
}

/// The least and the greatest of the values above zero.
fn range(values: &[f64]) -> (f64, f64) {
    let positive = || values.iter().copied().filter(|&value| value > 0.0);
    let ends = positive().reduce(f64::min).zip(positive().reduce(f64::max));
    ends.unwrap_or((4.0, 4.0))
}

/// The first number from `value` on that is a power of ten times one of the factors.
fn round_up(value: f64, factors: &[f64]) -> f64 {
    let power = 10f64.powf(value.log10().floor());
    let mut round = factors.iter().map(|factor| factor * power);
    round
        .find(|&round| round >= value * 0.999_999)
        .unwrap_or(10.0 * power)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn labels(axis: &Axis) -> String {
        Vec::from_iter(axis.ticks().into_iter().map(tick_label)).join(" ")
    }

    #[test]
    fn close_values_are_drawn_from_zero() {
        assert_eq!(labels(&Axis::fitting(&[0.0, 1800.0, 5200.0])), "0 2k 4k 6k");
    }

    #[test]
    fn values_that_span_orders_of_magnitude_are_drawn_by_their_logarithms() {
        let axis = Axis::fitting(&[0.0, 10.0, 1e5]);
        assert_eq!(labels(&axis), "10 100 1k 10k 100k");
        assert_eq!((axis.fraction(0.0), axis.fraction(1000.0)), (0.0, 0.5));
        assert_eq!(labels(&Axis::logarithmic(&[0.4, 22.0])), "0.3 1 3 10 30");
    }

    #[test]
    fn an_axis_has_some_length_whatever_the_values() {
        for values in [&[][..], &[0.0], &[1.0]] {
            for axis in [Axis::fitting(values), Axis::logarithmic(values)] {
                assert!(axis.high > axis.low && axis.ticks().len() > 1, "{axis:?}");
            }
        }
    }
}
