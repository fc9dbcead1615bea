//! A login through an SSO connection. It replaces only the password check: all other stages still run.

mod jit;
mod link;
mod oidc;
mod other_person;
mod saml;
mod test_login;

pub(in crate::login) use link::link;
pub use saml::{SamlPost, receive_saml_response};
pub use test_login::TestResult;

use serde::{Deserialize, Serialize};

use crate::app::App;
use crate::authn::connections::Idp;
use crate::authn::oidc::RequestSecrets;
use crate::authn::policy::Refusal;
use crate::authn::{
    Assertion, Authentication, Failure, FederatedIdentity, FederatedProfile, Method,
};
use crate::login::attempt::Attempt;
use crate::login::challenges::{self, Holder, Purpose};
use crate::login::issue::Issuer;
use crate::login::submission::{Submission, Verification};
use crate::login::{Client, Outcome, refuse_if_blocked};
use crate::model::error::{Fault, Result};
use crate::model::{Caller, Code, Token, TokenHash};
use crate::settings::SsoConnection;
use crate::store::Who;

/// Stored while the browser is at the IdP, under its mark, the connection and the state.
#[derive(Serialize, Deserialize)]
struct PendingLogin {
    /// Only OIDC has any.
    #[serde(rename = "trip")]
    secrets: Option<RequestSecrets>,
    return_to: Option<String>,
    is_fresh: bool,
    #[serde(default)]
    expected: Option<String>,
}

/// A request that the browser takes to the IdP.
struct Departure {
    url: String,
    /// It comes back with the answer.
    state: String,
    secrets: Option<RequestSecrets>,
}

/// What a login asks of the IdP.
#[derive(Default)]
pub struct SsoRequest<'a> {
    pub return_to: Option<&'a str>,
    /// The email address that was typed.
    pub hint: Option<&'a str>,
    /// Whom the user means to be, by that address or a user id.
    pub expected: Option<&'a str>,
    /// Neither the IdP's session nor a trusted browser will do.
    pub is_fresh: bool,
    /// The IdP's session may be the previous user's, so it should ask again.
    pub follows_sign_out: bool,
}

/// Whom the IdP has signed in, before we know which user that is.
#[derive(Serialize, Deserialize)]
struct Person {
    identity: FederatedIdentity,
    login_names: Vec<String>,
    profile: FederatedProfile,
}

pub enum Arrival {
    Login(Box<(Result<Outcome>, RetryContext)>),
    /// With the offer for `continue_as_other`.
    OtherPerson(Token),
    /// With the handle for `test_result`.
    Test(Token),
    /// The IdP has sent the browser here again, with no login waiting. Back does that.
    Revisit,
}

/// The query with which the browser comes back, from an OIDC provider or from our own SAML endpoint.
#[derive(Default, Deserialize)]
#[serde(default)]
pub struct Callback {
    state: String,
    /// Entra ID's can be longer than a `Secret` may be when it is read.
    code: Option<String>,
    iss: Option<String>,
    error: Option<String>,
    error_description: String,
    /// Our SAML endpoint adds it for a response that answers no request.
    unsolicited: bool,
}

/// What a page needs after a sign-in that failed.
#[derive(Default)]
pub struct RetryContext {
    pub return_to: Option<String>,
    pub is_fresh: bool,
    /// With it, the person can link by password.
    pub offer: Option<Token>,
}

/// One browser's dealings with one connection.
pub struct SsoLogin<'a> {
    app: &'a App,
    caller: &'a Caller,
    client: &'a Client,
    idp: Idp,
    holder: Holder,
}

impl<'a> SsoLogin<'a> {
    pub fn new(
        app: &'a App,
        caller: &'a Caller,
        client: &'a Client,
        connection: &str,
    ) -> Result<Self> {
        let idp = app.sso.current().idp(connection).cloned().ok_or(Code::NotFound)?;
        let holder = Holder::Browser(client.browser.ok_or(Code::NoLongerValid)?);
        Ok(Self { app, caller, client, idp, holder })
    }

    fn connection(&self) -> &SsoConnection {
        self.idp.connection()
    }

    fn key(&self, purpose: Purpose, handle: &str) -> TokenHash {
        self.holder.key(purpose, &format!("{} {handle}", self.connection().id))
    }

    /// Returns the provider's URL.
    pub async fn begin(&self, wanted: SsoRequest<'_>) -> Result<String> {
        self.depart(Purpose::SingleSignOn, wanted).await
    }

    async fn depart(&self, purpose: Purpose, wanted: SsoRequest<'_>) -> Result<String> {
        let SsoRequest { return_to, hint, expected, is_fresh, follows_sign_out } = wanted;
        refuse_if_blocked(self.app, self.caller.address).await?;
        let anew = is_fresh || follows_sign_out;
        let request = match &self.idp {
            Idp::Oidc(provider) => oidc::request(provider, hint, anew).await,
            Idp::Saml(provider) => saml::request(self.app, provider, anew).await,
            Idp::Unusable(_, why) => Err(Fault(why.to_string())),
        };
        let Departure { url, state, secrets } = request
            .map_err(|why| Fault::of(&format!("the connection {}", self.connection().id), why))?;
        let return_to = return_to.and_then(|url| self.app.settings.server.safe_return(url));
        let expected = expected.map(str::to_owned);
        let pending = write(&PendingLogin { secrets, return_to, is_fresh, expected });
        self.holder.store(self.app, self.caller, self.key(purpose, &state), pending).await?;
        Ok(url)
    }

    /// Only the first to come back gets it, and only in the browser that left.
    async fn take_pending(
        &self,
        purpose: Purpose,
        callback: &Callback,
    ) -> Result<Option<PendingLogin>> {
        let state = challenges::take(self.app, self.key(purpose, &callback.state)).await?;
        Ok(state.map(|it| read(&it)).transpose()?)
    }

    /// Whom the IdP has signed in. Without `pending`, that is always a failure.
    async fn assertion(
        &self,
        callback: &Callback,
        pending: Option<PendingLogin>,
        wants_all_claims: bool,
    ) -> Result<Result<Assertion, Failure>> {
        refuse_if_blocked(self.app, self.caller.address).await?;
        match &self.idp {
            Idp::Oidc(provider) => {
                let secrets = pending.and_then(|it| it.secrets);
                self.oidc_assertion(provider, callback, secrets, wants_all_claims).await
            }
            Idp::Saml(_) => self.saml_assertion(callback, pending.is_some()).await,
            Idp::Unusable(_, why) => Ok(Err(Failure::Down(why.to_string()))),
        }
    }

    fn identity(&self, assertion: &Assertion) -> FederatedIdentity {
        FederatedIdentity {
            connection: self.connection().id.clone(),
            issuer: self.connection().link_issuer.clone(),
            subject: assertion.subject.clone(),
            authenticated_at: assertion.authenticated_at,
            ..FederatedIdentity::default()
        }
    }

    fn person(&self, assertion: Assertion, is_fresh: bool) -> Person {
        let (mut identity, now) = (self.identity(&assertion), self.app.now());
        identity.ignored_reauthentication =
            is_fresh && identity.time(now) <= now - Authentication::RECENT_FOR;
        Person { identity, login_names: assertion.login_names, profile: assertion.profile }
    }

    pub async fn finish(&self, callback: &Callback) -> Result<Arrival> {
        if let Some(result) = Box::pin(self.finish_test(callback)).await? {
            return Ok(Arrival::Test(result));
        }
        let pending = self.take_pending(Purpose::SingleSignOn, callback).await;
        if callback.unsolicited && matches!(pending, Ok(None)) {
            return Ok(Arrival::Revisit);
        }
        let (mut retry, mut expected) = (RetryContext::default(), None);
        // Before the rate limiter, or a silent IdP would hold up its users' neighbours.
        let person = Box::pin(async {
            let mut pending = pending?;
            if let Some(it) = &mut pending {
                (retry.return_to, retry.is_fresh, expected) =
                    (it.return_to.take(), it.is_fresh, it.expected.take());
            }
            let assertion = self.assertion(callback, pending, false).await?;
            Ok(assertion.map(|it| self.person(it, retry.is_fresh)))
        })
        .await;
        let person = match (person, expected) {
            (Ok(Ok(person)), Some(expected)) => match self.if_another(&person, &expected).await? {
                Some(actual) => {
                    return self
                        .hold(person, [expected, actual], &retry)
                        .await
                        .map(Arrival::OtherPerson);
                }
                None => Ok(Ok(person)),
            },
            (person, _) => person,
        };
        Ok(Arrival::Login(Box::new(self.sign_in(person, retry).await)))
    }

    async fn sign_in(
        &self,
        person: Result<Result<Person, Failure>>,
        mut retry: RetryContext,
    ) -> (Result<Outcome>, RetryContext) {
        let mut attempt = Attempt::new(self.app, self.caller);
        attempt.trusted_browser = self.client.trust.filter(|_| !retry.is_fresh);
        let result = Box::pin(async {
            let identified = match person? {
                Ok(person) => Ok(self.find_user(person, &mut retry).await?),
                Err(failure) => Err(failure),
            };
            let about = |why| format!("the connection {}: {why}", self.connection().id);
            let (who, identity, verification) = identified.unwrap_or_else(|failure| {
                let verification = match failure {
                    Failure::Refused(why) => Verification::Refused(Refusal::new(
                        Code::SsoRefused,
                        about(why),
                        "check it at the IdP",
                    )),
                    Failure::Down(why) | Failure::SecretRefused(why) => {
                        Verification::Unavailable(about(why))
                    }
                };
                (Who::nobody(), FederatedIdentity::default(), verification)
            });
            attempt.enter(None).await?;
            let (method, issuer) =
                (Method::Sso(Box::new(identity)), self.issuer(retry.return_to.as_deref()));
            attempt.begin(who, method, Submission::Checked(verification), issuer).await
        })
        .await;
        let reason = attempt.report.reason.clone();
        let result = attempt.conclude(result).await;
        if let Some(reason) = reason
            && let Err(fault) = self.note_failure(&reason).await
        {
            tracing::warn!(error = fault.0, "could not record why an SSO login failed");
        }
        (result, retry)
    }

    fn issuer(&self, return_to: Option<&str>) -> Issuer<'a> {
        Issuer::first(self.app, self.caller, self.client, return_to)
    }

    /// For the connection's page in the console.
    async fn note_failure(&self, reason: &str) -> Result<(), Fault> {
        let id = &self.connection().id;
        let cause = reason.replace(&format!("the connection {id}: "), "");
        let Some(_turn) = self.app.anonymous_writes.enter().await else { return Ok(()) };
        let mut tx = self.app.store.begin().await?;
        tx.note_sso_failure(id, &cause, &self.caller.request_id).await?;
        tx.commit().await
    }

    /// Sets `retry.offer` if the person may link by password.
    async fn find_user(
        &self,
        Person { mut identity, profile, .. }: Person,
        retry: &mut RetryContext,
    ) -> Result<(Who, FederatedIdentity, Verification)> {
        let verified = Verification::verified("their company's IdP has signed them in");
        let linked = self.app.store.read().linked_user(&identity).await?;
        if let Some((uid, true)) = linked {
            return Ok((Who::Known(uid), identity, verified));
        }
        identity.is_in_domains = profile.email.is_ok();
        let (who, verification) = match linked {
            Some((uid, _)) => (Who::Known(uid), verified),
            None => match self.match_or_create(&mut identity, profile).await? {
                Ok(uid) => return Ok((Who::Known(uid), identity, verified)),
                Err(refusal) => (Who::nobody(), Verification::Refused(refusal)),
            },
        };
        let verification = match (self.link_refusal(&identity), verification) {
            (Some(refusal), Verification::Refused(first)) if first.reason != refusal.reason => {
                Verification::Refused(Refusal {
                    reason: format!("{}; {}", first.reason, refusal.reason),
                    ..refusal
                })
            }
            (Some(refusal), _) => Verification::Refused(refusal),
            (None, verification) => {
                retry.offer = Some(self.offer_to_link(&identity).await?);
                verification
            }
        };
        Ok((who, identity, verification))
    }
}

fn write(state: &impl Serialize) -> Vec<u8> {
    serde_json::json!(state).to_string().into_bytes()
}

fn read<T: serde::de::DeserializeOwned>(state: &[u8]) -> Result<T, Fault> {
    serde_json::from_slice(state)
        .map_err(|_| Fault::of("database", "a stored SSO login cannot be read"))
}
