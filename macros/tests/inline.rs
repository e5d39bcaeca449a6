//! Each form of the macros, and what a host is promised about them.
#![cfg(all(feature = "macros", feature = "json"))]
#![deny(warnings)]

use std::panic::catch_unwind;

use tsl::{Error, include_tsl, tsl};

const STEP: i64 = 5;

fn shout(text: &str) -> String {
    text.to_uppercase()
}

tsl! {
    import json

    extern const STEP: integer
    extern const shout: function(string): string

    // A Rust comment, which isn't read as a script.
    const Crate = model {
        label: string
        kilos: float
    }
    const Size = enum { Small = "s", Large = "l" }

    var calls = 0

    const tally = function(): integer {
        calls += STEP
        return calls
    }
    const heading = function(item: Crate): string { return shout(item.label) }
    const heaviest = function(items: array<Crate>): float? {
        var most: float? = null
        for item in items {
            if item.kilos > (most ?? 0.0) { most = item.kilos }
        }
        return most
    }
    const unload = function(item: Crate) { item.kilos = 0 }
    const pack = function(label: string): Crate { return Crate(label, 1) }
    const parseCount = function(text: string): integer | Error { return integer(text) }
    const isLarge = function(size: Size): boolean { return size == Size.Large }
}

include_tsl!("scripts/rates.tsl");

#[test]
fn signatures_are_the_promised_ones() {
    let _: fn(&Crate) -> String = heading;
    let _: fn(&[Crate]) -> Option<f64> = heaviest;
    let _: fn(&mut Crate) = unload;
    let _: fn(String) -> Crate = pack;
    let _: fn(&str) -> Result<i64, Error> = parse_count;
    let _: fn(Size) -> bool = is_large;
    let sent = std::thread::spawn(|| (pack("tea".to_owned()), parse_count("x")))
        .join()
        .unwrap();
    assert_eq!(heading(&sent.0), "TEA");
    assert!(
        Box::<dyn std::error::Error>::from(sent.1.unwrap_err())
            .to_string()
            .contains("'x'")
    );
}

#[test]
fn models_have_serde() {
    assert_eq!(
        tsl::json::stringify(&pack("tea".to_owned())),
        r#"{"label":"tea","kilos":1.0}"#
    );
}

#[test]
fn variables_are_set_at_first_use_and_last() {
    assert_eq!((tally(), tally()), (5, 10));
}

#[test]
fn slashes_after_a_value_divide() {
    let quotient = tsl! {
        // Not this one.
        var whole = 17 // 5
        whole /* nor this */ * 10 # nor this
    };
    assert_eq!(quotient, 30);
    assert_eq!(tsl!(r#"string(7 // 2) + "\d" # it's any program"#), "3\\d");
}

#[test]
fn a_block_reads_the_hosts_names_and_may_return_early() {
    let word = "pier".to_owned();
    let unit_price = 2.5;
    let sizes = vec![1, 20, 3];
    let limit = 10;
    let is_big = |size: i64| size > limit;
    let found = tsl! {
        extern const word: string
        extern const unitPrice: float
        extern const sizes: array<integer>
        extern const is_big: function(integer): boolean
        for size in sizes {
            if is_big(size) { return $"{word} {size * unitPrice}" }
        }
        "none"
    };
    assert_eq!(found, "pier 50.0");
    assert_eq!((word.len(), sizes.len()), (4, 3));
}

#[test]
fn items_in_a_function_reach_its_local_functions() {
    fn twice(n: i64) -> i64 {
        n * 2
    }
    tsl! {
        extern const twice: function(integer): integer
        const quadruple = function(n: integer): integer { return twice(twice(n)) }
    }
    assert_eq!(quadruple(3), 12);
}

#[test]
fn integers_wrap_in_any_profile() {
    let big = i64::MAX;
    assert_eq!(tsl! { extern const big: integer; big + 1 }, i64::MIN);
}

#[test]
fn a_script_may_come_through_another_macro() {
    macro_rules! scaled {
        ($factor:expr, $($script:tt)*) => { tsl! { var factor = 2 * $factor; $($script)* } };
    }
    let value = scaled!(1 + 2,
        var list = [factor]
        [1, 2].each(function(n) { list.push(n) }) # in order
        list.length() >= 3 && list[0] == 6
    );
    assert!(value);
}

#[test]
fn a_fault_is_a_panic_with_the_scripts_place() {
    let message = |payload: Box<dyn std::any::Any + Send>| *payload.downcast::<String>().unwrap();
    assert_eq!(hourly(&[2], 0), 120);
    let in_file = message(catch_unwind(|| hourly(&[2], 1)).unwrap_err());
    assert!(in_file.contains("scripts/rates.tsl:4:"), "{in_file}");

    let line = line!() + 5;
    let outcome = catch_unwind(|| {
        tsl! {
            var stack = [[1]]
            stack[0].pop()
            stack[0].pop() + 1
        }
    });
    let inline = message(outcome.unwrap_err());
    assert!(inline.contains(&format!("inline.rs:{line}:")), "{inline}");
}
