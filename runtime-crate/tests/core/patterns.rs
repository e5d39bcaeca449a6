//! Regular expressions.

use tsl_runtime::regex::Pattern;

use crate::fault_of;

#[test]
fn a_literal_pattern_finds_and_replaces() {
    static PRICE: Pattern = Pattern::literal(r"(\d+)(\.\d+)? (?<unit>\w+)");
    let text = "3 kr or 0.25 łut";
    assert!(PRICE.matches(text) && !PRICE.matches("free"));
    assert_eq!(
        (PRICE.find(text).unwrap(), PRICE.find("free")),
        ("3 kr".into(), None)
    );
    assert_eq!(PRICE.find_all(text), ["3 kr", "0.25 łut"]);
    assert_eq!(PRICE.captures(text).unwrap(), ["3 kr", "3", "", "kr"]);
    assert_eq!(PRICE.replace(text, "${unit}$$$1"), "kr$3 or łut$0");
}

#[test]
fn computed_patterns_are_reused_and_checked() {
    assert!(std::rc::Rc::ptr_eq(
        &Pattern::new("a+"),
        &Pattern::new("a+")
    ));
    assert!(
        (0..200).all(|number| Pattern::new(&format!("^{number}$")).matches(&number.to_string()))
    );
    assert_eq!(
        fault_of(|| Pattern::new("(a")),
        "'(a' is not a regular expression: unclosed group"
    );
}

#[test]
fn a_group_in_a_replacement_ends_where_the_pattern_has_no_longer_one() {
    let pair = Pattern::new(r"(?<key>\w+)=(?<keyed>\w+)(!)?");
    let replaced = |with| pair.replace("depth=9", with);
    assert_eq!(replaced("$2m_$1_$3."), "9m_depth_.");
    assert_eq!(replaced("$200 ${2}00 $0é"), "900 900 depth=9é");
    assert_eq!(replaced("$key_$keyed_$keys"), "depth_9_depths");
    assert_eq!(replaced("$$1 $$$2 $"), "$1 $9 $");
    assert_eq!(replaced("$7 $HOME ${none} ${1"), "$7 $HOME ${none} ${1");
    assert_eq!(
        Pattern::new(&"(.)".repeat(11)).replace("abcdefghijk", "$11$10$12"),
        "kja2"
    );
}
