//! The printed form of values.

use tsl_runtime::prelude::*;

#[test]
fn containers_print_their_contents_unquoted() {
    let rows: Map<&str, Vec<Option<f64>>> =
        Map::from([("a b", vec![Some(2.0), None, Some(1e21)]), ("", vec![])]);
    assert_eq!(rows.show().to_string(), "{a b: [2.0, null, 1e21], : []}");
    let outcomes: [Result<(), Error>; 2] = [Ok(()), Err(Error::new("no"))];
    assert_eq!(outcomes.show().to_string(), "[null, Error(message: no)]");
}

#[test]
fn a_width_applies_to_the_whole_value() {
    assert_eq!(
        format!("{:>8}|{:*<6}|", [1_i64, 2].show(), "é".show()),
        "  [1, 2]|é*****|"
    );
    assert_eq!(
        format!("{:06.2}|{:4}", Some(2.5).show(), 7_i64.show()),
        "002.50|   7"
    );
    assert_eq!(
        format!("{:>6.2}|{:.1}", None::<f64>.show(), None::<f64>.show()),
        "  null|null"
    );
}
