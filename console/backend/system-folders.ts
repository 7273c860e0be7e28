/** A client of a volume writes into its bricks as root, so a brick must not be where the system reads its own files. */

export const SYSTEM_FOLDERS = [
  ..."/bin /boot /dev /efi /etc /lib /lib32 /lib64 /libx32 /proc /root /run /sbin /snap /sys /usr".split(" "),
  ..."cache db lib/glusterd lock log mail run spool".split(" ").map((name) => `/var/${name}`),
];

/** Each folder of /var/lib belongs to some service. These are the ones in which bricks are customarily kept. */
const BRICKS_IN_VAR_LIB = /^\/var\/lib\/(bricks|gluster|glusterfs|heketi)(\/|$)/;

export function isWithin(path: string, folder: string): boolean {
  return folder === "/" || `${path}/`.startsWith(`${folder}/`);
}

/** Whether a normalized path is in a system folder, or encloses one. `folders` are those as a host resolves them. */
export function isSystemPath(path: string, folders: string[] = []): boolean {
  if ([...SYSTEM_FOLDERS, ...folders].some((folder) => isWithin(path, folder) || isWithin(folder, path))) return true;
  // The hidden folders of a home hold its owner's SSH keys and login scripts.
  return (isWithin(path, "/var/lib") && !BRICKS_IN_VAR_LIB.test(path)) || /^(\/var)?\/home\/(.*\/)?\./.test(path);
}
