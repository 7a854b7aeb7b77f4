package io.ringcache.common.security;

import java.util.List;
import io.netty.channel.ChannelPipeline;
import java.security.MessageDigest;

/** Decides who may use one master or node. Any thread may call it. */
public final class Guard {
  private final List<byte[]> dataTokens;

  private Guard(List<byte[]> dataTokens) {
    this.dataTokens = dataTokens;
  }

  /** No tokens and no TLS. */
  public static Guard open() {
    return new Guard(List.of());
  }

  /** Whether a client must show a token before it may read or write. */
  public boolean guardsData() {
    return !dataTokens.isEmpty();
  }

  /** Whether a client that shows this token may read and write. */
  public boolean admitsToData(byte[] token) {
    return !guardsData() || dataTokens.stream().anyMatch(t -> MessageDigest.isEqual(token, t));
  }

  /** Puts TLS at the front of an accepted connection, if it is configured. */
  public void secure(ChannelPipeline pipeline) {}
}
