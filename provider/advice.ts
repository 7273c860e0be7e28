import type { Advice } from "../sdk";
import { configKey, variableName } from "./config";

/** The SDK's next steps for somebody who runs Pulumi or our commands, and so has only stack config and variables. */
export function adviceFor(connection: string | undefined): Advice {
  const setting = (field: string): string => `${configKey(field, connection)} (or ${variableName(field, connection)})`;
  return {
    slowReply: "Check the load on the console and on its hosts, then try again.",
    largeReply: `Check that ${setting("url")} names the console, and that no proxy answers in its place.`,
    notAdministrator: "Grant this user an administrative role: one with only the login permit is enough to read.",
    setCa: `Set ${setting("caFile")}`,
    noApi: `Check ${setting("url")} and ${setting("apiVersion")}.`,
    unknownPermit: "Correct its name in the role's permits.",
  };
}
