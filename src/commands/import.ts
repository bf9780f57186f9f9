// `:QCatalog import` and `qconnect import`.
import { mkdir } from "node:fs/promises";
import { dirname } from "node:path";
import { importList } from "../catalog/import.ts";
import { catalogText, label, type Instance } from "../catalog/instance.ts";
import { Lookup } from "../credentials/lookup.ts";
import type { Workspace } from "../sessions/workspace.ts";
import { counted, messageOf } from "../text/phrases.ts";
import { exists, readText, writeWhole } from "../user/files.ts";
import { Cancelled, CannotAsk } from "../user/prompts.ts";

async function storePasswords(
  { keyring, prompts }: Workspace,
  instances: Instance[],
): Promise<void> {
  const secret = instances.filter(({ address }) => address.password);
  if (secret.length === 0) return;
  const found = counted(secret.length, "password");
  const lookup = new Lookup(keyring, prompts);
  const isStored = async ({ address }: Instance) =>
    (await lookup.candidates(address)).some(({ own, user }) => own && user === address.user);
  try {
    await keyring.check();
    const replaced = (await Promise.all(secret.map(isStored))).filter(Boolean).length;
    const place = keyring.stores[0]!.place;
    await prompts.confirm(
      `Save ${found} in ${place}${replaced > 0 ? `, replacing ${replaced}` : ""}?`,
    );
  } catch (error) {
    const why = error instanceof CannotAsk ? " (--yes saves them)" : `: ${messageOf(error)}`;
    return prompts.warn(`${found} not saved${error instanceof Cancelled ? "" : why}`);
  }
  let saved = 0;
  for (const instance of secret) {
    const { address } = instance;
    try {
      await lookup.save(address, address.user ?? "", address.password!);
      saved++;
    } catch (error) {
      prompts.warn(`The password for ${label(instance)} was not saved: ${messageOf(error)}`);
    }
  }
  prompts.info(`Saved ${counted(saved, "password")}`);
}

/** Gives the catalog's text, and writes it to `output` if there is one. */
export async function importFile(
  workspace: Workspace,
  file: string,
  output?: string,
): Promise<string> {
  const { prompts, options } = workspace;
  const { format, instances, skipped } = importList(
    await readText(file),
    file,
    options.default_port,
  );
  if (skipped.length > 0) prompts.warn(skipped.join("\n"));
  if (instances.length === 0)
    throw new Error(`${file}: read as ${format}, it has no usable server`);
  const text = catalogText(instances);
  if (output === file) throw new Error(`${file} would be written over itself`);
  if (output !== undefined) {
    const replace = await exists(output);
    if (replace) await prompts.confirm(`${output} exists. Replace it?`);
    await mkdir(dirname(output), { recursive: true });
    await writeWhole(output, text, { replace });
  }
  prompts.info(
    `Imported ${counted(instances.length, "instance")} (${format})${output ? ` to ${output}` : ""}`,
  );
  await storePasswords(workspace, instances);
  return text;
}
