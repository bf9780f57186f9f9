// A value on several lines, as q's console shows it.
import { align, clip, width } from "../../text/width.ts";
import { asTable, count, isNothing, item } from "../value.ts";
import type { Sequence, Value } from "../value.ts";
import { notation, type Style } from "./notation.ts";
import { bare, CONSOLE_PRECISION, isNull } from "./scalar.ts";

export interface Screen {
  rows: number;
  columns: number;
  precision?: number;
}

const CONSOLE: Screen = { rows: 40, columns: 200, precision: CONSOLE_PRECISION };
export const WHOLE: Screen = { rows: Infinity, columns: Infinity };

function cell(column: Sequence, at: number, style: Style): string {
  if (column.kind !== "vector") return notation(item(column, at), style);
  const value = column.items[at]!;
  return isNull(column.type, value) ? "" : bare(column.type, value, style.precision);
}

/** One side of a dictionary, or a whole table: its heading if it has one, then its rows. */
function block(side: Sequence, rows: number, style: Style, headed: boolean): string[] {
  const columns = side.kind === "table" ? side.columns : [side];
  const body = Array.from({ length: rows }, (_, at) => columns.map((of) => cell(of, at, style)));
  if (!headed) return align(body, " ");
  const [heading = "", ...lines] = align([side.kind === "table" ? side.names : [""], ...body], " ");
  return [heading, (side.kind === "table" ? "-" : " ").repeat(width(heading)), ...lines];
}

function layout(value: Value, rows: number, style: Style): string[] {
  const cut = (of: Sequence, lines: (shown: number) => string[]) => [
    ...lines(Math.min(count(of), rows)),
    ...(count(of) > rows ? [".."] : []),
  ];
  if (value.kind === "table") return cut(value, (shown) => block(value, shown, style, true));
  if (value.kind === "list" && value.items.length > 1) {
    return cut(value, (shown) => block(value, shown, style, false));
  }
  if (value.kind === "dictionary" && (count(value.keys) > 0 || asTable(value))) {
    const headed = value.keys.kind === "table" || value.values.kind === "table";
    return cut(value.keys, (shown) => {
      const right = block(value.values, shown, style, headed);
      return block(value.keys, shown, style, headed).map((left, at) => `${left}| ${right[at]}`);
    });
  }
  return notation(value, style).split("\n");
}

export function display(value: Value, screen: Screen = CONSOLE): string {
  if (isNothing(value)) return "";
  return layout(value, screen.rows, { precision: screen.precision, items: screen.columns })
    .map((line) => `${clip(line.trimEnd(), screen.columns, "..")}\n`)
    .join("");
}
