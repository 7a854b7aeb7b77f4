package io.ringcache.master.protocol.tcp;

/** Nothing more can be understood on a connection, so it must be closed. */
public final class BrokenStreamException extends RuntimeException {
  private static final long serialVersionUID = 1;

  private final boolean foreign;

  private BrokenStreamException(String message, boolean foreign) {
    super(message, null, false, false);
    this.foreign = foreign;
  }

  /** The client broke the protocol, and is told so. */
  public static BrokenStreamException malformed(String message) {
    return new BrokenStreamException(message, false);
  }

  /** The client speaks another protocol and could not read an answer, so the log is told. */
  static BrokenStreamException foreign(String message) {
    return new BrokenStreamException(message, true);
  }

  public boolean isForeign() {
    return foreign;
  }
}
