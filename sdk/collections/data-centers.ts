import type { Client } from "../http/client";
import { NamedCollection } from "./collection";
import type { Kind } from "./listing";

export interface DataCenter {
  id: string;
  name: string;
  description: string;
  comment: string;
  /** The compatibility version, such as "3.4". */
  version: string;
  status: string;
}

export const dataCenterKind: Kind<DataCenter> = {
  noun: "data center",
  item: "data_center",
  roots: ["data_centers"],
  searchFields: ["name", "description", "comment", "local", "status"],
  read: (center) => ({
    id: center.id,
    name: center.text("name"),
    description: center.text("description"),
    comment: center.text("comment"),
    version: center.version(),
    status: center.status(),
  }),
};

export class DataCenters extends NamedCollection<DataCenter> {
  constructor(client: Client) {
    super(client, dataCenterKind, "/datacenters");
  }
}

/** The data center that an installation starts with. Its id differs between installations. */
export const DEFAULT_DATA_CENTER = { name: "Default" };
