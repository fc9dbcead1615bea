### German. Model-translated, and not reviewed by a native speaker.

## The language, dates and durations

language-name = Deutsch
month =
    { $number ->
        [1] Januar
        [2] Februar
        [3] März
        [4] April
        [5] Mai
        [6] Juni
        [7] Juli
        [8] August
        [9] September
        [10] Oktober
        [11] November
       *[12] Dezember
    }
day = { $day }. { $month } { $year }
moment = { $day }, { $time } UTC
minutes =
    { $count ->
        [one] { $count } Minute
       *[other] { $count } Minuten
    }
hours =
    { $count ->
        [one] { $count } Stunde
       *[other] { $count } Stunden
    }
days =
    { $count ->
        [one] { $count } Tag
       *[other] { $count } Tage
    }

## Message codes

code-003 = Zugriff nicht erlaubt.
code-004 = Benutzerkennung oder Passwort ist falsch.
code-006 = Das Kundenkonto ist deaktiviert.
code-007 = Ihr Profil ist gesperrt. Bitte wenden Sie sich an die Administration.
code-008 = Keine Lieferadresse gefunden.
code-009 = Keine Rechnungsadresse gefunden.
code-010 = Bei einem weiteren Fehlversuch wird Ihr Profil gesperrt.
code-101 = Zu viele Versuche. Bitte warten Sie eine Minute und versuchen Sie es erneut.
code-102 = Die Anmeldung ist zurzeit nicht möglich. Bitte versuchen Sie es in Kürze erneut.
code-103 = Diese Anmeldung oder dieser Link ist nicht mehr gültig. Bitte beginnen Sie von vorn.
code-104 = Das konnte nicht übernommen werden.
code-105 = Die Anfrage wurde nicht verstanden.
code-106 = Dazu sind Sie nicht berechtigt.
code-107 = Hier gibt es nichts.
code-108 = Das ist derzeit nicht möglich.
code-109 = Der Code oder Passkey wurde nicht angenommen.
code-110 = Mit Ihrer Firmenanmeldung haben Sie hier keinen Zugang erhalten.
code-111 = Ihr Firmenpasswort ist abgelaufen. Ändern Sie es wie gewohnt und melden Sie sich dann hier an.

## The terms and questions of a site that has none of its own

default-terms = Indem Sie fortfahren, verpflichten Sie sich, diese Website nur für die Geschäfte Ihres Unternehmens mit uns zu nutzen und Ihr Passwort für sich zu behalten.
default-question-first_employer = Wo hatten Sie Ihre erste bezahlte Arbeit?
default-question-childhood_street = In welcher Straße haben Sie mit zehn Jahren gewohnt?
default-question-first_pet = Wie hieß Ihr erstes Haustier?
default-question-first_concert = Wer spielte beim ersten Konzert, das Sie besucht haben?
default-question-teacher = Wie lautete der Nachname der Lehrkraft, an die Sie sich am besten erinnern?
default-question-first_trip = Wohin ging Ihre erste Reise ohne Ihre Eltern?
default-question-childhood_book = Welches Buch mochten Sie als Kind am liebsten?
default-question-first_dish = Welches Gericht haben Sie als Erstes kochen gelernt?

## On several pages

languages = Sprache
title-error = Fehler:
code-number = Code { $code }
show = Zeigen
hide = Verbergen
internal-account = Internes Konto
customer-number = Kundennr. { $number }
acting-for = Im Auftrag von
acting-banner = { $user } handelt im Auftrag von { $account } ({ $id }).
acting-change = Wechseln
sign-in = Anmelden
sign-out = Abmelden
go-to-sign-in = Zur Anmeldung
back-to-sign-in = Zurück zur Anmeldung
back-to-site = Zurück zur Website
cancel = Abbrechen
continue = Weiter
save = Speichern
save-and-continue = Speichern und weiter
search = Suchen
next-page = Nächste Seite
previous-page = Vorherige Seite
page-place = { $first } bis { $last } von { $total }
page-place-in-many = { $first } bis { $last } von mehr als { $total }
page-past-the-end = Die Liste endet bei { $total }
for-user = Für { $user }.
signed-in-as = Sie sind als { $user } angemeldet.
user-id = Benutzerkennung
user-id-or-email = Benutzerkennung oder E-Mail
password = Passwort
type = Typ

## Pages that refuse

title-not-found = Nicht gefunden
title-no-access = Kein Zugriff
title-failed = Das hat nicht geklappt
title-signed-out = Sie sind abgemeldet
form-not-saved = Ihre Eingaben wurden nicht gespeichert. Mit der Zurück-Taste Ihres Browsers sehen Sie sie vielleicht noch.
unavailable = Das ist im Moment nicht möglich. Bitte versuchen Sie es in Kürze erneut.
problem-unreadable = Der Wert von „{ $field }“ fehlt oder ist nicht lesbar. Falls Sie einem Link gefolgt sind, ist er vielleicht unvollständig.
confirm-question = Sind Sie sicher? Es wurde noch nichts geändert.
confirm-yes = Ja, fortfahren
notice-no-mail-server = Diese Website kann derzeit keine E-Mails versenden, daher wurde die E-Mail nicht verschickt. Bitte informieren Sie die Administration der Website.

## Signing in and out

login-title = Anmeldung
login-as-another = Oder als jemand anderes anmelden
login-company = Firmenanmeldung verwenden
login-company-hint = Geben Sie für die Firmenanmeldung Ihre geschäftliche E-Mail-Adresse ein.
still-signed-in = Dieser Browser ist noch als { $user } angemeldet. Das bleibt so, bis sich hier jemand anderes anmeldet oder { $user } sich abmeldet.
notice-saved-but-use-connection = Ihr Passwort ist gespeichert, aber Ihr Unternehmen hat eine eigene Anmeldung. Verwenden Sie diese, und geben Sie dieses Passwort nur an, wenn Sie Ihren Benutzer verknüpfen sollen.
login-connection = Mit { $name } anmelden
login-passkey = Mit einem Passkey anmelden
login-forgot = Passwort vergessen?
notice-step-over = Dieser Schritt hat zu lange gedauert oder ist schon erledigt.
notice-login-over = Dieser Schritt hat zu lange gedauert oder ist schon erledigt. Bitte melden Sie sich erneut an.
notice-signed-out = Sie sind abgemeldet.
notice-recovered = Ihr Passwort wurde geändert. Melden Sie sich mit dem neuen an.
notice-recovered-but-locked = Ihr Passwort wurde geändert. { $lock }
notice-invitation-accepted = Ihr Passwort ist gespeichert. Melden Sie sich damit und mit der Benutzerkennung aus Ihrer Einladung an.
notice-confirm = Bestätigen Sie Ihre Identität. Danach können Sie 15 Minuten lang Änderungen vornehmen.
notice-not-saved = Ihre Änderung wurde nicht übernommen. Melden Sie sich erneut an und wiederholen Sie sie.
lock-stays = Ihr Profil ist nach zu vielen falschen Passwörtern gesperrt. Ein neues Passwort ändert daran nichts. { $remedy }
lock-lapses = Die Sperre dauert höchstens { $wait }.
lock-needs-admin = Bitte wenden Sie sich an die Administration der Website.
logout-in-progress = Damit enden alle Anmeldungen, die in diesem Browser begonnen wurden.
login-for-client = Melden Sie sich an, um zu { $client } zu gelangen.
oidc-confirm-title = Weiter zu { $client }?
oidc-confirm = Fahren Sie nur fort, wenn Sie { $client } gerade selbst geöffnet haben.
oidc-logout = Möchten Sie sich abmelden? Sie werden auch von den Anwendungen abgemeldet, die diese Anmeldung verwenden.
problem-oidc-client = Die Anwendung, die Sie hierher geleitet hat, ist dieser Website nicht bekannt (client_id). Bitte informieren Sie deren Administration.
problem-oidc-uri = { $client } hat eine Rücksprungadresse verlangt, die dafür nicht registriert ist ({ $parameter }). Bitte informieren Sie die Administration der Anwendung.
login-embedded = In diesem Rahmen können Sie sich nicht anmelden. Öffnen Sie den Shop erneut aus Ihrem Beschaffungssystem.
problem-link-over = Der Link gilt einmalig und zwei Minuten lang. Öffnen Sie den Shop erneut aus Ihrem Beschaffungssystem.
problem-link-needs-factor = Sie müssen zuerst einen zweiten Faktor einrichten. Melden Sie sich dazu einmal direkt auf dieser Website an.
problem-link-session = Sie sind über ein Beschaffungssystem hierher gekommen. Melden Sie sich dafür direkt auf dieser Website an.

## Single sign-on

sso-try-again = Erneut versuchen
sso-link-title = Benutzer verknüpfen
sso-link-lead = { $name } hat Sie angemeldet, aber wir wissen noch nicht, wer Sie hier sind. Wenn Sie für diese Website eine Benutzerkennung und ein Passwort haben, geben Sie beides einmalig ein. Andernfalls wenden Sie sich an die Administration der Website.
sso-link-invited = Wenn Sie eine Einladung haben, wählen Sie zuerst über deren Link Ihr Passwort.
sso-link-hint = Das für diese Website, nicht Ihr Firmenpasswort.
sso-link-submit = Verknüpfen und anmelden
sso-other-title = Sind Sie das?
sso-other-lead = { $name } hat { $actual } angemeldet, nicht { $expected }. Vielleicht ist dort in diesem Browser noch jemand anderes angemeldet.
sso-other-again = Als { $user } anmelden
sso-other-continue = Weiter als { $user }

## Terms and security questions

terms-title = Nutzungsbedingungen
terms-lead = Bitte lesen und akzeptieren Sie Version { $version }, um als { $user } fortzufahren.
terms-region = Die Bedingungen
terms-accept = Akzeptieren
terms-decline = Ablehnen und zurück
questions-title = Sicherheitsfragen
questions-lead = Wir stellen sie, falls Sie Ihr Passwort vergessen. Großschreibung und Leerzeichen spielen keine Rolle.
questions-set-elsewhere = Die Antworten von { $user } wurden inzwischen anderswo festgelegt. Sie bleiben bestehen; Ihre Eingaben hier werden nicht gespeichert.
questions-question = Frage { $number }
questions-answer = Antwort { $number }

## Passwords, recovery and invitations

password-new-title = Neues Passwort wählen
password-expired = Ihr Passwort ist abgelaufen.
password-flagged = Bevor Sie fortfahren, brauchen Sie ein neues Passwort.
password-new = Neues Passwort
password-again = Neues Passwort wiederholen
password-hint = Mindestens { $count } Zeichen. Gut eignen sich ein paar Wörter ohne Zusammenhang.
password-change-title = Passwort ändern
password-current = Aktuelles Passwort
password-current-wrong = Ihr aktuelles Passwort ist nicht richtig.
password-change = Passwort ändern
recovery-title = Passwort zurücksetzen
recovery-lead = Wir senden Ihnen einen Link, mit dem Sie ein neues wählen. Die E-Mail nennt auch Ihre Benutzerkennung.
recovery-submit = Link senden
recovery-sent-title = Sehen Sie in Ihr Postfach
recovery-sent = Wenn wir diese Kennung oder Adresse kennen, ist ein Link unterwegs. Er gilt 30 Minuten.
recovery-nothing-arrives = Falls nichts ankommt, sehen Sie im Spam-Ordner nach oder wenden Sie sich an die Administration der Website.
recovery-limit = Wir senden pro Benutzer höchstens { $count } Links pro Stunde. Bei weiteren Anfragen wird nichts gesendet; verwenden Sie dann die neueste E-Mail.
recovery-no-mail-server = Diese Website kann derzeit keine E-Mails versenden. Bitten Sie die Administration der Website um ein neues Passwort.
recovery-answer-first = Beantworten Sie zuerst Ihre Sicherheitsfragen.
invitation-title = Ihre Einladung
invitation-heading = Wählen Sie Ihr Passwort
invitation-lead = Willkommen. Sie melden sich künftig als { $user } an.
invitation-submit = Passwort speichern
invitation-spent = Eine Einladung gilt einmal und 7 Tage lang. Wenn Sie Ihr Passwort schon gewählt haben, melden Sie sich damit an. Andernfalls lassen Sie sich die Einladung erneut senden.

## A second factor

factor-title = Bestätigen Sie Ihre Identität
factor-enter-code = Geben Sie den Code aus Ihrer Authenticator-App ein.
factor-use-your-passkey = Verwenden Sie Ihren Passkey.
factor-enter-recovery-code = Geben Sie einen Ihrer Notfallcodes ein.
factor-code = Code
factor-recovery-code = Notfallcode
factor-without-phone = Ohne Ihr Telefon geben Sie hier einen Notfallcode ein.
factor-lost-codes = Haben Sie auch Ihre Codes verloren, wenden Sie sich an die Administration der Website.
factor-trust = Diesem Browser { $lasting } lang vertrauen
factor-set-up-title = Zweiten Faktor einrichten
factor-set-up-lead = Diese Website braucht mehr als ein Passwort, um Sie zu erkennen.
passkey = Passkey
passkey-heading = Ein Passkey
passkey-lead = Ihr Gerät bestätigt ihn per Gesicht, Finger oder PIN.
passkey-name = Name des Passkeys
passkey-name-hint = Damit Sie ihn später erkennen, etwa „Arbeitslaptop“.
passkey-add = Passkey hinzufügen
passkey-use = Passkey verwenden
passkey-failed = Der Passkey hat nicht funktioniert oder der Vorgang wurde abgebrochen. Versuchen Sie es erneut oder laden Sie die Seite neu.
passkey-needs = Passkeys brauchen einen aktuellen Browser mit aktivierten Skripten und eine Adresse von { $domain }.
totp = Authenticator-App
totp-heading = Eine Authenticator-App
totp-title = Authenticator-App einrichten
totp-lead = Scannen Sie dies mit einer Authenticator-App auf Ihrem Telefon. Geben Sie dann den angezeigten Code ein.
totp-picture = QR-Code für Ihre Authenticator-App
totp-other-ways = Oder { $link } auf diesem Gerät oder geben Sie diesen Schlüssel ein:
totp-open-app = öffnen Sie die App
totp-code = Code aus der App
totp-new-key = Dieser Schlüssel ist neu und muss innerhalb von 10 Minuten bestätigt werden. Falls ein früherer Versuch einen Eintrag in Ihrer App hinterlassen hat, verwenden Sie diesen nicht.
notice-key-expired = Falls Sie einen QR-Code gescannt und die Einrichtung nicht beendet haben, ist dieser Schlüssel abgelaufen. Löschen Sie den Eintrag aus Ihrer App und scannen Sie bei der erneuten Einrichtung den neuen Code.
codes-title = Ihre Notfallcodes
codes-lead = Wenn Sie Ihr Telefon oder Ihren Passkey verlieren, dient jeder dieser Codes einmal als Ersatz. Bewahren Sie sie sicher auf: Sie werden nicht noch einmal angezeigt.
codes-copy = Kopieren
codes-copied = Kopiert
codes-print = Drucken
codes-saved = Ich habe sie gesichert
codes-gone = Ihre Notfallcodes können nicht mehr angezeigt werden. Die gespeicherten Codes gelten weiterhin. Falls Sie sie nicht gespeichert haben, erstellen Sie auf Ihrer Kontoseite neue.

## The home page

home-title = Angemeldet
home-heading = Angemeldet als { $user }
home-account = Konto
home-email = E-Mail
home-ship-tos = Lieferadressen
home-bill-tos = Rechnungsadressen
home-search = Name, Ort oder Nummer einer Adresse
home-none = Dazu passt keine Adresse.
home-default = Standard
home-make-default = Als Standard
home-console = Administration
home-sign-in-and-sessions = Anmeldung und Sitzungen
address-unnamed = Adresse { $number }
address-number = Nr. { $number }
address-number-and-bill-to = Nr. { $number }, Rechnung an { $bill-to }
notice-password-changed = Ihr Passwort wurde geändert, und Ihre anderen Sitzungen sind beendet.
notice-ship-to-changed = Ihre Standard-Lieferadresse wurde geändert.
notice-ship-to-for-now = Diese Lieferadresse gilt, solange Sie in dieser Sitzung für dieses Konto handeln.
notice-ship-to-for-session = Diese Lieferadresse gilt für den Rest dieser Sitzung.
home-acting-default = Solange Sie für ein anderes Konto handeln, gilt Ihre Wahl nur für diese Sitzung.
ship-to-title = Lieferadresse wählen
ship-to-none = Es gibt keine Lieferadresse zur Auswahl.

## The account page

account-title = Ihre Anmeldung
account-heading = So meldet sich { $user } an
account-password-changed = Geändert am { $day }
account-password-of-company = Ihr Firmenpasswort, das hier nicht geändert werden kann
account-no-password = Nicht festgelegt
account-linked = Ihre Firmenanmeldung ist verknüpft
account-factor = Zweiter Faktor
account-on = An
account-off = Aus
account-not-fresh = Um hier etwas zu ändern, { $link }.
account-confirm = bestätigen Sie Ihre Identität
account-why-factor = Damit reicht ein gestohlenes Passwort nicht, um sich in Ihrem Namen anzumelden.
account-in-use = In Gebrauch
account-not-set-up = Nicht eingerichtet
account-set-up = Einrichten
account-replace = Ersetzen
account-remove = Entfernen
account-passkey-added = Passkey, hinzugefügt am { $added }
account-passkey-used = Passkey, hinzugefügt am { $added }, zuletzt verwendet am { $used }
account-codes = Notfallcodes
account-codes-running-out = Fast aufgebraucht
account-codes-left = { $count } übrig
account-new-codes = Neue Codes erstellen
account-sessions = Wo Sie angemeldet sind
account-browser = { $browser } unter { $system }
account-unknown-browser = Unbekannter Browser
account-since = Seit { $moment }
account-since-from = Seit { $moment }, von { $address }
account-last-active = Zuletzt aktiv am { $moment }
account-this-browser = Dieser Browser
account-end-session = Diese beenden
account-end-others = Alle anderen beenden
confirm-new-codes = Ihre gespeicherten Notfallcodes werden ungültig.
confirm-remove-factor = Mit „{ $name }“ können Sie sich dann nicht mehr anmelden, und Ihre anderen Sitzungen enden.
confirm-last-factor = Es ist Ihr letzter zweiter Faktor, daher werden auch Ihre Notfallcodes ungültig.
problem-codes-changed = Ihre Notfallcodes haben sich seit dem Öffnen dieser Seite geändert, daher wurden keine neuen erstellt. Die neuesten gelten weiterhin.
notice-factor-added = Ihr zweiter Faktor ist gespeichert.
notice-factor-removed = Das wurde entfernt, und Ihre anderen Sitzungen sind beendet.
notice-session-ended = Die Sitzung ist beendet.
notice-trust-ended = Keinem anderen Browser wird mehr vertraut; jeder fragt wieder nach Ihrem zweiten Faktor.
notice-others-ended = Ihre anderen Sitzungen sind beendet, und keinem Browser wird mehr vertraut.
notice-set-up-over = Die Einrichtung hat zu lange gedauert oder ist schon erledigt.

## One's own details

details-title = Ihre Angaben
details-edit = Angaben bearbeiten
details-name = Ihr Name
details-language = Sprache der Seiten und E-Mails
details-no-language = Keine Vorgabe
details-save = Angaben speichern
details-managed = Ihr Name und Ihre E-Mail-Adresse werden von der IT Ihres Unternehmens verwaltet und lassen sich hier nicht ändern.
notice-details-saved = Ihre Angaben sind gespeichert.
email-change = E-Mail-Adresse ändern
email-new = Neue E-Mail-Adresse
email-hint = Wir senden einen Link dorthin. Ihre Benutzerkennung bleibt gleich.
email-pending = Diese Adresse gilt, sobald Sie den Link verwenden, den wir dorthin gesendet haben.
email-cancel = Änderung abbrechen
email-lead = Die E-Mail-Adresse von { $user } wird zu { $email }.
email-confirm = Diese Adresse bestätigen
email-spent = Der Link gilt einmal, 24 Stunden lang und nur für den Benutzer, der ihn angefordert hat.
notice-email-sent = Ein Link ist an die neue Adresse unterwegs. Bis Sie ihn verwenden, bleibt Ihre Adresse unverändert.
notice-email-cancelled = Die Änderung ist abgebrochen, und ihr Link gilt nicht mehr.
notice-email-changed = Ihre E-Mail-Adresse ist geändert.
problem-email-is-fixed = Nur die Administration der Website kann Ihre E-Mail-Adresse ändern.
problem-same-email = Das ist bereits Ihre E-Mail-Adresse.
problem-email-taken = Diese E-Mail-Adresse gehört zu einem anderen Benutzer. Wählen Sie eine andere, oder fragen Sie die Administration der Website.
problem-link-of-another = Dieser Link gilt für einen anderen Benutzer. Melden Sie sich als der Benutzer an, der ihn angefordert hat.

## Choosing an account

choice-title = Kundenkonto wählen
choice-lead = Sie bleiben als { $user } angemeldet und verwenden die Adressen dieses Kontos.
choice-own = Ihr eigenes, { $id }
choice-use-own = Mein eigenes
choice-search = Name, Konto oder Kundennummer
choice-current = Aktuell
choice-number = { $id }, Kundennr. { $number }
choice-choose = Wählen
choice-none = Dazu passt kein Konto.

## A company's people

company-title = Ihr Team
company-heading = Personen bei { $company }
company-invite = Jemanden einladen
company-name = Name
company-email = E-Mail-Adresse
company-id-hint = Damit meldet sich die Person an. Die E-Mail-Adresse genügt.
company-send = Einladung senden
company-search = Name, Kennung oder E-Mail
company-since = Nicht angemeldet seit
company-locked = Gesperrt
company-deactivated = Deaktiviert
company-deactivated-by-site = Von der Website deaktiviert
company-deactivated-by-scim = Von der IT Ihres Unternehmens deaktiviert
company-pending = Einladung offen
company-expired = Einladung abgelaufen
company-undelivered = Einladung nicht zugestellt
company-without-factor = Nur ohne zweiten Faktor
company-has-factor = Hat einen zweiten Faktor
company-by-sso = Verwendet die Anmeldung Ihrer Firma
company-created = Hinzugefügt am { $day }
company-last-login = Zuletzt angemeldet am { $day }
company-no-login = Noch nie angemeldet
company-reactivate = Reaktivieren
company-unlock = Entsperren
company-deactivate = Deaktivieren
company-send-again = Erneut senden
company-withdraw = Zurückziehen
company-none = Dazu passt niemand.
company-restricted = Nur bestimmte Lieferadressen
picker-heading = Lieferadressen von { $user }
picker-all = Diese Person kann jede Lieferadresse verwenden. Um sie einzuschränken, markieren Sie die erlaubten Adressen und speichern Sie.
picker-some = Diese Person kann nur die markierten Lieferadressen sehen und verwenden ({ $count }).
picker-hint = Speichern Sie, bevor Sie suchen oder blättern. Adressen auf anderen Seiten bleiben unverändert.
picker-inactive = Nicht aktiv
picker-save = Speichern
picker-saved = Die Lieferadressen wurden gespeichert.
picker-lift = Alle erlauben
confirm-lift = Diese Person kann dann jede Lieferadresse Ihres Unternehmens sehen und verwenden.
confirm-withdraw = Der Link der Einladung wird ungültig, und der Benutzer { $user } wird entfernt.
confirm-same-email = { $user } aus Ihrem Unternehmen hat diese E-Mail-Adresse bereits. Es könnte dieselbe Person sein.
company-daily-limit = Ihr Unternehmen hat sein Tageslimit für Einladungen erreicht.
notice-invited = Die Einladung ist unterwegs. Sie gilt 7 Tage.
notice-withdrawn = Die Einladung ist zurückgezogen.
notice-activated = Die Person kann sich wieder anmelden.
notice-deactivated = Die Person ist abgemeldet und kann sich nicht mehr anmelden.

## Access requests

register-title = Zugang beantragen
register-lead = Wenn Ihr Unternehmen unser Kunde ist, können Sie hier einen eigenen Zugang beantragen.
register-email = Geschäftliche E-Mail-Adresse
register-number = Kundennummer
register-number-hint = Sie steht auf den Rechnungen, die Ihr Unternehmen von uns erhält.
register-message = Nachricht an die prüfende Person (optional)
register-submit = Antrag senden
register-sent = Eine E-Mail ist an diese Adresse unterwegs. Niemand sieht Ihren Antrag, bis Sie ihn dort bestätigen.
register-limit = Wir senden höchstens { $count } E-Mails pro Stunde an eine Adresse.
register-no-mail-server = Diese Website kann derzeit keine E-Mails versenden. Bitten Sie die Administration der Website um einen Zugang.
register-check = Dies wurde in unser Formular eingegeben. Bestätigen Sie es nur, wenn Sie es selbst eingegeben haben.
register-confirm = Meinen Antrag bestätigen
register-confirmed = Vielen Dank. Ihr Antrag ist bestätigt. Die Entscheidung erhalten Sie per E-Mail.
register-spent = Der Link gilt einmal und 24 Stunden lang. Wenn Sie Ihren Antrag bestätigt haben, erhalten Sie die Entscheidung per E-Mail. Andernfalls stellen Sie ihn erneut.
request-list = Zugangsanträge
request-title = Zugangsantrag
request-day = Beantragt am { $day }
request-review = Prüfen
request-lead = Nur die E-Mail-Adresse ist bestätigt. Einen Namen kann jeder eingeben. Genehmigen Sie daher nur eine Adresse, die Sie kennen.
request-message = Nachricht
request-known = Bekannter Kontakt
request-unknown = Kein bekannter Kontakt
request-ship-tos = Markieren Sie die Adressen, die diese Person verwenden darf. Ohne Markierung darf sie alle verwenden.
request-more = Insgesamt gibt es { $count }. Suchen Sie nach weiteren; Markierungen bleiben erhalten.
request-effect = Mit der Genehmigung wird eine Einladung gesendet. Die E-Mail-Adresse wird zur Benutzerkennung.
request-approve = Genehmigen
request-reject = Ablehnen
confirm-reject = Der Antrag wird gelöscht, und die Person wird per E-Mail benachrichtigt.
notice-rejected = Der Antrag ist abgelehnt.
problem-no-such-request = Dieser Zugangsantrag ist nicht mehr offen. Er wurde entschieden oder ist abgelaufen.
problem-request-id-taken = Diese E-Mail-Adresse kann nicht als Benutzerkennung dienen. Bitten Sie die Administration der Website, über den Antrag zu entscheiden.
problem-customer-number = Eine Kundennummer besteht aus höchstens acht Ziffern.

## Beside a code: what was typed

a-user-id = Eine Benutzerkennung
a-name = Ein Name
a-message = Eine Nachricht
an-email = Eine E-Mail-Adresse
a-passkey-name = Der Name eines Passkeys
problem-too-long = { $what } darf höchstens { $count } Zeichen haben.
problem-control-characters = { $what } darf keine Zeilenumbrüche oder andere Steuerzeichen enthalten.
problem-empty = { $what } darf nicht leer sein.
problem-invisible = Eine Benutzerkennung darf keine unsichtbaren Zeichen enthalten; diese enthält { $character }. Tippen Sie sie ein, statt sie einzufügen.
problem-email = Eine E-Mail-Adresse sieht so aus: name@example.com.
problem-date = Geben Sie das Datum als Jahr, Monat und Tag an, zum Beispiel 2026-01-31.
problem-language = Als Sprache ist möglich: { $tags }.
problem-password-short = Verwenden Sie mindestens { $count } Zeichen.
problem-password-long = Verwenden Sie höchstens { $count } Zeichen.
problem-password-weak = Dieses Passwort ist zu verbreitet oder leicht zu erraten. Gut eignen sich ein paar Wörter ohne Zusammenhang.
problem-password-breached = Dieses Passwort ist aus einem Datenleck bekannt. Wählen Sie ein anderes.
problem-password-used =
    { $count ->
        [one] Wählen Sie ein anderes Passwort als Ihr aktuelles.
       *[other] Wählen Sie ein Passwort, das keines Ihrer letzten { $count } ist.
    }
problem-passwords-differ = Die beiden neuen Passwörter stimmen nicht überein.
problem-too-few-answers =
    Beantworten Sie { $count ->
        [one] { $count } Frage
       *[other] { $count } Fragen
    }.
problem-too-many-answers =
    Beantworten Sie höchstens { $count ->
        [one] { $count } Frage
       *[other] { $count } Fragen
    }.
problem-question-not-offered = Wählen Sie nur aus den angebotenen Fragen.
problem-question-twice = Wählen Sie für jede Antwort eine andere Frage.
problem-blank-answer = Keine Antwort darf leer sein.
problem-wrong-answers = Die Antworten stimmen nicht mit Ihren früheren überein.
problem-last-wrong-answers = Die Antworten stimmen nicht, und dieser Link gilt nicht mehr. Fordern Sie einen neuen an.

## Beside a code: signing in

problem-long-wait = Diesmal beträgt die Wartezeit { $wait }.
problem-no-password = Geben Sie Ihr Passwort ein oder, falls Ihre Firma eine eigene Anmeldung hat, Ihre geschäftliche E-Mail-Adresse.
problem-use-connection = Ihre Firma hat eine eigene Anmeldung, und hier gilt nur diese. Bitte verwenden Sie sie.
problem-use-directory = Melden Sie sich mit Ihrer Benutzerkennung und Ihrem Firmenpasswort an.
problem-link-after-reset = Ihr Passwort hier wurde zurückgesetzt, seit Sie diese Anmeldung verknüpft haben. Geben Sie einmalig das neue ein.
problem-link-outside-domains = Melden Sie sich dort mit Ihrer geschäftlichen E-Mail-Adresse an. Diese Adresse lässt sich hier mit keinem Benutzer verknüpfen.
problem-linked-to-another = Diese Anmeldung gehört hier zu einer anderen Benutzerkennung.
problem-directory-barred = Ihr Firmenkonto ist deaktiviert oder darf zurzeit nicht verwendet werden.
problem-directory-locked = Ihr Firmenkonto ist gesperrt.
problem-passkey-after-reset = Ihr Passwort wurde zurückgesetzt. Melden Sie sich einmal damit an und verwenden Sie dann den Passkey.
problem-newer-terms = Die Bedingungen liegen jetzt in Version { $version } vor. Bitte lesen und akzeptieren Sie diese Version.
saved-terms = Ihre Zustimmung zu den Bedingungen ist gespeichert.
saved-answers = Ihre Sicherheitsantworten sind gespeichert.
saved-password = Ihr neues Passwort ist gespeichert. Verwenden Sie es ab jetzt.
saved-link = Die Anmeldung Ihres Unternehmens ist jetzt mit Ihrem Benutzer verknüpft.
saved-factor = Ihr zweiter Faktor ist eingerichtet. Verwenden Sie ihn ab jetzt.

## Beside a code: one's own password, factors and sessions

problem-another-site = Diese Anfrage kam von einer anderen Website, die nicht in server.allowed_origins steht.
problem-not-an-admin = Nur ein Internal_Admin oder eine Person mit einer Admin-Rolle darf administrieren.
problem-page-of-another = Diese Seite wurde für jemand anderen geöffnet; Sie sind jetzt als { $user } angemeldet. Es wurde nichts geändert.
problem-password-of-company = Sie melden sich mit Ihrem Firmenpasswort an. Ändern Sie es wie gewohnt; hier ist das nicht möglich.
problem-password-of-directory = Dieses Passwort wird im Verzeichnis der Firma geführt und kann nur dort geändert werden.
problem-password-changed-elsewhere = Das Passwort wurde im selben Moment anderswo geändert.
problem-not-fresh = Dafür ist eine Anmeldung aus den letzten 15 Minuten nötig, gegebenenfalls mit Ihrem zweiten Faktor. Melden Sie sich erneut an.
problem-not-fresh-use-password = Dafür ist eine kürzliche Anmeldung nötig, und der Anmeldedienst Ihres Unternehmens hat keine bestätigt. Melden Sie sich stattdessen mit Ihrem Passwort für diese Website an.
problem-not-fresh-ask-admin = Dafür ist eine kürzliche Anmeldung nötig, und der Anmeldedienst Ihres Unternehmens hat keine bestätigt. Bitten Sie den Administrator der Website um Hilfe.
problem-factors-off = Diese Website verwendet keinen zweiten Faktor.
problem-totp-off = Diese Website verwendet keine Authenticator-Apps.
problem-passkeys-off = Diese Website verwendet keine Passkeys.
problem-set-up-too-late = Die Einrichtung hat zu lange gedauert. Beginnen Sie von vorn.
problem-totp-just-set-up = Diese App wurde gerade eingerichtet.
problem-passkey-unfit = Dieser Passkey erfüllt die Anforderungen der Website nicht. Versuchen Sie es erneut oder verwenden Sie einen anderen.
problem-too-many-passkeys = Sie haben die Höchstzahl an Passkeys erreicht. Entfernen Sie zuerst einen.
problem-passkey-known = Dieser Passkey wurde bereits hinzugefügt.
problem-no-totp = Sie haben keine Authenticator-App.
problem-no-such-passkey = Diesen Passkey haben Sie nicht.
problem-factor-required = Sie brauchen einen zweiten Faktor. Fügen Sie zuerst einen anderen hinzu.
problem-codes-need-factor = Notfallcodes gehören zu einem zweiten Faktor. Richten Sie zuerst einen ein.
problem-no-such-session = Diese Sitzung gibt es nicht. Vielleicht ist sie schon beendet.

## Beside a code: accounts and colleagues

problem-not-a-choice = Für dieses Konto dürfen Sie nicht handeln.
problem-of-chosen-account = Das betrifft das gewählte Konto. Sie sind weiterhin wie zuvor angemeldet.
problem-other-account-now = Sie handeln jetzt für ein anderes Konto. Es wurde nichts geändert.
problem-ship-to = { $number } ist keine Ihrer aktiven Lieferadressen mit aktiver Rechnungsadresse.
problem-no-ship-to-allowed = Erlauben Sie mindestens eine Lieferadresse.
problem-too-many-ship-tos = Eine Person kann auf höchstens { $most } Lieferadressen eingeschränkt werden.
problem-not-own-ship-tos = Dies sind keine Lieferadressen des Kontos dieser Person: { $numbers }.
problem-cannot-restrict = Sie können die Lieferadressen dieser Person nicht ändern.
problem-beyond-ship-tos = Sie können nur Lieferadressen erlauben, die Sie selbst verwenden dürfen und die die Website dieser Person erlaubt.
problem-not-a-company-admin = Nur wer eine Firma administriert, darf deren Benutzer verwalten.
problem-no-such-user = Diese Benutzerkennung gibt es nicht.
problem-user-replaced = Dieser Benutzer wurde nach dem Öffnen der Seite umbenannt oder entfernt. Es wurde nichts geändert.
problem-out-of-reach = Nur die Administration der Website kann diesen Benutzer ändern.
problem-type = Diesen Typ dürfen Sie nicht vergeben.
problem-deactivated-by-site = Die Administration der Website hat diesen Benutzer deaktiviert, und nur sie kann das aufheben.
problem-deactivated-by-scim = Die IT Ihres Unternehmens hat diesen Benutzer deaktiviert. Bitten Sie sie, das aufzuheben.
problem-id-taken = Diese Benutzerkennung kann nicht verwendet werden. Wählen Sie eine andere.
problem-wordy-id = Eine Benutzerkennung ist die E-Mail-Adresse oder hat bis zu 64 Zeichen ohne Leerzeichen, Schrägstrich und Doppelpunkt.
problem-invitation-needs-email = Für eine Einladung ist eine E-Mail-Adresse nötig.
problem-no-invitation = Für diesen Benutzer ist keine Einladung offen.
problem-user-deactivated = Der Benutzer ist deaktiviert. Reaktivieren Sie ihn zuerst.
problem-no-email = Der Benutzer hat keine E-Mail-Adresse.

## Mail. A link follows the last line, and a button stands for it in the HTML part.

mail-subject = { $site }: { $subject }
mail-unexpected = Wenn Sie das nicht erwartet haben, wenden Sie sich sofort an die Administration der Website.
mail-about-sign-in = Es geht um die Anmeldung von { $user }.
mail-own-connection =
    Ihre Firma verwendet eine eigene Anmeldung, unter { $url }
    Ein Passwort dient hier nur dazu, diese auf Nachfrage mit Ihrer Benutzerkennung zu verknüpfen.
mail-recovery-subject = Passwort zurücksetzen
mail-recovery =
    Jemand möchte das Passwort von { $user } zurücksetzen.
    Falls Sie es nicht waren, ignorieren Sie diese E-Mail: Es hat sich nichts geändert.
mail-recovery-link =
    Öffnen Sie diesen Link, um ein neues Passwort zu wählen.
    Er gilt { $lasting } lang und nur einmal.
mail-directory-subject = Ihr Passwort kann hier nicht zurückgesetzt werden
mail-directory = Es ist Ihr Firmenpasswort, daher kann diese Website es nicht zurücksetzen. Wenden Sie sich an Ihren Helpdesk.
mail-invitation-subject = Sie sind eingeladen
mail-invitation = Sie sind zu { $site } eingeladen.
mail-invitation-for-company = Sie sind zu { $site } eingeladen, für { $company }.
mail-invitation-id =
    Ihre Benutzerkennung lautet { $user }

    Wenn Sie das nicht erwartet haben, ignorieren Sie diese E-Mail.
mail-invitation-link =
    Öffnen Sie diesen Link bis zum { $moment }, um Ihr Passwort zu wählen.
    Er gilt nur einmal.
mail-password-changed-subject = Ihr Passwort wurde geändert
mail-password-changed = Das Passwort von { $user } wurde geändert, am { $moment }.
mail-register-subject = Ihr Zugangsantrag
mail-register =
    Jemand hat mit dieser E-Mail-Adresse Zugang zu unserer Website beantragt.
    Wenn Sie das nicht waren, ignorieren Sie diese E-Mail: Der Antrag wird gelöscht.

    Um den Antrag anzusehen und zu bestätigen, öffnen Sie diesen Link. Er gilt { $lasting }.
mail-already-a-user =
    Jemand hat mit dieser E-Mail-Adresse Zugang zu unserer Website beantragt, aber Sie haben hier bereits einen Benutzer.
    Wenn Sie das nicht waren, ignorieren Sie diese E-Mail: Es wurde nichts geändert.

    Wenn Sie eingeladen wurden, verwenden Sie den Link in der Einladung. Wenn Sie sich nicht anmelden können, fragen Sie die Administration der Website.
    Hier können Sie sich anmelden oder Ihr Passwort zurücksetzen:
mail-request-rejected =
    Ihr Zugangsantrag wurde nicht genehmigt.
    Wenn Sie das für einen Irrtum halten, prüfen Sie Ihre Kundennummer und fragen Sie Ihr Unternehmen oder die Administration der Website.
mail-request-subject = Jemand beantragt Zugang
mail-request =
    { $email } beantragt Zugang als Benutzer Ihres Unternehmens.

    Hier können Sie den Antrag genehmigen oder ablehnen:
mail-new-email-subject = Bestätigen Sie Ihre neue E-Mail-Adresse
mail-new-email =
    Jemand möchte diese E-Mail-Adresse auf unserer Website verwenden.
    Wenn Sie das nicht waren, ignorieren Sie diese E-Mail: Es wurde nichts geändert.

    Um die Adresse zu bestätigen, öffnen Sie diesen Link und melden Sie sich an. Er gilt { $lasting }.
mail-email-changed-subject = Ihre E-Mail-Adresse wurde geändert
mail-email-changed = Die E-Mail-Adresse von { $user } wurde am { $moment } in { $email } geändert.
mail-email-removed = Die E-Mail-Adresse von { $user } wurde am { $moment } entfernt.
mail-last-attempt-subject = nur noch ein Anmeldeversuch
mail-last-attempt =
    Für { $user } wurde mehrmals hintereinander ein falsches Passwort eingegeben.
    Beim nächsten wird Ihr Profil gesperrt.

    Falls Sie Ihr Passwort vergessen haben:
mail-disabled-subject = Ihr Profil ist gesperrt
mail-disabled =
    Ihr Profil { $user } wurde nach zu vielen falschen Passwörtern gesperrt.
    { $remedy }
mail-colleague-subject = jemand aus Ihrem Team ist gesperrt
mail-colleague =
    { $user } aus Ihrem Team wurde nach zu vielen falschen Passwörtern gesperrt, am { $moment }.

    Wenn es die eigenen Versuche dieser Person waren, können Sie sie entsperren:
mail-factor-subject = Änderung an Ihrem zweiten Faktor
mail-totp-added = Am { $moment } hat jemand von { $address } aus eine Authenticator-App hinzugefügt.
mail-totp-removed = Am { $moment } hat jemand von { $address } aus die Authenticator-App entfernt.
mail-passkey-added = Am { $moment } hat jemand von { $address } aus den Passkey „{ $name }“ hinzugefügt.
mail-passkey-removed = Am { $moment } hat jemand von { $address } aus den Passkey „{ $name }“ entfernt.
mail-code-used =
    Am { $moment } hat jemand von { $address } aus einen Notfallcode verwendet. Übrig { $count ->
        [one] ist { $count } Code
       *[other] sind { $count } Codes
    }.
mail-codes-renewed = Am { $moment } hat jemand von { $address } aus neue Notfallcodes erstellt.
mail-factors-reset = Am { $moment } hat die Administration der Website alle zweiten Faktoren und Notfallcodes entfernt.
mail-factor-link = Ihre zweiten Faktoren und Ihre Sitzungen:
mail-wrong-codes-subject = jemand kennt vielleicht Ihr Passwort
mail-wrong-codes =
    Jemand hat für { $user } das richtige Passwort und dann { $count } falsche Codes hintereinander eingegeben.
    Der letzte kam von { $address }. Jeder weitere Versuch muss nun warten.

    Falls Sie es nicht waren, ist Ihr Passwort bekannt. Wählen Sie sofort ein neues:
mail-linked-subject = Ihre Firmenanmeldung wurde verknüpft
mail-linked =
    Am { $moment } hat jemand von { $address } aus mit Ihrem Passwort eine Anmeldung bei { $name } verknüpft.
    Diese gewährt nun Zugang ohne Ihr Passwort.
