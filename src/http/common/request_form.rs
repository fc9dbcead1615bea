//! The form with which a site admin or a company admin decides an access request.
//!
//! There is no user yet in whom to save ticked ship-tos, so a search posts the form and draws it again.

use super::confirm::{Halt, confirm};
use super::posted::Posted;
use super::screen::Screen;
use crate::model::error::{Error, Result};
use crate::model::{Address, AddressNumber, ShipTos};
use crate::store::Window;
use crate::texts::say;

const MAX_UNTICKED: usize = 20;

pub enum Button {
    Approve,
    Reject,
}

/// What has been posted, which is nothing when the page is first shown.
pub struct PostedApproval {
    pub role: String,
    pub ship_tos: ShipTos,
    pub search: String,
}

impl PostedApproval {
    pub fn of(posted: &Posted) -> Result<Self> {
        let ship_tos = posted.all("ship_to").map(|it| it.parse()).collect::<Result<_, _>>();
        Ok(Self {
            role: posted.get("authorization_type"),
            ship_tos: ship_tos.map_err(|why| Error::malformed(format!("ship_to: {why}")))?,
            search: posted.get("q").chars().take(256).collect(),
        })
    }

    /// With none ticked, there is no restriction.
    pub fn restriction(&self) -> Option<Vec<AddressNumber>> {
        (!self.ship_tos.is_empty()).then(|| self.ship_tos.iter().copied().collect())
    }
}

/// It halts for a search, and to ask before a rejection.
pub fn pressed(screen: &Screen) -> Result<Button, Halt> {
    match screen.posted.get("action").as_str() {
        "approve" => Ok(Button::Approve),
        "reject" => confirm(screen, [say("confirm-reject")]).map(|()| Button::Reject),
        "search" => Err(Halt::Unconfirmed(Vec::new())),
        _ => Err(Error::malformed("action: there is no such action").into()),
    }
}

pub struct Picker {
    /// The ticked ones, and then the first that match the search.
    pub shown: Vec<Address>,
    pub total: usize,
}

impl Picker {
    pub fn new(offered: Vec<Address>, decision: &PostedApproval) -> Self {
        let total = offered.len();
        let (mut shown, others): (Vec<_>, Vec<_>) =
            offered.into_iter().partition(|it| decision.ship_tos.contains(&it.address_number));
        let search = Some(decision.search.as_str());
        shown.extend(
            Window::first(MAX_UNTICKED).of_matching(others, search, Address::describe).items,
        );
        Self { shown, total }
    }

    pub fn is_offered(&self) -> bool {
        self.total > 0
    }

    pub fn has_search(&self) -> bool {
        self.total > MAX_UNTICKED
    }
}
