import { expect, test } from "vitest";
import { connectionSettings } from "../../provider/config";
import { Connections } from "../../provider/connections";
import { testConsole } from "../support/console";

const env = {
  GLUSTER_URL: "env.example.com",
  GLUSTER_USERNAME: "u@d",
  GLUSTER_PASSWORD: "p",
  GLUSTER_CA_FILE: "env.crt",
};
const settings = (config, name?, variables = env) => connectionSettings((key) => config[key], variables, name);

test("stack config wins over the environment, setting by setting", () => {
  const config = { "gluster:url": "stack.example.com", "gluster:caCert": "PEM", "gluster:insecure": "false" };
  expect(settings(config)).toEqual({
    url: "stack.example.com",
    username: "u@d",
    password: "p",
    caCert: "PEM",
    insecure: false,
  });
});

test("a named connection has variables of its own, and never borrows the default's credentials", () => {
  const config = { "gluster:connections": JSON.stringify({ "dr-site": { url: "dr.example.com", username: "x@d" } }) };
  expect(() => settings(config, "dr-site")).toThrow(
    /--path --secret gluster:connections.dr-site.password.*GLUSTER_DR_SITE_PASSWORD/,
  );
  expect(settings(config, "dr-site", { ...env, GLUSTER_DR_SITE_PASSWORD: "q" })).toEqual({
    url: "dr.example.com",
    username: "x@d",
    password: "q",
  });
});

test("an untrusted certificate's error names the setting as a stack spells it", async () => {
  const { url, username, password } = await testConsole();
  const connections = new Connections(() => ({ dr: { url, username, password } }), {});
  await expect(connections.api("dr")).rejects.toThrow(/gluster:connections\.dr\.caFile.*GLUSTER_DR_CA_FILE.*ca\.crt/);
});

test.each([
  [{ "gluster:connections": '{"dr": {"password": "hunter2"' }, "dr", /must map each name/],
  [
    { "gluster:connections": { dr: { url: "u", username: "u", password: "hunter2", cafile: "x" } } },
    "dr",
    /dr.cafile is wrong/,
  ],
  [{ "gluster:insecure": "hunter2" }, undefined, /gluster:insecure is wrong \(expected true or false\)/],
  [{ "gluster:apiVersion": "5" }, undefined, /expected 3 or 4/],
])("a wrong setting is named, and no value shown: %j", (config, name, reason) => {
  expect(() => settings(config, name)).toThrow(reason);
  expect(() => settings(config, name)).not.toThrow(/hunter2/);
});
