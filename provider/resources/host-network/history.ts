import { type Api, where } from "../../../sdk";

const COMMITTED = 1104;
/** A network attached or detached, a bond added or removed, a NIC updated. */
const CHANGED = [920, 922, 924, 926, 1102];
const EVENTS_READ = 200;

/**
 * Whether the host's networks were changed with no commit after it, as far as the console remembers. The API tells
 * this in no other way, and a run that was killed before its commit has left no note in state. An engine writes no
 * event for `setupnetworks`, so there the only trace is a job, which it deletes after ten minutes.
 */
export async function hasUncommittedChange(api: Api, hostId: string): Promise<boolean> {
  const { name } = await api.hosts.get(hostId);
  const events = await api.events.list({ search: where("event_host", "=", name), max: EVENTS_READ });
  const last = events.find((event) => event.hostId === hostId && [COMMITTED, ...CHANGED].includes(event.code));
  if (last && last.code !== COMMITTED) return true;
  return (await api.jobs.list()).some(
    ({ description, status, startedAt }) =>
      description === `Configuring networks on host ${name}` && status !== "failed" && (!last || startedAt > last.time),
  );
}
