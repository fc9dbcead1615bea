//! `anteroom connection`.

mod arguments;

use std::io::BufRead;

use clap::Subcommand;
use serde_json::json;

use self::arguments::Fields;
use super::report::{self, Report};
use crate::admin::Actor;
use crate::admin::connections::{self, ConnectionDetail};
use crate::admin::warnings::Warned;
use crate::app::App;
use crate::model::error::Result;
use crate::settings::ConnectionFields;
use crate::store::Window;

#[derive(Subcommand)]
pub enum Command {
    /// Add a connection, and print what to send to the customer's IT. A running server has it within a second.
    Add {
        /// Letters, digits, - and _. It is part of the URLs that the IdP is given, and cannot be changed.
        id: String,
        #[command(flatten)]
        fields: Box<Fields>,
    },
    /// Change a connection. Only the options that you give are changed, and an empty value clears one.
    Edit {
        /// The connection's id.
        id: String,
        #[command(flatten)]
        fields: Box<Fields>,
    },
    /// Show a connection, with its health and its last failed logins.
    Show {
        /// The connection's id.
        id: String,
    },
    /// List the connections in the database and in the settings.
    List {
        /// Only those with this in their id, name, protocol, accounts or domains.
        text: Option<String>,
    },
    /// Create the connection's SCIM token and print it. It cannot be shown again, and the one before stops working.
    ScimToken {
        /// The connection's id.
        id: String,
    },
    /// Revoke the connection's SCIM token. It stops working immediately.
    RevokeScimToken {
        /// The connection's id.
        id: String,
    },
    /// Remove a connection, and end its sessions. Its users stay.
    Remove {
        /// The connection's id.
        id: String,
    },
}

impl Command {
    pub async fn run(
        self,
        app: &App,
        actor: &Actor,
        stdin: &mut (dyn BufRead + Send),
    ) -> Result<Report> {
        Ok(match self {
            Self::Add { id, fields } => {
                let fields = ConnectionFields { id: Some(id), ..fields.read(stdin)? };
                added(&connections::add(app, actor, &fields).await?)
            }
            Self::Edit { id, fields } => {
                let saved = connections::edit(app, actor, &id, &fields.read(stdin)?).await?;
                Report::warned(&saved, format!("The connection {id} is saved."))
            }
            Self::Show { id } => shown(&connections::show(app, actor, &id).await?),
            Self::List { text } => Report::table(
                &connections::find(app, actor, text.as_deref(), Window::ALL).await?,
                &["id", "name", "protocol", "account", "email_domains", "required", "source"],
                "No SSO connection matches.",
            ),
            Self::ScimToken { id } => {
                let created = connections::create_scim_token(app, actor, &id).await?;
                let advice = format!(
                    "Give the customer's IT this token and the URL {}. It cannot be shown again.",
                    created.reply.scim_url
                );
                Report::warned(&created, &created.reply.token).remarking(advice)
            }
            Self::RevokeScimToken { id } => {
                connections::revoke_scim_token(app, actor, &id).await?;
                Report::new(json!({ "revoked": id }), "The SCIM token is revoked.")
            }
            Self::Remove { id } => {
                connections::remove(app, actor, &id).await?;
                Report::new(json!({ "removed": id }), format!("The connection {id} is removed."))
            }
        })
    }
}

fn added(detail: &Warned<ConnectionDetail>) -> Report {
    let it = &detail.reply.connection;
    let urls = [
        ("Redirect URI", &it.callback_url),
        ("Metadata URL and entity id", &it.metadata_url),
        ("ACS (reply) URL", &it.acs_url),
    ];
    let urls = urls.iter().filter_map(|(name, url)| Some(format!("  {name}: {}\n", url.as_ref()?)));
    let text = format!(
        "The connection {} is added. Send this to the customer's IT:\n{}",
        it.id,
        String::from_iter(urls)
    );
    Report::warned(detail, text)
}

fn shown(detail: &Warned<ConnectionDetail>) -> Report {
    let ConnectionDetail { connection, failures, .. } = &detail.reply;
    let mut fields = json!(detail.reply);
    if let Some(all) = fields.as_object_mut() {
        all.retain(|name, value| {
            !value.is_null() && !["certificates", "failures", "ca_pem"].contains(&&**name)
        });
    }
    let mut text = report::fields(&fields);
    if !connection.certificates.is_empty() {
        let table =
            report::table(&connection.certificates, &["subject", "expires_at", "fingerprint"]);
        text += &format!("\n\nThe IdP's signing certificates:\n{table}");
    }
    if !failures.is_empty() {
        text += &format!(
            "\n\nFailed logins:\n{}",
            report::table(failures, &["at", "count", "request_id", "cause"])
        );
    }
    Report::warned(detail, text)
}
