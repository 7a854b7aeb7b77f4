package io.ringcache.master.control.discovery;

import io.ringcache.common.settings.Address;
import java.time.Duration;
import org.jspecify.annotations.Nullable;

/**
 * How a master finds nodes; docs/discovery.md describes each part.
 *
 * @param dnsServer null means those of resolv.conf
 */
public record DiscoverySettings(
    DiscoverySource source, Duration interval, @Nullable Address dnsServer) {}
