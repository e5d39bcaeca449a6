//! The module `time`.

declare! { time
    functions {
        /// The time.
        Now: Module("time") "now"() -> Int => Function("time::now"), effects: &[World];
        /// Pauses for this many milliseconds.
        Sleep: Module("time") "sleep"(ms: Read Int) -> Null => Function("time::sleep"), effects: &[Yields];
        /// The time as text in UTC, by a `strftime` pattern.
        FormatTime: Module("time") "format"(
            time: Read Int,
            pattern: Read Str { sense: Some(Sense::TimePattern) }
        ) -> Str => Function("dates::format"), features: &["dates"];
        /// The same in a zone, such as `"Europe/Oslo"`.
        FormatTimeIn: Module("time") "format"(
            time: Read Int,
            pattern: Read Str { sense: Some(Sense::TimePattern) },
            zone: Read Str
        ) -> Str => Function("dates::format_in"), features: &["dates"];
        /// Reads a time in UTC, by a `strftime` pattern. Its `%z` reads `+0530`, `+05:30` and `Z`.
        ParseTime: Module("time") "parse"(
            text: Read Str,
            pattern: Read Str { sense: Some(Sense::TimePattern) }
        ) -> Fallible(&Int) => Function("dates::parse"), features: &["dates"];
        /// The same in a zone.
        ParseTimeIn: Module("time") "parse"(
            text: Read Str,
            pattern: Read Str { sense: Some(Sense::TimePattern) },
            zone: Read Str
        ) -> Fallible(&Int) => Function("dates::parse_in"), features: &["dates"];
        /// Calls `job` again and again, this many milliseconds apart.
        Every: Module("time") "every"(ms: Read Int, job: Store Function(&[], &Outcome)) -> Null
            => Function("jobs::every"), effects: &[World, Schedules], features: &["jobs"];
        /// Calls `job` at the times that a cron expression names.
        Cron: Module("time") "cron"(schedule: Read Str, job: Store Function(&[], &Outcome)) -> Null
            => Function("jobs::cron"), effects: &[World, Schedules], features: &["jobs", "cron"];
    }
}
