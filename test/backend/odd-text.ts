import fc from "fast-check";

/** A file that exists on a test's own container only if Gluster has run some text as a command. */
export const MARKER = "/run/text-ran";
// Gluster drops the spaces of a value, so the command is a bare redirection.
const COMMAND = `\`>${MARKER}\``;

const addresses = (count: number) => Array.from({ length: count }, (_, n) => `10.10.${n >> 7}.${n & 127}`).join(",");

export const badOptions: [name: string, value: string][] = [
  ["auth.ssl-allow", `a${COMMAND}`],
  ["ssl-allow", 'a"b'],
  ["auth.ssl-allow", "a\\b"],
  ["auth.ssl-allow", "#a"],
  ["auth.ssl-allow", " #a"],
  ["auth.ssl-allow", "end-volume"],
  ["auth.ssl-allow", "opt ion"],
  ["auth.ssl-allow", "two words"],
  ["user.xlator.hello.text", COMMAND],
  ["auth.allow", addresses(450)],
  ["user.note", "é".repeat(2000)],
  ["user.note", "two\nlines"],
  ["group", "../../../../bricks/mine/options"],
  ["nfs.rpc-statd", "/bricks/mine/program"],
];

export const goodOptions: [name: string, value: string][] = [
  ["auth.allow", addresses(300)],
  ["auth.reject", "10.0.0.1, 10.0.0.2"],
  ["performance.cache-size", "64 MB"],
  ["auth.ssl-allow", "a#b,$(c),'d'"],
  ["user.note", `# "${COMMAND}" \\ option`],
];

export const badNames = ["ALL", "All", "help", "subvolumeS", "v".repeat(221)];

export const badPaths = [
  `/bricks/a${COMMAND}`,
  ...['/bricks/a"b', "/bricks/a\\b", "/bricks/%s%s%n", "/bricks/*", "/bricks/a=b", `/bricks/${"é".repeat(120)}`],
  ...["/etc/sudoers.d", "//etc/./cron.d/", "/usr/local/bin", "/root/.ssh", "/home/alice/.ssh", "/var/spool/cron"],
  ...["/var/lib/glusterd/hooks/1/x", "/var/lib/cloud/x", "/var", "/run/systemd/system"],
];

export const goodPaths = ["/bricks/it's$HOME&é", "/var/lib/heketi/b", "/etcetera/b", "/home/gluster/b", "/srv/b"];

const plain = fc.constantFrom(..."abZ019_-");
const odd = fc.constantFrom(
  ..."`\"\\#%$&'()*+,.:;<=>?@[]^{|}~! \té漢\u00a0",
  ...[COMMAND, `$(>${MARKER})`, "%s%n", "--", "&amp;", "]]>", "\n", "../"],
);
const keyword = fc.constantFrom("all", "ALL", "help", "force", "option", "type", "subvolumeS", "detail", "start");
const mixed = fc.string({ unit: fc.oneof({ arbitrary: plain, weight: 3 }, odd), minLength: 1, maxLength: 6 });
const near = (limit: number) => fc.integer({ min: limit - 20, max: limit + 20 }).map((length) => "x".repeat(length));
const mostly = (common, ...rare) => fc.oneof({ arbitrary: common, weight: 6 }, ...rare);

export const oddName: fc.Arbitrary<string> = fc.oneof(mixed, keyword, near(215));
export const oddFolder: fc.Arbitrary<string> = mostly(mixed, keyword, near(220));
export const oddOption: fc.Arbitrary<[string, string]> = fc.tuple(
  fc.oneof(
    fc.constantFrom("auth.ssl-allow", "user.note"),
    mixed.map((name) => `user.${name}`),
    fc.constant("auth.ssl-allow"),
  ),
  mostly(mixed, keyword, near(3980)),
);
