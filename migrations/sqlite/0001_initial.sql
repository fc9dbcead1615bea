-- Times are microseconds since 1970, UTC. Tokens are stored only as SHA-256.

CREATE TABLE counters (
    name TEXT PRIMARY KEY,
    value BIGINT NOT NULL
) WITHOUT ROWID;
INSERT INTO counters (name, value)
VALUES ('account', 10000001), ('change', 0), ('heartbeat', 0), ('erp_outage', 0), ('last_mail', 0);

CREATE TABLE accounts (
    id TEXT PRIMARY KEY,
    erp_number BIGINT,
    name TEXT NOT NULL,
    disabled BOOLEAN NOT NULL,
    missing_from_erp BOOLEAN NOT NULL,
    confirmed_at BIGINT,
    addresses_confirmed_at BIGINT,
    addresses_digest BLOB,
    CHECK ((erp_number IS NULL) = (id = 'AB-10000001'))
) WITHOUT ROWID;
INSERT INTO accounts (id, name, disabled, missing_from_erp)
VALUES ('AB-10000001', 'Internal Users'' Account', FALSE, FALSE);

CREATE TABLE addresses (
    account_id TEXT NOT NULL REFERENCES accounts (id),
    kind TEXT NOT NULL CHECK (kind IN ('billing', 'shipping')),
    address_number BIGINT NOT NULL,
    active BOOLEAN NOT NULL,
    billing_number BIGINT,
    name TEXT,
    line1 TEXT,
    line2 TEXT,
    city TEXT,
    state TEXT,
    postal_code TEXT,
    country TEXT,
    PRIMARY KEY (account_id, kind, address_number)
) WITHOUT ROWID;

-- The ERP's order of preference, kept apart so that one new ship-to does not renumber the rest.
CREATE TABLE ship_to_order (
    account_id TEXT PRIMARY KEY REFERENCES accounts (id),
    numbers TEXT NOT NULL
);

CREATE TABLE users (
    user_key TEXT PRIMARY KEY,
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
    ship_to BIGINT
);
CREATE INDEX users_by_email ON users (email_key, user_key);
CREATE INDEX users_by_account ON users (account_id, user_key);
CREATE INDEX inactive_users ON users (user_key) WHERE deactivated_by IS NOT NULL;
CREATE INDEX locked_users ON users (deactivated_at) WHERE deactivated_by = 'lockout';
CREATE INDEX admins ON users (user_key) WHERE role = 'Internal_Admin';

CREATE TABLE former_passwords (
    user_key TEXT NOT NULL REFERENCES users (user_key),
    version BIGINT NOT NULL,
    hash TEXT NOT NULL,
    PRIMARY KEY (user_key, version)
) WITHOUT ROWID;

CREATE TABLE answers (
    user_key TEXT NOT NULL REFERENCES users (user_key),
    question_id TEXT NOT NULL,
    question TEXT NOT NULL,
    hash TEXT NOT NULL,
    PRIMARY KEY (user_key, question_id)
) WITHOUT ROWID;

CREATE TABLE familiar_addresses (
    user_key TEXT NOT NULL REFERENCES users (user_key),
    address TEXT NOT NULL,
    PRIMARY KEY (user_key, address)
) WITHOUT ROWID;

CREATE TABLE sessions (
    token_hash BLOB PRIMARY KEY,
    user_key TEXT NOT NULL REFERENCES users (user_key),
    expires_at BIGINT NOT NULL,
    last_seen_at BIGINT NOT NULL
) WITHOUT ROWID;
CREATE INDEX sessions_by_user ON sessions (user_key);

CREATE TABLE tickets (
    token_hash BLOB PRIMARY KEY,
    user_key TEXT NOT NULL REFERENCES users (user_key),
    action TEXT NOT NULL,
    return_to TEXT,
    expires_at BIGINT NOT NULL
);
CREATE INDEX tickets_by_user ON tickets (user_key);

-- token_hash and expires_at are set when the mail is sent. A void link still counts toward the hourly limit.
CREATE TABLE recovery_links (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    user_key TEXT NOT NULL REFERENCES users (user_key),
    requested_at BIGINT NOT NULL,
    return_to TEXT,
    token_hash BLOB UNIQUE,
    expires_at BIGINT,
    tries_left BIGINT NOT NULL,
    void BOOLEAN NOT NULL DEFAULT FALSE
);
CREATE INDEX recovery_links_by_user ON recovery_links (user_key);

CREATE TABLE blocks (
    ip_range TEXT PRIMARY KEY,
    reason TEXT NOT NULL,
    expires_at BIGINT
) WITHOUT ROWID;

CREATE TABLE messages (
    code TEXT PRIMARY KEY,
    message TEXT NOT NULL
);

-- A NULL recipient is the site admin.
CREATE TABLE outbox (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    recipient TEXT,
    subject TEXT NOT NULL,
    body TEXT NOT NULL,
    recovery_link BIGINT,
    queued_at BIGINT NOT NULL,
    due_at BIGINT NOT NULL,
    attempts BIGINT NOT NULL DEFAULT 0,
    last_error TEXT,
    sent_at BIGINT
);
CREATE INDEX unsent_mail ON outbox (due_at) WHERE sent_at IS NULL;

CREATE TABLE audit (
    id INTEGER PRIMARY KEY,
    at BIGINT NOT NULL,
    event TEXT NOT NULL,
    user_key TEXT,
    user_id TEXT,
    actor TEXT,
    outcome TEXT,
    stage TEXT,
    address TEXT,
    request_id TEXT,
    detail TEXT
);
CREATE INDEX audit_by_time ON audit (at, outcome);
CREATE INDEX audit_by_user ON audit (user_key, id) WHERE user_key IS NOT NULL;

CREATE TABLE api_keys (
    name TEXT PRIMARY KEY,
    token_hash BLOB NOT NULL UNIQUE,
    created_at BIGINT NOT NULL
);

-- What running processes must drop from memory, numbered without gaps by the 'change' counter.
CREATE TABLE changes (
    serial BIGINT PRIMARY KEY,
    at BIGINT NOT NULL,
    change TEXT NOT NULL
);
