// qStudio's list: `folder/name@host:port[:user:password]`, or `host:port<TAB>description`.
import type { Importer } from "./importer.ts";

// The name ends at the first @, unless a port comes first: a password may hold an @ too.
const LINE = /^(?:((?:(?!:\d+:)[^@\t])*)@)?([^\t]*)(?:\t(.*))?$/s;
const HAS_PORT = /:\d+(:|\s*$)/;
/** A name is often `host:port`, but `user:password` must not become one. */
const LOGIN = /^[^\s:/]+:(?!\d{1,5}$)\S/;

export const qStudio: Importer = {
  format: "qStudio",
  rows(text) {
    const lines = text
      .split(/\r\n?|\n/)
      .map((line, at) => ({
        line: at + 1,
        parts: LINE.exec(line.trim().slice(0, 4096))!,
        text: line.trim(),
      }))
      .filter(({ text }) => text !== "" && !text.startsWith("#"));
    if (!lines.some(({ parts }) => HAS_PORT.test(parts[2]!))) return undefined;
    return lines.map(({ line, text, parts: [, path = "", address = "", description] }) => ({
      line,
      entry() {
        if (!HAS_PORT.test(address) || text.length > 4096)
          throw new Error("it is not [folder/name@]host:port");
        if (LOGIN.test(path))
          throw new Error("its name may be a login, which goes last: host:port:user:password");
        const slash = path.lastIndexOf("/");
        return {
          address,
          service: path.slice(slash + 1),
          folder: path.slice(0, Math.max(slash, 0)),
          description,
        };
      },
    }));
  },
};
