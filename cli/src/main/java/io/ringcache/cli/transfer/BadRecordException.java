package io.ringcache.cli.transfer;

import java.io.IOException;

/** A place in a file that cannot be imported. The message starts with its line. */
public final class BadRecordException extends IOException {
  private static final long serialVersionUID = 1;

  BadRecordException(long line, String problem) {
    super("line " + line + ": " + problem);
  }
}
