package io.ringcache.master.control.probing;

import io.ringcache.common.settings.Address;
import java.time.Duration;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The part of a master's settings that membership goes by.
 *
 * @param zone empty if there is none
 * @param peer the other master, or null for a lone one
 */
public record MembershipSettings(
    String zone,
    boolean prefersPrimary,
    @Nullable Address peer,
    List<Address> nodes,
    int replicationFactor,
    int virtualNodes,
    Duration healthInterval,
    Duration replaceAfter,
    boolean servesWithoutQuorum) {}
