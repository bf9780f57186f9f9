// Why an instance matched.
import { Fit, LOOSE, NO_MATCH } from "./fit.ts";
import type { Place } from "./query.ts";
import { isDisplayed, placeOf, type Encoded, type Searchable } from "./vocabulary.ts";

/** A word, fitted to every name. */
export interface Fitted {
  text: string;
  /** By the name's number. */
  fits: Uint8Array;
  /** By role * 16 + fit. */
  prices: Uint16Array;
}

export interface Match {
  word: string;
  place: Place;
  name: string;
  /** The table of a column, or the field of a value. */
  owner?: string;
  /** It is in one of the picker's columns. */
  displayed: boolean;
}

export const priceOf = (fits: Uint8Array, prices: Uint16Array, mention: number): number =>
  prices[((mention & 15) << 4) | fits[mention >> 4]!]!;

/** For one word: the displayed fields that match, and up to `most` of the other names that fit best. */
export function matchesOf(
  instance: Searchable,
  { own, tables, functions }: Encoded,
  names: readonly string[],
  word: Fitted,
  most: number,
): Match[] {
  const found: { price: number; mention: number; owner?: string }[] = [];
  const fields = Object.keys(instance.fields);
  let best = NO_MATCH;
  let bestHidden = { price: NO_MATCH, fit: Fit.none as number };
  for (const mentions of [own, tables, functions]) {
    let table = 0;
    for (let at = 0; at < mentions.length; at++) {
      const mention = mentions[at]!;
      if ((mention & 15) === 0) table = mention >> 4;
      const price = priceOf(word.fits, word.prices, mention);
      if (price === NO_MATCH) continue;
      best = Math.min(best, price);
      if (!isDisplayed(mention)) {
        if (price > bestHidden.price + 1) continue;
        if (price < bestHidden.price) bestHidden = { price, fit: word.fits[mention >> 4]! };
      }
      found.push({ price, mention, owner: mentions === own ? fields[at] : names[table] });
    }
  }
  // Beside a solid match, a loose one is noise; so is `evaluate` beside the env `uat`.
  const worthShowing = ({ price, mention }: (typeof found)[number]) =>
    isDisplayed(mention)
      ? price < LOOSE || price === best
      : word.fits[mention >> 4] === bestHidden.fit &&
        (bestHidden.price === best || bestHidden.fit === Fit.whole);
  let room = most;
  return found
    .filter(worthShowing)
    .sort((a, b) => a.price - b.price)
    .filter(({ mention }) => isDisplayed(mention) || room-- > 0)
    .map(({ mention, owner }) => ({
      word: word.text,
      place: placeOf(mention),
      name: names[mention >> 4]!,
      owner,
      displayed: isDisplayed(mention),
    }));
}

const LABELS: Partial<Record<Place, string>> = { table: "Table", fn: "Function", var: "Var" };

/** What comes before the name in a reason such as `Column:'trade.price'`. */
export function reasonStart({ place, owner = "" }: Match): string {
  if (place === "col") return `Column:'${owner}.`;
  return `${LABELS[place] ?? owner.charAt(0).toUpperCase() + owner.slice(1)}:'`;
}

export const reasons = (matches: Match[]): string[] => [
  ...new Set(
    matches.filter((each) => !each.displayed).map((each) => `${reasonStart(each)}${each.name}'`),
  ),
];
