package io.ringcache.common.entry;

import io.ringcache.common.entry.Mutation.Effect;
import io.ringcache.common.entry.Mutation.Verdict;
import java.nio.ByteBuffer;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.OptionalLong;
import org.jspecify.annotations.Nullable;

/**
 * The next state of a key, while {@link Mutation}s are applied to it in turn. It depends on nothing
 * but what it is given, so each node that starts from the same entry ends with the same.
 *
 * <p>The value is joined only when it is asked for, so many appends cost one copy.
 */
public final class Draft {
  private static final Effect ABSENT = new Effect(Verdict.ABSENT, 0);
  private static final Effect NOT_A_NUMBER = new Effect(Verdict.NOT_A_NUMBER, 0);

  private final Bytes key;
  private final long nowMillis;
  private final Deque<Bytes> parts = new ArrayDeque<>(2);
  private boolean live;
  private boolean changed;
  private boolean valueLeftOut;
  private int valueBytes;
  private long expiresAtMillis = Entry.NEVER;
  private int flags;

  /**
   * @param base the key's record, if any. It may lack a value that {@linkplain Mutation#anyJoins is
   *     not needed}.
   */
  public Draft(Bytes key, @Nullable Found base, long nowMillis) {
    this.key = key;
    this.nowMillis = nowMillis;
    if (base != null && base.entry().isLiveAt(nowMillis)) {
      live = true;
      parts.add(base.entry().value());
      valueLeftOut = !base.hasValue();
      valueBytes = base.valueBytes();
      expiresAtMillis = base.entry().expiresAtMillis();
      flags = base.entry().flags();
    }
  }

  public List<Effect> applyAll(List<Mutation> mutations) {
    List<Effect> effects = new ArrayList<>(mutations.size());
    mutations.forEach(mutation -> effects.add(apply(mutation)));
    return effects;
  }

  public Effect apply(Mutation mutation) {
    Effect effect;
    if (mutation instanceof Mutation.Add add) {
      effect = add(add.amount());
    } else if (mutation instanceof Mutation.Join join) {
      effect = live || join.creates() ? join(join) : ABSENT;
    } else if (mutation instanceof Mutation.AddUnsigned add) {
      effect = live ? addUnsigned(add) : ABSENT;
    } else {
      effect = live ? setExpiry((Mutation.SetExpiry) mutation) : ABSENT;
    }
    changed |= effect.verdict() == Verdict.CHANGED;
    return effect;
  }

  public boolean isLive() {
    return live;
  }

  public boolean isChanged() {
    return changed;
  }

  /** The result as an entry or a tombstone. If it lacks its value, that is the base's. */
  public Found toFound(long version) {
    return new Found(change().toEntry(version, nowMillis), valueBytes);
  }

  /** The write that has the same result. The base must have had its value. */
  public Change toChange() {
    requireValue();
    return change();
  }

  private Change change() {
    return live ? new Change.Put(key, value(), expiresAtMillis, flags) : new Change.Delete(key);
  }

  private Effect setExpiry(Mutation.SetExpiry wanted) {
    long former = expiresAtMillis;
    if (!wanted.allows(former)) {
      return new Effect(Verdict.SKIPPED, former);
    } else if (wanted.expiresAtMillis() == former) {
      return new Effect(Verdict.UNCHANGED, former);
    }
    expiresAtMillis = wanted.expiresAtMillis();
    if (expiresAtMillis != Entry.NEVER && expiresAtMillis <= nowMillis) {
      setValue(Bytes.EMPTY);
      live = false;
      expiresAtMillis = Entry.NEVER;
      flags = 0;
    }
    return new Effect(Verdict.CHANGED, former);
  }

  private Effect add(long amount) {
    OptionalLong counter = live ? Decimals.signed(digits()) : OptionalLong.of(0);
    if (counter.isEmpty()) {
      return NOT_A_NUMBER;
    }
    try {
      long sum = Math.addExact(counter.getAsLong(), amount);
      setValue(Bytes.utf8(Long.toString(sum)));
      return new Effect(Verdict.CHANGED, sum);
    } catch (ArithmeticException overflow) {
      return new Effect(Verdict.OVERFLOW, 0);
    }
  }

  private Effect addUnsigned(Mutation.AddUnsigned add) {
    OptionalLong counter = Decimals.unsigned(digits());
    if (counter.isEmpty()) {
      return NOT_A_NUMBER;
    }
    long result = add.applyTo(counter.getAsLong());
    setValue(Bytes.utf8(Long.toUnsignedString(result)));
    return new Effect(Verdict.CHANGED, result);
  }

  private Effect join(Mutation.Join join) {
    requireValue();
    long length = (long) valueBytes + join.bytes().length();
    if (length > Math.min(join.maxValueBytes(), Entry.MAX_VALUE_BYTES)) {
      return new Effect(Verdict.TOO_LARGE, length);
    }
    if (join.inFront()) {
      parts.addFirst(join.bytes());
    } else {
      parts.addLast(join.bytes());
    }
    valueBytes = (int) length;
    live = true;
    return new Effect(Verdict.CHANGED, length);
  }

  private Bytes digits() {
    if (valueBytes > Mutation.MAX_COUNTER_BYTES) {
      return Bytes.EMPTY;
    }
    requireValue();
    return value();
  }

  private void setValue(Bytes value) {
    parts.clear();
    parts.add(value);
    valueLeftOut = false;
    valueBytes = value.length();
    live = true;
  }

  private Bytes value() {
    if (parts.size() > 1) {
      ByteBuffer whole = ByteBuffer.allocate(valueBytes);
      parts.forEach(part -> whole.put(part.array()));
      setValue(Bytes.wrap(whole.array()));
    }
    return parts.getFirst();
  }

  private void requireValue() {
    if (valueLeftOut) {
      throw new IllegalStateException("the value of '" + key + "' was left out");
    }
  }
}
