package io.ringcache.common.link;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufAllocator;
import io.ringcache.common.entry.Bytes;
import io.ringcache.common.entry.Entry;
import io.ringcache.common.entry.Found;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.State;

/** Writing and reading the link's frames for an entry of 100 bytes. The codecs are not public. */
@State(Scope.Thread)
public class CodecBenchmark {
  private final Entry entry =
      Entry.of(Bytes.utf8("key:000000000001"), Bytes.wrap(new byte[100]), 1, Entry.NEVER);
  private final Request put = new Request.Put(entry);
  private final Reply held = new Reply.Held(new Found(entry, entry.value().length()));
  private final ByteBuf buffer = ByteBufAllocator.DEFAULT.ioBuffer(4096);

  @Benchmark
  public Request requestToPut() {
    RequestCodec.write(buffer.clear(), put);
    return RequestCodec.read(buffer);
  }

  @Benchmark
  public Reply replyToGet() {
    ReplyCodec.write(buffer.clear(), held);
    return ReplyCodec.read(buffer);
  }
}
