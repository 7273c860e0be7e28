import { spawnSync } from "node:child_process";
import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect } from "vitest";
import { profiles } from "../support/console";
import { needs, sharedDir } from "../support/needs";
import { expectStatus } from "./client";
import { furnished } from "./furnished";

/** Reads every route, provokes each shape of fault, and gives xmllint's complaints about all the replies. */
async function complaints({ c, http, routes, ids, volume }: Awaited<ReturnType<typeof furnished>>, schema: string) {
  for (const { method, path } of routes) {
    if (method !== "GET") continue;
    expectStatus(await http.get(path), 200);
    await http.get(path, { "all-content": "true", accept: "application/xml; detail=statistics" });
  }
  await http.get("?rsdl");
  await http.post("clusters", "<cluster/>");
  await http.post("clusters", "<cluster>");
  await http.post(`${volume}/start`, "<action><force>true</force></action>");
  await http.post(`hosts/${ids.host}/fence`, "<action><fence_type>status</fence_type></action>");
  await http.post(
    `hosts/${ids.host}/iscsidiscover`,
    "<action><iscsi><address>san.example.com</address></iscsi></action>",
  );
  await http.post(`hosts/${ids.host}/deactivate`);
  await http.delete(`tags/${ids.tag}`);

  const folder = join(c.dataDir, "replies");
  mkdirSync(folder);
  const files = http.replies.map(({ root, text }, index) => {
    writeFileSync(join(folder, `${root}-${index}.xml`), text);
    return `${root}-${index}.xml`;
  });
  const lines = spawnSync("xmllint", ["--noout", "--schema", schema, ...files], {
    cwd: folder,
    encoding: "utf8",
  }).stderr.split("\n");
  expect(lines.filter((line) => line.endsWith(" validates")).length).toBeGreaterThan(100);
  return [
    ...new Set(lines.filter((line) => line.includes("error")).map((line) => line.replace(/^.*?error : /, ""))),
  ].sort();
}

needs("xmllint", "shared").test("engine-3.4 validates against the real engine's schema", async () => {
  // The schema asks for both a datum and a detail in every value, and real engines send one.
  expect(await complaints(await furnished("engine-3.4"), join(sharedDir, "recorded", "api-3.4.xsd"))).toEqual([
    "Element 'detail': This element is not expected. Expected is ( datum ).",
    "Element 'value': Missing child element(s). Expected is ( detail ).",
  ]);
});

for (const profile of profiles) {
  needs("xmllint").test(`${profile} validates against the schema that it serves`, async () => {
    const made = await furnished(profile, true);
    const schema = join(made.c.dataDir, "api.xsd");
    writeFileSync(schema, (await made.http.get("?schema")).text);
    expect(await complaints(made, schema)).toEqual([]);
  });
}
