package io.ringcache.common.security;

/** Who may use an HTTP route. */
public enum RouteAccess {
  /** Anyone. Apart from {@link #PUBLIC} so that it never waits behind a slow scrape. */
  HEALTH,
  /** Anyone: it shows no keys or values, and changes nothing. */
  PUBLIC,
  /** Whoever may read and write entries. */
  DATA,
  /** Operators. */
  ADMIN,
  /** Masters and nodes, which sign their calls. */
  MEMBER;

  public static final String MEMBER_PREFIX = "/internal/";

  /**
   * What is not named here needs the admin token: a new route, and any other spelling of a path.
   *
   * @param path as it was sent, not decoded or normalized, which is also how routes are matched
   */
  public static RouteAccess to(String path) {
    if (path.startsWith("/data/") || path.startsWith("/origin/")) {
      return DATA;
    }
    if (path.startsWith("/ui/")) {
      return PUBLIC;
    }
    if (path.startsWith(MEMBER_PREFIX)) {
      return MEMBER;
    }
    return switch (path.endsWith("/") ? path.substring(0, path.length() - 1) : path) {
      case "/health", "/ready" -> HEALTH;
      case "/metrics", "/role", "/ui", "/openapi.json" -> PUBLIC;
      case "/data", "/state", "/cluster", "/stats", "/events" -> DATA;
      case "/keys", "/entries", "/entries/get", "/limits" -> DATA;
      default -> ADMIN;
    };
  }
}
