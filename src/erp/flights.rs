//! Lets concurrent logins of one account share one trip to the ERP.

use std::collections::HashMap;
use std::sync::Arc;

use parking_lot::Mutex;
use tokio::sync::OnceCell;

use super::{Answer, ErpError};
use crate::model::AddressNumber;

pub struct Flights<T>(Mutex<HashMap<AddressNumber, Arc<OnceCell<Answer<T>>>>>);

impl<T> Default for Flights<T> {
    fn default() -> Self {
        Self(Mutex::default())
    }
}

impl<T> Flights<T> {
    /// Runs `ask` unless one is under way for this number. If its caller goes away, a waiter takes over.
    pub async fn join(
        &self,
        number: AddressNumber,
        ask: impl Future<Output = Result<T, ErpError>>,
    ) -> Answer<T> {
        let flight = Arc::clone(self.0.lock().entry(number).or_default());
        let fly = || async {
            let answer = ask.await.map(Arc::new);
            self.0.lock().remove(&number);
            answer
        };
        flight.get_or_init(fly).await.clone()
    }
}
