//! Random conditions over random rows select the same rows in SQL as in memory.
//!
//! `query!` takes only literal text, so this builds the trees that it would expand to.

use std::cmp::Ordering;

use fastrand::Rng;
use tsl_runtime::db::expansion::{self, Argument, Clauses, Node, Operator};
use tsl_runtime::prelude::*;

use crate::scratch::on_each_engine;
use crate::values::Tide;

const CONDITIONS: u64 = 1500;
const ROWS: i64 = 40;

#[derive(Debug, Clone, Stored)]
struct Part {
    size: f64,
    count: Option<i64>,
    name: String,
    on: bool,
    tide: Tide,
    mixed: Mixed,
    words: Vec<String>,
    #[model(generated, rename = "_id")]
    id: String,
}

#[derive(Debug, Clone, Stored)]
enum Mixed {
    Whole(i64),
    Exact(f64),
    Word(String),
    Flag(bool),
    Tide(Tide),
    Words(Vec<String>),
}

#[derive(Debug, Clone, Model)]
struct Row {
    #[model(id)]
    id: i64,
    whole: i64,
    exact: Option<f64>,
    word: Option<String>,
    flag: Option<bool>,
    tide: Option<Tide>,
    mixed: Option<Mixed>,
    part: Option<Part>,
    parts: Vec<Part>,
    floats: Vec<Option<f64>>,
    mixes: Vec<Option<Mixed>>,
    table: Map<String, i64>,
    raw: Json,
}

#[test]
fn sql_selects_the_rows_that_memory_does() {
    on_each_engine(|_| {
        let mut random = Rng::with_seed(1);
        let rows: Vec<_> = (0..ROWS)
            .map(|id| Row {
                id,
                ..Row::draw(&mut random)
            })
            .collect();
        db::save_all(&rows);
        let mut divided = 0;
        for seed in 0..CONDITIONS {
            let mut maker = Maker {
                random: Rng::with_seed(seed),
                arguments: Vec::new(),
            };
            let Term { node, text, value } = maker.condition(seed % 3);
            let clauses = Clauses {
                condition: Some(node),
                order: &[],
                limit: None,
                offset: None,
            };
            let found =
                expansion::query::<Row>(Box::leak(Box::new(clauses)), maker.arguments).try_all();
            let found = found.map(|found| found.iter().map(|row| row.id).collect::<Vec<_>>());
            let expected: Vec<_> = rows
                .iter()
                .filter(|row| value(row).is_truthy())
                .map(|row| row.id)
                .collect();
            divided += u64::from(!expected.is_empty() && expected.len() < rows.len());
            assert_eq!(found, Ok(expected), "seed {seed}: {text}");
        }
        assert!(
            divided > CONDITIONS / 2,
            "only {divided} conditions told rows apart"
        );
    });
}

/// A value as a script sees it.
#[derive(Debug, Clone)]
enum Seen {
    Null,
    Flag(bool),
    Whole(i64),
    Exact(f64),
    Word(String),
    Tide(Tide),
    List(Vec<Seen>),
    /// A model, or a map by sorted keys.
    Fields(Vec<(String, Seen)>),
}

impl Seen {
    fn is_truthy(&self) -> bool {
        ![
            Seen::Null,
            Seen::Flag(false),
            Seen::Whole(0),
            Seen::Word(String::new()),
        ]
        .contains(self)
    }

    fn float(&self) -> Option<f64> {
        match *self {
            Seen::Whole(number) => Some(number as f64),
            Seen::Exact(number) => Some(number),
            _ => None,
        }
    }

    fn order(&self, other: &Seen) -> Option<Ordering> {
        match (self, other) {
            (Seen::Whole(left), Seen::Whole(right)) => Some(left.cmp(right)),
            (Seen::Word(left), Seen::Word(right)) => Some(left.cmp(right)),
            _ => self.float()?.partial_cmp(&other.float()?),
        }
    }

    fn field(self, name: &str) -> Seen {
        let Seen::Fields(fields) = self else {
            return Seen::Null;
        };
        fields.into_iter().find(|(key, _)| key == name).unwrap().1
    }

    fn apply(self, operator: Operator, right: Seen) -> Seen {
        use Operator::*;
        let is = |test: fn(Ordering) -> bool| Seen::Flag(self.order(&right).is_some_and(test));
        let floats = |work: fn(f64, f64) -> f64| {
            self.float()
                .zip(right.float())
                .map(|(a, b)| work(a, b))
                .seen()
        };
        match (operator, &self, &right) {
            (Or, ..) => Seen::Flag(self.is_truthy() || right.is_truthy()),
            (And, ..) => Seen::Flag(self.is_truthy() && right.is_truthy()),
            (Equal, ..) => Seen::Flag(self == right),
            (Less, ..) => is(Ordering::is_lt),
            (LessOrEqual, ..) => is(Ordering::is_le),
            (Greater, ..) => is(Ordering::is_gt),
            (GreaterOrEqual, ..) => is(Ordering::is_ge),
            (In, _, Seen::List(items)) => Seen::Flag(items.contains(&self)),
            (Add, ..) => floats(|a, b| a + b),
            (Subtract, ..) => floats(|a, b| a - b),
            (Multiply, ..) => floats(|a, b| a * b),
            (Divide, ..) => floats(|a, b| a / b),
            (Join, Seen::Word(left), Seen::Word(right)) => Seen::Word(format!("{left}{right}")),
            (Join, ..) => Seen::Null,
            (StartsWith, Seen::Word(text), Seen::Word(part)) => Seen::Flag(text.starts_with(part)),
            (EndsWith, Seen::Word(text), Seen::Word(part)) => Seen::Flag(text.ends_with(part)),
            (Contains, Seen::Word(text), Seen::Word(part))
            | (In, Seen::Word(part), Seen::Word(text)) => Seen::Flag(text.contains(part)),
            (In | StartsWith | EndsWith | Contains, ..) => Seen::Flag(false),
        }
    }
}

impl PartialEq for Seen {
    fn eq(&self, other: &Seen) -> bool {
        match (self, other) {
            (Seen::Null, Seen::Null) => true,
            (Seen::Flag(left), Seen::Flag(right)) => left == right,
            (Seen::Tide(left), Seen::Tide(right)) => left == right,
            (Seen::List(left), Seen::List(right)) => left == right,
            (Seen::Fields(left), Seen::Fields(right)) => left == right,
            _ => self.order(other) == Some(Ordering::Equal),
        }
    }
}

/// A type with random values, drawn from so few that they often meet.
trait Sample: db::Param + Sized {
    fn draw(random: &mut Rng) -> Self;
    fn seen(&self) -> Seen;
}

macro_rules! sample {
    ($type:ty $(where $generic:ident)?, |$random:ident| $draw:expr, |$this:ident| $seen:expr) => {
        impl<$($generic: Sample)?> Sample for $type {
            fn draw($random: &mut Rng) -> Self {
                $draw
            }

            fn seen(&self) -> Seen {
                let $this = self;
                $seen
            }
        }
    };
}

macro_rules! sample_struct {
    ($type:ident { $($field:ident),* } $id:expr) => {
        sample!($type, |random| $type { id: $id, $($field: Sample::draw(random)),* }, |this| {
            Seen::Fields(vec![$((stringify!($field).to_owned(), this.$field.seen())),*])
        });
    };
}

const WORDS: [&str; 12] = [
    "",
    "a",
    "A",
    "ab",
    "b%",
    "_",
    "é",
    "Z'",
    "null",
    "1",
    "Flood",
    "\",\"$_id\":\"\\",
];
const FLOATS: [f64; 8] = [
    0.0,
    1.0,
    2.0,
    -1.5,
    0.1,
    0.2,
    0.30000000000000004,
    0.8455124082255701,
];
const DOCUMENTS: [&str; 9] = [
    "null",
    "1",
    "2.0",
    "0",
    "\"a\"",
    "\"\"",
    "true",
    "[\"a\",1,null]",
    "[]",
];

sample!(bool, |random| random.bool(), |this| Seen::Flag(*this));
sample!(i64, |random| random.i64(-1..4), |this| Seen::Whole(*this));
sample!(f64, |random| random.choice(FLOATS).unwrap(), |this| {
    Seen::Exact(*this)
});
sample!(
    String,
    |random| random.choice(WORDS).unwrap().to_owned(),
    |this| Seen::Word(this.clone())
);
sample!(
    Tide,
    |random| random.choice([Tide::Flood, Tide::Ebb]).unwrap(),
    |this| Seen::Tide(*this)
);
sample!(Option<T> where T, |random| (random.u8(..4) > 0).then(|| T::draw(random)), |this| {
    this.as_ref().map_or(Seen::Null, T::seen)
});
sample!(Vec<T> where T, |random| (0..random.u8(..4)).map(|_| T::draw(random)).collect(), |this| {
    Seen::List(this.iter().map(T::seen).collect())
});
sample!(Map<String, i64>, |random| (0..random.u8(..4)).map(|_| (random.char('a'..='b').into(), 1)).collect(), |this| {
    let mut entries: Vec<_> = this.iter().map(|(key, value)| (key.clone(), value.seen())).collect();
    entries.sort_by_key(|(key, _)| key.clone());
    Seen::Fields(entries)
});
sample!(
    Json,
    |random| json::parse(random.choice(DOCUMENTS).unwrap()).unwrap(),
    |this| match this.type_name() {
        "null" => Seen::Null,
        "boolean" => this.to::<bool>().seen(),
        "string" => this.to::<String>().seen(),
        "array" => this.elements().seen(),
        _ => this.to::<f64>().seen(),
    }
);
sample!(
    Mixed,
    |random| match random.u8(..6) {
        0 => Mixed::Whole(Sample::draw(random)),
        1 => Mixed::Exact(Sample::draw(random)),
        2 => Mixed::Word(Sample::draw(random)),
        3 => Mixed::Flag(Sample::draw(random)),
        4 => Mixed::Tide(Sample::draw(random)),
        _ => Mixed::Words(Sample::draw(random)),
    },
    |this| match this {
        Mixed::Whole(value) => value.seen(),
        Mixed::Exact(value) => value.seen(),
        Mixed::Word(value) => value.seen(),
        Mixed::Flag(value) => value.seen(),
        Mixed::Tide(value) => value.seen(),
        Mixed::Words(value) => value.seen(),
    }
);
sample_struct!(Row { whole, exact, word, flag, tide, mixed, part, parts, floats, mixes, table, raw } 0);

impl Sample for Part {
    /// One of a few, each time with a new id.
    fn draw(random: &mut Rng) -> Part {
        let random = &mut Rng::with_seed(random.u64(..8));
        let size = f64::draw(random);
        let count = Option::draw(random);
        let name = String::draw(random);
        let on = random.bool();
        let tide = Tide::draw(random);
        let mixed = Mixed::draw(random);
        let words = Vec::draw(random);
        Part {
            size,
            count,
            name,
            on,
            tide,
            mixed,
            words,
            id: db::new_id(),
        }
    }

    fn seen(&self) -> Seen {
        let Part {
            size,
            count,
            name,
            on,
            tide,
            mixed,
            words,
            ..
        } = self;
        let values = [
            size.seen(),
            count.seen(),
            name.seen(),
            on.seen(),
            tide.seen(),
            mixed.seen(),
            words.seen(),
        ];
        let names = ["size", "count", "name", "on", "tide", "mixed", "words"];
        Seen::Fields(names.map(String::from).into_iter().zip(values).collect())
    }
}

struct Term {
    node: Node,
    text: String,
    value: Box<dyn Fn(&Row) -> Seen>,
}

impl Term {
    fn unary(self, name: &str, make: fn(&'static Node) -> Node, work: fn(Seen) -> Seen) -> Term {
        let Term { node, text, value } = self;
        let node = make(Box::leak(Box::new(node)));
        Term {
            node,
            text: format!("{name}({text})"),
            value: Box::new(move |row| work(value(row))),
        }
    }

    fn binary(self, operator: Operator, right: Term) -> Term {
        Term {
            node: Node::Binary(
                operator,
                Box::leak(Box::new(self.node)),
                Box::leak(Box::new(right.node)),
            ),
            text: format!("({} {operator:?} {})", self.text, right.text),
            value: Box::new(move |row| (self.value)(row).apply(operator, (right.value)(row))),
        }
    }
}

struct Maker {
    random: Rng,
    arguments: Vec<Argument>,
}

impl Maker {
    fn condition(&mut self, depth: u64) -> Term {
        use Operator::*;
        if depth > 0 {
            let inner = self.condition(depth - 1);
            return match self
                .random
                .choice([None, Some(And), Some(Or), Some(Or)])
                .unwrap()
            {
                Some(operator) => inner.binary(operator, self.condition(depth - 1)),
                None => inner.unary("Not", Node::Not, |value| Seen::Flag(!value.is_truthy())),
            };
        }
        let order = self
            .random
            .choice([Equal, Equal, Less, LessOrEqual, Greater, GreaterOrEqual])
            .unwrap();
        let text_test = self
            .random
            .choice([StartsWith, EndsWith, Contains])
            .unwrap();
        match self.random.u8(..14) {
            0 | 1 => self.number().binary(order, self.number()),
            2 => self.word().binary(order, self.word()),
            3 => self.word().binary(text_test, self.word()),
            4 => self.any().binary(Equal, self.any()),
            5 => self.any().unary("Truthy", Node::Truthy, |value| {
                Seen::Flag(value.is_truthy())
            }),
            6 => self.any().unary("IsNull", Node::IsNull, |value| {
                Seen::Flag(value == Seen::Null)
            }),
            7 => self
                .any()
                .binary(In, self.pick::<Vec<Option<Mixed>>>("mixes mixed raw")),
            8 => self
                .number()
                .binary(In, self.pick::<Vec<Option<f64>>>("floats")),
            9 => self
                .word()
                .binary(In, self.pick::<Vec<String>>("part.words")),
            10 => self
                .pick::<Part>("part")
                .binary(In, self.pick::<Vec<Part>>("parts")),
            11 => self
                .pick::<Option<Part>>("part")
                .binary(Equal, self.pick::<Part>("part")),
            12 => self
                .pick::<Map<String, i64>>("table")
                .binary(Equal, self.pick::<Map<String, i64>>("table")),
            _ => self
                .condition(0)
                .binary(Equal, self.pick::<bool>("flag part.on")),
        }
    }

    fn any(&mut self) -> Term {
        match self.random.u8(..6) {
            0 => self.number(),
            1 => self.word(),
            2 => self.pick::<Option<bool>>("flag part.on"),
            3 => self.pick::<Tide>("tide part.tide"),
            4 => self.pick::<Vec<String>>("part.words"),
            _ => self.pick::<Option<Mixed>>("mixed part.mixed"),
        }
    }

    fn number(&mut self) -> Term {
        match self.random.u8(..8) {
            0 => {
                let operator = self
                    .random
                    .choice([Operator::Add, Operator::Subtract, Operator::Multiply])
                    .unwrap();
                self.number().binary(operator, self.number())
            }
            1 => self.number().binary(Operator::Divide, self.argument(4)),
            2 => self.number().unary("Negate", Node::Negate, |value| {
                value.float().map(|number| -number).seen()
            }),
            3..6 => self.pick::<i64>("whole part.count mixed raw"),
            _ => self.pick::<Option<f64>>("exact part.size part.mixed"),
        }
    }

    fn word(&mut self) -> Term {
        match self.random.u8(..8) {
            0 => self.word().binary(Operator::Join, self.word()),
            _ => self.pick::<Option<String>>("word word part.name mixed raw"),
        }
    }

    /// One of the columns, or an argument of type `T`.
    fn pick<T: Sample>(&mut self, columns: &'static str) -> Term {
        if self.random.u8(..3) == 0 {
            let value = T::draw(&mut self.random);
            return self.argument(value);
        }
        let column = self
            .random
            .choice(columns.split(' ').collect::<Vec<_>>())
            .unwrap();
        let value = Box::new(move |row: &Row| column.split('.').fold(row.seen(), Seen::field));
        Term {
            node: Node::Column(column.split('.').collect::<Vec<_>>().leak()),
            text: column.to_owned(),
            value,
        }
    }

    fn argument(&mut self, value: impl Sample) -> Term {
        self.arguments.push(expansion::argument(&value).0);
        let seen = value.seen();
        let node = Node::Parameter(self.arguments.len() - 1);
        Term {
            node,
            text: format!("{seen:?}"),
            value: Box::new(move |_| seen.clone()),
        }
    }
}

#[test]
fn extreme_numbers_compare_as_in_memory() {
    crate::version!(Model "Span" struct Span { #[model(id)] id: i64, size: Option<f64>, sizes: Vec<f64>, mixed: Vec<i64> });
    on_each_engine(|_| {
        let beyond_floats = (1 << 53) + 1;
        let mut random = Rng::with_seed(2);
        let draws = std::iter::repeat_with(|| f64::from_bits(random.u64(..)))
            .filter(|number| !number.is_nan());
        let sizes: Vec<_> = draws
            .take(300)
            .chain([f64::INFINITY, f64::MIN, 5e-324])
            .collect();
        db::save(&Span {
            id: beyond_floats,
            size: None,
            sizes: sizes.clone(),
            mixed: vec![beyond_floats],
        });
        for size in sizes {
            assert_eq!(
                query!(
                    Span,
                    "WHERE ?1 IN sizes AND NOT ?2 IN sizes",
                    size,
                    size.next_down()
                )
                .count(),
                1,
                "{size:e}"
            );
        }
        assert_eq!(
            query!(Span, "WHERE id = ?1 AND id IN mixed", beyond_floats as f64).count(),
            1
        );
        assert_eq!(
            query!(Span, "WHERE id = ?1 OR ?1 IN mixed", beyond_floats - 1).count(),
            0
        );
        assert_eq!(
            query!(
                Span,
                "WHERE size = ?1 OR id < ?1 OR id IN ?2",
                f64::NAN,
                [f64::NAN]
            )
            .count(),
            0
        );
        assert_eq!(query!(Span, "WHERE size != ?1", f64::NAN).count(), 1);
    });
}
