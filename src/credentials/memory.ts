import { randomBytes } from "node:crypto";
import { posix } from "node:path";
import { withPassword, type Recipe, type Store } from "./store.ts";

/** Passwords that last as long as this process. */
export class MemoryStore implements Store {
  readonly place = "memory";
  private readonly entries = new Map<string, Buffer>();

  list(folder: string, deep: boolean): Promise<string[]> {
    const inside = (name: string) =>
      deep
        ? folder === "" || name.startsWith(`${folder}/`)
        : posix.dirname(name) === (folder || ".");
    return Promise.resolve([...this.entries.keys()].filter(inside).sort());
  }

  read(name: string): Promise<Buffer> {
    const contents = this.entries.get(name);
    return contents ? Promise.resolve(contents) : Promise.reject(new Error(`${name} is gone`));
  }

  write(name: string, contents: Buffer): Promise<void> {
    this.entries.set(name, contents);
    return Promise.resolve();
  }

  generate(name: string, { length = 25 }: Recipe): Promise<void> {
    const password = randomBytes(length * 2 + 16)
      .toString("base64")
      .replace(/\W/g, "");
    return this.write(name, withPassword(this.entries.get(name), password.slice(0, length)));
  }

  async move(from: string, to: string): Promise<void> {
    await this.write(to, await this.read(from));
    await this.remove(from);
  }

  remove(name: string): Promise<void> {
    this.entries.delete(name);
    return Promise.resolve();
  }
}
