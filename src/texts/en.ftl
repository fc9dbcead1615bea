### Every text that an end user reads. A site's files may reword any id, with the same variables.

## The language, dates and durations

language-name = English
month =
    { $number ->
        [1] Jan
        [2] Feb
        [3] Mar
        [4] Apr
        [5] May
        [6] Jun
        [7] Jul
        [8] Aug
        [9] Sep
        [10] Oct
        [11] Nov
       *[12] Dec
    }
day = { $day } { $month } { $year }
moment = { $day }, { $time } UTC
minutes =
    { $count ->
        [one] { $count } minute
       *[other] { $count } minutes
    }
hours =
    { $count ->
        [one] { $count } hour
       *[other] { $count } hours
    }
days =
    { $count ->
        [one] { $count } day
       *[other] { $count } days
    }

## Message codes

code-003 = Unauthorized Access.
code-004 = User Id/Password invalid.
code-006 = Account is deactivated.
code-007 = Your profile is disabled. Please contact system administrator.
code-008 = No Shipping Address Found.
code-009 = No Billing Address found.
code-010 = One more unsuccessful attempt will disable your profile.
code-101 = Too many attempts. Please wait a minute and try again.
code-102 = Sign-in is unavailable right now. Please try again shortly.
code-103 = This sign-in or link is no longer valid. Please start again.
code-104 = That could not be accepted.
code-105 = The request could not be understood.
code-106 = You are not allowed to do that.
code-107 = There is nothing here.
code-108 = That cannot be done as things stand.
code-109 = That code or passkey was not accepted.
code-110 = Your company's sign-in did not let you in here.
code-111 = Your company password has expired. Change it as you usually do, and then sign in here.

## The terms and questions of a site that has none of its own

default-terms = By continuing, you agree to use this site only for your company's business with us, and to keep your password to yourself.
default-question-first_employer = Where did you have your first paid job?
default-question-childhood_street = Which street did you live on when you were ten?
default-question-first_pet = What was your first pet called?
default-question-first_concert = Who played at the first concert you went to?
default-question-teacher = What was the surname of the teacher you remember best?
default-question-first_trip = Where did you go on your first trip without your parents?
default-question-childhood_book = Which book did you like best as a child?
default-question-first_dish = What was the first dish you learned to cook?

## On several pages

languages = Language
title-error = Error:
code-number = Code { $code }
show = Show
hide = Hide
internal-account = Internal Users' Account
customer-number = Customer no. { $number }
acting-for = Acting for
acting-banner = { $user } is acting for { $account } ({ $id }).
acting-change = Change
sign-in = Sign in
sign-out = Sign out
go-to-sign-in = Go to sign in
back-to-sign-in = Back to sign in
back-to-site = Back to the site
cancel = Cancel
continue = Continue
save = Save
save-and-continue = Save and continue
search = Search
next-page = Next page
previous-page = Previous page
page-place = { $first } to { $last } of { $total }
page-place-in-many = { $first } to { $last } of more than { $total }
page-past-the-end = The list ends at { $total }
for-user = For { $user }.
signed-in-as = You are signed in as { $user }.
user-id = User ID
user-id-or-email = User ID or email
password = Password
type = Type

## Pages that refuse

title-not-found = Not found
title-no-access = No access
title-failed = That did not work
title-signed-out = You are signed out
form-not-saved = What you sent was not saved. Your browser's Back button may still show what you typed.
unavailable = That cannot be done right now. Please try again shortly.
problem-unreadable = The value of "{ $field }" is missing or cannot be read. If you followed a link, it may be incomplete.
confirm-question = Are you sure? Nothing has been changed yet.
confirm-yes = Yes, continue
notice-no-mail-server = This site cannot send mail at the moment, so the mail has not gone out. Please tell the site's administrator.

## Signing in and out

login-title = Sign in
login-as-another = Or sign in as someone else
login-company = Use my company's sign-in
login-company-hint = For your company's sign-in, enter your work email address.
still-signed-in = This browser is still signed in as { $user }. It stays so until someone else signs in here, or { $user } signs out.
notice-saved-but-use-connection = Your password is saved, but your company has its own sign-in. Use that, and give this password only if you are asked to link your user.
login-connection = Sign in with { $name }
login-passkey = Sign in with a passkey
login-forgot = Forgot your password?
notice-step-over = That step took too long, or was already completed.
notice-login-over = That step took too long, or was already completed. Please sign in again.
notice-signed-out = You are signed out.
notice-recovered = Your password is changed. Sign in with the new one.
notice-recovered-but-locked = Your password is changed. { $lock }
notice-invitation-accepted = Your password is saved. Sign in with it, and the user ID from your invitation.
notice-confirm = Confirm that it is you. You can then make changes for 15 minutes.
notice-not-saved = Your change was not made. Sign in again, and then repeat it.
lock-stays = Your profile is disabled after too many wrong passwords, and a new password does not change that. { $remedy }
lock-lapses = The lock lifts itself within { $wait }.
lock-needs-admin = Please contact the site's administrator.
logout-in-progress = This ends any sign-in that was begun in this browser.
login-for-client = Sign in to continue to { $client }.
oidc-confirm-title = Continue to { $client }?
oidc-confirm = Continue only if you have just opened { $client } yourself.
oidc-logout = Do you want to sign out? You will also be signed out of the applications that use this sign-in.
problem-oidc-client = The application that sent you here is not known to this site (client_id). Please tell its administrator.
problem-oidc-uri = { $client } asked for a return address that is not registered for it ({ $parameter }). Please tell its administrator.
login-embedded = You cannot sign in within this frame. To start again, open the shop from your procurement system.
problem-link-over = The link works once, for two minutes. Open the shop again from your procurement system.
problem-link-needs-factor = You must first set up a second factor. Sign in once on this site itself to do so.
problem-link-session = You came here from a procurement system. To do this, sign in on this site itself.

## Single sign-on

sso-try-again = Try again
sso-link-title = Link your user
sso-link-lead = { $name } has signed you in, but we do not know yet which user you are here. If you have a user ID and password for this site, give them once. If not, ask the site's administrator.
sso-link-invited = If you have an invitation, first choose your password with its link.
sso-link-hint = The one for this site, not your company's.
sso-link-submit = Link and sign in
sso-other-title = Is this you?
sso-other-lead = { $name } has signed in { $actual }, and not { $expected }. Someone else may still be signed in there in this browser.
sso-other-again = Sign in as { $user }
sso-other-continue = Continue as { $user }

## Terms and security questions

terms-title = Terms of use
terms-lead = Please read and accept version { $version } to continue as { $user }.
terms-region = The terms
terms-accept = Accept
terms-decline = Decline and go back
questions-title = Security questions
questions-lead = We ask these if you ever lose your password. Capitals and spaces do not matter.
questions-set-elsewhere = The answers of { $user } were set elsewhere in the meantime. Those stay, and any that you typed here are not saved.
questions-question = Question { $number }
questions-answer = Answer { $number }

## Passwords, recovery and invitations

password-new-title = Choose a new password
password-expired = Your password has expired.
password-flagged = You need a new password before you continue.
password-new = New password
password-again = New password again
password-hint =
    At least { $count ->
        [one] { $count } character
       *[other] { $count } characters
    }. A few unrelated words work well.
password-change-title = Change your password
password-current = Current password
password-current-wrong = Your current password is not right.
password-change = Change password
recovery-title = Reset your password
recovery-lead = We will mail you a link with which to choose a new one. The mail also names your user ID.
recovery-submit = Send the link
recovery-sent-title = Check your mail
recovery-sent = If we know that user ID or address, a link is on its way. It works for 30 minutes.
recovery-nothing-arrives = If nothing arrives, look in your spam folder, or contact the site's administrator.
recovery-limit = We send at most { $count } links an hour for one user. A further request sends nothing, so use the newest mail that you have.
recovery-no-mail-server = This site cannot send mail at the moment. Ask the site's administrator for a new password.
recovery-answer-first = First, answer your security questions.
invitation-title = Your invitation
invitation-heading = Choose your password
invitation-lead = Welcome. You will sign in as { $user }.
invitation-submit = Save password
invitation-spent = An invitation works once, for 7 days. If you have chosen your password, sign in with it. If not, ask whoever invited you to send it again.

## A second factor

factor-title = Confirm that it is you
factor-enter-code = Enter the code from your authenticator app.
factor-use-your-passkey = Use your passkey.
factor-enter-recovery-code = Enter one of your recovery codes.
factor-code = Code
factor-recovery-code = Recovery code
factor-without-phone = Without your phone, enter a recovery code here.
factor-lost-codes = If you have lost your codes too, ask the site's administrator.
factor-trust = Trust this browser for { $lasting }
factor-set-up-title = Set up a second factor
factor-set-up-lead = This site needs more than a password to know that it is you.
passkey = Passkey
passkey-heading = A passkey
passkey-lead = Your device confirms it with your face, finger or PIN.
passkey-name = Name for the passkey
passkey-name-hint = So that you know it later, such as "Work laptop".
passkey-add = Add a passkey
passkey-use = Use a passkey
passkey-failed = The passkey did not work, or was cancelled. Try again, or reload the page.
passkey-needs = Passkeys need a recent browser with scripts on, at an address of { $domain }.
totp = Authenticator app
totp-heading = An authenticator app
totp-title = Set up an authenticator app
totp-lead = Scan this with an authenticator app on your phone. Then enter the code that it shows.
totp-picture = QR code for your authenticator app
totp-other-ways = Or { $link } on this device, or type this key:
totp-open-app = open the app
totp-code = Code from the app
totp-new-key = This key is new, and must be confirmed within 10 minutes. If an earlier attempt left an entry in your app, do not use that one.
notice-key-expired = If you scanned a QR code and did not finish, that key has expired. Delete its entry from your app, and scan the new code when you set it up again.
codes-title = Your recovery codes
codes-lead = If you lose your phone or passkey, each of these takes its place once. Keep them somewhere safe: they are not shown again.
codes-copy = Copy
codes-copied = Copied
codes-print = Print
codes-saved = I have saved them
codes-gone = Your recovery codes can no longer be shown. The ones that you saved still work. If you did not save them, make new ones on your account page.

## The home page

home-title = Signed in
home-heading = Signed in as { $user }
home-account = Account
home-email = Email
home-ship-tos = Shipping addresses
home-bill-tos = Billing addresses
home-search = Name, place or number of an address
home-none = No address matches that.
home-default = Default
home-make-default = Make default
home-console = Admin console
home-sign-in-and-sessions = Sign-in and sessions
address-unnamed = Address { $number }
address-number = No. { $number }
address-number-and-bill-to = No. { $number }, billed to { $bill-to }
notice-password-changed = Your password is changed, and your other sessions have ended.
notice-ship-to-changed = Your default shipping address is changed.
notice-ship-to-for-now = That shipping address is used while you act for this account in this session.
notice-ship-to-for-session = That shipping address is used for the rest of this session.
home-acting-default = While you act for another account, your choice lasts only for this session.
ship-to-title = Choose a shipping address
ship-to-none = There is no shipping address to choose.

## The account page

account-title = Your sign-in
account-heading = How { $user } signs in
account-password-changed = Changed on { $day }
account-password-of-company = Your company password, which cannot be changed here
account-no-password = None is set
account-linked = Your company's sign-in is linked
account-factor = Second factor
account-on = On
account-off = Off
account-not-fresh = To make changes here, { $link }.
account-confirm = confirm that it is you
account-why-factor = With one, a stolen password is not enough to sign in as you.
account-in-use = In use
account-not-set-up = Not set up
account-set-up = Set up
account-replace = Replace
account-remove = Remove
account-passkey-added = Passkey, added on { $added }
account-passkey-used = Passkey, added on { $added }, last used on { $used }
account-codes = Recovery codes
account-codes-running-out = Running out
account-codes-left = { $count } left
account-new-codes = Make new codes
account-sessions = Where you are signed in
account-browser = { $browser } on { $system }
account-unknown-browser = Unknown browser
account-since = Since { $moment }
account-since-from = Since { $moment }, from { $address }
account-last-active = Last active { $moment }
account-this-browser = This browser
account-end-session = End this one
account-end-others = End all others
confirm-new-codes = The recovery codes that you have saved will stop working.
confirm-remove-factor = "{ $name }" will no longer sign you in, and your other sessions will end.
confirm-last-factor = It is your last second factor, so your recovery codes will stop working too.
problem-codes-changed = Your recovery codes have changed since that page was opened, so no new ones were made. The newest ones still work.
notice-factor-added = Your second factor is saved.
notice-factor-removed = That is removed, and your other sessions have ended.
notice-session-ended = That session has ended.
notice-trust-ended = No other browser is trusted now, so each will ask for your second factor again.
notice-others-ended = Your other sessions have ended, and no browser is trusted now.
notice-set-up-over = That set-up took too long, or was already completed.

## One's own details

details-title = Your details
details-edit = Edit your details
details-name = Your name
details-language = Language of pages and mail
details-no-language = No preference
details-save = Save my details
details-managed = Your company's IT manages your name and email address, so they cannot be changed here.
notice-details-saved = Your details are saved.
email-change = Change your email address
email-new = New email address
email-hint = We will mail a link to it. Your user ID does not change.
email-pending = This becomes your address when you use the link that we mailed to it.
email-cancel = Cancel the change
email-lead = The email address of { $user } will be { $email }.
email-confirm = Confirm this address
email-spent = The link works once, for 24 hours, and only for the user who asked for it.
notice-email-sent = A link is on its way to the new address. Until you use it, your address stays as it is.
notice-email-cancelled = The change is cancelled, and its link no longer works.
notice-email-changed = Your email address is changed.
problem-email-is-fixed = Only the site's administrator can change your email address.
problem-same-email = That is already your email address.
problem-email-taken = That email address belongs to another user. Choose another, or ask the site's administrator.
problem-link-of-another = That link is for another user. Sign in as the user who asked for it.

## Choosing an account

choice-title = Choose an account
choice-lead = You stay signed in as { $user }, and use that account's addresses.
choice-own = Your own, { $id }
choice-use-own = Use my own
choice-search = Name, account or customer number
choice-current = Current
choice-number = { $id }, customer no. { $number }
choice-choose = Choose
choice-none = No account matches that.

## A company's people

company-title = Your colleagues
company-heading = People at { $company }
company-invite = Invite a colleague
company-name = Name
company-email = Email address
company-id-hint = What they will sign in with. Their email address will do.
company-send = Send the invitation
company-search = Name, ID or email
company-since = Not signed in since
company-locked = Locked out
company-deactivated = Deactivated
company-deactivated-by-site = Deactivated by the site
company-deactivated-by-scim = Deactivated by your company's IT
company-pending = Invitation pending
company-expired = Invitation expired
company-undelivered = Invitation not delivered
company-without-factor = Only without a second factor
company-has-factor = Has a second factor
company-by-sso = Uses your company's sign-in
company-created = Added on { $day }
company-last-login = Last signed in on { $day }
company-no-login = Has never signed in
company-reactivate = Reactivate
company-unlock = Unlock
company-deactivate = Deactivate
company-send-again = Send again
company-withdraw = Withdraw
company-none = Nobody matches that.
company-restricted = Only some shipping addresses
picker-heading = Shipping addresses of { $user }
picker-all = This user can use every shipping address. To restrict them, tick the ones that they may use, and save.
picker-some = This user can see and use only the ticked shipping addresses ({ $count }).
picker-hint = Save before you search or turn the page. Addresses on other pages stay as they are.
picker-inactive = Not active
picker-save = Save
picker-saved = The shipping addresses are saved.
picker-lift = Allow all
confirm-lift = This user will be able to see and use every shipping address of your company.
confirm-withdraw = The invitation's link will stop working, and the user { $user } will be removed.
confirm-same-email = Your colleague { $user } already has that email address. This may be the same person.
company-daily-limit = Your company has reached its daily limit of invitations.
notice-invited = The invitation is on its way. It is good for 7 days.
notice-withdrawn = The invitation is withdrawn.
notice-activated = Your colleague can sign in again.
notice-deactivated = Your colleague is signed out, and cannot sign in.

## Access requests

register-title = Request access
register-lead = If your company is our customer, you can ask for a login of your own here.
register-email = Work email address
register-number = Customer number
register-number-hint = It is on the invoices that your company gets from us.
register-message = Message for the approver (optional)
register-submit = Send the request
register-sent = A mail is on its way to that address. Nobody sees your request until you confirm it there.
register-limit = We send at most { $count } mails an hour to one address.
register-no-mail-server = This site cannot send mail at the moment. Ask the site's administrator for access.
register-check = This was entered in our form. Confirm it only if you entered it yourself.
register-confirm = Confirm my request
register-confirmed = Thank you. Your request is confirmed, and we will mail you the decision.
register-spent = The link works once, for 24 hours. If you have confirmed your request, we will mail you the decision. If not, ask again.
request-list = Access requests
request-title = Access request
request-day = Asked on { $day }
request-review = Review
request-lead = Only the email address is confirmed. Anyone can type a name, so approve only an address that you know.
request-message = Message
request-known = Known contact
request-unknown = Not a known contact
request-ship-tos = Tick the ones that this person may use. With none ticked, they may use all of them.
request-more = There are { $count } in all. Search for others; the ticked ones stay ticked.
request-effect = Approving sends an invitation, with the email address as the user ID.
request-approve = Approve
request-reject = Reject
confirm-reject = The request will be deleted, and the person will be told by mail.
notice-rejected = The request is rejected.
problem-no-such-request = That access request is no longer waiting. It has been decided, or has expired.
problem-request-id-taken = That email address cannot be used as a user ID. Ask the site's administrator to decide this request.
problem-customer-number = A customer number has only digits, and at most eight.

## Beside a code: what was typed

a-user-id = A user id
a-name = A name
a-message = A message
an-email = An email address
a-passkey-name = A passkey's name
problem-too-long = { $what } may have at most { $count } characters.
problem-control-characters = { $what } may not contain line breaks or other control characters.
problem-empty = { $what } may not be empty.
problem-invisible = A user id may not contain invisible characters, and this has { $character }. Type it instead of pasting it.
problem-email = An email address looks like name@example.com.
problem-date = Give the date as year, month and day, such as 2026-01-31.
problem-language = A language is one of { $tags }.
problem-password-short =
    Use at least { $count ->
        [one] { $count } character
       *[other] { $count } characters
    }.
problem-password-long = Use at most { $count } characters.
problem-password-weak = That password is too common or easy to guess. A few unrelated words work well.
problem-password-breached = That password is known from a data breach. Choose another.
problem-password-used =
    { $count ->
        [one] Choose a password other than your current one.
       *[other] Choose a password that is not one of your last { $count }.
    }
problem-passwords-differ = The two new passwords are not the same.
problem-too-few-answers =
    Answer { $count ->
        [one] { $count } question
       *[other] { $count } questions
    }.
problem-too-many-answers =
    Answer at most { $count ->
        [one] { $count } question
       *[other] { $count } questions
    }.
problem-question-not-offered = Choose only from the questions offered.
problem-question-twice = Choose a different question for each answer.
problem-blank-answer = No answer may be blank.
problem-wrong-answers = The answers do not match the ones you gave before.
problem-last-wrong-answers = The answers do not match, and this link no longer works. Ask for a new one.

## Beside a code: signing in

problem-long-wait = This time the wait is { $wait }.
problem-no-password = Enter your password, or your work email address if your company has its own sign-in.
problem-use-connection = Your company has its own sign-in, and no other way works here. Use that.
problem-use-directory = Sign in with your user ID and your company password.
problem-link-after-reset = Your password here has been reset since you linked this sign-in. Give the new one once.
problem-link-outside-domains = Sign in there with your company email address. This one cannot be linked to a user here.
problem-linked-to-another = That sign-in belongs to another user here.
problem-directory-barred = Your company account is disabled, or may not be used now.
problem-directory-locked = Your company account is locked.
problem-passkey-after-reset = Your password has been reset. Sign in with it once, and then use the passkey.
problem-newer-terms = The terms are now at version { $version }. Please read and accept that version.
saved-terms = Your acceptance of the terms is saved.
saved-answers = Your security answers are saved.
saved-password = Your new password is saved. Use it from now on.
saved-link = Your company's sign-in is now linked to your user.
saved-factor = Your second factor is set up. Use it from now on.

## Beside a code: one's own password, factors and sessions

problem-another-site = This request came from another site, which is not in server.allowed_origins.
problem-not-an-admin = Only an Internal_Admin, or a user with an admin role, may administer.
problem-page-of-another = That page was opened for someone else, and you are now signed in as { $user }. Nothing was changed.
problem-password-of-company = You sign in with your company's password. Change it as you usually do; it cannot be changed here.
problem-password-of-directory = This password is kept in the company's directory, and can be changed only there.
problem-password-changed-elsewhere = The password was changed elsewhere at the same moment.
problem-not-fresh = This needs a sign-in from the last 15 minutes, with your second factor if you have one. Sign in again.
problem-not-fresh-use-password = This needs a recent sign-in, and your company's sign-in service did not confirm one. Sign in with your password for this site instead.
problem-not-fresh-ask-admin = This needs a recent sign-in, and your company's sign-in service did not confirm one. Ask the site's administrator for help.
problem-factors-off = This site does not use a second factor.
problem-totp-off = This site does not use authenticator apps.
problem-passkeys-off = This site does not use passkeys.
problem-set-up-too-late = The set-up took too long. Begin it again.
problem-totp-just-set-up = That app has just been set up.
problem-passkey-unfit = That passkey does not meet this site's requirements. Try again, or use another.
problem-too-many-passkeys = You have as many passkeys as you may. Remove one first.
problem-passkey-known = That passkey has been added already.
problem-no-totp = You have no authenticator app.
problem-no-such-passkey = You have no such passkey.
problem-factor-required = You need a second factor. Add another one first.
problem-codes-need-factor = Recovery codes come with a second factor. Set one up first.
problem-no-such-session = There is no such session. It may have ended already.

## Beside a code: accounts and colleagues

problem-not-a-choice = That is not an account that you may act for.
problem-of-chosen-account = That is about the account that you chose. You are still signed in as before.
problem-other-account-now = You are now acting for another account. Nothing was changed.
problem-ship-to = { $number } is not one of your active shipping addresses under an active billing address.
problem-no-ship-to-allowed = Allow at least one shipping address.
problem-too-many-ship-tos = A user can be restricted to at most { $most } shipping addresses.
problem-not-own-ship-tos = These are not shipping addresses of the user's account: { $numbers }.
problem-cannot-restrict = You cannot change this user's shipping addresses.
problem-beyond-ship-tos = You can allow only shipping addresses that you may use yourself, and that the site allows this user.
problem-not-a-company-admin = Only a company's admin may manage its users.
problem-no-such-user = There is no user with that id.
problem-user-replaced = That user was renamed or removed after the page was opened. Nothing was changed.
problem-out-of-reach = Only the site's administrator can change this user.
problem-type = That is not a type that you may give.
problem-deactivated-by-site = The site's administrator has deactivated this user, and only they can undo that.
problem-deactivated-by-scim = Your company's IT has deactivated this user. Ask them to undo that.
problem-id-taken = That user id cannot be used. Choose another.
problem-wordy-id = A user id is their email address, or up to 64 characters with no space, / or :.
problem-invitation-needs-email = An invitation needs an email address.
problem-no-invitation = The user has no pending invitation.
problem-user-deactivated = The user is deactivated. Reactivate them first.
problem-no-email = The user has no email address.

## Mail. A link follows the last line, and a button stands for it in the HTML part.

mail-subject = { $site }: { $subject }
mail-unexpected = If you did not expect this, contact the site's administrator now.
mail-about-sign-in = This is about how { $user } signs in.
mail-own-connection =
    Your company signs in with its own login, at { $url }
    A password here serves only to link that to your user id, if you are asked to.
mail-recovery-subject = reset your password
mail-recovery =
    Someone asked to reset the password of { $user }.
    If it was not you, ignore this mail: nothing has changed.
mail-recovery-link =
    To choose a new password, open this link within { $lasting }.
    It works once.
mail-directory-subject = your password cannot be reset here
mail-directory = It is your company password, so this site cannot reset it. Ask your help desk.
mail-invitation-subject = you are invited
mail-invitation = You are invited to { $site }.
mail-invitation-for-company = You are invited to { $site }, for { $company }.
mail-invitation-id =
    Your user id is { $user }

    If you did not expect this, ignore this mail.
mail-invitation-link =
    To choose your password, open this link by { $moment }.
    It works once.
mail-password-changed-subject = your password was changed
mail-password-changed = The password of { $user } was changed at { $moment }.
mail-register-subject = your request for access
mail-register =
    Someone asked for access to our site with this email address.
    If it was not you, ignore this mail: the request will be deleted.

    To see and confirm the request, open this link within { $lasting }.
mail-already-a-user =
    Someone asked for access to our site with this email address, but you already have a user here.
    If it was not you, ignore this mail: nothing has changed.

    If you were invited, use the link in the invitation. If you cannot sign in, ask the site's administrator.
    You can sign in, or reset your password, here:
mail-request-rejected =
    Your request for access was not approved.
    If you think that this is a mistake, check your customer number, and ask your company or the site's administrator.
mail-request-subject = someone asks for access
mail-request =
    { $email } asks for access as a user of your company.

    To approve or reject the request:
mail-new-email-subject = confirm your new email address
mail-new-email =
    Someone asked to use this email address on our site.
    If it was not you, ignore this mail: nothing has changed.

    To confirm the address, open this link within { $lasting }, and sign in.
mail-email-changed-subject = your email address was changed
mail-email-changed = The email address of { $user } was changed to { $email } at { $moment }.
mail-email-removed = The email address of { $user } was removed at { $moment }.
mail-last-attempt-subject = one sign-in attempt is left
mail-last-attempt =
    A wrong password was entered for { $user } several times in a row.
    One more will disable your profile.

    If you have forgotten your password:
mail-disabled-subject = your profile is disabled
mail-disabled =
    Your profile { $user } was disabled after too many wrong passwords.
    { $remedy }
mail-colleague-subject = a colleague is locked out
mail-colleague =
    Your colleague { $user } was locked out at { $moment }, after too many wrong passwords.

    If those were their own attempts, you can unlock them:
mail-factor-subject = a change to your second factor
mail-totp-added = Someone at { $address } added an authenticator app at { $moment }.
mail-totp-removed = Someone at { $address } removed the authenticator app at { $moment }.
mail-passkey-added = Someone at { $address } added the passkey "{ $name }" at { $moment }.
mail-passkey-removed = Someone at { $address } removed the passkey "{ $name }" at { $moment }.
mail-code-used =
    Someone at { $address } used a recovery code at { $moment }, which leaves { $count ->
        [one] { $count } code
       *[other] { $count } codes
    }.
mail-codes-renewed = Someone at { $address } made new recovery codes at { $moment }.
mail-factors-reset = The site's administrator removed every second factor and recovery code at { $moment }.
mail-factor-link = Your second factors, and where you are signed in:
mail-wrong-codes-subject = someone may know your password
mail-wrong-codes =
    Someone gave the right password for { $user }, and then { $count } wrong codes in a row.
    The last came from { $address }. Each further try now has to wait.

    If that was not you, your password is known. Choose a new one now:
mail-linked-subject = your company's sign-in was linked
mail-linked =
    Someone at { $address } used your password at { $moment } to link a sign-in at { $name } to it.
    That now lets them in without your password.
