/**
 * What settings share in every module: an {@link Address}, and the {@link StartupException} that
 * stops a start. The command line is parsed in the module {@code cli}. It uses only {@code text},
 * and any thread may call it.
 */
package io.ringcache.common.settings;
