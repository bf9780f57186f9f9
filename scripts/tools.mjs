// Finds the programs that the demo, tests and linters need; on Debian, unpacks the missing ones.
import { spawnSync } from "node:child_process";
import { existsSync, readdirSync } from "node:fs";
import { homedir } from "node:os";
import { delimiter, join } from "node:path";
import { isDebian, unpack, unpackNeovim } from "./debian.mjs";

const tools = join(import.meta.dirname, "../.tools");
const onPath = (program) =>
  process.env.PATH.split(delimiter).some((folder) => existsSync(join(folder, program)));
const addToPath = (folder) => (process.env.PATH = folder + delimiter + process.env.PATH);

function needDebian(advice) {
  if (isDebian()) return;
  console.error(`qconnect: ${advice}, then run this again.`);
  process.exit(1);
}

const newest = () => unpackNeovim(tools, "unstable", ["neovim-telescope", "neovim-plenary"]);

export function neovim() {
  const check = ["--clean", "--headless", "+exe has('nvim-0.10.4') ? 'q' : 'cq'"];
  if (spawnSync("nvim", check, { stdio: "ignore" }).status === 0) return;
  needDebian("install Neovim 0.10.4 or later");
  addToPath(join(newest(), "only-nvim"));
}

/** The oldest Neovim that the plugin supports, as Debian 13 ships it. */
export function oldestNeovim() {
  needDebian("put Neovim 0.10.4 first on the PATH and drop --oldest");
  addToPath(join(unpackNeovim(tools, "trixie"), "only-nvim"));
}

function installedPlugin(name) {
  const data = join(process.env.XDG_DATA_HOME ?? join(homedir(), ".local/share"), "nvim");
  const packs = join(data, "site/pack");
  const packed = (existsSync(packs) ? readdirSync(packs) : []).flatMap((pack) =>
    ["start", "opt"].map((kind) => join(packs, pack, kind)),
  );
  return [join(data, "lazy"), join(data, "plugged"), ...packed]
    .map((folder) => join(folder, `${name}.nvim`))
    .concat(`/usr/share/neovim-${name}`)
    .find(existsSync);
}

/** Leaves the folders of Telescope and plenary in $QCONNECT_TELESCOPE, as a path list. */
export function telescope() {
  const find = (name) => {
    const installed = installedPlugin(name);
    if (installed) return installed;
    needDebian(
      "install telescope.nvim and plenary.nvim, or list their folders in $QCONNECT_TELESCOPE",
    );
    return join(newest(), `usr/share/neovim-${name}`);
  };
  process.env.QCONNECT_TELESCOPE ??= ["telescope", "plenary"].map(find).join(delimiter);
}

/** Makes `name` runnable, from the Debian package `from`. */
export function program(name, from = name) {
  if (onPath(name)) return;
  needDebian(`install ${from}`);
  unpack(join(tools, from), [from]);
  addToPath(join(tools, from, "usr/bin"));
}
