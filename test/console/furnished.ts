import { Router } from "../../console/http/router";
import { profiles } from "../../console/profiles";
import { allRoutes } from "../../console/routes";
import type { Profile } from "../support/console";
import { all, namedBricks, pool } from "./client";

/** A console that holds one of everything, and the routes of its profile with the ids of those things filled in. */
export async function furnished(profile: Profile, extensions = profile === "guide") {
  const made = await pool({ profile, extensions });
  const { c, http, cluster, clusterId, hosts, addVolume } = made;
  const v4 = profile === "engine-4.5";
  const suffix = v4 ? "-authz" : "";
  const volume = await addVolume("data", {
    extra: v4 ? "" : '<options><option name="auth.allow" value="*"/></options>',
  });
  const bricks = `${volume}/${v4 ? "glusterbricks" : "bricks"}`;
  // Engine 4.5 needs the id as well as the name.
  const leaving = namedBricks("s2.example.com:/bricks/data").replace(
    "<brick>",
    `<brick id="${(await http.list(bricks))[1].id}">`,
  );
  const { job } = await http.act(`${bricks}/migrate`, `<action>${leaving}</action>`);
  await c.sync();

  const first = async (path: string) => (await http.list(path))[0].id;
  const role = await http.create(
    "roles",
    '<role><name>viewer</name><administrative>false</administrative><permits><permit id="1300"/></permits></role>',
  );
  const user = await http.create("users", `<user><user_name>alice@example.com${suffix}</user_name></user>`);
  const group = await http.create(
    "groups",
    `<group><name>auditors</name><domain><name>example.com${suffix}</name></domain></group>`,
  );
  const tag = await http.create("tags", "<tag><name>rack</name></tag>");
  const grant = (kind: string, id: string) => `<permission><role id="${role.id}"/><${kind} id="${id}"/></permission>`;
  const permission = await http.create("permissions", grant("user", user.id));
  await http.create("permissions", grant("group", group.id));
  for (const owner of [`hosts/${hosts[0]}`, user.href, group.href])
    await http.create(`${owner}/tags`, `<tag id="${tag.id}"/>`);

  const domain = (await http.list("domains")).find(({ name }) => name.startsWith("example.com")).id;
  const ids: Record<string, string> = {
    data_center: await first("datacenters"),
    cluster: clusterId,
    network: await first(`${cluster}/networks`),
    host: hosts[0],
    nic: await first(`hosts/${hosts[0]}/nics`),
    attachment: v4 ? await first(`hosts/${hosts[0]}/networkattachments`) : "",
    volume: c.state.volumes()[0]!.id,
    brick: await first(bricks),
    hook: await first(`${cluster}/glusterhooks`),
    role: role.id,
    permit: "1300",
    permission: permission.id,
    user: user.id,
    group: group.id,
    domain,
    tag: tag.id,
    event: "1",
    job: job.id,
    step: (await http.list(`${job.href}/steps`)).at(-1).id,
    policy: v4 ? (await http.read(cluster)).scheduling_policy.id : "",
    level: v4 ? "4.7" : all((await http.read("capabilities")).version)[0].id,
  };

  const routes: { method: string; path: string; pattern: string; takes?: string }[] = [];
  for (const { method, path: pattern, takes } of new Router(allRoutes, { profile: profiles[profile], extensions })
    .routes) {
    const known = pattern.slice(1).replace(/:(\w+)/g, (whole, name) => ids[name] ?? whole);
    // Statistics and directory entries have ids of their own under each owner.
    const [collection, open] = known.split("/:");
    routes.push({ method, pattern, takes, path: open ? `${collection}/${await first(collection!)}` : known });
  }
  return { ...made, ids, routes, volume };
}
