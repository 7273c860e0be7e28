import { randomUUID } from "node:crypto";
import type { Context } from "../context";
import { conflict, invalid } from "../fault";
import { compareLevels } from "../profiles";
import type { DataCenter } from "../store/records";
import { managementNetwork } from "../store/seed";
import { recorded } from "./audit";
import { grantToCreator, revokeAllOn } from "./permissions";
import { checkName, checkTexts, given, nameTaken } from "./rules";

export type DataCenterFields = Partial<Omit<DataCenter, "id">>;

export function checkLevel(ctx: Context, level: string, action: string): void {
  if (ctx.profile.levels.includes(level)) return;
  throw invalid(
    `Cannot ${action}. Compatibility version ${level} is not supported; use ${ctx.profile.levels.join(", ")}.`,
  );
}

function check(ctx: Context, dataCenter: DataCenter, action: string): void {
  checkName("Data Center", dataCenter.name);
  checkTexts(dataCenter);
  if (nameTaken(ctx.store.dataCenters.all(), dataCenter)) {
    throw conflict(`Cannot ${action}. The Data Center name is already in use.`);
  }
}

export function addDataCenter(ctx: Context, fields: DataCenterFields): DataCenter {
  const defaults = { name: "", description: "", comment: "", local: false, level: ctx.profile.seed.level };
  const dataCenter = { ...defaults, ...given(fields), id: randomUUID() };
  check(ctx, dataCenter, "add Data Center");
  checkLevel(ctx, dataCenter.level, "add Data Center");
  return recorded(ctx, 950, `Data Center ${dataCenter.name} was added.`, { dataCenterId: dataCenter.id }, () => {
    grantToCreator(ctx, ctx.store.networks.put(managementNetwork(randomUUID(), dataCenter.id)).id);
    return ctx.store.dataCenters.put(dataCenter);
  });
}

export function updateDataCenter(ctx: Context, old: DataCenter, fields: DataCenterFields): DataCenter {
  const action = "edit Data Center";
  const dataCenter = { ...old, ...given(fields) };
  check(ctx, dataCenter, action);
  if (dataCenter.level !== old.level) {
    checkLevel(ctx, dataCenter.level, action);
    const clusters = ctx.store.clusters.all().filter(({ dataCenterId }) => dataCenterId === old.id);
    if (clusters.some(({ level }) => compareLevels(level, dataCenter.level) < 0)) {
      throw invalid(`Cannot ${action}. It has a Cluster of a lower version. Upgrade that first.`);
    }
  }
  return recorded(ctx, 952, `Data Center ${dataCenter.name} was updated.`, { dataCenterId: old.id }, () =>
    ctx.store.dataCenters.put(dataCenter),
  );
}

export function removeDataCenter(ctx: Context, { id, name }: DataCenter): void {
  const { store } = ctx;
  if (id === store.settings.get("defaultDataCenter")) throw conflict("Cannot remove the default Data Center.");
  if (store.clusters.all().some(({ dataCenterId }) => dataCenterId === id)) {
    throw conflict("Cannot remove Data Center. It contains one or more Clusters. Remove them first.");
  }
  recorded(ctx, 954, `Data Center ${name} was removed.`, { dataCenterId: id }, () => {
    for (const network of store.networks.all().filter(({ dataCenterId }) => dataCenterId === id)) {
      revokeAllOn(ctx, network.id);
      store.networks.delete(network.id);
    }
    revokeAllOn(ctx, id);
    store.dataCenters.delete(id);
  });
}
