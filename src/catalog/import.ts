import { lineFinder, messageOf } from "../text/phrases.ts";
import { instanceFrom, isStraySecret } from "./entry.ts";
import { csv } from "./importers/csv.ts";
import type { Importer } from "./importers/importer.ts";
import { kxVscode, vscodeQ } from "./importers/json.ts";
import { qStudio } from "./importers/qstudio.ts";
import type { Instance } from "./instance.ts";
import { JsonError } from "./json.ts";

/** The first that recognises the text reads it. */
const IMPORTERS: Importer[] = [kxVscode, vscodeQ, csv, qStudio];

export interface Imported {
  format: string;
  /** A password that the list held is in the instance's address, and never in its fields. */
  instances: Instance[];
  skipped: string[];
  /** The fields that were left out because they may hold a secret. */
  secrets: Set<string>;
}

function recognise(text: string, name: string) {
  try {
    for (const importer of IMPORTERS) {
      const rows = importer.rows(text);
      if (rows) return { format: importer.format, rows };
    }
  } catch (error) {
    const place =
      error instanceof JsonError ? `:${lineFinder(text)(error.offset)}: not valid JSON` : "";
    throw new Error(`${name}${place}: ${messageOf(error)}`, { cause: error });
  }
  throw new Error(
    `${name}: not a list that can be imported: expected qStudio's, kx-vscode's, vscode-q's, ` +
      "or a CSV with an address column or host and port columns",
  );
}

export function importList(text: string, name: string, defaultPort: number): Imported {
  const { format, rows } = recognise(text, name);
  const imported: Imported = { format, instances: [], skipped: [], secrets: new Set() };
  for (const row of rows) {
    try {
      const entry = row.entry();
      imported.instances.push(instanceFrom(entry, defaultPort));
      for (const [key, value] of Object.entries(entry))
        if (value && isStraySecret(key, value)) imported.secrets.add(key);
    } catch (error) {
      imported.skipped.push(`${name}:${row.line}: skipped: ${messageOf(error)}`);
    }
  }
  return imported;
}
