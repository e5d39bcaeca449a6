//! Shared values, statics and the script's lock.

use std::fmt;
use std::rc::Rc;
use std::sync::mpsc;
use std::thread;

use tsl_runtime::prelude::*;

use crate::fault_of;

#[derive(Debug, PartialEq)]
struct Town {
    roads: Vec<Shared<Town>>,
    people: i64,
}

impl Show for Town {
    fn write_to(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        show_model(
            f,
            "Town",
            &[("roads", &self.roads), ("people", &self.people)],
        )
    }
}

/// Towns that each have a road to every other.
fn country(size: i64) -> Vec<Shared<Town>> {
    let towns = Vec::from_iter((0..size).map(|people| {
        Shared::new(Town {
            roads: Vec::new(),
            people,
        })
    }));
    for town in &towns {
        town.borrow_mut().roads = towns
            .iter()
            .filter(|other| !other.is_same(town))
            .cloned()
            .collect();
    }
    towns
}

#[test]
fn cycles_are_compared_by_content() {
    let left = country(40);
    let right = country(40);
    assert!(left[0] == right[0]);
    right[39].borrow_mut().people = -1;
    assert!(left[0] != right[0]);
    assert!(format!("{:?}", left[0]).contains("people: 39"));
}

#[test]
fn printing_a_cycle_is_a_fault_but_a_repeat_is_not() {
    let towns = country(5);
    assert!(fault_of(|| towns[2].show().to_string()).contains("contains itself"));
    assert!(fault_of(|| towns.joined(",")).contains("contains itself"));
    towns[0].borrow_mut().roads.clear();
    towns[1].borrow_mut().roads = vec![towns[0].clone(), towns[0].clone()];
    let end = "Town(roads: [], people: 0)";
    assert_eq!(
        towns[1].show().to_string(),
        format!("Town(roads: [{end}, {end}], people: 1)")
    );
}

#[test]
fn a_thread_reads_twice_while_others_write() {
    let counter = sync::Shared::new(0);
    thread::scope(|scope| {
        for _ in 0..3 {
            scope.spawn(|| {
                for _ in 0..500 {
                    *counter.borrow_mut() += 1;
                    let first = counter.borrow();
                    assert_eq!(*first, counter.get());
                }
            });
        }
    });
    assert_eq!(counter.get(), 1500);
}

#[test]
fn a_fault_does_not_poison_a_value() {
    let items = sync::Shared::new(vec![1]);
    fault_of(|| items.borrow_mut()[at(1)] = 2);
    assert_eq!(items.get(), [1]);
}

#[test]
fn statics_are_faults_until_they_are_set() {
    static LEVEL: sync::Global<i64> = sync::Global::new();
    static LAZY: sync::Global<i64> = sync::Global::lazy(|| 7);
    static NAME: sync::Constant<&str> = sync::Constant::new();
    assert!(fault_of(|| LEVEL.get()).contains("before its declaration"));
    assert!(fault_of(|| NAME.len()).contains("before its declaration"));
    for (level, name) in [(1, "first"), (2, "second")] {
        LEVEL.set(level);
        NAME.set(name);
    }
    assert_eq!((LEVEL.get(), LAZY.get(), *NAME), (2, 7, "first"));
}

#[test]
fn a_function_equals_only_its_clones() {
    let make = |step: i64| Function::<dyn Fn(i64) -> i64>(Rc::new(move |number| number + step));
    let add = make(2);
    assert_eq!(add(3), 5);
    assert!(add == add.clone() && add != make(2));
}

#[test]
fn turns_nest_and_exclude_unless_released() {
    let counter = sync::Shared::new(0);
    thread::scope(|scope| {
        for _ in 0..3 {
            scope.spawn(|| {
                for _ in 0..200 {
                    let _outer = turn::read();
                    let _turn = turn::write();
                    let seen = counter.get();
                    let _pinned = turn::pin();
                    turn::released(thread::yield_now);
                    drop(turn::read());
                    counter.set(seen + 1);
                }
            });
        }
    });
    assert_eq!(counter.get(), 600);

    let _turn = turn::write();
    let (sender, receiver) = mpsc::channel();
    thread::spawn(move || {
        let _turn = turn::write();
        sender.send("had a turn")
    });
    assert!(receiver.try_recv().is_err());
    assert_eq!(turn::released(|| receiver.recv()), Ok("had a turn"));
}
