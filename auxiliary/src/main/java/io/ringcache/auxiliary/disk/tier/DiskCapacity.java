package io.ringcache.auxiliary.disk.tier;

/** The size of a disk tier, as an operator gives it. */
public sealed interface DiskCapacity {
  long MIN_BYTES = 4 << 20;

  long bytesOf(long fileSystemBytes);

  /** A number of bytes. */
  record Size(long bytes) implements DiskCapacity {
    @Override
    public long bytesOf(long fileSystemBytes) {
      return bytes;
    }
  }

  /** A part of the file system's whole size. */
  record Share(double percent) implements DiskCapacity {
    @Override
    public long bytesOf(long fileSystemBytes) {
      return (long) (fileSystemBytes * percent / 100);
    }
  }
}
