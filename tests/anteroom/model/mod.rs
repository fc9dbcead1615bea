//! Random histories of a site, checked against a small model of the login table
//! that shares no code with the service.

mod rules;

use proptest::prelude::*;
use proptest::strategy::ValueTree;
use proptest::test_runner::TestRunner;

use self::rules::{BILL_TOS, Model, SHIP_TOS, USERS};
use crate::harness::*;

on_both_databases!(the_service_agrees_with_the_model);

#[derive(Clone, Debug)]
enum Event {
    Login(usize, bool),
    CompleteAction(usize),
    Logout(usize),
    SetUserActive(usize, bool),
    Flag(usize),
    SetAccountEnabled(bool),
    SetBlocked(bool),
    ErpAccount(bool),
    ErpBillTo(usize, bool),
    ErpShipTo(usize, bool),
    ErpUp(bool),
    Wait(u64),
}

fn event() -> impl Strategy<Value = Event> {
    let (user, mostly) = (|| 0..USERS.len(), prop::bool::weighted);
    prop_oneof![
        14 => (user(), mostly(0.65)).prop_map(|(user, right)| Event::Login(user, right)),
        8 => user().prop_map(Event::CompleteAction),
        1 => user().prop_map(Event::Logout),
        2 => (user(), mostly(0.7)).prop_map(|(user, on)| Event::SetUserActive(user, on)),
        1 => user().prop_map(Event::Flag),
        1 => mostly(0.8).prop_map(Event::SetAccountEnabled),
        1 => mostly(0.2).prop_map(Event::SetBlocked),
        1 => mostly(0.7).prop_map(Event::ErpAccount),
        2 => (0..2_usize, mostly(0.4)).prop_map(|(at, on)| Event::ErpBillTo(at, on)),
        3 => (0..3_usize, mostly(0.35)).prop_map(|(at, on)| Event::ErpShipTo(at, on)),
        2 => mostly(0.6).prop_map(Event::ErpUp),
        3 => prop::sample::select(vec![61, 421, 1_861, 50_021, 4_000_037]).prop_map(Event::Wait),
    ]
}

fn password(number: usize) -> String {
    if number == 0 { PASSWORD.into() } else { format!("{NEW_PASSWORD} {number}") }
}

/// What each user's browser holds.
#[derive(Clone, Default)]
struct Browser {
    token: String,
    ticket: String,
    action: String,
}

struct Run {
    app: TestApp,
    model: Model,
    browsers: [Browser; 3],
    outcomes: Vec<String>,
}

impl Run {
    async fn new(engine: Engine, forced: bool) -> Self {
        let settings = format!(
            "password.history = 0\n[login]\nsecurity_questions = 1\nforce_terms_accept = {forced}\n\
             force_security_questions = {forced}\nforce_password_change = {forced}"
        );
        // The account's own row must be able to stop billing without the account going away.
        let account_query = "erp.account_query = \"SELECT ABAN8 AS address_number FROM F0101, F0150 \
                             WHERE ABAN8 = :account AND MAOSTP = 'TER' AND MAPA8 = ABAN8\"";
        let app = TestApp::with_ada(engine, &[LIMIT_3, &settings, account_query]).await;
        app.run("user add bo --account AB-10000002 --password-stdin").await;
        app.add_admin("root").await;
        Self { app, model: Model::new(forced), browsers: Default::default(), outcomes: Vec::new() }
    }

    async fn play(&mut self, event: Event) {
        let Self { app, model, browsers, .. } = self;
        let verb = |on| if on { "activate" } else { "deactivate" };
        match event {
            Event::Login(user, right) => {
                let typed =
                    if right { password(model.people[user].password) } else { "wrong".into() };
                let (reply, expected) =
                    (app.login(USERS[user], &typed).await, model.login(user, right));
                self.compare(user, &reply, expected);
            }
            Event::CompleteAction(user) => {
                let route = match browsers[user].action.as_str() {
                    "set_security_questions" => "/v1/login/security-questions",
                    "change_password" => "/v1/login/password",
                    _ => "/v1/login/terms",
                };
                let body = json!({
                    "ticket": browsers[user].ticket, "version": "1", "answers": answers(&["teacher"]),
                    "new_password": password(model.people[user].password + 1),
                });
                let (reply, expected) = (app.post(route, body).await, model.complete(user));
                self.compare(user, &reply, expected);
            }
            Event::Logout(user) => {
                app.request("POST", "/v1/logout").bearer(&browsers[user].token).await.is(204, "");
                model.people[user].session = None;
            }
            Event::SetUserActive(user, on) => {
                app.run(&format!("user {} {}", verb(on), USERS[user])).await;
                match on {
                    true => (model.people[user].inactive, model.people[user].failures) = (false, 0),
                    false => model.deactivate(user),
                }
            }
            Event::Flag(user) => {
                app.run(&format!("user force-password-change {}", USERS[user])).await;
                model.people[user].flagged = true;
            }
            Event::SetAccountEnabled(on) => {
                app.run(&format!("account {} AB-10000002", verb(on))).await;
                model.account_enabled = on;
                match on {
                    true => model.stored_account = model.stored_account.filter(|(found, _)| *found),
                    false => model.end_customer_sessions(()),
                }
            }
            Event::SetBlocked(on) if on != model.blocked => {
                app.run(&format!("block {} 198.51.100.0/24", if on { "add" } else { "remove" }))
                    .await;
                model.blocked = on;
            }
            Event::ErpAccount(on) => {
                let parent = if on { 4200 } else { 1 };
                app.erp
                    .rows(&format!("UPDATE F0150 SET MAPA8 = {parent} WHERE MAOSTP = 'TER'"))
                    .await;
                model.erp_account = on;
            }
            Event::ErpBillTo(at, on) => {
                model.erp_book.bill_tos[at] = on;
                self.set_customer_active(BILL_TOS[at], on).await;
            }
            Event::ErpShipTo(at, on) => {
                model.erp_book.ship_tos[at] = on;
                self.set_customer_active(SHIP_TOS[at].0, on).await;
            }
            Event::ErpUp(on) if on != model.erp_up => {
                app.erp
                    .rows(if on {
                        "ALTER TABLE away RENAME TO F0101"
                    } else {
                        "ALTER TABLE F0101 RENAME TO away"
                    })
                    .await;
                model.erp_up = on;
            }
            Event::Wait(seconds) => {
                app.clock.advance(SECOND * seconds as u32);
                model.now += seconds;
            }
            Event::SetBlocked(_) | Event::ErpUp(_) => {}
        }
    }

    async fn set_customer_active(&self, number: i64, on: bool) {
        self.app
            .erp
            .rows(&format!(
                "UPDATE F03012 SET AICUSTS = '{}' WHERE AIAN8 = {number}",
                u8::from(!on)
            ))
            .await;
    }

    fn compare(&mut self, user: usize, reply: &Reply, expected: &str) {
        assert_eq!(reply.outcome(), expected);
        self.outcomes.push(expected.into());
        let browser = &mut self.browsers[user];
        if expected == "authenticated" {
            browser.token = reply.token();
            assert_eq!(reply.json["user"]["ship_to"].as_i64(), self.model.people[user].ship_to);
        } else if expected.contains('_') {
            (browser.ticket, browser.action) = (reply.ticket(expected), expected.into());
        }
    }

    async fn compare_state(&mut self) {
        let before = self.app.store.dump().await;
        for (user, id) in USERS.into_iter().enumerate() {
            let explained = self.app.run(&format!("explain {id} --ip 198.51.100.1")).await;
            assert_eq!(
                explained["outcome"],
                self.model.clone().login(user, true),
                "{id}: {explained}"
            );
        }
        assert_eq!(self.app.store.dump().await, before, "explain must change no row");

        let listed = self.app.run("user list").await;
        for (user, id) in USERS.into_iter().enumerate() {
            assert_eq!(
                self.app.verify(&self.browsers[user].token).await,
                self.model.verify(user),
                "{id}'s session"
            );
            let (shown, person) = (&listed[user], &self.model.people[user]);
            let shown = json!([
                shown["status"] == "Inactive",
                shown["unsuccessful_attempt_count"],
                shown["ship_to"]
            ]);
            assert_eq!(shown, json!([person.inactive, person.failures, person.ship_to]), "{id}");
        }
    }
}

async fn the_service_agrees_with_the_model(engine: Engine) {
    let mut seeded = TestRunner::deterministic();
    let mut outcomes = std::collections::BTreeSet::new();
    for case in 0..6 {
        let mut run = Run::new(engine, case % 2 == 0).await;
        for event in prop::collection::vec(event(), 120).new_tree(&mut seeded).unwrap().current() {
            println!("case {case}: {event:?}");
            run.play(event).await;
            run.compare_state().await;
        }
        assert_eq!(run.app.store.count("outbox WHERE recipient IS NULL").await, run.model.locks);
        outcomes.extend(run.outcomes);
    }
    let every = "003 004 006 007 008 009 010 102 103 accept_terms authenticated change_password set_security_questions";
    assert_eq!(Vec::from_iter(outcomes).join(" "), every, "the histories must reach every outcome");
}
