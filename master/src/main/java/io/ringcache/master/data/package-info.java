/**
 * The middle part: the layers that implement {@code Cache}. From a client downwards they are {@code
 * PublicCache}, {@code compression} and {@code coordinator}. It uses the modules {@code cache} and
 * {@code common}, and neither of the other parts. Any thread may call the layers.
 */
package io.ringcache.master.data;
