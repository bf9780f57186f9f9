import { spawnSync, type StdioOptions } from "node:child_process";
import { text } from "node:stream/consumers";
import { onlyTarget } from "../catalog/targets.ts";
import type { Frontend } from "../commands/frontend.ts";
import { typedTwice } from "../credentials/changes.ts";
import { searchNames } from "../credentials/names.ts";
import type { Entry } from "../credentials/store.ts";
import { visible, visibleLine } from "../text/visible.ts";
import type { Prompts } from "../user/prompts.ts";

/** Exact into a pipe or file; on a terminal, control sequences are shown and not obeyed. */
export const printData = (data: string): void =>
  void process.stdout.write(process.stdout.isTTY ? visible(data) : data);

export const printLines = (lines: string[]): void =>
  void process.stdout.write(lines.map((line) => `${line}\n`).join(""));

/** pass has its own clipboard and editor handling, which outlives us and uses the terminal. */
function handOver({ store, name }: Entry, args: string[], stdio: StdioOptions, failure: string) {
  const env = { ...process.env, PASSWORD_STORE_DIR: store.place };
  const { status } = spawnSync("pass", [...args, name], { stdio, env });
  return status === 0 ? Promise.resolve() : Promise.reject(new Error(failure));
}

async function pipedPassword(): Promise<string> {
  const [password, again] = (await text(process.stdin)).split(/\r?\n/);
  if (!password) throw new Error("standard input holds no password; nothing was changed");
  if (again && again !== password) throw new Error("the two passwords differ; nothing was changed");
  return password;
}

export const shellFrontend = (prompts: Prompts): Frontend => ({
  folder: ".",
  reveal: (_title, secret) => printData(secret),
  progress(line) {
    if (process.stderr.isTTY) process.stderr.write(`\r\x1b[K${line}`);
  },
  session: () => undefined,
  async pickInstance(words, found) {
    if (words.length === 0) throw new Error("name an instance or an entry");
    return Promise.resolve(onlyTarget(found, "name one"));
  },
  browse(entries, words) {
    const found = searchNames(entries, words);
    if (found.length === 0) throw new Error("no stored password matches");
    printLines(found.map(({ name }) => visibleLine(name)));
    return Promise.resolve(undefined);
  },
  newPassword: (name) => (process.stdin.isTTY ? typedTwice(name, prompts) : pipedPassword()),
  copy: (entry) =>
    handOver(
      entry,
      ["show", "--clip", "--"],
      "ignore",
      "pass could not reach a clipboard: it needs xclip, wl-copy or pbcopy, and a display",
    ),
  edit: (entry) => handOver(entry, ["edit"], "inherit", `${entry.name} was not changed`),
});
