package io.ringcache.common.security;

import java.nio.file.Path;
import org.jspecify.annotations.Nullable;

/**
 * Where the PEM files are.
 *
 * @param authorities null trusts only peers that show this very certificate
 */
public record TlsFiles(Path certificate, Path key, @Nullable Path authorities) {}
