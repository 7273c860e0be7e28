import { addDataCenter, type DataCenterFields, removeDataCenter, updateDataCenter } from "../commands/data-centers";
import type { ApiRequest } from "../http/request";
import type { Fields } from "../search/match";
import type { DataCenter } from "../store/records";
import type { Doc } from "../xml/documents";
import { dataCenterOf, levelIn, onDataCenter, paths, required, versionDoc } from "./common";
import { select, viewed } from "./listing";
import { add, get, list, needs, type Route, remove, update } from "./route";

export const dataCenterFields: Fields<DataCenter> = {
  name: { text: ({ name }) => name },
  description: { text: ({ description }) => description },
  comment: { text: ({ comment }) => comment },
  local: { enum: ({ local }) => local },
  status: { enum: () => "uninitialized" },
};

function dataCenterView(
  request: ApiRequest,
  { id, name, description, comment, local, level }: DataCenter,
): Doc<"data_center"> {
  return {
    ...request.resource(paths.data_center, id),
    name,
    description,
    comment,
    local,
    version: versionDoc(level),
    // A data center comes up only with a storage domain for virtual machines.
    status: "uninitialized",
  };
}

function fieldsIn({ name, description, comment, local, version }: Doc<"data_center">): DataCenterFields {
  return { name, description, comment, local, level: levelIn(version) };
}

export const dataCenterRoutes: Route[] = [
  list(
    "/datacenters",
    "data_center",
    "filtered",
    (request) =>
      viewed(
        request,
        select(request, request.store.dataCenters.all(), dataCenterFields, "data_center"),
        dataCenterView,
      ),
    { unlinked: true, searchable: true },
  ),
  add("/datacenters", "data_center", needs("create_storage_pool"), (request) => {
    required(request.body.name, "DataCenter", "name");
    return dataCenterView(request, addDataCenter(request.ctx, fieldsIn(request.body)));
  }),
  get(paths.data_center, "data_center", onDataCenter, (request) => dataCenterView(request, dataCenterOf(request))),
  update(paths.data_center, "data_center", needs("edit_storage_pool_configuration", onDataCenter), (request) =>
    dataCenterView(request, updateDataCenter(request.ctx, dataCenterOf(request), fieldsIn(request.body))),
  ),
  remove(paths.data_center, needs("delete_storage_pool", onDataCenter), (request) =>
    removeDataCenter(request.ctx, dataCenterOf(request)),
  ),
];
