import type { RunningConsole } from "../../console";
import type { Api, Features } from "../../sdk";
import type { Spares } from "../../tools/acceptance/settings";

/** A brick, as the index of its host among the spare ones and its folder. */
export interface Place {
  host: number;
  path: string;
}

/** The way to a volume's files, behind the console's back. */
export interface Files {
  /** Writes new files, and gives what `read` must give from then on. */
  write(volume: string): Promise<string[]>;
  /** Every file that a client sees, with its checksum. */
  read(volume: string): Promise<string[]>;
  /** Whether Gluster lists no pending heal. */
  isHealed(volume: string): Promise<boolean>;
}

/** The way into every spare host. */
export interface Hosts {
  countFiles(brick: Place): Promise<number>;
  wipe(brick: Place): Promise<void>;
  gluster?(args: string[]): Promise<unknown>;
}

/** A console to be judged, and what the suite has to judge it with. */
export interface Subject {
  run: string;
  api: Api;
  features: Features;
  spares: Spares;
  /** The GLUSTER_* variables for Pulumi. */
  env: Record<string, string | undefined>;
  files?: Files;
  hosts?: Hosts;
  /** Only where the suite started the console itself. */
  server?: RunningConsole;
}

export interface Candidate {
  title: string;
  /** False leaves out the stories about our console's extensions, where they would only be skipped. */
  mayHaveExtensions: boolean;
  open(): Promise<Subject>;
}

export const FILE_COUNT = 60;
