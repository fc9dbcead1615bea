### Spanish. Model-translated, and not reviewed by a native speaker.

## The language, dates and durations

language-name = Español
month =
    { $number ->
        [1] enero
        [2] febrero
        [3] marzo
        [4] abril
        [5] mayo
        [6] junio
        [7] julio
        [8] agosto
        [9] septiembre
        [10] octubre
        [11] noviembre
       *[12] diciembre
    }
day = { $day } de { $month } de { $year }
moment = { $day } a las { $time } UTC
minutes =
    { $count ->
        [one] { $count } minuto
       *[other] { $count } minutos
    }
hours =
    { $count ->
        [one] { $count } hora
       *[other] { $count } horas
    }
days =
    { $count ->
        [one] { $count } día
       *[other] { $count } días
    }

## Message codes

code-003 = Acceso no autorizado.
code-004 = El usuario o la contraseña no son válidos.
code-006 = La cuenta está desactivada.
code-007 = Su perfil está deshabilitado. Póngase en contacto con el administrador del sistema.
code-008 = No se ha encontrado ninguna dirección de envío.
code-009 = No se ha encontrado ninguna dirección de facturación.
code-010 = Un intento fallido más deshabilitará su perfil.
code-101 = Demasiados intentos. Espere un minuto y vuelva a intentarlo.
code-102 = El inicio de sesión no está disponible en este momento. Vuelva a intentarlo en breve.
code-103 = Este inicio de sesión o enlace ya no es válido. Empiece de nuevo.
code-104 = No se ha podido aceptar.
code-105 = No se ha podido interpretar la solicitud.
code-106 = No tiene permiso para hacer eso.
code-107 = Aquí no hay nada.
code-108 = No es posible hacerlo en la situación actual.
code-109 = No se ha aceptado ese código o esa llave de acceso.
code-110 = El inicio de sesión de su empresa no le ha dado acceso aquí.
code-111 = Su contraseña de empresa ha caducado. Cámbiela como de costumbre y luego inicie sesión aquí.

## The terms and questions of a site that has none of its own

default-terms = Al continuar, usted se compromete a usar este sitio solo para los negocios de su empresa con nosotros y a no revelar su contraseña.
default-question-first_employer = ¿Dónde tuvo su primer trabajo remunerado?
default-question-childhood_street = ¿En qué calle vivía cuando tenía diez años?
default-question-first_pet = ¿Cómo se llamaba su primera mascota?
default-question-first_concert = ¿Quién tocó en el primer concierto al que asistió?
default-question-teacher = ¿Cuál era el apellido del docente que mejor recuerda?
default-question-first_trip = ¿Adónde fue en su primer viaje sin sus padres?
default-question-childhood_book = ¿Cuál era su libro favorito en la infancia?
default-question-first_dish = ¿Cuál fue el primer plato que aprendió a cocinar?

## On several pages

languages = Idioma
title-error = Error:
code-number = Código { $code }
show = Mostrar
hide = Ocultar
internal-account = Cuenta interna
customer-number = Cliente n.º { $number }
acting-for = En nombre de
acting-banner = { $user } actúa en nombre de { $account } ({ $id }).
acting-change = Cambiar
sign-in = Iniciar sesión
sign-out = Cerrar sesión
go-to-sign-in = Ir al inicio de sesión
back-to-sign-in = Volver al inicio de sesión
back-to-site = Volver al sitio
cancel = Cancelar
continue = Continuar
save = Guardar
save-and-continue = Guardar y continuar
search = Buscar
next-page = Página siguiente
previous-page = Página anterior
page-place = { $first } a { $last } de { $total }
page-place-in-many = { $first } a { $last } de más de { $total }
page-past-the-end = La lista termina en { $total }
for-user = Para { $user }.
signed-in-as = Ha iniciado sesión como { $user }.
user-id = Usuario
user-id-or-email = Usuario o correo electrónico
password = Contraseña
type = Tipo

## Pages that refuse

title-not-found = No encontrado
title-no-access = Sin acceso
title-failed = No ha funcionado
title-signed-out = Su sesión está cerrada
form-not-saved = Lo que ha enviado no se ha guardado. Puede que el botón Atrás de su navegador aún muestre lo que escribió.
unavailable = Ahora mismo no se puede hacer. Vuelva a intentarlo en breve.
problem-unreadable = El valor de «{ $field }» falta o no se puede leer. Si ha seguido un enlace, puede que esté incompleto.
confirm-question = ¿Está seguro? Todavía no se ha cambiado nada.
confirm-yes = Sí, continuar
notice-no-mail-server = Este sitio no puede enviar correo en este momento, así que el mensaje no ha salido. Avise al administrador del sitio.

## Signing in and out

login-title = Inicio de sesión
login-as-another = O inicie sesión como otra persona
login-company = Usar el acceso de mi empresa
login-company-hint = Para el acceso de su empresa, escriba su dirección de correo del trabajo.
still-signed-in = Este navegador sigue con la sesión de { $user }. Seguirá así hasta que otra persona inicie sesión aquí o { $user } la cierre.
notice-saved-but-use-connection = Su contraseña se ha guardado, pero su empresa tiene su propio acceso. Úselo, e indique esta contraseña solo si se le pide vincular su usuario.
login-connection = Iniciar sesión con { $name }
login-passkey = Iniciar sesión con una llave de acceso
login-forgot = ¿Ha olvidado su contraseña?
notice-step-over = Ese paso ha tardado demasiado o ya se había completado.
notice-login-over = Ese paso ha tardado demasiado o ya se había completado. Vuelva a iniciar sesión.
notice-signed-out = Ha cerrado la sesión.
notice-recovered = Su contraseña se ha cambiado. Inicie sesión con la nueva.
notice-recovered-but-locked = Su contraseña se ha cambiado. { $lock }
notice-invitation-accepted = Su contraseña se ha guardado. Inicie sesión con ella y con el usuario de su invitación.
notice-confirm = Confirme que es usted. Después podrá hacer cambios durante 15 minutos.
notice-not-saved = No se ha hecho el cambio. Vuelva a iniciar sesión y repítalo.
lock-stays = Su perfil está deshabilitado tras demasiadas contraseñas incorrectas, y una contraseña nueva no lo cambia. { $remedy }
lock-lapses = El bloqueo se levanta automáticamente en un plazo de { $wait }.
lock-needs-admin = Póngase en contacto con el administrador del sitio.
logout-in-progress = Esto pone fin a cualquier inicio de sesión empezado en este navegador.
login-for-client = Inicie sesión para continuar a { $client }.
oidc-confirm-title = ¿Continuar a { $client }?
oidc-confirm = Continúe solo si usted acaba de abrir { $client }.
oidc-logout = ¿Desea cerrar la sesión? También se cerrará en las aplicaciones que usan este inicio de sesión.
problem-oidc-client = Este sitio no conoce la aplicación que le ha enviado aquí (client_id). Informe a su administrador.
problem-oidc-uri = { $client } ha pedido una dirección de retorno que no tiene registrada ({ $parameter }). Informe a su administrador.
login-embedded = No puede iniciar sesión dentro de este marco. Para empezar de nuevo, abra la tienda desde su sistema de compras.
problem-link-over = El enlace sirve una sola vez, durante dos minutos. Vuelva a abrir la tienda desde su sistema de compras.
problem-link-needs-factor = Primero debe configurar un segundo factor. Para ello, inicie sesión una vez directamente en este sitio.
problem-link-session = Ha llegado aquí desde un sistema de compras. Para hacer esto, inicie sesión directamente en este sitio.

## Single sign-on

sso-try-again = Volver a intentarlo
sso-link-title = Vincule su usuario
sso-link-lead = { $name } ha confirmado su identidad, pero aún no sabemos qué usuario es aquí. Si tiene un usuario y una contraseña de este sitio, indíquelos una vez. Si no, consulte al administrador del sitio.
sso-link-invited = Si tiene una invitación, elija primero su contraseña con el enlace que contiene.
sso-link-hint = La de este sitio, no la de su empresa.
sso-link-submit = Vincular e iniciar sesión
sso-other-title = ¿Es usted?
sso-other-lead = { $name } ha identificado a { $actual }, y no a { $expected }. Puede que otra persona siga con la sesión abierta allí en este navegador.
sso-other-again = Iniciar sesión como { $user }
sso-other-continue = Continuar como { $user }

## Terms and security questions

terms-title = Condiciones de uso
terms-lead = Lea y acepte la versión { $version } para continuar como { $user }.
terms-region = Las condiciones
terms-accept = Aceptar
terms-decline = Rechazar y volver
questions-title = Preguntas de seguridad
questions-lead = Se las haremos si algún día pierde su contraseña. No importan las mayúsculas ni los espacios.
questions-set-elsewhere = Entretanto, las respuestas de { $user } se han definido en otro lugar. Esas se mantienen, y las que haya escrito aquí no se guardan.
questions-question = Pregunta { $number }
questions-answer = Respuesta { $number }

## Passwords, recovery and invitations

password-new-title = Elija una contraseña nueva
password-expired = Su contraseña ha caducado.
password-flagged = Necesita una contraseña nueva antes de continuar.
password-new = Contraseña nueva
password-again = Repita la contraseña nueva
password-hint =
    Al menos { $count ->
        [one] { $count } carácter
       *[other] { $count } caracteres
    }. Unas cuantas palabras sin relación funcionan bien.
password-change-title = Cambie su contraseña
password-current = Contraseña actual
password-current-wrong = Su contraseña actual no es correcta.
password-change = Cambiar la contraseña
recovery-title = Restablezca su contraseña
recovery-lead = Le enviaremos un enlace para elegir una nueva. El mensaje también indica su usuario.
recovery-submit = Enviar el enlace
recovery-sent-title = Revise su correo
recovery-sent = Si conocemos ese usuario o esa dirección, hay un enlace en camino. Es válido durante 30 minutos.
recovery-nothing-arrives = Si no llega nada, mire en el correo no deseado o póngase en contacto con el administrador del sitio.
recovery-limit = Enviamos como máximo { $count } enlaces por hora a un usuario. Una solicitud más no envía nada, así que use el correo más reciente que tenga.
recovery-no-mail-server = Este sitio no puede enviar correo en este momento. Pida una contraseña nueva al administrador del sitio.
recovery-answer-first = Primero, responda a sus preguntas de seguridad.
invitation-title = Su invitación
invitation-heading = Elija su contraseña
invitation-lead = Le damos la bienvenida. Iniciará sesión como { $user }.
invitation-submit = Guardar la contraseña
invitation-spent = Una invitación sirve una sola vez, durante 7 días. Si ya eligió su contraseña, inicie sesión con ella. Si no, pida a quien le invitó que la envíe de nuevo.

## A second factor

factor-title = Confirme que es usted
factor-enter-code = Introduzca el código de su aplicación de autenticación.
factor-use-your-passkey = Use su llave de acceso.
factor-enter-recovery-code = Introduzca uno de sus códigos de recuperación.
factor-code = Código
factor-recovery-code = Código de recuperación
factor-without-phone = Si no tiene su teléfono, introduzca aquí un código de recuperación.
factor-lost-codes = Si también ha perdido sus códigos, consulte al administrador del sitio.
factor-trust = Confiar en este navegador durante { $lasting }
factor-set-up-title = Configure un segundo factor
factor-set-up-lead = Este sitio necesita algo más que una contraseña para saber que es usted.
passkey = Llave de acceso
passkey-heading = Una llave de acceso
passkey-lead = Su dispositivo la confirma con su cara, su huella o su PIN.
passkey-name = Nombre de la llave de acceso
passkey-name-hint = Para reconocerla más tarde, por ejemplo «Portátil del trabajo».
passkey-add = Añadir una llave de acceso
passkey-use = Usar una llave de acceso
passkey-failed = La llave de acceso no ha funcionado o se ha cancelado la operación. Vuelva a intentarlo o recargue la página.
passkey-needs = Las llaves de acceso requieren un navegador reciente con los scripts activados, en una dirección de { $domain }.
totp = Aplicación de autenticación
totp-heading = Una aplicación de autenticación
totp-title = Configure una aplicación de autenticación
totp-lead = Escanee esto con una aplicación de autenticación en su teléfono. Luego introduzca el código que muestre.
totp-picture = Código QR para su aplicación de autenticación
totp-other-ways = O { $link } en este dispositivo, o escriba esta clave:
totp-open-app = abra la aplicación
totp-code = Código de la aplicación
totp-new-key = Esta clave es nueva y debe confirmarse en 10 minutos. Si un intento anterior dejó una entrada en su aplicación, no la use.
notice-key-expired = Si escaneó un código QR y no terminó, esa clave ha caducado. Borre su entrada de la aplicación y escanee el nuevo código al configurarla de nuevo.
codes-title = Sus códigos de recuperación
codes-lead = Si pierde su teléfono o su llave de acceso, cada uno de estos códigos los sustituye una vez. Guárdelos en un lugar seguro: no se volverán a mostrar.
codes-copy = Copiar
codes-copied = Copiado
codes-print = Imprimir
codes-saved = Ya los he guardado
codes-gone = Sus códigos de recuperación ya no se pueden mostrar. Los que guardó siguen siendo válidos. Si no los guardó, cree otros en la página de su cuenta.

## The home page

home-title = Sesión iniciada
home-heading = Sesión iniciada como { $user }
home-account = Cuenta
home-email = Correo electrónico
home-ship-tos = Direcciones de envío
home-bill-tos = Direcciones de facturación
home-search = Nombre, lugar o número de una dirección
home-none = Ninguna dirección coincide.
home-default = Predeterminada
home-make-default = Usar por defecto
home-console = Consola de administración
home-sign-in-and-sessions = Acceso y sesiones
address-unnamed = Dirección { $number }
address-number = N.º { $number }
address-number-and-bill-to = N.º { $number }, se factura a { $bill-to }
notice-password-changed = Su contraseña se ha cambiado y sus otras sesiones han finalizado.
notice-ship-to-changed = Su dirección de envío predeterminada se ha cambiado.
notice-ship-to-for-now = Esa dirección de envío se usará mientras actúe por esta cuenta en esta sesión.
notice-ship-to-for-session = Esa dirección de envío se usará durante el resto de esta sesión.
home-acting-default = Mientras actúe por otra cuenta, su elección solo dura esta sesión.
ship-to-title = Elija una dirección de envío
ship-to-none = No hay ninguna dirección de envío para elegir.

## The account page

account-title = Su acceso
account-heading = Cómo inicia sesión { $user }
account-password-changed = Cambiada el { $day }
account-password-of-company = Su contraseña de empresa, que no se puede cambiar aquí
account-no-password = No hay ninguna
account-linked = El acceso de su empresa está vinculado
account-factor = Segundo factor
account-on = Activado
account-off = Desactivado
account-not-fresh = Para hacer cambios aquí, { $link }.
account-confirm = confirme que es usted
account-why-factor = Con él, una contraseña robada no basta para entrar en su nombre.
account-in-use = En uso
account-not-set-up = Sin configurar
account-set-up = Configurar
account-replace = Sustituir
account-remove = Quitar
account-passkey-added = Llave de acceso, añadida el { $added }
account-passkey-used = Llave de acceso, añadida el { $added }, usada por última vez el { $used }
account-codes = Códigos de recuperación
account-codes-running-out = Quedan pocos
account-codes-left =
    { $count ->
        [one] Queda { $count }
       *[other] Quedan { $count }
    }
account-new-codes = Crear códigos nuevos
account-sessions = Dónde tiene sesiones abiertas
account-browser = { $browser } en { $system }
account-unknown-browser = Navegador desconocido
account-since = Desde el { $moment }
account-since-from = Desde el { $moment }, desde { $address }
account-last-active = Última actividad: { $moment }
account-this-browser = Este navegador
account-end-session = Cerrar esta
account-end-others = Cerrar todas las demás
confirm-new-codes = Los códigos de recuperación que ha guardado dejarán de funcionar.
confirm-remove-factor = «{ $name }» ya no le servirá para iniciar sesión, y se cerrarán sus otras sesiones.
confirm-last-factor = Es su último segundo factor, así que sus códigos de recuperación también dejarán de funcionar.
problem-codes-changed = Sus códigos de recuperación han cambiado desde que se abrió esa página, así que no se han creado otros. Los más recientes siguen siendo válidos.
notice-factor-added = Su segundo factor se ha guardado.
notice-factor-removed = Se ha quitado, y sus otras sesiones han finalizado.
notice-session-ended = Esa sesión ha finalizado.
notice-trust-ended = Ya no se confía en ningún otro navegador, así que todos volverán a pedir su segundo factor.
notice-others-ended = Sus otras sesiones han finalizado y ya no hay ningún navegador de confianza.
notice-set-up-over = Esa configuración ha tardado demasiado o ya se había completado.

## One's own details

details-title = Sus datos
details-edit = Editar sus datos
details-name = Su nombre
details-language = Idioma de las páginas y del correo
details-no-language = Sin preferencia
details-save = Guardar mis datos
details-managed = El departamento de informática de su empresa gestiona su nombre y su correo, así que no se pueden cambiar aquí.
notice-details-saved = Sus datos se han guardado.
email-change = Cambiar su correo electrónico
email-new = Nuevo correo electrónico
email-hint = Le enviaremos un enlace a esa dirección. Su usuario no cambia.
email-pending = Esta será su dirección cuando use el enlace que le hemos enviado.
email-cancel = Cancelar el cambio
email-lead = El correo electrónico de { $user } pasará a ser { $email }.
email-confirm = Confirmar esta dirección
email-spent = El enlace sirve una vez, durante 24 horas, y solo para el usuario que lo pidió.
notice-email-sent = Hay un enlace en camino a la nueva dirección. Hasta que lo use, su dirección no cambia.
notice-email-cancelled = El cambio se ha cancelado y su enlace ya no sirve.
notice-email-changed = Su correo electrónico se ha cambiado.
problem-email-is-fixed = Solo el administrador del sitio puede cambiar su correo electrónico.
problem-same-email = Ese ya es su correo electrónico.
problem-email-taken = Ese correo pertenece a otro usuario. Elija otro o consulte al administrador del sitio.
problem-link-of-another = Ese enlace es para otro usuario. Inicie sesión con el usuario que lo pidió.

## Choosing an account

choice-title = Elegir una cuenta
choice-lead = Su sesión sigue siendo la de { $user }, y usa las direcciones de esa cuenta.
choice-own = La suya, { $id }
choice-use-own = Usar la mía
choice-search = Nombre, cuenta o número de cliente
choice-current = Actual
choice-number = { $id }, cliente n.º { $number }
choice-choose = Elegir
choice-none = Ninguna cuenta coincide.

## A company's people

company-title = Sus compañeros
company-heading = Personas de { $company }
company-invite = Invitar a un compañero
company-name = Nombre
company-email = Correo electrónico
company-id-hint = Con él iniciará sesión. Puede ser su correo electrónico.
company-send = Enviar la invitación
company-search = Nombre, usuario o correo
company-since = Sin iniciar sesión desde
company-locked = Acceso bloqueado
company-deactivated = Acceso desactivado
company-deactivated-by-site = Desactivado por el sitio
company-deactivated-by-scim = Desactivado por el equipo de TI de su empresa
company-pending = Invitación pendiente
company-expired = Invitación caducada
company-undelivered = Invitación no entregada
company-without-factor = Solo sin segundo factor
company-has-factor = Tiene un segundo factor
company-by-sso = Usa el acceso de su empresa
company-created = Fecha de alta: { $day }
company-last-login = Último acceso: { $day }
company-no-login = Nunca ha iniciado sesión
company-reactivate = Reactivar
company-unlock = Desbloquear
company-deactivate = Desactivar
company-send-again = Reenviar
company-withdraw = Retirar
company-none = Nadie coincide.
company-restricted = Solo algunas direcciones de envío
picker-heading = Direcciones de envío de { $user }
picker-all = Esta persona puede usar todas las direcciones de envío. Para limitarla, marque las que puede usar y guarde.
picker-some = Esta persona solo puede ver y usar las direcciones de envío marcadas ({ $count }).
picker-hint = Guarde antes de buscar o cambiar de página. Las direcciones de otras páginas no cambian.
picker-inactive = No activa
picker-save = Guardar
picker-saved = Las direcciones de envío se han guardado.
picker-lift = Permitir todas
confirm-lift = Esta persona podrá ver y usar todas las direcciones de envío de su empresa.
confirm-withdraw = El enlace de la invitación dejará de funcionar, y se eliminará el usuario { $user }.
confirm-same-email = Su colega { $user } ya tiene esa dirección de correo. Puede que sea la misma persona.
company-daily-limit = Su empresa ha alcanzado su límite diario de invitaciones.
notice-invited = La invitación está en camino. Es válida durante 7 días.
notice-withdrawn = La invitación se ha retirado.
notice-activated = Esa persona ya puede volver a iniciar sesión.
notice-deactivated = Se han cerrado las sesiones de esa persona, que ya no puede entrar.

## Access requests

register-title = Solicitar acceso
register-lead = Si su empresa es cliente nuestra, aquí puede solicitar su propio acceso.
register-email = Correo electrónico de trabajo
register-number = Número de cliente
register-number-hint = Figura en las facturas que su empresa recibe de nosotros.
register-message = Mensaje para quien revise la solicitud (opcional)
register-submit = Enviar la solicitud
register-sent = Hay un mensaje en camino a esa dirección. Nadie verá su solicitud hasta que la confirme desde él.
register-limit = Enviamos como máximo { $count } mensajes por hora a una misma dirección.
register-no-mail-server = Este sitio no puede enviar correo en este momento. Pida acceso al administrador del sitio.
register-check = Esto es lo que se escribió en nuestro formulario. Confírmelo solo si lo escribió usted.
register-confirm = Confirmar mi solicitud
register-confirmed = Gracias. Su solicitud está confirmada y le enviaremos la decisión por correo.
register-spent = El enlace sirve una vez, durante 24 horas. Si ya confirmó su solicitud, le enviaremos la decisión por correo. De lo contrario, vuelva a solicitarlo.
request-list = Solicitudes de acceso
request-title = Solicitud de acceso
request-day = Solicitado el { $day }
request-review = Revisar
request-lead = Solo el correo electrónico está confirmado. Cualquiera puede escribir un nombre, así que apruebe solo una dirección que conozca.
request-message = Mensaje
request-known = Contacto conocido
request-unknown = Contacto desconocido
request-ship-tos = Marque las que puede usar esta persona. Si no marca ninguna, podrá usarlas todas.
request-more = Hay { $count } en total. Busque otras; las marcadas siguen marcadas.
request-effect = Al aprobar se envía una invitación, con el correo electrónico como usuario.
request-approve = Aprobar
request-reject = Rechazar
confirm-reject = La solicitud se eliminará y se avisará a la persona por correo.
notice-rejected = La solicitud se ha rechazado.
problem-no-such-request = Esa solicitud de acceso ya no está pendiente. Se ha resuelto o ha caducado.
problem-request-id-taken = Ese correo no se puede usar como usuario. Pida al administrador del sitio que resuelva esta solicitud.
problem-customer-number = Un número de cliente tiene solo dígitos, ocho como máximo.

## Beside a code: what was typed

a-user-id = Un usuario
a-name = Un nombre
a-message = Un mensaje
an-email = Una dirección de correo
a-passkey-name = El nombre de una llave de acceso
problem-too-long = { $what } puede tener como máximo { $count } caracteres.
problem-control-characters = { $what } no puede contener saltos de línea ni otros caracteres de control.
problem-empty = { $what } no puede quedar en blanco.
problem-invisible = Un usuario no puede contener caracteres invisibles, y este tiene { $character }. Escríbalo en lugar de pegarlo.
problem-email = Una dirección de correo tiene la forma nombre@example.com.
problem-date = Indique la fecha como año, mes y día, por ejemplo 2026-01-31.
problem-language = El idioma debe ser uno de estos: { $tags }.
problem-password-short =
    Use al menos { $count ->
        [one] { $count } carácter
       *[other] { $count } caracteres
    }.
problem-password-long = Use como máximo { $count } caracteres.
problem-password-weak = Esa contraseña es demasiado común o fácil de adivinar. Unas cuantas palabras sin relación funcionan bien.
problem-password-breached = Esa contraseña se conoce por una filtración de datos. Elija otra.
problem-password-used =
    { $count ->
        [one] Elija una contraseña distinta de la actual.
       *[other] Elija una contraseña que no sea una de sus { $count } últimas.
    }
problem-passwords-differ = Las dos contraseñas nuevas no coinciden.
problem-too-few-answers =
    Responda a { $count ->
        [one] { $count } pregunta
       *[other] { $count } preguntas
    }.
problem-too-many-answers =
    Responda como máximo a { $count ->
        [one] { $count } pregunta
       *[other] { $count } preguntas
    }.
problem-question-not-offered = Elija solo entre las preguntas ofrecidas.
problem-question-twice = Elija una pregunta distinta para cada respuesta.
problem-blank-answer = Ninguna respuesta puede quedar en blanco.
problem-wrong-answers = Las respuestas no coinciden con las que dio antes.
problem-last-wrong-answers = Las respuestas no coinciden y este enlace ya no funciona. Solicite uno nuevo.

## Beside a code: signing in

problem-long-wait = Esta vez la espera es de { $wait }.
problem-no-password = Introduzca su contraseña, o su correo del trabajo si su empresa tiene su propio acceso.
problem-use-connection = Su empresa tiene su propio acceso, y aquí no sirve ningún otro. Utilícelo.
problem-use-directory = Inicie sesión con su usuario y su contraseña de empresa.
problem-link-after-reset = Su contraseña de este sitio se ha restablecido desde que vinculó este acceso. Indique la nueva una vez.
problem-link-outside-domains = Acceda allí con la dirección de correo de su empresa. Esta no se puede vincular a un usuario de este sitio.
problem-linked-to-another = Ese acceso pertenece aquí a otro usuario.
problem-directory-barred = Su cuenta de empresa está deshabilitada o no puede usarse ahora.
problem-directory-locked = Su cuenta de empresa está bloqueada.
problem-passkey-after-reset = Su contraseña se ha restablecido. Inicie sesión una vez con ella y luego use la llave de acceso.
problem-newer-terms = Las condiciones están ahora en la versión { $version }. Lea y acepte esa versión.
saved-terms = Su aceptación de las condiciones se ha guardado.
saved-answers = Sus respuestas de seguridad se han guardado.
saved-password = Su contraseña nueva se ha guardado. Úsela a partir de ahora.
saved-link = El inicio de sesión de su empresa ya está vinculado a su usuario.
saved-factor = Su segundo factor está configurado. Úselo a partir de ahora.

## Beside a code: one's own password, factors and sessions

problem-another-site = Esta solicitud procede de otro sitio, que no está en server.allowed_origins.
problem-not-an-admin = Solo puede administrar un Internal_Admin o un usuario con un rol de administración.
problem-page-of-another = Esa página se abrió para otra persona, y ahora su sesión es la de { $user }. No se ha cambiado nada.
problem-password-of-company = Usted entra con la contraseña de su empresa. Cámbiela como de costumbre; aquí no es posible.
problem-password-of-directory = Esta contraseña se guarda en el directorio de la empresa y solo puede cambiarse allí.
problem-password-changed-elsewhere = La contraseña se ha cambiado en otro lugar al mismo tiempo.
problem-not-fresh = Esto requiere un inicio de sesión de los últimos 15 minutos, con su segundo factor si lo tiene. Vuelva a iniciar sesión.
problem-not-fresh-use-password = Esto requiere un inicio de sesión reciente, y el servicio de inicio de sesión de su empresa no lo ha confirmado. Inicie sesión con su contraseña de este sitio.
problem-not-fresh-ask-admin = Esto requiere un inicio de sesión reciente, y el servicio de inicio de sesión de su empresa no lo ha confirmado. Pida ayuda al administrador del sitio.
problem-factors-off = Este sitio no usa un segundo factor.
problem-totp-off = Este sitio no usa aplicaciones de autenticación.
problem-passkeys-off = Este sitio no usa llaves de acceso.
problem-set-up-too-late = La configuración ha tardado demasiado. Empiece de nuevo.
problem-totp-just-set-up = Esa aplicación acaba de configurarse.
problem-passkey-unfit = Esa llave de acceso no cumple los requisitos de este sitio. Vuelva a intentarlo o use otra.
problem-too-many-passkeys = Ya tiene el máximo de llaves de acceso. Quite una primero.
problem-passkey-known = Esa llave de acceso ya se ha añadido.
problem-no-totp = No tiene ninguna aplicación de autenticación.
problem-no-such-passkey = No tiene esa llave de acceso.
problem-factor-required = Necesita un segundo factor. Añada otro primero.
problem-codes-need-factor = Los códigos de recuperación van con un segundo factor. Configure uno primero.
problem-no-such-session = Esa sesión no existe. Puede que ya haya finalizado.

## Beside a code: accounts and colleagues

problem-not-a-choice = No puede actuar en nombre de esa cuenta.
problem-of-chosen-account = Eso se refiere a la cuenta que ha elegido. Su sesión sigue como antes.
problem-other-account-now = Ahora actúa en nombre de otra cuenta. No se ha cambiado nada.
problem-ship-to = { $number } no es una de sus direcciones de envío activas con una dirección de facturación activa.
problem-no-ship-to-allowed = Permita al menos una dirección de envío.
problem-too-many-ship-tos = Una persona puede limitarse a { $most } direcciones de envío como máximo.
problem-not-own-ship-tos = Estas no son direcciones de envío de la cuenta de esta persona: { $numbers }.
problem-cannot-restrict = No puede cambiar las direcciones de envío de esta persona.
problem-beyond-ship-tos = Solo puede permitir direcciones de envío que usted pueda usar y que el sitio permita a esta persona.
problem-not-a-company-admin = Solo el administrador de una empresa puede gestionar sus usuarios.
problem-no-such-user = No existe ese usuario.
problem-user-replaced = Ese usuario cambió de nombre o se eliminó después de abrir la página. No se ha cambiado nada.
problem-out-of-reach = Solo el administrador del sitio puede cambiar este usuario.
problem-type = No puede asignar ese tipo.
problem-deactivated-by-site = El administrador del sitio ha desactivado este usuario, y solo él puede deshacerlo.
problem-deactivated-by-scim = El equipo de TI de su empresa ha desactivado este usuario. Pídale que lo deshaga.
problem-id-taken = No se puede usar ese usuario. Elija otro.
problem-wordy-id = Un usuario es su correo electrónico, o tiene hasta 64 caracteres sin espacios, barras ni dos puntos.
problem-invitation-needs-email = Una invitación necesita una dirección de correo.
problem-no-invitation = El usuario no tiene ninguna invitación pendiente.
problem-user-deactivated = El usuario está desactivado. Reactívelo primero.
problem-no-email = El usuario no tiene dirección de correo.

## Mail. A link follows the last line, and a button stands for it in the HTML part.

mail-subject = { $site }: { $subject }
mail-unexpected = Si no lo esperaba, póngase en contacto de inmediato con el administrador del sitio.
mail-about-sign-in = Este mensaje trata del acceso de { $user }.
mail-own-connection =
    Su empresa usa su propio acceso, en { $url }
    Aquí una contraseña solo sirve para vincularlo a su usuario, si se le pide.
mail-recovery-subject = restablezca su contraseña
mail-recovery =
    Alguien ha pedido restablecer la contraseña de { $user }.
    Si no ha sido usted, ignore este mensaje: no ha cambiado nada.
mail-recovery-link =
    Para elegir una contraseña nueva, abra este enlace en un plazo de { $lasting }.
    Sirve una sola vez.
mail-directory-subject = su contraseña no se puede restablecer aquí
mail-directory = Es su contraseña de empresa, así que este sitio no puede restablecerla. Consulte a su servicio de asistencia.
mail-invitation-subject = tiene una invitación
mail-invitation = Le invitamos a { $site }.
mail-invitation-for-company = Le invitamos a { $site }, para { $company }.
mail-invitation-id =
    Su usuario es { $user }

    Si no lo esperaba, ignore este mensaje.
mail-invitation-link =
    Para elegir su contraseña, abra este enlace antes del { $moment }.
    Sirve una sola vez.
mail-password-changed-subject = su contraseña se ha cambiado
mail-password-changed = La contraseña de { $user } se cambió el { $moment }.
mail-register-subject = su solicitud de acceso
mail-register =
    Alguien ha solicitado acceso a nuestro sitio con esta dirección de correo.
    Si no fue usted, ignore este mensaje: la solicitud se eliminará.

    Para ver y confirmar la solicitud, abra este enlace en un plazo de { $lasting }.
mail-already-a-user =
    Alguien ha solicitado acceso a nuestro sitio con esta dirección de correo, pero usted ya tiene un usuario aquí.
    Si no fue usted, ignore este mensaje: no ha cambiado nada.

    Si recibió una invitación, use su enlace. Si no puede iniciar sesión, consulte al administrador del sitio.
    Aquí puede iniciar sesión o restablecer su contraseña:
mail-request-rejected =
    Su solicitud de acceso no ha sido aprobada.
    Si cree que es un error, compruebe su número de cliente y consulte a su empresa o al administrador del sitio.
mail-request-subject = alguien solicita acceso
mail-request =
    { $email } solicita acceso como usuario de su empresa.

    Para aprobar o rechazar la solicitud:
mail-new-email-subject = confirme su nuevo correo electrónico
mail-new-email =
    Alguien ha pedido usar esta dirección de correo en nuestro sitio.
    Si no fue usted, ignore este mensaje: no ha cambiado nada.

    Para confirmar la dirección, abra este enlace en un plazo de { $lasting } e inicie sesión.
mail-email-changed-subject = su correo electrónico se ha cambiado
mail-email-changed = El correo electrónico de { $user } se cambió a { $email } el { $moment }.
mail-email-removed = El correo electrónico de { $user } se eliminó el { $moment }.
mail-last-attempt-subject = queda un intento de inicio de sesión
mail-last-attempt =
    Se ha introducido una contraseña incorrecta para { $user } varias veces seguidas.
    Una más deshabilitará su perfil.

    Si ha olvidado su contraseña:
mail-disabled-subject = su perfil está deshabilitado
mail-disabled =
    Su perfil { $user } se ha deshabilitado tras demasiadas contraseñas incorrectas.
    { $remedy }
mail-colleague-subject = un compañero tiene el acceso bloqueado
mail-colleague =
    El acceso de { $user } se bloqueó el { $moment }, tras demasiadas contraseñas incorrectas.

    Si los intentos fueron de esa persona, puede desbloquearla:
mail-factor-subject = un cambio en su segundo factor
mail-totp-added = Alguien añadió una aplicación de autenticación desde { $address } el { $moment }.
mail-totp-removed = Alguien quitó la aplicación de autenticación desde { $address } el { $moment }.
mail-passkey-added = Alguien añadió la llave de acceso «{ $name }» desde { $address } el { $moment }.
mail-passkey-removed = Alguien quitó la llave de acceso «{ $name }» desde { $address } el { $moment }.
mail-code-used =
    Alguien usó un código de recuperación desde { $address } el { $moment }. { $count ->
        [one] Queda { $count } código
       *[other] Quedan { $count } códigos
    }.
mail-codes-renewed = Alguien creó códigos de recuperación nuevos desde { $address } el { $moment }.
mail-factors-reset = El administrador del sitio quitó todos los segundos factores y códigos de recuperación el { $moment }.
mail-factor-link = Sus segundos factores y sus sesiones abiertas:
mail-wrong-codes-subject = puede que alguien conozca su contraseña
mail-wrong-codes =
    Alguien dio la contraseña correcta de { $user } y luego { $count } códigos incorrectos seguidos.
    El último llegó desde { $address }. Cada nuevo intento debe esperar ahora.

    Si no fue usted, alguien conoce su contraseña. Elija una nueva ahora:
mail-linked-subject = se ha vinculado el acceso de su empresa
mail-linked =
    Alguien usó su contraseña desde { $address } el { $moment } para vincular un acceso de { $name }.
    Ahora ese acceso permite entrar sin su contraseña.
