import type { Task, TaskCounts, Volume } from "../pool";
import type { Ssh } from "./ssh";
import { Throttle } from "./throttle";

const IS_WORKING = `
for file in "/var/lib/glusterd/vols/$1/rebalance/"*.pid; do
  grep -qsaF "rebalance/$1" "/proc/$(cat "$file" 2>/dev/null)/cmdline" && exit 0
done
echo gone`;

/** One look could fall just between a process's end and glusterd's hearing of it. */
const LOOKS_NEEDED = 2;

/**
 * A busy glusterd can miss the last message of a task's process, and then shows the task as in progress for ever.
 * The final counts are lost with that message, so such a task has to count as failed, and be repeated.
 */
export class Watchdog {
  private readonly looks = new Throttle(10_000);
  private readonly suspects = new Map<string, { taskId: string; looks: number }>();

  constructor(private readonly ssh: Ssh) {}

  /** Marks the volume's task as failed if it is known to be abandoned. It looks again without holding up the caller. */
  review(volume: Volume, counts: (task: Task) => Promise<TaskCounts[]>): void {
    const { id, task } = volume;
    if (task?.status !== "running") return void this.suspects.delete(id);
    const suspect = this.suspects.get(id);
    const looks = suspect?.taskId === task.id ? suspect.looks : 0;
    if (looks >= LOOKS_NEEDED) task.status = "failed";
    else if (this.looks.isDue(id)) {
      void counts(task)
        .then((rows) => this.isAbandoned(volume.name, rows))
        .catch(() => false)
        .then((abandoned) => this.suspects.set(id, { taskId: task.id, looks: abandoned ? looks + 1 : 0 }));
    }
  }

  private async isAbandoned(name: string, rows: TaskCounts[]): Promise<boolean> {
    const working = rows.filter(({ status }) => status === "running");
    const answers = await Promise.all(working.map(({ host }) => this.ssh.shell(host).run(IS_WORKING, [name])));
    return answers.length > 0 && answers.every(({ stdout }) => stdout.toString() === "gone\n");
  }
}
