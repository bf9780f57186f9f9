import { serverText } from "../text/encoding.ts";
import type { Prompts } from "../user/prompts.ts";

/** Entries by name, such as `helm-q/host:5000/alice`. A failed change leaves the entry as it was. */
export interface Store {
  /** For messages. */
  readonly place: string;
  /** The names in a folder, or with `deep` anywhere below it. Decrypts nothing. */
  list(folder: string, deep: boolean): Promise<string[]>;
  read(name: string, prompts: Prompts): Promise<Buffer>;
  write(name: string, contents: Buffer, prompts: Prompts): Promise<void>;
  /** Replaces the first line with a random password. */
  generate(name: string, recipe: Recipe, prompts: Prompts): Promise<void>;
  move(from: string, to: string, prompts: Prompts): Promise<void>;
  remove(name: string, prompts: Prompts): Promise<void>;
}

export interface Recipe {
  length?: number;
  symbols: boolean;
}

export interface Entry {
  store: Store;
  name: string;
}

/** This entry cannot be decrypted, though others may be. */
export class Unreadable extends Error {}

export interface Secret {
  password: string;
  /** The lines after the first. */
  notes: string[];
  /** From a `user:`, `username:` or `login:` line. */
  user?: string;
}

export function parseSecret(contents: Buffer | string): Secret {
  const split = (text: string) => text.replace(/\r?\n$/, "").split(/\r?\n/);
  // Line by line, so that a note in another encoding leaves the password as it is.
  const [password = "", ...notes] =
    typeof contents === "string"
      ? split(contents)
      : split(contents.toString("latin1")).map((line) => serverText(Buffer.from(line, "latin1")));
  const users = notes.map(
    (line) => /^\s*(?:user|username|login)\s*:\s*(\S.*?)\s*$/i.exec(line)?.[1],
  );
  return { password, notes, user: users.find(Boolean) };
}

/** The contents with another first line, the rest staying byte for byte. */
export function withPassword(contents: Buffer | undefined, password: string): Buffer {
  if (/[\0\r\n]/.test(password)) throw new Error("a password cannot hold a line break or a NUL");
  const end = contents?.indexOf("\n") ?? -1;
  return Buffer.concat([
    Buffer.from(password),
    end < 0 ? Buffer.from("\n") : contents!.subarray(end),
  ]);
}

export function checkName(name: string): string {
  if (
    /[\0-\x1f\x7f]/.test(name) ||
    name.split("/").some((part) => /^(\s*|\.\.?|\.git)$/.test(part))
  ) {
    throw new Error(
      `"${name}" cannot name an entry: it has a blank, . or .. part, or a control character`,
    );
  }
  return name;
}

export function checkUser(user: string): string {
  if (user.trim() === "") throw new Error("the user cannot be blank");
  if (/[/:\0-\x1f\x7f]|^\.\.?$/.test(user)) {
    throw new Error("a user cannot be . or .., or hold /, : or a control character");
  }
  return user;
}
