use tsl_runtime::prelude::*;

#[derive(Model)]
struct Kiln {
    #[model(id)]
    id: i64,
}

fn main() {
    query!(Kiln, "WHERE id >").all();
    query!(Kiln, "WHERE id = 1; DROP TABLE Kiln").all();
    query!(Kiln, "ORDER BY id WHERE id = 1").all();
    query!(Kiln, "WHERE lower(id) = 1").all();
    query!(Kiln, "WHERE id = ?", 1).all();
    query!(Kiln, "WHERE id = ?1 OR id = ?2", 1).all();
    query!(Kiln, "WHERE id = ?1", 1, 2).all();
}
