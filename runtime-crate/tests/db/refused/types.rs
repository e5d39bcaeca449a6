use tsl_runtime::prelude::*;

#[derive(Stored)]
struct Door {
    width: f64,
}

#[derive(Model)]
struct Kiln {
    #[model(id)]
    id: i64,
    #[model(rename = "topHeat")]
    top_heat: i64,
    name: String,
    door: Door,
}

fn main() {
    query!(Kiln, "WHERE nmae = 'a'").all();
    query!(Kiln, "ORDER BY top_heat").all();
    query!(Kiln, "WHERE door.height > 1").all();
    query!(Kiln, "WHERE name = ?1", true).all();
    query!(Kiln, "WHERE topHeat > ?1", "hot").all();
    query!(Kiln, "WHERE id IN ?1", ["a"]).all();
    query!(Kiln, "WHERE name").all();
    query!(Kiln, "ORDER BY door").all();
    query!(Kiln, "LIMIT ?1", 1.5).all();
    db::save(&Door { width: 1.0 });
}
