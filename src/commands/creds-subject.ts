// Which entry a creds command is about.
import { label } from "../catalog/instance.ts";
import { findTargets, isAddress, quoteWords } from "../catalog/targets.ts";
import type { Keyring } from "../credentials/keyring.ts";
import { Lookup } from "../credentials/lookup.ts";
import { excluding, searchNames, withSubstrings } from "../credentials/names.ts";
import { checkName, type Entry } from "../credentials/store.ts";
import { askUser } from "../sessions/login.ts";
import type { Workspace } from "../sessions/workspace.ts";
import { counted } from "../text/phrases.ts";
import { CannotAsk } from "../user/prompts.ts";
import type { Frontend, Subject } from "./frontend.ts";

export interface Scope {
  all?: boolean;
  store?: string[];
  exclude?: string[];
  user?: string;
}

const isSame = (a: Entry, b: Entry) => a.name === b.name && a.store.place === b.store.place;

export class Subjects {
  readonly keyring: Keyring;

  constructor(
    private readonly workspace: Workspace,
    private readonly frontend: Frontend,
    private readonly scope: Scope = {},
  ) {
    this.keyring = scope.store ? workspace.keyring.withStores(scope.store) : workspace.keyring;
  }

  /** The entries in reach. Throws, saying why, if there are none. */
  async entries(folder = this.scope.all ? "" : this.keyring.prefix): Promise<Entry[]> {
    const found = await this.keyring.entries(folder);
    if (found.length > 0) return excluding(found, this.scope.exclude ?? []);
    await this.keyring.check();
    if ((await this.keyring.entries("")).length === 0)
      throw new Error("the password store is empty");
    throw new Error(`the password store has no entries under ${folder}/ (--all reaches the rest)`);
  }

  private async instances(words: string[]) {
    const { catalog, options } = this.workspace;
    await catalog.load();
    return findTargets(words, catalog.index, options.default_port);
  }

  private async serving(subjects: Subject[]): Promise<Entry[]> {
    const lookup = new Lookup(this.keyring, this.workspace.prompts);
    const entries: Entry[] = [];
    for (const { instance, user: sessionUser } of subjects) {
      const ranked = excluding(await lookup.candidates(instance.address), this.scope.exclude ?? []);
      const best = ranked.filter(
        ({ user }, at) => ranked.findIndex((each) => each.user === user) === at,
      );
      const user = this.scope.user ?? sessionUser ?? instance.address.user;
      const own = best.filter((each) => each.user === user);
      const fallback = this.scope.user === undefined ? best : best.filter((each) => !each.user);
      entries.push(...(user !== undefined && own.length > 0 ? own : fallback));
    }
    return entries;
  }

  private async matching(words: string[], all: Entry[]): Promise<Entry[]> {
    const exact = all.filter(({ name }) =>
      [name, name.slice(this.keyring.prefix.length + 1)].includes(words.join(" ")),
    );
    if (exact.length > 0) return exact;
    const session = this.frontend.session(words.join(" "));
    if (session) return this.serving([session]);
    const { user } = this.scope;
    const named =
      user === undefined ? all : all.filter(({ name }) => name.split(/[/@]/).includes(user));
    if (words.some((word) => /(?<![:/])\/(?!\/)/.test(word))) return searchNames(named, words);
    const isExact = isAddress(words[0]!) && words.length <= 2;
    const instances = await this.instances(isExact ? words.slice(0, 1) : words);
    const served = await this.serving(
      instances.map((instance) => ({ instance, user: isExact ? words[1] : undefined })),
    );
    // An address, or a known instance, never falls back on another's entry with a similar name.
    if (isExact) return withSubstrings(served, words.slice(1));
    const found = [...served, ...withSubstrings(named, words)];
    return found.length > 0 || instances.length > 0 ? found : searchNames(named, words);
  }

  private async current(): Promise<Subject> {
    return this.frontend.session() ?? { instance: await this.frontend.pickInstance([], []) };
  }

  private async one(found: Entry[], about: string): Promise<Entry> {
    const entries = found.filter(
      (entry, at) => found.findIndex((each) => isSame(each, entry)) === at,
    );
    if (entries.length === 0) throw new Error(`no stored password matches ${about}`);
    if (entries.length === 1) return entries[0]!;
    const names = entries.map(({ name, store }) =>
      this.keyring.stores.length > 1 ? `${name} (${store.place})` : name,
    );
    const chosen = await this.workspace.prompts
      .choose("Which entry", names)
      .catch((error: unknown) => {
        if (!(error instanceof CannotAsk)) throw error;
        throw new Error(
          `${counted(names.length, "entry", "entries")} match ${about}:\n  ${names.join("\n  ")}`,
        );
      });
    return entries[chosen]!;
  }

  /** The entry of a subject, or of the words; with neither, of the active or a picked instance. */
  async existing(about: string[] | Subject): Promise<Entry> {
    const all = await this.entries();
    if (Array.isArray(about) && about.length > 0)
      return this.one(await this.matching(about, all), quoteWords(about));
    const subject = Array.isArray(about) ? await this.current() : about;
    return this.one(await this.serving([subject]), label(subject.instance));
  }

  /** A typed entry name, kept under the prefix unless the scope is the whole store. */
  entryName(typed: string): string {
    const { prefix } = this.keyring;
    return checkName(
      this.scope.all || typed.startsWith(`${prefix}/`) ? typed : `${prefix}/${typed}`,
    );
  }

  private async named(words: string[]): Promise<Subject> {
    if (words.length === 0) return this.current();
    const session = this.frontend.session(words.join(" "));
    if (session) return session;
    const found = await this.instances(words);
    if (found.length === 0) throw new Error(`no instance matches ${quoteWords(words)}`);
    return {
      instance: found.length === 1 ? found[0]! : await this.frontend.pickInstance(words, found),
    };
  }

  /** The name for a new entry. The words are an entry's name, an address and a user, or an instance. */
  async fresh(about: string[] | Subject): Promise<string> {
    let { user } = this.scope;
    if (Array.isArray(about)) {
      const [first = "", second] = about;
      if (about.length === 1 && !first.includes("://") && first.includes("/"))
        return this.entryName(first);
      if (about.length === 2 && isAddress(first) && !isAddress(second!))
        [about, user] = [[first], second];
    }
    await this.keyring.check();
    const { instance } = Array.isArray(about) ? await this.named(about) : about;
    user ??=
      instance.address.user ??
      (await askUser(`User for ${label(instance)}`, this.workspace.prompts));
    return this.keyring.nameFor(instance.address, user);
  }
}
