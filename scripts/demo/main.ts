// Opens Neovim on the demo fleet, in a temporary home that has its own catalog and pass store.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { delimiter, join } from "node:path";
import { Home } from "../../test/support/home.ts";
import { startFleet } from "./fleet.ts";

const root = process.cwd();
const fleet = await startFleet();
const home = new Home();
try {
  home.store().catalog(fleet.catalog);
  const note = fleet.isReal
    ? ""
    : "\n/ No q was found ($Q or the PATH), so these servers are stand-ins that know little else.\n";
  const tour = home.write("tour.q", readFileSync(join(root, "scripts/demo/tour.q"), "utf8") + note);
  const plugins = [root, ...process.env.QCONNECT_TELESCOPE.split(delimiter)];
  const init = home.write(
    "init.lua",
    `vim.opt.runtimepath:prepend({ ${plugins.map((path) => JSON.stringify(path)).join(", ")} })
    vim.diagnostic.config({ virtual_text = true })`,
  );
  const { DISPLAY, WAYLAND_DISPLAY, TMUX } = process.env;
  const env = { ...home.env, DISPLAY, WAYLAND_DISPLAY, TMUX };
  const editor = spawn("nvim", ["-u", init, "-i", "NONE", "-n", tour], {
    cwd: home.path,
    env,
    stdio: "inherit",
  });
  for (const signal of ["SIGHUP", "SIGTERM", "SIGINT"]) process.on(signal, () => editor.kill());
  await once(editor, "exit");
} finally {
  await fleet.stop();
  home.remove();
}
