//! Which user ids someone may pick.
//! Applications know people by their id, so only a full admin may reuse one, or pick one like another's.

use crate::model::User;
use crate::model::error::Result;
use crate::store::{IdChooser, Tx};

#[derive(Clone, Copy)]
pub enum IdRule {
    /// No other user has it now.
    Unused,
    /// It is not, and has never been, another person's id or email address.
    NeverAnothers { is_in_directory: bool },
}

impl IdRule {
    /// Whether `user` may have their id. Nobody else can take it until `tx` ends.
    pub async fn claim(self, tx: &mut Tx, user: &User) -> Result<bool> {
        tx.lock_id(&user.key).await?;
        Ok(match self {
            Self::Unused => tx.user_by_id(&user.key).await?.is_none_or(|it| it.uid == user.uid),
            Self::NeverAnothers { is_in_directory } => {
                // A proxy's `-` stands for nobody, and clients take dots out of a path.
                let is_unfit =
                    matches!(user.id.as_str(), "-" | "." | "..") || user.id.is_pseudonym();
                !(tx.is_id_anothers(user, IdChooser::Person).await? || is_in_directory || is_unfit)
            }
        })
    }
}
