//! The types that random programs use.

#[derive(Debug, Clone, PartialEq)]
pub enum Type {
    /// Also the type of a statement.
    Null,
    Integer,
    Float,
    String,
    Boolean,
    Error,
    /// The program's one enum.
    Enum,
    Model(usize),
    Array(Box<Type>),
    /// Its keys are strings.
    Map(Box<Type>),
    /// No two members are of one kind, and integers and floats never meet.
    Union(Vec<Type>),
    Function(Vec<Type>, Box<Type>),
    /// In an untyped function, whatever its caller gives.
    Unknown,
}

impl Type {
    pub fn array(self) -> Self {
        Self::Array(Box::new(self))
    }

    pub fn optional(self) -> Self {
        let mut members = self.members().to_vec();
        if !members.contains(&Self::Null) {
            members.push(Self::Null);
        }
        Self::Union(members)
    }

    pub fn members(&self) -> &[Self] {
        match self {
            Self::Union(members) => members,
            _ => std::slice::from_ref(self),
        }
    }

    /// The one member that is left without `member`.
    pub fn other_than(&self, member: &Self) -> Option<&Self> {
        match self.members() {
            [first, other] | [other, first] if first == member => Some(other),
            _ => None,
        }
    }

    pub fn element(&self) -> Option<&Self> {
        match self {
            Self::Array(element) | Self::Map(element) => Some(element),
            _ => None,
        }
    }

    /// Whether a literal can have exactly this type, with no annotation to help.
    pub fn is_plain(&self) -> bool {
        !self.holds(&|part| matches!(part, Self::Null | Self::Union(_) | Self::Function(..)))
    }

    /// Whether it cannot be written as an annotation.
    pub fn is_generic(&self) -> bool {
        self.holds(&|part| *part == Self::Unknown)
    }

    /// Looks through containers, unions and signatures, but not into models.
    pub fn holds(&self, test: &dyn Fn(&Self) -> bool) -> bool {
        test(self)
            || match self {
                Self::Array(element) | Self::Map(element) => element.holds(test),
                Self::Union(members) => members.iter().any(|member| member.holds(test)),
                Self::Function(parameters, result) => parameters.iter().chain([&**result]).any(|part| part.holds(test)),
                _ => false,
            }
    }

    /// This type where a caller gives `known`.
    pub fn given(&self, known: &Self) -> Self {
        match self {
            Self::Unknown => known.clone(),
            Self::Array(element) => element.given(known).array(),
            _ => self.clone(),
        }
    }
}
