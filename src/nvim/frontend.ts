import { isUtf8 } from "node:buffer";
import { identity } from "../catalog/instance.ts";
import type { Frontend, Subject } from "../commands/frontend.ts";
import { typedTwice } from "../credentials/changes.ts";
import { searchNames } from "../credentials/names.ts";
import type { Entry } from "../credentials/store.ts";
import type { Instance } from "../catalog/instance.ts";
import { visibleLine, visibleLines } from "../text/visible.ts";
import type { Host } from "./host.ts";

const PROGRESS_MS = 100;

/** The entries open for editing, by the number that Lua knows them by. */
const editing: Entry[] = [];

export async function saveEdit({ prompts }: Host, id: number, text: string): Promise<void> {
  const { store, name } = editing[id]!;
  await store.write(name, Buffer.from(text), prompts);
  prompts.info(`Saved ${name}`);
}

export const subjectOf = ({ views }: Host, instance: Instance): Subject => ({
  instance,
  user: views.sessions.withKey(identity(instance))?.session.credentials.user,
});

export function editorFrontend(host: Host, folder = "."): Frontend {
  const { editor, prompts, pickers, views, workspace } = host;
  let lastProgress = 0;
  return {
    folder,
    reveal: (title, text) =>
      editor.tell(
        "secrets",
        "show",
        visibleLine(title),
        visibleLines(text),
        workspace.options.show_seconds,
      ),
    progress(text) {
      if (text !== "" && Date.now() - lastProgress < PROGRESS_MS) return;
      lastProgress = Date.now();
      editor.tell("prompts", "progress", text);
    },
    session(name) {
      const view = name === undefined ? views.sessions.active : views.sessions.named(name);
      return view && subjectOf(host, view.session.instance);
    },
    pickInstance: async (words) =>
      (await pickers.pick("instance", words.join(" "), host.instancePicker())).values[0],
    async browse(entries, words) {
      const place = ({ store }: Entry) =>
        entries.some((each) => each.store !== store) ? `  ${store.place}` : "";
      const { action, values } = await pickers.pick<Entry>("entry", words.join(" "), {
        rows(query, limit) {
          const found = searchNames(entries, query.split(/\s+/));
          const rows = found.slice(0, limit).map((value) => {
            const text = visibleLine(value.name + place(value));
            return { value, key: text, text };
          });
          return { rows, total: found.length };
        },
      });
      return { entry: values[0], action: action === "yank" ? "copy" : action };
    },
    newPassword: (name) => typedTwice(name, prompts),
    async copy(_entry, password, seconds) {
      if (await editor.call<boolean>("secrets", "copy", password, seconds)) return;
      throw new Error(
        "Neovim has no clipboard (:checkhealth provider), and a register would be saved in shada",
      );
    },
    async edit(entry, contents) {
      if (!isUtf8(contents)) throw new Error(`${entry.name} is not UTF-8 text; use pass edit`);
      const lines = contents.toString().replace(/\n$/, "").split("\n");
      await editor.call("secrets", "edit", editing.push(entry) - 1, visibleLine(entry.name), lines);
    },
  };
}
