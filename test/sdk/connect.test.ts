import { once } from "node:events";
import { createServer } from "node:http";
import { type AddressInfo, connect as dial } from "node:net";
import { networkInterfaces } from "node:os";
import { inspect } from "node:util";
import { afterEach, describe, expect, onTestFinished, test, vi } from "vitest";
import { ConnectionError, NoCertificatesError, normalizeUrl, UnsecuredConnectionAttemptError } from "../../sdk";
import { proxyFor } from "../../sdk/http/proxy";
import { certificate, failure, identity, scratchFile, stubServer } from "./stub";

describe("the URL", () => {
  test.each([
    ["console.example.com", "https://console.example.com"],
    [" HTTPS://Console.Example.com:443/api/ ", "https://console.example.com"],
    ["console:8443/ovirt-engine/api", "https://console:8443"],
    ["https://console//ovirt-engine/webadmin/?locale=en_US#hosts", "https://console"],
    ["https://api/api", "https://api"],
    ["2001:db8::1", "https://[2001:db8::1]"],
    ["[2001:DB8:0::1]:8443/api", "https://[2001:db8::1]:8443"],
    ["https://gateway/storage/api/", "https://gateway/storage"],
  ])("%j is %s", (given, normal) => {
    expect(normalizeUrl(given)).toBe(normal);
  });

  test.each([
    ["", "url is missing"],
    ["https://", "not a URL"],
    ["https://2001:db8::1/api", "for IPv6"],
    ["ftp://console", "must start with https"],
    ["https://admin:hunter2@console", "holds credentials"],
    ["http://console", UnsecuredConnectionAttemptError],
  ])("%j is refused", (given, cause) => {
    expect(() => normalizeUrl(given)).toThrow(cause);
    expect(() => normalizeUrl(given)).not.toThrow("hunter2");
  });

  test.each([
    [3, "/api"],
    [3, "/ovirt-engine/api"],
    [4, "/ovirt-engine/api"],
  ] as const)("leads to v%i at %s, whatever path it has", async (version, base) => {
    const stub = await stubServer(undefined, { version, base });
    for (const path of ["", "/", "/api", "/ovirt-engine/api/"]) {
      const api = await stub.connect({ url: `127.0.0.1:${stub.port}${path}` });
      expect([api.apiVersion, api.url]).toEqual([version, stub.url]);
    }
    expect(stub.logins).toBe(4);
  });

  test("may have a reverse proxy's prefix", async () => {
    const stub = await stubServer(() => "<hosts/>", { base: "/storage/api" });
    expect(await (await stub.connect({ url: `${stub.url}/storage` })).hosts.list()).toEqual([]);
  });

  test("may be an IPv6 address", async () => {
    const hasIpv6 = Object.values(networkInterfaces()).some((each) => each?.some(({ address }) => address === "::1"));
    const stub = await stubServer(undefined, { host: hasIpv6 ? "::1" : "127.0.0.1" });
    // Without IPv6 the attempt can only fail, but it must be an attempt on that address.
    const attempt = stub.connect({ url: `[::1]:${stub.port}` });
    if (hasIpv6) expect((await attempt).url).toBe(`https://[::1]:${stub.port}`);
    else expect((await failure(attempt)).message).toContain(`no connection to https://[::1]:${stub.port}`);
  });

  test("of a server with no API, or not the pinned one, is an error", async () => {
    const stub = await stubServer();
    await expect(stub.connect({ url: `${stub.url}/wrong` })).rejects.toThrow("it has no Console API. Check the url");
    await expect(stub.connect({ apiVersion: 4 })).rejects.toThrow("no Console API of version 4");
    stub.inFront(() => "<!DOCTYPE html><html><title>Guest Wi-Fi</title></html>");
    await expect(stub.connect()).rejects.toThrow("answered with a web page (Guest Wi-Fi)");
    stub.stop();
    const error = await failure(stub.connect());
    expect(error).toBeInstanceOf(ConnectionError);
    expect(error).toMatchObject({ code: "unreachable", cause: expect.any(Error) });
  });

  test("of a port without TLS says so", async () => {
    const plain = createServer().listen(0, "127.0.0.1");
    await once(plain, "listening");
    onTestFinished(() => void plain.close());
    const url = `127.0.0.1:${(plain.address() as AddressInfo).port}`;
    await expect((await stubServer()).connect({ url })).rejects.toThrow("Check that the port serves HTTPS");
  });
});

describe.each([3, 4] as const)("credentials on v%i", (version) => {
  test.each(["a:b:c", "pässwörd ключ 🔑", "a&b=c+d%20 ", "007"])("may have the password %j", async (password) => {
    const stub = await stubServer(undefined, { version });
    stub.password = password;
    await stub.connect();
    expect(stub.logins).toBe(1);
  });

  test("that are wrong are tried once, and not repeated in the error", async () => {
    const stub = await stubServer(undefined, { version });
    const error = await failure(stub.connect({ password: "wrong-pw", apiVersion: version, url: `${stub.url}/api` }));
    expect(error).toMatchObject({ code: "unauthorized", message: expect.stringContaining("Check the username") });
    expect(inspect(error)).not.toContain("wrong-pw");
    expect(stub.seen).toHaveLength(1);
  });

  test("stay out of the debug log and of a printed client", async () => {
    const stub = await stubServer(({ body }) => ({ status: 400, body: `Cannot parse ${body}` }), { version });
    const lines: string[] = [];
    const api = await stub.connect({ debug: (line) => lines.push(line) });
    const error = await failure(api.hosts.create({ name: "h", address: "h", clusterId: "c", rootPassword: "root&pw" }));
    expect(lines.at(-1)).toMatch(/^POST \S*\/api\/hosts\S* 400 \d+ ms$/);
    expect(inspect([lines, api, error], { depth: 20, showHidden: true })).not.toMatch(/secret-pw|root&|token\d|Basic /);
  });

  test("do not follow a redirect or an href to another server", async () => {
    const other = await stubServer();
    const stub = await stubServer(
      ({ method, path }) =>
        path === "/hosts" && method === "GET"
          ? { status: 302, headers: { location: `${other.url}/api/hosts` } }
          : {
              status: 201,
              headers: { location: other.url },
              body: `<cluster id="c" href="${other.url}/api/clusters/c"/>`,
            },
      { version },
    );
    const api = await stub.connect();
    await expect(api.hosts.list()).rejects.toThrow(
      `answered 302 (to ${other.url}/api/hosts). Redirects are not followed`,
    );
    await api.cluster((await api.clusters.create({ name: "c" })).id).get();
    stub.inFront(() => ({ status: 307, headers: { location: `${other.url}/api` } }));
    await expect(stub.connect()).rejects.toThrow("Redirects are not followed");
    expect(other.connections).toBe(0);
  });
});

test.each([
  [{ username: "admin" }, "must be user@domain"],
  [{ password: "" }, "password is missing"],
  [{ timeoutMs: 0 }, "timeoutMs must be a whole number"],
  [{ maxInFlight: Number.NaN }, "maxInFlight must be a whole number"],
  [{ apiVersion: 5 }, "apiVersion must be 3 or 4"],
  [{ certFile: "client.crt" }, "needs both certFile and keyFile"],
  [{ caFile: "no-such.crt" }, "Cannot read caFile no-such.crt: there is no such file"],
  [{ caFile: "ca.crt", caCert: "x" }, "not both"],
])("the setting %j is refused before anything is sent", async (setting, cause) => {
  const stub = await stubServer();
  await expect(stub.connect(setting as any)).rejects.toThrow(cause);
  expect(stub.connections).toBe(0);
});

describe("TLS", () => {
  test.each([
    ["DER", ({ der }) => der],
    ["PEM with CRLF and a BOM", ({ cert }) => `\ufeff${cert.replaceAll("\n", "\r\n")}`],
    ["PEM in UTF-16", ({ cert }) => Buffer.from(`\ufeff${cert}`, "utf16le")],
    ["PEM on one line", ({ cert }) => cert.replaceAll("\n", "\\n")],
    [
      "an indented bundle with comments",
      async ({ cert }) => `# a\n${(await certificate()).cert}\n${cert.replace(/^/gm, "  ")}`,
    ],
  ])("takes a CA as %s", async (_, save) => {
    const stub = await stubServer();
    await stub.connect({ caFile: scratchFile(await save(await identity)) });
    expect(stub.logins).toBe(1);
  });

  test("names what a CA file holds instead", async () => {
    const stub = await stubServer();
    const withFile = async (content) => stub.connect({ caFile: scratchFile(content) });
    await expect(withFile((await identity).key)).rejects.toThrow("holds a private key");
    await expect(withFile("<html>Not Found</html>")).rejects.toThrow("holds a web page");
    await expect(withFile("")).rejects.toThrow("holds no readable certificate");
  });

  test("sends nothing to a server that it does not trust, and says how to get the CA", async () => {
    const stub = await stubServer();
    const none = await failure(stub.connect({ caCert: undefined }));
    expect(none).toBeInstanceOf(NoCertificatesError);
    expect(none.message).toContain(`${stub.url}/ca.crt`);
    expect(none.message).toContain("pki-resource?resource=ca-certificate");
    const wrong = await failure(stub.connect({ caCert: (await certificate()).cert }));
    expect(wrong).toMatchObject({ code: "untrusted", message: expect.stringContaining("not signed by the given CA") });
    expect(stub.seen).toEqual([]);
    await stub.connect({ caCert: undefined, insecure: true });
    expect(stub.logins).toBe(1);
  });

  test.each([
    ["is for another name", () => certificate(["elsewhere.test"]), "altnames"],
    ["has expired", () => certificate(undefined, new Date("2001-01-01")), "expired"],
  ])("refuses a certificate that %s", async (_, make, cause) => {
    const { cert, key } = await make();
    const stub = await stubServer(undefined, { tls: { cert, key } });
    const error = await failure(stub.connect({ caCert: cert }));
    expect(error).toMatchObject({ code: "untrusted", message: expect.stringContaining(cause) });
  });

  test("presents a client certificate", async () => {
    const client = await certificate();
    const stub = await stubServer(undefined, { tls: { requestCert: true, ca: client.cert } });
    await expect(stub.connect()).rejects.toThrow(ConnectionError);
    const certFile = scratchFile(client.cert);
    await expect(stub.connect({ certFile, keyFile: scratchFile((await identity).key) })).rejects.toThrow("and its key");
    await stub.connect({ certFile, keyFile: scratchFile(client.key) });
    expect(stub.logins).toBe(1);
  });
});

describe("HTTPS_PROXY", () => {
  afterEach(() => vi.unstubAllEnvs());

  /** A proxy that tunnels to the stub, whatever it is asked for. */
  async function useProxy(port: number, refuse = false) {
    const asked: string[] = [];
    const proxy = createServer().on("connect", ({ url, headers }, socket) => {
      asked.push(`${url} ${Buffer.from(headers["proxy-authorization"]!.slice(6), "base64")}`);
      if (refuse) return void socket.end("HTTP/1.1 403 Forbidden\r\n\r\n");
      const upstream = dial(port, "127.0.0.1", () => socket.write("HTTP/1.1 200 OK\r\n\r\n"));
      for (const end of [socket, upstream]) end.on("error", () => {});
      socket.pipe(upstream).pipe(socket);
    });
    await once(proxy.listen(0, "127.0.0.1"), "listening");
    onTestFinished(() => void proxy.close());
    for (const name of ["https_proxy", "no_proxy", "NO_PROXY"]) vi.stubEnv(name, "");
    vi.stubEnv("HTTPS_PROXY", `me:proxy-pw@127.0.0.1:${(proxy.address() as AddressInfo).port}`);
    return asked;
  }

  test("is tunnelled through, with the console's certificate verified", async () => {
    const stub = await stubServer();
    const asked = await useProxy(stub.port);
    await stub.connect({ url: "console.test:8443" });
    expect(asked[0]).toBe("console.test:8443 me:proxy-pw");
    expect(stub.logins).toBe(1);
    await expect(stub.connect({ url: "console.test", caCert: undefined })).rejects.toThrow(NoCertificatesError);
  });

  test("is named when it refuses, without its password", async () => {
    const stub = await stubServer();
    await useProxy(stub.port, true);
    const error = await failure(stub.connect({ url: "console.test" }));
    expect(error.message).toMatch(/through the proxy 127\.0\.0\.1:\d+ .*403.*NO_PROXY/);
    expect(inspect(error)).not.toContain("proxy-pw");
  });

  test.each([
    ["https://console.example.com", "", true],
    ["https://console.example.com", "other.com, .EXAMPLE.com", false],
    ["https://console.example.com", "example.com", false],
    ["https://console.example.com", "ample.com", true],
    ["https://console.example.com", "*", false],
    ["https://console.example.com", "console.example.com:443", false],
    ["https://console.example.com:8443", "console.example.com:443", true],
    ["https://192.0.2.7", "192.0.2.0/24", false],
    ["https://192.0.2.7", "192.0.2.8 192.0.2.0/99 2001:db8::/32", true],
    ["https://[2001:db8::1]", "2001:db8::1", false],
    ["https://[2001:db8::1]:8443", "[2001:db8::1]:8443", false],
    ["https://localhost:8443", "", false],
    ["https://127.0.0.1", "", false],
  ])("for %s with NO_PROXY=%j is used: %s", (origin, NO_PROXY, used) => {
    const proxy = proxyFor(origin, { HTTPS_PROXY: "http://proxy.test:3128", NO_PROXY });
    expect(proxy?.host).toBe(used ? "proxy.test:3128" : undefined);
  });
});
