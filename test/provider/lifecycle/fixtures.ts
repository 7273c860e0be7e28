import { readFile } from "node:fs/promises";
import { Agent, request } from "undici";

/** A host that is up, in the pool's cluster unless another is given. */
export async function addHost({ api, cluster }, name, clusterId = cluster.id) {
  const { id } = await api.hosts.create({ name, address: `${name}.example.com`, clusterId, rootPassword: "x" });
  await api.host(id).waitUntilUp({ intervalMs: 2 });
  return id;
}

export async function enterMaintenance({ api }, hostId) {
  await api.host(hostId).deactivate();
  await api.host(hostId).waitForMaintenance({ intervalMs: 2 });
}

export function named(records, name) {
  return records.find((record) => record.name === name);
}

/** Removes the users and groups that came from the directory, and with them their grants. */
export async function forgetDirectory({ api }) {
  for (const user of await api.users.list()) if (user.domain !== "internal") await api.users.remove(user.id);
  for (const group of await api.groups.list()) if (group.domain) await api.groups.remove(group.id);
}

/** The SDK has no call for it, since no resource makes one. */
export async function addDataCenter({ server, api }, name, version = "") {
  const [major, minor] = version.split(".");
  const isOld = api.apiVersion === 3;
  const level = isOld
    ? `<version major="${major}" minor="${minor}"/>`
    : `<version><major>${major}</major><minor>${minor}</minor></version>`;
  const dispatcher = new Agent({ connect: { ca: await readFile(server.caFile) } });
  const reply = await request(new URL("/ovirt-engine/api/datacenters", server.url), {
    dispatcher,
    method: "POST",
    headers: {
      authorization: `Basic ${btoa(`${server.username}:${server.password}`)}`,
      "content-type": "application/xml",
    },
    body: `<data_center><name>${name}</name><local>false</local>${version && level}</data_center>`,
  });
  const text = await reply.body.text();
  await dispatcher.close();
  if (reply.statusCode !== 201) throw new Error(text);
  return (await api.dataCenters.findByName(name)).id;
}
