-- Each user gets a uid that never changes, and their records point to it.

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
    ADD UNIQUE (user_key);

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

ALTER TABLE sessions RENAME COLUMN user_key TO user_uid;
ALTER TABLE sessions
    ALTER COLUMN user_uid TYPE BYTEA USING uid_of(user_uid),
    ADD FOREIGN KEY (user_uid) REFERENCES users (uid);

ALTER TABLE tickets RENAME COLUMN user_key TO user_uid;
ALTER TABLE tickets
    ALTER COLUMN user_uid TYPE BYTEA USING uid_of(user_uid),
    ADD FOREIGN KEY (user_uid) REFERENCES users (uid);

ALTER TABLE recovery_links RENAME COLUMN user_key TO user_uid;
ALTER TABLE recovery_links
    ALTER COLUMN user_uid TYPE BYTEA USING uid_of(user_uid),
    ADD FOREIGN KEY (user_uid) REFERENCES users (uid);

DROP FUNCTION uid_of;
