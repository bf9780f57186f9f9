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

/** An address from the separate host, port and TLS flag that most lists have. */
export function joinAddress(host: unknown, port: unknown, tls: unknown): string {
  const name = typeof host === "string" ? host.trim() : "";
  const number = typeof port === "string" || typeof port === "number" ? String(port).trim() : "";
  if (number === "") throw new Error("it has no port");
  if (!/^\d+$/.test(number)) throw new Error("its port is not a number");
  const secure = /^(true|yes|1)$/i.test(String(tls).trim());
  return `${secure ? "tcps://" : ""}${/^[\da-f]*:[\da-f]*:/i.test(name) ? `[${name}]` : name}:${number}`;
}
