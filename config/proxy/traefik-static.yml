# Traefik's static configuration, for the routes in traefik.yml. It needs Traefik 3.7.12 or later.
#
#   install -m 644 traefik.yml /etc/traefik/anteroom.yml
#   traefik --configFile=traefik-static.yml

global:
  checkNewVersion: false
  sendAnonymousUsage: false

entryPoints:
  web:
    address: ":8000"
    http:
      # PHP and CGI read Remote_User, Remote.User and the like as Remote-User.
      aliasHeadersStrategy: delete
    transport:
      respondingTimeouts:
        # For a whole upload.
        readTimeout: 1h

providers:
  file:
    filename: /etc/traefik/anteroom.yml
