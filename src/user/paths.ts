import { homedir } from "node:os";
import { join, resolve } from "node:path";

const ours = (variable: string, fallback: string) =>
  join(process.env[variable] || join(homedir(), fallback), "qconnect");

export const configFolder = (): string => ours("XDG_CONFIG_HOME", ".config");
export const cacheFolder = (): string => ours("XDG_CACHE_HOME", ".cache");
export const stateFolder = (): string => ours("XDG_STATE_HOME", ".local/state");

/** An absolute path, with a leading `~` expanded. */
export const expandPath = (path: string, from = "."): string =>
  resolve(
    from,
    path.replace(/^~(?=\/|$)/, () => homedir()),
  );
