import { type Brick, normalPath } from "../bricks/layout";

/**
 * The text that Gluster would run, misread or crash on, as pure functions that give the reason. A vendor's engine
 * passes all of it on, so it is refused here. No reason quotes an option's value, which may be a secret.
 */

/** `_storeopts` in glusterd-store.c has a buffer of 4,093 bytes for a name and its value, and no bound. */
const OPTION_BYTES = 4000;
/** Gluster makes file names of these, with up to 35 and 12 more bytes, and a file's name has 255 at most. */
const VOLUME_NAME_LENGTH = 220;
const NAME_AND_PATH_BYTES = 243;

/** graph.l reads these as syntax wherever they stand in a volume file. */
const VOLFILE_KEYWORDS = ["volume", "type", "end-volume", "subvolumes", "subvolumeS", "option"];
/** What else `cli_validate_volname` refuses. */
const COMMAND_KEYWORDS = [
  ...["volume_not_in_ring", "description", "force", "auto-delete", "activate-on-create"],
  ...["snap-max-hard-limit", "snap-max-soft-limit"],
];

const SYSTEM_DIRECTORY = new RegExp(
  [
    "^/(bin|boot|dev|efi|etc|lib|lib32|lib64|libx32|proc|root|run|sbin|snap|sys|usr)/",
    "^/var/($|(cache|db|lock|log|mail|run|spool)/|lib/(?!(bricks|gluster|glusterfs|heketi)/))",
    "^(/var)?/home/(.*/)?[.]",
  ].join("|"),
);

/** glusterd takes `all`, in any case, for the whole pool when it sets or resets options. */
export function meansWholePool(volume: string): boolean {
  return /^all$/i.test(volume);
}

export function volumeNameFault(name: string): string | undefined {
  if (name.length > VOLUME_NAME_LENGTH) return `A volume's name has at most ${VOLUME_NAME_LENGTH} characters.`;
  const isKeyword = /^(all|help)$/i.test(name) || [...VOLFILE_KEYWORDS, ...COMMAND_KEYWORDS].includes(name);
  return isKeyword ? `Gluster reads ${name} as a keyword. Choose another name.` : undefined;
}

export function addressFault(address: string): string | undefined {
  if (!VOLFILE_KEYWORDS.includes(address)) return undefined;
  return `Gluster reads ${address} as a keyword in its volume files. Use the host's full name or its IP address.`;
}

export function optionFault(name: string, value: string): string | undefined {
  if (name === "force") return "is a keyword of Gluster, not an option. Remove it.";
  if (value.startsWith("--") || /\p{Cc}/u.test(value)) {
    return 'must not start with "--", or hold a line break or another control character.';
  }
  if (Buffer.byteLength(name + value) > OPTION_BYTES) {
    return `would crash glusterd: a name and its value may have ${OPTION_BYTES} bytes together. Shorten it.`;
  }
  // Of the `user.*` options, only those of a custom translator reach the volume files.
  if (/^user\.(?!xlator\.)/.test(name)) return undefined;
  if (name === "group" && (!/^\w[\w.-]*$/.test(value) || value.length > 255)) {
    return "must name a file in /var/lib/glusterd/groups, such as virt, and not a path.";
  }
  if (value.includes("`")) return "must not hold a backtick: Gluster runs what stands between two of them as root.";
  if (/["\\]/.test(value) || value.startsWith("#") || VOLFILE_KEYWORDS.includes(value)) {
    return 'would break Gluster\'s volume files. Use no double quote or backslash, no leading "#", and no keyword such as "option".';
  }
  const spaced = name.startsWith("user.") ? value : value.replace(/, +(?=[^ ])/g, "").replace(/\d ([KMGTP]?B)$/i, "");
  if (spaced.includes(" ")) return "would lose its spaces in Gluster. Use one only after a comma or before a unit.";
  if (["nfs.rpc-statd", "rpc-statd"].includes(name) && !/^\/(usr\/(local\/)?)?s?bin\/rpc\.statd$/.test(value)) {
    return "names a program that Gluster runs as root, so it must be the system's rpc.statd.";
  }
  return undefined;
}

/** `volume` is the volume's name, or empty where it is not known. */
export function pathFault(volume: string, path: string): string | undefined {
  if (/[^\p{L}\p{M}\p{N}/._+@,~'$&-]/u.test(path)) {
    return "may hold only letters, digits and / . _ - + @ , ~ ' $ &. Gluster would run or misread other characters.";
  }
  if (Buffer.byteLength(volume + path) > NAME_AND_PATH_BYTES) {
    return "is too long for the names of Gluster's files. Choose a shorter folder.";
  }
  return SYSTEM_DIRECTORY.test(`${path}/`) ? "is in a system directory. Choose a folder on a data disk." : undefined;
}

/** Two bricks of a volume with the same key share their files in glusterd (`glusterd_store_brickinfofname_set`). */
export function storeKey({ hostId, path }: Brick): string {
  return `${hostId.toLowerCase()}:${normalPath(path).replaceAll("/", "-")}`;
}
