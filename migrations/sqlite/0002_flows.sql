-- Each user gets a uid that never changes, and their records point to it.
-- A ticket becomes the handle of a flow, and a session knows how it began.

-- A server of the last release reads these two columns, and so stops instead of answering wrongly.
ALTER TABLE counters RENAME COLUMN value TO number;
ALTER TABLE outbox RENAME COLUMN recovery_link TO link;

-- SQLite cannot change a key in place.
ALTER TABLE users RENAME TO old_users;
ALTER TABLE former_passwords RENAME TO old_former_passwords;
ALTER TABLE answers RENAME TO old_answers;
ALTER TABLE familiar_addresses RENAME TO old_familiar_addresses;
ALTER TABLE sessions RENAME TO old_sessions;
ALTER TABLE tickets RENAME TO old_tickets;
ALTER TABLE recovery_links RENAME TO old_recovery_links;

CREATE TABLE users (
    uid BLOB NOT NULL PRIMARY KEY DEFAULT (randomblob(16)),
    user_key TEXT NOT NULL UNIQUE,
    user_id TEXT NOT NULL,
    email TEXT,
    email_key TEXT,
    role TEXT NOT NULL,
    account_id TEXT REFERENCES accounts (id),
    password_hash TEXT,
    password_version BIGINT NOT NULL,
    password_changed_at BIGINT NOT NULL,
    password_import TEXT,
    row_import TEXT,
    force_password_change BOOLEAN NOT NULL,
    failure_count BIGINT NOT NULL,
    uncounted_failures BIGINT NOT NULL,
    last_uncounted_failure_at BIGINT,
    deactivated_by TEXT CHECK (deactivated_by IN ('lockout', 'admin', 'import')),
    deactivated_at BIGINT,
    deactivation_reason TEXT,
    terms_version TEXT,
    terms_accepted_at BIGINT,
    terms_address TEXT,
    ship_to BIGINT,
    sign_outs BIGINT NOT NULL DEFAULT 0,
    visible_key TEXT
);
INSERT INTO users (
    user_key, user_id, email, email_key, role, account_id, password_hash, password_version,
    password_changed_at, password_import, row_import, force_password_change, failure_count,
    uncounted_failures, last_uncounted_failure_at, deactivated_by, deactivated_at,
    deactivation_reason, terms_version, terms_accepted_at, terms_address, ship_to)
SELECT
    user_key, user_id, email, email_key, role, account_id, password_hash, password_version,
    password_changed_at, password_import, row_import, force_password_change, failure_count,
    uncounted_failures, last_uncounted_failure_at, deactivated_by, deactivated_at,
    deactivation_reason, terms_version, terms_accepted_at, terms_address, ship_to
FROM old_users;

-- An id may have been stored with invisible characters. A login finds it without them too.
WITH RECURSIVE invisible (low, high) AS (VALUES
    (173, 173), (847, 847), (1564, 1564), (4447, 4448), (6068, 6069), (6155, 6159), (8203, 8207),
    (8234, 8238), (8288, 8303), (10240, 10240), (12644, 12644), (65024, 65039), (65279, 65279),
    (65440, 65440), (65520, 65531), (113824, 113827), (119155, 119162), (917504, 921599)
), walk (user_key, rest, kept) AS (
    SELECT user_key, user_key, '' FROM users WHERE user_key GLOB '*[^ -~]*'
    UNION ALL
    SELECT user_key, substr(rest, 2), kept || iif(
        EXISTS (SELECT 1 FROM invisible WHERE unicode(rest) BETWEEN low AND high), '', substr(rest, 1, 1))
    FROM walk WHERE rest <> ''
)
UPDATE users SET visible_key = trim(kept) FROM walk
WHERE walk.user_key = users.user_key AND rest = '' AND kept <> walk.user_key;

CREATE TABLE former_passwords (
    user_uid BLOB NOT NULL REFERENCES users (uid),
    version BIGINT NOT NULL,
    hash TEXT NOT NULL,
    PRIMARY KEY (user_uid, version)
) WITHOUT ROWID;
INSERT INTO former_passwords (user_uid, version, hash)
SELECT uid, version, hash FROM old_former_passwords JOIN users USING (user_key);

CREATE TABLE answers (
    user_uid BLOB NOT NULL REFERENCES users (uid),
    question_id TEXT NOT NULL,
    question TEXT NOT NULL,
    hash TEXT NOT NULL,
    PRIMARY KEY (user_uid, question_id)
) WITHOUT ROWID;
INSERT INTO answers (user_uid, question_id, question, hash)
SELECT uid, question_id, question, hash FROM old_answers JOIN users USING (user_key);

CREATE TABLE familiar_addresses (
    user_uid BLOB NOT NULL REFERENCES users (uid),
    address TEXT NOT NULL,
    PRIMARY KEY (user_uid, address)
) WITHOUT ROWID;
INSERT INTO familiar_addresses (user_uid, address)
SELECT uid, address FROM old_familiar_addresses JOIN users USING (user_key);

CREATE TABLE sessions (
    token_hash BLOB PRIMARY KEY,
    id BLOB NOT NULL,
    user_uid BLOB NOT NULL REFERENCES users (uid),
    proofs TEXT NOT NULL,
    began_at BIGINT NOT NULL,
    last_seen_at BIGINT NOT NULL,
    expires_at BIGINT NOT NULL,
    address TEXT,
    user_agent TEXT
) WITHOUT ROWID;
-- When an older session began is not known: its last use stands in, and its proof counts as old.
INSERT INTO sessions (token_hash, id, user_uid, proofs, began_at, last_seen_at, expires_at)
SELECT token_hash, randomblob(16), uid, 'password@0', last_seen_at, last_seen_at, expires_at
FROM old_sessions JOIN users USING (user_key);

CREATE TABLE flows (
    id BLOB PRIMARY KEY,
    user_uid BLOB NOT NULL REFERENCES users (uid),
    proofs TEXT NOT NULL,
    return_to TEXT,
    browser BLOB,
    expires_at BIGINT NOT NULL
) WITHOUT ROWID;
-- A ticket was issued ten minutes before its end.
INSERT INTO flows (id, user_uid, proofs, return_to, expires_at)
SELECT substr(token_hash, 1, 16), uid, 'password@' || (expires_at - 600000000), return_to, expires_at
FROM old_tickets JOIN users USING (user_key);

CREATE TABLE tickets (
    flow BLOB PRIMARY KEY REFERENCES flows (id) ON DELETE CASCADE,
    token_hash BLOB NOT NULL UNIQUE,
    action TEXT NOT NULL
) WITHOUT ROWID;
INSERT INTO tickets (flow, token_hash, action)
SELECT substr(token_hash, 1, 16), token_hash, action FROM old_tickets;

CREATE TABLE recovery_links (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    user_uid BLOB NOT NULL REFERENCES users (uid),
    requested_at BIGINT NOT NULL,
    return_to TEXT,
    token_hash BLOB UNIQUE,
    expires_at BIGINT,
    tries_left BIGINT NOT NULL,
    void BOOLEAN NOT NULL DEFAULT FALSE,
    by_admin BOOLEAN NOT NULL DEFAULT FALSE
);
-- A queued mail may name a link that is gone. Its number must never be given to another user's.
UPDATE sqlite_sequence SET name = 'recovery_links' WHERE name = 'old_recovery_links';
INSERT INTO recovery_links (id, user_uid, requested_at, return_to, token_hash, expires_at, tries_left, void)
SELECT id, uid, requested_at, return_to, token_hash, expires_at, tries_left, void
FROM old_recovery_links JOIN users USING (user_key);

DROP TABLE old_former_passwords;
DROP TABLE old_answers;
DROP TABLE old_familiar_addresses;
DROP TABLE old_sessions;
DROP TABLE old_tickets;
DROP TABLE old_recovery_links;
DROP TABLE old_users;

CREATE INDEX users_by_visible_key ON users (visible_key) WHERE visible_key IS NOT NULL;
CREATE INDEX users_by_email ON users (email_key, user_key);
CREATE INDEX users_by_account ON users (account_id, user_key);
CREATE INDEX inactive_users ON users (user_key) WHERE deactivated_by IS NOT NULL;
CREATE INDEX locked_users ON users (deactivated_at) WHERE deactivated_by = 'lockout';
CREATE INDEX admins ON users (user_key) WHERE role = 'Internal_Admin';
CREATE INDEX sessions_by_user ON sessions (user_uid);
CREATE INDEX flows_by_user ON flows (user_uid);
CREATE INDEX flows_by_browser ON flows (browser) WHERE browser IS NOT NULL;
CREATE INDEX recovery_links_by_user ON recovery_links (user_uid);
