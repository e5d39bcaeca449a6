fn main() {
    tsl2rs::build("scripts/wiki.tsl");
}
