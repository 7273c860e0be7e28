import type { ProfileName } from "./profiles";
import type { CertificateFiles } from "./tls";

export interface ConsoleOptions {
  /** Where everything is kept. By default a temporary folder, which `close` removes. */
  dataDir?: string;
  /** Any free one by default. */
  port?: number;
  /** The address to listen on: loopback by default. */
  host?: string;
  /** Further names and addresses for the console's own certificate. */
  names?: string[];
  /** In place of a certificate from the console's own CA. */
  certificate?: CertificateFiles;
  /** `guide` by default. */
  profile?: ProfileName;
  /** `simulation` by default. A data folder stays with the back end that it was made for. */
  backend?: "simulation" | "gluster";
  /** The folders of the hosts to which new bricks are confined. By default, any but a system directory will do. */
  brickRoots?: string[];
  /** Sets the password of admin@internal. A new data folder gets a random one by default. */
  password?: string;
  /** About how long the simulation takes over a host or a task: 1000 by default, and 0 for no time at all. */
  paceMs?: number;
  /** By default on in the profile `guide` and with the back end `gluster`. */
  extensions?: boolean;
  /** The users and groups that may be added. By default `directory.json` in the data folder. */
  directoryFile?: string;
  /** The compatibility version that a new data folder's Default cluster and data center start at. */
  defaultVersion?: string;
  /** Serves the test controls over HTTPS, to admin@internal. */
  testControls?: boolean;
  /** Whether `requests` is kept. True by default. */
  logRequests?: boolean;
  /** Hashes cheaply and does not wait for the disk, for data that will be thrown away. By default, without `dataDir`. */
  disposable?: boolean;
  /** Gets errors that are no client's fault. By default they go to standard error. */
  onError?(error: unknown): void;
}
