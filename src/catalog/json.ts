// Finds the entries of a JSON catalog without parsing their values. That gives each entry a line,
// lets a big file load in slices, and lets a schema that replicas repeat be parsed only once.
import { parse, printParseErrorCode, type ParseError } from "jsonc-parser";
import { MAX_NESTING } from "../kdb/wire/decode.ts";

export class JsonError extends Error {
  constructor(
    message: string,
    readonly offset: number,
  ) {
    super(message);
  }
}

export interface Member {
  key: string;
  /** The value's source text, and where it starts. */
  source: string;
  offset: number;
}

export interface RawEntry {
  offset: number;
  /** Undefined if the entry is not an object. */
  members?: Member[];
}

/** Parses JSON that may have comments and trailing commas. Errors quote none of it. */
export function parseJson(source: string, offset = 0): unknown {
  try {
    return JSON.parse(source);
  } catch {
    const errors: ParseError[] = [];
    const value: unknown = parse(source, errors, { allowTrailingComma: true });
    if (!errors[0]) return value;
    const cause = printParseErrorCode(errors[0].error).replace(/\B[A-Z]/g, " $&");
    throw new JsonError(cause.toLowerCase(), offset + errors[0].offset);
  }
}

const [QUOTE, SLASH, BACKSLASH] = [34, 47, 92];

class Scanner {
  at = 0;

  constructor(private readonly text: string) {}

  fail(expected: string): never {
    const cause = this.at < this.text.length ? `expected ${expected}` : "the text ends too early";
    throw new JsonError(cause, this.at);
  }

  /** The next character that is not a blank or in a comment; empty at the end. */
  peek(): string {
    for (const { text } = this; ; this.at++) {
      const code = text.charCodeAt(this.at);
      if (code === SLASH) this.comment();
      else if (!(code === 32 || (code >= 9 && code <= 13) || code === 0xfeff || code === 0xa0)) {
        return text.charAt(this.at);
      }
    }
  }

  skip(mark: string): boolean {
    if (this.peek() !== mark) return false;
    this.at++;
    return true;
  }

  /** Moves to the comment's last character. */
  private comment(): void {
    const pattern = /\/\/[^\r\n]*|\/\*[^]*?\*\//y;
    pattern.lastIndex = this.at;
    if (!pattern.test(this.text)) this.fail("a whole comment");
    this.at = pattern.lastIndex - 1;
  }

  /** The source of the value that starts here. */
  value(): string {
    const { text } = this;
    const first = this.peek();
    const start = this.at;
    if (first !== '"' && first !== "{" && first !== "[") {
      const literal = /[\w.+-]+/y;
      literal.lastIndex = start;
      if (!literal.test(text)) this.fail("a value");
      return text.slice(start, (this.at = literal.lastIndex));
    }
    let depth = 0;
    for (let at = start; at < text.length; at++) {
      const code = text.charCodeAt(at);
      if (code === QUOTE) {
        for (let inner; ++at < text.length && (inner = text.charCodeAt(at)) !== QUOTE;) {
          if (inner === BACKSLASH) at++;
          else if (inner === 10) throw new JsonError("a string is not closed", at);
        }
      } else if (code === 91 || code === 123) {
        if (++depth > MAX_NESTING) throw new JsonError(`nested over ${MAX_NESTING} deep`, at);
      } else if (code === 93 || code === 125) depth--;
      else if (code === SLASH) {
        this.at = at;
        this.comment();
        at = this.at;
      }
      if (depth === 0 && at < text.length) return text.slice(start, (this.at = at + 1));
    }
    this.at = text.length;
    return this.fail("more");
  }

  /** Whether another item comes before `closer`. */
  continues(closer: string, isFirst: boolean): boolean {
    if (!isFirst && !this.skip(",") && this.peek() !== closer) this.fail(`, or ${closer}`);
    return !this.skip(closer);
  }

  entry(): RawEntry {
    this.peek();
    const offset = this.at;
    if (!this.skip("{")) {
      parseJson(this.value(), offset);
      return { offset };
    }
    const members: Member[] = [];
    while (this.continues("}", members.length === 0)) {
      if (this.peek() !== '"') this.fail("a key in double quotes");
      const keyAt = this.at;
      const quoted = this.value();
      const key = quoted.includes("\\")
        ? (parseJson(quoted, keyAt) as string)
        : quoted.slice(1, -1);
      if (!this.skip(":")) this.fail(":");
      const source = this.value();
      members.push({ key, source, offset: this.at - source.length });
    }
    return { offset, members };
  }
}

/** The entries of an array, of one object, or of several of either in a row (JSON Lines). */
export function* rawEntries(text: string): Generator<RawEntry> {
  const scanner = new Scanner(text);
  if (scanner.peek() === "") throw new JsonError("it is empty", 0);
  while (scanner.peek() !== "") {
    if (scanner.skip("[")) {
      for (let first = true; scanner.continues("]", first); first = false) yield scanner.entry();
    } else if (scanner.peek() === "{") yield scanner.entry();
    else scanner.fail("[ or {");
    scanner.skip(",");
  }
}
