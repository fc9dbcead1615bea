-- A mail that will not be tried again stays, for an admin to see and retry.
ALTER TABLE outbox ADD COLUMN ended_at BIGINT;

DROP INDEX unsent_mail;
CREATE INDEX unsent_mail ON outbox (due_at) WHERE sent_at IS NULL AND ended_at IS NULL;
CREATE INDEX ended_mail ON outbox (ended_at) WHERE ended_at IS NOT NULL;
