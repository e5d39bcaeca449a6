//! When a cron expression is next due.

use std::thread;
use std::time::Duration;

use croner::Cron;
use jiff::Timestamp;
use jiff::tz::Offset;

/// The wall clock can jump, and sleeping does not count a suspended machine's time, so it is read
/// again this often.
const LONGEST_SLEEP: Duration = Duration::from_secs(10);

pub(super) struct Schedule {
    cron: Cron,
    /// Keeps a run from being repeated when the clock is set back.
    last_due: Timestamp,
}

impl Schedule {
    pub fn parse(expression: &str) -> Result<Self, String> {
        let cron = expression.parse().map_err(|error| format!("{error}"))?;
        let schedule = Self {
            cron,
            last_due: Timestamp::now(),
        };
        schedule
            .due_after(schedule.last_due)
            .ok_or("it names no time in the future")?;
        Ok(schedule)
    }

    /// Sleeps until the next run is due.
    pub fn wait(&mut self) {
        let due = self
            .due_after(self.last_due.max(Timestamp::now()))
            .unwrap_or(Timestamp::MAX);
        while let Ok(left) = Duration::try_from(Timestamp::now().duration_until(due)) {
            thread::sleep(left.min(LONGEST_SLEEP));
        }
        self.last_due = due;
    }

    fn due_after(&self, moment: Timestamp) -> Option<Timestamp> {
        let second = Offset::UTC.to_datetime(Timestamp::from_second(moment.as_second()).ok()?);
        Offset::UTC
            .to_timestamp(self.cron.find_next_occurrence(&second, false).ok()?)
            .ok()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_next_run_is_strictly_later_and_in_utc() {
        for (expression, after, due) in [
            (
                "0 6 * * *",
                "2031-03-04T05:59:59.9Z",
                "2031-03-04T06:00:00Z",
            ),
            ("0 6 * * *", "2031-03-04T06:00:00Z", "2031-03-05T06:00:00Z"),
            (
                "*/20 9-17 * * MON-FRI",
                "2031-03-07T17:40:01Z",
                "2031-03-10T09:00:00Z",
            ),
            ("30 0 * * 0", "2031-03-04T00:00:00Z", "2031-03-09T00:30:00Z"),
            (
                "*/15 * * * * *",
                "2031-03-04T00:00:16Z",
                "2031-03-04T00:00:30Z",
            ),
            ("@monthly", "2031-12-04T00:00:00Z", "2032-01-01T00:00:00Z"),
        ] {
            let found = Schedule::parse(expression)
                .unwrap()
                .due_after(after.parse().unwrap());
            assert_eq!(found, due.parse().ok(), "{expression} after {after}");
        }
    }
}
