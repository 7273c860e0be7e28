import type { SqlValue } from "../store/database";
import type { EventQuery } from "../store/events";
import { type Severity, severities } from "../store/records";
import type { Window } from "./match";
import { type Condition, fieldOf, InvalidSearch, numberIn, type Query, wantsMatch } from "./parse";

type Kind = "text" | "number" | "severity" | "time";
type Clause = [sql: string, ...values: SqlValue[]];

const fields: Record<string, [column: string, kind: Kind]> = {
  type: ["code", "number"],
  severity: ["severity", "severity"],
  message: ["description", "text"],
  time: ["time", "time"],
  usrname: ["userName", "text"],
  event_host: ["hostName", "text"],
  event_volume: ["volumeName", "text"],
  event_datacenter: ["dataCenterName", "text"],
  correlation_id: ["correlationId", "text"],
  origin: ["origin", "text"],
  custom_event_id: ["customId", "number"],
};
const day = 86_400_000;

function textClause(column: string, pattern: string, caseSensitive: boolean): Clause {
  if (!pattern.includes("*")) {
    // The indexes ignore case, so an exact match is asked for both ways.
    const loose = `${column} = ? COLLATE NOCASE`;
    return caseSensitive ? [`${loose} AND ${column} = ?`, pattern, pattern] : [loose, pattern];
  }
  if (caseSensitive) return [`${column} GLOB ?`, pattern.replace(/[?[]/g, "[$&]")];
  return [`${column} LIKE ? ESCAPE '\\'`, pattern.replace(/[\\%_]/g, "\\$&").replaceAll("*", "%")];
}

function timeClause({ operator, value }: Condition): Clause {
  const midnight = Math.floor(Date.now() / day) * day;
  const word = value.toLowerCase();
  const time = word === "today" ? midnight : word === "yesterday" ? midnight - day : Date.parse(value);
  if (Number.isNaN(time)) throw new InvalidSearch("time takes a date, today or yesterday");
  return operator === "=" ? ["time >= ? AND time < ?", time, time + day] : [`time ${operator} ?`, time];
}

function clause(condition: Condition, caseSensitive: boolean, useIndex: boolean): Clause {
  if (condition.field === undefined) return textClause("description", `*${condition.value}*`, caseSensitive);
  const [column, kind] = fieldOf(fields, condition.field);
  if (kind === "time") return timeClause(condition);
  if (kind === "number") return [`${useIndex ? "" : "+"}${column} ${condition.operator} ?`, numberIn(condition)];
  if (kind === "severity") {
    const rank = severities.indexOf(condition.value.toLowerCase() as Severity);
    if (rank < 0) throw new InvalidSearch(`severity is one of ${severities.join(", ")}`);
    return [`severity ${condition.operator} ?`, rank];
  }
  const [sql, ...values] = textClause(column, condition.value, caseSensitive);
  return [wantsMatch(condition) ? sql : `NOT coalesce(${sql}, 0)`, ...values];
}

/** Turns a search of events into SQL. Only `values` holds the user's text. */
export function eventQuery(query: Query, caseSensitive: boolean, window: Window, from?: number): EventQuery {
  const branches = query.branches.map((branch) => {
    // SQLite cannot know that one code has many more events than one volume, host or command has.
    const narrow = branch.some(({ field }) => ["event_volume", "event_host", "correlation_id"].includes(field ?? ""));
    return branch.map((condition) => clause(condition, caseSensitive, !narrow));
  });
  const any = branches.map((branch) => `(${branch.map(([sql]) => sql).join(" AND ")})`).join(" OR ") || "1";
  const values = branches.flat().flatMap(([, ...rest]) => rest);
  const direction = query.sort && !query.sort.descending ? "ASC" : "DESC";
  // Ids rise with time and are never equal, so they sort it better than the clock does.
  const column =
    query.sort && query.sort.field !== "time" ? `${fieldOf(fields, query.sort.field)[0]} ${direction}, ` : "";
  return {
    where: from === undefined ? any : `(${any}) AND id > ?`,
    values: from === undefined ? values : [...values, from],
    orderBy: `${column}id ${direction}`,
    ...window,
  };
}
