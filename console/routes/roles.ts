import { engineGrant } from "../auth/engine-grants";
import { permitsOf } from "../auth/engine-permits";
import { type Permit, permits } from "../auth/permits";
import { addPermit, addRole, removePermit, removeRole, updateRole } from "../commands/roles";
import { entityNotFound, Fault, found } from "../fault";
import type { ApiRequest } from "../http/request";
import type { Role } from "../store/records";
import type { Doc } from "../xml/documents";
import { lookUp, paths, type Reference, required, requiredReference } from "./common";
import { add, get, inGuide, list, needs, type Route, remove, update } from "./route";

const permitPath = `${paths.role}/permits/:permit`;

function roleOf({ ctx, store, ids }: ApiRequest): Role {
  const own = engineGrant(ctx)?.role;
  return found(own?.id === ids.role ? own : store.roles.get(ids.role));
}

function listedRoles({ ctx, store, profile }: ApiRequest): Role[] {
  const own = engineGrant(ctx);
  const stored = store.roles.all().filter(({ guideOnly }) => !guideOnly || profile.guideForms);
  return own?.isListed ? [...stored, own.role] : stored;
}

/** The guide writes `RHSC User` for `RHSCUser`. */
export function roleIn({ store }: ApiRequest, reference: Reference): Role | undefined {
  const roles = store.roles.all();
  return (
    lookUp(roles, reference) ??
    lookUp(
      roles.filter(({ guideOnly }) => guideOnly),
      { ...reference, name: reference.name?.replace(" ", "") },
    )
  );
}

export function roleView(request: ApiRequest, { id, name, description, mutable, administrative }: Role): Doc<"role"> {
  return { ...request.resource(paths.role, id), name, description, mutable, administrative };
}

export function permitDoc({ id, name, administrative }: Permit): Doc<"permit"> {
  return { id: String(id), name, administrative };
}

function permitView(request: ApiRequest, permit: Permit): Doc<"permit"> {
  const roleId = roleOf(request).id;
  const role = request.reference(paths.role, roleId);
  return { ...permitDoc(permit), ...request.reference(permitPath, roleId, String(permit.id)), role };
}

function permitOf({ ids, profile }: ApiRequest): Permit {
  return found(permitsOf(profile).find(({ id }) => String(id) === ids.permit));
}

function permitIn({ profile }: ApiRequest, reference: Reference): Permit {
  const { id, name } = requiredReference(reference, "Permit", "id|name");
  // Version 4 renamed two permits, and their first names are still understood.
  const permit = [...permitsOf(profile), ...permits].find((one) =>
    id === undefined ? one.name === name?.toLowerCase() : String(one.id) === id,
  );
  if (permit) return permit;
  throw id === undefined
    ? entityNotFound(`Permit: name=${name}`)
    : new Fault(400, undefined, `${id.slice(0, 80)} is not a valid permit ID.`);
}

function attachPermit(request: ApiRequest<Doc<"permit">>): Doc<"permit"> {
  const permit = permitIn(request, request.body);
  addPermit(request.ctx, roleOf(request), permit);
  return permitView(request, permit);
}

const manipulate = needs("manipulate_roles");

export const roleRoutes: Route[] = [
  list("/roles", "role", "filtered", (request) => listedRoles(request).map((role) => roleView(request, role))),
  add("/roles", "role", manipulate, (request) => {
    const { body } = request;
    required(body.name, "Role", "name");
    const held = required(body.permits, "Role", "permits.id").permit ?? [];
    if (!request.profile.guideForms) for (const { id } of held) required(id, "Role", "permits.id");
    return roleView(
      request,
      addRole(
        request.ctx,
        body,
        held.map((one) => permitIn(request, one)),
      ),
    );
  }),
  get(paths.role, "role", "filtered", (request) => roleView(request, roleOf(request))),
  update(paths.role, "role", manipulate, (request) => {
    const { name, description, administrative } = request.body;
    return roleView(request, updateRole(request.ctx, roleOf(request), { name, description, administrative }));
  }),
  remove(paths.role, manipulate, (request) => removeRole(request.ctx, roleOf(request))),

  list(`${paths.role}/permits`, "permit", "filtered", (request) =>
    permitsOf(request.profile)
      .filter(({ id }) => roleOf(request).permits.includes(id))
      .map((permit) => permitView(request, permit)),
  ),
  add(`${paths.role}/permits`, "permit", manipulate, attachPermit, { ...inGuide, givesList: "permits" }),
  add(`${paths.role}/permits`, "permit", manipulate, attachPermit, { when: ({ profile }) => !profile.guideForms }),
  get(permitPath, "permit", "filtered", (request) => permitView(request, permitOf(request))),
  remove(permitPath, manipulate, (request) => removePermit(request.ctx, roleOf(request), permitOf(request))),
];
