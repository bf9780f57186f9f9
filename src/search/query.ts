/** Where a name stands in an instance. `field` is any scalar field without a filter of its own. */
export const PLACES = ["table", "col", "fn", "var", "service", "env", "region", "field"] as const;
export type Place = (typeof PLACES)[number];

export interface Word {
  /** In lower case. */
  text: string;
  only?: Place;
  excludes: boolean;
}

const WORD = /^(!?)(?:(table|col|fn|var|service|env|region):)?(.*)$/s;

/** A filter or `!` with nothing after it is still being typed, and is left out. */
export const parseQuery = (query: string): Word[] =>
  query
    .toLowerCase()
    .split(/\s+/)
    .map((word) => {
      const [, bang, only, text = ""] = WORD.exec(word)!;
      return { text, only: only as Place | undefined, excludes: bang === "!" };
    })
    .filter((word) => word.text !== "");

export const hasFilter = (word: string): boolean =>
  WORD.exec(word.toLowerCase())![3] !== word.toLowerCase();
