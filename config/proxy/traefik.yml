# Traefik's dynamic configuration (file provider) for an application on 127.0.0.1:3000, with
# Anteroom under /auth. It needs traefik-static.yml, or its aliasHeadersStrategy in your own.
#
# Install it under another name. Traefik takes a traefik.yml in its working folder, or in
# /etc/traefik, for its static configuration, and then does not start.
#
# Anteroom's settings:
#   server.public_url = "https://portal.example.com/auth"
#   server.trusted_proxies = ["127.0.0.1"]

http:
  routers:
    anteroom:
      rule: Host(`portal.example.com`) && (Path(`/auth`) || PathPrefix(`/auth/`)) && !PathPrefix(`/auth/metrics`)
      priority: 3
      service: anteroom
    application:
      rule: Host(`portal.example.com`)
      priority: 1
      middlewares: [drop-lookalikes, anteroom]
      service: application
    # Inside an HTTP/2 tunnel, the client could write its own Remote-User.
    application-without-tunnel:
      rule: Host(`portal.example.com`) && HeaderRegexp(`Upgrade`, `(?i)h2c`)
      priority: 2
      middlewares: [no-tunnel, drop-lookalikes, anteroom]
      service: application

  middlewares:
    # An empty value removes a header.
    no-tunnel:
      headers:
        customRequestHeaders:
          Upgrade: ""
    # What applications believe beside our headers, and the commonest spellings that PHP and CGI
    # read as ours, should the static setting be missing.
    drop-lookalikes:
      headers:
        customRequestHeaders:
          Forwarded: ""
          Remote-Groups: ""
          Remote-Name: ""
          Remote-Addr: ""
          Remote_User: ""
          Remote.User: ""
          Remote_Email: ""
          Remote.Email: ""
          Remote_Role: ""
          Remote.Role: ""
          Remote_Account: ""
          Remote.Account: ""
          Remote-Ship_To: ""
          Remote-Ship.To: ""
          Remote_Ship-To: ""
          Remote_Ship_To: ""
          Remote_Ship.To: ""
          Remote.Ship-To: ""
          Remote.Ship_To: ""
          Remote.Ship.To: ""
          Remote-Bill_To: ""
          Remote-Bill.To: ""
          Remote_Bill-To: ""
          Remote_Bill_To: ""
          Remote_Bill.To: ""
          Remote.Bill-To: ""
          Remote.Bill_To: ""
          Remote.Bill.To: ""
    anteroom:
      forwardAuth:
        # For a role rule, append ?role=A,B
        address: http://127.0.0.1:8080/v1/forward-auth
        # The entry point has already dropped the X-Forwarded-* of any peer that it does not trust.
        trustForwardHeader: true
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
