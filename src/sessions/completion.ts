import type { Schema } from "../catalog/instance.ts";
import { distinct } from "../text/distinct.ts";

export interface Completion {
  word: string;
  kind: "table" | "column" | "function" | "variable";
  /** A column's table. */
  of?: string;
}

/** The name that ends a line of q. */
export const lastName = (line: string): string => /[\w.]*$/.exec(line.slice(-256))![0];

export function completions({ tables, functions, variables }: Schema, start: string): Completion[] {
  const all: Completion[] = [
    ...Object.keys(tables).map((word) => ({ word, kind: "table" as const })),
    ...Object.entries(tables).flatMap(([of, columns]) =>
      columns.map((word) => ({ word, kind: "column" as const, of })),
    ),
    ...Object.keys(functions).map((word) => ({ word, kind: "function" as const })),
    ...variables.map((word) => ({ word, kind: "variable" as const })),
  ];
  // Completing types the word, so one with a line break in it would be sent.
  const usable = all.filter(({ word }) => word.startsWith(start) && /^[\p{L}\d_.]+$/u.test(word));
  return distinct(usable, ({ word }) => word);
}
