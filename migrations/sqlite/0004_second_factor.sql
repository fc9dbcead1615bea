-- What a login must know of a user's second factors is in the row that it locks.
ALTER TABLE users ADD COLUMN totp_secret BLOB;
ALTER TABLE users ADD COLUMN totp_step BIGINT;
ALTER TABLE users ADD COLUMN passkey_count BIGINT NOT NULL DEFAULT 0;
ALTER TABLE users ADD COLUMN recovery_codes BLOB;
ALTER TABLE users ADD COLUMN wrong_codes BIGINT NOT NULL DEFAULT 0;
ALTER TABLE users ADD COLUMN last_wrong_code_at BIGINT;
CREATE INDEX users_with_totp ON users (user_key) WHERE totp_secret IS NOT NULL;

CREATE TABLE passkeys (
    id BLOB NOT NULL PRIMARY KEY,
    user_uid BLOB NOT NULL REFERENCES users (uid),
    name TEXT NOT NULL,
    domain TEXT NOT NULL,
    credential_id BLOB NOT NULL UNIQUE,
    credential TEXT NOT NULL,
    password_version BIGINT NOT NULL,
    added_at BIGINT NOT NULL,
    last_used_at BIGINT
);
CREATE INDEX passkeys_by_user ON passkeys (user_uid);

CREATE TABLE trusted_browsers (
    id BLOB NOT NULL PRIMARY KEY,
    token_hash BLOB NOT NULL,
    user_uid BLOB NOT NULL REFERENCES users (uid),
    trusted_at BIGINT NOT NULL
);
CREATE INDEX trusted_browsers_by_token ON trusted_browsers (token_hash);
CREATE INDEX trusted_browsers_by_user ON trusted_browsers (user_uid);

CREATE TABLE challenges (
    id BLOB NOT NULL PRIMARY KEY,
    state BLOB NOT NULL,
    asker TEXT NOT NULL,
    expires_at BIGINT NOT NULL
);
CREATE INDEX challenges_by_asker ON challenges (asker);
