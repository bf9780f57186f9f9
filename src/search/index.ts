import { Pace } from "../user/pace.ts";
import { cost, FITS, LOOSE, NO_MATCH } from "./fit.ts";
import { withNearMisses } from "./near.ts";
import { parseQuery, type Word } from "./query.ts";
import { matchesOf, priceOf, type Fitted, type Match } from "./reasons.ts";
import { isDisplayed, placeOf, Vocabulary } from "./vocabulary.ts";
import type { Encoded, Searchable, Section } from "./vocabulary.ts";

export interface Hit<T> {
  instance: T;
  /** Lower is better. */
  cost: number;
  /** Set unless every word matches. */
  miss?: "near" | "partial";
  /** Worked out on demand, with at most `most` undisplayed names for each word. */
  matches: (most?: number) => Match[];
}

export interface Found<T> {
  hits: Hit<T>[];
  /** Before the limit. */
  total: number;
}

export const MISS_LABELS = { near: "(near miss)", partial: "(some words)" };

interface Scored extends Fitted {
  excludes: boolean;
  /** By instance. */
  costs: Uint16Array;
}

/** Only the last word changes as one types, so the others are kept. */
const KEPT_WORDS = 8;
const MISSING_WORD = 2 ** 24;
let passes = 0;

function cheapest(word: Fitted, mentions: number[]): number {
  let best = NO_MATCH;
  for (let at = 0; at < mentions.length; at++) {
    const price = priceOf(word, mentions[at]!);
    if (price < best) best = price;
  }
  return best;
}

/** A fleet at one moment. A changed fleet gets a new index, which reuses the old one's work. */
export class Index<T extends Searchable> {
  private readonly kept = new Map<string, Scored>();

  private constructor(
    readonly instances: readonly T[],
    private readonly encoded: Encoded[],
    private readonly vocabulary: Vocabulary,
  ) {}

  /** For a handful of instances. */
  static of<T extends Searchable>(instances: readonly T[], columns: readonly string[]): Index<T> {
    const vocabulary = new Vocabulary(columns);
    return new Index(
      instances,
      instances.map((each) => vocabulary.encode(each)),
      vocabulary,
    );
  }

  /** An index of `instances`, built in slices so that this one can go on answering. */
  async replacedBy(instances: readonly T[], columns: readonly string[]): Promise<Index<T>> {
    const reusable = String(columns) === String(this.vocabulary.columns) && !this.isBloated();
    const vocabulary = reusable ? this.vocabulary : new Vocabulary(columns);
    const encoded: Encoded[] = [];
    const pace = new Pace();
    for (const instance of instances) {
      encoded.push(vocabulary.encode(instance));
      if (encoded.length % 32 === 0 && pace.due) await pace.rest();
    }
    return new Index(instances, encoded, vocabulary);
  }

  /** Whether a third of the vocabulary is names that have left the fleet. */
  private isBloated(): boolean {
    const used = new Uint8Array(this.vocabulary.names.length);
    let count = 0;
    const use = (mentions: number[]) => {
      for (const mention of mentions) if (used[mention >> 4] === 0) count += used[mention >> 4] = 1;
    };
    const pass = ++passes;
    for (const { own, tables, functions } of this.encoded) {
      use(own);
      if (tables.pass !== pass) use(tables.mentions);
      if (functions.pass !== pass) use(functions.mentions);
      tables.pass = functions.pass = pass;
    }
    return used.length > count * 1.5 + 1000;
  }

  private score(word: Word, fits: Uint8Array): Scored {
    const prices = new Uint16Array(16 * FITS).map((_, at) => {
      const role = at >> 4;
      return cost(word, at % FITS, placeOf(role), isDisplayed(role));
    });
    const costs = new Uint16Array(this.encoded.length);
    const scored = { text: word.text, excludes: word.excludes, fits, prices, costs };
    const pass = ++passes;
    const shared = (section: Section) => {
      if (section.pass !== pass) {
        section.pass = pass;
        section.cost = cheapest(scored, section.mentions);
      }
      return section.cost;
    };
    for (let at = 0; at < costs.length; at++) {
      const { own, tables, functions } = this.encoded[at]!;
      costs[at] = Math.min(cheapest(scored, own), shared(tables), shared(functions));
    }
    return scored;
  }

  private scored(word: Word): Scored {
    const key = `${word.excludes} ${word.only} ${word.text}`;
    const scored = this.kept.get(key) ?? this.score(word, this.vocabulary.fits(word.text));
    this.kept.delete(key);
    this.kept.set(key, scored);
    if (this.kept.size > KEPT_WORDS) this.kept.delete(this.kept.keys().next().value!);
    return scored;
  }

  /** Cheapest first, then in catalog order. A word matches where it costs less than `bound`. */
  private rank(words: Scored[], limit: number, bound: number, mayMiss = 0): Found<T> {
    const wanted = words.filter((word) => !word.excludes);
    const excluded = words.filter((word) => word.excludes);
    const byCost = new Map<number, number[]>();
    let total = 0;
    instances: for (let at = 0; at < this.instances.length; at++) {
      let sum = 0;
      let missed = 0;
      for (const { costs } of excluded) if (costs[at] !== NO_MATCH) continue instances;
      for (const { costs } of wanted) {
        if (costs[at]! < bound) sum += costs[at]!;
        else if (++missed > mayMiss) continue instances;
      }
      total++;
      sum += missed * MISSING_WORD;
      const equals = byCost.get(sum);
      if (!equals) byCost.set(sum, [at]);
      else if (equals.length < limit) equals.push(at);
    }
    const hits: Hit<T>[] = [];
    for (const sum of [...byCost.keys()].sort((a, b) => a - b)) {
      for (const at of byCost.get(sum)!.slice(0, limit - hits.length)) {
        const instance = this.instances[at]!;
        const { names } = this.vocabulary;
        const matches = (most = Infinity) =>
          wanted.flatMap((word) => matchesOf(instance, this.encoded[at]!, names, word, most));
        hits.push({ instance, cost: sum, matches });
      }
    }
    return { hits, total };
  }

  /** Instances that match every word; with `strict`, each as a substring. */
  match(query: string, { limit = Infinity, strict = false } = {}): Found<T> {
    const words = parseQuery(query).map((word) => this.scored(word));
    return this.rank(words, limit, strict ? LOOSE : NO_MATCH);
  }

  /** As `match`; but if nothing matches, near misses and then instances that match some words. */
  async search(query: string, limit = Infinity, signal?: AbortSignal): Promise<Found<T>> {
    const found = this.match(query, { limit });
    if (found.total > 0) return found;
    const words: Scored[] = [];
    for (const word of parseQuery(query)) {
      const exact = this.scored(word);
      const isSpeltRight = word.excludes || exact.costs.some((each) => each < LOOSE);
      if (isSpeltRight) words.push(exact);
      else
        words.push(
          this.score(word, await withNearMisses(this.vocabulary, word.text, exact.fits, signal)),
        );
    }
    const wanted = words.filter((word) => !word.excludes).length;
    const misses = this.rank(words, limit, NO_MATCH, wanted - 1);
    for (const hit of misses.hits) hit.miss = hit.cost < MISSING_WORD ? "near" : "partial";
    return misses;
  }
}
