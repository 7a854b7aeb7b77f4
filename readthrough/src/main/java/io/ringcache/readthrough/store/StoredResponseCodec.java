package io.ringcache.readthrough.store;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufUtil;
import io.netty.buffer.Unpooled;
import io.ringcache.common.entry.ByteRange;
import io.ringcache.common.entry.Bytes;
import io.ringcache.readthrough.rules.Freshness;
import io.ringcache.readthrough.store.StoredResponse.Answer;
import io.ringcache.readthrough.store.StoredResponse.HitForPass;
import io.ringcache.readthrough.store.StoredResponse.Inline;
import io.ringcache.readthrough.store.StoredResponse.Sliced;
import io.ringcache.readthrough.store.StoredResponse.Vacant;
import io.ringcache.readthrough.store.StoredResponse.Variants;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Supplier;
import org.eclipse.jetty.http.HttpField;
import org.eclipse.jetty.http.HttpFields;

/**
 * The bytes of a {@link StoredResponse}: a letter for its kind, then its fields in order, with a
 * count before each list and text. A change of form takes a new letter; an entry with an unknown
 * one counts as vacant, so releases can share a cluster.
 */
final class StoredResponseCodec {
  private StoredResponseCodec() {}

  static Bytes encode(StoredResponse stored) {
    ByteBuf out = Unpooled.buffer();
    if (stored instanceof Answer answer) {
      write(answer, out.writeByte('A'));
    } else if (stored instanceof Variants variants) {
      out.writeByte('V').writeLong(variants.generation()).writeShort(variants.headerNames().size());
      variants.headerNames().forEach(name -> write(name, out));
    } else if (stored instanceof HitForPass pass) {
      out.writeByte('P').writeBoolean(pass.tooLarge());
    } else {
      out.writeByte('-');
    }
    return Bytes.wrap(ByteBufUtil.getBytes(out));
  }

  static StoredResponse decode(Bytes bytes) {
    ByteBuf in = Unpooled.wrappedBuffer(bytes.views(0, bytes.length()));
    try {
      return switch (in.readByte()) {
        case 'A' -> readAnswer(in, bytes);
        case 'V' -> new Variants(in.readLong(), readList(in, () -> readText(in)));
        case 'P' -> new HitForPass(in.readBoolean());
        default -> new Vacant();
      };
    } catch (IndexOutOfBoundsException cutShort) {
      return new Vacant();
    }
  }

  private static void write(Answer answer, ByteBuf out) {
    out.writeShort(answer.status()).writeShort(answer.headers().size());
    for (HttpField field : answer.headers()) {
      write(field.getName(), out);
      write(field.getValue(), out);
    }
    Freshness freshness = answer.freshness();
    out.writeLong(freshness.bornMillis()).writeLong(freshness.lifetimeMillis());
    out.writeLong(freshness.whileRevalidateMillis()).writeLong(freshness.ifErrorMillis());
    out.writeBoolean(freshness.collapses()).writeBoolean(freshness.mayBeStale());
    out.writeShort(answer.tagTokens().size());
    answer.tagTokens().forEach(tag -> out.writeLong(tag.tagId()).writeLong(tag.token()));
    if (answer.content() instanceof Sliced body) {
      out.writeBoolean(true)
          .writeLong(body.id())
          .writeLong(body.length())
          .writeBoolean(body.ranged());
    } else {
      out.writeBoolean(false).writeBytes(((Inline) answer.content()).bytes().onHeap());
    }
  }

  private static Answer readAnswer(ByteBuf in, Bytes bytes) {
    int status = in.readShort();
    HttpField[] fields =
        readList(in, () -> new HttpField(readText(in), readText(in))).toArray(new HttpField[0]);
    return new Answer(
        status,
        HttpFields.from(fields),
        new Freshness(
            in.readLong(),
            in.readLong(),
            in.readLong(),
            in.readLong(),
            in.readBoolean(),
            in.readBoolean()),
        readList(in, () -> new PurgeTags.TagToken(in.readLong(), in.readLong())),
        in.readBoolean()
            ? new Sliced(in.readLong(), in.readLong(), in.readBoolean())
            : new Inline(new ByteRange(bytes, in.readerIndex(), in.readableBytes())));
  }

  private static void write(String text, ByteBuf out) {
    out.writeShort(text.length()).writeCharSequence(text, ISO_8859_1);
  }

  private static String readText(ByteBuf in) {
    return in.readCharSequence(in.readUnsignedShort(), ISO_8859_1).toString();
  }

  private static <T> List<T> readList(ByteBuf in, Supplier<T> item) {
    List<T> items = new ArrayList<>();
    for (int left = in.readUnsignedShort(); left > 0; left--) {
      items.add(item.get());
    }
    return items;
  }
}
