package io.ringcache.master;

import io.ringcache.common.security.SecuritySettings;
import io.ringcache.common.settings.Address;
import io.ringcache.master.control.discovery.DiscoverySettings;
import io.ringcache.master.control.probing.MembershipSettings;
import io.ringcache.master.protocol.ProtocolSettings;
import io.ringcache.readthrough.OriginSettings;
import org.jspecify.annotations.Nullable;

/**
 * How one master is configured; docs/settings.md describes each part.
 *
 * @param port 0 takes any free port
 * @param advertised null means the bound address, and a port of 0 the bound port
 */
public record MasterSettings(
    String bind,
    int port,
    @Nullable Address advertised,
    MembershipSettings membership,
    int maxValueBytes,
    int hotKeyRate,
    boolean compresses,
    boolean spareCopiesYield,
    ProtocolSettings protocols,
    @Nullable DiscoverySettings discovery,
    OriginSettings origins,
    SecuritySettings security) {}
