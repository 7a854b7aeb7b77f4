package io.ringcache.common.security;

import org.jspecify.annotations.Nullable;

/** The tokens and certificates of one process; docs/security.md describes them. Null is unset. */
public record SecuritySettings(
    @Nullable Token clusterToken,
    @Nullable Token adminToken,
    @Nullable Token apiToken,
    @Nullable TlsFiles tls) {
  public static final SecuritySettings NONE = new SecuritySettings(null, null, null, null);
}
