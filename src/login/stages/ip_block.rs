//! Stage 1: is the client's address on the block list?

use crate::login::decision::Decision;
use crate::login::facts::{Facts, Missing};
use crate::model::Code;

pub fn decide(facts: &Facts) -> Result<Decision, Missing> {
    let Some(address) = facts.address else {
        return Ok(Decision::skip("no address was given"));
    };
    let Some(block) = &facts.block else {
        return Ok(Decision::pass(format!("{address} is not on the block list")));
    };
    let until = block.expires_at.map(|expiry| format!(" until {expiry}")).unwrap_or_default();
    let why = if block.reason.is_empty() { String::new() } else { format!(" ({})", block.reason) };
    Ok(Decision::deny(
        Code::Blocked,
        format!("{address} is in {}, which is blocked{until}{why}", block.range),
        format!("lift the block: `anteroom block remove {}`", block.range),
    ))
}
