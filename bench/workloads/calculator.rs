//! `calculator.tsl`, written directly.

enum Formula {
    Number(i64),
    Operation(u8, Box<(Formula, Formula)>),
}

struct Parser<'a> {
    source: &'a [u8],
    position: usize,
}

impl Parser<'_> {
    fn peek(&self) -> Option<u8> {
        self.source.get(self.position).copied()
    }

    fn atom(&mut self) -> Formula {
        if self.peek() == Some(b'(') {
            self.position += 1;
            let inner = self.sum();
            self.position += 1;
            return inner;
        }
        let mut value = 0;
        while let Some(digit @ b'0'..=b'9') = self.peek() {
            value = value * 10 + i64::from(digit - b'0');
            self.position += 1;
        }
        Formula::Number(value)
    }

    fn product(&mut self) -> Formula {
        let mut left = self.atom();
        while self.peek() == Some(b'*') {
            self.position += 1;
            left = Formula::Operation(b'*', Box::new((left, self.atom())));
        }
        left
    }

    fn sum(&mut self) -> Formula {
        let mut left = self.product();
        while let Some(sign @ (b'+' | b'-')) = self.peek() {
            self.position += 1;
            left = Formula::Operation(sign, Box::new((left, self.product())));
        }
        left
    }
}

fn evaluate(formula: &Formula) -> i64 {
    let (sign, left, right) = match formula {
        Formula::Number(value) => return *value,
        Formula::Operation(sign, sides) => (sign, evaluate(&sides.0), evaluate(&sides.1)),
    };
    match sign {
        b'+' => (left + right) % 1_000_003,
        b'-' => (left - right) % 1_000_003,
        _ => left * right % 1_000_003,
    }
}

fn write(depth: i64, key: usize) -> String {
    if depth == 0 {
        return (key % 1000).to_string();
    }
    let sign = ['+', '-', '*'][key % 3];
    format!(
        "({}{sign}{})",
        write(depth - 1, key * 7 % 9973),
        write(depth - 1, key + 11)
    )
}

fn main() {
    let mut total = 0;
    for key in 0..20 {
        let source = write(12, key);
        for _ in 0..40 {
            total += evaluate(
                &Parser {
                    source: source.as_bytes(),
                    position: 0,
                }
                .sum(),
            );
        }
    }
    println!("{total}");
}
