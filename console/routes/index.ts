import { attachmentRoutes } from "./attachments";
import { brickRoutes } from "./bricks";
import { capabilityRoutes } from "./capabilities";
import { clusterRoutes } from "./clusters";
import { dataCenterRoutes } from "./data-centers";
import { directoryRoutes } from "./directory";
import { entryPointRoute } from "./entry-point";
import { eventRoutes } from "./events";
import { hookRoutes } from "./hooks";
import { hostRoutes } from "./hosts";
import { jobRoutes } from "./jobs";
import { networkRoutes } from "./networks";
import { nicChangeRoutes } from "./nic-changes";
import { nicRoutes } from "./nics";
import { permissionRoutes } from "./permissions";
import { principalRoutes } from "./principals";
import { roleRoutes } from "./roles";
import type { Route } from "./route";
import { tagRoutes } from "./tags";
import { virtualizationRoutes } from "./virtualization";
import { volumeHealthRoutes } from "./volume-health";
import { volumeRoutes } from "./volumes";

/** The routes of every profile. Links between documents and the RSDL are made from this table. */
export const allRoutes: Route[] = [
  entryPointRoute,
  ...capabilityRoutes,
  ...dataCenterRoutes,
  ...clusterRoutes,
  ...eventRoutes,
  ...hostRoutes,
  ...nicRoutes,
  ...nicChangeRoutes,
  ...attachmentRoutes,
  ...networkRoutes,
  ...volumeRoutes,
  ...volumeHealthRoutes,
  ...brickRoutes,
  ...hookRoutes,
  ...roleRoutes,
  ...tagRoutes,
  ...principalRoutes,
  ...directoryRoutes,
  ...permissionRoutes,
  ...jobRoutes,
  ...virtualizationRoutes,
];
