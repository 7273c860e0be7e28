import type { Brick, Cluster, Hook, Host, Nic, Volume } from "../../sdk";
import { mountSource } from "../resources/volume/mount-source";
import { type LookupArgs, lookUp, mustExist, outputForm } from "./lookup";

export interface GetClusterArgs extends LookupArgs {
  name: string;
}

export type GetClusterResult = Cluster;

/** A cluster, with its version and data center. */
export function getCluster(args: GetClusterArgs): Promise<GetClusterResult> {
  return lookUp("cluster", args.name, args, (api) => mustExist(args.name, api.clusters));
}

export const getClusterOutput = outputForm(getCluster);

export interface GetHostArgs extends LookupArgs {
  name: string;
}

export interface GetHostResult extends Host {
  nics: Nic[];
}

/** A host, with its NICs and bonds. */
export function getHost(args: GetHostArgs): Promise<GetHostResult> {
  return lookUp("host", args.name, args, async (api) => {
    const host = await mustExist(args.name, api.hosts);
    return { ...host, nics: await api.host(host.id).nics.list() };
  });
}

export const getHostOutput = outputForm(getHost);

export interface GetVolumeArgs extends LookupArgs {
  clusterId: string;
  name: string;
}

export interface GetVolumeResult extends Volume, LookupArgs {
  /** In the volume's order. */
  bricks: Brick[];
  /** What `mount -t glusterfs` takes, such as `s1.example.com:/data`. */
  mountSource: string;
}

/** A volume, with its bricks and mount source. A `BrickSet` takes the result as its `volume`. */
export function getVolume(args: GetVolumeArgs): Promise<GetVolumeResult> {
  return lookUp("volume", args.name, args, async (api) => {
    const cluster = api.cluster(args.clusterId);
    const volume = await mustExist(args.name, cluster.volumes);
    const bricks = await cluster.volume(volume.id).bricks.list();
    return { ...volume, bricks, mountSource: await mountSource(api, { volume, bricks }), connection: args.connection };
  });
}

export const getVolumeOutput = outputForm(getVolume);

export interface GetHookArgs extends LookupArgs {
  clusterId: string;
  name: string;
}

export type GetHookResult = Hook;

/** A hook, with its conflicts and the text of its script. */
export function getHook(args: GetHookArgs): Promise<GetHookResult> {
  return lookUp("hook", args.name, args, async (api) => {
    const { hooks } = api.cluster(args.clusterId);
    return hooks.get((await mustExist(args.name, hooks)).id);
  });
}

export const getHookOutput = outputForm(getHook);
