//! What has been proved of a person, and when.

use super::Time;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Method {
    Password,
}

impl Method {
    const ALL: [Self; 1] = [Self::Password];

    const fn as_str(self) -> &'static str {
        match self {
            Self::Password => "password",
        }
    }
}

/// A flow gathers them, and hands them on to its session.
#[derive(Clone, Debug, PartialEq)]
pub struct Proofs(Vec<(Method, Time)>);

impl Proofs {
    pub fn of(method: Method, at: Time) -> Self {
        Self(vec![(method, at)])
    }

    pub fn has(&self, method: Method) -> bool {
        self.0.iter().any(|(proved, _)| *proved == method)
    }

    pub fn any_after(&self, time: Time) -> bool {
        self.0.iter().any(|(_, at)| *at > time)
    }

    /// Such as `password@1772366400000000`, with spaces between several.
    pub fn to_stored(&self) -> String {
        let each = self.0.iter().map(|(method, at)| format!("{}@{}", method.as_str(), at.micros()));
        each.collect::<Vec<_>>().join(" ")
    }

    pub fn from_stored(text: &str) -> Option<Self> {
        let read = |proof: &str| {
            let (name, micros) = proof.split_once('@')?;
            let method = Method::ALL.into_iter().find(|method| method.as_str() == name)?;
            Some((method, Time::from_micros(micros.parse().ok()?)))
        };
        text.split_whitespace().map(read).collect::<Option<_>>().map(Self)
    }
}
