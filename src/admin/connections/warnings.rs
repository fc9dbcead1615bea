//! What an admin should know about a connection, or before changing it.

use crate::app::App;
use crate::authn::connections::Idp;
use crate::settings::SsoConnection;

fn sentence(clause: &str) -> String {
    let (first, rest) = clause.split_at_checked(1).unwrap_or(("", clause));
    format!("{}{rest}.", first.to_uppercase())
}

pub fn of_state(app: &App, idp: &Idp) -> Vec<String> {
    let mut warnings = idp.connection().warnings();
    if let Idp::Saml(provider) = idp
        && let Some(metadata) = &provider.idp
    {
        warnings.extend(metadata.expiry_warning(app.now()));
        warnings.extend(
            provider
                .fetch_error()
                .map(|why| format!("logins use the metadata that was fetched last, since {why}")),
        );
    }
    warnings.iter().map(|it| sentence(it)).collect()
}

/// For a connection that has a SCIM token.
pub fn of_scim(connection: &SsoConnection) -> Option<String> {
    let warning = "With no email_domains, SCIM can create no user.";
    connection.email_domains.is_empty().then(|| warning.into())
}

pub fn of_change(app: &App, before: Option<&SsoConnection>, after: &SsoConnection) -> Vec<String> {
    let known = before.map(SsoConnection::warnings).unwrap_or_default();
    let new = after.warnings().into_iter().filter(|it| !known.contains(it));
    let mut warnings = Vec::from_iter(new.map(|it| sentence(&it)));
    let mut warn = |applies: bool, text: &str| warnings.extend(applies.then(|| text.to_owned()));
    let was_required = |account| before.is_some_and(|it| it.required && it.serves(Some(account)));
    warn(
        after.required && !after.accounts.iter().all(was_required),
        "With required SSO, the account's users can no longer sign in with a password or a passkey, and such sessions stop working now. Make sure that each of them, the company admins too, has a login at the IdP.",
    );
    warn(
        after.required && after.account.is_internal() && app.directory.is_some(),
        "The internal account requires SSO, so only admins can sign in with LDAP.",
    );
    let Some(before) = before else { return warnings };
    warn(
        before.link_issuer != after.link_issuer,
        "This is another issuer, so the connection's sessions end, and its users must be linked again.",
    );
    let subject = |it: &SsoConnection| it.saml().map(|it| it.subject_attribute.clone());
    warn(
        before.link_issuer == after.link_issuer && subject(before) != subject(after),
        "Existing links were made with the old subject. Unlink those users, or they cannot be matched again.",
    );
    warn(
        before.accounts.iter().any(|it| !after.serves(Some(it))),
        "Users of an account that the connection no longer has cannot sign in through it, and their sessions stop working.",
    );
    warn(
        before.account != after.account,
        "A SCIM token is made for one account, so any that the connection has is revoked.",
    );
    warnings
}
