// Declares what resources.json lists. In arguments, { $id: name } is another resource's id and { $resource: name } the resource.
const gluster = require("pulumi-gluster");

const declared = require("./resources.json");
const made = {};

function resolve(_key, value) {
  if (value?.$id) return made[value.$id].id;
  if (value?.$resource) return made[value.$resource];
  return value?.$env ? process.env[value.$env] : value;
}

for (const [name, { kind, args, dependsOn = [] }] of Object.entries(declared)) {
  const options = { dependsOn: dependsOn.map((other) => made[other]) };
  made[name] = new gluster[kind](name, JSON.parse(JSON.stringify(args), resolve), options);
}
