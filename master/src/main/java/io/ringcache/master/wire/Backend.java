package io.ringcache.master.wire;

import io.ringcache.common.security.Guard;
import io.ringcache.master.admission.Budget;
import io.ringcache.master.coordinator.Cache;
import io.ringcache.master.coordinator.Keyspace;
import io.ringcache.master.update.Updates;

/** What stands behind the front doors of one master. */
public record Backend(
    Cache cache,
    Keyspace keyspace,
    Updates updates,
    Budget budget,
    Guard guard,
    int maxValueBytes) {}
