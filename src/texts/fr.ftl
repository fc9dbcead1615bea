### French. Model-translated, and not reviewed by a native speaker.

## The language, dates and durations

language-name = Français
month =
    { $number ->
        [1] janvier
        [2] février
        [3] mars
        [4] avril
        [5] mai
        [6] juin
        [7] juillet
        [8] août
        [9] septembre
        [10] octobre
        [11] novembre
       *[12] décembre
    }
day =
    { $day ->
        [1] 1er
       *[other] { $day }
    } { $month } { $year }
moment = { $day } à { $time } UTC
minutes =
    { $count ->
        [one] { $count } minute
       *[other] { $count } minutes
    }
hours =
    { $count ->
        [one] { $count } heure
       *[other] { $count } heures
    }
days =
    { $count ->
        [one] { $count } jour
       *[other] { $count } jours
    }

## Message codes

code-003 = Accès non autorisé.
code-004 = Identifiant ou mot de passe incorrect.
code-006 = Le compte est désactivé.
code-007 = Votre profil est désactivé. Veuillez contacter l’administrateur du système.
code-008 = Aucune adresse de livraison n’a été trouvée.
code-009 = Aucune adresse de facturation n’a été trouvée.
code-010 = Un échec de plus désactivera votre profil.
code-101 = Trop de tentatives. Veuillez patienter une minute, puis réessayer.
code-102 = La connexion est indisponible pour le moment. Veuillez réessayer sous peu.
code-103 = Cette connexion ou ce lien n’est plus valide. Veuillez recommencer.
code-104 = Cela n’a pas pu être accepté.
code-105 = La requête n’a pas été comprise.
code-106 = Vous n’avez pas le droit de faire cela.
code-107 = Il n’y a rien ici.
code-108 = Cela n’est pas possible en l’état.
code-109 = Ce code ou cette clé d’accès a été refusé.
code-110 = La connexion de votre entreprise ne vous a pas donné accès à ce site.
code-111 = Votre mot de passe d’entreprise a expiré. Changez-le comme d’habitude, puis connectez-vous ici.

## The terms and questions of a site that has none of its own

default-terms = En continuant, vous vous engagez à n’utiliser ce site que pour les affaires de votre entreprise avec nous, et à ne pas divulguer votre mot de passe.
default-question-first_employer = Où avez-vous occupé votre premier emploi rémunéré ?
default-question-childhood_street = Dans quelle rue habitiez-vous à dix ans ?
default-question-first_pet = Comment s’appelait votre premier animal de compagnie ?
default-question-first_concert = Qui jouait au premier concert auquel vous avez assisté ?
default-question-teacher = Quel était le nom de l’enseignant dont vous vous souvenez le mieux ?
default-question-first_trip = Quelle a été la destination de votre premier voyage sans vos parents ?
default-question-childhood_book = Quel était votre livre préféré quand vous étiez enfant ?
default-question-first_dish = Quel est le premier plat que vous avez appris à cuisiner ?

## On several pages

languages = Langue
title-error = Erreur :
code-number = Code { $code }
show = Afficher
hide = Masquer
internal-account = Compte interne
customer-number = Client n° { $number }
acting-for = Pour le compte de
acting-banner = { $user } agit pour le compte de { $account } ({ $id }).
acting-change = Changer
sign-in = Se connecter
sign-out = Se déconnecter
go-to-sign-in = Aller à la connexion
back-to-sign-in = Retour à la connexion
back-to-site = Retour au site
cancel = Annuler
continue = Continuer
save = Enregistrer
save-and-continue = Enregistrer et continuer
search = Rechercher
next-page = Page suivante
previous-page = Page précédente
page-place = { $first } à { $last } sur { $total }
page-place-in-many = { $first } à { $last } sur plus de { $total }
page-past-the-end = La liste s’arrête à { $total }
for-user = Pour { $user }.
signed-in-as = Votre session est ouverte en tant que { $user }.
user-id = Identifiant
user-id-or-email = Identifiant ou adresse électronique
password = Mot de passe
type = Type

## Pages that refuse

title-not-found = Page introuvable
title-no-access = Accès refusé
title-failed = Cela n’a pas fonctionné
title-signed-out = Votre session est fermée
form-not-saved = Votre envoi n’a pas été enregistré. Le bouton Précédent de votre navigateur affichera peut-être encore votre saisie.
unavailable = Ce n’est pas possible pour le moment. Veuillez réessayer sous peu.
problem-unreadable = La valeur de « { $field } » est absente ou illisible. Si vous avez suivi un lien, il est peut-être incomplet.
confirm-question = Voulez-vous continuer ? Rien n’a encore été modifié.
confirm-yes = Oui, continuer
notice-no-mail-server = Ce site ne peut pas envoyer d’e-mails pour le moment, le message n’est donc pas parti. Veuillez prévenir l’administrateur du site.

## Signing in and out

login-title = Connexion
login-as-another = Ou connectez-vous sous un autre identifiant
login-company = Utiliser la connexion de mon entreprise
login-company-hint = Pour la connexion de votre entreprise, saisissez votre adresse e-mail professionnelle.
still-signed-in = Ce navigateur est toujours connecté en tant que { $user }. Il le restera jusqu’à ce que quelqu’un d’autre se connecte ici, ou que { $user } se déconnecte.
notice-saved-but-use-connection = Votre mot de passe est enregistré, mais votre entreprise a sa propre connexion. Utilisez-la, et ne donnez ce mot de passe que s’il vous est demandé de lier votre utilisateur.
login-connection = Se connecter avec { $name }
login-passkey = Se connecter avec une clé d’accès
login-forgot = Mot de passe oublié ?
notice-step-over = Cette étape a pris trop de temps ou était déjà terminée.
notice-login-over = Cette étape a pris trop de temps ou était déjà terminée. Veuillez vous reconnecter.
notice-signed-out = Votre session est fermée.
notice-recovered = Votre mot de passe a été changé. Connectez-vous avec le nouveau.
notice-recovered-but-locked = Votre mot de passe a été changé. { $lock }
notice-invitation-accepted = Votre mot de passe est enregistré. Connectez-vous avec celui-ci et l’identifiant figurant dans votre invitation.
notice-confirm = Confirmez votre identité. Vous pourrez ensuite faire des modifications pendant 15 minutes.
notice-not-saved = Votre modification n’a pas été faite. Reconnectez-vous, puis recommencez.
lock-stays = Votre profil est désactivé après trop de mots de passe erronés, et un nouveau mot de passe n’y change rien. { $remedy }
lock-lapses = Le blocage se lève de lui-même d’ici { $wait }.
lock-needs-admin = Veuillez contacter l’administrateur du site.
logout-in-progress = Cela met fin à toute connexion commencée dans ce navigateur.
login-for-client = Connectez-vous pour accéder à { $client }.
oidc-confirm-title = Continuer vers { $client } ?
oidc-confirm = Ne continuez que si vous venez d’ouvrir { $client } vous-même.
oidc-logout = Voulez-vous vous déconnecter ? Votre session sera aussi fermée dans les applications qui utilisent cette connexion.
problem-oidc-client = Ce site ne connaît pas l’application qui vous a envoyé ici (client_id). Veuillez prévenir son administrateur.
problem-oidc-uri = { $client } a demandé une adresse de retour qui n’est pas enregistrée ({ $parameter }). Veuillez prévenir son administrateur.
login-embedded = Vous ne pouvez pas vous connecter dans ce cadre. Pour recommencer, ouvrez la boutique depuis votre système d’achats.
problem-link-over = Le lien ne sert qu’une fois, pendant deux minutes. Rouvrez la boutique depuis votre système d’achats.
problem-link-needs-factor = Vous devez d’abord configurer un second facteur. Pour cela, connectez-vous une fois directement sur ce site.
problem-link-session = Vous venez d’un système d’achats. Pour faire cela, connectez-vous directement sur ce site.

## Single sign-on

sso-try-again = Réessayer
sso-link-title = Associez votre identifiant
sso-link-lead = { $name } a confirmé votre identité, mais nous ne savons pas encore qui vous êtes ici. Si vous avez un identifiant et un mot de passe pour ce site, saisissez-les une fois. Sinon, adressez-vous à l’administrateur du site.
sso-link-invited = Si vous avez une invitation, choisissez d’abord votre mot de passe avec son lien.
sso-link-hint = Celui de ce site, et non celui de votre entreprise.
sso-link-submit = Associer et se connecter
sso-other-title = Est-ce bien vous ?
sso-other-lead = { $name } a connecté { $actual }, et non { $expected }. Quelqu’un d’autre y est peut-être encore connecté dans ce navigateur.
sso-other-again = Se connecter en tant que { $user }
sso-other-continue = Continuer en tant que { $user }

## Terms and security questions

terms-title = Conditions d’utilisation
terms-lead = Veuillez lire et accepter la version { $version } pour continuer en tant que { $user }.
terms-region = Les conditions
terms-accept = Accepter
terms-decline = Refuser et revenir
questions-title = Questions de sécurité
questions-lead = Nous vous les poserons si vous perdez votre mot de passe. Les majuscules et les espaces ne comptent pas.
questions-set-elsewhere = Les réponses de l’utilisateur { $user } ont été définies ailleurs entre-temps. Elles sont conservées, et celles saisies ici ne sont pas enregistrées.
questions-question = Question { $number }
questions-answer = Réponse { $number }

## Passwords, recovery and invitations

password-new-title = Choisissez un nouveau mot de passe
password-expired = Votre mot de passe a expiré.
password-flagged = Il vous faut un nouveau mot de passe avant de continuer.
password-new = Nouveau mot de passe
password-again = Confirmez le nouveau mot de passe
password-hint =
    Au moins { $count ->
        [one] { $count } caractère
       *[other] { $count } caractères
    }. Quelques mots sans rapport entre eux conviennent bien.
password-change-title = Changez votre mot de passe
password-current = Mot de passe actuel
password-current-wrong = Votre mot de passe actuel est incorrect.
password-change = Changer le mot de passe
recovery-title = Réinitialisez votre mot de passe
recovery-lead = Nous vous enverrons un lien pour en choisir un nouveau. Le message rappelle aussi votre identifiant.
recovery-submit = Envoyer le lien
recovery-sent-title = Consultez votre messagerie
recovery-sent = Si nous connaissons cet identifiant ou cette adresse, un lien est en route. Il est valable 30 minutes.
recovery-nothing-arrives = Si rien n’arrive, regardez dans vos courriers indésirables ou contactez l’administrateur du site.
recovery-limit = Nous envoyons au plus { $count } liens par heure pour un utilisateur. Une demande de plus n’envoie rien : utilisez alors l’e-mail le plus récent.
recovery-no-mail-server = Ce site ne peut pas envoyer d’e-mails pour le moment. Demandez un nouveau mot de passe à l’administrateur du site.
recovery-answer-first = Répondez d’abord à vos questions de sécurité.
invitation-title = Votre invitation
invitation-heading = Choisissez votre mot de passe
invitation-lead = Bienvenue. Vous vous connecterez en tant que { $user }.
invitation-submit = Enregistrer le mot de passe
invitation-spent = Une invitation ne sert qu’une fois, pendant 7 jours. Si vous avez choisi votre mot de passe, connectez-vous avec celui-ci. Sinon, demandez à son expéditeur de la renvoyer.

## A second factor

factor-title = Confirmez votre identité
factor-enter-code = Saisissez le code de votre application d’authentification.
factor-use-your-passkey = Utilisez votre clé d’accès.
factor-enter-recovery-code = Saisissez l’un de vos codes de secours.
factor-code = Code
factor-recovery-code = Code de secours
factor-without-phone = Sans votre téléphone, saisissez ici un code de secours.
factor-lost-codes = Si vous avez aussi perdu vos codes, adressez-vous à l’administrateur du site.
factor-trust = Faire confiance à ce navigateur pendant { $lasting }
factor-set-up-title = Configurez un second facteur
factor-set-up-lead = Ce site a besoin de plus qu’un mot de passe pour savoir que c’est bien vous.
passkey = Clé d’accès
passkey-heading = Une clé d’accès
passkey-lead = Votre appareil la confirme par votre visage, votre empreinte ou votre code PIN.
passkey-name = Nom de la clé d’accès
passkey-name-hint = Pour la reconnaître plus tard, par exemple « Portable du bureau ».
passkey-add = Ajouter une clé d’accès
passkey-use = Utiliser une clé d’accès
passkey-failed = La clé d’accès n’a pas fonctionné ou l’opération a été annulée. Réessayez ou rechargez la page.
passkey-needs = Les clés d’accès exigent un navigateur récent avec les scripts activés, à une adresse de { $domain }.
totp = Application d’authentification
totp-heading = Une application d’authentification
totp-title = Configurez une application d’authentification
totp-lead = Scannez ceci avec une application d’authentification sur votre téléphone. Saisissez ensuite le code qu’elle affiche.
totp-picture = Code QR pour votre application d’authentification
totp-other-ways = Ou { $link } sur cet appareil, ou saisissez cette clé :
totp-open-app = ouvrez l’application
totp-code = Code de l’application
totp-new-key = Cette clé est nouvelle et doit être confirmée dans les 10 minutes. Si un essai précédent a laissé une entrée dans votre application, ne l’utilisez pas.
notice-key-expired = Si vous avez scanné un code QR sans terminer, cette clé a expiré. Supprimez son entrée de votre application, puis scannez le nouveau code lors de la prochaine configuration.
codes-title = Vos codes de secours
codes-lead = Si vous perdez votre téléphone ou votre clé d’accès, chacun de ces codes les remplace une fois. Gardez-les en lieu sûr : ils ne seront plus affichés.
codes-copy = Copier
codes-copied = Copié
codes-print = Imprimer
codes-saved = Je les ai mis de côté
codes-gone = Vos codes de secours ne peuvent plus être affichés. Ceux que vous avez conservés restent valables. Si vous ne les avez pas conservés, créez-en d’autres sur la page de votre compte.

## The home page

home-title = Session ouverte
home-heading = Session de { $user }
home-account = Compte
home-email = Adresse électronique
home-ship-tos = Adresses de livraison
home-bill-tos = Adresses de facturation
home-search = Nom, lieu ou numéro d’une adresse
home-none = Aucune adresse ne correspond.
home-default = Par défaut
home-make-default = Utiliser par défaut
home-console = Console d’administration
home-sign-in-and-sessions = Connexion et sessions
address-unnamed = Adresse { $number }
address-number = N° { $number }
address-number-and-bill-to = N° { $number }, facturée à { $bill-to }
notice-password-changed = Votre mot de passe a été changé et vos autres sessions sont fermées.
notice-ship-to-changed = Votre adresse de livraison par défaut a été changée.
notice-ship-to-for-now = Cette adresse de livraison est utilisée tant que vous agissez pour ce compte dans cette session.
notice-ship-to-for-session = Cette adresse de livraison est utilisée jusqu’à la fin de cette session.
home-acting-default = Tant que vous agissez pour un autre compte, votre choix ne vaut que pour cette session.
ship-to-title = Choisir une adresse de livraison
ship-to-none = Il n’y a aucune adresse de livraison à choisir.

## The account page

account-title = Votre connexion
account-heading = Comment { $user } se connecte
account-password-changed = Changé le { $day }
account-password-of-company = Votre mot de passe d’entreprise, qui ne peut pas être changé ici
account-no-password = Aucun n’est défini
account-linked = La connexion de votre entreprise est associée
account-factor = Second facteur
account-on = Activé
account-off = Désactivé
account-not-fresh = Pour faire des modifications ici, { $link }.
account-confirm = confirmez votre identité
account-why-factor = Avec lui, un mot de passe volé ne suffit pas pour se connecter à votre place.
account-in-use = Utilisée
account-not-set-up = Non configurée
account-set-up = Configurer
account-replace = Remplacer
account-remove = Supprimer
account-passkey-added = Clé d’accès, ajoutée le { $added }
account-passkey-used = Clé d’accès, ajoutée le { $added }, dernière utilisation le { $used }
account-codes = Codes de secours
account-codes-running-out = Presque épuisés
account-codes-left =
    { $count ->
        [one] { $count } restant
       *[other] { $count } restants
    }
account-new-codes = Créer de nouveaux codes
account-sessions = Vos sessions ouvertes
account-browser = { $browser } sur { $system }
account-unknown-browser = Navigateur inconnu
account-since = Depuis le { $moment }
account-since-from = Depuis le { $moment }, à partir de { $address }
account-last-active = Dernière activité le { $moment }
account-this-browser = Ce navigateur
account-end-session = Fermer celle-ci
account-end-others = Fermer toutes les autres
confirm-new-codes = Les codes de secours que vous avez conservés ne fonctionneront plus.
confirm-remove-factor = « { $name } » ne permettra plus de vous connecter, et vos autres sessions prendront fin.
confirm-last-factor = C’est votre dernier second facteur : vos codes de secours ne fonctionneront plus non plus.
problem-codes-changed = Vos codes de secours ont changé depuis l’ouverture de cette page, aucun nouveau code n’a donc été créé. Les plus récents restent valables.
notice-factor-added = Votre second facteur est enregistré.
notice-factor-removed = La suppression est faite et vos autres sessions sont fermées.
notice-session-ended = Cette session est fermée.
notice-trust-ended = Aucun autre navigateur n’est plus de confiance : chacun redemandera votre second facteur.
notice-others-ended = Vos autres sessions sont fermées et plus aucun navigateur n’est considéré comme fiable.
notice-set-up-over = Cette configuration a pris trop de temps ou était déjà terminée.

## One's own details

details-title = Vos informations
details-edit = Modifier vos informations
details-name = Votre nom
details-language = Langue des pages et des e-mails
details-no-language = Aucune préférence
details-save = Enregistrer mes informations
details-managed = Le service informatique de votre entreprise gère votre nom et votre adresse électronique. Ils ne peuvent pas être modifiés ici.
notice-details-saved = Vos informations sont enregistrées.
email-change = Changer d’adresse électronique
email-new = Nouvelle adresse électronique
email-hint = Nous y enverrons un lien. Votre identifiant ne change pas.
email-pending = Cette adresse deviendra la vôtre quand vous utiliserez le lien que nous y avons envoyé.
email-cancel = Annuler le changement
email-lead = L’adresse électronique de { $user } deviendra { $email }.
email-confirm = Confirmer cette adresse
email-spent = Le lien fonctionne une fois, pendant 24 heures, et seulement pour l’utilisateur qui l’a demandé.
notice-email-sent = Un lien est en route vers la nouvelle adresse. Tant que vous ne l’utilisez pas, votre adresse ne change pas.
notice-email-cancelled = Le changement est annulé, et son lien ne fonctionne plus.
notice-email-changed = Votre adresse électronique est modifiée.
problem-email-is-fixed = Seul l’administrateur du site peut modifier votre adresse électronique.
problem-same-email = C’est déjà votre adresse électronique.
problem-email-taken = Cette adresse appartient à un autre utilisateur. Choisissez-en une autre, ou adressez-vous à l’administrateur du site.
problem-link-of-another = Ce lien est destiné à un autre utilisateur. Connectez-vous avec l’utilisateur qui l’a demandé.

## Choosing an account

choice-title = Choisir un compte
choice-lead = Votre session reste celle de { $user }, et vous utilisez les adresses de ce compte.
choice-own = Le vôtre, { $id }
choice-use-own = Utiliser le mien
choice-search = Nom, compte ou numéro de client
choice-current = Actuel
choice-number = { $id }, client n° { $number }
choice-choose = Choisir
choice-none = Aucun compte ne correspond.

## A company's people

company-title = Vos collègues
company-heading = Personnes chez { $company }
company-invite = Inviter un collègue
company-name = Nom
company-email = Adresse électronique
company-id-hint = Il servira à se connecter. L’adresse électronique convient.
company-send = Envoyer l’invitation
company-search = Nom, identifiant ou adresse
company-since = Sans connexion depuis le
company-locked = Accès bloqué
company-deactivated = Accès désactivé
company-deactivated-by-site = Désactivé par le site
company-deactivated-by-scim = Désactivé par le service informatique de votre entreprise
company-pending = Invitation en attente
company-expired = Invitation expirée
company-undelivered = Invitation non distribuée
company-without-factor = Seulement sans second facteur
company-has-factor = A un second facteur
company-by-sso = Utilise la connexion de votre entreprise
company-created = Ajout le { $day }
company-last-login = Dernière connexion le { $day }
company-no-login = Aucune connexion à ce jour
company-reactivate = Réactiver
company-unlock = Débloquer
company-deactivate = Désactiver
company-send-again = Renvoyer
company-withdraw = Retirer
company-none = Personne ne correspond.
company-restricted = Certaines adresses de livraison seulement
picker-heading = Adresses de livraison de { $user }
picker-all = Cette personne peut utiliser toutes les adresses de livraison. Pour la limiter, cochez celles qu’elle peut utiliser, puis enregistrez.
picker-some = Cette personne ne peut voir et utiliser que les adresses de livraison cochées ({ $count }).
picker-hint = Enregistrez avant de chercher ou de changer de page. Les adresses des autres pages restent inchangées.
picker-inactive = Inactive
picker-save = Enregistrer
picker-saved = Les adresses de livraison sont enregistrées.
picker-lift = Tout autoriser
confirm-lift = Cette personne pourra voir et utiliser toutes les adresses de livraison de votre entreprise.
confirm-withdraw = Le lien de l’invitation ne fonctionnera plus, et l’utilisateur { $user } sera supprimé.
confirm-same-email = Votre collègue { $user } a déjà cette adresse e-mail. Il s’agit peut-être de la même personne.
company-daily-limit = Votre entreprise a atteint sa limite quotidienne d’invitations.
notice-invited = L’invitation est en route. Elle est valable 7 jours.
notice-withdrawn = L’invitation est retirée.
notice-activated = Votre collègue peut de nouveau se connecter.
notice-deactivated = Les sessions de votre collègue sont fermées, et la connexion lui est refusée.

## Access requests

register-title = Demander un accès
register-lead = Si votre entreprise est notre cliente, vous pouvez demander ici votre propre accès.
register-email = Adresse électronique professionnelle
register-number = Numéro de client
register-number-hint = Il figure sur les factures que nous envoyons à votre entreprise.
register-message = Précisions pour la personne qui décide (facultatif)
register-submit = Envoyer la demande
register-sent = Un message est en route vers cette adresse. Personne ne verra votre demande tant que vous ne l’aurez pas confirmée.
register-limit = Nous envoyons au plus { $count } messages par heure à une même adresse.
register-no-mail-server = Ce site ne peut pas envoyer d’e-mails pour le moment. Demandez un accès à l’administrateur du site.
register-check = Voici ce qui a été saisi dans notre formulaire. Ne confirmez que si vous l’avez saisi vous-même.
register-confirm = Confirmer ma demande
register-confirmed = Merci. Votre demande est confirmée, et nous vous enverrons la décision par e-mail.
register-spent = Le lien fonctionne une fois, pendant 24 heures. Si vous avez confirmé votre demande, nous vous enverrons la décision. Sinon, refaites une demande.
request-list = Demandes d’accès
request-title = Demande d’accès
request-day = Demandé le { $day }
request-review = Examiner
request-lead = Seule l’adresse électronique est confirmée. N’importe qui peut saisir un nom : n’approuvez qu’une adresse que vous connaissez.
request-message = Précisions
request-known = Contact connu
request-unknown = Contact inconnu
request-ship-tos = Cochez celles que cette personne peut utiliser. Si aucune n’est cochée, elle pourra toutes les utiliser.
request-more = Il y en a { $count } en tout. Cherchez-en d’autres ; celles qui sont cochées le restent.
request-effect = L’approbation envoie une invitation, avec l’adresse électronique comme identifiant.
request-approve = Approuver
request-reject = Refuser
confirm-reject = La demande sera supprimée, et la personne en sera informée par e-mail.
notice-rejected = La demande est refusée.
problem-no-such-request = Cette demande d’accès n’est plus en attente. Elle a été traitée, ou a expiré.
problem-request-id-taken = Cette adresse ne peut pas servir d’identifiant. Demandez à l’administrateur du site de traiter cette demande.
problem-customer-number = Un numéro de client ne comporte que des chiffres, huit au plus.

## Beside a code: what was typed

a-user-id = Un identifiant
a-name = Un nom
a-message = Un message
an-email = Une adresse électronique
a-passkey-name = Le nom d’une clé d’accès
problem-too-long = { $what } peut compter au plus { $count } caractères.
problem-control-characters = { $what } ne peut pas contenir de saut de ligne ni d’autre caractère de contrôle.
problem-empty = { $what } ne peut pas être vide.
problem-invisible = Un identifiant ne peut pas contenir de caractère invisible, or celui-ci contient { $character }. Saisissez-le au lieu de le coller.
problem-email = Une adresse électronique est de la forme nom@example.com.
problem-date = Indiquez la date sous la forme année, mois, jour, par exemple 2026-01-31.
problem-language = La langue doit être l’une de celles-ci : { $tags }.
problem-password-short =
    Utilisez au moins { $count ->
        [one] { $count } caractère
       *[other] { $count } caractères
    }.
problem-password-long = Utilisez au plus { $count } caractères.
problem-password-weak = Ce mot de passe est trop courant ou facile à deviner. Quelques mots sans rapport entre eux conviennent bien.
problem-password-breached = Ce mot de passe figure dans une fuite de données. Choisissez-en un autre.
problem-password-used =
    { $count ->
        [one] Choisissez un mot de passe différent de l’actuel.
       *[other] Choisissez un mot de passe différent de vos { $count } derniers.
    }
problem-passwords-differ = Les deux nouveaux mots de passe ne sont pas identiques.
problem-too-few-answers =
    Répondez à { $count ->
        [one] { $count } question
       *[other] { $count } questions
    }.
problem-too-many-answers =
    Répondez au plus à { $count ->
        [one] { $count } question
       *[other] { $count } questions
    }.
problem-question-not-offered = Choisissez uniquement parmi les questions proposées.
problem-question-twice = Choisissez une question différente pour chaque réponse.
problem-blank-answer = Aucune réponse ne peut être vide.
problem-wrong-answers = Les réponses ne correspondent pas à celles que vous aviez données.
problem-last-wrong-answers = Les réponses ne correspondent pas, et ce lien ne fonctionne plus. Demandez-en un nouveau.

## Beside a code: signing in

problem-long-wait = Cette fois, l’attente est de { $wait }.
problem-no-password = Saisissez votre mot de passe, ou votre adresse professionnelle si votre entreprise a sa propre connexion.
problem-use-connection = Votre entreprise a sa propre connexion, et aucune autre ne fonctionne ici. Utilisez-la.
problem-use-directory = Connectez-vous avec votre identifiant et votre mot de passe d’entreprise.
problem-link-after-reset = Votre mot de passe pour ce site a été réinitialisé depuis que vous avez associé cette connexion. Saisissez une fois le nouveau.
problem-link-outside-domains = Connectez-vous avec votre adresse e-mail professionnelle. Celle-ci ne peut pas être associée à un utilisateur de ce site.
problem-linked-to-another = Cette connexion appartient ici à un autre utilisateur.
problem-directory-barred = Votre compte d’entreprise est désactivé ou ne peut pas être utilisé en ce moment.
problem-directory-locked = Votre compte d’entreprise est bloqué.
problem-passkey-after-reset = Votre mot de passe a été réinitialisé. Connectez-vous une fois avec celui-ci, puis utilisez la clé d’accès.
problem-newer-terms = Les conditions en sont maintenant à la version { $version }. Veuillez lire et accepter cette version.
saved-terms = Votre acceptation des conditions est enregistrée.
saved-answers = Vos réponses de sécurité sont enregistrées.
saved-password = Votre nouveau mot de passe est enregistré. Utilisez-le désormais.
saved-link = La connexion de votre entreprise est maintenant associée à votre identifiant.
saved-factor = Votre second facteur est configuré. Utilisez-le désormais.

## Beside a code: one's own password, factors and sessions

problem-another-site = Cette requête vient d’un autre site, qui ne figure pas dans server.allowed_origins.
problem-not-an-admin = Seul un Internal_Admin ou un utilisateur ayant un rôle d’administration peut administrer.
problem-page-of-another = Cette page a été ouverte pour quelqu’un d’autre, et votre session est maintenant celle de { $user }. Rien n’a été modifié.
problem-password-of-company = Vous vous connectez avec votre mot de passe d’entreprise. Changez-le comme d’habitude ; ce n’est pas possible ici.
problem-password-of-directory = Ce mot de passe est conservé dans l’annuaire de l’entreprise et ne peut être changé que là.
problem-password-changed-elsewhere = Le mot de passe a été changé ailleurs au même moment.
problem-not-fresh = Il faut pour cela une connexion de moins de 15 minutes, avec votre second facteur si vous en avez un. Reconnectez-vous.
problem-not-fresh-use-password = Il faut pour cela une connexion récente, et le service de connexion de votre entreprise n’en a confirmé aucune. Connectez-vous plutôt avec votre mot de passe pour ce site.
problem-not-fresh-ask-admin = Il faut pour cela une connexion récente, et le service de connexion de votre entreprise n’en a confirmé aucune. Demandez de l’aide à l’administrateur du site.
problem-factors-off = Ce site n’utilise pas de second facteur.
problem-totp-off = Ce site n’utilise pas d’application d’authentification.
problem-passkeys-off = Ce site n’utilise pas de clé d’accès.
problem-set-up-too-late = La configuration a pris trop de temps. Recommencez.
problem-totp-just-set-up = Cette application vient d’être configurée.
problem-passkey-unfit = Cette clé d’accès ne répond pas aux exigences de ce site. Réessayez ou utilisez-en une autre.
problem-too-many-passkeys = Vous avez atteint le maximum de clés d’accès. Supprimez-en d’abord une.
problem-passkey-known = Cette clé d’accès a déjà été ajoutée.
problem-no-totp = Vous n’avez pas d’application d’authentification.
problem-no-such-passkey = Vous n’avez pas cette clé d’accès.
problem-factor-required = Il vous faut un second facteur. Ajoutez-en d’abord un autre.
problem-codes-need-factor = Les codes de secours accompagnent un second facteur. Configurez-en d’abord un.
problem-no-such-session = Cette session n’existe pas. Elle est peut-être déjà fermée.

## Beside a code: accounts and colleagues

problem-not-a-choice = Vous ne pouvez pas agir pour ce compte.
problem-of-chosen-account = Cela concerne le compte que vous avez choisi. Votre session reste inchangée.
problem-other-account-now = Vous agissez maintenant pour un autre compte. Rien n’a été modifié.
problem-ship-to = { $number } n’est pas l’une de vos adresses de livraison actives rattachées à une adresse de facturation active.
problem-no-ship-to-allowed = Autorisez au moins une adresse de livraison.
problem-too-many-ship-tos = Une personne peut être limitée à { $most } adresses de livraison au plus.
problem-not-own-ship-tos = Ces numéros ne sont pas des adresses de livraison du compte de cette personne : { $numbers }.
problem-cannot-restrict = Vous ne pouvez pas modifier les adresses de livraison de cette personne.
problem-beyond-ship-tos = Vous ne pouvez autoriser que les adresses de livraison que vous pouvez utiliser et que le site permet à cette personne.
problem-not-a-company-admin = Seul l’administrateur d’une entreprise peut gérer ses utilisateurs.
problem-no-such-user = Aucun utilisateur n’a cet identifiant.
problem-user-replaced = Cet utilisateur a été renommé ou supprimé après l’ouverture de la page. Rien n’a été modifié.
problem-out-of-reach = Seul l’administrateur du site peut modifier cet utilisateur.
problem-type = Vous ne pouvez pas attribuer ce type.
problem-deactivated-by-site = L’administrateur du site a désactivé cet utilisateur, et lui seul peut revenir là-dessus.
problem-deactivated-by-scim = Le service informatique de votre entreprise a désactivé cet utilisateur. Demandez-lui de le réactiver.
problem-id-taken = Cet identifiant ne peut pas être utilisé. Choisissez-en un autre.
problem-wordy-id = Un identifiant est l’adresse électronique, ou compte au plus 64 caractères, sans espace, barre oblique ni deux-points.
problem-invitation-needs-email = Une invitation nécessite une adresse électronique.
problem-no-invitation = Cet utilisateur n’a aucune invitation en attente.
problem-user-deactivated = L’utilisateur est désactivé. Réactivez-le d’abord.
problem-no-email = L’utilisateur n’a pas d’adresse électronique.

## Mail. A link follows the last line, and a button stands for it in the HTML part.

mail-subject = { $site } : { $subject }
mail-unexpected = Si vous ne vous y attendiez pas, contactez tout de suite l’administrateur du site.
mail-about-sign-in = Ce message concerne la connexion de l’utilisateur { $user }.
mail-own-connection =
    Votre entreprise utilise sa propre connexion, à l’adresse { $url }
    Ici, un mot de passe sert seulement à l’associer à votre identifiant, si on vous le demande.
mail-recovery-subject = réinitialisez votre mot de passe
mail-recovery =
    Quelqu’un a demandé à réinitialiser le mot de passe de l’utilisateur { $user }.
    Si ce n’était pas vous, ignorez ce message : rien n’a changé.
mail-recovery-link =
    Pour choisir un nouveau mot de passe, ouvrez ce lien d’ici { $lasting }.
    Il ne sert qu’une fois.
mail-directory-subject = votre mot de passe ne peut pas être réinitialisé ici
mail-directory = C’est votre mot de passe d’entreprise : ce site ne peut donc pas le réinitialiser. Adressez-vous à votre service d’assistance.
mail-invitation-subject = vous avez une invitation
mail-invitation = Nous vous invitons sur { $site }.
mail-invitation-for-company = Nous vous invitons sur { $site }, pour { $company }.
mail-invitation-id =
    Votre identifiant est { $user }

    Si vous ne vous y attendiez pas, ignorez ce message.
mail-invitation-link =
    Pour choisir votre mot de passe, ouvrez ce lien avant le { $moment }.
    Il ne sert qu’une fois.
mail-password-changed-subject = votre mot de passe a été changé
mail-password-changed = Le mot de passe de l’utilisateur { $user } a été changé le { $moment }.
mail-register-subject = votre demande d’accès
mail-register =
    Quelqu’un a demandé un accès à notre site avec cette adresse électronique.
    Si ce n’est pas vous, ignorez ce message : la demande sera supprimée.

    Pour voir et confirmer la demande, ouvrez ce lien dans un délai de { $lasting }.
mail-already-a-user =
    Quelqu’un a demandé un accès à notre site avec cette adresse électronique, mais vous avez déjà un utilisateur ici.
    Si ce n’est pas vous, ignorez ce message : rien n’a changé.

    Si vous avez reçu une invitation, utilisez son lien. Si vous ne pouvez pas vous connecter, adressez-vous à l’administrateur du site.
    Vous pouvez vous connecter ou réinitialiser votre mot de passe ici :
mail-request-rejected =
    Votre demande d’accès n’a pas été approuvée.
    Si vous pensez qu’il s’agit d’une erreur, vérifiez votre numéro de client, et adressez-vous à votre entreprise ou à l’administrateur du site.
mail-request-subject = quelqu’un demande un accès
mail-request =
    { $email } demande un accès en tant qu’utilisateur de votre entreprise.

    Pour approuver ou refuser la demande :
mail-new-email-subject = confirmez votre nouvelle adresse électronique
mail-new-email =
    Quelqu’un a demandé à utiliser cette adresse électronique sur notre site.
    Si ce n’est pas vous, ignorez ce message : rien n’a changé.

    Pour confirmer l’adresse, ouvrez ce lien dans un délai de { $lasting }, puis connectez-vous.
mail-email-changed-subject = votre adresse électronique a été modifiée
mail-email-changed = L’adresse électronique de { $user } a été remplacée par { $email } le { $moment }.
mail-email-removed = L’adresse électronique de { $user } a été supprimée le { $moment }.
mail-last-attempt-subject = il reste une tentative de connexion
mail-last-attempt =
    Un mot de passe erroné a été saisi plusieurs fois de suite pour { $user }.
    Une erreur de plus désactivera votre profil.

    Si vous avez oublié votre mot de passe :
mail-disabled-subject = votre profil est désactivé
mail-disabled =
    Votre profil { $user } a été désactivé après trop de mots de passe erronés.
    { $remedy }
mail-colleague-subject = l’accès d’un collègue est bloqué
mail-colleague =
    L’accès de votre collègue { $user } a été bloqué le { $moment }, après trop de mots de passe erronés.

    S’il s’agissait de ses propres tentatives, vous pouvez le débloquer :
mail-factor-subject = une modification de votre second facteur
mail-totp-added = Quelqu’un a ajouté une application d’authentification depuis { $address } le { $moment }.
mail-totp-removed = Quelqu’un a supprimé l’application d’authentification depuis { $address } le { $moment }.
mail-passkey-added = Quelqu’un a ajouté la clé d’accès « { $name } » depuis { $address } le { $moment }.
mail-passkey-removed = Quelqu’un a supprimé la clé d’accès « { $name } » depuis { $address } le { $moment }.
mail-code-used =
    Quelqu’un a utilisé un code de secours depuis { $address } le { $moment }. Il reste { $count ->
        [one] { $count } code
       *[other] { $count } codes
    }.
mail-codes-renewed = Quelqu’un a créé de nouveaux codes de secours depuis { $address } le { $moment }.
mail-factors-reset = L’administrateur du site a supprimé tous les seconds facteurs et codes de secours le { $moment }.
mail-factor-link = Vos seconds facteurs et vos sessions ouvertes :
mail-wrong-codes-subject = quelqu’un connaît peut-être votre mot de passe
mail-wrong-codes =
    Quelqu’un a donné le bon mot de passe de l’utilisateur { $user }, puis { $count } codes erronés de suite.
    Le dernier venait de { $address }. Chaque nouvel essai doit désormais attendre.

    Si ce n’était pas vous, votre mot de passe est connu. Choisissez-en un nouveau maintenant :
mail-linked-subject = la connexion de votre entreprise a été associée
mail-linked =
    Quelqu’un a utilisé votre mot de passe depuis { $address } le { $moment } pour y associer une connexion de { $name }.
    Celle-ci permet maintenant d’entrer sans votre mot de passe.
