// kdb+ IPC with the server rendering the result. A message is (evaluator; statement), so the
// statement needs no quoting and nothing is defined on the server.
import { ConnectError, failed } from "../link.ts";
import type { Dial, Link, Protocol, Reply } from "../link.ts";
import type { Statement } from "../script.ts";
import { items, textOf, Type, type Value } from "../value.ts";
import { Connection } from "../wire/connection.ts";
import { withinLimit } from "../wire/socket.ts";
import { PlainLink, replyOf } from "./plain.ts";

const RENDER = '{(1b;$[(::)~x;"";.Q.s x])}';
const SILENCE = '{x;(1b;"")}';

/** `(0,n) sublist` also reads partitioned tables, which `n#` cannot. */
const fetching = (rows: number) =>
  `{$[.Q.qt x;(1b;(0,${rows === Infinity ? "" : `${rows}&`}count x) sublist x;count x);(1b;x;::)]}`;

/** `value` is composed rather than called in a lambda, whose locals it would see and set. */
function evaluator(evaluate: string, finish: string, namespace?: string): string {
  const trapped = `.Q.trp['[${finish};${evaluate}];;{(0b;x;.Q.sbt y)}]`;
  if (namespace === undefined) return trapped;
  return `'[{system"d ",string x;y}[system"d"];'[${trapped};{system"d ${namespace}";x}]]`;
}

/** A backtrace without the frames of our evaluator, which are the outermost. */
const ownFrames = (backtrace = "") => backtrace.replace(/^ *\[\d+\] +\(\.Q\.trp\)[^]*/m, "");

function unwrap(answer: Value, fetched: boolean): Reply {
  const [flag, result, extra] = answer.kind === "list" ? items(answer) : [];
  // A gateway may answer with any shape.
  if (flag?.kind !== "atom" || flag.type !== Type.boolean || !result) return replyOf(answer);
  const text = textOf(result);
  if (!flag.value)
    return text === undefined ? replyOf(answer) : failed(text, ownFrames(textOf(extra)));
  if (!fetched) return text === undefined ? replyOf(answer) : { text };
  return {
    ...replyOf(result),
    totalRows: extra?.kind === "atom" ? Number(extra.value) : undefined,
  };
}

class IpcLink extends PlainLink {
  override readonly protocol: Protocol = "ipc";

  override objection(): undefined {
    return undefined;
  }

  override async run(statement: Statement, rows?: number): Promise<Reply> {
    const { text, namespace, assigns } = statement;
    const isCommand = text.startsWith("\\");
    const finish = rows !== undefined ? fetching(rows) : assigns ? SILENCE : RENDER;
    const answer = await this.connection.request([
      evaluator(isCommand ? "system" : "value", finish, namespace),
      isCommand ? text.slice(1) : text,
    ]);
    return unwrap(answer, rows !== undefined);
  }
}

/** Why server-side rendering does not work, if it does not. */
async function check(connection: Connection, dial: Dial): Promise<string | undefined> {
  try {
    const answer = await withinLimit(dial, (signal) => {
      signal.addEventListener("abort", () => connection.close());
      return connection.request([evaluator("value", RENDER), "1+1"]);
    });
    if (answer.kind === "error") return `'${answer.message}`;
    const reply = unwrap(answer, false);
    return !reply.value && reply.text.trim() === "2" ? undefined : "an unexpected answer";
  } catch (error) {
    dial.signal?.throwIfAborted();
    if (/header/.test(String(error))) throw new ConnectError("not-q", "not a q server");
    return "no answer";
  }
}

export async function open(dial: Dial): Promise<Link> {
  const connection = await Connection.open(dial);
  const problem = await check(connection, dial);
  if (problem === undefined) return new IpcLink(connection);
  return new PlainLink(
    connection.isOpen ? connection : await Connection.open(dial),
    `the server does not render results (${problem}), so this session uses the plain protocol`,
  );
}
