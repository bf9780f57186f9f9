// A table laid out for a buffer, in slices, and sorted by value.
import { notation } from "../kdb/format/notation.ts";
import { bare, isNull, TYPE_NAMES } from "../kdb/format/scalar.ts";
import { count, item, items, textOf, Type } from "../kdb/value.ts";
import type { List, Scalar, Table, Value, Vector } from "../kdb/value.ts";
import { visibleLine } from "../text/visible.ts";
import { clip, padEnd, padStart, width } from "../text/width.ts";
import { Pace } from "../user/pace.ts";

const WIDEST_CELL = 200;
const GAP = "  ";

/** Start and end in bytes, and a highlight group. */
export type Span = [number, number, string];

interface Column {
  name: string;
  values: Vector | List;
  heading: string;
  cells: string[];
  width: number;
  numeric: boolean;
}

export const isNumeric = (type: number): boolean => type >= Type.short && type <= Type.float;

/** A cell's exact text. A string or symbol stands bare, and a null as q writes it. */
function cellText(column: Vector | List, row: number): string {
  if (column.kind === "vector" && !isNull(column.type, column.items[row]!)) {
    return bare(column.type, column.items[row]!);
  }
  const value = item(column, row);
  return (value.kind === "vector" ? textOf(value) : undefined) ?? notation(value);
}

const isNullValue = (value: Value) => value.kind === "atom" && isNull(value.type, value.value);

function typeName(column: Vector | List): string {
  if (column.kind === "vector") return TYPE_NAMES[column.type]!;
  const isString = (value: Value) => value.kind === "vector" && value.type === Type.char;
  return column.items.length > 0 && column.items.every(isString) ? "string" : "list";
}

/**
 * Compared item by item. Nulls come first, as in q; a mixed column has its numbers, then its other
 * types one by one, then its lists.
 */
function sortKey(value: Value): Scalar[] {
  if (isNullValue(value)) return [-Infinity];
  if (value.kind === "atom") return [isNumeric(value.type) ? 0 : value.type, value.value];
  if (value.kind !== "vector" || value.type === Type.char)
    return [100, textOf(value) ?? notation(value)];
  return [101, ...items(value).slice(0, 100).flatMap(sortKey)];
}

function compare(a: Scalar[], b: Scalar[]): number {
  for (let at = 0; at < a.length && at < b.length; at++) {
    if (a[at]! < b[at]!) return -1;
    if (a[at]! > b[at]!) return 1;
  }
  return a.length - b.length;
}

export class Grid {
  /** The table's row at each position. */
  private order: number[];
  sorted?: { column: number; descending: boolean };

  private constructor(
    private readonly columns: Column[],
    private readonly keyCount: number,
    readonly rows: number,
  ) {
    this.order = Array.from({ length: rows }, (_, row) => row);
  }

  static async of(table: Table & { keyCount: number }): Promise<Grid> {
    const pace = new Pace();
    const columns: Column[] = [];
    for (const [at, values] of table.columns.entries()) {
      const name = table.names[at]!;
      const heading = visibleLine(`${name}:${typeName(values)}`);
      const numeric = values.kind === "vector" && isNumeric(values.type);
      const column: Column = { name, values, heading, cells: [], width: width(heading), numeric };
      for (let row = 0; row < values.items.length; row++) {
        const cell = clip(visibleLine(cellText(values, row)), WIDEST_CELL);
        column.cells.push(cell);
        column.width = Math.max(column.width, width(cell));
        if (row % 256 === 0 && pace.due) await pace.rest();
      }
      columns.push(column);
    }
    return new Grid(columns, table.keyCount, count(table));
  }

  private gapAfter(column: number): string {
    return column === this.keyCount - 1 ? " | " : GAP;
  }

  private line(cell: (column: Column) => string, group: (column: Column) => string | undefined) {
    let text = "";
    let keysEnd = 0;
    const spans: Span[] = [];
    for (const [at, column] of this.columns.entries()) {
      const padded = (column.numeric ? padStart : padEnd)(cell(column), column.width);
      const highlight = group(column);
      if (highlight) {
        const start = Buffer.byteLength(text);
        spans.push([start, start + Buffer.byteLength(padded), highlight]);
      }
      text += padded;
      if (at === this.keyCount - 1) keysEnd = Buffer.byteLength(text);
      text += this.gapAfter(at);
    }
    if (keysEnd > 0) spans.unshift([0, keysEnd, "QConnectKey"]);
    return { text: text.trimEnd(), spans };
  }

  get header(): string {
    return this.line(
      (column) => column.heading,
      () => undefined,
    ).text;
  }

  /** The line at a position, counted from 0 in the present order. */
  row(position: number): { text: string; spans: Span[] } {
    const row = this.order[position]!;
    return this.line(
      ({ cells }) => cells[row]!,
      ({ values }) => (isNullValue(item(values, row)) ? "QConnectNull" : undefined),
    );
  }

  /** The column at a screen cell, counted from 0. A gap belongs to the column before it. */
  columnAt(cell: number): number {
    let end = 0;
    const found = this.columns.findIndex(
      (column, at) => cell < (end += column.width + this.gapAfter(at).length),
    );
    return found < 0 ? this.columns.length - 1 : found;
  }

  columnName(column: number): string {
    return this.columns[column]!.name;
  }

  cell(position: number, column: number): string | undefined {
    const row = this.order[position];
    return row === undefined ? undefined : cellText(this.columns[column]!.values, row);
  }

  /** Stable, so sorting by one column and then another orders by both. */
  sort(column: number, descending: boolean): void {
    const { values } = this.columns[column]!;
    const keys = Array.from({ length: this.rows }, (_, row) => sortKey(item(values, row)));
    const sign = descending ? -1 : 1;
    this.order = this.order.toSorted((a, b) => sign * compare(keys[a]!, keys[b]!));
    this.sorted = { column, descending };
  }
}
