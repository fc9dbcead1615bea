//! How a user signed in. A flow gathers it, and hands it on to its session.

#![deny(clippy::wildcard_enum_match_arm, reason = "a new method must be decided on everywhere")]

use std::time::Duration;

use super::{FederatedIdentity, LinkTerms};
use crate::model::Time;

/// The primary authentication method. `policy.rs` has the rules for each.
#[derive(Clone, PartialEq)]
pub enum Method {
    Password,
    /// Passwordless.
    Passkey,
    Ldap,
    Sso(Box<FederatedIdentity>),
    /// SSO and the user's password together, which link the identity to the user.
    SsoLink(Box<FederatedIdentity>),
    /// Either of those, in a session from format 2, which did not record the connection.
    OlderSso {
        with_password: bool,
    },
    SignInLink(LinkTerms),
}

impl Method {
    /// As they are stored and shown. A passkey is listed as the second factor that it also is.
    const fn names(&self) -> &'static [&'static str] {
        match self {
            Self::Password => &["password"],
            Self::Passkey => &[],
            Self::Ldap => &["directory"],
            Self::Sso(_) | Self::OlderSso { with_password: false } => &["sso"],
            Self::SsoLink(_) | Self::OlderSso { with_password: true } => &["password", "sso"],
            Self::SignInLink(_) => &["sign_in_link"],
        }
    }

    fn from_stored(
        names: &[&str],
        identity: Option<FederatedIdentity>,
        terms: LinkTerms,
    ) -> Option<Self> {
        Some(match (names, identity.map(Box::new)) {
            (["password"], None) => Self::Password,
            ([], None) => Self::Passkey,
            (["directory"], None) => Self::Ldap,
            (["sign_in_link"], None) => Self::SignInLink(terms),
            (["sso"], Some(identity)) => Self::Sso(identity),
            (["password", "sso"], Some(identity)) => Self::SsoLink(identity),
            (["sso"] | ["password", "sso"], None) => {
                Self::OlderSso { with_password: names.len() > 1 }
            }
            _ => return None,
        })
    }

    pub fn identity(&self) -> Option<&FederatedIdentity> {
        match self {
            Self::Sso(identity) | Self::SsoLink(identity) => Some(identity),
            Self::Password
            | Self::Passkey
            | Self::Ldap
            | Self::OlderSso { .. }
            | Self::SignInLink(_) => None,
        }
    }

    pub fn link_terms(&self) -> Option<LinkTerms> {
        match self {
            Self::SignInLink(terms) => Some(*terms),
            Self::Password
            | Self::Passkey
            | Self::Ldap
            | Self::Sso(_)
            | Self::SsoLink(_)
            | Self::OlderSso { .. } => None,
        }
    }

    pub fn is_embedded(&self) -> bool {
        self.link_terms().is_some_and(|it| it.is_embedded)
    }

    /// The user has proved nothing to us: a portal vouches for them, and only for shopping.
    /// The login sets up no factor and trusts no browser. Its session is never recent, and changes nothing of the user's.
    pub fn is_delegated(&self) -> bool {
        match self {
            Self::SignInLink(_) => true,
            Self::Password
            | Self::Passkey
            | Self::Ldap
            | Self::Sso(_)
            | Self::SsoLink(_)
            | Self::OlderSso { .. } => false,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SecondFactor {
    Totp,
    RecoveryCode,
    Passkey,
    /// It replaces a second factor at login, but never makes a login recent.
    TrustedBrowser,
    /// The IdP's own MFA. The policy says whether it counts.
    Idp,
}

impl SecondFactor {
    const ALL: [Self; 5] =
        [Self::Totp, Self::RecoveryCode, Self::Passkey, Self::TrustedBrowser, Self::Idp];

    const fn name(self) -> &'static str {
        match self {
            Self::Totp => "totp",
            Self::RecoveryCode => "recovery_code",
            Self::Passkey => "passkey",
            Self::TrustedBrowser => "trusted_browser",
            Self::Idp => "sso_second_factor",
        }
    }
}

#[derive(Clone, PartialEq)]
pub struct Authentication {
    pub method: Method,
    at: Time,
    factors: Vec<(SecondFactor, Time)>,
}

impl Authentication {
    pub const RECENT_FOR: Duration = Duration::from_mins(15);

    /// With the second factor that the method may amount to.
    pub fn begin(method: Method, now: Time) -> Self {
        let (at, factor) = match &method {
            Method::Password | Method::Ldap | Method::OlderSso { .. } | Method::SignInLink(_) => {
                (now, None)
            }
            Method::Passkey => (now, Some((SecondFactor::Passkey, now))),
            Method::Sso(it) => (it.time(now), Some((SecondFactor::Idp, it.time(now)))),
            Method::SsoLink(it) => (now, Some((SecondFactor::Idp, it.time(now)))),
        };
        Self { method, at, factors: Vec::from_iter(factor) }
    }

    pub fn add_factor(&mut self, factor: SecondFactor, at: Time) {
        self.retain_factors(|it| it != factor);
        self.factors.push((factor, at));
    }

    pub fn retain_factors(&mut self, keep: impl Fn(SecondFactor) -> bool) {
        self.factors.retain(|(factor, _)| keep(*factor));
    }

    pub fn has_second_factor(&self) -> bool {
        !self.factors.is_empty()
    }

    /// Whether it is recent enough for a change that a thief would want to make.
    pub fn is_recent(&self, needs_factor: bool, now: Time) -> bool {
        let factors = self.factors.iter().filter(|(it, _)| *it != SecondFactor::TrustedBrowser);
        let mut times = factors.map(|(_, at)| *at).chain((!needs_factor).then_some(self.at));
        !self.method.is_delegated() && times.any(|at| at > now - Self::RECENT_FOR)
    }

    /// When the user last proved who they are. `None` if their IdP did not say, or a portal vouched for them.
    pub fn time(&self) -> Option<Time> {
        let factors = self.factors.iter().filter(|(it, _)| *it != SecondFactor::TrustedBrowser);
        let last = factors.map(|(_, at)| *at).chain([self.at]).max();
        last.filter(|at| at.micros() > 0 && !self.method.is_delegated())
    }

    /// For the claim `amr`, with the names of RFC 8176 where it has one.
    pub fn method_references(&self) -> Vec<&'static str> {
        let primary: &[&str] = match self.method {
            Method::Password | Method::Ldap => &["pwd"],
            Method::Passkey => &[],
            Method::Sso(_) | Method::OlderSso { with_password: false } => &["sso"],
            Method::SsoLink(_) | Method::OlderSso { with_password: true } => &["pwd", "sso"],
            Method::SignInLink(_) => &["sign_in_link"],
        };
        let factors = self.factors.iter().flat_map(|(factor, _)| match factor {
            SecondFactor::Totp | SecondFactor::RecoveryCode => &["otp", "mfa"][..],
            SecondFactor::Passkey => &["passkey", "mfa"],
            SecondFactor::Idp => &["mfa"],
            SecondFactor::TrustedBrowser => &["trusted_browser"],
        });
        let mut names = Vec::from_iter(primary.iter().chain(factors).copied());
        names.sort_unstable();
        names.dedup();
        names
    }

    fn entries(&self) -> impl Iterator<Item = (&'static str, Time)> {
        let factors = self.factors.iter().map(|(factor, at)| (factor.name(), *at));
        self.method.names().iter().map(|name| (*name, self.at)).chain(factors)
    }

    pub fn names(&self) -> Vec<&'static str> {
        self.entries().map(|(name, _)| name).collect()
    }

    /// Such as `password@1772366400000000 totp@1772366409000000`. The identity is stored beside it.
    pub fn to_stored(&self) -> String {
        let entries = self.entries().map(|(name, at)| format!("{name}@{}", at.micros()));
        Vec::from_iter(entries.chain(self.method.link_terms().unwrap_or_default().to_stored()))
            .join(" ")
    }

    pub fn from_stored(text: &str, identity: Option<FederatedIdentity>) -> Option<Self> {
        let (mut names, mut at, mut factors) = (Vec::new(), Time::from_micros(0), Vec::new());
        let mut terms = LinkTerms::default();
        for entry in text.split_whitespace() {
            let Some((name, micros)) = entry.split_once('@') else {
                terms.read_stored(entry)?;
                continue;
            };
            let time = Time::from_micros(micros.parse().ok()?);
            if let Some(factor) = SecondFactor::ALL.into_iter().find(|it| it.name() == name) {
                factors.push((factor, time));
            } else {
                names.push(name);
                at = at.max(time);
            }
        }
        Some(Self { method: Method::from_stored(&names, identity, terms)?, at, factors })
    }
}
