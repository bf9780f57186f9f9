// Which entries serve an address, ranked by name alone as Emacs's auth-source-pass ranks them.
import { isIP } from "node:net";
import pLimit from "p-limit";
import { hostAndPort, type Address } from "../kdb/address.ts";
import { distinct } from "../text/distinct.ts";
import type { Prompts } from "../user/prompts.ts";
import type { Keyring } from "./keyring.ts";
import { parseSecret, Unreadable, withPassword, type Entry, type Secret } from "./store.ts";

export interface Candidate extends Entry {
  /** Undefined if the name has none. */
  user?: string;
  /** It names this very address and a user, and so serves nothing else. */
  own: boolean;
}

/** The address's names at each level: its own, then each parent domain's down to two labels. */
function levels(address: Address): string[][] {
  const { host, port, spelling } = address;
  const ownNames = [...(/(^|:)\d+$/.test(spelling) ? [spelling] : []), hostAndPort(address)];
  const found = [[...new Set([...ownNames, hostAndPort(address).replace(/:\d+$/, ""), host])]];
  const labels = isIP(host) ? [] : host.replace(/\.$/, "").split(".");
  for (let from = 1; from <= labels.length - 2; from++) {
    const domain = labels.slice(from).join(".");
    found.push([`${domain}:${port}`, domain]);
  }
  return found;
}

function remembered<T>(cache: Map<string, Promise<T>>, key: string, make: () => Promise<T>) {
  if (!cache.has(key)) cache.set(key, make());
  return cache.get(key)!;
}

/** One login, or one round over many instances: no folder is listed and no entry decrypted twice. */
export class Lookup {
  private readonly folders = new Map<string, Promise<Entry[]>>();
  private readonly contents = new Map<string, Promise<Buffer>>();
  private readonly decrypting = pLimit(1);
  private byPlace?: Promise<Map<string, (Entry & { user?: string })[]>>;
  /** Esc or a wrong passphrase ends the asking for the whole round. */
  private givenUp?: Error;

  constructor(
    private readonly keyring: Keyring,
    private readonly prompts: Prompts,
  ) {}

  /** The entries directly under the prefix, `place` or `user@place`, by place. */
  private async indexTop() {
    const byPlace = new Map<string, (Entry & { user?: string })[]>();
    for (const entry of await this.keyring.entries(this.keyring.prefix, false)) {
      const [, user, place = ""] = /^(?:(.+)@)?(.*)$/s.exec(
        entry.name.slice(this.keyring.prefix.length + 1),
      )!;
      byPlace.set(place, [...(byPlace.get(place) ?? []), { ...entry, user }]);
    }
    return byPlace;
  }

  /** Best first. Only entries under the prefix: a website's password must not go to a q server. */
  async candidates(address: Address): Promise<Candidate[]> {
    const top = await (this.byPlace ??= this.indexTop());
    const ranked: Candidate[] = [];
    for (const [level, places] of levels(address).entries()) {
      const userless: Candidate[] = [];
      for (const place of places) {
        const own = place === address.spelling || (level === 0 && place === hostAndPort(address));
        const folder = `${this.keyring.prefix}/${place}`;
        for (const entry of top.get(place) ?? []) {
          if (entry.user) ranked.push({ ...entry, own });
          else userless.push({ ...entry, own: false });
        }
        for (const entry of await remembered(this.folders, folder, () =>
          this.keyring.entries(folder, false),
        )) {
          ranked.push({ ...entry, own, user: entry.name.slice(folder.length + 1) });
        }
      }
      ranked.push(...userless);
    }
    return ranked;
  }

  private read({ store, name }: Entry): Promise<Buffer> {
    return remembered(this.contents, `${store.place}\0${name}`, () =>
      this.decrypting(async () => {
        if (this.givenUp) throw this.givenUp;
        try {
          const contents = await store.read(name, this.prompts);
          this.decrypting.concurrency = 4; // the key is unlocked
          return contents;
        } catch (error) {
          if (!(error instanceof Unreadable)) this.givenUp = error as Error;
          throw error;
        }
      }),
    );
  }

  /** Asks which user, if several are stored. An entry with no user in its name counts if it is best. */
  private async chosen(candidates: Candidate[], question: string, prompts: Prompts) {
    const choices = distinct(candidates, ({ user }) => user).filter(
      ({ user }, at) => user ?? at === 0,
    );
    const labels = choices.map(({ user, name }) => user ?? `the user in ${name}`);
    return choices[choices.length > 1 ? await prompts.choose(question, labels) : 0]?.user;
  }

  /** The best stored login, for `user` if given. Undefined only if none is stored. */
  async login(
    address: Address,
    user: string | undefined,
    prompts: Prompts,
  ): Promise<Secret | undefined> {
    const candidates = await this.candidates(address);
    const wanted =
      user ?? (await this.chosen(candidates, `Log in to ${address.shown} as`, prompts));
    const failures: string[] = [];
    for (const candidate of candidates.filter((each) => each.user === wanted || !each.user)) {
      try {
        const secret = parseSecret(await this.read(candidate));
        const owner = candidate.user ?? secret.user ?? wanted;
        if (wanted !== undefined && owner !== wanted) continue;
        if (failures.length > 0) prompts.warn(`${failures.join("; ")}; using ${candidate.name}`);
        return { ...secret, user: owner };
      } catch (error) {
        if (!(error instanceof Unreadable)) throw error;
        failures.push(error.message);
      }
    }
    if (failures.length > 0) throw new Unreadable(failures.join("; "));
    return undefined;
  }

  /** Saves a password for this address alone, keeping the notes of its entry. Gives the entry. */
  async save(address: Address, user: string, password: string): Promise<Entry> {
    const name = this.keyring.nameFor(address, user);
    const existing = (await this.candidates(address)).find(
      (each) => each.own && each.user === user,
    );
    const entry = existing ?? { store: this.keyring.stores[0]!, name };
    const before = existing && (await this.read(existing));
    const contents = withPassword(before, password);
    if (!before?.equals(contents)) await entry.store.write(entry.name, contents, this.prompts);
    return entry;
  }
}
