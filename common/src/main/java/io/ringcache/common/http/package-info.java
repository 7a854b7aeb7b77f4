/**
 * The HTTP server that masters and nodes share, with JSON bodies, errors and access checks. Start
 * at {@link HttpServer}; every request passes {@code RootHandler}. It knows nothing of views or the
 * link. That handler runs on Jetty's selector threads and must not block; routes run on a pool.
 */
package io.ringcache.common.http;
