// `:QCreds` and `qconnect creds`.
import type { Command } from "commander";
import * as changes from "../credentials/changes.ts";
import { pattern } from "../credentials/names.ts";
import { parseSecret, type Entry } from "../credentials/store.ts";
import type { Workspace } from "../sessions/workspace.ts";
import { exportCreds, withExportFlags, type ExportFlags } from "./creds-export.ts";
import { Subjects, type Scope } from "./creds-subject.ts";
import { repeatable, wholeNumber } from "./flags.ts";
import type { Frontend, Subject } from "./frontend.ts";

interface Flags extends Scope {
  filter?: string[];
  quiet?: boolean;
  length?: number;
  symbols?: boolean;
}

/** Does one of show, copy, edit, update and remove. */
async function actOn(
  entry: Entry,
  action: string,
  { prompts }: Workspace,
  frontend: Frontend,
  flags: Flags,
) {
  if (action === "remove") return changes.remove(entry, prompts);
  if (action === "update")
    return changes.update(entry, (name) => frontend.newPassword(name), prompts);
  const hidden = (flags.filter ?? []).map(pattern);
  const contents = await entry.store.read(entry.name, prompts);
  if (action === "edit") return frontend.edit(entry, contents);
  const { password, notes } = parseSecret(contents);
  if (action === "copy") {
    const seconds = Number(process.env.PASSWORD_STORE_CLIP_TIME) || 45;
    await frontend.copy(entry, password, seconds);
    return prompts.info(`Copied ${entry.name}; the clipboard is cleared in ${seconds} s`);
  }
  const shown = flags.quiet ? [] : notes.filter((line) => !hidden.some((each) => each.test(line)));
  return frontend.reveal(entry.name, `${[password, ...shown].join("\n")}\n`);
}

/** Runs an action on what the words name, or on an instance that is already chosen. */
export async function runCreds(
  action: string,
  about: string[] | Subject,
  workspace: Workspace,
  frontend: Frontend,
  flags: Flags = {},
): Promise<void> {
  const subjects = new Subjects(workspace, frontend, flags);
  const { keyring } = subjects;
  const { prompts } = workspace;
  if (action === "add") {
    return changes.add(
      keyring,
      await subjects.fresh(about),
      (name) => frontend.newPassword(name),
      prompts,
    );
  }
  if (action === "generate") {
    const recipe = { length: flags.length, symbols: flags.symbols ?? true };
    return changes.generate(keyring, await subjects.fresh(about), recipe, prompts);
  }
  const words = about as string[];
  if (action === "list") {
    const chosen = await frontend.browse(await subjects.entries(), words);
    return chosen && actOn(chosen.entry, chosen.action, workspace, frontend, flags);
  }
  const entry = await subjects.existing(action === "move" ? words.slice(0, -1) : about);
  if (entry.doubt && (action === "update" || action === "move")) {
    await prompts.confirm(`${entry.name} ${entry.doubt}. Change it?`);
  }
  if (action !== "move") return actOn(entry, action, workspace, frontend, flags);
  const to = subjects.entryName(words.at(-1)!);
  if (words.length === 1) await prompts.confirm(`Move ${entry.name} to ${to}?`);
  return changes.move(keyring, entry, to, prompts);
}

export function defineCreds(creds: Command, context: () => [Workspace, Frontend]): Command {
  const scoped = (usage: string, description: string) =>
    creds
      .command(usage)
      .description(description)
      .option("-a, --all", "reach the whole store, not only the prefix")
      .option("--store <dir>", "use this store (repeatable)", repeatable)
      .option("-x, --exclude <glob>", "pass over matching entries (repeatable)", repeatable);
  const action = (name: string, description: string, words = "[words...]") =>
    scoped(`${name} ${words}`, description)
      .option("-u, --user <name>", "this user's entry")
      .action((given: string[], flags: Flags) => runCreds(name, given, ...context(), flags));

  action("show", "show a password and its notes")
    .option("-f, --filter <pattern>", "hide matching notes (repeatable)", repeatable)
    .option("-q, --quiet", "hide all notes");
  action("add", "store a password for an instance, or under an entry's name");
  action("update", "change a password, keeping the notes");
  action("remove", "remove an entry");
  action("copy", "copy a password to the clipboard for a short time");
  action("edit", "edit an entry");
  action("generate", "store a random password")
    .option("-l, --length <n>", "its length", wholeNumber)
    .option("-n, --no-symbols", "letters and digits only");
  action("move", "rename an entry; the last word is its new name", "<words...>");
  action("list", "list entries");
  withExportFlags(scoped("export [path]", "write entries as CSV")).action(
    (path: string | undefined, flags: ExportFlags) => exportCreds(...context(), path, flags),
  );
  return creds;
}
