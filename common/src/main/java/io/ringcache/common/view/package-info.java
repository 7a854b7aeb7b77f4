/**
 * Who is in the cluster, and who owns which key. Start at {@link View}; a {@link Placement} lays it
 * over the rings and gives each key's {@link Owners}. It builds on {@code ring}. All of it is
 * immutable; the primary master makes new views.
 */
package io.ringcache.common.view;
