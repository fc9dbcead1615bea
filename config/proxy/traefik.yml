# NOT RUN: the tests do not cover this file. It is Traefik's dynamic configuration (file provider)
# for an application on 127.0.0.1:3000, with Anteroom under /auth.
#
# Anteroom's settings:
#   server.public_url = "https://portal.example.com/auth"
#   server.trusted_proxies = ["127.0.0.1"]

http:
  routers:
    anteroom:
      rule: Host(`portal.example.com`) && (Path(`/auth`) || PathPrefix(`/auth/`)) && !PathPrefix(`/auth/metrics`)
      priority: 2
      service: anteroom
    application:
      rule: Host(`portal.example.com`)
      priority: 1
      middlewares: [drop-lookalikes, anteroom]
      service: application

  middlewares:
    # Many frameworks read Remote_User as Remote-User. An empty value removes a header.
    drop-lookalikes:
      headers:
        customRequestHeaders:
          Remote_User: ""
          Remote_Email: ""
          Remote_Role: ""
          Remote_Account: ""
          Remote_Ship_To: ""
          Remote_Ship-To: ""
          Remote-Ship_To: ""
          Remote_Bill_To: ""
          Remote_Bill-To: ""
          Remote-Bill_To: ""
    anteroom:
      forwardAuth:
        # For a role rule, append ?role=A,B
        address: http://127.0.0.1:8080/v1/forward-auth
        # These replace whatever the client sent under the same names.
        authResponseHeaders:
          - Remote-User
          - Remote-Email
          - Remote-Role
          - Remote-Account
          - Remote-Ship-To
          - Remote-Bill-To

  services:
    anteroom:
      loadBalancer:
        servers:
          - url: http://127.0.0.1:8080
    application:
      loadBalancer:
        servers:
          - url: http://127.0.0.1:3000
