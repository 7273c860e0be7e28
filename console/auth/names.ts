import type { Profile } from "../profiles";

type Who = { name: string; domain: string };

/** API version 4 names a domain after its authorization provider. */
export function providerName({ dialect }: Profile, domain: string): string {
  return dialect === 4 ? `${domain}-authz` : domain;
}

/** API version 3 names a group by its path in the directory. */
export function groupPath({ dialect, groupFolder }: Profile, { name, domain }: Who): string {
  return dialect === 3 && domain ? `${domain}/${groupFolder}${name}` : name;
}
