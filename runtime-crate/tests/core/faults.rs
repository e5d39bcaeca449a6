//! Faults outside a generated program, and the places that they name.

use std::cell::RefCell;
use std::panic::catch_unwind;

use tsl_runtime::prelude::*;
use tsl_runtime::{PlacedFile, Places, marked};

use crate::fault_of;

fn panic_text(body: fn()) -> String {
    *catch_unwind(body)
        .expect_err("a panic")
        .downcast()
        .expect("a message")
}

#[test]
fn narrowing_to_the_wrong_member_is_a_fault() {
    assert_eq!(
        fault_of(|| None::<i64>.present()),
        "expected a value, found null"
    );
    assert_eq!(
        fault_of(|| Err::<(), _>(&Error::new("jammed")).or_fault()),
        "jammed"
    );
    assert!(fault_of(|| Ok::<_, Error>(1).failure()).starts_with("expected Error"));
}

#[test]
fn in_a_host_a_fault_is_a_panic_with_the_marked_place() {
    macro_rules! expansion {
        () => {
            quotient(1, marked(0, &"tax.tsl:4:9"))
        };
    }
    assert_eq!(
        panic_text(|| _ = expansion!()),
        "division by zero\n  at tax.tsl:4:9"
    );
    // The mark does not outlive its expansion.
    assert_eq!(fault_of(|| quotient(1, 0)), "division by zero");
}

#[test]
fn a_table_applies_only_to_an_unedited_file() {
    static PLACES: Places = Places {
        anchor: file!(),
        scripts: &["main.tsl", "lib/shop.tsl"],
        files: &[
            PlacedFile {
                path: "placed.rs",
                unedited: true,
                rows: &[[1, 1, 0, 1, 1], [4, 5, 1, 20, 3], [4, 6, 0, 9, 9]],
            },
            PlacedFile {
                path: "faults.rs",
                unedited: false,
                rows: &[[1, 1, 0, 1, 1]],
            },
        ],
    };
    PLACES.install();
    assert_eq!(
        catch(crate::placed::fail).unwrap_err().to_string(),
        "sold out\n  at lib/shop.tsl:20:3"
    );
    assert_eq!(fault_of(|| fault("edited")), "edited");
}

#[test]
fn a_fingerprint_sees_a_change_to_any_byte() {
    let original = *b"fn main() { work(); }";
    for index in 0..original.len() {
        let mut edited = original;
        edited[index] ^= 1;
        assert_ne!(Places::fingerprint(&edited), Places::fingerprint(&original));
    }
}

#[test]
fn deferred_actions_run_last_first_and_survive_a_second_fault() {
    let order = RefCell::new(Vec::new());
    let outcome: Result<(), _> = catch(|| {
        let _first = defer(|| order.borrow_mut().push("first"));
        let _failing = defer(|| fault("while leaving"));
        let _last = defer(|| order.borrow_mut().push("last"));
        fault("the cause")
    });
    assert_eq!(outcome.unwrap_err().message(), "the cause");
    assert_eq!(*order.borrow(), ["last", "first"]);
}

#[cfg(any(target_os = "linux", target_os = "macos"))]
#[test]
fn a_checked_recursion_is_a_fault_on_any_thread() {
    fn descend(depth: u64) -> u64 {
        check_stack();
        if depth == u64::MAX {
            0
        } else {
            std::hint::black_box(descend(depth + 1))
        }
    }
    assert!(
        catch(|| descend(0))
            .unwrap_err()
            .message()
            .starts_with("stack overflow")
    );
}

#[test]
fn a_fault_or_an_exit_fails_a_test() {
    assert!(
        panic_text(|| tsl_runtime::test(|| fault("wrong"), &Places::NONE))
            .starts_with("wrong\n  at ")
    );
    assert!(panic_text(|| tsl_runtime::test(|| os::exit(0), &Places::NONE)).contains("os.exit(0)"));
    tsl_runtime::test(|| (), &Places::NONE);
}
