import { readFileSync } from "node:fs";
import { Agent, request } from "node:https";
import { XMLParser } from "fast-xml-parser";
import { expect } from "vitest";
import type { ConsoleOptions, RunningConsole } from "../../console";
import { testConsole } from "../support/console";

// Plain HTTPS and a stock XML parser: nothing here knows the API as the SDK or the console does.

const parser = new XMLParser({
  ignoreAttributes: false,
  attributeNamePrefix: "",
  parseTagValue: false,
  ignoreDeclaration: true,
  htmlEntities: true,
});

export const all = (value: any): any[] => (value === undefined || value === "" ? [] : [value].flat());
export const basic = (user: string, password: string) =>
  `Basic ${Buffer.from(`${user}:${password}`).toString("base64")}`;

export interface Answer {
  status: number;
  headers: Record<string, any>;
  text: string;
  root: string;
  /** The root element. */
  doc: any;
  /** The members of a collection. */
  items: any[];
}

type Headers = Record<string, string | undefined>;
type Target = Pick<RunningConsole, "url" | "caFile" | "username" | "password">;

export class Client {
  readonly agent: Agent;
  /** Every XML reply so far. */
  readonly replies: Answer[] = [];

  constructor(
    readonly target: Target,
    readonly headers: Headers = { authorization: basic(target.username, target.password) },
  ) {
    this.agent = new Agent({ keepAlive: true, ca: readFileSync(target.caFile) });
  }

  as(name: string, headers: Headers = {}) {
    return new Client(this.target, { authorization: basic(`${name}@example.com`, `${name}-secret`), ...headers });
  }

  /** A path that starts with a slash is taken from the server's root, and any other from the API's base. */
  send(method: string, path: string, body?: string | Buffer, extra: Headers = {}): Promise<Answer> {
    const { hostname, port, pathname } = new URL(this.target.url);
    const full = path.startsWith("/") ? path : `${pathname}${/^($|[?;])/.test(path) ? "" : "/"}${path}`;
    const sized =
      body === undefined ? {} : { "content-type": "application/xml", "content-length": `${Buffer.byteLength(body)}` };
    const merged = { accept: "application/xml", ...sized, ...this.headers, ...extra };
    const headers = Object.fromEntries(Object.entries(merged).filter(([, value]) => value !== undefined));
    return new Promise((resolve, reject) => {
      const options = { host: hostname.replace(/[[\]]/g, ""), port, path: full, method, headers, agent: this.agent };
      request(options, async (response) => {
        try {
          const text = Buffer.concat(await response.toArray()).toString();
          const isXml = response.headers["content-type"] === "application/xml" && text !== "";
          const [root = "", doc] = isXml ? Object.entries<any>(parser.parse(text))[0]! : [];
          const items = all(doc?.[root.replace(/s$/, "")]);
          const answer = { status: response.statusCode!, headers: response.headers, text, root, doc, items };
          if (isXml) this.replies.push(answer);
          resolve(answer);
        } catch (error) {
          reject(error);
        }
      })
        .on("error", reject)
        .end(body);
    });
  }

  get = (path: string, headers?: Headers) => this.send("GET", path, undefined, headers);
  post = (path: string, body: string | Buffer = "<action/>", headers?: Headers) =>
    this.send("POST", path, body, headers);
  put = (path: string, body: string) => this.send("PUT", path, body);
  delete = (path: string, body?: string) => this.send("DELETE", path, body);

  async read(path: string, headers?: Headers) {
    return expectStatus(await this.get(path, headers), 200).doc;
  }

  async list(path: string, headers?: Headers) {
    return expectStatus(await this.get(path, headers), 200).items;
  }

  async names(path: string, search?: string) {
    return (await this.list(search ? `${path}?search=${encodeURIComponent(search)}` : path)).map((item) => item.name);
  }

  async create(path: string, body: string) {
    return expectStatus(await this.post(path, body), 201).doc;
  }

  async act(path: string, body?: string) {
    return expectStatus(await this.post(path, body), 200).doc;
  }
}

/** The events less the logins: a client without a session writes another of those every 30 seconds. */
export function changesOn({ state }: RunningConsole) {
  return state.events().filter(({ code }) => code !== 30);
}

export function expectStatus(answer: Answer, status: number, words?: string | RegExp) {
  expect(answer.status, answer.text).toBe(status);
  if (words) expect(answer.text).toMatch(words);
  return answer;
}

export const bricksXml = (bricks: [hostId: string, path: string][], head = "") =>
  `<bricks>${head}${bricks.map(([id, path]) => `<brick><server_id>${id}</server_id><brick_dir>${path}</brick_dir></brick>`).join("")}</bricks>`;
export const namedBricks = (...names: string[]) =>
  `<bricks>${names.map((name) => `<brick><name>${name}</name></brick>`).join("")}</bricks>`;
export const hostXml = (name: string, clusterId: string) =>
  `<host><name>${name}</name><address>${name}.example.com</address><root_password>pw</root_password><cluster id="${clusterId}"/></host>`;
export const volumeXml = (name: string, type: string, bricks: [string, string][], extra = "") =>
  `<gluster_volume><name>${name}</name><volume_type>${type}</volume_type>${extra}${bricksXml(bricks)}</gluster_volume>`;
export const clusterXml = (name: string, extra = "", dataCenter = "Default") =>
  `<cluster><name>${name}</name><data_center><name>${dataCenter}</name></data_center><virt_service>false</virt_service><gluster_service>true</gluster_service>${extra}</cluster>`;
export const grantXml = (role: string, kind: string, id: string) =>
  `<permission><role id="${role}"/><${kind} id="${id}"/></permission>`;
export const roleXml = (name: string, administrative: boolean, ...permits: number[]) =>
  `<role><name>${name}</name><administrative>${administrative}</administrative><permits>${permits.map((id) => `<permit id="${id}"/>`).join("")}</permits></role>`;

/** A console with hosts s1, s2 and so on, up in its Default cluster. */
export async function pool(options: ConsoleOptions = {}, hostCount = 2) {
  const c = await testConsole(options);
  const http = new Client(c);
  const clusterId = c.state.clusters()[0]!.id;
  const cluster = `clusters/${clusterId}`;
  const addHost = async (name: string, into = clusterId): Promise<string> => {
    const { id } = await http.create("hosts", hostXml(name, into));
    await c.sync();
    return id;
  };
  const hosts: string[] = [];
  for (let n = 1; n <= hostCount; n++) hosts.push(await addHost(`s${n}`));

  /** With one brick on every host. Gives its path. */
  const addVolume = async (name: string, { type = "distribute", extra = "", start = true } = {}): Promise<string> => {
    const bricks = hosts.map((id): [string, string] => [id, `/bricks/${name}`]);
    const { href } = await http.create(`${cluster}/glustervolumes`, volumeXml(name, type, bricks, extra));
    if (start) await http.act(`${href}/start`);
    return href;
  };
  const codes = () => changesOn(c).map(({ code }) => code);
  return {
    c,
    http,
    clusterId,
    cluster,
    hosts: hosts as [string, string, string, ...string[]],
    addHost,
    addVolume,
    codes,
  };
}
