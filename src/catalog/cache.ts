// What scans found. Each instance has a file of its own, so two editors never undo each other's work.
import { createHash } from "node:crypto";
import { readFileSync } from "node:fs";
import { mkdir, readdir } from "node:fs/promises";
import { join } from "node:path";
import * as z from "zod/mini";
import { endpoint } from "../kdb/address.ts";
import { writeWhole } from "../user/files.ts";
import { Pace } from "../user/pace.ts";
import { cacheFolder } from "../user/paths.ts";
import { instanceFrom } from "./entry.ts";
import { catalogEntry, identity, type Instance, type Schema } from "./instance.ts";

const VERSION = 1;
const FILE = z.object({
  version: z.literal(VERSION),
  /** False for an instance that was reached by its address alone. */
  listed: z.boolean(),
  instance: z.looseObject({}),
});

interface Scan {
  listed: boolean;
  instance: Instance;
  /** The catalog's instances with this scan laid over them, kept so that the index knows them. */
  laid: WeakMap<Instance, Instance>;
}

const folder = () => join(cacheFolder(), "scans");

export class ScanCache {
  /** By address, and then by identity. */
  private readonly scans = new Map<string, Map<string, Scan>>();

  private remember(instance: Instance, listed: boolean): void {
    const { shown } = instance.address;
    if (!this.scans.has(shown)) this.scans.set(shown, new Map());
    this.scans.get(shown)!.set(identity(instance), { instance, listed, laid: new WeakMap() });
  }

  /** The instance's own scan, or one made by its address, which has only some of its fields. */
  private scanOf(instance: Instance): Scan | undefined {
    const there = this.scans.get(instance.address.shown);
    const fits = ({ instance: { fields } }: Scan) =>
      Object.entries(fields).every(([name, value]) => instance.fields[name] === value);
    return there && (there.get(identity(instance)) ?? [...there.values()].find(fits));
  }

  async load(defaultPort: number): Promise<void> {
    const pace = new Pace();
    for (const name of await readdir(folder()).catch(() => [])) {
      try {
        if (!name.endsWith(".json")) continue;
        const file = FILE.parse(JSON.parse(readFileSync(join(folder(), name), "utf8")));
        this.remember(instanceFrom(file.instance, defaultPort), file.listed);
      } catch {
        // A damaged file, or a later version's, is as good as none: the next scan replaces it.
      }
      if (pace.due) await pace.rest();
    }
  }

  async save(
    { fields }: Instance,
    schema: Schema,
    listed: boolean,
    defaultPort: number,
  ): Promise<void> {
    const instance = catalogEntry({ ...schema, fields });
    this.remember(instanceFrom(instance, defaultPort), listed);
    const name = createHash("sha256").update(identity({ fields })).digest("hex").slice(0, 32);
    await mkdir(folder(), { recursive: true, mode: 0o700 });
    const contents = JSON.stringify({ version: VERSION, listed, instance });
    await writeWhole(join(folder(), `${name}.json`), contents, { replace: true, mode: 0o600 });
  }

  /** The instance with what its scan found added to what the catalog says. */
  layOver(instance: Instance): Instance {
    const scan = this.scanOf(instance);
    if (!scan) return instance;
    let laid = scan.laid.get(instance);
    if (!laid) {
      laid = {
        ...instance,
        tables: { ...instance.tables, ...scan.instance.tables },
        functions: { ...instance.functions, ...scan.instance.functions },
        variables: [...new Set([...instance.variables, ...scan.instance.variables])],
      };
      scan.laid.set(instance, laid);
    }
    return laid;
  }

  /** Scanned instances that no catalog lists. One that a catalog has dropped does not come back. */
  unlisted(listed: readonly Instance[]): Instance[] {
    const loose = [...this.scans.values()]
      .flatMap((there) => [...there.values()])
      .filter((scan) => !scan.listed);
    if (loose.length === 0) return [];
    const taken = new Set(listed.map(({ address }) => endpoint(address)));
    return loose
      .map((scan) => scan.instance)
      .filter(({ address }) => !taken.has(endpoint(address)));
  }
}
