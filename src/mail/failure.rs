//! Whose trouble it is when a mail is not taken, which decides what becomes of the mail.

use smtp_proto::Response;

use crate::model::text;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cause {
    /// The server, the way to it, our sign-in or our sender. Any mail would fail, so none is given up.
    Server,
    /// This recipient or this mail, for now.
    Deferred,
    /// This recipient or this mail, for good.
    Refused,
}

#[derive(Debug)]
pub struct Failure {
    pub cause: Cause,
    pub text: String,
}

impl Failure {
    pub fn new(cause: Cause, text: impl AsRef<str>) -> Self {
        Self { cause, text: text::printable(text.as_ref()) }
    }

    pub fn of_server(text: impl AsRef<str>) -> Self {
        Self::new(Cause::Server, text)
    }

    /// For a reply to RCPT, to DATA or to the mail itself.
    pub fn of_mail(step: &str, reply: &Response<String>, recipient: &str) -> Self {
        let cause = match (reply.code, reply.esc) {
            (_, [5, 1, 1..=3 | 6 | 10]) => Cause::Refused,
            _ if blames_us(reply, recipient) => Cause::Server,
            // RFC 5321, 4.5.3.1.10: older servers say 552 to RCPT where they mean 452.
            (552, [0, ..] | [5, 5, 3]) if step.starts_with("RCPT") => Cause::Deferred,
            (400..=499, _) => Cause::Deferred,
            (500..=599, _) => Cause::Refused,
            _ => Cause::Server,
        };
        Self::new(cause, format!("{step}: {}", quote(reply)))
    }

    /// A server may repeat what it was sent, whole or cut short.
    pub fn hiding(self, secret: &str) -> Self {
        let mut text = self.text.replace(secret, "(secret)");
        let words = self.text.split(|c: char| !c.is_ascii_alphanumeric() && !"+/=-_".contains(c));
        for part in words.filter(|word| word.len() >= 8 && secret.contains(word)) {
            text = text.replace(part, "(secret)");
        }
        Self { text, ..self }
    }
}

/// Postfix and Exim object to the client or the sender only at RCPT, and Microsoft 365 after the mail.
fn blames_us(reply: &Response<String>, recipient: &str) -> bool {
    const WORDS: [&str; 9] = [
        "sender",
        "from address",
        "send as",
        "sendas",
        "relay",
        "authenticat",
        "helo",
        "client host",
        "starttls",
    ];
    let words = reply.message.to_lowercase().replace(&recipient.to_lowercase(), "");
    let is_unknown_user = words.contains("user unknown") && !words.contains("sender");
    matches!(reply.code, 421 | 500 | 502 | 503 | 504 | 521 | 530 | 534 | 535 | 538)
        || matches!(reply.esc, [_, 1, 7 | 8] | [_, 2, 252] | [_, 7, 8 | 57 | 60 | 64])
        || !is_unknown_user && WORDS.iter().any(|word| words.contains(word))
}

pub fn quote(reply: &Response<String>) -> String {
    let Response { code, esc: [class, subject, detail], message } = reply;
    let status = if *class == 0 { String::new() } else { format!("{class}.{subject}.{detail} ") };
    format!("{code} {status}{message}")
}
