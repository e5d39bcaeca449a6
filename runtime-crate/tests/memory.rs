//! Cycles are freed, values in use are not, and no chain of cells is too long to drop.

use std::rc::Rc;
use std::sync::Arc;
use std::thread;

use tsl_runtime::prelude::*;

/// Its count, less one, is the number of live values that were given a clone of it.
type Token = Arc<()>;

fn live(token: &Token) -> usize {
    Arc::strong_count(token) - 1
}

/// The same tests for the cells of one thread and for those that threads share.
macro_rules! for_cells {
    ($module:ident, $($cell:ident)::+, $($function:ident)::+, $counted:ident, $closure:ty) => {
        mod $module {
            use super::*;

            pub type Cell<T> = $($cell)::+<T>;
            type Action = $($function)::+<$closure>;

            pub struct Stop {
                pub lines: Vec<Cell<Stop>>,
                pub plan: Option<$counted<Vec<Cell<Stop>>>>,
                way: Way,
                _token: Token,
            }

            enum Way {
                End,
                On(Cell<Stop>),
                Call(Action),
            }

            collector::traced!(Stop { lines, plan, way });
            collector::traced!(enum Way { On, Call });

            pub fn stop(token: &Token) -> Cell<Stop> {
                Cell::new(Stop { lines: Vec::new(), plan: None, way: Way::End, _token: token.clone() })
            }

            pub fn ring(size: usize, token: &Token) -> Cell<Stop> {
                let first = stop(token);
                let mut last = first.clone();
                for _ in 1..size {
                    let next = stop(token);
                    next.borrow_mut().lines.push(last);
                    last = next;
                }
                first.tracked().borrow_mut().lines.push(last);
                first
            }

            #[test]
            fn a_ring_stays_while_it_has_a_name() {
                let token = Token::default();
                let second = ring(5, &token).borrow().lines[0].clone();
                collector::collect();
                assert_eq!(live(&token), 5);
                assert_eq!(second.borrow().lines.len(), 1);
                drop(second);
                await_freeing(&token);
            }

            #[test]
            fn a_borrowed_ring_stays() {
                let token = Token::default();
                let first = ring(3, &token);
                let mut changing = first.borrow_mut();
                collector::collect();
                changing.lines.push(stop(&token));
                assert_eq!(live(&token), 4);
            }

            #[test]
            fn cycles_through_unions_counts_and_closures_are_freed() {
                let token = Token::default();
                let [turning, planned, calling] = [(); 3].map(|()| stop(&token));
                turning.tracked().borrow_mut().way = Way::On(turning.clone());
                let plan = $counted::new(vec![planned.clone()]);
                planned.tracked().borrow_mut().plan = Some(plan.clone());
                let captured = calling.clone();
                let links = collector::links(&[&captured]);
                let action = Action::tracked(links, $counted::new(move || captured.borrow().lines.len()));
                calling.tracked().borrow_mut().way = Way::Call(action.clone());

                drop((planned, calling));
                collector::collect();
                assert_eq!(live(&token), 3);
                assert_eq!(action() + plan[0].borrow().lines.len(), 0);
                drop((turning, plan, action));
                await_freeing(&token);
            }

            #[test]
            fn garbage_is_freed_unasked() {
                let token = Token::default();
                (0..200_000).for_each(|_| drop(ring(2, &token)));
                assert!(live(&token) < 200_000, "{} of 400,000 are left", live(&token));
            }

            #[test]
            fn random_graphs_lose_exactly_what_cannot_be_reached() {
                for seed in 0..200 {
                    let mut random = fastrand::Rng::with_seed(seed);
                    let tokens = Vec::from_iter((0..20).map(|_| Token::default()));
                    let stops = Vec::from_iter(tokens.iter().map(stop));
                    let lines = Vec::from_iter((0..25).map(|_| (random.usize(..20), random.usize(..20))));
                    for &(from, to) in &lines {
                        stops[from].tracked().borrow_mut().lines.push(stops[to].clone());
                    }
                    let mut reached = vec![0];
                    while let Some(line) = lines.iter().find(|(a, b)| reached.contains(a) && !reached.contains(b)) {
                        reached.push(line.1);
                    }
                    let _named = stops.into_iter().next();
                    collector::collect();
                    for (number, token) in tokens.iter().enumerate() {
                        if !reached.contains(&number) {
                            await_freeing(token);
                        }
                    }
                    assert!(reached.iter().all(|&number| live(&tokens[number]) == 1), "seed {seed}");
                }
            }

            #[test]
            #[cfg(target_os = "linux")]
            fn a_long_ring_and_a_long_chain_fit_on_a_small_stack() {
                let token = Token::default();
                on_small_stack(|| {
                    drop(ring(100_000, &token));
                    ring(100_000, &token).borrow_mut().lines.clear();
                });
                await_freeing(&token);
            }
        }
    };
}

for_cells!(local, Shared, Function, Rc, dyn Fn() -> usize);
for_cells!(
    threaded,
    sync::Shared,
    sync::Function,
    Arc,
    dyn Fn() -> usize + Send + Sync
);

/// Another test's thread may have found the garbage, and still be freeing it.
#[track_caller]
fn await_freeing(token: &Token) {
    for _ in 0..2000 {
        if live(token) == 0 {
            return;
        }
        collector::collect();
        thread::sleep(std::time::Duration::from_micros(if live(token) == 0 {
            0
        } else {
            10_000
        }));
    }
    panic!("{} values are left", live(token));
}

fn on_small_stack(body: impl FnOnce() + Send) {
    thread::scope(|scope| {
        thread::Builder::new()
            .stack_size(256 * 1024)
            .spawn_scoped(scope, body)
            .expect("the thread starts")
            .join()
            .expect("the body passes");
    });
}

#[test]
fn a_thread_that_ends_leaves_no_garbage() {
    let token = Token::default();
    on_small_stack(|| (0..100).for_each(|_| drop(local::ring(3, &token))));
    assert_eq!(live(&token), 0);
}

/// The walker's one name moves round a ring of cells and counted arrays. Were a part freed,
/// borrowing it would fault.
#[test]
fn a_ring_survives_collections_while_a_thread_walks_it() {
    let token = Token::default();
    let stops = [(); 4].map(|()| threaded::stop(&token));
    for (number, stop) in stops.iter().enumerate() {
        stop.tracked().borrow_mut().plan = Some(Arc::new(vec![stops[(number + 1) % 4].clone()]));
    }
    let mut here = stops.into_iter().next().unwrap();
    let walker = thread::spawn(move || {
        for _ in 0..300_000 {
            let plan = here.borrow().plan.clone().unwrap();
            drop(here);
            here = plan[0].clone();
        }
        here
    });
    while !walker.is_finished() {
        collector::collect();
    }
    let here = walker.join().unwrap();
    assert_eq!(live(&token), 4);
    drop(here);
    await_freeing(&token);
}

#[test]
#[cfg(all(feature = "json", target_os = "linux"))]
fn deeply_nested_json_is_dropped_on_a_small_stack() {
    on_small_stack(|| {
        let nested = (0..100_000).fold(Json::NULL, |inner, _| vec![inner].into());
        assert_eq!(nested.length(), 1);
    });
}
