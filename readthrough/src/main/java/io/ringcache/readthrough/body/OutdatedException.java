package io.ringcache.readthrough.body;

/** The rest of a body is no longer to be had in the version that its start had. */
public final class OutdatedException extends RuntimeException {
  private static final long serialVersionUID = 1;

  public OutdatedException() {
    super("the object changed at the origin while it was read", null, false, false);
  }
}
