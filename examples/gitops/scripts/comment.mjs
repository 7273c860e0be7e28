// Posts a plan on the GitHub pull request or GitLab merge request of this job, in place of its earlier one.
import { readFileSync } from "node:fs";

const { env } = process;
const MARK = `<!-- pulumi plan for ${env.STACK} -->`;
// GitHub takes 65,536 characters. The end of a plan holds its errors and its summary.
const LONGEST = 60_000;

function forge() {
  if (env.GITHUB_ACTIONS) {
    const issues = `${env.GITHUB_API_URL}/repos/${env.GITHUB_REPOSITORY}/issues`;
    const list = `${issues}/${env.PULL_REQUEST}/comments`;
    return { list, member: `${issues}/comments`, update: "PATCH", token: "GITHUB_TOKEN" };
  }
  if (!env.GITLAB_CI) return undefined;
  const list = `${env.CI_API_V4_URL}/projects/${env.CI_PROJECT_ID}/merge_requests/${env.CI_MERGE_REQUEST_IID}/notes`;
  return { list, member: list, update: "PUT", token: "GITLAB_TOKEN" };
}

/** An indented block is code whatever it holds, which a fenced one is not. */
function commentOf(plan) {
  const block = plan.trim().replace(/\r/g, "").replace(/^/gm, "    ");
  const shown = block.length > LONGEST ? `    [cut: see the job's log] …${block.slice(-LONGEST)}` : block;
  return `${MARK}\n### Plan for ${env.STACK}\n\n${shown}\n`;
}

async function post({ list, member, update, token }, body) {
  const send = async (method, url, json) => {
    const headers = { authorization: `Bearer ${env[token]}`, "content-type": "application/json" };
    const reply = await fetch(url, { method, headers, body: JSON.stringify(json) });
    if (!reply.ok) throw new Error(`${method} ${url} gave ${reply.status}. Check that ${token} may write comments.`);
    return reply.json();
  };
  const earlier = (await send("GET", `${list}?per_page=100`)).find((comment) => comment.body.startsWith(MARK));
  await (earlier ? send(update, `${member}/${earlier.id}`, { body }) : send("POST", list, { body }));
}

try {
  const target = forge();
  if (target) await post(target, commentOf(readFileSync(process.argv[2], "utf8")));
} catch (error) {
  console.error(`Cannot post the plan: ${error.message}`);
  process.exitCode = 1;
}
