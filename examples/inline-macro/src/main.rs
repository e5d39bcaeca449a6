//! Each form of the macro, in a small shipping desk.

use tsl::{include_tsl, tsl, Error};

// Declarations alone become items: here a struct with a table, and two functions.
tsl! {
    import db

    extern const initials: function(string): string

    const Parcel = model {
        @id code: string
        grams: integer
    }

    const book = function(sender: string, grams: integer): Parcel {
        const earlier = db.find(Parcel) {} count
        const parcel = Parcel($"{initials(sender)}-{earlier + 1:03}", grams)
        db.save(parcel)
        return parcel
    }

    const heavierThan = function(grams: integer): array<Parcel> {
        return db.find(Parcel) { this.grams > grams } orderBy grams desc
    }
}

// So do those of a file.
include_tsl!("../scripts/postage.tsl");

/// The script above calls this.
fn initials(name: &str) -> String {
    name.split_whitespace()
        .filter_map(|word| word.chars().next())
        .collect()
}

fn main() -> Result<(), Error> {
    tsl::db::configure(":memory:");
    for (sender, grams) in [("Rosa Lind", 1200), ("Omar Diallo", 300), ("Wen Ho", 4800)] {
        book(sender, grams);
    }

    let mut prices = Vec::new();
    for parcel in heavier_than(500) {
        let cents = postage(parcel.grams)?;
        println!("{}: {cents} cents", parcel.code);
        prices.push(cents);
    }

    // Statements make a block, which reads Rust variables and gives its last value.
    let vat = 0.25;
    let total: f64 = tsl! {
        extern const prices: array<integer>
        extern const vat: float
        prices.sum() * (1 + vat) / 100
    };
    println!("With VAT: {total:.2}");

    // A string holds any program, also one that Rust's lexer would refuse.
    tsl!(
        r#"
        import regex
        # Here's a pattern with a backslash.
        println("Counter", regex.find("\d+", "desk 12, hall B") ?? "unknown")
    "#
    );
    Ok(())
}
