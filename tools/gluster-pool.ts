import { randomBytes } from "node:crypto";
import { GenericContainer, Network, type StartedTestContainer, Wait } from "testcontainers";
import { provideBaseImages } from "./base-image";
import { exec } from "./workshop";

/** A container that stands for a server with GlusterFS and sshd freshly installed. */
export interface GlusterNode {
  /** The container's name, for `docker exec`. */
  name: string;
  /** Its IP address, at which this machine and the other nodes reach it. */
  address: string;
  /** Runs a bash script as root, with `args` as `$1`…, and gives its output. A failure throws. */
  run(script: string, ...args: string[]): Promise<string>;
  /** Runs Gluster's command line, waiting its turn while the volume is locked. */
  gluster(...args: string[]): Promise<string>;
  /** Kills every Gluster and SSH process, as a power cut would. The disks and the address stay. */
  stop(): Promise<void>;
  start(): Promise<void>;
}

export interface GlusterPool {
  /** Not yet peers of one another. Each has a disk at /bricks, and may mount volumes where FUSE is available. */
  nodes: GlusterNode[];
  rootPassword: string;
  /** Removes the containers, their disks and their network. */
  close(): Promise<void>;
}

// Without a way out, each DNS query for a stopped peer would block glusterd for ten seconds.
const INSTALL = `
echo "root:$1" | chpasswd
echo "hosts: files" > /etc/nsswitch.conf
printf 'PermitRootLogin yes\\nUsePAM no\\n' > /etc/ssh/sshd_config.d/root.conf
ssh-keygen -q -t ed25519 -N '' -f /etc/ssh/ssh_host_ed25519_key
mkdir -p /run/sshd`;
const START = "/usr/sbin/sshd && glusterd";
const STOP = `
while pkill -KILL -x 'sshd|glusterd|glusterfsd|glusterfs'; do sleep 0.1; done
rm -f /run/glusterd.pid /run/gluster/vols/*/*.pid /run/gluster/shd/*/*.pid`;
const GLUSTER = `
until output=$(gluster --mode=script "$@" 2>&1); do
  grep -qiE 'another transaction|locking failed' <<< "$output" || { echo "$output"; exit 1; }
  sleep 0.3
done
echo "$output"`;

/** Starts Gluster servers in containers. It needs an engine on this machine's own kernel, to reach their addresses. */
export async function startGlusterPool({ size = 3, fuse = true } = {}): Promise<GlusterPool> {
  // The reaper is an image that a closed network cannot pull.
  process.env.TESTCONTAINERS_RYUK_DISABLED ??= "true";
  const { gluster: image } = await provideBaseImages();
  const rootPassword = randomBytes(12).toString("hex");
  const prefix = `gluster-${randomBytes(3).toString("hex")}`;
  const network = await new Network().start();
  const containers: StartedTestContainer[] = [];
  const close = async (): Promise<void> => {
    await Promise.all(containers.map((container) => container.stop({ timeout: 0, removeVolumes: true })));
    await network.stop();
  };

  const startNode = async (index: number): Promise<GlusterNode> => {
    const name = `${prefix}-s${index + 1}`;
    const container = await new NodeContainer(image, fuse)
      .withName(name)
      .withHostname(`s${index + 1}`)
      .withNetwork(network)
      .withAddedCapabilities("SYS_ADMIN")
      .withCommand(["sh", "-c", "echo ready; exec sleep infinity"])
      .withWaitStrategy(Wait.forLogMessage("ready"))
      .withStartupTimeout(300_000)
      .start();
    containers.push(container);
    const run = (script: string, ...args: string[]): Promise<string> =>
      exec("docker", ["exec", name, "bash", "-eo", "pipefail", "-c", script, "bash", ...args]);
    await run(`${INSTALL}\n${START}`, rootPassword);
    return {
      name,
      address: container.getIpAddress(network.getName()),
      run,
      gluster: (...args) => run(GLUSTER, ...args),
      stop: async () => void (await run(STOP)),
      start: async () => void (await run(START)),
    };
  };

  const results = await Promise.allSettled(Array.from({ length: size }, (_, index) => startNode(index)));
  const failure = results.find((result) => result.status === "rejected");
  if (failure) {
    await close();
    throw failure.reason;
  }
  return {
    nodes: results.flatMap((result) => (result.status === "fulfilled" ? result.value : [])),
    rootPassword,
    close,
  };
}

/** Adds what testcontainers has no method for, short of making the container privileged. */
class NodeContainer extends GenericContainer {
  constructor(image: string, fuse: boolean) {
    super(image);
    // Bricks need extended attributes and a file system other than the root's.
    this.createOpts.Volumes = { "/bricks": {} };
    this.hostConfig.Init = true;
    // AppArmor's default profile forbids mounting.
    this.hostConfig.SecurityOpt = ["apparmor=unconfined"];
    if (fuse) {
      this.hostConfig.Devices = [{ PathOnHost: "/dev/fuse", PathInContainer: "/dev/fuse", CgroupPermissions: "rwm" }];
    }
  }
}
