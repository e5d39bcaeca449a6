use tsl::tsl;

fn slugify(number: i64) -> String {
    number.to_string()
}

tsl! {
    extern const slugify: function(string): string
    const link = function(title: string): string { return "/" + slugify(title) }
}

fn main() {
    let vat = "high";
    tsl! {
        extern const vat: float
        extern const missing: integer
        println(vat, missing)
    };
}
