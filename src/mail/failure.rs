//! Whose trouble it is when a mail is not taken, which decides what becomes of the mail.

use lettre::Address;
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

pub struct Envelope<'a> {
    pub from: &'a Address,
    pub to: &'a Address,
}

impl Failure {
    pub fn new(cause: Cause, text: impl AsRef<str>) -> Self {
        Self { cause, text: text::printable(text.as_ref()) }
    }

    pub fn of_server(text: impl AsRef<str>) -> Self {
        Self::new(Cause::Server, text)
    }

    /// For a reply to RCPT, to DATA or to the mail itself.
    pub fn of_mail(step: &str, reply: &Response<String>, envelope: &Envelope) -> Self {
        let cause = match (reply.code, reply.esc) {
            _ if blames_us(reply, envelope, step.starts_with("RCPT")) => Cause::Server,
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

const ABOUT_US: &str = "sender address,sender verify,from address,send as,sendasdenied,authentication,\
    authenticated,authenticate,helo,ehlo,client host,starttls,spf,dkim,dmarc,spamhaus,dnsbl,rbl";
const ABOUT_THE_RECIPIENT: &str = "recipient,mailbox,no such user,user unknown,unknown user";

/// Postfix and Exim object to the client or the sender only at RCPT, and Microsoft 365 after the mail.
fn blames_us(reply: &Response<String>, envelope: &Envelope, is_before_the_mail: bool) -> bool {
    let text = reply.message.to_lowercase();
    // Addresses, host names and links may spell anything.
    let words =
        text.split_whitespace().map(|word| word.trim_matches(|c: char| !c.is_alphanumeric()));
    let words: Vec<_> = words.filter(|word| !word.contains(['.', '/', '@'])).collect();
    let words = format!(" {} ", words.join(" "));
    let says =
        |phrases: &str| phrases.split(',').any(|phrase| words.contains(&format!(" {phrase} ")));
    let names_our_address = envelope.from != envelope.to
        && text.contains(&format!("<{}>", envelope.from).to_lowercase());

    match (reply.code, reply.esc) {
        (421 | 521 | 530 | 534 | 535 | 538, _) => true,
        (_, [_, 1, 1..=3 | 6 | 10] | [_, 2, 1..=3]) => false,
        (_, [_, 1, 7 | 8] | [_, 2, 252] | [_, 7, 8 | 20..=27 | 57 | 60 | 64 | 255]) => true,
        _ if names_our_address || says(ABOUT_US) => true,
        (_, [5, 7, _]) if is_before_the_mail && says("access denied") => true,
        _ if says(ABOUT_THE_RECIPIENT) => says("relay,relaying") && !says("unknown,no such"),
        (500 | 502..=504, _) => true,
        // With no mail seen yet, a policy that is not about the recipient is about us.
        (_, [5, 7, _]) if is_before_the_mail => true,
        _ => says("sender,relay,relaying"),
    }
}

pub fn quote(reply: &Response<String>) -> String {
    let Response { code, esc: [class, subject, detail], message } = reply;
    let status = match (class, detail) {
        (0, _) => String::new(),
        // The parser stops counting there.
        (_, 255) => format!("{class}.{subject}.x "),
        _ => format!("{class}.{subject}.{detail} "),
    };
    format!("{code} {status}{message}")
}
