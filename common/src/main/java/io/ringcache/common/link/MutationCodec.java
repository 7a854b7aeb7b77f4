package io.ringcache.common.link;

import io.netty.buffer.ByteBuf;
import io.netty.handler.codec.CorruptedFrameException;
import io.ringcache.common.entry.Found;
import io.ringcache.common.entry.Mutation;
import java.util.ArrayList;
import java.util.EnumSet;
import java.util.List;
import java.util.Set;

/** Mutations and their effects, as parts of requests and replies. */
final class MutationCodec {
  private static final int SET_EXPIRY = 1;
  private static final int ADD = 2;
  private static final int ADD_UNSIGNED = 3;
  private static final int JOIN = 4;

  /** The least that a mutation takes, and what an effect takes. */
  private static final int ITEM_BYTES = 1 + Long.BYTES;

  private static final Mutation.Verdict[] VERDICTS = Mutation.Verdict.values();
  private static final Mutation.SetExpiry.Only[] CONDITIONS = Mutation.SetExpiry.Only.values();

  private MutationCodec() {}

  static void writeMutations(ByteBuf out, List<Mutation> mutations) {
    out.writeInt(mutations.size());
    mutations.forEach(mutation -> write(out, mutation));
  }

  static List<Mutation> readMutations(ByteBuf in) {
    int count = Frames.readCount(in, ITEM_BYTES);
    List<Mutation> mutations = new ArrayList<>(count);
    for (int i = 0; i < count; i++) {
      mutations.add(read(in));
    }
    return mutations;
  }

  static void writeEffects(ByteBuf out, List<Mutation.Effect> effects) {
    out.writeInt(effects.size());
    for (Mutation.Effect effect : effects) {
      Frames.writeEnum(out, effect.verdict());
      out.writeLong(effect.number());
    }
  }

  static List<Mutation.Effect> readEffects(ByteBuf in) {
    int count = Frames.readCount(in, ITEM_BYTES);
    List<Mutation.Effect> effects = new ArrayList<>(count);
    for (int i = 0; i < count; i++) {
      effects.add(new Mutation.Effect(Frames.readEnum(in, VERDICTS), in.readLong()));
    }
    return effects;
  }

  static void writeResult(ByteBuf out, Found result) {
    Frames.writeEntry(out, result.entry());
    out.writeInt(result.valueBytes());
  }

  static Found readResult(ByteBuf in) {
    return new Found(Frames.readEntry(in), in.readInt());
  }

  private static void write(ByteBuf out, Mutation mutation) {
    if (mutation instanceof Mutation.SetExpiry expiry) {
      out.writeByte(SET_EXPIRY)
          .writeLong(expiry.expiresAtMillis())
          .writeByte(expiry.conditions().size());
      expiry.conditions().forEach(condition -> Frames.writeEnum(out, condition));
    } else if (mutation instanceof Mutation.Add add) {
      out.writeByte(ADD).writeLong(add.amount());
    } else if (mutation instanceof Mutation.AddUnsigned add) {
      out.writeByte(ADD_UNSIGNED).writeBoolean(add.up()).writeLong(add.amount());
    } else {
      Mutation.Join join = (Mutation.Join) mutation;
      Frames.writeValue(out.writeByte(JOIN), join.bytes());
      out.writeBoolean(join.inFront()).writeBoolean(join.creates()).writeInt(join.maxValueBytes());
    }
  }

  private static Mutation read(ByteBuf in) {
    int type = in.readUnsignedByte();
    return switch (type) {
      case SET_EXPIRY -> new Mutation.SetExpiry(in.readLong(), readConditions(in));
      case ADD -> new Mutation.Add(in.readLong());
      case ADD_UNSIGNED -> new Mutation.AddUnsigned(in.readBoolean(), in.readLong());
      case JOIN ->
          new Mutation.Join(Frames.readValue(in), in.readBoolean(), in.readBoolean(), in.readInt());
      default -> throw new CorruptedFrameException("unknown mutation type " + type);
    };
  }

  private static Set<Mutation.SetExpiry.Only> readConditions(ByteBuf in) {
    Set<Mutation.SetExpiry.Only> conditions = EnumSet.noneOf(Mutation.SetExpiry.Only.class);
    for (int left = in.readUnsignedByte(); left > 0; left--) {
      conditions.add(Frames.readEnum(in, CONDITIONS));
    }
    return conditions;
  }
}
