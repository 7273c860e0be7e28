import { z } from "zod";
import type { TaskStatus, Transport } from "../pool";
import { children, many, number, optionalNumber, text } from "./xml";

/** What `gluster --xml` answers. Hosts and bricks still have Gluster's names here. */

export const outcome = z.object({ opRet: number, opErrstr: text.default("") });

const peer = z.object({
  uuid: text,
  hostname: text,
  hostnames: children("hostname", text),
  connected: number.transform(Boolean),
  /** Absent for the host that answers. */
  state: number.optional(),
});
export type PeerReply = z.infer<typeof peer>;
export const PEER_IN_CLUSTER = 3;
export const poolList = z.object({ peerStatus: children("peer", peer) }).transform((reply) => reply.peerStatus);

const TRANSPORTS: Transport[][] = [["tcp"], ["rdma"], ["tcp", "rdma"]];
/** Gluster writes 1 for a count that is not in use, and some releases leave it out. */
const setCount = number.default(0).transform((count) => (count > 1 ? count : 0));

const volume = z
  .object({
    name: text,
    id: text,
    status: number,
    brickCount: number,
    replicaCount: setCount,
    stripeCount: setCount,
    disperseCount: setCount,
    arbiterCount: number.default(0),
    redundancyCount: number.default(0),
    transport: number.transform((code) => TRANSPORTS[code] ?? []),
    bricks: children("brick", z.object({ name: text, hostUuid: text })),
    options: children("option", z.object({ name: text, value: text })),
  })
  .refine(({ bricks, brickCount }) => bricks.length === brickCount, "bricks are missing");
export type VolumeReply = z.infer<typeof volume>;
export const volumeInfo = z
  .object({ volInfo: z.object({ volumes: z.object({ volume: many(volume), count: number }) }) })
  .transform((reply) => reply.volInfo.volumes)
  .refine(({ volume, count }) => volume.length === count, "volumes are missing")
  .transform((volumes) => volumes.volume);

// Codes 5 to 8 repeat 1 to 4 for a fix-layout. Code 0, "not started", and any new code must not read as done.
const TASK_STATES: TaskStatus[] = ["running", "stopped", "completed", "failed"];
export function taskStatus(code: number): TaskStatus {
  return (code <= 8 && TASK_STATES[(code - 1) % 4]) || "running";
}

const task = z.object({ type: text, id: text, status: number, params: children("brick", text) });
const memoryPool = z.object({
  name: text,
  hotCount: number,
  coldCount: number,
  // Gluster's spelling.
  padddedSizeOf: number,
  allocCount: number,
  maxAlloc: number,
  poolMisses: number,
  maxStdAlloc: number,
});
/** A brick, or a daemon such as self-heal. All but the first fields need `detail`, `clients` or `mem`. */
const node = z.object({
  path: text,
  peerid: text,
  status: number,
  port: optionalNumber,
  pid: optionalNumber,
  sizeTotal: optionalNumber,
  sizeFree: optionalNumber,
  blockSize: optionalNumber,
  device: text.default(""),
  fsName: text.default(""),
  mntOptions: text.default(""),
  clientsStatus: children("client", z.object({ hostname: text, bytesRead: number, bytesWrite: number })),
  memStatus: z
    .object({ mallinfo: z.record(z.string(), z.unknown()), mempool: children("pool", memoryPool) })
    .optional()
    .catch(undefined),
});
export type NodeReply = z.infer<typeof node>;
const status = z.object({ volName: text, node: many(node), tasks: children("task", task) });
export type StatusReply = z.infer<typeof status>;
export const volumeStatus = z
  .object({ volStatus: z.object({ volumes: children("volume", status) }) })
  .transform((reply) => reply.volStatus.volumes);

const counts = z.object({
  id: text,
  nodeName: text,
  status: number,
  files: number,
  size: number,
  lookups: number,
  failures: number,
  skipped: number,
  runtime: number,
});
const progress = z.object({ "task-id": text, node: many(counts) });
/** Of `rebalance` and `remove-brick`, after `start` and `status`. */
export const taskProgress = z.union([
  z.object({ volRebalance: progress }).transform((reply) => reply.volRebalance),
  z.object({ volRemoveBrick: progress }).transform((reply) => reply.volRemoveBrick),
]);

const heal = z.object({
  name: text,
  status: text,
  totalNumberOfEntries: optionalNumber,
  numberOfEntriesInSplitBrain: optionalNumber,
});
export const healSummary = z
  .object({ healInfo: z.object({ bricks: children("brick", heal) }) })
  .transform((reply) => reply.healInfo.bricks);
