// A fan-out's report buffer.
import { label, type Instance } from "../catalog/instance.ts";
import type { Statement } from "../kdb/script.ts";
import { confirmList, FanOut, groupedAnswers } from "../sessions/fan-out.ts";
import { askUser } from "../sessions/login.ts";
import { excerpt } from "../sessions/result.ts";
import { counted } from "../text/phrases.ts";
import { visibleLine } from "../text/visible.ts";
import type { Host } from "./host.ts";

const REDRAW_MS = 50;

export class FanOutView {
  private readonly fanOuts = new Set<FanOut>();

  constructor(private readonly host: Host) {}

  async run(chosen: Instance[], statements: Statement[], ask: boolean): Promise<void> {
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

  giveUp(): void {
    for (const fanOut of this.fanOuts) fanOut.giveUp();
  }
}
