-- Each user gets a uid that never changes, and their records point to it.
-- A ticket becomes the handle of a flow, and a session knows how it began.

-- Servers of the last release may be at work. Backing off, instead of waiting, avoids a deadlock.
DO $$
BEGIN
    SET LOCAL lock_timeout = '500ms';
    FOR attempt IN 1..120 LOOP
        BEGIN
            LOCK counters, users, former_passwords, answers, familiar_addresses, sessions, tickets,
                recovery_links, outbox;
            SET LOCAL lock_timeout = 0;
            RETURN;
        EXCEPTION WHEN lock_not_available OR deadlock_detected THEN
            PERFORM pg_sleep(0.1);
        END;
    END LOOP;
    RAISE 'the upgrade waited a minute for other work on its tables, such as an import or a backup; nothing was changed';
END $$;

-- A server of the last release reads these two columns, and so stops instead of answering wrongly.
ALTER TABLE counters RENAME COLUMN value TO number;
ALTER TABLE outbox RENAME COLUMN recovery_link TO link;

ALTER TABLE users
    DROP CONSTRAINT users_pkey CASCADE,
    ADD COLUMN uid BYTEA PRIMARY KEY DEFAULT uuid_send(gen_random_uuid()),
    ADD COLUMN sign_outs BIGINT NOT NULL DEFAULT 0,
    ADD COLUMN visible_key TEXT COLLATE "C",
    ADD UNIQUE (user_key);

-- An id may have been stored with invisible characters. A login finds it without them too.
UPDATE users SET visible_key = trim(regexp_replace(user_key, invisible, '', 'g'))
FROM (VALUES (
    '[\u00AD\u034F\u061C\u115F-\u1160\u17B4-\u17B5\u180B-\u180F\u200B-\u200F\u202A-\u202E\u2060-\u206F\u2800'
    '\u3164\uFE00-\uFE0F\uFEFF\uFFA0\uFFF0-\uFFFB\U0001BCA0-\U0001BCA3\U0001D173-\U0001D17A\U000E0000-\U000E0FFF]'
)) AS characters (invisible)
WHERE user_key ~ invisible;
CREATE INDEX users_by_visible_key ON users (visible_key) WHERE visible_key IS NOT NULL;

-- A change of type rewrites a table once, where an UPDATE would leave it twice its size.
CREATE FUNCTION uid_of(TEXT) RETURNS BYTEA STABLE LANGUAGE SQL
AS 'SELECT uid FROM users WHERE user_key = $1';

ALTER TABLE former_passwords RENAME COLUMN user_key TO user_uid;
ALTER TABLE former_passwords
    ALTER COLUMN user_uid TYPE BYTEA USING uid_of(user_uid),
    ADD FOREIGN KEY (user_uid) REFERENCES users (uid);

ALTER TABLE answers RENAME COLUMN user_key TO user_uid;
ALTER TABLE answers
    ALTER COLUMN user_uid TYPE BYTEA USING uid_of(user_uid),
    ADD FOREIGN KEY (user_uid) REFERENCES users (uid);

ALTER TABLE familiar_addresses RENAME COLUMN user_key TO user_uid;
ALTER TABLE familiar_addresses
    ALTER COLUMN user_uid TYPE BYTEA USING uid_of(user_uid),
    ADD FOREIGN KEY (user_uid) REFERENCES users (uid);

-- When an older session began is not known: its last use stands in, and its proof counts as old.
ALTER TABLE sessions RENAME COLUMN user_key TO user_uid;
ALTER TABLE sessions
    ALTER COLUMN user_uid TYPE BYTEA USING uid_of(user_uid),
    ADD COLUMN id BYTEA NOT NULL DEFAULT uuid_send(gen_random_uuid()),
    ADD COLUMN proofs TEXT NOT NULL DEFAULT 'password@0',
    ADD COLUMN began_at BIGINT,
    ADD COLUMN address TEXT,
    ADD COLUMN user_agent TEXT;
UPDATE sessions SET began_at = last_seen_at;
ALTER TABLE sessions
    ALTER COLUMN id DROP DEFAULT,
    ALTER COLUMN proofs DROP DEFAULT,
    ALTER COLUMN began_at SET NOT NULL,
    ADD FOREIGN KEY (user_uid) REFERENCES users (uid);

CREATE TABLE flows (
    id BYTEA PRIMARY KEY,
    user_uid BYTEA NOT NULL REFERENCES users (uid),
    proofs TEXT NOT NULL,
    return_to TEXT,
    browser BYTEA,
    expires_at BIGINT NOT NULL
);
CREATE INDEX flows_by_user ON flows (user_uid);
CREATE INDEX flows_by_browser ON flows (browser) WHERE browser IS NOT NULL;
-- A ticket was issued ten minutes before its end.
INSERT INTO flows (id, user_uid, proofs, return_to, expires_at)
SELECT substr(token_hash, 1, 16), uid_of(user_key), 'password@' || (expires_at - 600000000), return_to, expires_at
FROM tickets;

ALTER TABLE tickets ADD COLUMN flow BYTEA UNIQUE REFERENCES flows (id) ON DELETE CASCADE;
UPDATE tickets SET flow = substr(token_hash, 1, 16);
ALTER TABLE tickets
    ALTER COLUMN flow SET NOT NULL,
    DROP COLUMN user_key,
    DROP COLUMN return_to,
    DROP COLUMN expires_at;

ALTER TABLE recovery_links RENAME COLUMN user_key TO user_uid;
ALTER TABLE recovery_links
    ALTER COLUMN user_uid TYPE BYTEA USING uid_of(user_uid),
    ADD COLUMN by_admin BOOLEAN NOT NULL DEFAULT FALSE,
    ADD FOREIGN KEY (user_uid) REFERENCES users (uid);

DROP FUNCTION uid_of;
