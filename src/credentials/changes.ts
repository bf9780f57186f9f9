// The changes that a user makes to entries. Each asks before it destroys anything.
import type { Prompts } from "../user/prompts.ts";
import type { Keyring } from "./keyring.ts";
import { MemoryStore } from "./memory.ts";
import { withPassword, type Entry, type Recipe } from "./store.ts";

export async function typedTwice(name: string, prompts: Prompts): Promise<string> {
  const password = await prompts.secret(`New password for ${name}`);
  if (password === "") throw new Error("the password is empty; nothing was changed");
  if (password !== (await prompts.secret("The same again"))) {
    throw new Error("the two passwords differ; nothing was changed");
  }
  return password;
}

const where = ({ store, name }: Entry) =>
  store instanceof MemoryStore ? `${name} (in memory only)` : name;

/** The entry to write to, and whether it exists, in which case the user has agreed to replace it. */
async function claim(keyring: Keyring, name: string, prompts: Prompts) {
  await keyring.check();
  const existing = await keyring.find(name);
  if (existing) await prompts.confirm(`${name} exists. Overwrite its password?`);
  return { entry: existing ?? { store: keyring.stores[0]!, name }, exists: !!existing };
}

type NewPassword = (name: string) => Promise<string>;

export async function update(
  entry: Entry,
  newPassword: NewPassword,
  prompts: Prompts,
): Promise<void> {
  const before = await entry.store.read(entry.name, prompts);
  await entry.store.write(entry.name, withPassword(before, await newPassword(entry.name)), prompts);
  prompts.info(`Updated ${where(entry)}`);
}

export async function add(
  keyring: Keyring,
  name: string,
  newPassword: NewPassword,
  prompts: Prompts,
) {
  const { entry, exists } = await claim(keyring, name, prompts);
  if (exists) return update(entry, newPassword, prompts);
  await entry.store.write(name, withPassword(undefined, await newPassword(name)), prompts);
  prompts.info(`Added ${where(entry)}`);
}

export async function generate(keyring: Keyring, name: string, recipe: Recipe, prompts: Prompts) {
  const { entry } = await claim(keyring, name, prompts);
  await entry.store.generate(name, recipe, prompts);
  prompts.info(`Generated a password for ${where(entry)}`);
}

export async function move(
  keyring: Keyring,
  entry: Entry,
  to: string,
  prompts: Prompts,
): Promise<void> {
  if (to === entry.name) throw new Error(`${to} has that name already`);
  const existing = await keyring.find(to);
  if (existing && existing.store.place !== entry.store.place) {
    throw new Error(`${to} exists in another store, ${existing.store.place}; remove it first`);
  }
  if (existing) await prompts.confirm(`${to} exists. Overwrite it?`);
  await entry.store.move(entry.name, to, prompts);
  prompts.info(`Moved ${entry.name} to ${to}`);
}

export async function remove(entry: Entry, prompts: Prompts): Promise<void> {
  await prompts.confirm(`Remove ${entry.name}?`);
  await entry.store.remove(entry.name, prompts);
  prompts.info(`Removed ${where(entry)}`);
}
