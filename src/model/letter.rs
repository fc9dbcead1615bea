//! A mail, before it is sent.

pub struct Letter {
    pub to: Recipient,
    pub subject: String,
    pub body: String,
    /// A recovery link to append. Its token is made at sending, so the outbox never holds one.
    pub recovery_link: Option<i64>,
}

pub enum Recipient {
    /// Looked up at sending, so mail waits for `mail.admin_email` to be set.
    SiteAdmin,
    Address(String),
}
