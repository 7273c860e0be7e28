import type { Admission } from "../admission";
import type { Filling } from "./filling";
import type { Folders } from "./folders";
import type { Registry } from "./registry";
import type { Servers } from "./servers";
import type { Ssh } from "./ssh";
import type { Throttle } from "./throttle";
import type { Watchdog } from "./watchdog";

/** What lasts from one call to the next, shared by every pool and host of a back end. */
export interface Context {
  admission: Admission;
  registry: Registry;
  ssh: Ssh;
  servers: Servers;
  folders: Folders;
  filling: Filling;
  healPrompts: Throttle;
  watchdog: Watchdog;
}
