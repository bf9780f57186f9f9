// One script to many instances at once.
import { EventEmitter } from "node:events";
import { distinctProcesses, label, type Instance } from "../catalog/instance.ts";
import { Lookup } from "../credentials/lookup.ts";
import { ConnectError, type Credentials } from "../kdb/link.ts";
import type { Statement } from "../kdb/script.ts";
import { counted, messageOf } from "../text/phrases.ts";
import { visibleLine, visibleLines } from "../text/visible.ts";
import { unattended } from "../user/prompts.ts";
import { confirmExit, excerpt } from "./result.ts";
import { Session } from "./session.ts";
import type { Workspace } from "./workspace.ts";

export interface Answer {
  instance: Instance;
  text: string;
  ok: boolean;
}

/** Asks about the whole list, less any process that it names twice, and gives that list. */
export async function confirmList(
  workspace: Workspace,
  chosen: Instance[],
  statements: Statement[],
) {
  const instances = distinctProcesses(chosen);
  const what =
    statements.length === 1
      ? `"${excerpt(statements[0]!.text)}"`
      : counted(statements.length, "statement");
  const where = counted(instances.length, "instance");
  const list = instances.map((each) => `  ${label(each)}\n`).join("");
  await workspace.prompts.confirm(
    `${list}Run ${what} on ${instances.length > 1 ? "these " : ""}${where}?`,
  );
  await confirmExit(statements, where, workspace.prompts);
  return instances;
}

export class FanOut extends EventEmitter<{ answer: [Answer] }> {
  readonly answers: Answer[] = [];
  readonly done: Promise<unknown>;
  private readonly running = new Set<Session>();

  constructor(
    workspace: Workspace,
    instances: Instance[],
    statements: Statement[],
    known: (instance: Instance) => Credentials | undefined,
  ) {
    super();
    const lookup = new Lookup(workspace.keyring, workspace.prompts);
    const prompts = unattended(workspace.prompts, "not sent, because it needs an answer");
    const sessions = instances.map(
      (each) => new Session(workspace, each, { lookup, prompts, known: known(each) }),
    );
    this.done = Promise.all(sessions.map((session) => this.run(session, statements)));
  }

  get waiting(): Instance[] {
    return [...this.running].map((session) => session.instance);
  }

  giveUp(): void {
    for (const session of this.running) session.abandon();
  }

  private async run(session: Session, statements: Statement[]): Promise<void> {
    this.running.add(session);
    const answer: Answer = { instance: session.instance, text: "", ok: false };
    try {
      const results = await session.send(statements, { confirmed: true });
      const stopped = results.length < statements.length;
      answer.text = results.map((result) => result.text).join("");
      if (stopped) answer.text += `Stopped after line ${results.at(-1)!.statement.line}.\n`;
      answer.ok = !stopped && results.every((result) => result.outcome === "ok");
    } catch (error) {
      answer.text = error instanceof ConnectError ? `Not sent: ${error.reason}` : messageOf(error);
    }
    session.close();
    this.running.delete(session);
    this.answers.push(answer);
    this.emit("answer", answer);
  }
}

const isCut = (text: string) => /\.\.$/m.test(text);

/** Identical answers once, under the instances that gave them; the rarest come last, where the eye is. */
export function groupedAnswers(answers: Answer[]): string[] {
  const groups = new Map<string, string[]>();
  for (const { text, instance } of answers) {
    if (!groups.has(text)) groups.set(text, []);
    groups.get(text)!.push(visibleLine(label(instance)));
  }
  return [...groups]
    .sort(([, a], [, b]) => b.length - a.length)
    .flatMap(([text, names]) => [
      `== ${names.length > 1 ? `${counted(names.length, "instance")}${isCut(text) ? ", as far as shown" : ""}: ` : ""}${names.sort().join(", ")}`,
      ...visibleLines(text || "(no output)"),
      "",
    ]);
}
