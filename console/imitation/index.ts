import type { ProfileName } from "../profiles";
import { type AccessFaults, accessFaults } from "./access";
import { type HostFaults, hostFaults } from "./hosts";
import { type TaskFaults, taskFaults } from "./tasks";

/** The faults and delays of a real engine that the console reproduces, so that clients meet them in tests. */
export interface Imitation {
  tasks: TaskFaults;
  hosts: HostFaults;
  access: AccessFaults;
  /** The simulation's pace, which the delays are counted in. */
  paceMs: number;
}

/**
 * Only a simulation that poses as a vendor's engine has that engine's faults. A console that advertises extensions
 * tells clients that it is ours, and one over real Gluster guards real files.
 */
export function imitationOf(
  profile: ProfileName,
  isSimulated: boolean,
  extensions: boolean,
  paceMs: number,
): Imitation {
  const imitated = isSimulated && !extensions ? profile : "guide";
  return { tasks: taskFaults[imitated], hosts: hostFaults[imitated], access: accessFaults[imitated], paceMs };
}
