import type { Api } from "../../sdk";
import { PREFIX, type Spares } from "./settings";
import { openShell } from "./shell";

const INSPECT = `
test -d "$1" || echo "has no folder $1. Make it, or correct ${PREFIX}BRICK_FOLDER."
if gluster --mode=script volume info 2>/dev/null | grep "^Volume Name" >/dev/null; then
  echo "has Gluster volumes, so it is not spare. Take it out of ${PREFIX}HOSTS."
fi`;

/** Refuses, before anything is written, whatever is not the suite's to use and to remove afterwards. */
export async function requireSpare(api: Api, spares: Spares): Promise<void> {
  const problems: string[] = [];
  const addresses = spares.hosts.map((address) => address.toLowerCase());
  for (const { name, address } of await api.hosts.list()) {
    if (!addresses.includes(address.toLowerCase())) continue;
    problems.push(`${address} is the console's host "${name}", so it is not spare. Take it out of ${PREFIX}HOSTS.`);
  }
  if (spares.user && (await api.users.findByName(spares.user))) {
    problems.push(`The console already has the user ${spares.user}. Name another in ${PREFIX}USER, or unset it.`);
  }
  if (spares.group && (await api.groups.findByName(spares.group))) {
    problems.push(`The console already has the group ${spares.group}. Name another in ${PREFIX}GROUP, or unset it.`);
  }
  if (spares.clientShell) await openShell(spares.clientShell);
  for (const [index, prefix] of (spares.hostShells ?? []).entries()) {
    const findings = await (await openShell(prefix))(INSPECT, spares.brickFolder);
    problems.push(...findings.split("\n").flatMap((line) => (line ? `Host ${spares.hosts[index]} ${line}` : [])));
  }
  if (problems.length > 0) throw new Error(["Cannot run the acceptance suite:", ...problems].join("\n- "));
}
