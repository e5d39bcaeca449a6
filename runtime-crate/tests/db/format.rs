//! The stored format, which later releases must go on reading.

use std::fs;

use tsl_runtime::prelude::*;

use crate::scratch::{Scratch, on_each_engine};
use crate::values::{Survey, assert_surveys_are_stored, surveys};
use crate::{assert_mentions, fault_of, version};

/// Never write it again: add a file for each new version.
const VERSION_1: &[u8] = include_bytes!("format_1.db");

#[test]
fn a_file_of_version_1_is_read_without_being_changed() {
    let scratch = Scratch::sqlite();
    fs::write(&scratch.name, VERSION_1).unwrap();
    assert_surveys_are_stored();
    db::close();
    assert!(fs::read(&scratch.name).unwrap() == VERSION_1);
}

#[test]
fn what_is_written_today_is_version_1() {
    let scratch = Scratch::sqlite();
    let contents = || {
        let cells = "number, title, ratio, done, remark, tide, buoy, readings, by_word, by_label, outcome, failure, raw";
        let rows = format!("SELECT json_array({cells}) FROM Survey");
        [
            "SELECT sql FROM sqlite_schema WHERE sql NOT NULL",
            "SELECT layout FROM tsl_models",
            &rows,
        ]
        .map(|sql| scratch.sql(sql))
    };
    db::save_all(surveys());
    db::close();
    let today = contents();
    fs::write(&scratch.name, VERSION_1).unwrap();
    assert_eq!(today, contents());
}

#[test]
fn a_newer_version_is_refused() {
    on_each_engine(|scratch| {
        db::save_all(surveys());
        scratch.sql("UPDATE tsl_format SET version = 2");
        scratch.reopen();
        assert_mentions(
            &fault_of(|| query!(Survey, "").delete()),
            &["format version 2", "newer tsl2rs"],
        );
        assert_eq!(scratch.sql(r#"SELECT title FROM "Survey""#).len(), 2);
    });
}

#[test]
fn a_file_of_version_1_takes_a_late_rename_and_stays_whole() {
    version!(Model "Survey" struct Unmarked { #[model(id)] number: i64, heading: String });
    version!(Model "Survey" struct Marked { #[model(id)] number: i64, #[model(was = "title")] heading: String });
    version!(Model "Survey" struct Back { #[model(id)] number: i64, #[model(was = "heading")] title: String });
    let scratch = Scratch::sqlite();
    fs::write(&scratch.name, VERSION_1).unwrap();
    assert_eq!(query!(Unmarked, "WHERE heading = ''").count(), 2);
    scratch.reopen();
    assert_eq!(query!(Marked, "").count(), 2);
    scratch.reopen();
    assert_eq!(query!(Back, "").count(), 2);
    scratch.reopen();
    assert_surveys_are_stored();
    assert_eq!(
        scratch.sql("SELECT CAST(version AS TEXT) FROM tsl_format"),
        ["1"]
    );
}
