import { randomUUID } from "node:crypto";
import type { Client } from "../http/client";
import { where } from "../search";
import { wholeWord } from "../words";
import { Events } from "./events";

/** Tells from the console's events whether a write was this caller's, where the objects alone cannot. */
export class Witness {
  /** The view to write through, whose correlation id marks the events. */
  readonly client: Client;
  readonly #id: string;
  /** A caller's own id may mark other writes too, earlier or at the same time. */
  readonly #reused: boolean;
  #after = 0;

  constructor(view: Client) {
    this.#reused = view.call.correlationId !== undefined;
    this.#id = view.call.correlationId ?? randomUUID();
    this.client = view.with({ correlationId: this.#id });
  }

  /** A witness that ignores what has happened so far, for a write that can be made many times over. */
  static async fromNow(view: Client): Promise<Witness> {
    const witness = new Witness(view);
    if (witness.#reused) witness.#after = await new Events(view).latestId();
    return witness;
  }

  /** Whether the write left an event with one of these codes, about the object of this name. */
  async saw(codes: number | readonly number[], name: string): Promise<boolean> {
    const search = where("correlation_id", "=", this.#id);
    const events = await new Events(this.client).list({ search, from: this.#after });
    return events.some(
      (event) =>
        event.correlationId === this.#id &&
        [codes].flat().includes(event.code) &&
        (!this.#reused || wholeWord(name).test(event.description)),
    );
  }
}
