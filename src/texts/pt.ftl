### Portuguese, as written in Brazil. Model-translated, and not reviewed by a native speaker.

## The language, dates and durations

language-name = Português
month =
    { $number ->
        [1] janeiro
        [2] fevereiro
        [3] março
        [4] abril
        [5] maio
        [6] junho
        [7] julho
        [8] agosto
        [9] setembro
        [10] outubro
        [11] novembro
       *[12] dezembro
    }
day = { $day } de { $month } de { $year }
moment = { $day }, às { $time } UTC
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
        [one] { $count } dia
       *[other] { $count } dias
    }

## Message codes

code-003 = Acesso não autorizado.
code-004 = Usuário ou senha inválidos.
code-006 = A conta está desativada.
code-007 = Seu perfil está desativado. Entre em contato com o administrador do sistema.
code-008 = Nenhum endereço de entrega foi encontrado.
code-009 = Nenhum endereço de cobrança foi encontrado.
code-010 = Mais uma tentativa sem sucesso desativará seu perfil.
code-101 = Muitas tentativas. Aguarde um minuto e tente novamente.
code-102 = O acesso está indisponível no momento. Tente novamente em instantes.
code-103 = Este acesso ou link não é mais válido. Comece novamente.
code-104 = Não foi possível aceitar.
code-105 = Não foi possível entender a solicitação.
code-106 = Você não tem permissão para fazer isso.
code-107 = Não há nada aqui.
code-108 = Não é possível fazer isso na situação atual.
code-109 = O código ou a chave de acesso não foi aceito.
code-110 = O login da sua empresa não lhe deu acesso aqui.
code-111 = Sua senha corporativa expirou. Altere-a como de costume e depois entre aqui.

## The terms and questions of a site that has none of its own

default-terms = Ao continuar, você se compromete a usar este site apenas para os negócios da sua empresa conosco e a não revelar sua senha.
default-question-first_employer = Onde foi seu primeiro trabalho remunerado?
default-question-childhood_street = Em que rua você morava aos dez anos?
default-question-first_pet = Como se chamava seu primeiro animal de estimação?
default-question-first_concert = Quem tocou no primeiro show a que você foi?
default-question-teacher = Qual era o sobrenome do professor de quem você mais se lembra?
default-question-first_trip = Para onde foi sua primeira viagem sem seus pais?
default-question-childhood_book = Qual era seu livro preferido na infância?
default-question-first_dish = Qual foi o primeiro prato que você aprendeu a cozinhar?

## On several pages

languages = Idioma
title-error = Erro:
code-number = Código { $code }
show = Mostrar
hide = Ocultar
internal-account = Conta interna
customer-number = Cliente nº { $number }
acting-for = Em nome de
acting-banner = { $user } está agindo em nome de { $account } ({ $id }).
acting-change = Trocar
sign-in = Entrar
sign-out = Sair
go-to-sign-in = Ir para o login
back-to-sign-in = Voltar ao login
back-to-site = Voltar ao site
cancel = Cancelar
continue = Continuar
save = Salvar
save-and-continue = Salvar e continuar
search = Pesquisar
next-page = Próxima página
previous-page = Página anterior
page-place = { $first } a { $last } de { $total }
page-place-in-many = { $first } a { $last } de mais de { $total }
page-past-the-end = A lista termina em { $total }
for-user = Para { $user }.
signed-in-as = Você entrou como { $user }.
user-id = Usuário
user-id-or-email = Usuário ou e-mail
password = Senha
type = Tipo

## Pages that refuse

title-not-found = Não encontrado
title-no-access = Sem acesso
title-failed = Não funcionou
title-signed-out = Sua sessão foi encerrada
form-not-saved = O que você enviou não foi salvo. O botão Voltar do navegador talvez ainda mostre o que você digitou.
unavailable = Não é possível fazer isso agora. Tente novamente em instantes.
problem-unreadable = O valor de "{ $field }" está ausente ou ilegível. Se você seguiu um link, ele pode estar incompleto.
confirm-question = Tem certeza? Nada foi alterado ainda.
confirm-yes = Sim, continuar
notice-no-mail-server = Este site não pode enviar e-mails no momento, então a mensagem não foi enviada. Avise o administrador do site.

## Signing in and out

login-title = Entrar
login-as-another = Ou entre como outra pessoa
login-company = Usar o login da minha empresa
login-company-hint = Para o login da sua empresa, digite seu e-mail de trabalho.
still-signed-in = Este navegador ainda está com a sessão de { $user }. Continuará assim até que outra pessoa entre aqui ou { $user } saia.
notice-saved-but-use-connection = Sua senha foi salva, mas sua empresa tem login próprio. Use-o, e informe esta senha apenas se for pedido para vincular seu usuário.
login-connection = Entrar com { $name }
login-passkey = Entrar com uma chave de acesso
login-forgot = Esqueceu sua senha?
notice-step-over = Essa etapa demorou demais ou já foi concluída.
notice-login-over = Essa etapa demorou demais ou já foi concluída. Entre novamente.
notice-signed-out = Sua sessão foi encerrada.
notice-recovered = Sua senha foi alterada. Entre com a nova.
notice-recovered-but-locked = Sua senha foi alterada. { $lock }
notice-invitation-accepted = Sua senha foi salva. Entre com ela e com o usuário do seu convite.
notice-confirm = Confirme sua identidade. Depois, você poderá fazer alterações por 15 minutos.
notice-not-saved = Sua alteração não foi feita. Entre novamente e repita-a.
lock-stays = Seu perfil está desativado após muitas senhas incorretas, e uma nova senha não muda isso. { $remedy }
lock-lapses = O bloqueio termina sozinho em até { $wait }.
lock-needs-admin = Entre em contato com o administrador do site.
logout-in-progress = Isso encerra qualquer acesso iniciado neste navegador.
login-for-client = Entre para continuar para { $client }.
oidc-confirm-title = Continuar para { $client }?
oidc-confirm = Continue apenas se você acabou de abrir { $client }.
oidc-logout = Deseja sair? Você também sairá dos aplicativos que usam este acesso.
problem-oidc-client = Este site não conhece o aplicativo que enviou você para cá (client_id). Avise o administrador dele.
problem-oidc-uri = { $client } pediu um endereço de retorno que não está registrado ({ $parameter }). Avise o administrador dele.
login-embedded = Não é possível entrar dentro deste quadro. Para recomeçar, abra a loja pelo seu sistema de compras.
problem-link-over = O link vale uma única vez, por dois minutos. Abra a loja novamente pelo seu sistema de compras.
problem-link-needs-factor = Primeiro é preciso configurar um segundo fator. Para isso, entre uma vez diretamente neste site.
problem-link-session = Você veio de um sistema de compras. Para fazer isso, entre diretamente neste site.

## Single sign-on

sso-try-again = Tentar novamente
sso-link-title = Vincule seu usuário
sso-link-lead = { $name } confirmou sua identidade, mas ainda não sabemos qual é o seu usuário aqui. Se você tem usuário e senha deste site, informe-os uma vez. Se não, fale com o administrador do site.
sso-link-invited = Se você tem um convite, escolha primeiro sua senha pelo link dele.
sso-link-hint = A deste site, não a da sua empresa.
sso-link-submit = Vincular e entrar
sso-other-title = É você?
sso-other-lead = { $name } identificou { $actual }, e não { $expected }. Talvez outra pessoa ainda esteja conectada lá neste navegador.
sso-other-again = Entrar como { $user }
sso-other-continue = Continuar como { $user }

## Terms and security questions

terms-title = Termos de uso
terms-lead = Leia e aceite a versão { $version } para continuar como { $user }.
terms-region = Os termos
terms-accept = Aceitar
terms-decline = Recusar e voltar
questions-title = Perguntas de segurança
questions-lead = Faremos estas perguntas se você perder sua senha. Maiúsculas e espaços não importam.
questions-set-elsewhere = As respostas de { $user } foram definidas em outro lugar nesse meio-tempo. Elas permanecem, e as digitadas aqui não são salvas.
questions-question = Pergunta { $number }
questions-answer = Resposta { $number }

## Passwords, recovery and invitations

password-new-title = Escolha uma nova senha
password-expired = Sua senha expirou.
password-flagged = Você precisa de uma nova senha antes de continuar.
password-new = Nova senha
password-again = Repita a nova senha
password-hint =
    Pelo menos { $count ->
        [one] { $count } caractere
       *[other] { $count } caracteres
    }. Algumas palavras sem relação funcionam bem.
password-change-title = Altere sua senha
password-current = Senha atual
password-current-wrong = Sua senha atual não está correta.
password-change = Alterar a senha
recovery-title = Redefina sua senha
recovery-lead = Enviaremos um link para você escolher uma nova. A mensagem também informa seu usuário.
recovery-submit = Enviar o link
recovery-sent-title = Verifique seu e-mail
recovery-sent = Se conhecermos esse usuário ou endereço, um link está a caminho. Ele vale por 30 minutos.
recovery-nothing-arrives = Se nada chegar, procure na pasta de spam ou fale com o administrador do site.
recovery-limit = Enviamos no máximo { $count } links por hora para um usuário. Um pedido a mais não envia nada, então use o e-mail mais recente que tiver.
recovery-no-mail-server = Este site não pode enviar e-mails no momento. Peça uma nova senha ao administrador do site.
recovery-answer-first = Primeiro, responda às suas perguntas de segurança.
invitation-title = Seu convite
invitation-heading = Escolha sua senha
invitation-lead = Boas-vindas. Você entrará como { $user }.
invitation-submit = Salvar a senha
invitation-spent = Um convite vale uma única vez, por 7 dias. Se você já escolheu sua senha, entre com ela. Se não, peça a quem enviou o convite que o reenvie.

## A second factor

factor-title = Confirme sua identidade
factor-enter-code = Digite o código do seu aplicativo autenticador.
factor-use-your-passkey = Use sua chave de acesso.
factor-enter-recovery-code = Digite um dos seus códigos de recuperação.
factor-code = Código
factor-recovery-code = Código de recuperação
factor-without-phone = Sem o seu telefone, digite aqui um código de recuperação.
factor-lost-codes = Se também perdeu seus códigos, fale com o administrador do site.
factor-trust = Confiar neste navegador por { $lasting }
factor-set-up-title = Configure um segundo fator
factor-set-up-lead = Este site precisa de mais do que uma senha para saber que é você.
passkey = Chave de acesso
passkey-heading = Uma chave de acesso
passkey-lead = Seu dispositivo a confirma com seu rosto, sua digital ou seu PIN.
passkey-name = Nome da chave de acesso
passkey-name-hint = Para reconhecê-la depois, como “Notebook do trabalho”.
passkey-add = Adicionar uma chave de acesso
passkey-use = Usar uma chave de acesso
passkey-failed = A chave de acesso não funcionou ou a operação foi cancelada. Tente novamente ou recarregue a página.
passkey-needs = As chaves de acesso exigem um navegador recente com scripts ativados, em um endereço de { $domain }.
totp = Aplicativo autenticador
totp-heading = Um aplicativo autenticador
totp-title = Configure um aplicativo autenticador
totp-lead = Leia isto com um aplicativo autenticador no seu telefone. Depois, digite o código que ele mostrar.
totp-picture = Código QR para seu aplicativo autenticador
totp-other-ways = Ou { $link } neste dispositivo, ou digite esta chave:
totp-open-app = abra o aplicativo
totp-code = Código do aplicativo
totp-new-key = Esta chave é nova e deve ser confirmada em 10 minutos. Se uma tentativa anterior deixou uma entrada no seu aplicativo, não a use.
notice-key-expired = Se você escaneou um código QR e não concluiu, essa chave expirou. Apague a entrada do aplicativo e escaneie o novo código ao configurar de novo.
codes-title = Seus códigos de recuperação
codes-lead = Se você perder o telefone ou a chave de acesso, cada um destes códigos os substitui uma vez. Guarde-os em local seguro: eles não serão mostrados de novo.
codes-copy = Copiar
codes-copied = Copiado
codes-print = Imprimir
codes-saved = Já os guardei
codes-gone = Seus códigos de recuperação não podem mais ser exibidos. Os que você guardou continuam valendo. Se não os guardou, crie novos na página da sua conta.

## The home page

home-title = Sessão iniciada
home-heading = Sessão iniciada como { $user }
home-account = Conta
home-email = E-mail
home-ship-tos = Endereços de entrega
home-bill-tos = Endereços de cobrança
home-search = Nome, local ou número de um endereço
home-none = Nenhum endereço corresponde.
home-default = Padrão
home-make-default = Tornar padrão
home-console = Console de administração
home-sign-in-and-sessions = Login e sessões
address-unnamed = Endereço { $number }
address-number = Nº { $number }
address-number-and-bill-to = Nº { $number }, faturado para { $bill-to }
notice-password-changed = Sua senha foi alterada e suas outras sessões foram encerradas.
notice-ship-to-changed = Seu endereço de entrega padrão foi alterado.
notice-ship-to-for-now = Esse endereço de entrega será usado enquanto você agir por esta conta nesta sessão.
notice-ship-to-for-session = Esse endereço de entrega será usado até o fim desta sessão.
home-acting-default = Enquanto você age por outra conta, sua escolha vale só para esta sessão.
ship-to-title = Escolha um endereço de entrega
ship-to-none = Não há nenhum endereço de entrega para escolher.

## The account page

account-title = Seu login
account-heading = Como { $user } entra
account-password-changed = Alterada em { $day }
account-password-of-company = Sua senha corporativa, que não pode ser alterada aqui
account-no-password = Nenhuma foi definida
account-linked = O login da sua empresa está vinculado
account-factor = Segundo fator
account-on = Ativado
account-off = Desativado
account-not-fresh = Para fazer alterações aqui, { $link }.
account-confirm = confirme sua identidade
account-why-factor = Com ele, uma senha roubada não basta para entrar no seu lugar.
account-in-use = Em uso
account-not-set-up = Não configurado
account-set-up = Configurar
account-replace = Substituir
account-remove = Remover
account-passkey-added = Chave de acesso, adicionada em { $added }
account-passkey-used = Chave de acesso, adicionada em { $added }, último uso em { $used }
account-codes = Códigos de recuperação
account-codes-running-out = Quase no fim
account-codes-left =
    { $count ->
        [1] Resta { $count }
       *[other] Restam { $count }
    }
account-new-codes = Gerar novos códigos
account-sessions = Onde você tem sessões abertas
account-browser = { $browser } no { $system }
account-unknown-browser = Navegador desconhecido
account-since = Desde { $moment }
account-since-from = Desde { $moment }, a partir de { $address }
account-last-active = Última atividade em { $moment }
account-this-browser = Este navegador
account-end-session = Encerrar esta
account-end-others = Encerrar todas as outras
confirm-new-codes = Os códigos de recuperação que você guardou deixarão de funcionar.
confirm-remove-factor = "{ $name }" não servirá mais para entrar, e suas outras sessões serão encerradas.
confirm-last-factor = É o seu último segundo fator, então seus códigos de recuperação também deixarão de funcionar.
problem-codes-changed = Seus códigos de recuperação mudaram desde que essa página foi aberta, então nenhum novo foi criado. Os mais recentes continuam valendo.
notice-factor-added = Seu segundo fator foi salvo.
notice-factor-removed = A remoção foi feita e suas outras sessões foram encerradas.
notice-session-ended = Essa sessão foi encerrada.
notice-trust-ended = Nenhum outro navegador é confiável agora, então todos pedirão seu segundo fator de novo.
notice-others-ended = Suas outras sessões foram encerradas e não há mais nenhum navegador confiável.
notice-set-up-over = Essa configuração demorou demais ou já foi concluída.

## One's own details

details-title = Seus dados
details-edit = Editar seus dados
details-name = Seu nome
details-language = Idioma das páginas e dos e-mails
details-no-language = Sem preferência
details-save = Salvar meus dados
details-managed = A TI da sua empresa gerencia seu nome e seu e-mail, por isso eles não podem ser alterados aqui.
notice-details-saved = Seus dados foram salvos.
email-change = Alterar seu e-mail
email-new = Novo endereço de e-mail
email-hint = Enviaremos um link para ele. Seu usuário não muda.
email-pending = Este será seu endereço quando você usar o link que enviamos para ele.
email-cancel = Cancelar a alteração
email-lead = O e-mail de { $user } passará a ser { $email }.
email-confirm = Confirmar este endereço
email-spent = O link funciona uma vez, por 24 horas, e somente para o usuário que o solicitou.
notice-email-sent = Um link está a caminho do novo endereço. Até você usá-lo, seu endereço continua o mesmo.
notice-email-cancelled = A alteração foi cancelada, e o link não funciona mais.
notice-email-changed = Seu e-mail foi alterado.
problem-email-is-fixed = Somente o administrador do site pode alterar seu e-mail.
problem-same-email = Esse já é o seu e-mail.
problem-email-taken = Esse e-mail pertence a outro usuário. Escolha outro ou fale com o administrador do site.
problem-link-of-another = Esse link é de outro usuário. Entre com o usuário que o solicitou.

## Choosing an account

choice-title = Escolher uma conta
choice-lead = Sua sessão continua como { $user }, e você usa os endereços dessa conta.
choice-own = A sua, { $id }
choice-use-own = Usar a minha
choice-search = Nome, conta ou número de cliente
choice-current = Atual
choice-number = { $id }, cliente nº { $number }
choice-choose = Escolher
choice-none = Nenhuma conta corresponde.

## A company's people

company-title = Seus colegas
company-heading = Pessoas de { $company }
company-invite = Convidar um colega
company-name = Nome
company-email = Endereço de e-mail
company-id-hint = É com ele que a pessoa entrará. Pode ser o endereço de e-mail.
company-send = Enviar o convite
company-search = Nome, usuário ou e-mail
company-since = Sem entrar desde
company-locked = Acesso bloqueado
company-deactivated = Acesso desativado
company-deactivated-by-site = Desativado pelo site
company-deactivated-by-scim = Desativado pela TI da sua empresa
company-pending = Convite pendente
company-expired = Convite expirado
company-undelivered = Convite não entregue
company-without-factor = Somente sem segundo fator
company-has-factor = Tem um segundo fator
company-by-sso = Usa o login da sua empresa
company-created = Cadastro em { $day }
company-last-login = Último acesso em { $day }
company-no-login = Nunca entrou
company-reactivate = Reativar
company-unlock = Desbloquear
company-deactivate = Desativar
company-send-again = Reenviar
company-withdraw = Retirar
company-none = Ninguém corresponde.
company-restricted = Apenas alguns endereços de entrega
picker-heading = Endereços de entrega de { $user }
picker-all = Esta pessoa pode usar todos os endereços de entrega. Para restringi-la, marque os que ela pode usar e salve.
picker-some = Esta pessoa só pode ver e usar os endereços de entrega marcados ({ $count }).
picker-hint = Salve antes de pesquisar ou mudar de página. Os endereços das outras páginas não mudam.
picker-inactive = Inativo
picker-save = Salvar
picker-saved = Os endereços de entrega foram salvos.
picker-lift = Permitir todos
confirm-lift = Esta pessoa poderá ver e usar todos os endereços de entrega da sua empresa.
confirm-withdraw = O link do convite deixará de funcionar, e o usuário { $user } será removido.
confirm-same-email = Seu colega { $user } já tem esse endereço de e-mail. Pode ser a mesma pessoa.
company-daily-limit = Sua empresa atingiu o limite diário de convites.
notice-invited = O convite está a caminho. Ele vale por 7 dias.
notice-withdrawn = O convite foi retirado.
notice-activated = Essa pessoa pode entrar novamente.
notice-deactivated = As sessões dessa pessoa foram encerradas, e ela não pode mais entrar.

## Access requests

register-title = Solicitar acesso
register-lead = Se a sua empresa é nossa cliente, você pode solicitar aqui seu próprio acesso.
register-email = E-mail de trabalho
register-number = Número do cliente
register-number-hint = Ele consta nas faturas que sua empresa recebe de nós.
register-message = Mensagem para quem vai avaliar (opcional)
register-submit = Enviar a solicitação
register-sent = Uma mensagem está a caminho desse endereço. Ninguém verá sua solicitação até você confirmá-la.
register-limit = Enviamos no máximo { $count } mensagens por hora para um mesmo endereço.
register-no-mail-server = Este site não pode enviar e-mails no momento. Peça acesso ao administrador do site.
register-check = Isto foi informado em nosso formulário. Confirme somente se foi você quem informou.
register-confirm = Confirmar minha solicitação
register-confirmed = Obrigado. Sua solicitação foi confirmada, e enviaremos a decisão por e-mail.
register-spent = O link funciona uma vez, por 24 horas. Se você já confirmou a solicitação, enviaremos a decisão por e-mail. Caso contrário, solicite novamente.
request-list = Solicitações de acesso
request-title = Solicitação de acesso
request-day = Solicitado em { $day }
request-review = Avaliar
request-lead = Somente o e-mail foi confirmado. Qualquer pessoa pode digitar um nome, por isso aprove apenas um endereço que você conheça.
request-message = Mensagem
request-known = Contato conhecido
request-unknown = Contato desconhecido
request-ship-tos = Marque os que esta pessoa pode usar. Se nenhum for marcado, ela poderá usar todos.
request-more = São { $count } no total. Procure outros; os marcados continuam marcados.
request-effect = A aprovação envia um convite, com o e-mail como usuário.
request-approve = Aprovar
request-reject = Recusar
confirm-reject = A solicitação será excluída, e a pessoa será avisada por e-mail.
notice-rejected = A solicitação foi recusada.
problem-no-such-request = Essa solicitação de acesso não está mais pendente. Ela foi decidida ou expirou.
problem-request-id-taken = Esse e-mail não pode ser usado como usuário. Peça ao administrador do site que decida esta solicitação.
problem-customer-number = Um número de cliente tem apenas dígitos, no máximo oito.

## Beside a code: what was typed

a-user-id = Um usuário
a-name = Um nome
a-message = Uma mensagem
an-email = Um endereço de e-mail
a-passkey-name = O nome de uma chave de acesso
problem-too-long = { $what } pode ter no máximo { $count } caracteres.
problem-control-characters = { $what } não pode conter quebras de linha nem outros caracteres de controle.
problem-empty = { $what } não pode ficar em branco.
problem-invisible = Um usuário não pode conter caracteres invisíveis, e este tem { $character }. Digite-o em vez de colar.
problem-email = Um endereço de e-mail tem a forma nome@example.com.
problem-date = Informe a data como ano, mês e dia, por exemplo 2026-01-31.
problem-language = O idioma deve ser um destes: { $tags }.
problem-password-short =
    Use pelo menos { $count ->
        [one] { $count } caractere
       *[other] { $count } caracteres
    }.
problem-password-long = Use no máximo { $count } caracteres.
problem-password-weak = Essa senha é comum demais ou fácil de adivinhar. Algumas palavras sem relação funcionam bem.
problem-password-breached = Essa senha é conhecida por um vazamento de dados. Escolha outra.
problem-password-used =
    { $count ->
        [one] Escolha uma senha diferente da atual.
       *[other] Escolha uma senha que não seja uma das suas { $count } últimas.
    }
problem-passwords-differ = As duas novas senhas não são iguais.
problem-too-few-answers =
    Responda a { $count ->
        [one] { $count } pergunta
       *[other] { $count } perguntas
    }.
problem-too-many-answers =
    Responda a no máximo { $count ->
        [one] { $count } pergunta
       *[other] { $count } perguntas
    }.
problem-question-not-offered = Escolha apenas entre as perguntas oferecidas.
problem-question-twice = Escolha uma pergunta diferente para cada resposta.
problem-blank-answer = Nenhuma resposta pode ficar em branco.
problem-wrong-answers = As respostas não correspondem às que você deu antes.
problem-last-wrong-answers = As respostas não correspondem, e este link não funciona mais. Peça um novo.

## Beside a code: signing in

problem-long-wait = Desta vez, a espera é de { $wait }.
problem-no-password = Digite sua senha, ou seu e-mail de trabalho se sua empresa tiver login próprio.
problem-use-connection = Sua empresa tem login próprio, e nenhum outro funciona aqui. Use-o.
problem-use-directory = Entre com seu usuário e sua senha corporativa.
problem-link-after-reset = Sua senha deste site foi redefinida depois que você vinculou este login. Informe a nova uma vez.
problem-link-outside-domains = Entre lá com o endereço de e-mail da sua empresa. Este não pode ser vinculado a um usuário deste site.
problem-linked-to-another = Esse login pertence a outro usuário aqui.
problem-directory-barred = Sua conta corporativa está desativada ou não pode ser usada agora.
problem-directory-locked = Sua conta corporativa está bloqueada.
problem-passkey-after-reset = Sua senha foi redefinida. Entre uma vez com ela e depois use a chave de acesso.
problem-newer-terms = Os termos estão agora na versão { $version }. Leia e aceite essa versão.
saved-terms = Sua aceitação dos termos foi salva.
saved-answers = Suas respostas de segurança foram salvas.
saved-password = Sua nova senha foi salva. Use-a de agora em diante.
saved-link = O login da sua empresa agora está vinculado ao seu usuário.
saved-factor = Seu segundo fator está configurado. Use-o de agora em diante.

## Beside a code: one's own password, factors and sessions

problem-another-site = Esta solicitação veio de outro site, que não está em server.allowed_origins.
problem-not-an-admin = Somente um Internal_Admin ou um usuário com uma função administrativa pode administrar.
problem-page-of-another = Essa página foi aberta para outra pessoa, e agora sua sessão é de { $user }. Nada foi alterado.
problem-password-of-company = Você entra com a senha da sua empresa. Altere-a como de costume; aqui isso não é possível.
problem-password-of-directory = Esta senha fica no diretório da empresa e só pode ser alterada lá.
problem-password-changed-elsewhere = A senha foi alterada em outro lugar no mesmo instante.
problem-not-fresh = Isso exige um login feito nos últimos 15 minutos, com seu segundo fator, se houver. Entre novamente.
problem-not-fresh-use-password = Isso exige um login recente, e o serviço de login da sua empresa não o confirmou. Entre com a sua senha deste site.
problem-not-fresh-ask-admin = Isso exige um login recente, e o serviço de login da sua empresa não o confirmou. Peça ajuda ao administrador do site.
problem-factors-off = Este site não usa segundo fator.
problem-totp-off = Este site não usa aplicativos autenticadores.
problem-passkeys-off = Este site não usa chaves de acesso.
problem-set-up-too-late = A configuração demorou demais. Comece de novo.
problem-totp-just-set-up = Esse aplicativo acabou de ser configurado.
problem-passkey-unfit = Essa chave de acesso não atende aos requisitos deste site. Tente novamente ou use outra.
problem-too-many-passkeys = Você já tem o máximo de chaves de acesso. Remova uma primeiro.
problem-passkey-known = Essa chave de acesso já foi adicionada.
problem-no-totp = Você não tem aplicativo autenticador.
problem-no-such-passkey = Você não tem essa chave de acesso.
problem-factor-required = Você precisa de um segundo fator. Adicione outro primeiro.
problem-codes-need-factor = Os códigos de recuperação acompanham um segundo fator. Configure um primeiro.
problem-no-such-session = Essa sessão não existe. Talvez já tenha sido encerrada.

## Beside a code: accounts and colleagues

problem-not-a-choice = Você não pode agir em nome dessa conta.
problem-of-chosen-account = Isso se refere à conta escolhida. Sua sessão continua como antes.
problem-other-account-now = Agora você está agindo em nome de outra conta. Nada foi alterado.
problem-ship-to = { $number } não é um dos seus endereços de entrega ativos com um endereço de cobrança ativo.
problem-no-ship-to-allowed = Permita pelo menos um endereço de entrega.
problem-too-many-ship-tos = Uma pessoa pode ser restrita a no máximo { $most } endereços de entrega.
problem-not-own-ship-tos = Estes não são endereços de entrega da conta desta pessoa: { $numbers }.
problem-cannot-restrict = Você não pode alterar os endereços de entrega desta pessoa.
problem-beyond-ship-tos = Você só pode permitir endereços de entrega que você mesmo possa usar e que o site permita a esta pessoa.
problem-not-a-company-admin = Somente o administrador de uma empresa pode gerenciar os usuários dela.
problem-no-such-user = Esse usuário não existe.
problem-user-replaced = Esse usuário foi renomeado ou removido depois que a página foi aberta. Nada foi alterado.
problem-out-of-reach = Somente o administrador do site pode alterar este usuário.
problem-type = Você não pode atribuir esse tipo.
problem-deactivated-by-site = O administrador do site desativou este usuário, e só ele pode desfazer isso.
problem-deactivated-by-scim = A TI da sua empresa desativou este usuário. Peça a ela que desfaça isso.
problem-id-taken = Esse usuário não pode ser usado. Escolha outro.
problem-wordy-id = Um usuário é o endereço de e-mail, ou tem até 64 caracteres, sem espaço, barra nem dois-pontos.
problem-invitation-needs-email = Um convite precisa de um endereço de e-mail.
problem-no-invitation = O usuário não tem convite pendente.
problem-user-deactivated = O usuário está desativado. Reative-o primeiro.
problem-no-email = O usuário não tem endereço de e-mail.

## Mail. A link follows the last line, and a button stands for it in the HTML part.

mail-subject = { $site }: { $subject }
mail-unexpected = Se você não esperava isso, fale agora com o administrador do site.
mail-about-sign-in = Esta mensagem trata do login de { $user }.
mail-own-connection =
    Sua empresa usa login próprio, em { $url }
    Aqui, uma senha serve apenas para vinculá-lo ao seu usuário, se isso for pedido.
mail-recovery-subject = redefina sua senha
mail-recovery =
    Alguém pediu para redefinir a senha de { $user }.
    Se não foi você, ignore esta mensagem: nada mudou.
mail-recovery-link =
    Para escolher uma nova senha, abra este link em até { $lasting }.
    Ele funciona uma única vez.
mail-directory-subject = sua senha não pode ser redefinida aqui
mail-directory = É a sua senha corporativa, por isso este site não pode redefini-la. Procure o seu suporte técnico.
mail-invitation-subject = você recebeu um convite
mail-invitation = Você recebeu um convite para { $site }.
mail-invitation-for-company = Você recebeu um convite para { $site }, como parte de { $company }.
mail-invitation-id =
    Seu usuário é { $user }

    Se você não esperava isso, ignore esta mensagem.
mail-invitation-link =
    Para escolher sua senha, abra este link até { $moment }.
    Ele funciona uma única vez.
mail-password-changed-subject = sua senha foi alterada
mail-password-changed = A senha de { $user } foi alterada em { $moment }.
mail-register-subject = sua solicitação de acesso
mail-register =
    Alguém solicitou acesso ao nosso site com este endereço de e-mail.
    Se não foi você, ignore esta mensagem: a solicitação será excluída.

    Para ver e confirmar a solicitação, abra este link em até { $lasting }.
mail-already-a-user =
    Alguém solicitou acesso ao nosso site com este endereço de e-mail, mas você já tem um usuário aqui.
    Se não foi você, ignore esta mensagem: nada mudou.

    Se você recebeu um convite, use o link dele. Se não conseguir entrar, fale com o administrador do site.
    Aqui você pode entrar ou redefinir sua senha:
mail-request-rejected =
    Sua solicitação de acesso não foi aprovada.
    Se você acha que houve um engano, confira o número do cliente e fale com sua empresa ou com o administrador do site.
mail-request-subject = alguém solicitou acesso
mail-request =
    { $email } solicitou acesso como usuário da sua empresa.

    Para aprovar ou recusar a solicitação:
mail-new-email-subject = confirme seu novo e-mail
mail-new-email =
    Alguém pediu para usar este endereço de e-mail em nosso site.
    Se não foi você, ignore esta mensagem: nada mudou.

    Para confirmar o endereço, abra este link em até { $lasting } e entre.
mail-email-changed-subject = seu e-mail foi alterado
mail-email-changed = O e-mail de { $user } foi alterado para { $email } em { $moment }.
mail-email-removed = O e-mail de { $user } foi removido em { $moment }.
mail-last-attempt-subject = resta uma tentativa de acesso
mail-last-attempt =
    Uma senha incorreta foi digitada para { $user } várias vezes seguidas.
    Mais uma desativará seu perfil.

    Se você esqueceu sua senha:
mail-disabled-subject = seu perfil está desativado
mail-disabled =
    Seu perfil { $user } foi desativado após muitas senhas incorretas.
    { $remedy }
mail-colleague-subject = o acesso de um colega está bloqueado
mail-colleague =
    O acesso de { $user } foi bloqueado em { $moment }, após muitas senhas incorretas.

    Se as tentativas foram dessa pessoa, você pode desbloqueá-la:
mail-factor-subject = uma alteração no seu segundo fator
mail-totp-added = Alguém adicionou um aplicativo autenticador a partir de { $address } em { $moment }.
mail-totp-removed = Alguém removeu o aplicativo autenticador a partir de { $address } em { $moment }.
mail-passkey-added = Alguém adicionou a chave de acesso “{ $name }” a partir de { $address } em { $moment }.
mail-passkey-removed = Alguém removeu a chave de acesso “{ $name }” a partir de { $address } em { $moment }.
mail-code-used =
    Alguém usou um código de recuperação a partir de { $address } em { $moment }. { $count ->
        [1] Resta { $count } código
       *[other] Restam { $count } códigos
    }.
mail-codes-renewed = Alguém gerou novos códigos de recuperação a partir de { $address } em { $moment }.
mail-factors-reset = O administrador do site removeu todos os segundos fatores e códigos de recuperação em { $moment }.
mail-factor-link = Seus segundos fatores e suas sessões abertas:
mail-wrong-codes-subject = alguém pode saber sua senha
mail-wrong-codes =
    Alguém informou a senha correta de { $user } e depois { $count } códigos incorretos seguidos.
    O último veio de { $address }. Cada nova tentativa agora precisa esperar.

    Se não foi você, sua senha é conhecida. Escolha uma nova agora:
mail-linked-subject = o login da sua empresa foi vinculado
mail-linked =
    Alguém usou sua senha a partir de { $address } em { $moment } para vincular um login de { $name }.
    Agora esse login permite entrar sem a sua senha.
