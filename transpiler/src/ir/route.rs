//! The path of a route, as the runtime reads it.

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Segment<'a> {
    Literal(&'a str),
    /// `:name`
    Parameter(&'a str),
}

impl<'a> Segment<'a> {
    pub fn all_of(path: &'a str) -> impl Iterator<Item = Segment<'a>> {
        path.split('/')
            .filter(|text| !text.is_empty())
            .map(|text| match text.strip_prefix(':') {
                Some(name) if !name.is_empty() => Segment::Parameter(name),
                _ => Segment::Literal(text),
            })
    }
}
