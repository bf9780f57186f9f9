// Which entry a creds command is about.
import { label, type Instance } from "../catalog/instance.ts";
import { findTargets, isAddress, quoteWords } from "../catalog/targets.ts";
import type { Keyring } from "../credentials/keyring.ts";
import { Lookup } from "../credentials/lookup.ts";
import { excluding, searchNames, withSubstrings } from "../credentials/names.ts";
import { checkName, type Entry } from "../credentials/store.ts";
import { askUser } from "../sessions/login.ts";
import type { Workspace } from "../sessions/workspace.ts";
import { distinct } from "../text/distinct.ts";
import { counted } from "../text/phrases.ts";
import { CannotAsk } from "../user/prompts.ts";
import type { Frontend, Subject } from "./frontend.ts";

export interface Scope {
  all?: boolean;
  store?: string[];
  exclude?: string[];
  user?: string;
}

export interface Found extends Entry {
  /** Why it may not be the entry that the user means to change. */
  doubt?: string;
}

const SCHEME = /^\w+:\/\//;

/** A slash after `host:port:` is in a password. */
const isEntryName = (word: string) => /^(?!.*:\d+:).*\//.test(word.replace(SCHEME, ""));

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

  /** What the words name: a session, an address with or without a user after it, or instances. */
  private async subjects(words: string[]): Promise<Subject[]> {
    const session = this.frontend.session(words.join(" "));
    if (session) return [session];
    const { catalog, options } = this.workspace;
    await catalog.load();
    const user =
      words.length === 2 && isAddress(words[0]!) && !words[1]!.includes(":") ? words[1] : undefined;
    const found = findTargets(
      user === undefined ? words : words.slice(0, 1),
      catalog.index,
      options.default_port,
    );
    return found.map((instance) => ({ instance, user }));
  }

  private async current(): Promise<Subject> {
    return this.frontend.session() ?? { instance: await this.frontend.pickInstance([], []) };
  }

  /** The best entry of each user; where a user is known, that one's alone. */
  private async serving(subjects: Subject[]): Promise<Found[]> {
    const lookup = new Lookup(this.keyring, this.workspace.prompts);
    const entries: Found[] = [];
    for (const { instance, user: named } of subjects) {
      const user = this.scope.user ?? named ?? instance.address.user;
      const ranked = excluding(await lookup.candidates(instance.address), this.scope.exclude ?? []);
      const best =
        user === undefined
          ? distinct(ranked, (each) => each.user)
          : [
              ranked.find((each) => each.user === user) ?? ranked.find((each) => !each.user) ?? [],
            ].flat();
      const doubt =
        "may serve other addresses or another user (add makes an entry for this one alone)";
      entries.push(...best.map((entry) => (entry.own ? entry : { ...entry, doubt })));
    }
    return entries;
  }

  private async matching(words: string[], all: Entry[]): Promise<Found[]> {
    const typed = words.join(" ").replace(SCHEME, "");
    const exact = all.filter(
      ({ name }) => name === typed || name === `${this.keyring.prefix}/${typed}`,
    );
    if (exact.length > 0) return exact;
    const { user } = this.scope;
    const named =
      user === undefined ? all : all.filter(({ name }) => name.split(/[/@]/).includes(user));
    const similar = () =>
      searchNames(named, words).map((entry) => ({
        ...entry,
        doubt: "only resembles what you typed",
      }));
    if (words.some(isEntryName) && !this.frontend.session(typed)) return similar();
    const subjects = await this.subjects(words);
    const served = await this.serving(subjects);
    // An address, or a known instance, never falls back on another's entry with a similar name.
    if (isAddress(words[0]!)) return served;
    const found = [...served, ...withSubstrings(named, words)];
    return found.length > 0 || subjects.length > 0 ? found : similar();
  }

  private async one(found: Found[], about: string): Promise<Found> {
    const entries = distinct(found, ({ name, store }) => `${store.place}\0${name}`);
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
    return { ...entries[chosen]!, doubt: undefined };
  }

  /** The entry of a subject, or of the words; with neither, of the active or a picked instance. */
  async existing(about: string[] | Subject): Promise<Found> {
    const all = await this.entries();
    if (Array.isArray(about) && about.length > 0)
      return this.one(await this.matching(about, all), quoteWords(about));
    const subject = Array.isArray(about) ? await this.current() : about;
    return this.one(
      await this.serving([subject]),
      `${subject.user ? `${subject.user} at ` : ""}${label(subject.instance)}`,
    );
  }

  /** A typed entry name, kept under the prefix unless the scope is the whole store. */
  entryName(typed: string): string {
    if (/:\d+:/.test(typed))
      throw new Error("an entry's name is address/user, with no password in it");
    const { prefix } = this.keyring;
    const name = typed.replace(SCHEME, "");
    return checkName(this.scope.all || name.startsWith(`${prefix}/`) ? name : `${prefix}/${name}`);
  }

  /** The instance that the words name, and the user if they name one too. */
  private async named(words: string[]): Promise<{ instance: Instance; user?: string }> {
    if (words.length === 0) return { instance: (await this.current()).instance };
    const found = await this.subjects(words);
    if (found.length === 0) throw new Error(`no instance matches ${quoteWords(words)}`);
    if (found.length > 1)
      return {
        instance: await this.frontend.pickInstance(
          words,
          found.map((each) => each.instance),
        ),
      };
    return {
      instance: found[0]!.instance,
      user: isAddress(words[0]!) ? found[0]!.user : undefined,
    };
  }

  /** The name for a new entry. The words are an entry's name, an address and a user, or an instance. */
  async fresh(about: string[] | Subject): Promise<string> {
    if (Array.isArray(about) && about.length === 1 && isEntryName(about[0]!))
      return this.entryName(about[0]!);
    await this.keyring.check();
    const { instance, user } = Array.isArray(about)
      ? await this.named(about)
      : { ...about, user: undefined };
    const known = this.scope.user ?? user ?? instance.address.user;
    return this.keyring.nameFor(
      instance.address,
      known ?? (await askUser(`User for ${label(instance)}`, this.workspace.prompts)),
    );
  }
}
