// Splits q source into statements as q's loader does.

export interface Statement {
  /** As written, less blank lines, unindented comments and the comment at its end. */
  text: string;
  /** The same on one line, without any comment. */
  folded: string;
  /** Its first and last line, from 1. */
  line: number;
  lastLine: number;
  /** The namespace of the last `\d` above it; undefined if there is none. */
  namespace?: string;
  /** The namespace that the statement itself switches to, besides doing other things. */
  switchesTo?: string;
  /** It would end the server's process. */
  exits: boolean;
  /** Its last expression is an assignment, for which q's console prints nothing. */
  assigns: boolean;
}

export interface Script {
  statements: Statement[];
  /** The `\d` lines. We follow them ourselves, so they are not among the statements. */
  switches: Statement[];
  /** The namespace in force after the last line. */
  namespace?: string;
  /** The `\\` or lone `\` where the script ends early. */
  end?: { line: number; mark: string };
}

const SYSTEM_D = String.raw`system\s*(?:"d +(\.[\w.]*)"|\[\s*"d +(\.[\w.]*)"\s*\])`;
const SWITCH = new RegExp(String.raw`^(?:\\d\s+(\.[\w.]*)(?:\s+\/.*)?|${SYSTEM_D}\s*;?)$`, "s");
/** A statement that does other things too, and so is sent. The switch at its end comes later. */
const ENDS_IN_SWITCH = new RegExp(String.raw`;\s*${SYSTEM_D}\s*;?$`);
const STARTS_WITH_SWITCH = new RegExp(String.raw`^${SYSTEM_D}\s*;`);
const QUIT = /^([qk]\)\s*)*\\(\\|\s*$|\s+\/)/;
const EXIT = /(?<![\w.`])(\.q\.)?exit(?![\w.])/;
const QUIT_IN_STRING = /(system\s*\[?\s*"\\\\"|value\s*\[?\s*"(\\\\\\\\|exit\b))/;
const ASSIGNMENT = /^\s*[a-zA-Z.][\w.]*\s*[-+*%,&|^#_:]?:/;

const withoutCr = (line: string) => line.replace(/(?<!\r)\r+$/, "");

/** A statement's lines as they come, with what is needed to tell comments from strings. */
class Builder {
  private readonly lines: string[] = [];
  private folded = "";
  /** The code outside strings and function bodies, and outside all brackets. */
  private outsideFunctions = "";
  private outsideBrackets = "";
  private braces = 0;
  private brackets = 0;
  private lastComment = 0;
  private lastLine = 0;
  private keptLines = 0;
  inString = false;

  constructor(private readonly line: number) {}

  /** Where the line's comment starts, or its length. */
  private scan(text: string): number {
    const marks = /\\.|"|(?<=^|[ \t])\/|[{}()[\]]/g;
    let from = 0;
    const keep = (to: number) => {
      const code = this.inString || this.braces > 0 ? "" : text.slice(from, to);
      this.outsideFunctions += `${code} `;
      if (this.brackets <= 0) this.outsideBrackets += code;
    };
    for (let found; (found = marks.exec(text));) {
      const [mark] = found;
      if (mark[0] === "\\") {
        // Outside a string a backslash is the scan iterator, and escapes nothing.
        if (!this.inString) marks.lastIndex--;
        continue;
      }
      if (this.inString && mark !== '"') continue;
      keep(found.index);
      if (mark === "/") return found.index;
      from = marks.lastIndex;
      if (mark === '"') this.inString = !this.inString;
      else if ("{}".includes(mark)) this.braces += mark === "{" ? 1 : -1;
      else this.brackets += "([".includes(mark) ? 1 : -1;
      // What was skipped leaves a stand-in, so that `a:1;(b)` does not seem to end at the `;`.
      if (this.brackets <= 0 && mark !== "]" && this.braces <= 0) this.outsideBrackets += "0";
    }
    keep(text.length);
    return text.length;
  }

  add(text: string, line: number): void {
    const continuesString = this.inString;
    const isCommand = (this.lines[0] ?? text).trimStart().startsWith("\\");
    if (isCommand && text.trimStart().startsWith("/")) return;
    const code = isCommand ? text : text.slice(0, this.scan(text));
    const kept = this.inString ? code : code.trimEnd();
    this.lines.push(text);
    if (kept.trim() === "" && !continuesString) return;
    this.folded += continuesString ? `\\n${kept}` : ` ${kept.trimStart()}`;
    this.lastComment = text.length - kept.length;
    this.keptLines = this.lines.length;
    this.lastLine = line;
  }

  finish(namespace: string | undefined): Statement {
    const whole = this.lines.slice(0, this.keptLines).join("\n");
    const text = whole.slice(0, whole.length - this.lastComment).trimStart();
    const timed = /^\\ts?(:\d+)?\s/.test(text) ? text : this.outsideFunctions;
    return {
      text,
      folded: this.folded.trimStart(),
      line: this.line,
      lastLine: this.lastLine,
      namespace,
      exits: EXIT.test(timed) || QUIT_IN_STRING.test(text),
      assigns: ASSIGNMENT.test(
        this.outsideBrackets.slice(this.outsideBrackets.lastIndexOf(";") + 1),
      ),
    };
  }
}

export function splitScript(
  source: string,
  start: { line?: number; namespace?: string; pastEnd?: boolean } = {},
): Script {
  const script: Script = { statements: [], switches: [], namespace: start.namespace };
  let open: Builder | undefined;
  let inBlockComment = false;
  const close = () => {
    const statement = open?.finish(script.namespace);
    open = undefined;
    if (!statement) return;
    const { folded } = statement;
    const onlySwitches = SWITCH.exec(folded);
    const switched = onlySwitches ?? ENDS_IN_SWITCH.exec(folded) ?? STARTS_WITH_SWITCH.exec(folded);
    if (switched) {
      statement.namespace ??= "."; // so that the server's is put back
      script.namespace = statement.switchesTo = switched.slice(1).find(Boolean);
    }
    (onlySwitches ? script.switches : script.statements).push(statement);
  };

  // To q and to Neovim, a CR in mid-line ends neither the line nor its comment.
  const lines = source
    .replace(/^\ufeff/, "")
    .split("\n")
    .map(withoutCr);
  for (const [at, text] of lines.entries()) {
    const line = at + (start.line ?? 1);
    const trimmed = text.trim();
    const indented = /^[ \t]/.test(text);
    if (inBlockComment) {
      inBlockComment = indented || trimmed !== "\\";
    } else if (text.startsWith("/") || (at === 0 && text.startsWith("#!"))) {
      inBlockComment = trimmed === "/";
    } else if (open && indented && (trimmed !== "" || open.inString)) {
      open.add(text, line);
    } else if (QUIT.test(trimmed)) {
      close();
      if (start.pastEnd) continue;
      script.end = { line, mark: trimmed.includes("\\\\") ? "\\\\" : "\\" };
      break;
    } else if (trimmed !== "" && !trimmed.startsWith("/")) {
      close();
      open = new Builder(line);
      open.add(text, line);
    }
  }
  close();
  return script;
}

/** The namespace for code selected below `context`, which may be past the script's end. */
export const namespaceBelow = (context: string): string | undefined =>
  splitScript(context, { pastEnd: true }).namespace;

/** The statement as k, which is how q's loader reads a .k file. */
export function asK(statement: Statement): Statement {
  if (/^(\\|\w\))/.test(statement.text)) return statement;
  return { ...statement, text: `k)${statement.text}`, folded: `k)${statement.folded}` };
}

export const endNotice = ({ line, mark }: NonNullable<Script["end"]>): string =>
  `The ${mark} on line ${line} ends the script; neither it nor what follows is sent.`;
