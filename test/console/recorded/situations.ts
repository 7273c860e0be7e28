import { bricksXml, clusterXml, hostXml, namedBricks, pool, volumeXml } from "../client";

const HOOK = "start-POST-30samba-start.sh";
const EVERYONE = "eee00000-0000-0000-0000-123456789eee";
const GLUSTER_ADMIN = "def0000b-0000-0000-0000-def00000000b";
const ABSENT = "00000000-0000-0000-0000-00000000dead";
const allContent = { "all-content": "true" };
const address = (n: number) => `s${n}.example.com`;

/** A console with the hosts s1, s2 and s3, and the steps that several situations share. */
export async function world(profile) {
  const made = await pool({ profile }, 3);
  const { c, http, cluster, hosts } = made;
  const isV4 = profile === "engine-4.5";
  const option = (name, value?) =>
    isV4
      ? `<option><name>${name}</name>${value ? `<value>${value}</value>` : ""}</option>`
      : `<option name="${name}" value="${value}"/>`;
  const onEach = (path, ids = hosts): [string, string][] => ids.map((id) => [id, path]);

  /** The volume `data`, with a brick on each host. */
  async function volume(replicas = 0) {
    const layout = replicas ? { type: "replicate", extra: `<replica_count>${replicas}</replica_count>` } : {};
    const href = await made.addVolume("data", layout);
    c.simulation.putFiles("data", { count: 12 });
    await c.sync();
    const bricks = `${href}/${isV4 ? "glusterbricks" : "bricks"}`;
    const last = (await http.list(bricks)).at(-1);
    const lastXml = (head = "") => `<bricks>${head}<brick id="${last.id}"><name>${last.name}</name></brick></bricks>`;
    const act = (name, headers = {}) => http.post(`${bricks}/${name}`, `<action>${lastXml()}</action>`, headers);
    const set = (name, value) => http.post(`${href}/setoption`, `<action>${option(name, value)}</action>`);
    const remove = (count?) =>
      isV4
        ? http.delete(`${bricks}${count ? `?replica_count=${count}` : ""}`, `<action>${lastXml()}</action>`)
        : http.delete(bricks, lastXml(count ? `<replica_count>${count}</replica_count>` : ""));
    const add = (count, added) =>
      isV4
        ? http.post(`${bricks}?replica_count=${count}`, bricksXml(added))
        : http.post(bricks, bricksXml(added, `<replica_count>${count}</replica_count>`));
    return { href, bricks, last, act, set, remove, add };
  }

  /** The volume with a migration or a rebalance that has come to `end`. */
  async function task(kind: "migration" | "rebalance", end: "started" | "finished" | "failed" | "unknown") {
    const v = await volume();
    if (end !== "finished") c.simulation.holdTasks();
    const { job } = (await (kind === "migration" ? v.act("migrate") : http.post(`${v.href}/rebalance`))).doc;
    if (end === "failed") c.simulation.failTask("data");
    if (end === "unknown") c.engine.loseTask("data");
    await c.sync();
    const statistics = async () => http.get(`${(await http.list(`${job.href}/steps`)).at(-1).href}/statistics`);
    return { ...v, job, statistics };
  }

  async function hook(change = () => {}) {
    for (const n of [1, 2, 3]) c.simulation.writeHook(address(n), HOOK, { enabled: true });
    await c.sync();
    change();
    await c.sync();
    const { href } = (await http.list(`${cluster}/glusterhooks`)).find(({ name }) => name === HOOK);
    const resolve = (type, host = "") =>
      http.post(`${href}/resolve`, `<action><resolution_type>${type}</resolution_type>${host}</action>`);
    return { href, resolve };
  }

  const addNetwork = (name = "storage", more = "") =>
    http.post(
      "networks",
      `<network><name>${name}</name><description>d</description><comment>c</comment>${more}<data_center><name>Default</name></data_center></network>`,
    );
  async function clusterNetwork(name = "storage", more = "") {
    const { id } = (await addNetwork(name, more)).doc;
    await http.create(
      `${cluster}/networks`,
      `<network id="${id}"><name>${name}</name><required>false</required></network>`,
    );
    return `<network id="${id}"/>`;
  }
  /** The first host's eth1, which carries a network. */
  async function attachedNic() {
    const network = await clusterNetwork();
    const { href } = (await http.list(`hosts/${hosts[0]}/nics`)).find(({ name }) => name === "eth1");
    await http.act(`${href}/attach`, `<action>${network}</action>`);
    const ip = '<ip address="198.51.100.11" netmask="255.255.255.0" gateway=""/><boot_protocol>static</boot_protocol>';
    return { href, network, update: () => http.put(href, `<host_nic>${network}${ip}</host_nic>`) };
  }
  async function setUpBond() {
    const network = await clusterNetwork("storage", isV4 ? "" : '<vlan id="300"/>');
    const slaves = "<slaves><host_nic><name>eth1</name></host_nic><host_nic><name>eth2</name></host_nic></slaves>";
    const bond = `<host_nic><name>bond0</name><bonding><options>${option("mode", "4")}</options>${slaves}</bonding></host_nic>`;
    if (isV4) {
      const ip = "<ip><address>198.51.100.11</address><netmask>255.255.255.0</netmask><version>v4</version></ip>";
      const assignment = `<ip_address_assignment><assignment_method>static</assignment_method>${ip}</ip_address_assignment>`;
      const attachment = `<network_attachment>${network}<host_nic><name>bond0</name></host_nic><ip_address_assignments>${assignment}</ip_address_assignments></network_attachment>`;
      const body = `<modified_bonds>${bond}</modified_bonds><modified_network_attachments>${attachment}</modified_network_attachments>`;
      return http.post(`hosts/${hosts[0]}/setupnetworks`, `<action>${body}</action>`);
    }
    const { ip } = (await http.list(`hosts/${hosts[0]}/nics`)).find(({ name }) => name === "eth0");
    const nic = (name, carried, at) =>
      `<host_nic><name>${name}</name>${carried}<boot_protocol>static</boot_protocol><ip address="${at}" netmask="255.255.255.0"/></host_nic>`;
    const management = nic("eth0", "<network><name>ovirtmgmt</name></network>", ip.address);
    const body = `<host_nics>${management}${bond}${nic("bond0.300", network, "198.51.100.11")}</host_nics>`;
    return http.post(`hosts/${hosts[0]}/nics/setupnetworks`, `<action>${body}</action>`);
  }

  const domain = isV4 ? "example.com-authz" : "example.com";
  const addUser = (name = "alice") => http.post("users", `<user><user_name>${name}@${domain}</user_name></user>`);
  const addGroup = () =>
    http.post("groups", `<group><name>storage-admins</name><domain><name>${domain}</name></domain></group>`);
  const addRole = () =>
    http.post(
      "roles",
      '<role><name>operator</name><description>one</description><administrative>true</administrative><permits><permit id="1300"/><permit id="1001"/></permits></role>',
    );
  async function grant(kind: "user" | "group", roleId = GLUSTER_ADMIN, on = `${cluster}/`) {
    const { id } = (await (kind === "user" ? addUser() : addGroup())).doc;
    return http.post(`${on}permissions`, `<permission><role id="${roleId}"/><${kind} id="${id}"/></permission>`);
  }
  const events = async () => {
    await c.sync();
    return http.get("events");
  };

  return {
    ...made,
    isV4,
    option,
    onEach,
    volume,
    task,
    hook,
    addNetwork,
    attachedNic,
    setUpBond,
    addUser,
    addGroup,
    addRole,
    grant,
    events,
  };
}

type World = Awaited<ReturnType<typeof world>>;
type Situation = (w: World) => Promise<any>;

/** Goes on from the result of a shared step. */
const after =
  <T>(step: (w: World) => Promise<T>) =>
  (request: (made: T, w: World) => Promise<any>): Situation =>
  async (w) =>
    request(await step(w), w);

const distributed = after((w) => w.volume());
const replicated = after((w) => w.volume(3));
const migration = (end) => after((w) => w.task("migration", end));
const rebalance = (end) => after((w) => w.task("rebalance", end));
const getJob = ({ job }, { http }) => http.get(job.href);
const getSteps = ({ job }, { http }) => http.get(`${job.href}/steps`);
const getVolume = ({ href }, { http }) => http.get(href);
const onVolume =
  (action, body?) =>
  ({ href }, { http }) =>
    http.post(`${href}/${action}`, body);
const whileLocked = (request) => (v, w) => {
  w.c.simulation.lockVolume("data");
  return request(v, w);
};
const brickStatistics = ({ last }, { http }) => http.get(`${last.href}/statistics`);
const hookMissing = after((w) => w.hook(() => w.c.simulation.removeHook(address(2), HOOK)));
const hookDiffers = after((w) => w.hook(() => w.c.simulation.writeHook(address(2), HOOK, { content: "exit 1\n" })));
const hookAgrees = after((w) => w.hook());
const newRole = after(async (w) => (await w.addRole()).doc);

async function getWithSecondSet(v, w: World) {
  await v.add(3, w.onEach("/bricks/b"));
  return getVolume(v, w);
}

async function withGroup(w: World) {
  const v = await w.volume(3);
  await v.set("group", "virt");
  return v;
}

async function lossOfGrant(w: World, kind) {
  const { href } = (await w.grant(kind, (await w.addRole()).doc?.id)).doc;
  await w.http.delete(href);
}

/** For each recorded file, by its name: brings a console to the same situation, and sends the same request. */
export const situations: Record<string, Situation> = {
  "api-root": ({ http }) => http.get(""),
  "fault-api-root-filtered-user": async (w) => {
    const role = await w.http.create(
      "roles",
      '<role><name>plain</name><administrative>false</administrative><permits><permit id="1300"/></permits></role>',
    );
    await w.grant("user", role.id);
    return w.http.as("alice", { filter: "true" }).get("");
  },
  "fault-unauthorized": async ({ c, http, isV4, cluster }) => {
    if (!isV4) return http.get("", { authorization: undefined });
    const form = new URLSearchParams({
      grant_type: "password",
      scope: "ovirt-app-api",
      username: c.username,
      password: c.password,
    });
    const headers = { accept: "application/json", "content-type": "application/x-www-form-urlencoded" };
    const { access_token } = JSON.parse((await http.post("/ovirt-engine/sso/oauth/token", `${form}`, headers)).text);
    c.faults.inject({ kind: "expire-session" });
    return http.get(`${cluster}/glustervolumes/${ABSENT}/glusterbricks`, { authorization: `Bearer ${access_token}` });
  },
  "fault-not-found": ({ http }) => http.get(`clusters/${ABSENT}`),
  "cluster-create": ({ http, isV4 }) => {
    const newest = isV4 ? "<version><major>4</major><minor>8</minor></version>" : "";
    return http.post("clusters", clusterXml("lab", `<description>d</description><comment>c</comment>${newest}`));
  },
  "cluster-level-permits": ({ http }) => http.get("clusterlevels/4.8"),

  "host-add": ({ http, clusterId }) => http.post("hosts", hostXml("s4", clusterId)),
  "host-up": ({ http, hosts }) => http.get(`hosts/${hosts[0]}`),
  "host-non-operational": async ({ c, http, addHost }) => {
    c.simulation.holdJoin(address(4));
    const id = await addHost("s4");
    await c.simulation.commandLine("elsewhere.example.com").probe(address(4));
    c.simulation.recoverHost(address(4));
    await c.sync();
    return http.get(`hosts/${id}`);
  },
  "fault-host-add-no-server-to-probe": async ({ c, http, hosts, clusterId }) => {
    for (const id of hosts) await http.act(`hosts/${id}/deactivate`);
    await c.sync();
    return http.post("hosts", hostXml("s4", clusterId));
  },

  "network-create": (w) => w.addNetwork("storage", '<vlan id="100"/><mtu>9000</mtu>'),
  "fault-nic-detach-host-up": after((w) => w.attachedNic())(({ href, network }, { http }) =>
    http.post(`${href}/detach`, `<action>${network}</action>`),
  ),
  "fault-nic-update-host-up": after((w) => w.attachedNic())(({ update }) => update()),
  "nic-update-in-maintenance": after((w) => w.attachedNic())(async ({ update }, { c, http, hosts }) => {
    await http.act(`hosts/${hosts[0]}/deactivate`);
    await c.sync();
    return update();
  }),
  "host-setupnetworks-host-up": (w) => w.setUpBond(),
  "host-setupnetworks-bond": (w) => w.setUpBond(),
  "host-nics-vlans-on-bond": after((w) => w.setUpBond())((_, { http, hosts }) => http.get(`hosts/${hosts[0]}/nics`)),
  "host-network-attachments": after((w) => w.setUpBond())((_, { http, hosts }) =>
    http.get(`hosts/${hosts[0]}/networkattachments`),
  ),

  "volume-create": ({ http, cluster, onEach, option, isV4 }) => {
    const options = isV4 ? "" : `<options>${option("performance.cache-size", "256MB")}</options>`;
    const body = volumeXml("data", "replicate", onEach("/bricks/a"), `<replica_count>3</replica_count>${options}`);
    return http.post(`${cluster}/glustervolumes`, body);
  },
  "volume-get": replicated(getWithSecondSet),
  "volume-get-replicate": replicated(getVolume),
  "volume-get-distributed-replicate": replicated(getWithSecondSet),
  "volume-get-distribute-after-cli-lowering": distributed(getVolume),
  "volume-search": replicated((_, { http, cluster }) =>
    http.get(`${cluster}/glustervolumes?search=cluster.name%3DDefault`),
  ),
  "volume-start": async (w) => w.http.post(`${await w.addVolume("data", { start: false })}/start`),
  "volume-stop": distributed(onVolume("stop")),
  "volume-delete": async (w) => w.http.delete(await w.addVolume("data", { start: false })),
  "fault-volume-not-found": ({ http, cluster }) => http.get(`${cluster}/glustervolumes/${ABSENT}`),
  "fault-volume-delete-absent": ({ http, cluster }) => http.delete(`${cluster}/glustervolumes/${ABSENT}`),
  "fault-volume-stop-during-migration": migration("unknown")(onVolume("stop")),

  "volume-setoption": distributed(({ set }) => set("performance.cache-size", "256MB")),
  "volume-setoption-group": replicated(({ set }) => set("group", "virt")),
  "volume-get-just-after-group": async (w) => {
    if (w.isV4) return getVolume(await withGroup(w), w);
    const href = await w.addVolume("data", { start: false });
    await w.http.act(`${href}/setoption`, `<action>${w.option("group", "metadata-cache")}</action>`);
    return w.http.get(href);
  },
  "volume-get-group-after-sync": after(withGroup)(async (v, w) => {
    await w.c.sync();
    return getVolume(v, w);
  }),
  "volume-resetoption": after(withGroup)(({ href }, { http, option }) =>
    http.post(`${href}/resetoption`, `<action>${option("network.remote-dio")}<force>false</force></action>`),
  ),
  "fault-resetalloptions": distributed(onVolume("resetalloptions")),
  "fault-setoption-unknown": distributed(({ set }) => set("no.such", "1")),
  "fault-setoption-group-refused": distributed(({ set }) => set("group", "virt")),
  "fault-setoption-granular-entry-heal-disable": replicated(({ set }) => set("cluster.granular-entry-heal", "disable")),
  "fault-setoption-granular-entry-heal-off": replicated(({ set }) => set("cluster.granular-entry-heal", "off")),

  "bricks-list": async ({ http, addVolume }) => http.get(`${await addVolume("data", { start: false })}/glusterbricks`),
  "bricks-list-all-content": distributed(({ bricks }, { http }) => http.get(bricks, allContent)),
  "bricks-list-dead-brick-up": replicated(({ bricks, last }, { c, http }) => {
    c.simulation.stopBrick(last.name);
    return http.get(bricks);
  }),
  "fault-bricks-all-content-brick-down": replicated(({ bricks, last }, { c, http }) => {
    c.simulation.stopBrick(last.name);
    return http.get(bricks, allContent);
  }),
  "brick-statistics": distributed(brickStatistics),
  "fault-brick-statistics-gluster-lock": distributed(whileLocked(brickStatistics)),
  "bricks-add-set": replicated(({ add }, { onEach }) => add(3, onEach("/bricks/b"))),
  "bricks-add-raise-replica": replicated(async ({ add, remove }, { onEach, hosts }) => {
    await remove(2);
    return add(3, onEach("/bricks/b", hosts.slice(2)));
  }),
  "fault-bricks-add-raise-replica": replicated(async ({ add, remove }, { onEach, hosts }) => {
    await remove(2);
    return add(3, onEach("/bricks/b", hosts.slice(0, 1)));
  }),
  "bricks-delete-lower-replica": replicated(({ remove }) => remove(2)),
  "bricks-delete-commit": migration("finished")(({ remove }) => remove()),
  "bricks-delete-forced-after-refused-job": migration("finished")(async ({ href, remove }, { http }) => {
    await http.post(`${href}/rebalance`);
    return remove();
  }),

  "bricks-migrate": distributed(({ act }) => act("migrate")),
  "bricks-stopmigrate": migration("started")(({ act }) => act("stopmigrate")),
  "fault-migrate-brick-id-required": distributed(({ bricks, last }, { http }) =>
    http.post(`${bricks}/migrate`, `<action>${namedBricks(last.name)}</action>`),
  ),
  "fault-migrate-earlier-task-exists": migration("unknown")(({ act }) => act("migrate")),
  "fault-migrate-gluster-lock": distributed(whileLocked(({ act }) => act("migrate"))),
  "fault-stopmigrate-no-task": distributed(({ act }) => act("stopmigrate")),
  "fault-stopmigrate-task-unknown": migration("unknown")(({ act }) => act("stopmigrate")),
  "fault-stopmigrate-task-failed-or-unknown": migration("failed")(({ act }) => act("stopmigrate")),
  "volume-rebalance": distributed(({ href }, { http, isV4 }) =>
    http.post(`${href}/rebalance`, isV4 ? "<action><fix_layout>false</fix_layout></action>" : "<action/>"),
  ),
  "fault-rebalance-fix-layout": distributed(onVolume("rebalance", "<action><fix_layout>true</fix_layout></action>")),
  "fault-rebalance-task-in-progress": migration("finished")(onVolume("rebalance")),
  "fault-rebalance-already-started": rebalance("unknown")(
    onVolume("rebalance", "<action><fix_layout>false</fix_layout></action>"),
  ),

  "jobs-list": distributed(async ({ set }, { http }) => {
    await set("no.such", "1");
    return http.get("jobs");
  }),
  ...Object.fromEntries(
    (["started", "finished", "failed", "unknown"] as const).flatMap((end) => [
      [`job-migration-${end}`, migration(end)(getJob)],
      [`job-rebalance-${end}`, rebalance(end)(getJob)],
      [`steps-migration-${end}`, migration(end)(getSteps)],
      [`steps-rebalance-${end}`, rebalance(end)(getSteps)],
    ]),
  ),
  "step-statistics": migration("finished")(({ statistics }) => statistics()),
  "step-statistics-finished": migration("finished")(({ statistics }) => statistics()),
  "step-statistics-running": migration("started")(({ statistics }) => statistics()),
  "fault-step-statistics": async (w) => {
    if (!w.isV4) return migration("started")(whileLocked(({ statistics }) => statistics()))(w);
    const { act, bricks } = await w.task("migration", "finished");
    await act("stopmigrate");
    const [{ id, name }] = await w.http.list(bricks);
    const { job } = await w.http.act(
      `${bricks}/migrate`,
      `<action><bricks><brick id="${id}"><name>${name}</name></brick></bricks></action>`,
    );
    await w.c.sync();
    return w.http.get(`${(await w.http.list(`${job.href}/steps`)).at(-1).href}/statistics`);
  },

  "hooks-list-empty": async ({ http }) =>
    http.get(`${(await http.create("clusters", clusterXml("lab"))).href}/glusterhooks`),
  "hooks-list": hookAgrees((_, { http, cluster }) => http.get(`${cluster}/glusterhooks`)),
  "hooks-list-conflicts": hookMissing((_, { http, cluster }) => http.get(`${cluster}/glusterhooks`)),
  "hook-get": hookAgrees(({ href }, { http }) => http.get(href)),
  "hook-get-in-conflict": hookDiffers(async ({ href }, { http }) => {
    await http.act(`${href}/disable`);
    return http.get(href);
  }),
  "hook-disable": hookAgrees(({ href }, { http }) => http.post(`${href}/disable`)),
  "hook-resolve-add": hookMissing(({ resolve }) => resolve("add")),
  "fault-hook-resolve-add": hookMissing(({ resolve }) => resolve("add")),
  "hook-resolve-copy": hookDiffers(({ resolve }, { hosts }) => resolve("copy", `<host id="${hosts[1]}"/>`)),
  "fault-hook-resolve-copy-while-missing": after((w) =>
    w.hook(() => {
      w.c.simulation.writeHook(address(2), HOOK, { content: "exit 1\n" });
      w.c.simulation.removeHook(address(3), HOOK);
    }),
  )(({ resolve }, { hosts }) => resolve("copy", `<host id="${hosts[1]}"/>`)),

  "user-add": (w) => w.addUser(),
  "fault-user-not-in-directory": (w) => w.addUser("nobody"),
  "group-add": (w) => w.addGroup(),
  "roles-list": ({ http }) => http.get("roles"),
  "role-create": (w) => w.addRole(),
  "role-update": newRole(({ href }, { http }) => http.put(href, "<role><description>two</description></role>")),
  "permit-add": newRole(({ href }, { http }) => http.post(`${href}/permits`, '<permit id="1002"/>')),
  "permit-delete": newRole(({ href }, { http }) => http.delete(`${href}/permits/1001`)),
  "permits-of-glusteradmin": ({ http }) => http.get(`roles/${GLUSTER_ADMIN}/permits`),
  "permission-grant-group": (w) => w.grant("group"),
  "permission-grant-cluster": (w) => w.grant("user"),
  "permission-get": async (w) => w.http.get(`permissions/${(await w.grant("group", GLUSTER_ADMIN, "")).doc.id}`),
  "permissions-system": ({ http }) => http.get("permissions"),
  "permissions-of-cluster": ({ http, cluster }) => http.get(`${cluster}/permissions`),
  "permissions-of-network": async (w) => w.http.get(`${(await w.addNetwork()).doc.href}/permissions`),
  "fault-permission-not-found": ({ http }) => http.get(`permissions/${ABSENT}`),
  "fault-permission-delete-everyone-system": async ({ http }) =>
    http.delete(`permissions/${(await http.list("permissions")).find(({ group }) => group?.id === EVERYONE).id}`),

  "events-grants": async (w) => {
    const { id } = (await w.addRole()).doc;
    for (const kind of ["user", "group"] as const) await w.http.delete((await w.grant(kind, id)).doc.href);
    await w.grant("group", GLUSTER_ADMIN, "");
    return w.events();
  },
  "event-permission-removed": async (w) => {
    await lossOfGrant(w, "user");
    return w.events();
  },
  "events-tag-hook-option": distributed(async ({ set }, w) => {
    const { c, http, hosts } = w;
    await set("network.ping-timeout", "20");
    await set("performance.cache-size", "512MB");
    await set("performance.cache-size", "1GB");
    await c.simulation.setOption("data", "network.ping-timeout", "33");
    await http.act(`${(await w.hook()).href}/disable`);
    await http.create("tags", "<tag><name>rack-1</name></tag>");
    await http.delete((await http.create(`hosts/${hosts[0]}/tags`, "<tag><name>rack-1</name></tag>")).href);
    await http.act(`hosts/${hosts[2]}/deactivate`);
    return w.events();
  }),
  "events-task-lost": migration("finished")(async ({ href, remove }, w) => {
    await w.http.post(`${href}/rebalance`);
    await remove();
    return w.events();
  }),
  "event-hook-enabled": hookAgrees(async ({ href }, w) => {
    for (const action of ["disable", "enable"]) await w.http.act(`${href}/${action}`);
    return w.events();
  }),
  "event-host-maintenance": async (w) => {
    await w.http.act(`hosts/${w.hosts[0]}/deactivate`);
    return w.events();
  },
  "event-network-updated": async (w) => {
    await w.http.put((await w.addNetwork()).doc.href, "<network><mtu>9000</mtu></network>");
    return w.events();
  },
  "events-by-correlation-id": migration("unknown")(async ({ act }, { http }) => {
    await act("migrate", { "correlation-id": "mine" });
    return http.get("events?search=correlation_id%3Dmine");
  }),
  "events-of-volume": distributed(async ({ set }, w) => {
    await set("performance.md-cache-timeout", "5");
    await set("group", "metadata-cache");
    await w.c.sync();
    return w.http.get("events?search=event_volume%3Ddata");
  }),
  "events-newest": rebalance("unknown")(async ({ href, set }, w) => {
    await w.http.post(`${href}/rebalance`);
    w.c.simulation.releaseTasks();
    await w.c.sync();
    await w.http.act(`${href}/rebalance`);
    for (const value of ["1", "2"]) await set("performance.md-cache-timeout", value);
    return w.events();
  }),
};

/** The recorded files that have no situation, and why. */
export const leftOut: Record<string, string> = {
  "engine-4.5.7/fault-volume-create-no-up-server":
    "The file holds another exchange than its name says, the same as fault-stopmigrate-task-failed-or-unknown.",
  "engine-4.5.7/fault-volume-delete-has-snapshots": "The console cannot take a snapshot without its extensions.",
};
