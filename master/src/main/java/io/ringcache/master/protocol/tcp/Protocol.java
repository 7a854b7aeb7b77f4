package io.ringcache.master.protocol.tcp;

import io.netty.buffer.ByteBuf;
import org.jspecify.annotations.Nullable;

/** One wire protocol. A {@link ProtocolServer} does everything else that serving it takes. */
public interface Protocol {
  Decoder newDecoder();

  Session newSession();

  /** Words a {@link BadCommandException} or a {@link CacheException} for the client. */
  CommandReply error(RuntimeException failure);

  /** Cuts the bytes of one connection into requests. It needs no socket. */
  interface Decoder {
    /**
     * Takes the next request, or as much of it as it can and returns null. It allocates only for
     * bytes that have arrived, whatever length they declare. The caller must release the request:
     * its large words are {@linkplain Bytes#shared shared}, and may lie in the input.
     *
     * @param trusted whether the client has authenticated; until then it may send only a little
     * @throws BrokenStreamException if there is no telling where the next request starts
     */
    @Nullable RawCommand decode(ByteBuf in, boolean trusted);

    /** The memory taken for a request that is not whole yet; positive while there is one. */
    long heldBytes();

    /** Drops the request that is not whole yet. Nothing may be decoded afterwards. */
    void release();
  }

  /** The state of one connection. It is shown the requests in order, before any of them runs. */
  interface Session {
    Command interpret(RawCommand request);

    boolean isAuthenticated();
  }
}
