//! How a login ends when it is not refused. The JSON routes and the pages both render this.

use serde::Serialize;
use utoipa::ToSchema;

use super::stages::security_questions;
use crate::model::error::Fault;
use crate::model::{Action, FlowId, Question, Session, Ticket, Token, TokenHash, User, UserId};
use crate::settings::Settings;
use crate::store::Db;

pub enum Outcome {
    Authenticated { token: Token, session: Session, redirect_to: String, spent: Option<TokenHash> },
    ActionRequired { ticket: Token, prompt: Prompt },
}

/// What is being asked of a user who holds a ticket.
pub struct Prompt {
    pub flow: FlowId,
    pub user_id: UserId,
    pub action: Action,
    pub details: Details,
    pub return_to: Option<String>,
}

/// What a portal needs to draw the page for an action.
#[derive(Serialize, ToSchema)]
#[serde(untagged)]
pub enum Details {
    Terms {
        version: String,
        text: String,
    },
    Questions {
        /// How many more to answer.
        required: usize,
        /// Those still free.
        questions: Vec<Question>,
    },
    Password {
        /// `flagged` or `expired`.
        reason: &'static str,
        min_length: usize,
    },
}

impl Prompt {
    pub async fn new(
        settings: &Settings,
        db: &mut Db,
        user: &User,
        Ticket { action, flow, .. }: Ticket,
    ) -> Result<Self, Fault> {
        let details = match action {
            Action::AcceptTerms => Details::Terms {
                version: settings.terms.version.clone(),
                text: settings.terms.text.clone(),
            },
            Action::SetSecurityQuestions => {
                let answers = db.answers(user.uid).await?;
                let questions = security_questions::free(settings, &answers).cloned().collect();
                Details::Questions {
                    required: security_questions::missing(settings, &answers),
                    questions,
                }
            }
            Action::ChangePassword => Details::Password {
                reason: if user.force_password_change { "flagged" } else { "expired" },
                min_length: settings.password.min_length,
            },
        };
        Ok(Self {
            flow: flow.id,
            user_id: user.id.clone(),
            action,
            details,
            return_to: flow.return_to,
        })
    }
}
