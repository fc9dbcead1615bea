# NOT RUN: the tests do not cover this file. It puts Envoy on port 8000 in front of an application
# on 127.0.0.1:3000, with Anteroom under /auth.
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
                common_http_protocol_options:
                  # Many frameworks read Remote_User as Remote-User.
                  headers_with_underscores_action: DROP_HEADER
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
                          route: { cluster: application }
                http_filters:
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
                          - exact: sec-fetch-mode
                          - exact: x-forwarded-for
                          - exact: x-forwarded-proto
                      http_service:
                        server_uri: { uri: "127.0.0.1:8080", cluster: anteroom, timeout: 6s }
                        path_prefix: /v1/forward-auth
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
