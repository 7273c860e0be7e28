// The floor: resources whose provider does nothing. It pads inputs and outputs from sample.json, which holds one
// resource of each kind as the real provider stored it, so that the two states are the same size.
const { randomUUID } = require("node:crypto");
const samples = require("./sample.json");

const __provider =
  'exports.handler=()=>require("module").createRequire(process.cwd()+"/")("./idle-provider.cjs").provider';

exports.provider = {
  check: async (_olds, news) => ({ inputs: { ...samples[news.__kind].inputs, ...news } }),
  diff: async () => ({ changes: false }),
  create: async (inputs) => {
    const outputs = Object.entries(samples[inputs.__kind].outputs);
    return { id: randomUUID(), outs: Object.fromEntries(outputs.map(([key, value]) => [key, inputs[key] ?? value])) };
  },
  read: async (id, props) => ({ id, props }),
};

for (const kind of Object.keys(samples)) {
  // A getter, so that the provider's process does not load Pulumi's SDK for nothing.
  Object.defineProperty(exports, kind, {
    get: () =>
      function Resource(name, args) {
        const { CustomResource } = require("@pulumi/pulumi");
        const props = { ...args, name, __kind: kind, __provider };
        return new CustomResource(`pulumi-nodejs:dynamic/gluster:${kind}`, name, props);
      },
  });
}
