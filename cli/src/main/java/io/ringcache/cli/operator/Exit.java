package io.ringcache.cli.operator;

/** The exit statuses, which scripts rely on. docs/commands.md lists them. */
public enum Exit {
  OK(0),
  /** The answer is no: a key is absent, the cluster is not well, or the user declined. */
  NO(1),
  /** A bad flag, setting or record. Nothing was changed. */
  BAD_INPUT(2),
  /** The cluster was not reached, cannot serve, or did not finish in time. Worth trying again. */
  UNAVAILABLE(3),
  /** The cluster refused the token or the request. */
  REFUSED(4),
  /** A file or stream of this machine could not be read or written. */
  FILE(5),
  /** A fault of the command itself, shown with its stack. */
  BUG(70),
  /** The reader of the output has gone, as {@code head} does. This is what SIGPIPE would give. */
  BROKEN_PIPE(141);

  private final int status;

  Exit(int status) {
    this.status = status;
  }

  public int status() {
    return status;
  }
}
