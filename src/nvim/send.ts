// gs, gS, :QSend, and Lua's send().
import { label, type Instance } from "../catalog/instance.ts";
import { maskPasswords } from "../kdb/address.ts";
import type { Statement } from "../kdb/script.ts";
import { confirmList, FanOut, groupedAnswers } from "../sessions/fan-out.ts";
import { askUser } from "../sessions/login.ts";
import { excerpt, type Result } from "../sessions/result.ts";
import { counted, messageOf } from "../text/phrases.ts";
import { visible, visibleLine } from "../text/visible.ts";
import { Cancelled } from "../user/prompts.ts";
import { pickToConnect, resolveTarget } from "./connect.ts";
import type { Host } from "./host.ts";
import { nextStatement, statementsOf, type Selection } from "./selection.ts";
import { resultData, type View } from "./views.ts";

const REDRAW_MS = 50;
/** In place of a session's id, for a send whose session is still logging in. */
const CONNECTING = 0;

export interface Request extends Selection {
  /** Where the text came from, for diagnostics. */
  buffer?: number;
  /** The picker that Lua has opened, if a session is to be picked first. */
  picker?: number;
  ask?: boolean;
  /** Fetch the value and open it as :QResult does. */
  full?: boolean;
}

export class Sender {
  private readonly fanOuts = new Set<FanOut>();

  constructor(private readonly host: Host) {}

  private async fanOut(chosen: Instance[], statements: Statement[], ask: boolean): Promise<void> {
    const { workspace, prompts, views, editor } = this.host;
    const instances = await confirmList(workspace, chosen, statements);
    const all = counted(instances.length, "instance");
    const user = ask ? await askUser(`User for ${all}`, prompts) : undefined;
    const typed = ask
      ? { user, password: await prompts.secret(`Password for ${user} at ${all}`) }
      : undefined;
    const fanOut = new FanOut(
      workspace,
      instances,
      statements,
      (each) => typed ?? views.credentials(each),
    );
    let timer: NodeJS.Timeout | undefined;
    const draw = (open = false) => {
      clearTimeout(timer);
      timer = undefined;
      const waiting = fanOut.waiting.map((each) => visibleLine(label(each))).join(", ");
      const lines = [
        visibleLine(`${excerpt(statements[0]!.text)}: ${fanOut.answers.length} of ${all} done`),
        "",
        ...groupedAnswers(fanOut.answers),
        ...(waiting ? [`== Waiting (Ctrl-C gives up): ${waiting}`] : []),
      ];
      // A later fan-out has the buffer.
      if ([...this.fanOuts].at(-1) === fanOut)
        editor.tell("report", "show", "fan-out", lines, open);
    };
    this.fanOuts.add(fanOut);
    fanOut.on("answer", () => (timer ??= setTimeout(draw, REDRAW_MS)));
    draw(true);
    await fanOut.done;
    draw();
    this.fanOuts.delete(fanOut);
  }

  /** Shows the session and runs the statements in it. */
  async deliver(
    view: View,
    statements: Statement[],
    { buffer, full }: Request = {},
  ): Promise<Result[]> {
    const { editor, workspace, resultView } = this.host;
    editor.tell("send", "started", view.id, buffer ?? false, !full);
    let failure: Result | undefined;
    try {
      const results = await view.session.send(statements, {
        rows: full ? workspace.options.max_rows : undefined,
      });
      failure = results.find((result) => result.outcome !== "ok");
      if (full && failure) throw new Error(failure.text.trimEnd());
      if (full && results.length === statements.length)
        void resultView.open(results.at(-1)!, view.name);
      return results;
    } catch (error) {
      if (!failure)
        view.console?.say(error instanceof Cancelled ? "Nothing was sent." : messageOf(error));
      throw error;
    } finally {
      const diagnostic = failure && {
        line: failure.statement.line,
        message: visible(failure.text.slice(0, 2000).trimEnd()),
      };
      if (buffer) editor.tell("send", "finished", view.id, buffer, diagnostic ?? false);
    }
  }

  private async send(request: Request): Promise<void> {
    const { host } = this;
    const { sessions } = host.views;
    const { picker } = request;
    const typed = request.buffer === undefined ? request.text! : "";
    if (maskPasswords(typed) !== typed)
      host.editor.tell("commands", "rewrite_history", typed, maskPasswords(typed));
    let statements: Statement[];
    try {
      statements = statementsOf(request, host.prompts.warn);
    } catch (error) {
      if (picker !== undefined) host.editor.tell("picker", "close", picker);
      throw error;
    }
    const pickOne = async (id: number) => {
      const { action, values } = await pickToConnect(host, id);
      const ask = request.ask === true || action === "connect_as";
      if (values.length === 1) return sessions.connect(values[0], ask);
      this.fanOut(values, statements, ask).catch((error: unknown) => host.editor.report(error));
      throw new Cancelled();
    };
    const chosen = (id: number) =>
      pickOne(id).catch((error: unknown) => {
        // The user will try again with a plain gs, which must not go to the session before.
        if (!(error instanceof Cancelled)) sessions.active = undefined;
        throw error;
      });
    if (picker === undefined && sessions.isChoosing)
      host.editor.tell(
        "prompts",
        "progress",
        `Queued until connected: ${visibleLine(excerpt(statements[0]!.text))}`,
      );
    const target = picker === undefined ? this.activeSession() : sessions.activate(chosen(picker));
    const waitingIn = sessions.isChoosing && request.buffer;
    if (waitingIn) host.editor.tell("send", "started", CONNECTING, waitingIn, false);
    const view = await target.finally(
      () => waitingIn && host.editor.tell("send", "finished", CONNECTING, waitingIn, false),
    );
    await this.deliver(view, statements, request);
  }

  private activeSession(): Promise<View> {
    const { target } = this.host.views.sessions;
    if (!target) throw new Error("no session is active, so nothing was sent");
    return target.catch((cause: unknown) => {
      throw new Error(`nothing was sent, as the picked session did not open: ${messageOf(cause)}`, {
        cause,
      });
    });
  }

  readonly methods = {
    send: (request: Request) => this.send(request),
    next_statement: nextStatement,
    has_target: () => this.host.views.sessions.target !== undefined,

    /** With a target, the active session stays as it is. */
    evaluate: async ({ text, target }: { text: string; target?: string }) => {
      const { host } = this;
      const statements = statementsOf({ text }, host.prompts.warn);
      const view = await (target === undefined ? this.activeSession() : this.inOrder(target));
      const results = await view.session.send(statements);
      const cutShort =
        results.length < statements.length ? "the link ended before the last statement" : undefined;
      return { results: results.map(resultData), error: results.at(-1)?.error ?? cutShort };
    },

    /** Ctrl-C, in a buffer that code was sent from or in the fan-out's. */
    give_up: ({ ids = [] }: { ids?: number[] }) => {
      if (ids.includes(CONNECTING)) this.host.views.stopConnecting();
      for (const id of new Set(ids)) this.host.views.get(id)?.session.interrupt();
      if (ids.length === 0) for (const fanOut of this.fanOuts) fanOut.giveUp();
    },
  };

  private readonly resolving = new Map<string, Promise<View>>();

  /** Sends that name one target share its look-up, and so reach it in the order they were made. */
  private inOrder(target: string): Promise<View> {
    const view =
      this.resolving.get(target) ??
      resolveTarget(this.host, target)
        .then((instance) => this.host.views.sessions.connect(instance))
        .finally(() => this.resolving.delete(target));
    this.resolving.set(target, view);
    return view;
  }
}
