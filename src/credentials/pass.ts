// A pass store. Names come from its files; everything else goes through the real `pass`.
import { existsSync } from "node:fs";
import { readdir, readFile, realpath, stat } from "node:fs/promises";
import { join, posix } from "node:path";
import pLimit from "p-limit";
import { codeOf } from "../text/phrases.ts";
import { fileProblem, writeWhole } from "../user/files.ts";
import { runProgram, type Finished } from "../user/program.ts";
import { CannotAsk, type Prompts } from "../user/prompts.ts";
import { checkName, Unreadable, type Recipe, type Store } from "./store.ts";

const PASSPHRASE_TRIES = 3;
const oneUnlockAtATime = pLimit(1);
let unlocks = 0;

export const NO_PASS = "pass is not installed: install it, or set password_storage to none";

/** gpg's and pass's own words, less status lines and pass's usage text. */
const complaint = ({ stderr, failure }: Finished) =>
  stderr
    .split("\n")
    .filter((line) => line.trim() !== "" && !line.startsWith("[GNUPG:]"))
    .slice(0, 4)
    .join(" ") || failure;

/** Whether gpg holds any of these keys, locked or not. */
export async function hasSecretKey(ids: string[]): Promise<boolean> {
  const { stdout } = await runProgram([
    "gpg",
    "--batch",
    "--with-colons",
    "--list-secret-keys",
    "--",
    ...ids,
  ]);
  return /^sec:/m.test(stdout.toString());
}

export class PassStore implements Store {
  constructor(
    readonly place: string,
    private readonly pinentry: "prompt" | "system",
  ) {}

  isInitialised(prefix: string): boolean {
    const hasKey = (folder: string) => existsSync(join(this.place, folder, ".gpg-id"));
    return (
      hasKey("") || hasKey(prefix) || (!!process.env.PASSWORD_STORE_KEY && existsSync(this.place))
    );
  }

  private async pass(
    args: string[],
    { input, passphrase }: { input?: Buffer; passphrase?: string } = {},
  ) {
    const gpg = [process.env.PASSWORD_STORE_GPG_OPTS ?? ""];
    if (args[0] === "show") gpg.push("--status-fd=2");
    if (passphrase !== undefined) gpg.push("--pinentry-mode=loopback --passphrase-fd=3");
    else if (this.pinentry === "prompt") gpg.push("--pinentry-mode=error");
    const result = await runProgram(["pass", ...args], {
      env: {
        PASSWORD_STORE_DIR: this.place,
        PASSWORD_STORE_GPG_OPTS: gpg.join(" "),
        // git signs commits without our options, and must not find the editor's terminal.
        ...(this.pinentry === "prompt" ? { GPG_TTY: "" } : {}),
      },
      ...(passphrase === undefined
        ? { input: input ?? "" }
        : {
            stdio: ["ignore", "pipe", "pipe", new TextEncoder().encode(`${passphrase}\n`)] as const,
          }),
    });
    if (result.missing) throw new Error(NO_PASS);
    return result;
  }

  async list(folder: string, deep: boolean, above: string[] = []): Promise<string[]> {
    const path = join(this.place, folder);
    const names: string[] = [];
    try {
      const real = deep ? await realpath(path) : path;
      if (above.includes(real)) return [];
      for (const file of await readdir(path, { withFileTypes: true })) {
        if (file.name === ".git" || file.name === ".extensions") continue;
        const name = posix.join(folder, file.name);
        const kind = file.isSymbolicLink()
          ? await stat(join(path, file.name)).catch(() => {})
          : file;
        if (kind?.isFile() && /.\.gpg$/.test(file.name)) names.push(name.slice(0, -4));
        if (kind?.isDirectory() && deep)
          names.push(...(await this.list(name, deep, [...above, real])));
      }
    } catch (error) {
      if (codeOf(error) === "ENOENT" || codeOf(error) === "ENOTDIR") return [];
      if (codeOf(error) === undefined) throw error;
      throw new Error(`cannot list ${path}: ${fileProblem(error)}`, { cause: error });
    }
    return names.sort();
  }

  async read(name: string, prompts: Prompts): Promise<Buffer> {
    const show = (passphrase?: string) =>
      this.pass(["show", "--", checkName(name)], { passphrase });
    if (!existsSync(this.file(name))) throw new Unreadable(`${name} is no longer in the store`);
    const unlocksBefore = unlocks;
    const first = await show();
    if (first.ok) return first.stdout;

    // gpg says "No secret key" of a locked key too, so ask which of the entry's keys we hold.
    const keys = [...first.stderr.matchAll(/ENC_TO (\w+)/g)].map(([, key]) => key!);
    if (keys.length === 0) throw new Unreadable(`cannot decrypt ${name}: ${complaint(first)}`);
    if (!(await hasSecretKey(keys)) && !keys.some((key) => /^0+$/.test(key))) {
      throw new Unreadable(
        `cannot decrypt ${name}: the secret key ${keys.join(" or ")} is missing`,
      );
    }
    if (/DECRYPTION_INFO/.test(first.stderr))
      throw new Unreadable(`cannot decrypt ${name}: it is damaged`);
    if (this.pinentry === "system") {
      throw new Error(
        `cannot decrypt ${name}: gpg-agent did not unlock the key (${complaint(first)})`,
      );
    }
    return oneUnlockAtATime(async () => {
      const again = unlocks === unlocksBefore ? first : await show();
      return again.ok ? again.stdout : this.unlock(name, show, prompts);
    });
  }

  private async unlock(
    name: string,
    show: (passphrase: string) => Promise<Finished>,
    prompts: Prompts,
  ) {
    for (let tried = 0; tried < PASSPHRASE_TRIES; tried++) {
      const question = `${tried > 0 ? "Wrong passphrase. " : ""}GnuPG passphrase for ${name}`;
      const passphrase = await prompts.secret(question).catch((error: unknown) => {
        if (!(error instanceof CannotAsk)) throw error;
        throw new CannotAsk(
          `cannot decrypt ${name}: its key is locked, and there is no terminal to ask on`,
        );
      });
      const result = await show(passphrase);
      if (result.ok) {
        unlocks++;
        return result.stdout;
      }
    }
    throw new Error(`cannot decrypt ${name}: wrong passphrase`);
  }

  private file(name: string): string {
    return join(this.place, `${checkName(name)}.gpg`);
  }

  /** gpg writes over an entry in place, so the old ciphertext is put back if it fails. */
  private async change(
    name: string,
    args: string[],
    prompts: Prompts,
    input?: Buffer,
  ): Promise<void> {
    const before = await readFile(this.file(name)).catch(() => {});
    const result = await this.pass(args, { input });
    if (result.ok) {
      // pass exits with 0 even when its git commit fails.
      if (/^(fatal|error):/m.test(result.stderr)) prompts.warn(`pass: ${complaint(result)}`);
      return;
    }
    const after = await readFile(this.file(name)).catch(() => {});
    if (before && !after?.equals(before))
      await writeWhole(this.file(name), before, { replace: true });
    throw new Error(`pass could not change ${name}: ${complaint(result)}`);
  }

  write(name: string, contents: Buffer, prompts: Prompts): Promise<void> {
    return this.change(name, ["insert", "-m", "-f", "--", name], prompts, contents);
  }

  async generate(name: string, { length, symbols }: Recipe, prompts: Prompts): Promise<void> {
    const inPlace = existsSync(this.file(name));
    if (inPlace) await this.read(name, prompts);
    const flags = [inPlace ? "-i" : "-f", ...(symbols ? [] : ["-n"])];
    await this.change(
      name,
      ["generate", ...flags, "--", name, ...(length ? [`${length}`] : [])],
      prompts,
    );
  }

  async move(from: string, to: string, prompts: Prompts): Promise<void> {
    if (existsSync(join(this.place, checkName(to))))
      throw new Error(`${to} is a folder in the store`);
    // pass encrypts it anew for the folder's .gpg-id, which takes an unlocked key.
    await this.read(from, prompts);
    await this.change(from, ["mv", "-f", "--", from, to], prompts);
  }

  remove(name: string, prompts: Prompts): Promise<void> {
    return this.change(name, ["rm", "-f", "--", name], prompts);
  }
}
