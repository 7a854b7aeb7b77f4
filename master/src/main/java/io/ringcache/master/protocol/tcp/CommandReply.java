package io.ringcache.master.protocol.tcp;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.ringcache.common.text.Printable;

/** An answer that is ready to be written, once its turn has come. */
@FunctionalInterface
public interface CommandReply {
  CommandReply NONE = out -> {};

  void writeTo(ConnectionOutput out);

  /** One line, whatever is in the text: nothing in it can pass for a second reply. */
  static CommandReply line(String text) {
    byte[] line = (Printable.of(text) + "\r\n").getBytes(UTF_8);
    return out -> out.bytes(line);
  }
}
