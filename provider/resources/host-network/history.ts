import { type Api, where } from "../../../sdk";

const COMMITTED = 1104;
/** A network attached or detached, a bond added or removed, a NIC updated. */
const CHANGED = [920, 922, 924, 926, 1102];
const EVENTS_READ = 200;

/**
 * Whether the host's recent events show a change of its networks with no commit after it. The API tells this in no
 * other way, and a run that was killed before its commit has left no note in state.
 */
export async function hasUncommittedChange(api: Api, hostId: string): Promise<boolean> {
  const { name } = await api.hosts.get(hostId);
  const events = await api.events.list({ search: where("event_host", "=", name), max: EVENTS_READ });
  const last = events.find((event) => event.hostId === hostId && [COMMITTED, ...CHANGED].includes(event.code));
  return last !== undefined && last.code !== COMMITTED;
}
