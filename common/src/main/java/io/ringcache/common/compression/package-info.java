/**
 * zstd and gzip ({@link Codec}), and the {@link Envelope} in which nodes hold a compressed value.
 * It uses {@code entry} and {@code text}. Any thread may call it.
 */
package io.ringcache.common.compression;
