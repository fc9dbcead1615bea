//! What libpq would heed in a URL or its surroundings, and we do not.

/// Each of these can make libpq refuse a connection.
const TLS_VARIABLES: [&str; 8] = [
    "PGSSLCRL",
    "PGSSLCRLDIR",
    "PGSSLMINPROTOCOLVERSION",
    "PGREQUIRESSL",
    "PGCHANNELBINDING",
    "PGGSSENCMODE",
    "PGREQUIREAUTH",
    "PGREQUIREPEER",
];

#[derive(Clone)]
pub struct IgnoredOption {
    pub description: String,
    /// Whoever wrote such an option believes that the connection is safer than it is.
    pub is_about_tls: bool,
}

fn demands_nothing(value: &str) -> bool {
    ["disable", "prefer", "0"].contains(&value)
}

impl IgnoredOption {
    pub(super) fn about_tls(description: impl Into<String>) -> Self {
        Self { description: description.into(), is_about_tls: true }
    }

    /// `known` are the names that may have been meant.
    pub(super) fn named(key: &str, value: &str, known: &[&str]) -> Self {
        let name = key.to_ascii_lowercase();
        let distances = known.iter().map(|it| (strsim::damerau_levenshtein(&name, it), *it));
        let nearest = distances.min().filter(|(distance, _)| *distance <= 2).map(|(_, it)| it);
        // Anything else may be the tail of a password that was not escaped.
        let is_name = !value.is_empty()
            && key.bytes().all(|b| b.is_ascii_alphanumeric() || b"_-. ".contains(&b));
        let option = if is_name { format!("the option {key}") } else { "an option".into() };
        let hint = nearest.map(|it| format!("; did you mean {it}?")).unwrap_or_default();
        let parts = ["ssl", "tls", "cert", "binding", "encmode", "require"];
        let is_about_tls = parts.iter().any(|part| name.contains(part))
            || nearest.is_some_and(|meant| meant.starts_with("ssl"));
        Self {
            description: format!("{option} is not understood, and has no effect{hint}"),
            is_about_tls: is_about_tls && !demands_nothing(value),
        }
    }

    pub(super) fn in_the_environment() -> Vec<Self> {
        let is_set = |name: &&str| {
            std::env::var(name).is_ok_and(|value| !value.is_empty() && !demands_nothing(&value))
        };
        let variables =
            TLS_VARIABLES.into_iter().filter(is_set).map(|it| format!("the variable {it}"));
        let has_list =
            std::env::home_dir().is_some_and(|it| it.join(".postgresql/root.crl").exists());
        let all = variables.chain(has_list.then(|| "~/.postgresql/root.crl".into()));
        all.map(|what| Self::about_tls(format!("{what} has no effect"))).collect()
    }
}
