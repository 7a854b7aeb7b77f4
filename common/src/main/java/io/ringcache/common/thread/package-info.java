/** How threads rank against each other. It uses nothing else, so any package may use it. */
package io.ringcache.common.thread;
