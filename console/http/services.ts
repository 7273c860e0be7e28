import type { Logins } from "../auth/logins";
import type { Context } from "../context";
import { Fault } from "../fault";
import { type Incoming, splitLogin } from "./authenticate";
import { jsonReply, type Reply, textReply } from "./reply";

// What the server offers outside the API, and without a login.

function ssoError(code: string, text: string, scope: string | null): Reply {
  return jsonReply(
    400,
    scope === "ovirt-app-api" ? { error_code: code, error: text } : { error: code, error_description: text },
  );
}

async function issueToken(ctx: Context, logins: Logins, { headers, body, address }: Incoming): Promise<Reply> {
  const form = new URLSearchParams(body.toString());
  const scope = form.get("scope");
  if (headers.accept !== "application/json")
    return ssoError("invalid_request", "The Accept header must be application/json.", scope);
  const missing = ["grant_type", "scope", "username", "password"].find((name) => !form.has(name));
  if (missing) return ssoError("invalid_request", `Missing parameter: '${missing}'`, scope);
  if (form.get("grant_type") !== "password")
    return ssoError("unsupported_grant_type", "Only the password grant is supported.", scope);
  if (!scope?.split(" ").includes("ovirt-app-api"))
    return ssoError("invalid_scope", "The scope must be ovirt-app-api.", scope);

  const username = form.get("username") ?? "";
  const refusal = `Cannot authenticate user '${username.slice(0, 255)}'`;
  const who = splitLogin(username);
  try {
    const user = who && (await logins.check(who, form.get("password") ?? "", address));
    if (!user)
      return ssoError("access_denied", `${refusal}: the name or password is wrong, or the user may not log in.`, scope);
    const { id } = logins.openSession(user, ctx.profile.sessionMinutes);
    return jsonReply(200, { access_token: id, token_type: "bearer", scope, exp: "9223372036854775807" });
  } catch (error) {
    if (!(error instanceof Fault)) throw error;
    const reply = ssoError("access_denied", `${refusal}: ${error.detail}`, scope);
    return { ...reply, status: error.status, headers: { ...reply.headers, ...error.headers } };
  }
}

function revokeToken(logins: Logins, { body }: Incoming): Reply {
  const session = logins.sessions.use(new URLSearchParams(body.toString()).get("token") ?? undefined);
  if (session) logins.logOut(session);
  return jsonReply(200, {});
}

export function serveOutsideApi(ctx: Context, logins: Logins, ca: string, incoming: Incoming): Reply | Promise<Reply> {
  const [path, query] = incoming.url.split("?");
  const resource = new URLSearchParams(query).get("resource");
  const call = `${incoming.method === "HEAD" ? "GET" : incoming.method} ${path}`;
  const v4 = ctx.profile.dialect === 4;
  const pki = call === "GET /ovirt-engine/services/pki-resource";
  if (call === "GET /ovirt-engine/services/health")
    return textReply(200, "text/plain", "DB Up!Welcome to Health Status!");
  if ((call === "GET /ca.crt" && !v4) || (pki && resource === "ca-certificate"))
    return textReply(200, "application/x-x509-ca-cert", ca);
  if (pki && resource === "engine-certificate") return textReply(200, "text/plain", `${ctx.backend.publicKey()}\n`);
  if (call === "POST /ovirt-engine/sso/oauth/token" && v4) return issueToken(ctx, logins, incoming);
  if (call === "POST /ovirt-engine/services/sso-logout" && v4) return revokeToken(logins, incoming);
  throw new Fault(404);
}
