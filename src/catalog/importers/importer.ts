/** One server of a list, with the keys of a catalog entry. `password` goes to pass. */
export interface Row {
  line: number;
  /** Throws with the reason if the row cannot be used. */
  entry(): Record<string, unknown>;
}

export interface Importer {
  format: string;
  /** Undefined if the text is not in this format. */
  rows(text: string): Row[] | undefined;
}

/** An address from the separate host and port that most lists have. */
export function joinAddress(host: unknown, port: unknown): string {
  const name = typeof host === "string" ? host.trim() : "";
  const number = typeof port === "string" || typeof port === "number" ? String(port).trim() : "";
  if (number === "") throw new Error("it has no port");
  if (!/^\d+$/.test(number)) throw new Error("its port is not a number");
  return `${/^[\da-f]*:[\da-f]*:/i.test(name) ? `[${name}]` : name}:${number}`;
}
