import { posix } from "node:path";
import { required } from "../errors";
import type { Client } from "../http/client";
import type { Element } from "../xml/element";
import type { Fields } from "../xml/write";
import { volumeAt } from "./volume-model";

/** What identifies a brick. Its name does not: on v4 that changes with the cluster's Gluster network. */
export interface BrickSpec {
  hostId: string;
  path: string;
}

export interface Brick extends BrickSpec {
  id: string;
  /** `address:path`, as the console has it now. */
  name: string;
  status: "up" | "down" | "unknown";
  arbiter: boolean;
  /** Present when asked for, if the brick could be asked. */
  details?: BrickDetails;
}

export interface BrickDetails {
  device: string;
  fileSystem: string;
  mountOptions: string;
  port: number | undefined;
  pid: number | undefined;
}

export function readBrick(brick: Element): Brick {
  const details = {
    device: brick.text("device"),
    fileSystem: brick.text("fs_name"),
    mountOptions: brick.text("mnt_options"),
    port: brick.number("port"),
    pid: brick.number("pid"),
  };
  return {
    id: brick.id,
    name: brick.text("name"),
    hostId: brick.text("server_id").trim() || brick.malformed("has no server_id"),
    path: brick.text("brick_dir") || brick.malformed("has no brick_dir"),
    status: brick.status() as Brick["status"],
    arbiter: brick.flag("arbiter"),
    ...(Object.values(details).some(Boolean) && { details }),
  };
}

export function bricksPath(client: Client, volumePath: string): string {
  return `${volumePath}/${client.dialect.bricks}`;
}

export async function readBricks(client: Client, volumePath: string, details = false): Promise<Brick[]> {
  const request = { path: bricksPath(client, volumePath), headers: details ? { "all-content": "true" } : undefined };
  return (await client.items(`list the bricks of ${volumeAt(volumePath)}`, request, "bricks", "brick")).map(readBrick);
}

export function brickFields({ hostId, path }: BrickSpec): Fields {
  return { server_id: required(hostId, "brick's hostId"), brick_dir: required(path, "brick's path") };
}

/** The live brick that a spec means. `/a/` and `//a` are `/a`. */
export function findBrick(live: readonly Brick[], spec: BrickSpec): Brick | undefined {
  const folder = (path: string): string => posix.normalize(`${path}/`);
  return live.find((brick) => brick.hostId === spec.hostId && folder(brick.path) === folder(spec.path));
}
