// The answers that the page reads. /openapi.json describes them in full.

interface ClusterReport {
  status: "healthy" | "rebalancing" | "degraded" | "unavailable";
  epoch: number;
  replicationFactor: number;
  progress: number;
  /** The one that answered comes first. */
  masters: MasterLine[];
  nodes: NodeLine[];
  problems: string[];
  /** An older master sends neither of these. */
  secondCopy?: { entries: number; hits: number } | null;
  sizing?: { memory: number; missRatio: number }[];
}

interface MasterLine {
  addr: string;
  role: "primary" | "standby" | "unreachable";
  zone: string;
}

/** An older master sends none of the optional fields. */
interface NodeLine {
  id: string;
  addr: string;
  zone: string;
  state: "up" | "syncing" | "joining" | "draining" | "down";
  share: number;
  progress: number;
  entries: number;
  usedBytes: number;
  maxBytes: number;
  hits?: number;
  misses?: number;
  diskUsedBytes?: number;
  diskMaxBytes?: number;
  disk?: "ok" | "slow" | "failed";
}

interface MasterStats {
  addr: string;
  uptimeMillis: number;
  reads: number;
  writes: number;
  hits: number;
  errors: number;
  latency: { boundsMillis: number[]; counts: number[] };
}

interface ClusterEvent {
  atMillis: number;
  level: "info" | "warning";
  text: string;
}

interface HotKey {
  key: string;
  encoding?: "base64";
  readsPerSecond: number;
  shadowed: boolean;
}

type Tone = "good" | "busy" | "warn" | "bad" | "idle";
