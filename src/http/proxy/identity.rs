//! The headers that tell the application who is signed in.

use axum::http::header::CACHE_CONTROL;
use axum::http::{HeaderMap, HeaderValue};
use percent_encoding::{AsciiSet, CONTROLS, utf8_percent_encode};

use super::NO_STORE;
use crate::authn::{Identity, Session};
use crate::settings::{Field, ProxySettings};

const ESCAPED: &AsciiSet = &CONTROLS.add(b'%');
/// None is ever left out or empty: some proxies would then pass on the client's own header.
const ABSENT: &str = "-";

fn value(identity: &Identity, field: &Field) -> Option<String> {
    match field {
        Field::Id => Some(identity.id.0.to_string()),
        Field::UserId => Some(identity.user_id.to_string()),
        Field::Name => identity.name.clone(),
        Field::Email => identity.email.clone(),
        Field::Language => identity.language.as_ref().map(ToString::to_string),
        Field::AuthorizationType => Some(identity.authorization_type.clone()),
        Field::WebAccountId => Some(identity.web_account_id.to_string()),
        Field::OwnWebAccountId => Some(identity.own_web_account_id.to_string()),
        Field::AccountName => Some(identity.account_name.clone()),
        Field::ErpAddressNumber => identity.erp_address_number.map(|it| it.to_string()),
        Field::ShipTo => identity.ship_to.map(|it| it.to_string()),
        Field::BillTo => identity.bill_to.map(|it| it.to_string()),
        Field::Attribute(name) => identity.attributes.get(name).map(str::to_owned),
    }
}

/// In the order of the headers. A line break in a value is escaped with the other control characters.
fn lines(settings: &ProxySettings, identity: &Identity) -> Vec<u8> {
    let values = settings.headers.iter().map(|(_, field)| {
        let value = value(identity, field).filter(|it| !it.trim().is_empty());
        utf8_percent_encode(value.as_deref().unwrap_or(ABSENT), ESCAPED).to_string()
    });
    Vec::from_iter(values).join("\n").into()
}

/// It takes the request's headers only for their memory.
pub fn headers(settings: &ProxySettings, session: &Session, mut headers: HeaderMap) -> HeaderMap {
    headers.clear();
    let lines =
        session.memo.for_proxy.get_or_init(|| lines(settings, &session.identity)[..].into());
    for ((name, _), value) in settings.headers.iter().zip(lines.split(|byte| *byte == b'\n')) {
        headers.insert(
            name,
            HeaderValue::from_bytes(value).unwrap_or(HeaderValue::from_static(ABSENT)),
        );
    }
    headers.insert(CACHE_CONTROL, NO_STORE);
    headers
}
