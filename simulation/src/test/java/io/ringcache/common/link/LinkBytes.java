package io.ringcache.common.link;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import io.ringcache.auxiliary.replica.Replica;

/** Takes a simulated get or put through the frames and the batch that a real node serves it by. */
public final class LinkBytes implements LinkServer.Responder {
  private final FrameOutput replies = new FrameOutput();
  private final RequestBatch batch = new RequestBatch(replies);
  private final ByteBuf in = Unpooled.buffer();
  private final ByteBuf out = Unpooled.buffer();
  private Replica replica;

  public Reply respond(Replica by, long epoch, Request request) {
    replica = by;
    int start = Frames.beginFrame(in.clear());
    RequestCodec.write(in.writeInt(0).writeLong(epoch), request);
    Frames.endFrame(in, start);
    if (!batch.serve(in, this, null)) {
      return respond(epoch, request);
    }
    out.clear();
    replies.drainTo(
        part -> {
          out.writeBytes(part);
          part.release();
        });
    return ReplyCodec.read(out.skipBytes(2 * Integer.BYTES));
  }

  @Override
  public void respond(RequestBatch requests, LinkServer.Caller caller) {
    replica.answer(requests, replica.prepare(requests), true);
    LinkServer.Responder.super.respond(requests, caller);
  }

  @Override
  public Reply respond(long epoch, Request request) {
    return replica.respond(epoch, request);
  }

  @Override
  public long incarnation() {
    throw new UnsupportedOperationException("there is no handshake");
  }
}
