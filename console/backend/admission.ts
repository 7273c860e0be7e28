import { quoted } from "../text";
import { brickName, isVolfileKeyword, isVolumeName, refuse } from "./layout";
import { asStored, type Option, optionFault } from "./option-text";
import type { BrickRef } from "./pool";
import { isSystemPath, isWithin } from "./system-folders";

/** Gluster writes `trusted-NAME.rdma-gfproxy-fuse.vol.tmp`, and a file's name has 255 bytes at most. */
const NAME_LENGTH = 220;
/** Likewise for `VOLUME.HOST.PATH.vol.tmp`. */
const BRICK_FILE_BYTES = 245;

/**
 * Gluster writes a path unquoted into its volume files, uses it as a format string (`volgen_graph_add_as`), and hands
 * it to hook scripts that read it as a pattern. These characters mean nothing to any of them.
 */
const PATH = /^[\p{L}\p{M}\p{N}/._+@,~'$&-]+$/u;

/** Gluster names a brick's store, volume and pid files so (`glusterd_store_brickinfofname_set`). */
function fileNameOf({ host, path }: BrickRef): string {
  return `${host}.${path.slice(1).replaceAll("/", "-")}`;
}

/** A host's answer to where some paths really lead. */
export interface Resolved {
  path: string;
  roots: string[];
  systemFolders: string[];
}

/**
 * What may be written to a pool anew: names, options and bricks that Gluster will keep as plain text. Both back ends
 * apply it. What a pool already holds is never judged, so that it can still be read, changed and removed.
 */
export class Admission {
  /** With `roots`, every new brick must be in one of those folders. */
  constructor(readonly roots: string[] = []) {}

  checkVolumeName(name: string): void {
    if (isVolumeName(name) && name.length <= NAME_LENGTH && !/^(all|help)$/i.test(name) && !isVolfileKeyword(name)) {
      return;
    }
    refuse(
      `${quoted(name)} cannot be the name of a volume. Use up to ${NAME_LENGTH} letters, digits, "-" and "_", and none of Gluster's keywords.`,
    );
  }

  /** The command line refuses only `all` as a name, but `glusterd_op_set_volume` takes it in any case for the pool. */
  checkOptionTarget(volume: string): void {
    if (volume.toLowerCase() !== "all") return;
    refuse(`Gluster would apply the options of volume ${volume} to the whole pool. Use a volume of another name.`);
  }

  /** Gives the options to write. One that would be refused is passed over if the volume holds it already. */
  async options(given: Option[], held: () => Promise<Map<string, string>>): Promise<Option[]> {
    if (!given.some(optionFault)) return given;
    const present = await held();
    return given.filter((option) => {
      const fault = optionFault(option);
      if (fault && ![option[1], asStored(option)].some((value) => value === present.get(option[0]))) refuse(fault);
      return !fault;
    });
  }

  /** `added` are normalized. `present` are the volume's bricks, with any that are about to leave. */
  checkBricks(volume: string, added: BrickRef[], present: BrickRef[] = []): void {
    const taken = new Map(present.map((brick) => [fileNameOf(brick), brick]));
    for (const brick of added) {
      const file = fileNameOf(brick);
      if (!PATH.test(brick.path)) {
        refuse(
          `Brick folder ${quoted(brick.path)} may hold only letters, digits and / . _ - + @ , ~ ' $ &. Gluster would run or misread other characters.`,
        );
      }
      if (Buffer.byteLength(`${volume}.${file}`) > BRICK_FILE_BYTES) {
        refuse(
          `Brick folder ${quoted(brick.path)} is too long: with the volume's name and the host's address it may have ${BRICK_FILE_BYTES - 1} bytes.`,
        );
      }
      if (isVolfileKeyword(brick.host)) {
        refuse(`Gluster would read the address ${brick.host} as a keyword. Add the host by its full name.`);
      }
      this.checkPlace(brick, { path: brick.path, roots: this.roots, systemFolders: [] });
      const twin = taken.get(file);
      // The same folder twice is refused as an overlap, in Gluster's own words.
      if (twin && brickName(twin) !== brickName(brick)) {
        refuse(
          `Gluster would keep the bricks ${brickName(brick)} and ${brickName(twin)} in one file, because it writes "/" as "-". Choose another folder.`,
        );
      }
      taken.set(file, brick);
    }
  }

  /** No `force` waives this. A back end with real folders asks again once the host has followed symbolic links. */
  checkPlace(brick: BrickRef, { path, roots, systemFolders }: Resolved): void {
    const subject = `The brick ${brickName(brick)} ${path === brick.path ? "is" : "leads through a symbolic link to a place"}`;
    if (isSystemPath(path, systemFolders)) {
      refuse(`${subject} in a system directory, and force does not change that. Choose a folder on a data disk.`);
    }
    if (roots.length > 0 && !roots.some((root) => isWithin(path, root))) {
      refuse(`${subject} outside this console's brick roots. Choose a folder in ${this.roots.join(" or ")}.`);
    }
  }
}
