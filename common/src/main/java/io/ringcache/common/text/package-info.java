/**
 * Checking UTF-8 ({@link Utf8}), escaping outside text ({@link Printable}), and the format of log
 * lines ({@link LogLines}). It uses no other package, and any thread may call it.
 */
package io.ringcache.common.text;
