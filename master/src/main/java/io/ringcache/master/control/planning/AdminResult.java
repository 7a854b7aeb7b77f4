package io.ringcache.master.control.planning;

/** How an admin command ended. The message is fit to show to an operator. */
public record AdminResult(Result result, String message) {
  /** The kinds of ending. */
  public enum Result {
    /** A quorum has the view that carries it out. Copying may still be under way. */
    DONE,
    /** Only the primary can do it. */
    NOT_PRIMARY,
    UNREACHABLE,
    UNKNOWN_NODE,
    REFUSED,
    /** It may work if it is tried again. */
    UNAVAILABLE
  }
}
