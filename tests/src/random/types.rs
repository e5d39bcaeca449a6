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
    /// Parsed JSON, or a value of the script's own in the same place. Either looks like this type.
    Json(Box<Type>),
    /// A map literal whose values have these types, under the first of [`KEYS`].
    Record(Vec<Type>),
    Server,
    Response,
}

/// The keys of map literals.
pub const KEYS: [&str; 3] = ["a", "b", "c"];

impl Type {
    pub fn array(self) -> Self {
        Self::Array(Box::new(self))
    }

    /// JSON that looks like this type. Any JSON may be null.
    pub fn json(&self) -> Self {
        Self::Json(Box::new(self.present().clone()))
    }

    /// What an optional holds, or else this type.
    pub fn present(&self) -> &Self {
        self.other_than(&Self::Null).unwrap_or(self)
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
        self.holds(&|part| matches!(part, Self::Unknown | Self::Json(_) | Self::Record(_)))
    }

    /// Whether it can be printed and compared.
    pub fn is_data(&self) -> bool {
        !self.holds(&|part| matches!(part, Self::Function(..) | Self::Server | Self::Response))
    }

    /// Whether it is an array, a map or an instance.
    pub fn is_reference(&self) -> bool {
        matches!(self, Self::Array(_) | Self::Map(_) | Self::Model(_))
    }

    /// Looks through containers, unions and signatures, but not into models or JSON.
    pub fn holds(&self, test: &dyn Fn(&Self) -> bool) -> bool {
        test(self)
            || match self {
                Self::Array(element) | Self::Map(element) => element.holds(test),
                Self::Union(members) | Self::Record(members) => {
                    members.iter().any(|member| member.holds(test))
                }
                Self::Function(parameters, result) => parameters
                    .iter()
                    .chain([&**result])
                    .any(|part| part.holds(test)),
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
