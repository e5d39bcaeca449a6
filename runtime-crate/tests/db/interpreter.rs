//! Rows that the Go interpreter stored.

use tsl_runtime::prelude::*;

use crate::scratch::Scratch;
use crate::values::{Buoy, Reading, Tide};
use crate::{assert_mentions, fault_of, version};

version!(Model "Dive" struct Dive {
    site: String, metres: f64, safe: bool, tide: Tide, buoy: Option<Buoy>, gas: Map<i64, Reading>, later: i64,
    #[model(generated, rename = "_id")] id: String
});

pub fn write_old_rows(scratch: &Scratch) {
    scratch.sql("CREATE TABLE data (entity_id, model_type, field_name, field_value, field_type)");
    scratch.sql(
        r#"INSERT INTO data VALUES
        ('k1', 'Dive', 'site', '12', 'string'), ('k1', 'Dive', 'metres', '30', 'float'),
        ('k1', 'Dive', 'safe', 'true', 'boolean'), ('k1', 'Dive', 'tide', 'Tide.EBB', 'string'),
        ('k1', 'Dive', 'buoy', '{"depth":3}', 'json'), ('k1', 'Dive', 'gas', '{"5":2,"6":{"depth":1.5}}', 'json'),
        ('k1', 'Dive', 'dropped', '1', 'integer'), ('k2', 'Other', 'site', '', 'null')"#,
    );
}

pub fn assert_old_rows_are_there() {
    let buoy = |depth| Buoy { depth, next: None };
    let gas = Map::from([(5, Reading::Whole(2)), (6, Reading::Buoy(buoy(1.5)))]);
    let site = "12".into();
    let id = "k1".into();
    let dive = Dive {
        site,
        metres: 30.0,
        safe: true,
        tide: Tide::Ebb,
        buoy: Some(buoy(3.0)),
        gas,
        later: 0,
        id,
    };
    assert_eq!(query!(Dive, "").all(), [dive]);
}

#[test]
fn they_are_brought_over_once_and_left_in_place() {
    version!(Model "Dive" struct Changed { #[model(id)] site: String });
    let scratch = Scratch::sqlite();
    write_old_rows(&scratch);
    assert_old_rows_are_there();
    query!(Dive, "").delete();
    scratch.reopen();
    assert_eq!(query!(Changed, "").count(), 0);
    assert_eq!(scratch.sql("SELECT entity_id FROM data").len(), 8);
}

#[test]
fn a_row_that_does_not_fit_is_named_and_stops_them_all() {
    let scratch = Scratch::sqlite();
    write_old_rows(&scratch);
    scratch.sql("INSERT INTO data VALUES ('k3', 'Dive', 'metres', 'deep', 'string')");
    assert_mentions(
        &fault_of(|| query!(Dive, "").count()),
        &["Dive", "k3", "field metres", "\"deep\""],
    );
    assert_eq!(scratch.sql("SELECT name FROM sqlite_schema"), ["data"]);
    scratch.sql("DELETE FROM data WHERE entity_id = 'k3'");
    assert_old_rows_are_there();
}

#[test]
fn tables_that_others_made_are_left_alone() {
    let scratch = Scratch::sqlite();
    scratch.sql("CREATE TABLE data (anything)");
    scratch.sql("CREATE TABLE dive AS SELECT 'theirs' AS site");
    assert_eq!(query!(Dive, "").delete(), 0);
    assert_eq!(scratch.sql("SELECT site FROM dive"), ["theirs"]);
}
