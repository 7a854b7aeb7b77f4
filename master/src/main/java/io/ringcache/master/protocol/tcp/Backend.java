package io.ringcache.master.protocol.tcp;

import io.ringcache.cache.Cache;
import io.ringcache.cache.Keyspace;
import io.ringcache.cache.budget.MemoryBudget;
import io.ringcache.cache.update.Updates;
import io.ringcache.common.security.AccessControl;

/** What stands behind the protocol servers of one master. */
public record Backend(
    Cache cache,
    Keyspace keyspace,
    Updates updates,
    MemoryBudget budget,
    AccessControl access,
    int maxValueBytes) {}
