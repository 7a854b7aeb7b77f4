/**
 * Tokens, signatures between members, and TLS. Start at {@link AccessControl}; {@link RouteAccess}
 * says who may use which route. It knows no server: {@code http} and {@code link} ask it, from any
 * thread. One thread of its own reloads the TLS files.
 */
package io.ringcache.common.security;
