import { BlockList, isIP } from "node:net";
import { InvalidArgumentError } from "../errors";

// As in Go, and so in Pulumi itself, this machine is never reached through a proxy.
const LOOPBACK = ["localhost", "127.0.0.0/8", "::1"];

/** The proxy that HTTPS_PROXY and NO_PROXY choose for an origin, if any. */
export function proxyFor(origin: string, env: NodeJS.ProcessEnv = process.env): URL | undefined {
  const setting = (env.https_proxy || env.HTTPS_PROXY || "").trim();
  if (setting === "") return undefined;
  const { hostname, port } = new URL(origin);
  const exempt = [...LOOPBACK, ...(env.no_proxy || env.NO_PROXY || "").toLowerCase().split(/[\s,]+/)];
  if (exempt.some((entry) => covers(entry, unbracket(hostname), port || "443"))) return undefined;
  const url = setting.includes("://") ? setting : `http://${setting}`;
  if (!/^https?:/i.test(url) || !URL.canParse(url)) {
    throw new InvalidArgumentError("HTTPS_PROXY is not an http or https URL. Correct it, or unset it.");
  }
  return new URL(url);
}

function covers(entry: string, host: string, port: string): boolean {
  if (entry === "*") return true;
  const [, name = entry, onlyPort = port] = isIP(entry) ? [] : (/^(.+):(\d+)$/.exec(entry) ?? []);
  if (onlyPort !== port) return false;
  const [network = "", bits] = unbracket(name).split("/");
  if (isIP(network)) return inSubnet(host, network, bits);
  const domain = name.replace(/^\*?\./, "");
  return domain !== "" && (host === domain || host.endsWith(`.${domain}`));
}

function inSubnet(host: string, network: string, bits: string | undefined): boolean {
  const [family, width] = isIP(network) === 6 ? (["ipv6", 128] as const) : (["ipv4", 32] as const);
  const prefix = bits === undefined ? width : Number.parseInt(bits, 10);
  if (isIP(host) !== isIP(network) || !(prefix >= 0 && prefix <= width)) return false;
  const subnet = new BlockList();
  subnet.addSubnet(network, prefix, family);
  return subnet.check(host, family);
}

function unbracket(host: string): string {
  return host.replace(/^\[(.*)\]$/, "$1");
}
