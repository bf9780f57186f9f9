// Unpacks Debian packages into a private folder, leaving the system alone and needing no root.
import { execFileSync } from "node:child_process";
import { existsSync, mkdirSync, readdirSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";

const KEYRING = "/usr/share/keyrings/debian-archive-keyring.gpg";
const run = (program, args) =>
  execFileSync(program, args, { encoding: "utf8", stdio: ["ignore", "pipe", "inherit"] });

export const isDebian = () => existsSync("/etc/debian_version") && existsSync(KEYRING);

/** The mirror and release that this machine already uses for Debian's main archive. */
function ownArchive() {
  const format = "$(REPO_URI) $(RELEASE) $(COMPONENT)";
  const archives = run("apt-get", ["indextargets", "--no-release-info", "--format", format])
    .split("\n")
    .map((line) => line.split(" "))
    .filter(([, release, component]) => component === "main" && /^[a-z]+$/.test(release));
  const found = archives.find(([uri]) => /debian\/?$/.test(uri)) ?? archives[0];
  if (!found) throw new Error("apt has no Debian source");
  return { mirror: found[0], release: found[1] };
}

/**
 * Unpacks `packages` into `root`, unless that is done. With a `release`, they come from it with all
 * their dependencies; without, from the machine's own release with only what the machine lacks.
 * `finish` gets the folder before it is renamed to `root`, so an interrupted run leaves no half.
 */
export function unpack(root, packages, { release, finish } = {}) {
  if (existsSync(root)) return;
  console.log(`Unpacking ${packages.join(", ")} into ${root}`);
  const work = `${root}.partial`;
  rmSync(work, { recursive: true, force: true });
  for (const folder of ["lists/partial", "cache/archives/partial", "parts", "root"]) {
    mkdirSync(join(work, folder), { recursive: true });
  }
  const own = ownArchive();
  const source = `deb [signed-by=${KEYRING}] ${own.mirror} ${release ?? own.release} main\n`;
  writeFileSync(join(work, "sources.list"), source);
  writeFileSync(join(work, "status"), "");
  const settings = [
    `Dir::Etc::SourceList=${work}/sources.list`,
    `Dir::Etc::SourceParts=${work}/parts`,
    `Dir::State::Lists=${work}/lists`,
    `Dir::Cache=${work}/cache`,
    "Debug::NoLocking=1",
    "APT::Sandbox::User=root",
    ...(release ? [`Dir::State::status=${work}/status`] : []),
  ].flatMap((setting) => ["-o", setting]);
  const download = ["install", "-y", "--download-only", "--reinstall", "--no-install-recommends"];
  run("apt-get", [...settings, "-qq", "update"]);
  run("apt-get", [...settings, "-qq", ...download, ...packages]);
  const archives = join(work, "cache/archives");
  for (const file of readdirSync(archives).filter((name) => name.endsWith(".deb"))) {
    run("dpkg-deb", ["-x", join(archives, file), join(work, "root")]);
  }
  finish?.(join(work, "root"));
  renameSync(join(work, "root"), root);
  rmSync(work, { recursive: true });
}

/** Neovim from another release. It re-executes itself, so its own glibc is written into it. */
export function unpackNeovim(tools, release, extras = []) {
  const root = join(tools, release);
  const finish = (unpacked) => {
    unpack(join(tools, "patchelf"), ["patchelf"]);
    const triplet = readdirSync(join(unpacked, "usr/lib")).find((name) => /-linux-gnu/.test(name));
    const libraries = join("usr/lib", triplet);
    const loader = readdirSync(join(unpacked, libraries)).find((name) => /^ld-linux/.test(name));
    run(join(tools, "patchelf/usr/bin/patchelf"), [
      ...["--set-interpreter", join(root, libraries, loader)],
      ...["--force-rpath", "--set-rpath", join(root, libraries)],
      join(unpacked, "usr/bin/nvim"),
    ]);
    mkdirSync(join(unpacked, "only-nvim"));
    const launcher = `#!/bin/sh\nexec "$(dirname "$0")/../usr/bin/nvim" "$@"\n`;
    writeFileSync(join(unpacked, "only-nvim/nvim"), launcher, { mode: 0o755 });
  };
  unpack(root, ["neovim", ...extras], { release, finish });
  return root;
}
