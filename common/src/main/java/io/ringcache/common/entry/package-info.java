/**
 * Keys, values and versions as plain data. Start at {@link Entry}; {@link Versions} has the layout
 * of a version. It uses only {@code text}. All but a {@link Draft} is immutable.
 */
package io.ringcache.common.entry;
