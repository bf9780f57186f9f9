// The distinct names of a fleet. Replicas repeat their names, so a word is fitted to each once.
import { codesOf, Fit, fit, isBreak } from "./fit.ts";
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
const roleOf = (place: Place, displayed = false) => PLACES.indexOf(place) * 2 + (displayed ? 1 : 0);
export const placeOf = (mention: number): Place => PLACES[(mention & 15) >> 1]!;
export const isDisplayed = (mention: number): boolean => (mention & 1) === 1;

/** An instance's mentions. Replicas share the last two lists. */
export interface Encoded {
  /** The fields, in their order, and then the variables. */
  own: number[];
  /** Each table, followed by its columns. */
  tables: number[];
  functions: number[];
}

/** A bit for each letter in the text, so that most names are ruled out by one comparison. */
export const letterMask = (codes: Uint16Array): number =>
  codes.reduce((mask, code) => mask | bitOf(code), 0);
const bitOf = (code: number) => 1 << (code >= 97 && code <= 122 ? code - 97 : 26 + (code % 6));

const [TABLE, COLUMN, FUNCTION, VARIABLE] = PLACES.map((place) => roleOf(place));

export class Vocabulary {
  readonly names: string[] = [];
  readonly masks: number[] = [];
  /** The same for the letters that begin the name or a part of it. */
  private readonly initials: number[] = [];
  /** The names in lower case, end to end: a pass over separate strings waits on memory. */
  codes = new Uint16Array(1024);
  /** Where each name starts in `codes`, and then where the last one ends. */
  readonly starts = [0];
  private readonly numbers = new Map<string, number>();
  private readonly sections = new WeakMap<object, number[]>();
  private readonly instances = new WeakMap<Searchable, Encoded>();
  private readonly fieldRoles = new Map<string, number>();

  constructor(readonly columns: readonly string[]) {}

  private add(name: string): number {
    const lower = name.toLowerCase();
    let end = this.starts[this.names.length]!;
    if (end + lower.length > this.codes.length) {
      const larger = new Uint16Array((end + lower.length) * 2);
      larger.set(this.codes);
      this.codes = larger;
    }
    let mask = 0;
    let initials = 0;
    for (let at = 0; at < lower.length; at++) {
      const bit = bitOf((this.codes[end++] = lower.charCodeAt(at)));
      mask |= bit;
      if (at === 0 || isBreak(lower.charCodeAt(at - 1))) initials |= bit;
    }
    this.initials.push(initials);
    this.starts.push(end);
    this.masks.push(mask);
    this.numbers.set(name, this.names.length);
    return this.names.push(name) - 1;
  }

  private mention(name: string, role: number): number {
    return ((this.numbers.get(name) ?? this.add(name)) << 4) | role;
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

  private section(source: object, make: () => number[]): number[] {
    let mentions = this.sections.get(source);
    if (!mentions) this.sections.set(source, (mentions = make()));
    return mentions;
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

  /** How the word fits each name, by number. `shorter` is that for a word which this one extends. */
  fits(word: string, shorter?: Uint8Array): Uint8Array {
    const { codes, starts, masks, initials } = this;
    // One letter is in most names, and the masks alone tell that it is a mere substring.
    const isLetter = /^[a-z]$/.test(word);
    const letters = codesOf(word);
    const wanted = letterMask(letters);
    const fits = shorter?.slice() ?? new Uint8Array(masks.length).fill(Fit.letters);
    for (let number = 0; number < fits.length; number++) {
      if (fits[number] === Fit.none) continue;
      if ((masks[number]! & wanted) !== wanted) fits[number] = Fit.none;
      else if (isLetter && (initials[number]! & wanted) === 0) fits[number] = Fit.substring;
      else fits[number] = fit(codes, starts[number]!, starts[number + 1]!, letters);
    }
    return fits;
  }
}
