//! The time of a run that was repeated.

use std::time::Duration;

/// In seconds. The median stands for the run, because other work on the computer can make one run
/// much slower, and none much faster.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Timing {
    pub median: f64,
    pub least: f64,
    pub most: f64,
    pub runs: usize,
}

impl Timing {
    /// There must be at least one time.
    pub fn of(times: impl IntoIterator<Item = Duration>) -> Timing {
        let mut seconds = Vec::from_iter(times.into_iter().map(|time| time.as_secs_f64()));
        seconds.sort_by(f64::total_cmp);
        let runs = seconds.len();
        Timing {
            median: seconds[(runs - 1) / 2].midpoint(seconds[runs / 2]),
            least: seconds[0],
            most: seconds[runs - 1],
            runs,
        }
    }

    /// Half the distance from the fastest run to the slowest, as a part of the median.
    pub fn spread(&self) -> Option<f64> {
        (self.runs > 1 && self.median > 0.0).then(|| (self.most - self.least) / 2.0 / self.median)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn one_slow_run_moves_the_spread_and_not_the_median() {
        let timing = Timing::of([11, 40, 10, 9].map(Duration::from_secs));
        assert_eq!((timing.median, timing.spread()), (10.5, Some(15.5 / 10.5)));
    }

    #[test]
    fn a_single_run_has_no_spread() {
        assert_eq!(Timing::of([Duration::from_secs(1)]).spread(), None);
    }
}
