//! The login table again, as small as it can be said, with no code from the service.

pub const USERS: [&str; 3] = ["ada", "bo", "root"];
const ADMIN: usize = 2;
pub const BILL_TOS: [i64; 2] = [4200, 4220];
/// In the query's order, each with its place in `BILL_TOS`.
pub const SHIP_TOS: [(i64, usize); 3] = [(4211, 0), (4212, 0), (4221, 1)];
const DAY_SECONDS: u64 = 86_400;

#[derive(Clone, Default)]
pub struct Person {
    pub inactive: bool,
    pub failures: u64,
    pub accepted: bool,
    pub answered: bool,
    pub flagged: bool,
    pub password: usize,
    pub changed_at: u64,
    pub ship_to: Option<i64>,
    /// The action, and when it was asked for.
    pub ticket: Option<(&'static str, u64)>,
    /// When it began, and when it was last used.
    pub session: Option<(u64, u64)>,
}

#[derive(Clone, Copy)]
pub struct Book {
    pub bill_tos: [bool; 2],
    pub ship_tos: [bool; 3],
}

#[derive(Clone)]
pub struct Model {
    pub forced: bool,
    /// Seconds since midnight on the first day.
    pub now: u64,
    pub people: [Person; 3],
    pub blocked: bool,
    pub account_enabled: bool,
    pub erp_up: bool,
    pub erp_account: bool,
    pub erp_book: Book,
    pub stored_account: Option<(bool, u64)>,
    pub stored_book: Option<(Book, u64)>,
    pub locks: usize,
}

impl Model {
    pub fn new(forced: bool) -> Self {
        let now = DAY_SECONDS / 2;
        let person = Person { changed_at: now, ..Person::default() };
        Self {
            forced,
            now,
            people: [person.clone(), person.clone(), person],
            blocked: false,
            account_enabled: true,
            erp_up: true,
            erp_account: true,
            erp_book: Book { bill_tos: [true; 2], ship_tos: [true; 3] },
            stored_account: None,
            stored_book: None,
            locks: 0,
        }
    }

    pub fn login(&mut self, user: usize, right: bool) -> &'static str {
        let outcome = self.walk(user, right, None);
        self.end_with(user, outcome)
    }

    fn end_with(&mut self, user: usize, outcome: &'static str) -> &'static str {
        match outcome {
            "authenticated" => self.people[user].session = Some((self.now, self.now)),
            action if action.contains('_') => self.people[user].ticket = Some((action, self.now)),
            _ => {}
        }
        outcome
    }

    fn walk(&mut self, user: usize, right: bool, step: Option<&str>) -> &'static str {
        let now = self.now;
        if self.blocked {
            return "003";
        }
        if self.people[user].inactive {
            return "007";
        }
        if !right {
            return self.wrong_password(user);
        }
        if step.is_none() {
            self.people[user].failures = 0;
        }
        if user != ADMIN {
            if !self.account_enabled {
                return "006";
            }
            if self.erp_up {
                self.stored_account = Some((self.erp_account, now));
            }
            match self.stored_account.filter(|(_, at)| now - at < DAY_SECONDS) {
                None => return "102",
                Some((false, _)) => return self.end_customer_sessions("006"),
                Some((true, _)) => {}
            }
        }
        let person = &mut self.people[user];
        if step == Some("accept_terms") {
            (person.accepted, person.ticket) = (true, None);
        }
        if self.forced && !person.accepted {
            return "accept_terms";
        }
        if step == Some("set_security_questions") && !person.answered {
            (person.answered, person.ticket) = (true, None);
        }
        if self.forced && !person.answered {
            return "set_security_questions";
        }
        if step == Some("change_password") {
            (person.password, person.changed_at, person.flagged) =
                (person.password + 1, now, false);
            (person.session, person.ticket) = (None, None);
        }
        if person.flagged || self.forced && now / DAY_SECONDS - person.changed_at / DAY_SECONDS > 90
        {
            return "change_password";
        }
        if user == ADMIN {
            return "authenticated";
        }
        if self.erp_up {
            self.stored_book = Some((self.erp_book, now));
        }
        let Some((book, _)) = self.stored_book.filter(|(_, at)| now - at < DAY_SECONDS) else {
            return "102";
        };
        let usable = (0..3).filter(|at| book.ship_tos[*at] && book.bill_tos[SHIP_TOS[*at].1]);
        let usable: Vec<_> = usable.map(|at| SHIP_TOS[at].0).collect();
        if usable.is_empty() {
            return if book.ship_tos.contains(&true) { "009" } else { "008" };
        }
        person.ship_to =
            person.ship_to.filter(|current| usable.contains(current)).or(Some(usable[0]));
        "authenticated"
    }

    fn wrong_password(&mut self, user: usize) -> &'static str {
        if user == ADMIN {
            return "004";
        }
        self.people[user].failures += 1;
        match self.people[user].failures {
            1 => "004",
            2 => "010",
            _ => {
                self.locks += 1;
                self.deactivate(user);
                "007"
            }
        }
    }

    pub fn deactivate(&mut self, user: usize) {
        let person = &mut self.people[user];
        (person.inactive, person.ticket, person.session) = (true, None, None);
    }

    pub fn end_customer_sessions<T>(&mut self, then: T) -> T {
        self.people[..ADMIN].iter_mut().for_each(|person| person.session = None);
        then
    }

    pub fn complete(&mut self, user: usize) -> &'static str {
        let (now, person) = (self.now, &mut self.people[user]);
        let Some((action, _)) = person.ticket.filter(|(_, at)| now - at < 600) else {
            return "103";
        };
        let outcome = self.walk(user, true, Some(action));
        if outcome == "authenticated" {
            self.people[user].ticket = None;
        }
        self.end_with(user, outcome)
    }

    pub fn verify(&mut self, user: usize) -> u16 {
        let now = self.now;
        match &mut self.people[user].session {
            _ if self.blocked => 403,
            Some((began, used)) if now - *began < 43_200 && now - *used < 3_600 => {
                *used = now;
                200
            }
            _ => 401,
        }
    }
}
