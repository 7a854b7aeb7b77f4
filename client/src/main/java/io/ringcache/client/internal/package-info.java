/**
 * Sends the client's requests, and fails over between masters. It is no part of the API, and may
 * change in any release.
 *
 * <p>Start at {@code HttpTransport}, which runs each {@code ApiOperation} as a {@code
 * RetryingCall}. {@code OperationEffect} decides when another attempt is safe. It knows none of the
 * public classes. Any thread may start a call; answers are read on the transport's own threads.
 */
package io.ringcache.client.internal;
