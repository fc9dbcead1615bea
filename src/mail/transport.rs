//! Hands one letter to the mail server.

use std::time::Duration;

use lettre::message::Mailbox;
use lettre::message::header::{ContentType, HeaderName, HeaderValue};
use lettre::transport::smtp::authentication::Credentials;
use lettre::transport::smtp::client::{Certificate, Tls, TlsParameters};
use lettre::{Address, AsyncSmtpTransport, AsyncTransport, Message, Tokio1Executor};

use crate::model::error::Fault;
use crate::model::text;
use crate::settings::{MailSettings, MailTls, SmtpServer};

pub enum Transport {
    Smtp {
        smtp: Box<AsyncSmtpTransport<Tokio1Executor>>,
        from: Mailbox,
        timeout: Duration,
    },
    /// For the demo.
    Terminal,
}

impl Transport {
    /// `None` when no mail server is configured.
    pub fn smtp(settings: &MailSettings) -> Result<Option<Self>, Fault> {
        let Some(server) = &settings.server else { return Ok(None) };
        let mut builder = AsyncSmtpTransport::<Tokio1Executor>::builder_dangerous(&server.host)
            .port(server.port)
            .tls(tls(server).map_err(|error| Fault::of("mail.ca_file", error))?);
        if let Some((username, password)) = &server.login {
            builder =
                builder.credentials(Credentials::new(username.clone(), password.expose().into()));
        }
        let smtp = Box::new(builder.build());
        Ok(Some(Self::Smtp { smtp, from: server.from.clone(), timeout: settings.timeout }))
    }

    /// `id` stays the same across retries, so that mail programs can drop a second copy.
    pub async fn send(
        &self,
        id: &str,
        to: Address,
        subject: &str,
        body: &str,
    ) -> Result<(), String> {
        let subject = text::printable(subject);
        let body = body.lines().map(text::printable).collect::<Vec<_>>().join("\n");
        let Self::Smtp { smtp, from, timeout } = self else {
            println!("\n┌ Mail to {to}: {subject}\n│ {}\n└", body.replace('\n', "\n│ "));
            return Ok(());
        };
        let automatic = HeaderValue::new(
            HeaderName::new_from_ascii_str("Auto-Submitted"),
            "auto-generated".into(),
        );
        let message = Message::builder()
            .message_id(Some(format!("<{id}@{}>", from.email.domain())))
            .from(from.clone())
            .to(to.into())
            .subject(subject)
            .raw_header(automatic)
            .header(ContentType::TEXT_PLAIN)
            .body(body)
            .map_err(|error| error.to_string())?;
        within(*timeout, smtp.send(message)).await.map(drop)
    }

    /// Connects, secures the line and signs in, but sends nothing.
    pub async fn try_connection(&self) -> Result<(), String> {
        match self {
            Self::Smtp { smtp, timeout, .. } => {
                match within(*timeout, smtp.test_connection()).await? {
                    true => Ok(()),
                    false => Err("the server closed the connection".into()),
                }
            }
            Self::Terminal => Ok(()),
        }
    }
}

fn tls(server: &SmtpServer) -> Result<Tls, lettre::transport::smtp::Error> {
    let parameters = || {
        let mut parameters = TlsParameters::builder(server.host.clone());
        if let Some(pem) = &server.extra_root {
            parameters = parameters.add_root_certificate(Certificate::from_pem(pem)?);
        }
        parameters.build_rustls()
    };
    Ok(match server.tls {
        MailTls::Implicit => Tls::Wrapper(parameters()?),
        MailTls::StartTls => Tls::Required(parameters()?),
        MailTls::None => Tls::None,
    })
}

/// lettre's own timeout covers only connecting.
async fn within<T>(
    timeout: Duration,
    talk: impl Future<Output = Result<T, lettre::transport::smtp::Error>>,
) -> Result<T, String> {
    match tokio::time::timeout(timeout, talk).await {
        Ok(result) => result.map_err(|error| text::printable(&error.to_string())),
        Err(_) => {
            Err(format!("no answer within mail.timeout, {}", humantime::format_duration(timeout)))
        }
    }
}
