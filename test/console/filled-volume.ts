import type { ConsoleOptions } from "../../console";
import { pool } from "./client";

export const [first, second] = ["s1.example.com:/bricks/data", "s2.example.com:/bricks/data"];

/** The distributed volume `data`, with 20 files and a brick on each host. */
export async function filledVolume(options: ConsoleOptions, hostCount = 2) {
  const made = await pool(options, hostCount);
  const { c, http } = made;
  const volume = await made.addVolume("data");
  await c.sync();
  c.simulation.putFiles("data", { count: 20 });
  const isV4 = c.profile === "engine-4.5";
  const bricks = `${volume}/${isV4 ? "glusterbricks" : "bricks"}`;
  const listed = await http.list(bricks);
  const xml = (index: number) =>
    `<bricks><brick id="${listed[index].id}"><name>${listed[index].name}</name></brick></bricks>`;
  const act = (name: string, index = 1, headers = {}) =>
    http.post(`${bricks}/${name}`, `<action>${xml(index)}</action>`, headers);
  const remove = (index = 1) => http.delete(bricks, isV4 ? `<action>${xml(index)}</action>` : xml(index));
  const stateOf = ({ status }: any): string => (status.state ?? status).toLowerCase();
  const step = async (job: { href: string }) => {
    await c.sync();
    const last = (await http.list(`${job.href}/steps`)).at(-1);
    return { ...last, state: stateOf(last) };
  };
  const statuses = async () => (await http.list(bricks)).map(stateOf);
  return { ...made, volume, bricks, listed, act, remove, step, statuses };
}
