import type { Api, Hook } from "../../../sdk";

/** What it takes for a script on a host to be listed. The API has no call that makes an engine look. */
export async function howHooksAreFound(api: Api): Promise<string> {
  return !(await api.isEngine())
    ? "The console finds a script within seconds, on a host that is up."
    : "An engine looks for hooks only every two hours. To make it look now, open the cluster's Gluster Hooks tab " +
        "in the administration portal and choose Sync.";
}

/** Gluster runs a script whose name starts with S, and the engine disables one by renaming it to start with K. */
export function addByHand({ name, command, stage }: Hook, enabled: boolean): string {
  const file = name.slice(`${command}-${stage}-`.length);
  const path = `/var/lib/glusterd/hooks/1/${command}/${stage}/${enabled ? "S" : "K"}${file}`;
  return (
    "Some hosts lack the script, and this engine cannot add it to them whatever addMissing says. " +
    `Copy it to each of them as ${path}, and make it executable.`
  );
}
