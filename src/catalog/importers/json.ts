// The JSON lists: kx-vscode's export, vscode-q's list, and a catalog itself.
import { lineFinder } from "../../text/phrases.ts";
import { normalKey } from "../entry.ts";
import { JsonError, parseJson, rawEntries, type Member, type RawEntry } from "../json.ts";
import { joinAddress, type Importer, type Row } from "./importer.ts";

type Values = Record<string, unknown>;

const member = (members: Member[] | undefined, key: string) =>
  members?.find((each) => each.key.trim().toLowerCase() === key);

/** The entries in a member's value, with offsets into the whole text. */
function inside(of: Member | undefined): RawEntry[] {
  if (!of || !/^[[{]/.test(of.source)) return [];
  const shift = <T extends { offset: number }>(each: T) => ({
    ...each,
    offset: each.offset + of.offset,
  });
  try {
    return [...rawEntries(of.source)].map((entry) => ({
      ...shift(entry),
      members: entry.members?.map(shift),
    }));
  } catch (error) {
    throw error instanceof JsonError
      ? new JsonError(error.message, error.offset + of.offset)
      : error;
  }
}

function toRows(
  text: string,
  entries: RawEntry[],
  keyOf: (key: string) => string,
  convert: (values: Values) => Values,
): Row[] {
  const lineAt = lineFinder(text);
  return entries.map(({ offset, members }) => {
    const values = members?.map(({ key, source, offset }) => [
      keyOf(key),
      parseJson(source, offset),
    ]);
    return {
      line: lineAt(offset),
      entry() {
        if (!values) throw new Error("it is not an object");
        return convert(Object.fromEntries(values) as Values);
      },
    };
  });
}

const lower = (key: string) => key.trim().toLowerCase();
const entriesOf = (text: string) =>
  /^\s*(\{|\[\s*([{\]"/]|$)|\/[/*])/.test(text) ? [...rawEntries(text)] : undefined;

export const kxVscode: Importer = {
  format: "kx-vscode",
  rows(text) {
    const connections = member(entriesOf(text)?.[0]?.members, "connections");
    if (!connections) return undefined;
    const kinds = inside(connections)[0]?.members;
    const insights = toRows(text, inside(member(kinds, "insights")), lower, () => {
      throw new Error("an Insights connection is not a q process");
    });
    const servers = toRows(text, inside(member(kinds, "kdb")), lower, (server) => ({
      address: joinAddress(server.servername, server.serverport),
      tls: server.tls,
      service: server.serveralias,
      user: server.username,
      password: server.password,
    }));
    return [...insights, ...servers].sort((a, b) => a.line - b.line);
  },
};

/** vscode-q's keys beside a catalog's own, so that a catalog imports as itself. */
export const vscodeQ: Importer = {
  format: "vscode-q",
  rows(text) {
    const entries = entriesOf(text);
    const keyOf = (key: string) =>
      /^(label|tags)$/.test(lower(key)) ? lower(key) : normalKey(key);
    const ownKeys = /^(socketNoDelay|socketTimeout|useCustomizedAuth|uniqLabel)$/i;
    return (
      entries &&
      toRows(text, entries, keyOf, ({ host, port, label, ...rest }) => ({
        ...(rest.address === undefined ? { address: joinAddress(host, port) } : { host, port }),
        service: label,
        ...Object.fromEntries(Object.entries(rest).filter(([key]) => !ownKeys.test(key))),
      }))
    );
  },
};
