import { BackendError } from "../errors";
import type { Enrolment, HostIdentity } from "../host";
import { refuse } from "../layout";
import { listPeers } from "./cli";
import { Connection, fingerprintOf, hasFingerprint } from "./connection";
import type { Registry } from "./registry";
import { mustRun, type Ssh } from "./ssh";

const INSTALL_KEY = `
set -e
umask 077
mkdir -p ~/.ssh
keys=~/.ssh/authorized_keys
grep -qsxF -- "$1" "$keys" && exit
[ -z "$(tail -c 1 "$keys" 2>/dev/null)" ] || echo >> "$keys"
printf '%s\\n' "$1" >> "$keys"
restorecon -R ~/.ssh 2>/dev/null || true`;

export async function enrol(registry: Registry, ssh: Ssh, enrolment: Enrolment): Promise<HostIdentity> {
  const { address, user, password, fingerprint } = enrolment;
  if (user && user !== "root") throw new BackendError("unsupported", `Hosts are managed as root, not as ${user}.`);
  if (!/^[\w:][\w.:-]*$/.test(address)) refuse(`${JSON.stringify(address)} is not a host name or an IP address`);
  const known = registry.find(address);
  const sshPort = enrolment.sshPort ?? known?.sshPort ?? 22;
  const keys = registry.keyPair();

  let pinned = fingerprint ? undefined : known?.hostKey;
  const accepts = (key: Buffer): boolean =>
    (!fingerprint || hasFingerprint(key, fingerprint)) && (!pinned || pinned === key.toString("base64"));

  if (password) {
    const first = await Connection.open({ address, sshPort, credentials: { password }, accepts });
    try {
      // A host without Gluster is left untouched.
      await listPeers(first, address);
      await mustRun(first, INSTALL_KEY, [keys.public.trim()]);
      pinned = first.hostKey.toString("base64");
    } finally {
      first.close();
    }
  }

  const connection = await Connection.open({ address, sshPort, credentials: { privateKey: keys.private }, accepts });
  try {
    const { self, others } = await listPeers(connection, address);
    const hostKey = connection.hostKey.toString("base64");
    registry.save({ ...(known?.uuid === self ? known : {}), address, sshPort, hostKey, uuid: self });
    ssh.adopt(address, connection);
    return { uuid: self, fingerprint: fingerprintOf(connection.hostKey), peerUuids: others.map((peer) => peer.uuid) };
  } catch (error) {
    connection.close();
    throw error;
  }
}
