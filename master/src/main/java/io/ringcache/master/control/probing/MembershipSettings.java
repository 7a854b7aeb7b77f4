package io.ringcache.master.control.probing;

import io.ringcache.common.settings.Address;
import java.time.Duration;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The part of a master's settings that membership goes by. A null peer means a lone master. */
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
