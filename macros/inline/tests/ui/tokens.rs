use tsl::tsl;

tsl! {
    const area = function(width: float): float { return widht * 2 }
    const label = function(): string { return "no. " + 1 }
}

fn main() {
    let _ = tsl! {
        var seats = 4 // per table
        seats + 1
    };
}
