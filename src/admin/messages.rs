use serde::Serialize;
use utoipa::ToSchema;

use super::Actor;
use crate::app::App;
use crate::model::error::{Error, Result};
use crate::model::{Code, text};
use crate::store::Window;

#[derive(Serialize, ToSchema)]
pub struct MessageView {
    #[schema(value_type = String, example = "004")]
    pub code: Code,
    pub message: String,
    pub default: &'static str,
    pub edited: bool,
}

impl MessageView {
    fn new(code: Code, edited: Option<String>) -> Self {
        let default = code.default_message();
        Self {
            code,
            default,
            edited: edited.is_some(),
            message: edited.unwrap_or_else(|| default.into()),
        }
    }
}

pub async fn find(app: &App, text: Option<&str>, window: Window) -> Result<Vec<MessageView>> {
    let mut edited = app.store.read().edited_messages().await?;
    let all = Code::ALL.iter().map(|code| MessageView::new(*code, edited.remove(code))).collect();
    Ok(window.of_matching(all, text, |view| format!("{} {}", view.code, view.message)))
}

/// `None` goes back to the default text.
pub async fn set(
    app: &App,
    actor: &Actor,
    code: &str,
    message: Option<&str>,
) -> Result<MessageView> {
    let code: Code = code.parse().map_err(Error::not_found)?;
    let message = message
        .map(|typed| text::required_line("A message", typed, 1000))
        .transpose()
        .map_err(Error::rule)?;
    let mut tx = app.store.begin().await?;
    tx.save_message(code, message.as_deref()).await?;
    let entry = match &message {
        Some(message) => {
            actor.entry(app, "message.set", None).detailing(format!("{code}: {message}"))
        }
        None => actor.entry(app, "message.reset", None).detailing(code),
    };
    tx.add_to_audit(&entry);
    tx.commit().await?;
    Ok(MessageView::new(code, message))
}
