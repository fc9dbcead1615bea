//! A letter's headers and body, as RFC 5322 and MIME have them.

use lettre::Address;
use lettre::message::header::{self, ContentType, HeaderName, HeaderValue, Headers};
use lettre::message::{Body, Mailbox};

use crate::model::text;

pub struct Message<'a> {
    /// Stays the same across retries, so that mail programs can drop a second copy.
    pub id: &'a str,
    pub to: Address,
    pub subject: &'a str,
    pub body: &'a str,
}

impl Message<'_> {
    pub fn plain_body(&self) -> String {
        self.body.lines().map(text::printable).collect::<Vec<_>>().join("\n")
    }

    /// lettre's builder reads its own headers back, which fails for a quoted address.
    pub fn encode(&self, from: &Mailbox) -> Vec<u8> {
        let (mut headers, body) = (Headers::new(), Body::new(self.plain_body()));
        headers.set(header::Date::now());
        headers.set(header::MessageId::from(format!("<{}@{}>", self.id, from.email.domain())));
        headers.set(header::From::from(lettre::message::Mailboxes::from(from.clone())));
        headers.set(header::To::from(lettre::message::Mailboxes::from(Mailbox::from(
            self.to.clone(),
        ))));
        headers.set(header::Subject::from(text::printable(self.subject)));
        headers.insert_raw(HeaderValue::new(
            HeaderName::new_from_ascii_str("Auto-Submitted"),
            "auto-generated".into(),
        ));
        headers.set(header::MIME_VERSION_1_0);
        headers.set(ContentType::TEXT_PLAIN);
        headers.set(body.encoding());
        [format!("{headers}\r\n").into_bytes(), body.into_vec()].concat()
    }
}
