//! The stages in their order, and the walk through them.

use serde::Serialize;
use utoipa::ToSchema;

use super::decision::{Decision, Verdict};
use super::facts::{Facts, Missing, Need};
use super::stages;

/// A stage is a pure function: it reads facts, and returns a verdict with the writes it wants.
pub struct Stage {
    pub name: &'static str,
    decide: fn(&Facts) -> Result<Decision, Missing>,
}

pub static STAGES: [Stage; 8] = [
    Stage { name: "ip_block", decide: stages::ip_block::decide },
    Stage { name: "credentials", decide: stages::credentials::decide },
    Stage { name: "lockout", decide: stages::lockout::decide },
    Stage { name: "web_account", decide: stages::web_account::decide },
    Stage { name: "terms", decide: stages::terms::decide },
    Stage { name: "security_questions", decide: stages::security_questions::decide },
    Stage { name: "password_change", decide: stages::password_change::decide },
    Stage { name: "addresses", decide: stages::addresses::decide },
];

/// Which of the stages to walk.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Scope {
    Login,
    /// Every stage, whatever the earlier ones said.
    Explanation,
    PasswordOnly,
    AccountOnly,
}

impl Scope {
    fn includes(self, stage: &Stage) -> bool {
        match self {
            Self::Login | Self::Explanation => true,
            Self::PasswordOnly => matches!(stage.name, "ip_block" | "credentials" | "lockout"),
            Self::AccountOnly => matches!(stage.name, "web_account" | "addresses"),
        }
    }
}

#[derive(Serialize, ToSchema)]
pub struct Step {
    pub stage: &'static str,
    #[serde(flatten)]
    pub decision: Decision,
}

pub struct Trace(pub Vec<Step>);

impl Trace {
    /// The first stage that denied or asked for an action.
    pub fn obstacle(&self) -> Option<&Step> {
        self.0.iter().find(|step| step.decision.verdict.stops())
    }

    pub fn verdict(&self) -> Verdict {
        self.obstacle().map_or(Verdict::Pass, |step| step.decision.verdict)
    }

    pub fn deciding_stage(&self) -> &'static str {
        self.obstacle().or(self.0.last()).map_or("", |step| step.stage)
    }
}

/// A stage cannot go on until this is fetched.
pub struct Wanted {
    pub by: &'static str,
    pub need: Need,
}

pub fn walk(facts: &Facts, scope: Scope) -> Result<Trace, Wanted> {
    let mut steps = Vec::new();
    for stage in STAGES.iter().filter(|stage| scope.includes(stage)) {
        let decision = match (stage.decide)(facts) {
            Ok(decision) => decision,
            Err(Missing::Fact(need)) => return Err(Wanted { by: stage.name, need }),
            // Only an explanation gets here, having walked past the stage that denied for this.
            Err(Missing::User) => Decision::skip("there is no such user"),
            Err(Missing::Account) => Decision::skip("the user has no web account"),
        };
        let stops = decision.verdict.stops();
        steps.push(Step { stage: stage.name, decision });
        if stops && scope != Scope::Explanation {
            break;
        }
    }
    Ok(Trace(steps))
}
