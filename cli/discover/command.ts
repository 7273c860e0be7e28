import { Refusal } from "../../provider/errors";
import { Driver } from "../../provider/lifecycle/driver";
import { counted } from "../../provider/words";
import type { Api } from "../../sdk";
import { type ConsoleOptions, chosenClusters, withConsole } from "../session";
import { type Io, printable } from "../terminal";
import { grantSection, identitySection, tagSection } from "./access";
import { readCatalog } from "./catalog";
import { networkSection } from "./networks";
import { leaveOutRefused, type Section } from "./plan";
import { leftOutText, programText } from "./program";
import { requireNoProject, writeProject } from "./project";
import { clusterSection } from "./storage";

async function readSections(api: Api, clusterName: string | undefined): Promise<Section[]> {
  const catalog = await readCatalog(api, await chosenClusters(api, clusterName), clusterName === undefined);
  return Promise.all([
    ...(catalog.isWhole ? [tagSection(catalog), networkSection(catalog)] : []),
    ...catalog.clusters.map((cluster) => clusterSection(catalog, cluster)),
    ...(catalog.isWhole ? [identitySection(catalog)] : []),
    grantSection(catalog),
  ]);
}

export async function discover(folder: string, options: ConsoleOptions, io: Io): Promise<void> {
  requireNoProject(folder);
  const { url, sections } = await withConsole(options, io.env, async (api, connections) => {
    const found = await readSections(api, options.cluster);
    await leaveOutRefused(found, new Driver(connections), options.connection);
    return { url: api.url, sections: found };
  });
  const declarations = sections.flatMap((section) => section.declarations);
  if (declarations.length === 0) {
    throw new Refusal(
      `Cannot write the project: ${url} holds nothing to adopt but its built-in objects. Check the URL.`,
    );
  }
  const kept = await writeProject(folder, programText(sections));
  const leftOut = declarations.filter((declaration) => declaration.leftOut);
  const lines = [
    `Wrote a project to ${folder} that adopts ${counted(declarations.length - leftOut.length, "object")} of ${url}.`,
    ...leftOut.map(leftOutText),
    ...declarations.flatMap((each) => (each.leftOut ? [] : (each.remark ?? []))),
    ...(kept.length > 0 ? [`Kept as they were: ${kept.join(", ")}.`] : []),
    "",
    "It holds no address or credentials: it takes them from GLUSTER_* variables, or from stack config. In that folder:",
    "  npm install <the git URL or tarball that you installed pulumi-gluster from>",
    "  pulumi stack init",
    "  pulumi up",
  ];
  io.out(`${lines.map(printable).join("\n")}\n`);
}
