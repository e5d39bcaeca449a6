//! Values and conditions beyond what an engine takes as they are.

use tsl_runtime::db::expansion::{self, Clauses, Node, Operator};
use tsl_runtime::prelude::*;

use crate::scratch::on_each_engine;
use crate::transactions::{Tally, add};
use crate::version;

#[test]
fn a_deep_row_is_queried_like_any_other() {
    version!(Stored "Knot" struct Knot { name: String, next: Option<Box<Knot>> });
    version!(Model "Line" struct Line { #[model(id)] id: i64, first: Knot, spares: Vec<Knot> });
    fn chain(last: &str) -> Knot {
        let end = Knot {
            name: last.into(),
            next: None,
        };
        (0..1100).fold(end, |next, _| Knot {
            name: "a \"}] \\".into(),
            next: Some(Box::new(next)),
        })
    }
    let test = |_: &_| {
        db::save(&Line {
            id: 1,
            first: Knot {
                name: "short".into(),
                next: None,
            },
            spares: vec![],
        });
        db::save(&Line {
            id: 2,
            first: chain("end"),
            spares: vec![chain("spare")],
        });
        assert_eq!(query!(Line, "WHERE first.name = 'short'").count(), 1);
        assert_eq!(
            query!(Line, "WHERE first.next.name = ?1", chain("").name).count(),
            1
        );
        assert_eq!(query!(Line, "WHERE first = ?1", chain("end")).count(), 1);
        assert_eq!(query!(Line, "WHERE first = ?1", chain("other")).count(), 0);
        assert_eq!(
            query!(Line, "WHERE ?1 IN spares", chain("spare")).count(),
            1
        );
        assert_eq!(
            query!(Line, "WHERE first IN ?1", vec![chain("end")]).count(),
            1
        );
    };
    std::thread::Builder::new()
        .stack_size(64 << 20)
        .spawn(move || on_each_engine(test))
        .unwrap()
        .join()
        .unwrap();
}

#[test]
fn a_condition_may_have_thousands_of_terms() {
    fn kept<T>(value: T) -> &'static T {
        Box::leak(Box::new(value))
    }
    let count = |joint, test| {
        let term = |id| Node::Binary(test, &Node::Column(&["id"]), kept(Node::Integer(id)));
        let condition = (1..2500)
            .map(term)
            .reduce(|left, right| Node::Binary(joint, kept(left), kept(right)));
        expansion::query::<Tally>(
            kept(Clauses {
                condition,
                order: &[],
                limit: None,
                offset: None,
            }),
            vec![],
        )
        .count()
    };
    on_each_engine(|_| {
        [0, 1, 2499, 2500].into_iter().for_each(add);
        assert_eq!(count(Operator::Or, Operator::Equal), 2);
        assert_eq!(count(Operator::And, Operator::Greater), 1);
    });
}

#[test]
fn arithmetic_that_gives_nan_meets_no_comparison() {
    version!(Model "Gauge" struct Gauge { #[model(id)] id: i64, level: f64 });
    on_each_engine(|_| {
        db::save(&Gauge {
            id: 1,
            level: f64::INFINITY,
        });
        assert_eq!(
            query!(
                Gauge,
                "WHERE level - level > 0 OR level * 0 = level * 0 OR level / level >= 1"
            )
            .count(),
            0
        );
        assert_eq!(
            query!(Gauge, "WHERE level - level != 0 AND level + level > 0").count(),
            1
        );
    });
}
