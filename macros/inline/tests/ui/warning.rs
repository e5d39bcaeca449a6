#![deny(warnings)]

fn main() {
    tsl::tsl! {
        var stock = {"nails": 3}
        println(stock["nails"] + 1)
    };
}
