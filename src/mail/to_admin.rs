//! The mails to the site's admin. They are English, as the console is.

use std::net::IpAddr;

use crate::model::{AccessRequest, LOCKOUT_REASON, Mail, Recipient, Time, User, text};
use crate::settings::{Settings, SsoConnection};
use crate::texts::Language;

/// One about a user ends in the link to their page.
fn mail(settings: &Settings, about: Option<&User>, subject: &str, body: String) -> Mail {
    let page = about.map(|user| settings.server.public_url.join(&user.id.console_route()));
    Mail {
        to: Recipient::SiteAdmin,
        about: about.map(|user| user.uid),
        reader: None,
        language: Language::english(),
        subject: format!("{}: {subject}", settings.pages.site_name),
        button: page.is_some().then(|| "Open the user's page".into()),
        body: body + &page.unwrap_or_default(),
        link: None,
    }
}

pub fn lockout(settings: &Settings, user: &User, address: IpAddr, now: Time) -> Mail {
    let lapse = settings.login.unlock_after.map(|wait| {
        format!(
            "The lockout ends by itself after {}.\n\
             Further lockouts are not mailed until the user has signed in or been reactivated.\n\n",
            humantime::format_duration(wait)
        )
    });
    let body = format!(
        "User {} was deactivated at {now}.\n\
         Reason: {LOCKOUT_REASON}\n\
         The last attempt came from {address}.\n\n\
         {}To see the attempts or reactivate the user:\n",
        user.id,
        lapse.unwrap_or_default(),
    );
    mail(settings, Some(user), &format!("user {} is locked out", user.id), body)
}

pub fn guessing(settings: &Settings, user: &User, address: IpAddr) -> Mail {
    let body = format!(
        "User {} has had {} wrong passwords in a row.\n\
         The last came from {address}.\n\n\
         This user is not locked out permanently, so the guessing can continue.\n\
         Until the next correct password, IP addresses that the user has not signed in from are limited to one attempt a minute.\n\n",
        user.id,
        user.uncounted_failures + user.failure_count,
    );
    mail(settings, Some(user), &format!("someone is guessing the password of {}", user.id), body)
}

/// `why` says why no company admin is asked.
pub fn access_requested(settings: &Settings, request: &AccessRequest, why: &str) -> Mail {
    let body = format!(
        "{} asks for access as a user of the customer {}, and has confirmed that email address.\n\
         You get this mail because {why}.\n\n\
         To approve or reject the request:\n{}",
        request.email,
        request.erp_address_number,
        settings.server.public_url.join(&request.console_route()),
    );
    let mail = mail(settings, None, "someone asks for access", body);
    Mail { about: Some(request.id), button: Some("Review the request".into()), ..mail }
}

pub fn erp_outage(settings: &Settings, cause: &str, now: Time) -> Mail {
    let body = format!(
        "The ERP has been failing since about {now}:\n{cause}\n\n\
         Nobody is deactivated because of this. Logins follow erp.on_error.\n\
         You will get one more mail when it is back."
    );
    mail(settings, None, "ERP outage", body)
}

pub fn erp_recovery(settings: &Settings, now: Time) -> Mail {
    mail(settings, None, "the ERP is back", format!("The ERP answers again, as of {now}."))
}

pub fn refused_secret(settings: &Settings, connection: &SsoConnection, cause: &str) -> Mail {
    let SsoConnection { id, name, .. } = connection;
    let body = format!(
        "Nobody can sign in through the SSO connection {id} ({name}). Its identity provider reports:\n{cause}\n\n\
         The client secret may have expired. Create a new one at the identity provider, and set it as the connection's client_secret.\n\
         The connection is shown as down until the secret is changed or a login succeeds."
    );
    mail(settings, None, &format!("the SSO connection {id} refuses our client secret"), body)
}

/// `what` completes "The SSO connection … ", and `lines` are the fields that changed.
/// It does not name the admin, since erasing them would not find this mail.
pub fn connection_changed(
    settings: &Settings,
    connection: &SsoConnection,
    what: &str,
    lines: &[String],
) -> Mail {
    let (id, page) = (&connection.id, settings.server.public_url.join(&connection.console_route()));
    let lines =
        String::from_iter(lines.iter().map(|it| text::shortened(&text::printable(it)) + "\n"));
    let body = format!(
        "The SSO connection {id} {what}.\n\n{lines}\n\
         Whoever controls a connection can sign in as the users of its accounts.\n\
         If you did not expect this change, check the connection. The audit trail says who made the change.\n{page}"
    );
    mail(settings, None, &format!("the SSO connection {id} {what}"), body)
}
