# Envoy on port 8000 in front of an application on 127.0.0.1:3000, with Anteroom under /auth.
#
# Anteroom's settings:
#   server.public_url = "https://portal.example.com/auth"
#   server.trusted_proxies = ["127.0.0.1"]

static_resources:
  listeners:
    - address:
        socket_address: { address: 0.0.0.0, port_value: 8000 }
      filter_chains:
        - filters:
            - name: envoy.filters.network.http_connection_manager
              typed_config:
                "@type": type.googleapis.com/envoy.extensions.filters.network.http_connection_manager.v3.HttpConnectionManager
                stat_prefix: portal
                use_remote_address: true
                normalize_path: true
                merge_slashes: true
                stream_idle_timeout: 3600s
                upgrade_configs: [{ upgrade_type: websocket }]
                route_config:
                  virtual_hosts:
                    - name: portal
                      domains: ["*"]
                      routes:
                        - match: { prefix: /auth/metrics }
                          direct_response: { status: 404 }
                        - match: { path_separated_prefix: /auth }
                          route: { cluster: anteroom }
                          typed_per_filter_config:
                            envoy.filters.http.ext_authz:
                              "@type": type.googleapis.com/envoy.extensions.filters.http.ext_authz.v3.ExtAuthzPerRoute
                              disabled: true
                        - match: { prefix: / }
                          # Waits are the application's to limit.
                          route: { cluster: application, timeout: 0s }
                          # Envoy's view of the client replaces the client's own claims.
                          request_headers_to_add:
                            - header: { key: x-forwarded-for, value: "%DOWNSTREAM_REMOTE_ADDRESS_WITHOUT_PORT%" }
                              append_action: OVERWRITE_IF_EXISTS_OR_ADD
                          request_headers_to_remove: [forwarded, x-forwarded-host, x-real-ip]
                http_filters:
                  # PHP and CGI read Remote_User, Remote.User and the like as Remote-User.
                  - name: envoy.filters.http.header_mutation
                    typed_config:
                      "@type": type.googleapis.com/envoy.extensions.filters.http.header_mutation.v3.HeaderMutation
                      mutations:
                        request_mutations:
                          - remove_on_match: { key_matcher: { prefix: remote- } }
                          - remove_on_match: { key_matcher: { safe_regex: { regex: ".+[^a-z0-9-].*" } } }
                  - name: envoy.filters.http.ext_authz
                    typed_config:
                      "@type": type.googleapis.com/envoy.extensions.filters.http.ext_authz.v3.ExtAuthz
                      transport_api_version: V3
                      failure_mode_allow: false
                      status_on_error: { code: ServiceUnavailable }
                      allowed_headers:
                        patterns:
                          - exact: cookie
                          - exact: accept
                          - exact: referer
                          - exact: sec-fetch-mode
                          - exact: x-requested-with
                          - exact: x-forwarded-for
                          - exact: x-forwarded-proto
                      http_service:
                        server_uri: { uri: "127.0.0.1:8080", cluster: anteroom, timeout: 6s }
                        path_prefix: /v1/ext-authz
                        # For a role rule:
                        # authorization_request:
                        #   headers_to_add: [{ key: x-anteroom-role, value: "A,B" }]
                        authorization_response:
                          # These replace whatever the client sent under the same names.
                          allowed_upstream_headers:
                            patterns: [{ prefix: remote- }]
                  - name: envoy.filters.http.router
                    typed_config:
                      "@type": type.googleapis.com/envoy.extensions.filters.http.router.v3.Router

  clusters:
    - name: anteroom
      load_assignment:
        cluster_name: anteroom
        endpoints:
          - lb_endpoints:
              - endpoint:
                  address:
                    socket_address: { address: 127.0.0.1, port_value: 8080 }
    - name: application
      load_assignment:
        cluster_name: application
        endpoints:
          - lb_endpoints:
              - endpoint:
                  address:
                    socket_address: { address: 127.0.0.1, port_value: 3000 }
