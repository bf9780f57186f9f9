// The host's part of :checkhealth.
import { noCatalog } from "../catalog/sources.ts";
import { counted, messageOf } from "../text/phrases.ts";
import { visibleLine } from "../text/visible.ts";
import { runProgram } from "../user/program.ts";
import type { Host } from "./host.ts";

type Check = [level: "ok" | "info" | "warn" | "error", text: string];

function catalogChecks({ workspace: { catalog, options } }: Host): Check[] {
  if (catalog.sources.size === 0) return [["warn", noCatalog(options)]];
  return [...catalog.sources].flatMap(([name, { broken, instances, problems }]): Check[] => [
    broken ? ["error", broken] : ["ok", `${name}: ${counted(instances.length, "instance")}`],
    ...problems.map((problem): Check => ["warn", problem]),
  ]);
}

async function passwordChecks({ workspace: { keyring, options } }: Host): Promise<Check[]> {
  if (options.password_storage === "none") return [["info", "passwords are kept in memory only"]];
  const level = options.password_storage === "pass" ? "error" : "warn";
  const gpg = await runProgram(["gpg", "--version"]);
  const checks: Check[] = [
    gpg.ok ? ["ok", gpg.stdout.toString().split("\n")[0]!] : [level, "gpg is not installed"],
  ];
  try {
    await keyring.check();
    for (const store of keyring.stores) {
      const entries = counted((await store.list(keyring.prefix, true)).length, "entry", "entries");
      checks.push(["ok", `pass store ${store.place}: ${entries} under ${keyring.prefix}/`]);
    }
  } catch (error) {
    checks.push([level, messageOf(error)]);
  }
  return checks;
}

export async function health(host: Host) {
  await host.loadCatalog();
  const problems = host.optionProblems.map((problem): Check => ["error", problem]);
  const sections: [string, Check[]][] = [
    ["Options", problems.length > 0 ? problems : [["ok", "all valid"]]],
    ["Catalog", catalogChecks(host)],
    ["Passwords", await passwordChecks(host)],
  ];
  return {
    node: process.version,
    sections: sections.map(([title, checks]) => ({
      title,
      checks: checks.map(([level, text]) => [level, visibleLine(text)]),
    })),
  };
}
