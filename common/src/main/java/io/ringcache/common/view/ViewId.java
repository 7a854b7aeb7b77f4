package io.ringcache.common.view;

/**
 * The identity of a view.
 *
 * @param cluster a random number drawn when the cluster was founded
 * @param epoch orders the views of one cluster
 * @param author the incarnation of the master that made it
 */
public record ViewId(long cluster, long epoch, long author) {}
