// The distinct names of a fleet. Replicas repeat their names, so a word is fitted to each once.
import { fit } from "./fit.ts";
import { PLACES, type Place } from "./query.ts";

export type FieldValue = string | number | boolean;

/** Never changed once made: its parts are recognised by identity. */
export interface Searchable {
  readonly fields: Readonly<Record<string, FieldValue>>;
  readonly tables: Readonly<Record<string, readonly string[]>>;
  readonly functions: Readonly<Record<string, string>>;
  readonly variables: readonly string[];
}

/** A mention is a name's number, shifted left by four bits that give its role. */
export const roleOf = (place: Place, displayed = false): number =>
  PLACES.indexOf(place) * 2 + (displayed ? 1 : 0);
export const placeOf = (mention: number): Place => PLACES[(mention & 15) >> 1]!;
export const isDisplayed = (mention: number): boolean => (mention & 1) === 1;

/** The mentions of a schema section, which replicas share, and its cost in the latest pass. */
export interface Section {
  mentions: number[];
  pass: number;
  cost: number;
}

export interface Encoded {
  /** The fields, in their order, and then the variables. */
  own: number[];
  /** Each table, followed by its columns. */
  tables: Section;
  functions: Section;
}

/** A bit for each letter in the text, so that most names are ruled out by one comparison. */
export function letterMask(text: string): number {
  let mask = 0;
  for (let at = 0; at < text.length; at++) {
    const code = text.charCodeAt(at);
    mask |= 1 << (code >= 97 && code <= 122 ? code - 97 : 26 + (code % 6));
  }
  return mask;
}

const [TABLE, COLUMN, FUNCTION, VARIABLE] = PLACES.map((place) => roleOf(place));

export class Vocabulary {
  readonly names: string[] = [];
  readonly lowered: string[] = [];
  readonly masks: number[] = [];
  private readonly numbers = new Map<string, number>();
  private readonly sections = new WeakMap<object, Section>();
  private readonly instances = new WeakMap<Searchable, Encoded>();
  private readonly fieldRoles = new Map<string, number>();

  constructor(readonly columns: readonly string[]) {}

  private mention(name: string, role: number): number {
    let number = this.numbers.get(name);
    if (number === undefined) {
      const lower = name.toLowerCase();
      this.numbers.set(name, (number = this.names.length));
      this.names.push(name);
      this.lowered.push(lower);
      this.masks.push(letterMask(lower));
    }
    return (number << 4) | role;
  }

  private fieldRole(field: string): number {
    let role = this.fieldRoles.get(field);
    if (role === undefined) {
      const place = field === "service" || field === "env" || field === "region" ? field : "field";
      const displayed = this.columns.some((column) => column.toLowerCase() === field.toLowerCase());
      this.fieldRoles.set(field, (role = roleOf(place, displayed)));
    }
    return role;
  }

  private section(source: object, mentions: () => number[]): Section {
    let section = this.sections.get(source);
    if (!section) this.sections.set(source, (section = { mentions: mentions(), pass: 0, cost: 0 }));
    return section;
  }

  encode(instance: Searchable): Encoded {
    let encoded = this.instances.get(instance);
    if (encoded) return encoded;
    const { fields, tables, functions, variables } = instance;
    encoded = {
      own: Object.keys(fields)
        .map((field) => this.mention(String(fields[field]), this.fieldRole(field)))
        .concat(variables.map((name) => this.mention(name, VARIABLE!))),
      tables: this.section(tables, () => {
        const mentions: number[] = [];
        for (const [table, columns] of Object.entries(tables)) {
          mentions.push(this.mention(table, TABLE!));
          for (const column of columns) mentions.push(this.mention(column, COLUMN!));
        }
        return mentions;
      }),
      functions: this.section(functions, () =>
        Object.keys(functions).map((name) => this.mention(name, FUNCTION!)),
      ),
    };
    this.instances.set(instance, encoded);
    return encoded;
  }

  /** How the word fits each name, by number. */
  fits(word: string): Uint8Array {
    const { lowered, masks } = this;
    const wanted = letterMask(word);
    const fits = new Uint8Array(masks.length);
    for (let number = 0; number < masks.length; number++) {
      if ((masks[number]! & wanted) === wanted) fits[number] = fit(lowered[number]!, word);
    }
    return fits;
  }
}
