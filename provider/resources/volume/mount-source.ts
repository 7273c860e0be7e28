import type { Api } from "../../../sdk";
import type { Snapshot } from "../../bricks/site";

/** What `mount -t glusterfs` takes: the first brick's host and the volume, such as `s1.example.com:/data`. */
export async function mountSource(
  api: Api,
  { volume, bricks: [first] }: Pick<Snapshot, "volume" | "bricks">,
): Promise<string> {
  if (!first) return "";
  const address = first.name.endsWith(`:${first.path}`)
    ? first.name.slice(0, -first.path.length - 1)
    : (await api.hosts.get(first.hostId)).address;
  return `${address}:/${volume.name}`;
}
