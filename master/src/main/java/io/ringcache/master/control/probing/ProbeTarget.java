package io.ringcache.master.control.probing;

import io.ringcache.common.probe.Vote;
import io.ringcache.common.settings.Address;
import org.jspecify.annotations.Nullable;

/** An address that the master probes, one probe at a time, and what came of the last ones. */
public final class ProbeTarget<S> {
  private Address address;
  private @Nullable Heard<S> heard;
  private int failures;
  private long lastEndedSentMillis = Long.MIN_VALUE;
  private long wantedMillis;

  private long dueMillis = Long.MIN_VALUE;
  private @Nullable Object told;
  private boolean underWay;
  private boolean excused;
  private boolean outdated;

  /** An answer, which was true at some moment between the two times. */
  public record Heard<S>(S status, Vote vote, long sentMillis, long receivedMillis) {}

  ProbeTarget(Address address, long nowMillis) {
    this.address = address;
    this.wantedMillis = nowMillis;
  }

  public Address address() {
    return address;
  }

  /** Its answer came from another address. */
  public void moveTo(Address newAddress) {
    address = newAddress;
  }

  /** The last answer, however old. */
  public @Nullable Heard<S> heard() {
    return heard;
  }

  /** The answer to the last probe, or null if it failed. */
  public @Nullable S current() {
    return heard != null && failures == 0 ? heard.status() : null;
  }

  /** How many probes in a row have failed. */
  public int failures() {
    return failures;
  }

  /** Whether a probe that was sent at or after the given time has ended, either way. */
  public boolean wasTriedSince(long millis) {
    return lastEndedSentMillis >= millis;
  }

  /** Notes a reason to go on probing it, even if it does not answer. */
  public void want(long nowMillis) {
    wantedMillis = nowMillis;
  }

  /** When it last answered, or something gave reason to probe it. */
  long wantedMillis() {
    return wantedMillis;
  }

  /** Makes the next probe due at once. */
  public void hurry() {
    dueMillis = Long.MIN_VALUE;
  }

  /** If the probe under way fails, that is not counted as a failure. */
  public void excuse() {
    excused = underWay;
  }

  /** Drops what is known, as it concerns an earlier process at this address. */
  void forget() {
    heard = null;
    failures = 0;
    outdated = underWay;
    hurry();
  }

  public boolean hasNews(Object news) {
    return !news.equals(told);
  }

  /** A probe is due at each interval, and as soon as there is something new to tell. */
  public boolean isDue(Object news, long nowMillis) {
    return !underWay && (nowMillis >= dueMillis || hasNews(news));
  }

  boolean isDue(long nowMillis) {
    return !underWay && nowMillis >= dueMillis;
  }

  public void begin(Object news, long nextDueMillis) {
    underWay = true;
    told = news;
    dueMillis = nextDueMillis;
  }

  public void end(long sentMillis, @Nullable Heard<S> answer) {
    if (outdated || (excused && answer == null)) {
      hurry();
    } else if (answer == null) {
      failures++;
      lastEndedSentMillis = sentMillis;
    } else {
      heard = answer;
      failures = 0;
      lastEndedSentMillis = sentMillis;
      wantedMillis = answer.receivedMillis();
    }
    underWay = false;
    excused = false;
    outdated = false;
  }
}
